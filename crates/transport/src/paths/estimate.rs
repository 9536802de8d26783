//! One link's sums over the paths sampled so far, and their noise.
//!
//! Each block of samples is a whole lattice, so the scatter among the blocks shows the error. They are taken as
//! independent, though together they do better.

use std::ops::Range;

use fearless_simd::u32x16;
use glam::{DVec3, Vec3};
use vvlc_geometry::Column;
use vvlc_optics::Medium;
use vvlc_optics::simd::*;

use super::depth::CLASSES;
use crate::drawn::{Drawn, Path};
use crate::lattice::BLOCK;
use crate::tally::{Dimensions, Tally};

/// The threshold of Russian roulette, as a share of the value of the paths that carry the light. It spares about half
/// of the tests for shadows, and adds a few percent to the variance. It is tuned on the street corner.
const ROULETTE: f64 = 0.2;
/// How much of a block is imagined in [`Estimate::error`], once there are four. It is tuned on the survey of random streets.
const IMAGINED: f64 = 0.4;
/// The line of sight, and up to eight bounces.
const MOST_ORDERS: usize = 9;

/// The bits of an integer that tells what a path counts for.
pub struct Label;

impl Label {
    pub const NEEDS_HULL: u32 = 1 << 8;

    /// From the `component` that paths meet last, the `class` of their turns, and their number of `bounces`.
    #[inline(always)]
    pub fn pack<S: Simd>(component: Lanes<S>, class: usize, bounces: Lanes<S>) -> u32x16<S> {
        (component.to_int::<u32x16<S>>() << 9) + bounces.to_int::<u32x16<S>>() + ((class as u32) << 4)
    }

    #[inline(always)]
    fn unpack<S: Simd>(label: u32x16<S>) -> [u32x16<S>; 3] {
        [label >> 9, (label >> 4) & 15, label & 15]
    }
}

/// A path that carries light.
pub struct FoundPath {
    pub value: f32,
    /// The first point after the emitter, and the last before the detector.
    pub firsts: [Vec3; 2],
}

#[derive(Default)]
pub struct Estimate {
    /// Whether the paths that are found are kept, for guides to be learnt from.
    pub keeps_paths: bool,
    pub paths: Vec<FoundPath>,
    /// Some paths for the trace, with their values as gains, in the tree's coordinates.
    pub drawn: Drawn,
    dimensions: Dimensions,
    /// A path's value is its gain times this, which keeps its square within the range of f32.
    pub scale: f32,
    /// The value below which the link's floor allows a path to be dropped at random.
    negligible: f32,
    pub blocks: u32,
    /// The sum of the paths' values and that of their squares, for each class; and the sum for each number of bounces.
    by_class: [[f64; 2]; CLASSES],
    by_bounces: [f64; MOST_ORDERS],
    /// The sum of the whole blocks' values, and that of their squares.
    sum: f64,
    block_squares: f64,
    /// [layer, tap], with one more tap for late light: the sum of the whole blocks, and of the block at hand.
    /// These and the next two are empty until a path is found, since most links of a town find none.
    taps: Vec<f32>,
    block_taps: Vec<f32>,
    /// For each tap, over all layers: the sum of the blocks, and that of their squares.
    tap_moments: Vec<[f32; 2]>,
    components: Vec<f64>,
}

impl Estimate {
    /// `aperture` is the integral of the detector's lobe. Paths under the `negligible` gain may be dropped at random.
    pub fn new(dimensions: Dimensions, aperture: f64, negligible: f64) -> Self {
        let scale = 1e6 / aperture;
        Self {
            dimensions,
            scale: scale as f32,
            negligible: (negligible * scale) as f32,
            drawn: Drawn::new(dimensions.paths),
            ..Self::default()
        }
    }

