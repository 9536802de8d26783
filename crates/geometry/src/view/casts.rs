//! The shadows that one end has found so far, and which of them may fall on a face.

use std::ops::Range;

use glam::DVec3;

use super::bearings::Bearings;
use crate::shape::face::ON_EDGE;
use crate::{Bounds, Face, Shadow, Space};

/// If more shadows than this have the bearings of a face, as on a road in many strips, a closer look pays.
pub const MANY_CASTS: usize = 128;
/// Shadows in a row are mostly neighbours, so one test of their bearings passes over this many.
const GROUP: usize = 32;

/// A shadow, with the component that casts it and a distance within which it covers nothing.
pub struct Cast {
    pub shadow: Shadow,
    pub component: usize,
    /// The number in the scenery of the face that casts it, unless a body does.
    pub fixed: Option<usize>,
    pub nearest: f64,
    pub bearings: Bearings,
}

#[derive(Default)]
pub struct Casts {
    /// From near to far.
    pub all: Vec<Cast>,
    groups: Vec<Bearings>,
    /// For each face of the scenery, its place in `all`. An entry holds only if that cast names the face.
    of_face: Vec<usize>,
    of_bodies: Vec<usize>,
}

impl Casts {
    pub fn clear(&mut self) {
        self.all.clear();
        self.groups.clear();
        self.of_bodies.clear();
    }

    #[inline]
    pub fn push(&mut self, cast: Cast) {
        let place = self.all.len();
        match cast.fixed {
            Some(face) => {
                self.of_face.resize(self.of_face.len().max(face + 1), 0);
                self.of_face[face] = place;
            }
            None => self.of_bodies.push(place),
        }
        match self.groups.get_mut(place / GROUP) {
            Some(group) => *group = group.union(cast.bearings),
            None => self.groups.push(cast.bearings),
        }
        self.all.push(cast);
    }

    /// Lists those of a `range` that may fall on a face with these `bearings`, in their order.
    pub fn choose(
        &self,
        space: Space,
        (face, bearings): (&Face, Bearings),
        eye: DVec3,
        range: Range<usize>,
        chosen: &mut Vec<usize>,
    ) {
        let may_fall = |&cast: &usize| self.all[cast].bearings.overlaps(bearings);
        chosen.clear();
        for group in
            (range.start / GROUP..range.end.div_ceil(GROUP)).filter(|&group| self.groups[group].overlaps(bearings))
        {
            chosen.extend((range.start.max(group * GROUP)..range.end.min((group + 1) * GROUP)).filter(may_fall));
            if chosen.len() > MANY_CASTS {
                self.list_between(space, face, eye, chosen);
                chosen.retain(|cast| range.contains(cast) && may_fall(cast));
                return chosen.sort_unstable();
            }
        }
    }

    /// Lists those of bodies, and those of the faces that may lie between the `eye` and a face.
    fn list_between(&self, space: Space, face: &Face, eye: DVec3, chosen: &mut Vec<usize>) {
        // What only touches the box around the eye and the face, as the roof on top of a wall does, hides nothing.
        let (shadow, between) =
            (Shadow::of_face(face, eye), face.bounds().union(Bounds::around([eye])).grown(-ON_EDGE));
        chosen.clone_from(&self.of_bodies);
        space.scenery.hierarchy().search_where(
            |bounds| bounds.overlaps(&between) && shadow.may_be_cast_on(bounds.centre() - eye, bounds.half_size()),
            |other| {
                let is_its_own = |&&cast: &&usize| self.all.get(cast).is_some_and(|cast| cast.fixed == Some(other));
                chosen.extend(self.of_face.get(other).filter(is_its_own));
            },
        );
    }
}
