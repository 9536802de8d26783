//! Makes the scenario of any one run: scenes, `equip`, the file, the overrides, and then the swept and drawn values.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use crate::build::{self, Inputs, Warnings};
use crate::compose::{SceneList, Setting, Stages, check, equip, merge, open, ready_made, realistic, refuse_newer};
use crate::files::Files;
use crate::keys::ROOT;
use crate::model::Scenario;
use crate::scenes::{Parameters, Registry};
use crate::vary::{Entry, RandomKey, Sample, Sweep};
use crate::yaml::{self, Author, Document, Node, Trail, print};
use vvlc_base::{Error, Result, lock};

pub struct Recipe {
    pub registry: Registry,
    pub files: Arc<Files>,
    pub folder: PathBuf,
    pub scenes: SceneList,
    /// A scenario of no other key than `equip`, with the overrides of that.
    pub equip: Node,
    /// The file and the overrides are without `scene`, `equip`, `sweep` and `random`.
    pub file: Node,
    pub overrides: Vec<Setting>,
    pub sweeps: Vec<Sweep>,
    pub random: Vec<RandomKey>,
    /// The seed as the user gave it, or each swept one. It is needed before any scene can be asked.
    pub seeds: Vec<u64>,
    /// The latest base is kept, as neighbouring runs mostly share it.
    pub latest: Mutex<Option<Arc<Base>>>,
    /// The work of the first run, which the others reuse where they agree with it.
    pub first: OnceLock<(Arc<Base>, Stages)>,
}

/// What sets one run's scenario apart from the others.
#[derive(Clone)]
pub struct Variant {
    pub combination: usize,
    pub draw: usize,
    /// Each random key has one sample.
    pub samples: Vec<Sample>,
}

/// What all runs with the same scene parameters and the same `equip` start from.
pub struct Base {
    /// The variant of any one of those runs.
    variant: Variant,
    list: SceneList,
    pub scenes: Vec<(String, Parameters)>,
    pub of_scenes: Node,
    /// What the scenes and `equip` supply together.
    pub supplied: Node,
    pub merged: Node,
    /// The entries of `equip` that find no actor on the road.
    pub idle_entries: Vec<Node>,
}

impl Recipe {
    pub fn seed(&self, combination: usize) -> u64 {
        self.seeds
            [self.sweeps.iter().find(|sweep| sweep.is_of_seed()).map_or(0, |sweep| sweep.swept.index(combination))]
    }

    pub fn variant(&self, combination: usize, draw: usize) -> Variant {
        let seed = self.seed(combination);
        Variant { combination, draw, samples: self.random.iter().map(|key| key.sample(seed, draw)).collect() }
    }

    /// The swept and then the random keys.
    pub fn varied(&self) -> impl Iterator<Item = &Entry> {
        self.sweeps.iter().map(|sweep| &sweep.entry).chain(self.random.iter().map(|key| &key.entry))
    }

