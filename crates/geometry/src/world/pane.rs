//! The faces that are smooth enough to show an image of a lamp.

use glam::DVec3;
use vvlc_optics::{Gloss, Material};

use crate::shape::face::ON_SURFACE;
use crate::{Face, Form, Object, Shadow, edges};

/// From this roughness on, a highlight is so wide that it needs no search. The value is empirical.
const DULL: f64 = 0.35;
/// A search through more triangles than this would take longer than it saves, unless the highlight is narrow.
const MANY_TRIANGLES: usize = 2000;
const DULL_IN_LARGE_MESH: f64 = 0.1;

/// A face that is a mirror, or has a narrow highlight.
#[derive(Clone, Debug)]
pub struct Pane {
    /// The place of its object in the space, and its number there. Panes come in this order.
    pub key: (usize, usize),
    /// Its shape and place.
    pub face: Face,
    /// That of its material.
    pub gloss: Gloss,
    /// With all its lobes.
    pub material: Material,
    /// The number under which its light is booked.
    pub component: usize,
    /// Whose body it is on.
    pub actor: Option<usize>,
    /// Whether its back reflects too.
    pub is_two_sided: bool,
    /// Metres above it at which a ray must start, so as not to meet its mesh again.
    pub clearance: f64,
}

impl Pane {
    /// Whether it shows a sharp image.
    pub fn is_mirror(&self) -> bool {
        self.gloss.roughness == 0.0
    }

    /// The mirror image of a point, if that is on a side which reflects.
    pub fn image(&self, point: DVec3) -> Option<DVec3> {
        let height = self.face.height(point);
        (height > ON_SURFACE || (self.is_two_sided && height < -ON_SURFACE))
            .then(|| point - self.face.normal() * 2.0 * height)
    }

    /// Where the leg between two points crosses its plane, and how many metres outside its edges that is.
    pub fn crossing(&self, from: DVec3, to: DVec3) -> Option<(DVec3, f64)> {
        let (first, last) = (self.face.height(from), self.face.height(to));
        (first * last < 0.0 && first.abs() > ON_SURFACE).then(|| {
            let point = from.lerp(to, first / (first - last));
            let local = (self.face.axes.transpose() * (point - self.face.origin)).truncate();
            let outside =
                edges(self.face.outline()).map(|(from, to)| (local - from).perp_dot(to - from) / from.distance(to));
            (point, outside.fold(0.0, f64::max))
        })
    }

    /// Whether any of it may lie in a `beam`, which is taken from `source`.
    pub fn may_meet(&self, beam: &Shadow, source: DVec3) -> bool {
        beam.halves().iter().all(|half| self.face.corners_from(source).any(|corner| half.depth(corner) > ON_SURFACE))
    }
}

/// Adds those of an object, which has the place `index` in the space. `fixed` are the faces of the scenery.
pub fn add_panes((index, object): (usize, &Object), fixed: &[Face], panes: &mut Vec<Pane>) {
    let shine = |material: &Material, dull: f64| material.gloss.filter(|gloss| gloss.roughness < dull);
    let clearance = object.model().map_or(0.0, |model| f64::from(model.mesh.rounding) * model.scale);
    let mut add = |number: usize, face: Face, &material: &Material, dull: f64| {
        let (component, actor, is_two_sided) = (object.component, object.actor(), object.is_two_sided());
        panes.extend(shine(&material, dull).map(|gloss| Pane {
            key: (index, number),
            face,
            gloss,
            material,
            component,
            actor,
            is_two_sided,
            clearance,
        }));
    };
    match &object.form {
        Form::Mesh { model, .. } => {
            let dull = if model.mesh.count() > MANY_TRIANGLES { DULL_IN_LARGE_MESH } else { DULL };
            if model.materials.iter().any(|material| shine(material, dull).is_some()) {
                model.faces().enumerate().for_each(|(number, (face, material))| add(number, face, material, dull));
            }
        }
        _ if shine(&object.material, DULL).is_none() => {}
        Form::Sheet(faces) | Form::Solid(faces) => {
            faces.clone().for_each(|number| add(number, fixed[number], &object.material, DULL));
        }
        Form::Panel { cuboid, .. } => add(0, cuboid.face(0), &object.material, DULL),
        Form::Body { cuboid, .. } => (0..6).for_each(|number| add(number, cuboid.face(number), &object.material, DULL)),
    }
}
