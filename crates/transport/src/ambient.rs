//! The daylight on each detector: from the sun, from the sky, and from both after one reflection.
//!
//! The sun's own light is exact. The rest is the mean over rays that leave the detector with the density of its
//! cosine, or towards the sun's glint in a smooth face or a retroreflector. A ray that meets a surface
//! sends one ray on to the sun, and one to the sky.

use std::f32::consts::FRAC_1_PI;
use std::f64::consts::PI;

use glam::{DVec3, Mat3, Vec3};
use vvlc_geometry::{Object, Pane, Rays, Tree};
use vvlc_optics::simd::*;
use vvlc_optics::{Daylight, Transform, choose};

use crate::lattice::{Lattice, Points};
use crate::paths::guides::{Candidate, Guides};
use crate::team::refill;
use crate::team::{Team, part_size};
use crate::{Device, Finding, Moment};

/// Metres to the sun and the sky, beyond any street.
const FAR: f64 = 1e6;
/// In radians. Only a camera resolves the sun's disc.
const SUN_RADIUS: f64 = 4.65e-3;
/// Each run of this many samples is a whole lattice, so the spread among the runs shows the error.
const BLOCK: u32 = 256;
const LEAST_BLOCKS: u32 = 8;
/// A detector in a tunnel may see only a speck of daylight. It counts as dark if this many samples find none.
const DARK_AFTER: u32 = 1 << 16;
/// The standard error at which sampling stops, and that which gets a warning, over the effort's `gain_noise`.
const WANTED_NOISE: f64 = 2.0;
const TOLERATED_NOISE: f64 = 5.0;

/// How many of the sun's glints get rays of their own, up to how many widths beside their face, and what share of the
/// rays they get. These change only the noise.
const MOST_GLINTS: usize = 12;
const GLINT_TAIL: f64 = 20.0;
const GLINT_SHARE: f64 = 0.5;

/// One thread's buffers.
#[derive(Default)]
pub struct Gatherer {
    tree: Tree,
    moving_panes: Vec<Pane>,
}

/// A detector in the tree's coordinates.
struct Eye<'a> {
    device: &'a Device,
    position: Vec3,
    axes: Mat3,
    glints: Guides,
}

/// Fills in the irradiance on each detector that is present, if there is daylight. Returns the first that is too noisy.
pub fn gather(now: &Moment, threads: usize, team: &mut Team<Gatherer>, irradiances: &mut Vec<f32>) -> Option<Finding> {
    let (settings, emitters) = (&now.scene.settings, now.ends.emitters);
    refill(irradiances, settings.daylight.is_some(), now.ends.devices.len() - emitters, f32::NAN);
    let (daylight, lattice) = settings.daylight.as_ref().zip(now.scene.lattice.as_ref())?;
    // Those of one origin come together, since they share a tree.
    let mut detectors: Vec<_> = now.ends.each().filter(|&(end, _)| end >= emitters).collect();
    detectors.sort_by_key(|&(end, _)| now.origins[end].to_array().map(f64::to_bits));
    let found = team.map(threads, detectors.chunks(part_size(detectors.len(), threads)), |gatherer, detectors| {
        with_kernel!(settings.kernel, simd => gatherer.gather(simd, daylight, lattice, now, detectors))
    });
    let results = detectors.iter().zip(found.into_iter().flatten());
    let noisy = results.filter_map(|((end, _), (irradiance, noise))| {
        irradiances[end - emitters] = irradiance as f32;
        (noise > TOLERATED_NOISE * now.effort.gain_noise * irradiance).then_some(Finding::NoisyDaylight(end - emitters))
    });
    noisy.min()
}

