//! The impulse responses of one run. Neighbouring taps are summed, as a longer delay step would do. Over time, the
//! delay-time map keeps each cell's peak, while the responses at the slider's time are real snapshots.

use serde_json::{Value, json};

use super::choice::Choice;
use super::components::Groups;
use super::reading::Run;
use super::series::{Bins, CELL_BYTES, Levels};
use vvlc_base::Result;
use vvlc_trace::Quantity;

/// More than a screen shows.
const MOST_ROWS: usize = 1200;
const MOST_COLUMNS: usize = 16_384;
/// Dark taps take no room, so a run of up to this many values is first tried with more cells than surely fit.
const WORTH_A_TRY: usize = 1 << 26;
const OPTIMISM: usize = 5;

/// Null for a trace without taps or links.
pub fn of(run: &Run, choice: &Choice, groups: &[Groups]) -> Result<Value> {
    let header = &run.trace.header;
    let largest = [Quantity::ComponentCir, Quantity::Cir].into_iter().find(|&quantity| header.has(quantity));
    let Some(largest) = largest.filter(|_| !choice.links.is_empty()) else { return Ok(Value::Null) };
    let allowed = choice.budget.taps / choice.runs.len();
    let cells = allowed / CELL_BYTES / choice.links.len();
    if run.bins.length * header.width(largest) <= WORTH_A_TRY {
        let taps = thinned(run, &choice.links, groups, OPTIMISM * cells)?;
        if taps.to_string().len() <= allowed / 3 * 4 {
            return Ok(taps);
        }
    }
    thinned(run, &choice.links, groups, cells)
}

/// Bins of time and of delay at which `layers` grids, and the map's if time is thinned, have about `cells` cells.
fn resolution(snapshots: usize, taps: usize, layers: usize, cells: usize) -> (Bins, Bins) {
    let (mut times, mut delays) = (Bins::at_most(snapshots, MOST_ROWS), Bins::at_most(taps, MOST_COLUMNS));
    // A row also stores where its light starts and ends.
    let size =
        |times: Bins, delays: Bins| times.count() * (delays.count() + 2) * (layers + usize::from(times.stride > 1));
    while size(times, delays) > cells && times.count().max(delays.count()) > 1 {
        let longer = if times.count() > delays.count() { &mut times } else { &mut delays };
        longer.stride += longer.stride.div_ceil(16);
    }
    (times, delays)
}

fn thinned(run: &Run, links: &[usize], groups: &[Groups], cells: usize) -> Result<Value> {
    let header = &run.trace.header;
    let parts = if header.has(Quantity::ComponentCir) { groups[0].count() } else { 0 };
    let (times, delays) = resolution(run.bins.length, header.taps, 1 + parts, cells);
    let empty = Levels::new(times.count(), delays.count());
    let mut frames = vec![empty.clone(); links.len()];
    let mut peaks = vec![empty.clone(); if times.stride > 1 { links.len() } else { 0 }];
    let mut split = vec![vec![empty; parts]; links.len()];

    // Without `cir`, the sum of the components stands in for it.
    let source = if header.has(Quantity::Cir) { Quantity::Cir } else { Quantity::ComponentCir };
    let mut row = vec![0.0; delays.count()];
    run.every(1, source, |time, values: &[f32]| {
        for (index, &link) in links.iter().enumerate() {
            row.fill(0.0);
            values.chunks(header.taps).skip(link).step_by(header.links()).for_each(|taps| add(&mut row, taps, delays));
            if time % times.stride == 0 {
                frames[index].row(time / times.stride).copy_from_slice(&row);
            }
            if let Some(peaks) = peaks.get_mut(index) {
                peaks.row(time / times.stride).iter_mut().zip(&row).for_each(|(peak, &gain)| *peak = peak.max(gain));
            }
        }
    })?;
    if parts > 0 {
        run.every(times.stride, Quantity::ComponentCir, |time, values: &[f32]| {
            for ((grids, groups), &link) in split.iter_mut().zip(groups).zip(links) {
                let each = values.chunks(header.taps).skip(link).step_by(header.links());
                for (group, taps) in groups.of_components().zip(each) {
                    add(grids[group].row(time / times.stride), taps, delays);
                }
            }
        })?;
    }
    let link = |index: usize| {
        let components: Value = split[index].iter().map(Levels::json).collect();
        json!({"frames": frames[index].json(), "peaks": peaks.get(index).map(Levels::json), "components": components})
    };
    Ok(json!({"times": times, "delays": delays, "links": (0..links.len()).map(link).collect::<Value>()}))
}

fn add(row: &mut [f32], taps: &[f32], delays: Bins) {
    match delays.stride {
        1 => row.iter_mut().zip(taps).for_each(|(cell, tap)| *cell += tap),
        stride => row.iter_mut().zip(taps.chunks(stride)).for_each(|(cell, taps)| *cell += taps.iter().sum::<f32>()),
    }
}
