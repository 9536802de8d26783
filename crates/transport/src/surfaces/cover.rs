//! Finds the patches that tile what both ends of a link see, but for the parts that a bound shows to be negligible.

use vvlc_geometry::{Extent, Piece, Polygon, Polygons, Seen, View};

use super::bounds::most_gain;
use super::patch::{LitFace, Patch, State};
use super::tiling::{Tile, tile};
use crate::Moment;
use crate::ends::Link;

/// One part may use up this share of what is left to skip, so that many fainter ones after it can be skipped too.
/// It is tuned on the large town.
const SKIPPED_AT_ONCE: f32 = 0.4;

/// The gain, over the peaks of the two lobes, that may yet be left out.
struct Allowance(f32);

impl Allowance {
    /// Whether a part with this bound is left out.
    #[inline]
    fn covers(&mut self, bound: impl FnOnce() -> f32) -> bool {
        let taken = (self.0 > 0.0).then(bound).filter(|&bound| bound <= SKIPPED_AT_ONCE * self.0);
        self.0 -= taken.unwrap_or(0.0);
        taken.is_some()
    }
}

/// The faces that scatter light, and that two views have in common from the same side.
fn in_both<'a>(lit: &'a View, watched: &'a View) -> impl Iterator<Item = [&'a Seen; 2]> {
    let (mut next_lit, mut next_watched) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            let (code, other_code) = (lit.codes.get(next_lit)?, watched.codes.get(next_watched)?);
            (next_lit, next_watched) =
                (next_lit + usize::from(code <= other_code), next_watched + usize::from(code >= other_code));
            if code != other_code {
                continue;
            }
            let (one, other) = (&lit.seen[next_lit - 1], &watched.seen[next_watched - 1]);
            if one.end.z * other.end.z > 0.0 && one.greatest_brdf + one.grain > 0.0 && one.extent.overlaps(other.extent)
            {
                return Some([one, other]);
            }
        }
    })
}

/// The patches of one link.
#[derive(Default)]
pub struct Cover {
    pub faces: Vec<LitFace>,
    pub patches: Vec<Patch>,
    /// Those of the patches that are to be sampled next.
    pub due: Vec<usize>,
    pub polygons: Polygons,
    /// The lit pieces of the face at hand that the detector may see.
    lights: Vec<Piece>,
    /// The parts of the polygon at hand, once it is cut along a highlight.
    parts: Vec<Polygon>,
}

impl Cover {
    /// It may leave out light up to a `negligible` gain, and returns a bound on what it has left out. If it `is_rough`, round edges get stand-ins.
    pub fn find(&mut self, now: &Moment, link: Link, negligible: f64, is_rough: bool) -> f64 {
        self.faces.clear();
        self.patches.clear();
        self.due.clear();
        let (lit, watched) = (&now.views[link.emitter], &now.views[link.detector]);
        let peaks = now.ends.devices[link.emitter].lobe.peak() * now.ends.devices[link.detector].lobe.peak();
        let whole = (negligible / peaks) as f32;
        let mut allowance = Allowance(whole);
        for seen @ [one, other] in in_both(lit, watched) {
            let within = |ceilings: f32, common: Extent| ceilings * most_gain(seen, common);
            if allowance.covers(|| within(one.ceiling * other.ceiling, one.extent.common(other.extent))) {
                continue;
            }
            let face = self.faces.len();
            self.lights.clear();
            self.lights
                .extend(lit.pieces[one.pieces.clone()].iter().filter(|light| light.extent.overlaps(other.extent)));
            for piece in watched.pieces[other.pieces.clone()].iter().filter(|piece| piece.extent.overlaps(one.extent)) {
                for index in 0..self.lights.len() {
                    let (light, ceilings) = (self.lights[index], self.lights[index].ceiling * piece.ceiling);
                    if !light.extent.overlaps(piece.extent)
                        || allowance.covers(|| within(ceilings, light.extent.common(piece.extent)))
                    {
                        continue;
                    }
                    let Some(both) = watched.within(piece, lit.polygons.corners(light.polygon), &mut self.polygons)
                    else {
                        continue;
                    };
                    if self.faces.len() == face {
                        let ends = link.ends().map(|end| now.ends.pose(end));
                        self.faces.push(LitFace::new(now.space, one.key, ends, peaks, now.medium));
                    }
                    self.add_patches(both, is_rough);
                }
            }
        }
        f64::from(whole - allowance.0) * peaks
    }

    /// For a `polygon` on the last face.
    fn add_patches(&mut self, polygon: Polygon, is_rough: bool) {
        let Self { faces, polygons, parts, patches, due, .. } = self;
        let (number, face) = (faces.len() - 1, &faces[faces.len() - 1]);
        let highlight = face.glossy.as_ref().map(|(_, highlight)| highlight);
        parts.clear();
        parts.push(polygon);
        highlight.inspect(|highlight| highlight.cut(polygons, parts));
        for &part in &*parts {
            // A highlight changes too fast for a stand-in.
            tile(
                polygons.corners(part),
                (is_rough && highlight.is_none()).then_some(face.positions),
                &mut |quad, tile| {
                    let mut patch = Patch::new(number, face, quad, 1.0);
                    if patch.state == State::Unsampled {
                        let is_dull = || highlight.is_none_or(|one| !quad.0.iter().any(|&corner| one.holds(corner)));
                        patch.state = if tile != Tile::Core && is_dull() { State::Sliver } else { State::Unsampled };
                        due.push(patches.len());
                    }
                    patch.is_stand_in = tile == Tile::StandIn;
                    patches.push(patch);
                },
            );
        }
    }
}
