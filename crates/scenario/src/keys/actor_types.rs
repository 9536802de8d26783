//! The types of ready-made actor, and their usual bodies.

pub const NAMES: [&str; 5] = ["car", "bus", "lorry", "pedestrian", "cyclist"];

/// Each body has a length, a width, a height and a reflectivity. They are in the order of [`NAMES`].
pub const BODIES: [[f64; 4]; 5] =
    [[4.5, 1.8, 1.5, 0.5], [12.0, 2.5, 3.2, 0.5], [10.0, 2.5, 3.6, 0.5], [0.3, 0.5, 1.75, 0.3], [1.8, 0.6, 1.7, 0.3]];
