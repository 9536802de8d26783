//! The commands and their flags.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use vvlc_trace::Shard;

const EXAMPLES: &str = "\
Examples:
  vvlc run street_corner
  vvlc run braking.yaml --set 'actors.tx.speed=50 km/h' -o fast.h5
  vvlc info fast.h5
  vvlc @FILE    (takes the arguments from FILE, one on each line)

Exit status: 0 done, 2 bad input or usage, 1 other failure, 130 interrupted.";

/// Simulates vehicular visible-light channels: YAML scenarios in, HDF5 traces out.
#[derive(Parser)]
#[command(name = "vvlc", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a scenario and write its trace
    Run(Run),
    /// Check a scenario, print it with its scenes and defaults filled in, and estimate its time and size
    Show(Scenario),
    /// Change one assumption at a time, and list how far each moves each connection or link
    Sensitivity(Sensitivity),
    /// List the scenes and their parameters
    Scenes {
        /// Only this scene
        scene: Option<String>,
    },
    /// Describe a trace and sum up its links
    Info {
        /// An HDF5 file that vvlc wrote
        trace: PathBuf,
        /// List every link, and not only those that matter
        #[arg(long)]
        links: bool,
        /// Print only the resolved scenario that reproduces the trace
        #[arg(long)]
        scenario: bool,
    },
    /// Draw a trace as one HTML page that works offline
    Plot(Plot),
    /// Write a trace's statistics as CSV, one row for each run, time and link
    Export(Export),
    /// Join the shards of a study into one trace
    Merge {
        /// Every trace of `vvlc run --shard`, in any order
        #[arg(required = true, value_name = "SHARD")]
        shards: Vec<PathBuf>,
        #[command(flatten)]
        job: Job,
    },
    /// Print the JSON Schema of scenario files, for editors
    Schema,
}

#[derive(Args)]
pub struct Scenario {
    /// A YAML file, or the name of a scene
    pub scenario: PathBuf,
    /// Set any key, such as 'actors.tx.speed=50 km/h'; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// The seed of all that is random
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<String>,
    /// How many independent realizations of all that is random
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub runs: Option<String>,
}

/// The flags of any command that writes a trace.
#[derive(Args)]
pub struct Job {
    /// Where the trace goes [default: output/NAME.h5]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// List every link in the summary, and not only those that matter
    #[arg(long)]
    pub links: bool,
    /// Show no progress and no summary; warnings are still shown
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub scenario: Scenario,
    #[command(flatten)]
    pub job: Job,
    /// How many threads compute [default: one for each core]
    #[arg(long, value_name = "N", value_parser = count)]
    pub threads: Option<usize>,
    /// Compute only share I of N of the runs, or of the time of a single run, with I from 0
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Go on from the partial trace of a job that was stopped, if there is one
    #[arg(long)]
    pub resume: bool,
    /// Also write the report of `vvlc plot`, beside the trace
    #[arg(long)]
    pub plot: bool,
}

#[derive(Args)]
pub struct Sensitivity {
    #[command(flatten)]
    pub scenario: Scenario,
    /// At how many times of the drive to compare
    #[arg(long, value_name = "N", default_value = "11", value_parser = count)]
    pub times: usize,
    /// Which run of a study to take, counted from 0
    #[arg(long, value_name = "N", default_value = "0")]
    pub run: usize,
    /// List every effect, however small
    #[arg(long)]
    pub all: bool,
}

#[derive(Args)]
pub struct Plot {
    /// An HDF5 file that vvlc wrote
    pub trace: PathBuf,
    /// Where the page goes [default: the trace's path, ending in .html]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Show this run, counted from 0; may be repeated [default: some from all over the study]
    #[arg(long, value_name = "N")]
    pub run: Vec<usize>,
    /// Show the links from this emitter or actor; may be repeated [default: the strongest that fit]
    #[arg(long, value_name = "NAME")]
    pub tx: Vec<String>,
    /// Show the links to this detector, camera or actor; may be repeated
    #[arg(long, value_name = "NAME")]
    pub rx: Vec<String>,
    /// Show only warnings
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct Export {
    /// An HDF5 file that vvlc wrote
    pub trace: PathBuf,
    /// Where the CSV goes [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write a row for each connection instead of each link
    #[arg(long)]
    pub connections: bool,
    /// Write a row for each lamp that a camera sees instead of each link
    #[arg(long, conflicts_with_all = ["connections", "angles"])]
    pub cameras: bool,
    /// Refuse a trace that lacks the angles at both ends of each link
    #[arg(long, conflicts_with = "connections")]
    pub angles: bool,
}

/// If the only argument is `@FILE`, the lines of that file take its place. So a program needs to quote nothing.
pub fn parse(mut words: Vec<OsString>) -> Result<Arguments, clap::Error> {
    if let [_, only] = &words[..]
        && let Some(path) = only.to_str().and_then(|word| word.strip_prefix('@'))
    {
        let unread = |cause| clap::Error::raw(clap::error::ErrorKind::Io, format!("cannot read {path:?}: {cause}\n"));
        let text = std::fs::read_to_string(path).map_err(unread)?;
        words.splice(
            1..,
            text.trim_start_matches('\u{feff}').lines().filter(|line| !line.is_empty()).map(OsString::from),
        );
    }
    Arguments::try_parse_from(words)
}

fn count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("it must be a whole number, at least 1")
}
