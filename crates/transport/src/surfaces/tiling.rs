//! Cuts a convex polygon into quadrilaterals.

use glam::{DVec2, DVec3};
use vvlc_geometry::{doubled_area, extent};

use super::patch::Quad;

/// A polygon with more corners than this follows the round edge of a field of view.
const FEW_CORNERS: usize = 8;

/// A trapezoid holds 8/9 of a shallow arc. One that holds much less of its cap is too unlike it to stand in for it.
const MOST_STRETCH: f64 = 1.3;

#[derive(Clone, Copy, PartialEq)]
pub enum Tile {
    Core,
    /// One of the many thin ones along a round edge.
    Sliver,
    /// It has the area of a round part, and only roughly its shape.
    StandIn,
}

/// Tiles a convex polygon with one large quadrilateral, and ever smaller ones towards its edge. If a `rough` shape
/// will do for two ends, a part that is shorter than its distance from both gets one stand-in.
pub fn tile(corners: &[DVec2], rough: Option<[DVec3; 2]>, emit: &mut impl FnMut(Quad, Tile)) {
    let count = corners.len();
    if count <= 4 {
        return emit(Quad([corners[0], corners[1], corners[2], corners[count - 1]]), Tile::Core);
    }
    let (low, high) = extent(corners);
    let (size, mut core, mut furthest) = (high - low, [0; 4], [f64::NEG_INFINITY; 4]);
    for (index, corner) in corners.iter().enumerate() {
        let (x, y) = ((corner.x - low.x) * size.y, (corner.y - low.y) * size.x);
        for (side, diagonal) in [-x - y, x - y, x + y, y - x].into_iter().enumerate() {
            (core[side], furthest[side]) =
                if diagonal > furthest[side] { (index, diagonal) } else { (core[side], furthest[side]) };
        }
    }
    core.sort_unstable();
    emit(Quad(core.map(|index| corners[index])), Tile::Core);
    for (from, to) in core.into_iter().zip([core[1], core[2], core[3], core[0] + count]) {
        tile_cap(corners, [from, to], rough, emit);
    }
}

/// Tiles the part of a polygon that a chord between two corners cuts off.
fn tile_cap(corners: &[DVec2], [from, to]: [usize; 2], rough: Option<[DVec3; 2]>, emit: &mut impl FnMut(Quad, Tile)) {
    if to - from < 2 {
        return;
    }
    let corner = |index: usize| corners[if index < corners.len() { index } else { index - corners.len() }];
    let third = (to - from + 1) / 3;
    let picks = [from, from + third, to - third, to];
    let [a, b, c, d] = [corner(picks[0]), corner(picks[1]), corner(picks[2]), corner(picks[3])];
    let is_far = |end: &DVec3| {
        [a, b, c, d].iter().all(|corner| corner.extend(0.0).distance_squared(*end) > a.distance_squared(d))
    };
    if to - from > 3 && rough.is_some_and(|ends| ends.iter().all(is_far)) {
        // Moving its two outer corners from the chord gives it the area of the whole cap.
        let area: f64 = (from + 1..to).map(|index| (corner(index) - a).perp_dot(corner(index + 1) - a)).sum();
        let (stretch, chord) = (area / doubled_area(&[a, b, c, d]), d - a);
        if (1.0..MOST_STRETCH).contains(&stretch) {
            let moved = |point: DVec2| point + (point - a).reject_from(chord) * (stretch - 1.0);
            return emit(Quad([a, moved(b), moved(c), d]), Tile::StandIn);
        }
    }
    emit(Quad([a, b, c, d]), if corners.len() > FEW_CORNERS { Tile::Sliver } else { Tile::Core });
    picks.array_windows().for_each(|&ends| tile_cap(corners, ends, rough, emit));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_have_the_area_of_their_polygon_and_rough_ones_are_few() {
        for count in [3, 5, 9, 128] {
            let on_ellipse = |step| DVec2::from_angle(5.0 * f64::from(step) / f64::from(count)) * DVec2::new(30.0, 2.0);
            let corners: Vec<_> = (0..count).map(on_ellipse).collect();
            for rough in [None, Some([DVec3::Z * 99.0; 2])] {
                let mut areas = Vec::new();
                tile(&corners, rough, &mut |quad, _| areas.push(doubled_area(&quad.0)));
                assert!(areas.iter().all(|&area| area >= 0.0) && (rough.is_none() || areas.len() <= 8));
                assert!((areas.iter().sum::<f64>() / doubled_area(&corners) - 1.0).abs() < 1e-12);
            }
        }
    }
}
