//! What one snapshot of a scenario is likely to cost, before any is solved.
//!
//! The factors were read off the benchmarks. They size blocks of work, so a wrong one costs some speed, and changes no
//! result.

use vvlc_scenario::{Accuracy, Motion, Reflector, Scenario};
use vvlc_transport::{Effort, pairs_within};

/// So many links count as in range wherever their ends are, since those may meet later.
const FEW_LINKS: usize = 64;
/// The times at which recorded actors are counted.
const COUNTS: usize = 5;
/// A link in range; and what an end sees of each component, up to the most that it sees.
const LINK_BYTES: usize = 48;
const VIEW_BYTES: usize = 200;
const MOST_SEEN: usize = 100;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// Roughly so many links are in range at once, at most.
    pub links: usize,
    /// The time on one core.
    pub seconds: f64,
    /// The size of the kernels' buffers.
    pub bytes: usize,
}

pub fn effort(accuracy: Accuracy) -> Effort {
    match accuracy {
        Accuracy::Draft => Effort::DRAFT,
        Accuracy::Default => Effort::DEFAULT,
        Accuracy::Fine => Effort::FINE,
    }
}

/// Actors that are not recorded count where they start.
fn most_links(scenario: &Scenario) -> usize {
    let (pairs, time) = (scenario.emitters().count() * scenario.detectors().count(), scenario.time);
    if pairs <= FEW_LINKS || scenario.channel.range.is_infinite() {
        return pairs;
    }
    let is_recorded = scenario.actors.iter().any(|actor| matches!(actor.motion, Motion::Recorded(_)));
    let mut found = Vec::new();
    let count_at = |step: usize| {
        let position = |actor: usize| match &scenario.actors[actor].motion {
            Motion::Planned(plan) => Some(plan.position),
            Motion::Recorded(track) => Some(track.pose(time.at(step * (time.count - 1) / (COUNTS - 1)))?.position),
        };
        let emitters: Vec<_> = scenario.emitters().map(|(actor, _)| position(actor)).collect();
        let detectors = scenario.detectors().map(|(actor, _)| position(actor));
        pairs_within(scenario.channel.range, &emitters, detectors, &mut found);
        found.len()
    };
    (0..if is_recorded { COUNTS } else { 1 }).map(count_at).fold(FEW_LINKS, usize::max)
}

impl Cost {
    pub fn of(scenario: &Scenario) -> Self {
        let links = most_links(scenario);
        let (emitters, detectors) = (scenario.emitters().count(), scenario.detectors().count());
        let points = scenario.maps.iter().map(|map| map.grid.columns * map.grid.rows).sum::<usize>();
        let seen = scenario.components().count().min(MOST_SEEN);
        let (per_link, per_end) = seconds_per_link_and_end(scenario, seen);
        // A point of a map needs no delays, but a view of its own.
        let maps = points as f64 * (emitters as f64 * per_link / 4.0 + per_end);
        let daylight = if scenario.daylight.is_some() { 4e-5 * detectors as f64 } else { 0.0 };
        let cameras = 3e-5 * scenario.cameras().count() as f64;
        Self {
            links,
            seconds: links as f64 * per_link + (emitters + detectors) as f64 * per_end + maps + daylight + cameras,
            bytes: links * LINK_BYTES + (emitters + detectors) * seen * VIEW_BYTES,
        }
    }
}

fn seconds_per_link_and_end(scenario: &Scenario, seen: usize) -> (f64, f64) {
    let rays: usize = scenario.components().filter_map(|(_, scatterers)| Some(scatterers?.placement.count())).sum();
    let per_ray = if scenario.output.rays { 6e-8 } else { 5e-10 };
    let mut per_link = 3e-7 + rays as f64 * per_ray;
    let mut per_end = 0.0;
    let is_surface = |(_, reflector)| match reflector {
        Reflector::Wall(wall) => wall.scatterers.is_none(),
        Reflector::Actor(_, actor) => actor.body.is_some(),
        _ => true,
    };
    let (effort, bounces) = (effort(scenario.channel.accuracy), scenario.channel.bounces as f64);
    // Each further leg of a path is sampled. A mesh leaves the first bounce to samples too, and fog several legs.
    let has_mesh = !scenario.meshes.is_empty() || scenario.actors.iter().any(|actor| actor.model.is_some());
    let mut sampled_legs = if scenario.scattering().is_some() { 4.0 } else { 0.0 };
    if bounces > 0.0 && scenario.reflectors().any(is_surface) {
        sampled_legs += bounces - f64::from(!has_mesh);
        per_link += 6e-7 / f64::from(effort.patch_error).sqrt();
        per_end = 5e-7 * seen as f64;
    }
    per_link += sampled_legs * 2e-8 / effort.gain_noise.powi(2);
    (per_link, per_end)
}
