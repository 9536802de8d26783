//! Tests of parsing and printing.

use std::path::PathBuf;

use super::{Author, Document, Node, key_path, print};
use vvlc_base::Result;

pub fn parse(text: &str) -> Result<Node> {
    super::parse(Document { label: "a.yaml".into(), text: text.into(), author: Author::File, folder: PathBuf::new() })
}

fn refusal(text: &str) -> String {
    parse(text).map(|node| print::flow(&node)).unwrap_err().to_string()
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
