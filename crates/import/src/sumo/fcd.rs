//! Floating-car data, of which only a window of time is kept.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::path::Path;

use glam::DVec3;
use indexmap::IndexMap;

use super::record::{Record, Sample, Survey};
use super::site::{Location, Site};
use crate::geographic::LonLat;
use crate::xml::{self, Node, Tag};
use crate::{LATEST_TIME, MOST_SAMPLES, SHORTEST_STEP, clock_time, listed, number, quoted};
use vvlc_base::Result;
use vvlc_motion::{Track, nearest_turn};

/// Seconds kept before the window. A typical suspension forgets its past in this time, to a hundred-thousandth.
const LEAD_IN: f64 = 5.0;

pub struct Mover {
    pub id: String,
    pub is_person: bool,
    pub type_name: Option<String>,
}

/// One unbroken presence.
type Samples = Vec<Sample>;

pub struct Data {
    /// Each has its presences, in order of time.
    pub movers: Vec<(Mover, Vec<Samples>)>,
    pub span: RangeInclusive<f64>,
    pub site: Site,
    pub sha256: String,
    pub warnings: Vec<String>,
}

pub fn read(path: &Path, window: RangeInclusive<f64>, named: &[String], origin: Option<LonLat>) -> Result<Data> {
    let mut survey = Survey::new(origin);
    // Only the whole file may show that its coordinates or its angles were misread. Each calls for one more reading.
    let (mut scan, sha256) = loop {
        let (from, to) = (window.start() - Track::END_TOLERANCE, window.end() + Track::END_TOLERANCE);
        let mut scan = Scan { from, to, unseen: named.iter().map(String::as_str).collect(), survey, ..Scan::default() };
        let sha256 = xml::walk(path, |node| scan.visit(node))?;
        match scan.survey.correction() {
            Some(corrected) => survey = corrected,
            None => break (scan, sha256),
        }
    };
    let span = scan.span.clone().ok_or_else(|| crate::refusal(path, "the file holds no <timestep>"))?;

    scan.retire(f64::INFINITY);
    scan.kept.sort_by_key(|stint| stint.serial);
    let mut movers = IndexMap::new();
    for Stint { mover, samples, .. } in scan.kept {
        movers.entry((mover.id.clone(), mover.is_person)).or_insert((mover, Vec::new())).1.push(samples);
    }
    let (site, turn, mut warnings) = scan.survey.finish();
    if movers.is_empty() {
        let (from, to) = (span.start(), span.end());
        warnings.push(format!("nobody is on the road in the scenario's time; the file runs from {from} s to {to} s"));
    }
    scan.first_sightings.retain(|(mover, _)| !movers.contains_key(&(mover.id.clone(), mover.is_person)));
    if !scan.first_sightings.is_empty() {
        let ids = listed(scan.first_sightings.iter().map(|(mover, _)| &mover.id));
        warnings.push(format!("absent throughout the scenario's time, though in the file at other times: {ids}"));
    }
    let mut movers: Vec<_> = movers.into_values().chain(scan.first_sightings).collect();
    movers.iter_mut().flat_map(|(_, stints)| stints.iter_mut().flatten()).for_each(|sample| sample.heading += turn);
    Ok(Data { movers, span, site, sha256, warnings })
}

struct Stint {
    /// Counts stints from the start of the file.
    serial: usize,
    mover: Mover,
    samples: Samples,
}

#[derive(Default)]
struct Scan<'a> {
    from: f64,
    to: f64,
    /// The time steps so far; the last is the current one.
    span: Option<RangeInclusive<f64>>,
    steps_past_window: usize,
    /// The vehicles and the persons who are on the road, by id.
    live: [HashMap<String, Stint>; 2],
    kept: Vec<Stint>,
    stints_begun: usize,
    samples_kept: usize,
    /// SUMO writes riders straight after their vehicle, at its position.
    latest_vehicle: Option<DVec3>,
    /// Ids that the user named and that have yet to appear, and one sample for each that has.
    unseen: HashSet<&'a str>,
    first_sightings: Vec<(Mover, Vec<Samples>)>,
    survey: Survey,
}

