//! Guides that are learnt from the paths found so far, for a link whose light comes by a narrow way.
//!
//! The directions in which those paths leave an end are split into clusters of equal light. Each cluster becomes a
//! guide. That is population Monte Carlo (Cappé, Guillin, Marin and Robert, 2004).

use glam::{DVec2, DVec3};
use vvlc_optics::direction;

use super::end::End;
use super::estimate::FoundPath;
use super::guides::Candidate;

/// The directions are halved this often.
const HALVINGS: u32 = 4;
/// A cluster of few paths says little about its width. So it is at least this share as wide as the one it came from.
const LEAST_SHRINKING: f64 = 0.25;
/// Radians. It is the width of a cluster that has only one direction.
const NARROWEST: f64 = 2e-4;

/// For the `end` on one `side` of the `paths`.
pub fn clusters(paths: &[FoundPath], side: usize, end: &End) -> Vec<Candidate> {
    // Azimuths count from the mean direction, so that no cluster is cut where they jump.
    let ways = paths.iter().map(|path| ((path.firsts[side] - end.position).as_dvec3(), f64::from(path.value)));
    let mean: DVec3 = ways.clone().map(|(way, value)| way.normalize_or_zero() * value).sum();
    let ahead = mean.truncate().normalize_or(DVec2::X);
    let angles = |way: DVec3| {
        let level = way.truncate();
        DVec2::new(libm::atan2(ahead.perp_dot(level), ahead.dot(level)), libm::atan2(way.z, level.length()))
    };
    let (mut points, mut found): (Vec<_>, _) = (ways.map(|(way, value)| (angles(way), value)).collect(), Vec::new());
    halve(&mut points, HALVINGS, DVec2::splat(NARROWEST), &mut |centre, widths, light| {
        let rise = direction(centre.y);
        let way = (ahead.rotate(direction(centre.x)) * rise.x).extend(rise.y);
        found.extend(Candidate::new(way, DVec3::Z, [widths.y, widths.x * rise.x], light, light));
    });
    let total: f64 = found.iter().map(|candidate| candidate.weight).sum();
    found.iter_mut().for_each(|candidate| candidate.weight /= total);
    found
}

/// Passes the centre, the standard deviations and the light of each cluster of some weighted `points` to `emit`.
fn halve(points: &mut [(DVec2, f64)], halvings: u32, narrowest: DVec2, emit: &mut impl FnMut(DVec2, DVec2, f64)) {
    let light: f64 = points.iter().map(|point| point.1).sum();
    let centre = points.iter().map(|&(at, value)| at * value).sum::<DVec2>() / light;
    let variance = points.iter().map(|&(at, value)| (at - centre) * (at - centre) * value).sum::<DVec2>() / light;
    let widths = variance.map(f64::sqrt).max(narrowest);
    if halvings == 0 || points.len() < 2 {
        return emit(centre, widths, light);
    }
    let (axis, mut below) = (variance.max_position(), 0.0);
    points.sort_by(|one, other| one.0[axis].total_cmp(&other.0[axis]));
    let middle = points.iter().position(|point| {
        below += point.1;
        below >= light / 2.0
    });
    for half in <[_; 2]>::from(points.split_at_mut(middle.unwrap_or(0).max(1))) {
        halve(half, halvings - 1, (widths * LEAST_SHRINKING).max(DVec2::splat(NARROWEST)), emit);
    }
}
