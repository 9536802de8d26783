//! Surfaces that lie on top of each other, and so reflect the same light twice.

use std::ops::Range;

use glam::{DVec2, DVec3};

use crate::face::{anticlockwise, doubled_area};
use crate::shadow::ON_SURFACE;
use crate::{Bounds, Face, Polygons, Scenery};

/// m² of overlap that are only a seam, unless they are a hundredth of the face.
const SEAM: f64 = 0.01;

/// Where a face of another object lies in the plane of a face, and covers a part of it.
pub struct Overlap {
    /// That of the other object.
    pub component: usize,
    /// Of that part, anticlockwise in the plane of the face.
    pub outline: Vec<DVec2>,
}

impl Scenery {
    /// Those of the face of that `index`. Few faces of a town are ever lit, so each is looked at only when asked for.
    pub fn overlaps(&self, index: usize) -> &[Overlap] {
        self.overlaps[index].get_or_init(|| {
            let (face, one, mut found) = (&self.faces[index], self.owner(index), Vec::new());
            self.faces_near(&face.bounds().grown(ON_SURFACE), self.owners[index], |near| {
                let (beside, other) = (&self.faces[near], self.owner(near));
                // Buildings that stand back to back do not reflect there.
                let share_a_side =
                    one.is_two_sided() || other.is_two_sided() || face.normal().dot(beside.normal()) > 0.0;
                // Nor does the floor of a building that stands on a plane.
                let is_floor = beside.normal().z < 0.0;
                if other.component != one.component && other.material.reflects() && share_a_side && !is_floor {
                    found.extend(
                        common(face, beside, ON_SURFACE).map(|outline| Overlap { component: other.component, outline }),
                    );
                }
            });
            found
        })
    }

    /// Visits the faces that may reach into a `region`, but need not visit those of the object `own`.
    fn faces_near(&self, region: &Bounds, own: usize, visit: impl FnMut(usize)) {
        let mut others = Vec::new();
        self.object_hierarchy()
            .search(region, |other| others.extend((other != own).then(|| self.objects[other].faces())));
        // The long, thin triangles of one large polygon all reach into each other's boxes.
        if others.iter().map(Range::len).sum::<usize>() < self.objects[own].faces().len() {
            others.into_iter().flatten().filter(|&face| self.faces[face].bounds().overlaps(region)).for_each(visit);
        } else {
            self.hierarchy().search(region, visit);
        }
    }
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
