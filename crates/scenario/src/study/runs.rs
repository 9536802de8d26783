//! A loaded scenario with all its runs.

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::recipe::Recipe;
use crate::build::Warnings;
use crate::files::FileRead;
use crate::model::Scenario;
use crate::scenes::{Parameters, Scene};
use crate::vary::{Drawn, RandomKey, Swept};
use vvlc_base::Result;

/// Sees each scenario of a study while it is checked, which saves building them all again to learn of them.
pub trait Survey: Any + Send + Sync {
    /// Called for each combination, and with random keys for each draw that is wanted: in any order, on any thread.
    fn visit(&self, combination: usize, draw: usize, scenario: &Scenario);

    /// Which of so many `runs` must be checked.
    fn wanted(&self, runs: usize) -> Range<usize> {
        0..runs
    }

    /// Hears how many `things` are checked, and of how many. An error ends the check.
    fn progress(&self, _things: &str, _done: usize, _total: usize) -> Result<()> {
        Ok(())
    }
}

impl Survey for () {
    fn visit(&self, _: usize, _: usize, _: &Scenario) {}
}

/// A checked scenario with all its runs: every combination of its swept values, times its draws.
///
/// Run number `combination * draws + draw` is that draw of that combination. The last swept key varies fastest.
#[derive(Clone)]
pub struct Study {
    pub(super) loaded: Arc<Loaded>,
    pub(super) survey: Arc<dyn Any + Send + Sync>,
}

/// The methods of [`Study`] describe these fields.
pub(super) struct Loaded {
    pub name: String,
    pub description: String,
    pub yaml: String,
    pub warnings: Vec<String>,
    pub left_out: Vec<&'static str>,
    pub files: Vec<FileRead>,
    pub draws: usize,
    pub combinations: usize,
    pub swept: Vec<Swept>,
    pub first: Arc<Scenario>,
    pub recipe: Recipe,
}

/// All that one run is made from.
pub struct Realization {
    /// What the run simulates.
    pub scenario: Arc<Scenario>,
    /// Its scenes with their parameters, for [`Scene::install`].
    pub scenes: Vec<(Arc<dyn Scene>, Parameters)>,
}

impl Study {
    /// The scenario's `name`. It is any text, so it may hold path separators.
    pub fn name(&self) -> &str {
        &self.loaded.name
    }

    /// The scenario's `description`, or nothing.
    pub fn description(&self) -> &str {
        &self.loaded.description
    }

    /// The seed of the random draws; the first one, if `seed` is swept.
    pub fn seed(&self) -> u64 {
        self.loaded.first.seed
    }

    /// The resolved scenario, with defaults filled in and absolute paths. Loading it gives the same study.
    pub fn yaml(&self) -> &str {
        &self.loaded.yaml
    }

    /// What is allowed but probably not meant.
    pub fn warnings(&self) -> &[String] {
        &self.loaded.warnings
    }

    /// What its ready-made vehicles lack of `defaults: realistic`, unless it has chosen its `defaults`.
    #[doc(hidden)]
    pub fn left_out(&self) -> &[&'static str] {
        &self.loaded.left_out
    }

    /// The lamp files, tracks and other data that the scenario names. The scenario's own file is not among them.
    pub fn files(&self) -> &[FileRead] {
        &self.loaded.files
    }

    /// The scenario's `runs`: how many random draws each combination gets.
    pub fn draws(&self) -> usize {
        self.loaded.draws
    }

    /// How many combinations of swept values there are; 1 without a sweep.
    pub fn combinations(&self) -> usize {
        self.loaded.combinations
    }

    /// The swept keys, in the scenario's order.
    #[doc(hidden)]
    pub fn swept(&self) -> &[Swept] {
        &self.loaded.swept
    }

    /// The random keys, in the scenario's order. With none, all draws of a combination have one realization.
    #[doc(hidden)]
    pub fn random(&self) -> &[RandomKey] {
        &self.loaded.recipe.random
    }

    /// The value of one of the random keys. It builds no scenario.
    #[doc(hidden)]
    pub fn drawn(&self, key: &RandomKey, combination: usize, draw: usize) -> Drawn {
        key.drawn(key.sample(self.loaded.recipe.seed(combination), draw))
    }

    /// Builds the scenario of one run afresh, so that a study's memory does not grow with its runs. It reads no file.
    #[doc(hidden)]
    pub fn realization(&self, combination: usize, draw: usize) -> Result<Realization> {
        let Loaded { recipe, first, .. } = &*self.loaded;
        let variant = recipe.variant(combination, draw);
        let base = recipe.base(&variant)?;
        let scenario = if combination == 0 && (draw == 0 || recipe.random.is_empty()) {
            first.clone()
        } else {
            Arc::new(recipe.build(&base, &variant, &mut Warnings::default())?.1)
        };
        let scenes =
            base.scenes.iter().map(|(name, values)| Ok((recipe.registry.shared(name)?.clone(), values.clone())));
        Ok(Realization { scenario, scenes: scenes.collect::<Result<_>>()? })
    }

    /// The scenario of a combination's first draw.
    #[doc(hidden)]
    pub fn scenario(&self, combination: usize) -> Result<Arc<Scenario>> {
        Ok(self.realization(combination, 0)?.scenario)
    }

    /// What was given to `Registry::load_surveyed`, if it is an `S`. It has seen every run.
    #[doc(hidden)]
    pub fn survey<S: Survey>(&self) -> Option<&S> {
        self.survey.downcast_ref()
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Study").field("name", &self.name()).finish_non_exhaustive()
    }
}
