//! The resolved scenario: a file that gives the same study from any folder, with the defaults written out.
//!
//! It names its scenes, whose systems and swept parameters it needs. It then spells out whatever is the same in
//! every run. Of the rest it keeps what the user wrote, and leaves the scenes, sweeps and draws to supply theirs.

use std::sync::Arc;

use super::recipe::{Base, Recipe};
use crate::compose::{equip, open, ready_made, realistic, with_absolute_paths};
use crate::keys::ROOT;
use crate::schema::Kind;
use crate::vary::{Entry, RandomKey};
use crate::yaml::{Map, Node, Value, print};
use vvlc_base::Result;

/// `common` and `parameters` are checked, and hold what is the same in the first draw of every combination.
pub fn yaml(recipe: &Recipe, base: &Base, mut common: Node, parameters: Vec<Node>, name: &str) -> Result<String> {
    let node = |value| recipe.file.with(value);
    let mut scenes = Vec::new();
    for (index, ((scene, _), mut values)) in base.scenes.iter().zip(parameters).enumerate() {
        for entry in recipe.random.iter().map(|key| &key.entry).filter(|entry| entry.is_of_scene()) {
            if let Ok((at, done)) = recipe.scenes.locate(&entry.steps)
                && at == index
            {
                open(&mut values).shift_remove(&entry.steps[done]);
            }
        }
        scenes.push(node(Value::map(Map::from([(scene.as_str().into(), values)]))));
    }
    let swept: Vec<_> = recipe.sweeps.iter().map(|sweep| &sweep.entry).collect();
    let drawn: Vec<_> = recipe.random.iter().map(|key| &key.entry).collect();
    if !swept.is_empty() || !drawn.is_empty() {
        drop_implied_offsets(&mut common, &base.merged, &[&swept[..], &drawn].concat());
    }
    recipe.random.iter().for_each(|key| drop_what_follows(key, &mut common));
    if swept.iter().any(|entry| entry.is_of_scene()) && ready_made::wants_realism(&base.merged) {
        drop_implied_paint(&mut common, &base.merged);
    }
    if !drawn.is_empty() && realistic::open_road(&base.merged).is_some() {
        // The road follows the drives, which may follow any random key.
        open(&mut common).shift_remove("planes");
    }
    let entries = open(&mut common);
    entries.insert("name".into(), node(Value::quoted(name)));
    for (section, varied) in [("sweep", swept), ("random", drawn)].into_iter().filter(|(_, varied)| !varied.is_empty())
    {
        let written = varied.iter().map(|entry| (entry.key.as_str().into(), entry.written.clone()));
        entries.insert(section.into(), node(Value::map(written.collect())));
    }
    if let Some(written) = recipe.equip.get("equip") {
        entries.insert("equip".into(), with_absolute_paths(&equip::without_removed(written), ROOT.child("equip"))?);
    }
    let scene = if scenes.len() > 1 { Some(node(Value::list(scenes))) } else { scenes.pop() };
    entries.extend(scene.map(|scene| ("scene".into(), scene)));
    let layers = Layers { common: Some(&common), merged: Some(&base.merged), supplied: Some(&base.supplied) };
    let text = print::document(&node(Value::map(layers.entries(Some(ROOT))?)));
    Ok(text.replacen("\nscene:", "\n# The keys further down override what these parameters supply.\nscene:", 1))
}

/// Drops from `common` all that could follow from a random key. It does not look at the values that were drawn,
/// so the resolved scenario also holds for another seed, and for more runs.
fn drop_what_follows(key: &RandomKey, common: &mut Node) {
    let steps = &key.entry.steps;
    if key.entry.is_of_equip() {
        return drop(open(common).shift_remove("actors"));
    }
    if key.entry.is_of_scene() {
        // A scene may supply anything, but these are the same in all runs of a trace.
        return open(common).retain(|key, _| ["version", "description", "seed", "runs"].contains(&&**key));
    }
    // Ready-made mounts follow the body, and a choice can bring in or displace the defaults of its whole actor or wall.
    let reaches_further = key.is_choice() || steps.get(2).is_some_and(|step| &**step == "body");
    let path = if reaches_further { &steps[..steps.len().min(2)] } else { steps };
    let mut node = common;
    for (index, step) in path.iter().enumerate() {
        let entries = open(node);
        // A list is written whole or not at all.
        if index + 1 == path.len() || entries.get(step).is_none_or(|child| child.as_map().is_none()) {
            entries.shift_remove(step);
            return;
        }
        node = &mut entries[step];
    }
}

fn entries_of<'a>(node: &'a mut Node, key: &str) -> impl Iterator<Item = (&'a Arc<str>, &'a mut Node)> + use<'a> {
    node.as_map_mut().and_then(|map| map.get_mut(key)?.as_map_mut()).into_iter().flatten()
}

/// Written out, the realistic paint would remove a reflectivity that the scene supplies and a sweep varies.
fn drop_implied_paint(common: &mut Node, merged: &Node) {
    for (name, actor) in entries_of(common, "actors") {
        if ["actors", name, "body", "material"].iter().try_fold(merged, |node, key| node.get(key)).is_none() {
            actor.as_map_mut().and_then(|actor| actor.get_mut("body")?.as_map_mut()?.shift_remove("material"));
        }
    }
}

