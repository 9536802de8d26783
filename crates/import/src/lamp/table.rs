//! A table as a file stores it, and the unfolding of its symmetries.

use std::path::Path;

use vvlc_base::{Error, Result};
use vvlc_optics::{MeasuredPattern, Photometry};

/// Degrees within which two angles are the same. Files round them.
pub const SAME_ANGLE: f64 = 1e-4;

/// Angles are in degrees.
pub struct Table {
    planes: Vec<Plane>,
    vertical: Vec<f64>,
}

#[derive(Clone)]
struct Plane {
    angle: f64,
    values: Vec<f64>,
}

pub fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME_ANGLE
}

/// `lowest` is an intensity and its line. A photometer's noise leaves dark directions slightly negative.
pub fn refuse_negative(path: &Path, (lowest, line): (f64, usize), peak: f64) -> Result<()> {
    let refusal = || Error::at_line(path, line, format!("the intensity {lowest} is negative"));
    if lowest < -0.01 * peak { Err(refusal()) } else { Ok(()) }
}

impl Table {
    /// In `values`, the vertical angle runs fastest.
    pub fn new(horizontal: &[f64], vertical: Vec<f64>, values: &[f64]) -> Self {
        let planes = horizontal.iter().zip(values.chunks(vertical.len()));
        Self { planes: planes.map(|(&angle, values)| Plane { angle, values: values.to_vec() }).collect(), vertical }
    }

    /// Adds the mirror image about the last plane.
    pub fn mirrored_at_end(mut self) -> Self {
        let (mirror, others) = self.planes.split_last().expect("a table has a plane");
        let images: Vec<Plane> = others.iter().rev().map(|plane| plane.at(2.0 * mirror.angle - plane.angle)).collect();
        self.planes.extend(images);
        self
    }

    /// Adds the mirror image about the first plane, which is at 0.
    fn mirrored_at_start(mut self) -> Self {
        let images: Vec<Plane> = self.planes[1..].iter().rev().map(|plane| plane.at(-plane.angle)).collect();
        self.planes.splice(..0, images);
        self
    }

    /// Spreads C-planes that go round the whole axis over exactly 0° to 360°.
    pub fn closed(mut self) -> Self {
        if let [first, .., last] = &mut self.planes[..]
            && same(first.angle, 0.0)
            && same(last.angle, 360.0)
        {
            (first.angle, last.angle) = (0.0, 360.0);
            return self;
        }
        if let [only] = &mut self.planes[..] {
            only.angle = 0.0;
        }
        for plane in &mut self.planes {
            let angle = plane.angle.rem_euclid(360.0);
            plane.angle = if same(angle, 0.0) || same(angle, 360.0) { 0.0 } else { angle };
        }
        self.planes.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        self.planes.dedup_by(|a, b| same(a.angle, b.angle));
        let (first, last) = (&self.planes[0], &self.planes[self.planes.len() - 1]);
        let share_of_last = first.angle / (first.angle + 360.0 - last.angle);
        let values = first.values.iter().zip(&last.values).map(|(a, b)| a + (b - a) * share_of_last).collect();
        let seam = Plane { angle: 360.0, values };
        if first.angle > 0.0 {
            self.planes.insert(0, seam.at(0.0));
        }
        self.planes.push(seam);
        self
    }

    pub fn into_pattern(self, photometry: Photometry) -> MeasuredPattern {
        MeasuredPattern {
            photometry,
            horizontal: self.planes.iter().map(|plane| plane.angle.to_radians()).collect(),
            vertical: self.vertical.into_iter().map(f64::to_radians).collect(),
            values: self.planes.into_iter().flat_map(|plane| plane.values).collect(),
        }
    }
}

impl Plane {
    fn at(&self, angle: f64) -> Self {
        Self { angle, values: self.values.clone() }
    }
}

/// Adds the mirror image about the first vertical angle, which is 0.
pub fn mirrored_down(pattern: MeasuredPattern) -> MeasuredPattern {
    let mirrored = |half: &[f64], sign: f64| -> Vec<f64> {
        half[1..].iter().rev().map(|value| sign * value).chain(half.iter().copied()).collect()
    };
    let values = pattern.values.chunks(pattern.vertical.len()).flat_map(|plane| mirrored(plane, 1.0)).collect();
    MeasuredPattern { vertical: mirrored(&pattern.vertical, -1.0), values, ..pattern }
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
