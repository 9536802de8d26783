//! A checked scenario: every default filled in, every quantity in SI units and radians.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use vvlc_geometry::Model;
use vvlc_motion::{Plan, Suspension, Track, Trajectory};
use vvlc_optics::{
    Combining, Lobe, Material, Modulation, Pattern, Phase, Receiver, Sky, SpectralResponse, Spectrum, Transform,
    Weather,
};

/// One combination of a study's swept values.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// The corners of the road, if `defaults: realistic` has fitted it to the planned drives.
    pub fitted_road: Option<(DVec2, DVec2)>,
    pub seed: u64,
    pub time: TimeGrid,
    pub channel: ChannelSettings,
    pub weather: Weather,
    /// The phase function of the air, unless that is clear or only attenuates.
    pub phase: Option<Phase>,
    pub daylight: Option<Sky>,
    pub output: Output,
    pub walls: Vec<Wall>,
    pub planes: Vec<Plane>,
    pub buildings: Vec<Building>,
    pub meshes: Vec<Mesh>,
    pub actors: Vec<Actor>,
    pub connections: Vec<Connection>,
    pub maps: Vec<Map>,
}

/// When the channel is sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeGrid {
    pub start: f64,
    pub step: f64,
    pub count: usize,
}

impl TimeGrid {
    pub fn at(&self, index: usize) -> f64 {
        self.start + index as f64 * self.step
    }

    pub fn end(&self) -> f64 {
        self.at(self.count - 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChannelSettings {
    pub delay_step: f64,
    /// The delay of the last tap. Without it, a bound follows from the geometry.
    pub max_delay: Option<f64>,
    pub line_of_sight: bool,
    pub blockage: bool,
    pub bounces: usize,
    /// [`AUTO_SCATTERINGS`](vvlc_optics::AUTO_SCATTERINGS) stands for as many as the accuracy needs.
    pub scatterings: usize,
    /// Whether the user has said that fog is only to attenuate.
    pub only_attenuates: bool,
    pub floor: vvlc_optics::Floor,
    pub accuracy: Accuracy,
    pub speed_of_light: f64,
    pub wavelength: f64,
    /// A link is in outage while its bit error rate is above this.
    pub outage_ber: f64,
    /// An emitter and a detector further apart are not linked. It may be infinite.
    pub range: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accuracy {
    Draft,
    Default,
    Fine,
}

/// Which of the large datasets are recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Output {
    pub cir: bool,
    pub component_cir: bool,
    pub rays: bool,
    pub angles: bool,
    /// How many paths of each link are stored.
    pub paths: usize,
    /// Whether dark links are left out.
    pub only_lit: bool,
}

/// A vertical rectangle.
#[derive(Clone, Debug)]
pub struct Wall {
    pub name: String,
    pub from: DVec2,
    pub to: DVec2,
    /// The height of its lower edge.
    pub z: f64,
    pub height: f64,
    pub material: Material,
    /// With these the wall still blocks, but reflects only through them.
    pub scatterers: Option<Scatterers>,
}

/// A horizontal simple polygon, of either winding.
#[derive(Clone, Debug)]
pub struct Plane {
    pub name: String,
    pub footprint: Vec<DVec2>,
    pub z: f64,
    pub material: Material,
}

/// A prism with a flat roof over a simple polygon, of either winding.
#[derive(Clone, Debug)]
pub struct Building {
    pub name: String,
    pub footprint: Vec<DVec2>,
    /// Simple polygons within the footprint, apart from each other, that are open to the sky.
    pub courtyards: Vec<Vec<DVec2>>,
    /// The height of its base.
    pub z: f64,
    pub height: f64,
    pub material: Material,
}

/// Scenery of any shape.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub name: String,
    pub model: Model,
    /// Whether actors ride on it.
    pub is_ground: bool,
}

#[derive(Clone, Debug)]
pub struct Actor {
    pub name: String,
    pub motion: Motion,
    /// Its own pitch and roll, which add to those of its drive.
    pub pitch: f64,
    pub roll: f64,
    pub suspension: Option<Suspension>,
    pub body: Option<Body>,
    /// The shape of a body that is no box, in the actor's frame.
    pub model: Option<Model>,
    /// Whether it takes its height, pitch and roll from the ground. Never, in a scenario without one.
    pub rides: bool,
    /// It holds only those that take part in the channel.
    pub emitters: Vec<Emitter>,
    /// It holds only those that take part in the channel.
    pub detectors: Vec<Detector>,
    pub cameras: Vec<Camera>,
    pub panels: Vec<Panel>,
    pub scatterers: Option<Scatterers>,
}

#[derive(Clone, Debug)]
pub enum Motion {
    Planned(Plan),
    Recorded(Arc<Track>),
}

/// A box that stands on its actor's origin, or the box around a mesh.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub length: f64,
    pub width: f64,
    pub height: f64,
    /// The centre of its bottom, in the actor's frame.
    pub base: DVec3,
    pub material: Material,
}

/// A rectangle that an actor carries. Its mount is its centre and its normal.
#[derive(Clone, Debug)]
pub struct Panel {
    /// As on the `component` axis: actor/panel.
    pub name: String,
    pub mount: Mount,
    /// Width and height.
    pub size: DVec2,
    pub material: Material,
    /// The emitter and the detector that it is steered between, each as the index of its actor and its offset on that.
    pub steer: Option<[(usize, DVec3); 2]>,
}

/// Where an emitter, a detector, a camera or a panel sits and points, in its actor's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mount {
    pub offset: DVec3,
    pub azimuth: f64,
    pub elevation: f64,
    /// It turns about its own axis, and a positive angle lifts its left side.
    pub roll: f64,
}

