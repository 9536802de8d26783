//! Tests of the parsers. Those of whole scenarios need scenes, and are in `scenes::tests`.

use std::path::PathBuf;

use crate::schema::{Quantity, Quantity::*, parse_count};
use crate::yaml::{self, Author, Document, Node, Value, key_path, print};
use vvlc_base::Result;

fn parse(text: &str) -> Result<Node> {
    yaml::parse(Document { label: "a.yaml".into(), text: text.into(), author: Author::File, folder: PathBuf::new() })
}

fn refusal(text: &str) -> String {
    parse(text).map(|node| print::flow(&node)).unwrap_err().to_string()
}

#[test]
fn quantities_read_as_people_write_them() {
    #[rustfmt::skip]
    let cases: &[(Quantity, &str, f64)] = &[
        (Time, "10ms", 0.01), (Time, "10 MS", 0.01), (Time, "0.7 ns", 0.7e-9), (Time, "1.5e3 µs", 1.5e-3),
        (Time, "3\u{a0}μs", 3e-6), (Time, "2 min", 120.0), (Time, "1e−3", 1e-3), (Angle, "80°", 80.0),
        (Angle, "80 º", 80.0), (Angle, "−30", -30.0), (Angle, "– 30 deg", -30.0), (Angle, "+.5", 0.5),
        (Angle, "3.141592653589793 rad", 180.0), (Area, "1 cm²", 1e-4), (Area, "7.5 mm^2", 7.5e-6),
        (Area, "1cm2", 1e-4), (Speed, "36 KM/H", 10.0), (Speed, "36 km / h", 10.0), (Speed, "100 mph", 44.704),
        (Acceleration, "3 m/s²", 3.0), (Length, "5_400_000", 5.4e6), (Length, "550 nm", 550e-9), (Length, "2.", 2.0),
        (Ratio, "40 %", 0.4), (Power, "5 mW", 5e-3), (Frequency, "20 mhz", 2e7), (Current, "740 uA", 740e-6),
        (Extinction, "2 /km", 2e-3), (Extinction, "0.5 1/m", 0.5), (CapacitancePerArea, "112 pF/cm²", 1.12e-6),
        (Conductance, "30 mS", 0.03), (Rainfall, "25 mm/h", 25.0), (Responsivity, "400 mA/W", 0.4),
        (Temperature, "295 K", 295.0),
    ];
    for &(quantity, text, value) in cases {
        assert_eq!(quantity.parse(text), Ok(value), "{text}");
    }
    let kept = (-Extinction.parse("10 dB/km").unwrap() * 1e3).exp();
    assert!((kept - 0.1).abs() < 1e-15);
}

