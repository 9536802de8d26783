//! A lamp's spectrum or a photodiode's responsivity, as a table from a spectrometer, a data sheet or a script.

#[cfg(test)]
pub(super) mod tests;

use std::path::Path;

use csv::StringRecord;
use vvlc_base::Result;
use vvlc_optics::Spectrum;

use crate::csv_table::cells::{is_missing, is_value, values_in};
use crate::csv_table::role::{Role, Stated, is_among, key};
use crate::csv_table::{Head, Rows};
use crate::text::{TextReader, blame_kind, other_kind};
use crate::{about, listed, quoted};

const LARGEST_FILE: u64 = 8 << 20;
const WANTED: &str = "a spectrum is a CSV table, or a spectrometer's export as text";
/// In metres, as for a scenario's wavelengths.
const WAVELENGTHS: std::ops::RangeInclusive<f64> = 1e-7..=2e-5;
/// A spectrometer's noise, or the error of a traced curve, as a share of the peak. Tuned.
const NOISE: f64 = 0.05;
/// hc/q, in W·m/A. One electron for each photon gives a responsivity of the wavelength over this.
const PHOTON: f64 = 1.239_842e-6;

const WAVELENGTH: Role = Role::new(
    &["wavelength wavelengths wave lambda λ wl wellenlänge nm"],
    &[(1e-9, "nm nanometre nanometres nanometer nanometers"), (1e-6, "um micron microns"), (1.0, "m")],
);
const RESPONSIVITY: Role = Role::new(&[], &[(1.0, "aw mamw"), (1e-3, "maw")]);
/// Words in the names of other axes. Their numbers may well be in the range of wavelengths.
const OTHER_AXES: &str = "ev energy thz ghz gigahertz frequency wavenumber wavenumbers cm raman pixel pixels";
/// Words in the names of columns of values, the better ones first. Ocean Optics' `P` is processed, and its `S` is raw.
const POWERS: [&str; 2] = ["irradiance radiance power flux spd intensity processed corrected p", "counts sample s"];
const RESPONSES: [&str; 2] = ["responsivity response sensitivity photosensitivity r", EFFICIENCIES];
const EFFICIENCIES: &str = "efficiency quantum quantumeff quantumefficiency quanteneffizienz quantenausbeute qe eqe η";

/// What the values are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// For each unit of wavelength, on any scale.
    Power,
    /// In A/W, or as a quantum efficiency.
    Responsivity,
}