#[derive(Clone, Debug)]
pub struct Emitter {
    pub name: String,
    pub mount: Mount,
    pub power: f64,
    pub spectrum: Option<Spectrum>,
    /// The LED's 3 dB frequency; infinite if none is given.
    pub bandwidth: f64,
    pub pattern: Pattern,
    /// Width and height, for cameras. A point has 0.
    pub size: DVec2,
    /// Whether it is lit only while its actor brakes.
    pub is_brake_light: bool,
}

#[derive(Clone, Debug)]
pub struct Detector {
    pub name: String,
    pub mount: Mount,
    pub area: f64,
    /// The field of view is a half-angle of at most π/2.
    pub fov: f64,
    pub pattern: Option<Pattern>,
    pub response: SpectralResponse,
    pub receiver: Option<Receiver>,
}

#[derive(Clone, Debug)]
pub struct Camera {
    pub name: String,
    pub mount: Mount,
    pub sensor: vvlc_optics::Camera,
}

impl Mount {
    pub fn actor_from_device(&self) -> Transform {
        Transform::new(self.offset, self.azimuth, self.elevation, self.roll)
    }
}

impl Detector {
    pub fn lobe(&self) -> Lobe {
        Lobe::of_detector(self.area, self.fov).with_pattern(self.pattern.as_ref())
    }
}

/// Some emitters that send one signal to some detectors. Each list holds rising numbers on the `tx` or the `rx` axis.
#[derive(Clone, Debug)]
pub struct Connection {
    pub name: String,
    pub emitters: Vec<usize>,
    pub detectors: Vec<usize>,
    /// Without it, all other emitters interfere.
    pub interferers: Option<Vec<usize>>,
    pub combining: Combining,
    pub packet_bits: u64,
    pub modulation: Option<Modulation>,
    pub has_equalizer: bool,
}

/// One detector, placed at each point of a level grid.
#[derive(Clone, Debug)]
pub struct Map {
    pub name: String,
    pub grid: Grid,
    /// Its mount is that at the first point, in the world's frame.
    pub detector: Detector,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The point of the least x and y.
    pub first: DVec2,
    pub step: f64,
    pub columns: usize,
    pub rows: usize,
}

