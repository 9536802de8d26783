//! The keys of an actor.

use vvlc_import::mesh::Up;
use vvlc_motion::Shape;

use super::*;

const SPEED: Kind = Range::new(Speed, 0.0, MAX_SPEED).kind();
const SPAN: Kind = Range::new(Time, 1e-9, MAX_TIME).kind();
const AT: Key =
    optional(INSTANT, "Starts at this time; by default when the one before ends").elsewhere(&["time", "t", "start"]);
const AT_DISTANCE: Key = optional(Range::new(Length, 0.0, 1e9).kind(), "Starts once this distance is driven");
const START: &[&[&str]] = &[&["at"], &["at_distance"]];

const OWN_SUSPENSION: Key = optional(SuspensionKeys::KIND, "How it dives, leans and vibrates; or `typical`");
const OWN_BODY: Key =
    optional(BodyKeys::KIND, "A box that stands on the actor's origin, or a mesh; it reflects and blocks");
const EMITTERS: Key =
    optional(Kind::Named(&EmitterKeys::KIND), "Its lamps, by name").elsewhere(&["lamps", "lights", "leds"]);
const DETECTORS: Key =
    optional(Kind::Named(&DetectorKeys::KIND), "Its photodiodes, by name").elsewhere(&["receivers", "photodiodes"]);
const CAMERAS: Key = optional(Kind::Named(&CameraKeys::KIND), "Its cameras, which image lamps, by name");
const PANELS: Key = optional(Kind::Named(&PanelKeys::KIND), "Its number plates, signs and mirrors, by name")
    .elsewhere(&["plates", "signs", "mirrors"]);
const OWN_SCATTERERS: Key = optional(ActorScattererKeys::KIND, "Point scatterers that move with it");

/// The keys of an actor whose entries it carries, each at a place of its own.
pub const MOUNTED: [&str; 4] = ["emitters", "detectors", "cameras", "panels"];
pub const EQUIP: Key = optional(Kind::Named(&OutfitKeys::KIND), "Entries that each equip many actors at once, by name")
    .elsewhere(&["equipment", "fleet", "fleets", "groups"]);

const SIDEWAYS: Kind = Range::new(Length, -1e3, 1e3).kind();
const POINTS: Key = required(Kind::List(&POINT_3), "The points that it passes through, in order");
const CORNER_RADIUS: Key = default(SIZE, "10", "Of the arc that rounds a corner of more than 65°");

choice! { SHAPE: Shape { "linear" => Linear, "cubic" => Cubic, "sinusoidal" => Sinusoidal } }

