//! What `sweep` and `random` share: each maps keys, written as for `--set`, to how they vary from run to run.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::compose::{SceneList, Setting, check, kind_at, merge, with_absolute_paths};
use crate::keys::{DistributionKeys, SweepRangeKeys};
use crate::limits::MAX_VARIED_KEYS;
use crate::schema::Kind;
use crate::suggest::advice;
use crate::yaml::{Map, Node, Trail, Value, key_path, print};
use vvlc_base::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Sweep,
    Random,
}

impl Section {
    pub fn key(self) -> &'static str {
        match self {
            Self::Sweep => "sweep",
            Self::Random => "random",
        }
    }

    /// What it does to a key, for a message.
    fn participle(self) -> &'static str {
        match self {
            Self::Sweep => "swept",
            Self::Random => "drawn",
        }
    }

    pub fn trail_of(self, key: &str) -> Trail {
        Trail::of([self.key(), key])
    }

    fn why_fixed(self, key: &str) -> Option<&'static str> {
        match key {
            "version" | "name" | "description" | "defaults" | "sweep" | "random" => Some("a trace has only one"),
            "runs" => Some("it would change the trace's `run` axis"),
            "time" => Some("it would change the trace's `time` axis"),
            "seed" if self == Self::Random => Some("the random values follow from it, and differ in each run already"),
            _ => None,
        }
    }

    fn steps_of(self, key: &str, written: &Node) -> Result<Vec<Arc<str>>> {
        let fail = |cause: String| written.place.error(&self.trail_of(key), cause);
        match key_path::split(key).map_err(fail)? {
            (steps, "") => Ok(steps),
            _ => Err(fail(format!("a {} key holds no `=`", self.participle()))),
        }
    }
}

/// The values of a swept or random key, as a trace stores them.
#[derive(Clone, Debug, PartialEq)]
pub enum SweptValues {
    /// The values are all numbers of one unit.
    Numbers(Vec<f64>),
    /// Any other values are stored as text.
    Texts(Vec<String>),
}

/// One swept or random key.
#[derive(Clone)]
pub struct Entry {
    section: Section,
    /// The path in its usual spelling.
    pub key: String,
    pub steps: Vec<Arc<str>>,
    /// The kind of the key's value.
    pub kind: Kind,
    /// The list, range or distribution.
    pub written: Node,
}

/// The entries of one section, by their keys.
pub struct Entries<'a> {
    section: Section,
    scenes: &'a SceneList,
    entries: IndexMap<String, Entry>,
}

impl<'a> Entries<'a> {
    /// Merges the `overrides` of the section over what the file has `written` there.
    pub fn read(section: Section, written: Option<Node>, overrides: &[Setting], scenes: &'a SceneList) -> Result<Self> {
        let mut entries = Self { section, scenes, entries: IndexMap::new() };
        written.iter().try_for_each(|node| entries.merge(node))?;
        overrides
            .iter()
            .filter(|setting| setting.is_under(section.key()))
            .try_for_each(|setting| entries.set(setting))?;
        Ok(entries)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values()
    }

    /// Merges a value of the section as a whole.
    fn merge(&mut self, whole: &Node) -> Result<()> {
        let section = self.section;
        if whole.is_null() {
            self.entries.clear();
        } else if whole.as_map().is_none() {
            let message = format!("expected a map of keys to their values, but found {}", whole.describe());
            return Err(whole.place.error(&Trail::of([section.key()]), message));
        }
        let mut seen = HashSet::new();
        for (key, written) in whole.entries() {
            if !seen.insert(self.put(&section.steps_of(key, written)?, written)?) {
                let message = format!("duplicate key: it is {} twice", section.participle());
                return Err(written.place.error(&section.trail_of(key), message));
            }
        }
        Ok(())
    }

    /// Applies an override: of `sweep`, of `sweep.a.b`, or of `sweep["a.b"]` and what lies within. Likewise `random`.
    fn set(&mut self, setting: &Setting) -> Result<()> {
        match &setting.steps[1..] {
            [] => self.merge(&setting.value),
            [key] => self.put(&self.section.steps_of(key, &setting.value)?, &setting.value).map(drop),
            _ if self.section == Section::Random => self.set_random(setting),
            [key, ..] if let Some(entry) = self.entries.get_mut(&**key).filter(|_| key.contains('.')) => {
                let kind = entry.written.as_map().map(|_| SweepRangeKeys::KIND);
                setting.apply_from(2, &mut entry.written, kind, &self.section.trail_of(key))
            }
            steps => self.put(steps, &setting.value).map(drop),
        }
    }

