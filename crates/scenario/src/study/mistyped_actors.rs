//! Catches a mistyped actor's name, which would otherwise make a new actor and leave the intended one as it was.

use super::recipe::Base;
use crate::build::Warnings;
use crate::keys::MOUNTED;
use crate::suggest::{advice, nearest};
use crate::yaml::{Author, Node, Trail};
use vvlc_base::Result;

/// Each guess at a name looks at every actor, so a large scenario gets only so many.
const MOST_GUESSES: usize = 100;

/// `root` is not yet checked, so it shows which keys were written.
pub fn check(root: &Node, base: &Base, warnings: &mut Warnings) -> Result<()> {
    let names = |root| Node::entries_of(root, "actors").filter(|(_, actor)| !actor.is_null()).map(|(name, _)| &**name);
    let is_in = |root: &Node, name: &str| root.get("actors").and_then(|actors| actors.get(name)).is_some();
    let is_recorded = base.supplied.entries_of("actors").any(|(_, actor)| actor.get("track").is_some());
    let mut guesses = 0..MOST_GUESSES;
    for (name, actor) in root.entries_of("actors") {
        let has_any = |keys: &[&str]| keys.iter().any(|key| actor.get(key).is_some());
        let is_placed = has_any(&["position", "path", "track"]);
        let is_idle = !has_any(&["body", "scatterers"]) && !has_any(&MOUNTED);
        if actor.as_map().is_none() || is_in(&base.of_scenes, name) || is_placed && !is_idle {
            continue;
        }
        let node = Node { trail: Trail::of(["actors", name]), ..actor.clone() };
        let likely = guesses.next().and_then(|_| nearest(name, names(&base.of_scenes)));
        let is_from_path = actor.place.author() == Author::Override || !is_in(&base.merged, name);
        if !is_placed && (is_recorded || is_idle && (is_from_path || likely.is_some())) {
            let advice = advice(name, names(root).filter(|other| *other != &**name), "actors");
            return Err(node.error(format!("there is no actor `{name}`{advice}\na new one needs a `position`")));
        }
        match likely {
            Some(other) => warnings.add(&node, format!("this makes a new actor; did you mean `{other}`?")),
            None if is_idle && !is_placed => {
                warnings.add(&node, "it has no position, body, emitter, detector or scatterer")
            }
            None => {}
        }
    }
    warn_of_unplaced_mounts(root, warnings);
    Ok(())
}

/// Only one of SUMO's actors gets this far with a `type` and a lamp that has no place.
fn warn_of_unplaced_mounts(root: &Node, warnings: &mut Warnings) {
    for (owner, actor) in root.entries_of("actors").filter(|(_, actor)| actor.get("type").is_some()) {
        for group in MOUNTED {
            for (name, mount) in
                actor.entries_of(group).filter(|(_, mount)| mount.as_map().is_some() && mount.get("offset").is_none())
            {
                let trail = Trail::of(["actors", owner, group, name]);
                let message = "with no ready-made name and no `offset`, it lies on the ground under the body's centre";
                warnings.add(&Node { trail, ..mount.clone() }, message);
            }
        }
    }
}
