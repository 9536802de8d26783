//! `vvlc plot` and `vvlc run --plot`: a trace as one HTML page.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressBar;

use super::{signals, terminal, text};
use crate::Result;
use vvlc_report::{REPORT, Wishes};
use vvlc_trace::{Destination, Trace};

pub fn beside(trace: &Path) -> PathBuf {
    trace.with_extension("html")
}

/// Refuses a path before the long work, during which Ctrl-C then has nothing to clear up.
pub fn check(page: &Path) -> Result<()> {
    signals::deferred(|_| Destination::claim(page, REPORT).map(drop))
}

/// Writes to `output`, or else beside the trace.
pub fn write(trace: &Path, output: Option<PathBuf>, wishes: &Wishes, quiet: bool) -> Result<()> {
    let path = output.unwrap_or_else(|| beside(trace));
    let trace = Trace::open(trace)?;
    trace.partial_note().inspect(|note| terminal::warn(&format!("{note}, and only those are shown")));
    check(&path)?;
    let spinner = if quiet { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
    spinner.set_message("reading the trace");
    spinner.enable_steady_tick(Duration::from_millis(100));
    let page = vvlc_report::page(&trace, wishes);
    spinner.finish_and_clear();
    let page = page?;
    signals::deferred(|_| {
        let destination = Destination::claim(&path, REPORT)?;
        destination.file().write_all(page.as_bytes()).map_err(|error| destination.failure(error))?;
        destination.publish()
    })?;
    if quiet { Ok(()) } else { terminal::print(&format!("Wrote {}\n", text::described(&path))) }
}
