//! The run loop: from a study to a trace, on every core.

mod job;
mod ledger;
mod plan;
mod record;
mod street;

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::scenes::Study;
use crate::trace::{Header, Shard, Summary, Writer};
use crate::{Error, Result};
use job::Job;
use plan::Plan;

/// How often the caller hears of progress.
const TICK: Duration = Duration::from_millis(50);

/// The caller's side of a run. It is called on the caller's own thread.
pub trait Observer {
    fn progress(&mut self, done: u64, total: u64);
    fn warning(&mut self, warning: String);
}

/// Refuses a study whose trace would be too large, as a run would.
pub fn check(study: &Study) -> Result<()> {
    Plan::new(study, None, &|| false).map(drop)
}

/// Runs `study`, or one shard of it, into a trace at `output`. `cancelled` is asked before every snapshot.
pub fn run(
    study: &Study,
    shard: Option<Shard>,
    output: &Path,
    threads: usize,
    cancelled: &(dyn Fn() -> bool + Sync),
    observer: &mut dyn Observer,
) -> Result<(Header, Summary)> {
    study.warnings().iter().for_each(|warning| observer.warning(warning.clone()));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| Error::failure(format!("cannot start {threads} threads: {error}")))?;
    let plan = pool.install(|| Plan::new(study, shard, cancelled))?;
    let writer = Writer::create(output, &plan.header, plan.tiling)?;

    let workers = plan.workers(threads);
    let job = Job::new(study, &plan, &writer, workers, cancelled);
    let mut report = || {
        let (done, warnings) = job.news();
        warnings.into_iter().for_each(|warning| observer.warning(warning));
        observer.progress(done, plan.header.snapshots());
    };
    report();
    pool.in_place_scope(|scope| {
        let _stop = job.stop_on_panic();
        // Nothing is sent: the channel closes when the last worker ends.
        let (alive, ended) = mpsc::channel::<()>();
        for alive in std::iter::repeat_n(alive, workers) {
            scope.spawn(|_| {
                job.work();
                drop(alive);
            });
        }
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            report();
        }
    });
    report();

    let (outcome, summary) = job.finish();
    ledger::late_light_warning(&plan.header, &summary).into_iter().for_each(|warning| observer.warning(warning));
    writer.close(outcome)?;
    Ok((plan.header, summary))
}
