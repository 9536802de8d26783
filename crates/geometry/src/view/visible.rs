//! What one emitter or detector sees: the exact visible polygons of every face. A [`Viewer`](crate::Viewer) finds them.

use std::ops::Range;

use glam::{DVec2, Vec2, Vec3, Vec4, Vec4Swizzles};
use vvlc_optics::Transform;

use crate::shape::polygon::ON_LINE;
use crate::{Field, Line, Polygon, Polygons, Shadow, doubled_area, edges, extent};

/// An emitter or a detector, as far as it decides what can be seen.
#[derive(Clone, Copy)]
pub struct Eye<'a> {
    /// In the world.
    pub pose: &'a Transform,
    /// The directions in which it is not dark.
    pub field: &'a Field,
    /// It sees through the body of this actor, its own.
    pub actor: usize,
}

/// A reflecting face of which something is visible.
#[derive(Clone, Debug)]
pub struct Seen {
    /// The place of its object in the space, and its number there. A view's faces are sorted by this.
    pub key: (usize, usize),
    /// Where the end is, in the frame of the face.
    pub end: Vec3,
    /// A bound per steradian on the face's BRDF, without its grain.
    pub greatest_brdf: f32,
    /// That of its material.
    pub grain: f32,
    /// The highest [`Piece::ceiling`] of its pieces.
    pub ceiling: f32,
    /// Of [`View::pieces`].
    pub pieces: Range<usize>,
    /// Of all those.
    pub extent: Extent,
}

/// A box in the plane of a face: its lowest corner, and its highest one negated. So one comparison tests all sides.
///
/// Rounding to f32 keeps the order of numbers, so boxes that overlap still do.
#[derive(Clone, Copy, Debug)]
pub struct Extent(Vec4);

impl Extent {
    fn around(points: &[DVec2]) -> Self {
        let (low, high) = extent(points);
        Self(Vec4::from((low.as_vec2(), -high.as_vec2())))
    }

    /// Boxes that only touch overlap too.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.0.cmple(-other.0.zwxy()).all()
    }

    /// The part that both cover.
    #[inline]
    pub fn common(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// In m².
    #[inline]
    pub fn area(self) -> f32 {
        (self.0.xy() + self.0.zw()).element_product()
    }

    /// The squared metres to its nearest point, from one that is given in the frame of its face.
    #[inline]
    pub fn nearest_squared(self, point: Vec3) -> f32 {
        (self.0.xy() - point.truncate())
            .max(self.0.zw() + point.truncate())
            .max(Vec2::ZERO)
            .extend(point.z)
            .length_squared()
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
}

/// A convex part of a face.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// It is among the view's [`View::polygons`].
    pub polygon: Polygon,
    /// The box around it.
    pub extent: Extent,
    /// A bound on the end's lobe there, as a share of its peak. It is 1 until a caller finds a lower one.
    pub ceiling: f32,
}

/// Meshes have too many faces to cut their shadows out. So the view ends at the hull of each, and says what it leaves out.
#[derive(Default)]
pub struct View {
    /// The rising places in the space of the meshes whose hull is in sight.
    pub meshes: Vec<usize>,
    /// The rising keys of the faces that lie, wholly or in part, within or behind those hulls.
    pub shaded: Vec<(usize, usize)>,
    /// Whether the end is within a hull itself, so that all is left out.
    pub is_enclosed: bool,
    /// How much of [`Wanted::negligible`](crate::Wanted::negligible) it has used.
    pub overlooked: f64,
    /// The faces of which something is visible.
    pub seen: Vec<Seen>,
    /// The key of each of those as one number. Two views are compared much faster by these.
    pub codes: Vec<u64>,
    /// The visible parts of those faces.
    pub pieces: Vec<Piece>,
    /// The corners of those parts, each in the frame of its face.
    pub polygons: Polygons,
    /// From near to far, each with the component that casts it. They are kept only on request.
    pub shadows: Vec<(usize, Shadow)>,
}

impl View {
    /// The keys of all faces that the end may see.
    pub fn faces(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let unshaded = self.seen.iter().map(|seen| seen.key).filter(|key| self.shaded.binary_search(key).is_err());
        unshaded.chain(self.shaded.iter().copied())
    }

    /// Whether a key is among [`Self::faces`], or is that of a triangle of a mesh in sight.
    pub fn may_see(&self, key: (usize, usize)) -> bool {
        self.seen.binary_search_by_key(&key, |seen| seen.key).is_ok()
            || self.shaded.binary_search(&key).is_ok()
            || self.meshes.binary_search(&key.0).is_ok()
    }

    /// The m² that are visible of a face.
    pub fn area(&self, seen: &Seen) -> f64 {
        self.pieces[seen.pieces.clone()]
            .iter()
            .map(|piece| doubled_area(self.polygons.corners(piece.polygon)) / 2.0)
            .sum()
    }

    /// The part of one of its pieces that lies inside a convex `outline`. It replaces all that `scratch` holds.
    #[inline]
    pub fn within(&self, piece: &Piece, outline: &[DVec2], scratch: &mut Polygons) -> Option<Polygon> {
        // Most pairs lie apart, and most edges of the rest cut nothing. Both show before anything is copied.
        let (corners, mut cutting) = (self.polygons.corners(piece.polygon), 0_u64);
        let (low, high) = (piece.extent.0.xy().as_dvec2(), -piece.extent.0.zw().as_dvec2());
        // The margin is for the rounding of the box to f32.
        let (centre, reach) = (low.midpoint(high), (high - low) / 2.0 + 1e-6 * (low.abs() + high.abs()));
        for (number, (from, to)) in edges(outline).enumerate() {
            let inward = (to - from).perp();
            // The box around a piece with many corners often settles that sooner.
            let (level, span) = (inward.dot(centre - from), inward.abs().dot(reach));
            let (mut least, mut most) = (level - span, level + span);
            if least < 0.0 && most > 0.0 {
                (least, most) = (0.0, 0.0);
                for depth in corners.iter().map(|&corner| inward.dot(corner - from)) {
                    (least, most) =
                        (if depth < least { depth } else { least }, if depth > most { depth } else { most });
                }
            }
            let (inside, outside) = (most > 0.0, least < 0.0);
            if !inside && inward.length_squared() > ON_LINE * ON_LINE {
                return None;
            }
            cutting |= u64::from(outside) << (number % 64);
        }
        scratch.clear();
        let (whole, edges) = (scratch.add(corners), edges(outline).enumerate());
        scratch.clip_all(
            whole,
            edges.filter(|(number, _)| cutting >> (number % 64) & 1 > 0).filter_map(|(_, edge)| Line::along(edge)),
        )
    }

    pub(crate) fn clear_faces(&mut self) {
        self.seen.clear();
        self.codes.clear();
        self.pieces.clear();
        self.polygons.clear();
    }

    pub(crate) fn add_piece(&mut self, corners: &[DVec2]) {
        self.pieces.push(Piece { polygon: self.polygons.add(corners), extent: Extent::around(corners), ceiling: 1.0 });
    }
}
