//! The numbers of a photometric file, one after another, wherever its lines wrap.

use std::fmt::Display;
use std::path::Path;

use super::table::{SAME_ANGLE, refuse_negative};
use crate::{number, quoted};
use vvlc_base::{Error, Result};

/// The most angles along one axis, and the most values in a table.
const MOST_ANGLES: usize = 100_000;
const MOST_VALUES: usize = 10_000_000;

pub struct Numbers<'a> {
    path: &'a Path,
    rest: &'a str,
    /// Where `rest` starts, which is the line of the latest number.
    pub line: usize,
    /// Whether a comma parts two numbers. Otherwise it is a decimal mark.
    commas_separate: bool,
}

impl<'a> Numbers<'a> {
    pub fn new(path: &'a Path, content: &'a str, first_line: usize, commas_separate: bool) -> Self {
        let skipped: usize = content.split_inclusive('\n').take(first_line - 1).map(str::len).sum();
        Self { path, rest: &content[skipped..], line: first_line, commas_separate }
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::at_line(self.path, self.line, cause)
    }

    fn word(&mut self) -> Option<&'a str> {
        let separates = |letter: char| letter.is_whitespace() || (letter == ',' && self.commas_separate);
        let start = self.rest.find(|letter| !separates(letter))?;
        self.line += self.rest[..start].matches('\n').count();
        let rest = &self.rest[start..];
        let word = &rest[..rest.find(separates).unwrap_or(rest.len())];
        self.rest = &rest[word.len()..];
        Some(word)
    }

    pub fn next(&mut self, what: impl Display) -> Result<f64> {
        let word = self.word().ok_or_else(|| self.error(format!("the file is cut short: it ends before {what}")))?;
        number(word).ok_or_else(|| self.error(format!("{what} should be a number, but is {}", quoted(word))))
    }

    pub fn count(&mut self, what: &str, least: usize) -> Result<usize> {
        let value = self.next(what)?;
        whole(value, least, MOST_ANGLES, what).map_err(|cause| self.error(cause))
    }

    /// `count` angles in degrees that rise from `lowest` or more to `highest` or less.
    pub fn angles(&mut self, name: &str, count: usize, [lowest, highest]: [f64; 2], advice: &str) -> Result<Vec<f64>> {
        let mut angles: Vec<f64> = Vec::new();
        for index in 1..=count {
            let found = self.next(format_args!("{name} angle {index} of {count}"))?;
            let angle = found.clamp(lowest, highest);
            if (found - angle).abs() > SAME_ANGLE {
                return Err(self.error(format!("{name} angle {found}° is outside {lowest}° to {highest}°{advice}")));
            }
            if let Some(before) = angles.last().filter(|&before| angle - before <= SAME_ANGLE) {
                let cause = format!("the {count} {name} angles must rise, but {angle}° follows {before}°");
                return Err(self.error(cause));
            }
            angles.push(angle);
        }
        Ok(angles)
    }

    /// The table that ends the file, times `scale`.
    pub fn intensities(&mut self, planes: usize, per_plane: usize, scale: f64) -> Result<Vec<f64>> {
        let count = planes.saturating_mul(per_plane);
        if count > MOST_VALUES {
            return Err(self.error(format!("{planes} x {per_plane} intensities are past the limit of {MOST_VALUES}")));
        }
        let (mut values, mut peak, mut lowest) = (Vec::new(), 0.0_f64, (0.0, 0));
        for index in 1..=count {
            let value = self.next(format_args!("intensity {index} of {count}"))?;
            peak = peak.max(value);
            if value < lowest.0 {
                lowest = (value, self.line);
            }
            values.push(value.max(0.0) * scale);
        }
        refuse_negative(self.path, lowest, peak)?;
        // Some programs sign off with a word, but a further number means that the counts are wrong.
        if self.word().and_then(number).is_some() {
            let cause = format!("more numbers follow the {planes} x {per_plane} intensities that it declares");
            return Err(self.error(cause));
        }
        Ok(values)
    }
}

pub fn whole(value: f64, least: usize, most: usize, what: &str) -> Result<usize, String> {
    let fits = value.fract() == 0.0 && (least as f64..=most as f64).contains(&value);
    let refusal = || format!("{what} should be a whole number from {least} to {most}, but is {value}");
    fits.then_some(value as usize).ok_or_else(refusal)
}
