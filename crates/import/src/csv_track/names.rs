//! What a track's columns are usually called, and their units.

use crate::FOOT;
use crate::csv_table::role::{ANGLES, DEGREE, Role};

const LENGTHS: &[(f64, &str)] =
    &[(1.0, "m metre metres meter meters"), (1e3, "km"), (1e-2, "cm"), (1e-3, "mm"), (FOOT, "ft foot feet")];

pub const TIME: Role = Role {
    key: "time",
    unit_key: "time",
    names: &["t time simtime elapsed elapsedtime reltime zeit", "timestamp stamp globaltime unixtime epoch datetime"],
    units: &[
        (1.0, "s sec secs second seconds"),
        (1e-3, "ms msec millis millisecond milliseconds"),
        (1e-6, "us usec micros microsecond microseconds"),
        (1e-9, "ns nsec nanos nanosecond nanoseconds"),
        (60.0, "min minute minutes"),
        (3600.0, "h hour hours"),
    ],
};
pub const FRAME: Role =
    Role { names: &["frame frames frameid framenumber frameno framenum frameindex"], units: &[], ..TIME };
pub const X: Role = Role {
    key: "x",
    unit_key: "length",
    names: &["x", "xcenter xcentre centerx centrex posx xpos positionx xposition localx", "globalx east easting utmx"],
    units: LENGTHS,
};
pub const Y: Role = Role {
    key: "y",
    names: &[
        "y",
        "ycenter ycentre centery centrey posy ypos positiony yposition localy",
        "globaly north northing utmy",
    ],
    ..X
};
/// `height` is left out, since data sets use it for an object's size, and `altitude` would lift it off the road.
pub const Z: Role =
    Role { key: "z", names: &["z", "zcenter zcentre centerz centrez posz zpos positionz zposition"], ..X };
pub const HEADING: Role = Role {
    key: "heading",
    unit_key: "heading",
    names: &["heading headingangle hdg", "yaw yawangle psi ψ", "theta orientation", "course", "bearing"],
    units: ANGLES,
};
/// Headings that by their name run clockwise from north. Beside a latitude, so does a plain `heading`.
pub const COMPASS: &str = "course bearing";
pub const SPEED: Role = Role {
    key: "speed",
    unit_key: "speed",
    names: &["speed", "v vel velocity vvel"],
    units: &[(1.0, "ms mps ms1 msec"), (1.0 / 3.6, "kmh kph kmph kmh1"), (0.44704, "mph"), (FOOT, "fts ftps")],
};
pub const VX: Role = Role {
    key: "vx",
    names: &["vx velx xvel velocityx xvelocity speedx", "veast veleast velocityeast eastvelocity"],
    ..SPEED
};
pub const VY: Role = Role {
    key: "vy",
    names: &["vy vely yvel velocityy yvelocity speedy", "vnorth velnorth velocitynorth northvelocity"],
    ..SPEED
};
pub const PITCH: Role = Role { key: "pitch", unit_key: "pitch", names: &["pitch pitchangle"], units: ANGLES };
pub const ROLL: Role = Role { key: "roll", unit_key: "roll", names: &["roll rollangle"], units: ANGLES };
/// Any value above 0 counts, so the unit does not matter.
pub const BRAKE: Role =
    Role { key: "brake", names: &["brakelight brakelights brakelamp brakelamps stoplamp", "brake braking"], ..ID };
pub const LONGITUDE: Role = Role {
    key: "longitude",
    names: &["longitude lon lng long", "gpslongitude gpslon gpslng gpslong", "longitudeew"],
    ..LATITUDE
};
pub const LATITUDE: Role =
    Role { key: "latitude", ..Role::new(&["latitude lat", "gpslatitude gpslat", "latitudens"], DEGREES_OF_ARC) };
/// Longitude and latitude stay in degrees.
const DEGREES_OF_ARC: &[(f64, &str)] = &[(1.0, "deg degree degrees dege degn wgs84"), (1.0 / DEGREE, "rad")];
pub const ID: Role =
    Role { key: "id", ..Role::new(&["trackid vehicleid vehid objectid agentid actorid carid", "id"], &[]) };

/// The names of the columns that give the hemisphere of a latitude, and of a longitude, without a sign.
pub const NORTH_SOUTH: &str = "ns northsouth latitudens latns nsindicator latdir latitudedir latitudedirection lathem \
    lathemisphere latitudehemisphere latref latituderef gpslatituderef";
pub const EAST_WEST: &str = "ew we eastwest longitudeew lonew longew ewindicator londir longdir longitudedir \
    longitudedirection lonhem lonhemisphere longitudehemisphere lonref longituderef gpslongituderef";
/// Counts the stretches between which a logger was off, as a GPX file's `trkseg` does.
pub const SEGMENT: Role = Role { key: "segment", unit_key: "", names: &["trkseg tracksegid tracksegment"], units: &[] };
