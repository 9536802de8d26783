//! Warns of a scene's parameter that is set, swept or drawn to no effect, as the scenario overrides all that it changes.

use super::recipe::{Base, Recipe, Variant};
use crate::build::Warnings;
use crate::compose::SceneList;
use crate::schema::Kind;
use crate::yaml::Node;

/// How many draws are searched for a second value of a random parameter.
const DRAWS_SEARCHED: usize = 64;

/// `undone` holds overrides of parameters, each with the scenes as they would be without it.
pub fn warn(recipe: &Recipe, base: &Base, undone: &[(Node, SceneList)], warnings: &mut Warnings) {
    let first = recipe.variant(0, 0);
    let set = undone.iter().map(|(node, scenes)| (node, scenes, first.clone()));
    let swept = recipe.sweeps.iter().filter(|sweep| sweep.entry.is_of_scene()).filter_map(|sweep| {
        let combination = sweep.swept.changes().next()?;
        Some((&sweep.entry.written, &recipe.scenes, Variant { combination, ..first.clone() }))
    });
    // Another name of a file might be one that no run reads.
    let is_file = |kind| matches!(kind, Kind::File | Kind::List(Kind::File));
    let keys = recipe.random.iter().enumerate().filter(|(_, key)| key.entry.is_of_scene() && !is_file(key.entry.kind));
    let drawn = keys.filter_map(|(index, key)| {
        let (mut other, mut samples) =
            (first.clone(), (1..DRAWS_SEARCHED).map(|draw| key.sample(recipe.seed(0), draw)));
        other.samples[index] = samples.find(|&sample| sample != first.samples[index])?;
        Some((&key.entry.written, &recipe.scenes, other))
    });
    for (node, scenes, variant) in set.chain(swept).chain(drawn) {
        let Ok(other) = recipe.compose(scenes, &variant) else { continue };
        if let (Ok(ours), Ok(theirs)) = (recipe.merged(base, &first), recipe.merged(&other, &first))
            && !other.supplied.same(&base.supplied)
            && ours.same(&theirs)
        {
            warnings.add(node, "this parameter has no effect, as the scenario itself gives every key that it changes");
        }
    }
}
