//! The length of the delay axis.

use glam::DVec3;

use vvlc_geometry::{Bounds, Model};
use vvlc_scenario::{Actor, Motion, Placement, Scatterers, Scenario, TimeGrid};

/// Seconds at which the default is capped: a path of 1.5 km.
const LONGEST_DEFAULT: f64 = 5e-6;
const MOST_DEFAULT_TAPS: f64 = 1e6;

/// The length of the delay axis that `scenario` needs. It depends on no random draw.
pub fn tap_count(scenario: &Scenario) -> usize {
    let channel = &scenario.channel;
    let last = match channel.max_delay {
        Some(delay) => (delay / channel.delay_step + 1e-9).floor(),
        None if scenario.detectors().next().is_none() => 0.0,
        None => {
            let delay =
                ((longest_path(scenario) + detour_in_fog(scenario)) / channel.speed_of_light).min(LONGEST_DEFAULT);
            (delay / channel.delay_step).ceil().min(MOST_DEFAULT_TAPS - 1.0)
        }
    };
    (last as usize).saturating_add(1)
}

/// Metres by which a path in fog may be longer than the scene allows. There is no bound, but light is turned once in a
/// free path of 1/β, and is dropped after `scatterings` turns. Over this length, Poisson's law leaves at most 1% of it,
/// and that has spread so far that a detector gets under 0.1% of its light from it.
fn detour_in_fog(scenario: &Scenario) -> f64 {
    scenario.scattering().map_or(0.0, |per_metre| (6.0 + 1.5 * scenario.channel.scatterings.min(16) as f64) / per_metre)
}

/// A bound in metres on every path that fog does not turn, wherever along its drive each actor is.
fn longest_path(scenario: &Scenario) -> f64 {
    let ground = union(scenario.ground().map(Model::bounds));
    let drives: Vec<Travel> = scenario.actors.iter().map(|actor| Travel::of(actor, scenario.time, ground)).collect();
    let emitters = union(scenario.emitters().map(|(actor, emitter)| carried(drives[actor], emitter.mount.offset)));
    let detectors = union(scenario.detectors().map(|(actor, detector)| carried(drives[actor], detector.mount.offset)));
    let direct = emitters.corners().into_iter().map(|corner| detectors.farthest(corner)).fold(0.0, f64::max);
    if scenario.channel.bounces == 0 {
        return direct;
    }

    let mut corners = Vec::new();
    for wall in &scenario.walls {
        corners
            .extend([wall.z, wall.z + wall.height].into_iter().flat_map(|z| [wall.from.extend(z), wall.to.extend(z)]));
        match wall.scatterers.as_ref().map(|scatterers| &scatterers.placement) {
            Some(Placement::Points(points)) => corners.extend(points),
            Some(&Placement::VonMises { seen_from, height, .. }) => {
                let z = scenario.actors[seen_from].start_position().z + height;
                corners.extend([wall.from.extend(z), wall.to.extend(z)]);
            }
            _ => {}
        }
    }
    for plane in &scenario.planes {
        corners.extend(plane.footprint.iter().map(|corner| corner.extend(plane.z)));
    }
    for building in &scenario.buildings {
        let heights = [building.z, building.z + building.height];
        corners.extend(building.footprint.iter().flat_map(|corner| heights.map(|z| corner.extend(z))));
    }
    corners.extend(scenario.meshes.iter().flat_map(|mesh| mesh.model.bounds().corners()));
    for (actor, &drive) in
        scenario.actors.iter().zip(&drives).filter(|(actor, _)| actor.reflects() || !actor.panels.is_empty())
    {
        let body = actor.body.into_iter().flat_map(|body| {
            let corner = body.base.abs() + DVec3::new(body.length / 2.0, body.width / 2.0, 0.0);
            [corner.with_z(body.base.z + body.height), DVec3::Z * body.base.z]
        });
        let offsets = body.chain(actor.scatterers.iter().flat_map(extremes));
        // A panel may be turned any way about its centre.
        let panels =
            actor.panels.iter().map(|panel| carried(drive, panel.mount.offset).grown(panel.size.length() / 2.0));
        corners.extend(panels.flat_map(|bounds| bounds.corners()));
        corners.extend(offsets.fold(drive.bounds, |all, offset| all.union(carried(drive, offset))).corners());
    }
    // A sum of distances is convex, so it is largest at a corner.
    let single = corners.iter().map(|&at| emitters.farthest(at) + detectors.farthest(at)).fold(direct, f64::max);
    if corners.is_empty() {
        return direct;
    }
    let scene = Bounds::around(corners);
    single + (scenario.channel.bounces - 1) as f64 * scene.low.distance(scene.high)
}

/// Where an actor's origin goes, and whether the actor is ever not level.
#[derive(Clone, Copy)]
struct Travel {
    bounds: Bounds,
    tilts: bool,
}

impl Travel {
    fn of(actor: &Actor, time: TimeGrid, ground: Bounds) -> Self {
        let ((mut low, mut high), on_slopes) = match &actor.motion {
            Motion::Planned(plan) => {
                (vvlc_motion::Trajectory::bounds(plan, time.start, time.end()), plan.route.is_some())
            }
            Motion::Recorded(track) => {
                let mut poses = (0..=64).map(|step| track.nearest_pose(time.at(step * (time.count - 1) / 64)));
                (track.bounds(), poses.any(|pose| pose.pitch != 0.0 || pose.roll != 0.0))
            }
        };
        if actor.rides {
            (low.z, high.z) = (low.z.min(ground.low.z), high.z.max(ground.high.z));
        }
        let tilts = on_slopes || actor.rides || actor.pitch != 0.0 || actor.roll != 0.0 || actor.suspension.is_some();
        Self { bounds: Bounds { low, high }, tilts }
    }
}

/// Where a point at `offset` on an actor can be, however the actor is turned.
fn carried(Travel { bounds, tilts }: Travel, offset: DVec3) -> Bounds {
    if tilts {
        return bounds.grown(offset.length());
    }
    let reach = offset.truncate().length();
    Bounds {
        low: bounds.low + DVec3::new(-reach, -reach, offset.z),
        high: bounds.high + DVec3::new(reach, reach, offset.z),
    }
}

fn extremes(scatterers: &Scatterers) -> Vec<DVec3> {
    match &scatterers.placement {
        Placement::Points(points) => points.clone(),
        Placement::InDisc { radius, .. } => vec![DVec3::X * *radius],
        Placement::OnWall { .. } | Placement::VonMises { .. } => Vec::new(),
    }
}

fn union(all: impl Iterator<Item = Bounds>) -> Bounds {
    all.fold(Bounds::EMPTY, Bounds::union)
}
