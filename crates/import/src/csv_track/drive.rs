//! Makes a track of a table's samples.

use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

use glam::DVec2;

use super::checks::{self, Fit};
use super::columns::Layout;
use super::incidents::{self, Incident};
use super::names::{BRAKE, HEADING, PITCH, ROLL, SPEED, VX, VY, Z};
use super::options::Options;
use super::samples::{Incomplete, Sample};
use super::unknowns::{self, CREEPING};
use super::{held, strays};
use crate::csv_table::{Head, role::Role};
use crate::geographic::{LonLat, METRES_PER_DEGREE, Projection};
use vvlc_base::Result;
use vvlc_motion::{Recording, Track, angle_of};

/// One actor's drive, and what its user should know of it.
#[derive(Debug)]
pub struct TrackFile {
    /// In the scenario's coordinates and time.
    pub track: Track,
    /// What it was projected about, if it is in longitude and latitude.
    pub origin: Option<LonLat>,
    /// The hash of the bytes on disk.
    pub sha256: String,
    /// Whole messages, with the file's name.
    pub warnings: Vec<String>,
    /// Like `warnings`, but each concerns only these times.
    pub incidents: Vec<(RangeInclusive<f64>, String)>,
}

/// The samples once they are mended, but not yet checked against each other.
pub struct Drive {
    layout: Layout,
    recordings: Vec<Recording>,
    /// The recording with the most samples, by which the columns are judged.
    longest: usize,
    fit: Fit,
    origin: Option<LonLat>,
    incidents: Vec<Incident>,
}

impl Drive {
    pub fn new(
        head: &Head,
        layout: Layout,
        (mut samples, incomplete): (Vec<Sample>, Incomplete),
        options: &Options,
        origin: Option<LonLat>,
    ) -> Result<Self> {
        if options.start.is_some() {
            // The clock started at the first row, which need not be the earliest.
            let early = samples[0].time - samples.iter().map(|sample| sample.time).fold(f64::INFINITY, f64::min);
            samples.iter_mut().for_each(|sample| sample.time += early);
        }
        let mut incidents = Vec::new();
        incidents::note_incomplete(&samples, &incomplete, &mut incidents);
        incidents::sort(&mut samples, &mut incidents).map_err(|(line, cause)| head.error_at(line, cause))?;
        if layout.is_geographic {
            incidents::drop_unlocated(&mut samples, &mut incidents);
        }
        unknowns::mark(&mut samples, &layout);
        let rounding = strays::rounding(samples.iter().flat_map(|sample| (sample.point / layout.x.unit).to_array()));
        let rounding = rounding * layout.x.unit * if layout.is_geographic { METRES_PER_DEGREE } else { 1.0 };
        let origin = layout.is_geographic.then(|| origin.unwrap_or(samples[0].point));
        let projection = origin.map(Projection::about);
        for sample in &mut samples {
            to_world(sample, &layout, options, projection).map_err(|cause| head.error_at(sample.line, cause))?;
        }
        held::drop_repeats(&mut samples, rounding, &mut incidents);
        let noise = strays::drop_positions(&mut samples, rounding, &mut incidents);
        let starts = incidents::long_gaps(&samples, options.max_gap, &mut incidents);
        strays::mend_heights(&mut samples, &mut incidents);
        let edges: Vec<usize> = [0].into_iter().chain(starts).chain([samples.len()]).collect();
        let record = |&[from, to]: &[usize; 2]| {
            unknowns::fill(&mut samples[from..to], &layout, noise);
            recording(&samples[from..to], &layout, options)
        };
        let recordings: Vec<Recording> = edges.array_windows().map(record).collect();
        let longest = (0..recordings.len()).max_by_key(|&at| recordings[at].times.len()).expect("there is a sample");
        // Over this many metres, noise turns the path by about 2°.
        let fit = Fit::of(&recordings[longest], (20.0 * noise).max(1.0), |heading| heading);
        Ok(Self { layout, recordings, longest, fit, origin, incidents })
    }

    /// The columns that might give a better heading.
    pub fn rival_headings(&self) -> Vec<usize> {
        let is_good = self.layout.column(&HEADING).is_some() && self.fit.is_close();
        if is_good { Vec::new() } else { self.layout.rival_headings.clone() }
    }

