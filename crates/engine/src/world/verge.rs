//! Warns when commands take an actor to the end of a road that was fitted to the planned drives.

use bevy_ecs::prelude::*;
use glam::DVec2;
use vvlc_motion::seconds;

use super::{Actor, Clock, Position};

/// Metres. Nearer to the end, a low beam's echo from the road begins to fade.
const CLEARANCE: f64 = 20.0;

#[derive(Resource, Clone)]
pub struct Verge {
    /// The corners of the area that is safe. None once the warning has been given.
    area: Option<(DVec2, DVec2)>,
    pub warnings: Vec<String>,
}

impl Verge {
    pub fn of((low, high): (DVec2, DVec2)) -> Self {
        Self { area: Some((low + CLEARANCE, high - CLEARANCE)), warnings: Vec::new() }
    }
}

pub fn watch_verge(clock: Res<Clock>, mut verge: ResMut<Verge>, actors: Query<(&Actor, &Position)>) {
    let Some((low, high)) = verge.area else { return };
    // An absent actor's position is NaN, and compares false.
    let is_outside = |place: DVec2| place.cmplt(low).any() || place.cmpgt(high).any();
    if let Some((actor, _)) = actors.iter().find(|(_, position)| is_outside(position.0.truncate())) {
        verge.area = None;
        verge.warnings.push(format!(
            "at t = {}, `{}` comes to the end of the road, which `defaults: realistic` fits to the planned drives, so light \
             from the road is missing; give `planes.road` a `from` and a `to`",
            seconds(clock.time),
            actor.name()
        ));
    }
}
