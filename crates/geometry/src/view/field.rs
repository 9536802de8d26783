//! The directions in which a lobe is not dark, bounded by planes so that polygons can be cut to them.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, DVec3};

use crate::{Bounds, Line, doubled_area, edges, extent};
use vvlc_optics::Lobe;
use vvlc_optics::Photometry;
use vvlc_optics::Transform;
use vvlc_optics::direction;

/// Planes pass through the end, and are given by their inward normals as (forward, left, up).
pub struct Field {
    /// A few planes outside which it is dark.
    pub walls: Vec<DVec3>,
    /// The edges, in order, of a pyramid that stands for a detector's cone and has the same cross-section.
    pyramid: Vec<DVec3>,
    /// Whether it reaches behind the end.
    pub all_around: bool,
    /// Of the half-angle of a cone that holds it, unless it is all around.
    cos: f64,
    sin: f64,
}

impl Field {
    /// The pyramid that stands for a detector's cone has so many `facets`.
    pub fn new(lobe: &Lobe, facets: u32) -> Self {
        let mut field = Self { walls: vec![DVec3::X], pyramid: Vec::new(), all_around: false, cos: 0.0, sin: 1.0 };
        if let &Lobe::Aperture { fov, cos_fov, .. } = lobe
            && cos_fov > 1e-9
        {
            (field.cos, field.sin) = (cos_fov, libm::sin(fov));
            // A regular n-gon has the area of the unit circle if its radius is √(α/sin α), with α = 2π/n.
            let step = TAU / f64::from(facets);
            let radius = (step / direction(step).y).sqrt() * field.sin;
            field.pyramid.extend((0..facets).map(|index| {
                let outward = direction(step * (f64::from(index) + 0.5)) * radius;
                DVec3::new(cos_fov, outward.x, outward.y)
            }));
        }
        if let Some(table) = lobe.table() {
            let span = |angles: &[f64]| (angles[0], angles[angles.len() - 1]);
            let in_front = |(low, high): (f64, f64)| low >= -FRAC_PI_2 - 1e-9 && high <= FRAC_PI_2 + 1e-9;
            let (horizontal, vertical) = (span(&table.pattern.horizontal), span(&table.pattern.vertical));
            // In types A and B, the table ends at planes in one of its angles.
            let wedge = |(low, high): (f64, f64), towards: DVec3| {
                [direction(low).perp(), -direction(high).perp()].map(|normal| DVec3::X * normal.x + towards * normal.y)
            };
            match table.pattern.photometry {
                Photometry::C if in_front(vertical) => {}
                Photometry::A if in_front(horizontal) && in_front(vertical) => {
                    field.walls.extend(wedge(horizontal, DVec3::NEG_Y))
                }
                Photometry::B if in_front(horizontal) && in_front(vertical) => {
                    field.walls.extend(wedge(vertical, DVec3::Z))
                }
                _ if lobe.is_detector() => {}
                _ => (field.walls, field.all_around) = (Vec::new(), true),
            }
        }
        field
    }

    /// Whether all of a flat `outline` in front of the end lies within its cone. `end` is in the frame of that plane.
    pub fn holds(&self, end: &Transform, outline: &[DVec2]) -> bool {
        let is_within = |way: DVec3| end.axes.x_axis.dot(way).powi(2) >= self.cos * self.cos * way.length_squared();
        self.pyramid.is_empty() || outline.iter().all(|corner| is_within(corner.extend(0.0) - end.position))
    }

    /// The part of such an `outline` that lies within the pyramid, as its anticlockwise `corners`.
    ///
    /// The pyramid has many sides and the outline few. So it is the pyramid that is cut, by the plane through the end
    /// and each edge of the outline. What is left of its own edges then meets the outline's plane.
    pub fn cut(
        &self,
        end: &Transform,
        outline: &[DVec2],
        [rays, next]: &mut [Vec<DVec3>; 2],
        corners: &mut Vec<DVec2>,
    ) {
        let (foot, height) = (end.position.truncate(), end.position.z);
        rays.clone_from(&self.pyramid);
        for line in edges(outline).filter_map(Line::along) {
            let inward = (line.normal * height.abs()).extend(-line.depth(foot) * height.signum());
            let inward = end.axes.transpose() * inward;
            let Some(&last) = rays.last().filter(|_| rays.iter().any(|ray| inward.dot(*ray) < 0.0)) else { continue };
            let mut from = (last, inward.dot(last));
            next.clear();
            for to in rays.iter().map(|&ray| (ray, inward.dot(ray))) {
                if (from.1 < 0.0) != (to.1 < 0.0) {
                    next.push(from.0.lerp(to.0, from.1 / (from.1 - to.1)));
                }
                if to.1 >= 0.0 {
                    next.push(to.0);
                }
                from = to;
            }
            std::mem::swap(rays, next);
        }
        // A ray that grazes the plane could be carried far off by rounding.
        let (low, high) = extent(outline);
        let ways = rays.iter().map(|&ray| end.axes * ray).filter(|way| way.z * height < 0.0);
        corners.clear();
        corners.extend(ways.map(|way| (foot - way.truncate() * (height / way.z)).clamp(low, high)));
        if doubled_area(corners) < 0.0 {
            corners.reverse();
        }
    }

    /// False only if all of the box is dark.
    pub fn may_meet(&self, end: &Transform, bounds: &Bounds) -> bool {
        let (centre, axis) = (bounds.centre() - end.position, end.axes.x_axis);
        // The plane that touches the cone on the side of the box.
        let outward = (centre - axis * axis.dot(centre)).normalize_or_zero() * self.cos - axis * self.sin;
        self.all_around || outward.dot(centre) <= outward.abs().dot(bounds.half_size()) + 1e-6
    }
}
