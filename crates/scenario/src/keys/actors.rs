//! The keys of an actor.

use super::actor_types;
use super::materials::*;
use super::meshes::{MATERIALS, SCALE, UP};
use super::mounts::{AZIMUTH, ELEVATION, OFFSET};
use super::*;
use crate::limits::MAX_SPEED;

const SPEED: Kind = Range::new(Speed, 0.0, MAX_SPEED).kind();
const SPAN: Kind = Range::new(Time, 1e-9, MAX_TIME).kind();
const AT: Key = Key::optional("at", INSTANT, "Starts at this time; by default when the one before ends")
    .elsewhere(&["time", "t", "start"]);
const AT_DISTANCE: Key =
    Key::optional("at_distance", Range::new(Length, 0.0, 1e9).kind(), "Starts once this distance is driven");
const START: &[&[&str]] = &[&["at"], &["at_distance"]];

const OWN_SUSPENSION: Key =
    Key::optional("suspension", Kind::Table(&SUSPENSION), "How it dives, leans and vibrates; or `typical`");
const OWN_BODY: Key = Key::optional(
    "body",
    Kind::Table(&BODY),
    "A box that stands on the actor's origin, or a mesh; it reflects and blocks",
);
const EMITTERS: Key = Key::optional("emitters", Kind::Named(&Kind::Table(&EMITTER)), "Its lamps, by name")
    .elsewhere(&["lamps", "lights", "leds"]);
const DETECTORS: Key =
    Key::optional("detectors", Kind::Named(&Kind::Table(&inputs::DETECTOR)), "Its photodiodes, by name")
        .elsewhere(&["receivers", "photodiodes"]);
const OWN_SCATTERERS: Key = Key::optional("scatterers", Kind::Table(&SCATTERERS), "Point scatterers that move with it");

#[rustfmt::skip]
pub const ACTOR: KeyTable = KeyTable::of(&[
    Key::optional("type", Kind::Choice(&actor_types::NAMES), "A ready-made actor, with a body and places for lamps and detectors")
        .elsewhere(&["kind", "model"]),
    Key::default("position", POINT_3, "", "Where its origin is at t = 0").elsewhere(&["x", "y", "location"]),
    Key::default("heading", ANGLE, "0", "At t = 0, anticlockwise from +x").elsewhere(&["yaw", "direction", "azimuth"]),
    Key::default("speed", SPEED, "0", "At t = 0").elsewhere(&["velocity", "v"]),
    Key::optional("speed_changes", Kind::List(&Kind::Table(&SPEED_CHANGE)), "Braking and speeding up, in order")
        .elsewhere(&["acceleration", "braking", "brake"]),
    Key::optional("turns", Kind::List(&Kind::Table(&TURN)), "Changes of heading, in order"),
    Key::optional("lane_changes", Kind::List(&Kind::Table(&LANE_CHANGE)), "Moves to the left or right, in order"),
    Key::optional("path", Kind::Table(&ROUTE), "A path that it drives along").elsewhere(&["route", "waypoints"]),
    Key::optional("track", Kind::Table(&inputs::TRACK), "A recorded drive").elsewhere(&["trajectory"]),
    Key::optional("pitch", Range::new(Angle, -180.0, 180.0).kind(), "Nose up is positive; the slope and the suspension add to it"),
    Key::optional("roll", Range::new(Angle, -180.0, 180.0).kind(), "Left side up is positive; the suspension adds to it"),
    OWN_SUSPENSION,
    OWN_BODY,
    Key::optional("on_ground", Kind::Flag, "Whether it rides on the meshes marked `ground`; by default all do but a fixed, raised one without a body"),
    EMITTERS,
    DETECTORS,
    OWN_SCATTERERS,
] as &[Key])
.choosing(&[
    &[&["position", "heading", "speed", "speed_changes", "turns", "lane_changes", "path"], &["track"]],
    &[&["position", "heading", "turns"], &["path"]],
]);

