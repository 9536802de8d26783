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
    /// The combination and the setup of the last run.
    setup: Option<(usize, Arc<Setup>)>,
}

impl<'a> Spawner<'a> {
    /// Its runs give up on a snapshot once `stop` is set.
    pub fn new(study: &'a Study, header: &'a Arc<Header>, stop: Arc<AtomicBool>) -> Self {
        Self { study, header, has_plugins: true, stop, setup: None }
    }

    pub fn without_plugins(study: &'a Study, header: &'a Arc<Header>) -> Self {
        Self { has_plugins: false, ..Self::new(study, header, Arc::default()) }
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
                let needs = Needs::of(self.study);
                let cost = needs.cost_of(combination).filter(|_| is_shared || draw == 0);
                let mut setup = Setup::new(realization.scenario, self.header, cost)?;
                setup.settings.taps = needs.taps_of(&setup.scenario);
                Arc::new(Setup { plugins, stop: Arc::clone(&self.stop), ..setup })
            }
        };
        Run::new(&self.setup.insert((combination, setup)).1, draw)
    }
}
