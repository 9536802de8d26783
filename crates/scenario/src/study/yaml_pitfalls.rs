//! Warns of YAML that is valid, but that seldom means what its author saw in it.

use super::recipe::{Base, Recipe};
use crate::build::Warnings;
use crate::yaml::{Node, Trail};

pub fn warn(recipe: &Recipe, base: &Base, warnings: &mut Warnings) {
    let lines: Vec<_> = recipe.file.place.document.text.lines().collect();
    blank_keys(&recipe.file, &base.supplied, &Trail::default(), &lines, warnings);
    decimal_commas(&recipe.file, &Trail::default(), warnings);
    decimal_commas(&recipe.equip, &Trail::default(), warnings);
    lost_tracks(base, warnings);
    for setting in &recipe.overrides {
        decimal_commas(&setting.value, &Trail::default(), warnings);
    }
    for entry in recipe.varied() {
        decimal_commas(&entry.written, &entry.trail(), warnings);
    }
}

/// A key whose contents were commented out is a null, and so removes what a scene put there.
fn blank_keys(written: &Node, supplied: &Node, trail: &Trail, lines: &[&str], warnings: &mut Warnings) {
    for (key, node) in written.entries() {
        let Some(of_scene) = supplied.get(key) else { continue };
        let trail = trail.key(key);
        let line = lines.get(node.place.line.saturating_sub(1) as usize).filter(|_| node.is_null());
        if line.and_then(|line| line.split(" #").next()).is_some_and(|code| code.trim_end().ends_with(':')) {
            let message = "with nothing after it, this key removes what the scene put here; \
                           delete the line to keep that, or write `null`";
            warnings.add(&Node { trail: trail.clone(), ..node.clone() }, message);
        }
        blank_keys(node, of_scene, &trail, lines, warnings);
    }
}

/// `[-40,5, -3]` is three numbers. Only the spaces after its other commas show that two were meant.
fn decimal_commas(node: &Node, trail: &Trail, warnings: &mut Warnings) {
    let pairs = || node.items().windows(2).filter(|pair| pair.iter().all(|item| item.as_scalar().is_some()));
    let is_tight = |pair: &[Node]| {
        let after_comma = pair[0].place.column as usize + pair[0].text().chars().count() + 1;
        pair[0].place.line == pair[1].place.line && pair[1].place.column as usize == after_comma
    };
    let is_one_number = |pair: &[Node]| {
        let (whole, decimals) = (pair[0].text().trim_start_matches(['-', '+', '−', '–']), pair[1].text());
        whole.parse::<u64>().is_ok() && decimals.starts_with(|c: char| c.is_ascii_digit()) && !decimals.contains('.')
    };
    if pairs().any(|pair| !is_tight(pair))
        && let Some(pair) = pairs().find(|pair| is_tight(pair) && is_one_number(pair))
    {
        let (whole, decimals) = (pair[0].text(), pair[1].text());
        let message = format!("`{whole},{decimals}` is two values; for one, write `{whole}.{decimals}`");
        warnings.add(&Node { trail: trail.clone(), ..pair[0].clone() }, message);
    }
    for (key, child) in node.entries().filter(|(_, child)| child.as_scalar().is_none()) {
        decimal_commas(child, &trail.key(key), warnings);
    }
    for (index, child) in node.items().iter().enumerate().filter(|(_, child)| child.as_scalar().is_none()) {
        decimal_commas(child, &trail.index(index), warnings);
    }
}

/// A `speed` displaces the track that a scene gave, and with it all that said where the actor is.
fn lost_tracks(base: &Base, warnings: &mut Warnings) {
    for (name, _) in base.supplied.entries_of("actors").filter(|(_, actor)| actor.get("track").is_some()) {
        let Some(actor) = base.merged.get("actors").and_then(|actors| actors.get(name)) else { continue };
        if actor.get("track").or(actor.get("position")).or(actor.get("path")).is_none() {
            let trail = Trail::of(["actors", name]);
            let message = "this takes it off its recorded track, so it starts at the origin; give it a `position`";
            warnings.add(&Node { trail, ..actor.clone() }, message);
        }
    }
}
