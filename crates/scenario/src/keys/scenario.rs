//! The keys at the top of a scenario, and those of the whole study.

use super::*;
use crate::model::Accuracy;

/// The newest `version` that this release reads.
pub const VERSION: u64 = 1;
/// The kind of a whole scenario.
pub const ROOT: Kind = ScenarioKeys::KIND;

choice! { ACCURACY: Accuracy { "draft" => Draft, "default" => Default, "fine" => Fine } }

tables! {
    pub struct ScenarioKeys {
        version = default(Kind::Count { min: 1, max: VERSION }, "1", "The version of the scenario format"),
        name = optional(Kind::Text, "Names the trace; by default the file's stem").elsewhere(&["title"]),
        description = optional(Kind::Text, "Any text"),
        scene = optional(Kind::Special, "Scenes that supply defaults: a name, a map of a name to parameters, or a list"),
                defaults = optional(Kind::Choice(&["plain", "realistic"]), "`realistic` gives a real street's suspension, materials, lamps, receivers and road; by default plain")
            .elsewhere(&["default", "realistic", "preset"]),
seed: u64 = default(SEED, "0", "The seed of all that is random"),
        runs = default(Kind::Count { min: 1, max: MAX_RUNS as u64 }, "1", "Independent realizations of all that is random")
            .elsewhere(&["draws"]),
        sweep = optional(Kind::Special, "Keys, written as for --set, each with a list or a range of values"),
        random = optional(Kind::Special, "Keys, written as for --set, each with a distribution to draw it from in each run"),
        traffic_side: Option<String> = optional(Kind::Choice(&["right", "left"]), "The side of the road that built-in lamps are made for; by default right"),
        time: Placed<TimeKeys> = default(TimeKeys::KIND, "", "When the channel is sampled"),
        channel: ChannelKeys = default(ChannelKeys::KIND, "", "Which paths are traced, and how finely"),
        weather: Option<Placed<WeatherKeys>> = optional(WeatherKeys::KIND, "Fog, rain and snow; by default the air is clear"),
        daylight: Option<Placed<DaylightKeys>> = optional(DaylightKeys::KIND, "The sun and the sky, which add noise")
            .elsewhere(&["sun", "ambient"]),
        output: OutputKeys = default(OutputKeys::KIND, "", "Which of the large datasets are recorded"),
        origin: Option<Placed<OriginKeys>> = optional(OriginKeys::KIND, "The place on Earth of x = y = 0; by default the first one in a file"),
        walls: Named<WallKeys> = optional(Kind::Named(&WallKeys::KIND), "Vertical rectangles, by name"),
        planes: Named<PlaneKeys> = optional(Kind::Named(&PlaneKeys::KIND), "Horizontal surfaces, such as a road, by name"),
        buildings: Named<BuildingKeys> = optional(Kind::Named(&BuildingKeys::KIND), "Upright prisms, by name"),
        meshes: Named<MeshKeys> = optional(Kind::Named(&MeshKeys::KIND), "Any shapes, from mesh files, by name").elsewhere(&["models"]),
        paths: Named<PathKeys> = optional(Kind::Named(&PathKeys::KIND), "Roads that actors can drive along, by name"),
        actors: Placed<Named<ActorKeys>> = optional(Kind::Named(&ActorKeys::KIND), "Whatever has a pose, by name")
            .elsewhere(&["vehicles", "cars"]),
        equip = EQUIP,
        connections: Named<ConnectionKeys> = optional(Kind::Named(&ConnectionKeys::KIND), "Signals from emitters to detectors, by name")
            .elsewhere(&["links"]),
        maps: Named<MapKeys> = optional(Kind::Named(&MapKeys::KIND), "The gain into one detector at each point of a level grid, by name")
            .elsewhere(&["coverage", "grids"]),
    }

    pub struct TimeKeys {
        start: f64 = default(INSTANT, "0", "The time of the first snapshot"),
        duration: f64 = required(INSTANT, "From the first snapshot to the last").elsewhere(&["end", "stop"]),
        step: Placed<f64> = default(Range::new(Time, 1e-9, MAX_TIME).kind(), "10 ms", "Between snapshots").elsewhere(&["dt"]),
    }

    pub struct ChannelKeys {
        delay_step: f64 = default(Range::new(Time, 1e-13, 1e-5).usually("ns").kind(), "1 ns", "Between taps"),
        max_delay: Option<Placed<f64>> = optional(Range::new(Time, 0.0, 1e-2).usually("ns").kind(), "The last tap; by default a bound from the geometry"),
        line_of_sight: bool = default(Kind::Flag, "true", "Whether the direct path counts").elsewhere(&["los"]),
        blockage: bool = default(Kind::Flag, "true", "Whether walls, planes, buildings, meshes and bodies cast shadows"),
        bounces: Placed<usize> = default(Kind::Count { min: 0, max: 8 }, "1", "The most reflections on a path").elsewhere(&["reflections"]),
        scatterings: Option<Node> = optional(Kind::CountOr(16, &["auto"]), "The most scatterings in fog on a path, or as many as the accuracy needs; by default 0, so that fog only attenuates"),
        floor: Option<Node> = optional(Kind::NumberOr(Range::new(Gain, -300.0, -1.0).hint("it is a gain in dB, such as -100 dB"), &["noise"]), "The gain below which links do not matter, or for each link that of an SNR of -20 dB; by default none")
            .elsewhere(&["min_gain", "threshold", "noise_floor", "cutoff"]),
        accuracy: Accuracy = default(ACCURACY, "default", "How finely surfaces are integrated"),
        speed_of_light: f64 = default(Range::new(Speed, 1e7, 1e10).kind(), "299792458", "Turns lengths into delays").elsewhere(&["c"]),
        wavelength: f64 = default(WAVELENGTH, "550 nm", "Sets how much haze attenuates"),
        outage_ber: f64 = default(Range::positive(Ratio, 0.5).kind(), "1e-3", "A link is in outage while its bit error rate is above this"),
        range: Option<f64> = optional(Range::new(Length, 1e-3, 1e9).kind(), "An emitter and a detector further apart are not linked; by default no limit")
            .elsewhere(&["max_distance", "max_range", "distance"]),
        emitters: Option<Patterns> = optional(Kind::List(&Kind::Text), "Those that take part, as actor/emitter with * and ?; by default all"),
        detectors: Option<Patterns> = optional(Kind::List(&Kind::Text), "Those that take part, as actor/detector with * and ?; by default all"),
    }

    pub struct WeatherKeys {
        visibility: Option<f64> = optional(Range::new(Length, 1e-2, 1e12).kind(), "The meteorological visibility").elsewhere(&["fog"]).replacing(&["rain"]),
        rain: Option<f64> = optional(Range::new(Rainfall, 0.0, 1e4).kind(), "The rainfall").replacing(&["visibility", "extinction"]),
        snow: f64 = optional(Range::new(Rainfall, 0.0, 1e3).kind(), "The snowfall, as water"),
        snow_kind: Option<Placed<String>> = optional(Kind::Choice(&["dry", "wet"]), "By default dry"),
        extinction: Option<f64> = optional(Range::new(Extinction, 0.0, 1e3).kind(), "The extinction coefficient of fog").replacing(&["rain"]),
        droplet: Option<f64> = optional(Range::new(Length, 5e-6, 5e-5).usually("um").kind(), "The diameter of the fog's droplets; by default 10 µm"),
        asymmetry: Option<f64> = optional(Range::new(Ratio, -0.999, 0.999).kind(), "The mean cosine g of a Henyey-Greenstein phase function")
            .elsewhere(&["g"]),
    }
    .choosing(&[&[&["visibility"], &["extinction"]], &[&["droplet"], &["asymmetry"]]])

    pub struct OutputKeys {
        cir: bool = default(Kind::Flag, "true", "The taps of each link"),
        component_cir: bool = default(Kind::Flag, "false", "The taps of each component of each link"),
        rays: Placed<bool> = default(Kind::Flag, "false", "The gain, delay and angles of each point scatterer's ray"),
        angles: bool = optional(Kind::Flag, "The direction of each link at its two ends"),
                paths: u64 = optional(Kind::Count { min: 0, max: 1000 }, "How many paths of each link are stored, drawn by their gain; by default none"),
links: Option<String> = optional(Kind::Choice(&["all", "lit"]), "Whether all links are stored, as by default, or those that carry light"),
    }

    /// A range in `sweep`. Its ends are read in the unit of the swept key.
    pub struct SweepRangeKeys {
        from = required(Kind::Text, "The first value").elsewhere(&["start", "min"]),
        to = required(Kind::Text, "The last value").elsewhere(&["stop", "end", "max"]),
        step = required(Kind::Text, "Between values").elsewhere(&["by"]),
        count = required(Kind::Count { min: 2, max: u64::MAX }, "How many values").elsewhere(&["num", "steps", "n"]),
        spacing = default(Kind::Choice(&["linear", "log"]), "linear", "Equal differences or equal ratios"),
    }
    .choosing(&[&[&["step"], &["count", "spacing"]]])

    /// An entry of `random`. Its numbers are read in the unit of the drawn key.
    pub struct DistributionKeys {
        uniform = required(Kind::Special, "[least, greatest]"),
        normal = required(Kind::Special, "[mean, standard deviation]").elsewhere(&["gaussian", "gauss"]),
        lognormal = required(Kind::Special, "[mean, standard deviation] of the value itself, not of its logarithm"),
        exponential = required(Kind::Special, "The mean").elsewhere(&["exp"]),
        choice = required(Kind::Special, "A list of values, each as likely as any other").elsewhere(&["values", "one_of"]),
        between = optional(Kind::Special, "[least, greatest]: truncates the distribution; null leaves an end open")
            .elsewhere(&["min", "max", "bounds", "range", "truncate", "clip"]),
    }
    .choosing(&[&[&["uniform"], &["normal"], &["lognormal"], &["exponential"], &["choice"]], &[&["between"], &["choice"]]])
}