impl Gatherer {
    /// The irradiance on each of some `detectors`, with its standard error.
    fn gather<S: Simd>(
        &mut self,
        simd: S,
        daylight: &Daylight,
        lattice: &Lattice,
        now: &Moment,
        detectors: &[(usize, &Transform)],
    ) -> Vec<(f64, f64)> {
        let (mut moving_panes, mut origin) = (std::mem::take(&mut self.moving_panes), DVec3::INFINITY);
        let (mirrors, glossy): (Vec<&Pane>, Vec<_>) =
            now.space.panes(&mut moving_panes).partition(|pane| pane.is_mirror());
        let retroreflectors: Vec<_> =
            now.space.objects().filter(|object| object.materials().iter().any(|one| one.retro.is_some())).collect();
        let mut found = Vec::with_capacity(detectors.len());
        for &(end, pose) in detectors {
            if origin != now.origins[end] {
                origin = now.origins[end];
                self.tree.update(now.space, origin);
            }
            let device = &now.ends.devices[end];
            let eye = Eye {
                device,
                position: (pose.position - origin).as_vec3(),
                axes: pose.axes.as_mat3(),
                glints: glints(daylight, now, (&glossy, &retroreflectors), device, pose),
            };
            found.push(self.estimate(
                simd,
                daylight,
                lattice,
                now,
                &eye,
                sunlight(daylight, now, &mirrors, device, pose),
            ));
        }
        self.moving_panes = moving_panes;
        found
    }

    /// Readies it for rays near an `origin`.
    pub fn move_to(&mut self, now: &Moment, origin: DVec3) {
        self.tree.update(now.space, origin);
    }

    /// The daylight in W/m²/sr that a `device` at the point `eye` sees along one unit `direction`.
    pub fn radiance_along(
        &self,
        now: &Moment,
        origin: DVec3,
        (eye, device): (DVec3, &Device),
        direction: DVec3,
    ) -> f64 {
        let Some((daylight, lattice)) = now.scene.settings.daylight.as_ref().zip(now.scene.lattice.as_ref()) else {
            return 0.0;
        };
        let own = Eye { device, position: (eye - origin).as_vec3(), axes: Mat3::IDENTITY, glints: Guides::default() };
        // The horizon itself counts as sky.
        let way = direction.as_vec3() + Vec3::Z * 1e-9;
        let sum = with_kernel!(now.scene.settings.kernel, simd => self.block_along(simd, daylight, lattice, &own, way));
        let is_sun = direction.distance(daylight.towards_sun) < SUN_RADIUS
            && !now.space.blocks(eye, eye + direction * FAR, [device.actor; 2]);
        f64::from(sum) / f64::from(BLOCK) + if is_sun { daylight.direct / (PI * SUN_RADIUS * SUN_RADIUS) } else { 0.0 }
    }

    fn block_along<S: Simd>(&self, simd: S, daylight: &Daylight, lattice: &Lattice, eye: &Eye, direction: Vec3) -> f32 {
        vectorized!(simd, {
            let mut sum = splat(simd, 0.0);
            for first in (0..BLOCK).step_by(LANES) {
                sum +=
                    self.radiance(simd, daylight, &lattice.points(simd, first), eye, Vectors::splat(simd, direction));
            }
            sum.reduce_sum()
        })
    }

    /// The whole irradiance in W/m², of which `direct` is known, and its standard error.
    fn estimate<S: Simd>(
        &self,
        simd: S,
        daylight: &Daylight,
        lattice: &Lattice,
        now: &Moment,
        eye: &Eye,
        direct: f64,
    ) -> (f64, f64) {
        if daylight.direct + daylight.diffuse == 0.0 {
            return (0.0, 0.0);
        }
        let solid_angle = eye.device.lobe.total() / eye.device.lobe.peak();
        let (mut blocks, mut sum, mut squares) = (0, 0.0, 0.0);
        loop {
            let radiances = vectorized!(simd, {
                let mut radiances = splat(simd, 0.0);
                for first in (blocks * BLOCK..(blocks + 1) * BLOCK).step_by(LANES) {
                    let points = lattice.points(simd, first);
                    let (direction, weight) = eye.sample(&points);
                    radiances += self.radiance(simd, daylight, &points, eye, direction) * weight;
                }
                radiances.reduce_sum()
            });
            let block = solid_angle * f64::from(radiances) / f64::from(BLOCK);
            (blocks, sum, squares) = (blocks + 1, sum + block, squares + block * block);
            if blocks < LEAST_BLOCKS || !blocks.is_power_of_two() {
                continue;
            }
            let (count, samples) = (f64::from(blocks), blocks * BLOCK);
            let (irradiance, noise) =
                (direct + sum / count, ((squares - sum * sum / count).max(0.0) / (count - 1.0) / count).sqrt());
            let is_exact = if irradiance > 0.0 {
                noise <= WANTED_NOISE * now.effort.gain_noise * irradiance
            } else {
                samples >= DARK_AFTER
            };
            if is_exact || samples >= now.effort.most_samples || now.scene.is_stopped() {
                return (irradiance, noise);
            }
        }
    }