    /// The path may run on into the distribution, as `random.actors.tx.speed.normal[0]` does.
    fn set_random(&mut self, setting: &Setting) -> Result<()> {
        let value = &setting.value;
        let steps = [&self.section.steps_of(&setting.steps[1], value)?, &setting.steps[2..]].concat();
        let starts_distribution =
            |&at: &usize| DistributionKeys::TABLE.key(&steps[at]).is_some() && self.kind_at(&steps[..=at]).is_err();
        let Some(at) = (1..steps.len()).find(starts_distribution) else { return self.put(&steps, value).map(drop) };
        if at + 1 == steps.len() {
            return self
                .put(&steps[..at], &value.with(Value::map(Map::from([(steps[at].clone(), value.clone())]))))
                .map(drop);
        }
        let key = self.put(&steps[..at], &value.empty_map())?;
        let within = Setting { steps, value: value.clone() };
        within.apply_from(at, &mut self.entries[&key].written, None, &self.section.trail_of(&key))
    }

    fn kind_at(&self, steps: &[Arc<str>]) -> Result<(Kind, Trail), String> {
        if &*steps[0] == "scene" { self.scenes.kind_at(steps) } else { kind_at(steps) }
    }

    fn put(&mut self, steps: &[Arc<str>], written: &Node) -> Result<String> {
        let (section, participle) = (self.section, self.section.participle());
        let fail = |cause: String| written.place.error(&section.trail_of(&steps.join(".")), cause);
        let (kind, trail) = self.kind_at(steps).map_err(fail)?;
        let key = trail.to_string();
        if let Some(reason) = section.why_fixed(&steps[0]) {
            return Err(fail(format!("it cannot be {participle}: {reason}")));
        }
        if !written.is_null() {
            let steps = section.steps_of(&key, written)?;
            let fresh = Entry { section, key: key.clone(), steps, kind, written: written.clone() };
            self.entries.entry(key.clone()).or_insert(fresh).merge(written);
        } else if self.entries.shift_remove(&key).is_none() {
            let advice = advice(&key, self.entries.keys().map(String::as_str), &format!("{participle} keys"));
            let what = if section == Section::Sweep { "a sweep" } else { "a random key" };
            return Err(fail(format!("it has no values, and is not {what} that null could remove{advice}")));
        }
        Ok(key)
    }

    /// Refuses an `entry` that would undo one of the `earlier` ones or of the `overrides`, or be undone.
    pub fn admit(&self, entry: &Entry, earlier: &[&Entry], overrides: &[Setting]) -> Result<()> {
        let (key, participle) = (&entry.key, self.section.participle());
        if earlier.iter().filter(|other| other.section == self.section).count() == MAX_VARIED_KEYS {
            let what = if self.section == Section::Sweep { "the sweep" } else { "`random`" };
            return Err(entry.error(format!("{what} has more keys than the limit of {MAX_VARIED_KEYS}")));
        }
        let clashes = |other: &&&Entry| {
            other.covers(&entry.steps) || entry.covers(&other.steps) || are_rivals(&entry.steps, &other.steps)
        };
        if let Some(other) = earlier.iter().find(clashes) {
            let whose = if other.section == self.section { "" } else { "the sweep of " };
            let other = &other.key;
            return Err(entry
                .error(format!("it cannot be {participle} together with {whose}`{other}`: one would undo the other")));
        }
        let Some(setting) = overrides.iter().find(|setting| self.undoes(entry, setting)) else { return Ok(()) };
        let path = entry.trail();
        let message = match self.section {
            Section::Sweep => format!(
                "the sweep of `{key}` would undo this\nadd --set '{path}=null', or sweep one value: --set '{path}=[VALUE]'"
            ),
            Section::Random => format!("the random values of `{key}` would undo this\nadd --set '{path}=null'"),
        };
        Err(setting.value.place.error(&Trail::default(), message))
    }

    fn undoes(&self, entry: &Entry, setting: &Setting) -> bool {
        let Ok((_, trail)) = self.kind_at(&setting.steps) else { return false };
        let Ok(steps) = self.section.steps_of(&trail.to_string(), &setting.value) else { return false };
        // Swept or drawn maps merge, and so leave other keys within them alone.
        steps == entry.steps || entry.covers(&steps) && !entry.kind.is_map() || are_rivals(&steps, &entry.steps)
    }
}

