//! What all runs of one trace must share.

use super::recipe::{Recipe, Variant};
use crate::build::Warnings;
use crate::model::{Grid, Output, Scenario, TimeGrid};
use crate::vary::RandomKey;
use crate::yaml::Trail;
use vvlc_base::{Error, Result};

pub struct TraceAxes {
    time: TimeGrid,
    delay_step: f64,
    bounces: usize,
    output: Output,
    has_receivers: bool,
    has_daylight: bool,
    /// Each connection comes with its detectors.
    connections: Vec<(String, Vec<usize>)>,
    tx: Vec<(usize, String)>,
    rx: Vec<(usize, String)>,
    cameras: Vec<(usize, String)>,
    actors: Vec<String>,
    components: Vec<String>,
    /// Each map comes with whether it has a receiver.
    maps: Vec<(String, Grid, bool)>,
    /// How many rays each component has, if rays are recorded.
    rays: Vec<usize>,
}

impl TraceAxes {
    pub fn of(scenario: &Scenario) -> Self {
        let rays = scenario.components().map(|(_, scatterers)| scatterers.map_or(0, |s| s.placement.count()));
        Self {
            time: scenario.time,
            delay_step: scenario.channel.delay_step,
            bounces: scenario.channel.bounces,
            output: scenario.output,
            has_receivers: scenario.has_receivers(),
            has_daylight: scenario.daylight.is_some(),
            connections: scenario.connections.iter().map(|one| (one.name.clone(), one.detectors.clone())).collect(),
            tx: scenario.emitters().map(|(actor, emitter)| (actor, emitter.name.clone())).collect(),
            rx: scenario.detectors().map(|(actor, detector)| (actor, detector.name.clone())).collect(),
            cameras: scenario.cameras().map(|(actor, camera)| (actor, camera.name.clone())).collect(),
            actors: scenario.actors.iter().map(|actor| actor.name.clone()).collect(),
            components: scenario.components().map(|(name, _)| name.to_owned()).collect(),
            maps: scenario
                .maps
                .iter()
                .map(|map| (map.name.clone(), map.grid, map.detector.receiver.is_some()))
                .collect(),
            rays: rays.filter(|_| scenario.output.rays).collect(),
        }
    }

    fn difference(&self, other: &Self) -> Option<&'static str> {
        let differences = [
            (self.time != other.time, "`time` axis"),
            (self.delay_step != other.delay_step, "`delay` axis, which has one step"),
            (self.bounces != other.bounces, "`bounce` axis; `bounce_gain` already holds each order"),
            (self.output != other.output, "set of datasets"),
            (self.has_receivers != other.has_receivers, "set of datasets, as only some runs have a link budget"),
            (self.has_daylight != other.has_daylight, "set of datasets, as only some runs have daylight"),
            (self.actors != other.actors, "`actor` axis"),
            (self.tx != other.tx, "`tx` axis"),
            (self.rx != other.rx, "`rx` axis"),
            (self.cameras != other.cameras, "`camera` axis"),
            (self.connections != other.connections, "`connection` axis, or the detectors of a connection"),
            (self.components != other.components, "`component` axis"),
            (self.maps != other.maps, "maps, or the points or the datasets of one"),
            (self.rays != other.rays, "`ray` axis, which `output.rays` asks for"),
        ];
        differences.into_iter().find(|&(differs, _)| differs).map(|(_, what)| what)
    }

    /// Refuses a run that does not fit the trace of the first.
    pub fn compare(&self, scenario: &Scenario, recipe: &Recipe, variant: &Variant) -> Result<()> {
        let Some(what) = self.difference(&Self::of(scenario)) else { return Ok(()) };
        // Each swept key is first tried alone, and in the first draw, so as a rule only one has left its first value.
        let swept = recipe.sweeps.iter().rfind(|sweep| sweep.swept.index(variant.combination) > 0);
        let (entry, participle) = match (self.drawn_culprit(recipe, variant), swept) {
            (Some(key), _) => (&key.entry, "drawn"),
            (_, Some(sweep)) => (&sweep.entry, "swept"),
            _ => return Err(Error::input(format!("the runs differ in the trace's {what}"))),
        };
        let remedy = "the runs of a trace share its axes, so make one trace for each value";
        let message = format!("`{}` cannot be {participle}: it would change the trace's {what}\n{remedy}", entry.key);
        Err(entry.written.place.error(&Trail::default(), message))
    }

    /// Gives the random keys their values of the first run again, one by one, until the axes are right.
    fn drawn_culprit<'a>(&self, recipe: &'a Recipe, variant: &Variant) -> Option<&'a RandomKey> {
        let (first, mut variant) = (recipe.variant(0, 0), variant.clone());
        let index = (0..recipe.random.len()).find(|&index| {
            variant.samples[index] = first.samples[index];
            let built = recipe.base(&variant).and_then(|base| recipe.build(&base, &variant, &mut Warnings::default()));
            built.is_ok_and(|(_, scenario)| self.difference(&Self::of(&scenario)).is_none())
        })?;
        Some(&recipe.random[index])
    }
}
