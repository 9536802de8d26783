//! Lays one tree over another: maps merge by key, all else replaces, null removes, and a key displaces its rivals.

use std::collections::HashSet;
use std::sync::Arc;

use crate::schema::Kind;
use crate::yaml::{Map, Node, Value};

/// `kind` is none below an unknown key, which the check will report.
pub fn merge(base: &mut Node, patch: &Node, kind: Option<Kind>) {
    match (&patch.value, kind) {
        (Value::Null(None), _) => {
            remove(base);
            base.place = patch.place.clone();
        }
        (Value::Map(entries), _) => {
            base.place = patch.place.clone();
            let map = open(base);
            // All rivals go first, so that two rivals within the patch both remain for the check to refuse.
            for (key, _) in entries.iter().filter(|(_, node)| !node.is_null()) {
                displace(map, key, kind);
            }
            for (key, node) in entries.iter() {
                merge(slot(map, key, node), node, kind.and_then(|kind| kind.child(key)));
            }
        }
        (Value::Scalar(_), Some(Kind::Table(table))) if let Some(key) = table.shorthand => {
            merge(base, &patch.with(Value::map(Map::from([(key.into(), patch.clone())]))), kind);
        }
        (Value::List(names), Some(Kind::Named(_))) if names.iter().all(|name| name.as_scalar().is_some()) => {
            base.place = patch.place.clone();
            let map = open(base);
            let listed: HashSet<_> = names.iter().map(Node::text).collect();
            map.iter_mut().filter(|(name, _)| !listed.contains(&***name)).for_each(|(_, node)| remove(node));
            for name in names.iter() {
                open(slot(map, &name.text().into(), name));
            }
        }
        _ => *base = patch.clone(),
    }
}

/// The entry `key`, made as a null at the place of `newcomer` if there is none.
pub fn slot<'a>(map: &'a mut Map, key: &Arc<str>, newcomer: &Node) -> &'a mut Node {
    map.entry(key.clone()).or_insert_with(|| newcomer.with(Value::Null(None)))
}

pub fn displace(map: &mut Map, key: &str, kind: Option<Kind>) {
    let rivals = kind.map(|kind| kind.rivals(key)).unwrap_or_default();
    let is_new = rivals.iter().chain([&key]).all(|&name| map.get(name).is_none_or(Node::is_null));
    for rival in rivals {
        if let Some(node) = map.get_mut(rival) {
            remove(node);
        }
    }
    let Some(declared) = kind.and_then(|kind| kind.key(key)) else { return };

    let replaced = if is_new { declared.replaces } else { &[] };
    map.iter_mut().filter(|(name, _)| replaced.contains(&&***name)).for_each(|(_, node)| remove(node));
    for &supplied in declared.supplies {
        if let Some(node) = map.get_mut(supplied).filter(|node| node.place.is_supplied()) {
            remove(node);
        }
    }
}

fn remove(node: &mut Node) {
    if !node.is_null() {
        node.value = Value::Null(Some(Arc::new(node.clone())));
    }
}

/// Makes `node` a map. One that was removed comes back with each entry removed, so that the resolved scenario
/// can remove them from the scene again.
pub fn open(node: &mut Node) -> &mut Map {
    if node.as_map().is_none() {
        let mut entries = match &node.value {
            Value::Null(Some(removed)) => removed.as_map().cloned().unwrap_or_default(),
            _ => Map::new(),
        };
        entries.values_mut().for_each(remove);
        node.value = Value::map(entries);
    }
    node.as_map_mut().expect("it was just made a map")
}
