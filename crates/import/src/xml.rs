//! A walk through an XML file as a stream.

use std::borrow::Cow;
use std::path::Path;

use indexmap::IndexMap;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::text::{TextReader, blame_kind, other_kind, passed_on, xml_root};
use crate::{LARGEST_STREAM, LARGEST_VALUE, quoted};
use vvlc_base::{Error, Result};

const DEEPEST: usize = 32;

pub enum Node<'a> {
    /// A start tag and its depth, which is 0 for the root.
    Element(Tag<'a>, usize),
    Comment(&'a str),
    /// Anything but white space between tags.
    Text(&'a str),
}

pub struct Tag<'a>(&'a BytesStart<'a>);

/// Shows each node to `visit`, whose complaints get the file's name and line. Gives the file's SHA-256.
pub fn walk(path: &Path, mut visit: impl FnMut(Node) -> Result<(), String>) -> Result<String> {
    const WANTED: &str = "the file must be XML, which SUMO writes if the name of its output ends in `.xml`";
    let mut text = TextReader::open(path, LARGEST_STREAM)?.wanting(WANTED);
    let head = text.head()?;
    let kind = other_kind(head).filter(|_| xml_root(head).is_none());
    walk_text(path, text, |node, _| visit(node)).map_err(|error| blame_kind(path, kind, "the file must be XML", error))
}

/// Like [`walk`], for a file that is open already. `visit` also gets the line at which each node ends.
pub fn walk_text(
    path: &Path,
    text: TextReader,
    mut visit: impl FnMut(Node, usize) -> Result<(), String>,
) -> Result<String> {
    let mut reader = Reader::from_reader(text);
    reader.config_mut().trim_text(true);
    let (mut buffer, mut depth, mut has_root) = (Vec::new(), 0, false);
    loop {
        buffer.clear();
        reader.get_mut().end_piece();
        let mut lines_back = 0;
        let event = reader.read_event_into(&mut buffer);
        let line = reader.get_ref().line;
        let mut visit = |node| visit(node, line);
        let outcome = match event {
            Ok(Event::Start(_) | Event::Empty(_)) if depth == 0 && has_root => Err("a second document starts".into()),
            Ok(Event::Start(_)) if depth == DEEPEST => Err(format!("elements are nested over {DEEPEST} deep")),
            Ok(ref event @ (Event::Start(ref start) | Event::Empty(ref start))) => {
                let node = Node::Element(Tag(start), depth);
                depth += usize::from(matches!(event, Event::Start(_)));
                has_root = true;
                lines_back = start.matches('\n').count();
                visit(node)
            }
            Ok(Event::End(_)) => {
                depth -= 1;
                Ok(())
            }
            Ok(Event::Comment(text)) => visit(Node::Comment(&text)),
            Ok(Event::Text(_)) if !has_root => {
                return Err(Error::at_line(path, 1, "this is not XML; SUMO's CSV and Parquet outputs are not read"));
            }
            Ok(Event::Text(text)) => visit(Node::Text(&text)),
            Ok(Event::Eof) if !has_root => Err("the file holds no XML element".into()),
            Ok(Event::Eof) if depth > 0 => Err("the file is cut short: it ends before its closing tag".into()),
            Ok(Event::Eof) => return reader.into_inner().finish(),
            Ok(_) => Ok(()),
            Err(quick_xml::Error::Io(error)) => return Err(passed_on(error)),
            Err(quick_xml::Error::Syntax(error)) => Err(format!("the file is cut short or malformed: {error}")),
            Err(error) => Err(format!("{:.200}", error.to_string())),
        };
        outcome.map_err(|cause| Error::at_line(path, line - lines_back, cause))?;
    }
}

impl<'a> Tag<'a> {
    pub fn name(&self) -> &'a str {
        self.0.name().0
    }

    /// The values of the attributes with these `names`.
    pub fn attributes<const N: usize>(&self, names: [&'static str; N]) -> Result<[Value<'a>; N], String> {
        let mut values = names.map(|name| Value { element: self.name(), name, text: None });
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| self.malformed(&error))?;
            let Some(value) = values.iter_mut().find(|value| value.name == attribute.key.0) else { continue };
            let text = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| self.malformed(&error))?;
            if value.text.replace(text).is_some() {
                return Err(format!("<{}> has `{}` twice", value.element, value.name));
            }
        }
        Ok(values)
    }

    pub fn all_attributes(&self) -> Result<IndexMap<String, String>, String> {
        let pairs = self.0.attributes().map(|attribute| {
            let attribute = attribute.map_err(|error| self.malformed(&error))?;
            let text = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| self.malformed(&error))?;
            Ok((attribute.key.0.to_owned(), text.into_owned()))
        });
        pairs.collect()
    }

    fn malformed(&self, error: &dyn std::error::Error) -> String {
        format!("the tag {} is malformed: {error}", quoted(self.name()))
    }
}

/// An attribute, which may be absent.
pub struct Value<'a> {
    element: &'a str,
    name: &'static str,
    text: Option<Cow<'a, str>>,
}

impl Value<'_> {
    /// None also if it is empty.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref().filter(|text| !text.is_empty())
    }

    pub fn required_text(&self) -> Result<&str, String> {
        self.text().ok_or_else(|| format!("<{}> has no `{}`", self.element, self.name))
    }

    pub fn number(&self) -> Result<Option<f64>, String> {
        self.text.as_ref().map(|_| self.required_number()).transpose()
    }

    pub fn required_number(&self) -> Result<f64, String> {
        let text = self.required_text()?;
        coordinate(text).ok_or_else(|| format!("`{}` should be a number up to 1e8, but is {}", self.name, quoted(text)))
    }

    /// Whether SUMO did not know it. It then writes −2³⁰, which a network's offset may shift and a projection make `inf`.
    pub fn is_unknown(&self) -> bool {
        let is_marker = |value: f64| (value + f64::from(1 << 30)).abs() < 2e7 || value.is_infinite();
        self.text().is_some_and(|text| (text.len() > 10 || text.ends_with("inf")) && text.parse().is_ok_and(is_marker))
    }

    pub fn size(&self) -> Result<Option<f64>, String> {
        match self.number()? {
            Some(size) if size <= 0.0 => Err(format!("`{}` should be above 0, but is {size}", self.name)),
            size => Ok(size),
        }
    }
}

pub fn coordinate(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.abs() <= LARGEST_VALUE)
}
