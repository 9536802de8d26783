//! Warnings of bodies that drive into a wall, a building or each other.

mod fixtures;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use vvlc_geometry::{Bounds, Cuboid, Hierarchy};
use vvlc_motion::{State, seconds};
use vvlc_optics::Transform;
use vvlc_scenario::Scenario;

use self::fixtures::{Fixtures, TOUCH};
use super::drive::{Mover, Movers};
use super::ground::{Ground, Rider};
use super::{Actor, Attitude, Body, Clock, OffRoad};

/// Seconds between looks, whatever the time step: a coarse one must not let a car jump through a wall.
pub const INTERVAL: f64 = 0.01;
const MOST_LOOKS_A_STEP: f64 = 10_000.0;
/// How many looks share one search for neighbours. A car in town drives about its own length in these.
const BATCH: usize = 24;

/// Where a body was at each look of a batch, up to the last at which it was present.
type Sweep = Vec<Option<Cuboid>>;

/// An actor's body has run into something.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collision {
    /// Seconds, to within 10 ms.
    pub time: f64,
    /// The actor's name.
    pub actor: String,
    /// The name of the actor, the wall or the building that it has met.
    pub other: String,
}

#[derive(Resource, Clone)]
pub struct Watch {
    scenario: Arc<Scenario>,
    fixtures: Arc<Fixtures>,
    /// The times of the looks that are not yet judged.
    times: Vec<f64>,
    /// Each actor has one.
    sweeps: Vec<Sweep>,
    /// The hierarchy of the sweeps is kept only for its memory.
    hierarchy: Hierarchy,
    last_look: Option<f64>,
    /// An actor, and another or (counting on from the actors) a fixture.
    reported: HashSet<(usize, usize)>,
    found: Vec<Collision>,
    warnings: Vec<String>,
}

impl Watch {
    pub fn new(scenario: &Arc<Scenario>) -> Self {
        Self {
            scenario: Arc::clone(scenario),
            fixtures: Arc::new(Fixtures::of(scenario)),
            times: Vec::new(),
            sweeps: vec![Sweep::new(); scenario.actors.len()],
            hierarchy: Hierarchy::default(),
            last_look: None,
            reported: HashSet::new(),
            found: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        self.judge();
        std::mem::take(&mut self.warnings)
    }

    pub fn collisions(&mut self) -> Vec<Collision> {
        self.judge();
        self.found.clone()
    }

    /// Finds what met in the looks so far. Only bodies whose ways come near each other are compared look by look.
    fn judge(&mut self) {
        let Self { scenario, fixtures, times, sweeps, hierarchy, reported, found, warnings, .. } = self;
        let way = |(actor, sweep): (usize, &Sweep)| {
            Some((actor, sweep.iter().flatten().map(Cuboid::bounds).reduce(Bounds::union)?))
        };
        let ways: Vec<_> = sweeps.iter().enumerate().filter_map(way).collect();
        hierarchy.rebuild(ways.iter().map(|&(_, way)| way));
        let mut hits = Vec::new();
        for (actor, way) in &ways {
            let (sweep, is_new) = (&sweeps[*actor], |other| !reported.contains(&(*actor, other)));
            hierarchy.search(way, |near| {
                let other = ways[near].0;
                if other > *actor && is_new(other) {
                    let meet = |(a, b): (&Option<Cuboid>, &Option<Cuboid>)| {
                        a.as_ref().zip(b.as_ref()).is_some_and(|(a, b)| a.penetrates(b, TOUCH))
                    };
                    hits.extend(sweep.iter().zip(&sweeps[other]).position(meet).map(|look| (look, *actor, other)));
                }
            });
            fixtures.near(way, |index, fixture| {
                let other = sweeps.len() + index;
                if is_new(other) {
                    hits.extend(fixture.first_hit(sweep, way).map(|look| (look, *actor, other)));
                }
            });
        }
        hits.sort_unstable();
        for (look, actor, other) in hits {
            reported.insert((actor, other));
            let (name, time) = (&scenario.actors[actor].name, times[look]);
            let (kind, other) = match other.checked_sub(sweeps.len()) {
                Some(fixture) => fixtures::label(scenario, fixture),
                None => ("", &scenario.actors[other].name),
            };
            warnings.push(format!("at t = {}, `{name}` collides with {kind}`{other}`", seconds(time)));
            found.push(Collision { time, actor: name.clone(), other: other.clone() });
        }
        times.clear();
        sweeps.iter_mut().for_each(Vec::clear);
    }
}

type Bodies = (&'static Actor, &'static Body, &'static Attitude, Movers, Option<&'static Rider>);

pub fn watch_collisions(
    clock: Res<Clock>,
    mut watch: ResMut<Watch>,
    ground: Option<Res<Ground>>,
    bodies: Query<Bodies, Without<OffRoad>>,
) {
    let now = clock.time();
    let since = watch.last_look.map_or(0.0, |last| now - last);
    if since < INTERVAL * 0.999 && watch.last_look.is_some() && now < watch.scenario.time.end() {
        return;
    }
    let looks = (since / INTERVAL - 1e-3).ceil().clamp(1.0, MOST_LOOKS_A_STEP);
    let (watch, mut left) = (&mut *watch, looks as usize);
    while left > 0 {
        let (first, count) = (watch.times.len(), left.min(BATCH - watch.times.len()));
        let backs = (left - count..left).rev();
        watch.times.extend(backs.clone().map(|back| now - since * back as f64 / looks));
        // One actor's looks are taken together, while its drive is in the processor's cache.
        for (actor, body, attitude, movers, rider) in &bodies {
            let Some(mover) = Mover::of(movers) else { continue };
            for (look, _) in (first..).zip(backs.clone()).filter(|&(_, back)| back == 0 || mover.is_continuous()) {
                let Some(driven) = mover.on_road(watch.times[look]) else { continue };
                let state = ground.as_ref().zip(rider).map_or(driven, |(ground, rider)| ground.carry(rider, driven));
                let (state, (dive, lean)) = (mover.tilted(state), attitude.sprung);
                let pose = State { pitch: state.pitch + dive, roll: state.roll + lean, ..state }.world_from_actor();
                let sweep = &mut watch.sweeps[actor.index];
                sweep.resize(look, None);
                sweep.push(Some(Cuboid::standing(&Transform { position: pose.outward(body.base), ..pose }, body.size)));
            }
        }
        left -= count;
        if watch.times.len() == BATCH {
            watch.judge();
        }
    }
    watch.last_look = Some(now);
}
