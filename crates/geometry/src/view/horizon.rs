//! The skyline that nearby walls make. It tells at a glance that the town behind them is hidden, also where no one
//! wall hides a whole house.

use glam::DVec3;

use super::bearings::Bearings;
use crate::{Bounds, Face};

/// The nearest walls hide the most, and each one adds to the cost of every test.
const MOST_WALLS: usize = 128;
/// On the scale of bearings: the rounding that may part two walls which meet.
const JOINT: f64 = 1e-12;

/// Within its bearings, a wall hides all that is beyond `distance` and between two slopes.
struct Wall {
    bearings: Bearings,
    distance: f64,
    lowest_slope: f64,
    highest_slope: f64,
}

#[derive(Default)]
pub struct Horizon {
    /// By where their bearings begin.
    walls: Vec<Wall>,
}

impl Horizon {
    pub fn clear(&mut self) {
        self.walls.clear();
    }

    /// Takes in a face, if it is an upright rectangle at the height of the `eye`.
    pub fn add(&mut self, face: &Face, bearings: Bearings, eye: DVec3) {
        let &[_, _, size, _] = face.outline() else { return };
        let (foot, is_upright) = (face.origin - eye, face.axes.y_axis == DVec3::Z);
        let (bottom, top) = (foot.z, foot.z + size.y);
        if is_upright && bottom <= 0.0 && top >= 0.0 && bearings.low.is_finite() && self.walls.len() < MOST_WALLS {
            let ends = [foot, foot + face.axes.x_axis * size.x].map(|end| end.truncate().length_squared());
            let distance = ends[0].max(ends[1]).sqrt();
            let place = self.walls.partition_point(|wall| wall.bearings.low < bearings.low);
            let wall = Wall { bearings, distance, lowest_slope: bottom / distance, highest_slope: top / distance };
            self.walls.insert(place, wall);
        }
    }

    /// Whether all of a box, which takes up those `bearings`, is hidden from the `eye`.
    pub fn hides(&self, bounds: &Bounds, bearings: Bearings, eye: DVec3) -> bool {
        let distance = bounds.nearest(eye.with_z(bounds.low.z));
        let (bottom, top) = (bounds.low.z - eye.z, bounds.high.z - eye.z);
        let mut hidden_up_to = bearings.low;
        for wall in &self.walls {
            if wall.bearings.low > hidden_up_to + JOINT || hidden_up_to >= bearings.high {
                break;
            }
            if distance > wall.distance
                && bottom >= wall.lowest_slope * distance
                && top <= wall.highest_slope * distance
            {
                hidden_up_to = hidden_up_to.max(wall.bearings.high);
            }
        }
        hidden_up_to > bearings.low && hidden_up_to >= bearings.high
    }
}
