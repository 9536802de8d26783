//! Holds a tree against the declared keys. The result has numbers read, defaults filled in and nulls dropped.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::keys::DistributionKeys;
use crate::limits::MAX_NAME_BYTES;
use crate::schema::{Key, KeyTable, Kind, Presence, parse_count, quantity};
use crate::suggest::{advice, listing, nearest};
use crate::yaml::{Author, Map, Node, Scalar, Trail, Value, shorten};
use vvlc_base::{Error, Result};

/// A node that passed the check at the same keys, and what came of it.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub written: &'a Node,
    pub checked: &'a Node,
}

impl Earlier<'_> {
    fn child(self, key: &str) -> Option<Self> {
        Some(Self { written: self.written.get(key)?, checked: self.checked.get(key)? })
    }
}

pub fn check(node: &Node, kind: Kind, trail: Trail) -> Result<Node> {
    check_changes(node, kind, trail, None)
}

/// Takes from `earlier` whatever has not changed since.
pub fn check_changes(node: &Node, kind: Kind, trail: Trail, earlier: Option<Earlier>) -> Result<Node> {
    let fail = |message: String| node.place.error(&trail, message);
    let list = |items: &[Node], kind: &Kind| -> Result<Value> {
        let checked = items.iter().enumerate().map(|(index, item)| check(item, *kind, trail.index(index)));
        Ok(Value::list(checked.collect::<Result<_>>()?))
    };
    let value = match (kind, &node.value) {
        (Kind::Special, value) => value.clone(),
        (Kind::Table(table), Value::Map(_)) => return check_table(node, table, trail, earlier),
        (Kind::Named(kind), Value::Map(entries)) => named(entries, *kind, &trail, earlier)?,
        (Kind::List(kind), Value::List(items)) => list(items, kind)?,
        (Kind::List(kind @ (Kind::Text | Kind::File)), Value::Scalar(_)) => list(std::slice::from_ref(node), kind)?,
        (Kind::Point { coordinate, z }, Value::List(items)) if items.len() == 2 || z && items.len() == 3 => {
            list(items, coordinate)?
        }
        (Kind::File, Value::Scalar(scalar)) if !scalar.text.is_empty() => file(node, &scalar.text).map_err(fail)?,
        (Kind::Text, Value::Scalar(scalar)) => Value::Scalar(Scalar { quoted: true, ..scalar.clone() }),
        (_, Value::Scalar(scalar)) => self::scalar(scalar, kind).map_err(fail)?,
        _ => {
            let is_distribution = DistributionKeys::TABLE.names().any(|name| node.get(name).is_some());
            let hint = if is_distribution {
                format!("\nto draw it, write `{trail}` and this map under `random`")
            } else {
                String::new()
            };
            return Err(fail(format!("expected {}, but found {}{hint}", kind.expectation(), node.describe())));
        }
    };
    Ok(Node { value, place: node.place.clone(), trail })
}

/// Checks the entry `name` of the map at `trail`, whose earlier form is `earlier`.
fn check_entry(name: &Arc<str>, node: &Node, kind: Kind, trail: &Trail, earlier: Option<Earlier>) -> Result<Node> {
    match earlier.and_then(|earlier| earlier.child(name)) {
        Some(earlier) if is_unchanged(earlier.written, node) => Ok(earlier.checked.clone()),
        earlier => check_changes(node, kind, trail.key(name), earlier),
    }
}

fn scalar(scalar: &Scalar, kind: Kind) -> Result<Value, String> {
    let text = &*scalar.text;
    let number = |text: Arc<str>, number| Value::Scalar(Scalar { text, quoted: false, number });
    let mismatch = || format!("expected {}, but found `{}`", kind.expectation(), shorten(text));
    let word = |words: &[&str]| match words.iter().find(|word| word.eq_ignore_ascii_case(text)) {
        Some(word) => Ok(Value::plain(word)),
        None => Err(match nearest(text, words.iter().copied()) {
            Some(word) => format!("{}; did you mean `{word}`?", mismatch()),
            None => mismatch(),
        }),
    };
    match kind {
        Kind::NumberOr(_, words) | Kind::CountOr(_, words) if quantity::split(text).is_err() && !text.contains(',') => {
            word(words)
        }
        Kind::Number(range) | Kind::NumberOr(range, _) => Ok(number(scalar.text.clone(), range.parse(text)?)),
        Kind::CountOr(max, _) => self::scalar(scalar, Kind::Count { min: 0, max }),
        Kind::Count { min, max } => match parse_count(text)? {
            count if (min..=max).contains(&count) => Ok(number(count.to_string().into(), count as f64)),
            count => Err(format!("{count} is out of range: it must be from {min} to the limit of {max}")),
        },
        Kind::Flag => word(&["true", "false"]),
        Kind::Choice(words) => word(words),
        _ if text.contains(':') && !text.contains(": ") => Err(format!("{}; put a space after `:`", mismatch())),
        _ => Err(mismatch()),
    }
}

