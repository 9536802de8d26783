//! The keys of recorded drives, and of the origin that they are projected about.

use super::*;

const ANY_TIME: Kind = Range::new(Time, -MAX_TIME, MAX_TIME).kind();
#[rustfmt::skip]
const CSV: &[&str] = &[
    "file", "id", "columns", "units", "compass", "mirror_y", "nose_down", "level", "z_offset", "frame_rate", "start",
    "time_offset", "max_gap",
];

tables! {
    pub struct TrackKeys {
        file: Option<Placed<PathBuf>> = required(Kind::File, "A CSV or GPX file with times and positions")
            .elsewhere(&["csv", "gpx", "path"]),
        id: Option<String> = optional(Kind::Text, "Whose rows to take from a file of many"),
        columns: ColumnKeys = optional(ColumnKeys::KIND, "The names, or numbers from 1, of columns that are not found unaided"),
        units: UnitKeys = optional(UnitKeys::KIND, "The units of columns whose names do not give them"),
        compass: Option<bool> = optional(Kind::Flag, "Whether the heading column runs clockwise from north"),
        mirror_y: bool = optional(Kind::Flag, "Whether the file's y and headings run the other way, as CARLA's do")
            .elsewhere(&["flip_y", "left_handed"]),
        nose_down: bool = optional(Kind::Flag, "Whether a positive pitch in the file lowers the nose, as in ROS"),
        level: bool = optional(Kind::Flag, "Keeps the actor level, whatever the slope and the file's pitch and roll"),
        z_offset: f64 = optional(COORDINATE, "Added to every z in the file"),
        frame_rate: Option<f64> = optional(Range::new(Frequency, 1e-3, 1e6).kind(), "For a time that counts frames").elsewhere(&["fps"]),
        start: Option<f64> = optional(ANY_TIME, "Moves the track in time so that its first row is at this time"),
        time_offset: f64 = optional(ANY_TIME, "Added to every time in the file"),
        max_gap: Option<f64> = optional(INSTANT, "The longest time between rows that is bridged; in longer gaps the actor is absent"),
        sumo: Option<Placed<String>> = required(Kind::Text, "The id of a vehicle or person of the scene `sumo`"),
    }
    .choosing(&[&[CSV, &["sumo"]]])
    .short_for("file")

    #[derive(Clone)]
    pub struct ColumnKeys {
        time: Option<String> = optional(Kind::Text, "The column of the time, or of the frame").elsewhere(&["t", "frame"]),
        x: Option<String> = optional(Kind::Text, "The column of x"),
        y: Option<String> = optional(Kind::Text, "The column of y"),
        longitude: Option<String> = optional(Kind::Text, "The column of the longitude, instead of x").elsewhere(&["lon"]),
        latitude: Option<String> = optional(Kind::Text, "The column of the latitude, instead of y").elsewhere(&["lat"]),
        z: Option<String> = optional(Kind::Text, "The column of z, or `none`"),
        heading: Option<String> = optional(Kind::Text, "The column of the heading, or `none`").elsewhere(&["yaw"]),
        speed: Option<String> = optional(Kind::Text, "The column of the speed, or `none`"),
        vx: Option<String> = optional(Kind::Text, "The column of the velocity along x, or `none`"),
        vy: Option<String> = optional(Kind::Text, "The column of the velocity along y, or `none`"),
        pitch: Option<String> = optional(Kind::Text, "The column of the pitch, or `none`"),
        roll: Option<String> = optional(Kind::Text, "The column of the roll, or `none`"),
        brake: Option<String> = optional(Kind::Text, "The column of the brake lights or the pedal, or `none`"),
        id: Option<String> = optional(Kind::Text, "The column that tells actors apart, or `none`"),
    }

    pub struct UnitKeys {
        time: Option<String> = optional(Kind::Choice(&["s", "ms", "us", "ns", "min", "h"]), "Of the time"),
        length: Option<String> = optional(Kind::Choice(&["m", "km", "cm", "mm", "ft"]), "Of x, y and z").elsewhere(&["x", "y", "z"]),
        heading: Option<String> = optional(Kind::Choice(&["deg", "rad"]), "Of the heading").elsewhere(&["angle"]),
        speed: Option<String> = optional(Kind::Choice(&["m/s", "km/h", "mph", "ft/s"]), "Of the speed, vx and vy"),
        pitch: Option<String> = optional(Kind::Choice(&["deg", "rad"]), "Of the pitch; by default as the heading"),
        roll: Option<String> = optional(Kind::Choice(&["deg", "rad"]), "Of the roll; by default as the heading"),
    }

    pub struct OriginKeys {
        longitude: f64 = required(Range::new(Angle, -360.0, 360.0).kind(), "East of Greenwich").elsewhere(&["lon"]),
        latitude: f64 = required(Range::new(Angle, -90.0, 90.0).kind(), "North of the equator").elsewhere(&["lat"]),
    }
}
