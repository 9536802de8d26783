//! The terms in which a key is declared. Checking, merging, printing and the JSON Schema all read these.

use super::quantity;
use super::quantity::{Quantity, show};
use crate::yaml::shorten;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Number(Range),
    /// A number, or one of some words.
    NumberOr(Range, &'static [&'static str]),
    Count {
        min: u64,
        max: u64,
    },
    /// A whole number from 0 to a limit, or one of some words.
    CountOr(u64, &'static [&'static str]),
    Flag,
    Text,
    Choice(&'static [&'static str]),
    File,
    /// `[x, y]`, and with `z` also `[x, y, z]`.
    Point {
        coordinate: &'static Kind,
        z: bool,
    },
    List(&'static Kind),
    /// A map with fixed keys.
    Table(&'static KeyTable<'static>),
    /// A map whose keys the user chooses. A list of names stands for entries that keep their defaults.
    Named(&'static Kind),
    /// Read by code of its own. `scene`, `sweep` and `random` are taken out before the rest is checked.
    Special,
}

#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub quantity: Quantity,
    pub min: f64,
    pub max: f64,
    pub excludes_min: bool,
    pub excludes_max: bool,
    /// The unit that someone who writes a bare number out of range has probably left out.
    pub usual_unit: &'static str,
    /// This is added to the message for a number above the range.
    pub hint: &'static str,
    /// Other quantities that the key takes. The unit tells which is meant.
    pub alternatives: &'static [Range],
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub presence: Presence,
    pub about: &'static str,
    /// Names that other tools have for it. They serve suggestions only.
    pub elsewhere: &'static [&'static str],
    /// The keys that it gives defaults to. Those take the place of what a scene has supplied for them.
    pub supplies: &'static [&'static str],
    /// The keys that it may stand beside, but takes the place of when it is laid over a map that lacks it.
    pub replaces: &'static [&'static str],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Optional,
    Required,
    /// For a table or a point the text is empty, and stands for its keys' defaults or the origin.
    Default(&'static str),
    /// It marks an [`inline`] key, of which a finished table has none.
    Inline,
}

/// Keys that go together, and exclude those of the other sides of a choice.
pub type Side = &'static [&'static str];

#[derive(Clone, Copy, Debug)]
pub struct KeyTable<'a> {
    pub keys: &'a [Key],
    /// Each choice has two or more sides. The first applies when none is written, so an empty first
    /// side makes a group of keys whose defaults apply only once one of them is written.
    pub choices: &'static [&'static [Side]],
    /// The key that a lone value stands for.
    pub shorthand: Option<&'static str>,
}

impl Kind {
    /// The kind of the entry or item `step`, if there can be one.
    pub fn child(self, step: &str) -> Option<Self> {
        match self {
            Self::Table(table) => table.key(step).map(|key| key.kind),
            Self::Named(kind) | Self::List(kind) | Self::Point { coordinate: kind, .. } => Some(*kind),
            _ => None,
        }
    }

    /// The declaration of a key of a table.
    pub fn key(self, name: &str) -> Option<&'static Key> {
        if let Self::Table(table) = self { table.key(name) } else { None }
    }

    pub fn is_map(self) -> bool {
        matches!(self, Self::Table(_) | Self::Named(_))
    }

    pub fn is_list(self) -> bool {
        matches!(self, Self::List(_) | Self::Point { .. })
    }

    /// The keys that `key` displaces in a map of this kind.
    pub fn rivals(self, key: &str) -> Vec<&'static str> {
        let choices = if let Self::Table(table) = self { table.choices } else { &[] };
        let mut rivals = Vec::new();
        for sides in choices.iter().filter(|sides| sides.iter().any(|side| side.contains(&key))) {
            sides.iter().filter(|side| !side.contains(&key)).for_each(|side| rivals.extend_from_slice(side));
        }
        rivals
    }

    /// What a value must be, for a message.
    pub fn expectation(self) -> String {
        match self {
            Self::Number(range) => range.quantity.noun().to_owned(),
            Self::NumberOr(range, words) => format!("{} or one of {}", range.quantity.noun(), words.join(", ")),
            Self::Count { .. } => "a whole number".to_owned(),
            Self::CountOr(_, words) => format!("a whole number or {}", words.join(", ")),
            Self::Flag => "true or false".to_owned(),
            Self::Text => "text".to_owned(),
            Self::Choice(words) => format!("one of {}", words.join(", ")),
            Self::File => "the path of a file".to_owned(),
            Self::Point { z: false, .. } => "[x, y]".to_owned(),
            Self::Point { z: true, .. } => "[x, y] or [x, y, z]".to_owned(),
            Self::List(_) => "a list".to_owned(),
            Self::Table(table) => format!("a map with keys among {}", table.names().collect::<Vec<_>>().join(", ")),
            Self::Named(_) | Self::Special => "a map of names".to_owned(),
        }
    }
}

impl<'a> KeyTable<'a> {
    pub const fn of(keys: &'a [Key]) -> Self {
        Self { keys, choices: &[], shorthand: None }
    }

    pub fn key(&self, name: &str) -> Option<&'a Key> {
        self.keys.iter().find(|key| key.name == name)
    }

    pub fn requires(&self, name: &str) -> bool {
        self.key(name).is_some_and(|key| key.presence == Presence::Required)
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.keys.iter().map(|key| key.name)
    }

    pub const fn choosing(self, choices: &'static [&'static [Side]]) -> Self {
        Self { choices, ..self }
    }

    pub const fn short_for(self, key: &'static str) -> Self {
        Self { shorthand: Some(key), ..self }
    }
}

/// A key gets its name from its field in a table, or from [`Key::named`].
pub const fn optional(kind: Kind, about: &'static str) -> Key {
    Key { name: "", kind, presence: Presence::Optional, about, elsewhere: &[], supplies: &[], replaces: &[] }
}

