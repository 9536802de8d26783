//! Holds the type of each field against the kind of its key.

use super::*;
use crate::yaml::{Author, Document, Map, Place, Scalar, Value};

/// A checked value, with what sets it apart.
struct Sample {
    value: Value,
    about: String,
}

fn node(value: Value) -> Node {
    let document =
        Document { label: "sample".into(), text: String::new(), author: Author::File, folder: PathBuf::new() };
    Node::new(value, Place::start_of(document))
}

fn sample(value: Value, about: &str) -> Sample {
    Sample { value, about: about.to_owned() }
}

/// Every form that a checked value of this kind can take. The first has all keys, and each other differs in one place.
fn samples(kind: Kind) -> Vec<Sample> {
    let number =
        |number: f64| sample(Value::Scalar(Scalar { text: number.to_string().into(), quoted: false, number }), "");
    let words = |words: &'static [&str]| words.iter().map(|word| sample(Value::plain(word), &format!(" = {word}")));
    let within = |kind: &Kind, wrap: fn(Node) -> Value| {
        samples(*kind).into_iter().map(|inner| Sample { value: wrap(node(inner.value)), ..inner }).collect()
    };
    match kind {
        Kind::Number(_) => vec![number(0.5)],
        Kind::Count { .. } => vec![number(1.0)],
        Kind::CountOr(_, names) => words(names).chain([number(1.0)]).collect(),
        Kind::NumberOr(_, names) => words(names).chain([number(0.5)]).collect(),
        Kind::Flag => words(&["true", "false"]).collect(),
        Kind::Choice(names) => words(names).collect(),
        Kind::Text | Kind::File => words(&["text"]).collect(),
        Kind::Point { coordinate, .. } => within(coordinate, |item| Value::list(vec![item; 2])),
        Kind::List(kind) => within(kind, |item| Value::list(vec![item])),
        Kind::Named(kind) => within(kind, |entry| Value::map(Map::from([("name".into(), entry)]))),
        Kind::Table(table) => samples_of_table(table),
        Kind::Special => Vec::new(),
    }
}

fn samples_of_table(table: &KeyTable) -> Vec<Sample> {
    let keys = || table.keys.iter().filter(|key| !matches!(key.kind, Kind::Special));
    let entry = |key: &Key| (key.name.into(), node(samples(key.kind).remove(0).value));
    let is_certain = |key: &&Key| {
        key.presence != Presence::Optional
            && !table.choices.iter().copied().flatten().any(|side| side.contains(&key.name))
    };
    let full: Map = keys().map(entry).collect();
    let with = |key: &str, value| Value::map(full.clone().into_iter().chain([(key.into(), node(value))]).collect());
    let mut all = vec![
        sample(Value::map(full.clone()), " with all keys"),
        sample(Value::map(keys().filter(is_certain).map(entry).collect()), " with the fewest keys"),
    ];
    // The entries of `equip` are merged into the actors, and no struct reads them.
    for key in keys().filter(|key| key.name != "equip") {
        all.extend(samples(key.kind).into_iter().skip(1).map(|inner| Sample {
            value: with(key.name, inner.value),
            about: format!(".{}{}", key.name, inner.about),
        }));
    }
    all
}

#[test]
fn the_fields_fit_their_keys() {
    for Sample { value, about } in samples(ROOT) {
        let root = node(value);
        assert!(std::panic::catch_unwind(|| ScenarioKeys::read(&root)).is_ok(), "scenario{about}");
    }
}
