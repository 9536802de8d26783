//! The light that no exact method finds, by bidirectional path tracing on a lattice of samples (Veach, 1997).
//!
//! That is all light which turns twice or more, all that fog scatters, and the first bounce off or past a mesh.
//! Paths over mirrors alone are exact, in `images`. For the rest, each sample `walk`s once from each end of a link,
//! and the two walks are `join`ed in every way, until the `stopping` rule is met.
//!
//! All links of a lamp or a detector share its walks. A link gets walks of its own, which `guides` and `beacons` steer
//! towards its other end, only in fog, for a bright glint, or if the shared ones find too little.

mod beacons;
mod depth;
mod end;
mod estimate;
mod fog;
mod folding;
mod glints;
pub mod guides;
mod images;
mod join;
mod queue;
mod sampler;
mod scope;
mod sights;
mod stopping;
#[cfg(test)]
mod tests;
mod vertex;
mod walk;

use beacons::Beacons;
use depth::Depth;
use end::End;
use fog::Fog;
use glam::DVec3;
use guides::{Guides, Targets};
use images::add_mirror_paths;
use queue::Queue;
use sampler::{Job, Sampler};
use scope::{FirstBounce, Scope};
use sights::Sights;
use stopping::Goal;
use vertex::World;
use vvlc_geometry::{Pane, Tree};
use vvlc_optics::simd::*;
use vvlc_optics::{AUTO_SCATTERINGS, Transform};

use crate::ends::Link;
use crate::lattice::{BLOCK, Lattice};
use crate::tally::Tally;
use crate::{Effort, Finding, Moment, Response};

/// In clear air, paths of more bounces than this carry little light.
const USUAL_BOUNCES: usize = 3;
/// A walk of its own may take this many times the samples of a shared one.
const MORE_SAMPLES: u32 = 4;
/// Below this roughness, only a walk that is steered finds the way from a diffuse bounce over a highlight to an end.
const SHARP: f64 = 0.03;
/// The share of the allowed noise that a bound may take for light which is left out.
const LEFT_OUT: f64 = 0.1;
/// Light of this many times the allowed noise is worth steering for, or following further.
const NOTABLE: f64 = 2.0;
/// The least cosine at which two ends count as aimed at each other, so that fog carries their light along that line.
const AHEAD: f64 = 0.5;
/// The test for missing fog follows this many more scatterings. Where yet more matter, so do these.
const CHECKED_SCATTERINGS: usize = 4;
/// The share by which 1 dB raises a gain.
const ONE_DECIBEL: f64 = 0.258_925;

/// One thread's buffers.
#[derive(Default)]
pub struct Tracer {
    tree: Tree,
    moving_panes: Vec<Pane>,
    queue: Box<Queue>,
}

/// What the links near one origin share.
struct Stage<'a, 'now, S: Simd> {
    now: &'a Moment<'a>,
    sights: &'a Sights<'now>,
    tree: &'a Tree,
    sampler: Sampler<'a, S>,
}

impl Tracer {
    /// Adds the light to `tally`, which holds all other light.
    pub fn trace<S: Simd>(
        &mut self,
        simd: S,
        lattice: &Lattice,
        now: &Moment,
        tally: &mut Tally,
        response: &mut Response,
    ) {
        let Self { tree, moving_panes, queue } = self;
        let (sights, mut jobs) = (&Sights::new(now, moving_panes), Vec::new());
        for (link, ..) in now.ends.links().filter(|_| now.scene.needs_paths) {
            let images = &sights.of(link.emitter).images;
            add_mirror_paths(now, link, images, tally);
            if images.depth < now.scene.settings.bounces {
                response.note(Finding::ManyMirrors(images.depth));
            }
            let goal = goal(now, link, tally);
            let (scope, left_out) = Scope::of(now, link, LEFT_OUT * goal.allowed(0.0));
            tally.doubt(link.index, left_out);
            jobs.extend(scope.map(|scope| Job::new(link, scope, goal, tally.dimensions)));
        }
        while let Some(origin) = jobs.first().map(|job| now.origins[job.link.emitter]) {
            let near = jobs.extract_if(.., |job| now.origins[job.link.emitter] == origin);
            let mut stage = Stage::new(simd, lattice, (now, sights), origin, tree, queue);
            let (own, shared): (Vec<_>, _) = near.partition(|job| stage.needs_own_walks(job));
            let hard = stage.share(shared, tally).into_iter().map(|job| (job, Targets::Everything));
            for (job, targets) in own.into_iter().map(|job| (job, Targets::Objects)).chain(hard) {
                let (job, excess, beyond) = stage.steer(job, targets, now.scene.settings.scatterings, tally);
                job.estimate.book(job.link.index, tally);
                tally.doubt(job.link.index, beyond);
                // The estimate overstates the noise.
                if job.estimate.gain() > 0.0 && excess.max(beyond / job.goal.allowed(job.estimate.gain()) / 2.0) > 2.0 {
                    response.note(Finding::Noisy(job.link.index));
                }
            }
        }
        for (link, ..) in now.ends.links().filter(|_| now.checks_fog) {
            let origin = now.origins[link.emitter];
            if may_miss_fog(now, link, tally)
                && Stage::new(simd, lattice, (now, sights), origin, tree, queue).misses_fog(link, tally)
            {
                return response.note(Finding::Scattering(link.index));
            }
        }
    }
}

