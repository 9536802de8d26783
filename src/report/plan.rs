//! The street and the traffic of one run. If there is too much, what stays furthest from the links is left out.

use std::collections::BTreeSet;

use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use super::choice::Choice;
use super::reading::Run;
use super::series::{Envelope, floats};
use crate::Result;
use crate::trace::Quantity;
use crate::trace::street::{Fixture, Street, spaced};

/// x, y and heading.
pub const POSE_BYTES: usize = 12;
/// How many actors beside those of the links are never left out. They also get a curve of their speed.
pub const ALWAYS_SHOWN: usize = 12;
/// How many places on the links' paths stand for them when fixtures are ranked.
const LANDMARKS: usize = 256;

/// An actor at the first snapshot of each bin, from bin `first` to the last in which it is present.
#[derive(Clone, Default)]
struct Path {
    first: usize,
    /// From the origin, so that f32 is fine enough for UTM coordinates.
    places: Vec<Vec2>,
    headings: Vec<f32>,
}

impl Path {
    fn at(&self, bin: usize) -> Option<Vec2> {
        self.places.get(bin.checked_sub(self.first)?).copied()
    }

    fn closest_approach(&self, others: &[&Self]) -> f32 {
        let distances = (self.first..).zip(&self.places).flat_map(|(bin, place)| {
            others.iter().filter_map(move |other| other.at(bin)).map(|other| other.distance_squared(*place))
        });
        distances.fold(f32::INFINITY, f32::min)
    }

    /// One pose stands for all of an actor that never moves.
    fn poses(&self) -> Value {
        let mut poses: Vec<_> = self.places.iter().zip(&self.headings).map(|(at, &turn)| [at.x, at.y, turn]).collect();
        if poses.iter().all(|pose| *pose == poses[0]) {
            poses.truncate(1);
        }
        floats(poses.into_iter().flatten())
    }
}

pub fn of(run: &Run, street: Option<Street>, choice: &Choice) -> Result<Value> {
    let header = &run.trace.header;
    let combination = street.as_ref().map(|street| street.combination);
    let street = street.unwrap_or_default();
    let (origin, paths) = paths(run)?;
    let linked = linked_actors(&street, &choice.links, header.tx.len(), paths.len());
    let ends: Vec<_> = linked.iter().map(|&actor| &paths[actor]).collect();

    let others = (0..paths.len()).filter(|actor| !linked.contains(actor) && !paths[*actor].places.is_empty());
    let mut others: Vec<_> = others.map(|actor| (paths[actor].closest_approach(&ends), actor)).collect();
    others.sort_by(|a, b| a.0.total_cmp(&b.0));
    let ranked: Vec<_> = linked.iter().copied().chain(others.iter().map(|&(_, actor)| actor)).collect();
    let (sure, optional) = ranked.split_at(ranked.len().min(linked.len() + ALWAYS_SHOWN));

    let actor = |index: usize, speed: Value| {
        let path = &paths[index];
        json!({
            "name": header.actors[index],
            "first": path.first,
            "count": path.places.len(),
            "poses": path.poses(),
            "speed": speed,
            "outfit": street.actors.get(&index),
        })
    };
    let mut actors: Vec<_> = sure.iter().zip(speeds(run, sure)?).map(|(&index, speed)| actor(index, speed)).collect();
    let traffic = optional.iter().map(|&index| actor(index, Value::Null));
    actors.extend(within(traffic, choice.budget.traffic / 3 * 4 / choice.runs.len()));

    let fixtures = nearest_first(&street, origin, &ends).into_iter().map(|fixture| json!(fixture));
    let fixtures = within(fixtures, choice.budget.fixtures / choice.runs.len());
    Ok(json!({
        "combination": combination,
        "origin": origin.to_array(),
        "blockage": street.blockage,
        "omitted": {"actors": ranked.len() - actors.len(), "fixtures": street.fixtures.len() - fixtures.len()},
        "actors": actors,
        "fixtures": fixtures,
    }))
}

/// Those of `items` that fit into so many bytes of JSON, with the earlier ones served first.
fn within(items: impl Iterator<Item = Value>, mut bytes: usize) -> Vec<Value> {
    items.filter(|item| bytes.checked_sub(item.to_string().len()).inspect(|&left| bytes = left).is_some()).collect()
}

/// Those that carry an end of one of the `links`.
fn linked_actors(street: &Street, links: &[usize], emitters: usize, actors: usize) -> BTreeSet<usize> {
    let (tx, rx): (BTreeSet<_>, BTreeSet<_>) = links.iter().map(|link| (link % emitters, link / emitters)).unzip();
    let linked = street.actors.range(..actors).filter(|(_, outfit)| {
        outfit.emitters.iter().any(|device| tx.contains(&device.index))
            || outfit.detectors.iter().any(|device| rx.contains(&device.index))
    });
    linked.map(|(&actor, _)| actor).collect()
}

/// The origin, and every actor's path.
fn paths(run: &Run) -> Result<(DVec2, Vec<Path>)> {
    let (mut origin, mut paths) = (None, vec![Path::default(); run.trace.header.actors.len()]);
    run.every(run.bins.stride, Quantity::Position, |time, positions: &[f64]| {
        let bin = time / run.bins.stride;
        for (path, place) in paths.iter_mut().zip(positions.chunks(3).map(DVec2::from_slice)) {
            if place.is_finite() {
                if path.places.is_empty() {
                    path.first = bin;
                }
                path.places.resize(bin - path.first, Vec2::NAN);
                path.places.push((place - *origin.get_or_insert(place.round())).as_vec2());
            }
        }
    })?;
    run.every(run.bins.stride, Quantity::Heading, |time, headings: &[f64]| {
        for (path, &heading) in paths.iter_mut().zip(headings) {
            path.headings.extend(path.at(time / run.bins.stride).map(|_| heading as f32));
        }
    })?;
    Ok((origin.unwrap_or_default(), paths))
}

fn speeds(run: &Run, actors: &[usize]) -> Result<Vec<Value>> {
    let mut curves = vec![Envelope::new(run.bins); actors.len()];
    run.each(Quantity::Speed, |time, speeds: &[f64]| {
        curves.iter_mut().zip(actors).for_each(|(curve, &actor)| curve.add(time, speeds[actor] as f32));
    })?;
    Ok(curves.iter().map(Envelope::json).collect())
}

/// The fixtures, by how near their bounding boxes come to the `paths`.
fn nearest_first<'a>(street: &'a Street, origin: DVec2, paths: &[&Path]) -> Vec<&'a Fixture> {
    let places: Vec<_> = paths.iter().flat_map(|path| &path.places).filter(|place| place.is_finite()).collect();
    let landmarks: Vec<_> = spaced(places.len(), LANDMARKS).map(|index| origin + places[index].as_dvec2()).collect();
    let distance = |fixture: &Fixture| {
        let corners = fixture.outline.iter().copied().map(DVec2::from);
        let (low, high) = (corners.clone().fold(DVec2::MAX, DVec2::min), corners.fold(DVec2::MIN, DVec2::max));
        landmarks.iter().map(|place| place.max(low).min(high).distance(*place)).fold(f64::INFINITY, f64::min)
    };
    let mut ranked: Vec<_> = street.fixtures.values().map(|fixture| (distance(fixture), fixture)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().map(|(_, fixture)| fixture).collect()
}
