//! Vehicle types: those of route files, and SUMO's own.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexSet;

use super::fcd::Mover;
use crate::quoted;
use crate::xml::{self, Node, Tag};
use vvlc_base::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    pub class: &'static str,
    /// The length, the width and the height.
    pub metres: [f64; 3],
}

const CAR: Size = Size { class: "passenger", metres: [5.0, 1.8, 1.5] };
const PERSON: Size = Size { class: "pedestrian", metres: [0.215, 0.478, 1.719] };

/// Length, width and height as SUMO 1.28 reports them. A class is followed by its other names: older ones, and
/// that of SUMO's default type.
const CLASSES: [(&str, [f64; 3]); 26] = [
    ("passenger DEFAULT_VEHTYPE ignoring private vip hov evehicle custom1 custom2", CAR.metres),
    ("pedestrian DEFAULT_PEDTYPE", PERSON.metres),
    ("taxi DEFAULT_TAXITYPE", [5.0, 1.8, 1.5]),
    ("authority public_authority", [5.0, 1.8, 1.5]),
    ("army public_army", [5.0, 1.8, 1.5]),
    ("cable_car", [5.0, 1.8, 1.5]),
    ("wheelchair", [1.2, 0.72, 1.2]),
    ("scooter", [1.2, 0.5, 1.7]),
    ("bicycle DEFAULT_BIKETYPE", [1.6, 0.65, 1.7]),
    ("moped", [2.1, 0.78, 1.7]),
    ("motorcycle", [2.2, 0.9, 1.5]),
    ("delivery", [6.5, 2.16, 2.86]),
    ("emergency public_emergency", [6.5, 2.16, 2.86]),
    ("truck transport", [7.1, 2.4, 2.4]),
    ("trailer", [16.5, 2.55, 4.0]),
    ("bus public_transport", [12.0, 2.5, 3.4]),
    ("coach", [14.0, 2.6, 4.0]),
    ("tram lightrail", [22.0, 2.4, 3.2]),
    ("rail_urban cityrail subway", [109.5, 3.0, 3.6]),
    ("rail rail_slow DEFAULT_RAILTYPE", [135.0, 2.84, 3.75]),
    ("rail_electric", [200.0, 2.95, 3.89]),
    ("rail_fast", [200.0, 2.95, 3.89]),
    ("ship", [17.0, 4.0, 4.0]),
    ("container DEFAULT_CONTAINERTYPE", [6.096, 2.438, 2.591]),
    ("aircraft", [72.7, 79.8, 1.5]),
    ("drone", [0.5, 0.5, 1.5]),
];

fn built_in(name: &str) -> Option<Size> {
    let &(names, metres) = CLASSES.iter().find(|(names, _)| names.split(' ').any(|n| n == name))?;
    Some(Size { class: names.split(' ').next()?, metres })
}

pub struct Types {
    pub defined: HashMap<String, Size>,
    /// For the ids and flows of those whose records name no type, such as persons in older versions, the route file's.
    assigned: HashMap<(String, bool), Option<String>>,
}

impl Types {
    pub fn new<'a>(movers: impl Iterator<Item = &'a Mover>) -> Self {
        let untyped = movers.filter(|mover| mover.type_name.is_none());
        Self { defined: HashMap::new(), assigned: untyped.flat_map(keys).map(|key| (key, None)).collect() }
    }

    /// Adds a file's types, also those inside a `vTypeDistribution`, and gives its SHA-256.
    pub fn read(&mut self, path: &Path) -> Result<String> {
        xml::walk(path, |node| {
            let Node::Element(tag, depth) = node else { return Ok(()) };
            match tag.name() {
                root @ ("fcd-export" | "net" | "configuration" | "sumoConfiguration") if depth == 0 => {
                    Err(format!("this is not a route file: its root is `{root}`, not `routes` or `additional`"))
                }
                "vType" => self.define(&tag),
                "vehicle" | "trip" | "flow" => self.assign(&tag, false),
                "person" | "personFlow" => self.assign(&tag, true),
                _ => Ok(()),
            }
        })
    }

    fn define(&mut self, tag: &Tag) -> Result<(), String> {
        let [id, class, base, length, width, height] =
            tag.attributes(["id", "vClass", "refId", "length", "width", "height"])?;
        let id = id.required_text()?;
        let base = match (base.text(), class.text()) {
            (Some(name), _) => {
                self.named(name).ok_or_else(|| format!("the type {} is not defined yet", quoted(name)))?
            }
            (None, Some(class)) => built_in(class).ok_or_else(|| format!("SUMO has no vClass {}", quoted(class)))?,
            (None, None) => default_type(id).unwrap_or(CAR),
        };
        let given = [length.size()?, width.size()?, height.size()?];
        let metres = [0, 1, 2].map(|axis| given[axis].unwrap_or(base.metres[axis]));
        let size = Size { class: class.text().and_then(built_in).unwrap_or(base).class, metres };
        match self.defined.insert(id.to_owned(), size) {
            Some(earlier) if earlier != size => Err(format!("the type {} is defined twice, in two sizes", quoted(id))),
            _ => Ok(()),
        }
    }

    fn assign(&mut self, tag: &Tag, is_person: bool) -> Result<(), String> {
        if !self.assigned.is_empty() {
            let [id, type_name] = tag.attributes(["id", "type"])?;
            if let Some(slot) = id.text().and_then(|id| self.assigned.get_mut(&(id.to_owned(), is_person))) {
                *slot = type_name.text().map(str::to_owned);
            }
        }
        Ok(())
    }

    fn named(&self, name: &str) -> Option<Size> {
        self.defined.get(name).copied().or_else(|| default_type(name))
    }

    /// The name of a mover's type, and its size. A type that nothing defines joins the `unknown`, with the default size.
    pub fn of(&self, mover: &Mover, unknown: &mut IndexSet<String>) -> (String, Size) {
        let (default_name, default) =
            if mover.is_person { ("DEFAULT_PEDTYPE", PERSON) } else { ("DEFAULT_VEHTYPE", CAR) };
        let assigned = || keys(mover).find_map(|key| self.assigned.get(&key)?.as_deref());
        let name = mover.type_name.as_deref().or_else(assigned).unwrap_or(default_name);
        // A vehicle that TraCI has changed gets a copy of its type, named `type@vehicle`.
        let original = name.split_once('@').filter(|_| self.named(name).is_none()).map_or(name, |(first, _)| first);
        unknown.extend(self.named(original).is_none().then(|| original.to_owned()));
        (original.to_owned(), self.named(original).unwrap_or(default))
    }
}

fn default_type(name: &str) -> Option<Size> {
    built_in(name).filter(|_| name.starts_with("DEFAULT_"))
}

/// Its own id, and then that of the flow it may be from: `f.3` is the fourth of `f`.
fn keys(mover: &Mover) -> impl Iterator<Item = (String, bool)> {
    let flow = mover.id.rsplit_once('.').map(|(flow, _)| flow);
    [Some(mover.id.as_str()), flow].into_iter().flatten().map(|id| (id.to_owned(), mover.is_person))
}
