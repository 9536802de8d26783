//! Reads a scenario's file and its overrides into a [`Recipe`].

use std::sync::Arc;

use super::recipe::{Recipe, draft, top_level};
use super::source::Source;
use crate::build::Warnings;
use crate::compose::{SceneList, Setting, check, merge};

use crate::files::{Files, Wanted};
use crate::keys::{INSTANT, OriginKeys, ROOT, SEED};
use crate::scenes::Registry;
use crate::schema::{FromNode, Kind};
use crate::vary::{Entries, RandomKey, Section, Sweep, sweep};
use crate::yaml::{self, Node, Trail, Value};
use vvlc_base::Result;
use vvlc_import::text::looks_garbled;

pub struct Request {
    pub recipe: Recipe,
    pub combinations: usize,
    /// The stem of the scenario's file.
    pub stem: Option<String>,
    /// Overrides of scenes' parameters, each with the scenes as they would be without it.
    pub undone: Vec<(Node, SceneList)>,
}

pub fn read(source: &Source, overrides: &[String], registry: &Registry, warnings: &mut Warnings) -> Result<Request> {
    let (document, stem) = source.read(registry)?;
    let folder = document.folder.clone();
    let mut file = top_level(yaml::parse(document)?)?;
    let [scene, entries, sweep, random] =
        ["scene", "equip", "sweep", "random"].map(|key| file.as_map_mut()?.shift_remove(key));
    let mut overrides = overrides.iter().map(|text| Setting::parse(text, &folder)).collect::<Result<Vec<_>>>()?;

    let mut scenes = scene.map(|node| SceneList::read(&node, registry)).transpose()?.unwrap_or_default();
    let mut undone: Vec<(Node, SceneList)> = Vec::new();
    for setting in overrides.iter().filter(|setting| setting.is_under("scene")) {
        undone.retain_mut(|(_, without)| without.set(setting, registry).is_ok());
        // Undoing the name of a file would read a file that the scenario does not use.
        if matches!(scenes.kind_at(&setting.steps), Ok((Kind::Number(_) | Kind::Count { .. } | Kind::CountOr(..), _))) {
            undone.push((setting.value.clone(), scenes.clone()));
        }
        scenes.set(setting, registry)?;
    }

    let swept = Entries::read(Section::Sweep, sweep, &overrides, &scenes)?;
    let drawn = Entries::read(Section::Random, random, &overrides, &scenes)?;
    overrides.retain(|setting| !setting.is_under("sweep") && !setting.is_under("random"));
    let (sweeps, combinations) = sweep::read(&swept, &overrides)?;
    let (mut random, mut earlier) = (Vec::new(), swept.iter().collect::<Vec<_>>());
    for entry in drawn.iter() {
        random.push(RandomKey::read(entry, warnings)?);
        drawn.admit(entry, &earlier, &overrides)?;
        earlier.push(entry);
    }
    let mut equip = file.empty_map();
    let entries = file.with(Value::map(entries.map(|node| ("equip".into(), node)).into_iter().collect()));
    merge(&mut equip, &entries, Some(ROOT));
    overrides.iter().filter(|setting| setting.is_under("equip")).try_for_each(|setting| setting.apply(&mut equip))?;
    overrides.retain(|setting| !setting.is_under("scene") && !setting.is_under("equip"));

    let firsts =
        sweeps.iter().map(|sweep| sweep.setting(0)).chain(random.iter().map(|key| key.setting(key.sample(0, 0))));
    let written = draft(file.empty_map(), &file, overrides.iter().cloned().chain(firsts));
    let files = Arc::new(Files::new(source.copies.clone(), wanted(&written)?));
    let seeds = seeds(&written, &sweeps);
    let (registry, (latest, first)) = (registry.clone(), Default::default());
    if looks_garbled(&file.place.document.text)
        && let Some(doubt) = source.doubt_of_encoding()
    {
        files.warn(doubt);
    }
    let recipe =
        Recipe { registry, files, folder, scenes, equip, file, overrides, sweeps, random, seeds, latest, first };
    Ok(Request { recipe, combinations, stem, undone })
}

fn wanted(written: &Node) -> Result<Wanted> {
    let seconds = |key: &str| {
        let node = written.get("time").and_then(|time| time.get(key));
        node.map(|node| Ok(check(node, INSTANT, Trail::of(["time", key]))?.number())).transpose()
    };
    let actors = written.entries_of("actors").map(|(name, _)| name.to_string()).collect();
    let origin = written.get("origin").map(|node| check(node, OriginKeys::KIND, Trail::of(["origin"])));
    let (start, duration) = (seconds("start")?, seconds("duration")?);
    Ok(Wanted { start, duration, actors, origin: origin.transpose()?.map(|node| OriginKeys::read(&node).place()) })
}

/// See [`Recipe::seeds`]. A bad seed counts as 0 here, and is refused when the whole tree is checked.
fn seeds(written: &Node, sweeps: &[Sweep]) -> Vec<u64> {
    let seed = |node: &Node| check(node, SEED, Trail::default()).map_or(0, |seed| u64::read(&seed));
    match sweeps.iter().find(|sweep| sweep.is_of_seed()) {
        Some(sweep) => sweep.values.iter().map(seed).collect(),
        None => vec![written.get("seed").map_or(0, seed)],
    }
}
