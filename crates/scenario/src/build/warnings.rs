//! Collects what is allowed in a scenario, but probably not meant.

use std::fmt::Display;

use indexmap::{IndexMap, IndexSet};

use crate::schema::is_bare;
use crate::yaml::{Author, Node, Trail};

/// The first few warnings, each once, with the keys that it is about and its message.
#[derive(Default)]
pub struct Warnings(IndexMap<String, (Trail, String)>);

impl Warnings {
    const KEPT: usize = 20;

    pub fn add(&mut self, node: &Node, message: impl Display) {
        // An entry of `equip` would say the same of each of its actors.
        let is_told = |(line, (_, told)): (&String, &(Trail, String))| {
            line.starts_with(&format!("{}: ", node.place)) && *told == message.to_string()
        };
        if !(self.is_full() || node.place.author() == Author::Equipment && self.0.iter().any(is_told)) {
            self.0.insert(node.warning(&message), (node.trail.clone(), message.to_string()));
        }
    }

    /// Warns of the first of some like `cases`, and counts the rest.
    pub(super) fn add_first<'a>(&mut self, mut cases: impl Iterator<Item = (&'a Node, String)>, kind: &str) {
        let Some((node, message)) = cases.next() else { return };
        match cases.count() {
            0 => self.add(node, message),
            1 => self.add(node, format!("{message} (likewise for one more {kind})")),
            more => self.add(node, format!("{message} (likewise for {more} more {kind}s)")),
        }
    }

    pub fn extend(&mut self, later: Self) {
        if !self.is_full() {
            self.0.extend(later.0);
        }
    }

    pub(super) fn add_if_unit_forgotten(&mut self, node: &Node, is_unlikely: bool, bare: &str, usual: &str) {
        let text = node.text();
        if is_unlikely && is_bare(text) {
            let advice = format!("did you mean `{text} {usual}`? If not, write `{text} {bare}`");
            self.add(node, format!("a number without a unit is in {bare}; {advice}"));
        }
    }

    fn is_full(&self) -> bool {
        self.0.len() > Self::KEPT
    }

    pub fn into_lines(self, of_files: Vec<String>) -> Vec<String> {
        let lines: IndexSet<_> = self.0.into_keys().chain(of_files).collect();
        let more = (lines.len() > Self::KEPT).then(|| "further warnings about the scenario are left out".to_owned());
        lines.into_iter().take(Self::KEPT).chain(more).collect()
    }
}

/// The warnings of many random runs. Those about the same keys that differ only in their numbers count as one.
#[derive(Default)]
pub struct WarningCounts(IndexMap<String, Count>);

struct Count {
    runs: usize,
    first_run: usize,
    /// The warning as the first run has it.
    line: String,
}

impl WarningCounts {
    pub fn add_run(&mut self, run: usize, warnings: Warnings) {
        let count = |(line, (trail, message)): (String, (Trail, String))| {
            let is_number = |word: &&str| word.contains(|c: char| c.is_ascii_digit());
            let words: String = message.split(' ').filter(|word| !is_number(word)).collect();
            (format!("{trail} {words}"), Count { runs: 1, first_run: run, line })
        };
        self.extend(Self(warnings.0.into_iter().map(count).collect()));
    }

    pub fn extend(&mut self, other: Self) {
        for (subject, mut count) in other.0 {
            if let Some(known) = self.0.get_mut(&subject) {
                if count.first_run < known.first_run {
                    std::mem::swap(known, &mut count);
                }
                known.runs += count.runs;
            } else {
                self.0.insert(subject, count);
            }
        }
    }

    /// A warning that only some of the `total` runs get says how many.
    pub fn into_warnings(self, total: usize) -> Warnings {
        let line = |Count { runs, first_run, line }| {
            if runs == total { line } else { format!("{line} (in {runs} of {total} runs, first in run {first_run})") }
        };
        Warnings(self.0.into_values().map(|count| (line(count), Default::default())).collect())
    }
}
