//! A measured pattern, laid out for look-up on lanes.

use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use glam::DVec3;

use super::Drawn;
use super::angle_grid::AngleGrid;
use super::ceiling::Ceiling;
use super::sampler::Sampler;
use crate::simd::*;
use crate::{MeasuredPattern, Photometry, direction};
use vvlc_base::lock;

/// Radians. However broad a lamp's brightest part is, it may have lesser spots of this size.
const LARGEST_SPOT: f64 = 0.06;

/// A measured pattern, with what the kernels need to look it up, bound it and sample it.
pub struct PatternTable {
    /// As it was read.
    pub pattern: Arc<MeasuredPattern>,
    /// Its highest intensity per steradian.
    pub peak: f64,
    /// Roughly the radians across the part that is above half the peak.
    pub spot_size: f32,
    horizontal: AngleGrid,
    vertical: AngleGrid,
    /// The shares of the peak at each cell's corners. In both, the vertical angle runs fastest.
    cells: Vec<[f32; 4]>,
    ceiling: OnceLock<Ceiling>,
    sampler: OnceLock<Sampler>,
    /// Each field of view that has been asked for, with the flux within it.
    cones: Mutex<Vec<(f64, f64)>>,
}

impl PatternTable {
    /// Every run of a study, and every lamp with the same pattern, shares one table.
    pub fn shared(pattern: &Arc<MeasuredPattern>) -> Arc<Self> {
        const KEPT_ALIVE: usize = 8;
        struct Cache {
            known: Vec<Weak<PatternTable>>,
            newest: Vec<Arc<PatternTable>>,
        }
        static TABLES: Mutex<Cache> = Mutex::new(Cache { known: Vec::new(), newest: Vec::new() });
        let Cache { known, newest } = &mut *lock(&TABLES);
        known.retain(|table| table.strong_count() > 0);
        known.iter().filter_map(Weak::upgrade).find(|table| Arc::ptr_eq(&table.pattern, pattern)).unwrap_or_else(|| {
            let table = Arc::new(Self::new(pattern));
            known.push(Arc::downgrade(&table));
            // Between two runs, no channel holds it.
            newest.insert(0, Arc::clone(&table));
            newest.truncate(KEPT_ALIVE);
            table
        })
    }

    fn new(pattern: &Arc<MeasuredPattern>) -> Self {
        let peak = pattern.values.iter().copied().fold(0.0, f64::max);
        let stride = pattern.vertical.len();
        let firsts = (0..pattern.values.len() - stride).filter(|first| first % stride < stride - 1);
        Self {
            pattern: Arc::clone(pattern),
            peak,
            spot_size: spot_size(pattern, peak).min(LARGEST_SPOT) as f32,
            horizontal: AngleGrid::new(&pattern.horizontal),
            vertical: AngleGrid::new(&pattern.vertical),
            cells: firsts
                .map(|first| [0, 1, stride, stride + 1].map(|corner| (pattern.values[first + corner] / peak) as f32))
                .collect(),
            ceiling: OnceLock::new(),
            sampler: OnceLock::new(),
            cones: Mutex::default(),
        }
    }

    /// The share of its flux that lies within `fov` radians of its axis, by the midpoint rule.
    pub(super) fn flux_within(&self, fov: f64) -> f64 {
        const RINGS: u32 = 300;
        const SECTORS: u32 = 128;
        const KEPT: usize = 16;
        let cones = &mut *lock(&self.cones);
        if let Some(&(_, flux)) = cones.iter().find(|(known, _)| *known == fov) {
            return flux;
        }
        // The rings crowd about the axis, where a narrow pattern has its light.
        let ring = |ring: u32| {
            let [inner, middle, outer] =
                [0.0, 0.5, 1.0].map(|part| fov * ((f64::from(ring) + part) / f64::from(RINGS)).powi(2));
            let (polar, width) = (direction(middle), TAU / f64::from(SECTORS));
            let ways = (0..SECTORS).map(|sector| direction(width * (f64::from(sector) + 0.5)) * polar.y);
            let sum: f64 = ways.map(|way| self.pattern.intensity(DVec3::new(polar.x, way.x, way.y))).sum();
            sum * width * polar.y * (outer - inner)
        };
        cones.truncate(KEPT);
        cones.insert_mut(0, (fov, (0..RINGS).map(ring).sum())).1
    }

    /// Directions that follow it nearly, each with the reciprocal of its density per steradian.
    #[inline(always)]
    pub(super) fn directions<S: Simd>(&self, vertical: Lanes<S>, horizontal: Lanes<S>) -> (Vectors<S>, Lanes<S>) {
        self.sampler.get_or_init(|| Sampler::new(&self.pattern)).draw(&self.pattern, vertical, horizontal)
    }

    /// The share of the peak along directions of any length, given as (forward, left, up).
    /// Each step waits long for the one before, so several vectors at once take hardly longer than one.
    #[inline(always)]
    pub(super) fn look_up<S: Simd, const N: usize>(&self, directions: [Vectors<S>; N]) -> [Lanes<S>; N] {
        let simd = directions[0].x.simd;
        vectorized!(simd, {
            let mut slopes = [[(directions[0].x, directions[0].x); N]; 2];
            for (index, &Vectors { x: forward, y: left, z: up }) in directions.iter().enumerate() {
                (slopes[0][index], slopes[1][index]) = match self.pattern.photometry {
                    Photometry::A => ((-left, forward), (up, hypot(forward, left))),
                    Photometry::B => ((-left, hypot(forward, up)), (up, forward)),
                    Photometry::C => ((left, up), (hypot(left, up), forward)),
                };
            }
            let (horizontals, verticals) = (atan2(slopes[0]), atan2(slopes[1]));
            let (rows, columns) = (self.horizontal.locate(horizontals), self.vertical.locate(verticals));
            let mut shares = horizontals;
            for ((share, row), column) in shares.iter_mut().zip(rows).zip(columns) {
                let [a, b, c, d] =
                    gather(&self.cells, row.cell * (self.pattern.vertical.len() as u32 - 1) + column.cell);
                let (near, far) = ((b - a).mul_add(column.part, a), (d - c).mul_add(column.part, c));
                *share = only(row.on_table & column.on_table, (far - near).mul_add(row.part, near).at_least(0.0));
            }
            shares
        })
    }

    #[inline(always)]
    pub(super) fn ceiling<S: Simd>(&self, simd: S) -> &Ceiling {
        let shares = |ways| LaneArray::of(self.look_up([Vectors::load(simd, &ways)])[0]);
        self.ceiling.get_or_init(|| Ceiling::new(&self.pattern, self.peak, &shares))
    }

    #[inline(always)]
    pub(super) fn draw<S: Simd>(&self, vertical: Lanes<S>, horizontal: Lanes<S>) -> Drawn<S> {
        vectorized!(vertical.simd, {
            let (direction, spread) = self.directions(vertical, horizontal);
            let [share] = self.look_up([direction]);
            Drawn { direction, share, weight: share * spread * self.peak as f32 }
        })
    }
}

fn spot_size(pattern: &MeasuredPattern, peak: f64) -> f64 {
    let values = pattern.values.iter().map(|&value| f64::from(value > peak / 2.0)).collect();
    let (photometry, horizontal, vertical) = (pattern.photometry, pattern.horizontal.clone(), pattern.vertical.clone());
    MeasuredPattern { photometry, horizontal, vertical, values }.flux().sqrt()
}

#[inline(always)]
fn hypot<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    let square = a.mul_add(a, b * b).at_least(1e-30);
    square * inverse_sqrt(square)
}
