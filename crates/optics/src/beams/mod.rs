//! Built-in lamp patterns for right-hand traffic. They are models, not measurements.
//!
//! Each formula gives candela at H degrees to the right and V degrees up.

use std::sync::{Arc, OnceLock};

use super::{MeasuredPattern, Photometry, Spectrum};

/// A built-in lamp. docs/inputs.md gives the basis of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beam {
    /// A European low beam.
    Low,
    /// A high beam.
    High,
    /// A tail lamp.
    Tail,
    /// A stop lamp.
    Stop,
    /// A daytime running lamp.
    Daytime,
    /// A low beam of the United States.
    UsLow,
    /// A traffic light.
    Traffic,
    /// A street lamp.
    Street,
}

impl Beam {
    /// By their names in a scenario.
    pub const NAMED: [(&str, Self); 8] = [
        ("low_beam", Self::Low),
        ("high_beam", Self::High),
        ("tail_lamp", Self::Tail),
        ("stop_lamp", Self::Stop),
        ("daytime_lamp", Self::Daytime),
        ("us_low_beam", Self::UsLow),
        ("traffic_light", Self::Traffic),
        ("street_lamp", Self::Street),
    ];

    /// Its table of intensities.
    pub fn pattern(self) -> Arc<MeasuredPattern> {
        self.built().0.clone()
    }

    /// The same for left-hand traffic.
    pub fn mirrored_pattern(self) -> Arc<MeasuredPattern> {
        static MIRRORED: [OnceLock<Arc<MeasuredPattern>>; 8] = [const { OnceLock::new() }; 8];
        MIRRORED[self as usize].get_or_init(|| Arc::new(self.built().0.mirrored_sideways())).clone()
    }

    /// The flux of the lamp that it models.
    pub fn lumens(self) -> f64 {
        self.built().1
    }

    /// That of a typical LED for it.
    pub fn spectrum(self) -> Spectrum {
        let colour = if matches!(self, Self::Tail | Self::Stop | Self::Traffic) { "red" } else { "white" };
        Spectrum::of_led(colour).expect("both colours are named")
    }

    /// Built on first use, and shared from then on.
    fn built(self) -> &'static (Arc<MeasuredPattern>, f64) {
        static BUILT: [OnceLock<(Arc<MeasuredPattern>, f64)>; 8] = [const { OnceLock::new() }; 8];
        BUILT[self as usize].get_or_init(|| {
            let table = self.in_candela();
            let lumens = table.flux();
            (Arc::new(table.normalised().expect("every built-in beam gives light")), lumens)
        })
    }

    fn in_candela(self) -> MeasuredPattern {
        let dipped = |candela| {
            let horizontal = graded(&[(5.0, 0.25), (20.0, 1.0), (70.0, 2.5)]);
            tabulate(candela, &horizontal, &graded(&[(1.5, 0.05), (5.0, 0.25), (20.0, 1.0)]))
        };
        let signal = |candela| {
            let angles = graded(&[(25.0, 1.0), (90.0, 2.5)]);
            tabulate(candela, &angles, &angles)
        };
        match self {
            Self::Low => dipped(low_beam),
            Self::UsLow => dipped(us_low_beam),
            Self::High => tabulate(
                high_beam,
                &graded(&[(8.0, 0.25), (20.0, 1.0), (60.0, 2.5)]),
                &graded(&[(4.0, 0.125), (8.0, 0.5), (20.0, 1.0)]),
            ),
            Self::Tail => signal(tail_lamp),
            // The regulations give all signal lamps one shape, at different levels.
            Self::Stop => signal(|h, v| 20.0 * tail_lamp(h, v)),
            Self::Daytime => signal(|h, v| 680.0 * lobe(h / 14.0, v / 8.5) + 20.0 * lobe(h / 55.0, v / 22.0)),
            Self::Traffic => signal(traffic_light),
            Self::Street => {
                let angles = graded(&[(90.0, 2.5)]);
                tabulate(street_lamp, &angles, &angles)
            }
        }
    }
}

