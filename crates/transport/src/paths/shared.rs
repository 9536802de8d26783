//! Samples many links on walks that each end takes once for all of them.

use super::beacons::Beacons;
use super::context::Context;
use super::depth::{Depth, USUAL_BOUNCES};
use super::guides::{Guides, Targets};
use super::sampler::Job;
use crate::Effort;
use crate::tally::Tally;

/// Books each of the `open` links once it is exact enough. Returns those that would take too long.
pub fn sample(context: &mut Context, mut open: Vec<Job>, tally: &mut Tally) -> Vec<Job> {
    let (now, world, mut hard) = (context.now, context.world(None, Beacons::default(), 0), Vec::new());
    let mut numbers: Vec<_> = open.iter().flat_map(|job| job.link.ends()).collect();
    numbers.sort_unstable();
    numbers.dedup();
    let guided = |number| {
        let mut guides = Guides::default();
        guides.add_in_sight(now, number, Targets::Meshes);
        context.end(number, guides)
    };
    let ends: Vec<_> = numbers.into_iter().map(guided).collect();
    while !open.is_empty() && !now.scene.is_stopped() {
        context.sampler.sample(&world, Depth::whole(USUAL_BOUNCES, world.bounces), &ends, &mut open);
        open.retain_mut(|job| {
            let (Some(excess), samples) = (job.excess(tally), job.estimate.samples()) else { return true };
            let Effort { least_samples, most_samples, .. } = job.goal.effort;
            // The noise falls with the root of the samples, and faster while few paths have been found.
            let needed = f64::from(samples) * excess * if samples >= 4 * least_samples { excess } else { 1.0 };
            let is_slow = excess > 1.0 && needed > f64::from(most_samples) / 2.0;
            if samples >= least_samples && (is_slow || job.goal.needs_search(&job.estimate)) {
                hard.push(Job::new(job.link, job.scope, job.goal, tally.dimensions));
                return false;
            }
            if excess <= 1.0 {
                job.estimate.book(job.link.index, now.origins[job.link.emitter], tally);
            }
            excess > 1.0
        });
    }
    hard
}
