//! Draws directions from a measured pattern: a band of the table, then a cell in it, then a point in the cell.

use std::f32::consts::{PI, TAU};
use std::hint::select_unpredictable;

use crate::simd::*;
use crate::{MeasuredPattern, Photometry};

pub struct Sampler {
    /// The flux up to each vertical angle, from 0 to 1.
    bands: Vec<f32>,
    /// [band, angle]: the same up to each horizontal angle.
    cells: Vec<f32>,
}

/// Running sums from 0 to 1, and the total that they are shares of.
fn cumulated(weights: impl Iterator<Item = f64>) -> (Vec<f32>, f64) {
    let mut sums = vec![0.0];
    weights.for_each(|weight| sums.push(sums[sums.len() - 1] + weight));
    let total = sums[sums.len() - 1];
    (sums.iter().map(|sum| (sum / total) as f32).collect(), total)
}

/// For each lane, the cell that its `uniform` number falls in, the angle in it, and the radians per unit of `uniform`
/// there. A lane's `sums`, one for each of the `angles`, begin at its `first`.
#[inline(never)]
fn invert(
    sums: &[f32],
    firsts: [usize; LANES],
    angles: &[f64],
    uniform: [f32; LANES],
) -> ([usize; LANES], [LaneArray; 2]) {
    // All lanes take each step of the binary search together, so that none waits for its own last step.
    let (mut places, mut size) = (firsts, angles.len() - 1);
    while size > 1 {
        let half = size / 2;
        for (place, uniform) in places.iter_mut().zip(uniform) {
            *place = select_unpredictable(sums[*place + half] <= uniform, *place + half, *place);
        }
        size -= half;
    }
    let (mut found, mut stretches) = (LaneArray::default(), LaneArray::default());
    for lane in 0..LANES {
        let (place, cell) = (places[lane], places[lane] - firsts[lane]);
        stretches.0[lane] = (angles[cell + 1] - angles[cell]) as f32 / (sums[place + 1] - sums[place]);
        (found.0[lane], places[lane]) = (angles[cell] as f32 + (uniform[lane] - sums[place]) * stretches.0[lane], cell);
    }
    (places, [found, stretches])
}

impl Sampler {
    pub fn new(pattern: &MeasuredPattern) -> Self {
        let MeasuredPattern { photometry, horizontal, vertical, values, .. } = pattern;
        let extents = |angles: &[f64], jacobian: fn(f64) -> f64| -> Vec<f64> {
            angles
                .windows(2)
                .map(|pair| (pair[1] - pair[0]) * jacobian(pair[0].midpoint(pair[1])).abs().max(1e-3))
                .collect()
        };
        let (widths, heights) = match photometry {
            Photometry::A => (extents(horizontal, |_| 1.0), extents(vertical, libm::cos)),
            Photometry::B => (extents(horizontal, libm::cos), extents(vertical, |_| 1.0)),
            Photometry::C => (extents(horizontal, |_| 1.0), extents(vertical, libm::sin)),
        };
        let stride = vertical.len();
        let band = |(band, height): (usize, &f64)| {
            let corners = |cell: usize| [0, 1, stride, stride + 1].map(|corner| values[cell * stride + band + corner]);
            cumulated(widths.iter().enumerate().map(|(cell, width)| width * height * corners(cell).iter().sum::<f64>()))
        };
        let (cells, totals): (Vec<Vec<_>>, Vec<_>) = heights.iter().enumerate().map(band).unzip();
        Self { bands: cumulated(totals.into_iter()).0, cells: cells.concat() }
    }

    /// Directions as (forward, left, up), and the reciprocal of their density per steradian.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &self,
        pattern: &MeasuredPattern,
        vertical: Lanes<S>,
        horizontal: Lanes<S>,
    ) -> (Vectors<S>, Lanes<S>) {
        let simd = vertical.simd;
        let (bands, [v, v_stretch]) = invert(&self.bands, [0; LANES], &pattern.vertical, vertical.to_array());
        let rows = bands.map(|band| band * pattern.horizontal.len());
        let (_, [h, h_stretch]) = invert(&self.cells, rows, &pattern.horizontal, horizontal.to_array());
        let (v, h) = (v.load(simd), h.load(simd));
        let (sin_v, cos_v) = sin_cos(v.simd_gt(PI).select(v - TAU, v));
        let (sin_h, cos_h) = sin_cos(h.simd_gt(PI).select(h - TAU, h));
        let (direction, jacobian) = match pattern.photometry {
            Photometry::A => (Vectors { x: cos_v * cos_h, y: -cos_v * sin_h, z: sin_v }, cos_v),
            Photometry::B => (Vectors { x: cos_h * cos_v, y: -sin_h, z: cos_h * sin_v }, cos_h),
            Photometry::C => (Vectors { x: cos_v, y: sin_v * sin_h, z: sin_v * cos_h }, sin_v),
        };
        (direction, v_stretch.load(simd) * h_stretch.load(simd) * jacobian.abs())
    }
}
