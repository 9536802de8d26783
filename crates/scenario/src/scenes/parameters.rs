//! What a scene lets a scenario set.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::files::{Files, Traffic};
use crate::limits::MAX_SCATTERERS;
use crate::schema::{Key, Kind, Presence, Quantity, Range, kinds, show};
use crate::yaml::{Node, print};
use vvlc_base::{Error, Result};

/// The declaration of one parameter of a scene. Defaults are written as in a scenario: `"50 km/h"`.
#[derive(Clone, Debug)]
pub struct Parameter(pub(crate) Key);

impl Parameter {
    /// A number that may carry a unit.
    pub fn quantity(name: &'static str, quantity: Quantity, default: &'static str, description: &'static str) -> Self {
        Self(kinds::default(Range::new(quantity, -1e12, 1e12).kind(), default, description).named(name))
    }

    /// A whole number of 0 or more.
    pub fn count(name: &'static str, default: &'static str, description: &'static str) -> Self {
        Self(kinds::default(Kind::Count { min: 0, max: MAX_SCATTERERS as u64 }, default, description).named(name))
    }

    /// `true` or `false`.
    pub fn flag(name: &'static str, default: bool, description: &'static str) -> Self {
        Self(kinds::default(Kind::Flag, if default { "true" } else { "false" }, description).named(name))
    }

    /// One of some words, of which the first is the default.
    pub fn choice(name: &'static str, words: &'static [&'static str], description: &'static str) -> Self {
        Self(kinds::default(Kind::Choice(words), words.first().unwrap_or(&""), description).named(name))
    }

    /// Any text.
    pub fn text(name: &'static str, default: &'static str, description: &'static str) -> Self {
        Self(kinds::default(Kind::Text, default, description).named(name))
    }

    /// The path of a file, which a scenario may leave out.
    pub fn file(name: &'static str, description: &'static str) -> Self {
        Self(kinds::optional(Kind::File, description).named(name))
    }

    /// Bounds a quantity, in its bare unit, or a count. Both ends are allowed.
    #[must_use]
    pub fn within(mut self, min: f64, max: f64) -> Self {
        match &mut self.0.kind {
            Kind::Number(range) => (range.min, range.max) = (min, max),
            kind @ Kind::Count { .. } => *kind = Kind::Count { min: min as u64, max: max as u64 },
            _ => {}
        }
        self
    }

    /// Drops the default, so that a scenario must give a value.
    #[must_use]
    pub fn required(mut self) -> Self {
        self.0.presence = Presence::Required;
        self
    }

    /// Lets a file or a text be an optional list of them.
    pub(crate) fn repeated(self) -> Self {
        let item = if matches!(self.0.kind, Kind::File) { &Kind::File } else { &Kind::Text };
        Self(kinds::optional(Kind::List(item), self.0.about).named(self.0.name))
    }

    /// Its key under the scene's name.
    pub fn name(&self) -> &str {
        self.0.name
    }

    /// Its default, as a scenario would write it.
    pub fn default(&self) -> Option<&str> {
        if let Presence::Default(text) = self.0.presence { Some(text) } else { None }
    }

    /// The unit of a bare number, or else the kind of value: `m`, `count`, `file`.
    pub fn unit(&self) -> String {
        match self.0.kind {
            Kind::Number(range) if range.quantity == Quantity::Ratio => "number".to_owned(),
            Kind::Number(range) => range.quantity.bare_unit().to_owned(),
            Kind::Count { .. } => "count".to_owned(),
            Kind::Flag => "true|false".to_owned(),
            Kind::Choice(words) => words.join("|"),
            Kind::File => "file".to_owned(),
            Kind::List(Kind::File) => "files".to_owned(),
            Kind::List(_) => "list".to_owned(),
            _ => "text".to_owned(),
        }
    }

    /// What it means.
    pub fn description(&self) -> &str {
        self.0.about
    }
}

/// The checked values of a scene's parameters, with defaults filled in.
///
/// # Panics
/// `number`, `count`, `flag` and `text` panic on a name that the scene does not declare.
#[derive(Clone)]
pub struct Parameters {
    pub(crate) values: Node,
    files: Arc<Files>,
    /// What the scene has read of SUMO's output, which actors' tracks refer to.
    pub(crate) traffic: OnceLock<Arc<Traffic>>,
}

impl Parameters {
    pub(crate) fn new(values: Node, files: Arc<Files>) -> Self {
        Self { values, files, traffic: OnceLock::new() }
    }

    /// A quantity in the unit of a scenario's bare numbers, so an angle is in degrees.
    pub fn number(&self, name: &str) -> f64 {
        self.values[name].number()
    }

    /// A whole number.
    pub fn count(&self, name: &str) -> usize {
        self.values[name].count()
    }

    /// A flag.
    pub fn flag(&self, name: &str) -> bool {
        self.values[name].flag()
    }

    /// A text, or the word of a choice.
    pub fn text(&self, name: &str) -> &str {
        self.values[name].text()
    }

    /// The text of a file, if the scenario names one. The trace records its SHA-256, and a cluster gets a copy.
    pub fn read(&self, name: &str) -> Result<Option<String>> {
        let text = self.path(name).map(|path| self.files.text(path)).transpose();
        Ok(text.map_err(|error| self.values[name].error(error))?.map(Arc::unwrap_or_clone))
    }

    pub(crate) fn path(&self, name: &str) -> Option<&Path> {
        self.values.get(name).map(|node| Path::new(node.text()))
    }

    pub(crate) fn list(&self, name: &str) -> impl Iterator<Item = &str> {
        self.values.get(name).map_or(&[][..], Node::items).iter().map(Node::text)
    }

    pub(crate) fn files(&self) -> &Files {
        &self.files
    }

    /// Reads the files of these two parameters, and lets tracks refer to the result.
    pub(crate) fn read_traffic(&self, fcd: &str, routes: &str) -> Result<Arc<Traffic>> {
        let paths: Vec<_> = self.list(routes).map(Path::new).collect();
        let traffic = self.files.traffic(Path::new(self.text(fcd)), &paths).map_err(|error| {
            let is_of_routes = self.list(routes).any(|path| error.to_string().starts_with(path));
            self.values[if is_of_routes { routes } else { fcd }].error(error)
        })?;
        Ok(self.traffic.get_or_init(|| traffic).clone())
    }

    /// Replaces each `$name` in `template` by that parameter as a YAML value, and `-$name` by its negative.
    pub fn fill(&self, template: &str) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let end = piece.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(piece.len());
            let (name, rest) = piece.split_at(end);
            match self.values.get(name) {
                None => text.extend(["$", name]),
                Some(node) if node.number().is_nan() => text += &print::flow(node),
                Some(node) if text.ends_with('-') => {
                    text.pop();
                    text += &show(0.0 - node.number());
                }
                Some(node) => text += &print::flow(node),
            }
            text += rest;
        }
        text
    }

    /// An error that points at where the scenario sets `name`.
    pub fn error(&self, name: &str, message: &str) -> Error {
        self.values.get(name).unwrap_or(&self.values).error(message)
    }
}

impl std::fmt::Debug for Parameters {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&print::flow(&self.values))
    }
}
