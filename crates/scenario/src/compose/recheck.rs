//! Checks a tree that differs in few places from one that is already checked, and reuses the results for the rest.

use super::check::{Earlier, check_changes, is_unchanged};
use super::merge::open;
use super::{ready_made, realistic};
use crate::files::Files;
use crate::keys::{ROOT, VERSION};
use crate::schema::parse_count;
use crate::yaml::{Node, Trail, Value};
use vvlc_base::Result;

/// One scenario's tree at each stage.
pub struct Stages {
    pub merged: Node,
    /// This adds what ready-made actors supply.
    pub expanded: Node,
    pub checked: Node,
}

impl Stages {
    /// The result does not depend on `earlier`, but for the places of what scenes and defaults supply.
    pub fn of(merged: Node, earlier: Option<&Self>, files: &Files) -> Result<Self> {
        let expanded = expand(&merged, earlier, files)?;
        let stages = Self::of_expanded(merged, expanded, earlier)?;
        // With this, every test of a sweep or of draws also shows that the reuse changes nothing.
        #[cfg(test)]
        assert!(
            earlier.is_none() || Self::of(stages.merged.clone(), None, files).unwrap().checked.same(&stages.checked)
        );
        Ok(stages)
    }

    pub fn of_expanded(merged: Node, mut expanded: Node, earlier: Option<&Self>) -> Result<Self> {
        refuse_newer(&expanded)?;
        realistic::postpone_road(&mut expanded);
        let earlier = earlier.map(|earlier| Earlier { written: &earlier.expanded, checked: &earlier.checked });
        Ok(Self { checked: check_changes(&expanded, ROOT, Trail::default(), earlier)?, merged, expanded })
    }

    /// Checks a tree that adds to the expanded one.
    pub fn check_completed(&self, completed: &Node) -> Result<Node> {
        check_changes(
            completed,
            ROOT,
            Trail::default(),
            Some(Earlier { written: &self.expanded, checked: &self.checked }),
        )
    }
}

/// Expands only the ready-made actors that have changed.
fn expand(merged: &Node, earlier: Option<&Stages>, files: &Files) -> Result<Node> {
    let mut root = merged.clone();
    let has_types = || merged.entries_of("actors").any(|(_, actor)| actor.get("type").is_some());
    let Some(earlier) = earlier.filter(|_| has_types()) else {
        return ready_made::expand(&mut root, files).map(|()| root);
    };
    let mut reused = Vec::new();
    for (index, (name, actor)) in open(&mut open(&mut root)["actors"]).iter_mut().enumerate() {
        let [before, after] = [&earlier.merged, &earlier.expanded].map(|root| root.get("actors")?.get(name));
        if let Some(after) = after.filter(|_| before.is_some_and(|before| is_unchanged(before, actor))) {
            reused.push((index, after));
            actor.value = Value::Null(None);
        }
    }
    ready_made::expand(&mut root, files)?;
    let actors = open(&mut open(&mut root)["actors"]);
    reused.into_iter().for_each(|(index, actor)| actors[index] = actor.clone());
    Ok(root)
}

/// Comes before any other check, since a newer scenario may hold keys that this release does not know.
pub fn refuse_newer(root: &Node) -> Result<()> {
    match root.get("version").map(|node| (node, parse_count(node.text()))) {
        Some((node, Ok(version))) if version > VERSION => {
            let ours = env!("CARGO_PKG_VERSION");
            let message = format!(
                "version {version} is newer than vvlc {ours} can read, which is version {VERSION}; upgrade vvlc"
            );
            Err(node.place.error(&Trail::of(["version"]), message))
        }
        _ => Ok(()),
    }
}
