//! Warns of an actor that is not at the height of the rest. A recording's z is often an altitude above the sea, while
//! the road and the masts of a scenario are near z = 0. The thresholds are judgements of what streets are like.

use std::cell::LazyCell;

use super::*;
use vvlc_geometry::{Bounds, Hierarchy};
use vvlc_import::polygon;

/// Metres of empty height that are suspect: more than a mast, a bridge or a bank between two roads would leave.
const FAR: f64 = 30.0;
/// A road may climb at this grade between two things, for up to so many metres.
const STEEPEST_GRADE: f64 = 0.15;
const LONGEST_CLIMB: f64 = 1000.0;
/// A vehicle that is more metres over the road floats, and one that is more metres in it has its lamps buried.
const FLOATING: f64 = 2.0;
const SUNK: f64 = 0.4;

/// The heights that something spans, and the ground that it covers.
struct Extent {
    actor: Option<usize>,
    z: [f64; 2],
    area: [DVec2; 2],
}

pub fn warn(scenario: &Scenario, root: &Placed<ScenarioKeys>, inputs: Inputs, warnings: &mut Warnings) {
    let places: Vec<Vec<DVec3>> = scenario.actors.iter().map(|actor| places(actor, scenario.time)).collect();
    let roads = LazyCell::new(|| Roads::of(&scenario.planes, &places));
    let off_road = |index: usize| {
        let actor = Some(&scenario.actors[index]).filter(|actor| matches!(actor.motion, Motion::Recorded(_)))?;
        Some((index, places[index].iter().find_map(|&place| roads.missed_by(actor, place))?))
    };
    let doubt = (0..places.len()).find_map(off_road).or_else(|| apart(&places, scenario, root, inputs));
    if let Some((index, cause)) = doubt.or_else(|| under_town(&places, scenario, root, inputs)) {
        let remedy =
            "give everything the same zero of height; a track from a file has `z_offset` and `columns.z: none`";
        warnings.add(&root.actors[index].1.node, format!("{cause}; {remedy}"));
    }
}

/// A few of the actor's positions in the scenario's time.
fn places(actor: &Actor, time: TimeGrid) -> Vec<DVec3> {
    match &actor.motion {
        // The ground gives it its height.
        _ if actor.rides => Vec::new(),
        Motion::Planned(plan) => vec![plan.position],
        Motion::Recorded(track) => {
            let (first, last) = (track.span().start().max(time.start), track.span().end().min(time.end()));
            let times = (0..=4).map(|part| first + (last - first) * f64::from(part) / 4.0).filter(|_| first <= last);
            times.filter_map(|time| Some(track.pose(time)?.position)).collect()
        }
    }
}

/// The planes, and what tells whether one is a road.
struct Roads<'a> {
    planes: &'a [Plane],
    hierarchy: Hierarchy,
    /// The heights of all actors, in rising order.
    heights: Vec<f64>,
}

impl<'a> Roads<'a> {
    fn of(planes: &'a [Plane], places: &[Vec<DVec3>]) -> Self {
        let hierarchy = Hierarchy::of(planes.iter().map(|plane| polygon::flat_bounds(&plane.footprint)));
        let mut heights: Vec<_> = places.iter().flatten().map(|place| place.z).collect();
        heights.sort_unstable_by(f64::total_cmp);
        Self { planes, hierarchy, heights }
    }

    /// A plane overhead may be a ceiling, unless it is where roads usually are, or too high, or something stands on it.
    fn is_road(&self, plane: &Plane, place: DVec3) -> bool {
        let lowest_on_it = self.heights.get(self.heights.partition_point(|z| z - plane.z <= -SUNK));
        plane.z <= place.z.max(0.0) + SUNK
            || plane.z > place.z + FAR
            || lowest_on_it.is_some_and(|z| z - plane.z < SUNK)
    }

    /// Describes a recorded actor that is over or under planes, but on none of them.
    fn missed_by(&self, actor: &Actor, place: DVec3) -> Option<String> {
        // Without a body it may be a lamp or a sensor that is carried at some height.
        let highest = if actor.body.is_some() { FLOATING } else { FAR };
        let is_on = |plane: &&Plane| (-SUNK..=highest).contains(&(place.z - plane.z));
        let mut near = Vec::new();
        self.hierarchy.search(&polygon::flat_bounds(&[place.truncate()]), |index| near.push(index));
        near.sort_unstable();
        let roads = near.iter().map(|&index| &self.planes[index]).filter(|plane| self.is_road(plane, place));
        // An outline may have thousands of corners, and is looked at only if the heights leave a doubt.
        let covers = |plane: &&Plane| polygon::contains(&plane.footprint, place.truncate());
        let missed = roads.clone().filter(|plane| !is_on(plane)).filter(covers);
        let nearest = missed.min_by(|a, b| (a.z - place.z).abs().total_cmp(&(b.z - place.z).abs()))?;
        let is_on_one = roads.filter(is_on).any(|plane| covers(&plane));
        (!is_on_one).then(|| format!("{} the plane `{}`", describe(place.z, place.z - nearest.z), nearest.name))
    }
}

fn union([low, high]: [f64; 2], other: [f64; 2]) -> [f64; 2] {
    [low.min(other[0]), high.max(other[1])]
}

