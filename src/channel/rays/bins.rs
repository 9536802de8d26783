//! Joins the legs of a link into rays, and adds them into taps.
//!
//! Adding each ray to its tap in memory would cost more than all the physics. So where a tile's rays span only a few
//! taps, they are summed in vectors, one for each tap, and those are kept in a small ring until the tiles move on.

use fearless_simd::u32x16;

use super::cloud::{Cloud, TILE, TILE_VECTORS};
use super::legs::Legs;
use crate::channel::Medium;
use crate::channel::ends::Link;
use crate::channel::simd::*;
use crate::channel::tally::{Row, Tally};

const RING: usize = 32;
/// The most taps that a tile may span to be summed in vectors.
const MOST_TAPS: usize = 8;

/// One link's sums over one cloud.
pub struct Bins {
    pub link: Link,
    /// Tap k is summed in slot k mod [`RING`].
    ring: [Stored; RING],
    ring_taps: [u32; RING],
    ring_in_use: bool,
    /// The factors of the gain that the legs' weights leave out.
    scale: f32,
    /// How far, in taps, f32 may be off in a ray's delay.
    doubt: f32,
    /// What has gone into the taps.
    gain: f64,
}

/// One tile of a cloud, as one link sees it.
pub struct Rays<'a> {
    pub cloud: &'a Cloud,
    pub tile: usize,
    pub first: &'a Legs,
    pub second: &'a Legs,
    pub medium: &'a Medium,
}

impl Rays<'_> {
    /// The gains without [`Bins::scale`].
    #[inline(always)]
    fn gains<S: Simd, const WALL: bool>(&self, simd: S, index: usize) -> Lanes<S> {
        let product = self.first.weights[index].load(simd) * self.second.weights[index].load(simd);
        if WALL {
            return product.max(0.0);
        }
        // Twice the cosine from the bisector is the length of the sum of the two directions.
        let sum =
            Vectors::load(simd, &self.first.directions[index]) + Vectors::load(simd, &self.second.directions[index]);
        let cos_squared = sum.length_squared() * 0.25;
        let order = self.cloud.element.order as f32;
        product * if order == 1.0 { cos_squared } else { power(cos_squared.min(1.0), (order + 1.0) / 2.0) }
    }

    #[inline(always)]
    fn lengths<S: Simd>(&self, simd: S, index: usize) -> Lanes<S> {
        self.first.lengths[index].load(simd) + self.second.lengths[index].load(simd)
    }

    /// A ray's tap in f64, for one that f32 leaves too near the edge between two.
    #[cold]
    fn exact_tap(&self, slot: usize) -> usize {
        let point = self.cloud.point(self.tile, slot);
        self.medium.tap(point.distance(self.first.end.position) + point.distance(self.second.end.position))
    }
}

impl Bins {
    pub fn new(link: Link) -> Self {
        Self {
            link,
            ring: Default::default(),
            ring_taps: [0; RING],
            ring_in_use: false,
            scale: 0.0,
            doubt: 0.0,
            gain: 0.0,
        }
    }

    /// Starts on a cloud. `peaks` is the product of the two lobes' peaks.
    pub fn begin(&mut self, cloud: &Cloud, legs: [&Legs; 2], peaks: f64, medium: &Medium) {
        let longest: f64 = legs.iter().map(|legs| cloud.bounds.farthest(legs.end.position)).sum();
        self.doubt = (4e-7 * (longest + cloud.bounds.half_size().length()) * medium.taps_per_metre) as f32;
        (self.scale, self.gain) = ((peaks * cloud.element.strength()) as f32, 0.0);
    }

    #[inline(always)]
    pub fn end<S: Simd>(&mut self, simd: S, component: usize, tally: &mut Tally) {
        if std::mem::take(&mut self.ring_in_use) {
            for slot in 0..RING {
                self.spill(simd, slot, &mut tally.row(self.link.index, component));
            }
        }
        tally.credit(self.link.index, component, 1, self.gain);
    }

