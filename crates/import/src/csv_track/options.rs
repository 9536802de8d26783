//! The keys of a scenario's `track`.

/// What the user says of the file. Messages call each option by its name here, as in `columns.time`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// Which column holds what.
    pub columns: Columns,
    /// These win over the units that the file states.
    pub units: Units,
    /// Whether the heading column runs clockwise from north. Absent: as its name suggests.
    pub compass: Option<bool>,
    /// Frames per second, above 0, where time is given as a frame number.
    pub frame_rate: Option<f64>,
    /// Whose rows to take from a file of many.
    pub id: Option<String>,
    /// The time in seconds at which the earliest sample is put. Absent: the file's times stand.
    pub start: Option<f64>,
    /// Seconds added to every time, without the rounding that a sum with a Unix time would bring.
    pub time_offset: f64,
    /// Metres added to every z.
    pub z_offset: f64,
    /// Whether the file's y, and with it its headings, run the other way.
    pub mirror_y: bool,
    /// Whether a positive pitch lowers the nose.
    pub nose_down: bool,
    /// Whether the actor stays level, whatever its pitch, roll and slope.
    pub level: bool,
    /// The longest time between rows that is bridged, in seconds. Absent: judged from the usual time between them.
    pub max_gap: Option<f64>,
}

impl Options {
    /// All that decides which columns and rows are read. Options of one shape can share a table.
    pub fn shape(&self) -> impl std::fmt::Debug {
        (&self.columns, self.units, self.compass.is_some(), self.frame_rate.is_some(), self.id.is_some())
    }
}

/// Each column's name, or its number from 1. Absent: found by its usual names. `none` leaves an optional one unread.
#[derive(Clone, Debug, Default, PartialEq)]
#[expect(missing_docs, reason = "each field is named after its column")]
pub struct Columns {
    pub time: Option<String>,
    pub x: Option<String>,
    pub y: Option<String>,
    pub z: Option<String>,
    pub heading: Option<String>,
    pub speed: Option<String>,
    pub longitude: Option<String>,
    pub latitude: Option<String>,
    pub vx: Option<String>,
    pub vy: Option<String>,
    pub pitch: Option<String>,
    pub roll: Option<String>,
    pub brake: Option<String>,
    pub id: Option<String>,
}

/// The size of each unit in s, m, rad and m/s, above 0. Absent: as the header says, or else s, m, degrees and m/s.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[expect(missing_docs, reason = "each field is named after its quantity")]
pub struct Units {
    pub time: Option<f64>,
    pub length: Option<f64>,
    pub heading: Option<f64>,
    pub speed: Option<f64>,
    pub pitch: Option<f64>,
    pub roll: Option<f64>,
}