fn goal(now: &Moment, link: Link, tally: &Tally) -> Goal {
    Goal {
        effort: now.effort.for_paths(now.scene.is_plain),
        known: tally.dc_gain(link.index),
        floor: now.floors.of(now.scene, link),
        aperture: now.ends.devices[link.detector].lobe.total(),
        watches_spread: !now.scene.is_plain,
    }
}

/// A quick test that clears a link whose gain is well above what fog could add, even with its ends aimed at each other.
fn may_miss_fog(now: &Moment, link: Link, tally: &Tally) -> bool {
    let ends = [link.emitter, link.detector];
    let distance = now.ends.pose(link.emitter).position.distance(now.ends.pose(link.detector).position).max(1e-3);
    let aimed = ends.iter().map(|&end| now.ends.devices[end].lobe.peak()).product::<f64>() / (distance * distance);
    let scattered = aimed * (now.medium.extinction * distance).min(1.0);
    scattered > (ONE_DECIBEL * tally.dc_gain(link.index)).max(now.floors.of(now.scene, link).gain)
}

impl<'a, 'now, S: Simd> Stage<'a, 'now, S> {
    fn new(
        simd: S,
        lattice: &'a Lattice,
        (now, sights): (&'a Moment, &'a Sights<'now>),
        origin: DVec3,
        tree: &'a mut Tree,
        queue: &'a mut Queue,
    ) -> Self {
        tree.update(now.space, origin);
        Self { now, sights, tree, sampler: Sampler { simd, lattice, origin, queue, walks: Vec::new() } }
    }

    fn world(&self, fog: Option<Fog>, beacons: Beacons, scatterings: usize) -> World<'a> {
        let (now, settings) = (self.now, &self.now.scene.settings);
        World {
            tree: self.tree,
            medium: now.medium,
            blockage: now.blockage,
            is_plain: now.scene.is_plain && fog.is_none(),
            bounces: if now.scene.has_surfaces { settings.bounces } else { 0 },
            scatterings: if fog.is_some() { scatterings } else { 0 },
            air: if settings.scatterings > 0 { (settings.components - 1) as f32 } else { 0.0 },
            fog,
            beacons,
        }
    }