/// Point scatterers on a wall or an actor.
#[derive(Clone, Debug)]
pub struct Scatterers {
    pub placement: Placement,
    pub area: f64,
    pub order: f64,
    /// Scatterers on a wall have the wall's reflectivity.
    pub reflectivity: f64,
}

#[derive(Clone, Debug)]
pub enum Placement {
    /// A wall's points are in the world's frame, and an actor's are in its own.
    Points(Vec<DVec3>),
    /// Uniform over a wall's face.
    OnWall { count: usize },
    /// On a wall, at a von Mises world azimuth as seen from the actor of index `seen_from` at t = 0.
    /// `height` is the mean offset in z of that actor's emitters, whether they take part or not; 0 without any.
    VonMises { count: usize, seen_from: usize, height: f64, mean: f64, concentration: f64 },
    /// Uniform in a disc around an actor's origin, which tilts with the actor.
    InDisc { count: usize, radius: f64 },
}

impl Placement {
    pub fn count(&self) -> usize {
        match self {
            Self::Points(points) => points.len(),
            Self::OnWall { count } | Self::VonMises { count, .. } | Self::InDisc { count, .. } => *count,
        }
    }
}

/// The name of the line of sight among the components.
pub const LINE_OF_SIGHT: &str = "los";
/// The component of light that the air scatters last. It ends the axis if `scatterings` allows any.
pub const AIR: &str = "air";

