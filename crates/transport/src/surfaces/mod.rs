//! The first bounce off flat faces of any material, by adaptive Gauss-Legendre quadrature.
//!
//! For each link, the polygons that both ends see are cut into quadrilateral patches. The integrand is smooth on each,
//! since shadows and fields of view end at their edges. The patch with the largest error is halved until none has
//! too large a one. Then each is spread over the taps that it spans.

mod bounds;
mod cover;
mod grid;
mod highlight;
mod importance;
mod patch;
mod sampling;
mod shine;
mod spots;
mod spread;
mod tiling;

pub use bounds::find_ceilings;
use cover::Cover;
use patch::{LitFace, Patch, Quad, State};
use sampling::Sampling;
use spread::Spreader;

use super::Moment;
use super::drawn::{Drawn, Path};
use super::ends::Link;
use super::tally::{Dimensions, Tally};
use super::team::refill;
use super::{Finding, Response};
use vvlc_geometry::{Scenery, doubled_area};
use vvlc_optics::simd::*;

/// A gain too faint to be worth resolving: less than a photon a year from a kilowatt.
const FAINTEST: f32 = 1e-30;
/// Bounds the memory of one link. Real scenes take a few hundred patches.
const MOST_PATCHES: usize = 200_000;
/// How many times too large an error is beyond what one halving mends. It is empirical, and changes only the speed.
const FAR_OFF: f32 = 6.0;
/// Halving a patch leaves each half about a quarter of its error or less. So if it was no more than this many times too
/// large, the halves need no probes.
const NEARLY_EXACT: f32 = 3.0;
/// The share of a link's gain that may be counted twice without a warning: a tenth of the stated accuracy.
const NOTABLE_OVERLAP: f64 = 1e-3;
/// A patch with less than this many times the allowed error in gain is too faint to need every tap resolved.
const FAINT: f32 = 30.0;
/// Of refining, and then looking at the response to see where that was not enough.
const MOST_ROUNDS: usize = 3;

/// The shares of a link's floor that bounds may leave out, that the error of one patch may have, and that rough shapes
/// may misplace. Together they keep the error under the floor, as the survey of random streets shows.
const SKIPPED: f64 = 0.45;
const PATCH_FLOOR: f64 = 1.0 / 25.0;
const STAND_INS: f64 = 0.3;
/// Below this share of the floor, a link is under it even with the error of its patches.
const SURELY_DARK: f64 = 0.9;
/// The share of a stand-in's gain that may be wrong: 6% of its area is misplaced, where the light differs by a third.
const MISPLACED: f64 = 0.02;
/// A patch's error is estimated for the worst case, and those of many patches mostly cancel. The standard error of a
/// link is taken as this factor times the root of their summed squares. It is tuned on the survey of random streets.
const CANCELLING: f64 = 1.5;

/// One thread's buffers.
#[derive(Default)]
pub struct Integrator {
    cover: Cover,
    spreader: Spreader,
    /// For each face.
    gains: Vec<f64>,
    /// The taps of the patches as they stand, and the same with the link's other light.
    trial: Tally,
    response: Vec<f32>,
}

impl Integrator {
    /// Adds the first bounce to `tally`, which holds the line of sight and the point scatterers' light.
    pub fn integrate<S: Simd>(&mut self, simd: S, now: &Moment, tally: &mut Tally, response: &mut Response) {
        for (link, ..) in now.ends.links() {
            let Some(error) = self.settle(simd, now, link, tally) else { continue };
            tally.doubt(link.index, error);
            if self.cover.patches.is_empty() {
                continue;
            }
            refill(&mut self.gains, true, self.cover.faces.len(), 0.0);
            self.cover.patches.iter().for_each(|patch| self.gains[patch.face] += f64::from(patch.gain));
            let mut gains = self.gains.iter();
            for alike in self.cover.faces.chunk_by(|one, other| one.component == other.component) {
                tally.credit(link.index, alike[0].component, 1, gains.by_ref().take(alike.len()).sum());
            }
            if let Some(drawn) = tally.drawn.get_mut(link.index) {
                self.offer_paths(now, drawn);
            }
            if self.cover.patches.len() > MOST_PATCHES {
                response.note(Finding::Noisy(link.index));
            }
            if let Some(components) = self.overlap(now.space.scenery, tally.dc_gain(link.index)) {
                response.note(Finding::Overlap(components));
            }
        }
    }

