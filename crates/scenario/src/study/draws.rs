//! Checks the draws of a study before its first run, on all cores. Nothing is kept of a single draw.

use std::ops::Range;

use rayon::prelude::*;

use super::recipe::{Base, Recipe};
use crate::build::{WarningCounts, Warnings};
use crate::model::{Actor, Placement, Scenario};
use vvlc_base::{Error, Result};

/// How many runs a thread takes at a time. Those of one combination share one [`Base`] if they can.
const DRAWS_PER_TASK: usize = 32;
/// How many tasks each thread gets between two looks at the results. It bounds the work done beyond a fault.
const TASKS_PER_THREAD: usize = 16;

/// Whether the engine draws anything for a run of this scenario.
pub fn has_random_parts(scenario: &Scenario) -> bool {
    let is_drawn = |placement: &Placement| !matches!(placement, Placement::Points(_)) && placement.count() > 0;
    let vibrates = |actor: &Actor| actor.suspension.is_some_and(|suspension| suspension.vibration > 0.0);
    scenario.actors.iter().any(vibrates)
        || scenario.components().any(|(_, scatterers)| scatterers.is_some_and(|cloud| is_drawn(&cloud.placement)))
}

/// Checks one run, given its combination, its draw and the base of that combination's first draw.
pub type CheckRun<'a> = &'a (dyn Fn(usize, usize, &Base, &mut Warnings) -> Result<()> + Sync);

/// Calls `check` for each of `runs` that is not the first draw of its combination. The error is that of the first run
/// that has one, or else of `progress`, which hears how many are done.
pub fn check_later(
    recipe: &Recipe,
    runs: Range<usize>,
    draws: usize,
    counts: &mut WarningCounts,
    check: CheckRun,
    progress: &dyn Fn(usize) -> Result<()>,
) -> Result<()> {
    let tasks = if draws > 1 { runs.len().div_ceil(DRAWS_PER_TASK) } else { 0 };
    let task = |task: usize| {
        let (mut last, mut counts) = (None, WarningCounts::default());
        for run in runs.clone().skip(task * DRAWS_PER_TASK).take(DRAWS_PER_TASK).filter(|run| run % draws > 0) {
            let (combination, mut warnings) = (run / draws, Warnings::default());
            let base = match last.take().filter(|&(known, _)| known == combination) {
                Some((_, base)) => base,
                None => recipe.base(&recipe.variant(combination, 0))?,
            };
            check(combination, run % draws, &base, &mut warnings)?;
            counts.add_run(run, warnings);
            last = Some((combination, base));
        }
        Ok(counts)
    };
    if tasks <= 1 {
        return (0..tasks).try_for_each(|index| task(index).map(|found| counts.extend(found)));
    }
    // A pool of its own leaves no thread behind, which a process that forks would miss.
    let pool = rayon::ThreadPoolBuilder::new().build();
    let pool =
        pool.map_err(|error| Error::failure(format!("cannot start the threads that check the realizations: {error}")))?;
    let batch = TASKS_PER_THREAD * pool.current_num_threads();
    let run = |tasks: Range<usize>| pool.install(|| tasks.into_par_iter().map(task).collect::<Vec<Result<_>>>());
    for start in (0..tasks).step_by(batch) {
        progress(start * DRAWS_PER_TASK)?;
        run(start..tasks.min(start + batch))
            .into_iter()
            .try_for_each(|found| found.map(|found| counts.extend(found)))?;
    }
    Ok(())
}
