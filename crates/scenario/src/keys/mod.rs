//! Every key of a scenario, declared once.

mod actor_types;
mod actors;
mod budget;
mod inputs;
mod maps;
mod materials;
mod meshes;
mod mounts;
mod street;

pub use actor_types::{BODIES, NAMES};
pub use actors::{BODY, EQUIP};
pub use budget::POWER;
pub use inputs::ORIGIN;

use crate::limits::{MAX_COORDINATE, MAX_ORDER, MAX_RUNS, MAX_SCATTERERS, MAX_TIME};
use crate::schema::{Key, KeyTable, Kind, Quantity::*, Range};

/// The newest `version` that this release reads.
pub const VERSION: u64 = 1;

const COORDINATE: Kind = Range::new(Length, -MAX_COORDINATE, MAX_COORDINATE).kind();
const POINT_2: Kind = Kind::Point { coordinate: &COORDINATE, z: false };
const POINT_3: Kind = Kind::Point { coordinate: &COORDINATE, z: true };
const SIZE: Kind = Range::new(Length, 1e-6, 1e6).kind();
const ANGLE: Kind = Range::new(Angle, -1e5, 1e5).kind();
pub const INSTANT: Kind = Range::new(Time, 0.0, MAX_TIME).kind();
pub const SEED: Kind = Kind::Count { min: 0, max: u64::MAX };
const ORDER: Kind = Range::new(Ratio, 0.0, MAX_ORDER).kind();
const REFLECTIVITY: Key = Key::required(
    "reflectivity",
    Range::new(Ratio, 0.0, 1.0).usually("%").hint("it is a fraction, such as 0.4").kind(),
    "The share of the light that is reflected",
)
.elsewhere(&["reflectance", "rho", "albedo"]);

const SCATTERER_COUNT: Key =
    Key::required("count", Kind::Count { min: 0, max: MAX_SCATTERERS as u64 }, "How many are drawn at random")
        .elsewhere(&["n", "number"]);
const SCATTERER_AREA: Key = Key::default("area", Range::new(Area, 1e-8, 1e4).kind(), "1", "The area of each");
const SCATTERER_ORDER: Key = Key::default("order", ORDER, "1", "The order of the reflected lobe; 1 is Lambertian");

#[rustfmt::skip]
pub const SCENARIO: KeyTable = KeyTable::of(&[
    Key::default("version", Kind::Count { min: 1, max: VERSION }, "1", "The version of the scenario format"),
    Key::optional("name", Kind::Text, "Names the trace; by default the file's stem").elsewhere(&["title"]),
    Key::optional("description", Kind::Text, "Any text"),
    Key::optional("scene", Kind::Special, "Scenes that supply defaults: a name, a map of a name to parameters, or a list"),
    Key::default("seed", SEED, "0", "The seed of all that is random"),
    Key::default("runs", Kind::Count { min: 1, max: MAX_RUNS as u64 }, "1", "Independent realizations of all that is random")
        .elsewhere(&["draws"]),
    Key::optional("sweep", Kind::Special, "Keys, written as for --set, each with a list or a range of values"),
    Key::optional("random", Kind::Special, "Keys, written as for --set, each with a distribution to draw it from in each run"),
    Key::default("time", Kind::Table(&TIME), "", "When the channel is sampled"),
    Key::default("channel", Kind::Table(&CHANNEL), "", "Which paths are traced, and how finely"),
    Key::optional("weather", Kind::Table(&WEATHER), "Fog or rain; by default the air is clear"),
    Key::optional("daylight", Kind::Table(&budget::DAYLIGHT), "The sun and the sky, which add noise").elsewhere(&["sun", "ambient"]),
    Key::default("output", Kind::Table(&OUTPUT), "", "Which of the large datasets are recorded"),
    Key::optional("origin", Kind::Table(&ORIGIN), "The place on Earth of x = y = 0; by default the first one in a file"),
    Key::optional("walls", Kind::Named(&Kind::Table(&street::WALL)), "Vertical rectangles, by name"),
    Key::optional("planes", Kind::Named(&Kind::Table(&street::PLANE)), "Horizontal surfaces, such as a road, by name"),
    Key::optional("buildings", Kind::Named(&Kind::Table(&street::BUILDING)), "Upright prisms, by name"),
    Key::optional("meshes", Kind::Named(&Kind::Table(&meshes::MESH)), "Any shapes, from mesh files, by name").elsewhere(&["models"]),
    Key::optional("paths", Kind::Named(&Kind::Table(&actors::PATH)), "Roads that actors can drive along, by name"),
    Key::optional("actors", Kind::Named(&Kind::Table(&actors::ACTOR)), "Whatever has a pose, by name")
        .elsewhere(&["vehicles", "cars"]),
    EQUIP,
    Key::optional("connections", Kind::Named(&Kind::Table(&budget::CONNECTION)), "Signals from emitters to detectors, by name")
        .elsewhere(&["links"]),
    Key::optional("maps", Kind::Named(&Kind::Table(&maps::MAP)), "The gain into one detector at each point of a level grid, by name")
        .elsewhere(&["coverage", "grids"]),
]);

#[rustfmt::skip]
const TIME: KeyTable = KeyTable::of(&[
    Key::default("start", INSTANT, "0", "The time of the first snapshot"),
    Key::required("duration", INSTANT, "From the first snapshot to the last").elsewhere(&["end", "stop"]),
    Key::default("step", Range::new(Time, 1e-9, MAX_TIME).kind(), "10 ms", "Between snapshots").elsewhere(&["dt"]),
]);

