//! A lamp as a plain table: a row for each direction, or a matrix with angles along its top and its left.

use std::path::Path;

use csv::StringRecord;

use super::table::{SAME_ANGLE, Table, ranges, refuse_negative, same, unfolding};
use crate::csv_table::role::{ANGLES, DEGREE, Role, Stated, key};
use crate::csv_table::{Head, Rows};
use crate::text::TextReader;
use crate::{listed, number, quoted};
use vvlc_base::Result;
use vvlc_optics::{MeasuredPattern, Photometry};

const H: Role = Role::new(&["h horizontal hangle horizontalangle"], ANGLES);
const V: Role = Role::new(&["v vertical vangle verticalangle"], ANGLES);
const C: Role = Role::new(&["c cplane cangle phi φ"], ANGLES);
const GAMMA: Role = Role::new(&["gamma γ gammaangle theta θ angle winkel offaxis polarangle"], ANGLES);
/// Only the shape counts, so every unit that is proportional to the intensity will do.
const INTENSITY: Role = Role::new(
    &["i intensity relativeintensity luminousintensity radiantintensity candela cd value"],
    &[(1.0, "cd mcd cdklm wsr mwsr")],
);

const FORMS: &str = "a lamp is an IES file, which has a `TILT=` line, a EULUMDAT file, or a CSV table with the columns \
    `h,v,intensity`, `c,gamma,intensity` or `angle,intensity`";

/// One intensity, with its horizontal and vertical angle in degrees.
struct Entry {
    angles: [f64; 2],
    intensity: f64,
    line: usize,
}

/// A column of angles, and the degrees in its unit.
type Angles = (usize, f64);

enum Form {
    /// Without horizontal angles, the lamp is the same all round its axis.
    List { horizontal: Option<Angles>, vertical: Angles, intensity: usize },
    /// The header holds the horizontal angles, or else the vertical ones.
    Matrix { horizontal_on_top: bool },
}

/// Also gives the candela in the table's unit of intensity, if a name tells that.
pub fn parse(
    path: &Path,
    text: TextReader,
    wanted: Option<Photometry>,
    remarks: &mut Vec<String>,
) -> Result<(MeasuredPattern, Option<f64>)> {
    let likeness = |cells: &StringRecord| match is_matrix(cells) {
        true => 2,
        false => [&H, &V, &C, &GAMMA, &INTENSITY].into_iter().filter(|role| position(cells, role).is_some()).count(),
    };
    let (mut rows, head) = Rows::open(path, text, likeness)?;
    let header = &head.names;
    let (form, named) = form(&head, remarks).map_err(|cause| head.error(cause))?;
    let is_round = matches!(form, Form::List { horizontal: None, .. });
    let photometry = wanted.unwrap_or(named);
    if is_round && photometry != Photometry::C {
        return Err(head.error("a table over one angle is always of type C; remove the pattern's `type`"));
    }

    let (mut row, mut entries) = (StringRecord::new(), Vec::new());
    while rows.next(&mut row)? {
        let line = rows.line;
        let mut value = |index: usize| rows.number(&row, index);
        match form {
            Form::List { horizontal, vertical, intensity } => {
                let mut degrees = |(index, unit): Angles| value(index).map(|angle| angle * unit);
                let angles = [horizontal.map_or(Ok(0.0), &mut degrees)?, degrees(vertical)?];
                entries.push(Entry { angles, intensity: value(intensity)?, line });
            }
            Form::Matrix { horizontal_on_top } => {
                for (index, top) in header.iter().enumerate().skip(1) {
                    let (top, left) = (heading_angle(top).unwrap_or_default(), value(0)?);
                    let angles = if horizontal_on_top { [top, left] } else { [left, top] };
                    entries.push(Entry { angles, intensity: value(index)?, line });
                }
            }
        }
    }
    if !rows.finish()?.1.is_empty() {
        remarks.push("the last number has fewer decimals than all above it; is the file cut short?".to_owned());
    }
    let peak = entries.iter().map(|entry| entry.intensity).fold(0.0, f64::max);
    entries.iter().try_for_each(|entry| refuse_negative(path, (entry.intensity, entry.line), peak))?;
    if is_round {
        entries = fold_sides(entries, peak, remarks);
    }
    let labels = header.iter().chain(&head.units).filter(|name| !name.contains('/'));
    let mut words = labels.flat_map(|name| name.split(|c: char| !c.is_alphabetic())).map(key);
    let unit =
        words.find_map(|word| [("cd", 1.0), ("candela", 1.0), ("mcd", 1e-3)].into_iter().find(|of| of.0 == word));
    Ok((grid(&head, entries, photometry)?, unit.map(|(_, candela)| candela)))
}

