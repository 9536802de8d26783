//! One run that a program steps, reads and commands.

mod assumptions;
mod commands;
pub mod sensitivity;

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use vvlc_base::{Error, Result};
use vvlc_scenario::Study;
use vvlc_trace::{Header, Shard};

use crate::channel::setup::Setup;
use crate::channel::snapshot::{Connection, Link, Snapshot, find, names};
use crate::plan::{Plan, bare_header};
use crate::recorder::Recorder;
use crate::warnings::{Given, Warnings, late_light};
use crate::world::{Clock, Collision, Run, Spawner};

/// One run of a study, step by step. Left alone, it gives the bits of `Simulator::run`.
///
/// A command holds from [`Self::time`] on. One that fails changes
/// nothing. Angles are in radians. Actors, emitters and detectors have the names of the trace's axes.
pub struct Simulation {
    study: Study,
    /// Which of its runs this is, if it has several.
    shard: Option<Shard>,
    run: Run,
    /// The links that were last solved alone. All others look dark in it, so it is never handed out.
    part: Option<Snapshot>,
    recorder: Option<Recorder>,
    warnings: Warnings,
    warned_of_late_light: bool,
    /// Whether the world has moved on to a step whose snapshot was given up.
    is_interrupted: bool,
}

impl Simulation {
    /// The first run of a study, which is the only one unless it has a sweep or `runs`.
    pub fn new(study: &Study) -> Result<Self> {
        Self::of_run(study, 0)
    }

    /// The run of that number, from 0.
    pub fn of_run(study: &Study, run: usize) -> Result<Self> {
        let shard = shard_of(study, run)?;
        let run = Spawner::new(study, &Plan::new(study, shard)?.header, Arc::default()).spawn(0)?;
        Ok(Self::around(study, shard, run, Warnings { unheard: study.warnings().to_vec(), ..Warnings::default() }))
    }

    fn around(study: &Study, shard: Option<Shard>, run: Run, warnings: Warnings) -> Self {
        let (study, (part, recorder, warned_of_late_light, is_interrupted)) = (study.clone(), Default::default());
        Self { study, shard, run, part, recorder, warnings, warned_of_late_light, is_interrupted }
    }

    /// Goes back to the start of this run, or of another, and forgets all commands. It ends a recording
    /// that has begun.
    pub fn reset(&mut self, run: Option<usize>) -> Result<()> {
        let shard = run.map_or(Ok(self.shard), |run| shard_of(&self.study, run))?;
        let run = if shard == self.shard {
            Run::new(&self.run.setup, self.draw())?
        } else {
            Spawner::new(&self.study, &Arc::new(bare_header(&self.study, shard)?), self.stop_flag()).spawn(0)?
        };
        if self.run.steps_taken > 0 || shard != self.shard {
            self.finish()?;
        }
        (self.shard, self.run, self.is_interrupted) = (shard, run, false);
        Ok(())
    }

    /// Another simulation in the same state, which goes on by itself and is not recorded.
    ///
    /// It fails if a plugin has added systems, since their state cannot be copied.
    pub fn copy(&self) -> Result<Self> {
        let setup = Arc::new(Setup { stop: Arc::default(), ..Setup::clone(&self.run.setup) });
        let warnings = Warnings { given: self.warnings.given.clone(), unheard: Vec::new() };
        let mut copy = Self::around(&self.study, self.shard, self.run.copy(&setup, self.draw())?, warnings);
        (copy.warned_of_late_light, copy.is_interrupted) = (self.warned_of_late_light, self.is_interrupted);
        Ok(copy)
    }

    fn draw(&self) -> usize {
        self.header().combination_and_draw(0).1
    }

    /// Also writes every step into a trace, which is whole once [`Self::finish`] is called or the last step is taken.
    /// It must come before the first step.
    pub fn record(&mut self, path: impl AsRef<Path>) -> Result<()> {
        if self.run.steps_taken > 0 || self.recorder.is_some() {
            return Err(Error::input("a recording can begin only once, and before the first step"));
        }
        let Plan { header, tiling, .. } = Plan::new(&self.study, self.shard)?;
        let recorder = self.recorder.insert(Recorder::create(path.as_ref(), &header, tiling)?);
        self.warnings.unheard.extend(recorder.writer.warning.take());
        Ok(())
    }

    /// Ends the recording, if there is one. Its time axis ends with the last step taken. Dropping the simulation does
    /// the same, but cannot report a failure.
    pub fn finish(&mut self) -> Result<()> {
        self.recorder.take().map_or(Ok(()), Recorder::finish)
    }

    /// The seconds that it has come to: at first `time.start`.
    pub fn time(&self) -> f64 {
        self.run.world.resource::<Clock>().time()
    }

    /// As [`Snapshot::names`].
    pub fn names(&self, axis: &str) -> Option<Vec<String>> {
        names(self.header(), axis)
    }

    /// How many steps are left before the scenario's time ends.
    pub fn steps_left(&self) -> usize {
        self.header().time.count - self.run.steps_taken + usize::from(self.is_interrupted)
    }

