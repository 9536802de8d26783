//! Tells from a mesh's measures whether its file has another unit or other axes than the scenario assumes.
//! The thresholds are judgements of what vehicles and streets are like, and only ever lead to a warning.

use std::ops::RangeInclusive;

use vvlc_geometry::{Bounds, Model};
use vvlc_import::mesh::Up;

use crate::files::MeshFile;
use crate::keys::{BODIES, NAMES};
use crate::schema::roughly;

/// Each unit has its size in metres. Metric ones come first, as they are more common.
const UNITS: [(&str, f64); 7] = [
    ("millimetres", 0.001),
    ("centimetres", 0.01),
    ("decimetres", 0.1),
    ("hundreds of metres", 100.0),
    ("kilometres", 1000.0),
    ("inches", 0.0254),
    ("feet", 0.3048),
];
/// A body may be this many times longer or shorter than is usual for its type. That admits a city car and a stretched
/// limousine as a `car`, but no car that is read in the wrong unit.
const TYPE_SPREAD: f64 = 2.5;
/// Nothing that is built is so many metres high, and yet a third as deep as it is high and wide.
const HIGHEST_SLAB: f64 = 60.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Role<'a> {
    Scenery,
    Ground,
    /// A body comes with its actor's type.
    Body(Option<&'a str>),
}

/// A `scale` vouches for the size, unless it is other than 1 and makes the body unlike its type.
pub fn odd_size(role: Role, model: &Model, scale: Option<f64>) -> Option<String> {
    let in_file = 2.0 * model.mesh.bounds.half_size();
    let size = in_file * model.scale;
    let kind = NAMES.into_iter().zip(BODIES).find(|(name, _)| role == Role::Body(Some(name)));
    // These are the lengths and the height in metres that get no warning, and the lengths that advice aims at.
    let (allowed, tallest, likely): (RangeInclusive<f64>, _, _) = match (role, kind) {
        (_, Some((_, [length, _, height, _]))) => {
            let likely = length.max(height) / TYPE_SPREAD..=length.max(height) * TYPE_SPREAD;
            (likely.clone(), f64::INFINITY, likely)
        }
        (Role::Body(_), None) => (0.1..=60.0, 10.0, 1.0..=20.0),
        _ => (0.05..=5000.0, 300.0, 2.0..=2000.0),
    };
    let is_vouched = scale.is_some_and(|scale| scale == 1.0 || kind.is_none());
    if is_vouched || allowed.contains(&size.max_element()) && size.z.min(size.y) <= tallest {
        return None;
    }
    let length = |metres: f64| in_file.max_element() * metres;
    let mut units: Vec<_> = UNITS.into_iter().filter(|&(_, metres)| likely.contains(&length(metres))).collect();
    // Where two of the usual units fit, the one that comes nearer to the middle of the range leads.
    let miss = |metres| libm::log(length(metres) / (likely.start() * likely.end()).sqrt()).abs();
    if matches!(units[..], [(_, 0.001), (_, 0.01), ..]) && miss(0.01) < miss(0.001) {
        units.swap(0, 1);
    }
    let offer = |&(unit, metres): &(&str, f64)| {
        format!("if the file is in {unit}, `scale: {metres}` makes it {} m long", roughly(length(metres)))
    };
    let mut advice: Vec<_> = units.iter().take(2).map(offer).collect();
    advice.push(match scale {
        None if units.is_empty() => "give the metres in its unit as `scale`, or 1 if this size is meant".to_owned(),
        None => "if this size is meant, give `scale: 1`".to_owned(),
        Some(_) if likely.contains(&length(1.0)) => "if the file is in metres, give no `scale`".to_owned(),
        Some(_) => "if this size is meant, give the actor no `type`".to_owned(),
    });
    let [x, y, z] = size.to_array().map(|metres| metres as f32);
    let unlike = kind.map(|(name, _)| format!(", which is unlike a {name}")).unwrap_or_default();
    Some(format!("the mesh measures {x} by {y} by {z} m{unlike}; {}", advice.join("; ")))
}

/// Tells if a mesh whose `up` is not given seems to need one.
pub fn lies_on_side(role: Role, model: &Model, file: &MeshFile) -> Option<String> {
    let (Bounds { low, high }, placed, seen) = (model.mesh.bounds, model.bounds(), file.seen_along);
    let size = high - low;
    // If the other axis of the file is up, the foot of the mesh is now at one end in y.
    let (foot, taken, other) = if file.up == Up::Z { (low.y, "z", "y") } else { (high.y, "y", "z") };
    // Things are modelled to stand on 0. Land may begin at y = 0 and dip under z = 0 too, but it is level and wide.
    let is_land = seen.z > 3.0 * seen.x.max(seen.y);
    let is_upright = size.z > size.y || !is_land && (low.z + high.z).abs() < 0.2 * size.z;
    let is_sunk = foot.abs() <= 0.1 * size.y && is_upright && placed.low.z < -0.25 * size.z * model.scale;
    let is_slab = size.z * model.scale > HIGHEST_SLAB && size.z.min(size.x) > 3.0 * size.y;
    let is_on_side =
        is_slab || if role == Role::Ground { seen.y > 3.0 * seen.z || is_sunk && seen.y > seen.z } else { is_sunk };
    is_on_side.then(|| {
        format!(
            "the mesh seems to lie on its side; if {other} is up in the file, give `up: {other}`, or else `up: {taken}`"
        )
    })
}

/// Tells if a body whose `heading` is not given seems to need one.
pub fn lies_across(role: Role, model: &Model) -> Option<String> {
    let size = 2.0 * model.bounds().half_size();
    // A person is wider than long too, but not this wide.
    (matches!(role, Role::Body(_)) && size.y > 1.5 * size.x.max(1.0)).then(|| {
        "the body is much wider than long, and its front must face +x; turn it with `heading`, which is 90 for a model \
         that faces glTF's +z"
            .into()
    })
}
