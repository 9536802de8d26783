//! The keys of lamp patterns, detectors and recorded drives.

use super::mounts::{AZIMUTH, ELEVATION, OFFSET};
use super::*;
use vvlc_optics::{Beam, Receiver};

const fn names<T: Copy, const N: usize>(named: [(&'static str, T); N]) -> [&'static str; N] {
    let (mut names, mut index) = ([""; N], 0);
    while index < N {
        names[index] = named[index].0;
        index += 1;
    }
    names
}

#[rustfmt::skip]
pub const PATTERN: KeyTable = KeyTable::of(&[
    Key::default("order", ORDER, "1", "A Lambertian lobe, cos^order"),
    Key::required(
        "half_angle",
        Range::new(Angle, 0.25, 90.0).below_max().hint("it is half the beam's width").kind(),
        "A Lambertian lobe whose intensity halves this far from the axis",
    )
    .elsewhere(&["semi_angle"]),
    Key::required("builtin", Kind::Choice(&names(Beam::NAMED)), "A model of a real lamp").elsewhere(&["name", "model"]),
    Key::required("file", Kind::File, "An IES LM-63 or EULUMDAT file, or a CSV table of angles and intensities").elsewhere(&["ies", "ldt", "path"]),
    Key::optional("type", Kind::Choice(&["A", "B", "C"]), "Overrides the photometric type that an IES file states"),
    Key::optional("mirror_down", Kind::Flag, "Whether a table whose V starts at 0 is the same below the axis"),
] as &[Key])
.choosing(&[&[&["order"], &["half_angle"], &["builtin"], &["file", "type", "mirror_down"]]])
.short_for("builtin");

/// Any of these gives a detector a link budget, and brings in the defaults of the others.
const RECEIVER: &[&str] = &[
    "responsivity",
    "responsivity_file",
    "passband",
    "bandwidth",
    "filter_gain",
    "concentrator",
    "ambient",
    "saturation",
    "amplifier",
];

pub const AREA: Key =
    Key::required("area", Range::new(Area, 1e-14, 100.0).usually("mm^2").kind(), "Its sensitive area, such as 1 cm^2");
pub const FOV: Key = Key::required(
    "fov",
    Range::new(Angle, 1e-3, 90.0).hint("it is a half-angle: halve the full field of view").kind(),
    "Its field of view, as a half-angle",
)
.elsewhere(&["field_of_view"]);

#[rustfmt::skip]
pub const DETECTOR: KeyTable = KeyTable::of(&[
    OFFSET,
    AZIMUTH,
    ELEVATION,
    AREA,
    FOV,
    Key::default("responsivity", Kind::NumberOr(Range::new(Responsivity, 1e-6, 1e7), &["silicon"]), "0.53", "Photocurrent per optical power"),
    Key::optional("responsivity_file", Kind::File, "A CSV table of wavelengths and responsivities").elsewhere(&["response"]),
    Key::optional("passband", Kind::List(&budget::WAVELENGTH), "The shortest and the longest wavelength that an optical filter passes")
        .elsewhere(&["filter", "band"]),
    Key::default("bandwidth", budget::BANDWIDTH, "10 MHz", "The noise bandwidth, or bit rate"),
    Key::default("filter_gain", Range::positive(Ratio, 1.0).usually("%").kind(), "1", "The optical filter's transmission"),
    Key::optional("concentrator", Range::new(Ratio, 1.0, 10.0).kind(), "The refractive index of a concentrator")
        .elsewhere(&["refractive_index", "lens"]),
    Key::optional(
        "ambient",
        Kind::NumberOr(Range::new(Current, 0.0, 1.0).usually("uA"), &names(Receiver::AMBIENT)),
        "The photocurrent of ambient light, or a name for it; by default from `daylight`, or else the preset daylight",
    )
    .elsewhere(&["background", "background_current"]),
    Key::optional("saturation", Range::positive(Current, 1e3).kind(), "The mean photocurrent above which it receives nothing"),
    Key::default("amplifier", Kind::Table(&AMPLIFIER), "", "What sets the thermal noise"),
] as &[Key])
.choosing(&[&[&[], RECEIVER], &[&["responsivity"], &["responsivity_file"]]]);

const FACTOR: Kind = Range::new(Ratio, 1e-6, 1e9).kind();

#[rustfmt::skip]
const AMPLIFIER: KeyTable = KeyTable::of(&[
    Key::default(
        "capacitance",
        Range::new(CapacitancePerArea, 1e-12, 1e-2).usually("pF/cm^2").kind(),
        "112 pF/cm^2",
        "The photodiode's capacitance per area, η",
    ),
    Key::default("temperature", Range::new(Temperature, 1.0, 1e4).kind(), "295 K", "The absolute temperature, T"),
    Key::default("open_loop_gain", FACTOR, "10", "The open-loop voltage gain, G"),
    Key::default("noise_factor", FACTOR, "1.5", "The FET's channel noise factor, Γ"),
    Key::default("transconductance", Range::new(Conductance, 1e-9, 5.0).usually("mS").kind(), "30 mS", "The FET's g_m"),
    Key::default("i2", FACTOR, "0.562", "The noise bandwidth factor I2"),
    Key::default("i3", FACTOR, "0.0868", "The noise bandwidth factor I3"),
]);

const ANY_TIME: Kind = Range::new(Time, -MAX_TIME, MAX_TIME).kind();
#[rustfmt::skip]
const CSV: &[&str] = &[
    "file", "id", "columns", "units", "compass", "mirror_y", "nose_down", "level", "z_offset", "frame_rate", "start",
    "time_offset", "max_gap",
];

#[rustfmt::skip]
pub const TRACK: KeyTable = KeyTable::of(&[
    Key::required("file", Kind::File, "A CSV or GPX file with times and positions").elsewhere(&["csv", "gpx", "path"]),
    Key::optional("id", Kind::Text, "Whose rows to take from a file of many"),
    Key::optional("columns", Kind::Table(&COLUMNS), "The names, or numbers from 1, of columns that are not found unaided"),
    Key::optional("units", Kind::Table(&UNITS), "The units of columns whose names do not give them"),
    Key::optional("compass", Kind::Flag, "Whether the heading column runs clockwise from north"),
    Key::optional("mirror_y", Kind::Flag, "Whether the file's y and headings run the other way, as CARLA's do")
        .elsewhere(&["flip_y", "left_handed"]),
    Key::optional("nose_down", Kind::Flag, "Whether a positive pitch in the file lowers the nose, as in ROS"),
    Key::optional("level", Kind::Flag, "Keeps the actor level, whatever the slope and the file's pitch and roll"),
    Key::optional("z_offset", COORDINATE, "Added to every z in the file"),
    Key::optional("frame_rate", Range::new(Frequency, 1e-3, 1e6).kind(), "For a time that counts frames").elsewhere(&["fps"]),
    Key::optional("start", ANY_TIME, "Moves the track in time so that its first row is at this time"),
    Key::optional("time_offset", ANY_TIME, "Added to every time in the file"),
    Key::optional("max_gap", INSTANT, "The longest time between rows that is bridged; in longer gaps the actor is absent"),
    Key::required("sumo", Kind::Text, "The id of a vehicle or person of the scene `sumo`"),
] as &[Key])
.choosing(&[&[CSV, &["sumo"]]])
.short_for("file");

const COLUMNS: KeyTable = KeyTable::of(&[
    Key::optional("time", Kind::Text, "The column of the time, or of the frame").elsewhere(&["t", "frame"]),
    Key::optional("x", Kind::Text, "The column of x"),
    Key::optional("y", Kind::Text, "The column of y"),
    Key::optional("longitude", Kind::Text, "The column of the longitude, instead of x").elsewhere(&["lon"]),
    Key::optional("latitude", Kind::Text, "The column of the latitude, instead of y").elsewhere(&["lat"]),
    Key::optional("z", Kind::Text, "The column of z, or `none`"),
    Key::optional("heading", Kind::Text, "The column of the heading, or `none`").elsewhere(&["yaw"]),
    Key::optional("speed", Kind::Text, "The column of the speed, or `none`"),
    Key::optional("vx", Kind::Text, "The column of the velocity along x, or `none`"),
    Key::optional("vy", Kind::Text, "The column of the velocity along y, or `none`"),
    Key::optional("pitch", Kind::Text, "The column of the pitch, or `none`"),
    Key::optional("roll", Kind::Text, "The column of the roll, or `none`"),
    Key::optional("brake", Kind::Text, "The column of the brake lights or the pedal, or `none`"),
    Key::optional("id", Kind::Text, "The column that tells actors apart, or `none`"),
]);

const UNITS: KeyTable = KeyTable::of(&[
    Key::optional("time", Kind::Choice(&["s", "ms", "us", "ns", "min", "h"]), "Of the time"),
    Key::optional("length", Kind::Choice(&["m", "km", "cm", "mm", "ft"]), "Of x, y and z").elsewhere(&["x", "y", "z"]),
    Key::optional("heading", Kind::Choice(&["deg", "rad"]), "Of the heading").elsewhere(&["angle"]),
    Key::optional("speed", Kind::Choice(&["m/s", "km/h", "mph", "ft/s"]), "Of the speed, vx and vy"),
    Key::optional("pitch", Kind::Choice(&["deg", "rad"]), "Of the pitch; by default as the heading"),
    Key::optional("roll", Kind::Choice(&["deg", "rad"]), "Of the roll; by default as the heading"),
]);

pub const ORIGIN: KeyTable = KeyTable::of(&[
    Key::required("longitude", Range::new(Angle, -360.0, 360.0).kind(), "East of Greenwich").elsewhere(&["lon"]),
    Key::required("latitude", Range::new(Angle, -90.0, 90.0).kind(), "North of the equator").elsewhere(&["lat"]),
]);