fn position(names: &StringRecord, role: &Role) -> Option<usize> {
    names.iter().position(|name| role.recognise(name).is_some())
}

/// An angle in a matrix's header, such as `-5`, `2.5°` or `C90`.
fn heading_angle(cell: &str) -> Option<f64> {
    number(cell.trim_start_matches(['C', 'H', 'V', ' ']).trim_end_matches(['°', ' ']))
}

fn is_matrix(cells: &StringRecord) -> bool {
    let corner = || cells[0].is_empty() || corner_roles(&cells[0]).is_some();
    cells.len() > 2 && corner() && cells.iter().skip(1).all(|cell| heading_angle(cell).is_some())
}

/// From a corner such as `V\H` or `gamma`, which first names the angles below it: whether those are the vertical ones,
/// and the type.
fn corner_roles(corner: &str) -> Option<(bool, Photometry)> {
    let left = corner.split(['\\', '/']).next()?;
    let index = [&V, &H, &GAMMA, &C].iter().position(|role| role.recognise(left).is_some())?;
    Some([(true, Photometry::A), (false, Photometry::A), (true, Photometry::C), (false, Photometry::C)][index])
}

/// How the table is laid out, and the type that its names suggest.
fn form(head: &Head, remarks: &mut Vec<String>) -> Result<(Form, Photometry), String> {
    let header = &head.names;
    if is_matrix(header) {
        let (horizontal_on_top, photometry) = corner_roles(&header[0]).unwrap_or_else(|| {
            let remedy = "to confirm it, write `V\\H` in the corner; else write `H\\V`, `gamma\\C` or `C\\gamma`";
            remarks.push(format!("the angles along the top are taken as H, and those on the left as V; {remedy}"));
            (true, Photometry::A)
        });
        return Ok((Form::Matrix { horizontal_on_top }, photometry));
    }
    let found = |role| position(header, role);
    let (horizontal, vertical, photometry) = match [&H, &V, &C, &GAMMA].map(found) {
        [Some(h), Some(v), ..] => (Some(h), v, Photometry::A),
        [.., Some(c), Some(gamma)] => (Some(c), gamma, Photometry::C),
        [None, None, None, Some(gamma)] if header.len() == 2 || found(&INTENSITY).is_some() => {
            (None, gamma, Photometry::C)
        }
        [None, None, None, None] if header.len() == 2 && found(&INTENSITY) != Some(0) => (None, 0, Photometry::C),
        _ => return Err(format!("this file's columns are {}, but {FORMS}", listed(header))),
    };
    let others: Vec<usize> =
        (0..header.len()).filter(|&index| Some(index) != horizontal && index != vertical).collect();
    let intensity = found(&INTENSITY).or((others.len() == 1).then(|| others[0]));
    let intensity = intensity.ok_or_else(|| format!("none of the columns {} is named `intensity`", listed(header)))?;
    head.expect_linear(intensity)?;
    let with_unit = |index: usize| match head.unit(&GAMMA, index) {
        Stated::Nothing => Ok((index, 1.0)),
        Stated::Unit(unit) => Ok((index, unit / DEGREE)),
        Stated::Unknown(unit) => Err(format!("angles are in `deg` or `rad`, not in {}", quoted(&unit))),
    };
    let (horizontal, vertical) = (horizontal.map(with_unit).transpose()?, with_unit(vertical)?);
    Ok((Form::List { horizontal, vertical, intensity }, photometry))
}

