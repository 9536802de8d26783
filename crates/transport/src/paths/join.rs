//! Joins the walks of a link's two ends into whole paths.
//!
//! A path can be made by a join at any of its legs that no mirror folds, and at a folded leg to an end, by way of that
//! end's image. Each of these strategies counts its share of the probability density of all. That is the balance
//! heuristic of multiple importance sampling (Veach, 1997), and keeps the result bounded where any one would not.

use glam::DVec3;
use vvlc_geometry::Rays;
use vvlc_optics::simd::*;

use super::depth::{Round, VECTORS};
use super::end::{End, IMAGES_PER_SAMPLE, TINY};
use super::estimate::Estimate;
use super::folding::Mirrors;
use super::queue::{Paths, Queue};
use super::scope::{FirstBounce, Scope};
use super::vertex::{Vertex, World};
use super::walk::Walks;

/// How many first vertices of the lamp's walks each first vertex of the detector's is joined to, in clear air. A join
/// costs far less than two walks, and the second bounce has most of the noise. It is tuned on the street corner.
const PARTNERS: usize = 4;

/// The walks of one link in one round.
pub struct Joiner<'a, S: Simd> {
    pub simd: S,
    pub world: &'a World<'a>,
    pub round: &'a Round<'a>,
    pub scope: Scope,
    /// That of the tree's coordinates.
    pub origin: DVec3,
    /// The emitter's, and the detector's.
    pub ends: [(&'a End<'a>, &'a Walks<S>); 2],
}

impl<S: Simd> Joiner<'_, S> {
    /// Adds every path of its scope that the walks make.
    pub fn join(&self, queue: &mut Queue, estimate: &mut Estimate) {
        let (simd, world, [(_, from), (_, to)]) = (self.simd, self.world, self.ends);
        let is_wanted = |turns: usize| turns >= self.scope.least_turns() && self.round.vectors(turns) > 0;
        queue.start(estimate);
        for (side, (end, _)) in self.ends.into_iter().enumerate() {
            for step in 0..self.ends[1 - side].1.steps {
                if is_wanted(step + 1) {
                    queue.make_room(simd, world, estimate);
                    self.join_end(side, step, None, queue);
                }
                let tries =
                    if step + 1 < self.round.depth.most() { end.images.all.len().min(IMAGES_PER_SAMPLE) } else { 0 };
                for attempt in 0..tries {
                    queue.make_room(simd, world, estimate);
                    self.join_end(side, step, Some((attempt, tries)), queue);
                }
            }
            // The legs of a bundle all start at one end, or all at vertices.
            queue.settle(simd, world, estimate);
        }
        for turns in (2..=from.steps + to.steps).filter(|&turns| is_wanted(turns)) {
            for from_lamp in turns.saturating_sub(to.steps).max(1)..=from.steps.min(turns - 1) {
                for partner in 0..self.partners(turns) {
                    queue.make_room(simd, world, estimate);
                    self.join_vertices([from_lamp - 1, turns - from_lamp - 1], partner, queue);
                }
            }
        }
        queue.settle(simd, world, estimate);
    }

    /// How often the middle leg of a path of so many `turns` is tried.
    fn partners(&self, turns: usize) -> usize {
        if turns == 2 && self.world.fog.is_none() { PARTNERS } else { 1 }
    }

    /// The lanes whose paths have as many `bounces` and scatterings as are allowed, among so many `turns`.
    #[inline(always)]
    fn are_allowed(&self, bounces: Lanes<S>, turns: usize) -> Mask<S> {
        let most = self.world.bounces as f32;
        let scatterings = -bounces + turns as f32;
        bounces.simd_le(most)
            & scatterings.simd_le(self.world.scatterings as f32)
            & scatterings.simd_ge(self.scope.least_scatterings as f32)
    }

    /// Joins the vertices that the lamp's and the detector's walks have after some `steps`.
    #[inline(never)]
    fn join_vertices(&self, steps: [usize; 2], partner: usize, queue: &mut Queue) {
        let (simd, world, [(_, from), (_, to)], turns) = (self.simd, self.world, self.ends, steps[0] + steps[1] + 2);
        let (lit, watched, first, last) = (from.after(steps[0]), to.after(steps[1]), from.after(0), to.after(0));
        queue.begin(self.round.depth, turns);
        vectorized!(simd, {
            let (one, tries) = (splat(simd, 1.0), self.partners(turns) as f32);
            for vector in 0..self.round.vectors(turns) {
                let (from, to) = (&lit[(vector ^ partner) % VECTORS], &watched[vector]);
                let (mut lanes, mut bounces) =
                    ((from.throughput * to.throughput).simd_gt(0.0), splat(simd, turns as f32));
                if world.fog.is_some() {
                    bounces = from.bounces + to.bounces;
                    lanes &= self.are_allowed(bounces, turns);
                }
                if !lanes.any_true() {
                    continue;
                }
                let way = to.position - from.position;
                let (direction, distance) = way.normalized();
                let (leaving, arriving) = (from.exit(world, direction, 0, one), to.exit(world, -direction, 1, one));
                let mut others = [leaving.strategies * arriving.pdf, arriving.strategies * leaving.pdf];
                if let Some(fog) = &world.fog {
                    let (passes, ends) = world.reach(fog, distance, Mask::splat(simd, false));
                    others = [others[0] * from.in_air.select(ends, passes), others[1] * to.in_air.select(ends, passes)];
                }
                let gain = leaving.light * arriving.light / (distance * distance).mul_add(tries, others[0] + others[1]);
                let paths = Paths {
                    firsts: [&first[(vector ^ partner) % VECTORS].position, &last[vector].position],
                    legs: Rays { origin: from.position, direction: way, on_surface: 0.0, own: None },
                    gain: only(lanes, world.medium.attenuate_lanes(gain, distance)),
                    length: from.length + distance + to.length,
                    bounces,
                    component: last[vector].component,
                    needs_hull: 0,
                };
                queue.push(&paths, vector);
            }
        });
    }

    /// Joins the end on one `side` to the vertices that the other's walks have after a `step`. That is a straight leg,
    /// unless it is one `attempt` of several to reach an image of the end.
    #[inline(never)]
    fn join_end(&self, side: usize, step: usize, attempt: Option<(usize, usize)>, queue: &mut Queue) {
        let (simd, world, (end, _), (_, walks)) = (self.simd, self.world, self.ends[side], self.ends[1 - side]);
        let mut mirrors = attempt.map(|_| Mirrors::default());
        queue.begin(self.round.depth, step + 1);
        vectorized!(simd, {
            let one = splat(simd, 1.0);
            for (vector, vertex) in walks.after(step)[..self.round.vectors(step + 1)].iter().enumerate() {
                let mut lanes = vertex.throughput.simd_gt(0.0);
                let (mut last, mut turns, mut needs_hull) = (vertex.position, step + 1, 0);
                let mut bounces = if world.fog.is_some() { vertex.bounces } else { splat(simd, turns as f32) };
                let mut folded = None;
                if let (Some(mirrors), Some(attempt)) = (&mut mirrors, attempt) {
                    let count = mirrors.choose(end.images, self.round.first_sample(vector), attempt, self.origin);
                    (turns, bounces) = (turns + count, bounces + count as f32);
                    if vector >= self.round.vectors(turns) {
                        continue;
                    }
                    let Some(leg) = mirrors.fold(world, last, lanes & self.are_allowed(bounces, turns)) else {
                        continue;
                    };
                    queue.count_as(self.round.depth, turns);
                    (last, lanes, folded) = (leg.last, leg.lanes, Some(leg));
                } else {
                    // An actor's own body and panels do not reflect a leg that ends at its device.
                    lanes &= self.are_allowed(bounces, turns)
                        & (vertex.component.simd_lt(end.own[0]) | vertex.component.simd_gt(end.own[1]));
                    match self.scope.first_bounce {
                        FirstBounce::None if turns == 1 => lanes &= bounces.simd_eq(0.0),
                        FirstBounce::InHulls if turns == 1 => {
                            needs_hull = bounces.simd_eq(1.0).to_bitmask() as u16 & !vertex.is_in_hull
                        }
                        _ => {}
                    }
                }
                if !lanes.any_true() {
                    continue;
                }
                let way = last - Vectors::splat(simd, end.position);
                let (outward, mut distance) = way.normalized();
                let (mut value, mut pdf) = end.towards(outward);
                let (mut direction, mut share, mut tries) = (-outward, 1.0, one);
                let mut component = if side == 0 { walks.after(0)[vector].component } else { vertex.component };
                if let Some(leg) = folded {
                    (direction, distance) = (Vectors::splat(simd, leg.image) - vertex.position).normalized();
                    (value, pdf, share) = (value * leg.reflectance, pdf * leg.chances, end.image_share());
                    component = if side == 0 { component } else { splat(simd, leg.component) };
                } else if self.partners(turns) > 1 {
                    tries = Mask::from_bitmask(simd, vertex.is_folded.into()).select(one, one * PARTNERS as f32);
                }
                let exit = Vertex::exit(vertex, world, direction, 1 - side, tries);
                if let Some(fog) = &world.fog {
                    let (passes, ends) = world.reach(fog, distance, Mask::splat(simd, true));
                    pdf *= vertex.in_air.select(ends, passes);
                }
                let gain =
                    exit.light * value / (distance * distance).mul_add(share, exit.strategies * pdf).at_least(TINY);
                let gain = only(lanes, world.medium.attenuate_lanes(gain, distance));
                let length = vertex.length + distance;
                let other = &walks.after(0)[vector].position;
                let firsts = if side == 0 { [&last, other] } else { [other, &last] };
                queue
                    .push(&Paths { firsts, legs: end.rays(way), gain, length, bounces, component, needs_hull }, vector);
            }
        });
    }
}
