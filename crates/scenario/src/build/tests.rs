//! Holds the structs that `build` reads against the tables of keys, so that a typo in either fails here.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::ScenarioKeys;
use crate::keys::SCENARIO;
use crate::schema::{Key, KeyTable, Kind, Presence, typed::read};
use crate::yaml::{Author, Document, Map, Node, Place, Scalar, Value};

/// A key that no table has.
const UNKNOWN: &str = "?";

/// A checked value, with what sets it apart.
struct Sample {
    value: Value,
    about: String,
    /// The keys of the table in it that holds [`UNKNOWN`], if one does.
    declared: Option<BTreeSet<&'static str>>,
}

fn node(value: Value) -> Node {
    let document =
        Document { label: "sample".into(), text: String::new(), author: Author::File, folder: PathBuf::new() };
    Node::new(value, Place::start_of(document))
}

fn sample(value: Value, about: &str) -> Sample {
    Sample { value, about: about.to_owned(), declared: None }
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
        Sample { declared: Some(keys().map(|key| key.name).collect()), ..sample(with(UNKNOWN, Value::plain("")), "") },
    ];
    // The entries of `equip` are merged into the actors, and no struct reads them.
    for key in keys().filter(|key| key.name != "equip") {
        all.extend(samples(key.kind).into_iter().skip(1).map(|inner| Sample {
            value: with(key.name, inner.value),
            about: format!(".{}{}", key.name, inner.about),
            ..inner
        }));
    }
    all
}

#[test]
fn the_structs_fit_the_tables_of_keys() {
    for Sample { value, about, declared } in samples(Kind::Table(&SCENARIO)) {
        match (read::<ScenarioKeys>(&node(value)).map_err(|error| error.to_string()), declared) {
            (Ok(_), None) => {}
            (Err(message), None) => panic!("scenario{about}: {message}"),
            (Ok(_), Some(_)) => panic!("scenario{about}: its struct lacks `deny_unknown_fields`"),
            (Err(message), Some(declared)) => {
                // Serde's refusal lists the struct's fields, each in backticks.
                let fields = message.split('`').skip(1).step_by(2).filter(|&name| name != UNKNOWN);
                assert_eq!(fields.collect::<BTreeSet<_>>(), declared, "scenario{about}");
            }
        }
    }
}
