//! Legs from vertices to an end by way of mirrors: straight lines to one of the end's images, folded back.

use glam::{DVec3, Vec3};
use vvlc_geometry::{Primitive, Rays, departure};
use vvlc_optics::Palette;
use vvlc_optics::simd::*;

use super::images::Images;
use super::vertex::World;

/// One image of an end, in the tree's coordinates.
#[derive(Default)]
pub struct Mirrors {
    /// Its number among the end's images.
    image: Option<usize>,
    /// Each face with its clearance and the image in it. The last is next to the end.
    faces: Vec<(Primitive, f32, Vec3)>,
    /// Their materials, in that order.
    palette: Palette,
}

/// Sixteen legs, up to their last mirror.
pub struct Folded<S: Simd> {
    /// Those that meet every mirror, and nothing else.
    pub lanes: Mask<S>,
    /// The point on the mirror next to the end, and that mirror's component.
    pub last: Vectors<S>,
    pub component: f32,
    pub image: Vec3,
    pub reflectance: Lanes<S>,
    /// The probability that a walk from the end takes every mirror.
    pub chances: Lanes<S>,
}

impl Mirrors {
    /// Takes the image that the vector of a `first_sample` tries in one of its attempts. Returns how many mirrors it has.
    pub fn choose(
        &mut self,
        images: &Images,
        first_sample: u32,
        (attempt, attempts): (usize, usize),
        origin: DVec3,
    ) -> usize {
        /// Steps of the golden ratio visit the images evenly, however many there are.
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let (count, turn) = (images.all.len(), (f64::from(first_sample / LANES as u32) * GOLDEN).fract());
        let start = if attempts < count { (turn * count as f64) as usize } else { 0 };
        let chosen = (start + attempt * count / attempts) % count;
        if self.image.replace(chosen) != Some(chosen) {
            self.faces.clear();
            self.palette.truncate(0);
            for image in images.chain(chosen) {
                let (pane, position) = (image.pane, (image.position - origin).as_vec3());
                self.faces.push((Primitive::pane(pane, origin), pane.clearance as f32, position));
                self.palette.push(pane.material);
            }
        }
        self.faces.len()
    }

    /// From some `lanes` of points. None if no leg gets through.
    #[inline(never)]
    pub fn fold<S: Simd>(&self, world: &World, mut last: Vectors<S>, mut lanes: Mask<S>) -> Option<Folded<S>> {
        let (simd, image, component) = (last.x.simd, self.faces.first()?.2, self.faces.last()?.0.component);
        let leg = |origin, direction| Rays { origin, direction, on_surface: 0.0, own: None };
        vectorized!(simd, {
            let one = splat(simd, 1.0);
            let (mut reflectance, mut chances) = (one, one);
            for (number, (face, clearance, image)) in self.faces.iter().enumerate() {
                let way = Vectors::splat(simd, *image) - last;
                let crossing = face.cross_face(&leg(last, way), one);
                lanes &= crossing.lanes;
                if !lanes.any_true() {
                    return None;
                }
                let (surface, (direction, span)) = (self.palette.surface(one * number as f32), way.normalized());
                let point = departure(&leg(last, direction), only(lanes, crossing.at * span), crossing.normal);
                let point = crossing.normal.mul_add(one * *clearance, point);
                if world.blockage {
                    lanes = world.tree.clear(&leg(last, point - last), lanes);
                }
                let cosine = -direction.dot(crossing.normal);
                reflectance *= surface.fresnel(cosine);
                (last, chances) = (point, chances * world.mirror_chance(&surface, cosine));
            }
            Some(Folded { lanes, last, component, image, reflectance, chances })
        })
    }
}
