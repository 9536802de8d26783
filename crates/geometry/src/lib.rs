//! What stands in the way of light: flat faces, boxes and meshes, their shadows, and where rays meet them.
//!
//! A [`Space`] is the fixed [`Scenery`] with the [`Bodies`] of one instant. Start reading there. It can be asked in
//! two ways. A [`Viewer`] finds the exact polygons that one point sees, for quadrature. A [`Tree`] finds where rays end,
//! sixteen at a time or in a [`Bundle`], for sampling.
//!
//! Lengths are in metres, and z is up. Every surface is opaque, also at its edges. Shapes and views are in f64. Rays
//! are in f32 from a nearby origin, so that UTM coordinates lose nothing.

#![deny(missing_docs)]

/// Shapes, which know nothing of a scene.
mod shape {
    pub mod bounds;
    pub mod cuboid;
    pub mod face;
    pub mod hierarchy;
    pub mod mesh;
    pub mod model;
    pub mod polygon;
    pub mod shadow;
}

/// The objects of a scene.
mod world {
    pub mod object;
    pub mod overlaps;
    pub mod pane;
    pub mod scenery;
    pub mod space;
}

/// What one point sees.
mod view {
    pub mod bearings;
    pub mod casts;
    pub mod field;
    pub mod horizon;
    pub mod shading;
    #[cfg(test)]
    mod tests;
    pub mod unhidden;
    pub mod viewer;
    pub mod visible;
}

/// Where rays end.
mod ray {
    pub mod bundle;
    pub mod column;
    pub mod primitive;
    pub mod rays;
    pub mod solids;
    #[cfg(test)]
    mod tests;
    pub mod tree;
}

pub use ray::bundle::Bundle;
pub use ray::column::Column;
pub use ray::primitive::Primitive;
pub use ray::rays::{Rays, departure};
pub use ray::tree::{Hits, Tree};
pub use shape::bounds::Bounds;
pub use shape::cuboid::Cuboid;
pub use shape::face::{Face, doubled_area, edges};
pub use shape::hierarchy::Hierarchy;
pub use shape::mesh::Mesh;
pub use shape::model::Model;
pub use shape::polygon::{Line, Polygon, Polygons, extent};
pub use shape::shadow::Shadow;
pub use view::field::Field;
pub use view::unhidden::Unhidden;
pub use view::viewer::{Viewer, Wanted};
pub use view::visible::{Extent, Eye, Piece, Seen, View};
pub use world::object::{Form, Object};
pub use world::pane::Pane;
pub use world::scenery::Scenery;
pub use world::space::{Bodies, Space};
