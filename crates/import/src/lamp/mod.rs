//! Photometric files: IES LM-63, EULUMDAT and plain CSV tables.

mod csv;
mod eulumdat;
mod ies;
mod numbers;
mod table;
#[cfg(test)]
pub(super) mod tests;

use std::path::Path;

use glam::DVec2;

use crate::text::{self, TextReader};
use crate::{about, refusal};
use vvlc_base::{Error, Result};
use vvlc_optics::{MeasuredPattern, Photometry};

/// In bytes. A full sphere at 0.1° takes about half of it.
const LARGEST_FILE: u64 = 64 << 20;

const WANTED: &str = "a lamp is an IES, EULUMDAT or CSV file";

/// What the user says of the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Overrides the type that an IES file states, or that a CSV file's names suggest.
    pub photometry: Option<Photometry>,
    /// Whether a table of type A or B that starts at V = 0° stands for its mirror image too.
    pub mirror_down: Option<bool>,
    /// Whether left and right are swapped.
    pub mirror_sideways: bool,
}

/// What a photometric file says.
#[derive(Debug)]
pub struct Lamp {
    /// The table, scaled to a flux of 1.
    pub pattern: MeasuredPattern,
    /// Its flux, unless the table is on a relative scale.
    pub lumens: Option<f64>,
    /// The hash of the bytes on disk.
    pub sha256: String,
    /// Whole messages, with the file's name.
    pub warnings: Vec<String>,
    /// For a lamp that lights one side, such as a road lamp: which side that is.
    pub note: Option<String>,
}

/// Reads any of the formats, told apart by content.
pub fn read(path: &Path, options: Options) -> Result<Lamp> {
    let text = TextReader::open(path, LARGEST_FILE)?.wanting(WANTED).read_whole()?;
    let refuse = |cause| refusal(path, cause);
    let mut remarks = Vec::new();
    let (mut pattern, candela, street_side) = parse(path, &text.content, options.photometry, &mut remarks)?;

    // LM-63 lets V start at 0°, but gives that no meaning, as it does for H.
    let is_upper_half = pattern.photometry != Photometry::C && pattern.vertical[0] == 0.0;
    let is_lit_at_edge = pattern.values.iter().step_by(pattern.vertical.len()).any(|&value| value > 0.0);
    if options.mirror_sideways {
        pattern = pattern.mirrored_sideways();
    }
    match options.mirror_down {
        Some(true) if is_upper_half => pattern = table::mirrored_down(pattern),
        Some(true) => {
            return Err(refuse("`mirror_down` needs a table of type A or B whose vertical angles start at 0°"));
        }
        None if is_upper_half && is_lit_at_edge => remarks.push(
            "the vertical angles start at 0°, so the lamp is dark below its axis; if it is the same below as above, \
             set the pattern's `mirror_down: true`, and else `mirror_down: false`"
                .to_owned(),
        ),
        _ => {}
    }
    let lumens = candela.map(|candela| candela * pattern.flux());
    let pattern = pattern.normalised().ok_or_else(|| refuse("the intensities are all 0, or too large to add up"))?;
    let note = lean(&pattern).map(|lean| note(lean, street_side));
    Ok(Lamp { pattern, lumens, sha256: text.sha256, warnings: about(path, remarks), note })
}

/// The table in the file's own scale, the candela in one unit of that, and where the format has a road lamp's street.
fn parse(
    path: &Path,
    content: &str,
    photometry: Option<Photometry>,
    remarks: &mut Vec<String>,
) -> Result<(MeasuredPattern, Option<f64>, &'static str)> {
    let named = |extension: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension));
    // Rows such as `10,5` also look like EULUMDAT's numbers with decimal commas.
    let is_eulumdat = text::is_eulumdat(content) && !named("csv");
    let other_kind = text::other_kind(content).filter(|_| !text::is_eulumdat(content));
    if text::is_ies(content) || (named("ies") && !is_eulumdat && other_kind.is_none()) {
        let street = " IES has a road lamp's street at C0, and the road runs along C90-C270.";
        Ok((ies::parse(path, content, photometry)?, Some(1.0), street))
    } else if let Some(kind) = other_kind {
        Err(Error::at_line(path, 1, format!("this is {kind}; {WANTED}")))
    } else if !is_eulumdat && !named("ldt") {
        let (table, candela) = csv::parse(path, TextReader::open(path, LARGEST_FILE)?, photometry, remarks)?;
        Ok((table, candela, ""))
    } else if photometry.is_some_and(|wanted| wanted != Photometry::C) {
        Err(Error::at_line(path, 1, "a EULUMDAT file is always of type C; remove the pattern's `type`"))
    } else {
        let street = " EULUMDAT has a road lamp's street at C90, and the road runs along C0-C180.";
        Ok((eulumdat::parse(path, content)?, eulumdat::candela_per_unit(content), street))
    }
}

/// The C angle in degrees towards which a type C lamp sends most light, unless it is about even all round.
fn lean(pattern: &MeasuredPattern) -> Option<f64> {
    // The mean sideways part of the light's direction. A lamp that lights only one half-space has about 0.4.
    const NOTICEABLE: f64 = 0.03;
    let weighted = |share: fn(f64) -> f64| {
        let angles = pattern.horizontal.iter().flat_map(|&c| pattern.vertical.iter().map(move |&gamma| (c, gamma)));
        let values =
            angles.zip(&pattern.values).map(|((c, gamma), value)| value * share(c) * libm::sin(gamma)).collect();
        let (horizontal, vertical) = (pattern.horizontal.clone(), pattern.vertical.clone());
        MeasuredPattern { photometry: Photometry::C, horizontal, vertical, values }.flux()
    };
    let has_planes = pattern.photometry == Photometry::C && pattern.horizontal.len() > 2;
    let mean = has_planes.then(|| DVec2::new(weighted(libm::cos), weighted(libm::sin)))?;
    (mean.length() > NOTICEABLE).then(|| (libm::atan2(mean.y, mean.x).to_degrees().round() + 360.0) % 360.0)
}

fn note(lean: f64, street_side: &str) -> String {
    let side = ["ahead", "to the left", "backward", "to the right"][(lean / 90.0).round() as usize % 4];
    let roll = if lean > 180.0 { lean - 360.0 } else { lean };
    let remedy = if lean == 0.0 { String::new() } else { format!(", and `roll: {roll}` turns that ahead") };
    format!("Its light leans to C{lean}.{street_side}\nWith `elevation: -90` and no `roll`, it shines {side}{remedy}.")
}
