//! The things in a scene besides its scenery: bodies, devices, connections and maps.

use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};
use vvlc_geometry::Model;
use vvlc_optics::{Capture, Combining, Lobe, Material, Modulation, Receiver, Transform};

/// A box that stands on the origin of an actor, a mesh, or a panel.
#[derive(Clone, Debug)]
pub struct Body {
    /// Whose body it is.
    pub actor: usize,
    /// The number under which its light is booked.
    pub component: usize,
    /// Length, width and height.
    pub size: DVec3,
    /// That of all its faces.
    pub material: Material,
    /// In the actor's frame. With it, the size and the material do not count.
    pub model: Option<Model>,
    /// The pose on its actor, if it is a panel. Its length then does not count.
    pub panel: Option<Transform>,
}

impl Body {
    pub(crate) fn materials(&self) -> &[Material] {
        self.model.as_ref().map_or(std::slice::from_ref(&self.material), |model| &model.materials)
    }
}

/// An emitter or a detector on its actor. The kernels treat the two alike.
#[derive(Clone)]
pub struct Device {
    /// The one that carries it.
    pub actor: usize,
    /// Its pose on that actor.
    pub actor_from_device: Transform,
    /// How it sends or takes in each direction.
    pub lobe: Lobe,
    /// While it is not, its links are dark, as those of an absent actor are.
    pub is_on: bool,
    /// An emitter's watts, for the link budget.
    pub power: f64,
    /// An emitter's 3 dB frequency in Hz, which is only passed on.
    pub bandwidth: f64,
    /// An emitter's width and height in metres, for cameras. A point has 0.
    pub size: DVec2,
    /// Of an emitter's light, for cameras.
    pub photons_per_joule: f64,
    /// A detector's electronics, for the link budget.
    pub receiver: Option<Receiver>,
}

impl Device {
    /// One that is on no actor.
    pub fn off(lobe: Lobe) -> Self {
        let (actor, actor_from_device) = (usize::MAX, Transform::default());
        Self {
            actor,
            actor_from_device,
            lobe,
            is_on: false,
            power: 0.0,
            bandwidth: f64::INFINITY,
            size: DVec2::ZERO,
            photons_per_joule: 0.0,
            receiver: None,
        }
    }

    /// In the world, among the actors' `poses`. None while its actor is absent, or if it has none among them.
    #[inline(always)]
    pub(crate) fn pose(&self, poses: &[Option<Transform>]) -> Option<Transform> {
        Some(poses.get(self.actor)?.as_ref()?.carry(&self.actor_from_device))
    }
}

/// What the link budget needs besides the devices, and stays the same for a whole run.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    /// For each emitter, the number of its spectrum among those of the scene.
    pub spectrum_of: Vec<usize>,
    /// [spectrum][rx]
    pub captures: Vec<Vec<Capture>>,
    /// For each detector; empty without daylight.
    pub daylight: Vec<Capture>,
    /// In the order of the trace.
    pub connections: Vec<Connection>,
    /// The bit error rate above which a link is in outage.
    pub outage_ber: f64,
    /// The rising pairs (detector, emitter) that carry the signal of a connection with a modulation.
    pub modulated: Vec<(usize, usize)>,
}

/// Some emitters that send one signal to some detectors. All are given by their numbers.
#[derive(Clone, Debug)]
pub struct Connection {
    /// Rising, as are the next two.
    pub emitters: Vec<usize>,
    /// Without it, all other emitters interfere. Those of one actor send one signal.
    pub interferers: Option<Vec<usize>>,
    /// Each has a receiver.
    pub detectors: Vec<usize>,
    /// How the detectors' signals become one.
    pub combining: Combining,
    /// The length of a packet.
    pub packet_bits: f64,
    /// Without it, chips do not interfere with each other.
    pub modulation: Option<Modulation>,
    /// Whether it has an ideal decision feedback equalizer.
    pub has_equalizer: bool,
}

/// The points along each side of a map's tile. They share the emitters' views and walks.
pub const SIDE: usize = 16;

impl Map {
    /// How many detectors a tile has.
    pub const TILE: usize = SIDE * SIDE;
}

/// A level grid of points, with the same detector at each.
#[derive(Clone)]
pub struct Map {
    /// The point of the least x and y.
    pub first: DVec3,
    /// Metres between points.
    pub step: f64,
    /// How many there are along x.
    pub columns: usize,
    /// How many there are along y.
    pub rows: usize,
    /// The detector's, in the world.
    pub axes: DMat3,
    /// That of the detector.
    pub lobe: Lobe,
    /// Its electronics, with the tables for a tile of such detectors.
    pub receiver: Option<(Receiver, Arc<Budget>)>,
}
