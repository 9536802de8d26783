//! The `sweep` key: which keys vary, and over which values.

use std::collections::HashSet;
use std::iter::StepBy;
use std::ops::Range;

use super::entries::{Entries, Entry, SweptValues};
use super::sweep_range;
use crate::compose::Setting;
use crate::limits::MAX_COMBINATIONS;
use crate::yaml::{Node, Value, print};
use vvlc_base::Result;

/// One swept key.
#[derive(Clone, Debug, PartialEq)]
pub struct Swept {
    /// The path, as `--set` takes it.
    pub key: String,
    /// The unit of a bare number; `1` for ratios and counts, and empty for text.
    pub unit: &'static str,
    /// No two values are equal.
    pub values: SweptValues,
    count: usize,
    /// How many successive combinations share a value.
    stride: usize,
}

impl Swept {
    /// Which of the values a combination takes.
    pub fn index(&self, combination: usize) -> usize {
        combination / self.stride % self.count
    }

    /// The combinations in which it alone has left its first value.
    pub(crate) fn changes(&self) -> StepBy<Range<usize>> {
        (self.stride..self.stride * self.count).step_by(self.stride)
    }
}

/// One swept key, with its values as they were written.
pub struct Sweep {
    pub swept: Swept,
    /// The paths of files in it are absolute.
    pub entry: Entry,
    pub values: Vec<Node>,
}

/// The sweeps and the number of their combinations. None may undo one of the `overrides`, or another sweep.
pub fn read(entries: &Entries, overrides: &[Setting]) -> Result<(Vec<Sweep>, usize)> {
    let (mut sweeps, mut earlier, mut combinations) = (Vec::new(), Vec::new(), 1_usize);
    for entry in entries.iter() {
        let sweep = Sweep::read(entry.clone())?;
        combinations = combinations.saturating_mul(sweep.swept.count);
        if combinations > MAX_COMBINATIONS {
            return Err(entry.error(format!("the sweep has more combinations than the limit of {MAX_COMBINATIONS}")));
        }
        entries.admit(entry, &earlier, overrides)?;
        earlier.push(entry);
        sweeps.push(sweep);
    }
    let mut stride = combinations;
    for sweep in &mut sweeps {
        stride /= sweep.swept.count;
        sweep.swept.stride = stride;
    }
    Ok((sweeps, combinations))
}

impl Sweep {
    fn read(mut entry: Entry) -> Result<Self> {
        let values = match &entry.written.value {
            Value::List(items) => {
                let values = entry.listed(items)?;
                entry.written.value = Value::list(values.clone());
                values
            }
            Value::Map(_) => sweep_range::values(&entry.written, entry.kind, &entry.trail())?,
            _ => return Err(entry.error("expected a list of values, or a range such as {from: 1, to: 5, step: 1}")),
        };
        let (unit, stored) = entry.stored(&values)?;
        let mut seen = HashSet::new();
        let doubled = match &stored {
            SweptValues::Numbers(numbers) => numbers.iter().position(|number| !seen.insert(number.to_string())),
            SweptValues::Texts(texts) => texts.iter().position(|text| !seen.insert(text.clone())),
        };
        if let Some(index) = doubled {
            let value = print::flow(&values[index]);
            return Err(entry.error(format!("the value {value} comes twice; for more realizations, raise `runs`")));
        }
        let swept = Swept { key: entry.key.clone(), unit, values: stored, count: values.len(), stride: 1 };
        Ok(Self { swept, entry, values })
    }

    pub fn setting(&self, combination: usize) -> Setting {
        Setting { steps: self.entry.steps.clone(), value: self.values[self.swept.index(combination)].clone() }
    }

    pub fn is_of_seed(&self) -> bool {
        self.swept.key == "seed"
    }
}
