//! Finds a column by its usual names, and reads the unit that its name carries.

use std::f64::consts::PI;

pub const DEGREE: f64 = PI / 180.0;
pub const ANGLES: &[(f64, &str)] = &[(DEGREE, "deg degree degrees"), (1.0, "rad radian radians")];

/// A column's part in a table. All names and units here are spelled as [`key`] gives them.
pub struct Role {
    /// Its key under `columns`, and under `units`.
    pub key: &'static str,
    pub unit_key: &'static str,
    /// Groups of names, parted by spaces. A name of an earlier group wins; two of one group are ambiguous.
    pub names: &'static [&'static str],
    /// Each with its spellings. The first is the default.
    pub units: &'static [(f64, &'static str)],
}

/// A name without its letter case and punctuation: `Speed [km/h]` gives `speedkmh`.
pub fn key(name: &str) -> String {
    let spelled_out = name.to_lowercase().replace(['°', 'º'], "deg").replace(['µ', 'μ'], "u");
    spelled_out.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

pub fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// `x [m]` gives `x ` and `m]`.
fn split_bracket(name: &str) -> Option<(&str, &str)> {
    name.split_once(['[', '(', '{']).filter(|(_, unit)| !key(unit).is_empty() || unit.contains('%'))
}

/// What a name says of its unit.
#[derive(Clone, Debug, PartialEq)]
pub enum Stated {
    Nothing,
    Unit(f64),
    Unknown(String),
}

impl Role {
    /// A role that no key of a scenario refers to.
    pub const fn new(names: &'static [&'static str], units: &'static [(f64, &'static str)]) -> Self {
        Self { key: "", unit_key: "", names, units }
    }

    /// The group of a usual name, and the name without its unit.
    pub fn recognise(&self, name: &str) -> Option<(usize, &'static str)> {
        let key = key(split_bracket(name).map_or(name, |(stem, _)| stem));
        let fits =
            |stem: &&str| key.strip_prefix(*stem).is_some_and(|rest| rest.is_empty() || self.unit(rest).is_some());
        self.names.iter().enumerate().find_map(|(group, names)| Some((group, names.split(' ').find(fits)?)))
    }

    /// The unit in brackets, after a usual name, or after any name and a mark, as in `v_ego_km/h`.
    pub fn stated_by(&self, name: &str) -> Stated {
        if let Some((_, unit)) = split_bracket(name) {
            return self.stated_alone(unit.trim_end_matches([']', ')', '}']));
        }
        let unit = match self.recognise(name) {
            Some((_, stem)) => self.unit(&key(name)[stem.len()..]),
            None => name.match_indices(['_', ' ', '/', '.', '-']).find_map(|(at, _)| self.unit(&key(&name[at..]))),
        };
        unit.map_or(Stated::Nothing, Stated::Unit)
    }

    pub fn stated_alone(&self, unit: &str) -> Stated {
        match (key(unit).as_str(), self.unit(&key(unit))) {
            (_, Some(size)) => Stated::Unit(size),
            ("", None) if !unit.contains('%') => Stated::Nothing,
            _ => Stated::Unknown(unit.to_owned()),
        }
    }

    pub fn unit(&self, key: &str) -> Option<f64> {
        let key = key.strip_prefix("in").unwrap_or(key);
        self.units.iter().find(|(_, spellings)| is_among(key, spellings)).map(|&(size, _)| size)
    }
}
