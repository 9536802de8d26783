//! Where the actors of one run go.

use glam::{DVec2, Vec2};
use serde_json::Value;

use super::reading::Run;
use super::series::floats;
use vvlc_base::Result;
use vvlc_trace::Quantity;

/// Of a key pose.
pub const POSE_BYTES: usize = 16;
/// About how far the end of a bus moves as it turns.
const METRES_PER_DEGREE: f32 = 0.1;

/// An actor at the first snapshot of each bin, from bin `first` to the last in which it is present.
#[derive(Clone, Default)]
pub struct Path {
    first: usize,
    /// From the origin, so that f32 is fine enough for UTM coordinates.
    pub places: Vec<Vec2>,
    headings: Vec<f32>,
}

impl Path {
    fn at(&self, bin: usize) -> Option<Vec2> {
        self.places.get(bin.checked_sub(self.first)?).copied()
    }

    /// The square of the least distance to any of the `others` at one time.
    pub fn closest_approach(&self, others: &[&Self]) -> f32 {
        let distances = (self.first..).zip(&self.places).flat_map(|(bin, place)| {
            others.iter().filter_map(move |other| other.at(bin)).map(|other| other.distance_squared(*place))
        });
        distances.fold(f32::INFINITY, f32::min)
    }

    /// As (bin, x, y, heading): the poses between which straight lines stay within `tolerance` metres of all others.
    /// This is the method of Ramer, Douglas and Peucker, with distances taken at equal times.
    pub fn key_poses(&self, tolerance: f32) -> Value {
        let pose = |index: usize| self.places[index].extend(self.headings[index] * METRES_PER_DEGREE);
        let mut kept = Vec::from_iter((!self.places.is_empty()).then_some(0));
        let mut pending = Vec::from_iter(self.places.len().checked_sub(1).filter(|&last| last > 0));
        while let (Some(&from), Some(&to)) = (kept.last(), pending.last()) {
            let line = |index: usize| pose(from).lerp(pose(to), (index - from) as f32 / (to - from) as f32);
            // An absence is NaN, and counts as the greatest of errors.
            let errors = (from + 1..to).map(|index| (line(index).distance(pose(index)).min(f32::MAX), index));
            match errors.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((error, index)) if error > tolerance => pending.push(index),
                _ => kept.extend(pending.pop()),
            }
        }
        let key = |at: usize| [(self.first + at) as f32, self.places[at].x, self.places[at].y, self.headings[at]];
        floats(kept.into_iter().flat_map(key))
    }
}

/// The origin, and every actor's path.
pub fn of(run: &Run) -> Result<(DVec2, Vec<Path>)> {
    let (mut origin, mut paths) = (None, vec![Path::default(); run.trace.header.actors.len()]);
    run.every(run.bins.stride, Quantity::Position, |time, positions: &[f64]| {
        let bin = time / run.bins.stride;
        for (path, place) in paths.iter_mut().zip(positions.chunks(3).map(DVec2::from_slice)) {
            if place.is_finite() {
                if path.places.is_empty() {
                    path.first = bin;
                }
                path.places.resize(bin - path.first, Vec2::NAN);
                path.places.push((place - *origin.get_or_insert(place.round())).as_vec2());
            }
        }
    })?;
    run.every(run.bins.stride, Quantity::Heading, |time, headings: &[f64]| {
        for (path, &heading) in paths.iter_mut().zip(headings) {
            path.headings.extend(path.at(time / run.bins.stride).map(|_| heading as f32));
        }
    })?;
    Ok((origin.unwrap_or_default(), paths))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drive_that_stops_needs_three_poses() {
        let places = (0..100).map(|bin| Vec2::new(bin.min(40) as f32, 2.0)).collect();
        let path = Path { first: 7, places, headings: vec![90.0; 100] };
        let keys = [[7.0, 0.0, 2.0, 90.0], [47.0, 40.0, 2.0, 90.0], [106.0, 40.0, 2.0, 90.0]];
        assert_eq!(path.key_poses(0.001), floats(keys.into_iter().flatten()));
        assert_eq!(Path::default().key_poses(0.001), "");
    }
}