/// An absolute path. One on the command line may also start from the working folder, where shells complete it.
fn file(node: &Node, written: &str) -> Result<Value, String> {
    let mut path = node.place.document.folder.join(written);
    if node.place.author() == Author::Override && !path.exists() && Path::new(written).exists() {
        path = written.into();
    }
    let absolute = without_parents(&std::path::absolute(&path).map_err(|cause| cause.to_string())?);
    absolute.to_str().map(Value::quoted).ok_or_else(|| format!("the path {} is not valid Unicode", absolute.display()))
}

/// Drops each `..` with the folder before it, unless that is a link, whose parent lies elsewhere.
fn without_parents(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir && tidy.file_name().is_some() && tidy.is_dir() && !tidy.is_symlink() {
            tidy.pop();
        } else {
            tidy.push(part);
        }
    }
    tidy
}

fn named(entries: &Map, kind: Kind, trail: &Trail, earlier: Option<Earlier>) -> Result<Value> {
    let mut checked = Map::with_capacity(entries.len());
    for (name, node) in entries {
        if name.trim().is_empty()
            || name.len() > MAX_NAME_BYTES
            || name.contains(|c: char| c.is_control() && !c.is_ascii_whitespace())
        {
            let rule = format!("a name has 1 to {MAX_NAME_BYTES} bytes and no control characters");
            return Err(node.place.error(trail, format!("`{}` is no name: {rule}", shorten(name))));
        }
        match &node.value {
            Value::Null(Some(_)) => {}
            Value::Null(None) => return Err(nothing_to_remove(node, name, entries, &trail.key(name))),
            _ => drop(checked.insert(name.clone(), check_entry(name, node, kind, trail, earlier)?)),
        }
    }
    Ok(Value::map(checked))
}

pub fn nothing_to_remove(node: &Node, name: &str, siblings: &Map, trail: &Trail) -> Error {
    let present = siblings.iter().filter(|(_, node)| !node.is_null()).map(|(name, _)| &**name);
    let advice = advice(name, present, "there are");
    let message =
        format!("there is no `{name}` for null to remove{advice}\nto add one with its defaults, write `{{}}`");
    node.place.error(trail, message)
}

pub fn check_table(node: &Node, table: &KeyTable, trail: Trail, earlier: Option<Earlier>) -> Result<Node> {
    if let Some((name, child)) = node.entries().find(|(name, _)| table.key(name).is_none()) {
        return Err(child.place.error(&trail.key(name), unknown_key(name, table)));
    }
    let mut unchosen = Vec::new();
    for sides in table.choices {
        let mut written = sides.iter().filter_map(|side| side.iter().find_map(|key| Some((side, key, node.get(key)?))));
        let first = written.next();
        if let (Some((_, one, _)), Some((_, other, child))) = (first, written.next()) {
            let message = format!("`{one}` and `{other}` exclude each other; give only one");
            return Err(child.place.error(&trail.key(&(*other).into()), message));
        }
        let chosen = first.map_or(&sides[0], |(side, ..)| side);
        unchosen.extend(sides.iter().filter(|side| *side != chosen).copied().flatten().copied());
        if first.is_none() && chosen.first().is_some_and(|key| table.requires(key)) {
            let options: Vec<_> = sides.iter().map(|side| format!("`{}`", side[0])).collect();
            return Err(node.place.error(&trail, format!("missing key: it needs one of {}", options.join(", "))));
        }
    }
    let mut checked = Map::with_capacity(node.entries().count());
    for key in table.keys.iter().filter(|key| !unchosen.contains(&key.name)) {
        let earlier_default =
            || earlier.filter(|earlier| earlier.written.get(key.name).is_none())?.checked.get(key.name);
        let written = node.entries().find(|(name, child)| &***name == key.name && !child.is_null());
        let name = match written {
            Some((name, _)) => name.clone(),
            None if key.presence == Presence::Optional => continue,
            None => key.name.into(),
        };
        let child = match (written, key.presence) {
            (Some((_, child)), _) => check_entry(&name, child, key.kind, &trail, earlier)?,
            (None, Presence::Default(_)) if let Some(default) = earlier_default() => default.clone(),
            (None, Presence::Default(text)) => {
                check(&node.with(default_value(node, key.kind, text)), key.kind, trail.key(&name))?
            }
            (None, _) => {
                let message = format!("missing key `{}`\n{}: {}", key.name, key.name, key.about);
                return Err(node.place.error(&trail.key(&name), message));
            }
        };
        checked.insert(name, child);
    }
    Ok(Node { value: Value::map(checked), place: node.place.clone(), trail })
}

