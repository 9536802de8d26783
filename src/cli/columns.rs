//! The columns of an export, and whether a file has just those.

use std::io::{self, BufRead, Read};
use std::path::Path;

use vvlc_scenario::Registry;
use vvlc_trace::Quantity::*;
use vvlc_trace::{Dimension, Header, Quantity};

/// Quantities in groups, each of which a trace has whole or not at all.
type Groups<'a> = &'a [&'static [Quantity]];

/// One kind of export. Scripts count on the places of the released columns, so those are listed, and never change.
pub struct Columns {
    /// What tells the rows apart.
    pub labels: &'static [&'static str],
    /// Any other quantity with just these axes gets a column at the end.
    axes: &'static [Dimension],
    /// The swept and random keys stand between these two.
    pub early: Groups<'static>,
    released_late: Groups<'static>,
}

impl Columns {
    /// The groups that follow the keys.
    pub fn late(&self) -> Vec<&'static [Quantity]> {
        let released = [self.early, self.released_late].concat().concat();
        let is_newer = |quantity: &&Quantity| quantity.declared().axes == self.axes && !released.contains(quantity);
        let newer = Quantity::ALL.iter().filter(is_newer).map(std::slice::from_ref);
        self.released_late.iter().copied().chain(newer).collect()
    }
}

pub const LINKS: Columns = Columns {
    labels: &["run", "draw", "time", "tx", "rx"],
    axes: &[Dimension::Rx, Dimension::Tx],
    early: &[&[DcGain, LateGain, PathLossDb, MeanDelay, RmsDelaySpread, MaxBitRate], &[ReceivedPower, SnrDb, Ber]],
    released_late: &[
        &[Distance, PowerDelaySpread],
        &[DepartureAzimuth, DepartureElevation, ArrivalAzimuth, ArrivalElevation],
        &[AmbientCurrent, NoiseVariance],
        &[AmbientIrradiance],
    ],
};

pub const CONNECTIONS: Columns = Columns {
    labels: &["run", "draw", "time", "connection"],
    axes: &[Dimension::Connection],
    early: &[&[SinrDb, ConnectionBer, PacketErrorRate, ConnectionOutage]],
    released_late: &[],
};

/// A quantity along `uv` has a column for each of the two.
pub const IMAGES: Columns = Columns {
    labels: &[
        "run",
        "draw",
        "time",
        "tx",
        "camera",
        "image_centre_u",
        "image_centre_v",
        "image_size_u",
        "image_size_v",
    ],
    axes: &[Dimension::Camera, Dimension::Tx],
    early: &[&[PixelElectrons, PixelSnrDb, CameraBitRate]],
    released_late: &[],
};

/// Those of `groups` that the trace has.
pub fn recorded(groups: Groups, header: &Header) -> Vec<Quantity> {
    groups.concat().into_iter().filter(|&quantity| header.has(quantity)).collect()
}

/// The swept keys, and then the random ones.
pub fn keys(header: &Header) -> impl Iterator<Item = &str> {
    header.sweep.iter().chain(&header.random).map(|varied| varied.key.as_str())
}

fn kind_of(path: &Path) -> Option<Columns> {
    let mut line = String::new();
    io::BufReader::new(std::fs::File::open(path).ok()?.take(1 << 16)).read_line(&mut line).ok()?;
    let opening = |kind: &Columns| format!("{},{},", kind.labels.join(","), kind.early[0][0].name());
    [LINKS, CONNECTIONS, IMAGES].into_iter().find(|kind| line.starts_with(&opening(kind)))
}

pub fn is_export(path: &Path) -> bool {
    kind_of(path).is_some()
}

/// What is left of `names` after any whole `groups` at their start.
fn after<'a>(groups: Groups, names: &'a [&'a str]) -> &'a [&'a str] {
    groups.iter().fold(names, |names, group| {
        let group: Vec<_> = group.iter().map(|quantity| quantity.name()).collect();
        if names.starts_with(&group) { &names[group.len()..] } else { names }
    })
}

/// Whether `path` is an export with a column that vvlc does not write, neither for this trace nor for another.
pub fn has_foreign_column(path: &Path, header: &Header) -> csv::Result<bool> {
    let Some(kind) = kind_of(path) else { return Ok(false) };
    let schema = vvlc_scenario::json_schema(&Registry::default()).parse::<serde_json::Value>().unwrap_or_default();
    let is_key = |column: &&&str| {
        let section = column.split_once(['.', '[']).map(|(section, _)| section);
        keys(header).any(|key| key == **column)
            || section.is_some_and(|section| schema["properties"].get(section).is_some())
    };
    let mut reader = csv::Reader::from_path(path)?;
    let names = reader.headers()?.clone();
    let names: Vec<_> = names.iter().skip(kind.labels.len()).collect();
    // A row that is longer than the header is an error.
    let mut row = csv::ByteRecord::new();
    while reader.read_byte_record(&mut row)? {}
    let rest = after(kind.early, &names);
    let late = &rest[rest.iter().take_while(is_key).count()..];
    // Every trace with any late column has the first of them.
    let groups = kind.late();
    let starts_well = late.first().copied() == groups.first().map(|group| group[0].name());
    Ok(!(late.is_empty() || (starts_well && after(&groups, late).is_empty())))
}
