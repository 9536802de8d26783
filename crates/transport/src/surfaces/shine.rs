//! The BRDF of a glossy face at the samples of patches, and in their corners, where a highlight's peak lies.

use vvlc_optics::Material;
use vvlc_optics::simd::*;

use super::highlight::Highlight;
use super::patch::{LitFace, Quad};

/// The u and the v of the four corners, in the first lanes.
const CORNER_U: LaneArray = LaneArray([0., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.]);
const CORNER_V: LaneArray = LaneArray([0., 0., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.]);

/// For each of two sets of points.
pub struct Shine<S: Simd> {
    pub brdfs: [Lanes<S>; 2],
    /// If the highlight has a spot: the largest BRDF in a corner, and how much of the patch's size lies along u, in
    /// widths of that spot.
    pub in_corners: [(f32, f32); 2],
}

impl<S: Simd> Shine<S> {
    /// Each set is given by a quadrilateral, and by u and v.
    #[inline(never)]
    pub fn of(
        simd: S,
        (material, highlight): &(Material, Highlight),
        face: &LitFace,
        sets: [(&Quad, [&LaneArray; 2]); 2],
    ) -> Self {
        let brdfs = sets.map(|(quad, points)| brdf(simd, material, face, quad, points));
        let in_corners = |quad @ &Quad([a, b, c, d]): &Quad| {
            let longer = |one, other| highlight.measure(one).max(highlight.measure(other));
            let (along, across) = (longer(b - a, c - d), longer(d - a, c - b));
            let corners = brdf(simd, material, face, quad, [&CORNER_U, &CORNER_V]).to_array();
            (corners[..4].iter().copied().fold(0.0, f32::max), (along / (along + across)) as f32)
        };
        let first = if highlight.has_spot() { in_corners(sets[0].0) } else { (0.0, 0.0) };
        let is_other = highlight.has_spot() && !std::ptr::eq(sets[0].0, sets[1].0);
        Self { brdfs, in_corners: [first, if is_other { in_corners(sets[1].0) } else { first }] }
    }
}

#[inline(never)]
fn brdf<S: Simd>(simd: S, material: &Material, face: &LitFace, quad: &Quad, points: [&LaneArray; 2]) -> Lanes<S> {
    vectorized!(simd, {
        let (x, y, _) = quad.at(simd, points);
        let [from_lamp, from_detector] = face.positions;
        material.f(quad.ways(from_lamp, x, y).normalized().0, quad.ways(from_detector, x, y).normalized().0)
    })
}
