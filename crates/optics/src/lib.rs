//! The formulas of light: lamps and detectors, materials, the air, spectra and receivers.
//!
//! All are pure functions, in SI units and radians. A device looks along +x, with +y to its left and +z up. Each formula
//! has its plain form in f64, and the kernels' form on sixteen lanes of f32, which [`simd`] explains. Start reading at
//! [`Lobe`] for how a device sends or takes in light, and at [`Material`] for how a surface returns it.

#![deny(missing_docs)]

mod beams;
mod camera;
mod combining;
mod daylight;
mod lobe;
mod material;
mod measured;
mod medium;
mod modulation;
mod path;
mod pattern;
mod phase;
mod receiver;
#[cfg(test)]
mod sampler_tests;
pub mod simd;
mod spectrum;
mod statistics;
mod surface;
mod transform;
mod weather;

pub use beams::Beam;
pub use camera::Camera;
pub use combining::{Combining, packet_error_rate};
pub use daylight::{Daylight, Sky, Sun};
pub use lobe::{Lobe, PatternTable, Shape, about_x};
pub use material::{Brdf, Gloss, Material, Reflection, Retro};
pub use measured::{MeasuredPattern, Photometry};
pub use medium::Medium;
pub use modulation::{Arrival, Modulation, Pulse};
pub use path::{Element, Leg, effective_area, line_of_sight_gain};
pub use pattern::{Pattern, lobe_peak, order_of_half_angle};
pub use phase::{AUTO_SCATTERINGS, HenyeyGreenstein, Phase};
pub use receiver::{Floor, Receiver, bit_error_rate};
pub use spectrum::{Band, Capture, Responsivity, SpectralResponse, Spectrum};
pub use statistics::{DelayMoments, delay_moments, max_bit_rate, path_loss_db};
pub use surface::{Palette, Surface, Turn, choose};
pub use transform::{COINCIDENT, Transform, direction};
pub use weather::Weather;
