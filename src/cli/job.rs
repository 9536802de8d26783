//! What a person sees of a job that writes a trace: its progress, its warnings, and its summary.

use std::sync::Mutex;
use std::time::Instant;

use indicatif::{DecimalBytes, HumanCount};

use super::meter::{Meter, roughly};
use super::table::counted;
use super::{args, signals, summary, terminal};
use crate::{Options, Outcome, Progress, Result, Shard, Simulator, Source, Study};
use vvlc_base::lock;
use vvlc_engine::Estimate;
use vvlc_trace::Trace;

/// Reads a scenario, and shows how far the check of its runs has come.
pub fn load(simulator: &Simulator, arguments: &args::Scenario, shard: Option<Shard>, quiet: bool) -> Result<Study> {
    let shorthands = [("seed", &arguments.seed), ("runs", &arguments.runs)];
    let shorthands = shorthands.into_iter().filter_map(|(key, value)| Some(format!("{key}={}", value.as_ref()?)));
    let overrides: Vec<_> = arguments.set.iter().cloned().chain(shorthands).collect();
    let meter = Mutex::new(Meter::new(quiet));
    let bar = lock(&meter).bar.clone();
    let show = move |things: &str, done: usize, total: usize| {
        lock(&meter).show(done as u64, total as u64, &format!("{things} checked"), "");
        Ok(())
    };
    let study = simulator.load_for(Source::file_or_scene(&arguments.scenario), &overrides, shard, Box::new(show));
    bar.finish_and_clear();
    study
}

fn size(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let (unit, name) = units.into_iter().find(|&(unit, _)| bytes >= unit).unwrap_or((1e3, "kB"));
    format!("{:.*} {name}", usize::from(bytes / unit < 9.95), bytes / unit)
}

/// What `vvlc show` says of a job.
pub fn expectation(estimate: &Estimate) -> String {
    /// The program itself, and what any worker takes.
    const BASE_BYTES: f64 = 25e6;
    format!(
        "expected: about {} on {}, {} of memory and a trace of {}, for {}",
        roughly(estimate.seconds),
        counted(estimate.threads, "core"),
        size(BASE_BYTES + estimate.memory_bytes),
        size(estimate.file_bytes),
        counted(estimate.snapshots as usize, "snapshot")
    )
}

/// Runs `job` with the options that `arguments` ask for.
pub fn attend(arguments: &args::Job, job: impl FnOnce(Options) -> Result<Outcome>) -> Result<Outcome> {
    let start = Instant::now();
    let mut meter = Meter::new(arguments.quiet);
    let (bar, mut is_first) = (meter.bar.clone(), true);
    let show = |Progress { done, total, bytes }| {
        if std::mem::take(&mut is_first) && done > 0 && !arguments.quiet {
            terminal::note(&format!("resuming after {} snapshots", HumanCount(done)));
        }
        let expected = (done > 0 && bytes > 0).then(|| size(bytes as f64 * total as f64 / done as f64));
        meter.show(
            done,
            total,
            "snapshots",
            &expected.map_or(String::new(), |size| format!(", a trace of about {size}")),
        );
    };
    let mut options = Options::new().on_progress(show).on_warning(|warning| bar.suspend(|| terminal::warn(&warning)));
    if let Some(path) = &arguments.output {
        options = options.output(path);
    }
    let outcome = signals::deferred(|cancel| job(options.cancel_on(cancel)));
    bar.finish_and_clear();
    let outcome = outcome?;

    if !arguments.quiet {
        let summary = match outcome.header.is_lit() {
            true => summary::of_strongest(&Trace::open(&outcome.path)?, &outcome.summary)?,
            false => summary::text(&outcome.header, &outcome.summary),
        };
        terminal::print(&format!(
            "{summary}\nWrote {} ({}) in {:.2} s\n",
            terminal::harmless(&outcome.path.to_string_lossy()),
            DecimalBytes(outcome.path.metadata().map_or(0, |file| file.len())),
            start.elapsed().as_secs_f64()
        ))?;
    }
    Ok(outcome)
}
