//! A camera as the receiver: an ideal thin lens, and a sensor with a rolling or a global shutter.

use std::f64::consts::{PI, SQRT_2, TAU};

use glam::{DVec2, DVec3};

use crate::Band;

/// Sizes on the sensor are in pixels. Pixel (0, 0) has its corner at the top left, u runs right and v down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// How many there are along u and v.
    pub pixels: DVec2,
    /// Metres between them.
    pub pixel_pitch: f64,
    /// f, in metres.
    pub focal_length: f64,
    /// N, the focal length over the aperture's diameter.
    pub f_number: f64,
    /// The seconds for which each row collects light.
    pub exposure: f64,
    /// The seconds from one row to the next. It is 0 for a global shutter.
    pub row_time: f64,
    /// In Hz.
    pub frame_rate: f64,
    /// Electrons for each photon at the lens.
    pub efficiency: f64,
    /// The standard deviation of a pixel in the dark, in electrons.
    pub read_noise: f64,
    /// The most electrons that a pixel holds.
    pub full_well: f64,
    /// The standard deviation of the lens's Gaussian blur.
    pub blur: f64,
}

impl Camera {
    /// The wavelengths of daylight that reach the sensor.
    pub const BAND: Band = [400e-9, 700e-9];

    /// The pinhole projection of a `point` ahead of it, given as (forward, left, up).
    pub fn project(&self, point: DVec3) -> DVec2 {
        self.pixels / 2.0 - DVec2::new(point.y, point.z) / point.x * self.focal_length / self.pixel_pitch
    }

    /// The tangents of the angles from its axis to the sides of the sensor, and to its top and its bottom.
    pub fn half_view(&self) -> DVec2 {
        self.pixels * self.pixel_pitch / (2.0 * self.focal_length)
    }

    /// The electrons of one exposure, from a `flux` of photons per second and m² along its axis.
    pub fn electrons(&self, flux: f64) -> f64 {
        self.efficiency * flux * PI * (self.focal_length / (2.0 * self.f_number)).powi(2) * self.exposure
    }

    /// Those in one pixel, from a `radiance` in photons per second, m² and steradian.
    pub fn background(&self, radiance: f64) -> f64 {
        self.electrons(radiance * (self.pixel_pitch / self.focal_length).powi(2))
    }

    /// σ, the standard deviation of the blur together with a pixel's own width.
    pub fn spread(&self) -> f64 {
        (self.blur * self.blur + 1.0 / 12.0).sqrt()
    }

    /// The share of an even image of some `size` that its brightest pixel gets.
    pub fn brightest_share(&self, size: DVec2) -> f64 {
        let sigma = self.spread();
        let along = |pixels: f64| match pixels {
            ..1e-6 => 1.0 / (TAU.sqrt() * sigma),
            _ => libm::erf(pixels / (2.0 * SQRT_2 * sigma)) / pixels,
        };
        // With hardly any blur, the Gaussian that stands for a pixel would give it more than all the light.
        size.map(along).min(DVec2::ONE).element_product()
    }

    /// Whether the bright level of on-off keying overfills a pixel with a mean `signal` and a `background`, in electrons.
    pub fn is_saturated(&self, signal: f64, background: f64) -> bool {
        2.0 * signal + background > self.full_well
    }

    /// The SNR of on-off keying in that pixel, once the bright level is cut to the full well.
    pub fn snr(&self, signal: f64, background: f64) -> f64 {
        let signal = signal.min((self.full_well - background) / 2.0);
        if signal > 0.0 { signal * signal / (signal + background + self.read_noise * self.read_noise) } else { 0.0 }
    }

    /// How many chips a frame holds of an image of some `height`. A chip needs two rows, and one exposure.
    pub fn stripes(&self, height: f64) -> f64 {
        (height * self.row_time / self.exposure.max(2.0 * self.row_time) + 1e-9).floor()
    }

    /// An upper bound in bit/s, without framing. Without stripes, a bit takes two frames.
    pub fn bit_rate(&self, height: f64) -> f64 {
        self.stripes(height).max(0.5) * self.frame_rate
    }
}
