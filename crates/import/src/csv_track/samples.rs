//! The wanted rows of a table, as numbers.

use glam::DVec2;
use indexmap::IndexSet;

use super::columns::{Layout, OPTIONAL, slot};
use super::header::Column;
use super::names::{BRAKE, HEADING, SEGMENT, SPEED, Z};
use super::options::Options;
use super::time::Clock;
use crate::csv_table::Head;
use crate::csv_table::cells::{self, Cells};
use crate::csv_table::role::{Role, is_among};
use crate::{LARGEST_VALUE, MOST_SAMPLES, listed, number, quoted};
use vvlc_base::Result;

/// One row, in seconds, metres and radians. Longitude and latitude stay in degrees.
#[derive(Clone, Copy)]
pub struct Sample {
    pub line: usize,
    pub time: f64,
    pub point: DVec2,
    /// The values are in the order of [`OPTIONAL`]. NaN stands for an empty cell.
    pub optional: [f64; OPTIONAL.len()],
    /// Whether the file has the heading 0, which may stand for none.
    pub is_heading_zero: bool,
}

impl Sample {
    pub fn get(&self, role: &Role) -> f64 {
        self.optional[slot(role)]
    }

    pub fn set(&mut self, role: &Role, value: f64) {
        self.optional[slot(role)] = value;
    }

    /// The mean speed from here to a later sample.
    pub fn speed_to(&self, later: &Self) -> f64 {
        self.point.distance(later.point) / (later.time - self.time)
    }
}

/// The lines that lack a time or half a position, each with the number of samples before it.
pub type Incomplete = Vec<(usize, usize)>;

