//! Maxima and minima of lanes that treat a NaN alike on every processor.
//!
//! Where either operand is NaN, x86's instructions give the second, and NEON's give NaN. The kernels bound values in
//! lanes that hold no ray, so they must not depend on that. NEON and the portable path share the code below, which
//! does what x86 does.

use fearless_simd::prelude::*;

use super::Lanes;

/// Maxima and minima that give the same result on every processor.
pub trait Extremes<S: Simd> {
    /// The larger of the two, or `floor` if either is NaN.
    fn at_least(self, floor: impl SimdInto<Lanes<S>, S>) -> Self;
    /// The smaller of the two, or `ceiling` if either is NaN.
    fn at_most(self, ceiling: impl SimdInto<Lanes<S>, S>) -> Self;
    /// Of the lanes that are not NaN.
    fn largest(self) -> f32;
    /// Of the lanes that are not NaN.
    fn smallest(self) -> f32;
}

#[inline(always)]
fn is_x86<S: Simd>(_simd: S) -> bool {
    #[cfg(target_arch = "x86_64")]
    return _simd.level().as_avx2().is_some();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

#[expect(clippy::disallowed_methods, reason = "they are used on x86, or on lanes without a NaN")]
impl<S: Simd> Extremes<S> for Lanes<S> {
    #[inline(always)]
    fn at_least(self, floor: impl SimdInto<Self, S>) -> Self {
        let floor = floor.simd_into(self.simd);
        if is_x86(self.simd) { self.max(floor) } else { self.simd_gt(floor).select(self, floor) }
    }

    #[inline(always)]
    fn at_most(self, ceiling: impl SimdInto<Self, S>) -> Self {
        let ceiling = ceiling.simd_into(self.simd);
        if is_x86(self.simd) { self.min(ceiling) } else { self.simd_lt(ceiling).select(self, ceiling) }
    }

    #[inline(always)]
    fn largest(self) -> f32 {
        self.at_least(f32::NEG_INFINITY).reduce_max()
    }

    #[inline(always)]
    fn smallest(self) -> f32 {
        self.at_most(f32::INFINITY).reduce_min()
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Kernel, LaneArray, splat, with_simd};
    use super::*;

    fn check<S: Simd>(simd: S) {
        let mut values = LaneArray::COUNTING;
        (values.0[0], values.0[15]) = (f32::NAN, f32::NAN);
        let (lanes, two) = (std::hint::black_box(values).load(simd), splat(simd, 2.0));
        assert_eq!(lanes.at_least(two).to_array()[..4], [2.0, 2.0, 2.0, 3.0]);
        assert_eq!(lanes.at_most(two).to_array()[..4], [2.0, 1.0, 2.0, 2.0]);
        assert!(two.at_least(lanes)[0].is_nan() && two.at_most(lanes)[0].is_nan());
        assert_eq!((lanes.smallest(), lanes.largest()), (1.0, 14.0));
    }

    #[test]
    fn every_path_treats_a_nan_alike() {
        for kernel in Kernel::available() {
            with_simd!(kernel, simd => check(simd));
        }
    }
}
