//! One thing that reflects or blocks light.

use std::ops::Range;

use glam::{DVec2, DVec3};
use vvlc_optics::{Material, Transform};

use crate::{Bounds, Cuboid, Model};

/// A wall, a plane, a building, a body, a panel or a mesh.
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
    /// A rectangle that an actor carries, which reflects on both sides.
    Panel {
        /// Who carries it.
        actor: usize,
        /// A box without length, whose face 0 it is.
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

    /// A panel of an `actor`, with a `size` (width, height). It is centred on `pose`, and faces along its x axis.
    #[inline]
    pub fn panel(component: usize, material: Material, actor: usize, pose: &Transform, size: DVec2) -> Self {
        let axes = [pose.axes.x_axis, pose.axes.y_axis, pose.axes.z_axis];
        let cuboid = Cuboid { centre: pose.position, axes, half: DVec3::new(0.0, size.x, size.y) / 2.0 };
        Self { component, material, bounds: cuboid.bounds(), form: Form::Panel { actor, cuboid } }
    }

    /// It is a part of the scenery, unless it is the body of an `actor`.
    pub fn mesh(component: usize, actor: Option<usize>, model: Model) -> Self {
        let material = model.materials.iter().copied().find(Material::reflects).unwrap_or(Material::BLACK);
        let bounds = model.hull().grown(model.margin()).bounds();
        Self { component, material, bounds, form: Form::Mesh { actor, model: Box::new(model) } }
    }

    /// Whose body or panel it is.
    #[inline]
    pub fn actor(&self) -> Option<usize> {
        match self.form {
            Form::Body { actor, .. } | Form::Panel { actor, .. } => Some(actor),
            Form::Mesh { actor, .. } => actor,
            _ => None,
        }
    }

    /// Whether its faces are the scenery's.
    #[inline]
    pub fn has_fixed_faces(&self) -> bool {
        matches!(self.form, Form::Sheet(_) | Form::Solid(_))
    }

    /// Those that it has in the scenery.
    pub(crate) fn faces(&self) -> Range<usize> {
        if let Form::Sheet(faces) | Form::Solid(faces) = &self.form { faces.clone() } else { 0..0 }
    }

    /// None unless it is a mesh.
    pub fn model(&self) -> Option<&Model> {
        if let Form::Mesh { model, .. } = &self.form { Some(model) } else { None }
    }

    /// An actor's devices see through its own body and panels.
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
        matches!(self.form, Form::Sheet(_) | Form::Panel { .. } | Form::Mesh { .. })
    }
}
