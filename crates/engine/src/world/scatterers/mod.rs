//! Where the point scatterers of one run are.

mod von_mises;

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};
use von_mises::TruncatedVonMises;
use vvlc_base::Stream;
use vvlc_optics::{Element, Material, Transform, direction};
use vvlc_scenario::{Placement, Reflector, Scenario, Wall};
use vvlc_transport::{Cloud, Host};

/// The cloud of a component in one draw, if it has any point scatterers.
pub fn cloud(scenario: &Scenario, draw: u64, component: usize, reflector: Reflector) -> Option<Cloud> {
    let (name, scatterers, wall, host) = match reflector {
        Reflector::Wall(wall) => (&wall.name, wall.scatterers.as_ref()?, Some(wall), Host::Wall(world_from_wall(wall))),
        Reflector::Actor(index, actor) => (&actor.name, actor.scatterers.as_ref()?, None, Host::Actor(index)),
        _ => return None,
    };
    let material = Material::matt(scatterers.reflectivity);
    let element = Element { area: scatterers.area, material, order: scatterers.order };
    let points = points(&scatterers.placement, wall, scenario, Stream::new(scenario.seed, draw, name));
    (!points.is_empty()).then(|| Cloud::new(component, host, element, points))
}

/// Its origin is under `from` at z = 0, and its x runs to `to`.
pub fn world_from_wall(wall: &Wall) -> Transform {
    Transform::level(wall.from.extend(0.0), (wall.to - wall.from).normalize())
}

/// A wall's scatterers in the wall's frame, or an actor's in the actor's.
pub fn points(placement: &Placement, wall: Option<&Wall>, scenario: &Scenario, mut stream: Stream) -> Vec<DVec3> {
    let (origin, span) = wall.map_or((DVec2::ZERO, DVec2::X), |wall| (wall.from, wall.to - wall.from));
    let (along, length) = (span.normalize(), span.length());
    let local = |point: DVec3| {
        let offset = point.truncate() - origin;
        DVec3::new(along.dot(offset), along.perp_dot(offset), point.z)
    };
    match *placement {
        Placement::Points(ref points) => points.iter().copied().map(local).collect(),
        Placement::OnWall { count } => {
            let (z, height) = wall.map_or((0.0, 0.0), |wall| (wall.z, wall.height));
            (0..count).map(|_| DVec3::new(length * stream.uniform(), 0.0, z + height * stream.uniform())).collect()
        }
        Placement::InDisc { count, radius } => {
            let point = |_| (radius * stream.uniform().sqrt() * direction(TAU * stream.uniform())).extend(0.0);
            (0..count).map(point).collect()
        }
        Placement::VonMises { count, seen_from, height, mean, concentration } => {
            let eye = local(scenario.actors[seen_from].start_position());
            let mean = mean - libm::atan2(along.y, along.x);
            let azimuths = [0.0, length].map(|x| libm::atan2(-eye.y, x - eye.x));
            let from = (azimuths[0].min(azimuths[1]) - mean + PI).rem_euclid(TAU) - PI;
            let angles = TruncatedVonMises::new(concentration, from, (azimuths[1] - azimuths[0]).abs());
            let point = |_| {
                let way = direction(mean + angles.quantile(stream.uniform()));
                DVec3::new((eye.x - eye.y * way.x / way.y).max(0.0).min(length), 0.0, eye.z + height)
            };
            (0..count).map(point).collect()
        }
    }
}
