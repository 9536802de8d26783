//! A car's suspension: it dives under braking, leans in turns, and vibrates on the road.
//!
//! Each angle is a damped oscillator, θ'' + 2ζωθ' + ω²θ = ω²u, whose input u is the angle at which it would settle.
//! It is solved on a fixed grid of time that has nothing to do with the time step. Over one cell, u is taken as
//! constant at its mean. For the dive that mean is the change of speed over the cell, so a sudden brake is not missed.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use vvlc_base::Stream;

use super::nearest_turn;

/// The standard gravity, in m/s².
const GRAVITY: f64 = 9.806_65;
/// The radians of the oscillation in one cell. A jump of u within a cell of x radians leaves an error of x²/8 of that
/// jump: 0.0001° when the dive jumps by 4°.
const CELL: f64 = 0.015;
/// The same for the noise of the road. Holding it over a cell lowers its spectrum by 2% at ten times the frequency.
const NOISE_CELL: f64 = 0.05;
/// So many cells of noise come from one numbered stream, so that the noise at any time is found without all before.
const NOISE_BLOCK: i64 = 256;
/// The past is dropped once it has decayed by e to this power, a millionth.
const MEMORY: f64 = 14.0;
/// The vibration fades out below this many m/s. It is tuned, to about a walking pace.
const FADING_SPEED: f64 = 2.0;

/// A body on its springs, as a damped oscillator in pitch and in roll.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Suspension {
    /// Radians of pitch per g of acceleration along the heading.
    pub dive: f64,
    /// Radians of roll per g across it.
    pub lean: f64,
    /// The natural frequency in Hz, without damping.
    pub frequency: f64,
    /// The damping ratio ζ.
    pub damping: f64,
    /// The RMS of the random pitch, in radians.
    pub vibration: f64,
}

impl Suspension {
    /// That of a car, which the scenario's keys have as their defaults.
    pub const TYPICAL: Self =
        Self { dive: 2.5_f64.to_radians(), lean: 5_f64.to_radians(), frequency: 1.3, damping: 0.3, vibration: 0.0 };

    /// The seconds after which the slowest motion of the oscillator has died away.
    fn memory(&self) -> f64 {
        let zeta = self.damping;
        MEMORY / (TAU * self.frequency * (zeta - (zeta * zeta - 1.0).max(0.0).sqrt()))
    }

    /// The seconds of a cell of so many `radians`. With strong damping, the fastest motion sets the pace.
    fn cell(&self, radians: f64) -> f64 {
        radians / (TAU * self.frequency * self.damping.max(1.0))
    }

    /// How many cells must be solved to reach a first snapshot at `time`.
    pub fn cells_before(&self, time: f64) -> f64 {
        self.memory().min(time) / self.cell(CELL)
    }

    /// Takes (θ − u, θ') over so many `seconds`: the matrix exponential, by a series that suits one cell.
    fn transition(&self, seconds: f64) -> DMat2 {
        let omega = TAU * self.frequency;
        let change =
            DMat2::from_cols(DVec2::new(0.0, -omega * omega), DVec2::new(1.0, -2.0 * self.damping * omega)) * seconds;
        let horner = |sum: DMat2, term: f64| DMat2::IDENTITY + change * sum * (1.0 / term);
        [4.0, 3.0, 2.0, 1.0].into_iter().fold(DMat2::IDENTITY, horner)
    }
}

/// An oscillator's angle and its rate, after a `transition` with a constant input.
fn advanced(state: DVec2, input: f64, transition: &DMat2) -> DVec2 {
    let settled = DVec2::new(input, 0.0);
    settled + *transition * (state - settled)
}

/// A suspension in motion. It must be asked for its angles in the order of time.
#[derive(Clone, Debug)]
pub struct Springs {
    suspension: Suspension,
    transition: DMat2,
    /// At the last line of the grid that was passed; none while it is at rest.
    node: Option<Node>,
    vibration: Option<Box<Vibration>>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    index: i64,
    /// The actor's speed and heading.
    motion: (f64, f64),
    pitch: DVec2,
    roll: DVec2,
}

impl Springs {
    /// `stream` is called if there is vibration.
    pub fn new(suspension: Suspension, stream: impl FnOnce() -> Stream) -> Self {
        let vibration = (suspension.vibration > 0.0).then(|| Box::new(Vibration::new(&suspension, stream())));
        Self { suspension, transition: suspension.transition(suspension.cell(CELL)), node: None, vibration }
    }

