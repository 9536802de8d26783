//! A polygon file as polyconvert and netedit write it, and what OpenStreetMap's tags say of each polygon.

use std::collections::HashSet;
use std::path::Path;

use glam::DVec2;

use super::site::Location;
use crate::csv_table::role::is_among;
use crate::xml::{self, Node, Tag};
use crate::{FOOT, LARGEST_VALUE, number, polygon, quoted};
use vvlc_base::Result;

/// In metres, where only the number of storeys is known.
pub const STOREY: f64 = 3.0;
/// In metres, where the file does not say. European roads are built to pass vehicles 4 m high, with room to spare.
const CLEARANCE: f64 = 4.5;
const ROOF_THICKNESS: f64 = 0.5;
/// As metres this is too little for any building, and as degrees, some kilometres, too much.
const WIDEST_IN_DEGREES: f64 = 0.05;

#[derive(Default)]
pub struct Polygon {
    pub name: String,
    /// SUMO's type, in lower case.
    pub kind: String,
    pub corners: Vec<DVec2>,
    /// Whether the corners are longitude and latitude.
    pub is_geographic: bool,
    /// The lowest and highest z of the corners that have one.
    pub ground: Option<[f64; 2]>,
    pub tags: Tags,
}

/// Tags are free text, so one that makes no sense counts as absent.
#[derive(Default, PartialEq)]
pub struct Tags {
    building: Option<String>,
    is_part: bool,
    is_bridge: bool,
    is_underground: bool,
    is_multipolygon: bool,
    /// What lies above what. It is not the `layer` of the polygon itself, which only orders the drawing.
    layer: f64,
    height: Option<f64>,
    storeys: Option<f64>,
    min_height: Option<f64>,
    min_level: Option<f64>,
}

/// Gives the polygons, the file's `<location>` and its SHA-256.
pub fn read(path: &Path) -> Result<(Vec<Polygon>, Option<Location>, String)> {
    let (mut polygons, mut location): (Vec<Polygon>, _) = (Vec::new(), None);
    let (mut ids, mut open_depth) = (HashSet::new(), None);
    let sha256 = xml::walk(path, |node| {
        let Node::Element(tag, depth) = node else { return Ok(()) };
        open_depth = open_depth.filter(|&open| open < depth);
        match (tag.name(), polygons.last_mut()) {
            ("poly", _) => {
                let polygon = Polygon::new(&tag)?;
                if !ids.insert(polygon.name.clone()) {
                    return Err(format!("a second polygon has the id {}", quoted(&polygon.name)));
                }
                polygons.push(polygon);
                open_depth = Some(depth);
            }
            ("param", Some(polygon)) if open_depth.is_some() => polygon.tags.add(&tag)?,
            ("location", _) => location = Some(Location::new(&tag)?),
            _ => {}
        }
        Ok(())
    })?;
    Ok((polygons, location, sha256))
}

impl Polygon {
    fn new(tag: &Tag) -> Result<Self, String> {
        let [id, kind, shape, geo, height] = tag.attributes(["id", "type", "shape", "geo", "height"])?;
        let mut polygon = Self {
            name: id.required_text()?.to_owned(),
            kind: kind.text().unwrap_or_default().to_lowercase(),
            is_geographic: geo.text().is_some_and(|flag| is_among(&flag.to_lowercase(), "1 true yes on x")),
            tags: Tags { height: height.number()?.filter(|&height| height > 0.0), ..Tags::default() },
            ..Self::default()
        };
        for text in shape.required_text()?.split_whitespace() {
            let numbers = text.split(',').map(xml::coordinate).collect::<Option<Vec<_>>>().unwrap_or_default();
            let ([x, y] | [x, y, _]) = numbers[..] else {
                return Err(format!("a corner should be `x,y` or `x,y,z`, but is {}", quoted(text)));
            };
            polygon.corners.push(DVec2::new(x, y));
            if let Some(&z) = numbers.get(2) {
                polygon.ground = Some(polygon.ground.map_or([z; 2], |[low, high]| [low.min(z), high.max(z)]));
            }
        }
        Ok(polygon)
    }

    /// Whether it is far too small for a building in metres, and lies where longitude and latitude do.
    pub fn seems_in_degrees(&self) -> bool {
        let [low, high] = polygon::bounds(self.corners.iter().copied());
        let size = (high - low).max_element();
        0.0 < size && size < WIDEST_IN_DEGREES && low.abs().cmple(DVec2::new(180.0, 90.0)).all()
    }