    /// Adds the first `count` paths, each with its value, its length and its [`Label`], which are of some `classes`.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        [values, lengths, labels]: &[Column; 3],
        count: usize,
        classes: Range<usize>,
        medium: &Medium,
    ) {
        let (Dimensions { taps: last_tap, layers, orders, components, .. }, zero) = (self.dimensions, splat(simd, 0.0));
        if count > 0 && self.taps.is_empty() {
            (self.taps, self.block_taps) = (vec![0.0; layers * (last_tap + 1)], vec![0.0; layers * (last_tap + 1)]);
            (self.tap_moments, self.components) = (vec![[0.0; 2]; last_tap + 1], vec![0.0; components]);
        }
        let (tap_sums, component_sums) = (&mut self.block_taps[..], &mut self.components[..]);
        let (mut by_class, mut by_bounces) = ([[zero; 2]; CLASSES], [zero; MOST_ORDERS]);
        for vector in 0..count.div_ceil(LANES) {
            let used = (count - vector * LANES).min(LANES);
            let [components, class, bounces] = Label::unpack(labels.load(simd, vector).bitcast());
            let value = only(LaneArray::COUNTING.load(simd).simd_lt(used as f32), values.load(simd, vector));
            for (number, [sum, squares]) in (classes.start as u32..).zip(&mut by_class[classes.clone()]) {
                let value = only(class.simd_eq(number), value);
                (*sum, *squares) = (*sum + value, value.mul_add(value, *squares));
            }
            for (order, sum) in (0_u32..).zip(&mut by_bounces[..orders]) {
                *sum += only(bounces.simd_eq(order), value);
            }
            let delay = lengths.load(simd, vector).mul_add(medium.taps_per_metre as f32, 0.5);
            let taps = delay.at_most(last_tap as f32).to_int::<u32x16<S>>();
            let bins = if layers > 1 { components * (last_tap as u32 + 1) + taps } else { taps };
            let (bins, components, each) = (bins.to_array(), components.to_array(), value.to_array());
            for lane in 0..used {
                tap_sums[bins[lane] as usize] += each[lane];
                component_sums[components[lane] as usize] += f64::from(each[lane]);
            }
        }
        for class in classes {
            self.by_class[class][0] += f64::from(by_class[class][0].reduce_sum());
            self.by_class[class][1] += f64::from(by_class[class][1].reduce_sum());
        }
        for (sum, lanes) in self.by_bounces.iter_mut().zip(&by_bounces[..orders]) {
            *sum += f64::from(lanes.reduce_sum());
        }
    }

    /// Of Russian roulette. Each class has its own, so that a weak one is not lost.
    pub fn thresholds(&self) -> [f32; CLASSES] {
        self.by_class
            .map(|[sum, squares]| self.negligible.max((ROULETTE * squares / sum.max(f64::MIN_POSITIVE)) as f32))
    }

    pub fn end_block(&mut self) {
        let before = std::mem::replace(&mut self.sum, self.by_bounces.iter().sum());
        (self.block_squares, self.blocks) = (self.block_squares + (self.sum - before).powi(2), self.blocks + 1);
        if self.sum == before {
            return;
        }
        let stride = self.tap_moments.len();
        self.taps.iter_mut().zip(&self.block_taps).for_each(|(sum, block)| *sum += block);
        let (all, later_layers) = self.block_taps.split_at_mut(stride);
        for layer in later_layers.chunks_exact(stride) {
            all.iter_mut().zip(layer).for_each(|(sum, block)| *sum += block);
        }
        for ([sum, squares], &block) in self.tap_moments.iter_mut().zip(&*all) {
            (*sum, *squares) = (*sum + block, *squares + block * block);
        }
        self.block_taps.fill(0.0);
    }

    pub fn samples(&self) -> u32 {
        self.blocks * BLOCK
    }

    /// The gain that a sum of 1 stands for.
    fn unit(&self) -> f64 {
        1.0 / (f64::from(self.samples().max(1)) * f64::from(self.scale))
    }

    pub fn gain(&self) -> f64 {
        self.sum * self.unit()
    }

    /// That of the longest paths, which the fewest samples follow.
    pub fn gain_of_last_tier(&self) -> f64 {
        self.by_class[CLASSES - 1][0] * self.unit()
    }

    fn path_squares(&self) -> f64 {
        self.by_class.iter().map(|[_, squares]| squares).sum()
    }

    /// The standard error of the gain. A few blocks may agree by chance, so a part of one more is imagined, which is
    /// as noisy as independent paths are.
    pub fn error(&self) -> f64 {
        let (blocks, imagined) = (f64::from(self.blocks), if self.blocks < 4 { 1.0 } else { IMAGINED });
        ((self.block_squares - self.sum * self.sum / blocks).max(0.0) + imagined * self.path_squares() / blocks).sqrt()
            * self.unit()
    }

    /// How many paths of equal gain would be as noisy as those found: Kish's (Σx)²/Σx².
    pub fn effective_paths(&self) -> f64 {
        self.sum * self.sum / self.path_squares().max(f64::MIN_POSITIVE)
    }

    /// The gain of each tap, with its variance.
    pub fn taps(&self) -> impl Iterator<Item = (f64, f64)> {
        let (blocks, unit, taps) = (f64::from(self.blocks), self.unit(), self.dimensions.taps);
        let (per_block, factor) = (1.0 / blocks, blocks / (blocks - 1.0).max(1.0) * unit * unit);
        self.tap_moments.iter().take(taps).map(move |moments| {
            let [sum, squares] = moments.map(f64::from);
            (sum * unit, (squares - sum * sum * per_block).max(0.0) * factor)
        })
    }

    /// Adds its light to that of a `link`. `origin` is that of the tree's coordinates.
    pub fn book(&self, link: usize, origin: DVec3, tally: &mut Tally) {
        let unit = self.unit();
        if let Some(drawn) = tally.drawn.get_mut(link) {
            let placed =
                |path: &Path| Path { gain: path.gain * unit, turns: path.turns.map(|at| at + origin), ..*path };
            drawn.offer(self.drawn.all.iter().map(placed));
        }
        for (layer, sums) in self.taps.chunks_exact(self.dimensions.taps + 1).enumerate() {
            let mut row = tally.row(link, layer);
            for (tap, &sum) in sums.iter().enumerate().filter(|(_, sum)| **sum > 0.0) {
                row.add(tap, (f64::from(sum) * unit) as f32);
            }
        }
        // The two sums are rounded differently, and the components should add up to the gain.
        let of_components = self.gain() / self.components.iter().sum::<f64>();
        tally.credit_all(link, (&self.components, of_components), (&self.by_bounces, unit));
        tally.doubt(link, self.error());
    }
}