    /// The swept and drawn values of some keys.
    fn settings<'a>(&'a self, variant: &'a Variant, of: fn(&Entry) -> bool) -> impl Iterator<Item = Setting> {
        let swept = self.sweeps.iter().filter(move |sweep| of(&sweep.entry));
        let drawn = self.random.iter().zip(&variant.samples).filter(move |(key, _)| of(&key.entry));
        swept.map(|sweep| sweep.setting(variant.combination)).chain(drawn.map(|(key, &sample)| key.setting(sample)))
    }

    /// Whether the scenes' parameters and the `equip` in `base` are those of `variant`.
    pub fn fits(&self, base: &Base, variant: &Variant) -> bool {
        let mut swept = self.sweeps.iter().filter(|sweep| sweep.entry.is_of_base());
        let mut drawn = self.random.iter().enumerate().filter(|(_, key)| key.entry.is_of_base());
        swept.all(|sweep| sweep.swept.index(base.variant.combination) == sweep.swept.index(variant.combination))
            && drawn.all(|(index, _)| base.variant.samples[index] == variant.samples[index])
    }

    pub fn base(&self, variant: &Variant) -> Result<Arc<Base>> {
        if let Some(base) = lock(&self.latest).as_ref().filter(|base| self.fits(base, variant)) {
            return Ok(base.clone());
        }
        let base = Arc::new(self.compose(&self.scenes, variant)?);
        // The one before is freed only after the lock is.
        let _before = lock(&self.latest).replace(base.clone());
        Ok(base)
    }

    pub fn compose(&self, scenes: &SceneList, variant: &Variant) -> Result<Base> {
        let mut list = scenes.clone();
        self.settings(variant, Entry::is_of_scene).try_for_each(|setting| list.set_within(&setting))?;
        let (mut scenes, mut supplied) = (Vec::new(), self.file.empty_map());
        for (index, scene) in list.0.iter().enumerate() {
            let first =
                self.first.get().and_then(|(base, _)| Some((base.list.0.get(index)?, &base.scenes[index].1.values)));
            let values = scene.checked(first.filter(|(first, _)| first.name == scene.name))?;
            let parameters = Parameters::new(values, self.files.clone());
            merge(&mut supplied, &self.supply(&scene.name, &parameters)?, Some(ROOT));
            scenes.push((scene.name.to_string(), parameters));
        }
        let (of_scenes, mut equip) = (supplied.clone(), self.equip.clone());
        if [&supplied, &self.file].iter().any(|layer| layer.get("defaults").is_some())
            || self.overrides.iter().any(|one| one.is_under("defaults"))
        {
            realistic::supply(&draft(supplied.clone(), &self.file, self.overrides.iter().cloned()), &mut supplied);
        }
        self.settings(variant, Entry::is_of_equip).try_for_each(|setting| setting.apply(&mut equip))?;
        let mut idle_entries = Vec::new();
        if let Some(entries) = equip::entries(&equip)? {
            let draft = draft(supplied.clone(), &self.file, self.overrides.iter().cloned());
            idle_entries = equip::apply(&entries, &draft, &scenes, &mut supplied)?;
        }
        let mut merged = supplied.clone();
        merge(&mut merged, &self.file, Some(ROOT));
        self.overrides.iter().try_for_each(|setting| setting.apply(&mut merged))?;
        Ok(Base { variant: variant.clone(), list, scenes, of_scenes, supplied, merged, idle_entries })
    }

    fn supply(&self, scene: &str, parameters: &Parameters) -> Result<Node> {
        let (label, text) = (format!("<scene {scene}>"), self.registry.shared(scene)?.yaml(parameters)?);
        let root =
            top_level(yaml::parse(Document { label, text, author: Author::Program, folder: self.folder.clone() })?)?;
        match ["scene", "equip", "sweep", "random"].iter().find_map(|key| root.get(key)) {
            Some(node) => Err(node.error("a scene cannot supply `scene`, `equip`, `sweep` or `random`")),
            None => Ok(root),
        }
    }

    /// Gives a run's tree before the check, and without what ready-made actors supply.
    pub fn merged(&self, base: &Base, variant: &Variant) -> Result<Node> {
        let mut root = base.merged.clone();
        self.settings(variant, |entry| !entry.is_of_base()).try_for_each(|setting| setting.apply(&mut root))?;
        // Fog and rain that are both varied stand side by side, though each replaces the other in an earlier layer.
        for Setting { steps, value } in
            self.settings(variant, |entry| matches!(&entry.steps[..], [first, _] if &**first == "weather"))
        {
            if let Some(weather) = open(&mut root).get_mut("weather").filter(|_| !value.is_null()) {
                open(weather).insert(steps[1].clone(), value);
            }
        }
        Ok(root)
    }

    pub fn build(&self, base: &Base, variant: &Variant, warnings: &mut Warnings) -> Result<(Node, Scenario)> {
        let merged = self.merged(base, variant)?;
        let mut build = |earlier| {
            self.build_stages(base, &Stages::of(merged.clone(), earlier, &self.files)?, variant.combination, warnings)
        };
        // A reused node would quote the scene's text of the first run, so an error is made afresh.
        match self.first.get() {
            Some((_, stages)) => build(Some(stages)).or_else(|_| build(None)),
            None => build(None),
        }
    }

    /// Gives the whole checked tree, and its scenario.
    pub fn build_stages(
        &self,
        base: &Base,
        stages: &Stages,
        combination: usize,
        warnings: &mut Warnings,
    ) -> Result<(Node, Scenario)> {
        let varied: Vec<_> = self.varied().map(|entry| &entry.steps[..]).collect();
        let inputs = Inputs {
            keeps_left: false,
            files: &self.files,
            scenes: &base.scenes,
            materials: &self.registry.materials,
            varied: &varied,
        };
        for entry in &base.idle_entries {
            warnings
                .add(entry, "it equips no actor, as none of that type or class is on the road in the scenario's time");
        }
        let mut checked = stages.checked.clone();
        if ready_made::wants_realism(&checked) {
            let first = build::scenario(&checked, inputs, true, &mut Warnings::default())?;
            checked = stages.check_completed(&realistic::complete(
                (&stages.merged, &stages.expanded),
                &first,
                self.varied().any(Entry::brings_fog),
                warnings,
            ))?;
        }
        let scenario = build::scenario(&checked, inputs, false, warnings)?;
        if !self.random.is_empty() && scenario.seed != self.seed(combination) {
            let node = checked.get("seed").unwrap_or(&checked);
            return Err(node.error("with `random`, the scenario itself must give the seed, not its scene"));
        }
        Ok((checked, scenario))
    }

    /// Adds which run it is, with its swept and drawn values as overrides.
    pub fn blame(&self, variant: &Variant, error: Error) -> Error {
        let swept = self.sweeps.iter().map(|sweep| (&sweep.entry, sweep.setting(variant.combination).value));
        let drawn =
            self.random.iter().zip(&variant.samples).map(|(key, &sample)| (&key.entry, key.setting(sample).value));
        let values: Vec<_> =
            swept.chain(drawn.clone()).map(|(entry, value)| format!("{}={}", entry.key, print::flow(&value))).collect();
        if values.is_empty() {
            return error;
        }
        let draw = if self.random.is_empty() { String::new() } else { format!("in realization {}, ", variant.draw) };
        let mut message = format!("{error}\n  {draw}with {}", values.join(", "));
        for (key, (entry, value)) in self.random.iter().zip(drawn) {
            if !key.is_choice() && check(&value, entry.kind, Trail::default()).is_err() {
                message +=
                    &format!("\n  keep the values of `{}` in range with `between: [least, greatest]`", entry.key);
            }
        }
        Error::input(message)
    }
}

/// The `file` and the `settings` over a `base` that still lacks some of what will be supplied.
pub fn draft(mut base: Node, file: &Node, settings: impl Iterator<Item = Setting>) -> Node {
    merge(&mut base, file, Some(ROOT));
    for setting in settings {
        // One that fails for want of the supplied keys has still named its actor. A real fault comes up again.
        let _ = setting.apply(&mut base);
    }
    base
}

/// The map at the top of a document, which may be empty.
pub fn top_level(root: Node) -> Result<Node> {
    if root.is_null() {
        return Ok(root.empty_map());
    }
    if root.as_map().is_none() {
        return Err(root.error(format!(
            "a scenario is a map of keys such as `scene: street_corner`, but this is {}",
            root.describe()
        )));
    }
    refuse_newer(&root)?;
    Ok(root)
}
