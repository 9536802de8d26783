//! Where a walk's first leg is aimed, besides the lobe of its end: at what is small, yet may carry much of the light.
//!
//! That is the other end in fog, which scatters mostly forward; each glint; and each object that the lobe would seldom
//! meet. A guide changes only the noise, never the expected result. Its weight fades in and out, so that samples slide
//! as the cars move.

use std::f32::consts::TAU;

use glam::{DMat3, DVec3, Mat3};
use vvlc_optics::about_x;
use vvlc_optics::simd::*;

use crate::Moment;

/// The share of the samples that goes to the other end in fog. Like the rest here, it is tuned on the cases.
const FOG_SHARE: f64 = 0.45;
/// The share that a search sends along the street and along the horizon.
const FAR_END_SHARE: f64 = 0.3;
/// The share that goes to guides which are learnt from earlier samples.
const LEARNT_SHARE: f64 = 0.7;
/// An object gets a guide if less than this share of the lobe meets it.
const SELDOM: f64 = 0.02;

/// A hemisphere of even density, squeezed about an axis (Heitz, Dupuy, Hill and Neubelt, 2016). Its density falls
/// with the cube of the angle, as that of Henyey and Greenstein does, so its width need be only roughly right.
#[derive(Clone, Copy)]
pub struct Guide {
    squeeze: Mat3,
    /// The transposed inverse of that.
    stretch: Mat3,
    /// Its density on the axis, per steradian.
    peak: f32,
    /// Of all samples.
    share: f32,
}

/// A guide before it has its share.
#[derive(Clone)]
pub struct Candidate {
    axes: DMat3,
    /// The tangents of the angles along the second and the third axis at which its density falls to about a third.
    widths: [f64; 2],
    /// From 0 to 1.
    pub weight: f64,
    /// Decides which are kept, if there are too many.
    rank: f64,
}

impl Candidate {
    /// Its second axis points towards `across`.
    pub fn new(way: DVec3, across: DVec3, widths: [f64; 2], weight: f64, rank: f64) -> Option<Self> {
        let axis = way.try_normalize()?;
        // Where the two are nearly parallel, what is left of `across` is only rounding, and may lie along the axis.
        let sideways = Some(axis.cross(across).cross(axis)).filter(|sideways| sideways.length_squared() > 1e-12);
        let second = sideways.map_or_else(|| axis.any_orthonormal_vector(), DVec3::normalize);
        let (axes, widths) =
            (DMat3::from_cols(axis, second, axis.cross(second)), widths.map(|width| width.clamp(1e-4, 1.0)));
        (weight > 0.0 && rank > 0.0).then_some(Self { axes, widths, weight, rank })
    }
}

/// The things in sight that an end's walks are guided to.
#[derive(Clone, Copy, PartialEq)]
pub enum Targets {
    Meshes,
    Objects,
    /// The visible part of every face, and the far end of the street. That is for light which is hard to find.
    Everything,
}

/// The first directions of the walks from one end.
#[derive(Clone, Default)]
pub struct Guides(Vec<Guide>);

impl Guides {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Gives up to `most` of the `candidates` at most a `share` of the samples that are left.
    pub fn add(&mut self, mut candidates: Vec<Candidate>, most: usize, share: f64) {
        candidates.sort_by(|one, other| other.rank.total_cmp(&one.rank));
        // Equal ranks at the border must not cancel each other.
        let dropped = candidates.get(most).map_or(0.0, |first| first.rank * 0.99);
        candidates.truncate(most);
        let weight = |one: &Candidate| one.weight * (1.0 - dropped / one.rank);
        let total: f64 = candidates.iter().map(weight).sum();
        let share = share * f64::from(self.rest());
        self.0.extend(candidates.iter().map(|one| {
            let scales = DVec3::new(1.0, one.widths[0], one.widths[1]);
            Guide {
                squeeze: (one.axes * DMat3::from_diagonal(scales)).as_mat3(),
                stretch: (one.axes * DMat3::from_diagonal(scales.recip())).as_mat3(),
                peak: 1.0 / (TAU * scales.element_product() as f32),
                share: (share * weight(one) / total.max(1.0)) as f32,
            }
        }));
    }

    /// The same, with most of the samples given to some `learnt` ones instead.
    pub fn with_learnt(&self, learnt: Vec<Candidate>) -> Self {
        let mut all = Self::default();
        all.add(learnt, usize::MAX, LEARNT_SHARE);
        let rest = all.rest();
        all.0.extend(self.0.iter().map(|&guide| Guide { share: guide.share * rest, ..guide }));
        all
    }

    /// `width` is that of the fog's forward peak, in radians.
    pub fn add_other_end(&mut self, way: DVec3, width: f64) {
        self.add(Candidate::new(way, DVec3::Z, [width; 2], 1.0, 1.0).into_iter().collect(), 1, FOG_SHARE);
    }

