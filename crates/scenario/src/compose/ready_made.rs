//! Ready-made actors: `type: car` gives a body, and places for lamps, detectors, cameras and plates that follow its size.

use std::collections::HashMap;

use glam::DVec3;
use vvlc_geometry::Bounds;

use super::check::check;
use super::merge::{merge, open};
use crate::build::body_bounds;
use crate::files::Files;
use crate::keys::{BODIES, BodyKeys, NAMES, ROOT};
use crate::schema::{Kind, show};
use crate::suggest::advice;
use crate::yaml::{Author, Map, Node, Trail, Value};
use vvlc_base::Result;

struct Model {
    /// Length, width, height and reflectivity.
    body: [f64; 4],
    lamps: &'static [Lamp],
    /// The heights of the head lamps, the tail lamps and the detectors, in metres on a body of the usual height.
    heights: [f64; 3],
}

/// The models are in the order of [`NAMES`].
const MODELS: [Model; 5] = [
    Model { body: BODIES[0], lamps: VEHICLE_LAMPS, heights: [0.65, 0.9, 0.75] },
    Model { body: BODIES[1], lamps: VEHICLE_LAMPS, heights: [0.8, 1.1, 1.0] },
    Model { body: BODIES[2], lamps: VEHICLE_LAMPS, heights: [0.9, 1.0, 1.0] },
    Model { body: BODIES[3], lamps: SINGLE_LAMPS, heights: [1.2, 1.2, 1.3] },
    Model { body: BODIES[4], lamps: SINGLE_LAMPS, heights: [0.9, 0.8, 1.0] },
];

struct Lamp {
    name: &'static str,
    is_front: bool,
    /// It runs from −1 at the body's right side to 1 at its left.
    across: f64,
    /// Multiplies the height of the lamps at that end.
    raised: f64,
    pattern: &'static str,
    /// Width and height.
    size: [f64; 2],
}

const fn lamp(name: &'static str, is_front: bool, across: f64, pattern: &'static str, size: [f64; 2]) -> Lamp {
    Lamp { name, is_front, across, raised: 1.0, pattern, size }
}

const VEHICLE_LAMPS: &[Lamp] = &[
    lamp("head_left", true, 0.7, "low_beam", [0.15, 0.08]),
    lamp("head_right", true, -0.7, "low_beam", [0.15, 0.08]),
    lamp("high_left", true, 0.55, "high_beam", [0.08, 0.08]),
    lamp("high_right", true, -0.55, "high_beam", [0.08, 0.08]),
    lamp("tail_left", false, 0.75, "tail_lamp", [0.25, 0.12]),
    lamp("tail_right", false, -0.75, "tail_lamp", [0.25, 0.12]),
    Lamp { raised: 1.4, ..lamp("brake", false, 0.0, "tail_lamp", [0.3, 0.04]) },
];
const SINGLE_LAMPS: &[Lamp] =
    &[lamp("head", true, 0.0, "low_beam", [0.05; 2]), lamp("tail", false, 0.0, "tail_lamp", [0.05; 2])];

/// A camera is at an end of the body, like the first two detectors, and so many times as high as those.
const CAMERAS: [&str; 2] = ["front", "rear"];
const CAMERAS_RAISED: f64 = 1.6;

/// Each detector has the face that it lies on, as a direction (forward, left), and its azimuth. `roof` looks up.
const DETECTORS: [(&str, [f64; 2], f64); 5] = [
    ("front", [1.0, 0.0], 0.0),
    ("rear", [-1.0, 0.0], 180.0),
    ("left_side", [0.0, 1.0], 90.0),
    ("right_side", [0.0, -1.0], -90.0),
    ("roof", [0.0, 0.0], 0.0),
];

/// Each number plate has the end that it is on, and the height of its centre on a body of the usual height.
const PLATES: [(&str, f64, f64); 2] = [("front_plate", 1.0, 0.4), ("rear_plate", -1.0, 0.6)];
/// The width and the height of a European plate, and how far it stands off the body, in metres.
const PLATE: [f64; 3] = [0.52, 0.11, 0.01];

/// Lays each actor that has a `type` over what that type supplies.
pub fn expand(root: &mut Node, files: &Files) -> Result<()> {
    if root.entries_of("actors").all(|(_, actor)| actor.get("type").is_none()) {
        return Ok(());
    }
    let trail = Trail::of(["actors"]);
    let is_realistic = wants_realism(root);
    let actors = root.as_map_mut().and_then(|root| root.get_mut("actors")?.as_map_mut());
    let mut stock = Stock::new();
    for (name, actor) in actors.into_iter().flatten() {
        let Some(written) = actor.get("type").cloned() else { continue };
        let trail = trail.key(name);
        let chosen = check(&written, Kind::Choice(&NAMES), trail.key(&"type".into()))?;
        let kind = NAMES.iter().position(|name| *name == chosen.text()).unwrap_or_default();
        let workshop = Workshop {
            model: &MODELS[kind],
            at: &chosen,
            trail,
            is_implied: is_implied(actor),
            is_realistic: is_realistic && is_vehicle(actor),
        };
        let bounds = workshop.fit_body(actor, files)?;
        let size = [bounds.low, bounds.high].map(|corner| corner.to_array().map(f64::to_bits));
        workshop.fit_mounts(actor, bounds, stock.entry((kind, size)).or_default())?;
    }
    Ok(())
}

