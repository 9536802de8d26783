//! Finds emitters and detectors by patterns of names, and keeps those that take part.

use std::cell::OnceCell;
use std::ops::Range;

use indexmap::IndexSet;

use super::*;
use crate::patterns::Names;

/// The full names of all emitters, or of all detectors.
pub struct Labels<'a> {
    /// It is `emitter` or `detector`.
    pub kind: &'static str,
    labels: IndexSet<String>,
    /// The numbers of each actor's devices.
    owned: HashMap<&'a str, Range<usize>>,
    /// The labels are sorted only once a pattern needs that.
    sorted: OnceCell<Names>,
    /// The rising numbers of those that take part, unless all do.
    kept: Option<Vec<usize>>,
}

impl<'a> Labels<'a> {
    fn new<'b>(
        root: &'a Placed<ScenarioKeys>,
        kind: &'static str,
        names: impl Iterator<Item = impl Iterator<Item = &'b String>>,
    ) -> Result<Self> {
        let (mut labels, mut owned) = (IndexSet::new(), HashMap::new());
        for (names, (owner, keys)) in names.zip(root.actors.iter()) {
            let first = labels.len();
            for name in names {
                if let Some(label) = labels.replace(format!("{owner}/{name}")) {
                    return Err(keys.error(format!("two {kind}s would both be called `{label}`")));
                }
            }
            owned.insert(owner.as_str(), first..labels.len());
        }
        // A map brings its own detector, and a camera needs none.
        let has_cameras = || root.actors.iter().any(|(_, keys)| !keys.cameras.is_empty());
        if labels.is_empty() && (kind == "emitter" || (root.maps.is_empty() && !has_cameras())) {
            let message = format!("the scenario has no {kind}\ngive an actor `{kind}s`, or start from a `scene`");
            return Err(root.actors.error(message));
        }
        Ok(Self { kind, labels, owned, sorted: OnceCell::new(), kept: None })
    }

    /// The rising numbers of those that any pattern matches. An actor's name alone stands for all that it has.
    pub fn matching(&self, patterns: &Patterns) -> Result<Vec<usize>> {
        let (Self { kind, labels, owned, sorted, .. }, mut chosen) = (self, Vec::new());
        let sorted = || sorted.get_or_init(|| Names::new(labels.iter().map(String::as_str).enumerate()));
        for pattern in patterns.iter() {
            let before = chosen.len();
            match (labels.get_index_of(&pattern.value), owned.get(pattern.strip_suffix("/*").unwrap_or(pattern))) {
                (Some(index), _) => chosen.push(index),
                (_, Some(range)) => chosen.extend(range.clone()),
                _ => chosen.extend(sorted().matching(pattern)),
            }
            if chosen.len() == before {
                let advice = advice(pattern, labels.iter().map(String::as_str), &format!("{kind}s"));
                return Err(pattern.error(format!("`{}` matches no {kind}{advice}", shorten(pattern))));
            }
        }
        chosen.sort_unstable();
        chosen.dedup();
        Ok(chosen)
    }

    pub fn count(&self) -> usize {
        self.labels.len()
    }

    pub fn is_whole(&self) -> bool {
        self.kept.as_ref().is_none_or(|kept| kept.len() == self.count())
    }

    /// Splits `numbers` into those that take part, as numbers on the trace's axis, and the names of the others.
    pub fn split(&self, numbers: Vec<usize>) -> (Vec<usize>, Vec<&str>) {
        let Some(kept) = &self.kept else { return (numbers, Vec::new()) };
        let left_out = numbers.iter().filter(|number| kept.binary_search(number).is_err());
        let left_out = left_out.map(|&number| self.labels[number].as_str()).collect();
        (numbers.iter().filter_map(|number| kept.binary_search(number).ok()).collect(), left_out)
    }

    /// Keeps, in the `lists` of all actors, those that `patterns` select.
    fn keep<'b, T: 'b>(self, patterns: Option<&Patterns>, lists: impl Iterator<Item = &'b mut Vec<T>>) -> Result<Self> {
        let Some(patterns) = patterns else { return Ok(self) };
        if patterns.is_empty() {
            return Err(patterns.error(format!("the list is empty, so no {} takes part", self.kind)));
        }
        let (chosen, mut numbers) = (self.matching(patterns)?, 0..);
        lists.for_each(|list| list.retain(|_| numbers.next().is_some_and(|own| chosen.binary_search(&own).is_ok())));
        Ok(Self { kept: Some(chosen), ..self })
    }
}

pub struct Selection<'a> {
    pub emitters: Labels<'a>,
    pub detectors: Labels<'a>,
}

/// Keeps the emitters and detectors that `channel` selects.
pub fn select<'a>(root: &'a Placed<ScenarioKeys>, actors: &mut [Actor]) -> Result<Selection<'a>> {
    let emitters = Labels::new(root, "emitter", actors.iter().map(|actor| actor.emitters.iter().map(|one| &one.name)))?
        .keep(root.channel.emitters.as_ref(), actors.iter_mut().map(|actor| &mut actor.emitters))?;
    let detectors =
        Labels::new(root, "detector", actors.iter().map(|actor| actor.detectors.iter().map(|one| &one.name)))?
            .keep(root.channel.detectors.as_ref(), actors.iter_mut().map(|actor| &mut actor.detectors))?;
    Ok(Selection { emitters, detectors })
}
