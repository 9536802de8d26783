//! Shows how far some work has come: as a bar on a terminal, and as a line now and then in a log.

use std::io::IsTerminal;
use std::time::Instant;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use super::terminal;

/// A log gets its first line after this time, and then one at each interval.
const FIRST_LINE_SECONDS: f64 = 3.0;
const LOG_INTERVAL_SECONDS: f64 = 10.0;
/// Each moment that is remembered is later than the one before by this factor, so they stay few.
const MOMENT_SPACING: f64 = 1.02;

/// To two digits, since an estimate has no more.
pub fn roughly(seconds: f64) -> String {
    let units = [(86_400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (unit, name) = units.into_iter().find(|(unit, _)| seconds >= 2.0 * unit).unwrap_or((1.0, "s"));
    let count = (seconds / unit).max(0.1);
    format!("{count:.*} {name}", usize::from(count < 9.95))
}

pub struct Meter {
    pub bar: ProgressBar,
    start: Instant,
    /// Infinite if there is no log.
    next_line: f64,
    pace: Pace,
}

impl Meter {
    pub fn new(quiet: bool) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::no_length().with_style(style) };
        let next_line = if quiet || std::io::stderr().is_terminal() { f64::INFINITY } else { FIRST_LINE_SECONDS };
        Self { bar, start: Instant::now(), next_line, pace: Pace::default() }
    }

    /// `things` names what is counted, and `more` ends the line.
    pub fn show(&mut self, done: u64, total: u64, things: &str, more: &str) {
        let now = self.start.elapsed().as_secs_f64();
        let left = self.pace.seconds_left(now, done, total);
        let left = left.map_or(String::new(), |seconds| format!(", about {} left", roughly(seconds)));
        let line = format!("{} of {} {things}{left}{more}", HumanCount(done), HumanCount(total));
        if done < total && now > self.next_line {
            self.next_line = now + LOG_INTERVAL_SECONDS;
            terminal::note(&line);
        }
        self.bar.set_length(total);
        self.bar.set_position(done);
        self.bar.set_message(line);
    }
}

/// How much was done at some moments, in seconds.
#[derive(Default)]
struct Pace(Vec<(f64, u64)>);

impl Pace {
    /// By the pace in the later half of the time so far. That forgets a quick start, such as one before the cars meet,
    /// and still evens out quick and slow stretches that alternate. None while nothing was done in that half.
    fn seconds_left(&mut self, now: f64, done: u64, total: u64) -> Option<f64> {
        if self.0.last().is_some_and(|&(_, before)| done < before) {
            self.0.clear();
        }
        if self.0.last().is_none_or(|&(then, _)| now > MOMENT_SPACING * then) {
            self.0.push((now, done));
        }
        let middle = (self.0[0].0 + now) / 2.0;
        let &(then, before) = self.0.iter().rfind(|&&(then, _)| then <= middle)?;
        (done > before).then(|| (now - then) * (total - done) as f64 / (done - before) as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quick_start_does_not_shorten_the_time_left() {
        // A thousand snapshots take no time, and each of the other 1,500 takes half a second.
        let mut pace = Pace::default();
        assert_eq!(pace.seconds_left(0.0, 0, 2500), None);
        let last = (1..=60).map(|tick| pace.seconds_left(0.05 * tick as f64, 1000 + tick / 10, 2500)).last();
        assert!((last.flatten().unwrap() / 747.0 - 1.0).abs() < 0.01, "{last:?}");
    }
}
