//! The point scatterers of one wall or actor, laid out for the kernel.

use glam::{DVec3, Vec3};
use vvlc_geometry::Bounds;
use vvlc_optics::simd::*;
use vvlc_optics::{COINCIDENT, Element, Leg, Lobe, Transform};

/// Vectors in a tile.
pub const TILE_VECTORS: usize = 8;
pub const TILE: usize = TILE_VECTORS * LANES;

/// Points that lie near each other, so that their rays fall into a few taps.
pub struct Tile {
    /// From the cloud's centre. Past `len`, they repeat the first.
    points: [[LaneArray; 3]; TILE_VECTORS],
    pub len: usize,
    /// Of a box around them.
    pub centre: Vec3,
    pub half_size: Vec3,
}

impl Tile {
    fn new(points: impl ExactSizeIterator<Item = DVec3> + Clone) -> Self {
        let (bounds, len) = (Bounds::around(points.clone()), points.len());
        let mut stored: [[LaneArray; 3]; TILE_VECTORS] = Default::default();
        let padded = points.clone().chain(points.take(1).cycle()).take(len.next_multiple_of(LANES));
        padded.enumerate().for_each(|(slot, point)| store(&mut stored[slot / LANES], slot % LANES, point.as_vec3()));
        // The box allows for its own rounding to f32.
        let half_size = bounds.grown(2e-7 * bounds.farthest(DVec3::ZERO)).half_size().as_vec3();
        Self { points: stored, len, centre: bounds.centre().as_vec3(), half_size }
    }

    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.len.div_ceil(LANES).min(TILE_VECTORS)
    }

    /// The ways `from` a place to one vector of points. Coordinates that are 0 in a `FLAT` cloud are not loaded.
    #[inline(always)]
    pub fn ways<S: Simd, const WALL: bool, const FLAT: bool>(&self, index: usize, from: Vectors<S>) -> Vectors<S> {
        let way = Vectors::load(from.x.simd, &self.points[index]) - from;
        Vectors { x: way.x, y: if FLAT && WALL { -from.y } else { way.y }, z: if FLAT { -from.z } else { way.z } }
    }
}

fn store(vectors: &mut [LaneArray; 3], lane: usize, vector: Vec3) {
    vectors.iter_mut().zip(vector.to_array()).for_each(|(stored, coordinate)| stored.0[lane] = coordinate);
}

/// What a cloud is fixed to.
#[derive(Clone, Copy)]
pub enum Host {
    /// Its frame's y is its normal.
    Wall(Transform),
    /// The actor of that number.
    Actor(usize),
}

/// The point scatterers of one wall or actor.
pub struct Cloud {
    /// The number under which its light is booked.
    pub component: usize,
    /// What it is on.
    pub host: Host,
    /// What each scatterer is like.
    pub element: Element,
    /// In the host's frame, in the order of the tiles.
    pub points: Vec<DVec3>,
    /// The place of each among the cloud's rays in the trace, which is the order in which they were drawn.
    order: Vec<u32>,
    /// Its scatterers, in compact groups.
    pub tiles: Vec<Tile>,
    /// The centres and half sizes of the tiles, sixteen to an entry. Empty if there is not even one whole tile.
    pub tile_boxes: Vec<[[LaneArray; 3]; 2]>,
    /// Of the points. The kernel works from its centre, where f32 is finest.
    pub bounds: Bounds,
    /// Metres within which all its scatterers lie.
    pub radius: f32,
    /// Whether the points are at one height, and on a wall also in one line.
    pub is_flat: bool,
}

/// Orders indices so that each run of [`TILE`] is compact, and near the run before.
fn sort_into_tiles(order: &mut [u32], points: &[DVec3]) {
    if order.len() <= TILE {
        return;
    }
    let bounds = Bounds::around(order.iter().map(|&index| points[index as usize]));
    let (axis, half) = (bounds.half_size().max_position(), order.len().div_ceil(TILE) / 2 * TILE);
    order.select_nth_unstable_by(half, |&a, &b| points[a as usize][axis].total_cmp(&points[b as usize][axis]));
    let (low, high) = order.split_at_mut(half);
    sort_into_tiles(low, points);
    sort_into_tiles(high, points);
}

impl Cloud {
    /// `points` are in the host's frame, and at least one.
    pub fn new(component: usize, host: Host, element: Element, points: Vec<DVec3>) -> Self {
        let mut order: Vec<u32> = (0..points.len() as u32).collect();
        sort_into_tiles(&mut order, &points);
        let points: Vec<DVec3> = order.iter().map(|&index| points[index as usize]).collect();
        let bounds = Bounds::around(points.iter().copied());
        let tile = |points: &[DVec3]| Tile::new(points.iter().map(|point| point - bounds.centre()));
        let tiles: Vec<Tile> = points.chunks(TILE).map(tile).collect();
        let mut tile_boxes =
            vec![[[LaneArray::default(); 3]; 2]; if points.len() < TILE { 0 } else { tiles.len().div_ceil(LANES) }];
        for (index, tile) in tiles.iter().enumerate().filter(|_| points.len() >= TILE) {
            let [centres, half_sizes] = &mut tile_boxes[index / LANES];
            store(centres, index % LANES, tile.centre);
            store(half_sizes, index % LANES, tile.half_size);
        }
        let size = bounds.half_size();
        let is_flat = size.z == 0.0 && (size.y == 0.0 || matches!(host, Host::Actor(_)));
        Self {
            component,
            host,
            element,
            points,
            order,
            tiles,
            tile_boxes,
            bounds,
            radius: size.length() as f32,
            is_flat,
        }
    }

    /// None while the host is absent.
    pub(crate) fn world_from_host(&self, poses: &[Option<Transform>]) -> Option<Transform> {
        match self.host {
            Host::Wall(pose) => Some(pose),
            Host::Actor(actor) => poses[actor],
        }
    }

    /// A point of a tile, in the host's frame.
    pub fn point(&self, tile: usize, slot: usize) -> DVec3 {
        self.points[tile * TILE + slot]
    }

    /// Each point, with its place among the cloud's rays in the trace.
    pub fn numbered_points(&self) -> impl Iterator<Item = (usize, DVec3)> {
        self.order.iter().zip(&self.points).map(|(&ray, &point)| (ray as usize, point))
    }

    /// The gain in clear air and the length of one ray, in f64. All is in the host's frame.
    pub fn ray(&self, point: DVec3, ends: [(&Transform, &Lobe); 2]) -> (f64, f64) {
        let ways = ends.map(|(end, _)| (end.position - point).normalize_or_zero());
        let normal = match self.host {
            Host::Wall(_) if ends.iter().any(|(end, _)| (end.position.y - point.y).abs() <= COINCIDENT) => DVec3::ZERO,
            Host::Wall(_) => DVec3::Y * ways[0].y.signum(),
            Host::Actor(_) => (ways[0] + ways[1]).normalize_or_zero(),
        };
        let [first, second] = [0, 1].map(|k| {
            let (lobe, length) = ends[k].1.towards(ends[k].0, point);
            Leg { lobe, length, cosine: normal.dot(ways[k]) }
        });
        (self.element.gain(first, second), first.length + second.length)
    }
}
