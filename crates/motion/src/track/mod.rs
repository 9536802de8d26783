//! A recorded drive.

mod curve;
mod noise;
mod sidestep;
mod steady;
mod stint;
#[cfg(test)]
mod tests;
mod travel;
mod whittaker;

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use glam::DVec3;

pub(crate) use self::curve::tangent;
pub use self::stint::Recording;
use self::stint::Stint;
use super::State;

/// A smooth drive through recorded samples, which it reproduces exactly.
#[derive(Clone, Debug)]
pub struct Track {
    stints: Arc<[Stint]>,
    focus: RangeInclusive<f64>,
    /// Seconds that are added to the times of those two.
    delay: f64,
    /// The bounds are kept, since each run of a study asks for them.
    bounds: Arc<OnceLock<(DVec3, DVec3)>>,
}

impl Track {
    /// Seconds by which a time may miss a recording's end and still count as inside it.
    pub const END_TOLERANCE: f64 = stint::TIME_TOLERANCE;
    /// With recorded headings and pitches, a pose depends on no more than this many samples on either side of its time.
    pub const REACH: usize = 6;

    /// From one or more recordings in order of time, none of them empty. The actor is absent between them.
    pub fn new(recordings: Vec<Recording>) -> Self {
        assert!(!recordings.is_empty() && recordings.iter().all(|recording| !recording.times.is_empty()));
        let stints = recordings.into_iter().map(Stint::new).collect();
        Self { stints, focus: f64::NEG_INFINITY..=f64::INFINITY, delay: 0.0, bounds: Arc::default() }
    }

    /// The same drive so many seconds later. The two share their samples.
    #[must_use]
    pub fn delayed(&self, by: f64) -> Self {
        Self { delay: self.delay + by, ..self.clone() }
    }

    /// Limits [`Self::bounds`] and [`Self::nearest_pose`] to these times, which hold a sample. The other samples still
    /// shape the curves, and give a suspension its past.
    #[must_use]
    pub fn focused_on(self, focus: RangeInclusive<f64>) -> Self {
        Self { focus, bounds: Arc::default(), ..self }
    }

    /// The pose of the actor's origin; none while the actor is absent.
    pub fn pose(&self, time: f64) -> Option<State> {
        self.stint(time).map(|(stint, time)| stint.pose(time))
    }

    /// The speed along the heading in m/s, which is negative in reverse, and the heading in radians; none while the
    /// actor is absent. Both are continuous while it is present, and free of the recording's noise and of instant
    /// lane changes, so they can be differentiated. The first call smooths the recording.
    pub fn smoothed(&self, time: f64) -> Option<(f64, f64)> {
        self.stint(time).map(|(stint, time)| (stint.progress().speed.at(time), stint.progress().heading.at(time)))
    }

    /// Whether the pitch was recorded, and does not just follow the slope.
    pub fn has_pitch(&self) -> bool {
        self.stints.iter().any(|stint| stint.pitches.is_some())
    }

    /// Whether the brake lights are on, as of the latest sample; none where the recording does not say.
    pub fn brake_light(&self, time: f64) -> Option<bool> {
        self.stint(time).and_then(|(stint, time)| stint.brake_light(time))
    }

    /// The two times between which the actor jumps sideways by a lane or so, for each such jump.
    pub fn sidesteps(&self) -> impl Iterator<Item = RangeInclusive<f64>> {
        let each = self.stints.iter().flat_map(|stint| stint.sidesteps.iter().map(|jump| &stint.times[jump.0..]));
        each.map(|times| times[0] + self.delay..=times[1] + self.delay)
    }

    /// The pose at `time`, or else the recorded one that is nearest in time.
    pub fn nearest_pose(&self, time: f64) -> State {
        let time = (time - self.delay).clamp(*self.focus.start(), *self.focus.end());
        self.nearest_stint(time).pose(time)
    }

    /// The times of the first and the last sample.
    pub fn span(&self) -> RangeInclusive<f64> {
        self.stints[0].times[0] + self.delay..=self.stints[self.stints.len() - 1].end() + self.delay
    }

    /// The lowest and highest corner of a box that holds every position.
    pub fn bounds(&self) -> (DVec3, DVec3) {
        let pieces = self.stints.iter().flat_map(|stint| (0..stint.times.len()).map(move |piece| (stint, piece)));
        let hull = pieces.filter(|&(stint, piece)| self.focus.contains(&stint.times[piece])).flat_map(|(stint, at)| {
            if stint.times[at] == *self.focus.end() { [stint.positions[at]; 4] } else { stint.path(at).hull() }
        });
        let widen = |(low, high): (DVec3, DVec3), point| (low.min(point), high.max(point));
        *self.bounds.get_or_init(|| hull.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), widen))
    }

    /// How many samples it holds.
    pub fn samples(&self) -> usize {
        self.stints.iter().map(|stint| stint.times.len()).sum()
    }

    /// The stint in which the actor is present at `time`, and that time by the recording's own clock.
    fn stint(&self, time: f64) -> Option<(&Stint, f64)> {
        let time = time - self.delay;
        Some((self.nearest_stint(time), time)).filter(|(stint, _)| stint.distance_to(time) <= Self::END_TOLERANCE)
    }

    fn nearest_stint(&self, time: f64) -> &Stint {
        let next = self.stints.partition_point(|stint| stint.end() < time).min(self.stints.len() - 1);
        let (before, after) = (&self.stints[next.saturating_sub(1)], &self.stints[next]);
        if before.distance_to(time) < after.distance_to(time) { before } else { after }
    }
}
