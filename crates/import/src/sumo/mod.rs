//! The output of the SUMO traffic simulator: floating-car data, vehicle types and polygons.

mod angles;
mod buildings;
mod fcd;
mod polygons;
mod record;
mod site;
#[cfg(test)]
pub(super) mod tests;
mod types;

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;

pub use self::buildings::{Outline, height_on_slope, read_buildings};
use self::record::Sample;
pub use self::site::Site;
use self::types::{Size, Types};
use crate::geographic::LonLat;
use crate::{about, listed};
use vvlc_base::Result;
use vvlc_motion::{Recording, Track, direction};

/// What the user says of the traffic.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// Route files and additional files that define vehicle types.
    pub routes: Vec<PathBuf>,
    /// The times that are needed, in seconds; an end may be infinite. Absent: the whole file.
    pub window: Option<RangeInclusive<f64>>,
    /// Ids that become actors even if they are on the road only outside the window: those that the user equips.
    pub named: Vec<String>,
    /// What longitude and latitude are projected about. Absent: the first position in the file.
    pub origin: Option<LonLat>,
}

/// What a file of floating-car data says.
#[derive(Debug)]
pub struct Traffic {
    /// Those present in the window, in order of appearance.
    pub participants: Vec<Participant>,
    /// The id and the class of each type that the route files define, whoever is in the window.
    pub types: Vec<(String, &'static str)>,
    /// The file's first and last time step, whatever the window.
    pub span: RangeInclusive<f64>,
    /// Where the traffic is, which decides where its buildings stand.
    pub site: Site,
    /// Each file that was read, with its SHA-256.
    pub files: Vec<(PathBuf, String)>,
    /// Whole messages, with the file's name.
    pub warnings: Vec<String>,
}

/// A vehicle or a person.
#[derive(Debug)]
pub struct Participant {
    /// SUMO's id. A person who shares it with a vehicle is `person:<id>`.
    pub name: String,
    /// The id of its `vType`.
    pub type_name: String,
    /// SUMO's vehicle class: `passenger`, `bus`, `truck`, `bicycle`, `pedestrian` and so on.
    pub class: &'static str,
    /// The body's size along its heading, in metres.
    pub length: f64,
    /// The body's size across its heading, in metres.
    pub width: f64,
    /// The body's height in metres.
    pub height: f64,
    /// The drive of the body's centre.
    pub track: Track,
}

/// Streams floating-car data. Within the window, poses are the same wherever it is cut.
pub fn read(fcd: &Path, options: &Options) -> Result<Traffic> {
    // A mistyped name should not have to wait for a gigabyte to be read.
    for routes in &options.routes {
        super::text::TextReader::open(routes, super::LARGEST_STREAM)?;
    }
    let window = options.window.clone().unwrap_or(f64::NEG_INFINITY..=f64::INFINITY);
    let data = fcd::read(fcd, window.clone(), &options.named, options.origin)?;
    let mut files = vec![(fcd.to_owned(), data.sha256)];
    let mut types = Types::new(data.movers.iter().map(|(mover, _)| mover));
    for routes in &options.routes {
        files.push((routes.clone(), types.read(routes)?));
    }

    let vehicles: HashSet<_> = data.movers.iter().filter(|(m, _)| !m.is_person).map(|(m, _)| m.id.clone()).collect();
    let (mut participants, mut unknown) = (Vec::new(), IndexSet::new());
    for (mover, stints) in data.movers {
        let (type_name, Size { class, metres: [length, width, height] }) = types.of(&mover, &mut unknown);
        let recordings = stints.iter().map(|stint| centred(stint, length)).collect();
        let track = Track::new(recordings).focused_on(focus(&stints, &window));
        let is_namesake = mover.is_person && vehicles.contains(&mover.id);
        let name = if is_namesake { format!("person:{}", mover.id) } else { mover.id };
        participants.push(Participant { name, type_name, class, length, width, height, track });
    }
    let mut remarks = data.warnings;
    if !unknown.is_empty() {
        remarks.push(format!(
            "no route file defines the types {}, so they get the size of SUMO's default car or person; \
             name the files that do under `routes`",
            listed(&unknown)
        ));
    }
    let is_in_window = |jump: RangeInclusive<f64>| jump.start() < window.end() && jump.end() > window.start();
    let jumpers: Vec<_> = participants.iter().filter(|one| one.track.sidesteps().any(is_in_window)).collect();
    if !jumpers.is_empty() {
        remarks.push(format!(
            "these change lane within one time step, without turning: {}; run SUMO with `--lanechange.duration 3`",
            listed(jumpers.iter().map(|one| &one.name))
        ));
    }
    let types = types.defined.into_iter().map(|(name, size)| (name, size.class)).collect();
    Ok(Traffic { participants, types, span: data.span, site: data.site, files, warnings: about(fcd, remarks) })
}

/// SUMO places the middle of the front: a vehicle's bumper, and a person's nose. Its slope is that from the back of the
/// vehicle to the front, so the centre lies half a length down that line.
fn centred(stint: &[Sample], length: f64) -> Recording {
    let mut recording = Recording {
        times: stint.iter().map(|sample| sample.time).collect(),
        positions: stint.iter().map(|sample| sample.front).collect(),
        headings: stint.iter().map(|sample| sample.heading).collect(),
        speeds: stint.iter().map(|sample| sample.speed).collect::<Option<_>>().unwrap_or_default(),
        pitches: stint.iter().map(|sample| sample.pitch.map(f64::from)).collect::<Option<_>>().unwrap_or_default(),
        brake_lights: stint.iter().map(|sample| sample.brake_light).collect::<Option<_>>().unwrap_or_default(),
        ..Recording::default()
    };
    if recording.pitches.is_empty() {
        let front = Track::new(vec![recording.clone()]);
        recording.pitches = recording.times.iter().map(|&time| front.nearest_pose(time).pitch).collect();
    }
    let Recording { positions, headings, pitches, .. } = &mut recording;
    for ((position, &heading), &pitch) in positions.iter_mut().zip(&*headings).zip(&*pitches) {
        *position -= (direction(heading) * libm::cos(pitch)).extend(libm::sin(pitch)) * (length / 2.0);
    }
    // A level track needs no pitches, and a city has thousands of tracks.
    if positions.iter().all(|position| position.z == positions[0].z) && pitches.iter().all(|&pitch| pitch == 0.0) {
        *pitches = Vec::new();
    }
    recording
}

/// The times of the window and of four samples on either side. The other samples only lead up to these.
fn focus(stints: &[Vec<Sample>], window: &RangeInclusive<f64>) -> RangeInclusive<f64> {
    let times = || stints.iter().flatten().map(|sample| sample.time);
    let first = times().rev().filter(|&time| time < window.start() - Track::END_TOLERANCE).nth(3);
    let last = times().filter(|&time| time > window.end() + Track::END_TOLERANCE).nth(3);
    first.unwrap_or(f64::NEG_INFINITY)..=last.unwrap_or(f64::INFINITY)
}