    /// In W/m²/sr, along sixteen rays.
    #[inline(always)]
    fn radiance<S: Simd>(
        &self,
        simd: S,
        daylight: &Daylight,
        points: &Points<S>,
        eye: &Eye,
        direction: Vectors<S>,
    ) -> Lanes<S> {
        let rays = Rays::from_device(eye.position, eye.device.actor, direction);
        let hits = self.tree.nearest(&rays, Mask::splat(simd, true));
        let sky = splat(simd, daylight.diffuse as f32 * FRAC_1_PI);
        let open_sky = only(hits.missed() & direction.z.simd_gt(0.0), sky);
        let live = hits.material.simd_gt(0.0);
        if !live.any_true() {
            return open_sky;
        }
        let (palette, origin, far) = (&self.tree.palette, hits.departure(&rays, live), splat(simd, FAR as f32));
        let (surface, sun) =
            (palette.surface(only(live, hits.material)), Vectors::splat(simd, daylight.towards_sun.as_vec3()));
        let sunlit = palette.turn(&surface, hits.normal, [-direction, sun], false).value * daylight.direct as f32;
        let to_sun = Rays { origin, direction: sun * far, on_surface: 0.0, own: None };
        let sunlit = only(self.tree.clear(&to_sun, live & sunlit.simd_gt(0.0)), sunlit);

        let (polar, around) = points.for_direction(1, 0, false, true);
        let (upward, is_mirrored) = palette.sample(&surface, hits.normal, -direction, polar, around);
        let turn = palette.turn(&surface, hits.normal, [-direction, upward], false);
        let mut reflectance = turn.value / turn.forward.at_least(1e-15);
        if is_mirrored.any_true() {
            let cosine = -direction.dot(hits.normal);
            reflectance = is_mirrored.select(surface.fresnel(cosine) / surface.gloss_chance(cosine), reflectance);
        }
        let to_sky = Rays { direction: upward * far, ..to_sun };
        open_sky + sunlit + only(self.tree.clear(&to_sky, live & upward.z.simd_gt(0.0)), sky * reflectance)
    }
}

impl Eye<'_> {
    /// Directions, and the density of the detector's lobe over that with which they are drawn.
    #[inline(always)]
    fn sample<S: Simd>(&self, points: &Points<S>) -> (Vectors<S>, Lanes<S>) {
        let ((mut polar, around), lobe) = (points.for_direction(0, 0, false, true), &self.device.lobe);
        let mut is_own = polar.simd_ge(0.0);
        if !self.glints.is_empty() {
            (is_own, polar) = choose(polar, splat(polar.simd, self.glints.rest()));
        }
        let drawn = lobe.draw(polar, around);
        // A pattern may be drawn from a density that only comes near it, and its weight makes up for that.
        let one = splat(polar.simd, 1.0);
        let mismatch =
            if lobe.is_flat() { one } else { is_own.select(drawn.weight * (1.0 / lobe.total()) as f32, one) };
        let drawn = drawn.direction.outward(&self.axes);
        if self.glints.is_empty() {
            return (drawn, mismatch);
        }
        let direction = Vectors::select(is_own, drawn, self.glints.sample(polar, around));
        let own = lobe.anywhere(&self.axes, direction) * (lobe.peak() / lobe.total()) as f32;
        (direction, own * mismatch / own.mul_add(self.glints.rest(), self.glints.pdf(direction)).at_least(1e-15))
    }
}

