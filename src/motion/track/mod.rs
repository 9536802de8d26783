//! A recorded drive.

use glam::DVec3;

use super::Pose;

#[derive(Debug)]
pub struct Track {}

impl Track {
    /// The pose of the actor's origin; none while the actor is absent.
    pub fn pose(&self, _time: f64) -> Option<Pose> {
        todo!()
    }

    /// The pose at `time`, or else the recorded one that is nearest in time.
    pub fn nearest_pose(&self, _time: f64) -> Pose {
        todo!()
    }

    /// The lowest and highest corner of a box that holds every position.
    pub fn bounds(&self) -> (DVec3, DVec3) {
        todo!()
    }
}
