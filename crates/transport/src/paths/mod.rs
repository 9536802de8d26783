//! The light that no exact method finds, by bidirectional path tracing on a lattice of samples (Veach, 1997).
//!
//! That is all light which turns twice or more, all that fog scatters, and the first bounce off or past a mesh.
//! Paths over mirrors alone are exact, in `images`. For the rest, each sample `walk`s once from each end of a link,
//! and the two walks are `join`ed in every way, until the `stopping` rule is met.
//!
//! The links of a lamp or a detector have `shared` walks. A link gets `steered` walks of its own only in fog, for a
//! bright glint, or if the shared ones find too little.

mod beacons;
mod context;
mod depth;
mod end;
mod estimate;
mod fog;
mod folding;
mod glints;
pub mod guides;
mod images;
mod join;
mod learning;
mod missing_fog;
mod queue;
mod sampler;
mod scope;
mod shared;
mod sights;
mod steered;
mod stopping;
#[cfg(test)]
mod tests;
mod vertex;
mod walk;

use context::Context;
use guides::Targets;
use queue::Queue;
use sampler::Job;
use scope::Scope;
use sights::Sights;
use stopping::Goal;
use vvlc_geometry::{Pane, Tree};

use crate::lattice::Lattice;
use crate::tally::Tally;
use crate::{Finding, Moment, Response};

/// The share of the allowed noise that a bound may take for light which is left out.
const LEFT_OUT: f64 = 0.1;

/// One thread's buffers.
#[derive(Default)]
pub struct Tracer {
    tree: Tree,
    moving_panes: Vec<Pane>,
    queue: Box<Queue>,
}

impl Tracer {
    /// Adds the light to `tally`, which holds all other light.
    pub fn trace(&mut self, lattice: &Lattice, now: &Moment, tally: &mut Tally, response: &mut Response) {
        let Self { tree, moving_panes, queue } = self;
        let (sights, settings, mut jobs) = (&Sights::new(now, moving_panes), &now.scene.settings, Vec::new());
        for (link, ..) in now.ends.links().filter(|_| now.scene.needs_paths) {
            let images = &sights.of(link.emitter).images;
            images::add_mirror_paths(now, link, images, tally);
            if images.depth < settings.bounces {
                response.note(Finding::ManyMirrors(images.depth));
            }
            let goal = Goal::of(now, link, tally);
            match Scope::of(now, link, LEFT_OUT * goal.allowed(0.0)) {
                (Some(scope), ceiling) => jobs.push(Job::new(link, scope, Goal { ceiling, ..goal }, tally.dimensions)),
                (None, ceiling) => tally.doubt(link.index, ceiling),
            }
        }
        while let Some(origin) = jobs.first().map(|job| now.origins[job.link.emitter]) {
            let context = &mut Context::new(now, sights, lattice, origin, tree, queue);
            let near = jobs.extract_if(.., |job| now.origins[job.link.emitter] == origin);
            let (own, others): (Vec<_>, _) = near.partition(|job| steered::is_needed(context, job));
            let hard = shared::sample(context, others, tally).into_iter().map(|job| (job, Targets::Everything));
            for (mut job, targets) in own.into_iter().map(|job| (job, Targets::Objects)).chain(hard) {
                let outcome = steered::sample(context, &mut job, targets, settings.scatterings, tally);
                job.estimate.book(job.link.index, origin, tally);
                tally.doubt(job.link.index, outcome.missed);
                if outcome.is_noisy {
                    response.note(Finding::Noisy(job.link.index));
                }
            }
        }
        for (link, ..) in
            now.ends.links().filter(|&(link, ..)| now.checks_fog && missing_fog::may_matter(now, link, tally))
        {
            if missing_fog::matters(
                &mut Context::new(now, sights, lattice, now.origins[link.emitter], tree, queue),
                link,
                tally,
            ) {
                return response.note(Finding::Scattering(link.index));
            }
        }
    }
}