pub const EQUIP: Key =
    Key::optional("equip", Kind::Named(&Kind::Table(&OUTFIT)), "Entries that each equip many actors at once, by name")
        .elsewhere(&["equipment", "fleet", "fleets", "groups"]);

const PATTERNS: Kind = Kind::List(&Kind::Text);

#[rustfmt::skip]
const OUTFIT: KeyTable = KeyTable::of(&[
    Key::optional("types", PATTERNS, "SUMO's vehicle types, or the `type` of other actors, with * and ?")
        .elsewhere(&["type", "vType", "vTypes", "vtype"]),
    Key::optional("classes", PATTERNS, "SUMO's vehicle classes, such as passenger or bus, with * and ?")
        .elsewhere(&["class", "vClass", "vClasses", "vclass"]),
    Key::optional("names", PATTERNS, "The names of actors, with * and ?").elsewhere(&["name", "id", "ids", "actors", "pattern", "match"]),
    OWN_SUSPENSION,
    OWN_BODY,
    EMITTERS,
    DETECTORS,
    OWN_SCATTERERS,
]);

const SHAPE: Kind = Kind::Choice(&["linear", "cubic", "sinusoidal"]);
const SIDEWAYS: Kind = Range::new(Length, -1e3, 1e3).kind();
const POINTS: Key = Key::required("points", Kind::List(&POINT_3), "The points that it passes through, in order");
const CORNER_RADIUS: Key =
    Key::default("corner_radius", SIZE, "10", "Of the arc that rounds a corner of more than 65°");

pub const PATH: KeyTable = KeyTable::of(&[POINTS, CORNER_RADIUS]);

#[rustfmt::skip]
const ROUTE: KeyTable = KeyTable::of(&[
    Key::required("name", Kind::Text, "One of `paths`"),
    POINTS,
    CORNER_RADIUS,
    Key::default("start", COORDINATE, "0", "How far along the path it is at t = 0").elsewhere(&["s", "distance"]),
    Key::default("offset", SIDEWAYS, "0", "How far to the left of the path it is at t = 0").elsewhere(&["lateral", "lane"]),
] as &[Key])
.choosing(&[&[&["name"], &["points", "corner_radius"]]])
.short_for("name");

#[rustfmt::skip]
const LANE_CHANGE: KeyTable = KeyTable::of(&[
    AT,
    AT_DISTANCE,
    Key::required("by", SIDEWAYS, "How far it moves; positive is left").elsewhere(&["to", "offset", "width"]),
    Key::required("rate", Range::new(Speed, -1e3, 1e3).kind(), "The mean speed sideways; not 0, and its sign is ignored"),
    Key::required("over", SPAN, "How long it lasts").elsewhere(&["duration"]),
    Key::required("distance", SIZE, "How far the actor drives meanwhile; the change pauses while it stands"),
    Key::default("shape", SHAPE, "sinusoidal", "The curve of the move"),
] as &[Key])
.choosing(&[START, &[&["rate"], &["over"], &["distance"]]]);

#[rustfmt::skip]
const SUSPENSION: KeyTable = KeyTable::of(&[
    Key::optional("preset", Kind::Choice(&["typical"]), "The defaults of the keys below, which are typical of a car"),
    Key::default("dive", Range::new(Angle, -30.0, 30.0).kind(), "2.5", "The pitch for each g of acceleration"),
    Key::default("lean", Range::new(Angle, -90.0, 90.0).kind(), "5", "The roll for each g of acceleration in a turn"),
    Key::default("frequency", Range::new(Frequency, 0.01, 100.0).kind(), "1.3 Hz", "The natural frequency"),
    Key::default("damping", Range::new(Ratio, 0.0, 10.0).usually("%").kind(), "0.3", "The damping ratio, ζ"),
    Key::default("vibration", Range::new(Angle, 0.0, 10.0).kind(), "0", "The RMS of the random pitch that the road causes"),
] as &[Key])
.short_for("preset");