/// Gives one sample or more, in the file's order. `fill` puts the cells of each of the `lines` into a row.
///
/// Each optional column that stays in the `layout` has a value somewhere. Only z, the heading and the speed have gaps.
pub fn read<'a>(
    head: &Head,
    lines: &[usize],
    mut fill: impl FnMut(&mut [&'a str]),
    ids: &Ids,
    layout: &mut Layout,
    options: &Options,
) -> Result<(Vec<Sample>, Incomplete)> {
    let (mut cells, mut clock) = (Cells::default(), Clock::new(&layout.time, options));
    let (mut samples, mut incomplete, mut row) = (Vec::<Sample>::new(), Vec::new(), vec![""; head.names.len()]);
    let mut parse = |line: usize| {
        fill(&mut row);
        if samples.len() == MOST_SAMPLES {
            return Err(format!("the track is past the limit of {MOST_SAMPLES} samples"));
        }
        match [&layout.time, &layout.x, &layout.y].map(|column| cells::is_missing(row[column.index])) {
            [false, false, false] => samples.push(sample(&row, line, samples.last(), layout, &mut cells, &mut clock)?),
            // A logger gives each of its sensors rows of their own.
            [_, true, true] => {}
            _ => incomplete.push((line, samples.len())),
        }
        Ok(())
    };
    // A fault may only be that of a file of many ids, which is the better thing to report.
    let outcome = lines.iter().try_for_each(|&line| parse(line).map_err(|cause| (line, cause)));
    let is_in_order = || samples.is_sorted_by(|a, b| a.time < b.time || a.point == b.point);
    if let (Some(column), None, true) = (&layout.id, &options.id, ids.seen.len() > 1)
        && !(outcome.is_ok() && ids.number_the_rows() && is_in_order())
    {
        let (name, ids) = (&column.name, listed(&ids.seen));
        return Err(head.error(format!("column {name} holds several ids ({ids}); pick one with the track's `id`")));
    }
    outcome.and_then(|()| cells.finish(head.delimiter)).map_err(|(line, cause)| head.error_at(line, cause))?;
    if samples.is_empty() {
        return Err(match &options.id {
            _ if ids.rows == 0 => head.error("no rows follow the header"),
            Some(id) if !ids.seen.contains(id) && incomplete.is_empty() => {
                head.error(format!("no row has the id {}; there are {}", quoted(id), listed(&ids.seen)))
            }
            _ => head.error("no row has both a time and a position"),
        });
    }
    // A column that is empty throughout is as good as absent: data sets give pedestrians no heading.
    for (slot, column) in layout.optional.iter_mut().enumerate() {
        column.take_if(|_| samples.iter().all(|sample| sample.optional[slot].is_nan()));
    }
    Ok((samples, incomplete))
}

/// Takes a dispensable column out of the `layout` at its first fault.
fn sample(
    row: &[&str],
    line: usize,
    before: Option<&Sample>,
    layout: &mut Layout,
    cells: &mut Cells,
    clock: &mut Clock,
) -> Result<Sample, String> {
    let time = clock.read(row[layout.time.index], &layout.time, cells, line)?;
    let mut value = |column: &Column, cell: &str| {
        let value = cells.number(cell, &column.name, line)?.0 * column.unit;
        let too_large = || format!("{} in column {} is too large", quoted(cell), column.name);
        (value.abs() <= LARGEST_VALUE).then_some(value).ok_or_else(too_large)
    };
    let [(x, is_west), (y, is_south)] = coordinates(row, layout);
    let signed = |value: f64, is_negative: bool| if is_negative { -value.abs() } else { value };
    let point = DVec2::new(signed(value(&layout.x, x)?, is_west), signed(value(&layout.y, y)?, is_south));
    let mut optional = [f64::NAN; OPTIONAL.len()];
    for (index, role) in OPTIONAL.into_iter().enumerate() {
        let Some(column) = &layout.optional[index] else { continue };
        let cell = row[column.index];
        let found = match cell {
            _ if cells::is_missing(cell) => Ok(f64::NAN),
            _ if role.key == BRAKE.key => switch(cell).ok_or_else(|| {
                format!("column {} should hold a number, true or false, but has {}", column.name, quoted(cell))
            }),
            _ => value(column, cell),
        };
        let may_have_gaps = [Z.key, HEADING.key, SPEED.key, SEGMENT.key].contains(&role.key);
        let found = found.and_then(|found| match before {
            Some(before) if !may_have_gaps && before.optional[index].is_nan() != found.is_nan() => Err(format!(
                "column {} has a value on only one of this line and line {}; \
                 fill the gap, or leave the column unread with `columns.{}: none`",
                column.name, before.line, role.key
            )),
            _ => Ok(found),
        });
        match found {
            Ok(found) => optional[index] = found,
            Err(cause) if column.is_dispensable => {
                layout.remarks.push(format!("on line {line}, {cause}. It is left unread"));
                layout.optional[index] = None;
            }
            Err(cause) => return Err(cause),
        }
    }
    Ok(Sample { line, time, point, optional, is_heading_zero: optional[slot(&HEADING)] == 0.0 })
}

/// The numbers of x and y, each with whether a letter puts it west or south. The letter may stand before or after its
/// number, as in `34.6° S`, or in a column of its own.
fn coordinates<'a>(row: &[&'a str], layout: &Layout) -> [(&'a str, bool); 2] {
    const SIDES: [[&str; 2]; 2] = [["east", "west"], ["north", "south"]];
    let side = |axis: usize, word: &str| {
        SIDES[axis].iter().position(|name| word.eq_ignore_ascii_case(name) || word.eq_ignore_ascii_case(&name[..1]))
    };
    let cells = [&layout.x, &layout.y].map(|column| row[column.index]);
    if !layout.is_geographic {
        return cells.map(|cell| (cell, false));
    }
    // A letter beside only one of the two may be something else, such as the direction of travel.
    let apart = [0, 1].map(|axis| layout.hemispheres[axis].and_then(|(index, _)| side(axis, row[index])));
    let is_named = |axis: usize| layout.hemispheres[axis].is_some_and(|(_, is_named)| is_named);
    [0, 1].map(|axis| {
        let cell = cells[axis];
        let number = cell.trim_matches(char::is_alphabetic);
        let letters = cell.strip_prefix(number).or(cell.strip_suffix(number));
        let apart = apart[axis].filter(|_| apart[1 - axis].is_some() || is_named(axis));
        match letters.and_then(|letters| side(axis, letters)) {
            Some(side) => (number.trim_matches([' ', '°']), side == 1),
            None => (cell.trim_end_matches([' ', '°']), apart == Some(1)),
        }
    })
}

/// A pedal's position or a switch's state, as a number.
fn switch(cell: &str) -> Option<f64> {
    let word = cell.to_lowercase();
    let state = ["false off no falsch", "true on yes wahr"].iter().position(|words| is_among(&word, words));
    state.map(|state| state as f64).or_else(|| number(cell))
}

/// The ids in a file.
#[derive(Default)]
pub struct Ids {
    /// Only the first thousand are kept.
    seen: IndexSet<String>,
    repeated: bool,
    rows: usize,
}

impl Ids {
    pub fn add(&mut self, id: Option<&str>) {
        self.rows += 1;
        match id {
            Some(id) if self.seen.contains(id) => self.repeated = true,
            Some(id) if self.seen.len() < 1000 => drop(self.seen.insert(id.to_owned())),
            _ => {}
        }
    }

    /// A database's export has an `id` that merely counts its rows.
    fn number_the_rows(&self) -> bool {
        !self.repeated && self.rows > 3 && self.seen.iter().all(|id| id.parse::<u64>().is_ok())
    }
}
