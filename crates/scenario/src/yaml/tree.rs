//! A YAML tree whose nodes remember where they were written. Clones share their children.

use std::fmt::{self, Display};
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;

use super::key_path::Trail;
use vvlc_base::Error;

pub type Map = IndexMap<Arc<str>, Node>;
type Entries<'a> = indexmap::map::Iter<'a, Arc<str>, Node>;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    /// An entry of a map has the place of its key.
    pub place: Place,
    /// The keys that lead here. Only checked nodes know them.
    pub trail: Trail,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// After a merge it holds what it removed, and keeps that entry's position.
    Null(Option<Arc<Node>>),
    Scalar(Scalar),
    List(Arc<Vec<Node>>),
    Map(Arc<Map>),
}

#[derive(Clone, Debug)]
pub struct Scalar {
    pub text: Arc<str>,
    /// Whether it must stay text for other YAML readers.
    pub quoted: bool,
    /// Once checked, the value in the key's bare unit. NaN for anything but a number.
    pub number: f64,
}

/// A text that holds scenario keys.
#[derive(Clone, Debug)]
pub struct Document {
    pub label: String,
    pub text: String,
    pub author: Author,
    /// Where its relative paths start.
    pub folder: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    File,
    Override,
    /// A scene, a ready-made actor or a default.
    Program,
    /// An entry of `equip`, as it is given to each of its actors.
    Equipment,
}

#[derive(Clone)]
pub struct Place {
    pub document: Arc<Document>,
    /// Lines count from 1.
    pub line: u32,
    /// Columns count characters from 0.
    pub column: u32,
}

impl Place {
    pub fn start_of(document: Document) -> Self {
        Self { document: Arc::new(document), line: 1, column: 0 }
    }

    pub fn author(&self) -> Author {
        self.document.author
    }

    /// Whether it is not what the user wrote for these very keys.
    pub fn is_supplied(&self) -> bool {
        matches!(self.author(), Author::Program | Author::Equipment)
    }

    pub fn is_at(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.document, &other.document) && (self.line, self.column) == (other.line, other.column)
    }

    /// The source line, cut to the width of a terminal, over a caret.
    fn excerpt(&self) -> String {
        let Some(line) = self.document.text.lines().nth(self.line.saturating_sub(1) as usize) else {
            return String::new();
        };
        if self.author() == Author::Override || line.trim().is_empty() {
            return String::new();
        }
        let skipped = (self.column as usize).saturating_sub(70);
        let shown: String = line.chars().skip(skipped).take(110).map(printable).collect();
        let (gutter, indent) = (" ".repeat(self.line.to_string().len()), " ".repeat(self.column as usize - skipped));
        format!("\n  {} | {shown}\n  {gutter} | {indent}^{}", self.line, self.pasted_spaces().unwrap_or_default())
    }

    /// No-break spaces look right, and the parser may notice them only a few lines on.
    fn pasted_spaces(&self) -> Option<String> {
        let is_glued =
            |line: &str| line.contains(":\u{a0}") || line.trim_start_matches([' ', '-']).starts_with('\u{a0}');
        let mut lines = (1..=self.line).zip(self.document.text.lines());
        let (number, _) = lines.find(|&(number, line)| number + 3 >= self.line && is_glued(line))?;
        Some(format!("\n  line {number} has no-break spaces, which YAML takes for letters; retype them"))
    }

    /// The place, the keys and the message's first line; then the source line; then the rest of the message.
    pub fn error(&self, trail: &Trail, message: impl Display) -> Error {
        let message = message.to_string();
        let mut lines = message.lines();
        let head = self.remark(trail, lines.next().unwrap_or_default());
        let notes: String = lines.flat_map(|line| "\n  ".chars().chain(line.chars().map(printable))).collect();
        Error::input(format!("{head}{}{notes}", self.excerpt()))
    }

    fn remark(&self, trail: &Trail, message: impl Display) -> String {
        let text = if trail.is_empty() { format!("{self}: {message}") } else { format!("{self}: {trail}: {message}") };
        text.chars().map(printable).collect()
    }
}

/// Keeps a file's control characters away from the terminal.
fn printable(character: char) -> char {
    if character.is_control() { ' ' } else { character }
}

