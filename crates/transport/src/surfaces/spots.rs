//! Whether the hot spot of a lamp or of a detector could lie between the samples of a patch.

use glam::{DVec2, DVec3, Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::patch::{LitFace, Quad};
use vvlc_optics::Lobe;
use vvlc_optics::simd::*;

pub struct Spots {
    /// The lamp's largest share of its peak towards the patch, times the detector's if that has a pattern.
    pub ceiling: f32,
    /// How much of the patch's size, as the end with the spot sees it, lies along u.
    pub along_u: f32,
}

/// None if the patch looks no larger from either end than a spot of its lobe.
#[inline(always)]
pub fn look_for<S: Simd>(simd: S, quad: &Quad, face: &LitFace, lamp: &Lobe, detector: &Lobe) -> Option<Spots> {
    if !detector.is_flat() {
        return look_for_both(simd, quad, face, [lamp, detector]);
    }
    let (size, (corners, height)) = (lamp.spot_size()?, seen_from(quad, face.positions[0]));
    let along_u = larger_than(corners, height, size)?;
    Some(Spots { ceiling: ceiling(simd, corners, height, &face.axes[0], lamp), along_u })
}

#[inline(never)]
fn look_for_both<S: Simd>(simd: S, quad: &Quad, face: &LitFace, lobes: [&Lobe; 2]) -> Option<Spots> {
    let views = face.positions.map(|end| seen_from(quad, end));
    let along_u = (0..2).find_map(|side| larger_than(views[side].0, views[side].1, lobes[side].spot_size()?))?;
    let of_side =
        |side: usize| vectorized!(simd, { ceiling(simd, views[side].0, views[side].1, &face.axes[side], lobes[side]) });
    Some(Spots { ceiling: of_side(0) * of_side(1), along_u })
}

/// The corners from the foot of an `end`, and its height.
#[inline(always)]
fn seen_from(quad: &Quad, end: DVec3) -> ([Vec2; 4], f32) {
    let way = |corner: DVec2| (corner - end.truncate()).as_vec2();
    ([way(quad.0[0]), way(quad.0[1]), way(quad.0[2]), way(quad.0[3])], end.z as f32)
}

/// [`Spots::along_u`], if such corners span more than `size` radians.
#[inline(always)]
fn larger_than(corners: [Vec2; 4], height: f32, size: f32) -> Option<f32> {
    let [x, y, z] = by_axis(corners, height);
    // The squared sine of the angle that each edge takes up; 1 beyond a right angle.
    let (next_x, next_y, squares) = (x.yzwx(), y.yzwx(), x * x + y * y + z * z);
    let (run, rise, swept) = (next_x - x, next_y - y, x * next_y - y * next_x);
    let edges = ((run * run + rise * rise) * z * z + swept * swept) / (squares * squares.yzwx());
    let edges = Vec4::select((x * next_x + y * next_y + z * z).cmpgt(Vec4::ZERO), edges, Vec4::ONE);
    let longer = edges.max(edges.zwxy());
    (longer.max_element() > size * size).then(|| longer.x / (longer.x + longer.y))
}

/// The largest share of its peak that a `lamp` with some `axes` has towards a quadrilateral. Its `corners` are from the
/// lamp's foot, and the lamp is at a `height` above it.
#[inline(always)]
pub fn ceiling<S: Simd>(simd: S, corners: [Vec2; 4], height: f32, axes: &Mat3, lamp: &Lobe) -> f32 {
    let [x, y, z] = by_axis(corners, height);
    let onto = |axis: Vec3| x * axis.x + y * axis.y + z * axis.z;
    lamp.ceiling(simd, [onto(axes.x_axis), onto(axes.y_axis), onto(axes.z_axis)])
}

/// Each holds one coordinate of the ways to all four corners.
#[inline(always)]
fn by_axis([a, b, c, d]: [Vec2; 4], height: f32) -> [Vec4; 3] {
    [Vec4::new(a.x, b.x, c.x, d.x), Vec4::new(a.y, b.y, c.y, d.y), Vec4::splat(-height)]
}
