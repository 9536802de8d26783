//! The workers. Each takes a block, steps its world, evaluates its channel, and compresses and writes it.

mod draft;
mod ledger;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use vvlc_base::{Error, Result, lock};
use vvlc_scenario::Study;
use vvlc_trace::{Block, Encoder, Finished, Header, Summary, Writer};
use vvlc_transport::Response;

use crate::channel::setup::Setup;
use crate::channel::solver::Solver;
use crate::plan::{Plan, UNSAVED_WORK};
use crate::warnings::Given;
use crate::world::{Run, Spawner};
use draft::{Captured, Draft, Frame, Growth, SlowBlock};
use ledger::{Entry, Ledger};

/// A run that takes less than this goes to one worker whole, as long as there are enough runs for all.
const SHORT_RUN_SECONDS: f64 = 0.25;

/// What the workers share.
pub struct Job {
    study: Study,
    plan: Plan,
    writer: Writer,
    pub workers: usize,
    threads: usize,
    /// Why the job was stopped, if it was.
    error: OnceLock<Error>,
    /// Tells the kernels of that.
    stop: Arc<AtomicBool>,
    /// The first block, if an earlier job has begun it.
    begun: Mutex<Option<Draft>>,
    /// Whether a plugin reads the channel. It is then solved while a run is stepped, so workers cannot share a run.
    is_read: AtomicBool,
    queue: Mutex<Queue>,
    ledger: Mutex<Ledger>,
}

struct Queue {
    /// How many blocks have been handed out.
    given: usize,
    /// The run of the last of them.
    shared: Arc<Mutex<SharedRun>>,
    /// Work that turned out slow and was handed back, by its first block. It goes before any new block, since a kill
    /// loses all that follows the first gap in the trace.
    returned: BTreeMap<usize, Work>,
}

enum Work {
    /// The right to do as many of a run's next blocks as the range has.
    Blocks(Arc<Mutex<SharedRun>>, Range<usize>),
    /// Some snapshots of a block, by their places in it.
    Snapshots(Arc<SlowBlock>, Range<usize>),
}

/// A run under way. Whoever holds its lock steps it through its next block, so it is stepped in order.
#[derive(Default)]
struct SharedRun {
    next_block: usize,
    run: Option<Run>,
}

impl Job {
    pub fn new(study: Study, plan: Plan, writer: Writer, earlier: Finished, threads: usize) -> Self {
        let shared = Arc::new(Mutex::new(SharedRun { next_block: earlier.blocks, run: None }));
        let queue = Queue { given: earlier.blocks, shared, returned: BTreeMap::new() }.into();
        let draft = |(block, recorded)| Draft { index: earlier.blocks, block, recorded, ..Draft::default() };
        let begun = earlier.begun.clone().map(draft).into();
        let (workers, ledger) = (plan.workers(threads), Ledger::new(&plan.header, earlier).into());
        let (error, stop, is_read) = Default::default();
        Self { study, plan, writer, workers, threads, error, stop, begun, is_read, queue, ledger }
    }

    pub fn header(&self) -> &Header {
        &self.plan.header
    }

    /// Makes every worker give up its snapshot and stop. The first cause is the one that is reported.
    pub fn stop(&self, cause: Error) {
        self.error.get_or_init(|| cause);
        self.stop.store(true, Ordering::Release);
    }

    pub fn is_stopped(&self) -> bool {
        self.error.get().is_some()
    }

    /// How many snapshots and bytes are written, and the warnings since the last call.
    pub fn news(&self) -> (u64, u64, Vec<String>) {
        let mut ledger = lock(&self.ledger);
        (ledger.written(), self.writer.bytes(), std::mem::take(&mut ledger.warnings.unheard))
    }

    /// Otherwise what was finished just after a flush would wait for the end of the next snapshot, however slow.
    pub fn flush_if_due(&self) {
        self.writer.mark_finished(0).unwrap_or_else(|error| self.stop(error));
    }

    /// Works until no block is left or the job is stopped.
    pub fn work(&self) {
        let mut worker = Worker::new(self);
        while let Some(work) = self.take() {
            let done = match work {
                Work::Blocks(shared, blocks) => worker.do_blocks(shared, blocks),
                Work::Snapshots(slow, places) => worker.do_snapshot(&slow, places.start),
            };
            if let Err(error) = done {
                return self.stop(error);
            }
        }
    }

    /// Closes the trace, which is whole if the job was stopped only after its last snapshot.
    pub fn close(&self) -> Result<Summary> {
        let ledger = lock(&self.ledger);
        let outcome = if ledger.finished() == self.header().snapshots() { Ok(()) } else { self.carry_on() };
        self.writer.close(self.writer.mark_finished(ledger.finished()).and(outcome))?;
        Ok(ledger.summary.clone())
    }

