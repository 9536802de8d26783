//! Which of a link's light the other kernels leave to the path tracer, and whether there can be any.

use glam::DVec3;
use vvlc_geometry::{Face, View};
use vvlc_optics::Material;

use crate::Moment;
use crate::ends::Link;

/// Metres by which a corner must rise above a plane to get light from it.
const CLEAR_OF_PLANE: f64 = 1e-6;

/// The paths with one reflection and no scattering that the quadrature does not take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FirstBounce {
    None,
    /// Those with a leg that passes into the hull of a mesh.
    InHulls,
    /// An end lies within such a hull.
    All,
}

#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub first_bounce: FirstBounce,
    /// Paths with fewer scatterings in fog are not wanted.
    pub least_scatterings: usize,
    pub in_fog: bool,
}

impl Scope {
    /// None if no path is left that could join the link's ends. With it comes a bound on the gain of the paths that
    /// are left, which may be infinite. None are kept if that is `negligible`.
    pub fn of(now: &Moment, link: Link, negligible: f64) -> (Option<Self>, f64) {
        let (in_fog, bounces) = (now.scene.settings.fog().is_some(), now.scene.settings.bounces);
        let (mut first_bounce, mut bound, mut has_later_bounces) = (FirstBounce::None, 0.0, false);
        if now.scene.has_surfaces {
            let (lit, watched) = (&now.views[link.emitter], &now.views[link.detector]);
            let shares = |one: &View, other: &View| one.shaded.iter().any(|&key| other.may_see(key));
            if shares(lit, watched)
                || shares(watched, lit)
                || lit.meshes.iter().any(|mesh| watched.meshes.contains(mesh))
            {
                bound = through_hulls(now, link);
                if bound > negligible {
                    first_bounce =
                        if lit.is_enclosed || watched.is_enclosed { FirstBounce::All } else { FirstBounce::InHulls };
                }
            }
            let sees_any = |view: &View| !view.meshes.is_empty() || !view.seen.is_empty();
            has_later_bounces =
                bounces > 1 && sees_any(lit) && sees_any(watched) && (bounces > 2 || face_each_other(now, link));
        }
        let has_paths = in_fog || has_later_bounces || first_bounce != FirstBounce::None;
        let bound = if in_fog || has_later_bounces { f64::INFINITY } else { bound };
        (has_paths.then_some(Self { first_bounce, least_scatterings: 0, in_fog }), bound)
    }

    /// The fewest turns of a path that is wanted.
    pub fn least_turns(&self) -> usize {
        if self.in_fog || self.first_bounce != FirstBounce::None { self.least_scatterings.max(1) } else { 2 }
    }
}

/// A bound on the first bounce with a leg through a hull. One end fills at most the hull's solid angle, and the other
/// end is at least so far from where that light lands.
fn through_hulls(now: &Moment, link: Link) -> f64 {
    let ends = link.ends();
    let (positions, peaks) =
        (ends.map(|end| now.ends.pose(end).position), ends.map(|end| now.ends.devices[end].lobe.peak()));
    let meshes = ends.iter().flat_map(|&end| now.views[end].meshes.iter().copied());
    let shaded = ends.iter().flat_map(|&end| now.views[end].shaded.iter().map(|key| key.0));
    let brdf =
        meshes.chain(shaded).flat_map(|object| now.space.object(object).materials()).map(Material::greatest_intensity);
    let through = |(end, position): (usize, DVec3)| {
        let each = now.views[end].meshes.iter().map(|&mesh| {
            let bounds = &now.space.object(mesh).bounds;
            let (nearest, apart) = (bounds.nearest(position), positions[0].distance(positions[1]));
            std::f64::consts::PI * bounds.half_size().length_squared() / (nearest * (nearest - apart).max(0.0)).powi(2)
        });
        each.sum::<f64>()
    };
    peaks[0]
        * peaks[1]
        * brdf.fold(f64::MIN_POSITIVE, f64::max)
        * ends.into_iter().zip(positions).map(through).sum::<f64>()
}

/// False only if no face that the lamp lights can shine on one that the detector sees.
fn face_each_other(now: &Moment, link: Link) -> bool {
    let faces = |end: usize| {
        let position = now.ends.pose(end).position;
        now.views[end].faces().map(move |(object, number)| {
            let face = now.space.face(now.space.object(object), number);
            (face, face.height(position).signum())
        })
    };
    let shines_on = |(face, side): &(Face, f64), other: &Face| {
        other.corners_from(DVec3::ZERO).any(|corner| face.height(corner) * side > CLEAR_OF_PLANE)
    };
    link.ends().iter().any(|&end| !now.views[end].meshes.is_empty())
        || faces(link.emitter)
            .any(|lit| faces(link.detector).any(|seen| shines_on(&lit, &seen.0) && shines_on(&seen, &lit.0)))
}