    /// The pitch and the roll in radians at `time`, of an actor that was at rest on its springs at the time `since`.
    /// `motion` gives its speed and heading at any time after the last call, and none while it is absent.
    pub fn angles(&mut self, time: f64, since: f64, motion: impl Fn(f64) -> Option<(f64, f64)>) -> (f64, f64) {
        let (cell, start) = (self.suspension.cell(CELL), since.max(time - self.suspension.memory()));
        let Some(now) = motion(time) else {
            self.node = None;
            return (0.0, 0.0);
        };
        let mut node = self.node.filter(|node| node.index as f64 * cell > start);
        for index in node.map_or((start / cell).ceil() as i64, |node| node.index + 1)..=(time / cell).floor() as i64 {
            node = motion(index as f64 * cell).map(|motion| match node {
                Some(last) => Node { index, ..self.after(&last, motion, cell, &self.transition) },
                None => Node { index, motion, pitch: DVec2::ZERO, roll: DVec2::ZERO },
            });
        }
        self.node = node;

        // The last part of a cell is not kept, so the result does not depend on when the angles were asked for.
        let (pitch, roll) = node.map_or((0.0, 0.0), |node| {
            let seconds = (time - node.index as f64 * cell).max(1e-12);
            let Node { pitch, roll, .. } = self.after(&node, now, seconds, &self.suspension.transition(seconds));
            (pitch.x, roll.x)
        });
        let share = (now.0.abs() / FADING_SPEED).min(1.0);
        let shaken = self.vibration.as_mut().map_or(0.0, |vibration| vibration.at(time, &self.suspension));
        (pitch + shaken * share * share * (3.0 - 2.0 * share), roll)
    }

    fn after(&self, node: &Node, motion: (f64, f64), seconds: f64, transition: &DMat2) -> Node {
        let ((speed, heading), per_g) = (node.motion, 1.0 / (seconds * GRAVITY));
        let (along, turned) = (motion.0 - speed, nearest_turn(motion.1, heading) - heading);
        let pitch = advanced(node.pitch, self.suspension.dive * along * per_g, transition);
        let roll = advanced(node.roll, self.suspension.lean * speed.midpoint(motion.0) * turned * per_g, transition);
        Node { motion, pitch, roll, ..*node }
    }
}

/// The oscillator under white noise.
#[derive(Clone, Debug)]
struct Vibration {
    generator: ChaCha8Rng,
    transition: DMat2,
    /// The standard deviation of the noise in a cell.
    deviation: f64,
    /// The cell that was reached, its noise, and the oscillator at its start.
    index: i64,
    noise: f64,
    state: DVec2,
}

impl Vibration {
    fn new(suspension: &Suspension, stream: Stream) -> Self {
        // Noise of variance σ² in cells of h seconds has the spectral density σ²h, and gives θ the variance σ²hω/(4ζ).
        let cell = suspension.cell(NOISE_CELL);
        let deviation = suspension.vibration * (4.0 * suspension.damping / (cell * TAU * suspension.frequency)).sqrt();
        let (generator, transition) = (stream.into_generator(), suspension.transition(cell));
        Self { generator, transition, deviation, index: i64::MIN, noise: 0.0, state: DVec2::ZERO }
    }

    fn at(&mut self, time: f64, suspension: &Suspension) -> f64 {
        let cell = suspension.cell(NOISE_CELL);
        // It starts long enough before, also before t = 0, to be stationary.
        let first = ((time - suspension.memory()) / cell / NOISE_BLOCK as f64).floor() as i64 * NOISE_BLOCK;
        if self.index < first - 1 {
            (self.index, self.noise, self.state) = (first - 1, 0.0, DVec2::ZERO);
        }
        while self.index < (time / cell).floor() as i64 {
            (self.index, self.state) = (self.index + 1, advanced(self.state, self.noise, &self.transition));
            if self.index % NOISE_BLOCK == 0 {
                self.generator.set_stream((self.index / NOISE_BLOCK).cast_unsigned());
                self.generator.set_word_pos(0);
            }
            self.noise = self.deviation * Distribution::<f64>::sample(&StandardNormal, &mut self.generator);
        }
        advanced(self.state, self.noise, &suspension.transition(time - self.index as f64 * cell)).x
    }
}
