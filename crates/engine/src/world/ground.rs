//! Actors that ride on the meshes marked `ground`. A drive gives the place on the map, and the ground the rest.

use bevy_ecs::prelude::*;
use glam::DVec2;
use vvlc_motion::{State, direction, seconds};
use vvlc_scenario::{Layer, Scenario, Terrain};

use super::drive::{Mover, Movers};
use super::{Actor, Attitude, Clock, OffRoad, Position, Velocity};

/// Metres by which the ground may be off the height that its slope leads to, as at a kerb.
const HIGHEST_STEP: f64 = 0.5;
/// An actor is followed in strides of at most these metres and seconds, so that a long time step loses no layer.
const STRIDE: f64 = 1.0;
const STRIDE_TIME: f64 = 0.25;
const MOST_STRIDES: f64 = 10_000.0;
/// Metres by which the ground may be off a z that was given, without a warning.
const FAR: f64 = 2.0;
/// The wheelbase and the track as shares of a body's length and width: 2.7 m and 1.5 m on a car of 4.5 m by 1.8 m.
const WHEEL_SHARES: DVec2 = DVec2::new(2.7 / 4.5, 1.5 / 1.8);
const USUAL_SIZE: DVec2 = DVec2::new(4.5, 1.8);

#[derive(Resource)]
pub struct Ground {
    terrain: Terrain,
    pub(super) warnings: Vec<String>,
}

/// An actor with this rides on the [`Ground`].
#[derive(Component, Clone)]
pub struct Rider {
    /// How far its wheels are ahead of its origin, and to the left.
    wheels: DVec2,
    /// The time and the contact of the last step, or none while the actor is absent.
    last: Option<(f64, Contact)>,
    has_left: bool,
}

/// The ground under an actor's origin.
#[derive(Clone, Copy)]
struct Contact {
    /// Where the drive has the actor.
    driven: State,
    /// None off the ground.
    layer: Option<Layer>,
    /// The height of that layer, or else the last height that the actor had.
    z: f64,
}

impl Rider {
    pub fn new(body: Option<vvlc_scenario::Body>) -> Self {
        let size = body.map_or(USUAL_SIZE, |body| DVec2::new(body.length, body.width));
        Self { wheels: (size * WHEEL_SHARES / 2.0).max(DVec2::splat(0.05)), last: None, has_left: false }
    }
}