/// Cuts a user's text to a length that suits a message.
pub fn shorten(text: &str) -> String {
    let mut short: String = text.chars().take(80).map(printable).collect();
    if text.chars().nth(80).is_some() {
        short.push('…');
    }
    short
}

impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.author() {
            Author::Override => formatter.write_str(&self.document.label),
            _ => write!(formatter, "{}:{}:{}", self.document.label, self.line, self.column + 1),
        }
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, formatter)
    }
}

impl Value {
    pub fn plain(text: &str) -> Self {
        Self::Scalar(Scalar { text: text.into(), quoted: false, number: f64::NAN })
    }

    pub fn quoted(text: &str) -> Self {
        Self::Scalar(Scalar { text: text.into(), quoted: true, number: f64::NAN })
    }

    pub fn map(entries: Map) -> Self {
        Self::Map(Arc::new(entries))
    }

    pub fn list(items: Vec<Node>) -> Self {
        Self::List(Arc::new(items))
    }
}

impl Node {
    pub fn new(value: Value, place: Place) -> Self {
        Self { value, place, trail: Trail::default() }
    }

    /// Another value at this node's place.
    pub fn with(&self, value: Value) -> Self {
        Self { value, place: self.place.clone(), trail: self.trail.clone() }
    }

    pub fn empty_map(&self) -> Self {
        self.with(Value::map(Map::new()))
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Null(_))
    }

    pub fn as_map(&self) -> Option<&Map> {
        if let Value::Map(entries) = &self.value { Some(entries) } else { None }
    }

    pub fn as_map_mut(&mut self) -> Option<&mut Map> {
        if let Value::Map(entries) = &mut self.value { Some(Arc::make_mut(entries)) } else { None }
    }

    pub fn as_scalar(&self) -> Option<&Scalar> {
        if let Value::Scalar(scalar) = &self.value { Some(scalar) } else { None }
    }

    /// An entry that is not null.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.as_map()?.get(key).filter(|node| !node.is_null())
    }

    /// A map's entries; none for anything else. The map's own iterator compiles to far less code than a flattened option.
    pub fn entries(&self) -> Entries<'_> {
        self.as_map().map(Map::iter).unwrap_or_default()
    }

    /// The entries of the map under `key`, if there is one.
    pub fn entries_of(&self, key: &str) -> Entries<'_> {
        self.get(key).map(Self::entries).unwrap_or_default()
    }

    /// A list's items; none for anything else.
    pub fn items(&self) -> &[Node] {
        if let Value::List(items) = &self.value { items } else { &[] }
    }

    pub fn text(&self) -> &str {
        self.as_scalar().map_or("", |scalar| &scalar.text)
    }

    /// A checked number, in its key's bare unit.
    pub fn number(&self) -> f64 {
        self.as_scalar().map_or(f64::NAN, |scalar| scalar.number)
    }

    pub fn count(&self) -> usize {
        self.number() as usize
    }

    pub fn flag(&self) -> bool {
        self.text() == "true"
    }

    /// What it is, for a message that expected something else.
    pub fn describe(&self) -> String {
        match &self.value {
            Value::Null(_) => "nothing".to_owned(),
            Value::Scalar(scalar) => format!("`{}`", shorten(&scalar.text)),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Map(_) => "a map".to_owned(),
        }
    }

    /// Whether both say the same, wherever they were written.
    pub fn same(&self, other: &Self) -> bool {
        match (&self.value, &other.value) {
            (Value::Null(_), Value::Null(_)) => true,
            (Value::Scalar(a), Value::Scalar(b)) => a.text == b.text,
            (Value::List(a), Value::List(b)) if Arc::ptr_eq(a, b) => true,
            (Value::List(a), Value::List(b)) => a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| a.same(b)),
            (Value::Map(a), Value::Map(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| a.0 == b.0 && a.1.same(b.1))
            }
            _ => false,
        }
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.place.error(&self.trail, message)
    }

    pub fn warning(&self, message: impl Display) -> String {
        self.place.remark(&self.trail, message)
    }
}

/// An entry of a checked map that its declaration requires or gives a default.
impl std::ops::Index<&str> for Node {
    type Output = Node;

    fn index(&self, key: &str) -> &Node {
        self.get(key).unwrap_or_else(|| panic!("the declaration of `{}` guarantees `{key}`", self.trail))
    }
}
