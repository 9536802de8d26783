//! What each `accuracy` asks of the integration.
//!
//! The values are empirical. Those of `default` were tightened until random streets met the stated accuracy against
//! brute force with room to spare; docs/validation.md gives the survey and the errors of all three.

/// How finely the integrals are computed.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Of the pyramid that stands for a detector's cone.
    pub facets: u32,
    /// A patch is split while its estimated error is above this share of the link's first bounce.
    pub patch_error: f32,
    /// Paths are sampled until the standard error of the DC gain is below about this share of it, ...
    pub gain_noise: f64,
    /// ... and the expected L1 error of the taps is below this one.
    pub tap_noise: f64,
    /// A link takes at least so many samples, unless it has a floor.
    pub least_samples: u32,
    /// A link on shared walks takes at most so many samples.
    pub most_samples: u32,
}

impl Effort {
    /// With the noises that the path tracer is allowed. The stated accuracy with gloss, fog or meshes is wider than that
    /// of a `plain` scene.
    pub(crate) fn for_paths(self, plain: bool) -> Self {
        let (of_gain, of_taps) = if plain { (1.0, 0.85) } else { (1.25, 1.25) };
        Self { gain_noise: of_gain * self.gain_noise, tap_noise: of_taps * self.tap_noise, ..self }
    }

    /// For a quick look.
    pub const DRAFT: Self = Self {
        facets: 32,
        patch_error: 3e-3,
        gain_noise: 0.015,
        tap_noise: 0.15,
        least_samples: 1 << 10,
        most_samples: 1 << 15,
    };

    /// For the stated accuracy.
    pub const DEFAULT: Self = Self {
        facets: 128,
        patch_error: 3e-4,
        gain_noise: 0.004,
        tap_noise: 0.04,
        least_samples: 1 << 12,
        most_samples: 1 << 20,
    };

    /// For checks of the other two.
    pub const FINE: Self = Self {
        facets: 512,
        patch_error: 1e-5,
        gain_noise: 0.001,
        tap_noise: 0.01,
        least_samples: 1 << 15,
        most_samples: 1 << 23,
    };
}
