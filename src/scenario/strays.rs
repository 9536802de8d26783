//! Catches a mistyped actor's name, which would otherwise make a new actor and leave the intended one as it was.

use super::build::Warnings;
use super::key_path::Trail;
use super::suggest::{advice, nearest};
use super::tree::{Author, Node};
use crate::Result;

/// `root` is not yet checked, so it shows which keys were written. `supplied` is the scenes' part of it.
pub fn check(root: &Node, supplied: &Node, warnings: &mut Warnings) -> Result<()> {
    let is_supplied = |name: &str| supplied.get("actors").and_then(|actors| actors.get(name)).is_some();
    let is_recorded = supplied.entries_of("actors").any(|(_, actor)| actor.get("track").is_some());
    for (name, actor) in
        root.entries_of("actors").filter(|(name, actor)| actor.as_map().is_some() && !is_supplied(name))
    {
        let has_any = |keys: &[&str]| keys.iter().any(|key| actor.get(key).is_some());
        let (is_placed, is_idle) =
            (has_any(&["position", "track"]), !has_any(&["body", "emitters", "detectors", "scatterers"]));
        let trail = Trail::default().key(&"actors".into()).key(name);
        if !is_placed && (is_recorded || is_idle && actor.place.author() == Author::Override) {
            let others = root.entries_of("actors").map(|(other, _)| &**other).filter(|other| *other != &**name);
            let advice = advice(name, others, "actors");
            return Err(actor
                .place
                .error(&trail, format!("there is no actor `{name}`{advice}\na new one needs a `position`")));
        }
        if (is_idle || !is_placed) && !warnings.is_full() {
            let node = Node { trail, ..actor.clone() };
            match nearest(name, supplied.entries_of("actors").map(|(other, _)| &**other)) {
                Some(other) => warnings.add(&node, format!("this makes a new actor; did you mean `{other}`?")),
                None if is_idle && !is_placed => {
                    warnings.add(&node, "it has no position, body, emitter, detector or scatterer")
                }
                None => {}
            }
        }
    }
    warn_of_unplaced_mounts(root, warnings);
    Ok(())
}

/// Only one of SUMO's actors gets this far with a `type` and a lamp that has no place.
fn warn_of_unplaced_mounts(root: &Node, warnings: &mut Warnings) {
    for (owner, actor) in root.entries_of("actors").filter(|(_, actor)| actor.get("type").is_some()) {
        for group in ["emitters", "detectors"] {
            for (name, mount) in
                actor.entries_of(group).filter(|(_, mount)| mount.as_map().is_some() && mount.get("offset").is_none())
            {
                let trail = Trail::default().key(&"actors".into()).key(owner).key(&group.into()).key(name);
                let message = "with no ready-made name and no `offset`, it lies on the ground under the body's centre";
                warnings.add(&Node { trail, ..mount.clone() }, message);
            }
        }
    }
}