#[rustfmt::skip]
const SPEED_CHANGE: KeyTable = KeyTable::of(&[
    AT,
    AT_DISTANCE,
    Key::required("to", SPEED, "The speed at its end").elsewhere(&["speed", "target"]),
    Key::required("rate", Range::new(Acceleration, -1e6, 1e6).kind(), "The mean acceleration; not 0, and its sign is ignored")
        .elsewhere(&["acceleration", "deceleration"]),
    Key::required("over", SPAN, "How long it lasts").elsewhere(&["duration"]),
    Key::required("distance", SIZE, "How far the actor drives meanwhile"),
    Key::default("shape", SHAPE, "linear", "The speed's curve over time"),
] as &[Key])
.choosing(&[START, &[&["rate"], &["over"], &["distance"]]]);

const TURN: KeyTable = KeyTable::of(&[
    AT,
    AT_DISTANCE,
    Key::required("by", ANGLE, "The change of heading; positive is left").elsewhere(&["angle", "to"]),
    Key::required("radius", SIZE, "Of the arc; the turn pauses while the actor stands"),
    Key::required("over", SPAN, "How long it lasts, at a constant yaw rate").elsewhere(&["duration"]),
] as &[Key])
.choosing(&[START, &[&["radius"], &["over"]]]);

pub const BODY: KeyTable = KeyTable::of(&[
    Key::required("length", SIZE, "Along the heading"),
    Key::required("width", SIZE, "Across the heading"),
    Key::required("height", SIZE, "Above the actor's origin"),
    Key::required("mesh", Kind::File, "An OBJ, PLY, glTF or Mitsuba file, whose front faces +x")
        .elsewhere(&["file", "model"]),
    UP,
    SCALE,
    Key::optional("heading", ANGLE, "Turns the mesh anticlockwise about the file's origin"),
    Key::optional("offset", POINT_3, "Of the file's origin from the actor's: forward, left, up")
        .elsewhere(&["position"]),
    MATERIAL,
    MATT,
    ROUGHNESS,
    REFRACTIVE_INDEX,
    MATERIALS,
] as &[Key])
.choosing(&[&[&["length", "width", "height"], &["mesh", "up", "scale", "heading", "offset", "materials"]]]);

#[rustfmt::skip]
const EMITTER: KeyTable = KeyTable::of(&[
    OFFSET,
    AZIMUTH,
    ELEVATION,
    Key::optional("roll", ANGLE, "About its own axis; positive lifts its left side").elsewhere(&["rotation", "spin"]),
    Key::optional("lit", Kind::Choice(&["always", "braking"]), "When it is on; by default always. While off, its links are dark"),
    Key::default("power", Kind::NumberOr(POWER, &["typical"]), "1", "The mean optical power, also in dBm, lm or cd, or the pattern's own")
        .elsewhere(&["flux", "lumens", "intensity"]),
    Key::optional("spectrum", Kind::Table(&budget::SPECTRUM), "Its colour; a built-in pattern has its own").elsewhere(&["colour", "color"]),
    Key::optional("bandwidth", budget::BANDWIDTH, "The LED's 3 dB frequency, as of a first-order low-pass"),
    Key::default("pattern", Kind::Table(&inputs::PATTERN), "", "How the power spreads over directions"),
]);

const SCATTERERS: KeyTable = KeyTable::of(&[
    SCATTERER_COUNT,
    Key::default("radius", Range::new(Length, 0.0, 1e6).kind(), "1", "Of the disc in which they are drawn"),
    Key::required("points", Kind::List(&POINT_3), "Their positions in the actor's frame"),
    SCATTERER_AREA,
    SCATTERER_ORDER,
    REFLECTIVITY,
] as &[Key])
.choosing(&[&[&["count", "radius"], &["points"]]]);