    #[inline(always)]
    pub fn add<S: Simd, const WALL: bool>(&mut self, simd: S, rays: &Rays, tally: &mut Tally) {
        let (tile, per_metre) = (&rays.cloud.tiles[rays.tile], rays.medium.taps_per_metre as f32);
        // Neither leg of any ray differs from that of the first by more than the tile's radius.
        let middle = (rays.first.lengths[0].0[0] + rays.second.lengths[0].0[0]) * per_metre + 0.5;
        let reach = 2.0 * tile.radius * per_metre + 2.0 * self.doubt;
        let first_tap = (middle - reach) as u32;
        let summed = tile.len == TILE
            && match (2.0 * reach) as usize + 2 {
                2 => self.add_in_vectors::<S, WALL, 2>(simd, rays, first_tap, tally),
                3 => self.add_in_vectors::<S, WALL, 3>(simd, rays, first_tap, tally),
                4 => self.add_in_vectors::<S, WALL, 4>(simd, rays, first_tap, tally),
                5..=MOST_TAPS => self.add_in_vectors::<S, WALL, MOST_TAPS>(simd, rays, first_tap, tally),
                _ => false,
            };
        if !summed {
            self.add_one_by_one::<S, WALL>(simd, rays, &mut tally.row(self.link.index, rays.cloud.component));
        }
    }

    /// Adds nothing and returns false if a ray's tap is in doubt.
    #[inline(always)]
    fn add_in_vectors<S: Simd, const WALL: bool, const TAPS: usize>(
        &mut self,
        simd: S,
        rays: &Rays,
        first_tap: u32,
        tally: &mut Tally,
    ) -> bool {
        let per_metre = rays.medium.taps_per_metre as f32;
        let (mut sums, mut off_centre) = ([splat(simd, 0.0); TAPS], splat(simd, 0.0));
        for index in 0..TILE_VECTORS {
            let gains = rays.gains::<S, WALL>(simd, index);
            let delays = rays.lengths(simd, index).mul_sub(per_metre, first_tap as f32);
            let taps = (delays + ROUNDER) - ROUNDER;
            off_centre = off_centre.max((delays - taps).abs());
            for (tap, sum) in sums.iter_mut().enumerate() {
                *sum = taps.simd_eq(tap as f32).select(*sum + gains, *sum);
            }
        }
        if off_centre.simd_gt(0.5 - self.doubt).any_true() {
            return false;
        }
        for (tap, sum) in (first_tap..).zip(sums) {
            let slot = tap as usize % RING;
            if self.ring_taps[slot] != tap {
                self.spill(simd, slot, &mut tally.row(self.link.index, rays.cloud.component));
                self.ring_taps[slot] = tap;
            }
            self.ring[slot] = Stored::of(self.ring[slot].load(simd) + sum);
        }
        self.ring_in_use = true;
        true
    }

    #[inline(always)]
    fn spill<S: Simd>(&mut self, simd: S, slot: usize, row: &mut Row) {
        let gain = std::mem::take(&mut self.ring[slot]).load(simd).reduce_sum() * self.scale;
        if gain > 0.0 {
            row.add(self.ring_taps[slot] as usize, gain);
            self.gain += f64::from(gain);
        }
    }

    #[inline(always)]
    fn add_one_by_one<S: Simd, const WALL: bool>(&mut self, simd: S, rays: &Rays, row: &mut Row) {
        let (len, per_metre) = (rays.cloud.tiles[rays.tile].len, rays.medium.taps_per_metre as f32);
        let (mut total, mut earliest, mut latest) = (splat(simd, 0.0), splat(simd, f32::MAX), splat(simd, 0.0));
        for index in 0..len.div_ceil(LANES).min(TILE_VECTORS) {
            let mut gains = rays.gains::<S, WALL>(simd, index) * self.scale;
            let delays = (rays.lengths(simd, index) * per_metre).min(row.taps as f32);
            let taps = (delays + 0.5).to_int::<u32x16<S>>();
            let rounded = taps.to_float::<Lanes<S>>();
            (total, earliest, latest) = (total + gains, earliest.min(rounded), latest.max(rounded));
            let doubtful = (delays - rounded).abs().simd_gt(0.5 - self.doubt) & gains.simd_gt(0.0);
            if doubtful.any_true() {
                for lane in set_lanes(doubtful.to_bitmask()) {
                    row.add(rays.exact_tap(index * LANES + lane), gains.to_array()[lane]);
                }
                gains = only(!doubtful, gains);
            }
            for (tap, gain) in taps.to_array().into_iter().zip(gains.to_array()) {
                row.bins[tap as usize] += gain;
            }
        }
        row.touch(earliest.reduce_min() as usize..latest.reduce_max() as usize + 1);
        self.gain += f64::from(total.reduce_sum());
    }
}
