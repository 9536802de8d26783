//! The choices that hold for every link.

use vvlc_optics::simd::Kernel;
use vvlc_optics::{Daylight, Floor, Medium, Phase};

use crate::Effort;

/// Which paths are traced, how finely, and what is kept of them.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The SIMD path.
    pub kernel: Kernel,
    /// The air.
    pub medium: Medium,
    /// Seconds between taps.
    pub delay_step: f64,
    /// How many there are. Light that arrives after them is late.
    pub taps: usize,
    /// Without them only the DC gain counts, and the taps mean nothing.
    pub has_delays: bool,
    /// Metres between an emitter and a detector beyond which their link is dark. It may be infinite.
    pub range: f64,
    /// How many there are. Light is booked under the one that it meets last; 0 is the line of sight.
    pub components: usize,
    /// Whether the direct path counts.
    pub line_of_sight: bool,
    /// Whether objects cast shadows.
    pub blockage: bool,
    /// The most reflections on a path.
    pub bounces: usize,
    /// The most turns in the air, or [`AUTO_SCATTERINGS`](vvlc_optics::AUTO_SCATTERINGS). If there are any, the last component is that of the air.
    pub scatterings: usize,
    /// None if the air only attenuates.
    pub phase: Option<Phase>,
    /// Whether links are tested for light that more scatterings would add.
    pub checks_fog: bool,
    /// The gain below which links do not matter.
    pub floor: Floor,
    /// How finely the integrals are computed.
    pub effort: Effort,
    /// It shifts the samples of paths and of daylight.
    pub seed: u64,
    /// None at night.
    pub daylight: Option<Daylight>,
    /// Whether each link's taps are kept.
    pub cir: bool,
    /// Whether each component's taps are kept.
    pub component_cir: bool,
    /// Whether each point scatterer's ray is kept.
    pub rays: bool,
    /// Whether each link's directions are kept.
    pub angles: bool,
    /// How many paths of each link are kept.
    pub paths: usize,
    /// Whether dark links are left out of the response.
    pub only_lit: bool,
}

impl Settings {
    /// The phase function, if the air scatters any light.
    pub(crate) fn fog(&self) -> Option<Phase> {
        self.phase.filter(|_| self.scatterings > 0 && self.medium.scattering > 0.0)
    }
}
