//! Evenly spread sample points: an extensible Korobov lattice with a random shift.
//!
//! Coordinate d of point i is frac(φ(i)·aᵈ + shift), where φ reverses the bits of i. So the first 2ᵐ points are a
//! whole lattice for every m, and sampling can stop at any time (Hickernell, Hong, L'Ecuyer and Lemieux, 2000).
//!
//! Every instant uses the same points. Paths then slide along with the cars, and their noise drifts and does not jitter.

use fearless_simd::u32x16;

use vvlc_base::Stream;
use vvlc_optics::AUTO_SCATTERINGS;
use vvlc_optics::simd::*;

/// Any odd number leaves the estimate unbiased. The errors in docs/validation.md were measured with this one.
const GENERATOR: u32 = 17_797;
/// The most legs of a walk: eight reflections, and the turns in the air.
const MOST_LEGS: usize = 8 + AUTO_SCATTERINGS;
/// For each leg from each end: two for its direction, one for its length in fog, and one to choose among surfaces when
/// none blocks. The last is for Russian roulette.
const DIMENSIONS: usize = 8 * MOST_LEGS + 1;

/// Each run of this many samples is a whole lattice, so the spread among such blocks shows the error.
pub const BLOCK: u32 = 1024;

pub struct Lattice {
    multipliers: [u32; DIMENSIONS],
    shifts: [u32; DIMENSIONS],
}

/// Sixteen points, of every dimension.
pub struct Points<'a, S: Simd> {
    lattice: &'a Lattice,
    reversed_indices: u32x16<S>,
    block: u32,
}

impl Lattice {
    /// The same for every draw, so that the spread of an ensemble is that of its scatterers alone.
    pub fn new(seed: u64) -> Self {
        // No entity has this name.
        let mut stream = Stream::new(seed, 0, "");
        Self {
            multipliers: std::array::from_fn(|dimension| GENERATOR.wrapping_pow(dimension as u32)),
            shifts: std::array::from_fn(|_| (stream.uniform() * 2.0_f64.powi(32)) as u32),
        }
    }

    /// `first` is a multiple of [`LANES`].
    #[inline(always)]
    pub fn points<S: Simd>(&self, simd: S, first: u32) -> Points<'_, S> {
        const REVERSED_LANES: [u32; LANES] = [0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15];
        Points {
            lattice: self,
            reversed_indices: (u32x16::load_array(simd, REVERSED_LANES) << 28) + first.reverse_bits(),
            block: first / BLOCK,
        }
    }
}

impl<S: Simd> Points<'_, S> {
    /// Uniform in (0, 1).
    #[inline(always)]
    fn uniform(&self, dimension: usize) -> Lanes<S> {
        self.shifted(dimension, self.lattice.shifts[dimension])
    }

    /// The same with a shift of its own for each block.
    ///
    /// Among the many coordinates of a long walk, some are tied by a relation with small factors that holds for every
    /// number of points. On a narrow path that gives an error which neither shrinks nor shows among the blocks.
    #[inline(always)]
    fn reshifted(&self, dimension: usize) -> Lanes<S> {
        // Two rounds of shifting and multiplying, with the factors of MurmurHash3.
        let mix = |bits: u32, factor: u32| (bits ^ (bits >> 15)).wrapping_mul(factor);
        let key = self.lattice.shifts[dimension].wrapping_add(self.block.wrapping_mul(0x9e37_79b9));
        self.shifted(dimension, mix(mix(key, 0x85eb_ca6b), 0xc2b2_ae35))
    }

    #[inline(always)]
    fn shifted(&self, dimension: usize, shift: u32) -> Lanes<S> {
        let fixed = self.reversed_indices * self.lattice.multipliers[dimension] + shift;
        ((fixed >> 8) | 1).to_float::<Lanes<S>>() * (1.0 / 16_777_216.0)
    }

    /// A polar and an azimuthal number, for one leg from one `side`, 0 or 1. Dimensions that follow each other are the
    /// most even, so a leg `in_fog` has its length beside these. Among `plain` faces no path is narrow, and one shift
    /// for all blocks was measured to do better on the second leg too.
    #[inline(always)]
    pub fn for_direction(&self, side: usize, leg: usize, in_fog: bool, plain: bool) -> (Lanes<S>, Lanes<S>) {
        let dimension = (2 * leg + side) * (2 + usize::from(in_fog));
        let (polar, around) = if leg <= usize::from(plain) {
            (self.uniform(dimension), self.uniform(dimension + 1))
        } else {
            (self.reshifted(dimension), self.reshifted(dimension + 1))
        };
        (folded(polar), around)
    }

    /// For the length of a leg in fog.
    #[inline(always)]
    pub fn for_flight(&self, side: usize, leg: usize) -> Lanes<S> {
        let dimension = 3 * (2 * leg + side) + 2;
        folded(if leg == 0 { self.uniform(dimension) } else { self.reshifted(dimension) })
    }

    /// To choose among the surfaces along a leg.
    #[inline(always)]
    pub fn for_choice(&self, side: usize, leg: usize) -> Lanes<S> {
        self.reshifted(6 * MOST_LEGS + 2 * leg + side)
    }

    /// To keep or drop a faint path.
    #[inline(always)]
    pub fn for_roulette(&self) -> Lanes<S> {
        self.reshifted(DIMENSIONS - 1)
    }
}

/// A lattice integrates periodic functions best, and folding the unit interval makes any function periodic.
#[inline(always)]
fn folded<S: Simd>(uniform: Lanes<S>) -> Lanes<S> {
    uniform.mul_sub(2.0, 1.0).abs()
}
