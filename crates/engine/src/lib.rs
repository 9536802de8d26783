//! Runs scenarios in a bevy_ecs world: a whole study on every core with [`run`], or one run step by step with
//! [`Simulation`].
//!
//! It assumes that
//! - a world must be stepped in order, and that a step is cheap;
//! - the channel depends only on the scene and the poses of one instant, so any thread may solve it later;
//! - no sum crosses threads, so their number changes no bit of the result.
//!
//! Read it in the order of a job. `survey` looks at each run while the study is checked, and `plan` settles the trace's
//! header and the blocks of work. `world` steps a run, `channel` solves one instant of it, and `job` shares the blocks
//! among threads.

#![deny(missing_docs)]

mod channel;
mod estimate;
mod job;
mod plan;
mod recorder;
mod simulation;
mod survey;
#[cfg(test)]
mod tests;
mod warnings;
mod world;

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};

pub use channel::snapshot::{Connection, Dataset, Image, Link, Snapshot, find};
pub use estimate::{Estimate, estimate};
use job::Job;
use plan::Plan;
pub use simulation::Simulation;
pub use simulation::sensitivity::{Effect, sensitivity};
pub use survey::OnCheck;
use vvlc_base::{Error, Result};
use vvlc_scenario::{Registry, Source, Study};
use vvlc_trace::{Finished, Header, Shard, Summary, Writer};
pub use world::{
    Actor, Attitude, Body, Camera, Channel, Clock, Collision, Detector, Drive, Emitter, Heading, Mount, OffRoad, Panel,
    Pose, Position, Steered, Step, Velocity,
};

/// How often the caller hears of progress.
const TICK: Duration = Duration::from_millis(50);
/// How long a job that is stopped waits for its workers. One that is in a plugin's code then ends on its own.
const PATIENCE: Duration = Duration::from_millis(200);

/// The caller's side of a run. It is called on the caller's own thread.
pub trait Observer {
    /// `done` and `total` count snapshots, and `bytes` is the size of the file so far.
    fn progress(&mut self, done: u64, total: u64, bytes: u64);
    /// Each warning comes once.
    fn warning(&mut self, warning: String);
}

/// Reads a scenario and checks all its runs. Each override is `KEY=VALUE`, as for `--set`.
pub fn load(registry: &Registry, source: Source, overrides: &[String]) -> Result<Study> {
    load_for(registry, source, overrides, None, None)
}

/// As [`load`]. With a `shard`, the other shards' runs may go unchecked, so the study must not be used for those.
pub fn load_for(
    registry: &Registry,
    source: Source,
    overrides: &[String],
    shard: Option<Shard>,
    on_check: Option<OnCheck>,
) -> Result<Study> {
    registry.load_surveyed(source, overrides, survey::Needs { found: Default::default(), shard, on_check })
}

/// The header of the trace of the whole `study`.
pub fn header(study: &Study) -> Result<Header> {
    Plan::new(study, None).map(|plan| Arc::unwrap_or_clone(plan.header))
}

/// Runs `study`, or one shard of it, into a trace at `output`. With `resume`, it goes on from the partial one.
pub fn run(
    study: &Study,
    shard: Option<Shard>,
    output: &Path,
    resume: bool,
    threads: usize,
    cancelled: &dyn Fn() -> bool,
    observer: &mut dyn Observer,
) -> Result<(Header, Summary)> {
    study.warnings().iter().for_each(|warning| observer.warning(warning.clone()));
    let pool = channel::solver::thread_pool(threads);
    let pool = pool.map_err(|error| Error::failure(format!("cannot start {threads} threads: {error}")))?;
    let plan = Plan::new(study, shard)?;
    estimate::check_disk(study, &plan, output, resume)?.into_iter().for_each(|warning| observer.warning(warning));
    let carry_on = || if cancelled() { Err(Error::interrupted("interrupted")) } else { Ok(()) };
    let (writer, earlier) = match resume {
        true => Writer::resume(output, &plan.header, plan.tiling, &carry_on)?,
        false => (Writer::create(output, &plan.header, plan.tiling)?, Finished::nothing(&plan.header)),
    };
    writer.warning.iter().for_each(|warning| observer.warning(warning.clone()));
    let job = Arc::new(Job::new(study.clone(), plan, writer, earlier, threads));

    let outcome = panic::catch_unwind(AssertUnwindSafe(|| supervise(&job, &pool, cancelled, observer)));
    if let Err(panic) = outcome {
        job.abandon();
        panic::resume_unwind(panic);
    }
    let summary = job.close()?;
    let late = summary.census.late;
    let late = warnings::late_light(job.header(), late.share, late.pair, late.time);
    late.into_iter().for_each(|warning| observer.warning(warning));
    Ok((job.header().clone(), summary))
}

/// Starts the workers, and keeps `observer` informed until they end or the job is stopped. Their panics come out here.
fn supervise(job: &Arc<Job>, pool: &rayon::ThreadPool, cancelled: &dyn Fn() -> bool, observer: &mut dyn Observer) {
    let mut report = || {
        job.flush_if_due();
        let (done, bytes, warnings) = job.news();
        warnings.into_iter().for_each(|warning| observer.warning(warning));
        observer.progress(done, job.header().snapshots(), bytes);
        if cancelled() {
            job.stop(Error::interrupted("interrupted"));
        }
    };
    report();
    // The channel closes when the last worker ends.
    let (sender, panics) = mpsc::channel();
    let (shared, all_started) = (Arc::clone(job), Barrier::new(pool.current_num_threads()));
    // Threads that are no workers, or have run out of blocks, help the others with their snapshots. None may help
    // before it has taken up its own task, or it could start that in the middle of another's, and wait for itself.
    pool.spawn_broadcast(move |thread| {
        all_started.wait();
        if thread.index() < shared.workers
            && let Err(panic) = panic::catch_unwind(AssertUnwindSafe(|| shared.work()))
        {
            let _ = sender.send(panic);
        }
    });
    let mut stopped_at = None;
    loop {
        let news = panics.recv_timeout(TICK);
        report();
        match news {
            Ok(panic) => panic::resume_unwind(panic),
            Err(RecvTimeoutError::Disconnected) => return,
            Err(_) if job.is_stopped() && stopped_at.get_or_insert_with(Instant::now).elapsed() > PATIENCE => return,
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}
