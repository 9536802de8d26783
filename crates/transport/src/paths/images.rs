//! The images of an end in smooth faces, and the paths that run over mirrors alone.
//!
//! Light that a plane mirrors seems to come from the lamp's image behind it, and only within the beam through the
//! mirror's outline. Faces in that beam make images of the image (Allen and Berkley, 1979; Heckbert and Hanrahan, 1984).

use glam::DVec3;
use vvlc_geometry::{Pane, Shadow};
use vvlc_optics::line_of_sight_gain;

use crate::ends::Link;
use crate::tally::Tally;
use crate::{Moment, Path};

/// A further reflection is followed only if that takes no more tests of faces, and makes no more images, than these.
const MOST_TESTS: usize = 1 << 20;
const MOST_IMAGES: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Image<'a> {
    pub position: DVec3,
    /// The face that it is seen in.
    pub pane: &'a Pane,
    /// The image that it is an image of.
    parent: Option<usize>,
}

pub struct Images<'a> {
    pub all: Vec<Image<'a>>,
    /// Every image of up to this many reflections is there.
    pub depth: usize,
}

impl<'a> Images<'a> {
    /// Of the point `source`, through up to `most` of the `panes`. The first is one of those that are `seen` from it.
    pub fn find(source: DVec3, seen: &[&'a Pane], panes: &[&'a Pane], most: usize) -> Self {
        let image = |source: DVec3, pane: &'a Pane, parent| Some(Image { position: pane.image(source)?, pane, parent });
        let mut all: Vec<_> =
            seen.iter().filter(|pane| pane.is_mirror()).filter_map(|pane| image(source, pane, None)).collect();
        let mut newest = 0..all.len();
        for depth in 1..most {
            if newest.len() * panes.len() <= MOST_TESTS {
                for parent in newest.clone() {
                    let Image { position, pane, .. } = all[parent];
                    let beam = Shadow::of_face(&pane.face, position);
                    let lit = panes.iter().filter(|next| next.may_meet(&beam, position));
                    all.extend(lit.filter_map(|next| image(position, next, Some(parent))));
                }
            }
            if newest.len() * panes.len() > MOST_TESTS || all.len() - newest.end > MOST_IMAGES {
                all.truncate(newest.end);
                return Self { all, depth };
            }
            newest = newest.end..all.len();
        }
        Self { all, depth: most }
    }

    /// An image, and those that it comes from. The last is the one in the face next to the end.
    pub fn chain(&self, index: usize) -> impl Iterator<Item = &Image<'a>> + Clone {
        std::iter::successors(Some(&self.all[index]), |image| Some(&self.all[image.parent?]))
    }
}

/// Adds each path of a link that only mirrors turn, exactly. `images` are those of its emitter.
pub fn add_mirror_paths(now: &Moment, link: Link, images: &Images, tally: &mut Tally) {
    let (emitter, detector) = (&now.ends.devices[link.emitter], &now.ends.devices[link.detector]);
    let (from, to, mut found) = (now.ends.pose(link.emitter), now.ends.pose(link.detector), Vec::<DVec3>::new());
    'images: for (index, last) in images.all.iter().enumerate() {
        let (area, length) = detector.lobe.towards(to, last.position);
        // A path over the edge between two faces of one mirror counts once.
        let is_known = found.iter().any(|known| known.distance(last.position) < 1e-5 * length);
        if area == 0.0 || last.pane.actor == Some(detector.actor) || is_known {
            continue;
        }
        let (mut points, mut reflectance) = (vec![to.position], 1.0);
        for Image { position, pane, .. } in images.chain(index) {
            let previous = points[points.len() - 1];
            let Some((point, ..1e-7)) = pane.crossing(previous, *position) else { continue 'images };
            reflectance *= pane.gloss.fresnel(pane.face.normal().dot((previous - point).normalize()).abs());
            points.push(point);
        }
        let (bounces, (intensity, _)) = (points.len() - 1, emitter.lobe.towards(from, points[points.len() - 1]));
        points.push(from.position);
        let is_blocked = |(leg, &[start, end]): (usize, &[DVec3; 2])| {
            let own = [(0, detector.actor), (bounces, emitter.actor)]
                .map(|(at, actor)| if leg == at { actor } else { usize::MAX });
            now.space.blocks(start, end, own)
        };
        if intensity > 0.0 && !(now.blockage && points.array_windows().enumerate().any(is_blocked)) {
            let gain = now.medium.attenuate(reflectance * line_of_sight_gain(intensity, area, length), length);
            tally.row(link.index, last.pane.component).add(now.medium.tap(length), gain as f32);
            tally.credit(link.index, last.pane.component, bounces, gain);
            found.push(last.position);
            if let Some(drawn) = tally.drawn.get_mut(link.index) {
                drawn.offer([Path { gain, length, turns: [points[bounces], points[1]] }]);
            }
        }
    }
}
