//! `vvlc plot` and `vvlc run --plot`: a trace as one HTML page.

use std::io::Write;
use std::path::Path;

use indicatif::DecimalBytes;

use super::{args, signals, terminal};
use crate::Result;
use crate::report::{self, REPORT, Wishes};
use crate::trace::{Destination, Trace};

pub fn command(args::Plot { trace, output, run, tx, rx, quiet }: args::Plot) -> Result<()> {
    write(&trace, output.as_deref(), &Wishes { runs: run, emitters: tx, detectors: rx }, quiet)
}

/// To `output`, or else beside the trace.
pub fn write(trace: &Path, output: Option<&Path>, wishes: &Wishes, quiet: bool) -> Result<()> {
    let path = output.map_or_else(|| trace.with_extension("html"), Path::to_path_buf);
    let trace = Trace::open(trace)?;
    trace.partial_note().inspect(|note| terminal::warn(&format!("{note}, and only those are shown")));
    // A refusal comes before the long read, during which Ctrl-C then has nothing to clear up.
    signals::deferred(|_| Destination::claim(&path, REPORT).map(drop))?;
    let page = report::page(&trace, wishes)?;
    signals::deferred(|_| {
        let destination = Destination::claim(&path, REPORT)?;
        destination.file().write_all(page.as_bytes()).map_err(|error| destination.failure(error))?;
        destination.publish()
    })?;
    let (name, size) = (terminal::harmless(&path.to_string_lossy()), DecimalBytes(page.len() as u64));
    if quiet { Ok(()) } else { terminal::print(&format!("Wrote {name} ({size})\n")) }
}
