//! The stored paths of the light, at as many times as fit.

use glam::DVec2;
use serde_json::{Value, json};

use super::choice::Choice;
use super::reading::Run;
use super::series::{Bins, floats};
use vvlc_base::Result;
use vvlc_trace::Quantity;

/// How many of a link's first paths are kept. They are its strongest.
const MOST_PATHS: usize = 48;
/// A path is its gain, and the x, y and z of its first and its last turn.
const NUMBERS: usize = 7;

/// Places are from the plan's `origin`. Null if the trace has no paths.
pub fn of(run: &Run, choice: &Choice, origin: DVec2) -> Result<Value> {
    let (stored, count) = (run.trace.header.paths, run.trace.header.paths.min(MOST_PATHS));
    if stored == 0 || choice.links.is_empty() {
        return Ok(Value::Null);
    }
    let room = choice.budget.paths / (choice.runs.len() * choice.links.len() * count * NUMBERS * 4);
    let stride = Bins::at_most(run.bins.length, room.max(1)).stride.next_multiple_of(run.bins.stride);
    let mut each = vec![vec![0.0; run.bins.length.div_ceil(stride) * count * NUMBERS]; choice.links.len()];
    for (quantity, first, shift) in [
        (Quantity::PathGain, 0, &[0.0][..]),
        (Quantity::PathFirstTurn, 1, &origin.extend(0.0).to_array()),
        (Quantity::PathLastTurn, 4, &origin.extend(0.0).to_array()),
    ] {
        run.every(stride, quantity, |time, values: &[f64]| {
            for (numbers, &link) in each.iter_mut().zip(&choice.links) {
                let paths = numbers[time / stride * count * NUMBERS..].chunks_mut(NUMBERS).take(count);
                for (path, own) in paths.zip(values[link * stored * shift.len()..].chunks(shift.len())) {
                    (0..shift.len()).for_each(|axis| path[first + axis] = (own[axis] - shift[axis]) as f32);
                }
            }
        })?;
    }
    Ok(json!({"stride": stride, "count": count, "links": each.into_iter().map(floats).collect::<Value>()}))
}
