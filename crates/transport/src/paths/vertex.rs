//! The places where a walk scatters, and what each contributes to the weight of a path.
//!
//! A mirror makes no vertex: it only folds a leg, whose length then counts as one.
//!
//! For the weights of `join`, each vertex k keeps two numbers (after Georgiev, 2012). Let p(k) be the forward
//! probability density, with which this walk reaches it, and p'(k) the reverse one, with which the other end's walk
//! would. The strategies that make the same path by a join on this side of k, over the one that joins just after k,
//! have the summed density
//!
//! ```text
//! R(k) = p'(k)/p(k) · (a + R(k − 1)) = p'(k) · (by_last_leg + q'(k) · by_earlier_legs)
//! ```
//!
//! Here a is how often the leg before k is tried as a join, and q'(k) is the density of the other walk's direction
//! from k to k − 1. Only p'(k) and q'(k) depend on what comes after k.

use std::f32::consts::FRAC_1_PI;

use vvlc_geometry::Tree;
use vvlc_optics::simd::*;
use vvlc_optics::{Medium, Surface, Turn};

use super::beacons::Beacons;
use super::fog::Fog;

/// What walks go through, and how they are steered on their way.
pub struct World<'a> {
    pub tree: &'a Tree,
    pub medium: &'a Medium,
    pub blockage: bool,
    /// Whether it has only flat, matt faces in clear air.
    pub is_plain: bool,
    pub fog: Option<Fog>,
    pub beacons: Beacons,
    /// The most reflections on a path, and the most scatterings in fog.
    pub bounces: usize,
    pub scatterings: usize,
    /// The component of light that the air turns last.
    pub air: f32,
}

/// Sixteen vertices.
#[derive(Clone, Copy)]
pub struct Vertex<S: Simd> {
    pub position: Vectors<S>,
    pub normal: Vectors<S>,
    /// The light that the walk carries, over its probability density. It is 0 where the walk has ended.
    pub throughput: Lanes<S>,
    pub by_last_leg: Lanes<S>,
    pub by_earlier_legs: Lanes<S>,
    /// Metres from the end up to here.
    pub length: Lanes<S>,
    pub component: Lanes<S>,
    /// Whether a mirror has folded the leg up to it, and whether a walk's first leg has passed into a mesh's hull.
    pub is_folded: u16,
    pub is_in_hull: u16,
    /// Whether all sixteen lie on matt surfaces, and scatter by their cosine. Then f and q' are constants, which the
    /// numbers above already hold, and the fields below are not set.
    pub is_matt: bool,
    pub in_air: Mask<S>,
    /// How many of the turns up to here, and with this one, are reflections.
    pub bounces: Lanes<S>,
    pub surface: Surface<S>,
    /// The unit vector to the point before.
    pub back: Vectors<S>,
    /// The part of q' that comes from the other walk's heading for this walk's end.
    pub homing_back: Lanes<S>,
}

/// What leaves a vertex along some direction.
pub struct Exit<S: Simd> {
    /// The throughput times f and the cosine.
    pub light: Lanes<S>,
    /// The probability density per steradian with which the walk goes on so.
    pub pdf: Lanes<S>,
    /// R over the other walk's density per unit of area across the leg, as if no flight ended in fog.
    pub strategies: Lanes<S>,
}

impl<S: Simd> Vertex<S> {
    /// One to be filled in.
    pub fn blank(simd: S, world: &World) -> Self {
        let zero = splat(simd, 0.0);
        let nowhere = Vectors { x: zero, y: zero, z: zero };
        Self {
            position: nowhere,
            normal: nowhere,
            throughput: zero,
            by_last_leg: zero,
            by_earlier_legs: zero,
            length: zero,
            component: zero,
            is_folded: 0,
            is_in_hull: 0,
            is_matt: true,
            in_air: Mask::splat(simd, false),
            bounces: zero,
            surface: world.tree.palette.surface(zero),
            back: nowhere,
            homing_back: zero,
        }
    }

    /// Along the unit vectors `on`, for a walk from one `side`. The leg before counts as tried `tries` times as often.
    #[inline(always)]
    pub fn exit(&self, world: &World, on: Vectors<S>, side: usize, tries: Lanes<S>) -> Exit<S> {
        if !self.is_matt {
            return self.any_exit(world, &on, side, &tries);
        }
        let cosine = self.normal.dot(on).at_least(0.0);
        let strategies = self.by_last_leg.mul_add(tries, self.by_earlier_legs) * cosine;
        Exit { light: self.throughput * cosine, pdf: cosine * FRAC_1_PI, strategies }
    }

    #[inline(never)]
    fn any_exit(&self, world: &World, on: &Vectors<S>, side: usize, tries: &Lanes<S>) -> Exit<S> {
        vectorized!(on.x.simd, {
            let (on, zero) = (*on, splat(on.x.simd, 0.0));
            let mut turn = Turn { value: zero, forward: zero, backward: zero };
            let mut cosine = self.normal.dot(on).at_least(0.0);
            // For matt surfaces, a branch that cannot be foreseen would cost more than it saves.
            if self.surface.is_matt || (self.throughput.simd_gt(0.0) & !self.in_air).any_true() {
                turn = world.tree.palette.turn(&self.surface, self.normal, [self.back, on], side == 0);
            }
            if let Some(fog) = &world.fog {
                let (value, pdf) = fog.phase.at((on + self.back).length_squared());
                turn.value = self.in_air.select(value * fog.scattering, turn.value);
                turn.forward = self.in_air.select(pdf, turn.forward);
                turn.backward = self.in_air.select(pdf, turn.backward);
                cosine = self.in_air.select(zero + 1.0, cosine);
            }
            let (homing, rest) = (world.beacons.pdf(1 - side, self.position, on), 1.0 - world.beacons.chance);
            let reverse = turn.backward.mul_add(rest, self.homing_back);
            Exit {
                light: self.throughput * turn.value,
                pdf: turn.forward.mul_add(rest, homing),
                strategies: reverse.mul_add(self.by_earlier_legs, self.by_last_leg * *tries) * cosine,
            }
        })
    }
}

impl World<'_> {
    /// In fog, the probability that a walk flies further than `length`, and the density that it stops there. A leg that
    /// `is_first` in its walk has flights of its own.
    #[inline(always)]
    pub fn reach<S: Simd>(&self, fog: &Fog, length: Lanes<S>, is_first: Mask<S>) -> (Lanes<S>, Lanes<S>) {
        let (passes, ends) = fog.reach(length, is_first);
        (if self.blockage { passes } else { splat(length.simd, 1.0) }, ends)
    }

    /// The probability that a walk takes a mirror's direction.
    #[inline(always)]
    pub fn mirror_chance<S: Simd>(&self, surface: &Surface<S>, cosine: Lanes<S>) -> Lanes<S> {
        surface.gloss_chance(cosine) * (1.0 - self.beacons.chance)
    }
}
