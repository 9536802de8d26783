//! The components of an actor: who it is, where it is, and its body.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::DVec3;
use vvlc_geometry::Model;
use vvlc_motion::State;
use vvlc_optics::Material;
use vvlc_trace::Header;

/// Which of the scenario's actors an entity is.
#[derive(Component)]
pub struct Actor {
    pub(super) names: Arc<Header>,
    pub(super) index: usize,
    /// Its number on the `component` axis, if it has one.
    pub(super) component: Option<usize>,
}

impl Actor {
    /// Its key under `actors`.
    pub fn name(&self) -> &str {
        &self.names.actors[self.index]
    }
}

/// Where an actor's origin is.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Position(pub(super) DVec3);

impl Position {
    /// Metres east, north and up; NaN while the actor is absent.
    pub fn get(&self) -> DVec3 {
        self.0
    }
}

/// Where an actor faces.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Heading(pub(super) f64);

impl Heading {
    /// Radians anticlockwise from east, not wrapped; NaN while the actor is absent.
    pub fn get(&self) -> f64 {
        self.0
    }
}

/// How an actor moves: along its heading.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Velocity {
    pub(super) speed: f64,
    pub(super) vector: DVec3,
}

impl Velocity {
    /// m/s east, north and up; NaN while the actor is absent.
    pub fn get(&self) -> DVec3 {
        self.vector
    }

    /// m/s; NaN while the actor is absent.
    pub fn speed(&self) -> f64 {
        self.speed
    }
}

/// How an actor is tilted: by its own `pitch` and `roll`, the slope that it drives on, and its suspension.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Attitude {
    /// Pitch and roll without the suspension, and what the suspension adds.
    pub(super) rigid: (f64, f64),
    pub(super) sprung: (f64, f64),
}

impl Attitude {
    /// Radians; nose up is positive. NaN while the actor is absent.
    pub fn pitch(&self) -> f64 {
        self.rigid.0 + self.sprung.0
    }

    /// Radians; left side up is positive. NaN while the actor is absent.
    pub fn roll(&self) -> f64 {
        self.rigid.1 + self.sprung.1
    }
}

/// An actor is absent while it has this: its links are dark, and it neither blocks nor reflects. Its drive goes on.
#[derive(Component, Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct OffRoad;

/// All the components that say where an actor is.
pub(super) type Whereabouts = (&'static Position, &'static Heading, &'static Attitude, &'static Velocity);

/// None while the actor is absent.
pub(super) fn state_of(
    (position, heading, attitude, velocity): (&Position, &Heading, &Attitude, &Velocity),
) -> Option<State> {
    let (pitch, roll, speed) = (attitude.pitch(), attitude.roll(), velocity.speed);
    (!heading.0.is_nan()).then_some(State { position: position.0, heading: heading.0, pitch, roll, speed })
}

/// The mesh that an actor's [`Body`] stands for, in the actor's frame.
#[derive(Component)]
pub struct BodyMesh(pub Model);

/// The box that stands on an actor's origin, and turns with it. It reflects, and casts shadows. For a body that is a
/// mesh, it is the box around that.
#[derive(Component, Clone, Copy, Debug)]
pub struct Body {
    pub(super) size: DVec3,
    /// The centre of its bottom, in the actor's frame.
    pub(super) base: DVec3,
    pub(super) material: Material,
}

impl Body {
    /// Metres along the heading.
    pub fn length(&self) -> f64 {
        self.size.x
    }

    /// Metres across the heading.
    pub fn width(&self) -> f64 {
        self.size.y
    }

    /// Metres.
    pub fn height(&self) -> f64 {
        self.size.z
    }
}