/// A component of the channel other than the line of sight.
#[derive(Clone, Copy)]
pub enum Reflector<'a> {
    Wall(&'a Wall),
    Plane(&'a Plane),
    Building(&'a Building),
    Mesh(&'a Mesh),
    /// An actor comes with its index.
    Actor(usize, &'a Actor),
    Panel(&'a Panel),
}

impl Actor {
    /// Where it is at t = 0; for one that appears later, where it does.
    pub fn start_position(&self) -> DVec3 {
        match &self.motion {
            Motion::Planned(plan) => plan.position,
            Motion::Recorded(track) => track.nearest_pose(0.0).position,
        }
    }

    pub fn reflects(&self) -> bool {
        self.body.is_some() || self.scatterers.is_some()
    }
}

impl Scenario {
    /// The `tx` axis: each emitter with its actor's index.
    pub fn emitters(&self) -> impl Iterator<Item = (usize, &Emitter)> {
        self.actors.iter().enumerate().flat_map(|(index, actor)| actor.emitters.iter().map(move |e| (index, e)))
    }

    /// The `rx` axis: each detector with its actor's index.
    pub fn detectors(&self) -> impl Iterator<Item = (usize, &Detector)> {
        self.actors.iter().enumerate().flat_map(|(index, actor)| actor.detectors.iter().map(move |d| (index, d)))
    }

    /// The `camera` axis: each camera with its actor's index.
    pub fn cameras(&self) -> impl Iterator<Item = (usize, &Camera)> {
        self.actors.iter().enumerate().flat_map(|(index, actor)| actor.cameras.iter().map(move |one| (index, one)))
    }

    /// Gives each reflector with its number on the `component` axis, where 0 is the line of sight.
    pub fn reflectors(&self) -> impl Iterator<Item = (usize, Reflector<'_>)> {
        let fixed = (self.walls.iter().map(Reflector::Wall))
            .chain(self.planes.iter().map(Reflector::Plane))
            .chain(self.buildings.iter().map(Reflector::Building))
            .chain(self.meshes.iter().map(Reflector::Mesh));
        let carried = self.actors.iter().enumerate().flat_map(|(index, actor)| {
            let body = actor.reflects().then_some(Reflector::Actor(index, actor));
            body.into_iter().chain(actor.panels.iter().map(Reflector::Panel))
        });
        (1..).zip(fixed.chain(carried))
    }

    /// The `component` axis: each name, with its point scatterers. Those, in this order, are the `ray` axis.
    pub fn components(&self) -> impl Iterator<Item = (&str, Option<&Scatterers>)> {
        std::iter::once((LINE_OF_SIGHT, None))
            .chain(self.reflectors().map(|(_, reflector)| match reflector {
                Reflector::Wall(wall) => (wall.name.as_str(), wall.scatterers.as_ref()),
                Reflector::Plane(plane) => (plane.name.as_str(), None),
                Reflector::Building(building) => (building.name.as_str(), None),
                Reflector::Mesh(mesh) => (mesh.name.as_str(), None),
                Reflector::Panel(panel) => (panel.name.as_str(), None),
                Reflector::Actor(_, actor) => (actor.name.as_str(), actor.scatterers.as_ref()),
            }))
            .chain((self.channel.scatterings > 0).then_some((AIR, None)))
    }

    /// Where an actor is at some times from the first to the last.
    pub fn places(&self, actor: &Actor) -> Vec<DVec3> {
        const SAMPLES: usize = 64;
        let times = (0..=SAMPLES).map(|part| self.time.at(part * (self.time.count - 1) / SAMPLES));
        match &actor.motion {
            Motion::Planned(plan) => {
                let mut drive = Trajectory::new(plan);
                drive.extend_to(self.time.end());
                times.map(|time| drive.state(time).position).collect()
            }
            Motion::Recorded(track) => times.map(|time| track.nearest_pose(time).position).collect(),
        }
    }

    /// The corners of a road under all drives and maps, with the heights of the lowest and the highest body.
    pub fn street(&self) -> [DVec3; 2] {
        /// Metres. Nearly all of a low beam's echo comes from nearer than this.
        const MARGIN: f64 = 40.0;
        let union = |one: (DVec3, DVec3), other: (DVec3, DVec3)| (one.0.min(other.0), one.1.max(other.1));
        let way = |actor: &Actor| {
            let (low, high) =
                self.places(actor).into_iter().map(|place| (place, place)).reduce(union).unwrap_or_default();
            match &actor.motion {
                Motion::Planned(_) => (low, high),
                Motion::Recorded(track) => (track.bounds().0.with_z(low.z), track.bounds().1.with_z(high.z)),
            }
        };
        let of_maps = self.maps.iter().map(|Map { grid, .. }| {
            let last = grid.first + grid.step * DVec2::new(grid.columns as f64 - 1.0, grid.rows as f64 - 1.0);
            (grid.first.extend(0.0), last.extend(0.0))
        });
        let (low, high) = self.actors.iter().map(way).chain(of_maps).reduce(union).unwrap_or_default();
        let on_road = self.actors.iter().filter(|actor| actor.body.is_some()).map(way).reduce(union);
        let [least, most] = on_road.map_or([low.z.min(0.0); 2], |(low, high)| [low.z, high.z]);
        // Round corners read better, and are mostly the same in all runs of a study.
        let (low, high) = (((low - MARGIN) / 10.0).floor() * 10.0, ((high + MARGIN) / 10.0).ceil() * 10.0);
        [low.with_z(least), high.with_z(most)]
    }

    /// The meshes that actors ride on.
    pub fn ground(&self) -> impl Iterator<Item = &Model> {
        self.meshes.iter().filter(|mesh| mesh.is_ground).map(|mesh| &mesh.model)
    }

    /// The scattering coefficient per metre, if the air scatters any light.
    pub fn scattering(&self) -> Option<f64> {
        let per_metre = self.weather.scattering(self.channel.wavelength);
        (self.channel.scatterings > 0 && self.phase.is_some() && per_metre > 0.0).then_some(per_metre)
    }

    /// Whether received power, SNR and BER are recorded.
    pub fn has_receivers(&self) -> bool {
        self.detectors().any(|(_, detector)| detector.receiver.is_some())
    }
}
