//! An emitter or a detector as the start of walks, and the directions in which those leave it.

use std::f32::consts::PI;

use glam::{DVec3, Mat3, Vec3};
use vvlc_geometry::Rays;
use vvlc_optics::simd::*;
use vvlc_optics::{Lobe, choose};

use super::guides::Guides;
use super::images::Images;
use crate::{Device, Moment};

/// A floor under densities and cosines, so that their reciprocals stay finite.
pub const TINY: f32 = 1e-15;
/// A level device with a broad lobe looks along a street. Few of its rays get far, and yet most paths need one that
/// does. So its walks crowd about its axis, down to this spacing. It is tuned on the street corner.
const CLOSEST_SPACING: f32 = 0.3;
/// How many of an end's mirror images each sample is joined to.
pub const IMAGES_PER_SAMPLE: usize = 2;

/// A device, in f32 coordinates from the tree's origin.
pub struct End<'a> {
    /// Its place among the scene's devices.
    pub number: usize,
    pub device: &'a Device,
    pub position: Vec3,
    axes: Mat3,
    /// The first and the last component of its actor's body and panels.
    pub own: [f32; 2],
    /// Whether its legs can pass into the hull of a mesh.
    pub sees_hulls: bool,
    pub images: &'a Images<'a>,
    /// The lobe's peak, and that over the lobe's integral.
    peak: f32,
    peak_density: f32,
    /// With this as s, a walk with the uniform number v starts on the cone that holds the share s·v + (1 − s)·v² of the
    /// lobe. At 1, the walks follow the lobe.
    spacing: f32,
    pub guides: Guides,
}

impl<'a> End<'a> {
    pub fn new(now: &Moment<'a>, number: usize, origin: DVec3, images: &'a Images<'a>, guides: Guides) -> Self {
        let (device, pose) = (&now.ends.devices[number], now.ends.pose(number));
        let (lobe, axes) = (&device.lobe, pose.axes.as_mat3());
        let peak_density = (lobe.peak() / lobe.total()) as f32;
        let spacing = (CLOSEST_SPACING * peak_density).max(axes.x_axis.z.abs()).clamp(CLOSEST_SPACING, 1.0);
        Self {
            number,
            device,
            position: (pose.position - origin).as_vec3(),
            axes,
            own: now.scene.components_of(device.actor).map_or([-1.0; 2], |own| own.map(|component| component as f32)),
            sees_hulls: now.scene.has_surfaces && !now.views[number].meshes.is_empty(),
            images,
            peak: lobe.peak() as f32,
            peak_density,
            spacing: if lobe.is_flat() || matches!(lobe, Lobe::Lambertian { .. }) { spacing } else { 1.0 },
            guides,
        }
    }

    /// 0 for an emitter, and 1 for a detector.
    #[inline(always)]
    pub fn side(&self) -> usize {
        usize::from(self.device.lobe.is_detector())
    }

    /// How often a leg to it over mirrors is tried as a join.
    pub fn image_share(&self) -> f32 {
        (IMAGES_PER_SAMPLE as f32 / self.images.all.len() as f32).min(1.0)
    }

    #[inline(always)]
    pub fn rays<S: Simd>(&self, direction: Vectors<S>) -> Rays<S> {
        Rays::from_device(self.position, self.device.actor, direction)
    }

    /// Its lobe's value along a unit `direction`, and the probability density with which its walks start so.
    #[inline(always)]
    pub fn towards<S: Simd>(&self, direction: Vectors<S>) -> (Lanes<S>, Lanes<S>) {
        vectorized!(direction.x.simd, {
            let (lobe, cos) = (&self.device.lobe, direction.along(self.axes.x_axis));
            let share = lobe.anywhere(&self.axes, direction);
            let mut pdf = share * self.peak_density;
            if self.spacing < 1.0 {
                // The cone holds 1 − cosⁿ⁺¹ θ of a lamp's lobe, and sin² θ / sin² FoV of a detector's.
                let per_field = if lobe.is_detector() { PI * self.peak_density } else { 1.0 };
                let within = (-share).mul_add(cos, 1.0).at_least(0.0);
                pdf *=
                    inverse_sqrt(within.mul_add(4.0 * (1.0 - self.spacing) * per_field, self.spacing * self.spacing));
            }
            if !self.guides.is_empty() {
                pdf = pdf.mul_add(self.guides.rest(), self.guides.pdf(direction));
            }
            (share * self.peak, pdf)
        })
    }

    /// First directions, from two numbers that are uniform in (0, 1), with their throughputs and densities.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, mut polar: Lanes<S>, around: Lanes<S>) -> (Vectors<S>, Lanes<S>, Lanes<S>) {
        let (lobe, mut is_own) = (&self.device.lobe, polar.simd_ge(0.0));
        if !self.guides.is_empty() {
            (is_own, polar) = choose(polar, splat(polar.simd, self.guides.rest()));
        }
        let within = polar * polar.mul_add(1.0 - self.spacing, self.spacing);
        // A Lambertian lobe is drawn from its edge inward.
        let drawn = lobe.draw(if matches!(lobe, Lobe::Lambertian { .. }) { -within + 1.0 } else { within }, around);
        let mut direction = drawn.direction.outward(&self.axes);
        if self.guides.is_empty() {
            let spacing = polar.mul_add(2.0 * (1.0 - self.spacing), self.spacing);
            return (direction, drawn.weight * spacing, drawn.share * self.peak_density / spacing);
        }
        direction = Vectors::select(is_own, direction, self.guides.sample(polar, around));
        let (value, pdf) = self.towards(direction);
        // A measured lobe is drawn from a table that only comes near it, and its weight makes up for that.
        let mismatch = is_own.select(drawn.weight * (self.peak_density / self.peak), splat(polar.simd, 1.0));
        (direction, value * mismatch / pdf.at_least(TINY), pdf)
    }
}
