//! Random walks from one end, over any surfaces and through fog. All walks of a round take each step together.

use std::f32::consts::{FRAC_1_PI, PI};

use vvlc_geometry::{Bundle, Hits, Rays};
use vvlc_optics::simd::*;
use vvlc_optics::{Phase, about_x, choose};

use super::depth::{Round, VECTORS};
use super::end::{End, TINY};
use super::vertex::{Vertex, World};

/// One round of walks from one end.
pub struct Walks<S: Simd> {
    /// [step, vector]
    vertices: Vec<Vertex<S>>,
    /// How many steps any of them has made.
    pub steps: usize,
}

/// Sixteen legs that are under way.
#[derive(Clone, Copy)]
struct Legs<S: Simd> {
    throughput: Lanes<S>,
    /// The probability density of the direction in which each has started.
    pdf: Lanes<S>,
    /// The [`strategies`](super::vertex::Exit::strategies) with which it has left its vertex.
    strategies: Lanes<S>,
    /// Metres from the end up to the last turn.
    length: Lanes<S>,
    bounces: Lanes<S>,
    /// Metres after which the fog ends it.
    flight: Lanes<S>,
    from_end: Mask<S>,
    from_air: Mask<S>,
    /// Whether a mirror has folded any. Only then are the next three set: the metres up to the last mirror, how many
    /// mirrors there were, and the probability that the walk took them all.
    any_folded: bool,
    folded: Lanes<S>,
    mirrors: Lanes<S>,
    mirror_chances: Lanes<S>,
}

impl<S: Simd> Walks<S> {
    pub fn new() -> Self {
        Self { vertices: Vec::new(), steps: 0 }
    }

    /// The vertices that a `step`, counted from 0, has reached.
    #[inline(always)]
    pub fn after(&self, step: usize) -> &[Vertex<S>] {
        &self.vertices[step * VECTORS..][..VECTORS]
    }

    /// Walks anew.
    #[inline(never)]
    pub fn take(&mut self, simd: S, world: &World, end: &End, round: &Round, bundle: &mut Bundle) {
        self.steps = 0;
        vectorized!(simd, {
            let (zero, yes, side) = (splat(simd, 0.0), Mask::splat(simd, true), end.side());
            let mut all = [Legs {
                throughput: zero,
                pdf: zero,
                strategies: zero,
                length: zero,
                bounces: zero,
                flight: zero + f32::INFINITY,
                from_end: yes,
                from_air: !yes,
                any_folded: false,
                folded: zero,
                mirrors: zero,
                mirror_chances: zero + 1.0,
            }; VECTORS];
            for step in 0..round.depth.most() {
                let (count, mut any_goes_on) = (round.vectors(step + 1), false);
                if self.vertices.len() < (step + 1) * VECTORS && count > 0 {
                    self.vertices.resize((step + 1) * VECTORS, Vertex::blank(simd, world));
                }
                // Short loops let the processor work on several vectors at once.
                let mut numbers = [[zero; 2]; VECTORS];
                for (vector, numbers) in numbers[..count].iter_mut().enumerate() {
                    *numbers = round
                        .points(simd, vector)
                        .for_direction(side, step, world.fog.is_some(), world.is_plain)
                        .into();
                }
                for (vector, legs) in all[..if step == 0 { count } else { 0 }].iter_mut().enumerate() {
                    let direction;
                    (direction, legs.throughput, legs.pdf) = end.sample(numbers[vector][0], numbers[vector][1]);
                    bundle.aim(vector, &end.rays(direction), legs.throughput.simd_gt(0.0));
                }
                for (vector, legs) in all[..if step > 0 { count } else { 0 }].iter_mut().enumerate() {
                    let rays = legs.leave(world, &self.after(step - 1)[vector], side, numbers[vector]);
                    bundle.aim(vector, &rays, legs.throughput.simd_gt(0.0));
                }
                if let Some(fog) = &world.fog {
                    for (vector, legs) in all[..count].iter_mut().enumerate() {
                        let flight = fog.flight(round.points(simd, vector).for_flight(side, step), step == 0);
                        legs.flight = legs.mirrors.simd_gt(0.0).select(legs.flight, flight);
                        bundle.shorten(vector, legs.flight - legs.folded);
                    }
                }
                if world.blockage {
                    bundle.find_nearest(simd, world.tree, count);
                }
                for (vector, legs) in all[..count].iter_mut().enumerate() {
                    let (rays, vertex) = (bundle.rays(simd, vector), &mut self.vertices[step * VECTORS + vector]);
                    let hits = match world.blockage {
                        true => bundle.hits(simd, vector),
                        false => legs.meet_any(world, &rays, round.points(simd, vector).for_choice(side, step)),
                    };
                    any_goes_on |= legs.arrive(world, end, step, (&rays, &hits), vertex);
                }
                if !any_goes_on {
                    return;
                }
                for vertex in self.vertices[step * VECTORS..][..count].iter_mut().filter(|vertex| !vertex.is_matt) {
                    vertex.homing_back = world.beacons.pdf(side, vertex.position, vertex.back);
                }
                self.steps += 1;
            }
        });
    }
}