pub const fn required(kind: Kind, about: &'static str) -> Key {
    Key { presence: Presence::Required, ..optional(kind, about) }
}

pub const fn default(kind: Kind, default: &'static str, about: &'static str) -> Key {
    Key { presence: Presence::Default(default), ..optional(kind, about) }
}

/// Stands for all the keys of a `table`. Choices among them are declared by the table that takes them in.
pub const fn inline(table: Kind) -> Key {
    Key { presence: Presence::Inline, ..optional(table, "") }
}

/// How many keys the `declared` ones stand for.
pub const fn count_spliced(declared: &[Key]) -> usize {
    if let [first, rest @ ..] = declared { first.members().len() + count_spliced(rest) } else { 0 }
}

/// The `declared` keys, with each [`inline`] one replaced by those of its table.
pub const fn spliced<const N: usize>(mut declared: &[Key]) -> [Key; N] {
    let (mut keys, mut filled) = ([declared[0]; N], 0);
    while let [first, rest @ ..] = declared {
        let members = first.members();
        keys.split_at_mut(filled).1.split_at_mut(members.len()).0.copy_from_slice(members);
        (filled, declared) = (filled + members.len(), rest);
    }
    keys
}

impl Key {
    const fn members(&self) -> &[Self] {
        if let (Presence::Inline, Kind::Table(table)) = (self.presence, self.kind) {
            table.keys
        } else {
            std::slice::from_ref(self)
        }
    }

    pub const fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub const fn elsewhere(self, elsewhere: &'static [&'static str]) -> Self {
        Self { elsewhere, ..self }
    }

    pub const fn replacing(self, replaces: &'static [&'static str]) -> Self {
        Self { replaces, ..self }
    }

    pub const fn supplying(self, supplies: &'static [&'static str]) -> Self {
        Self { supplies, ..self }
    }
}

impl Range {
    pub const fn new(quantity: Quantity, min: f64, max: f64) -> Self {
        Self {
            quantity,
            min,
            max,
            excludes_min: false,
            excludes_max: false,
            usual_unit: "",
            hint: "",
            alternatives: &[],
        }
    }

    /// The range above 0, up to and with `max`.
    pub const fn positive(quantity: Quantity, max: f64) -> Self {
        Self { excludes_min: true, ..Self::new(quantity, 0.0, max) }
    }

    pub const fn below_max(self) -> Self {
        Self { excludes_max: true, ..self }
    }

    pub const fn usually(self, usual_unit: &'static str) -> Self {
        Self { usual_unit, ..self }
    }

    pub const fn hint(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    pub const fn or(self, alternatives: &'static [Self]) -> Self {
        Self { alternatives, ..self }
    }

    /// The alternative whose unit `text` has, or else this range.
    pub fn written_as(&self, text: &str) -> &Self {
        let fits = |other: &&Self| !is_bare(text) && other.quantity.parse(text).is_ok();
        self.alternatives.iter().find(fits).unwrap_or(self)
    }

    /// The alternative whose unit comes first among `texts`, or else this range.
    pub fn written_among<'a>(&self, texts: impl IntoIterator<Item = &'a str>) -> &Self {
        let has_unit = |text: &&str| quantity::split(text).is_ok_and(|(_, unit)| !unit.is_empty());
        texts.into_iter().find(has_unit).map_or(self, |text| self.written_as(text))
    }

    pub const fn kind(self) -> Kind {
        Kind::Number(self)
    }

    fn holds(&self, value: f64) -> bool {
        (value > self.min || value == self.min && !self.excludes_min)
            && (value < self.max || value == self.max && !self.excludes_max)
    }

    /// Puts the range in words, such as "from 0 to 90 deg".
    pub fn describe(&self) -> String {
        let unit = if self.quantity == Quantity::Ratio { "" } else { self.quantity.bare_unit() };
        let (min, max) = (show(self.min), show(self.max));
        let text = match (self.excludes_min, self.excludes_max) {
            (false, false) => format!("from {min} to {max} {unit}"),
            (true, false) => format!("above 0 and at most {max} {unit}"),
            (false, true) => format!("at least {min} and below {max} {unit}"),
            (true, true) => format!("above 0 and below {max} {unit}"),
        };
        text.trim_end().to_owned()
    }

    /// Gives the value in the bare unit of the quantity that it is written as.
    pub fn parse(&self, text: &str) -> Result<f64, String> {
        self.written_as(text).parse_own(text)
    }

    fn parse_own(&self, text: &str) -> Result<f64, String> {
        let others: Vec<_> = self.alternatives.iter().map(|other| other.quantity.bare_unit()).collect();
        let value = self.quantity.parse(text).map_err(|cause| {
            if others.is_empty() { cause } else { format!("{cause}\nit may also be in {}", others.join(", ")) }
        })?;
        if self.holds(value) {
            return Ok(value);
        }
        let shown = shorten(text);
        let mut message = format!("`{shown}` is out of range: it must be {}", self.describe());
        let with_unit = format!("{shown} {}", self.usual_unit);
        if is_bare(text) && self.quantity.parse(&with_unit).is_ok_and(|value| self.holds(value)) {
            if self.quantity != Quantity::Ratio {
                message += &format!("\na number without a unit is in {}", self.quantity.bare_unit());
            }
            message += &format!("\ndid you mean `{with_unit}`?");
        }
        if value >= self.max && !self.hint.is_empty() {
            message += &format!("\n{}", self.hint);
        }
        Err(message)
    }
}

/// Whether a quantity is written without a unit.
pub fn is_bare(text: &str) -> bool {
    quantity::split(text).is_ok_and(|(_, unit)| unit.is_empty())
}
