//! Values as the page takes them. Curves over time are thinned so that no peak, dip or gap is lost.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use serde_json::{Value, json};
use vvlc_trace::Extent;

/// What a bin of an [`Envelope`] takes.
pub const BIN_BYTES: usize = 9;
/// How many stretches of an outage are listed with their times.
const STRETCHES_LISTED: usize = 12;
/// A gain of [`Levels`] is stored in 16 bits, as its steps above the floor; 0 is no light. `page/data.js` undoes this.
const FLOOR_DB: f32 = -300.0;
const STEPS_PER_DB: f32 = 200.0;
pub const CELL_BYTES: usize = 2;

/// The `count` indices with the greatest `score`, in rising order.
pub fn greatest(mut indices: Vec<usize>, count: usize, score: impl Fn(usize) -> f64) -> Vec<usize> {
    indices.sort_by(|&a, &b| score(b).total_cmp(&score(a)));
    indices.truncate(count);
    indices.sort_unstable();
    indices
}

pub fn range(extent: Extent) -> Option<[f64; 3]> {
    extent.mean().map(|mean| [extent.least, mean, extent.greatest])
}

pub fn shortened(text: &str, characters: usize) -> String {
    text.char_indices().nth(characters).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

fn bytes(values: &[u8]) -> Value {
    BASE64_STANDARD.encode(values).into()
}

/// The values in base 64, little-endian.
pub fn floats(values: impl IntoIterator<Item = f32>) -> Value {
    bytes(&values.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<_>>())
}

pub fn decibels(ratio: f32) -> f32 {
    10.0 * ratio.log10()
}

/// An axis of `length` values, taken `stride` at a time.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Bins {
    pub length: usize,
    pub stride: usize,
}

impl Bins {
    pub fn at_most(length: usize, count: usize) -> Self {
        Self { length, stride: length.div_ceil(count.max(1)).max(1) }
    }

    pub fn count(self) -> usize {
        self.length.div_ceil(self.stride)
    }
}

/// The least and the greatest finite value in each bin, and whether it has any other.
#[derive(Clone)]
pub struct Envelope {
    stride: usize,
    low: Vec<f32>,
    high: Vec<f32>,
    gaps: Vec<u8>,
}

impl Envelope {
    pub fn new(bins: Bins) -> Self {
        let empty = vec![f32::NAN; bins.count()];
        Self { stride: bins.stride, low: empty.clone(), high: empty, gaps: vec![0; bins.count()] }
    }

    pub fn add(&mut self, time: usize, value: f32) {
        let bin = time / self.stride;
        if value.is_finite() {
            (self.low[bin], self.high[bin]) = (self.low[bin].min(value), self.high[bin].max(value));
        } else {
            self.gaps[bin] = 1;
        }
    }

    /// Null if it is one long gap.
    pub fn json(&self) -> Value {
        let high = floats(self.high.iter().copied());
        match self.stride {
            _ if self.high.iter().all(|value| value.is_nan()) => Value::Null,
            1 => json!({"high": high}),
            _ => json!({"high": high, "low": floats(self.low.iter().copied()), "gaps": bytes(&self.gaps)}),
        }
    }
}

/// The snapshots at which a link is dark or out: the bins that have any, and the first stretches exactly.
#[derive(Clone)]
pub struct Stretches {
    stride: usize,
    bins: Vec<u8>,
    /// The first and the last snapshot of each.
    listed: Vec<[usize; 2]>,
    count: usize,
    latest: Option<usize>,
}

impl Stretches {
    pub fn new(bins: Bins) -> Self {
        Self { stride: bins.stride, bins: vec![0; bins.count()], listed: Vec::new(), count: 0, latest: None }
    }

    /// Times must rise.
    pub fn add(&mut self, time: usize) {
        self.bins[time / self.stride] = 1;
        if self.latest.replace(time).is_none_or(|latest| latest + 1 != time) {
            self.count += 1;
            if self.count <= STRETCHES_LISTED {
                self.listed.push([time, time]);
            }
        }
        if let Some(stretch) = self.listed.get_mut(self.count - 1) {
            stretch[1] = time;
        }
    }

    /// Null if there are none.
    pub fn json(&self) -> Value {
        match self.count {
            0 => Value::Null,
            count => json!({"bins": bytes(&self.bins), "listed": self.listed, "count": count}),
        }
    }
}

/// A table of gains, packed without the dark ends of its rows.
#[derive(Clone)]
pub struct Levels {
    columns: usize,
    cells: Vec<f32>,
}

impl Levels {
    pub fn new(rows: usize, columns: usize) -> Self {
        Self { columns, cells: vec![0.0; rows * columns] }
    }

    pub fn row(&mut self, row: usize) -> &mut [f32] {
        &mut self.cells[row * self.columns..][..self.columns]
    }

    /// For each row: its first lit column, how many follow up to its last, and their levels.
    pub fn json(&self) -> Value {
        let level = |&gain: &f32| ((decibels(gain) - FLOOR_DB) * STEPS_PER_DB).round() as u16;
        let mut words = Vec::new();
        for row in self.cells.chunks(self.columns) {
            let end = row.iter().rposition(|&gain| gain > 0.0).map_or(0, |last| last + 1);
            let start = row.iter().position(|&gain| gain > 0.0).unwrap_or(0);
            words.extend([start as u16, (end - start) as u16]);
            words.extend(row[start..end].iter().map(level));
        }
        bytes(&words.into_iter().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_snapshot_in_a_million_survives() {
        let bins = Bins::at_most(1_000_001, 1000);
        let mut envelope = Envelope::new(bins);
        for time in 0..bins.length {
            let odd = [(1234, 9.0), (500_000, f32::NEG_INFINITY), (1_000_000, -9.0)];
            envelope.add(time, odd.iter().find(|(at, _)| *at == time).map_or(1.0, |(_, value)| *value));
        }
        assert_eq!((bins.stride, bins.count()), (1001, 1000));
        assert_eq!((envelope.high[1], envelope.low[999]), (9.0, -9.0));
        assert_eq!((0..1000).filter(|&bin| envelope.gaps[bin] == 1).collect::<Vec<_>>(), [499]);
        assert_eq!((envelope.low[499], envelope.high[499]), (1.0, 1.0));
    }

    #[test]
    fn stretches_are_counted_past_those_listed() {
        let mut stretches = Stretches::new(Bins::at_most(100, 10));
        (0..100).filter(|time| time % 5 < 2).for_each(|time| stretches.add(time));
        assert_eq!((stretches.count, stretches.listed.len()), (20, STRETCHES_LISTED));
        assert_eq!((stretches.listed[0], stretches.listed[11]), ([0, 1], [55, 56]));
    }
}
