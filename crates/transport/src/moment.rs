//! One instant, as the kernels see it.

use glam::DVec3;
use vvlc_geometry::{Space, View};
use vvlc_optics::{Medium, Transform};

use crate::ends::Ends;
use crate::floor::Floors;
use crate::{Effort, Scene};

/// All that the kernels know of one instant.
///
/// A kernel may be given any batch of the instant's links. What it finds for one must not depend on the others.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub scene: &'a Scene,
    /// Of each actor; none while it is absent.
    pub poses: &'a [Option<Transform>],
    pub ends: Ends<'a>,
    pub space: Space<'a>,
    /// For each end that is present, if surfaces reflect or rays can be blocked.
    pub views: &'a [View],
    /// For each end that is present, if anything is sampled: a point nearby, from which coordinates fit into f32.
    pub origins: &'a [DVec3],
    pub medium: &'a Medium,
    pub effort: Effort,
    pub blockage: bool,
    pub floors: &'a Floors,
    /// Whether links are tested for light that more scatterings would add.
    pub checks_fog: bool,
}