fn default_value(parent: &Node, kind: Kind, text: &str) -> Value {
    match kind {
        Kind::Table(_) => Value::map(Map::new()),
        Kind::Point { .. } => Value::list(vec![parent.with(Value::plain("0")); 2]),
        _ => Value::plain(text),
    }
}

pub fn unknown_key(name: &str, table: &KeyTable) -> String {
    let keys = table.keys;
    let holds = |key: &&Key| matches!(key.kind, Kind::Table(inner) if inner.key(name).is_some());
    let guess = if let Some(key) = keys.iter().find(|key| key.elsewhere.contains(&name)) {
        format!("; did you mean `{}`?", key.name)
    } else if name.starts_with(|c: char| c.is_ascii_digit()) {
        "; within `{ }` a comma ends a value, so write a decimal point".to_owned()
    } else if name.starts_with("//") || name.starts_with("/*") {
        "; a comment starts with `#`".to_owned()
    } else if name.contains(':') {
        "; put a space after `:`".to_owned()
    } else if name.contains('.') {
        "; in a file, nest the keys of a path".to_owned()
    } else if let Some(key) = keys.iter().find(holds) {
        format!("; did you mean `{}.{name}`?", key.name)
    } else {
        nearest(name, table.names()).map(|key| format!("; did you mean `{key}`?")).unwrap_or_default()
    };
    format!("unknown key `{}`{guess}\nallowed here: {}", shorten(name), listing(&table.names().collect::<Vec<_>>()))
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

/// Checks each value that an override put into an unchecked tree, which need not be complete.
/// A swept or drawn value may replace such a one before the check of the whole sees it.
pub fn check_overrides(node: &Node, kind: Kind, trail: &Trail) -> Result<()> {
    check_written(node, kind, trail, |node| node.place.author() == Author::Override)
}

/// Checks the keys and values that `counts` picks in an unchecked tree, and asks for none that is missing.
pub fn check_written(node: &Node, kind: Kind, trail: &Trail, counts: fn(&Node) -> bool) -> Result<()> {
    match (&node.value, kind) {
        (Value::Map(entries), Kind::Table(_) | Kind::Named(_)) => {
            entries.iter().try_for_each(|(key, child)| match (kind.child(key), kind) {
                (Some(kind), _) => check_written(child, kind, &trail.key(key), counts),
                (_, Kind::Table(table)) if counts(child) => {
                    Err(child.place.error(&trail.key(key), unknown_key(key, table)))
                }
                _ => Ok(()),
            })
        }
        (Value::List(items), Kind::List(kind) | Kind::Point { coordinate: kind, .. }) => {
            let mut items = items.iter().enumerate();
            items.try_for_each(|(index, item)| check_written(item, *kind, &trail.index(index), counts))
        }
        _ if counts(node) && !node.is_null() => check(node, kind, trail.clone()).map(drop),
        _ => Ok(()),
    }
}

/// Whether both say the same, and the user wrote them in the same place or not at all.
pub fn is_unchanged(one: &Node, other: &Node) -> bool {
    let (a, b) = (&one.place, &other.place);
    let is_same_place = Arc::ptr_eq(&a.document, &b.document) && (a.line, a.column) == (b.line, b.column);
    (is_same_place || a.is_supplied() && b.is_supplied())
        && match (&one.value, &other.value) {
            (Value::Null(a), Value::Null(b)) => a.is_some() == b.is_some(),
            (Value::Scalar(a), Value::Scalar(b)) => a.text == b.text,
            (Value::List(a), Value::List(b)) => {
                Arc::ptr_eq(a, b) || a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| is_unchanged(a, b))
            }
            (Value::Map(a), Value::Map(b)) => {
                let all_unchanged = || a.iter().zip(b.iter()).all(|(a, b)| a.0 == b.0 && is_unchanged(a.1, b.1));
                Arc::ptr_eq(a, b) || a.len() == b.len() && all_unchanged()
            }
            _ => false,
        }
}
