//! One record of floating-car data, and what all of them show of the file's coordinates and angles.

use glam::{DVec2, DVec3};

use super::angles::{Convention, Travel};
use super::site::{Ground, Site};
use crate::geographic::{Evidence, LonLat, Projection};
use crate::xml::{Tag, Value};
use crate::{polygon, quoted};

/// The bit of `signals` that stands for the brake lights.
const BRAKE_LIGHT: u32 = 1 << 3;

#[derive(Clone, Copy)]
pub struct Sample {
    pub time: f64,
    /// In metres.
    pub front: DVec3,
    /// Radians anticlockwise from +x, unwrapped from the start of the stint whatever the window.
    pub heading: f64,
    pub speed: Option<f64>,
    /// In radians.
    pub pitch: Option<f32>,
    pub brake_light: Option<bool>,
    /// The position and the angle as the file has them.
    written: (DVec2, f32),
}

pub struct Record<'a> {
    pub id: Value<'a>,
    pub type_name: Value<'a>,
    pub names_vehicle: bool,
    pub sample: Sample,
}

/// How one pass reads the file.
#[derive(Clone, Copy, Default)]
struct Reading {
    /// The scenario's, if it has one yet.
    origin: Option<LonLat>,
    /// Absent until a pass has shown it. Until then the file's configuration decides.
    is_geographic: Option<bool>,
    convention: Option<Convention>,
}

#[derive(Default)]
pub struct Survey {
    reading: Reading,
    says_geographic: bool,
    /// With the first position, once there is one in longitude and latitude.
    projection: Option<(Projection, LonLat)>,
    needs_second_pass: bool,
    evidence: Evidence,
    travel: Travel,
    /// With heights, the whole file is read, so that those of buildings do not depend on the scenario's time.
    pub has_heights: bool,
    ground: Ground,
    pub site: Site,
}

impl Survey {
    pub fn new(origin: Option<LonLat>) -> Self {
        Self { reading: Reading { origin, ..Reading::default() }, ..Self::default() }
    }

    /// SUMO starts each output with its configuration, in a comment.
    pub fn read_configuration(&mut self, comment: &str) {
        self.says_geographic |= comment.contains("<fcd-output.geo value=\"true\"");
        self.site.says_utm |= comment.contains("<fcd-output.utm value=\"true\"");
    }

    fn is_geographic(&self) -> bool {
        self.reading.is_geographic.unwrap_or(self.says_geographic)
    }

    /// None where SUMO does not know the position.
    pub fn record<'a>(&mut self, tag: &Tag<'a>, time: f64, is_person: bool) -> Result<Option<Record<'a>>, String> {
        let [id, x, y, z, angle, speed, slope, signals, type_name, vehicle] =
            tag.attributes(["id", "x", "y", "z", "angle", "speed", "slope", "signals", "type", "vehicle"])?;
        let name = id.required_text()?;
        if [&x, &y, &angle].iter().any(|value| value.text().is_none()) {
            return Err(format!("{} needs x, y and angle; `--fcd-output.attributes` must include them", quoted(name)));
        }
        if [&x, &y, &z, &angle].iter().any(|value| value.is_unknown()) {
            return Ok(None);
        }
        let known = |value: &Value| if value.is_unknown() { Ok(None) } else { value.number() };
        let (written, z, angle) =
            (DVec2::new(x.required_number()?, y.required_number()?), z.number()?, angle.required_number()?);
        self.evidence.add_position(written);
        let front = self.in_metres(written)?.extend(z.unwrap_or(0.0));
        self.has_heights |= z.is_some();
        if self.has_heights {
            self.ground.add(front);
        }
        self.site.bounds = Some(polygon::bounds(self.site.bounds.into_iter().flatten().chain([front.truncate()])));
        // Persons stand upright. Without z the road is level here, and a pitch would aim the lamps into it.
        let slope = if is_person || z.is_none() { Some(0.0) } else { known(&slope)? };
        let sample = Sample {
            time,
            front,
            heading: self.reading.convention.unwrap_or_default().heading(angle),
            speed: known(&speed)?,
            pitch: slope.map(|slope| slope.clamp(-45.0, 45.0).to_radians() as f32),
            brake_light: signals.text().and_then(|bits| bits.parse::<u32>().ok()).map(|bits| bits & BRAKE_LIGHT != 0),
            written: (written, angle as f32),
        };
        Ok(Some(Record { id, type_name, names_vehicle: vehicle.text().is_some(), sample }))
    }

    fn in_metres(&mut self, written: DVec2) -> Result<DVec2, String> {
        // With `--fcd-output.geo`, a network that has no place on Earth still gives metres.
        if !self.is_geographic() || self.evidence.off_the_globe {
            return Ok(written);
        }
        let origin = *self.site.origin.get_or_insert(self.reading.origin.unwrap_or(written));
        let projected = self.projection.get_or_insert_with(|| (Projection::about(origin), written)).0.project(written);
        // A first pass goes on, to see whether these are degrees at all.
        if self.reading.is_geographic.is_none() && projected.is_err() {
            self.needs_second_pass = true;
            return Ok(written);
        }
        projected
    }

    /// From one sample of a vehicle or person to its next.
    pub fn add_step(&mut self, before: &Sample, after: &Sample, is_person: bool) {
        let speed = after.speed.unwrap_or(0.0);
        self.evidence.add_step(after.written.0 - before.written.0, after.time - before.time, speed);
        if !is_person && before.written.1 == after.written.1 {
            let step = (after.front - before.front).truncate();
            self.travel.add(if speed < 0.0 { -step } else { step }, f64::from(after.written.1));
        }
    }

    /// After a pass: how to read the file again, if it was misread.
    pub fn correction(&self) -> Option<Self> {
        let shown = self.evidence.verdict().unwrap_or(self.says_geographic || self.evidence.suspiciously_slow());
        let mut reading = Reading { is_geographic: self.reading.is_geographic.or(Some(shown)), ..self.reading };
        if reading.is_geographic == Some(self.is_geographic()) && !self.needs_second_pass {
            let is_old = |convention: &Convention| *convention != Convention::default() && reading.convention.is_none();
            reading.convention = Some(self.travel.convention().filter(is_old)?);
        }
        Some(Self { reading, ..Self::default() })
    }

    /// The site, the angle to add to every heading, and remarks for the user.
    pub fn finish(mut self) -> (Site, f64, Vec<String>) {
        let mut remarks = Vec::new();
        if self.reading.convention.is_some() {
            let old = "the angles oppose the travel, so they are read as SUMO before 0.25 counted them, from the south";
            remarks.push(old);
        } else if self.travel.convention().is_none() {
            remarks.push("the angles oppose or cross the travel; they should be in degrees, clockwise from north");
        }
        if self.is_geographic() && !self.says_geographic && self.evidence.verdict().is_none() {
            remarks.push("x and y change so slowly that they are taken as longitude and latitude");
        }
        let turn = self.projection.map_or(0.0, |(projection, place)| {
            let in_utm = projection.convergence(place) - Projection::utm_at(place).convergence(place);
            self.travel.turn(in_utm, self.says_geographic)
        });
        self.site.ground = self.ground.into_points();
        (self.site, turn, remarks.into_iter().map(str::to_owned).collect())
    }
}