    /// Aims at those of some `targets` that one `end` would seldom meet.
    pub fn add_in_sight(&mut self, now: &Moment, end: usize, targets: Targets) {
        let (view, pose, lobe) = (&now.views[end], now.ends.pose(end), &now.ends.devices[end].lobe);
        let around = |corners: &[DVec3]| {
            let centre = corners.iter().map(|&corner| (corner - pose.position).normalize_or_zero()).sum::<DVec3>();
            let whole = Candidate::new(centre, DVec3::Z, [1.0; 2], 1.0, 1.0)?;
            let (mut half, mut brightest) = (DVec3::ZERO, lobe.towards(pose, pose.position + centre).0);
            for &corner in corners {
                let local = whole.axes.transpose() * (corner - pose.position);
                half = half.max(local.abs() / Some(local.x).filter(|&ahead| ahead > 0.0)?);
                brightest = brightest.max(lobe.towards(pose, corner).0);
            }
            let chance = 4.0 * half.y.max(1e-4) * half.z.max(1e-4) * brightest / lobe.total();
            let weight = (1.0 - chance / SELDOM).min(1.0 - half.y.max(half.z) / 2.0);
            Candidate::new(centre, DVec3::Z, [half.y, half.z].map(|half| 0.6 * half), weight, chance)
        };
        let mut objects = view.meshes.clone();
        objects.extend(view.shaded.iter().filter(|_| targets != Targets::Meshes).map(|key| key.0));
        objects.extend(view.seen.iter().filter(|_| targets == Targets::Objects).map(|seen| seen.key.0));
        objects.sort_unstable();
        objects.dedup();
        let reflecting =
            objects.iter().map(|&object| now.space.object(object)).filter(|object| object.material.reflects());
        let mut candidates: Vec<_> = reflecting.filter_map(|object| around(&object.bounds.corners())).collect();
        if targets == Targets::Everything {
            let level = pose.axes.x_axis.with_z(0.0);
            let far_ends = [[0.05, 0.08], [0.08, 1.0]].map(|widths| Candidate::new(level, DVec3::Z, widths, 1.0, 1.0));
            self.add(far_ends.into_iter().flatten().collect(), 2, FAR_END_SHARE);
            candidates.extend(view.seen.iter().filter_map(|seen| {
                let frame = now.space.face(now.space.object(seen.key.0), seen.key.1).world_from_face();
                let corners =
                    view.pieces[seen.pieces.clone()].iter().flat_map(|piece| view.polygons.corners(piece.polygon));
                around(&corners.map(|corner| frame.outward(corner.extend(0.0))).collect::<Vec<_>>())
            }));
        }
        // How many get a guide, and their share of the samples.
        let (most, share) = match targets {
            // A single bounce is left to the samples only where it passes a mesh.
            Targets::Meshes if now.scene.settings.bounces == 1 && candidates.len() == objects.len() => (32, 0.85),
            Targets::Meshes => (12, 0.4),
            Targets::Objects => (6, 0.3),
            Targets::Everything => (32, 0.7),
        };
        self.add(candidates, most, share);
    }

    /// The share of the samples that is left to the lobe.
    pub fn rest(&self) -> f32 {
        1.0 - self.0.iter().map(|guide| guide.share).sum::<f32>()
    }

    /// A direction from any of them, by a `polar` and an `around` number that are uniform in (0, 1).
    #[inline(always)]
    pub fn sample<S: Simd>(&self, polar: Lanes<S>, around: Lanes<S>) -> Vectors<S> {
        vectorized!(polar.simd, {
            let (total, turn) = (1.0 - self.rest(), about_x(splat(polar.simd, 1.0), around));
            let (mut direction, mut start) = (turn, 0.0);
            for guide in &self.0 {
                let x = ((polar * total - start) * (1.0 / guide.share)).at_least(1e-6).at_most(1.0);
                let radius = ((-x + 1.0) * (x + 1.0)).sqrt();
                let drawn = Vectors { x, y: turn.y * radius, z: turn.z * radius }.outward(&guide.squeeze);
                direction = Vectors::select((polar * total).simd_ge(start), drawn, direction);
                start += guide.share;
            }
            direction.normalized().0
        })
    }

    /// The probability density per steradian of a unit `direction`, times their share.
    #[inline(always)]
    pub fn pdf<S: Simd>(&self, direction: Vectors<S>) -> Lanes<S> {
        vectorized!(direction.x.simd, {
            let mut density = splat(direction.x.simd, 0.0);
            for guide in &self.0 {
                let local = direction.inward(&guide.stretch);
                let inverse = only(local.x.simd_gt(0.0), inverse_sqrt(local.length_squared()));
                density = (inverse * inverse * inverse).mul_add(guide.peak * guide.share, density);
            }
            density
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guide_has_square_axes_also_where_it_points_along_its_other_direction() {
        for length in 1..200 {
            let way = DVec3::NEG_Z * f64::from(length) * 0.37;
            let axes = Candidate::new(way, DVec3::Z, [0.1; 2], 1.0, 1.0).unwrap().axes;
            assert!((axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, 1e-12));
        }
    }
}
