//! Sixteen rays, and where they meet a surface.

use glam::Vec3;
use vvlc_optics::simd::*;

/// Rays from `origin`, on which `origin + direction` is at parameter 1.
#[derive(Clone, Copy)]
pub struct Rays<S: Simd> {
    /// Where they start.
    pub origin: Vectors<S>,
    /// It need not be a unit vector.
    pub direction: Vectors<S>,
    /// Metres within which the origin lies on a surface, which then does not stop the ray.
    pub on_surface: f32,
    /// The actor whose body they pass through.
    pub own: Option<usize>,
}

impl<S: Simd> Rays<S> {
    /// From an emitter or a detector of an `actor`. It may be mounted on a surface, to within the rounding of f32.
    #[inline(always)]
    pub fn from_device(position: Vec3, actor: usize, direction: Vectors<S>) -> Self {
        let on_surface = 1e-5 + 1e-6 * position.abs().max_element();
        Self { origin: Vectors::splat(direction.x.simd, position), direction, on_surface, own: Some(actor) }
    }
}

/// Where rays meet a primitive.
pub struct Crossing<S: Simd> {
    pub lanes: Mask<S>,
    pub at: Lanes<S>,
    /// Towards the side that the rays come from.
    pub normal: Vectors<S>,
    /// Those that meet a side which reflects.
    pub reflecting: Mask<S>,
    /// Which of its materials they meet.
    pub group: Lanes<S>,
}

/// Where `rays` of unit directions go on from, once they have met a surface `at` some metres. Stepping back and off
/// the surface leaves that point on the right side of it and of its neighbours. The step is some ten times the
/// rounding error of f32 at that place.
#[inline(always)]
pub fn departure<S: Simd>(rays: &Rays<S>, at: Lanes<S>, normal: Vectors<S>) -> Vectors<S> {
    vectorized!(at.simd, {
        let on = rays.direction.mul_add(at, rays.origin);
        let lift = (on.x.abs() + on.y.abs() + on.z.abs() + at).mul_add(1e-6, 2e-5);
        (normal - rays.direction).mul_add(lift, on)
    })
}

/// 1/x, finite where x is 0.
#[inline(always)]
pub fn reciprocal<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    vectorized!(x.simd, { splat(x.simd, 1.0) / x.abs().at_least(1e-20).copysign(x) })
}

/// The parameters at which rays enter and leave the space between two planes.
pub type Slab<S> = (Lanes<S>, Lanes<S>);

/// For the planes at −`half` and `half`.
#[inline(always)]
pub fn slab<S: Simd>(origin: Lanes<S>, per_direction: Lanes<S>, half: f32) -> Slab<S> {
    vectorized!(origin.simd, {
        let (middle, reach) = (-origin * per_direction, per_direction.abs() * half);
        (middle - reach, middle + reach)
    })
}
