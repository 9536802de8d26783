//! One value for one path of keys, from `--set`, a sweep or a draw.

use std::path::Path;
use std::sync::Arc;

use super::check::{check, nothing_to_remove, unknown_key};
use super::merge::{displace, merge, open, slot};
use crate::keys::ROOT;
use crate::schema::Kind;
use crate::yaml::{self, Author, Document, Map, Node, Place, Trail, Value, key_path, shorten};
use vvlc_base::{Error, Result};

#[derive(Clone, Debug)]
pub struct Setting {
    /// The path has at least one step.
    pub steps: Vec<Arc<str>>,
    pub value: Node,
}

impl Setting {
    /// Reads `KEY=VALUE`, whose value is YAML.
    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        let label = format!("--set {}", shorten(text));
        let fail = |cause: &str| Error::input(format!("{label}: {cause}"));
        let (steps, rest) = key_path::split(text).map_err(|cause| fail(&cause))?;
        let written =
            rest.strip_prefix('=').ok_or_else(|| fail("expected KEY=VALUE, such as `actors.tx.speed=10`"))?.trim();
        if written.is_empty() {
            return Err(fail("the value is missing; `null` removes a key"));
        }
        let document = Document { label, text: written.to_owned(), author: Author::Override, folder: folder.into() };
        // Free text is taken as it is, since YAML would read a `#` or a `: ` in it as syntax.
        let is_free_text = matches!(kind_at(&steps), Ok((Kind::Text | Kind::File, _)));
        let value = if is_free_text && !written.starts_with(['"', '\'']) && !matches!(written, "null" | "~") {
            Node::new(Value::quoted(written), Place::start_of(document))
        } else {
            yaml::parse(document)?
        };
        Ok(Self { steps, value })
    }

    pub fn is_under(&self, key: &str) -> bool {
        &*self.steps[0] == key
    }

    pub fn apply(&self, root: &mut Node) -> Result<()> {
        self.apply_from(0, root, Some(ROOT), &Trail::default())
    }

    /// Applies the steps from number `done` on, to the `node` that those before lead to.
    pub fn apply_from(&self, done: usize, node: &mut Node, kind: Option<Kind>, trail: &Trail) -> Result<()> {
        let Some(step) = self.steps.get(done) else {
            merge(node, &self.value, kind);
            return Ok(());
        };
        let child_kind = kind.and_then(|kind| kind.child(step));
        let removes = self.value.is_null();
        if kind.map_or(matches!(node.value, Value::List(_)), Kind::is_list) {
            return self.apply_to_item(done, node, kind, trail);
        }
        if let Some(kind) = kind.filter(|kind| kind.is_map() && !node.is_null() && node.as_map().is_none()) {
            // Making a map of it would hide the mistake.
            check(node, kind, trail.clone())?;
        }
        let here = trail.key(step);
        let map = open(node);
        if matches!(kind, Some(Kind::Named(_))) && !map.contains_key(step) {
            if let Some(name) = (done + 2..=self.steps.len())
                .map(|end| self.steps[done..end].join("."))
                .find(|name| map.contains_key(&**name))
            {
                let message = format!("a name that holds a dot goes in brackets: {}", trail.key(&name.into()));
                return Err(self.value.place.error(&here, message));
            }
            if removes {
                return Err(nothing_to_remove(&self.value, step, map, &here));
            }
        }
        if !removes {
            displace(map, step, kind);
        } else if done + 1 < self.steps.len() && kind.is_some_and(|kind| has_rival(map, step, kind)) {
            return Err(self
                .value
                .place
                .error(&here, format!("there is no `{step}` here, so null has nothing to remove")));
        }
        self.apply_from(done + 1, slot(map, step, &self.value), child_kind, &here)
    }

    fn apply_to_item(&self, done: usize, node: &mut Node, kind: Option<Kind>, trail: &Trail) -> Result<()> {
        let step = &self.steps[done];
        let fail = |message: String| self.value.place.error(trail, message);
        let index: usize = step.parse().map_err(|_| fail(not_an_index(step)))?;
        let is_point = matches!(kind, Some(Kind::Point { .. }));
        if node.is_null() {
            // A position that is not written is the origin, but an offset may yet come from a ready-made actor.
            if is_point && &*self.steps[done - 1] != "position" {
                return Err(fail("it is not written, so it has no item to set; give the whole point".to_owned()));
            }
            node.value = Value::list(vec![self.value.with(Value::plain("0")); if is_point { 2 } else { 0 }]);
        }
        node.place = self.value.place.clone();
        let Value::List(items) = &mut node.value else { return Err(fail("it is not a list".to_owned())) };
        let items = Arc::make_mut(items);
        let removes_item = self.value.is_null() && done + 1 == self.steps.len();
        if index > items.len() || index == items.len() && self.value.is_null() {
            return Err(fail(format!("there is no item [{index}]: the list has {}, counted from 0", items.len())));
        }
        if removes_item && !is_point {
            items.remove(index);
            return Ok(());
        }
        if index == items.len() {
            items.push(self.value.with(Value::Null(None)));
        }
        self.apply_from(done + 1, &mut items[index], kind.and_then(|kind| kind.child(step)), &trail.index(index))
    }
}

fn has_rival(map: &Map, key: &str, kind: Kind) -> bool {
    kind.rivals(key).into_iter().any(|rival| map.get(rival).is_some_and(|node| !node.is_null()))
}

fn not_an_index(step: &str) -> String {
    format!("it is a list, so `{}` must be an index such as [0]", shorten(step))
}

/// What the key at `steps` holds, and its path in the usual spelling. It stops at `scene`, `sweep` and `random`.
pub fn kind_at(steps: &[Arc<str>]) -> Result<(Kind, Trail), String> {
    let (mut kind, mut trail) = (ROOT, Trail::default());
    for step in steps {
        let child = match (kind, kind.child(step)) {
            (Kind::Special, _) => break,
            (_, Some(child)) => child,
            (Kind::Table(table), None) => return Err(unknown_key(step, table)),
            (_, None) => return Err(format!("`{trail}` is {}, which has no `{}`", kind.expectation(), shorten(step))),
        };
        trail =
            if kind.is_list() { trail.index(step.parse().map_err(|_| not_an_index(step))?) } else { trail.key(step) };
        kind = child;
    }
    Ok((kind, trail))
}
