//! Paths that wait for the test of their joining leg.
//!
//! Most joins carry little or no light. Those that Russian roulette leaves are packed side by side, so that whole
//! vectors of them are tested for shadows.

use std::ops::Range;

use fearless_simd::u32x16;
use glam::Vec3;
use vvlc_geometry::{Bundle, Column, Rays};
use vvlc_optics::simd::*;

use super::depth::{CLASSES, Depth, Round, VECTORS};
use super::estimate::{Estimate, FoundPath, Label};
use super::vertex::World;
use crate::Path;

/// More paths than this would teach a link's guides nothing new.
const MOST_KEPT: usize = 1 << 13;

/// Sixteen paths, each whole unless its joining leg is blocked.
pub struct Paths<'a, S: Simd> {
    /// The first points after the emitter, and the last before the detector.
    pub firsts: [&'a Vectors<S>; 2],
    pub legs: Rays<S>,
    pub gain: Lanes<S>,
    pub length: Lanes<S>,
    pub bounces: Lanes<S>,
    /// What they meet last.
    pub component: Lanes<S>,
    /// The lanes that count only if their leg passes into the hull of a mesh.
    pub needs_hull: u16,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Queue {
    pub bundle: Bundle,
    count: usize,
    /// The value, the length and the [`Label`] of each path, and the same for those that are clear.
    waiting: [Column; 3],
    clear: [Column; 3],
    /// The [`Paths::firsts`] of the waiting paths, if their link keeps its paths.
    firsts: Option<Vec<[Vec3; 2]>>,
    /// Whether it keeps them to learn its guides from.
    is_learning: bool,
    /// The classes of the waiting paths, and whether any needs a hull.
    classes: Range<usize>,
    needs_hulls: bool,
    /// The uniform numbers of the round's roulette, and how far the join at hand has rotated them.
    uniforms: [LaneArray; VECTORS],
    rotation: usize,
    /// For the link at hand: what turns a gain into a value, and the roulette's threshold for each class.
    scale: f32,
    thresholds: [f32; CLASSES],
    /// For the paths at hand.
    class: usize,
    factor: f32,
}

impl Queue {
    pub fn prepare<S: Simd>(&mut self, simd: S, round: &Round) {
        vectorized!(simd, {
            for (vector, uniforms) in self.uniforms.iter_mut().enumerate() {
                *uniforms = LaneArray::of(round.points(simd, vector).for_roulette());
            }
        });
    }

    /// Before the paths of a link.
    pub fn start(&mut self, estimate: &Estimate) {
        (self.scale, self.thresholds, self.rotation) = (estimate.scale, estimate.thresholds(), 0);
        self.is_learning = estimate.keeps_paths && estimate.paths.len() < MOST_KEPT;
        self.firsts = (self.is_learning || estimate.drawn.wanted > 0).then(Vec::new);
    }

    /// Before the paths of one strategy, which have so many `turns`.
    pub fn begin(&mut self, depth: Depth, turns: usize) {
        self.rotation += 1;
        self.count_as(depth, turns);
    }

    pub fn count_as(&mut self, depth: Depth, turns: usize) {
        (self.class, self.factor) = (depth.class(turns), self.scale * depth.multiplicity(turns));
        let Range { start, end } = if self.count == 0 { self.class..0 } else { self.classes.clone() };
        self.classes = start.min(self.class)..end.max(self.class + 1);
    }

    /// A path whose value is below the threshold is dropped or raised to that, with odds that keep its mean.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, paths: &Paths<S>, vector: usize) {
        let (simd, first, threshold) = (paths.gain.simd, self.count, self.thresholds[self.class]);
        let (value, uniform) = (paths.gain * self.factor, self.uniforms[(vector + self.rotation) % VECTORS].load(simd));
        let lanes = value.simd_gt(uniform * threshold) & value.simd_lt(f32::INFINITY);
        let mut label = Label::pack(paths.component, self.class, paths.bounces);
        if paths.needs_hull != 0 {
            label = Mask::from_bitmask(simd, paths.needs_hull.into()).select(label | Label::NEEDS_HULL, label);
            self.needs_hulls = true;
        }
        if let Some(firsts) = &mut self.firsts {
            keep(firsts, paths.firsts, lanes.to_bitmask());
        }
        self.bundle.append(first, &paths.legs, lanes);
        let [values, lengths, labels] = &mut self.waiting;
        values.append(first, lanes, value.at_least(threshold));
        lengths.append(first, lanes, paths.length);
        labels.append(first, lanes, label.bitcast());
        self.count += lanes.to_bitmask().count_ones() as usize;
    }

    /// For the paths of one more strategy.
    pub fn make_room<S: Simd>(&mut self, simd: S, world: &World, estimate: &mut Estimate) {
        if self.count + VECTORS * LANES > Bundle::CAPACITY {
            self.settle(simd, world, estimate);
        }
    }

    /// Adds those of the waiting paths that are clear, and forgets the rest.
    #[inline(never)]
    pub fn settle<S: Simd>(&mut self, simd: S, world: &World, estimate: &mut Estimate) {
        let (count, needs_hulls) = (std::mem::take(&mut self.count), std::mem::take(&mut self.needs_hulls));
        if count == 0 {
            return;
        }
        vectorized!(simd, {
            let (vectors, mut dropped) = (count.div_ceil(LANES), [0; Bundle::CAPACITY / LANES]);
            for (vector, dropped) in dropped[..if needs_hulls { vectors } else { 0 }].iter_mut().enumerate() {
                let labels: u32x16<S> = self.waiting[2].load(simd, vector).bitcast();
                let needy = (labels & Label::NEEDS_HULL).simd_gt(0);
                let in_hulls = world.tree.in_hulls(&self.bundle.rays(simd, vector), needy, splat(simd, 1.0));
                *dropped = (needy & !in_hulls).to_bitmask() as u16;
            }
            self.bundle.find_clear(simd, world.blockage.then_some(world.tree), count, &dropped);
            let mut clear = 0;
            for vector in 0..vectors {
                let lanes = self.bundle.clear(simd, vector);
                for (to, from) in self.clear.iter_mut().zip(&self.waiting) {
                    to.append(clear, lanes, from.load(simd, vector));
                }
                if let Some(firsts) = &self.firsts {
                    let [values, lengths] = [0, 1].map(|column| self.waiting[column].load(simd, vector).to_array());
                    for lane in set_lanes(lanes.to_bitmask()) {
                        let (value, firsts) = (values[lane], firsts[vector * LANES + lane]);
                        estimate.paths.extend(self.is_learning.then_some(FoundPath { value, firsts }));
                        let turns = firsts.map(|at| at.as_dvec3());
                        estimate.drawn.offer([Path { gain: value.into(), length: lengths[lane].into(), turns }]);
                    }
                }
                clear += lanes.to_bitmask().count_ones() as usize;
            }
            estimate.add(simd, &self.clear, clear, self.classes.clone(), world.medium);
        });
        self.firsts.iter_mut().for_each(Vec::clear);
    }
}

#[cold]
fn keep<S: Simd>(kept: &mut Vec<[Vec3; 2]>, firsts: [&Vectors<S>; 2], lanes: u64) {
    kept.extend(set_lanes(lanes).map(|lane| firsts.map(|at| Vec3::new(at.x[lane], at.y[lane], at.z[lane]))));
}
