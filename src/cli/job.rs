//! What a person sees of a job that writes a trace: its progress, its warnings, and its summary.

use std::sync::Mutex;
use std::time::Instant;

use indicatif::{DecimalBytes, HumanCount};

use super::meter::{Meter, roughly};
use super::text::{counted, described};
use super::{args, signals, summary, terminal};
use crate::{Options, Outcome, Progress, Result, Shard, Simulator, Source, Study};
use vvlc_base::lock;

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

/// `vvlc show` prints the scenario, and what its job will take.
pub fn show(study: &Study) -> Result<()> {
    /// The program itself, and what any worker takes.
    const BASE_BYTES: f64 = 25e6;
    study.warnings().iter().for_each(|warning| terminal::warn(warning));
    let estimate = vvlc_engine::estimate(study, crate::simulator::cores())?;
    terminal::print(study.yaml())?;
    let (time, cores) = (roughly(estimate.seconds), counted(estimate.threads, "core"));
    let [memory, trace] = [BASE_BYTES + estimate.memory_bytes, estimate.file_bytes].map(|n| DecimalBytes(n as u64));
    let all = counted(estimate.snapshots as usize, "snapshot");
    terminal::note(&format!("expected: about {time} on {cores}, {memory} of memory and a trace of {trace}, for {all}"));
    Ok(())
}

/// Runs `job` with the options that `arguments` ask for. The summary says what is `left_out` of a real street.
pub fn attend(
    arguments: &args::Job,
    left_out: &[&str],
    job: impl FnOnce(Options) -> Result<Outcome>,
) -> Result<Outcome> {
    let start = Instant::now();
    let mut meter = Meter::new(arguments.quiet);
    let (bar, mut is_first) = (meter.bar.clone(), true);
    let show = |Progress { done, total, bytes }| {
        if std::mem::take(&mut is_first) && done > 0 && !arguments.quiet {
            terminal::note(&format!("resuming after {} snapshots", HumanCount(done)));
        }
        let size = (done > 0 && bytes > 0).then(|| DecimalBytes((bytes as f64 * total as f64 / done as f64) as u64));
        meter.show(done, total, "snapshots", &size.map_or(String::new(), |size| format!(", a trace of about {size}")));
    };
    let mut options = Options::new().on_progress(show).on_warning(|warning| bar.suspend(|| terminal::warn(&warning)));
    if let Some(path) = &arguments.output {
        options = options.output(path);
    }
    let outcome = signals::deferred(|cancel| job(options.cancel_on(cancel)));
    bar.finish_and_clear();
    let outcome = outcome?;

    if !arguments.quiet {
        let mut summary = summary::text(&outcome.path, &outcome.header, &outcome.summary, arguments.links)?;
        if !left_out.is_empty() {
            summary += &format!("\nLeft out, without `defaults: realistic`: {}.\n", left_out.join(", "));
        }
        let (file, seconds) = (described(&outcome.path), start.elapsed().as_secs_f64());
        terminal::print(&format!("{summary}\nWrote {file} in {seconds:.2} s\n"))?;
    }
    Ok(outcome)
}
