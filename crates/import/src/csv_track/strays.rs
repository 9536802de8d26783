//! Positions and heights that jump away from the path.
//!
//! This is Hampel's filter on the velocity. The median velocity of the steps around a step says where it should have
//! led. That holds under steady acceleration and round a corner, and a few wrong rows do not change it. A step is a
//! jump if it misses by more than the track's own noise, its rounding and a manoeuvre at its speed can explain.

use std::ops::Range;

use glam::DVec2;

use super::incidents::{Incident, times_beside, which_rows};
use super::names::Z;
use super::samples::Sample;
use crate::{around, median};

/// How many steps on either side give the velocity, and how many the noise. Tuned, as are the others.
const VELOCITY_REACH: usize = 3;
const NOISE_REACH: usize = 10;
/// A jump misses by this many times the median miss, which for white noise is six standard deviations or more.
const SIGNIFICANT: f64 = 10.0;
/// In rows. Bridging more would invent a drive.
const LONGEST_LOSS: usize = 50;

/// In m/s. Over a long step, the velocity of road traffic changes by no more than this.
const TOP_SPEED: f64 = 35.0;
/// In metres: the sixth decimal of a degree. Coarser values, such as whole metres, are more often chosen than rounded.
pub const USUAL_ROUNDING: f64 = 0.112;

/// What real motion can do, in the plane or in height.
struct Limits {
    /// In m/s².
    acceleration: f64,
    /// A miss as a share of the distance driven in the step.
    swerve: f64,
    /// A jump of so many metres is meant, if the actor then stays for a second.
    sidestep: f64,
}

/// Tyres give about 1 g. Traffic simulators change to the next lane within one step.
const PLANE: Limits = Limits { acceleration: 10.0, swerve: 0.5, sidestep: 5.0 };
/// A sharp crest, and the grade of the steepest streets.
const HEIGHT: Limits = Limits { acceleration: 2.0, swerve: 0.3, sidestep: 0.0 };

/// The largest power of ten, up to 1, of which all `values` are multiples.
pub fn rounding(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let fits = |scale: &f64| values.clone().all(|value| ((value * scale).round() - value * scale).abs() < 1e-4);
    [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7].into_iter().find(fits).map_or(0.0, f64::recip)
}

/// Leaves out the rows that stray in the plane, and reports every other jump. Positions are rounded to `rounding`.
/// Gives their noise in metres.
pub fn drop_positions(samples: &mut Vec<Sample>, rounding: f64, incidents: &mut Vec<Incident>) -> f64 {
    let series = Series::new(samples, |sample| sample.point, rounding, &PLANE);
    let noise = series.noise;
    *samples = series.without_strays("the actor jumps", "", incidents);
    noise
}

/// Puts the heights that stray or are missing on the line between their neighbours. The rest of such a row is good.
pub fn mend_heights(samples: &mut [Sample], incidents: &mut Vec<Incident>) {
    let known: Vec<Sample> = samples.iter().copied().filter(|sample| !sample.get(&Z).is_nan()).collect();
    let rounding = rounding(known.iter().map(|sample| sample.get(&Z)));
    let series = Series::new(&known, |sample| DVec2::new(sample.get(&Z), 0.0), rounding, &HEIGHT);
    let known = series.without_strays("z jumps", "the z of ", incidents);
    let Some(last) = known.len().checked_sub(1) else { return };
    for sample in samples {
        let next = known.partition_point(|known| known.time <= sample.time);
        let (before, after) = (known[next.saturating_sub(1)], known[next.min(last)]);
        let share =
            if after.time > before.time { (sample.time - before.time) / (after.time - before.time) } else { 0.0 };
        sample.set(&Z, before.get(&Z) + (after.get(&Z) - before.get(&Z)) * share);
    }
}

/// Step k runs from sample k to the next.
struct Series<'a> {
    samples: &'a [Sample],
    values: Vec<DVec2>,
    /// For each step, where it led less where it should have.
    misses: Vec<DVec2>,
    noise: f64,
    rounding: f64,
    limits: &'a Limits,
}

impl<'a> Series<'a> {
    fn new(samples: &'a [Sample], value: fn(&Sample) -> DVec2, rounding: f64, limits: &'a Limits) -> Self {
        let values: Vec<DVec2> = samples.iter().map(value).collect();
        // Three rows are waypoints, of which none is more right than another.
        let steps = if samples.len() > 3 { samples.len() - 1 } else { 0 };
        let duration = |step: usize| samples[step + 1].time - samples[step].time;
        let velocities: Vec<DVec2> =
            (0..steps).map(|step| (values[step + 1] - values[step]) / duration(step)).collect();
        let miss = |step: usize| {
            let nearby = &velocities[around(step, VELOCITY_REACH, steps)];
            let usual = [0, 1].map(|axis| median(nearby.iter().map(|velocity| velocity[axis])).unwrap_or_default());
            (velocities[step] - DVec2::from(usual)) * duration(step)
        };
        let misses = (0..steps).map(miss).collect();
        let series = Self { samples, values, misses, noise: 0.0, rounding, limits };
        Self { noise: series.noise_of(0..steps), ..series }
    }

    /// Programs write 0 for what they do not know, so such a row needs less evidence against it.
    fn is_zero(&self, sample: usize) -> bool {
        self.values[sample] == DVec2::ZERO
    }

