//! Surfaces that lie on top of each other, and so reflect the same light twice.

use glam::{DVec2, DVec3};

use crate::shape::face::{anticlockwise, doubled_area};
use crate::{Face, Polygons};

/// m² of overlap that are only a seam, unless they are a hundredth of the face.
const SEAM: f64 = 0.01;

/// Where a face of another object lies in the plane of a face, and covers a part of it.
pub struct Overlap {
    /// That of the other object.
    pub component: usize,
    /// Of that part, anticlockwise in the plane of the face.
    pub outline: Vec<DVec2>,
}

/// The part of a face that an `other` covers, if that lies within a `gap` of some metres from its plane.
pub fn common(face: &Face, other: &Face, gap: f64) -> Option<Vec<DVec2>> {
    let corners = other.corners_from(face.origin).map(|corner| face.axes.transpose() * corner);
    if corners.clone().any(|corner| corner.z.abs() > gap) {
        return None;
    }
    let outline: Vec<DVec2> = corners.map(DVec3::truncate).collect();
    let mut polygons = Polygons::default();
    let whole = polygons.add(face.outline());
    let common = polygons.clip_to(whole, &anticlockwise(&outline))?;
    let least = (2.0 * SEAM).min(0.01 * doubled_area(face.outline()));
    Some(polygons.corners(common).to_vec()).filter(|outline| doubled_area(outline) > least)
}
