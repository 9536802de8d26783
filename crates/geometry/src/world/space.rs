//! Every object at one instant: the scenery, and the bodies where they stand.

use std::sync::Arc;

use glam::DVec3;

use super::overlaps::common;
use super::pane::add_panes;
use crate::shape::face::ON_SURFACE;
use crate::shape::hierarchy::Hierarchy;
use crate::{Bounds, Face, Form, Object, Pane, Scenery, Shadow};

/// The bodies where they stand at one instant.
#[derive(Default)]
pub struct Bodies {
    objects: Vec<Object>,
    hierarchy: Hierarchy,
}

impl Bodies {
    /// Sorting them into a hierarchy pays only if they are searched for many `links`. It changes no result.
    pub fn place(&mut self, objects: impl Iterator<Item = Object>, links: usize) {
        const MANY: usize = 32;
        self.objects.clear();
        self.objects.extend(objects);
        let bounds = self.objects.iter().map(|object| object.bounds);
        if links >= MANY { self.hierarchy.rebuild(bounds) } else { self.hierarchy.list(bounds) }
    }
}

/// All that reflects or blocks light at one instant.
#[derive(Clone, Copy)]
pub struct Space<'a> {
    /// What stands still.
    pub scenery: &'a Arc<Scenery>,
    /// What moves, in the order of the actors.
    pub bodies: &'a [Object],
    body_hierarchy: &'a Hierarchy,
}

impl<'a> Space<'a> {
    /// It only borrows the two.
    pub fn new(scenery: &'a Arc<Scenery>, bodies: &'a Bodies) -> Self {
        Self { scenery, bodies: &bodies.objects, body_hierarchy: &bodies.hierarchy }
    }

    /// Of the scenery's objects and of the bodies, each with the place of its item 0 in [`Self::objects`].
    pub(crate) fn hierarchies(&self) -> [(&'a Hierarchy, usize); 2] {
        [(self.scenery.object_hierarchy(), 0), (self.body_hierarchy, self.scenery.objects.len())]
    }

    /// One face of an object, by the number that [`Self::near_faces`] gives it.
    #[inline]
    pub fn face(&self, object: &Object, number: usize) -> Face {
        match &object.form {
            Form::Body { cuboid, .. } | Form::Panel { cuboid, .. } => cuboid.face(number),
            _ => self.scenery.faces[number],
        }
    }

    /// Those of the scenery, and then the bodies.
    pub fn objects(&self) -> impl Iterator<Item = &'a Object> + use<'a> {
        self.scenery.objects.iter().chain(self.bodies)
    }

    /// Those of the objects that are meshes.
    pub fn meshes(&self) -> impl Iterator<Item = &'a Object> + use<'a> {
        self.scenery.meshes().chain(self.bodies.iter().filter(|body| body.model().is_some()))
    }

    /// By its place in [`Self::objects`].
    pub fn object(&self, index: usize) -> &'a Object {
        let fixed = &self.scenery.objects;
        fixed.get(index).unwrap_or_else(|| &self.bodies[index - fixed.len()])
    }

    /// Visits, with its number in the scenery or on the body, each face that a leg from `eye` can cross before any other.
    pub fn near_faces(&self, object: &Object, eye: DVec3, mut visit: impl FnMut(usize, &Face)) {
        // From within a solid, or on it, light is stopped by the inside of its faces.
        let mut both_sides = object.is_two_sided();
        let mut offer = |index, face: &Face, both_sides: bool| {
            let height = face.height(eye);
            if height > ON_SURFACE || (both_sides && height < -ON_SURFACE) {
                visit(index, face);
            }
        };
        match &object.form {
            Form::Mesh { .. } => {}
            Form::Panel { cuboid, .. } => offer(0, &cuboid.face(0), true),
            Form::Sheet(faces) | Form::Solid(faces) => {
                // A building may have no floor, and is then open from below.
                both_sides |= object.bounds.nearest(eye) <= 2.0 * ON_SURFACE || eye.z < object.bounds.low.z;
                for (index, face) in faces.clone().zip(&self.scenery.faces[faces.clone()]) {
                    offer(index, face, both_sides);
                }
            }
            Form::Body { cuboid, .. } => {
                both_sides |= cuboid.sides_facing(eye) == [0.0; 3];
                cuboid.faces_facing(eye).for_each(|index| offer(index, &cuboid.face(index), both_sides));
            }
        }
    }

    /// Whether the leg between two points is blocked by anything but the bodies of two `actors`.
    pub fn blocks(&self, from: DVec3, to: DVec3, actors: [usize; 2]) -> bool {
        let (leg, mut blocked) = (Bounds::around([from, to]).grown(ON_SURFACE), false);
        for (hierarchy, first) in self.hierarchies() {
            hierarchy.search(&leg, |item| {
                let object = self.object(first + item);
                if !blocked && !actors.iter().any(|&actor| object.is_body_of(actor)) {
                    blocked = object.model().is_some_and(|model| model.crossing(from, to).is_some());
                    self.near_faces(object, from, |_, face| blocked |= Shadow::of_face(face, from).covers(to - from));
                }
            });
        }
        blocked
    }

    /// The component of another object that has a face in the plane of a `panel`, and covers a part of it.
    pub fn coplanar_with(&self, panel: &Object) -> Option<usize> {
        let (own, mut found) = (self.face(panel, 0), None);
        for (hierarchy, first) in self.hierarchies() {
            hierarchy.search(&panel.bounds.grown(ON_SURFACE), |item| {
                let other = self.object(first + item);
                let mut faces = match other.form {
                    Form::Body { .. } => 0..6,
                    Form::Panel { .. } => 0..1,
                    _ => other.faces(),
                };
                if other.component != panel.component
                    && faces.any(|face| common(&own, &self.face(other, face), ON_SURFACE).is_some())
                {
                    found = Some(other.component.min(found.unwrap_or(usize::MAX)));
                }
            });
        }
        found
    }

    /// Those of the scenery, and then those of the bodies, which are kept in `moving`.
    pub fn panes(&self, moving: &'a mut Vec<Pane>) -> impl Iterator<Item = &'a Pane> + use<'a> {
        let scenery: &'a Scenery = self.scenery;
        let fixed = scenery.panes.get_or_init(|| {
            let mut panes = Vec::new();
            scenery.objects.iter().enumerate().for_each(|object| add_panes(object, &scenery.faces, &mut panes));
            panes
        });
        moving.clear();
        (scenery.objects.len()..).zip(self.bodies).for_each(|body| add_panes(body, &scenery.faces, moving));
        fixed.iter().chain(&*moving)
    }
}