/// Whether SUMO chose the type. A user who gives an offset may then not know that the name has a meaning.
pub fn is_implied(actor: &Node) -> bool {
    actor.get("track").is_some_and(|track| track.get("sumo").is_some())
}

/// Whether a scenario has `defaults: realistic`.
pub fn wants_realism(root: &Node) -> bool {
    root.get("defaults").is_some_and(|node| node.text().eq_ignore_ascii_case("realistic"))
}

/// Whether it is a car, a bus or a lorry.
pub fn is_vehicle(actor: &Node) -> bool {
    let kind = actor.get("type").map_or("", Node::text);
    NAMES
        .iter()
        .zip(&MODELS)
        .any(|(name, model)| name.eq_ignore_ascii_case(kind) && model.lamps.len() == VEHICLE_LAMPS.len())
}

/// The mounts that have been made, by group and name. Actors of one model and size share them.
type Shelf = HashMap<[&'static str; 2], Value>;
type Stock = HashMap<(usize, [[u64; 3]; 2]), Shelf>;

struct Workshop<'a> {
    model: &'a Model,
    /// The `type` entry, which takes the blame for what it supplies.
    at: &'a Node,
    trail: Trail,
    is_implied: bool,
    /// Whether it is a vehicle under `defaults: realistic`.
    is_realistic: bool,
}

