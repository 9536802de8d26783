//! From YAML text to a tree of [`Node`]s.

use std::collections::HashMap;
use std::sync::Arc;

use granit_parser::{Event, Marker, Parser, ScalarStyle, StrInput, Tag};

use super::json_comments;
use super::key_path::Trail;
use super::tree::{Document, Map, Node, Place, Scalar, Value, shorten};
use crate::limits::{MAX_ALIASED_VALUES, MAX_DEPTH, MAX_SEPARATORS};
use vvlc_base::Result;

/// The one YAML document in `document`; null if there is none.
pub fn parse(document: Document) -> Result<Node> {
    let start = Place::start_of(document);
    if start.document.text.bytes().filter(|byte| b",\n".contains(byte)).count() > MAX_SEPARATORS {
        return Err(
            start.error(&Trail::default(), format!("it has more lines and commas than the limit of {MAX_SEPARATORS}"))
        );
    }
    let blanked = json_comments::blank(&start.document.text);
    let mut reader = Reader {
        events: Parser::new_from_str(blanked.as_ref().unwrap_or(&start.document.text)),
        is_json: blanked.is_some(),
        document: &start.document,
        anchors: HashMap::new(),
        values: 0,
        aliased: 0,
        deepest: 0,
    };
    let mut root = Node::new(Value::Null(None), start.clone());
    loop {
        match reader.next()? {
            (Event::StreamEnd { .. }, _) => return Ok(root),
            (event, place) if event.is_node() => {
                let node = reader.node(event, place, &Trail::default(), 0)?;
                if root.is_null() {
                    root = node;
                } else if !node.is_null() {
                    return Err(node.error("a second YAML document starts here; a file holds one scenario"));
                }
            }
            _ => {}
        }
    }
}

struct Reader<'a> {
    events: Parser<'a, StrInput<'a>>,
    /// Whether it is JSON with comments, which the parser does not get to see.
    is_json: bool,
    document: &'a Arc<Document>,
    anchors: HashMap<usize, Anchored>,
    /// How many values have been read, with aliases expanded.
    values: usize,
    aliased: usize,
    /// The greatest depth within the node being read.
    deepest: usize,
}

struct Anchored {
    node: Node,
    values: usize,
    height: usize,
}

impl<'a> Reader<'a> {
    fn place(&self, marker: &Marker) -> Place {
        Place { document: self.document.clone(), line: marker.line() as u32, column: marker.col() as u32 }
    }

    fn next(&mut self) -> Result<(Event<'a>, Place)> {
        match self.events.next() {
            Some(Ok((event, span))) => Ok((event, self.place(&span.start))),
            Some(Err(fault)) => {
                let place = self.place(fault.marker());
                if let Some(comment) = foreign_comment(&place).filter(|_| !self.is_json) {
                    return Err(comment.error(&Trail::default(), "invalid YAML: a comment starts with `#`"));
                }
                Err(place.error(&Trail::default(), format!("invalid YAML: {}{}", fault.info(), syntax_hint(&place))))
            }
            None => Err(self.place(&Marker::new(0, 1, 0)).error(&Trail::default(), "the YAML ends too early")),
        }
    }

    fn node(&mut self, event: Event<'a>, place: Place, trail: &Trail, depth: usize) -> Result<Node> {
        let too_deep = || place.error(&Trail::default(), format!("nested more than {MAX_DEPTH} levels deep"));
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        if let Some(tag) = event.tag().filter(|tag| !tag.is_yaml_core_schema()) {
            return Err(place.error(trail, format!("the YAML tag `{}` has no meaning here", shorten(&tag.original()))));
        }
        let (anchor, values_before) = (event.anchor_id(), self.values);
        let deepest_before = std::mem::replace(&mut self.deepest, depth);
        self.values += 1;
        let value = match event {
            Event::Scalar { value, style, tag, .. } => {
                // A long text counts for more, as each use of it is printed.
                self.values += value.len() / 32;
                scalar(&value, &style, tag.as_deref())
            }
            Event::SequenceStart { .. } => self.list(trail, depth)?,
            Event::MappingStart { .. } => self.map(trail, depth)?,
            Event::Alias { anchor_id, .. } => {
                let anchored = self.anchors.get(&anchor_id);
                let anchored = anchored.ok_or_else(|| place.error(trail, "an alias cannot lie within its anchor"))?;
                self.values += anchored.values;
                self.aliased += anchored.values;
                self.deepest = depth + anchored.height;
                if self.aliased > MAX_ALIASED_VALUES {
                    return Err(
                        place.error(trail, format!("aliases expand past the limit of {MAX_ALIASED_VALUES} values"))
                    );
                }
                if self.deepest > MAX_DEPTH {
                    return Err(too_deep());
                }
                anchored.node.value.clone()
            }
            _ => return Err(place.error(trail, "expected a value")),
        };
        let node = Node::new(value, place);
        if let Some(anchor) = anchor {
            let (values, height) = (self.values - values_before, self.deepest - depth);
            self.anchors.insert(anchor, Anchored { node: node.clone(), values, height });
        }
        self.deepest = self.deepest.max(deepest_before);
        Ok(node)
    }

