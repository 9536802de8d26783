//! Paths over one or two highlights. They are bright and narrow, so walks are guided to them.

use glam::DVec3;
use vvlc_geometry::{Pane, doubled_area};

use super::guides::{Candidate, Guides};
use crate::Moment;
use crate::ends::Link;

/// The share of the samples that are left which goes to glints, and to how many. Both are tuned on the glossy corner.
const SHARE: f64 = 0.45;
const MOST_GUIDED: usize = 6;
/// Among more pairs of panes than this, the search would take longer than the sampling.
const MOST_PAIRS: usize = 1 << 16;

pub struct Glint {
    /// For the emitter, and for the detector.
    guides: [Candidate; 2],
    /// Roughly, were nothing in its way.
    pub gain: f64,
}

/// Those of a link over one pane, if `singles` are wanted, and over two. `panes` are those that each end sees.
/// `haze` is the width in radians of the fog's forward peak, or 0.
pub fn find(now: &Moment, link: Link, panes: [&[&Pane]; 2], singles: bool, haze: f64) -> Vec<Glint> {
    let has_pairs = now.scene.settings.bounces > 1 && panes[0].len() * panes[1].len() <= MOST_PAIRS;
    let (lamp, mut found) = (now.ends.pose(link.emitter).position, Vec::new());
    for &first in panes[0].iter().filter(|_| singles || has_pairs) {
        let Some(image) = first.image(lamp) else { continue };
        if singles && now.views[link.detector].may_see(first.key) {
            found.extend(over(now, link, &[(first, image)], haze));
        }
        for &second in panes[1].iter().filter(|_| has_pairs) {
            found.extend(
                second.image(image).and_then(|again| over(now, link, &[(second, again), (first, image)], haze)),
            );
        }
    }
    found
}

/// Aims the guides of `both` ends at the brightest `glints`.
pub fn aim(both: &mut [Guides; 2], glints: &[Glint]) {
    for (side, guides) in both.iter_mut().enumerate() {
        guides.add(glints.iter().map(|glint| glint.guides[side].clone()).collect(), MOST_GUIDED, SHARE);
    }
}

/// The glint over a `chain` of panes from the detector on, each with the lamp's image in it, if that path passes near
/// enough to them.
///
/// A facet that is tilted by α turns a ray by 2α in the plane of incidence, and by 2α·cos θ across it. An end sees that
/// turn reduced by the share of the path that lies beyond the face.
fn over(now: &Moment, link: Link, chain: &[(&Pane, DVec3)], haze: f64) -> Option<Glint> {
    let (ends, mut previous) = (link.ends(), now.ends.pose(link.detector).position);
    let length = chain[0].1.distance(previous);
    let (mut travelled, mut weight, mut reflectance, mut caught) = (0.0, 1.0, 1.0, 1.0);
    let (mut widths, mut nearest) = ([[haze; 2]; 2], [None; 2]);
    for &(pane, image) in chain {
        let (point, outside) = pane.crossing(previous, image)?;
        let (leg, turn) = (previous.distance(point), 2.0 * pane.gloss.roughness);
        let cos = pane.face.height(previous).abs() / leg;
        travelled += leg;
        let beyond = [travelled / length, 1.0 - travelled / length];
        let radius = (turn + haze) * travelled * beyond[1];
        weight *= Some(1.0 - outside / (1.5 * radius)).filter(|&fade| fade > 0.0)?;
        reflectance *= pane.gloss.fresnel(cos);
        caught *= (doubled_area(pane.face.outline()) / (std::f64::consts::TAU * radius * radius)).min(1.0);
        for (widths, beyond) in widths.iter_mut().zip(beyond) {
            *widths = [widths[0] + 0.7 * turn * beyond, widths[1] + 0.7 * turn * beyond * cos];
        }
        let bounds = pane.face.bounds();
        let aim = point.move_towards(bounds.centre(), outside);
        nearest[0] = Some((aim, pane.face.normal(), cos, bounds.half_size().length()));
        nearest[1] = nearest[1].or(nearest[0]);
        previous = point;
    }
    let rank = weight * reflectance / (length * length);
    let mut gain = rank * caught;
    let [at_emitter, at_detector] = [0, 1].map(|side| {
        let ((aim, normal, cos, radius), pose) = (nearest[side]?, now.ends.pose(ends[side]));
        // A highlight is no larger than its face, and at a grazing angle it ends at the horizon.
        let limit = haze + 2.0 * radius / aim.distance(pose.position);
        let widths = [widths[side][0].min(limit).min(haze + 2.0 * cos), widths[side][1].min(limit)];
        gain *= now.ends.devices[ends[side]].lobe.towards(pose, aim).0;
        Candidate::new(aim - pose.position, normal, widths, weight, rank)
    });
    Some(Glint { guides: [at_emitter?, at_detector?], gain })
}