/// A hot spot right of centre, a wide band and foreground light, all under a cut-off; and a little stray light.
fn low_beam(h: f64, v: f64) -> f64 {
    // Level at 0.57° down on the oncoming side. From the elbow it climbs at 30° to a shoulder on the kerb side.
    let cut_off = -0.57 + 0.577 * h.clamp(0.0, 1.5);
    // A cut-off lies where the logarithm falls fastest, which is a little above the point of half intensity.
    let passed = 1.0 / (1.0 + libm::exp((v - cut_off + 0.15) / 0.11));
    let beam = 20_000.0 * lobe((h - 1.5) / 3.5, (v + 1.0) / 1.2)
        + 7_000.0 * lobe(h / 16.0, (v + 1.4) / 2.2)
        + 1_200.0 * lobe(h / 30.0, (v + 3.0) / 6.0);
    passed * beam + 220.0 * lobe(h / 20.0, v / 7.0)
}

/// The same parts, fitted by least squares in dB to one car's test points in NHTSA's report 108-CAN-17-004.
/// Its cut-off is level, and at the horizon.
fn us_low_beam(h: f64, v: f64) -> f64 {
    let passed = 1.0 / (1.0 + libm::exp((v - 0.1) / 0.14));
    let beam = 32_900.0 * lobe((h - 0.44) / 3.1, (v + 1.41) / 1.0)
        + 7_070.0 * lobe((h + 4.6) / 14.4, (v + 2.37) / 2.0)
        + 1_500.0 * lobe(h / 30.0, (v + 3.0) / 6.0);
    passed * beam + 126.0 * lobe(h / 25.0, v / 12.9) + 475.0 * lobe(h / 8.0, v / 2.0)
}

fn high_beam(h: f64, v: f64) -> f64 {
    45_000.0 * lobe(h / 3.5, v / 1.6) + 14_000.0 * lobe(h / 10.0, v / 3.0) + 1_500.0 * lobe(h / 25.0, v / 7.0)
}

/// A lobe through the test grid, over a dim glow that keeps the lamp visible from the side.
fn tail_lamp(h: f64, v: f64) -> f64 {
    5.0 * lobe(h / 12.0, v / 8.5) + lobe(h / 55.0, v / 22.0)
}

/// A 300 mm signal of 400 cd, whose lens sends the light a little down.
fn traffic_light(h: f64, v: f64) -> f64 {
    let below = -2.5 - v;
    395.0 * lobe(h / 16.0, below / if below > 0.0 { 9.0 } else { 4.0 }) + 5.0 * lobe(h / 50.0, below / 30.0)
}

/// A road lamp that is aimed down. H runs along the road, and V across it, towards the street. It has two wings, which
/// light the road between masts evenly, and it is dark at the horizon.
fn street_lamp(h: f64, v: f64) -> f64 {
    let along = 1.0 + 2.0 * lobe((h.abs() - 60.0) / 16.0, 0.0);
    let across = lobe((v - 14.0) / if v > 14.0 { 30.0 } else { 24.0 }, 0.0);
    let downward = libm::cos(h.to_radians()) * libm::cos(v.to_radians());
    1_765.0 * along * across * (downward / 0.3).min(1.0).powi(2)
}

fn lobe(across: f64, up: f64) -> f64 {
    libm::exp(-across * across - up * up)
}

/// Angles symmetric about 0, from bands given as their outer edge and their step.
fn graded(bands: &[(f64, f64)]) -> Vec<f64> {
    let mut outward = vec![0.0];
    for &(edge, step) in bands {
        let from = outward[outward.len() - 1];
        outward.extend((1..=((edge - from) / step).round() as u32).map(|count| from + f64::from(count) * step));
    }
    outward[1..].iter().rev().map(|angle| -angle).chain(outward.iter().copied()).collect()
}

fn tabulate(candela: fn(f64, f64) -> f64, horizontal: &[f64], vertical: &[f64]) -> MeasuredPattern {
    let radians = |angles: &[f64]| angles.iter().map(|angle| angle.to_radians()).collect();
    let values = horizontal.iter().flat_map(|&h| vertical.iter().map(move |&v| candela(h, v))).collect();
    MeasuredPattern { photometry: Photometry::A, horizontal: radians(horizontal), vertical: radians(vertical), values }
}

#[cfg(test)]
mod tests;
