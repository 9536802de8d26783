//! The maps of one run. Each frame is a real snapshot; where points are too many, a cell is the mean of their gains.

use serde_json::{Value, json};

use super::choice::{Choice, FEW_FRAMES, MOST_MAPS};
use super::reading::Run;
use super::series::{Bins, CELL_BYTES, Levels};
use vvlc_base::Result;
use vvlc_trace::{Grid, Quantity};

/// More cells along a side than the plan has pixels.
const LONGEST_SIDE: usize = 1000;
const MOST_FRAMES: usize = 400;
/// Frames are dropped down to [`FEW_FRAMES`] before cells grow, and further only once the cells are so few.
const FEW_CELLS: usize = 2000;

pub fn of(run: &Run, choice: &Choice) -> Result<Value> {
    let header = &run.trace.header;
    // The sum of a single emitter says it all.
    let emitters = if header.tx.len() > 1 { &choice.emitters[..] } else { &[] };
    let shown = (0..MOST_MAPS).map(Quantity::Map).zip(&header.maps);
    let layers = choice.runs.len() * shown.len() * (1 + emitters.len());
    // Without links, no taps need their room.
    let bytes = choice.budget.maps + if choice.links.is_empty() { choice.budget.taps } else { 0 };
    shown.map(|(quantity, grid)| thinned(run, quantity, grid, emitters, bytes / CELL_BYTES / layers)).collect()
}

/// Bins of time, of rows and of columns that have about so many `cells` in all.
fn resolution(snapshots: usize, grid: &Grid, cells: usize) -> [Bins; 3] {
    let mut times = Bins::at_most(snapshots, MOST_FRAMES);
    let mut stride = grid.rows.max(grid.columns).div_ceil(LONGEST_SIDE);
    loop {
        let [rows, columns] = [grid.rows, grid.columns].map(|length| Bins { length, stride });
        // A row also stores where its light starts and ends.
        let frame = rows.count() * (columns.count() + 2);
        if times.count() * frame <= cells.max(3) {
            return [times, rows, columns];
        } else if times.count() > if frame > FEW_CELLS { FEW_FRAMES } else { 1 } {
            times.stride += times.stride.div_ceil(16);
        } else {
            stride += 1;
        }
    }
}

fn thinned(run: &Run, quantity: Quantity, grid: &Grid, emitters: &[usize], cells: usize) -> Result<Value> {
    let [times, rows, columns] = resolution(run.bins.length, grid, cells);
    let mut layers = vec![Levels::new(times.count() * rows.count(), columns.count()); 1 + emitters.len()];
    let stride = rows.stride;
    run.every(times.stride, quantity, |time, gains: &[f32]| {
        for (emitter, gains) in gains.chunks(grid.rows * grid.columns).enumerate() {
            for layer in [0].into_iter().chain(emitters.binary_search(&emitter).ok().map(|place| place + 1)) {
                for (row, gains) in gains.chunks(grid.columns).enumerate() {
                    let height = stride.min(grid.rows - row / stride * stride);
                    let cells = layers[layer].row(time / times.stride * rows.count() + row / stride);
                    for (cell, gains) in cells.iter_mut().zip(gains.chunks(stride)) {
                        *cell += gains.iter().sum::<f32>() / (gains.len() * height) as f32;
                    }
                }
            }
        }
    })?;
    let layers: Value = layers.iter().map(Levels::json).collect();
    Ok(json!({"grid": grid, "times": times, "rows": rows, "columns": columns, "layers": layers}))
}
