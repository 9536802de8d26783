//! The `random` key: which keys are drawn anew for each run, and the values that they take.

use rand::RngExt;
use vvlc_base::Stream;

use super::distribution::Distribution;
use super::entries::{Entry, SweptValues};
use crate::compose::Setting;
use crate::schema::show;
use crate::yaml::{Node, Value};

/// A key that is drawn anew for each run.
#[derive(Clone)]
pub struct RandomKey {
    /// The paths of files in it are absolute.
    pub(crate) entry: Entry,
    pub(super) unit: &'static str,
    pub(super) law: Law,
}

#[derive(Clone)]
pub(super) enum Law {
    Number {
        distribution: Distribution,
        /// For a whole number, the least and the greatest that a value may be rounded to.
        whole: Option<(f64, f64)>,
        /// Whether the user wrote a unit, which spares the values any warning of a forgotten one.
        has_unit: bool,
    },
    Choice {
        values: Vec<Node>,
        stored: SweptValues,
    },
}

/// The value of a random key in one run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drawn {
    /// A number in the key's [`RandomKey::unit`].
    Number(f64),
    /// An index into the key's [`RandomKey::texts`].
    Text(usize),
}

/// What a key's stream gave: a number, or the index of a choice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample(f64);

impl RandomKey {
    /// The path, as `--set` takes it.
    pub fn key(&self) -> &str {
        &self.entry.key
    }

    /// The unit of a bare number; `1` for ratios and counts, and empty for text.
    pub fn unit(&self) -> &'static str {
        self.unit
    }

    /// The values of a choice, unless they are all numbers. One that is listed twice comes twice.
    pub fn texts(&self) -> Option<&[String]> {
        if let Law::Choice { stored: SweptValues::Texts(texts), .. } = &self.law { Some(texts) } else { None }
    }

    pub(crate) fn is_choice(&self) -> bool {
        matches!(self.law, Law::Choice { .. })
    }

    /// The stream is keyed by the key's name, so that adding a key redraws no other. The zero byte keeps it apart
    /// from the streams of walls and actors, whose names cannot hold one.
    pub(crate) fn sample(&self, seed: u64, draw: usize) -> Sample {
        let mut stream = Stream::new(seed, draw as u64, &format!("\0{}", self.key())).into_generator();
        Sample(match &self.law {
            Law::Number { distribution, whole, .. } => {
                let value = distribution.sample(&mut stream);
                // Adding 0 turns −0 into 0.
                whole.map_or(value, |(least, greatest)| value.round().max(least).min(greatest)) + 0.0
            }
            Law::Choice { values, .. } => stream.random_range(0..values.len() as u64) as f64,
        })
    }

    pub(crate) fn drawn(&self, Sample(sample): Sample) -> Drawn {
        match &self.law {
            Law::Number { .. } => Drawn::Number(sample),
            Law::Choice { stored: SweptValues::Numbers(numbers), .. } => Drawn::Number(numbers[sample as usize]),
            Law::Choice { .. } => Drawn::Text(sample as usize),
        }
    }

    pub(crate) fn setting(&self, Sample(sample): Sample) -> Setting {
        let number = |text: String| self.entry.written.with(Value::plain(&text));
        let value = match &self.law {
            Law::Number { has_unit: true, .. } if self.unit != "1" => number(format!("{} {}", show(sample), self.unit)),
            Law::Number { .. } => number(show(sample)),
            Law::Choice { values, .. } => values[sample as usize].clone(),
        };
        Setting { steps: self.entry.steps.clone(), value }
    }
}