#[test]
fn a_bad_quantity_names_its_cause() {
    #[rustfmt::skip]
    let cases = [
        (Speed, "7,5", "comma"), (Length, "1,000 m", "ambiguous"), (Length, "1 000", "thousands"),
        (Speed, "5 m", "the unit of a length"), (Speed, "5 knots", "km/h"), (Ratio, "1 m", "no unit"),
        (Power, "5 MW", "ambiguous"), (Time, ".nan", "finite"), (Time, "inf", "finite"), (Time, "1e999", "finite"),
        (Time, "1.2.3", "finite"), (Time, "", "finite"), (Time, "--1", "finite"), (Time, "1e99999999999 ms", "finite"),
    ];
    for (quantity, text, cause) in cases {
        let message = quantity.parse(text).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn counts_are_whole_and_exact() {
    for (text, count) in [("1e3", 1000), ("40.0", 40), ("010", 10), ("18446744073709551615", u64::MAX)] {
        assert_eq!(parse_count(text), Ok(count));
    }
    for text in ["2.5", "-1", "3 m", "1e30", "many", "1,000"] {
        assert!(parse_count(text).is_err(), "{text}");
    }
}

#[test]
fn key_paths_split_with_or_without_quotes() {
    let split = |text| key_path::split(text).map(|(steps, rest)| format!("{}{rest}", steps.join("|")));
    for text in [
        r#"actors["bus.0"].body=a=b"#,
        "actors['bus.0'].body=a=b",
        "actors[bus.0].body =a=b",
        r#"actors."bus.0".body=a=b"#,
    ] {
        assert_eq!(split(text).unwrap(), "actors|bus.0|body=a=b");
    }
    assert_eq!(split(r#"a["x=\"]"][0].b"#).unwrap(), "a|x=\"]|0|b");
    for text in ["", "a..b", "a.", "a[0", "a[\"b]", "a[0]b", "=1"] {
        assert!(split(text).is_err(), "{text}");
    }
}

#[test]
fn anchors_and_merge_keys_expand() {
    let root = parse("a: &a {x: 1, y: 2}\nb: &b {y: 3, z: 4}\nc: {w: 0, <<: [*a, *b], x: 5}\nd: *b").unwrap();
    assert_eq!(print::flow(&root["c"]), "{w: 0, x: 5, y: 2, z: 4}");
    assert!(root["d"].same(&root["b"]));
}

#[test]
fn bad_yaml_is_refused_at_its_line() {
    assert!(
        refusal("a:\n  b: 1\n  b: 2").starts_with("a.yaml:3:3: a.b: duplicate key: it is given twice, first on line 2")
    );
    assert!(refusal("a: 1\n---\nb: 2").starts_with("a.yaml:3:1: a second YAML document"));
    assert!(refusal("a:\n\tb: 1").contains("tabs"));
    assert!(refusal("a: [*/left]").contains("in quotes"));
    assert!(refusal("a: !include b.yaml").contains("tag"));
    assert!(refusal("a: &a [*a]").contains("within its anchor"));
    assert!(refusal("a: {<<: 1}").contains("takes a map"));
    assert!(parse("---\na: 1\n...\n---\n").is_ok());
}

#[test]
fn nesting_and_aliases_are_bounded() {
    assert!(refusal(&format!("{}{}", "[".repeat(40), "]".repeat(40))).contains("levels deep"));
    assert!(parse(&"[".repeat(100_000)).is_err());
    assert!(refusal(&format!("[{}]", "1,".repeat(5_000_000))).contains("limit"));
    let chain = |item: fn(usize) -> String| {
        (1..60).fold("k0: &k0 x\n".to_owned(), |text, n| format!("{text}k{n}: &k{n} [{}]\n", item(n - 1)))
    };
    assert!(refusal(&chain(|n| format!("*k{n}, *k{n}, *k{n}"))).contains("aliases expand"));
    assert!(refusal(&chain(|n| format!("*k{n}"))).contains("levels deep"));
}

#[test]
fn any_text_survives_printing() {
    let texts = [
        "",
        " a",
        "a ",
        "null",
        "~",
        "007",
        "no",
        "a: b",
        "a #b",
        "<<",
        "- a",
        "\"\\'",
        "a\n\tb\r",
        "\u{85}\u{2028}\u{feff}\0",
        "é😀",
        "{a}",
        "*a",
    ];
    for text in texts {
        let root = parse(&format!("{0}: [{0}]", print::text(text))).unwrap();
        assert_eq!(root[text].items()[0].as_scalar().map(|scalar| &*scalar.text), Some(text));
    }
}

#[test]
fn json_is_read_with_its_escapes() {
    let root = parse(r#"{"a":"\ud83d\ude00\u00e9\/","b":[1e-05,null],"c":"null"}"#).unwrap();
    assert_eq!(root["a"].text(), "😀é/");
    assert!(root["b"].items()[1].is_null());
    assert_eq!(root["c"].text(), "null");
}

#[test]
fn json_may_have_comments() {
    let text =
        "// é: one\r\n{ /* two\n */ \"a\": \"//x\\\"/*\", // \"b\": 0,\n\t/*é*/\"c\": [1e3/**/, true,], } // end";
    let root = parse(text).unwrap();
    assert!(root.same(&parse(r#"{"a": "//x\"/*", "c": [1e3, true]}"#).unwrap()));
    assert_eq!(root["c"].place.to_string(), "a.yaml:4:7");
    assert!(refusal("// one\n{\"a\": 1\n\"b\": 2}").starts_with("a.yaml:3:"));
    assert_eq!(parse("{path: //host/share, all: [car/*, bus/*/]}").unwrap()["path"].text(), "//host/share");
}

#[test]
fn a_foreign_comment_in_yaml_is_named_at_its_line() {
    for (text, line) in [("// one\n\na: 1", 1), ("a: 1\n/* one\n   two */\nb: 1", 2), ("/* open\n{\"a\": 1}", 1)] {
        let expected = format!("a.yaml:{line}:1: invalid YAML: a comment starts with `#`");
        assert!(refusal(text).starts_with(&expected), "{}", refusal(text));
    }
}

/// A YAML text as an editor sees it, for the JSON Schema.
pub fn as_json(text: &str) -> serde_json::Value {
    fn convert(node: &Node) -> serde_json::Value {
        match &node.value {
            Value::Null(_) => serde_json::Value::Null,
            Value::Scalar(scalar) if scalar.quoted => node.text().into(),
            Value::Scalar(_) => node.text().parse().unwrap_or_else(|_| node.text().into()),
            Value::List(items) => items.iter().map(convert).collect(),
            Value::Map(entries) => entries.iter().map(|(key, node)| (key.to_string(), convert(node))).collect(),
        }
    }
    convert(&parse(text).unwrap())
}
