//! A loaded scenario with all its runs.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::scenes::{Registry, Scene};
use crate::{Drawn, FileRead, Loaded, Parameters, RandomKey, Scenario, Survey, Swept};
use vvlc_base::Result;

/// A checked scenario with all its runs: every combination of its swept values, times its draws.
///
/// Run number `combination * draws + draw` is that draw of that combination. The last swept key varies fastest.
#[derive(Clone)]
pub struct Study {
    loaded: Arc<Loaded>,
    registry: Registry,
    survey: Arc<dyn Any + Send + Sync>,
}

/// All that one run is made from.
pub struct Realization {
    pub scenario: Arc<Scenario>,
    /// With their parameters, for [`Scene::install`].
    pub scenes: Vec<(Arc<dyn Scene>, Parameters)>,
}

impl Study {
    pub(crate) fn new(loaded: Loaded, registry: Registry, survey: Arc<dyn Any + Send + Sync>) -> Self {
        Self { loaded: Arc::new(loaded), registry, survey }
    }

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
        self.loaded.random()
    }

    /// The value of one of the random keys. It builds no scenario.
    #[doc(hidden)]
    pub fn drawn(&self, key: &RandomKey, combination: usize, draw: usize) -> Drawn {
        self.loaded.drawn(key, combination, draw)
    }

    /// Builds the scenario of one run.
    #[doc(hidden)]
    pub fn realization(&self, combination: usize, draw: usize) -> Result<Realization> {
        let (scenario, base) = self.loaded.build(combination, draw)?;
        Ok(Realization { scenario, scenes: self.with_plugins(base.scenes.clone())? })
    }

    /// The scenario of a combination's first draw.
    #[doc(hidden)]
    pub fn scenario(&self, combination: usize) -> Result<Arc<Scenario>> {
        Ok(self.loaded.build(combination, 0)?.0)
    }

    /// The scenes of a combination's first draw with their parameters, for [`Scene::install`].
    #[doc(hidden)]
    pub fn scenes(&self, combination: usize) -> Result<Vec<(Arc<dyn Scene>, Parameters)>> {
        self.with_plugins(self.loaded.scenes(combination)?)
    }

    /// What was given to [`Registry::load_surveyed`], if it is an `S`. It has seen every run.
    #[doc(hidden)]
    pub fn survey<S: Survey>(&self) -> Option<&S> {
        self.survey.downcast_ref()
    }

    fn with_plugins(&self, scenes: Vec<(String, Parameters)>) -> Result<Vec<(Arc<dyn Scene>, Parameters)>> {
        scenes.into_iter().map(|(name, parameters)| Ok((self.registry.shared(&name)?.clone(), parameters))).collect()
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Study").field("name", &self.name()).finish_non_exhaustive()
    }
}
