//! IES LM-63, 1986 to 2019. The editions differ in their keywords and not in the numbers after the `TILT=` line.

use std::path::Path;

use super::numbers::Numbers;
use super::table::{Table, ranges, unfolding};
use crate::text::tilt_line;
use vvlc_base::{Error, Result};
use vvlc_optics::{MeasuredPattern, Photometry};

/// The table in candela.
pub fn parse(path: &Path, content: &str, photometry: Option<Photometry>) -> Result<MeasuredPattern> {
    let last_line = content.lines().count().max(1);
    let cut_short = "the file ends without the `TILT=` line that starts an IES file's data";
    let (line, tilt) = tilt_line(content).ok_or_else(|| Error::at_line(path, last_line, cut_short))?;
    let attempt = |commas_separate| {
        let mut numbers = Numbers::new(path, content, line + 1, commas_separate);
        numbers.line = numbers.line.min(last_line);
        // Tilt factors scale the whole table, so a normalised pattern does not depend on them.
        if tilt.eq_ignore_ascii_case("INCLUDE") {
            numbers.next("the lamp-to-luminaire geometry")?;
            let pairs = numbers.count("the number of tilt angles", 0)?;
            (0..2 * pairs).try_for_each(|_| numbers.next("a tilt angle or factor").map(drop))?;
        }
        photometric_data(numbers, photometry)
    };
    // The standard lets commas separate numbers, yet programs in some locales write them as decimal marks.
    // The counts fit only one of the two readings.
    attempt(true).or_else(|error| attempt(false).map_err(|_| error))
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
    let names = ["units type", "width", "length", "height", "ballast factor", "file generation type", "input power"];
    let fields = names.iter().map(|what| numbers.next(format_args!("the {what}"))).collect::<Result<Vec<_>>>()?;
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
