//! Where a walk heads for after it has scattered, some of the time.
//!
//! An end that shines into a narrow lobe, such as the forward peak of fog or a highlight, lights a point only along a
//! few directions. The rare walk that takes one by chance would outweigh all others. So walks aim at the other end
//! through fog (Buras and Mayer, 2011), and at its images in faces that are nearly mirrors.

use glam::{DVec3, Vec3};
use vvlc_geometry::{Pane, doubled_area};
use vvlc_optics::simd::*;
use vvlc_optics::{HenyeyGreenstein, Transform};

use super::fog::Fog;
use crate::Device;

/// Faces below this roughness get beacons. Like the rest here, it is tuned on wet roads and shop windows.
const NEAR_MIRROR: f64 = 0.1;
const MOST_IMAGES: usize = 2;
/// The probability of heading for an image, once its face takes this share of the end's lobe.
const IMAGE_CHANCE: f64 = 0.3;
const LARGE_FACE: f64 = 0.05;

struct Beacon {
    position: Vec3,
    spread: HenyeyGreenstein,
    chance: f32,
}

#[derive(Default)]
pub struct Beacons {
    /// Those that lead to the emitter, and to the detector.
    to_end: [Vec<Beacon>; 2],
    /// The probability of heading for any. It is the same both ways, so that the chance of a mirror is too.
    pub chance: f32,
}

impl Beacons {
    /// Each end comes with the panes that it sees. Coordinates are from `origin`.
    pub fn new(ends: [(&Device, &Transform, &[&Pane]); 2], fog: Option<&Fog>, origin: DVec3) -> Self {
        let images = ends.map(|(device, pose, panes)| brightest_images(device, pose, panes));
        let totals = images.each_ref().map(|images| images.iter().map(|image| image.0).sum::<f64>());
        let for_images = IMAGE_CHANCE * (totals[0].min(totals[1]) / LARGE_FACE).min(1.0);
        let mut beacons = Self { chance: for_images as f32 + fog.map_or(0.0, |fog| fog.homing), ..Self::default() };
        for (side, own) in beacons.to_end.iter_mut().enumerate() {
            let beacon =
                |position: DVec3, spread, chance| Beacon { position: (position - origin).as_vec3(), spread, chance };
            own.extend(fog.map(|fog| beacon(ends[side].1.position, fog.phase.peak(), fog.homing)));
            own.extend(images[side].iter().map(|&(share, position, roughness)| {
                beacon(
                    position,
                    HenyeyGreenstein(1.0 - 0.7 * roughness as f32),
                    (for_images * share / totals[side]) as f32,
                )
            }));
            own.retain(|beacon| beacon.chance > 0.0);
        }
        beacons
    }

    /// The probability density per steradian of heading for the end on one `side` along a unit `direction`.
    #[inline(always)]
    pub fn pdf<S: Simd>(&self, side: usize, position: Vectors<S>, direction: Vectors<S>) -> Lanes<S> {
        vectorized!(position.x.simd, {
            let mut density = splat(position.x.simd, 0.0);
            for beacon in &self.to_end[side] {
                let axis = (Vectors::splat(density.simd, beacon.position) - position).normalized().0;
                density = beacon.spread.at((direction - axis).length_squared()).mul_add(beacon.chance, density);
            }
            density
        })
    }

    /// Picks one by a `uniform` number. Returns the unit vector to it, its asymmetry, and a new uniform number.
    #[inline(always)]
    pub fn pick<S: Simd>(
        &self,
        side: usize,
        position: Vectors<S>,
        uniform: Lanes<S>,
    ) -> (Vectors<S>, Lanes<S>, Lanes<S>) {
        vectorized!(uniform.simd, {
            let (mut target, mut g, mut rest, mut start) = (position, uniform, uniform, 0.0);
            for beacon in &self.to_end[side] {
                let is_reached = (uniform * self.chance).simd_ge(start);
                target = Vectors::select(is_reached, Vectors::splat(g.simd, beacon.position), target);
                g = is_reached.select(splat(g.simd, beacon.spread.0), g);
                rest = is_reached.select((uniform * self.chance - start) * (1.0 / beacon.chance), rest);
                start += beacon.chance;
            }
            ((target - position).normalized().0, g, rest.at_most(1.0))
        })
    }
}

/// Each as the rough share of the lobe that its face takes, its position, and the face's roughness.
fn brightest_images(device: &Device, pose: &Transform, panes: &[&Pane]) -> Vec<(f64, DVec3, f64)> {
    let image = |pane: &&Pane| {
        let position = pane.image(pose.position)?;
        let (bounds, area) = (pane.face.bounds(), doubled_area(pane.face.outline()) / 2.0);
        let distance = bounds.nearest(pose.position).max(pane.face.height(pose.position).abs());
        let solid_angle = area * pane.face.height(pose.position).abs() / distance.powi(3);
        let points = pane.face.corners_from(DVec3::ZERO).chain([bounds.centre()]);
        let value = points.map(|point| device.lobe.towards(pose, point).0).fold(0.0, f64::max);
        Some(((solid_angle * value / device.lobe.total()).min(1.0), position, pane.gloss.roughness))
            .filter(|_| value > 0.0)
    };
    let near_mirrors = panes.iter().filter(|pane| !pane.is_mirror() && pane.gloss.roughness < NEAR_MIRROR);
    let mut images: Vec<_> = near_mirrors.filter_map(image).collect();
    images.sort_by(|one, other| other.0.total_cmp(&one.0));
    // The faces of one plane show one image.
    images.dedup_by(|one, other| one.1.distance(other.1) < 1e-6);
    images.truncate(MOST_IMAGES);
    images
}