tables! {
    pub struct ActorKeys {
        r#type: Option<String> = optional(Kind::Choice(&NAMES), "A ready-made actor, with a body and places for lamps and detectors")
            .elsewhere(&["kind", "model"]),
        position: DVec3 = default(POINT_3, "", "Where its origin is at t = 0").elsewhere(&["x", "y", "location"]),
        heading: f64 = default(ANGLE, "0", "At t = 0, anticlockwise from +x").elsewhere(&["yaw", "direction", "azimuth"]),
        speed: f64 = default(SPEED, "0", "At t = 0").elsewhere(&["velocity", "v"]),
        speed_changes: Vec<SpeedChangeKeys> = optional(Kind::List(&SpeedChangeKeys::KIND), "Braking and speeding up, in order")
            .elsewhere(&["acceleration", "braking", "brake"]),
        turns: Vec<TurnKeys> = optional(Kind::List(&TurnKeys::KIND), "Changes of heading, in order"),
        lane_changes: Vec<LaneChangeKeys> = optional(Kind::List(&LaneChangeKeys::KIND), "Moves to the left or right, in order"),
        path: Option<RouteKeys> = optional(RouteKeys::KIND, "A path that it drives along").elsewhere(&["route", "waypoints"]),
        track: Option<Placed<TrackKeys>> = optional(TrackKeys::KIND, "A recorded drive").elsewhere(&["trajectory"]),
        pitch: f64 = optional(Range::new(Angle, -180.0, 180.0).kind(), "Nose up is positive; the slope and the suspension add to it"),
        roll: f64 = optional(Range::new(Angle, -180.0, 180.0).kind(), "Left side up is positive; the suspension adds to it"),
        suspension: Option<SuspensionKeys> = OWN_SUSPENSION,
        body: Option<Placed<BodyKeys>> = OWN_BODY,
        on_ground: Option<bool> = optional(Kind::Flag, "Whether it rides on the meshes marked `ground`; by default all do but a fixed, raised one without a body"),
        emitters: Named<EmitterKeys> = EMITTERS,
        detectors: Named<DetectorKeys> = DETECTORS,
        cameras: Named<CameraKeys> = CAMERAS,
        panels: Named<PanelKeys> = PANELS,
        scatterers: Option<Placed<ActorScattererKeys>> = OWN_SCATTERERS,
    }
    .choosing(&[
        &[&["position", "heading", "speed", "speed_changes", "turns", "lane_changes", "path"], &["track"]],
        &[&["position", "heading", "turns"], &["path"]],
    ])

    pub struct OutfitKeys {
        types = optional(PATTERNS, "SUMO's vehicle types, or the `type` of other actors, with * and ?")
            .elsewhere(&["type", "vType", "vTypes", "vtype"]),
        classes = optional(PATTERNS, "SUMO's vehicle classes, such as passenger or bus, with * and ?")
            .elsewhere(&["class", "vClass", "vClasses", "vclass"]),
        names = optional(PATTERNS, "The names of actors, with * and ?").elsewhere(&["name", "id", "ids", "actors", "pattern", "match"]),
        suspension = OWN_SUSPENSION,
        body = OWN_BODY,
        emitters = EMITTERS,
        detectors = DETECTORS,
        cameras = CAMERAS,
        panels = PANELS,
        scatterers = OWN_SCATTERERS,
    }

    pub struct PathKeys {
        points: Placed<Vec<DVec3>> = POINTS,
        corner_radius: f64 = CORNER_RADIUS,
    }

    pub struct RouteKeys {
        name: Option<Placed<String>> = required(Kind::Text, "One of `paths`"),
        points: Option<Placed<Vec<DVec3>>> = POINTS,
        corner_radius: f64 = CORNER_RADIUS,
        start: f64 = default(COORDINATE, "0", "How far along the path it is at t = 0").elsewhere(&["s", "distance"]),
        offset: f64 = default(SIDEWAYS, "0", "How far to the left of the path it is at t = 0").elsewhere(&["lateral", "lane"]),
    }
    .choosing(&[&[&["name"], &["points", "corner_radius"]]])
    .short_for("name")

    pub struct SpeedChangeKeys {
        at: Option<f64> = AT,
        at_distance: Option<f64> = AT_DISTANCE,
        to: f64 = required(SPEED, "The speed at its end").elsewhere(&["speed", "target"]),
        rate: Option<Placed<f64>> = required(Range::new(Acceleration, -1e6, 1e6).kind(), "The mean acceleration; not 0, and its sign is ignored")
            .elsewhere(&["acceleration", "deceleration"]),
        over: Option<f64> = required(SPAN, "How long it lasts").elsewhere(&["duration"]),
        distance: f64 = required(SIZE, "How far the actor drives meanwhile"),
        shape: Shape = default(SHAPE, "linear", "The speed's curve over time"),
    }
    .choosing(&[START, &[&["rate"], &["over"], &["distance"]]])

    pub struct TurnKeys {
        at: Option<f64> = AT,
        at_distance: Option<f64> = AT_DISTANCE,
        by: f64 = required(ANGLE, "The change of heading; positive is left").elsewhere(&["angle", "to"]),
        radius: Option<f64> = required(SIZE, "Of the arc; the turn pauses while the actor stands"),
        over: f64 = required(SPAN, "How long it lasts, at a constant yaw rate").elsewhere(&["duration"]),
    }
    .choosing(&[START, &[&["radius"], &["over"]]])

    pub struct LaneChangeKeys {
        at: Option<f64> = AT,
        at_distance: Option<f64> = AT_DISTANCE,
        by: f64 = required(SIDEWAYS, "How far it moves; positive is left").elsewhere(&["to", "offset", "width"]),
        rate: Option<Placed<f64>> = required(Range::new(Speed, -1e3, 1e3).kind(), "The mean speed sideways; not 0, and its sign is ignored"),
        over: Option<f64> = required(SPAN, "How long it lasts").elsewhere(&["duration"]),
        distance: f64 = required(SIZE, "How far the actor drives meanwhile; the change pauses while it stands"),
        shape: Shape = default(SHAPE, "sinusoidal", "The curve of the move"),
    }
    .choosing(&[START, &[&["rate"], &["over"], &["distance"]]])

    pub struct SuspensionKeys {
        preset = optional(Kind::Choice(&["typical"]), "The defaults of the keys below, which are typical of a car"),
        dive: f64 = default(Range::new(Angle, -30.0, 30.0).kind(), "2.5", "The pitch for each g of acceleration"),
        lean: f64 = default(Range::new(Angle, -90.0, 90.0).kind(), "5", "The roll for each g of acceleration in a turn"),
        frequency: f64 = default(Range::new(Frequency, 0.01, 100.0).kind(), "1.3 Hz", "The natural frequency"),
        damping: Placed<f64> = default(Range::new(Ratio, 0.0, 10.0).usually("%").kind(), "0.3", "The damping ratio, ζ"),
        vibration: f64 = default(Range::new(Angle, 0.0, 10.0).kind(), "0", "The RMS of the random pitch that the road causes"),
    }
    .short_for("preset")

    pub struct BodyKeys {
        length: f64 = required(SIZE, "Along the heading"),
        width: f64 = required(SIZE, "Across the heading"),
        height: f64 = required(SIZE, "Above the actor's origin"),
        mesh: Option<Placed<PathBuf>> = required(Kind::File, "An OBJ, PLY, glTF or Mitsuba file, whose front faces +x")
            .elsewhere(&["file", "model"]),
        up: Option<Up> = UP,
        scale: Option<f64> = SCALE,
        heading: f64 = optional(ANGLE, "Turns the mesh anticlockwise about the file's origin"),
        offset: DVec3 = optional(POINT_3, "Of the file's origin from the actor's: forward, left, up").elsewhere(&["position"]),
        surface: Inline<SurfaceKeys> = SURFACE,
        materials: Named<SurfaceKeys> = MATERIALS,
    }
    .choosing(&[&[&["length", "width", "height"], &["mesh", "up", "scale", "heading", "offset", "materials"]]])

    pub struct PanelKeys {
        offset: DVec3 = Key { about: "Of its centre from the actor's origin: forward, left, up", ..OFFSET },
        azimuth: f64 = Key { about: "Of its normal, anticlockwise from the actor's heading", ..AZIMUTH },
        elevation: f64 = Key { about: "Of its normal, above the horizontal", ..ELEVATION },
        roll: f64 = ROLL,
        width: f64 = required(SIZE, "From side to side"),
        height: f64 = required(SIZE, "From bottom to top"),
        surface: Inline<SurfaceKeys> = SURFACE,
        steer: Option<SteerKeys> = optional(SteerKeys::KIND, "Turns it at each snapshot, to mirror one emitter into one detector"),
    }

    pub struct SteerKeys {
        from: Placed<String> = required(Kind::Text, "The emitter, as actor/emitter"),
        to: Placed<String> = required(Kind::Text, "The detector, as actor/detector"),
    }

    pub struct ActorScattererKeys {
        count: usize = SCATTERER_COUNT,
        radius: f64 = default(Range::new(Length, 0.0, 1e6).kind(), "1", "Of the disc in which they are drawn"),
        points: Option<Vec<DVec3>> = required(Kind::List(&POINT_3), "Their positions in the actor's frame"),
        area: f64 = SCATTERER_AREA,
        order: f64 = SCATTERER_ORDER,
        reflectivity: f64 = REFLECTIVITY,
    }
    .choosing(&[&[&["count", "radius"], &["points"]]])
}