/// What a table of wavelengths says.
#[derive(Debug)]
pub struct SpectrumFile {
    /// A responsivity is in A/W.
    pub spectrum: Spectrum,
    /// The hash of the bytes on disk.
    pub sha256: String,
    /// Whole messages, with the file's name.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy)]
struct Point {
    wavelength: f64,
    value: f64,
    line: usize,
}

/// Reads the wavelengths and one column of values.
pub fn read(path: &Path, measure: Measure) -> Result<SpectrumFile> {
    let mut text = TextReader::open(path, LARGEST_FILE)?.wanting(WANTED);
    let kind = other_kind(text.head()?);
    parse(path, text, measure).map_err(|error| blame_kind(path, kind, WANTED, error))
}

fn parse(path: &Path, text: TextReader, measure: Measure) -> Result<SpectrumFile> {
    let likeness = |names: &StringRecord| 2 * usize::from(names.len() > 1 && names.iter().any(is_wavelength));
    let (mut rows, head) = Rows::open(path, text, likeness)?;
    let (mut row, mut points, mut remarks) = (StringRecord::new(), Vec::new(), Vec::new());
    let mut more = rows.next(&mut row)?;
    let (across, column, metres) = columns(&head, &row, measure, &mut remarks).map_err(|cause| head.error(cause))?;
    let mut blank = None;
    while more {
        // A table of several curves is blank where one of them has ended.
        if !is_missing(&row[column]) {
            let (wavelength, value) = (rows.number(&row, across)?, rows.number(&row, column)?);
            points.push(Point { wavelength, value, line: rows.line });
        } else if values_in(&row) < 2 {
            blank.get_or_insert(rows.line);
        }
        more = rows.next(&mut row)?;
    }
    remarks.extend(blank.map(|line| format!("line {line} has no value, and is left out, as is any other such line")));
    let (sha256, mut warnings) = rows.finish()?;
    let mut points = curve(&head, points, metres, &mut remarks)?;
    match measure {
        Measure::Power => to_power(&mut points, &head.label(column), &mut remarks),
        Measure::Responsivity => to_responsivity(&mut points, &head, column, &mut remarks)?,
    }
    warnings.extend(about(path, remarks));
    let spectrum = Spectrum::new(points.iter().map(|point| (point.wavelength, point.value)));
    Ok(SpectrumFile { spectrum, sha256, warnings })
}

fn is_wavelength(name: &str) -> bool {
    WAVELENGTH.recognise(name).is_some()
}

fn mentions(text: &str, words: &str) -> bool {
    text.split(|letter: char| !letter.is_alphabetic()).chain([text]).any(|word| is_among(&key(word), words))
}

/// The columns of the wavelengths and of the values, and the metres in the unit of the first, if that is stated.
fn columns(
    head: &Head,
    first_row: &StringRecord,
    measure: Measure,
    remarks: &mut Vec<String>,
) -> Result<(usize, usize, Option<f64>), String> {
    // Pandas and R write the row numbers into a first column without a name.
    let named = (0..head.names.len()).filter(|&index| head.names.len() < 3 || !head.names[index].is_empty());
    let has_wavelengths = |&index: &usize| is_wavelength(&head.names[index]) || mentions(&head.label(index), "nm");
    let across = named.clone().find(|&index| is_wavelength(&head.names[index]));
    let across = across.or(named.clone().find(has_wavelengths).filter(|_| head.names.len() > 2));
    let across = across.or(named.clone().next()).unwrap_or(0);

    let words = if measure == Measure::Power { POWERS } else { RESPONSES };
    let rank = |&index: &usize| {
        let label = head.label(index);
        let has_unit = measure == Measure::Responsivity && key(&label).ends_with("aw");
        let by_name = words.iter().position(|words| has_unit || mentions(&label, words));
        (!first_row.get(index).is_some_and(is_value), by_name.unwrap_or(words.len()), index < across)
    };
    let others = named.filter(|&index| index != across);
    let column = others.clone().min_by_key(rank).ok_or("expected 2 columns or more, of wavelengths and values")?;
    let rivals: Vec<&str> =
        others.filter(|other| *other != column && rank(other) == rank(&column)).map(|at| &head.names[at]).collect();
    if !rivals.is_empty() {
        let (name, rivals) = (quoted(&head.names[column]), listed(rivals));
        remarks.push(format!("column {name} is read, and not {rivals}; delete the columns that you do not mean"));
    }
    head.expect_linear(column)?;

    // An instrument names its axis among its settings, as in `#XAxisUnit;eV`.
    let is_axis = |line: &&String| ["xaxisunit", "xaxismode", "xunit"].iter().any(|name| key(line).starts_with(name));
    let label = head.label(across);
    let mut axes = head.title.iter().filter(is_axis).chain([&label]);
    let other = axes.find(|axis| mentions(axis, OTHER_AXES) && !mentions(axis, "nm wavelength"));
    match (other, head.unit(&WAVELENGTH, across)) {
        (None, Stated::Nothing) => Ok((across, column, None)),
        (None, Stated::Unit(metres)) => Ok((across, column, Some(metres))),
        _ => Err(format!("{} should be a wavelength in nm, µm or m", quoted(other.unwrap_or(&label).trim()))),
    }
}

fn peak(points: &[Point]) -> f64 {
    points.iter().map(|point| point.value).fold(0.0, f64::max)
}

/// Two or more points of 0 or more, at rising wavelengths in metres.
fn curve(head: &Head, mut points: Vec<Point>, metres: Option<f64>, remarks: &mut Vec<String>) -> Result<Vec<Point>> {
    points.sort_by(|a, b| a.wavelength.total_cmp(&b.wavelength));
    // The range of wavelengths is narrow enough for at most one unit to fit.
    let fits = |unit: &f64| points.first().is_some_and(|shortest| WAVELENGTHS.contains(&(shortest.wavelength * unit)));
    let metres = metres.or_else(|| WAVELENGTH.units.iter().map(|unit| unit.0).find(fits)).unwrap_or(1e-9);
    if let Some(Point { wavelength, line, .. }) =
        points.iter().find(|at| !WAVELENGTHS.contains(&(at.wavelength * metres)))
    {
        return Err(head.error_at(*line, format!("the wavelength {wavelength} is not from 100 nm to 20 µm")));
    }
    let noise = NOISE * peak(&points);
    if let Some(Point { value, line, .. }) = points.iter().find(|point| point.value < -noise) {
        // A calibrated spectrometer is very noisy at the ends of its range, but only decibels are negative on the whole.
        if points.iter().map(|point| point.value).sum::<f64>() < 0.0 {
            return Err(
                head.error_at(*line, format!("the value {value} is below 0; the scale must be linear, not in dB"))
            );
        }
        remarks
            .push(format!("values as far below 0 as {value} on line {line} count as 0; delete the rows of mere noise"));
    }

    points.iter_mut().for_each(|point| point.wavelength *= metres);
    let repeats = || points.chunk_by(|a, b| a.wavelength == b.wavelength);
    let disagreeing =
        repeats().find_map(|same| same.array_windows().find(|[a, b]| (a.value - b.value).abs() > 2.0 * noise));
    if let Some([Point { line: one, .. }, Point { line: other, .. }]) = disagreeing {
        let cause = "have very different values for one wavelength; their mean is used";
        remarks.push(format!("lines {one} and {other} {cause}"));
    }
    let mean = |same: &[Point]| same.iter().map(|point| point.value).sum::<f64>() / same.len() as f64;
    let points: Vec<Point> = repeats().map(|same| Point { value: mean(same).max(0.0), ..same[0] }).collect();
    match points.len() {
        ..2 => Err(head.error("the table needs two wavelengths or more")),
        _ if !(1e-100..1e100).contains(&peak(&points)) => {
            Err(head.error("the values are all 0, or too large to add up"))
        }
        _ => Ok(points),
    }
}

/// Turns a flux of photons into power, and warns of a dark level.
fn to_power(points: &mut [Point], label: &str, remarks: &mut Vec<String>) {
    // Tuned. A shorter table is no measurement, and a floor with this share of the power changes a link by 0.5 dB.
    const LEAST_POINTS: usize = 10;
    const NOTICEABLE: f64 = 0.1;
    if mentions(label, "photon photons umol mol") {
        points.iter_mut().for_each(|point| point.value *= PHOTON / point.wavelength);
    }
    // The outer twentieth at either end shows the level. One end may lie within the lamp's own light.
    let (count, outer) = (points.len(), points.len().div_ceil(20));
    let level = |end: &[Point]| end.iter().map(|point| point.value).sum::<f64>() / outer as f64;
    let floor = level(&points[..outer]).min(level(&points[count - outer..]));
    let [first, last] = [0, count - 1].map(|at| points[at].wavelength);
    let area = |[a, b]: &[Point; 2]| (b.wavelength - a.wavelength) * a.value.midpoint(b.value);
    let share = floor * (last - first) / points.array_windows().map(area).sum::<f64>();
    let is_flat = points.iter().all(|point| point.value == points[0].value);
    if count >= LEAST_POINTS && share > NOTICEABLE && !is_flat {
        let (first, last, percent) = (first * 1e9, last * 1e9, 100.0 * share.min(1.0));
        remarks.push(format!(
            "the spectrum does not fall to 0 at {first:.0} and {last:.0} nm, and that floor holds {percent:.0}% of its \
             power; if it is a spectrometer's dark level or noise, subtract it"
        ));
    }
}

/// Brings the values into A/W, and warns if they seem to be something else.
fn to_responsivity(points: &mut [Point], head: &Head, column: usize, remarks: &mut Vec<String>) -> Result<()> {
    let (label, peak) = (head.label(column), peak(points));
    let name = quoted(&label);
    let is_relative = mentions(&label, "relative rel normalized normalised norm") || peak == 1.0;
    let unit = RESPONSIVITY.unit(&key(&label)).map_or_else(|| head.unit(&RESPONSIVITY, column), Stated::Unit);
    match unit {
        Stated::Unit(size) => points.iter_mut().for_each(|point| point.value *= size),
        _ if mentions(&label, EFFICIENCIES) => {
            // No photodiode without gain gives two electrons for a photon, so such values are percentages.
            let whole = if label.contains('%') || mentions(&label, "percent") || peak > 2.0 { 100.0 } else { 1.0 };
            points.iter_mut().for_each(|point| point.value *= point.wavelength / PHOTON / whole);
            if is_relative || !(NOISE..1.0).contains(&(peak / whole)) {
                let percent = 100.0 * peak / whole;
                remarks.push(format!("column {name} is taken as an absolute quantum efficiency, of up to {percent}%"));
            }
        }
        Stated::Unknown(_) => return Err(head.error(name + " should be in A/W or mA/W, or be a quantum efficiency")),
        // Data sheets often scale a curve to 1 or to 100%. Silicon reaches 0.7 A/W.
        Stated::Nothing if is_relative || peak > 1.0 || points.iter().any(|at| at.value * PHOTON > at.wavelength) => {
            remarks.push(format!(
                "the values reach {peak}, and are taken as A/W; if they are relative, scale them to A/W; if not, name \
                 the column `responsivity [A/W]` or `quantum efficiency`"
            ));
        }
        Stated::Nothing => {}
    }
    Ok(())
}
