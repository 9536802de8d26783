//! Impulse responses without the darkness before and after their light, which is most of them.

use std::ops::Range;

/// Taps are looked at and kept in groups of this many, which suits the processor's vectors.
const GROUP: usize = 16;

/// Rows of equally many taps.
#[derive(Clone, Debug)]
pub struct Taps {
    width: usize,
    /// How many of them each row that is appended brings. The others are dark.
    pub given: usize,
    /// For each row, the first tap that is kept, and where those that are kept lie in `values`.
    rows: Vec<(usize, Range<usize>)>,
    values: Vec<f32>,
}

pub fn is_dark(taps: &[f32]) -> bool {
    // Without a branch, so that it is vectorised.
    taps.iter().fold(0, |bits, tap| bits | tap.to_bits()) == 0
}

impl Taps {
    pub fn new(width: usize) -> Self {
        Self { width, given: width, rows: Vec::new(), values: Vec::new() }
    }

    /// How many taps it stands for, dark ones included.
    pub fn count(&self) -> usize {
        self.rows.len() * self.width
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.values.clear();
    }

    /// Appends whole rows.
    pub fn extend_from_slice(&mut self, rows: &[f32]) {
        for row in rows.chunks_exact(self.given) {
            let (groups, rest) = row.as_chunks::<GROUP>();
            let lit = |group: &[f32; GROUP]| !is_dark(group);
            let end = if is_dark(rest) {
                groups.iter().rposition(lit).map_or(0, |last| GROUP * (last + 1))
            } else {
                row.len()
            };
            let first = GROUP * groups[..end / GROUP].iter().position(lit).unwrap_or(end / GROUP);
            let start = self.values.len();
            self.values.extend_from_slice(&row[first..end]);
            self.rows.push((first, start..self.values.len()));
        }
    }

    /// Adds dark rows after each run of `counts` rows, so that every run has as many as `places`.
    pub fn padded(&self, counts: &[usize], places: usize) -> Self {
        let (mut rows, mut own) = (Vec::new(), self.rows.iter().cloned());
        for &count in counts {
            rows.extend(own.by_ref().take(count).chain(std::iter::repeat_n((0, 0..0), places - count)));
        }
        Self { width: self.width, given: self.given, rows, values: self.values.clone() }
    }

    /// Gives those of a row's `wanted` taps that are kept, and the index of the first of them.
    pub fn within(&self, row: usize, wanted: Range<usize>) -> (usize, &[f32]) {
        let (first, kept) = &self.rows[row];
        let [start, end] = [wanted.start, wanted.end].map(|tap| tap.saturating_sub(*first).min(kept.len()));
        (first + start, &self.values[kept.start + start..kept.start + end])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn every_tap_comes_back(width in 1..80_usize, lit in prop::collection::vec(0..240_usize, 0..5), step in 1..40_usize) {
            let dense: Vec<f32> = (0..3 * width).map(|at| if lit.contains(&at) { 1.0 + at as f32 } else { 0.0 }).collect();
            let mut taps = Taps::new(width);
            taps.extend_from_slice(&dense);
            let mut found = vec![0.0; taps.count()];
            for (row, start) in (0..3).flat_map(|row| (0..width).step_by(step).map(move |start| (row, start))) {
                let (first, values) = taps.within(row, start..start + step);
                for (tap, value) in (first..).zip(values) {
                    prop_assert!((start..start + step).contains(&tap));
                    found[row * width + tap] = *value;
                }
            }
            prop_assert_eq!(found, dense);
        }
    }
}
