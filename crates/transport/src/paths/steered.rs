//! Samples one link on walks of its own, which guides and beacons steer to where its light is.

use vvlc_geometry::Pane;
use vvlc_optics::AUTO_SCATTERINGS;

use super::beacons::Beacons;
use super::context::Context;
use super::depth::{Depth, USUAL_BOUNCES};
use super::fog::Fog;
use super::guides::{Guides, Targets};
use super::sampler::Job;
use super::scope::FirstBounce;
use super::{glints, learning};
use crate::ends::Link;
use crate::tally::Tally;
use crate::{Effort, Moment};

/// A link of its own may take this many times the samples of one on shared walks.
const MORE_SAMPLES: u32 = 4;
/// Below this roughness, only a steered walk finds the way from a diffuse bounce over a highlight to an end.
const SHARP: f64 = 0.03;
/// Light of this many times the allowed noise is worth steering for, following further, or a warning.
const NOTABLE: f64 = 2.0;
/// The least cosine at which two ends count as aimed at each other, so that fog carries their light along that line.
const AHEAD: f64 = 0.5;
/// Guides are learnt at most so often, each time from at least so many effective paths, and only if the link would
/// need so many times the samples that it has had. These are tuned on towns without a floor.
const MOST_LESSONS: u32 = 3;
const LEAST_PATHS: f64 = 10.0;
const LONG_WAY: f64 = 12.0;

/// How the sampling of a link has ended.
#[derive(Default)]
pub struct Outcome {
    pub is_noisy: bool,
    /// An estimate of the gain of the paths that were not followed, or not found.
    pub missed: f64,
}

/// Whether shared walks could miss much of a link's light, and never show that in their noise.
pub fn is_needed(context: &Context, &Job { link, scope, goal, .. }: &Job) -> bool {
    let (now, panes) = (context.now, context.panes(link));
    let is_sharp = |pane: &&Pane| !pane.is_mirror() && pane.gloss.roughness < SHARP;
    let glints = || glints::find(now, link, panes, scope.first_bounce != FirstBounce::None, 0.0);
    scope.in_fog
        || (now.scene.settings.bounces > 2 && panes.iter().all(|panes| panes.iter().any(is_sharp)))
        || glints().iter().map(|glint| glint.gain).sum::<f64>() > NOTABLE * goal.allowed(0.0)
}

fn fog(now: &Moment, link: Link, scatterings: usize) -> Option<Fog> {
    let ([from, to], actors) =
        (link.ends().map(|end| now.ends.pose(end)), link.ends().map(|end| now.ends.devices[end].actor));
    let in_sight =
        [(from, to), (to, from)].iter().all(|(one, other)| one.inward(other.position).normalize_or_zero().x > AHEAD)
            && !(now.blockage && now.space.blocks(from.position, to.position, actors));
    Some(Fog::new(
        now.scene.settings.phase?,
        now.medium.scattering,
        scatterings,
        from.position.distance(to.position),
        in_sight,
    ))
}

fn guides(context: &Context, &Job { link, scope, .. }: &Job, targets: Targets, fog: Option<&Fog>) -> [Guides; 2] {
    let (now, haze, in_sight) = (context.now, fog.and_then(Fog::haze), fog.is_none_or(|fog| fog.in_sight));
    let (mut both, positions) = (<[Guides; 2]>::default(), link.ends().map(|end| now.ends.pose(end).position));
    // Without a line of sight, the fog itself carries most of the light, and needs the samples.
    for (side, guides) in both.iter_mut().enumerate().filter(|_| in_sight) {
        haze.inspect(|&width| guides.add_other_end(positions[1 - side] - positions[side], width));
        if now.scene.has_surfaces {
            guides.add_in_sight(now, link.ends()[side], targets);
        }
    }
    let singles = scope.in_fog || scope.first_bounce != FirstBounce::None;
    glints::aim(&mut both, &glints::find(now, link, context.panes(link), singles, haze.unwrap_or(0.0)));
    both
}

/// Samples a `job`, with up to so many `scatterings`, until it is exact enough or has had the most samples allowed.
pub fn sample(context: &mut Context, job: &mut Job, targets: Targets, scatterings: usize, tally: &Tally) -> Outcome {
    let (now, Job { link, scope, goal, .. }) = (context.now, &*job);
    let (link, scope, goal, Effort { least_samples, most_samples, .. }) = (*link, *scope, *goal, goal.effort);
    let fog = scope.in_fog.then(|| fog(now, link, scatterings)).flatten();
    let first_guides = guides(context, job, targets, fog.as_ref());
    let mut ends = [0, 1].map(|side| context.end(link.ends()[side], first_guides[side].clone()));
    // With fewer than three turns, a highlight is next to an end whose own walk finds the rest of the path.
    let panes = if now.scene.settings.bounces + scatterings > 2 { context.panes(link) } else { [&[][..]; 2] };
    let homes = [0, 1].map(|side| (ends[side].device, now.ends.pose(ends[side].number), panes[side]));
    let beacons = Beacons::new(homes, fog.as_ref(), context.origin);
    let mut usual = match scope.least_scatterings {
        0 => fog.as_ref().map_or(0, |fog| fog.usual_turns).max(USUAL_BOUNCES),
        least => least,
    };
    let (world, is_auto, mut lessons) = (context.world(fog, beacons, scatterings), scatterings == AUTO_SCATTERINGS, 0);
    let most = world.bounces + world.scatterings;
    // Light may yet get through a small gap, unless shared walks have looked for it already.
    let dark_after = least_samples * if targets == Targets::Everything { most.min(2) as u32 } else { 8 };
    job.estimate.keeps_paths = targets == Targets::Everything;
    while !now.scene.is_stopped() {
        let depth = if is_auto { Depth::new(usual, most) } else { Depth::whole(usual, most) };
        context.sampler.sample(&world, depth, &ends, std::slice::from_mut(job));
        let (Some(excess), estimate) = (job.excess(tally), &mut job.estimate) else { continue };
        let (samples, gain, last_tier) = (estimate.samples(), estimate.gain(), estimate.gain_of_last_tier());
        let is_far = lessons < MOST_LESSONS && samples >= least_samples && excess * excess > LONG_WAY;
        if samples >= least_samples && last_tier > NOTABLE * goal.allowed(gain) && 4 * usual + 2 < most {
            // A last tier must remain after this, since it tells how much light is beyond it.
            usual *= 2;
        } else if excess <= 1.0 || samples >= if gain > 0.0 { MORE_SAMPLES * most_samples } else { dark_after } {
            // The light of ever more scatterings fades slowly, so about half the last tier's is beyond it.
            let beyond = if is_auto { last_tier / 2.0 } else { 0.0 };
            let is_noisy = gain > 0.0 && excess.max(beyond / goal.allowed(gain)) > NOTABLE;
            // A search that has found next to nothing may still have missed a path.
            let unfound = if goal.needs_search(estimate) { goal.allowed(gain) } else { 0.0 };
            return Outcome { is_noisy, missed: beyond + unfound };
        } else if is_far
            && samples >= 4 * least_samples
            && estimate.effective_paths() >= LEAST_PATHS
            && !estimate.paths.is_empty()
        {
            for (side, end) in ends.iter_mut().enumerate() {
                end.guides = first_guides[side].with_learnt(learning::clusters(&estimate.paths, side, end));
            }
            lessons += 1;
        } else {
            estimate.keeps_paths = is_far;
            continue;
        }
        // The samples so far are far noisier than those to come, so they are dropped.
        *job = Job::new(link, scope, goal, tally.dimensions);
    }
    Outcome::default()
}
