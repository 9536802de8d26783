//! Validates against the keywords of JSON Schema draft 7 that the scenario's schema uses, and panics on any other.

use serde_json::Value;

use crate::yaml::{self, Node};

pub fn satisfies(value: &Value, schema: &Value, root: &Value) -> bool {
    let fits = |value: &Value, schema: &Value| satisfies(value, schema, root);
    let Value::Object(keywords) = schema else { return schema == true };
    let entries = || value.as_object().into_iter().flatten();
    keywords.iter().all(|(keyword, rule)| {
        let mut options = rule.as_array().map_or(std::slice::from_ref(rule), Vec::as_slice).iter();
        let number =
            |holds: fn(&f64, &f64) -> bool| value.as_f64().is_none_or(|value| holds(&value, &rule.as_f64().unwrap()));
        let length = |holds: fn(&u64, &u64) -> bool| {
            value.as_array().is_none_or(|items| holds(&(items.len() as u64), &rule.as_u64().unwrap()))
        };
        match keyword.as_str() {
            "$schema" | "title" | "description" | "default" | "definitions" => true,
            "$ref" => fits(value, root.pointer(&rule.as_str().unwrap()[1..]).unwrap()),
            "type" => options.any(|name| {
                name == type_of(value) || name == "integer" && value.as_f64().is_some_and(|n| n.fract() == 0.0)
            }),
            "enum" => options.any(|option| option == value),
            "anyOf" => options.any(|option| fits(value, option)),
            "allOf" => options.all(|option| fits(value, option)),
            "required" => !value.is_object() || options.all(|key| value.get(key.as_str().unwrap()).is_some()),
            "properties" => entries().all(|(key, entry)| rule.get(key).is_none_or(|rule| fits(entry, rule))),
            "additionalProperties" => {
                entries().all(|(key, entry)| schema["properties"].get(key).is_some() || fits(entry, rule))
            }
            "items" => value.as_array().into_iter().flatten().all(|item| fits(item, rule)),
            "minItems" => length(u64::ge),
            "maxItems" => length(u64::le),
            "minimum" => number(f64::ge),
            "maximum" => number(f64::le),
            "exclusiveMinimum" => number(f64::gt),
            "exclusiveMaximum" => number(f64::lt),
            "pattern" => {
                value.as_str().is_none_or(|text| regex_lite::Regex::new(rule.as_str().unwrap()).unwrap().is_match(text))
            }
            _ => panic!("unknown keyword {keyword}"),
        }
    })
}

fn type_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

/// A YAML text as an editor sees it, for the JSON Schema.
pub fn as_json(text: &str) -> Value {
    fn convert(node: &Node) -> Value {
        match &node.value {
            yaml::Value::Null(_) => Value::Null,
            yaml::Value::Scalar(scalar) if scalar.quoted => node.text().into(),
            yaml::Value::Scalar(_) => node.text().parse().unwrap_or_else(|_| node.text().into()),
            yaml::Value::List(items) => items.iter().map(convert).collect(),
            yaml::Value::Map(entries) => entries.iter().map(|(key, node)| (key.to_string(), convert(node))).collect(),
        }
    }
    convert(&yaml::tests::parse(text).unwrap())
}