    fn list(&mut self, trail: &Trail, depth: usize) -> Result<Value> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd { .. }, _) => break,
                (event, place) => items.push(self.node(event, place, &trail.index(items.len()), depth + 1)?),
            }
        }
        items.shrink_to_fit();
        Ok(Value::list(items))
    }

    fn map(&mut self, trail: &Trail, depth: usize) -> Result<Value> {
        let mut entries = Map::new();
        let mut inherited = None;
        loop {
            let (name, merges, place): (Arc<str>, _, _) = match self.next()? {
                (Event::MappingEnd { .. }, _) => break,
                (Event::Scalar { value, style, .. }, place) => {
                    (value.as_ref().into(), value == "<<" && matches!(style, ScalarStyle::Plain { .. }), place)
                }
                (_, place) => return Err(place.error(trail, "a key must be a name; quote one that holds brackets")),
            };
            let here = trail.key(&name);
            let first = if merges { inherited.as_ref().map(|(_, node)| node) } else { entries.get(&name) };
            if let Some(Node { place: first, .. }) = first {
                return Err(
                    place.error(&here, format!("duplicate key: it is given twice, first on line {}", first.line))
                );
            }
            let (event, value_place) = self.next()?;
            let node = Node::new(self.node(event, value_place, &here, depth + 1)?.value, place);
            if merges {
                inherited = Some((entries.len(), node));
            } else {
                entries.insert(name, node);
            }
        }
        if let Some((position, sources)) = inherited {
            entries = inherit(entries, position, &sources, trail)?;
        }
        Ok(Value::map(entries))
    }
}

/// YAML's `<<`: a map's own keys win, and then those of the earlier sources.
fn inherit(mut own: Map, position: usize, sources: &Node, trail: &Trail) -> Result<Map> {
    let later = own.split_off(position);
    let sources = if let Value::List(items) = &sources.value { items } else { std::slice::from_ref(sources) };
    for source in sources {
        let entries = source.as_map().ok_or_else(|| source.place.error(trail, "`<<` takes a map or a list of maps"))?;
        for (key, node) in entries {
            own.entry(key.clone()).or_insert_with(|| node.clone());
        }
    }
    own.extend(later);
    Ok(own)
}

/// Scalars stay text until their key says what they are, so that a name such as `no` or `007` is kept as written.
fn scalar(text: &str, style: &ScalarStyle, tag: Option<&Tag>) -> Value {
    let quoted = !matches!(style, ScalarStyle::Plain { .. }) || tag.is_some_and(|t| t.is_yaml_core_schema_tag("str"));
    match text {
        "" | "~" | "null" | "Null" | "NULL" if !quoted => Value::Null(None),
        _ => Value::Scalar(Scalar { text: text.into(), quoted, number: f64::NAN }),
    }
}

/// YAML takes a line that starts with `//` or `/*` for text, and stumbles only over the first key after it.
fn foreign_comment(fault: &Place) -> Option<Place> {
    let lines: Vec<_> = (1..=fault.line).zip(fault.document.text.lines()).collect();
    let has_no_key = |line: &str| !line.contains(':') || line.trim_start().starts_with(['/', '*']);
    let before = lines.iter().rev().take_while(|&&(number, line)| number == fault.line || has_no_key(line));
    let &(line, text) =
        before.filter(|(_, line)| ["//", "/*"].iter().any(|mark| line.trim_start().starts_with(mark))).last()?;
    Some(Place { line, column: text.chars().take_while(|c| c.is_whitespace()).count() as u32, ..fault.clone() })
}

fn syntax_hint(place: &Place) -> &'static str {
    let line = place.document.text.lines().nth(place.line.saturating_sub(1) as usize).unwrap_or_default();
    match line.chars().nth(place.column as usize) {
        Some('*') => "\nput a pattern that starts with `*` in quotes",
        Some('[') if line.contains("].") => "\nwithin `{ }`, put a key that holds `[` in quotes",
        Some('`') if line.starts_with("```") => "\nremove the Markdown fence",
        _ if line.trim_start_matches(' ').starts_with('\t') => "\nindent with spaces, not tabs",
        _ => "",
    }
}
