//! The `equip` key: one entry gives lamps, detectors and more to every actor of a type, a class or a pattern of names.
//!
//! Its entries are laid over what the scenes supply, in order, and the scenario's own `actors` over them.

use std::sync::Arc;

use super::check::{check, check_written, with_absolute_paths};
use super::merge::{merge, open, slot};
use crate::files::Participant;
use crate::keys::{EQUIP, MOUNTED, ROOT};
use crate::patterns::Names;
use crate::scenes::Parameters;
use crate::schema::Kind;
use crate::suggest::advice;
use crate::yaml::{Author, Document, Node, Place, Trail, Value, shorten};
use vvlc_base::Result;

/// The keys of an entry that choose its actors, each with what it matches.
const SELECTORS: [(&str, &str); 3] = [("types", "type"), ("classes", "class"), ("names", "actor")];

fn trail() -> Trail {
    Trail::of(["equip"])
}

/// The entries in a tree that holds only `equip`, with absolute paths and without what was removed from them.
pub fn entries(root: &Node) -> Result<Option<Node>> {
    let Some(written) = root.get("equip") else { return Ok(None) };
    // An entry is only part of an actor, so it is not yet asked for the keys that it lacks.
    check_written(written, EQUIP.kind, &trail(), |_| true)?;
    let entries = with_absolute_paths(&without_removed(written), Some(EQUIP.kind))?;
    if let Some((name, entry)) = entries.entries().find(|(_, entry)| entry.is_null()) {
        return Err(entry.place.error(&trail().key(name), "the entry is empty"));
    }
    Ok(Some(entries))
}

/// A null that has removed nothing from its entry stays, and removes that key from the actors.
pub fn without_removed(node: &Node) -> Node {
    let kept = node.entries().filter(|(_, child)| !matches!(child.value, Value::Null(Some(_))));
    let kept = kept.map(|(key, child)| (key.clone(), without_removed(child)));
    if node.as_map().is_some() { node.with(Value::map(kept.collect())) } else { node.clone() }
}

/// Lays the `entries` over the actors in `supplied`. The `draft` is the whole scenario without them.
/// Gives the entries that equip no actor, as none of their type or class is on the road.
pub fn apply(entries: &Node, draft: &Node, scenes: &[(String, Parameters)], supplied: &mut Node) -> Result<Vec<Node>> {
    let actors: Vec<_> = draft.entries_of("actors").filter(|(_, actor)| actor.as_map().is_some()).collect();
    let cast = Cast::of(&actors, scenes);
    let equipped = open(slot(open(supplied), &"actors".into(), draft.get("actors").unwrap_or(entries)));
    // All get their places first, so that equipping some does not change their order.
    for &(name, actor) in &actors {
        open(slot(equipped, name, actor));
    }
    let (kind, mut copies) = (ROOT.child("actors").and_then(|actors| actors.child("")), Vec::new());
    let mut idle = Vec::new();
    for (name, entry) in entries.entries() {
        let chosen = cast.choose(entry, &trail().key(name))?;
        if chosen.is_empty() {
            idle.push(Node { trail: trail().key(name), ..entry.clone() });
        }
        let mut outfit = as_equipment(entry, &mut copies);
        open(&mut outfit).retain(|key, _| SELECTORS.iter().all(|(selector, _)| *selector != &**key));
        for index in chosen {
            let actor = &mut equipped[actors[index].0];
            let place = actor.place.clone();
            merge(actor, &outfit, kind);
            actor.place = place;
            forgive_nulls(actor);
        }
    }
    Ok(idle)
}

/// The same in copies of its documents, whose author tells it from what the user wrote for one actor.
fn as_equipment(node: &Node, copies: &mut Vec<[Arc<Document>; 2]>) -> Node {
    let original = &node.place.document;
    let index = copies.iter().position(|[known, _]| Arc::ptr_eq(known, original)).unwrap_or_else(|| {
        copies.push([original.clone(), Arc::new(Document { author: Author::Equipment, ..Document::clone(original) })]);
        copies.len() - 1
    });
    let place = Place { document: copies[index][1].clone(), ..node.place.clone() };
    let value = match &node.value {
        Value::Map(map) => Value::map(map.iter().map(|(key, one)| (key.clone(), as_equipment(one, copies))).collect()),
        Value::List(items) => Value::list(items.iter().map(|item| as_equipment(item, copies)).collect()),
        value => value.clone(),
    };
    Node::new(value, place)
}