impl Ground {
    /// None if no actor rides.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        let has_riders = scenario.actors.iter().any(|actor| actor.rides);
        has_riders.then(|| Self { terrain: Terrain::of(scenario), warnings: Vec::new() })
    }

    /// The layer at `place` that continues one at `from`.
    fn continued(&self, layer: Layer, from: DVec2, place: DVec2) -> Option<Layer> {
        self.terrain.layer(place.extend(layer.z + layer.slope.dot(place - from)), HIGHEST_STEP + place.distance(from))
    }

    /// An actor keeps to its layer, unless its drive gives a new z. That chooses the nearest.
    fn contact(&self, before: Option<Contact>, driven: State) -> Contact {
        let place = driven.position;
        let (layer, z) = match before.filter(|before| before.driven.position.z == place.z) {
            Some(before) if before.driven.position == place => (before.layer, before.z),
            Some(Contact { driven: from, layer, z }) => {
                let layer = layer.unwrap_or(Layer { z, slope: DVec2::ZERO });
                (self.continued(layer, from.position.truncate(), place.truncate()), z)
            }
            None => (self.terrain.layer(place, f64::INFINITY), place.z),
        };
        Contact { driven, layer, z: layer.map_or(z, |layer| layer.z) }
    }

    /// Puts an actor on the plane that fits the ground under its four wheels best.
    ///
    /// That plane rises by a per metre ahead and b per metre to the left, so its normal is along (−a, −b, 1). The
    /// actor's nose lies in it at tan(pitch) = a, and then its left side at tan(roll) = b/√(1 + a²).
    fn settle(&self, wheels: DVec2, Contact { driven, layer, z }: Contact) -> State {
        let Some(layer) = layer else {
            return State { position: driven.position.with_z(z), pitch: 0.0, roll: 0.0, ..driven };
        };
        let (centre, mut z, mut rise) = (driven.position.truncate(), 0.0, DVec2::ZERO);
        for corner in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(DVec2::from) {
            let arm = direction(driven.heading).rotate(corner * wheels);
            // A wheel over the edge stays in the plane of the ground under the origin.
            let height =
                self.continued(layer, centre, centre + arm).map_or(layer.z + layer.slope.dot(arm), |under| under.z);
            (z, rise) = (z + height / 4.0, rise + corner * height / (4.0 * wheels));
        }
        let (pitch, roll) = (libm::atan(rise.x), libm::atan(rise.y / (1.0 + rise.x * rise.x).sqrt()));
        State { position: centre.extend(z), pitch, roll, ..driven }
    }

    /// A state of a rider's drive, from near its last step, with the height, pitch and roll of the ground.
    pub(super) fn carry(&self, rider: &Rider, driven: State) -> State {
        self.settle(rider.wheels, self.contact(rider.last.map(|(_, contact)| contact), driven))
    }

    /// Follows a rider from its last step, or from the start of its drive, to `now`. Gives any warning.
    fn follow(&self, rider: &mut Rider, mover: Mover, now: f64) -> Option<(f64, String)> {
        let mut warning = None;
        let mut stride = |rider: &mut Rider, time: f64| {
            let before = rider.last.map(|(_, contact)| contact);
            rider.last = mover.on_road(time).map(|driven| (time, self.contact(before, driven)));
            if let Some(cause) =
                rider.last.and_then(|(_, contact)| surprise(before, contact)).filter(|_| !rider.has_left)
            {
                (warning, rider.has_left) = (Some((time, cause)), true);
            }
        };
        let since = rider.last.map_or_else(|| mover.start().min(now), |(time, _)| time);
        let Some(end) = mover.on_road(now) else {
            rider.last = None;
            return None;
        };
        if rider.last.is_none() {
            stride(rider, since);
        }
        let fastest = rider.last.map_or(0.0, |(_, contact)| contact.driven.speed.abs()).max(end.speed.abs());
        let strides = ((now - since) * (fastest / STRIDE).max(1.0 / STRIDE_TIME)).ceil().clamp(1.0, MOST_STRIDES);
        for back in (0..if mover.is_continuous() { strides as u32 } else { 1 }).rev() {
            stride(rider, now - (now - since) * f64::from(back) / strides);
        }
        warning
    }
}

/// What a user would not expect of a new contact.
fn surprise(before: Option<Contact>, Contact { driven, layer, z }: Contact) -> Option<String> {
    let (given, remedy) = (driven.position.z, "`on_ground: false` leaves an actor where its drive has it");
    match (before, layer) {
        (Some(_), None) => Some(format!("leaves the ground, and stays level at z = {z:.2} m until it meets it again")),
        (None, None) => Some(format!("is not over the ground, so it is level at z = {z:.2} m; {remedy}")),
        (None, _) if given != 0.0 && (z - given).abs() > FAR => {
            Some(format!("is moved from z = {given:.2} m to the ground at z = {z:.2} m; {remedy}"))
        }
        _ => None,
    }
}

type Riding = (&'static mut Position, &'static mut Attitude, &'static mut Velocity);

pub fn ride_ground(
    clock: Res<Clock>,
    mut ground: ResMut<Ground>,
    mut actors: Query<(&Actor, &mut Rider, Movers, Has<OffRoad>, Riding)>,
) {
    for (actor, mut rider, movers, is_off_road, (mut position, mut attitude, mut velocity)) in &mut actors {
        let Some(mover) = Mover::of(movers) else { continue };
        if let Some((time, cause)) = ground.follow(&mut rider, mover, clock.time) {
            ground.warnings.push(format!("at t = {}, `{}` {cause}", seconds(time), actor.name()));
        }
        let Some((_, contact)) = rider.last.filter(|_| !is_off_road) else { continue };
        let state = ground.settle(rider.wheels, contact);
        let (tilted, on_map) = (mover.tilted(state), state.speed * libm::cos(contact.driven.pitch));
        velocity.vector.z = on_map * libm::tan(state.pitch);
        (position.0, attitude.rigid) = (state.position, (tilted.pitch, tilted.roll));
    }
}
