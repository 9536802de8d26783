//! The choice of SIMD path, and the vector types that every kernel is written in.
//!
//! Kernels are generic over [`Simd`] and work on 16 lanes on every path. Code that touches lanes must be inlined
//! into a [`Simd::vectorize`] closure, or it is compiled without the path's instructions: hence `#[inline(always)]`.
//! Helpers have a `vectorized!` block of their own, so that each is optimized once and not at every use: without
//! that, the crate takes minutes longer to compile.

mod extremes;
mod math;

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::LazyLock;

pub use extremes::Extremes;
pub use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, mask32x16, u32x16};
use glam::{Mat3, Vec3};
pub use math::*;

use vvlc_base::{Error, Result};

/// How many values a kernel works on at once.
pub const LANES: usize = 16;
/// So many values in f32.
pub type Lanes<S> = f32x16<S>;
/// A yes or no for each lane.
pub type Mask<S> = mask32x16<S>;

/// What every processor of its kind can run. Plain scalars take several times as long to compile as SSE2 does.
#[cfg(target_arch = "x86_64")]
type Portable = fearless_simd::x86::Sse2;
#[cfg(not(target_arch = "x86_64"))]
type Portable = fearless_simd::Fallback;

/// A SIMD path, with the token which proves that this processor has its instructions.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    /// Ice Lake, Zen 4 and later.
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::x86::Avx512),
    /// Haswell, Zen and later.
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::x86::Avx2),
    /// Any 64-bit ARM processor.
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::aarch64::Neon),
    /// Any processor.
    Portable(Portable),
}

/// Evaluates `$body` with `$simd` bound to the kernel's token.
#[macro_export]
macro_rules! with_simd {
    ($kernel:expr, $simd:ident => $body:expr) => {
        match $kernel {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Kernel::Avx512($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Kernel::Avx2($simd) => $body,
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Kernel::Neon($simd) => $body,
            $crate::simd::Kernel::Portable($simd) => $body,
        }
    };
}

/// Compiles a block, and all that is inlined into it, with the instructions of `$simd`.
#[macro_export]
macro_rules! vectorized {
    ($simd:expr, $body:block) => {
        $simd.vectorize(
            #[inline(always)]
            || $body,
        )
    };
}
pub use {vectorized, with_simd};

impl Kernel {
    /// Those that this processor can run, fastest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let kernels = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Self::Neon),
            #[cfg(target_arch = "x86_64")]
            level.as_sse2().map(Self::Portable),
            #[cfg(not(target_arch = "x86_64"))]
            Some(Self::Portable(Portable::new())),
        ];
        kernels.into_iter().flatten().collect()
    }

    /// The one that `VVLC_KERNEL` names, or else the fastest.
    pub fn chosen() -> Result<Self> {
        static CHOSEN: LazyLock<Result<Kernel>> = LazyLock::new(|| {
            let available = Kernel::available();
            let wanted = std::env::var("VVLC_KERNEL").unwrap_or_default();
            let found = available.iter().find(|kernel| wanted.is_empty() || wanted.eq_ignore_ascii_case(kernel.name()));
            found.copied().ok_or_else(|| {
                let names: Vec<_> = available.iter().map(|kernel| kernel.name()).collect();
                Error::input(format!("VVLC_KERNEL is `{wanted}`, but this processor runs: {}", names.join(", ")))
            })
        });
        CHOSEN.clone()
    }

    /// As `VVLC_KERNEL` and a trace give it.
    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            Self::Portable(_) => "portable",
        }
    }
}

/// The values of sixteen lanes in memory, on a cache line of their own.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct LaneArray(pub [f32; LANES]);

impl LaneArray {
    /// 0, 1, 2, ...
    pub const COUNTING: Self = Self([0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.]);

    /// Into registers.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Lanes<S> {
        Lanes::load_array_ref(simd, &self.0)
    }

    /// From registers.
    #[inline(always)]
    pub fn of<S: Simd>(lanes: Lanes<S>) -> Self {
        Self(lanes.to_array())
    }
}

/// One `value` in every lane.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> Lanes<S> {
    Lanes::splat(simd, value)
}

/// `value` where `mask` is set, and 0 elsewhere.
#[inline(always)]
pub fn only<S: Simd>(mask: Mask<S>, value: Lanes<S>) -> Lanes<S> {
    mask.select(value, splat(value.simd, 0.0))
}

/// The four columns of the `rows` that the lanes' `indices` name.
#[inline(always)]
pub fn gather<S: Simd>(rows: &[[f32; 4]], indices: u32x16<S>) -> [Lanes<S>; 4] {
    let (simd, mut chosen) = (indices.simd, [[0.0; 4]; LANES]);
    for (row, index) in chosen.iter_mut().zip(indices.to_array()) {
        *row = rows[index as usize];
    }
    let (quarters, _) = chosen.as_flattened().as_chunks::<LANES>();
    let (even, odd) = Lanes::load_array(simd, quarters[0]).deinterleave(Lanes::load_array(simd, quarters[1]));
    let (later_even, later_odd) =
        Lanes::load_array(simd, quarters[2]).deinterleave(Lanes::load_array(simd, quarters[3]));
    let ((first, third), (second, fourth)) = (even.deinterleave(later_even), odd.deinterleave(later_odd));
    [first, second, third, fourth]
}

