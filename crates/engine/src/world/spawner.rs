//! Starts the runs of a study, one after another.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use vvlc_base::Result;
use vvlc_scenario::Study;
use vvlc_trace::Header;

use super::Run;
use crate::channel::setup::Setup;
use crate::survey::Needs;

pub struct Spawner<'a> {
    study: &'a Study,
    header: &'a Arc<Header>,
    has_plugins: bool,
    stop: Arc<AtomicBool>,
    /// That of the last run, with its combination.
    setup: Option<(usize, Arc<Setup>)>,
}

impl<'a> Spawner<'a> {
    pub fn new(study: &'a Study, header: &'a Arc<Header>) -> Self {
        Self { study, header, has_plugins: true, stop: Arc::default(), setup: None }
    }

    pub fn without_plugins(self) -> Self {
        Self { has_plugins: false, ..self }
    }

    /// Its runs give up on a snapshot once that flag is set.
    pub fn stopped_by(self, stop: &Arc<AtomicBool>) -> Self {
        Self { stop: Arc::clone(stop), ..self }
    }

    /// `run` counts from the first of the trace.
    pub fn spawn(&mut self, run: usize) -> Result<Run> {
        let (combination, draw) = self.header.combination_and_draw(run);
        // Without random keys, the draws of a combination differ only in their scatterers and their vibration.
        let is_shared = self.study.random().is_empty();
        let setup = match self.setup.take().filter(|(known, _)| is_shared && *known == combination) {
            Some((_, same)) => same,
            None => {
                let realization = self.study.realization(combination, draw)?;
                let plugins = if self.has_plugins { realization.scenes } else { Vec::new() };
                let mut setup = Setup::new(realization.scenario, self.header)?;
                if let Some(needs) = self.study.survey::<Needs>() {
                    setup.settings.taps = needs.taps_of(&setup.scenario);
                }
                Arc::new(Setup { plugins, stop: Arc::clone(&self.stop), ..setup })
            }
        };
        Run::new(&self.setup.insert((combination, setup)).1, draw)
    }
}
