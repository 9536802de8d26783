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
/// An SNR is lowered by this much, into the range of the levels of a gain.
const SNR_SHIFT_DB: f32 = 150.0;

pub fn of(run: &Run, choice: &Choice) -> Result<Value> {
    let header = &run.trace.header;
    // The sum of a single emitter says it all.
    let emitters = if header.tx.len() > 1 { &choice.emitters[..] } else { &[] };
    let shown = (0..MOST_MAPS).zip(&header.maps);
    let quantities = shown.len() + shown.clone().filter(|&(map, _)| header.has(Quantity::MapSnr(map))).count();
    let layers = choice.runs.len() * quantities * (1 + emitters.len());
    // Without links, no taps need their room.
    let bytes = choice.budget.maps + if choice.links.is_empty() { choice.budget.taps } else { 0 };
    let one = |(map, grid): (usize, &Grid)| {
        let bins @ [times, rows, columns] = resolution(run.bins.length, grid, bytes / CELL_BYTES / layers);
        let of = |quantity| header.has(quantity).then(|| thinned(run, quantity, grid, emitters, bins)).transpose();
        let needed = needed_snr_db(header.outage_ber(header.combination_and_draw(run.index).0));
        let snr =
            of(Quantity::MapSnr(map))?.map(|layers| json!({"layers": layers, "shift": SNR_SHIFT_DB, "needed": needed}));
        Ok(
            json!({"grid": grid, "times": times, "rows": rows, "columns": columns, "layers": of(Quantity::Map(map))?, "snr": snr}),
        )
    };
    shown.map(one).collect()
}

/// The SNR at which on-off keying has a bit error rate, by bisection.
fn needed_snr_db(ber: f64) -> f64 {
    let is_out = |decibels: f64| libm::erfc((libm::exp10(decibels / 10.0) / 2.0).sqrt()) / 2.0 > ber;
    (0..20).fold(0.0, |decibels, step| decibels + if is_out(decibels) { 32.0 } else { -32.0 } / f64::from(1 << step))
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

/// The first layer is the sum of all emitters' gains, or the best of their SNRs.
fn thinned(
    run: &Run,
    quantity: Quantity,
    grid: &Grid,
    emitters: &[usize],
    [times, rows, columns]: [Bins; 3],
) -> Result<Value> {
    let mut layers = vec![Levels::new(times.count() * rows.count(), columns.count()); 1 + emitters.len()];
    let (stride, points, is_snr) = (rows.stride, grid.rows * grid.columns, matches!(quantity, Quantity::MapSnr(_)));
    let linear = |&value: &f32| if is_snr { libm::exp10f((value - SNR_SHIFT_DB) / 10.0) } else { value };
    run.every(times.stride, quantity, |time, values: &[f32]| {
        let mut all = vec![0.0_f32; points];
        for own in values.chunks(points) {
            all.iter_mut()
                .zip(own.iter().map(linear))
                .for_each(|(all, own)| *all = if is_snr { all.max(own) } else { *all + own });
        }
        let each = emitters.iter().map(|&emitter| values[emitter * points..][..points].iter().map(linear).collect());
        for (layer, values) in layers.iter_mut().zip([all].into_iter().chain(each)) {
            for (row, values) in values.chunks(grid.columns).enumerate() {
                let height = stride.min(grid.rows - row / stride * stride);
                let cells = layer.row(time / times.stride * rows.count() + row / stride);
                for (cell, values) in cells.iter_mut().zip(values.chunks(stride)) {
                    *cell += values.iter().sum::<f32>() / (values.len() * height) as f32;
                }
            }
        }
    })?;
    Ok(layers.iter().map(Levels::json).collect())
}
