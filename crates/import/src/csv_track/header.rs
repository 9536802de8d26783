//! Looks columns up in a header, by their usual names or by those that the user gave.

use csv::StringRecord;

use super::names::{FRAME, LATITUDE, LONGITUDE, TIME, X, Y};
use super::options::{Columns, Options};
use crate::csv_table::Head;
use crate::csv_table::role::{Role, Stated, is_among, key};
use crate::{FOOT, listed, quoted};

/// How many of the columns that a track needs these cells name.
pub fn likeness_to_header(cells: &StringRecord, options: &Options) -> usize {
    // A column's number would also match a row of data.
    let has = |role: &Role, named: &Option<String>| {
        let wanted = named.as_deref().filter(|name| name.parse::<usize>().is_err());
        let is_wanted = |cell| wanted.is_some_and(|name| match_of(cell, name).is_some());
        cells.iter().any(|cell| is_wanted(cell) || role.recognise(cell).is_some())
    };
    let columns = &options.columns;
    usize::from(has(&TIME, &columns.time) || has(&FRAME, &None))
        + usize::from(has(&X, &columns.x) || has(&LONGITUDE, &columns.longitude))
        + usize::from(has(&Y, &columns.y) || has(&LATITUDE, &columns.latitude))
}

/// How closely a name in the header matches the one that the user gave; 0 is best.
fn match_of(name: &str, wanted: &str) -> Option<usize> {
    let without_unit = name.split_once(['[', '(']).map(|(stem, _)| key(stem));
    let matches =
        [name == wanted, key(name) == key(wanted) && !key(name).is_empty(), without_unit == Some(key(wanted))];
    matches.iter().position(|&matches| matches)
}

#[derive(Debug)]
pub struct Column {
    pub index: usize,
    /// The name is quoted, for messages.
    pub name: String,
    pub unit: f64,
    /// Whether neither the file nor the user named the unit.
    pub unit_assumed: bool,
    /// Whether a fault in it leaves it unread, instead of refusing the file. The track is whole without it, and the
    /// user did not ask for it.
    pub is_dispensable: bool,
}

pub struct Header<'a> {
    pub head: &'a Head,
    pub is_ngsim: bool,
}