    /// Stops the job and removes its file.
    pub fn abandon(&self) {
        let cause = Error::input("the job was abandoned");
        self.stop(cause.clone());
        let _ = self.writer.close(Err(cause));
    }

    fn take(&self) -> Option<Work> {
        let mut queue = lock(&self.queue);
        if let Some((block, work)) = queue.returned.pop_first() {
            // Its first block or snapshot is given, and the others stay.
            return Some(match work {
                Work::Blocks(shared, blocks) => {
                    let rest = (blocks.len() > 1).then(|| Work::Blocks(Arc::clone(&shared), block + 1..blocks.end));
                    queue.returned.extend(rest.map(|rest| (block + 1, rest)));
                    Work::Blocks(shared, block..block + 1)
                }
                Work::Snapshots(slow, Range { start, end }) => {
                    let rest = (start + 1 < end).then(|| Work::Snapshots(Arc::clone(&slow), start + 1..end));
                    queue.returned.extend(rest.map(|rest| (block, rest)));
                    Work::Snapshots(slow, start..start + 1)
                }
            });
        }
        let per_run = self.plan.tiling.blocks_per_run();
        let left = self.plan.tiling.blocks() - queue.given;
        let mut blocks = 1;
        if left == 0 {
            return None;
        } else if queue.given.is_multiple_of(per_run) {
            queue.shared = Arc::new(Mutex::new(SharedRun { next_block: queue.given, run: None }));
            if self.plan.run_seconds < SHORT_RUN_SECONDS && left / per_run > 2 * self.workers {
                blocks = per_run;
            }
        }
        if self.is_read.load(Ordering::Relaxed) && left > per_run {
            blocks = per_run - queue.given % per_run;
        }
        queue.given += blocks;
        Some(Work::Blocks(Arc::clone(&queue.shared), queue.given - blocks..queue.given))
    }

    /// Tells the ledger of something that was written, and the trace of what is then finished.
    fn enter(&self, entry: impl FnOnce(&mut Ledger, &Header)) -> Result<()> {
        let mut ledger = lock(&self.ledger);
        entry(&mut ledger, self.header());
        ledger.take_notes().map_or(Ok(()), |notes| self.writer.set_notes(&notes))?;
        let finished = ledger.finished();
        drop(ledger);
        self.writer.mark_finished(finished)
    }

    /// Whether some thread has no block of its own, or soon will have none.
    fn has_idle_threads(&self) -> bool {
        self.workers < self.threads || self.plan.tiling.blocks() - lock(&self.queue).given < self.threads
    }

    fn carry_on(&self) -> Result<()> {
        let is_stopped = self.stop.load(Ordering::Acquire);
        self.error.get().filter(|_| is_stopped).cloned().map_or(Ok(()), Err)
    }
}

/// One thread's buffers.
struct Worker<'a> {
    job: &'a Job,
    spawner: Spawner<'a>,
    solver: Solver,
    /// The block of its last draft is kept for its memory.
    spare: Option<Block>,
    encoder: Encoder<'a>,
}

impl<'a> Worker<'a> {
    fn new(job: &'a Job) -> Self {
        let Plan { header, tiling, .. } = &job.plan;
        Self {
            job,
            spawner: Spawner::new(&job.study, header, Arc::clone(&job.stop)),
            solver: Solver::default(),
            spare: None,
            encoder: Encoder::new(header, *tiling, &job.writer),
        }
    }

    fn do_blocks(&mut self, shared: Arc<Mutex<SharedRun>>, mut blocks: Range<usize>) -> Result<()> {
        let start = Instant::now();
        while blocks.next().is_some() {
            self.next_block_of(&shared)?;
            if !blocks.is_empty() && start.elapsed() > UNSAVED_WORK && !self.job.is_read.load(Ordering::Relaxed) {
                lock(&self.job.queue).returned.insert(blocks.start, Work::Blocks(shared, blocks));
                break;
            }
        }
        Ok(())
    }

