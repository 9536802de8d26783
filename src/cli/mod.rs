//! The command line.

mod args;
mod columns;
mod export;
mod info;
mod job;
mod meter;
mod plot;
mod sensitivity;
mod signals;
mod summary;
mod terminal;
mod text;

use std::ffi::OsString;

use crate::simulator::default_output;
use crate::{ErrorKind, Result, Simulator};
use args::Command;
use vvlc_trace::Trace;

impl Simulator {
    /// Runs the `vvlc` command with this simulator's scenes, and returns its exit status. The first argument is the
    /// program's name, as in [`std::env::args_os`].
    ///
    /// It is meant to be a program's whole `main`: SIGINT and SIGTERM end the process with status 130 from then on,
    /// once any trace that is being written has been closed.
    pub fn command_line(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
        let command = match args::parse(arguments.into_iter().map(Into::into).collect()) {
            Ok(arguments) => arguments.command,
            Err(usage) => {
                // Help that nobody reads is no failure.
                let _ = usage.print();
                return if usage.use_stderr() { 2 } else { 0 };
            }
        };
        signals::install();
        let Err(error) = execute(self, command) else { return 0 };
        let (label, status) = match error.kind() {
            ErrorKind::Input => ("error: ", 2),
            ErrorKind::Interrupted => ("", signals::INTERRUPTED),
            _ => ("error: ", 1),
        };
        terminal::note(&format!("{label}{error}"));
        status
    }
}

fn execute(simulator: &Simulator, command: Command) -> Result<()> {
    match command {
        Command::Run(run) => {
            let study = job::load(simulator, &run.scenario, run.shard, run.job.quiet)?;
            if run.plot {
                let trace = run.job.output.clone().unwrap_or_else(|| default_output(study.name(), run.shard));
                plot::check(&plot::beside(&trace))?;
            }
            let outcome = job::attend(&run.job, study.left_out(), |options| {
                let options = options.threads(run.threads.unwrap_or(0)).resume(run.resume);
                simulator.run(&study, if let Some(shard) = run.shard { options.shard(shard) } else { options })
            })?;
            if run.plot { plot::write(&outcome.path, None, &Default::default(), run.job.quiet) } else { Ok(()) }
        }
        Command::Plot(args::Plot { trace, output, run, tx, rx, quiet }) => {
            plot::write(&trace, output, &vvlc_report::Wishes { runs: run, emitters: tx, detectors: rx }, quiet)
        }
        Command::Merge { shards, job } => job::attend(&job, &[], |options| simulator.merge(&shards, options)).map(drop),
        Command::Show(scenario) => job::show(&job::load(simulator, &scenario, None, false)?),
        Command::Sensitivity(arguments) => {
            sensitivity::command(&job::load(simulator, &arguments.scenario, None, false)?, &arguments)
        }
        Command::Scenes { scene } => terminal::print(&info::scenes(&simulator.registry, scene.as_deref())?),
        Command::Info { trace, scenario: true, .. } => terminal::print(&Trace::open(&trace)?.header.scenario),
        Command::Info { trace, links, .. } => terminal::print(&info::trace(&Trace::open(&trace)?, links)?),
        Command::Export(arguments) => export::command(&arguments),
        Command::Schema => terminal::print(&vvlc_scenario::json_schema(&simulator.registry)),
    }
}