/// A data sheet's curve runs through the axis, from one side to the other. This takes the mean of the two sides.
fn fold_sides(mut entries: Vec<Entry>, peak: f64, remarks: &mut Vec<String>) -> Vec<Entry> {
    if entries.iter().all(|entry| entry.angles[1] >= 0.0) {
        return entries;
    }
    entries.sort_by(|a, b| a.angles[1].total_cmp(&b.angles[1]));
    let at = |angle: f64| {
        let after = entries.get(entries.partition_point(|entry| entry.angles[1] < angle - SAME_ANGLE))?;
        let before = entries[..entries.partition_point(|entry| entry.angles[1] <= angle + SAME_ANGLE)].last()?;
        let width = after.angles[1] - before.angles[1];
        let share = if width > SAME_ANGLE { (angle - before.angles[1]) / width } else { 0.0 };
        Some(before.intensity + (after.intensity - before.intensity) * share)
    };
    let mut widest = 0.0_f64;
    let mut fold = |angle: f64, line: usize| {
        let (one, other) = (at(angle).or(at(-angle))?, at(-angle).or(at(angle))?);
        widest = widest.max((one - other).abs());
        Some(Entry { angles: [0.0, angle.abs()], intensity: (one + other) / 2.0, line })
    };
    let angles = entries.iter().map(|entry| (entry.angles[1], entry.line)).chain([(0.0, entries[0].line)]);
    let mut folded: Vec<Entry> = angles.filter_map(|(angle, line)| fold(angle, line)).collect();
    folded.sort_by(|a, b| a.angles[1].total_cmp(&b.angles[1]));
    folded.dedup_by(|a, b| same(a.angles[1], b.angles[1]));
    if widest > 0.1 * peak {
        let percent = 100.0 * widest / peak;
        let outcome = "their mean is used all round the axis";
        remarks.push(format!("the two sides differ by up to {percent:.0}% of the peak; {outcome}"));
    }
    folded
}

/// The entries must fill a grid, in any order.
fn grid(head: &Head, mut entries: Vec<Entry>, photometry: Photometry) -> Result<MeasuredPattern> {
    let mut axes = [Vec::new(), Vec::new()];
    for (axis, [lowest, highest]) in ranges(photometry).into_iter().enumerate() {
        entries.sort_by(|a, b| a.angles[axis].total_cmp(&b.angles[axis]));
        for entry in &mut entries {
            let (found, angle) = (entry.angles[axis], entry.angles[axis].clamp(lowest, highest));
            if !same(found, angle) {
                let cause =
                    format!("the angle {found}° is outside {lowest}° to {highest}°, the range of type {photometry:?}");
                return Err(head.error_at(entry.line, cause));
            }
            if axes[axis].last().is_none_or(|&last| !same(last, angle)) {
                axes[axis].push(angle);
            }
            entry.angles[axis] = axes[axis][axes[axis].len() - 1];
        }
    }
    let [horizontal, vertical] = axes;
    if vertical.len() < 2 {
        return Err(head.error("the table needs two vertical angles or more"));
    }
    entries.sort_by(|a, b| a.angles[0].total_cmp(&b.angles[0]).then(a.angles[1].total_cmp(&b.angles[1])));
    entries.dedup_by(|a, b| a.angles == b.angles && a.intensity == b.intensity);
    if let Some([one, other]) = entries.array_windows().find(|[one, other]| one.angles == other.angles) {
        return Err(head.error_at(other.line, format!("line {} has another intensity for the same angles", one.line)));
    }
    let mut found = entries.iter().map(|entry| entry.angles);
    let mut wanted = horizontal.iter().flat_map(|&h| vertical.iter().map(move |&v| [h, v]));
    if let Some([h, v]) = wanted.find(|&angles| found.next() != Some(angles)) {
        let rule = "each horizontal angle needs each vertical one, so scattered test points are not enough";
        return Err(head.error(format!("no row has the angles {h}° and {v}°; {rule}")));
    }
    let unfold = unfolding(photometry, &horizontal).map_err(|cause| head.error(cause))?;
    let values: Vec<f64> = entries.iter().map(|entry| entry.intensity.max(0.0)).collect();
    Ok(unfold(Table::new(&horizontal, vertical, &values)).into_pattern(photometry))
}
