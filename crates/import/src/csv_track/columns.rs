//! Which column holds what, and in which unit.

use super::header::{Column, Header};
use super::names::*;
use super::options::Options;
use crate::csv_table::Head;
use crate::csv_table::role::{Role, is_among, key};

/// The columns that a track can do without, in the order of [`Layout::optional`].
pub const OPTIONAL: [&Role; 9] = [&Z, &HEADING, &SPEED, &VX, &VY, &PITCH, &ROLL, &BRAKE, &SEGMENT];

#[derive(Debug)]
pub struct Layout {
    pub time: Column,
    pub x: Column,
    pub y: Column,
    /// Whether x and y are longitude and latitude.
    pub is_geographic: bool,
    /// For those two, the columns that may say `E` or `W`, and `N` or `S`, each with whether it is named so.
    pub hemispheres: [Option<(usize, bool)>; 2],
    pub optional: [Option<Column>; OPTIONAL.len()],
    pub id: Option<Column>,
    pub compass: bool,
    /// Whether the heading is a receiver's direction of travel, which means nothing at rest.
    pub is_course: bool,
    /// The other columns that are named as a heading is, unless the user has settled which one it is.
    pub rival_headings: Vec<usize>,
    /// Why columns that have a usual name are left unread, and what a data set's positions are, if not the centre.
    pub remarks: Vec<String>,
}

impl Layout {
    /// With a `rival`, that column is the heading.
    pub fn new(head: &Head, options: &Options, rival: Option<usize>) -> Result<Self, String> {
        let names = &head.names;
        let has = |wanted: &str| names.iter().any(|name| key(name) == wanted);
        let header = Header { head, is_ngsim: has("vehicleid") && has("frameid") && has("localx") };
        let Options { columns, units, .. } = options;
        let ([x, y], is_geographic) = header.position(options)?;

        let heading = header.column(&HEADING, &columns.heading, units.heading)?;
        let angle_unit = heading.as_ref().map(|column| column.unit);
        let heading = rival.map(|index| header.column_at(index, &HEADING, None)).transpose()?.or(heading);
        let heading_index = heading.as_ref().map(|column| column.index);
        let is_compass = |(group, stem)| is_among(stem, COMPASS) || (is_geographic && group == 0);
        let is_course = heading_index.and_then(|index| HEADING.recognise(&names[index])).is_some_and(is_compass);
        let is_open = columns.heading.is_none() && units.heading.is_none() && options.compass.is_none();
        let is_rival =
            |&index: &usize| is_open && Some(index) != heading_index && HEADING.recognise(&names[index]).is_some();
        // Whatever its name, such a column follows its number, as in the NMEA sentence that it was copied from.
        let hemispheres = [(&x, EAST_WEST), (&y, NORTH_SOUTH)].map(|(column, usual)| {
            let named = (0..names.len()).find(|&index| index != column.index && is_among(&key(&names[index]), usual));
            Some((named.unwrap_or(column.index + 1), named.is_some()))
                .filter(|found| is_geographic && found.0 < names.len())
        });
        let mut remarks = Vec::new();
        let mut extra = |role: &Role, named: &Option<String>, unit| match header.column(role, named, unit) {
            Ok(column) => Ok(column.map(|column| Column { is_dispensable: named.is_none(), ..column })),
            Err(cause) if named.is_none() => {
                remarks.push(format!("{cause}. It is left unread"));
                Ok(None)
            }
            Err(cause) => Err(cause),
        };
        // A file gives all its angles in one unit.
        let like_heading = |column: Column| match angle_unit {
            Some(unit) if column.unit_assumed => Column { unit, ..column },
            _ => column,
        };
        let speed = header.column(&SPEED, &columns.speed, units.speed)?;
        let needs_velocity = heading.is_none() || speed.is_none() || columns.vx.is_some() || columns.vy.is_some();
        let optional = [
            header.column(&Z, &columns.z, units.length)?,
            heading,
            speed,
            if needs_velocity { extra(&VX, &columns.vx, units.speed)? } else { None },
            if needs_velocity { extra(&VY, &columns.vy, units.speed)? } else { None },
            extra(&PITCH, &columns.pitch, units.pitch)?.map(like_heading),
            extra(&ROLL, &columns.roll, units.roll)?.map(like_heading),
            extra(&BRAKE, &columns.brake, Some(1.0))?,
            extra(&SEGMENT, &None, Some(1.0))?,
        ];
        let origin = "and the actor's origin, which is its body's centre, is put there";
        if header.is_ngsim {
            remarks.push(format!("NGSIM gives the centre of a vehicle's front, {origin}"));
        } else if has("precedingid") && has("width") && has("x") {
            let corner = "highD gives a corner of a vehicle's bounding box, with y downward (see `mirror_y`)";
            remarks.push(format!("{corner}, {origin}"));
        }
        let layout = Self {
            time: header.time(options)?,
            x,
            y,
            is_geographic,
            hemispheres,
            optional,
            id: header.column(&ID, &columns.id, Some(1.0))?,
            compass: options.compass.unwrap_or(is_course),
            is_course: is_course && options.compass != Some(false),
            rival_headings: (0..names.len()).filter(is_rival).collect(),
            remarks,
        };
        let lacks = |role| layout.column(role).is_none();
        for (is_unused, role, option) in [
            (options.id.is_some() && layout.id.is_none(), &ID, "id"),
            (units.heading.is_some() && lacks(&HEADING), &HEADING, "units.heading"),
            (options.compass == Some(true) && lacks(&HEADING), &HEADING, "compass"),
            (units.speed.is_some() && lacks(&SPEED) && lacks(&VX), &SPEED, "units.speed"),
            (units.pitch.is_some() && lacks(&PITCH), &PITCH, "units.pitch"),
            (options.nose_down && lacks(&PITCH), &PITCH, "nose_down"),
            (units.roll.is_some() && lacks(&ROLL), &ROLL, "units.roll"),
            (columns.vx.as_ref().is_some_and(|name| name != "none") && lacks(&VY), &VY, "columns.vx"),
            (columns.vy.as_ref().is_some_and(|name| name != "none") && lacks(&VX), &VX, "columns.vy"),
        ] {
            if is_unused {
                return Err(format!("the track sets `{option}`, but {}", header.lacks(role)));
            }
        }
        if is_geographic && options.mirror_y {
            return Err("the track sets `mirror_y`, but longitude and latitude cannot be mirrored".to_owned());
        }
        Ok(layout)
    }

    /// One of [`OPTIONAL`].
    pub fn column(&self, role: &Role) -> Option<&Column> {
        self.optional[slot(role)].as_ref()
    }
}

/// The place of a role in [`OPTIONAL`].
pub fn slot(role: &Role) -> usize {
    OPTIONAL.iter().position(|other| other.key == role.key).expect("an optional column")
}
