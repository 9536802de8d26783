//! What stands in the way of light: flat faces, boxes and meshes, their shadows, and where rays meet them.

mod bearings;
mod bounds;
mod bundle;
#[cfg(test)]
mod bundle_tests;
mod casts;
mod column;
mod cuboid;
mod face;
mod field;
mod hierarchy;
mod horizon;
mod mesh;
mod model;
mod overlaps;
mod pane;
mod polygon;
mod primitive;
mod scenery;
mod shading;
mod shadow;
mod space;
mod tree;
mod view;
#[cfg(test)]
mod view_tests;
mod viewer;

pub use bounds::Bounds;
pub use bundle::Bundle;
pub use column::Column;
pub use cuboid::Cuboid;
pub use face::{Face, doubled_area, edges};
pub use field::Field;
pub use hierarchy::Hierarchy;
pub use mesh::Mesh;
pub use model::Model;
pub use pane::Pane;
pub use polygon::{Line, Polygon, Polygons, extent};
pub use primitive::{Primitive, Rays, departure};
pub use scenery::Scenery;
pub use shadow::Shadow;
pub use space::{Bodies, Form, Object, Space};
pub use tree::{Hits, Tree};
pub use view::{Extent, Eye, Piece, Seen, View};
pub use viewer::{Viewer, Wanted};
