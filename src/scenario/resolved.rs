//! The resolved scenario: a file that gives the same study from any folder, with the defaults written out.
//!
//! It names its scenes, whose systems and swept parameters it needs. It then spells out whatever is the same in
//! every combination. Of the rest it keeps what the user wrote, and leaves the scenes and sweeps to supply theirs.

use super::check::check;
use super::key_path::Trail;
use super::merge::open;
use super::schema::Kind;
use super::tree::{Author, Map, Node, Value};
use crate::Result;

/// Drops from `common` whatever is not the same in `other`.
pub fn intersect(common: &mut Node, other: &Node) {
    let Some(entries) = common.as_map_mut() else { return };
    entries.retain(|key, node| match other.get(key) {
        Some(theirs) if node.as_map().is_some() && theirs.as_map().is_some() => {
            intersect(node, theirs);
            true
        }
        theirs => theirs.is_some_and(|theirs| node.same(theirs)),
    });
}

/// One map, or one value, in the three trees that the resolved scenario draws on.
#[derive(Clone, Copy)]
pub struct Layers<'a> {
    /// Checked, and the same in every combination.
    pub common: Option<&'a Node>,
    /// The file and the overrides merged over the scenes, before any sweep.
    pub merged: Option<&'a Node>,
    /// What the scenes supply.
    pub supplied: Option<&'a Node>,
}

impl Layers<'_> {
    pub fn resolve(self, kind: Option<Kind>) -> Result<Option<Node>> {
        match (self.common, self.merged) {
            (Some(common), _) if common.as_map().is_none() => Ok(Some(common.clone())),
            (Some(map), _) => Ok(Some(map.with(Value::map(self.entries(kind)?)))),
            (None, Some(map)) if map.as_map().is_some() => {
                let entries = self.entries(kind)?;
                Ok((!entries.is_empty() || self.supplied.is_none()).then(|| map.with(Value::map(entries))))
            }
            (None, Some(node)) if node.place.author() != Author::Program || node.is_null() => {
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
        let has_rival = |key| kind.is_some_and(|kind| kind.rivals(key).any(|rival| common.contains_key(rival)));
        let mut entries = Map::new();
        for key in merged.keys().chain(common.keys().filter(|key| !merged.contains_key(*key))) {
            let supplied = self.supplied.and_then(|supplied| supplied.get(key));
            let layers = Layers { common: common.get(key), merged: merged.get(key), supplied };
            let Some(node) = layers.resolve(kind.and_then(|kind| kind.child(key)))? else { continue };
            // A null for a name is an error unless a scene gives it something to remove.
            let is_spent = node.is_null() && supplied.is_none() && matches!(kind, Some(Kind::Named(_)));
            if !is_spent && !has_rival(key) {
                entries.insert(key.clone(), node);
            }
        }
        if let Some(Kind::Table(table)) = kind {
            entries.sort_by_cached_key(|key, _| table.names().position(|name| name == &**key));
        }
        Ok(entries)
    }
}

/// An unchecked value with each file in it made absolute.
pub fn with_absolute_paths(node: &Node, kind: Option<Kind>) -> Result<Node> {
    let child = |step: &str| kind.and_then(|kind| kind.child(step));
    Ok(match (&node.value, kind) {
        (Value::Scalar(_) | Value::List(_), Some(kind @ (Kind::File | Kind::List(Kind::File)))) => {
            check(node, kind, Trail::default())?
        }
        (Value::Scalar(_), Some(Kind::Table(table))) => with_absolute_paths(node, table.shorthand.and_then(child))?,
        (Value::Map(entries), _) => {
            let entries = entries.iter().map(|(key, node)| Ok((key.clone(), with_absolute_paths(node, child(key))?)));
            node.with(Value::map(entries.collect::<Result<_>>()?))
        }
        _ => node.clone(),
    })
}
