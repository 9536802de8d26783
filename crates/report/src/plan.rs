//! The street and the traffic of one run. If there is too much, what stays furthest from the links is left out.

use std::collections::BTreeSet;

use glam::DVec2;
use serde_json::{Value, json};

use super::choice::{ALWAYS_SHOWN, Choice};
use super::drives::{self, Path};
use super::links::marked_curves;
use super::reading::Run;
use vvlc_base::Result;
use vvlc_trace::street::{Fixture, Street, spaced};
use vvlc_trace::{Header, Quantity};

/// The actors that are never left out get these curves over time.
const CURVES: [(&str, Quantity); 4] =
    [("speed", Quantity::Speed), ("pitch", Quantity::Pitch), ("roll", Quantity::Roll), ("z", Quantity::Position)];
/// How far, in metres, those and the rest of the traffic may be drawn from where they are.
const TOLERANCE: f32 = 0.001;
const TRAFFIC_TOLERANCE: f32 = 0.1;
/// How many places on the links' paths stand for them when fixtures are ranked.
const LANDMARKS: usize = 256;

pub fn of(run: &Run, street: Option<Street>, choice: &Choice) -> Result<Value> {
    let header = &run.trace.header;
    let combination = street.as_ref().map(|street| street.combination);
    let street = street.unwrap_or_default();
    let (origin, paths) = drives::of(run)?;
    let linked = linked_actors(&street, header, choice, paths.len());
    let ends: Vec<_> = linked.iter().map(|&actor| &paths[actor]).collect();

    let others = (0..paths.len()).filter(|actor| !linked.contains(actor) && !paths[*actor].places.is_empty());
    let mut others: Vec<_> = others.map(|actor| (paths[actor].closest_approach(&ends), actor)).collect();
    others.sort_by(|a, b| a.0.total_cmp(&b.0));
    let ranked: Vec<_> = linked.iter().copied().chain(others.iter().map(|&(_, actor)| actor)).collect();
    let (sure, optional) = ranked.split_at(ranked.len().min(linked.len() + ALWAYS_SHOWN));

    let actor = |index: usize, tolerance: f32| {
        let poses = paths[index].key_poses(tolerance);
        json!({"name": header.actors[index], "index": index, "poses": poses, "outfit": street.actors.get(&index)})
    };
    let mut actors: Vec<_> = sure.iter().map(|&index| actor(index, TOLERANCE)).collect();
    for (key, quantity) in CURVES.into_iter().filter(|&(_, quantity)| header.has(quantity)) {
        actors.iter_mut().zip(curves(run, sure, quantity)?).for_each(|(actor, curve)| actor[key] = curve);
    }
    let traffic = optional.iter().map(|&index| actor(index, TRAFFIC_TOLERANCE));
    actors.extend(within(traffic, choice.budget.traffic / 3 * 4 / choice.runs.len()));

    let fixtures = nearest_first(&street, origin, &ends).into_iter().map(|fixture| json!(fixture));
    let fixtures = within(fixtures, choice.budget.fixtures / choice.runs.len());
    Ok(json!({
        "combination": combination,
        "origin": origin.to_array(),
        "blockage": street.blockage,
        "paths": super::paths::of(run, choice, origin)?,
    "hearing": super::hearing::of(run, &street, choice)?,
    "omitted": {"actors": ranked.len() - actors.len(), "fixtures": street.fixtures.len() - fixtures.len()},
        "actors": actors,
        "fixtures": fixtures,
    }))
}

/// The first of `items`, as far as they fit into so many bytes of JSON.
fn within(items: impl Iterator<Item = Value>, mut bytes: usize) -> Vec<Value> {
    items.take_while(|item| bytes.checked_sub(item.to_string().len()).inspect(|&left| bytes = left).is_some()).collect()
}

/// Those that carry an end of a chosen link or image, or an emitter that has a map of its own.
fn linked_actors(street: &Street, header: &Header, choice: &Choice, actors: usize) -> BTreeSet<usize> {
    let ends = choice.links.iter().map(|&link| header.link_tx_and_rx(link));
    let (mut tx, rx): (BTreeSet<_>, BTreeSet<_>) = ends.unzip();
    tx.extend(&choice.emitters);
    tx.extend(choice.cameras.iter().flat_map(|(_, lamps)| lamps));
    let linked = street.actors.range(..actors).filter(|(_, outfit)| {
        outfit.emitters.iter().any(|device| tx.contains(&device.index))
            || outfit.detectors.iter().any(|device| rx.contains(&device.index))
            || outfit.cameras.iter().any(|device| choice.cameras.iter().any(|(camera, _)| *camera == device.index))
    });
    linked.map(|(&actor, _)| actor).collect()
}

/// Each actor's last value of a `quantity`, which for a position is z. Only speeds are kept if they are 0 throughout.
fn curves(run: &Run, actors: &[usize], quantity: Quantity) -> Result<Vec<Value>> {
    let header = &run.trace.header;
    let width = header.width(quantity) / header.actors.len().max(1);
    let places: Vec<_> = actors.iter().map(|actor| (actor + 1) * width - 1).collect();
    let is_kept = |value: f64| quantity == Quantity::Speed || (value as f32).abs() > 1e-6;
    let (curves, kept) = marked_curves(run, &places, quantity, |value| value as f32, is_kept)?;
    Ok(curves.into_iter().zip(kept).map(|(curve, kept)| if kept.is_null() { kept } else { curve }).collect())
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
