//! The point scatterers of one wall or actor, laid out for the kernel.

use glam::{DMat3, DVec3};

use super::draw::{Stream, points};
use crate::channel::Frame;
use crate::channel::ends::{COINCIDENT, End, rotation};
use crate::channel::lobe::Lobe;
use crate::channel::simd::{LANES, Stored};
use crate::channel::space::Bounds;
use crate::motion::direction;
use crate::optics::{Element, Leg};
use crate::scenario::Scenario;

/// Vectors in a tile.
pub const TILE_VECTORS: usize = 8;
pub const TILE: usize = TILE_VECTORS * LANES;

/// Points that lie near each other, so that their rays fall into a few taps.
pub struct Tile {
    /// From the cloud's centre. Past `len`, they repeat the first.
    pub points: [[Stored; 3]; TILE_VECTORS],
    pub len: usize,
    /// No point is further than this from the first.
    pub radius: f32,
}

#[derive(Clone, Copy)]
pub enum Host {
    /// Its frame's y is its normal.
    Wall {
        origin: DVec3,
        axes: DMat3,
    },
    Actor(usize),
}

pub struct Cloud {
    pub component: usize,
    pub host: Host,
    pub element: Element,
    /// In the host's frame, in the order of the `ray` axis.
    pub points: Vec<DVec3>,
    /// Their indices, in the order of the tiles.
    order: Vec<u32>,
    pub tiles: Vec<Tile>,
    /// Of the points. The kernel works from its centre, where f32 is finest.
    pub bounds: Bounds,
}

/// Every cloud of one draw, in the order of the components.
pub fn clouds(scenario: &Scenario, draw: u64) -> Vec<Cloud> {
    let walls = scenario.walls.iter().map(|wall| {
        (Host::Wall { origin: wall.from.extend(0.0), axes: rotation((wall.to - wall.from).normalize()) }, Some(wall))
    });
    let actors = scenario.actors.iter().enumerate().filter(|(_, actor)| actor.scatterers.is_some());
    let hosts = walls.filter(|(_, wall)| wall.is_some_and(|wall| wall.scatterers.is_some()));
    let hosts = hosts.chain(actors.map(|(index, _)| (Host::Actor(index), None)));
    let scattering =
        scenario.components().enumerate().filter_map(|(index, (name, scatterers))| Some((index, name, scatterers?)));
    let clouds = scattering.zip(hosts).map(|((component, name, scatterers), (host, wall))| {
        let element = Element { area: scatterers.area, reflectivity: scatterers.reflectivity, order: scatterers.order };
        let points = points(&scatterers.placement, wall, scenario, Stream::new(scenario.seed, draw, name));
        Cloud::new(component, host, element, points)
    });
    clouds.filter(|cloud| !cloud.points.is_empty()).collect()
}

/// Orders indices so that each run of [`TILE`] is compact, and near the run before.
fn sort_into_tiles(order: &mut [u32], points: &[DVec3]) {
    let bounds = Bounds::around(order.iter().map(|&index| points[index as usize]));
    if order.len() <= TILE {
        let off_centre = |&slot: &usize| points[order[slot] as usize].distance_squared(bounds.centre());
        let middle = (0..order.len()).min_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
        middle.into_iter().for_each(|middle| order.swap(0, middle));
        return;
    }
    let (axis, half) = (bounds.half_size().max_position(), order.len().div_ceil(TILE) / 2 * TILE);
    order.select_nth_unstable_by(half, |&a, &b| points[a as usize][axis].total_cmp(&points[b as usize][axis]));
    let (low, high) = order.split_at_mut(half);
    sort_into_tiles(low, points);
    sort_into_tiles(high, points);
}

impl Cloud {
    fn new(component: usize, host: Host, element: Element, points: Vec<DVec3>) -> Self {
        let mut order: Vec<u32> = (0..points.len() as u32).collect();
        sort_into_tiles(&mut order, &points);
        let bounds = Bounds::around(points.iter().copied());
        let tile = |indices: &[u32]| {
            let point = |slot: usize| points[*indices.get(slot).unwrap_or(&indices[0]) as usize];
            let radius =
                (0..indices.len()).map(|slot| point(slot).distance_squared(point(0))).fold(0.0, f64::max).sqrt();
            let mut tile = Tile { points: Default::default(), len: indices.len(), radius: radius as f32 };
            for slot in 0..indices.len().next_multiple_of(LANES) {
                for (stored, coordinate) in
                    tile.points[slot / LANES].iter_mut().zip((point(slot) - bounds.centre()).to_array())
                {
                    stored.0[slot % LANES] = coordinate as f32;
                }
            }
            tile
        };
        let tiles = order.chunks(TILE).map(tile).collect();
        Self { component, host, element, points, order, tiles, bounds }
    }

    /// The origin and axes of the host's frame; none while it is absent.
    pub fn placement(&self, frame: &Frame) -> Option<(DVec3, DMat3)> {
        match self.host {
            Host::Wall { origin, axes } => Some((origin, axes)),
            Host::Actor(actor) => frame[actor].map(|pose| (pose.position, rotation(direction(pose.heading)))),
        }
    }

    /// A point of a tile, in the host's frame.
    pub fn point(&self, tile: usize, slot: usize) -> DVec3 {
        self.points[self.order[tile * TILE + slot] as usize]
    }

    /// The gain in clear air and the length of one ray, in f64. All is in the host's frame.
    pub fn ray(&self, point: DVec3, ends: [(&End, &Lobe); 2]) -> (f64, f64) {
        let ways = ends.map(|(end, _)| (end.position - point).normalize_or_zero());
        let normal = match self.host {
            Host::Wall { .. } if ends.iter().any(|(end, _)| (end.position.y - point.y).abs() <= COINCIDENT) => {
                DVec3::ZERO
            }
            Host::Wall { .. } => DVec3::Y * ways[0].y.signum(),
            Host::Actor(_) => (ways[0] + ways[1]).normalize_or_zero(),
        };
        let [first, second] = [0, 1].map(|k| {
            let (lobe, length) = ends[k].0.towards(ends[k].1, point);
            Leg { lobe, length, cosine: normal.dot(ways[k]) }
        });
        (self.element.gain(first, second), first.length + second.length)
    }
}