    /// Whether its type is `kind` or a subtype of it.
    pub fn is_of(&self, kind: &str) -> bool {
        self.kind.strip_prefix(&kind.to_lowercase()).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    /// The value of the `building` tag, which polyconvert may also write as a subtype.
    fn building(&self) -> Option<&str> {
        self.tags.building.as_deref().or(self.kind.strip_prefix("building."))
    }

    pub fn is_marked_as_building(&self) -> bool {
        self.is_of("building") || self.building().is_some_and(|value| value != "no")
    }

    /// Whether nothing of it stands in the way of light.
    pub fn is_unseen(&self) -> bool {
        let Tags { is_part, is_underground, layer, height, storeys, .. } = self.tags;
        let is_denied = self.is_of("building") && self.building() == Some("no") && !is_part;
        let is_below = layer < 0.0 || storeys == Some(0.0) && !self.is_roof();
        let rises = height.is_some() || storeys.is_some_and(|count| count > 0.0);
        is_denied || is_underground || self.building() == Some("underground") || (is_below && !rises)
    }

    fn is_roof(&self) -> bool {
        matches!(self.building(), Some("roof" | "canopy" | "carport"))
    }

    /// How far its underside is above the ground, and its top above that, if anything says.
    pub fn extent(&self) -> (f64, Option<f64>) {
        let Tags { layer, height, storeys, min_height, min_level, .. } = self.tags;
        let is_bridge = self.tags.is_bridge || self.building() == Some("bridge") || self.kind.ends_with(".bridge");
        // A roof's storeys say nothing of its height, as it has none.
        let top = height.or(storeys.filter(|&count| count > 0.0 && !self.is_roof()).map(|count| count * STOREY));
        let underside = min_height.or(min_level.map(|count| count * STOREY)).unwrap_or(match top {
            Some(top) if self.is_roof() => (top - ROOF_THICKNESS).max(top / 2.0),
            _ if self.is_roof() || is_bridge => CLEARANCE * layer.max(1.0),
            _ => 0.0,
        });
        let thickness = match top {
            Some(top) if top > underside => Some(top - underside),
            // A top that is not above the underside was meant as the thickness.
            Some(thickness) => Some(thickness),
            None if self.is_roof() => Some(ROOF_THICKNESS),
            None => is_bridge.then_some(STOREY),
        };
        (underside, thickness)
    }

    /// polyconvert writes a courtyard as a polygon of its own, with the type and the tags of the building around it.
    pub fn could_be_ring_of(&self, outer: &Self) -> bool {
        let is_untagged = Tags { height: self.tags.height, ..Tags::default() } == self.tags;
        self.kind == outer.kind && self.tags == outer.tags && (self.tags.is_multipolygon || is_untagged)
    }
}

impl Tags {
    fn add(&mut self, tag: &Tag) -> Result<(), String> {
        let [key, value] = tag.attributes(["key", "value"])?;
        let value = value.text().unwrap_or_default().trim();
        let size = |text: &str| number(text.trim()).filter(|size| (0.0..LARGEST_VALUE).contains(size));
        let feet = value.strip_suffix("ft").or(value.strip_suffix('\'')).and_then(size);
        let metres = size(value.trim_end_matches('m')).or(feet.map(|feet| feet * FOOT));
        match key.text().unwrap_or_default() {
            "building" => self.building = Some(value.to_lowercase()),
            "building:part" => {
                self.is_part = value != "no";
                self.building = self.building.take().or((value == "roof").then(|| value.to_owned()));
            }
            "building:levels" => self.storeys = size(value),
            "building:min_level" => self.min_level = size(value),
            "height" | "building:height" => self.height = self.height.or(metres.filter(|&height| height > 0.0)),
            "min_height" | "building:min_height" => self.min_height = metres,
            "layer" => self.layer = number(value).filter(|layer| layer.abs() <= 10.0).unwrap_or(0.0),
            "location" | "parking" => self.is_underground |= value == "underground",
            "tunnel" => self.is_underground |= value == "yes",
            "bridge" => self.is_bridge |= value != "no",
            "man_made" => self.is_bridge |= value == "bridge",
            "type" => self.is_multipolygon = value == "multipolygon",
            _ => {}
        }
        Ok(())
    }
}