    fn next_block_of(&mut self, shared: &Mutex<SharedRun>) -> Result<()> {
        // A plugin that panicked has left its world half stepped.
        let mut shared = shared.lock().map_err(|_| Error::failure("a worker panicked"))?;
        self.job.carry_on()?;
        let mut draft = self.draft(shared.next_block);
        let span = draft.block.span.clone();
        let mut run = match shared.run.take() {
            Some(run) => run,
            None => self.spawn_at(span.runs.start, self.job.header().time.first + span.times.start)?,
        };
        let mut first = Some(self.step(&mut run, span.runs.start, &mut draft));
        *shared = SharedRun { next_block: draft.index + 1, run: Some(run) };
        drop(shared);

        // Once the block is found to be slow, its other runs are only stepped.
        let (start, mut unsolved) = (Instant::now(), Vec::new());
        for (number, runs_before) in span.runs.zip(0..) {
            let (setup, frames) = match first.take() {
                Some(first) => first,
                None => self.spawner.spawn(number).map(|mut run| self.step(&mut run, number, &mut draft))?,
            };
            let (skipped, end) = (draft.recorded.saturating_sub(runs_before * span.times.len()), span.times.len());
            for frame in frames.iter().skip(skipped).take_while(|_| start.elapsed() < UNSAVED_WORK) {
                draft.add(&setup, frame, self.solve(&setup, frame)?);
            }
            if draft.recorded < (runs_before + 1) * end {
                unsolved.push((setup, frames));
            }
        }
        if draft.is_whole() {
            self.write(&mut draft)?;
            self.spare = Some(draft.block);
            return Ok(());
        }
        let (index, places) = (draft.index, draft.recorded..draft.block.span.snapshots());
        let slow = Arc::new(SlowBlock::new(draft, unsolved, start.elapsed()));
        self.store_if_due(&mut lock(&slow.growth))?;
        lock(&self.job.queue).returned.insert(index, Work::Snapshots(slow, places));
        Ok(())
    }

    fn draft(&mut self, index: usize) -> Draft {
        lock(&self.job.begun).take_if(|begun| begun.index == index).unwrap_or_else(|| {
            let mut block = self.spare.take().unwrap_or_else(|| Block::for_writing(self.job.header()));
            block.restart(self.job.plan.tiling.span(index));
            Draft { index, block, ..Draft::default() }
        })
    }

    fn do_snapshot(&mut self, slow: &SlowBlock, place: usize) -> Result<()> {
        let (start, (setup, frame)) = (Instant::now(), slow.frame(place));
        let response = self.solve(setup, frame)?.clone();
        let (work, growth) = (start.elapsed(), &mut *lock(&slow.growth));
        growth.unsaved += work;
        slow.add(growth, place, response);
        if growth.draft.is_whole() { self.write(&mut growth.draft) } else { self.store_if_due(growth) }
    }

    /// Stores a slow block as far as it has come. That is of use only if all blocks before it are whole.
    fn store_if_due(&mut self, Growth { draft, unsaved, .. }: &mut Growth) -> Result<()> {
        if *unsaved < UNSAVED_WORK || draft.recorded == 0 || lock(&self.job.ledger).next_block != draft.index {
            return Ok(());
        }
        *unsaved = Duration::ZERO;
        self.encoder.write_begun(&draft.block, draft.recorded)?;
        self.job.enter(|ledger, header| ledger.enter_begun(header, draft.recorded, &mut draft.entry))
    }

    fn write(&mut self, draft: &mut Draft) -> Result<()> {
        self.encoder.write(&draft.block)?;
        let entry = Entry {
            figures: draft.block.only(&Summary::quantities(self.job.header())),
            ..std::mem::take(&mut draft.entry)
        };
        self.job.enter(|ledger, header| ledger.enter(header, draft.index, entry))
    }

    /// A run after the steps that an earlier job or another shard records. Plugins keep state, so those steps are taken again.
    /// The channel is solved for them only where a plugin reads it.
    fn spawn_at(&mut self, number: usize, steps: usize) -> Result<Run> {
        let mut run = self.spawner.spawn(number)?;
        for _ in 0..steps {
            self.job.carry_on()?;
            run.step();
        }
        // Whoever recorded the steps so far has given theirs.
        if steps > 0 {
            run.take_warnings();
        }
        Ok(run)
    }

    /// Steps through the times of the block. `number` is that of the run.
    fn step(&self, run: &mut Run, number: usize, draft: &mut Draft) -> Captured {
        let frames = run.advance(draft.block.span.times.len());
        draft
            .entry
            .warnings
            .extend(run.take_warnings().into_iter().map(|warning| Given::Drive { run: number, warning }));
        if frames.were_read() {
            self.job.is_read.store(true, Ordering::Relaxed);
        }
        (Arc::clone(&run.setup), frames)
    }

    fn solve<'b>(&'b mut self, setup: &Setup, (scene, states, solved): Frame<'b>) -> Result<&'b Response> {
        let response = match solved {
            Some(snapshot) => &snapshot.0.response,
            None => self.solver.solve(setup, scene, states, setup.is_slow && self.job.has_idle_threads()),
        };
        // The kernels of a job that is stopped leave links dark.
        self.job.carry_on().map(|()| response)
    }
}
