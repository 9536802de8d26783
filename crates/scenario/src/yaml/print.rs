//! From a tree to YAML that is pleasant to read.

use std::fmt::Write;

use super::tree::{Node, Value};

const WIDTH: usize = 118;

/// Prints a map as a document.
pub fn document(root: &Node) -> String {
    let mut text = String::new();
    block(root, 0, &mut text);
    text
}

/// Prints any node on one line.
pub fn flow(node: &Node) -> String {
    let mut text = String::new();
    write_flow(node, &mut text);
    text
}

/// Any text as a YAML scalar that every reader takes for that text.
pub fn text(value: &str) -> String {
    let mut text = String::new();
    scalar(value, true, &mut text);
    text
}

/// The entries of a map, or the items of a list, which have no key.
fn children(node: &Node) -> impl Iterator<Item = (Option<&str>, &Node)> {
    node.entries().map(|(key, child)| (Some(&**key), child)).chain(node.items().iter().map(|item| (None, item)))
}

fn write_flow(node: &Node, out: &mut String) {
    let [open, close] = match &node.value {
        Value::Null(_) => return out.push_str("null"),
        Value::Scalar(value) => return scalar(&value.text, value.quoted, out),
        Value::List(_) => ['[', ']'],
        Value::Map(_) => ['{', '}'],
    };
    out.push(open);
    for (index, (key, child)) in children(node).enumerate() {
        out.push_str(if index > 0 { ", " } else { "" });
        if let Some(key) = key {
            scalar(key, true, out);
            out.push_str(": ");
        }
        write_flow(child, out);
    }
    out.push(close);
}

fn block(node: &Node, indent: usize, out: &mut String) {
    for (key, child) in children(node) {
        let start = out.len();
        out.extend(std::iter::repeat_n(' ', indent));
        key.inspect(|key| scalar(key, true, out));
        out.push(if key.is_some() { ':' } else { '-' });
        let (head, is_leaf) = (out.len(), children(child).next().is_none());
        if is_leaf || is_flat(child) {
            out.push(' ');
            write_flow(child, out);
            if is_leaf || out.len() - start <= WIDTH {
                out.push('\n');
                continue;
            }
            out.truncate(head);
        }
        out.push('\n');
        block(child, indent + 2, out);
    }
}

/// Whether it reads well on one line: it holds no maps, but for those of one plain value.
fn is_flat(node: &Node) -> bool {
    let is_simple = |child: &Node| match &child.value {
        Value::Map(entries) => entries.len() <= 1 && entries.values().all(|value| value.as_scalar().is_some()),
        _ => child.items().iter().all(|item| item.as_map().is_none()),
    };
    children(node).all(|(_, child)| is_simple(child))
}

fn scalar(value: &str, is_text: bool, quoted: &mut String) {
    const WORDS: [&str; 7] = ["null", "true", "false", "yes", "no", "on", "off"];
    let harmless = value
        .chars()
        .all(|c| c.is_alphanumeric() || matches!(c, ' ' | '_' | '-' | '+' | '.' | '/' | '^' | '°' | '%' | '(' | ')'))
        && !value.ends_with(' ');
    let starts_as_text = value.starts_with(|c: char| c.is_alphabetic() || c == '/' || c == '_');
    let starts_as_number = value.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
    let is_word = WORDS.iter().any(|word| word.eq_ignore_ascii_case(value));
    if harmless && if is_text { starts_as_text && !is_word } else { starts_as_text || starts_as_number } {
        return quoted.push_str(value);
    }
    quoted.push('"');
    for character in value.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' | '\r' | '\t' => quoted.extend(character.escape_default()),
            '\x0c' => quoted.push_str("\\f"),
            '\0'..' ' | '\u{7f}'..='\u{a0}' | '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => {
                let _ = write!(quoted, "\\u{:04x}", character as u32);
            }
            _ => quoted.push(character),
        }
    }
    quoted.push('"');
}
