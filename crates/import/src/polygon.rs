//! Whether an outline is a simple polygon, and whether it can be a courtyard of another.

use glam::DVec2;
use vvlc_geometry::{Bounds, Hierarchy};

const MAX_CORNERS: usize = 10_000;

/// Metres within which two corners are one.
const SAME: f64 = 1e-7;

/// The corners without repeats, such as a closing one, or the reason why they bound no simple polygon.
pub fn simple(outline: impl IntoIterator<Item = DVec2>) -> Result<Vec<DVec2>, String> {
    let mut corners: Vec<_> = outline.into_iter().collect();
    corners.dedup_by(|a, b| a.distance(*b) < SAME);
    while corners.len() > 1 && corners[0].distance(corners[corners.len() - 1]) < SAME {
        corners.pop();
    }
    let count = corners.len();
    if count < 3 {
        return Err("a footprint needs at least 3 different corners".to_owned());
    }
    if count > MAX_CORNERS {
        return Err(format!("{count} corners are over the limit of {MAX_CORNERS}"));
    }
    let edge = |index: usize| [corners[index], corners[(index + 1) % count]];
    for index in 0..count {
        let ([a, b], [_, c]) = (edge(index), edge((index + 1) % count));
        if (b - a).dot(c - b) < 0.0 && (b - a).perp_dot(c - b).abs() <= SAME * a.distance(b).max(b.distance(c)) {
            return Err(format!("the outline doubles back at [{}, {}], so it is no simple polygon", b.x, b.y));
        }
    }
    let near = hierarchy(&corners);
    // Each pair is tried once, and neighbours never.
    let crossed = |one: usize| meeting(&corners, &near, edge(one), |other| other > one + 1 && other - one < count - 1);
    let Some(DVec2 { x, y }) = (0..count).find_map(crossed).map(|other| corners[other]) else { return Ok(corners) };
    Err(format!("the outline crosses or touches itself near [{x}, {y}]\nlist the corners of a simple polygon in order"))
}

/// Finds the few edges of an outline that are near a segment.
fn hierarchy(outline: &[DVec2]) -> Hierarchy {
    Hierarchy::of(edges(outline).map(|edge| flat_bounds(&edge)))
}

/// The number of the first edge that `counts` and meets the segment. `near` is the outline's [`hierarchy`].
fn meeting(outline: &[DVec2], near: &Hierarchy, segment: [DVec2; 2], counts: impl Fn(usize) -> bool) -> Option<usize> {
    let mut first = None;
    near.search(&flat_bounds(&segment), |index| {
        if counts(index) && meet(segment, [outline[index], outline[(index + 1) % outline.len()]]) {
            first = Some(index.min(first.unwrap_or(index)));
        }
    });
    first
}

/// The box around some points, at z = 0.
pub fn flat_bounds(points: &[DVec2]) -> Bounds {
    Bounds::around(points.iter().map(|point| point.extend(0.0)))
}

/// Whether the simple polygon `inner` can be one more courtyard: wholly inside `footprint`, and apart from the `others`.
pub fn is_courtyard(inner: &[DVec2], footprint: &[DVec2], others: &[Vec<DVec2>]) -> bool {
    let (near, extent) = (hierarchy(inner), flat_bounds(inner));
    let touches = |outline: &[DVec2]| edges(outline).any(|edge| meeting(inner, &near, edge, |_| true).is_some());
    let is_apart = |other: &Vec<DVec2>| {
        !flat_bounds(other).overlaps(&extent)
            || !contains(other, inner[0]) && !contains(inner, other[0]) && !touches(other)
    };
    contains(footprint, inner[0]) && !touches(footprint) && others.iter().all(is_apart)
}

/// Whether a ray from `point` along +x crosses the outline an odd number of times.
pub fn contains(outline: &[DVec2], point: DVec2) -> bool {
    let crosses =
        |&[a, b]: &[DVec2; 2]| (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y);
    edges(outline).filter(crosses).count() % 2 == 1
}

/// The lowest and the highest corner of the box around some points.
pub fn bounds(points: impl IntoIterator<Item = DVec2>) -> [DVec2; 2] {
    let widen = |[low, high]: [DVec2; 2], point| [low.min(point), high.max(point)];
    points.into_iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], widen)
}

/// The distance between two boxes; 0 if they overlap.
pub fn gap([low, high]: [DVec2; 2], [other_low, other_high]: [DVec2; 2]) -> f64 {
    (low - other_high).max(other_low - high).max(DVec2::ZERO).length()
}

fn edges(outline: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> {
    (0..outline.len()).map(|index| [outline[index], outline[(index + 1) % outline.len()]])
}

/// Whether two segments share a point.
fn meet([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    let straddles = |p: DVec2, q: DVec2, r: DVec2, s: DVec2| (q - p).perp_dot(r - p) * (q - p).perp_dot(s - p) <= 0.0;
    a.min(b).cmple(c.max(d)).all() && c.min(d).cmple(a.max(b)).all() && straddles(a, b, c, d) && straddles(c, d, a, b)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_search_for_crossings_agrees_with_all_pairs() {
        let (mut random, mut refused) = (rand_chacha::ChaCha8Rng::seed_from_u64(0), 0);
        for _ in 0..300 {
            // A star is simple until one of its corners is put elsewhere.
            let count = random.random_range(4..80_usize);
            let ray = |corner: usize| DVec2::from_angle(std::f64::consts::TAU * corner as f64 / count as f64);
            let mut star: Vec<_> = (0..count).map(|corner| ray(corner) * random.random_range(5.0..9.0)).collect();
            star[random.random_range(0..count)] += DVec2::from_angle(random.random_range(0.0..7.0)) * 3.0;
            let sides: Vec<_> = edges(&star).collect();
            let crosses = (0..count).any(|a| (a + 2..count).any(|b| b - a < count - 1 && meet(sides[a], sides[b])));
            assert_eq!(simple(star).is_err(), crosses);
            refused += usize::from(crosses);
        }
        assert!((50..250).contains(&refused), "{refused}");
    }
}
