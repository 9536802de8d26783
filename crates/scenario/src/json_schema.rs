//! The JSON Schema of a scenario file, from the same declarations that check it.
//!
//! A scene may supply any key and `null` may remove any, so only the items of lists have required keys.

use serde_json::{Map, Value, json};

use crate::keys::{DistributionKeys, ScenarioKeys, SweepRangeKeys};
use crate::scenes::{Registry, parameter_keys};
use crate::schema::{Key, KeyTable, Kind, Presence, Quantity, Range};

/// An object or an array of up to so many bytes stays on one line.
const LONGEST_LINE: usize = 240;

/// The JSON Schema of a scenario file, pretty-printed, with a final line end.
pub fn json_schema(registry: &Registry) -> String {
    let mut writer = Writer { definitions: Map::new() };
    let mut root = json!({"$schema": "http://json-schema.org/draft-07/schema#", "title": "vvlc scenario"});
    extend(&mut root, writer.table(&ScenarioKeys::TABLE, false));

    let parameters = registry.iter().map(|scene| {
        let mut schema = nullable(writer.table(&KeyTable::of(&parameter_keys(scene)), false));
        schema["description"] = json!(scene.summary());
        (scene.name().to_owned(), schema)
    });
    let by_name =
        json!({"type": "object", "properties": parameters.collect::<Map<_, _>>(), "additionalProperties": false});
    let names: Vec<_> = registry.names().collect();
    writer.definitions.insert("scene".into(), json!({"anyOf": [{"enum": names}, by_name]}));
    let scene = json!({"$ref": "#/definitions/scene"});
    root["properties"]["scene"]["anyOf"] = json!([scene, {"type": "array", "items": scene}, {"type": "null"}]);

    let values = json!({"anyOf": [{"type": "array", "minItems": 1}, writer.table(&SweepRangeKeys::TABLE, true)]});
    extend(&mut root["properties"]["sweep"], json!({"type": ["object", "null"], "additionalProperties": values}));
    let values = nullable(distribution(&mut writer));
    extend(&mut root["properties"]["random"], json!({"type": ["object", "null"], "additionalProperties": values}));
    root["definitions"] = writer.definitions.into();
    layout(&root, 0) + "\n"
}

/// An entry of `random`. The units that its numbers may have depend on its key, so any text passes.
fn distribution(writer: &mut Writer) -> Value {
    let mut schema = writer.table(&DistributionKeys::TABLE, true);
    let pair =
        |types: Value| json!({"type": ["array", "null"], "items": {"type": types}, "minItems": 2, "maxItems": 2});
    for name in DistributionKeys::TABLE.names() {
        let form = match name {
            "exponential" => json!({"type": ["number", "string", "array", "null"], "minItems": 1, "maxItems": 1}),
            "choice" => json!({"type": ["array", "null"], "minItems": 1}),
            "between" => pair(json!(["number", "string", "null"])),
            _ => pair(json!(["number", "string"])),
        };
        extend(&mut schema["properties"][name], form);
    }
    schema
}

/// JSON with one line for each small object.
fn layout(value: &Value, depth: usize) -> String {
    let (compact, indent) = (value.to_string(), "  ".repeat(depth));
    let (open, close, lines): (_, _, Vec<_>) = match value {
        Value::Object(entries) if compact.len() > LONGEST_LINE => (
            '{',
            '}',
            entries.iter().map(|(key, value)| format!("{}: {}", json!(key), layout(value, depth + 1))).collect(),
        ),
        Value::Array(items) if compact.len() > LONGEST_LINE => {
            ('[', ']', items.iter().map(|item| layout(item, depth + 1)).collect())
        }
        _ => return compact,
    };
    format!("{open}\n{indent}  {}\n{indent}{close}", lines.join(&format!(",\n{indent}  ")))
}

struct Writer {
    definitions: Map<String, Value>,
}

impl Writer {
    fn kind(&mut self, kind: Kind, is_item: bool) -> Value {
        match kind {
            Kind::Number(range) => self.number(range),
            Kind::NumberOr(range, words) => {
                let numbers = [&[range], range.alternatives].concat().into_iter().map(|range| self.number(range));
                json!({"anyOf": std::iter::once(json!({"enum": words})).chain(numbers).collect::<Vec<_>>()})
            }
            Kind::Count { min, max } => count(min, max),
            Kind::CountOr(max, words) => json!({"anyOf": [{"enum": words}, count(0, max)]}),
            Kind::Flag => json!({"type": ["boolean"]}),
            Kind::Text => json!({"type": ["string", "number", "boolean"]}),
            Kind::File => json!({"type": ["string"]}),
            Kind::Choice(words) => json!({"enum": words}),
            Kind::Point { coordinate, z } => {
                json!({"type": ["array"], "items": self.kind(*coordinate, true), "minItems": 2, "maxItems": 2 + u8::from(z)})
            }
            Kind::List(Kind::Text | Kind::File) => {
                json!({"type": ["array", "string"], "items": self.kind(Kind::Text, true)})
            }
            Kind::List(item) => json!({"type": ["array"], "items": self.kind(*item, true)}),
            Kind::Table(table) => match table.shorthand.and_then(|name| table.key(name)) {
                Some(key) => json!({"anyOf": [self.table(table, is_item), self.kind(key.kind, false)]}),
                None => self.table(table, is_item),
            },
            Kind::Named(entry) => {
                let entry = nullable(self.kind(*entry, false));
                json!({"type": ["object", "array"], "additionalProperties": entry, "items": {"type": "string"}})
            }
            Kind::Special => json!({}),
        }
    }