/// Guides to the sun's glints in some glossy `panes` and `retroreflectors`. A facet that is tilted by α turns a ray
/// by 2α in the plane of incidence, and by 2α·cos θ across it.
fn glints(
    daylight: &Daylight,
    now: &Moment,
    (panes, retroreflectors): (&[&Pane], &[&Object]),
    device: &Device,
    pose: &Transform,
) -> Guides {
    let (eye, sun, mut guides) = (pose.position, daylight.towards_sun, Guides::default());
    let candidate = |pane: &&Pane| {
        let (normal, turn, bounds) = (pane.face.normal(), 2.0 * pane.gloss.roughness, pane.face.bounds());
        let (point, outside) = pane.image(eye).and(pane.crossing(eye, eye + sun.reflect(normal) * FAR))?;
        let (aim, cos) = (point.move_towards(bounds.centre(), outside), sun.dot(normal).abs());
        // The tail of a highlight is brighter than the sky for many widths, and at a grazing angle it is long.
        let miss = (aim - eye).angle_between(point - eye) / turn;
        let (limit, weight) = (2.0 * bounds.half_size().length() / aim.distance(eye), 1.0 - miss / GLINT_TAIL);
        let widths = [turn, turn * cos].map(|width| (0.7 * width).max(0.5 * miss * turn).min(limit));
        let is_seen = pose.inward(aim).x > 0.0 && pane.actor != Some(device.actor) && weight > 0.0;
        let is_hidden =
            || now.space.blocks(eye, aim + normal * (1e-3 * pane.face.height(eye).signum()), [device.actor; 2]);
        let brightness = pane.gloss.fresnel(cos) * (limit / turn).min(1.0).powi(2) / (1.0 + miss * miss);
        is_seen.then(|| {
            Candidate::new(aim - eye, normal, widths, weight, brightness * if is_hidden() { 0.01 } else { 1.0 })
        })?
    };
    // Every retroreflector has its glint in one direction, opposite the sun.
    let straight_back = |object: &&Object| {
        let divergence = object.materials().iter().filter_map(|one| Some(one.retro?.divergence)).reduce(f64::min)?;
        let (way, radius) = (object.bounds.centre() - eye, object.bounds.half_size().length());
        let (along, limit) = ((-way.dot(sun)).max(0.0), radius / way.length());
        let miss = (way.distance(-sun * along) - radius).max(0.0) / (divergence * way.length());
        // An object that is smaller than the glint, or lies in its tail, is itself the aim.
        let (aim, width) = if miss > 0.0 || limit < divergence { (way, limit) } else { (-sun, divergence) };
        let is_seen = pose.axes.x_axis.dot(aim) > 0.0 && !object.is_body_of(device.actor);
        let brightness = (limit / divergence).min(1.0).powi(2) / (1.0 + miss * miss);
        Candidate::new(aim, DVec3::Z, [0.7 * width; 2], 1.0 - miss / GLINT_TAIL, brightness).filter(|_| is_seen)
    };
    if daylight.direct > 0.0 {
        let candidates = panes.iter().filter_map(candidate).chain(retroreflectors.iter().filter_map(straight_back));
        guides.add(candidates.collect(), MOST_GLINTS, GLINT_SHARE);
    }
    guides
}

/// The irradiance in W/m² that comes from the sun straight, or over one of the `mirrors`. As for a lamp's light, the
/// actor's own body is no obstacle to the last leg.
fn sunlight(daylight: &Daylight, now: &Moment, mirrors: &[&Pane], device: &Device, pose: &Transform) -> f64 {
    let (eye, sun, own) = (pose.position, daylight.towards_sun, [device.actor; 2]);
    let cosine = |direction: DVec3| device.lobe.value(pose.axes.transpose() * direction) / device.lobe.peak();
    let straight = Some(cosine(sun)).filter(|&cosine| cosine > 0.0 && !now.space.blocks(eye, eye + sun * FAR, own));
    let mut mirrored: Vec<(DVec3, f64)> = Vec::new();
    for pane in mirrors.iter().filter(|pane| pane.actor != Some(device.actor) && pane.image(eye).is_some()) {
        let direction = sun.reflect(pane.face.normal());
        // A path over the edge between two faces of one mirror counts once.
        if let Some((point, ..1e-7)) = pane.crossing(eye, eye + direction * FAR)
            && mirrored.iter().all(|(known, _)| known.distance(point) > 1e-6)
            && !now.space.blocks(eye, point, own)
            && !now.space.blocks(point, point + sun * FAR, [usize::MAX; 2])
        {
            mirrored.push((point, cosine(direction) * pane.gloss.fresnel(sun.dot(pane.face.normal()).abs())));
        }
    }
    daylight.direct
        * straight.into_iter().chain(mirrored.iter().map(|&(_, share)| share)).fold(0.0, |sum, share| sum + share)
}
