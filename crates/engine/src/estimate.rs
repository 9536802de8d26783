//! How long a job will take and how large its trace will be, from a trial of a few of its blocks.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use vvlc_base::{Error, Result};
use vvlc_scenario::Study;
use vvlc_trace::{Block, Encoder};

use crate::channel::record::record;
use crate::channel::solver::Solver;
use crate::plan::{Plan, free_disk, remedy};
use crate::world::Spawner;

/// Where in the study blocks are tried, as long as there is time. Any first few of these are spread evenly.
const TRIED_AT: [f64; 7] = [0.5, 0.25, 0.75, 0.125, 0.625, 0.375, 0.875];
const TRIAL_TIME: Duration = Duration::from_millis(250);
/// A snapshot that is likely to take longer than this is not tried. Its cost is then taken from the plan.
const LONGEST_SNAPSHOT_SECONDS: f64 = 20.0;
/// The axes and attributes of a small trace.
const HEADER_BYTES: f64 = 8e4;
/// The size may be wrong by this factor either way, so only a job that is further off than that is refused.
const DOUBT: f64 = 2.0;

/// What a job is expected to take.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The snapshots of all runs.
    pub snapshots: u64,
    /// As many as were asked for.
    pub threads: usize,
    /// The time from its start to its end.
    pub seconds: f64,
    /// The size of the trace.
    pub file_bytes: f64,
    /// The memory that the workers take.
    pub memory_bytes: f64,
}

/// Estimates the whole study on so many `threads`. It refuses one that is too large, as a run would.
pub fn estimate(study: &Study, threads: usize) -> Result<Estimate> {
    let plan = Plan::new(study, None)?;
    let (snapshots, trial) = (plan.header.snapshots(), Trial::of(study, &plan)?);
    let workers = plan.workers(threads);
    Ok(Estimate {
        snapshots,
        threads,
        seconds: trial.seconds * snapshots as f64 / if trial.is_shared { threads } else { workers } as f64,
        file_bytes: trial.file_bytes(&plan),
        memory_bytes: (workers * plan.working_bytes) as f64,
    })
}

/// Refuses a job whose trace will not fit at `output`, and warns of one that may not. A job that is resumed has its
/// finished part on the disk already, so it is only warned.
pub fn check_disk(study: &Study, plan: &Plan, output: &Path, resume: bool) -> Result<Option<String>> {
    let uncompressed = plan.header.snapshot_bytes() as f64 * plan.header.snapshots() as f64;
    let Some(free) = free_disk(output).map(|free| free as f64).filter(|&free| free < DOUBT * uncompressed) else {
        return Ok(None);
    };
    let bytes = Trial::of(study, plan)?.file_bytes(plan);
    let (largest, remedy) = remedy(&plan.header);
    let facts = format!(
        "the trace will take about {:.1} GB, above all for `{largest}`, and the disk of {} has {:.1} GB free",
        bytes / 1e9,
        output.display(),
        free / 1e9
    );
    if bytes > DOUBT * free && !resume {
        return Err(Error::input(format!("{facts}: write it elsewhere, lower `runs` or `time.duration`, or {remedy}")));
    }
    Ok((DOUBT * bytes > free).then(|| format!("{facts}; if that runs out, make room and resume the job")))
}

/// The means over the snapshots that were tried.
struct Trial {
    /// The time on one core.
    seconds: f64,
    bytes: f64,
    is_shared: bool,
}

impl Trial {
    /// Plugins are left out, since they must see every step, and may count on being run once.
    fn of(study: &Study, plan: &Plan) -> Result<Self> {
        let (header, tiling) = (&plan.header, plan.tiling);
        let planned = plan.run_seconds / header.time.count as f64;
        if planned > LONGEST_SNAPSHOT_SECONDS || tiling.blocks() == 0 {
            return Ok(Self { seconds: planned, bytes: header.snapshot_bytes() as f64 / 2.0, is_shared: true });
        }
        let (mut solver, mut block, mut encoder) =
            (Solver::default(), Block::for_writing(header), Encoder::dry(header, tiling));
        let mut spawner = Spawner::without_plugins(study, header);
        let (start, mut busy, mut snapshots, mut is_shared) = (Instant::now(), Duration::ZERO, 0, false);
        for share in TRIED_AT.into_iter().take(tiling.blocks()).take_while(|_| start.elapsed() < TRIAL_TIME) {
            block.restart(tiling.span((share * tiling.blocks() as f64) as usize));
            let mut begun = Instant::now();
            for number in block.span.runs.clone() {
                let mut run = spawner.spawn(number)?;
                // A run is started once, however many blocks it has.
                begun += begun.elapsed().mul_f64(1.0 - 1.0 / tiling.blocks_per_run() as f64);
                let setup = Arc::clone(&run.setup);
                is_shared = setup.is_slow;
                block.expect_taps(setup.settings.taps);
                run.steps_taken = header.time.first + block.span.times.start;
                for (time, (scene, states, _)) in
                    (block.span.times.start..).zip(run.advance(block.span.times.len()).iter())
                {
                    record(&mut block, solver.solve(&setup, scene, states, false), states);
                    if block.span.runs.len() == 1 && start.elapsed() > TRIAL_TIME {
                        block.span.times.end = time + 1;
                        break;
                    }
                }
            }
            encoder.write(&block)?;
            (busy, snapshots) = (busy + begun.elapsed(), snapshots + block.span.snapshots());
        }
        Ok(Self {
            seconds: busy.as_secs_f64() / snapshots as f64,
            bytes: encoder.bytes as f64 / snapshots as f64,
            is_shared,
        })
    }

    fn file_bytes(&self, plan: &Plan) -> f64 {
        // The scenario and the plan stand in the attributes, and again in `metadata`.
        let texts = 2 * (plan.header.scenario.len() + plan.header.plan.as_ref().map_or(0, String::len));
        HEADER_BYTES + texts as f64 + self.bytes * plan.header.snapshots() as f64
    }
}
