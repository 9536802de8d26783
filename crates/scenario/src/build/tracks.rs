//! Builds what comes from recorded drives: tracks, and the origin of their map.

use super::*;
use crate::schema::Quantity;
use vvlc_import::csv_track::{Columns, Options, Units};
use vvlc_import::geographic::LonLat;
use vvlc_motion::Track;

impl TrackKeys {
    /// A text that tracks share if their heights come from one file in the same way, and so have the same zero.
    pub fn source_of_heights(&self, inputs: Inputs) -> String {
        let scene =
            self.sumo.as_ref().map(|id| inputs.traffic().position(|one| one.participants.contains_key(&id.value)));
        format!("{:?}", (scene, self.file.as_deref(), &self.columns.z, &self.units.length, self.z_offset))
    }
}

pub fn track(
    actor: &str,
    keys: &Placed<TrackKeys>,
    time: TimeGrid,
    inputs: Inputs,
    warnings: &mut Warnings,
) -> Result<Arc<Track>> {
    let file = match (&keys.sumo, &keys.file) {
        (Some(id), _) => return sumo_track(id, inputs),
        (_, Some(file)) => file,
        _ => return Err(keys.error("it needs `file` or `sumo`")),
    };
    let (mut options, mut delay) = (csv_options(keys), 0.0);
    // A time that changes from run to run moves one shared track. Any other is applied by the reader.
    let is_varied =
        |key| inputs.varied.iter().any(|steps| steps.iter().map(|step| &**step).eq(["actors", actor, "track", key]));
    if let Some(start) = options.start.as_mut().filter(|_| is_varied("start")) {
        delay += std::mem::take(start);
    }
    if is_varied("time_offset") {
        let (coarse, fine) = split_offset(options.time_offset);
        (options.time_offset, delay) = (coarse, delay + fine);
    }
    let drive = inputs.files.drive(file, &options).map_err(|error| file.error(error))?;
    let mut incidents = drive
        .incidents
        .iter()
        .filter(|(times, _)| times.start() + delay <= time.end() && times.end() + delay >= time.start);
    incidents.by_ref().take(3).for_each(|(_, message)| warnings.add(&file.node, message));
    if let more @ 1.. = incidents.count() {
        warnings.add(&file.node, format!("there are {more} more such places in the file"));
    }
    let track = Arc::new(drive.track.delayed(delay));
    let (first, last) = track.span().into_inner();
    if first > time.end() + Track::END_TOLERANCE || last < time.start - Track::END_TOLERANCE {
        let remedy = "set `time.start`, or move the track with its `start`";
        warnings.add(
            &keys.node,
            format!("the actor is absent throughout, as the track runs from {first} s to {last} s; {remedy}"),
        );
    }
    Ok(track)
}

/// A round number of seconds that neighbouring offsets share, and the rest. An f64 holds a Unix time only to 0.2 µs, so
/// the rest takes its fraction from the decimals.
fn split_offset(offset: f64) -> (f64, f64) {
    const ROUND: f64 = 65_536.0;
    let coarse = (offset / ROUND).round() * ROUND + 0.0;
    let fraction = offset.to_string().split_once('.').and_then(|(_, digits)| format!("0.{digits}").parse::<f64>().ok());
    let fine = (offset.trunc() - coarse) + fraction.unwrap_or(0.0).copysign(offset);
    (coarse, if coarse == 0.0 { offset } else { fine })
}

fn sumo_track(Placed { value: id, node }: &Placed<String>, inputs: Inputs) -> Result<Arc<Track>> {
    let found = inputs.traffic().find_map(|traffic| traffic.participants.get(id));
    found.map(|found| found.track.clone()).ok_or_else(|| {
        let ids = inputs.traffic().flat_map(|traffic| traffic.participants.keys()).map(String::as_str);
        node.error(format!("no `sumo` scene has `{id}` on the road in this time{}", advice(id, ids, "ids")))
    })
}

fn csv_options(keys: &TrackKeys) -> Options {
    let unit = |name: &Option<String>, quantity: Quantity| quantity.parse(&format!("1 {}", name.as_ref()?)).ok();
    let ColumnKeys { time, x, y, z, heading, speed, longitude, latitude, vx, vy, pitch, roll, brake, id } =
        keys.columns.clone();
    Options {
        columns: Columns { time, x, y, z, heading, speed, longitude, latitude, vx, vy, pitch, roll, brake, id },
        units: Units {
            time: unit(&keys.units.time, Quantity::Time),
            length: unit(&keys.units.length, Quantity::Length),
            heading: unit(&keys.units.heading, Quantity::Angle).map(f64::to_radians),
            speed: unit(&keys.units.speed, Quantity::Speed),
            pitch: unit(&keys.units.pitch, Quantity::Angle).map(f64::to_radians),
            roll: unit(&keys.units.roll, Quantity::Angle).map(f64::to_radians),
        },
        compass: keys.compass,
        frame_rate: keys.frame_rate,
        id: keys.id.clone(),
        start: keys.start,
        time_offset: keys.time_offset,
        z_offset: keys.z_offset,
        mirror_y: keys.mirror_y,
        nose_down: keys.nose_down,
        level: keys.level,
        max_gap: keys.max_gap,
    }
}

/// Only the scenario's own time was read of the traffic, so no scene may have moved it since.
pub fn check_traffic_window(time: &Placed<TimeKeys>, inputs: Inputs) -> Result<()> {
    if inputs.traffic().any(|traffic| (traffic.start, traffic.duration) != (time.start, time.duration)) {
        let message = "with `sumo` among several scenes, the scenario must give `time.start` and `time.duration`";
        return Err(time.error(message));
    }
    Ok(())
}

impl OriginKeys {
    pub fn place(&self) -> LonLat {
        LonLat::new(self.longitude, self.latitude)
    }
}

/// Each file is projected once for all runs.
pub fn check_origin(keys: Option<&Placed<OriginKeys>>, inputs: Inputs) -> Result<()> {
    match keys.filter(|keys| Some(keys.place()) != inputs.files.wanted.origin) {
        Some(keys) => Err(keys.error("all runs share one origin, so it cannot vary or come from a scene")),
        None => Ok(()),
    }
}
