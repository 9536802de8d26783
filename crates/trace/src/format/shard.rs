//! One share of a study.

use std::fmt::{self, Display};
use std::ops::Range;
use std::str::FromStr;

use vvlc_base::{Error, Result};

/// One of several equal shares of a study's runs, or of its time if it has only one run. It is written `I/N`, with
/// `I` from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl Shard {
    /// Share `index` of `count`, from 0.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        match count {
            0 => Err(Error::input("a study needs at least 1 shard")),
            _ if index >= count => Err(Error::input(format!(
                "there is no shard {index}/{count}: shards count from 0, so the last is {}/{count}",
                count - 1
            ))),
            _ => Ok(Self { index, count }),
        }
    }

    /// Its number, from 0.
    pub fn index(self) -> usize {
        self.index
    }

    /// How many shards the study has.
    pub fn count(self) -> usize {
        self.count
    }

    /// Its part of so many runs or times.
    #[doc(hidden)]
    pub fn part(self, total: usize) -> Range<usize> {
        let boundary = |index: usize| (index as u128 * total as u128).div_ceil(self.count as u128) as usize;
        boundary(self.index)..boundary(self.index + 1)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<u32>().ok().map(|number| number as usize);
        match text.split_once('/').and_then(|(index, count)| number(index).zip(number(count))) {
            Some((index, count)) => Self::new(index, count),
            None => Err(Error::input("write a shard as I/N with I from 0, such as 0/4")),
        }
    }
}

impl Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
