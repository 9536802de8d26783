//! What stands still: walls, planes, buildings and meshes.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use vvlc_optics::Material;

use super::overlaps::{Overlap, common};
use crate::shape::face::{ON_SURFACE, anticlockwise, edges};
use crate::shape::hierarchy::Hierarchy;
use crate::{Bounds, Face, Form, Model, Object, Pane};

/// Up to this many triangles, cutting a mesh's shadows out of its faces was measured to be faster than sampling it.
const FEW_TRIANGLES: usize = 128;

/// It is built once, and shared by every instant and thread.
#[derive(Default)]
pub struct Scenery {
    pub(crate) faces: Vec<Face>,
    pub(crate) objects: Vec<Object>,
    /// For each face, its object.
    pub(crate) owners: Vec<usize>,
    /// Of the objects.
    meshes: Vec<usize>,
    pub(crate) panes: OnceLock<Vec<Pane>>,
    /// For each face, once light has reached it.
    pub(crate) overlaps: Vec<OnceLock<Vec<Overlap>>>,
    hierarchy: OnceLock<Hierarchy>,
    object_hierarchy: OnceLock<Hierarchy>,
}

impl Scenery {
    /// A vertical rectangle. `heights` are those of its lower and its upper edge.
    pub fn add_wall(&mut self, component: usize, material: Material, [from, to]: [DVec2; 2], heights: Range<f64>) {
        self.add(component, material, Form::Sheet, vec![Face::upright(from, to, &heights)]);
    }

    /// A level polygon, of either winding.
    pub fn add_plane(&mut self, component: usize, material: Material, footprint: &[DVec2], z: f64) {
        self.add(component, material, Form::Sheet, Face::tiling(footprint, &[], z));
    }

    /// A prism between two `heights`. One that stands on the ground, at z = 0, needs no floor.
    pub fn add_building(
        &mut self,
        component: usize,
        material: Material,
        footprint: &[DVec2],
        courtyards: &[Vec<DVec2>],
        heights: Range<f64>,
    ) {
        // A side faces to the right of its edge, so outward on the outline and inward in a courtyard.
        let mut sides: Vec<_> = edges(&anticlockwise(footprint)).collect();
        for courtyard in courtyards {
            sides.extend(edges(&anticlockwise(courtyard)).map(|(from, to)| (to, from)));
        }
        let sides =
            sides.into_iter().filter(|(from, to)| from != to).map(|(from, to)| Face::upright(from, to, &heights));
        let roof = Face::tiling(footprint, courtyards, heights.end);
        let floor = roof.iter().filter(|_| heights.start != 0.0).map(|face| face.underside(heights.start));
        self.add(component, material, Form::Solid, sides.chain(roof.iter().copied()).chain(floor).collect());
    }

    /// A small mesh becomes a sheet for each triangle, whose first bounce is then exact. Faces that overlap in one
    /// plane would both reflect, so a mesh with such triangles stays whole. Add meshes last, to have that checked.
    pub fn add_mesh(&mut self, component: usize, model: Model) {
        if model.mesh.count() <= FEW_TRIANGLES {
            let (triangles, region): (Vec<_>, _) = (model.faces().collect(), model.hull().bounds());
            let near = self.objects.iter().filter(|object| object.bounds.overlaps(&region));
            let mut others: Vec<&Face> = near.flat_map(|object| &self.faces[object.faces()]).collect();
            let is_apart = triangles.iter().all(|(triangle, _)| {
                others.push(triangle);
                others[..others.len() - 1].iter().all(|other| common(triangle, other, model.margin()).is_none())
            });
            if is_apart {
                return triangles
                    .into_iter()
                    .for_each(|(face, &own)| self.add(component, own, Form::Sheet, vec![face]));
            }
        }
        self.meshes.push(self.objects.len());
        self.objects.push(Object::mesh(component, None, model));
    }

    pub(crate) fn meshes(&self) -> impl Iterator<Item = &Object> {
        self.meshes.iter().map(|&index| &self.objects[index])
    }

    /// Its walls, planes, buildings and meshes.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    fn add(&mut self, component: usize, material: Material, form: fn(Range<usize>) -> Form, faces: Vec<Face>) {
        let bounds = Bounds::around(faces.iter().flat_map(|face| face.corners_from(DVec3::ZERO)));
        let form = form(self.faces.len()..self.faces.len() + faces.len());
        self.faces.extend(faces);
        self.owners.resize(self.faces.len(), self.objects.len());
        self.overlaps.resize_with(self.faces.len(), OnceLock::new);
        self.objects.push(Object { component, material, bounds, form });
    }

    pub(crate) fn owner(&self, face: usize) -> &Object {
        &self.objects[self.owners[face]]
    }

    /// Of the faces.
    pub(crate) fn hierarchy(&self) -> &Hierarchy {
        self.hierarchy.get_or_init(|| Hierarchy::of(self.faces.iter().map(Face::bounds)))
    }

    pub(crate) fn object_hierarchy(&self) -> &Hierarchy {
        self.object_hierarchy.get_or_init(|| Hierarchy::of(self.objects.iter().map(|object| object.bounds)))
    }

    /// Those of the face of that `index`. Few faces of a town are ever lit, so each is looked at only when asked for.
    pub fn overlaps(&self, index: usize) -> &[Overlap] {
        self.overlaps[index].get_or_init(|| {
            let (face, one, mut found) = (&self.faces[index], self.owner(index), Vec::new());
            self.faces_near(&face.bounds().grown(ON_SURFACE), self.owners[index], |near| {
                let (beside, other) = (&self.faces[near], self.owner(near));
                // Buildings that stand back to back do not reflect there.
                let share_a_side =
                    one.is_two_sided() || other.is_two_sided() || face.normal().dot(beside.normal()) > 0.0;
                // Nor does the floor of a building that stands on a plane.
                let is_floor = beside.normal().z < 0.0;
                if other.component != one.component && other.material.reflects() && share_a_side && !is_floor {
                    found.extend(
                        common(face, beside, ON_SURFACE).map(|outline| Overlap { component: other.component, outline }),
                    );
                }
            });
            found
        })
    }

    /// Visits the faces that may reach into a `region`, but need not visit those of the object `own`.
    fn faces_near(&self, region: &Bounds, own: usize, visit: impl FnMut(usize)) {
        let mut others = Vec::new();
        self.object_hierarchy()
            .search(region, |other| others.extend((other != own).then(|| self.objects[other].faces())));
        // The long, thin triangles of one large polygon all reach into each other's boxes.
        if others.iter().map(Range::len).sum::<usize>() < self.objects[own].faces().len() {
            others.into_iter().flatten().filter(|&face| self.faces[face].bounds().overlaps(region)).for_each(visit);
        } else {
            self.hierarchy().search(region, visit);
        }
    }
}
