//! Number plates, signs and mirrors. Each is an entity of its own, and may be steered.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::{DVec2, DVec3};
use vvlc_optics::Material;
use vvlc_trace::Header;

use super::Mount;
use super::actor::{Whereabouts, state_of};

/// A rectangle that an actor carries. Its entity also has a [`Mount`], which is its centre and its normal.
#[derive(Component)]
pub struct Panel {
    pub(super) names: Arc<Header>,
    /// Its number on the `component` axis.
    pub(super) component: usize,
    pub(super) size: DVec2,
    pub(super) material: Material,
}

impl Panel {
    /// As on the trace's `component` axis: `actor/panel`.
    pub fn name(&self) -> &str {
        &self.names.components[self.component]
    }

    /// Metres.
    pub fn width(&self) -> f64 {
        self.size.x
    }

    /// Metres.
    pub fn height(&self) -> f64 {
        self.size.y
    }
}

/// A [`Panel`] with this is aimed anew at each step, by its key `steer`. Remove it to aim the panel yourself.
#[derive(Component, Clone, Copy, Debug)]
pub struct Steered {
    /// The emitter and the detector, each as its actor and its offset on that.
    pub(super) ends: [(Entity, DVec3); 2],
    /// The azimuth and the elevation that it has while one of them is absent.
    pub(super) at_rest: (f64, f64),
}

/// Turns each steered panel so that its normal bisects the directions to its two ends.
pub fn steer_panels(mut panels: Query<(&Steered, &mut Mount)>, actors: Query<Whereabouts>) {
    let pose = |actor: Entity| Some(state_of(actors.get(actor).ok()?)?.world_from_actor());
    for (steered, mut mount) in &mut panels {
        let towards = |(actor, offset): (Entity, DVec3)| {
            (pose(mount.actor())?.inward(pose(actor)?.outward(offset)) - mount.offset()).try_normalize()
        };
        let normal = towards(steered.ends[0])
            .zip(towards(steered.ends[1]))
            .and_then(|(one, other)| (one + other).try_normalize());
        let aim = normal
            .map_or(steered.at_rest, |way| (libm::atan2(way.y, way.x), libm::atan2(way.z, libm::hypot(way.x, way.y))));
        // Any change would make the channel system take the scene anew.
        if aim != (mount.azimuth(), mount.elevation()) {
            mount.aim(aim.0, aim.1);
        }
    }
}
