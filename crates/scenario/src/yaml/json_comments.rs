//! Comments in JSON, which many editors allow but YAML does not know.

/// The text with spaces for its `//` and `/* */` comments, so that all else keeps its line and column.
/// None unless it has some, and the rest consists of JSON's tokens: in YAML, `//` and `/*` can be part of a value.
pub fn blank(text: &str) -> Option<String> {
    if !text.trim_start().starts_with(['{', '/']) {
        return None;
    }
    let (mut blanked, mut rest, mut has_comment) = (String::new(), text, false);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '/' if rest.starts_with("//") => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => rest[2..].find("*/")? + 4,
            '"' => string_length(rest)?,
            _ if first.is_ascii_digit() || " \t\r\n{}[]:,+-.E true false null".contains(first) => 1,
            _ => return None,
        };
        let token;
        (token, rest) = rest.split_at(length);
        if first == '/' {
            has_comment = true;
            blanked.extend(token.chars().map(|c| if matches!(c, '\n' | '\r') { c } else { ' ' }));
        } else {
            blanked += token;
        }
    }
    (has_comment && blanked.trim_start().starts_with('{')).then_some(blanked)
}

/// The bytes of the string that starts `text`, with both its quotes.
fn string_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.next()? {
            (_, b'\\') => drop(bytes.next()),
            (index, b'"') => return Some(index + 1),
            _ => {}
        }
    }
}