#[rustfmt::skip]
const CHANNEL: KeyTable = KeyTable::of(&[
    Key::default("delay_step", Range::new(Time, 1e-13, 1e-5).usually("ns").kind(), "1 ns", "Between taps"),
    Key::optional("max_delay", Range::new(Time, 0.0, 1e-2).usually("ns").kind(), "The last tap; by default a bound from the geometry"),
    Key::default("line_of_sight", Kind::Flag, "true", "Whether the direct path counts").elsewhere(&["los"]),
    Key::default("blockage", Kind::Flag, "true", "Whether walls, planes, buildings, meshes and bodies cast shadows"),
    Key::default("bounces", Kind::Count { min: 0, max: 8 }, "1", "The most reflections on a path").elsewhere(&["reflections"]),
    Key::optional("scatterings", Kind::CountOr(16, &["auto"]), "The most scatterings in fog on a path, or as many as the accuracy needs; by default 0, so that fog only attenuates"),
    Key::optional(
        "floor",
        Kind::NumberOr(Range::new(Gain, -300.0, -1.0).hint("it is a gain in dB, such as -100 dB"), &["noise"]),
        "The gain below which links do not matter, or for each link that of an SNR of -20 dB; by default none",
    )
    .elsewhere(&["min_gain", "threshold", "noise_floor", "cutoff"]),
    Key::default("accuracy", Kind::Choice(&["draft", "default", "fine"]), "default", "How finely surfaces are integrated"),
    Key::default("speed_of_light", Range::new(Speed, 1e7, 1e10).kind(), "299792458", "Turns lengths into delays").elsewhere(&["c"]),
    Key::default("wavelength", budget::WAVELENGTH, "550 nm", "Sets how much haze attenuates"),
    Key::default("outage_ber", Range::positive(Ratio, 0.5).kind(), "1e-3", "A link is in outage while its bit error rate is above this"),
    Key::optional("range", Range::new(Length, 1e-3, 1e9).kind(), "An emitter and a detector further apart are not linked; by default no limit")
        .elsewhere(&["max_distance", "max_range", "distance"]),
    Key::optional("emitters", Kind::List(&Kind::Text), "Those that take part, as actor/emitter with * and ?; by default all"),
    Key::optional("detectors", Kind::List(&Kind::Text), "Those that take part, as actor/detector with * and ?; by default all"),
]);

#[rustfmt::skip]
const WEATHER: KeyTable = KeyTable::of(&[
    Key::optional("visibility", Range::new(Length, 1e-2, 1e12).kind(), "The meteorological visibility").elsewhere(&["fog"]),
    Key::optional("rain", Range::new(Rainfall, 0.0, 1e4).kind(), "The rainfall"),
    Key::optional("extinction", Range::new(Extinction, 0.0, 1e3).kind(), "The extinction coefficient"),
    Key::optional("droplet", Range::new(Length, 5e-6, 5e-5).usually("um").kind(), "The diameter of the fog's droplets; by default 10 µm"),
    Key::optional("asymmetry", Range::new(Ratio, -0.999, 0.999).kind(), "The mean cosine g of a Henyey-Greenstein phase function").elsewhere(&["g"]),
] as &[Key])
.choosing(&[&[&["visibility"], &["rain"], &["extinction"]], &[&["droplet"], &["asymmetry"]]]);

const OUTPUT: KeyTable = KeyTable::of(&[
    Key::default("cir", Kind::Flag, "true", "The taps of each link"),
    Key::default("component_cir", Kind::Flag, "false", "The taps of each component of each link"),
    Key::default("rays", Kind::Flag, "false", "The gain, delay and angles of each point scatterer's ray"),
    Key::optional("angles", Kind::Flag, "The direction of each link at its two ends"),
    Key::optional(
        "links",
        Kind::Choice(&["all", "lit"]),
        "Whether all links are stored, as by default, or those that carry light",
    ),
]);

/// A range in `sweep`. Its ends are read in the unit of the swept key.
pub const SWEEP_RANGE: KeyTable = KeyTable::of(&[
    Key::required("from", Kind::Text, "The first value").elsewhere(&["start", "min"]),
    Key::required("to", Kind::Text, "The last value").elsewhere(&["stop", "end", "max"]),
    Key::required("step", Kind::Text, "Between values").elsewhere(&["by"]),
    Key::required("count", Kind::Count { min: 2, max: u64::MAX }, "How many values").elsewhere(&["num", "steps", "n"]),
    Key::default("spacing", Kind::Choice(&["linear", "log"]), "linear", "Equal differences or equal ratios"),
] as &[Key])
.choosing(&[&[&["step"], &["count", "spacing"]]]);

/// An entry of `random`. Its numbers are read in the unit of the drawn key.
#[rustfmt::skip]
pub const DISTRIBUTION: KeyTable = KeyTable::of(&[
    Key::required("uniform", Kind::Special, "[least, greatest]"),
    Key::required("normal", Kind::Special, "[mean, standard deviation]").elsewhere(&["gaussian", "gauss"]),
    Key::required("lognormal", Kind::Special, "[mean, standard deviation] of the value itself, not of its logarithm"),
    Key::required("exponential", Kind::Special, "The mean").elsewhere(&["exp"]),
    Key::required("choice", Kind::Special, "A list of values, each as likely as any other").elsewhere(&["values", "one_of"]),
    Key::optional("between", Kind::Special, "[least, greatest]: truncates the distribution; null leaves an end open")
        .elsewhere(&["min", "max", "bounds", "range", "truncate", "clip"]),
] as &[Key])
.choosing(&[&[&["uniform"], &["normal"], &["lognormal"], &["exponential"], &["choice"]], &[&["between"], &["choice"]]]);
