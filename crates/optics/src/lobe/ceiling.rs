//! The brightest that a lamp is towards a patch, so that no hot spot slips between the samples.

use glam::{Vec2, Vec3, Vec4};

use crate::simd::*;
use crate::{MeasuredPattern, Photometry, direction};

/// A box around a quadrilateral on the plane one metre ahead of a lamp, or behind it.
/// Straight edges stay straight on that plane, so the corners alone bound it.
pub struct Window {
    behind: bool,
    low: Vec2,
    high: Vec2,
}

impl Window {
    #[inline(always)]
    pub fn around([forward, left, up]: [Vec4; 3]) -> Self {
        let distance = forward.abs().max(1e-6 * left.abs().max(up.abs())).max(Vec4::splat(f32::MIN_POSITIVE));
        let (left, up) = (left / distance, up / distance);
        let (low, high) =
            (Vec2::new(left.min_element(), up.min_element()), Vec2::new(left.max_element(), up.max_element()));
        Self { behind: forward.element_sum() < 0.0, low, high }
    }

    /// The entries of its low corner, and then of its high one.
    #[inline(always)]
    fn entries(&self) -> [usize; 4] {
        let coordinates = Vec4::from((self.low, self.high));
        let cells = (coordinates / (coordinates.abs() + CORE) + 1.0) * (CELLS / 2) as f32;
        let [a, b, c, d] = cells.to_array();
        let entry = |cell: f32| CELLS + usize::from(cell as u8).min(CELLS - 1);
        [entry(a), entry(b), entry(c), entry(d)]
    }

    /// The cosine of the least angle from the lamp's axis.
    #[inline(always)]
    pub fn nearest_cosine(&self) -> f32 {
        (1.0 + self.low.max(-self.high).max(Vec2::ZERO).length_squared()).sqrt().recip()
    }
}

/// Cells along each side of a plane.
const CELLS: usize = 128;
/// The distance from the axis at which half of the cells lie further in: beams have their detail near the axis.
const CORE: f32 = 0.4;
/// Each level of a side has half the cells of the one before. All levels are stored in a row.
const SIDE: usize = 2 * CELLS;
/// How many rows are read for a window. More make the bound tighter, and slower.
const ROWS: usize = 5;

fn centre(cell: usize) -> f32 {
    let warped = (cell as f32 + 0.5) / (CELLS / 2) as f32 - 1.0;
    CORE * warped / (1.0 - warped.abs())
}

/// The largest share of the peak over blocks of 2ⁱ by 2ʲ cells, ahead and behind. As in a binary heap, entry k of a
/// side covers entries 2k and 2k + 1, and the cells themselves start at [`CELLS`].
pub struct Ceiling([Vec<f32>; 2]);

impl Ceiling {
    /// For a `pattern` with some `peak`. `shares` gives the shares of that peak along sixteen ways, as three columns.
    pub fn new(pattern: &MeasuredPattern, peak: f64, shares: &dyn Fn([LaneArray; 3]) -> LaneArray) -> Self {
        let mut planes = [(), ()].map(|()| vec![0.0; SIDE * SIDE + LANES]);
        let centres: Vec<f32> = (0..CELLS).map(centre).collect();
        for (plane, forward) in planes.iter_mut().zip([1.0, -1.0]) {
            for (row, &left) in plane.chunks_exact_mut(SIDE).skip(CELLS).zip(&centres) {
                for (cells, ups) in row[CELLS..].chunks_exact_mut(LANES).zip(centres.as_chunks().0) {
                    cells.copy_from_slice(&shares([[forward; LANES], [left; LANES], *ups].map(LaneArray)).0);
                }
            }
        }
        // Where the table is finer than the cells, its peaks lie between their centres.
        let verticals: Vec<Vec2> = pattern.vertical.iter().map(|&angle| direction(angle).as_vec2()).collect();
        for (&angle, values) in pattern.horizontal.iter().zip(pattern.values.chunks_exact(verticals.len())) {
            let h = direction(angle).as_vec2();
            for (v, value) in verticals.iter().zip(values) {
                let way = match pattern.photometry {
                    Photometry::A => Vec3::new(v.x * h.x, -v.x * h.y, v.y),
                    Photometry::B => Vec3::new(h.x * v.x, -h.y, h.x * v.y),
                    Photometry::C => Vec3::new(v.x, v.y * h.y, v.y * h.x),
                };
                let window = Window::around([way.x, way.y, way.z].map(Vec4::splat));
                let [row, column, ..] = window.entries();
                let entry = &mut planes[usize::from(window.behind)][row * SIDE + column];
                *entry = entry.max((value / peak) as f32);
            }
        }
        for plane in &mut planes {
            for row in (1..SIDE).rev() {
                for column in (1..SIDE).rev() {
                    let at = row * SIDE + column;
                    if row < CELLS {
                        plane[at] = plane[at + row * SIDE].max(plane[at + (row + 1) * SIDE]);
                    } else if column < CELLS {
                        plane[at] = plane[at + column].max(plane[at + column + 1]);
                    }
                }
            }
        }
        Self(planes)
    }

    /// A window is covered by a few rows, each of up to sixteen entries. So the bound is tightest up and down, where a
    /// head lamp has its cut-off.
    #[inline(always)]
    pub fn over<S: Simd>(&self, simd: S, window: &Window) -> f32 {
        let plane = &self.0[usize::from(window.behind)];
        let [first_row, first_column, last_row, last_column] = window.entries();
        let ((row, last_row), (column, last_column)) =
            (blocks(first_row, last_row, ROWS), blocks(first_column, last_column, LANES));
        let mut most = splat(simd, 0.0);
        for row in (row..row + ROWS).map(|row| row.min(last_row)) {
            most = Lanes::from_slice(simd, &plane[row * SIDE + column..][..LANES]).at_least(most);
        }
        only(LaneArray::COUNTING.load(simd).simd_le((last_column - column) as f32), most).largest()
    }
}

/// The first and the last entry of the finest level of a side at which surely no more than `most` cover a stretch.
#[inline(always)]
fn blocks(low: usize, high: usize, most: usize) -> (usize, usize) {
    let level = high.saturating_sub(low).div_ceil(most - 1).next_power_of_two().ilog2();
    (low >> level, (high >> level).max(low >> level))
}
