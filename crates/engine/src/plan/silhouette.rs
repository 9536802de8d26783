//! A mesh as seen from above, on a coarse grid, so that a plan of it takes little space however fine it is.

use glam::DVec2;
use vvlc_geometry::Mesh;
use vvlc_trace::street::Cover;

const SIDE: usize = Cover::SIDE as usize;
/// A triangle whose normal points up by less than this is drawn as a wall: it is steeper than 60°.
const STEEP: f64 = 0.5;

/// The grid spans the mesh's own bounds.
pub fn cover(mesh: &Mesh) -> Cover {
    let (low, size) = (mesh.bounds.low.truncate(), 2.0 * mesh.bounds.half_size().truncate());
    let per_unit = SIDE as f64 / size.max(DVec2::splat(1e-30));
    let mut grids = [[0_u128; SIDE]; 2];
    for (corners @ [a, b, c], _) in mesh.triangles() {
        let is_steep = (b - a).cross(c - a).normalize_or_zero().z.abs() < STEEP;
        fill(&mut grids[usize::from(is_steep)], corners.map(|corner| (corner.truncate() - low) * per_unit));
    }
    let [level, steep] = grids.map(rectangles);
    Cover { level, steep }
}

/// Sets each cell that a triangle touches. Within a row, the triangle reaches as far as its edges do.
fn fill(rows: &mut [u128; SIDE], [a, b, c]: [DVec2; 3]) {
    let cell = |coordinate: f64| (coordinate as usize).min(SIDE - 1);
    let (first, last) = (cell(a.y.min(b.y).min(c.y)), cell(a.y.max(b.y).max(c.y)));
    for (row, cells) in rows.iter_mut().enumerate().take(last + 1).skip(first) {
        let (mut left, mut right) = (SIDE - 1, 0);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            if (cell(from.y.min(to.y))..=cell(from.y.max(to.y))).contains(&row) {
                let share = |y: usize| ((y as f64 - from.y) / (to.y - from.y)).clamp(0.0, 1.0);
                let shares = if from.y == to.y { [0.0, 1.0] } else { [share(row), share(row + 1)] };
                let [one, other] = shares.map(|share| cell(from.x + share * (to.x - from.x)));
                (left, right) = (left.min(one).min(other), right.max(one).max(other));
            }
        }
        *cells |= span(left, right + 1);
    }
}

/// The cells from `left` to just before `right`.
fn span(left: usize, right: usize) -> u128 {
    (u128::MAX << left) & (u128::MAX >> (SIDE - right))
}

/// Takes each run of cells in a row, together with the same cells of as many later rows as have them all.
fn rectangles(mut rows: [u128; SIDE]) -> Vec<[u8; 4]> {
    let mut found = Vec::new();
    for row in 0..SIDE {
        while rows[row] != 0 {
            let left = rows[row].trailing_zeros() as usize;
            let right = left + (rows[row] >> left).trailing_ones() as usize;
            let run = span(left, right);
            let end = row + rows[row..].iter().take_while(|&&cells| cells & run == run).count();
            rows[row..end].iter_mut().for_each(|cells| *cells &= !run);
            found.push([left, row, right, end].map(|edge| edge as u8));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn a_triangle_covers_half_its_box_and_a_wall_one_row() {
        let vertices = [DVec3::ZERO, 8.0 * DVec3::X, 3.0 * DVec3::Y, DVec3::Z];
        let Cover { level, steep } = cover(&Mesh::new(&vertices, vec![[0, 1, 2], [0, 1, 3]], vec![0, 0]));
        let cells: usize = level.iter().map(|[x, y, right, top]| usize::from(right - x) * usize::from(top - y)).sum();
        assert!((SIDE * SIDE / 2..SIDE * SIDE / 2 + 2 * SIDE).contains(&cells), "{cells}");
        assert_eq!(steep, [[0, 0, Cover::SIDE, 1]]);
    }
}
