//! Samples the integrand on patches, and estimates the error of each from its own samples.
//!
//! Two vectors of points are worked on at once: the nodes and the probes of one patch, or the nodes alone of two patches
//! whose errors are known well enough without probes.

use std::hint::select_unpredictable;

use vvlc_optics::simd::*;
use vvlc_optics::{Lobe, Medium};

use super::grid::*;
use super::patch::{LitFace, Patch, Quad, State};
use super::shine::Shine;
use super::spots::{self, Spots};

// The error of a patch is estimated from its own samples. The form of each term follows from the reasons below. The
// factors are empirical: they were set so that the survey against brute force in docs/validation.md meets the stated
// accuracy with few patches. Run that survey again after changing one.
/// Gauss's rule integrates the cubic through each line of four nodes. How far that cubic misses two probes at the
/// ends of the line bounds the error of the gain. It misses most at the ends, so only a part of that counts.
const MISFIT: f32 = 0.25;
/// If the lamp or the BRDF is over twice as bright somewhere as at any sample, a spot hides between them. The gain that is
/// missed is that excess over the share of the patch that the spot covers, taken as about half a node's cell.
const HIDDEN: f32 = 0.03;
/// Spreading a cell over taps takes the integrand and the delay as linear. A bend in either puts gain into the wrong
/// tap, in proportion to that bend, and only where an edge between taps crosses the patch.
const BENT_GAIN: f32 = 0.07;
const BENT_DELAY: f32 = 0.18;
/// With a measured pattern, misfits and bends come from steps and noise, whose errors mostly cancel between patches.
const ROUGH: f32 = 0.27;
/// Without probes, this share of a sliver's gain is taken as its error.
const SLIVER: f32 = 0.1;

/// What sampling needs to know of a link.
pub struct Sampling<'a> {
    pub lamp: &'a Lobe,
    pub detector: &'a Lobe,
    pub medium: &'a Medium,
    /// 0 if delays do not count.
    pub taps: usize,
}

/// The integrand at 16 points of a patch.
#[derive(Clone, Copy)]
struct Samples<S: Simd> {
    /// The emitter's share of its peak, times the detector's if that has a pattern.
    lamp: Lanes<S>,
    /// All the other factors.
    rest: Lanes<S>,
    length: Lanes<S>,
}

/// A highlight that may lie between the samples of a patch.
#[derive(Clone, Copy, Default)]
struct Glint {
    /// What its excess over the samples would give on all of the patch, under the lamp's peak.
    gain: f32,
    along_u: f32,
}

