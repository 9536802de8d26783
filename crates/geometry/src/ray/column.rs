//! The storage of a [`Bundle`](crate::Bundle).

use vvlc_optics::simd::*;

pub const MOST_VECTORS: usize = 64;

/// One value for each ray of a bundle. The spare vector takes what [`Self::append`] writes past the end.
#[repr(align(64))]
pub struct Column([[f32; LANES]; MOST_VECTORS + 1]);

impl Default for Column {
    fn default() -> Self {
        Self([[0.0; LANES]; MOST_VECTORS + 1])
    }
}

impl Column {
    /// The values of one vector.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, vector: usize) -> Lanes<S> {
        Lanes::load_array_ref(simd, &self.0[vector % MOST_VECTORS])
    }

    /// Replaces the values of one vector.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: usize, values: Lanes<S>) {
        self.0[vector % MOST_VECTORS] = values.to_array();
    }

    /// Writes the `values` of some `lanes` side by side, from the ray `first` on.
    #[inline(always)]
    pub fn append<S: Simd>(&mut self, first: usize, lanes: Mask<S>, values: Lanes<S>) {
        let room = &mut self.0.as_flattened_mut()[first % (MOST_VECTORS * LANES)..][..LANES];
        // Only AVX-512 has one instruction for this.
        #[cfg(target_arch = "x86_64")]
        if values.simd.level().as_avx512().is_some() {
            return room.copy_from_slice(&values.compress(lanes).to_array());
        }
        let values = values.to_array();
        room.iter_mut().zip(set_lanes(lanes.to_bitmask())).for_each(|(place, lane)| *place = values[lane]);
    }
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, [x, y, z]: &[Column; 3], vector: usize) -> Vectors<S> {
    Vectors { x: x.load(simd, vector), y: y.load(simd, vector), z: z.load(simd, vector) }
}

#[inline(always)]
pub fn store<S: Simd>([x, y, z]: &mut [Column; 3], vector: usize, values: Vectors<S>) {
    x.store(vector, values.x);
    y.store(vector, values.y);
    z.store(vector, values.z);
}