    /// Each node of the quadrature is a path.
    #[cold]
    fn offer_paths(&self, now: &Moment, drawn: &mut Drawn) {
        for Patch { face, quad: Quad([a, b, c, d]), gains, .. } in &self.cover.patches {
            let LitFace { key, positions: [from, to], .. } = self.cover.faces[*face];
            let world_from_face = now.space.face(now.space.object(key.0), key.1).world_from_face();
            drawn.offer((0..LANES).map(|node| {
                let [u, v, gain] = [&grid::NODE_U, &grid::NODE_V, gains].map(|lanes| f64::from(lanes.0[node]));
                let at = a.lerp(*b, u).lerp(d.lerp(*c, u), v).extend(0.0);
                Path { gain, length: from.distance(at) + at.distance(to), turns: [world_from_face.outward(at); 2] }
            }));
        }
    }

    /// Finds the patches of a link, adds their taps to `tally`, and returns the error of their gain. None if the link
    /// is surely under its floor.
    fn settle<S: Simd>(&mut self, simd: S, now: &Moment, link: Link, tally: &mut Tally) -> Option<f64> {
        let (floor, known, share) = (now.floors.of(now.scene, link), tally.dc_gain(link.index), now.effort.patch_error);
        let of_known = if now.scene.settings.has_delays { 0.0 } else { known as f32 * share };
        let least_error = of_known.max((PATCH_FLOOR * floor.gain) as f32);
        // The path tracer may yet make a link far brighter than its first bounce does.
        let of_delays = floor.of_delays / if now.scene.needs_paths { 5.0 } else { 1.0 };
        // With a floor, the first pass takes short cuts. Its result tells whether the link is too bright for them.
        let (mut is_rough, mut has_delays) = (floor.gain > 0.0, known >= of_delays);
        let overlooked = link.ends().map(|end| now.views[end].overlooked * now.scene.gain_of_overlooked(end));
        loop {
            let negligible = if is_rough && !has_delays { SKIPPED * floor.gain } else { 0.0 };
            let skipped = overlooked[0] + overlooked[1] + self.cover.find(now, link, negligible, is_rough);
            if self.cover.patches.is_empty() {
                return Some(skipped / 2.0);
            }
            let total = self.refine(simd, now, link, if has_delays { tally.dimensions.taps } else { 0 }, least_error);
            let (gain, stand_ins) =
                (known + f64::from(total), self.cover.patches.iter().filter(|patch| patch.is_stand_in));
            let misplaced = MISPLACED * stand_ins.map(|patch| f64::from(patch.gain)).sum::<f64>();
            let is_too_rough = misplaced > STAND_INS * floor.gain.max(gain * f64::from(share) / PATCH_FLOOR);
            if is_too_rough || (!has_delays && gain >= of_delays) {
                (is_rough, has_delays) = (is_rough && !is_too_rough, gain >= of_delays);
                continue;
            }
            if !now.scene.needs_paths && gain + skipped + misplaced < SURELY_DARK * floor.gain {
                return None;
            }
            if has_delays {
                self.resolve_delays(simd, now, link, [total, least_error], tally);
            } else if now.scene.settings.has_delays {
                // So near the floor, no tap needs to be exact.
                self.spread(simd, link, f32::INFINITY, tally);
            }
            // What is skipped lies between 0 and its bound.
            let squares: f64 = self.cover.patches.iter().map(|patch| f64::from(patch.error).powi(2)).sum();
            return Some(libm::hypot(CANCELLING * squares.sqrt(), skipped / 2.0 + misplaced));
        }
    }

    /// Refines patches with a `total` gain until the delay spread is exact enough, and adds their taps to `tally`.
    fn resolve_delays<S: Simd>(
        &mut self,
        simd: S,
        now: &Moment,
        link: Link,
        [mut total, least_error]: [f32; 2],
        tally: &mut Tally,
    ) {
        let (taps, share, mut faint) = (tally.dimensions.taps, now.effort.patch_error, 0.0);
        for round in 0..MOST_ROUNDS {
            if round > 0 {
                total = self.refine(simd, now, link, taps, least_error);
            }
            // The gain of which a patch may have its share as an error.
            let reference = total.max(least_error / share);
            self.trial.reset(Dimensions::of_one_row(taps));
            faint = FAINT * share * reference;
            self.spreader.spread(simd, self.cover.patches.iter(), &self.cover.faces, faint, &mut self.trial.row(0, 0));
            refill(&mut self.response, true, taps, 0.0);
            tally.add_up(link.index, &mut self.response);
            self.trial.add_up(0, &mut self.response);
            if !importance::raise(simd, &mut self.cover.patches, &self.response, reference, share) {
                break;
            }
        }
        if tally.dimensions.layers > 1 {
            self.spread(simd, link, faint, tally);
        } else {
            tally.row(link.index, 0).add_all(self.trial.layer(0, 0));
        }
    }