    fn number(&mut self, range: Range) -> Value {
        let name = format!("{:?}", range.quantity);
        self.definitions.entry(&name).or_insert_with(|| json!({"pattern": text_pattern(range.quantity)}));
        let min = if range.excludes_min { "exclusiveMinimum" } else { "minimum" };
        let max = if range.excludes_max { "exclusiveMaximum" } else { "maximum" };
        json!({"type": ["number", "string"], min: range.min, max: range.max, "allOf": [{"$ref": format!("#/definitions/{name}")}]})
    }

    fn table(&mut self, table: &KeyTable, is_whole: bool) -> Value {
        let keys = table.keys;
        let properties: Map<_, _> = keys.iter().map(|key| (key.name.to_owned(), self.key(key))).collect();
        let mut schema = json!({"type": ["object"], "properties": properties, "additionalProperties": false});
        let is_required = |name: &str| is_whole && table.requires(name);
        let is_optional_side = |name: &str| table.choices.iter().copied().flatten().any(|side| side.contains(&name));
        let required: Vec<_> = table.names().filter(|name| is_required(name) && !is_optional_side(name)).collect();
        if !required.is_empty() {
            schema["required"] = json!(required);
        }
        let mut rules = Vec::new();
        for sides in table.choices.iter().filter(|sides| !sides[0].is_empty()) {
            let nulls = |keys: Vec<&&str>| {
                keys.iter().map(|key| (key.to_string(), json!({"type": "null"}))).collect::<Map<_, _>>()
            };
            let only = |chosen| json!({"properties": nulls(sides.iter().filter(|side| *side != chosen).copied().flatten().collect())});
            rules.push(json!({"anyOf": sides.iter().map(only).collect::<Vec<_>>()}));
            if is_required(sides[0][0]) {
                rules.push(
                    json!({"anyOf": sides.iter().map(|side| json!({"required": [side[0]]})).collect::<Vec<_>>()}),
                );
            }
        }
        if !rules.is_empty() {
            schema["allOf"] = json!(rules);
        }
        schema
    }

    fn key(&mut self, key: &Key) -> Value {
        let mut schema = json!({"description": match key.kind {
            Kind::Number(range) | Kind::NumberOr(range, _) => format!("{} ({})", key.about, range.describe()),
            _ => key.about.to_owned(),
        }});
        if let Presence::Default(text) = key.presence
            && !text.is_empty()
        {
            schema["default"] = serde_json::from_str(text).unwrap_or_else(|_| json!(text));
        }
        extend(&mut schema, nullable(self.kind(key.kind, false)));
        schema
    }
}

fn extend(schema: &mut Value, more: Value) {
    if let (Value::Object(schema), Value::Object(more)) = (schema, more) {
        schema.extend(more);
    }
}

fn nullable(mut schema: Value) -> Value {
    for (keyword, null) in [("type", json!("null")), ("enum", Value::Null), ("anyOf", json!({"type": "null"}))] {
        if let Some(Value::Array(options)) = schema.get_mut(keyword) {
            options.push(null);
        }
    }
    schema
}

/// A number with any of the quantity's units, in any letter case. JSON Schema has no flag for that.
fn text_pattern(quantity: Quantity) -> String {
    let character = |c: char| match c {
        '^' => r"\^?".to_owned(),
        '2' => "[2²]".to_owned(),
        'u' => "[uUµμ]".to_owned(),
        '°' => "[°º˚]".to_owned(),
        '/' => r"\s*/\s*".to_owned(),
        _ if c.is_ascii_alphabetic() => format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase()),
        _ => c.to_string(),
    };
    let units: Vec<String> = quantity.spellings().map(|unit| unit.chars().map(character).collect()).collect();
    format!(r"^\s*[-+−–]?\s*[0-9._]+([eE][-+−–]?[0-9]+)?\s*({})?\s*$", units.join("|"))
}

/// Some YAML readers take 1e3 for text.
fn count(min: u64, max: u64) -> Value {
    json!({"type": ["integer", "string"], "minimum": min, "maximum": max, "pattern": "^[0-9._]+([eE][+]?[0-9]+)?$"})
}
