//! Bounds on the light that a part of a face can reflect into a link. Under a floor, they spare most of the work.

use glam::DVec2;
use vvlc_geometry::{Extent, Seen, Space, View};
use vvlc_optics::simd::*;
use vvlc_optics::{Lobe, Transform};

use super::spots::ceiling;
use super::tiling::tile;

/// Gives each piece of an end's `view` the ceiling of that end's `lobe`. All its links share them.
pub fn find_ceilings(kernel: Kernel, space: Space, pose: &Transform, lobe: &Lobe, view: &mut View) {
    for seen in view.seen.iter_mut().filter(|_| lobe.spot_size().is_some()) {
        let local = pose.relative_to(&space.face(space.object(seen.key.0), seen.key.1).world_from_face());
        let axes = local.axes.as_mat3();
        seen.ceiling = 0.0;
        for piece in &mut view.pieces[seen.pieces.clone()] {
            piece.ceiling = 0.0;
            tile(view.polygons.corners(piece.polygon), None, &mut |quad, _| {
                let corners = quad.0.map(|corner: DVec2| (corner - local.position.truncate()).as_vec2());
                let most = with_kernel!(kernel, simd => vectorized!(simd, { ceiling(simd, corners, seen.end.z, &axes, lobe) }));
                piece.ceiling = piece.ceiling.max(most);
            });
            seen.ceiling = seen.ceiling.max(piece.ceiling);
        }
    }
}

/// The most gain, over the product of the two lobes, of an `extent` on a face that both ends see.
#[inline]
pub fn most_gain([lit, watched]: [&Seen; 2], extent: Extent) -> f32 {
    let (one, other) = (extent.nearest_squared(lit.end), extent.nearest_squared(watched.end));
    let (squares, mut brdf) = (one * other, lit.greatest_brdf);
    // The grain's lobe grows with the distance, but more slowly than the two cosines fall.
    if lit.grain > 0.0 {
        brdf += 2.0 * lit.grain / (lit.end.z / one.sqrt() + watched.end.z / other.sqrt()).abs();
    }
    brdf * (lit.end.z * watched.end.z) * extent.area() / (squares * squares.sqrt())
}
