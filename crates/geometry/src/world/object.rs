//! One thing that reflects or blocks light.

use std::ops::Range;

use vvlc_optics::Material;

use crate::{Bounds, Cuboid, Model};

/// A wall, a plane, a building, a body or a mesh.
#[derive(Clone, Debug)]
pub struct Object {
    /// The number under which its light is booked.
    pub component: usize,
    /// Of a mesh, one of its materials that reflects, if any does.
    pub material: Material,
    /// They hold all of it.
    pub bounds: Bounds,
    /// Its shape.
    pub form: Form,
}

/// The kinds of shape that an [`Object`] has.
#[derive(Clone, Debug)]
pub enum Form {
    /// A wall or a plane, which reflects on both sides: a range of the scenery's faces.
    Sheet(Range<usize>),
    /// A building, which reflects outward.
    Solid(Range<usize>),
    /// The box of a vehicle or a pedestrian, which reflects outward.
    Body {
        /// Whose body it is.
        actor: usize,
        /// Where it stands.
        cuboid: Cuboid,
    },
    /// Only rays and legs meet its triangles. A [`View`](crate::View) knows its [`Model::hull`].
    Mesh {
        /// Whose body it is.
        actor: Option<usize>,
        /// Where it stands.
        model: Box<Model>,
    },
}

impl Object {
    /// The box of an `actor`.
    #[inline]
    pub fn body(component: usize, material: Material, actor: usize, cuboid: Cuboid) -> Self {
        Self { component, material, bounds: cuboid.bounds(), form: Form::Body { actor, cuboid } }
    }

    /// It is a part of the scenery, unless it is the body of an `actor`.
    pub fn mesh(component: usize, actor: Option<usize>, model: Model) -> Self {
        let material = model.materials.iter().copied().find(Material::reflects).unwrap_or(Material::BLACK);
        let bounds = model.hull().grown(model.margin()).bounds();
        Self { component, material, bounds, form: Form::Mesh { actor, model: Box::new(model) } }
    }

    /// Whose body it is.
    #[inline]
    pub fn actor(&self) -> Option<usize> {
        match self.form {
            Form::Body { actor, .. } => Some(actor),
            Form::Mesh { actor, .. } => actor,
            _ => None,
        }
    }

    /// Those that it has in the scenery.
    pub(crate) fn faces(&self) -> Range<usize> {
        if let Form::Sheet(faces) | Form::Solid(faces) = &self.form { faces.clone() } else { 0..0 }
    }

    /// None unless it is a mesh.
    pub fn model(&self) -> Option<&Model> {
        if let Form::Mesh { model, .. } = &self.form { Some(model) } else { None }
    }

    /// An actor's devices see through its own body.
    #[inline]
    pub fn is_body_of(&self, owner: usize) -> bool {
        self.actor() == Some(owner)
    }

    /// All that it has.
    pub fn materials(&self) -> &[Material] {
        self.model().map_or(std::slice::from_ref(&self.material), |model| &model.materials)
    }

    /// Whether the backs of its faces reflect too.
    pub fn is_two_sided(&self) -> bool {
        matches!(self.form, Form::Sheet(_) | Form::Mesh { .. })
    }
}
