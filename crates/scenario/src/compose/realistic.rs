//! `defaults: realistic`. It gives a key only where no scene, file or override has spoken of it, not even by a null.
//!
//! It works in three steps. [`supply`] adds the names that a user may want to remove. `ready_made` gives the paint and
//! the stop lamp. [`complete`] adds what depends on the drives and the connections, and so needs a first build.

use super::merge::{open, slot};
use super::ready_made;
use crate::build::Warnings;

use crate::model::{Motion, Scenario};
use crate::schema::show;

use crate::yaml::{Node, Trail, Value};

/// The road is level, so drives that climb by more metres than this float above it.
const LEVEL: f64 = 0.3;

/// The key, if it asks for the realistic defaults. What they supply stands at its place.
fn key(root: &Node) -> Option<&Node> {
    root.get("defaults").filter(|_| ready_made::wants_realism(root))
}

/// The entry `key` of a map, unless it was removed.
fn entry<'a>(node: &'a mut Node, key: &str) -> Option<&'a mut Node> {
    node.as_map_mut()?.get_mut(key).filter(|node| !node.is_null())
}

fn entries<'a>(node: &'a mut Node, key: &str) -> impl Iterator<Item = &'a mut Node> + use<'a> {
    entry(node, key)
        .and_then(Node::as_map_mut)
        .into_iter()
        .flat_map(|map| map.values_mut())
        .filter(|one| !one.is_null())
}

fn fill(node: &mut Node, key: &str, value: &Node) {
    if let Some(map) = node.as_map_mut() {
        map.entry(key.into()).or_insert_with(|| value.clone());
    }
}

/// Adds number plates and a road to what the scenes have `supplied`. The `draft` is the whole scenario without them.
pub fn supply(draft: &Node, supplied: &mut Node) {
    let Some(at) = key(draft) else { return };
    let has_ground = draft.entries_of("meshes").any(|(_, mesh)| mesh.get("ground").is_some_and(Node::flag));
    if !has_ground && draft.entries_of("planes").all(|(name, _)| &**name == "road") {
        open(slot(open(slot(open(supplied), &"planes".into(), at)), &"road".into(), at));
    }
    let mut plates = at.empty_map();
    ["front_plate", "rear_plate"].iter().for_each(|name| fill(&mut plates, name, &at.empty_map()));
    let actors = open(slot(open(supplied), &"actors".into(), draft.get("actors").unwrap_or(at)));
    // All get their places, so that their order stays.
    for (name, actor) in draft.entries_of("actors").filter(|(_, actor)| actor.as_map().is_some()) {
        let own = slot(actors, name, actor);
        open(own);
        if ready_made::is_vehicle(actor) {
            fill(own, "panels", &plates);
        }
    }
}

/// The road, if its extent is left to the drives.
pub fn open_road(root: &Node) -> Option<&Node> {
    let road = key(root).and(root.get("planes"))?.get("road").filter(|road| road.as_map().is_some())?;
    (road.get("footprint").is_none() && road.get("from").and(road.get("to")).is_none()).then_some(road)
}

/// Takes such a road out for the first build.
pub fn postpone_road(root: &mut Node) {
    if open_road(root).is_some() {
        open(&mut open(root)["planes"]).shift_remove("road");
    }
}

/// Gives the `expanded` tree whole. `first` was built from it, and `merged` still has the road.
pub fn complete(
    (merged, expanded): (&Node, &Node),
    first: &Scenario,
    has_foggy_runs: bool,
    warnings: &mut Warnings,
) -> Node {
    let (mut root, at) = (expanded.clone(), &merged["defaults"]);
    let word = |text: &str| at.with(Value::plain(text));
    let receiver = |sensor: &mut Node| {
        if sensor.get("responsivity_file").is_none() {
            fill(sensor, "responsivity", &word("silicon"));
        }
        fill(sensor, "bandwidth", &word("1 MHz"));
        if first.daylight.is_none() {
            fill(sensor, "ambient", &word("20 lx"));
        }
    };
    for (node, actor) in entries(&mut root, "actors").zip(&first.actors) {
        // SUMO's pitch is only the slope of the road.
        let has_pitch = matches!(&actor.motion, Motion::Recorded(track) if track.has_pitch());
        if ready_made::is_vehicle(node) && (!has_pitch || ready_made::is_implied(node)) {
            let mut suspension = at.empty_map();
            fill(&mut suspension, "preset", &word("typical"));
            fill(node, "suspension", &suspension);
        }
        for lamp in
            entries(node, "emitters").filter(|lamp| lamp.get("pattern").is_some_and(|it| it.get("builtin").is_some()))
        {
            fill(lamp, "power", &word("typical"));
            fill(lamp, "bandwidth", &word("2 MHz"));
        }
        for detector in actor.detectors.iter().filter(|detector| detector.receiver.is_some()) {
            entry(node, "detectors").and_then(|all| entry(all, &detector.name)).map(receiver);
        }
    }
    let maps = entries(&mut root, "maps").zip(&first.maps).filter(|(_, map)| map.detector.receiver.is_some());
    let has_noise = maps.map(|(map, _)| receiver(map)).count() > 0 || first.has_receivers();
    entries(&mut root, "connections").for_each(|connection| fill(connection, "modulation", &word("ook")));

    let channel = slot(open(&mut root), &"channel".into(), at);
    open(channel);
    // If only some runs have fog, the others need its component all the same.
    if first.phase.is_some() || has_foggy_runs {
        fill(channel, "scatterings", &word("auto"));
    }
    if has_noise {
        fill(channel, "floor", &word("noise"));
    }

    if let Some(road) = open_road(merged) {
        open(&mut open(&mut root)["planes"]).insert("road".into(), under_drives(road, at, first, warnings));
    }
    root
}

fn under_drives(road: &Node, at: &Node, first: &Scenario, warnings: &mut Warnings) -> Node {
    let (mut road, [low, high]) = (road.clone(), first.street());
    let number = |value: f64| at.with(Value::plain(&show(value)));
    if high.z - low.z > LEVEL && road.get("z").is_none() {
        warnings.add(
            &Node { trail: Trail::of(["defaults"]), ..at.clone() },
            format!(
                "the road that it adds is level, but the drives climb {:.1} m above it, so its reflections are wrong and \
                 no hill hides anything; give a mesh with `ground: true`, or `planes: null` for no road",
                high.z - low.z
            ),
        );
    }
    for (key, corner) in [("from", low), ("to", high)] {
        fill(&mut road, key, &at.with(Value::list(vec![number(corner.x), number(corner.y)])));
    }
    fill(&mut road, "z", &number(low.z));
    fill(&mut road, "material", &at.with(Value::plain("asphalt")));
    road
}
