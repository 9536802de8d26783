//! EULUMDAT: one field a line, in a fixed order, and always C-planes.

use std::path::Path;

use super::numbers::{Numbers, whole};
use super::table::{Table, same};
use crate::{number, quoted};
use vvlc_base::{Error, Result};
use vvlc_optics::{MeasuredPattern, Photometry};

const SYMMETRY_LINE: usize = 3;
const PLANE_COUNT_LINE: usize = 4;
const GAMMA_COUNT_LINE: usize = 6;
const CONVERSION_LINE: usize = 24;
const LAMP_SETS_LINE: usize = 26;
/// Programs disagree on the order of these within and across sets.
const LINES_PER_LAMP_SET: usize = 6;
const DIRECT_RATIO_LINES: usize = 10;

/// The candela that each cd/klm of the table stands for. It is known only for one set of lamps, whose third line is
/// their flux.
pub fn candela_per_unit(content: &str) -> Option<f64> {
    let field = |line: usize| number(content.lines().nth(line - 1)?.trim()).filter(|&value| value > 0.0);
    let lumens = field(LAMP_SETS_LINE + 3).filter(|_| field(LAMP_SETS_LINE) == Some(1.0))?;
    Some(lumens / 1000.0 * field(CONVERSION_LINE).unwrap_or(1.0))
}

/// The table in cd/klm.
pub fn parse(path: &Path, content: &str) -> Result<MeasuredPattern> {
    let last_line = content.lines().count().max(1);
    let cut_short = |what| Error::at_line(path, last_line, format!("the file is cut short: it ends before {what}"));
    let field = |line: usize, what: &'static str, least, most| {
        let text = content.lines().nth(line - 1).ok_or_else(|| cut_short(what))?.trim();
        let value = number(text).ok_or_else(|| format!("{what} should be a number, but is {}", quoted(text)));
        value.and_then(|value| whole(value, least, most, what)).map_err(|cause| Error::at_line(path, line, cause))
    };
    let symmetry = field(SYMMETRY_LINE, "the symmetry indicator", 0, 4)?;
    let plane_count = field(PLANE_COUNT_LINE, "the number of C-planes", usize::from(symmetry != 1), 100_000)?;
    let gamma_count = field(GAMMA_COUNT_LINE, "the number of γ angles", 2, 100_000)?;
    let lamp_sets = field(LAMP_SETS_LINE, "the number of lamp sets", 0, 1000)?;

    let first_angle_line = LAMP_SETS_LINE + LINES_PER_LAMP_SET * lamp_sets + DIRECT_RATIO_LINES + 1;
    if first_angle_line > last_line {
        return Err(cut_short("the angles"));
    }
    let mut numbers = Numbers::new(path, content, first_angle_line, false);
    let all_planes = numbers.angles("C", plane_count, [0.0, 360.0], "")?;
    let planes = stored_planes(symmetry, &all_planes).map_err(|cause| numbers.error(cause))?;
    let gamma = numbers.angles("γ", gamma_count, [0.0, 180.0], "")?;
    let values = numbers.intensities(planes.len(), gamma_count, 1.0)?;
    let table = Table::new(&planes, gamma, &values);
    let unfolded = match symmetry {
        0 | 1 => table,
        2 | 3 => table.mirrored_at_end(),
        _ => table.mirrored_at_end().mirrored_at_end(),
    };
    Ok(unfolded.closed().into_pattern(Photometry::C))
}

/// The file lists every C-plane, but holds intensities only for these, in this order.
fn stored_planes(symmetry: usize, all: &[f64]) -> Result<Vec<f64>, String> {
    let (from, to) = match symmetry {
        0 => return Ok(all.to_vec()),
        1 => return Ok(vec![0.0]),
        2 => (0.0, 180.0),
        // From C270 on through C0 to C90.
        3 => (-90.0, 90.0),
        _ => (0.0, 90.0),
    };
    let turn_before = all.iter().filter(|&&angle| !same(angle, 360.0)).map(|angle| angle - 360.0);
    let round: Vec<f64> = turn_before.chain(all.iter().copied()).collect();
    let find = |wanted: f64| {
        let missing =
            || format!("symmetry {symmetry} needs the plane C{}, which is not listed", wanted.rem_euclid(360.0));
        round.iter().rposition(|&angle| same(angle, wanted)).ok_or_else(missing)
    };
    Ok(round[find(from)?..=find(to)?].to_vec())
}