impl Sampling<'_> {
    /// Samples the `patches` that are `due`.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, simd: S, patches: &mut [Patch], mut due: &[usize], faces: &[LitFace]) {
        vectorized!(simd, {
            while let Some(&first) = due.split_off_first() {
                let Patch { face, state, .. } = patches[first];
                let is_like = |other: &&usize| (patches[**other].face, patches[**other].state) == (face, state);
                let second = due.first().filter(|_| state.needs_no_probes()).filter(is_like).copied();
                let other_points = if second.is_some() { [&NODE_U, &NODE_V] } else { [&PROBE_U, &PROBE_V] };
                let sets = [
                    (&patches[first].quad, [&NODE_U, &NODE_V]),
                    (&patches[second.unwrap_or(first)].quad, other_points),
                ];
                // It comes first and out of line, so that matt faces do not pay for it.
                let shine = faces[face].glossy.as_ref().map(|glossy| Shine::of(simd, glossy, &faces[face], sets));
                let mut samples = self.evaluate(simd, &faces[face], sets);
                let mut glints = [Glint::default(); 2];
                if let Some(Shine { brdfs, in_corners }) = &shine {
                    // A patch with probes has both sets of points.
                    let sampled = [brdfs[0].largest(), brdfs[1].largest()];
                    for set in 0..2 {
                        let most = if second.is_some() { sampled[set] } else { sampled[0].max(sampled[1]) };
                        let (excess, along_u) = (in_corners[set].0 - 2.0 * most, in_corners[set].1);
                        glints[set] =
                            Glint { gain: excess * (samples[set].rest * NODE_WEIGHT.load(simd)).reduce_sum(), along_u };
                        samples[set].rest *= brdfs[set];
                    }
                }
                match second {
                    None => self.judge(simd, samples, glints[0], &faces[face], &mut patches[first]),
                    Some(second) => {
                        for (set, patch) in [first, second].into_iter().enumerate() {
                            self.accept(simd, samples[set], glints[set], &faces[face], &mut patches[patch]);
                        }
                        due = &due[1..];
                    }
                }
            }
        })
    }

    /// At two sets of points, each given by a quadrilateral and by u and v.
    #[inline(always)]
    fn evaluate<S: Simd>(&self, simd: S, face: &LitFace, sets: [(&Quad, [&LaneArray; 2]); 2]) -> [Samples<S>; 2] {
        let zero = splat(simd, 0.0);
        let mut samples = [Samples { lamp: zero, rest: zero, length: zero }; 2];
        let [mut from_lamp, mut from_detector] = [[Vectors { x: zero, y: zero, z: zero }; 2]; 2];
        let is_flat = self.detector.is_flat();
        for (set, (quad, points)) in sets.into_iter().enumerate() {
            let ((x, y, jacobian), Samples { rest, length, .. }) = (quad.at(simd, points), &mut samples[set]);
            *rest = jacobian.at_least(0.0) * face.scale as f32;
            for (side, end) in face.positions.into_iter().enumerate() {
                let way = quad.ways(end, x, y);
                let squared = way.length_squared();
                let inverse = inverse_sqrt(squared);
                *rest *= inverse * inverse * inverse;
                *length = squared.mul_add(inverse, *length);
                if side == 0 {
                    from_lamp[set] = way * inverse;
                } else if is_flat {
                    // The patch lies within the field of view.
                    *rest *= (way.along(face.axes[1].x_axis) * inverse).at_least(0.0);
                } else {
                    from_detector[set] = way * inverse;
                }
            }
            *rest = self.medium.attenuate_lanes(*rest, *length);
        }
        [samples[0].lamp, samples[1].lamp] = self.lamp.within_field(&face.axes[0], from_lamp);
        if !is_flat {
            let shares = self.detector_shares(face, &from_detector);
            (samples[0].lamp, samples[1].lamp) = (samples[0].lamp * shares[0], samples[1].lamp * shares[1]);
        }
        samples
    }

    /// It is out of line, so that flat detectors do not pay for it.
    #[inline(never)]
    fn detector_shares<S: Simd>(&self, face: &LitFace, ways: &[Vectors<S>; 2]) -> [Lanes<S>; 2] {
        vectorized!(ways[0].x.simd, { self.detector.within_field(&face.axes[1], *ways) })
    }

    /// The gain that a hot spot between the samples may add, and the share of that which halving u would find.
    #[inline(always)]
    fn hidden<S: Simd>(
        &self,
        simd: S,
        [lamp, rest]: [Lanes<S>; 2],
        glint: Glint,
        face: &LitFace,
        quad: &Quad,
    ) -> (f32, f32) {
        let (mut found, mut brightest) = ((0.0, 0.0), 0.0);
        if let Some(Spots { ceiling, along_u }) = spots::look_for(simd, quad, face, self.lamp, self.detector) {
            brightest = ceiling;
            found = (HIDDEN * (ceiling - 2.0 * lamp.largest()) * (rest * NODE_WEIGHT.load(simd)).reduce_sum(), along_u);
        }
        if glint.gain > 0.0 {
            let hidden = HIDDEN * glint.gain * lamp.largest().max(brightest);
            found = if hidden > found.0 { (hidden, glint.along_u) } else { found };
        }
        found
    }

    /// Gives its gain to a patch that has no probes.
    #[inline(always)]
    fn accept<S: Simd>(&self, simd: S, nodes: Samples<S>, glint: Glint, face: &LitFace, patch: &mut Patch) {
        patch.set_nodes(
            nodes.lamp * nodes.rest * NODE_WEIGHT.load(simd),
            nodes.length * self.medium.taps_per_metre as f32,
        );
        if patch.state == State::Sliver {
            patch.error =
                (SLIVER * patch.gain).max(self.hidden(simd, [nodes.lamp, nodes.rest], glint, face, &patch.quad).0);
        }
        patch.state = State::Unprobed;
    }

    /// Gives a patch its gain, and the error of that.
    #[inline(always)]
    fn judge<S: Simd>(
        &self,
        simd: S,
        [nodes, probes]: [Samples<S>; 2],
        glint: Glint,
        face: &LitFace,
        patch: &mut Patch,
    ) {
        let (hidden, hidden_along_u) =
            self.hidden(simd, [nodes.lamp.at_least(probes.lamp), nodes.rest], glint, face, &patch.quad);
        let (values, per_metre) = (nodes.lamp * nodes.rest, self.medium.taps_per_metre as f32);
        let delays = nodes.length * per_metre;
        patch.set_nodes(values * NODE_WEIGHT.load(simd), delays);

        let value_lines = Lines::probed(values);
        let mut errors = (value_lines.apply(&AT_PROBE) - probes.lamp * probes.rest).abs() * MISFIT;
        if self.taps > 0 {
            let earliest = nodes.length.at_most(probes.length).smallest() * per_metre;
            let latest = nodes.length.at_least(probes.length).largest() * per_metre;
            let (first_tap, last_tap) = ((earliest + 0.5) as usize, (latest + 0.5) as usize);
            // How the gain is spread matters only where an edge between taps crosses the patch.
            let (edges, delay_lines) = (last_tap.min(self.taps).saturating_sub(first_tap), Lines::probed(delays));
            let weight = (edges.min(4) as f32 / 4.0) / (latest - earliest).max(1e-3);
            let bent_gain = value_lines.bend() * delay_lines.slope() * (BENT_GAIN * weight);
            errors += (value_lines.mean() * delay_lines.bend()).mul_add(BENT_DELAY * weight, bent_gain);
        }
        errors *=
            PROBE_WEIGHT.load(simd) * if self.lamp.table().or(self.detector.table()).is_some() { ROUGH } else { 1.0 };
        let (error, in_rows) = (errors.reduce_sum(), (errors * PROBES_ROW.load(simd)).reduce_sum());
        // A branch here would often be mispredicted, and only once all the work above is done.
        let (error, along_u, state) = select_unpredictable(
            hidden > error,
            (hidden, hidden_along_u, State::HidesSpot),
            (error, in_rows / error, State::Probed),
        );
        (patch.error, patch.along_u, patch.state) = (if patch.divisible { error } else { 0.0 }, along_u, state);
    }
}
