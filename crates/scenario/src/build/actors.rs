//! Builds an actor.

use std::path::PathBuf;

use glam::DVec3;
use vvlc_geometry::{Bounds, Model};

use super::drives::{self, Paths};
use super::materials::{SurfaceKeys, material, surface};
use super::mesh_doubts::Role;
use super::meshes::Placing;
use super::*;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ActorKeys {
    /// `ready_made` has already supplied what it stands for.
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(default)]
    pub position: Point,
    #[serde(default)]
    pub heading: f64,
    #[serde(default)]
    pub speed: f64,
    #[serde(default)]
    pub speed_changes: Vec<drives::SpeedChangeKeys>,
    #[serde(default)]
    pub turns: Vec<drives::TurnKeys>,
    #[serde(default)]
    pub lane_changes: Vec<drives::LaneChangeKeys>,
    pub path: Option<drives::RouteKeys>,
    #[serde(default)]
    pitch: f64,
    #[serde(default)]
    roll: f64,
    suspension: Option<drives::SuspensionKeys>,
    pub track: Option<Placed<inputs::TrackKeys>>,
    body: Option<Placed<BodyKeys>>,
    on_ground: Option<bool>,
    #[serde(default)]
    pub emitters: Named<emitters::EmitterKeys>,
    #[serde(default)]
    pub detectors: Named<detectors::DetectorKeys>,
    scatterers: Option<Placed<ScattererKeys>>,
}

impl ActorKeys {
    pub fn scatterers_node(&self) -> Option<&Node> {
        self.scatterers.as_ref().map(|cloud| &cloud.node)
    }
}

/// With all its emitters and detectors, whether they take part or not.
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
        Some(track) => Motion::Recorded(inputs::track(name, track, time, inputs, warnings)?),
        None => Motion::Planned(drives::plan(keys, paths, time.end(), warnings)?),
    };
    let (body, model) =
        keys.body.as_ref().map(|own| body(own, keys.kind.as_deref(), inputs, warnings)).transpose()?.unzip();
    let stands = keys.speed == 0.0 && keys.speed_changes.is_empty() && keys.track.is_none();
    let is_on_a_mast = stands && body.is_none() && keys.position.0.z != 0.0;
    Ok(Actor {
        name: name.to_owned(),
        motion,
        pitch: keys.pitch.to_radians(),
        roll: keys.roll.to_radians(),
        suspension: keys.suspension.as_ref().map(|keys| drives::suspension(keys, time)).transpose()?,
        body,
        model: model.flatten(),
        rides: has_ground && keys.on_ground.unwrap_or(!is_on_a_mast),
        emitters: each(&keys.emitters, |name, keys| emitters::emitter(name, keys, inputs.files, warnings))?,
        detectors: each(&keys.detectors, |name, keys| detectors::detector(name, keys, inputs.files, warnings))?,
        scatterers: keys.scatterers.as_deref().map(scatterers),
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BodyKeys {
    #[serde(default)]
    length: f64,
    #[serde(default)]
    width: f64,
    #[serde(default)]
    height: f64,
    mesh: Option<Placed<PathBuf>>,
    up: Option<String>,
    scale: Option<f64>,
    #[serde(default)]
    heading: f64,
    #[serde(default)]
    offset: Point,
    #[serde(default)]
    materials: Named<SurfaceKeys>,
    material: Option<Placed<String>>,
    reflectivity: Option<f64>,
    roughness: Option<Placed<f64>>,
    refractive_index: Option<Placed<f64>>,
}

impl BodyKeys {
    fn placing(&self) -> Option<Placing<'_>> {
        let Self { mesh, up, scale, heading, offset, .. } = self;
        Some(Placing { file: mesh.as_ref()?, up, scale: *scale, heading: *heading, position: *offset })
    }
}

fn body(
    keys: &Placed<BodyKeys>,
    kind: Option<&str>,
    inputs: Inputs,
    warnings: &mut Warnings,
) -> Result<(Body, Option<Model>)> {
    let Some(placing) = keys.placing() else {
        let (&BodyKeys { length, width, height, .. }, material) =
            (&keys.value, material(&surface!(keys), inputs, warnings)?);
        return Ok((Body { length, width, height, base: DVec3::ZERO, material }, None));
    };
    let model = placing.model(Role::Body(kind), &surface!(keys), &keys.materials, inputs, warnings)?;
    let bounds = model.bounds();
    let ([length, width, height], base) = ((bounds.high - bounds.low).to_array(), bounds.centre().with_z(bounds.low.z));
    Ok((Body { length, width, height, base, material: model.materials[0] }, Some(model)))
}

/// The box around a `checked` body, in its actor's frame.
pub fn body_bounds(checked: &Node, files: &Files) -> Result<Bounds> {
    let keys: BodyKeys = typed::read(checked)?;
    let high = DVec3::new(keys.length / 2.0, keys.width / 2.0, keys.height);
    match keys.placing() {
        Some(placing) => Ok(placing.read(files)?.0.bounds()),
        None => Ok(Bounds { low: (-high).with_z(0.0), high }),
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ScattererKeys {
    #[serde(default)]
    count: usize,
    #[serde(default)]
    radius: f64,
    points: Option<Vec<Point>>,
    area: f64,
    order: f64,
    reflectivity: f64,
}

fn scatterers(keys: &ScattererKeys) -> Scatterers {
    let placement = match &keys.points {
        Some(points) => Placement::Points(points.iter().map(|point| point.0).collect()),
        None => Placement::InDisc { count: keys.count, radius: keys.radius },
    };
    Scatterers { placement, area: keys.area, order: keys.order, reflectivity: keys.reflectivity }
}

/// The angles are in degrees.
pub fn mount(offset: Point, azimuth: f64, elevation: f64) -> Mount {
    Mount { offset: offset.0, azimuth: azimuth.to_radians(), elevation: elevation.to_radians(), roll: 0.0 }
}
