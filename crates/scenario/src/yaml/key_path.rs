//! Paths of keys, as `--set` and `sweep` write them: `actors["bus.0"].speed_changes[0].rate`.

use std::fmt::{self, Display};
use std::sync::Arc;

use crate::limits::MAX_DEPTH;

/// The keys and list indices that lead to a node.
#[derive(Clone, Debug, Default)]
pub struct Trail(Option<Arc<(Trail, Step)>>);

#[derive(Debug)]
enum Step {
    Key(Arc<str>),
    Index(usize),
}

impl Trail {
    pub fn of<'a>(keys: impl IntoIterator<Item = &'a str>) -> Self {
        keys.into_iter().fold(Self::default(), |trail, key| trail.key(&key.into()))
    }

    pub fn key(&self, key: &Arc<str>) -> Self {
        Self(Some(Arc::new((self.clone(), Step::Key(key.clone())))))
    }

    pub fn index(&self, index: usize) -> Self {
        Self(Some(Arc::new((self.clone(), Step::Index(index)))))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }
}

impl Display for Trail {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((before, step)) = self.0.as_deref() else { return Ok(()) };
        let is_bare = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        match step {
            Step::Index(index) => write!(formatter, "{before}[{index}]"),
            Step::Key(key) if !is_bare(key) => {
                write!(formatter, "{before}[\"{}\"]", key.replace('\\', "\\\\").replace('"', "\\\""))
            }
            Step::Key(key) if before.is_empty() => formatter.write_str(key),
            Step::Key(key) => write!(formatter, "{before}.{key}"),
        }
    }
}

/// Splits a path into at least one step, up to the text's end or its first `=` outside brackets, and returns the rest.
/// Whether a step is a name or an index depends on what it is applied to.
pub fn split(text: &str) -> Result<(Vec<Arc<str>>, &str), String> {
    let (mut steps, mut rest) = (Vec::new(), text.trim_start());
    loop {
        let (step, after) = match rest.strip_prefix('[') {
            Some(inside) => bracketed(inside.trim_start())?,
            None if rest.starts_with(['"', '\'']) => quoted(rest)?,
            None => {
                let (name, after) = rest.split_at(rest.find(['.', '[', '=']).unwrap_or(rest.len()));
                (name.trim().to_owned(), after)
            }
        };
        if step.is_empty() {
            return Err("a key is missing; write a path such as `actors.tx.speed`".to_owned());
        }
        steps.push(step.into());
        if steps.len() > MAX_DEPTH {
            return Err(format!("the path has more than {MAX_DEPTH} keys"));
        }
        rest = after.trim_start();
        match rest.chars().next() {
            None | Some('=') => return Ok((steps, rest)),
            Some('.') => rest = &rest[1..],
            Some('[') => {}
            Some(other) => return Err(format!("expected `.` or `[` before `{other}`")),
        }
    }
}

/// Quotes are optional within brackets, because shells strip them.
fn bracketed(text: &str) -> Result<(String, &str), String> {
    let (step, after) = if text.starts_with(['"', '\'']) {
        quoted(text)?
    } else {
        let (name, after) = text.split_at(text.find(']').unwrap_or(text.len()));
        (name.trim().to_owned(), after)
    };
    Ok((step, after.trim_start().strip_prefix(']').ok_or("a `[` is not closed")?))
}

fn quoted(text: &str) -> Result<(String, &str), String> {
    let mut characters = text.chars();
    let (quote, mut step) = (characters.next(), String::new());
    while let Some(character) = characters.next() {
        match character {
            '\\' => step.extend(characters.next()),
            _ if Some(character) == quote => return Ok((step, characters.as_str())),
            _ => step.push(character),
        }
    }
    Err("a quote is not closed".to_owned())
}