fn describe(z: f64, rise: f64) -> String {
    let [z, gap] = [z, rise.abs()].map(|metres| show((metres * 10.0).round() / 10.0));
    format!("at a height of z = {z} m, the actor is {gap} m {}", if rise > 0.0 { "above" } else { "below" })
}

/// Polygons that come without traffic stand on their own z, which is often an altitude. Names an actor under all of them.
fn under_town(
    places: &[Vec<DVec3>],
    scenario: &Scenario,
    root: &Placed<ScenarioKeys>,
    inputs: Inputs,
) -> Option<(usize, String)> {
    inputs.scenes.iter().find(|(name, parameters)| name == "sumo" && parameters.traffic.get().is_none())?;
    let sites = scenario.buildings.iter().zip(&root.buildings).map(|(one, (_, keys))| keys.ground_z.unwrap_or(one.z));
    let lowest = sites.reduce(f64::min)?;
    let index = places.iter().position(|own| !own.is_empty() && own.iter().all(|place| place.z < lowest - SUNK))?;
    Some((index, format!("{} all buildings", describe(places[index][0].z, places[index][0].z - lowest))))
}

/// Looks for a band of height that holds nothing, and names an actor on the side of it where there is less.
fn apart(
    places: &[Vec<DVec3>],
    scenario: &Scenario,
    root: &Placed<ScenarioKeys>,
    inputs: Inputs,
) -> Option<(usize, String)> {
    let of_actor = |(index, places): (usize, &Vec<DVec3>)| {
        let actor = &scenario.actors[index];
        let mounts = actor.emitters.iter().map(|one| one.mount).chain(actor.detectors.iter().map(|one| one.mount));
        let (below, above) =
            mounts.fold((0.0_f64, 0.0_f64), |(low, high), mount| (low.min(mount.offset.z), high.max(mount.offset.z)));
        let heights = || places.iter().map(|place| place.z);
        let z = [heights().reduce(f64::min)? + below, heights().reduce(f64::max)? + above];
        Some(Extent { actor: Some(index), z, area: polygon::bounds(places.iter().map(|place| place.truncate())) })
    };
    let fixed = |z: f64, height: f64, corners: &[DVec2]| Extent {
        actor: None,
        z: [z, z + height],
        area: polygon::bounds(corners.iter().copied()),
    };
    let mut all: Vec<Extent> = places.iter().enumerate().filter_map(of_actor).collect();
    // What comes from one file has one zero, however steep its town is. So each track spans the heights of its whole file.
    let source = |extent: &Extent| Some(root.actors[extent.actor?].1.track.as_ref()?.source_of_heights(inputs));
    let (sources, mut spans): (Vec<_>, HashMap<_, [f64; 2]>) = (all.iter().map(source).collect(), HashMap::new());
    for (extent, source) in all.iter().zip(&sources).filter(|(_, source)| source.is_some()) {
        spans.entry(source).and_modify(|span| *span = union(*span, extent.z)).or_insert(extent.z);
    }
    all.iter_mut().zip(&sources).for_each(|(extent, source)| extent.z = spans.get(source).copied().unwrap_or(extent.z));
    // The buildings share one zero too, unless they have taken their heights from the traffic.
    let has_traffic = inputs.traffic().next().is_some();
    let town =
        scenario.buildings.iter().zip(&root.buildings).filter(|(_, (_, keys))| !has_traffic || keys.ground_z.is_none());
    let [low, high] = town.clone().map(|(one, _)| [one.z, one.z + one.height]).reduce(union).unwrap_or_default();
    all.extend(town.map(|(building, _)| fixed(low, high - low, &building.footprint)));
    all.extend(scenario.walls.iter().map(|wall| fixed(wall.z, wall.height, &[wall.from, wall.to])));
    all.extend(scenario.planes.iter().map(|plane| fixed(plane.z, 0.0, &plane.footprint)));
    all.extend(scenario.meshes.iter().map(|mesh| {
        let Bounds { low, high } = mesh.model.bounds();
        fixed(low.z, high.z - low.z, &[low.truncate(), high.truncate()])
    }));
    all.sort_by(|a, b| a.z[0].total_cmp(&b.z[0]));

    let mut top = f64::NEG_INFINITY;
    (1..all.len()).find_map(|split| {
        top = top.max(all[split - 1].z[1]);
        let (gap, (lower, upper)) = (Some(all[split].z[0] - top).filter(|&gap| gap > FAR)?, all.split_at(split));
        let area = |side: &[Extent]| polygon::bounds(side.iter().flat_map(|extent| extent.area));
        // Two cars that are far apart may be on one hill.
        if gap <= FAR + STEEPEST_GRADE * polygon::gap(area(lower), area(upper)).min(LONGEST_CLIMB) {
            return None;
        }
        let mut sides = [(upper, gap), (lower, -gap)];
        // Between equals, the one further from z = 0 is the odd one.
        let weight = |side: &[Extent]| (side.len(), side[0].z[0].abs() < gap / 2.0);
        if weight(lower) < weight(upper) {
            sides.reverse();
        }
        sides.into_iter().find_map(|(side, rise)| {
            let index = side.iter().find_map(|extent| extent.actor)?;
            let company = if side.len() > 1 { " that is not at its height" } else { "" };
            Some((index, format!("{} everything else{company}", describe(places[index][0].z, rise))))
        })
    })
}