    /// While another thread has this flag set, a step gives up with an interruption, and the next one takes its place.
    /// What [`Self::snapshot`] gives meanwhile must be thrown away.
    #[doc(hidden)]
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.run.setup.stop)
    }

    /// Whether a snapshot is expected to take milliseconds or more.
    #[doc(hidden)]
    pub fn is_slow(&self) -> bool {
        self.run.setup.is_slow
    }

    /// Moves on to the next time of the scenario, and gives its snapshot. The first is at `time.start`.
    ///
    /// If the recording fails, it ends with that error. The step is taken all the same.
    pub fn step(&mut self) -> Result<Snapshot> {
        if self.steps_left() == 0 {
            let end = self.header().time.text(self.run.steps_taken - 1);
            return Err(Error::input(format!(
                "the scenario ends at {end} s, and its last step is taken; raise `time.duration`"
            )));
        }
        let channel = if self.is_interrupted { self.run.refresh() } else { self.run.step() };
        let snapshot = channel.snapshot().expect("a step takes a snapshot").clone();
        self.is_interrupted = self.is_stopped();
        if self.is_interrupted {
            return Err(Error::interrupted("interrupted"));
        }
        self.check(&snapshot);
        if let Some(mut recorder) = self.recorder.take() {
            match recorder.add(&snapshot) {
                Err(cause) => return Err(recorder.abandon(cause)),
                Ok(()) if self.steps_left() == 0 => recorder.finish()?,
                Ok(()) => self.recorder = Some(recorder),
            }
        }
        Ok(snapshot)
    }

    /// Moves on to any later `time` before the scenario's end, also one between two steps. It takes the steps up to
    /// there, but solves their channel only for a recording or a plugin.
    pub fn advance(&mut self, time: f64) -> Result<()> {
        let (axis, now) = (self.run.setup.scenario.time, self.time());
        // A time that was computed in another way must still meet its step.
        let slack = 1e-6 * axis.step;
        if !(now - slack..axis.at(axis.count) - slack).contains(&time) {
            let remedy = if time < now { "only a reset goes back" } else { "raise `time.duration`" };
            return Err(Error::input(format!(
                "cannot advance to {time} s: it is {now} s now, and the scenario ends at {} s; {remedy}",
                self.header().time.text(axis.count - 1)
            )));
        }
        while axis.at(axis.count - self.steps_left()) <= time + slack && self.steps_left() > 0 {
            if self.recorder.is_some() || self.is_stopped() {
                self.step()?;
            } else if !std::mem::take(&mut self.is_interrupted) {
                self.run.step();
            }
        }
        if time > self.time() + slack {
            self.run.glide(time);
        }
        self.check_drives();
        Ok(())
    }

    /// One link as [`Self::snapshot`] would give it, for a part of the cost. If its detector has a receiver, the other
    /// links into that detector are solved too, since their light adds noise.
    pub fn link(&mut self, emitter: &str, detector: &str) -> Result<Link<'_>> {
        let (tx, rx) = (find(emitter, &self.header().tx, "emitter")?, find(detector, &self.header().rx, "detector")?);
        let has_receiver = self.run.setup.scenario.detectors().nth(rx).is_some_and(|(_, own)| own.receiver.is_some());
        let emitters = if has_receiver { 0..self.header().tx.len() } else { tx..tx + 1 };
        self.solve_only(emitters, &[rx])?.link(emitter, detector)
    }

    /// One connection as [`Self::snapshot`] would give it. Only the links into its detectors are solved.
    pub fn connection(&mut self, name: &str) -> Result<Connection> {
        let index = find(name, &self.header().connection_names(), "connection")?;
        let mut detectors = self.run.setup.scenario.connections[index].detectors.clone();
        detectors.sort_unstable();
        self.solve_only(0..self.header().tx.len(), &detectors)?.connection(name)
    }

    fn solve_only(&mut self, emitters: std::ops::Range<usize>, detectors: &[usize]) -> Result<&Snapshot> {
        let links: Vec<_> = detectors.iter().flat_map(|&rx| emitters.clone().map(move |tx| (tx, rx))).collect();
        let part = self.run.refresh().solve(Some(&links)).expect("a refresh takes the scene");
        if self.is_stopped() {
            return Err(Error::interrupted("interrupted"));
        }
        self.check(&part);
        Ok(self.part.insert(part))
    }

    /// The first meeting of each pair so far, in the order of time.
    pub fn collisions(&mut self) -> Vec<Collision> {
        self.run.collisions()
    }

    /// The channel as the commands so far have left it, at [`Self::time`]. It is not recorded.
    pub fn snapshot(&mut self) -> Snapshot {
        let snapshot = self.run.refresh().snapshot().expect("a refresh takes a snapshot").clone();
        if !self.is_stopped() {
            self.check(&snapshot);
        }
        snapshot
    }

    fn is_stopped(&self) -> bool {
        self.run.setup.stop.load(Ordering::Relaxed)
    }

    /// The warnings since the last call, starting with those of the scenario.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings.unheard)
    }

    fn check_drives(&mut self) {
        for warning in self.run.take_warnings() {
            self.warnings.give(&self.run.setup.header, Given::Drive { run: 0, warning });
        }
    }

    fn check(&mut self, snapshot: &Snapshot) {
        self.check_drives();
        let (header, response, time) =
            (&self.run.setup.header, &snapshot.0.response, self.run.steps_taken.saturating_sub(1));
        response.findings.iter().for_each(|&finding| self.warnings.of_channel(header, 0, time, finding));
        if !self.warned_of_late_light {
            let mut links = response.links.iter().zip(response.late_gain.iter().zip(&response.dc_gain));
            let late = links
                .find_map(|((tx, rx), (late, gain))| late_light(header, late / gain, rx * header.tx.len() + tx, time));
            self.warned_of_late_light = late.is_some();
            self.warnings.unheard.extend(late);
        }
    }

    fn header(&self) -> &Header {
        &self.run.setup.header
    }
}

fn shard_of(study: &Study, run: usize) -> Result<Option<Shard>> {
    let runs = study.combinations() * study.draws();
    let shard = Shard::new(run, runs)
        .map_err(|_| Error::input(format!("there is no run {run}: runs count from 0, and the scenario has {runs}")))?;
    Ok((runs > 1).then_some(shard))
}

impl Drop for Simulation {
    fn drop(&mut self) {
        let _ = self.finish();
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Simulation").field("steps_left", &self.steps_left()).finish_non_exhaustive()
    }
}