/// An entry may remove a lamp or another mount that only some of its actors have.
fn forgive_nulls(actor: &mut Node) {
    let has_null = |group: &Node| group.entries().any(|(_, mount)| matches!(mount.value, Value::Null(None)));
    for group in MOUNTED {
        if let Some(mounts) = open(actor).get_mut(group).filter(|mounts| has_null(mounts)).and_then(Node::as_map_mut) {
            mounts.retain(|_, mount| !matches!(mount.value, Value::Null(None)));
        }
    }
}

/// What the actors are known by, for each of the [`SELECTORS`].
struct Cast {
    names: [Names; 3],
    /// What the route files define. Those are no mistake, even if none is on the road in the scenario's time.
    defined: [Names; 3],
    has_traffic: bool,
}

impl Cast {
    fn of<'a>(actors: &[(&'a Arc<str>, &'a Node)], scenes: &'a [(String, Parameters)]) -> Self {
        let traffic = || scenes.iter().filter_map(|(_, parameters)| parameters.traffic.get());
        let of_sumo = |name: &str| traffic().find_map(|traffic| traffic.participants.get(name));
        let by = |word: fn(&'a str, &'a Node, Option<&'a Participant>) -> Option<&'a str>| {
            let words = actors.iter().map(|&(name, actor)| word(name, actor, of_sumo(name)));
            Names::new(words.enumerate().filter_map(|(index, word)| Some((index, word?))))
        };
        let names = [
            by(|_, actor, sumo| sumo.map(|one| &*one.type_name).or_else(|| actor.get("type").map(Node::text))),
            by(|_, _, sumo| sumo.map(|one| one.class)),
            by(|name, _, _| Some(name)),
        ];
        let types = || traffic().flat_map(|traffic| &traffic.types);
        let defined = [
            Names::new(types().map(|(name, _)| &**name).enumerate()),
            Names::new(types().map(|&(_, class)| class).enumerate()),
            Names::new(std::iter::empty()),
        ];
        Self { names, defined, has_traffic: traffic().next().is_some() }
    }

    /// The rising numbers of the actors that fit all the selectors of an `entry`.
    fn choose(&self, entry: &Node, trail: &Trail) -> Result<Vec<usize>> {
        let (mut chosen, mut is_absent) = (None::<Vec<usize>>, false);
        for (selector, (key, _)) in SELECTORS.into_iter().enumerate() {
            let Some(written) = entry.get(key) else { continue };
            let mut found =
                self.matching(selector, &check(written, Kind::List(&Kind::Text), trail.key(&key.into()))?)?;
            is_absent |= found.is_empty();
            found.retain(|index| chosen.as_ref().is_none_or(|earlier| earlier.binary_search(index).is_ok()));
            chosen = Some(found);
        }
        let fail = |message| Err(entry.place.error(trail, message));
        match chosen {
            None => fail("missing key: it needs `types`, `classes` or `names`\nfor every actor, write `names: \"*\"`"),
            Some(none) if none.is_empty() && !is_absent => fail(
                "no actor fits all of its `types`, `classes` and `names`\nfor those that fit any, write an entry for each",
            ),
            Some(chosen) => Ok(chosen),
        }
    }

    fn matching(&self, selector: usize, patterns: &Node) -> Result<Vec<usize>> {
        let ((key, noun), names, mut found) = (SELECTORS[selector], &self.names[selector], Vec::new());
        if patterns.items().is_empty() {
            return Err(patterns.error("the list is empty, so the entry equips no actor"));
        }
        for node in patterns.items() {
            let (pattern, before) = (node.text(), found.len());
            found.extend(names.matching(pattern));
            if found.len() > before || self.defined[selector].matching(pattern).next().is_some() {
                continue;
            }
            let mut others = SELECTORS.iter().zip(&self.names);
            let advice = match others.find(|(_, names)| names.matching(pattern).next().is_some()) {
                Some(((other, _), _)) => format!("; did you mean it under `{other}`?"),
                None => advice(pattern, names.distinct(), key),
            };
            let when = if self.has_traffic { " on the road in the scenario's time" } else { "" };
            return Err(node.error(format!("`{}` matches no {noun}{when}{advice}", shorten(pattern))));
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
