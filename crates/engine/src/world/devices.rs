//! The components of emitters, detectors, cameras and clouds of scatterers. Each of those is an entity of its own.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::{DVec2, DVec3};
use vvlc_base::{Error, Result};
use vvlc_optics::{Lobe, Receiver};
use vvlc_scenario::limits::MAX_POWER;
use vvlc_trace::Header;
use vvlc_transport::Cloud;

/// Where an emitter, a detector, a camera or a panel sits on its actor, and where it points.
#[derive(Component, Clone, Copy, Debug)]
pub struct Mount {
    pub(super) actor: Entity,
    pub(super) actor_index: usize,
    pub(super) place: vvlc_scenario::Mount,
}

impl Mount {
    /// The entity of its actor.
    pub fn actor(&self) -> Entity {
        self.actor
    }

    /// Metres forward, left and up from the actor's origin.
    pub fn offset(&self) -> DVec3 {
        self.place.offset
    }

    /// Radians anticlockwise from the actor's heading.
    pub fn azimuth(&self) -> f64 {
        self.place.azimuth
    }

    /// Radians above the actor's own horizontal.
    pub fn elevation(&self) -> f64 {
        self.place.elevation
    }

    /// Points it anew, from the next snapshot on.
    ///
    /// # Panics
    /// If `azimuth` is not finite, or `elevation` is beyond a right angle.
    pub fn aim(&mut self, azimuth: f64, elevation: f64) {
        Self::check_aim(azimuth, elevation).unwrap_or_else(|error| panic!("cannot aim: {error}"));
        (self.place.azimuth, self.place.elevation) = (azimuth, elevation);
    }

    pub(crate) fn check_aim(azimuth: f64, elevation: f64) -> Result<()> {
        if azimuth.is_finite() && elevation.abs() <= FRAC_PI_2 {
            return Ok(());
        }
        let [azimuth, elevation] = [azimuth, elevation].map(|angle| angle.to_degrees() as f32);
        let rule = "the azimuth must be a finite number, and the elevation from -90° to 90°";
        Err(Error::input(format!("{rule}, but they are {azimuth}° and {elevation}°")))
    }
}

/// A lamp. Its entity also has a [`Mount`].
#[derive(Component, Clone)]
pub struct Emitter {
    pub(super) names: Arc<Header>,
    pub(super) index: usize,
    pub(super) lobe: Lobe,
    pub(super) power: f64,
    pub(super) bandwidth: f64,
    pub(super) is_lit: bool,
    pub(super) size: DVec2,
    pub(super) photons_per_joule: f64,
}

impl Emitter {
    /// As on the trace's `tx` axis: `actor/emitter`.
    pub fn name(&self) -> &str {
        &self.names.tx[self.index]
    }

    /// Its mean optical power in watts.
    pub fn power(&self) -> f64 {
        self.power
    }

    /// Dims or brightens it, from the next snapshot on. That changes the link budget; a gain is a ratio, and stays.
    ///
    /// # Panics
    /// If `watts` is negative, not a number, or above a megawatt.
    pub fn set_power(&mut self, watts: f64) {
        Self::check_power(watts).unwrap_or_else(|error| panic!("cannot set the power: {error}"));
        self.power = watts;
    }

    pub(crate) fn check_power(watts: f64) -> Result<()> {
        let error = || Error::input(format!("the power must be from 0 to {MAX_POWER:e} W, but it is {watts}"));
        (0.0..=MAX_POWER).contains(&watts).then_some(()).ok_or_else(error)
    }

    /// While it is not, its links are dark.
    pub fn is_lit(&self) -> bool {
        self.is_lit
    }

    /// Switches it on or off, from the next snapshot on. A lamp with `lit: braking` is switched back at each step.
    pub fn set_lit(&mut self, is_lit: bool) {
        self.is_lit = is_lit;
    }
}

/// A photodiode. Its entity also has a [`Mount`].
#[derive(Component)]
pub struct Detector {
    pub(super) names: Arc<Header>,
    pub(super) index: usize,
    pub(super) lobe: Lobe,
    pub(super) receiver: Option<Receiver>,
}

impl Detector {
    /// As on the trace's `rx` axis: `actor/detector`.
    pub fn name(&self) -> &str {
        &self.names.rx[self.index]
    }
}

/// A camera, which images lamps. Its entity also has a [`Mount`].
#[derive(Component)]
pub struct Camera {
    pub(super) names: Arc<Header>,
    pub(super) index: usize,
}

impl Camera {
    /// As on the trace's `camera` axis: `actor/camera`.
    pub fn name(&self) -> &str {
        &self.names.cameras[self.index]
    }
}

/// The point scatterers of a wall or an actor.
#[derive(Component)]
pub struct Scatterers(pub Arc<Cloud>);