    fn end(&self, number: usize, guides: Guides) -> End<'a> {
        End::new(self.now, number, self.sampler.origin, &self.sights.of(number).images, guides)
    }

    fn panes(&self, link: Link) -> [&'a [&'a Pane]; 2] {
        [link.emitter, link.detector].map(|end| &self.sights.of(end).panes[..])
    }

    fn needs_own_walks(&self, Job { link, scope, goal, .. }: &Job) -> bool {
        let panes = self.panes(*link);
        let is_sharp = |pane: &&Pane| !pane.is_mirror() && pane.gloss.roughness < SHARP;
        let glints = || glints::find(self.now, *link, panes, scope.first_bounce != FirstBounce::None, 0.0);
        scope.in_fog
            || (self.now.scene.settings.bounces > 2 && panes.iter().all(|panes| panes.iter().any(is_sharp)))
            || glints().iter().map(|glint| glint.gain).sum::<f64>() > goal.allowed(0.0) * NOTABLE
    }

    /// Samples the `open` links on shared walks, and books each once it is exact enough. Returns those that are hard.
    fn share(&mut self, mut open: Vec<Job>, tally: &mut Tally) -> Vec<Job> {
        let (now, world, mut hard) = (self.now, self.world(None, Beacons::default(), 0), Vec::new());
        let mut numbers: Vec<_> = open.iter().flat_map(|job| [job.link.emitter, job.link.detector]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let guided = |number| {
            let mut guides = Guides::default();
            guides.add_in_sight(now, number, Targets::Meshes);
            self.end(number, guides)
        };
        let ends: Vec<_> = numbers.into_iter().map(guided).collect();
        while !open.is_empty() {
            self.sampler.sample(&world, Depth::whole(USUAL_BOUNCES, world.bounces), &ends, &mut open);
            open.retain(|job| {
                let (Some(excess), samples) = (job.excess(tally), job.estimate.samples()) else { return true };
                let Effort { least_samples, most_samples, .. } = job.goal.effort;
                // The noise falls with the root of the samples, and faster while few paths have been found.
                let is_hard = match job.estimate.gain() > 0.0 {
                    true => samples >= least_samples && f64::from(samples) * excess > f64::from(most_samples) / 2.0,
                    false => samples >= least_samples,
                };
                if excess <= 1.0 {
                    job.estimate.book(job.link.index, tally);
                } else if is_hard {
                    hard.push(Job::new(job.link, job.scope, job.goal, tally.dimensions));
                }
                excess > 1.0 && !is_hard
            });
        }
        hard
    }

    /// Samples one link on walks of its own, with up to so many `scatterings`. Returns it with its noise over what is
    /// allowed, and with an estimate of the gain of longer paths than it has followed.
    fn steer(&mut self, job: Job, targets: Targets, scatterings: usize, tally: &Tally) -> (Job, f64, f64) {
        let (now, link, mut job) = (self.now, job.link, [job]);
        let (numbers, settings) = ([link.emitter, link.detector], &now.scene.settings);
        let ([lamp, detector], [from, to]) =
            (numbers.map(|end| &now.ends.devices[end]), numbers.map(|end| now.ends.pose(end)));
        let fog = settings.phase.filter(|_| job[0].scope.in_fog).map(|phase| {
            let is_ahead = |one: &Transform, other: DVec3| one.inward(other).normalize_or_zero().x > AHEAD;
            let in_sight = is_ahead(from, to.position)
                && is_ahead(to, from.position)
                && !(now.blockage && now.space.blocks(from.position, to.position, [lamp.actor, detector.actor]));
            Fog::new(phase, now.medium.extinction, scatterings, from.position.distance(to.position), in_sight)
        });
        let (haze, in_sight) = (fog.as_ref().and_then(Fog::haze), fog.as_ref().is_none_or(|fog| fog.in_sight));
        let mut guides = <[Guides; 2]>::default();
        for (side, guides) in guides.iter_mut().enumerate() {
            if let Some(width) = haze.filter(|_| in_sight) {
                guides.add_other_end([to, from][side].position - [from, to][side].position, width);
            }
            // Without a line of sight, the fog itself carries most of the light, and needs the samples.
            if now.scene.has_surfaces && in_sight {
                guides.add_in_sight(now, numbers[side], targets);
            }
        }
        let (panes, singles) = (self.panes(link), fog.is_some() || job[0].scope.first_bounce != FirstBounce::None);
        glints::aim(&mut guides, &glints::find(now, link, panes, singles, haze.unwrap_or(0.0)));
        let [at_lamp, at_detector] = guides;
        let ends = [self.end(link.emitter, at_lamp), self.end(link.detector, at_detector)];

        // With fewer than three turns, a highlight is next to an end whose own walk finds the rest of the path.
        let panes = if settings.bounces + scatterings > 2 { panes } else { [&[][..]; 2] };
        let beacons =
            Beacons::new([(lamp, from, panes[0]), (detector, to, panes[1])], fog.as_ref(), self.sampler.origin);
        let mut usual = match job[0].scope.least_scatterings {
            0 => fog.as_ref().map_or(0, |fog| fog.usual_turns).max(USUAL_BOUNCES),
            least => least,
        };
        let world = self.world(fog, beacons, scatterings);
        let (most, Effort { least_samples, most_samples, .. }) =
            (world.bounces + world.scatterings, job[0].goal.effort);
        loop {
            let depth =
                if scatterings == AUTO_SCATTERINGS { Depth::new(usual, most) } else { Depth::whole(usual, most) };
            self.sampler.sample(&world, depth, &ends, &mut job);
            let [Job { scope, goal, ref estimate, .. }] = job;
            let Some(excess) = job[0].excess(tally) else { continue };
            let (samples, gain, last_tier) = (estimate.samples(), estimate.gain(), estimate.gain_of_last_tier());
            // The light of ever more scatterings fades slowly. What is beyond the last tier is at most about as much again.
            if samples >= least_samples && last_tier > NOTABLE * goal.allowed(gain) && 2 * usual + 2 < most {
                (usual, job) = (2 * usual, [Job::new(link, scope, goal, tally.dimensions)]);
                continue;
            }
            // Light may yet get through a small gap, unless shared walks have looked for it already.
            let dark_after = if targets == Targets::Everything { 2 * least_samples } else { 8 * least_samples };
            if excess <= 1.0 || samples >= if gain > 0.0 { MORE_SAMPLES * most_samples } else { dark_after } {
                let [job] = job;
                return (
                    job,
                    excess,
                    if depth.most() < most || scatterings == AUTO_SCATTERINGS { last_tier / 2.0 } else { 0.0 },
                );
            }
        }
    }

    /// Whether more scatterings than the scene allows would raise a link's gain by over 1 dB, and above its floor.
    fn misses_fog(&mut self, link: Link, tally: &Tally) -> bool {
        let least_scatterings = self.now.scene.settings.scatterings + 1;
        let scope = Scope { first_bounce: FirstBounce::None, least_scatterings, in_fog: true };
        let mut goal = goal(self.now, link, tally);
        goal.effort = Effort { gain_noise: 0.02, least_samples: BLOCK, most_samples: 4 * BLOCK, ..goal.effort };
        goal.floor.of_delays = f64::INFINITY;
        let job = Job::new(link, scope, goal, tally.dimensions);
        let gain =
            self.steer(job, Targets::Objects, least_scatterings + CHECKED_SCATTERINGS - 1, tally).0.estimate.gain();
        gain > ONE_DECIBEL * goal.known && gain + goal.known > goal.floor.gain
    }
}
