//! The legs from one end to the points of a tile. Every link of that end shares them.

use glam::{DMat3, DVec3, Mat3, Vec3};

use super::cloud::{Cloud, Host, TILE_VECTORS, Tile};
use crate::channel::ends::End;
use crate::channel::lobe::Lobe;
use crate::channel::simd::*;
use crate::channel::space::{Shadow, View};

/// m², far below any real distance. It keeps a point that lies on an end finite, and dark.
const TINY: f32 = 1e-24;

/// An end, as one cloud's kernel sees it.
pub struct Legs {
    /// The end's factor of the gain, as a share of its lobe's peak. On a wall, its sign is the side that the end is on.
    pub weights: [Stored; TILE_VECTORS],
    /// Metres.
    pub lengths: [Stored; TILE_VECTORS],
    /// Unit vectors, for a cloud on an actor.
    pub directions: [[Stored; 3]; TILE_VECTORS],
    /// In the host's frame.
    pub end: End,
    /// From the cloud's centre.
    position: Vec3,
    axes: Mat3,
    /// Whether any point may be within the distance at which it is floored.
    near: bool,
    /// Those that may fall on the cloud.
    shadows: Vec<Shadow>,
    world_from_host: DMat3,
}

impl Default for Legs {
    fn default() -> Self {
        Self {
            weights: Default::default(),
            lengths: Default::default(),
            directions: Default::default(),
            end: End { position: DVec3::ZERO, axes: DMat3::IDENTITY },
            position: Vec3::ZERO,
            axes: Mat3::IDENTITY,
            near: false,
            shadows: Vec::new(),
            world_from_host: DMat3::IDENTITY,
        }
    }
}

impl Legs {
    pub fn aim(&mut self, cloud: &Cloud, (origin, axes): (DVec3, DMat3), end: &End, view: Option<&View>) {
        self.end = end.in_frame(origin, axes);
        (self.position, self.axes) = ((self.end.position - cloud.bounds.centre()).as_vec3(), self.end.axes.as_mat3());
        self.near = cloud.bounds.nearest(self.end.position).powi(2) < cloud.element.nearest_squared();
        self.world_from_host = axes;
        self.shadows.clear();
        if let Some(view) = view {
            let (centre, radius) = (self.way_to(cloud.bounds.centre()), cloud.bounds.half_size().length());
            // Listed points may lie a rounding error behind their own wall.
            let casts = view
                .casts
                .iter()
                .filter(|cast| cast.component != cloud.component || matches!(cloud.host, Host::Actor(_)));
            self.shadows.extend(
                casts.map(|cast| cast.shadow).filter(|shadow| shadow.covers_ball(centre, radius) != Some(false)),
            );
        }
    }

    /// The way in the world to a point of the host's frame.
    fn way_to(&self, point: DVec3) -> DVec3 {
        self.world_from_host * (point - self.end.position)
    }

    pub fn is_blocked(&self, point: DVec3) -> bool {
        self.shadows.iter().any(|shadow| shadow.covers(self.way_to(point)))
    }

    /// Whether a distance is floored.
    pub fn touches(&self, cloud: &Cloud) -> bool {
        let nearest = cloud.element.nearest_squared();
        self.near && cloud.points.iter().any(|point| point.distance_squared(self.end.position) < nearest)
    }

    /// `exponent` is that of the cosine at a wall: 1 for an emitter, the scatterers' order for a detector.
    #[inline(always)]
    pub fn trace<S: Simd, const WALL: bool>(
        &mut self,
        simd: S,
        cloud: &Cloud,
        tile: &Tile,
        lobe: &Lobe,
        exponent: f32,
        extinction: f32,
    ) {
        let vectors = tile.len.div_ceil(LANES).min(TILE_VECTORS);
        let position = Vectors::splat(simd, self.position);
        match lobe.cosine_down_to().filter(|_| !self.near && (exponent == 1.0 || !WALL)) {
            Some(edge) => {
                let axis = Vectors::splat(simd, self.axes.x_axis);
                for index in 0..vectors {
                    let way = Vectors::load(simd, &tile.points[index]) - position;
                    let squared = way.length_squared();
                    let inverse = inverse_sqrt(squared);
                    let cos = way.dot(axis) * inverse;
                    let mut weight = only(cos.simd_ge(edge), cos * (inverse * inverse));
                    if WALL {
                        weight *= way.y * inverse;
                    } else {
                        self.directions[index] = (way * inverse).stored();
                    }
                    (self.weights[index], self.lengths[index]) = (Stored::of(weight), Stored::of(squared * inverse));
                }
            }
            None => {
                let most = 1.0 / cloud.element.nearest_squared() as f32;
                for index in 0..vectors {
                    let way = Vectors::load(simd, &tile.points[index]) - position;
                    let squared = way.length_squared();
                    let inverse = inverse_sqrt(squared + TINY);
                    let direction = way * inverse;
                    let spread = only(squared.simd_gt(TINY), (inverse * inverse).min(most));
                    let mut weight = lobe.anywhere(&self.axes, direction) * spread;
                    if WALL && exponent == 1.0 {
                        weight *= direction.y;
                    } else if WALL {
                        let off_wall = way.y.abs().simd_gt(crate::channel::ends::COINCIDENT as f32);
                        weight *= only(off_wall, power(direction.y.abs().min(1.0), exponent).copysign(direction.y));
                    } else {
                        self.directions[index] = direction.stored();
                    }
                    (self.weights[index], self.lengths[index]) = (Stored::of(weight), Stored::of(squared * inverse));
                }
            }
        }
        if extinction > 0.0 {
            for (weight, length) in self.weights.iter_mut().zip(&self.lengths).take(vectors) {
                *weight = Stored::of(weight.load(simd) * exp(length.load(simd) * -extinction));
            }
        }
        if !tile.len.is_multiple_of(LANES) {
            let (last, live) =
                (&mut self.weights[vectors - 1], Stored::COUNTING.load(simd).simd_lt((tile.len % LANES) as f32));
            *last = Stored::of(only(live, last.load(simd)));
        }
    }

    /// Darkens the legs that are blocked.
    #[inline(always)]
    pub fn shade(&mut self, cloud: &Cloud, tile: usize) {
        for shadow in &self.shadows {
            let Tile { len, radius, .. } = cloud.tiles[tile];
            match shadow.covers_ball(self.way_to(cloud.point(tile, 0)), f64::from(radius) * 1.001) {
                Some(false) => {}
                Some(true) => self.weights = Default::default(),
                None => {
                    for slot in 0..len {
                        if shadow.covers(self.way_to(cloud.point(tile, slot))) {
                            self.weights[slot / LANES].0[slot % LANES] = 0.0;
                        }
                    }
                }
            }
        }
    }
}
