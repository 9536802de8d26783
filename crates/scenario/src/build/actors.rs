//! Builds an actor.

use vvlc_geometry::{Bounds, Model};

use super::drives::{self, Paths};
use super::materials::material;
use super::mesh_doubts::Role;
use super::meshes::Placing;
use super::*;

/// The actor gets all its emitters and detectors, whether they take part or not.
pub fn actor(
    name: &str,
    keys: &Placed<ActorKeys>,
    time: TimeGrid,
    paths: &Paths,
    has_ground: bool,
    inputs: Inputs,
    warnings: &mut Warnings,
) -> Result<Actor> {
    let motion = match &keys.track {
        Some(track) => Motion::Recorded(tracks::track(name, track, time, inputs, warnings)?),
        None => Motion::Planned(drives::plan(keys, paths, time.end(), warnings)?),
    };
    let (body, model) =
        keys.body.as_ref().map(|own| body(own, keys.r#type.as_deref(), inputs, warnings)).transpose()?.unzip();
    let model = model.flatten();
    let stands = keys.speed == 0.0 && keys.speed_changes.is_empty() && keys.track.is_none();
    let is_on_a_mast = stands && body.is_none() && keys.position.z != 0.0;
    Ok(Actor {
        name: name.to_owned(),
        motion,
        pitch: keys.pitch.to_radians(),
        roll: keys.roll.to_radians(),
        suspension: keys.suspension.as_ref().map(|keys| drives::suspension(keys, time)).transpose()?,
        body,
        panels: each(&keys.panels, |own, keys| {
            panels::panel(format!("{name}/{own}"), keys, (body, model.as_ref()), inputs, warnings)
        })?,
        model,
        rides: has_ground && keys.on_ground.unwrap_or(!is_on_a_mast),
        emitters: each(&keys.emitters, |name, keys| emitters::emitter(name, keys, inputs, warnings))?,
        detectors: each(&keys.detectors, |name, keys| {
            detectors::detector(
                name,
                mount(keys.offset, keys.azimuth, keys.elevation, keys.roll),
                &keys.sensor.0,
                inputs,
                warnings,
            )
        })?,
        cameras: each(&keys.cameras, |name, keys| cameras::camera(name, keys))?,
        scatterers: keys.scatterers.as_deref().map(scatterers),
    })
}

impl BodyKeys {
    fn placing(&self) -> Option<Placing<'_>> {
        let Self { up, scale, heading, offset, .. } = *self;
        Some(Placing { file: self.mesh.as_ref()?, up, scale, heading, position: offset })
    }
}

fn body(
    keys: &Placed<BodyKeys>,
    kind: Option<&str>,
    inputs: Inputs,
    warnings: &mut Warnings,
) -> Result<(Body, Option<Model>)> {
    let Some(placing) = keys.placing() else {
        let BodyKeys { length, width, height, .. } = keys.value;
        let material = material(&keys.surface.0, inputs, warnings)?;
        return Ok((Body { length, width, height, base: DVec3::ZERO, material }, None));
    };
    let model = placing.model(Role::Body(kind), &keys.surface.0, &keys.materials, inputs, warnings)?;
    let bounds = model.bounds();
    let ([length, width, height], base) = ((bounds.high - bounds.low).to_array(), bounds.centre().with_z(bounds.low.z));
    Ok((Body { length, width, height, base, material: model.materials[0] }, Some(model)))
}

/// The box around a `checked` body, in its actor's frame.
pub fn body_bounds(checked: &Node, files: &Files) -> Result<Bounds> {
    let keys = BodyKeys::read(checked);
    let high = DVec3::new(keys.length / 2.0, keys.width / 2.0, keys.height);
    match keys.placing() {
        Some(placing) => Ok(placing.read(files)?.0.bounds()),
        None => Ok(Bounds { low: (-high).with_z(0.0), high }),
    }
}

fn scatterers(keys: &ActorScattererKeys) -> Scatterers {
    let placement = match &keys.points {
        Some(points) => Placement::Points(points.clone()),
        None => Placement::InDisc { count: keys.count, radius: keys.radius },
    };
    Scatterers { placement, area: keys.area, order: keys.order, reflectivity: keys.reflectivity }
}
