//! Convex polygons in the plane of a face, and how lines cut them.

use glam::DVec2;

use super::face::{doubled_area, edges};

/// Metres within which a corner lies on a line, so that rounding leaves no slivers between shadows that abut.
pub const ON_LINE: f64 = 2e-7;
/// m² below which a polygon is dropped.
pub const LEAST_AREA: f64 = 1e-11;

/// The half-plane of the points p with `normal`·p + `offset` ≥ 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    /// It points inward.
    pub normal: DVec2,
    /// The depth of the origin.
    pub offset: f64,
}

impl Line {
    /// What lies to the left of an edge. None for a tiny one, whose direction is mostly rounding error.
    #[inline]
    pub fn along((from, to): (DVec2, DVec2)) -> Option<Self> {
        let length = from.distance(to);
        let normal = (length > ON_LINE).then(|| (to - from).perp() / length)?;
        Some(Self { normal, offset: -normal.dot(from) })
    }

    /// How far inside a `point` lies, in lengths of the normal.
    #[inline]
    pub fn depth(&self, point: DVec2) -> f64 {
        self.normal.dot(point) + self.offset
    }

    /// The other half of the plane.
    pub fn flipped(self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// Whether any corner is inside, and whether any is outside.
    fn sides(&self, corners: &[DVec2]) -> (bool, bool) {
        let (mut least, mut most) = (0.0, 0.0);
        for depth in corners.iter().map(|&corner| self.depth(corner)) {
            (least, most) = (if depth < least { depth } else { least }, if depth > most { depth } else { most });
        }
        (most > ON_LINE, least < -ON_LINE)
    }

    /// Whether all `corners` lie outside it, or on its edge.
    pub fn excludes(&self, corners: &[DVec2]) -> bool {
        !corners.iter().any(|&corner| self.depth(corner) > ON_LINE)
    }
}

/// The lowest and highest corner of a box around some points.
#[inline]
pub fn extent(points: &[DVec2]) -> (DVec2, DVec2) {
    points.iter().fold((DVec2::INFINITY, DVec2::NEG_INFINITY), |(low, high), &point| (low.min(point), high.max(point)))
}

/// An anticlockwise run of corners in a [`Polygons`].
#[derive(Clone, Copy, Debug)]
pub struct Polygon {
    start: usize,
    end: usize,
}

/// The corners of many polygons, in one buffer.
#[derive(Default)]
pub struct Polygons {
    corners: Vec<DVec2>,
}

impl Polygons {
    /// Forgets every polygon.
    #[inline]
    pub fn clear(&mut self) {
        self.corners.clear();
    }

    /// The `corners` run anticlockwise.
    #[inline]
    pub fn add(&mut self, corners: &[DVec2]) -> Polygon {
        let start = self.corners.len();
        self.corners.extend_from_slice(corners);
        Polygon { start, end: self.corners.len() }
    }

    /// Those of a `polygon` that it has made.
    #[inline]
    pub fn corners(&self, polygon: Polygon) -> &[DVec2] {
        &self.corners[polygon.start..polygon.end]
    }

    /// The part inside `line`, by the method of Sutherland and Hodgman (1974).
    #[inline]
    pub fn clip(&mut self, polygon: Polygon, line: Line) -> Option<Polygon> {
        match line.sides(self.corners(polygon)) {
            (false, _) => None,
            (true, false) => Some(polygon),
            (true, true) => self.cut(polygon, line),
        }
    }

    /// The same for a line that is known to pass through it.
    fn cut(&mut self, polygon: Polygon, line: Line) -> Option<Polygon> {
        let start = self.corners.len();
        let mut from = self.corners[polygon.end - 1];
        let mut from_depth = line.depth(from);
        for index in polygon.start..polygon.end {
            let to = self.corners[index];
            let to_depth = line.depth(to);
            if from_depth.min(to_depth) < -ON_LINE && from_depth.max(to_depth) > ON_LINE {
                self.corners.push(from + (to - from) * (from_depth / (from_depth - to_depth)));
            }
            if to_depth >= -ON_LINE {
                self.corners.push(to);
            }
            (from, from_depth) = (to, to_depth);
        }
        (doubled_area(&self.corners[start..]) > 2.0 * LEAST_AREA).then_some(Polygon { start, end: self.corners.len() })
    }

    /// The part inside every line.
    pub fn clip_all(&mut self, polygon: Polygon, lines: impl IntoIterator<Item = Line>) -> Option<Polygon> {
        lines.into_iter().try_fold(polygon, |polygon, line| self.clip(polygon, line))
    }

    /// The part inside a convex outline.
    pub fn clip_to(&mut self, polygon: Polygon, outline: &[DVec2]) -> Option<Polygon> {
        self.clip_all(polygon, edges(outline).filter_map(Line::along))
    }

    /// Adds to `pieces` convex polygons that tile what lies outside the region which is inside every line.
    pub fn subtract(&mut self, polygon: Polygon, lines: &[Line], pieces: &mut Vec<Polygon>) {
        let missed = lines.iter().any(|line| line.excludes(self.corners(polygon)));
        let (first_piece, first_corner) = (pieces.len(), self.corners.len());
        let mut rest = (!missed).then_some(polygon);
        for &line in lines {
            let Some(whole) = rest else { break };
            rest = self.clip(whole, line);
            if rest.is_some_and(|rest| rest.start != whole.start) {
                pieces.extend(self.cut(whole, line.flipped()));
            }
        }
        if rest.is_none() {
            // The region misses it after all: keep it in one piece.
            pieces.truncate(first_piece);
            self.corners.truncate(first_corner);
            pieces.push(polygon);
        }
    }
}
