//! The part of a small rectangle, such as a lamp, that one point sees.

use glam::{DVec2, DVec3};

use super::shading::trace;
use crate::shape::face::ON_SURFACE;
use crate::shape::shadow::HalfSpace;
use crate::{Bounds, Face, Line, Model, Polygon, Polygons, Shadow, Space, extent};

/// The edge of a mesh's shadow is found by halving the rectangle so often.
const HALVINGS: u32 = 7;

/// One thread's buffers, with the result of the last look.
#[derive(Default)]
pub struct Unhidden {
    polygons: Polygons,
    pieces: Vec<Polygon>,
    next: Vec<Polygon>,
}

impl Unhidden {
    /// Convex polygons that tile it, in the frame of its face.
    pub fn pieces(&self) -> impl Iterator<Item = &[DVec2]> {
        self.pieces.iter().map(|&piece| self.polygons.corners(piece))
    }

    /// Starts with the part of a `face` that lies inside some planes through the `eye`, given by their unit normals.
    pub fn within(&mut self, face: &Face, eye: DVec3, walls: [DVec3; 4]) {
        self.polygons.clear();
        self.pieces.clear();
        let whole = self.polygons.add(face.outline());
        self.pieces
            .extend(self.polygons.clip_all(whole, walls.map(|wall| trace(&HalfSpace::through_eye(wall), face, eye))));
    }

    /// Takes away what is hidden by anything but the bodies and panels of two `actors`. Flat faces are cut out exactly.
    pub fn shade(&mut self, space: Space, face: &Face, eye: DVec3, actors: [usize; 2]) {
        let (between, mut meshes) = (face.bounds().union(Bounds::around([eye])).grown(ON_SURFACE), Vec::new());
        for (hierarchy, first) in space.hierarchies() {
            hierarchy.search(&between, |item| {
                let object = space.object(first + item);
                if !self.pieces.is_empty() && !actors.iter().any(|&actor| object.is_body_of(actor)) {
                    meshes.extend(object.model().filter(|_| object.bounds.overlaps(&between)));
                    space.near_faces(object, eye, |_, other| self.subtract(&Shadow::of_face(other, eye), face, eye));
                }
            });
        }
        if !meshes.is_empty() && !self.pieces.is_empty() {
            let is_hidden = |at: DVec2| {
                let point = face.world_from_face().outward(at.extend(0.0));
                meshes.iter().any(|mesh: &&Model| mesh.crossing(eye, point).is_some())
            };
            self.next.clear();
            self.keep_open(extent(face.outline()), HALVINGS, &is_hidden);
            std::mem::swap(&mut self.pieces, &mut self.next);
        }
    }

    fn subtract(&mut self, shadow: &Shadow, face: &Face, eye: DVec3) {
        let mut lines = [Line::default(); Shadow::MOST_HALVES];
        lines.iter_mut().zip(shadow.halves()).for_each(|(line, half)| *line = trace(half, face, eye));
        self.next.clear();
        for &piece in &self.pieces {
            self.polygons.subtract(piece, &lines[..shadow.halves().len()], &mut self.next);
        }
        std::mem::swap(&mut self.pieces, &mut self.next);
    }

    /// Adds to `next` what the pieces have of a cell's open parts. A cell is halved while its probes disagree.
    fn keep_open(&mut self, (low, high): (DVec2, DVec2), halvings: u32, is_hidden: &impl Fn(DVec2) -> bool) {
        // A shadow that is narrower than a quarter of the rectangle may pass between the first probes.
        let steps = if halvings == HALVINGS { 4 } else { 2 };
        let at = |column: u32, row: u32| low + (high - low) * DVec2::new(column.into(), row.into()) / f64::from(steps);
        let (hidden, mut probes) =
            (is_hidden(low.midpoint(high)), (0..=steps).flat_map(|row| (0..=steps).map(move |column| at(column, row))));
        if halvings > 0 && probes.any(|probe| is_hidden(probe) != hidden) {
            for corner in [low, high, low.with_x(high.x), low.with_y(high.y)] {
                self.keep_open(extent(&[corner, low.midpoint(high)]), halvings - 1, is_hidden);
            }
        } else if !hidden {
            let cell = [low, low.with_x(high.x), high, low.with_y(high.y)];
            let open = self.pieces.iter().filter_map(|&piece| self.polygons.clip_to(piece, &cell));
            self.next.extend(open);
        }
    }
}
