//! Cuts shadows and the field of view out of the faces that one end looks at.

use std::ops::Range;

use glam::{DVec2, DVec3};
use vvlc_optics::Transform;

use super::bearings::{Bearings, Compass};
use super::casts::{Casts, MANY_CASTS};
use crate::shape::polygon::LEAST_AREA;
use crate::shape::shadow::HalfSpace;
use crate::{Eye, Face, Line, Polygon, Polygons, Shadow, Space, View, doubled_area};

#[derive(Default)]
pub struct Shading {
    pub casts: Casts,
    pub polygons: Polygons,
    /// What is left of the face at hand.
    pub pieces: Vec<Polygon>,
    /// The same after a cut, and the pieces that no further shadow can reach.
    next: Vec<Polygon>,
    finished: Vec<Polygon>,
    /// Those that may fall on the face at hand.
    chosen: Vec<usize>,
    /// For cutting a piece to a detector's cone.
    rays: [Vec<DVec3>; 2],
    corners: Vec<DVec2>,
}

/// Where a half-space, taken from `eye`, meets the plane of a face.
pub fn trace(half: &HalfSpace, face: &Face, eye: DVec3) -> Line {
    let normal = DVec2::new(half.normal.dot(face.axes.x_axis), half.normal.dot(face.axes.y_axis));
    Line { normal, offset: half.depth(face.origin - eye) }
}

/// The same for planes through an end, given by their normals in its frame.
fn traces<'a>(normals: &'a [DVec3], face: &Face, end: &Transform) -> impl Iterator<Item = Line> + use<'a> {
    let local = end.relative_to(&face.world_from_face());
    normals.iter().map(move |&normal| {
        let normal = local.axes * normal;
        Line { normal: normal.truncate(), offset: -normal.dot(local.position) }
    })
}

impl Shading {
    pub fn clear(&mut self) {
        self.casts.clear();
        self.polygons.clear();
    }

    /// Takes a face in hand, and cuts the first few `casts` out of it. Returns whether anything is left.
    pub fn start(&mut self, space: Space, face: &Face, bearings: Bearings, eye: Eye, casts: usize) -> bool {
        let whole = self.polygons.add(face.outline());
        self.pieces.clear();
        self.pieces.extend(self.polygons.clip_all(whole, traces(&eye.field.walls, face, eye.pose)));
        self.shade(space, face, bearings, eye.pose, 0..casts.min(self.casts.all.len()));
        !self.pieces.is_empty()
    }

    /// Cuts a range of the shadows out of the pieces.
    pub fn shade(&mut self, space: Space, face: &Face, bearings: Bearings, end: &Transform, casts: Range<usize>) {
        if self.pieces.is_empty() || casts.is_empty() {
            return;
        }
        let eye = end.position;
        self.casts.choose(space, (face, bearings), eye, casts, &mut self.chosen);
        if self.chosen.len() > MANY_CASTS { self.cut_by_sectors(face, end) } else { self.cut_chosen(face, eye) }
    }

    /// Each shadow is held against every piece, and leaves more pieces. So many shadows are taken sector by sector, with
    /// about as many sectors as shadows in each. More sectors would make more patches where two ends' sectors cross.
    #[cold]
    fn cut_by_sectors(&mut self, face: &Face, end: &Transform) {
        let (casts, whole, mut left) = (std::mem::take(&mut self.chosen), std::mem::take(&mut self.pieces), Vec::new());
        let mut starts: Vec<_> = casts.iter().map(|&cast| self.casts.all[cast].bearings.low.max(-2.0)).collect();
        starts.sort_unstable_by(f64::total_cmp);
        // No sector may be wider than half a turn, or it would not be convex.
        let mut edges: Vec<_> = starts.into_iter().step_by(casts.len().isqrt()).chain([-2.0, 0.0, 2.0]).collect();
        edges.sort_unstable_by(f64::total_cmp);
        edges.dedup();
        for &[low, high] in edges.array_windows() {
            let sides = [(low, 1.0), (high, -1.0)].map(|(bearing, side)| {
                let inward = Compass::of(end).direction(bearing).perp() * side;
                trace(&HalfSpace::through_eye(inward.extend(0.0)), face, end.position)
            });
            self.pieces.extend(whole.iter().filter_map(|&piece| self.polygons.clip_all(piece, sides)));
            self.chosen.clear();
            self.chosen
                .extend(casts.iter().filter(|&&cast| self.casts.all[cast].bearings.overlaps(Bearings { low, high })));
            self.cut_chosen(face, end.position);
            left.append(&mut self.pieces);
        }
        self.pieces = left;
    }

    fn cut_chosen(&mut self, face: &Face, eye: DVec3) {
        let mut lines = [Line::default(); Shadow::MOST_HALVES];
        let foot = face.axes.transpose() * (eye - face.origin);
        'casts: for cast in self.chosen.iter().map(|&cast| &self.casts.all[cast]) {
            // A piece that is nearer than this shadow is nearer than all that follow.
            let reach = cast.nearest * cast.nearest - foot.z * foot.z;
            let is_nearer = |piece: &mut Polygon| {
                self.polygons.corners(*piece).iter().all(|corner| corner.distance_squared(foot.truncate()) < reach)
            };
            self.finished.extend(self.pieces.extract_if(.., is_nearer));
            if self.pieces.is_empty() {
                break;
            }
            let halves = cast.shadow.halves();
            for (line, half) in lines.iter_mut().zip(halves) {
                *line = trace(half, face, eye);
                if line.excludes(face.outline()) {
                    continue 'casts;
                }
            }
            self.next.clear();
            for &piece in &self.pieces {
                self.polygons.subtract(piece, &lines[..halves.len()], &mut self.next);
            }
            std::mem::swap(&mut self.pieces, &mut self.next);
        }
        self.pieces.append(&mut self.finished);
    }

    /// Adds to `view` the parts of the pieces that lie in the field of view.
    pub fn keep_within_field(&mut self, Eye { pose: end, field, .. }: Eye, face: &Face, view: &mut View) {
        let local = end.relative_to(&face.world_from_face());
        for &piece in &self.pieces {
            if field.all_around {
                // The integration bounds a lamp's brightness for its front and its back separately.
                for half in traces(&[DVec3::X, DVec3::NEG_X], face, end) {
                    self.polygons
                        .clip(piece, half)
                        .into_iter()
                        .for_each(|part| view.add_piece(self.polygons.corners(part)));
                }
            } else if field.holds(&local, self.polygons.corners(piece)) {
                view.add_piece(self.polygons.corners(piece));
            } else {
                field.cut(&local, self.polygons.corners(piece), &mut self.rays, &mut self.corners);
                if doubled_area(&self.corners) > 2.0 * LEAST_AREA {
                    view.add_piece(&self.corners);
                }
            }
        }
    }
}