    fn noise_of(&self, steps: Range<usize>) -> f64 {
        let sound = steps.filter(|&step| !self.is_zero(step) && !self.is_zero(step + 1));
        median(sound.map(|step| self.misses[step].length())).unwrap_or(0.0)
    }

    /// Whether a step misses by more than could be real. That takes less if it `is_suspect`, as that to a zero is, and
    /// more if it `is_final`, so that no jump back confirms it.
    fn is_jump(&self, step: usize, is_suspect: bool, is_final: bool) -> bool {
        let (samples, steps, miss) = (self.samples, self.misses.len(), self.misses[step].length());
        if miss <= SIGNIFICANT / 2.0 * self.noise {
            return false;
        }
        let usual = |of: fn(&Sample, &Sample) -> f64| {
            median(around(step, VELOCITY_REACH, steps).map(|at| of(&samples[at], &samples[at + 1]))).unwrap_or(0.0)
        };
        let duration = samples[step + 1].time - samples[step].time;
        // A short step may be a mere error of the clock.
        let span = duration.max(usual(|from, to| to.time - from.time));
        let by_force = (self.limits.acceleration * span).min(TOP_SPEED) * duration;
        let by_speed = self.limits.swerve * usual(Sample::speed_to) * span;
        let noise = SIGNIFICANT * self.noise.max(self.noise_of(around(step, NOISE_REACH, steps)));
        let real = match (is_final, is_suspect) {
            (true, _) => 2.0 * by_speed.max(by_force).max(noise),
            (false, false) => by_speed.max(by_force).max(noise),
            // Measured values, which have noise and decimals, hardly ever are 0 by chance.
            (false, true) if noise > 0.0 && self.rounding < USUAL_ROUNDING => (by_force / 20.0).max(noise / 2.0),
            (false, true) => by_speed.clamp(by_force / 20.0, by_force).max(noise / 2.0),
        };
        miss > real.max(2.5 * if is_suspect { self.rounding.min(USUAL_ROUNDING) } else { self.rounding })
    }

    /// Whether a step is beyond doubt no motion, even if the track does not come back.
    fn is_leap(&self, step: usize, is_suspect: bool) -> bool {
        let (taken, miss) = (self.values[step + 1] - self.values[step], self.misses[step]);
        miss.length() > self.limits.sidestep
            && taken.length() > 2.0 * (taken - miss).length()
            && self.is_jump(step, is_suspect, true)
    }

    /// The samples that stray, if a step is the jump to them, or from them at the start of the track.
    fn stray_at(&self, step: usize) -> Option<Range<usize>> {
        let (count, first) = (self.samples.len(), step + 1);
        let is_lost_end = |zeros: &Range<usize>| 2 * zeros.len() < count && self.is_leap(step, true);
        if self.is_zero(step) != self.is_zero(first) {
            let zeros = match self.is_zero(first) {
                true => first..first + (first..count).take_while(|&at| self.is_zero(at)).count(),
                false => first - (0..first).rev().take_while(|&at| self.is_zero(at)).count()..first,
            };
            let is_lost = match (zeros.start, zeros.end) {
                (0, _) => is_lost_end(&zeros),
                (start, _) if start < first => false,
                (_, end) if end == count => is_lost_end(&zeros),
                (_, end) => self.is_jump(step, true, false) && self.is_jump(end - 1, true, false),
            };
            if is_lost {
                return Some(zeros);
            }
        }
        let away = Some(self.misses[step]).filter(|_| self.is_jump(step, false, false))?;
        let is_back = |&back: &usize| (away + self.misses[back]).length() < away.length() / 2.0;
        let back = (first..self.misses.len().min(first + LONGEST_LOSS)).find(is_back)?;
        // Two hard manoeuvres may cancel by chance, so a long stay needs more evidence.
        let stays = self.samples[back].time - self.samples[first].time >= 1.0;
        (!stays || self.is_leap(step, false)).then_some(first..back + 1)
    }

    /// Reports the runs of samples that stray, and every leap. `what` jumps, and a `part` of a row is left out.
    fn without_strays(&self, what: &str, part: &str, incidents: &mut Vec<Incident>) -> Vec<Sample> {
        let (samples, mut kept, mut next, mut step) = (self.samples, Vec::new(), 0, 0);
        while step < self.misses.len() {
            let (from, to) = (samples[step], samples[step + 1]);
            let distance = self.values[step].distance(self.values[step + 1]);
            let decimals = if distance < 10.0 { 2 } else { 0 };
            let jump = || format!("{what} {distance:.decimals$} m in {:.3} s", to.time - from.time);
            if let Some(rows) = self.stray_at(step) {
                let line = samples[rows.start].line;
                let which = which_rows(line, samples[rows.end - 1].line);
                let which = if part.is_empty() { which } else { part.to_owned() + &which.replace(" are", " is") };
                let message = format!("{}, as when a position is lost, so {which} left out", jump());
                incidents.push(Incident { line, times: times_beside(samples, &rows), message });
                kept.extend(&samples[next.min(rows.start)..rows.start]);
                (next, step) = (rows.end, rows.end);
                continue;
            }
            if self.is_leap(step, false) {
                let doubt = "is a position lost, or is this another actor?";
                let message = format!("{} from line {}; {doubt}", jump(), from.line);
                incidents.push(Incident { line: to.line, times: from.time..=to.time, message });
            }
            step += 1;
        }
        [&kept, &samples[next..]].concat()
    }
}