    /// Adds the taps of the patches to `tally`. Those with less gain than `faint` may get less detail.
    fn spread<S: Simd>(&mut self, simd: S, link: Link, faint: f32, tally: &mut Tally) {
        let (Self { cover: Cover { patches, faces, .. }, spreader, .. }, dimensions) = (self, tally.dimensions);
        let layer = |patch: &Patch| dimensions.layer(faces[patch.face].component);
        if dimensions.layers > 1 {
            patches.sort_by_key(|patch| patch.face);
        }
        for alike in patches.chunk_by(|one, other| layer(one) == layer(other)) {
            spreader.spread(simd, alike.iter(), faces, faint, &mut tally.row(link.index, layer(&alike[0])));
        }
    }

    /// Two components that reflect the same light, if enough of a link's `gain` falls where they overlap.
    fn overlap(&mut self, scenery: &Scenery, gain: f64) -> Option<[usize; 2]> {
        for (index, face) in self.cover.faces.iter().enumerate() {
            for overlap in face.fixed.map_or(&[][..], |fixed| scenery.overlaps(fixed)) {
                let twice = self.cover.patches.iter().filter(|patch| patch.face == index).filter_map(|patch| {
                    self.cover.polygons.clear();
                    let whole = self.cover.polygons.add(&patch.quad.0);
                    let common = self.cover.polygons.clip_to(whole, &overlap.outline)?;
                    Some(
                        f64::from(patch.gain) * doubled_area(self.cover.polygons.corners(common))
                            / doubled_area(&patch.quad.0),
                    )
                });
                if twice.sum::<f64>() > NOTABLE_OVERLAP * gain {
                    return Some([face.component.min(overlap.component), face.component.max(overlap.component)]);
                }
            }
        }
        None
    }

    /// Halves patches until each is exact enough, and returns their gain. A patch may have its share of that
    /// as its error, or else the `least_error`.
    fn refine<S: Simd>(&mut self, simd: S, now: &Moment, link: Link, taps: usize, least_error: f32) -> f32 {
        let Cover { faces, patches, due, .. } = &mut self.cover;
        let [lamp, detector] = link.ends().map(|end| &now.ends.devices[end].lobe);
        let sampling = Sampling { lamp, detector, medium: now.medium, taps };
        let mut settled = false;
        loop {
            sampling.sample(simd, patches, due, faces);
            due.clear();
            let (mut total, mut worst) = (0.0, 0.0_f32);
            for patch in patches.iter() {
                let error = patch.error * patch.importance;
                (total, worst) = (total + patch.gain, if error > worst { error } else { worst });
            }
            if settled {
                return total;
            }
            let allowed = (total * now.effort.patch_error).max(least_error).max(FAINTEST);
            settled = worst <= allowed || patches.len() > MOST_PATCHES;
            if settled {
                // The patches that are left unsampled are those too faint to be worth splitting.
                due.extend((0..patches.len()).filter(|&index| patches[index].state == State::TooLong));
                due.iter().for_each(|&index| patches[index].state = State::Sliver);
                continue;
            }
            // Until the worst are split, the total is not known well enough to judge the rest by.
            let threshold = allowed.max(worst.min(f32::MAX) / 8.0);
            for index in 0..patches.len() {
                let error = patches[index].error * patches[index].importance;
                if error > threshold {
                    split(patches, index, error / allowed, faces, due);
                }
            }
        }
    }
}

/// Replaces a patch, whose error is so many times too large, by parts of it. Those that can be sampled become `due`.
#[inline]
fn split(patches: &mut Vec<Patch>, index: usize, excess: f32, faces: &[LitFace], due: &mut Vec<usize>) {
    let Patch { face, importance, state, error, is_stand_in, .. } = patches[index];
    if state == State::Unprobed {
        patches[index].state = State::Unsampled;
        return due.push(index);
    }
    let (halves, quarters) = (patches[index].halves(), if excess > FAR_OFF { patches[index].quarters() } else { None });
    let parts = quarters.as_ref().map_or(&halves[..], |quarters| quarters.as_flattened());
    for (number, &quad) in parts.iter().enumerate() {
        let mut part = Patch { is_stand_in, ..Patch::new(face, &faces[face], quad, importance) };
        if part.state == State::Unsampled && state == State::Probed && excess < NEARLY_EXACT {
            (part.state, part.error) = (State::Trusted, error / NEARLY_EXACT);
        }
        let place = if number == 0 { index } else { patches.len() };
        due.extend((part.state != State::TooLong).then_some(place));
        if number == 0 { patches[index] = part } else { patches.push(part) }
    }
}