/// On one of SUMO's actors a written offset switches off what is ready-made, some of which a sweep or a draw may still need.
fn drop_implied_offsets(common: &mut Node, merged: &Node, varied: &[&Entry]) {
    // A swept or drawn actor may be SUMO's in only some runs.
    let is_varied =
        |owner: &str| varied.iter().any(|entry| entry.steps.iter().zip(["actors", owner]).all(|(a, b)| &**a == b));
    for (owner, actor) in
        entries_of(common, "actors").filter(|(owner, actor)| is_varied(owner) || ready_made::is_implied(actor))
    {
        for group in crate::keys::MOUNTED {
            for (name, mount) in entries_of(actor, group) {
                if ["actors", owner, group, name, "offset"].iter().try_fold(merged, |node, key| node.get(key)).is_none()
                {
                    open(mount).shift_remove("offset");
                }
            }
        }
    }
}

/// Drops from `common` whatever is not the same in `other`.
pub fn intersect(common: &mut Node, other: &Node) {
    if matches!((&common.value, &other.value), (Value::Map(ours), Value::Map(theirs)) if Arc::ptr_eq(ours, theirs)) {
        return;
    }
    let Some(entries) = common.as_map_mut() else { return };
    entries.retain(|key, node| match other.get(key) {
        Some(theirs) if node.as_map().is_some() && theirs.as_map().is_some() => {
            intersect(node, theirs);
            true
        }
        theirs => theirs.is_some_and(|theirs| node.same(theirs)),
    });
}

/// Whether `merged` has no key, and no null, that would have to be written beside `common`.
fn says_all_of(common: &Node, merged: &Node) -> bool {
    let is_said = |(key, node): (&Arc<str>, &Node)| common.get(key).is_some_and(|common| says_all_of(common, node));
    common.as_map().is_none() || merged.as_map().is_some() && merged.entries().all(is_said)
}

/// One map, or one value, in the three trees that the resolved scenario draws on.
#[derive(Clone, Copy)]
struct Layers<'a> {
    /// What is the same in every combination, once checked.
    common: Option<&'a Node>,
    /// The file and the overrides merged over the scenes, before any sweep.
    merged: Option<&'a Node>,
    /// What the scenes supply.
    supplied: Option<&'a Node>,
}

impl Layers<'_> {
    fn resolve(self, kind: Option<Kind>) -> Result<Option<Node>> {
        match (self.common, self.merged) {
            (Some(common), merged) if merged.is_none_or(|merged| says_all_of(common, merged)) => {
                Ok(Some(common.clone()))
            }
            (Some(map), _) => Ok(Some(map.with(Value::map(self.entries(kind)?)))),
            (None, Some(map)) if map.as_map().is_some() => {
                let entries = self.entries(kind)?;
                Ok((!entries.is_empty() || self.supplied.is_none()).then(|| map.with(Value::map(entries))))
            }
            (None, Some(node)) if !node.place.is_supplied() || matches!(node.value, Value::Null(Some(_))) => {
                with_absolute_paths(node, kind).map(Some)
            }
            (None, _) => Ok(None),
        }
    }

    fn entries(self, kind: Option<Kind>) -> Result<Map> {
        let (mut reopened, none) = (self.merged.cloned(), Map::new());
        let merged = match &mut reopened {
            Some(node) if node.is_null() => &*open(node),
            Some(node) => node.as_map().unwrap_or(&none),
            None => &none,
        };
        let common = self.common.and_then(Node::as_map).unwrap_or(&none);
        let replaces =
            |other: &str, key| kind.and_then(|kind| kind.key(other)).is_some_and(|other| other.replaces.contains(&key));
        let has_rival = |key| {
            kind.is_some_and(|kind| kind.rivals(key).into_iter().any(|rival| common.contains_key(rival)))
                || (common.keys().any(|other| replaces(other, key) && merged.get(other).is_none_or(Node::is_null))
                    && !common.contains_key(key))
        };
        let mut entries = Map::new();
        for key in merged.keys().chain(common.keys().filter(|key| !merged.contains_key(*key))) {
            let supplied = self.supplied.and_then(|supplied| supplied.get(key));
            let layers = Layers { common: common.get(key), merged: merged.get(key), supplied };
            let Some(node) = layers.resolve(kind.and_then(|kind| kind.child(key)))? else { continue };
            // A null for a name is an error unless a scene gives it something to remove.
            let is_spent = node.is_null() && supplied.is_none() && matches!(kind, Some(Kind::Named(_)));
            // Nor is one needed beside a key that removes what is supplied, as `material` does with `reflectivity`.
            let supplies = |other: &Arc<str>| {
                kind.and_then(|kind| kind.key(other)).is_some_and(|other| other.supplies.contains(&&**key))
            };
            let is_implied = node.is_null() && common.keys().any(supplies);
            if !is_spent && !is_implied && !has_rival(key) {
                entries.insert(key.clone(), node);
            }
        }
        if let Some(Kind::Table(table)) = kind {
            entries.sort_by_cached_key(|key, _| table.names().position(|name| name == &**key));
        }
        Ok(entries)
    }
}