impl Scan<'_> {
    fn visit(&mut self, node: Node) -> Result<(), String> {
        match node {
            Node::Comment(text) => self.survey.read_configuration(text),
            Node::Text(text) => return Err(format!("stray text {} stands between the tags", quoted(text))),
            Node::Element(tag, depth) => match (depth, tag.name()) {
                (0, "fcd-export") => {}
                (0, other) => {
                    let cause = "this is not the output of `--fcd-output`";
                    return Err(format!("{cause}: its root is {}, not `fcd-export`", quoted(other)));
                }
                (1, "timestep") => self.begin_step(&tag)?,
                (1, "vehicle" | "person") => return Err(format!("<{}> is outside any <timestep>", tag.name())),
                (2, name @ ("vehicle" | "person")) => self.add(&tag, name == "person")?,
                (1.., "location") => self.survey.site.location = Some(Location::new(&tag)?),
                // Containers, and riders where they are nested in their vehicle.
                (2, "container") | (3.., _) | (1.., "metadata" | "param") => {}
                _ if self.span.is_none() => {}
                (_, other) => return Err(format!("the element {} does not belong here", quoted(other))),
            },
        }
        Ok(())
    }

    fn begin_step(&mut self, tag: &Tag) -> Result<(), String> {
        let [time] = tag.attributes(["time"])?;
        let text = time.required_text()?;
        let time = number(text).or_else(|| clock_time(text)).filter(|time| time.abs() <= LATEST_TIME);
        let time = time.ok_or_else(|| format!("`time` should be in seconds or `hh:mm:ss`, but is {}", quoted(text)))?;
        let (first, latest) = self.span.take().map_or((time, f64::NEG_INFINITY), RangeInclusive::into_inner);
        if time - latest < SHORTEST_STEP {
            return Err(format!("time runs backward or stands still: {time} s follows {latest} s"));
        }
        self.retire(latest);
        self.span = Some(first..=time);
        self.steps_past_window += usize::from(time > self.to);
        self.latest_vehicle = None;
        Ok(())
    }

    /// Ends the stints of all who were last seen before `time`.
    fn retire(&mut self, time: f64) {
        for live in &mut self.live {
            let ended = live.extract_if(|_, stint| stint.latest().time < time).map(|(_, stint)| stint);
            self.kept.extend(ended.filter(|stint| stint.overlaps(self.from, self.to)));
        }
    }

    fn add(&mut self, tag: &Tag, is_person: bool) -> Result<(), String> {
        let is_past = self.steps_past_window > Track::REACH;
        let is_skipped = is_past && !self.survey.has_heights;
        if is_skipped && (self.unseen.is_empty() || !self.unseen.contains(tag.attributes(["id"])?[0].required_text()?))
        {
            return Ok(());
        }
        let time = *self.span.as_ref().ok_or("a vehicle or person is outside any <timestep>")?.end();
        let Some(Record { id, type_name, names_vehicle, mut sample }) = self.survey.record(tag, time, is_person)?
        else {
            return Ok(());
        };
        let id = id.required_text()?;
        let mover = || Mover { id: id.to_owned(), is_person, type_name: type_name.text().map(str::to_owned) };
        let is_riding = is_person && (names_vehicle || self.latest_vehicle == Some(sample.front));
        if !self.unseen.is_empty() && !is_riding && self.unseen.remove(id) {
            self.first_sightings.push((mover(), vec![vec![sample]]));
        }
        if is_riding || is_past {
            return Ok(());
        }
        self.latest_vehicle = (!is_person).then_some(sample.front);
        self.samples_kept += usize::from(time >= self.from);
        if self.samples_kept > MOST_SAMPLES {
            return Err(format!("the limit of {MOST_SAMPLES} samples is reached at {time} s; shorten `time.duration`"));
        }

        let live = &mut self.live[usize::from(is_person)];
        if let Some(stint) = live.get_mut(id) {
            let before = *stint.latest();
            if before.time == time {
                return Err(format!("{} appears twice in one time step", quoted(id)));
            }
            if !is_teleport(&before, &sample) {
                self.survey.add_step(&before, &sample, is_person);
                sample.heading = nearest_turn(sample.heading, before.heading);
                let is_early = stint.samples[0].time < self.from - LEAD_IN;
                if time < self.from && is_early && stint.samples.len() >= Track::REACH {
                    stint.samples.remove(0);
                }
                stint.samples.push(sample);
                return Ok(());
            }
        }
        self.stints_begun += 1;
        let stint = Stint { serial: self.stints_begun, mover: mover(), samples: vec![sample] };
        self.kept.extend(live.insert(id.to_owned(), stint).filter(|ended| ended.overlaps(self.from, self.to)));
        Ok(())
    }
}

impl Stint {
    fn latest(&self) -> &Sample {
        &self.samples[self.samples.len() - 1]
    }

    fn overlaps(&self, from: f64, to: f64) -> bool {
        self.samples[0].time <= to && self.latest().time >= from
    }
}

/// Whether a step is too long to have been driven. SUMO may put a stuck vehicle down elsewhere within one step.
fn is_teleport(before: &Sample, after: &Sample) -> bool {
    // In m/s where the file gives no speed; in m/s²; and in metres, for lane changes and stretched lanes.
    const FASTEST: f64 = 100.0;
    const ACCELERATION: f64 = 5.0;
    const SLACK: f64 = 15.0;
    let duration = after.time - before.time;
    let speed = before.speed.zip(after.speed).map_or(FASTEST, |(a, b)| a.abs().max(b.abs()));
    before.front.distance(after.front) > SLACK + (2.0 * speed + ACCELERATION * duration / 2.0) * duration
}