impl<S: Simd> Legs<S> {
    /// Where nothing blocks, a leg may end on any surface along it, or in the fog behind them. So it picks one.
    #[cold]
    fn meet_any(&mut self, world: &World, rays: &Rays<S>, uniform: Lanes<S>) -> Hits<S> {
        vectorized!(uniform.simd, {
            let (odds, left) = (if world.fog.is_some() { 2.0 } else { 1.0 }, self.flight - self.folded);
            let (in_air, uniform) = choose(uniform, splat(uniform.simd, 1.0 - 1.0 / odds));
            let (hits, count) = world.tree.any(rays, self.throughput.simd_gt(0.0) & !in_air, uniform);
            self.throughput *= in_air.select(only(left.simd_gt(0.0), splat(left.simd, 1.0)), count) * odds;
            Hits { at: in_air.select(left, hits.at), ..hits }
        })
    }

    /// Makes the `vertex` at which they end. Returns whether any walk is still alive.
    #[inline(always)]
    fn arrive(
        &mut self,
        world: &World,
        end: &End,
        step: usize,
        met: (&Rays<S>, &Hits<S>),
        vertex: &mut Vertex<S>,
    ) -> bool {
        let (rays, hits, simd) = (met.0, met.1, self.pdf.simd);
        let (mut live, mut in_air, one) = (hits.material.simd_gt(0.0), Mask::splat(simd, false), splat(simd, 1.0));
        if world.fog.is_some() {
            in_air = hits.at.simd_eq(self.flight - self.folded) & !live;
            self.bounces += only(!in_air, one);
            let least_bounces = (step + 1) as f32 - world.scatterings as f32;
            live = (live | in_air) & self.bounces.simd_le(world.bounces as f32) & self.bounces.simd_ge(least_bounces);
            vertex.bounces = self.bounces;
        }
        live &= self.throughput.simd_gt(0.0);
        let (at, back) = (only(live, hits.at), -rays.direction);
        let (span, cosine) = (if self.any_folded { at + self.folded } else { at }, hits.normal.dot(back));
        (self.throughput, self.length) =
            (only(live, world.medium.attenuate_lanes(self.throughput, at)), self.length + at);
        (vertex.position, vertex.normal) = (hits.departure(rays, live), hits.normal);
        (vertex.length, vertex.component, vertex.throughput) = (self.length, hits.component, self.throughput);

        // The densities, per unit of area or of volume, of ending here, and of the way back.
        let (mut forward, mut reverse) = (self.pdf * cosine, self.strategies);
        if let Some(fog) = &world.fog {
            let (passes, ends) = world.reach(fog, span, self.from_end);
            vertex.position = Vectors::select(in_air, rays.direction.mul_add(at, rays.origin), vertex.position);
            vertex.component = in_air.select(splat(simd, world.air), hits.component);
            vertex.throughput = self.throughput / in_air.select(ends, passes).at_least(TINY);
            (forward, reverse) =
                (in_air.select(self.pdf * ends, forward * passes), reverse * self.from_air.select(ends, passes));
        }
        let per_forward = one / forward.at_least(TINY);
        (vertex.by_last_leg, vertex.by_earlier_legs) =
            (span * span * per_forward, (reverse * per_forward).at_most(1e30));
        vertex.is_folded = 0;
        if self.any_folded {
            // A folded leg is tried as a join only by way of the end's mirror images.
            let is_imaged = self.from_end & self.mirrors.simd_le(end.images.depth as f32);
            let (is_folded, tries) = (self.mirrors.simd_gt(0.0), only(is_imaged, splat(simd, end.image_share())));
            vertex.by_last_leg *= is_folded.select(tries / self.mirror_chances, one);
            vertex.is_folded = is_folded.to_bitmask() as u16;
        }
        if step == 0 {
            vertex.is_in_hull =
                if end.sees_hulls { world.tree.in_hulls(rays, live, at).to_bitmask() as u16 } else { 0 };
        }

        let surface = world.tree.palette.surface(only(live & !in_air, hits.material));
        vertex.is_matt = surface.is_matt && !self.any_folded && world.fog.is_none() && world.beacons.chance == 0.0;
        if vertex.is_matt {
            vertex.throughput *= surface.reflectivity * FRAC_1_PI;
            vertex.by_earlier_legs *= cosine * FRAC_1_PI;
        } else {
            (vertex.surface, vertex.back, vertex.in_air) = (surface, back, in_air);
            self.folded = span;
        }
        live.any_true()
    }

