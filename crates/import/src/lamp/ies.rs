//! IES LM-63, 1986 to 2019. The editions differ in their keywords and not in the numbers after the `TILT=` line.

use std::path::Path;

use super::numbers::{Comma, Numbers, SAME_ANGLE};
use super::table::{Table, same};
use crate::text::tilt_line;
use vvlc_base::{Error, Result};
use vvlc_optics::{MeasuredPattern, Photometry};

/// The table in candela.
pub fn parse(path: &Path, content: &str, photometry: Option<Photometry>) -> Result<MeasuredPattern> {
    let Some((line, tilt)) = tilt_line(content) else {
        let last = content.lines().count().max(1);
        return Err(Error::at_line(
            path,
            last,
            "the file ends without the `TILT=` line that starts an IES file's data",
        ));
    };
    let attempt = |comma| {
        let mut numbers = Numbers::new(path, content, line + 1, comma);
        numbers.line = numbers.line.min(content.lines().count());
        if tilt.eq_ignore_ascii_case("INCLUDE") {
            skip_tilt(&mut numbers)?;
        }
        photometric_data(numbers, photometry)
    };
    // The standard lets commas separate numbers, yet programs in some locales write them as decimal marks.
    // The counts fit only one of the two readings.
    attempt(Comma::Separates).or_else(|error| attempt(Comma::IsDecimal).map_err(|_| error))
}

/// Tilt factors scale the whole table, so a normalised pattern does not depend on them.
fn skip_tilt(numbers: &mut Numbers) -> Result<()> {
    numbers.next("the lamp-to-luminaire geometry")?;
    let pairs = numbers.count("the number of tilt angles", 0)?;
    (0..2 * pairs).try_for_each(|_| numbers.next("a tilt angle or factor").map(drop))
}

fn photometric_data(mut numbers: Numbers, wanted: Option<Photometry>) -> Result<MeasuredPattern> {
    numbers.next("the number of lamps")?;
    numbers.next("the lumens per lamp")?;
    let multiplier = numbers.next("the candela multiplier")?;
    if multiplier <= 0.0 {
        return Err(numbers.error(format!("the candela multiplier should be above 0, but is {multiplier}")));
    }
    let vertical_count = numbers.count("the number of vertical angles", 2)?;
    let horizontal_count = numbers.count("the number of horizontal angles", 1)?;
    let photometry = match (wanted, numbers.next("the photometric type")?) {
        (Some(wanted), _) => wanted,
        (None, 1.0) => Photometry::C,
        (None, 2.0) => Photometry::B,
        (None, 3.0) => Photometry::A,
        (None, other) => {
            return Err(numbers.error(format!("the photometric type should be 1 (C), 2 (B) or 3 (A), but is {other}")));
        }
    };
    let mut fields = [0.0; 7];
    let names = ["units type", "width", "length", "height", "ballast factor", "file generation type", "input power"];
    for (field, what) in fields.iter_mut().zip(names) {
        *field = numbers.next(format_args!("the {what}"))?;
    }
    // LM-63 has the intensities multiplied by the ballast factor too. Some programs leave it at 0.
    let multiplier = if fields[4] > 0.0 { multiplier * fields[4] } else { multiplier };

    let [horizontal_range, vertical_range] = ranges(photometry);
    let advice = format!(", the range of type {photometry:?}; if the lamp is of another, set the pattern's `type`");
    let vertical = numbers.angles("vertical", vertical_count, vertical_range, &advice)?;
    let horizontal = numbers.angles("horizontal", horizontal_count, horizontal_range, &advice)?;
    let unfold = unfolding(photometry, &horizontal).map_err(|cause| numbers.error(cause))?;
    let values = numbers.intensities(horizontal_count, vertical_count, multiplier)?;
    Ok(unfold(Table::new(&horizontal, vertical, &values)).into_pattern(photometry))
}

/// The horizontal and the vertical angles that a table may have, in degrees.
pub fn ranges(photometry: Photometry) -> [[f64; 2]; 2] {
    match photometry {
        Photometry::A => [[-180.0, 180.0], [-90.0, 90.0]],
        Photometry::B => [[-90.0, 90.0], [-180.0, 180.0]],
        Photometry::C => [[-180.0, 360.0], [0.0, 180.0]],
    }
}

/// The first and the last horizontal angle say which symmetry the lamp has.
pub fn unfolding(photometry: Photometry, angles: &[f64]) -> Result<fn(Table) -> Table, String> {
    let (first, last) = (angles[0], angles[angles.len() - 1]);
    let spans = |from, to| same(first, from) && same(last, to);
    let widest_step = angles.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    let left_open = 360.0 - (last - first);
    match photometry {
        Photometry::C if angles.len() == 1 => Ok(Table::closed),
        Photometry::C if spans(0.0, 90.0) => Ok(|table| table.mirrored_at_end().mirrored_at_end().closed()),
        Photometry::C if spans(0.0, 180.0) || spans(90.0, 270.0) || spans(-90.0, 90.0) => {
            Ok(|table| table.mirrored_at_end().closed())
        }
        Photometry::C if (-SAME_ANGLE..180.0).contains(&left_open) && left_open <= 1.5 * widest_step => {
            Ok(Table::closed)
        }
        Photometry::C if first == 0.0 && last > 180.0 => Ok(|table| table),
        Photometry::C => Err(format!(
            "horizontal angles from {first}° to {last}° fit no symmetry of type C: \
             they run from 0° to 0°, 90°, 180° or 360°, or from 90° to 270°"
        )),
        _ if angles.len() == 1 => Err(format!("type {photometry:?} needs two horizontal angles or more, but has one")),
        _ if first == 0.0 => Ok(Table::mirrored_at_start),
        _ => Ok(|table| table),
    }
}