impl Header<'_> {
    /// The columns of x and y, and whether they are longitude and latitude. Metres are taken where a file has both.
    pub fn position(&self, options: &Options) -> Result<([Column; 2], bool), String> {
        let Columns { x, y, longitude, latitude, .. } = &options.columns;
        let pair = |roles: [&Role; 2], named: [&Option<String>; 2], unit| -> Result<[Column; 2], String> {
            let [x, y] = [0, 1].map(|at| self.column(roles[at], named[at], unit)?.ok_or_else(|| self.lacks(roles[at])));
            Ok([x?, y?])
        };
        let in_degrees = |named| pair([&LONGITUDE, &LATITUDE], named, None).map(|columns| (columns, true));
        let is_found = |role| self.find(role, &None) != Ok(None);
        if longitude.is_some() || latitude.is_some() || (x.is_none() && !is_found(&X) && is_found(&LONGITUDE)) {
            return in_degrees([longitude, latitude]);
        }
        let name_of =
            |role, named| self.find(role, named).ok().flatten().map(|index| self.head.names[index].to_owned());
        let (x_name, y_name) = (name_of(&X, x), name_of(&Y, y));
        let is_a =
            |role: &Role, name: &Option<String>| name.as_ref().is_some_and(|name| role.recognise(name).is_some());
        if is_a(&LATITUDE, &x_name) || is_a(&LONGITUDE, &y_name) {
            return Err("x runs east, so it is the longitude, and y is the latitude; swap the two `columns`".to_owned());
        }
        let says_degrees = |name: &String| LONGITUDE.stated_by(name) == Stated::Unit(1.0);
        if is_a(&LONGITUDE, &x_name) || x_name.as_ref().is_some_and(says_degrees) {
            return in_degrees([&x_name, &y_name]);
        }
        pair([&X, &Y], [x, y], options.units.length).map(|columns| (columns, false))
    }

    pub fn time(&self, options: &Options) -> Result<Column, String> {
        let named = &options.columns.time;
        if let Some(rate) = options.frame_rate {
            if options.units.time.is_some() {
                return Err("the track sets both `frame_rate` and `units.time`; keep one".to_owned());
            }
            let lacks = || format!("the track sets `frame_rate`, but no column counts frames; {}", self.advice(&FRAME));
            return self.column(&FRAME, named, Some(1.0 / rate))?.ok_or_else(lacks);
        }
        let frames = self.find(&FRAME, &None);
        match (self.column(&TIME, named, options.units.time)?, frames) {
            (Some(time), frames) if !time.unit_assumed || frames != Ok(Some(time.index)) => Ok(time),
            (_, Ok(Some(frames))) => {
                Err(format!("column {} counts frames; set the track's `frame_rate`", quoted(&self.head.names[frames])))
            }
            _ => Err(self.lacks(&TIME)),
        }
    }

    pub fn column(&self, role: &Role, named: &Option<String>, unit: Option<f64>) -> Result<Option<Column>, String> {
        self.find(role, named)?.map(|index| self.column_at(index, role, unit)).transpose()
    }

    pub fn column_at(&self, index: usize, role: &Role, unit: Option<f64>) -> Result<Column, String> {
        let (text, name) = (&self.head.names[index], quoted(&self.head.names[index]));
        let stated = match (unit, self.head.unit(role, index)) {
            (Some(unit), _) | (None, Stated::Unit(unit)) => Some(unit),
            (None, Stated::Nothing) if self.is_ngsim && key(text) == "globaltime" => Some(1e-3),
            (None, Stated::Nothing) => (self.is_ngsim && is_among(&key(text), NGSIM_FEET)).then_some(FOOT),
            (None, Stated::Unknown(unit)) if role.unit_key.is_empty() => {
                return Err(format!("column {name} has the unit {}, but should be in degrees", quoted(&unit)));
            }
            (None, Stated::Unknown(unit)) => {
                let (unit, key) = (quoted(&unit), role.unit_key);
                return Err(format!("column {name} has the unknown unit {unit}; set `units.{key}`"));
            }
        };
        let unit = stated.unwrap_or_else(|| role.units[0].0);
        Ok(Column { index, name, unit, unit_assumed: stated.is_none(), is_dispensable: false })
    }

    fn find(&self, role: &Role, named: &Option<String>) -> Result<Option<usize>, String> {
        let rank = |name: &str| match named {
            Some(wanted) => match_of(name, wanted),
            None => role.recognise(name).map(|(group, _)| group),
        };
        let ranks: Vec<Option<usize>> = self.head.names.iter().map(rank).collect();
        let Some(&best) = ranks.iter().flatten().min() else {
            let Some(name) = named.as_deref().filter(|&name| name != "none") else { return Ok(None) };
            let index = name.parse().ok().filter(|number| (1..=ranks.len()).contains(number)).map(|number| number - 1);
            let (key, name, columns) = (role.key, quoted(name), listed(&self.head.names));
            return index.map(Some).ok_or_else(|| format!("`columns.{key}` is {name}, but the columns are {columns}"));
        };
        match (0..ranks.len()).filter(|&index| ranks[index] == Some(best)).collect::<Vec<_>>().as_slice() {
            &[index] => Ok(Some(index)),
            rivals => {
                let rivals = listed(rivals.iter().map(|&index| &self.head.names[index]));
                Err(format!("columns {rivals} could each be the {0}; name the one to use as `columns.{0}`", role.key))
            }
        }
    }

    pub fn lacks(&self, role: &Role) -> String {
        format!("no column has a usual name for the {}; {}", role.key, self.advice(role))
    }

    fn advice(&self, role: &Role) -> String {
        format!("set the track's `columns.{}` to one of {}", role.key, listed(&self.head.names))
    }
}

const NGSIM_FEET: &str = "localx localy globalx globaly vvel";
