//! Whether more scatterings than the scene allows would raise a link's gain by over 1 dB, and above its floor.

use super::context::Context;
use super::guides::Targets;
use super::sampler::Job;
use super::scope::{FirstBounce, Scope};
use super::steered;
use super::stopping::Goal;
use crate::ends::Link;
use crate::lattice::BLOCK;
use crate::tally::Tally;
use crate::{Effort, Moment};

/// The share by which 1 dB raises a gain.
const ONE_DECIBEL: f64 = 0.258_925;
/// The test follows this many more scatterings. Where yet more matter, so do these.
const MORE_SCATTERINGS: usize = 4;
/// Its standard error, which is about 0.1 dB.
const NOISE: f64 = 0.02;

/// A quick test that clears a link whose gain is well above what fog could add, even with its ends aimed at each other.
pub fn may_matter(now: &Moment, link: Link, tally: &Tally) -> bool {
    let distance = now.ends.pose(link.emitter).position.distance(now.ends.pose(link.detector).position).max(1e-3);
    let aimed = link.ends().iter().map(|&end| now.ends.devices[end].lobe.peak()).product::<f64>() / distance.powi(2);
    let scattered = aimed * (now.medium.scattering * distance).min(1.0);
    scattered > (ONE_DECIBEL * tally.dc_gain(link.index)).max(now.floors.of(now.scene, link).gain)
}

pub fn matters(context: &mut Context, link: Link, tally: &Tally) -> bool {
    let (allowed, mut goal) = (context.now.scene.settings.scatterings, Goal::of(context.now, link, tally));
    let scope = Scope { first_bounce: FirstBounce::None, least_scatterings: allowed + 1, in_fog: true };
    goal.effort = Effort { gain_noise: NOISE, least_samples: BLOCK, most_samples: 4 * BLOCK, ..goal.effort };
    goal.floor.of_delays = f64::INFINITY;
    let mut job = Job::new(link, scope, goal, tally.dimensions);
    steered::sample(context, &mut job, Targets::Objects, allowed + MORE_SCATTERINGS, tally);
    job.estimate.gain() > (ONE_DECIBEL * goal.known).max(goal.floor.gain - goal.known)
}
