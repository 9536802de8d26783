//! Whether a lamp's hot spot could lie between the samples of a patch.

use glam::{DVec2, Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::patch::{LitFace, Quad};
use vvlc_optics::Lobe;
use vvlc_optics::simd::Simd;

pub struct Spots {
    /// The lamp's largest share of its peak towards the patch.
    pub ceiling: f32,
    /// How much of the patch's size, as the lamp sees it, lies along u.
    pub along_u: f32,
}

/// None if the patch looks no larger from the lamp than a spot of `size` radians.
#[inline(always)]
pub fn look_for<S: Simd>(simd: S, quad: &Quad, face: &LitFace, lamp: &Lobe, size: f32) -> Option<Spots> {
    let way = |corner: DVec2| (corner - face.positions[0].truncate()).as_vec2();
    let (corners, height) =
        ([way(quad.0[0]), way(quad.0[1]), way(quad.0[2]), way(quad.0[3])], face.positions[0].z as f32);
    let [x, y, z] = by_axis(corners, height);
    // The squared sine of the angle that each edge takes up; 1 beyond a right angle.
    let (next_x, next_y, squares) = (x.yzwx(), y.yzwx(), x * x + y * y + z * z);
    let (run, rise, swept) = (next_x - x, next_y - y, x * next_y - y * next_x);
    let edges = ((run * run + rise * rise) * z * z + swept * swept) / (squares * squares.yzwx());
    let edges = Vec4::select((x * next_x + y * next_y + z * z).cmpgt(Vec4::ZERO), edges, Vec4::ONE);
    let longer = edges.max(edges.zwxy());
    if longer.max_element() <= size * size {
        return None;
    }
    Some(Spots {
        ceiling: ceiling(simd, corners, height, &face.axes[0], lamp),
        along_u: longer.x / (longer.x + longer.y),
    })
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