    /// Whether its headings follow the path clearly better.
    pub fn beats(&self, other: &Self) -> bool {
        let has_heading = |drive: &Self| drive.layout.column(&HEADING).is_some();
        has_heading(self) && if has_heading(other) { self.fit.beats(&other.fit) } else { self.fit.is_close() }
    }

    pub fn finish(self, head: &Head, options: &Options, sha256: &str) -> Result<TrackFile> {
        let Self { layout, recordings, longest, fit, origin, incidents } = self;
        let doubts = checks::doubts(&recordings[longest], &fit, &layout, options);
        let warnings = crate::about(&head.path, [layout.remarks, doubts.map_err(|cause| head.error(cause))?].concat());
        let placed = |Incident { line, times, message }| (times, head.error_at(line, message).to_string());
        let incidents = incidents.into_iter().map(placed).collect();
        Ok(TrackFile { track: Track::new(recordings), origin, sha256: sha256.to_owned(), warnings, incidents })
    }
}

/// From the file's coordinates and conventions to the scenario's.
fn to_world(sample: &mut Sample, layout: &Layout, options: &Options, map: Option<Projection>) -> Result<(), String> {
    // The values are in the order of `OPTIONAL`.
    let [_, heading, _, vx, vy, pitch, ..] = &mut sample.optional;
    if layout.compass {
        *heading = FRAC_PI_2 - *heading;
    }
    if options.nose_down {
        *pitch = -*pitch;
    }
    if options.mirror_y {
        (sample.point.y, *vy) = (0.0 - sample.point.y, -*vy);
        // North is north, whichever way y runs.
        *heading = if layout.compass { *heading } else { 0.0 - *heading };
    }
    if let Some(projection) = map {
        let turn = projection.convergence(sample.point);
        sample.point = projection.project(sample.point)?;
        *heading += turn;
        (*vx, *vy) = vvlc_motion::direction(turn).rotate(DVec2::new(*vx, *vy)).into();
    }
    Ok(())
}

fn recording(samples: &[Sample], layout: &Layout, options: &Options) -> Recording {
    let values = |role: &Role| -> Vec<f64> {
        layout.column(role).map(|_| samples.iter().map(|sample| sample.get(role)).collect()).unwrap_or_default()
    };
    let heights = values(&Z).into_iter().chain(std::iter::repeat(0.0));
    let mut recording = Recording {
        times: samples.iter().map(|sample| sample.time).collect(),
        positions: samples.iter().zip(heights).map(|(sample, z)| sample.point.extend(z + options.z_offset)).collect(),
        headings: values(&HEADING),
        speeds: values(&SPEED),
        pitches: if options.level { vec![0.0; samples.len()] } else { values(&PITCH) },
        rolls: if options.level { Vec::new() } else { values(&ROLL) },
        brake_lights: values(&BRAKE).into_iter().map(|pedal| pedal > 0.0).collect(),
    };
    let velocities: Vec<DVec2> = values(&VX).into_iter().zip(values(&VY)).map(DVec2::from).collect();
    // Some programs write zeros for what they do not know.
    if velocities.iter().any(|&velocity| velocity != DVec2::ZERO) {
        if recording.speeds.is_empty() {
            recording.speeds = velocities.iter().map(|velocity| velocity.length()).collect();
        }
        if recording.headings.is_empty() {
            recording.headings = directions(&velocities);
            // A vehicle's own log gives vx forward and vy to the side, which say nothing of its heading.
            if Fit::of(&recording, 5.0, |heading| heading).off_forward > 0.1 {
                recording.headings.clear();
            }
        }
    }
    recording
}

/// The direction of each velocity, held while the actor stands and before it first moves. Empty if it never does.
fn directions(velocities: &[DVec2]) -> Vec<f64> {
    // Adding 0 turns −0 into 0, so that due west is always +180°.
    let direction = |velocity: &DVec2| (velocity.length() > CREEPING).then(|| angle_of(velocity + 0.0));
    let Some(mut held) = velocities.iter().find_map(direction) else { return Vec::new() };
    velocities.iter().map(|velocity| direction(velocity).inspect(|&new| held = new).unwrap_or(held)).collect()
}
