//! Builds a planned drive, the paths that it may follow, and a suspension.

use vvlc_motion::{
    ChangeLength, LaneChange, Path, Plan, Remark, Route, SpeedChange, Start, Suspension, Turn, TurnLength,
};

use super::*;

/// With a lower damping ratio, a vibration takes too long to become steady.
const LEAST_DAMPING: f64 = 0.01;
/// This bounds the work of solving a suspension.
const MOST_CELLS: f64 = 1e9;

/// The scenario's `paths`, by name.
pub type Paths = indexmap::IndexMap<String, Arc<Path>>;

pub fn plan(keys: &Placed<ActorKeys>, paths: &Paths, end: f64, warnings: &mut Warnings) -> Result<Plan> {
    let route = keys.path.as_ref().map(|keys| route(keys, paths)).transpose()?;
    let on_path = route.as_ref().map(|route| route.path.at(route.start, route.offset));
    let plan = Plan {
        position: on_path.map_or(keys.position, |start| start.position),
        heading: on_path.map_or(keys.heading.to_radians(), |start| start.heading),
        speed: keys.speed,
        speed_changes: keys.speed_changes.iter().map(speed_change).collect::<Result<_>>()?,
        turns: keys.turns.iter().map(turn).collect(),
        lane_changes: keys.lane_changes.iter().map(lane_change).collect::<Result<_>>()?,
        route,
    };
    let top_speed = plan.speed_changes.iter().map(|change| change.to).fold(plan.speed, f64::max);
    if top_speed * end > MAX_TRAVEL {
        let (end, cause) = (show(end), "its position holds at t = 0, whatever `time.start` is");
        return Err(
            keys.error(format!("by t = {end} s it could drive further than the limit of {MAX_TRAVEL:e} m\n{cause}"))
        );
    }
    // A remark names its list by the list's key.
    let entry = |remark: &Remark| {
        keys.node.get(remark.list).map_or(&keys.node, |list| list.items().get(remark.index).unwrap_or(list))
    };
    for remark in plan.check(end).map_err(|remark| entry(&remark).error(&remark.message))? {
        warnings.add(entry(&remark), &remark.message);
    }
    Ok(plan)
}

fn start(at: Option<f64>, at_distance: Option<f64>) -> Start {
    at.map(Start::At).or(at_distance.map(Start::AtDistance)).unwrap_or(Start::Next)
}

/// `at_no_rate` says what a rate of 0 would mean.
fn change_length(
    rate: Option<&Placed<f64>>,
    over: Option<f64>,
    distance: f64,
    at_no_rate: &str,
) -> Result<ChangeLength> {
    match (rate, over) {
        (Some(rate), _) if rate.abs() < 1e-9 => Err(rate.error(format!("at a rate of 0 {at_no_rate}"))),
        (Some(rate), _) => Ok(ChangeLength::Rate(rate.abs())),
        (_, Some(over)) => Ok(ChangeLength::Over(over)),
        _ => Ok(ChangeLength::Distance(distance)),
    }
}

fn speed_change(keys: &SpeedChangeKeys) -> Result<SpeedChange> {
    let remedy = "the speed would never change\ngive the mean acceleration in m/s^2, such as 3";
    let length = change_length(keys.rate.as_ref(), keys.over, keys.distance, remedy)?;
    Ok(SpeedChange { start: start(keys.at, keys.at_distance), to: keys.to, length, shape: keys.shape })
}

fn turn(keys: &TurnKeys) -> Turn {
    let length = keys.radius.map_or(TurnLength::Over(keys.over), TurnLength::Radius);
    Turn { start: start(keys.at, keys.at_distance), by: keys.by.to_radians(), length }
}

fn lane_change(keys: &LaneChangeKeys) -> Result<LaneChange> {
    let remedy = "the actor would never get there\ngive the mean speed sideways in m/s, such as 1";
    let length = change_length(keys.rate.as_ref(), keys.over, keys.distance, remedy)?;
    Ok(LaneChange { start: start(keys.at, keys.at_distance), by: keys.by, length, shape: keys.shape })
}

pub fn path(points: &Placed<Vec<DVec3>>, corner_radius: f64) -> Result<Arc<Path>> {
    let node = |index: usize| points.node.items().get(index).unwrap_or(&points.node);
    // Among points with a height, one without would pull the road down to 0.
    if let Some(index) = (1..points.len()).find(|&index| node(index).items().len() != node(0).items().len()) {
        return Err(node(index).error("give a height for every point of a path, or for none"));
    }
    let path = Path::new(points, corner_radius);
    path.map(Arc::new).map_err(|(index, cause)| node(index).error(cause))
}

fn route(keys: &RouteKeys, paths: &Paths) -> Result<Route> {
    let path = match (&keys.points, &keys.name) {
        (Some(points), _) => path(points, keys.corner_radius)?,
        (_, Some(name)) => paths.get(&**name).cloned().ok_or_else(|| {
            let advice = advice(name, paths.keys().map(String::as_str), "`paths` has");
            name.error(format!("there is no path `{}`{advice}\na file of a drive goes under `track`", **name))
        })?,
        (None, None) => unreachable!("the keys require one of the two"),
    };
    Ok(Route { path, start: keys.start, offset: keys.offset })
}

pub fn suspension(keys: &SuspensionKeys, time: TimeGrid) -> Result<Suspension> {
    let [dive, lean, vibration] = [keys.dive, keys.lean, keys.vibration].map(f64::to_radians);
    let suspension = Suspension { dive, lean, frequency: keys.frequency, damping: *keys.damping, vibration };
    if vibration > 0.0 && suspension.damping < LEAST_DAMPING {
        return Err(keys
            .damping
            .error(format!("vibration needs a damping of {LEAST_DAMPING} or more, or it never becomes steady")));
    }
    if suspension.cells_before(time.end()) > MOST_CELLS {
        return Err(keys.damping.error("with so little damping, a drive this long takes too long to solve; raise it"));
    }
    Ok(suspension)
}
