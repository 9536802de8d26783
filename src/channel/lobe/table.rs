//! A measured pattern, laid out for look-up on lanes.

use std::f32::consts::TAU;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use fearless_simd::u32x16;

use super::Drawn;
use super::ceiling::Ceiling;
use super::sampler::Sampler;
use crate::channel::simd::*;
use crate::optics::{MeasuredPattern, Photometry};

/// Radians past the table's edge that still count as on it: polygons are cut there, and sampled on their edges.
const ON_EDGE: f32 = 1e-5;

pub struct Table {
    pub pattern: Arc<MeasuredPattern>,
    pub peak: f64,
    horizontal: Axis,
    vertical: Axis,
    /// Shares of the peak; the vertical angle runs fastest.
    pub(super) shares: Vec<f32>,
    ceiling: OnceLock<Ceiling>,
    sampler: OnceLock<Sampler>,
}

/// The map from an angle to a fractional index.
struct Axis {
    first: f32,
    last: f32,
    cells: f32,
    bins_per_radian: f32,
    /// Empty if the angles are evenly spaced, when the bins are the cells.
    bins: Vec<Bin>,
}

/// A stretch that holds at most one of the table's angles.
#[derive(Clone, Copy)]
struct Bin {
    knot: f32,
    index: f32,
    /// Indices per radian, below and above the knot.
    slopes: [f32; 2],
}

impl Axis {
    const MOST_BINS: f64 = 131_072.0;

    fn new(angles: &[f64]) -> Self {
        let cells = angles.len() - 1;
        let (first, span) = (angles[0], angles[cells] - angles[0]);
        let even =
            angles.iter().enumerate().all(|(k, angle)| (angle - first - span * k as f64 / cells as f64).abs() < 1e-7);
        let slope = |cell: usize| 1.0 / (angles[cell + 1] - angles[cell]);
        let count = if even {
            cells as f64
        } else {
            (span * (0..cells).map(slope).fold(0.0, f64::max)).ceil().min(Self::MOST_BINS)
        };
        let bin = |bin: usize| {
            let knot = angles.partition_point(|&angle| angle < first + span * bin as f64 / count).min(cells);
            let slopes = [slope(knot.saturating_sub(1)), slope(knot.min(cells - 1))].map(|slope| slope as f32);
            Bin { knot: angles[knot] as f32, index: knot as f32, slopes }
        };
        let bins = if even { Vec::new() } else { (0..=count as usize).map(bin).collect() };
        Self {
            first: first as f32,
            last: angles[cells] as f32,
            cells: cells as f32,
            bins_per_radian: (count / span) as f32,
            bins,
        }
    }

    /// Which angles are on the table, their cells, and how far through them they are.
    #[inline(always)]
    fn locate<S: Simd>(&self, angle: Lanes<S>) -> (Mask<S>, u32x16<S>, Lanes<S>) {
        vectorized!(angle.simd, {
            let angle = angle.simd_lt(self.first - ON_EDGE).select(angle + TAU, angle);
            let on_table = angle.simd_le(self.last + ON_EDGE) & angle.simd_ge(self.first - ON_EDGE);
            let angle = on_table.select(angle, splat(angle.simd, self.first)).max(self.first).min(self.last);
            let mut index = (angle - self.first) * self.bins_per_radian;
            if !self.bins.is_empty() {
                let (bins, mut indices) = (index.to_int::<u32x16<S>>().to_array(), angle.to_array());
                for (value, bin) in indices.iter_mut().zip(bins) {
                    let Bin { knot, index, slopes } = &self.bins[(bin as usize).min(self.bins.len() - 1)];
                    *value = index + (*value - knot) * slopes[usize::from(*value > *knot)];
                }
                index = Lanes::load_array(angle.simd, indices).max(0.0);
            }
            let cell = index.min(self.cells - 1.0).to_int::<u32x16<S>>();
            (on_table, cell, (index - cell.to_float::<Lanes<S>>()).min(1.0))
        })
    }
}

impl Table {
    /// Every run of a study, and every lamp with the same pattern, shares one table.
    pub fn shared(pattern: &Arc<MeasuredPattern>) -> Arc<Self> {
        const KEPT_ALIVE: usize = 8;
        struct Cache {
            known: Vec<Weak<Table>>,
            newest: Vec<Arc<Table>>,
        }
        static TABLES: Mutex<Cache> = Mutex::new(Cache { known: Vec::new(), newest: Vec::new() });
        let Cache { known, newest } = &mut *TABLES.lock().unwrap_or_else(PoisonError::into_inner);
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
        Self {
            pattern: Arc::clone(pattern),
            peak,
            horizontal: Axis::new(&pattern.horizontal),
            vertical: Axis::new(&pattern.vertical),
            shares: pattern.values.iter().map(|value| (value / peak) as f32).collect(),
            ceiling: OnceLock::new(),
            sampler: OnceLock::new(),
        }
    }

    /// The share of the peak along directions of any length, given as (forward, left, up).
    #[inline(always)]
    pub(super) fn look_up<S: Simd>(&self, direction: Vectors<S>) -> Lanes<S> {
        vectorized!(direction.x.simd, {
            let simd = direction.x.simd;
            let Vectors { x: forward, y: left, z: up } = direction;
            let ((h_rise, h_run), (v_rise, v_run)) = match self.pattern.photometry {
                Photometry::A => ((-left, forward), (up, hypot(forward, left))),
                Photometry::B => ((-left, hypot(forward, up)), (up, forward)),
                Photometry::C => ((left, up), (hypot(left, up), forward)),
            };
            let (on_rows, row, across) = self.horizontal.locate(atan2(h_rise, h_run));
            let (on_columns, column, upward) = self.vertical.locate(atan2(v_rise, v_run));
            let stride = self.pattern.vertical.len();
            // Each load fetches two neighbours.
            let mut pairs = [[[0.0; 2]; LANES]; 2];
            for (lane, cell) in (row * stride as u32 + column).to_array().into_iter().enumerate() {
                let corners = &self.shares[cell as usize..][..stride + 2];
                (pairs[0][lane], pairs[1][lane]) = ([corners[0], corners[1]], [corners[stride], corners[stride + 1]]);
            }
            let (near, far) = (blend_pairs(&pairs[0], upward), blend_pairs(&pairs[1], upward));
            only(on_rows & on_columns, (far - near).mul_add(across, near).max(splat(simd, 0.0)))
        })
    }

    #[inline(always)]
    pub(super) fn ceiling<S: Simd>(&self, simd: S) -> &Ceiling {
        self.ceiling.get_or_init(|| Ceiling::new(simd, self))
    }

    #[inline(always)]
    pub(super) fn draw<S: Simd>(&self, vertical: Lanes<S>, horizontal: Lanes<S>) -> Drawn<S> {
        vectorized!(vertical.simd, {
            let (direction, spread) =
                self.sampler.get_or_init(|| Sampler::new(&self.pattern)).draw(&self.pattern, vertical, horizontal);
            Drawn { direction, weight: self.look_up(direction) * spread * self.peak as f32 }
        })
    }
}

#[inline(always)]
fn hypot<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    a.mul_add(a, b * b).sqrt()
}

#[inline(always)]
fn blend_pairs<S: Simd>(pairs: &[[f32; 2]; LANES], share: Lanes<S>) -> Lanes<S> {
    let (first, second) = pairs.as_flattened().split_at(LANES);
    let (low, high) = Lanes::from_slice(share.simd, first).deinterleave(Lanes::from_slice(share.simd, second));
    (high - low).mul_add(share, low)
}