impl Workshop<'_> {
    /// Gives the box around the body, even if the user has removed that.
    fn fit_body(&self, actor: &mut Node, files: &Files) -> Result<Bounds> {
        let is_written = |key| actor.get("body").is_some_and(|body| body.get(key).is_some());
        let usual = [("length", "mesh"), ("width", "mesh"), ("height", "mesh"), ("reflectivity", "material")];
        let usual = usual.into_iter().zip(self.model.body).filter(|((_, instead), _)| !is_written(instead));
        let mut body = self.map(usual.map(|((key, _), value)| (key, self.number(value))));
        if let Some(written) = actor.get("body") {
            merge(&mut body, written, None);
        }
        if self.is_realistic && !is_written("mesh") && body.as_map().is_some_and(|keys| !keys.contains_key("material"))
        {
            // The paint takes the place of the usual reflectivity. Another one gives it its shade.
            let written = actor.get("body").and_then(|body| body.get("reflectivity"));
            if written
                .is_none_or(|node| node.place.author() == Author::Program && node.text() == show(self.model.body[3]))
            {
                open(&mut body).shift_remove("reflectivity");
            }
            open(&mut body).insert("material".into(), self.word("car_paint"));
        }
        let checked = check(&body, BodyKeys::KIND, self.trail.key(&"body".into()))?;
        let bounds = body_bounds(&checked, files)?;
        let entries = open(actor);
        if !entries.get("body").is_some_and(Node::is_null) {
            entries.insert("body".into(), body);
        }
        Ok(bounds)
    }

    fn fit_mounts(&self, actor: &mut Node, bounds: Bounds, shelf: &mut Shelf) -> Result<()> {
        let lamps: Vec<_> = self.model.lamps.iter().map(|lamp| lamp.name).collect();
        self.mount(open(actor), "emitters", &lamps, shelf, |index| self.lamp(&self.model.lamps[index], bounds))?;
        self.mount(open(actor), "detectors", &DETECTORS.map(|(name, ..)| name), shelf, |index| {
            self.detector(index, bounds)
        })?;
        self.mount(open(actor), "cameras", &CAMERAS, shelf, |index| self.camera(index, bounds))?;
        let plates = if lamps.len() == VEHICLE_LAMPS.len() { &PLATES[..] } else { &[] };
        self.mount(open(actor), "panels", &Vec::from_iter(plates.iter().map(|plate| plate.0)), shelf, |index| {
            self.plate(index, bounds)
        })
    }

    fn mount(
        &self,
        actor: &mut Map,
        group: &'static str,
        names: &[&'static str],
        shelf: &mut Shelf,
        supply: impl Fn(usize) -> Node,
    ) -> Result<()> {
        let kind = ["actors", "", group, ""].iter().try_fold(ROOT, |kind, step| kind.child(step));
        for (name, written) in actor.get_mut(group).and_then(Node::as_map_mut).into_iter().flatten() {
            let is_equipment = written.place.author() == Author::Equipment;
            match names.iter().position(|known| *known == &**name) {
                _ if written.as_map().is_none() || self.is_implied && written.get("offset").is_some() => {}
                Some(index) => {
                    let mut whole =
                        written.with(shelf.entry([group, names[index]]).or_insert_with(|| supply(index).value).clone());
                    if written.entries().next().is_some() {
                        // As with a scene's keys, a `lens` or a `material` takes the place of what it supplies.
                        let keys =
                            written.entries().filter(|(_, node)| !node.is_null()).filter_map(|(key, _)| kind?.key(key));
                        keys.flat_map(|key| key.supplies)
                            .for_each(|&supplied| drop(open(&mut whole).shift_remove(supplied)));
                        merge(&mut whole, written, kind);
                    }
                    *written = whole;
                }
                None if self.is_implied && !is_equipment || written.get("offset").is_some() => {}
                None => {
                    let advice = advice(name, names.iter().copied(), "it has");
                    let or =
                        if is_equipment { ", or narrow the entry of `equip` with `types` or `classes`" } else { "" };
                    let message =
                        format!("a {} has no `{name}`{advice}\nany other needs an `offset`{or}", self.at.text());
                    return Err(written.place.error(&self.trail.key(&group.into()).key(name), message));
                }
            }
        }
        Ok(())
    }

    fn lamp(&self, lamp: &Lamp, bounds: Bounds) -> Node {
        let (forward, azimuth, usual) = if lamp.is_front { (1.0, 0.0, 0) } else { (-1.0, 180.0, 1) };
        let place = bounds.centre() + bounds.half_size() * DVec3::new(forward, lamp.across, 0.0);
        let z = self.height(self.model.heights[usual] * lamp.raised, bounds.high.z);
        let is_stop_lamp = self.is_realistic && lamp.name == "brake";
        let always = [
            ("offset", self.point([place.x, tidy(place.y), z])),
            ("azimuth", self.number(azimuth)),
            ("size", self.at.with(Value::list(lamp.size.map(|metres| self.number(metres)).into()))),
            ("pattern", self.map([("builtin", self.word(if is_stop_lamp { "stop_lamp" } else { lamp.pattern }))])),
        ];
        self.map(always.into_iter().chain(is_stop_lamp.then(|| ("lit", self.word("braking")))))
    }

    fn detector(&self, index: usize, bounds: Bounds) -> Node {
        let (name, [forward, left], azimuth) = DETECTORS[index];
        let (place, height) = (bounds.centre() + bounds.half_size() * DVec3::new(forward, left, 0.0), bounds.high.z);
        let (z, elevation) =
            if name == "roof" { (height, 90.0) } else { (self.height(self.model.heights[2], height), 0.0) };
        self.map([
            ("offset", self.point([place.x, place.y, z])),
            ("azimuth", self.number(azimuth)),
            ("elevation", self.number(elevation)),
            ("area", self.word("1 cm^2")),
            ("fov", self.number(60.0)),
        ])
    }

    fn camera(&self, index: usize, bounds: Bounds) -> Node {
        let (_, [forward, _], azimuth) = DETECTORS[index];
        let place = bounds.centre() + bounds.half_size() * DVec3::X * forward;
        let z = self.height((self.model.heights[2] * CAMERAS_RAISED).min(self.model.body[2]), bounds.high.z);
        self.map([("offset", self.point([place.x, place.y, z])), ("azimuth", self.number(azimuth))])
    }

    fn plate(&self, index: usize, bounds: Bounds) -> Node {
        let ((_, end, usual), [width, height, gap]) = (PLATES[index], PLATE);
        let forward = bounds.centre().x + end * (bounds.half_size().x + gap);
        self.map([
            ("offset", self.point([tidy(forward), bounds.centre().y, self.height(usual, bounds.high.z)])),
            ("azimuth", self.number(90.0 - 90.0 * end)),
            ("width", self.number(width)),
            ("height", self.number(height)),
            ("material", self.word("number_plate")),
        ])
    }

    /// Mounts sink with a lower body. They do not rise with a taller one, as lamps' heights are regulated.
    fn height(&self, usual: f64, body_height: f64) -> f64 {
        tidy(usual * (body_height / self.model.body[2]).min(1.0))
    }

    fn word(&self, text: &str) -> Node {
        self.at.with(Value::plain(text))
    }

    fn number(&self, value: f64) -> Node {
        self.word(&show(value))
    }

    fn point(&self, coordinates: [f64; 3]) -> Node {
        self.at.with(Value::list(coordinates.map(|value| self.number(value)).into()))
    }

    fn map(&self, entries: impl IntoIterator<Item = (&'static str, Node)>) -> Node {
        self.at.with(Value::map(entries.into_iter().map(|(key, node)| (key.into(), node)).collect()))
    }
}

/// Rounds to the nanometre, which reads better than 0.6299999999999999.
fn tidy(metres: f64) -> f64 {
    (metres * 1e9).round() / 1e9
}