/// Whether the paths part at keys that displace each other.
fn are_rivals(one: &[Arc<str>], other: &[Arc<str>]) -> bool {
    let Some(fork) = one.iter().zip(other).position(|(a, b)| a != b) else { return false };
    kind_at(&one[..fork]).is_ok_and(|(kind, _)| kind.rivals(&one[fork]).contains(&&*other[fork]))
}

impl Entry {
    /// Whether one of its values is a fog.
    pub fn brings_fog(&self) -> bool {
        let is_fog = |key: &str| ["visibility", "extinction"].contains(&key);
        match &self.steps[..] {
            [weather, key] => &**weather == "weather" && is_fog(key),
            [weather] if &**weather == "weather" => {
                let values = self.written.get("choice").unwrap_or(&self.written).items();
                values.iter().flat_map(Node::entries).any(|(key, _)| is_fog(key))
            }
            _ => false,
        }
    }

    pub fn is_of_scene(&self) -> bool {
        &*self.steps[0] == "scene"
    }

    pub fn is_of_equip(&self) -> bool {
        &*self.steps[0] == "equip"
    }

    /// Whether it changes what is supplied to the scenario, and not the scenario's own keys.
    pub fn is_of_base(&self) -> bool {
        self.is_of_scene() || self.is_of_equip()
    }

    pub fn trail(&self) -> Trail {
        self.section.trail_of(&self.key)
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.written.place.error(&self.trail(), message)
    }

    /// Whether it sets the key at `steps` or one that holds it.
    fn covers(&self, steps: &[Arc<str>]) -> bool {
        steps.starts_with(&self.steps)
    }

    fn merge(&mut self, patch: &Node) {
        let table = if self.section == Section::Sweep { SweepRangeKeys::KIND } else { DistributionKeys::KIND };
        // The `between` of one distribution must not cut short another that takes its place.
        let displaces = |key: &str| {
            patch.get(key).is_some() && table.rivals(key).into_iter().any(|rival| self.written.get(rival).is_some())
        };
        if self.section == Section::Random && patch.entries().any(|(key, _)| displaces(key)) {
            self.written = patch.clone();
        }
        merge(&mut self.written, patch, patch.as_map().map(|_| table));
    }

    /// The values in a list, with absolute paths.
    pub fn listed(&self, items: &[Node]) -> Result<Vec<Node>> {
        if items.is_empty() {
            return Err(self.error("the list of values is empty"));
        }
        let values = items.iter().map(|item| with_absolute_paths(item, Some(self.kind))).collect::<Result<Vec<_>>>()?;
        let is_item = kind_at(&self.steps[..self.steps.len() - 1]).is_ok_and(|(kind, _)| kind.is_list());
        if is_item && values.iter().any(Node::is_null) {
            return Err(self.error(match self.section {
                Section::Sweep => "a sweep cannot remove an item; sweep the whole list",
                Section::Random => "a random value cannot remove an item; choose among whole lists",
            }));
        }
        Ok(values)
    }

    /// The unit in which values that are written as `texts` are stored; `1` for ratios and counts.
    pub fn unit<'a>(&self, texts: impl IntoIterator<Item = &'a str>) -> &'static str {
        match self.kind {
            Kind::Number(range) | Kind::NumberOr(range, _) => range.written_among(texts).quantity.bare_unit(),
            _ => "1",
        }
    }

    /// The values as the trace stores them, with their unit.
    pub fn stored(&self, values: &[Node]) -> Result<(&'static str, SweptValues)> {
        // A map is only part of its key's value, so it is checked once merged.
        let read = |node: &Node| {
            if self.kind.is_map() || node.is_null() { Ok(node.clone()) } else { check(node, self.kind, self.trail()) }
        };
        let values = values.iter().map(read).collect::<Result<Vec<_>>>()?;
        // A seed beyond 2⁵³ is exact only as text. Watts and lumens have no unit in common.
        let unit = self.unit(values.iter().map(Node::text));
        if values.iter().all(|value| value.number().abs() < 2f64.powi(53) && self.unit([value.text()]) == unit) {
            return Ok((unit, SweptValues::Numbers(values.iter().map(Node::number).collect())));
        }
        let text = |node: &Node| node.as_scalar().map_or_else(|| print::flow(node), |scalar| scalar.text.to_string());
        Ok(("", SweptValues::Texts(values.iter().map(text).collect())))
    }
}