/// The positions of the set bits of a number, in rising order.
#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// The same for a mask of lanes. The remainder spares each use of a lane its bounds check.
#[inline(always)]
pub fn set_lanes(bits: u64) -> impl Iterator<Item = usize> {
    set_bits(bits).map(|lane| lane % LANES)
}

/// Sixteen 3-D vectors.
#[derive(Clone, Copy)]
pub struct Vectors<S: Simd> {
    /// Forward, or east.
    pub x: Lanes<S>,
    /// Left, or north.
    pub y: Lanes<S>,
    /// Up.
    pub z: Lanes<S>,
}

impl<S: Simd> Vectors<S> {
    /// One `vector` in every lane.
    #[inline(always)]
    pub fn splat(simd: S, vector: Vec3) -> Self {
        Self { x: splat(simd, vector.x), y: splat(simd, vector.y), z: splat(simd, vector.z) }
    }

    /// From memory.
    #[inline(always)]
    pub fn load(simd: S, [x, y, z]: &[LaneArray; 3]) -> Self {
        Self { x: x.load(simd), y: y.load(simd), z: z.load(simd) }
    }

    /// Into memory.
    #[inline(always)]
    pub fn stored(self) -> [LaneArray; 3] {
        [LaneArray::of(self.x), LaneArray::of(self.y), LaneArray::of(self.z)]
    }

    /// The dot product, lane by lane.
    #[inline(always)]
    pub fn dot(self, other: Self) -> Lanes<S> {
        vectorized!(self.x.simd, { self.x.mul_add(other.x, self.y.mul_add(other.y, self.z * other.z)) })
    }

    /// The dot product of each with one `axis`.
    #[inline(always)]
    pub fn along(self, axis: Vec3) -> Lanes<S> {
        self.dot(Self::splat(self.x.simd, axis))
    }

    /// The dot product of each with itself.
    #[inline(always)]
    pub fn length_squared(self) -> Lanes<S> {
        self.dot(self)
    }

    /// The unit vectors along them, and their lengths. Both are finite for a vector of length 0.
    #[inline(always)]
    pub fn normalized(self) -> (Self, Lanes<S>) {
        vectorized!(self.x.simd, {
            let squared = self.length_squared().at_least(1e-20);
            let inverse = inverse_sqrt(squared);
            (self * inverse, squared * inverse)
        })
    }

    /// For unit vectors: the vectors whose x is along them, and whose y and z are at right angles to them.
    #[inline(always)]
    pub fn turn(self, local: Self) -> Self {
        vectorized!(self.x.simd, {
            // The tangent is z × self, or y × self where that would be short. The switch lies at a slope of 45°,
            // far from walls and roads, so their samples turn smoothly as a car pitches.
            let (Self { x, y, z }, zero) = (self, splat(self.x.simd, 0.0));
            let tangent =
                Self::select((z * z).simd_lt(0.5), Self { x: -y, y: x, z: zero }, Self { x: z, y: zero, z: -x });
            let tangent = tangent * inverse_sqrt(tangent.length_squared());
            self.mul_add(local.x, tangent.mul_add(local.y, self.cross(tangent) * local.z))
        })
    }

    /// The cross product, lane by lane.
    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        vectorized!(self.x.simd, {
            Self {
                x: self.y.mul_sub(other.z, self.z * other.y),
                y: self.z.mul_sub(other.x, self.x * other.z),
                z: self.x.mul_sub(other.y, self.y * other.x),
            }
        })
    }

    /// The same vectors in the frame whose axes are the columns of `axes`.
    #[inline(always)]
    pub fn inward(self, axes: &Mat3) -> Self {
        Self { x: self.along(axes.x_axis), y: self.along(axes.y_axis), z: self.along(axes.z_axis) }
    }

    /// The other way: from that frame to the outer one.
    #[inline(always)]
    pub fn outward(self, axes: &Mat3) -> Self {
        self.inward(&axes.transpose())
    }

    /// `self · factor + addend`
    #[inline(always)]
    pub fn mul_add(self, factor: Lanes<S>, addend: Self) -> Self {
        vectorized!(self.x.simd, {
            let (x, y, z) =
                (self.x.mul_add(factor, addend.x), self.y.mul_add(factor, addend.y), self.z.mul_add(factor, addend.z));
            Self { x, y, z }
        })
    }

    /// Those of `set` where the `mask` is set, and else those of `unset`.
    #[inline(always)]
    pub fn select(mask: Mask<S>, set: Self, unset: Self) -> Self {
        vectorized!(set.x.simd, {
            Self { x: mask.select(set.x, unset.x), y: mask.select(set.y, unset.y), z: mask.select(set.z, unset.z) }
        })
    }
}

impl<S: Simd> Add for Vectors<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        vectorized!(self.x.simd, { Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z } })
    }
}

impl<S: Simd> Sub for Vectors<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        vectorized!(self.x.simd, { Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z } })
    }
}

impl<S: Simd> Neg for Vectors<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        vectorized!(self.x.simd, { Self { x: -self.x, y: -self.y, z: -self.z } })
    }
}

impl<S: Simd> Mul<Lanes<S>> for Vectors<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: Lanes<S>) -> Self {
        vectorized!(self.x.simd, { Self { x: self.x * factor, y: self.y * factor, z: self.z * factor } })
    }
}