    /// Starts the next legs from a `vertex`, by two numbers that are uniform in (0, 1).
    #[inline(always)]
    fn leave(&mut self, world: &World, vertex: &Vertex<S>, side: usize, [polar, around]: [Lanes<S>; 2]) -> Rays<S> {
        let (zero, no) = (splat(polar.simd, 0.0), Mask::splat(polar.simd, false));
        if vertex.is_matt {
            // The cosine and f cancel against the density.
            let local = about_x(polar, around);
            (self.throughput, self.pdf, self.from_end) = (vertex.throughput * PI, local.x * FRAC_1_PI, no);
            self.strategies = (vertex.by_last_leg + vertex.by_earlier_legs) * local.x;
            return Rays { origin: vertex.position, direction: vertex.normal.turn(local), on_surface: 0.0, own: None };
        }
        let (direction, is_mirrored) = scatter(world, vertex, 1 - side, polar, around);
        let exit = vertex.exit(world, direction, side, zero + 1.0);
        let scattered = exit.light / exit.pdf.at_least(TINY);
        self.any_folded = is_mirrored.any_true();
        if self.any_folded {
            let cosine = vertex.normal.dot(vertex.back);
            let chance = world.mirror_chance(&vertex.surface, cosine).at_least(TINY);
            self.throughput = is_mirrored.select(self.throughput * vertex.surface.fresnel(cosine) / chance, scattered);
            self.mirror_chances = is_mirrored.select(self.mirror_chances * chance, zero + 1.0);
            self.pdf = is_mirrored.select(self.pdf, exit.pdf);
            self.strategies = is_mirrored.select(self.strategies, exit.strategies);
        } else {
            (self.throughput, self.pdf, self.strategies, self.mirror_chances) =
                (scattered, exit.pdf, exit.strategies, zero + 1.0);
        }
        (self.folded, self.mirrors) = (only(is_mirrored, self.folded), only(is_mirrored, self.mirrors + 1.0));
        self.from_end &= is_mirrored;
        if world.fog.is_some() {
            self.from_air = (self.from_air & is_mirrored) | vertex.in_air;
        }
        Rays { origin: vertex.position, direction, on_surface: 0.0, own: None }
    }
}

/// Directions with the density of [`Vertex::exit`], for a walk that is bound `towards` one side; and the lanes that
/// take a mirror's direction instead.
#[inline(never)]
fn scatter<S: Simd>(
    world: &World,
    vertex: &Vertex<S>,
    towards: usize,
    mut polar: Lanes<S>,
    around: Lanes<S>,
) -> (Vectors<S>, Mask<S>) {
    vectorized!(polar.simd, {
        let Vertex { surface, normal, back, in_air, position, .. } = vertex;
        let (mut direction, mut reflects) = (*back, vertex.throughput.simd_gt(0.0));
        if world.fog.is_some() || world.beacons.chance > 0.0 {
            let is_homing;
            (is_homing, polar) = choose(polar, splat(polar.simd, world.beacons.chance));
            let (mut axis, mut g, mut within) = world.beacons.pick(towards, *position, polar);
            if let Some(fog) = &world.fog {
                let (own_g, within_part) = fog.phase.part(polar);
                axis = Vectors::select(is_homing, axis, -*back);
                (g, within) = (is_homing.select(g, own_g), is_homing.select(within, within_part));
            }
            (direction, reflects) = (Phase::sample(axis, g, within, around), reflects & !*in_air & !is_homing);
        }
        if !surface.is_matt && !reflects.any_true() {
            return (direction, reflects);
        }
        let (reflected, is_mirrored) = world.tree.palette.sample(surface, *normal, *back, polar, around);
        (Vectors::select(reflects, reflected, direction), is_mirrored & reflects)
    })
}
