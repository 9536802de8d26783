//! The time column. An f64 holds a Unix time only to 0.2 µs, so whole and fraction stay apart until the offset is off.

use jiff::civil::Date;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::header::Column;
use super::options::Options;
use crate::csv_table::cells::Cells;
use crate::{LATEST_TIME, clock_time, number, quoted};

const DAY: i128 = 86_400;

/// A number of the column's units.
#[derive(Clone, Copy)]
struct Stamp {
    whole: i128,
    fraction: f64,
}

impl Stamp {
    fn of(value: f64) -> Self {
        Self { whole: value.clamp(-1e30, 1e30) as i128, fraction: value.fract() }
    }

    /// `value`, with the digits of its `text` that an f64 has no room for.
    fn exact(value: f64, text: &str) -> Self {
        let parts = (value.abs() > 1e5).then(|| split_decimals(text)).flatten();
        let digits = parts.and_then(|(whole, fraction)| Some((whole.parse::<i64>().ok()?, fraction.copysign(value))));
        digits.map_or(Self::of(value), |(whole, fraction)| Self { whole: whole.into(), fraction })
    }
}

pub struct Clock {
    /// The column's units per second.
    rate: f64,
    /// The reading that stands for the time `shift`. Absent until the first sample, if that is to be the one.
    origin: Option<Stamp>,
    shift: f64,
    /// The latest time of day, in whole seconds since the first midnight.
    latest: Option<i128>,
}

impl Clock {
    pub fn new(column: &Column, options: &Options) -> Self {
        let rate = 1.0 / column.unit;
        // Dividing by 1000 is correctly rounded; multiplying by 0.001 is not.
        let rate = if (rate.round() / rate - 1.0).abs() < 1e-12 { rate.round() } else { rate };
        if let Some(start) = options.start {
            return Self { rate, origin: None, shift: start + options.time_offset, latest: None };
        }
        let seconds = Stamp::exact(-options.time_offset, &(-options.time_offset).to_string());
        let mut origin = Stamp::of(seconds.whole as f64 * rate);
        origin.fraction += seconds.fraction * rate;
        Self { rate, origin: Some(origin), shift: 0.0, latest: None }
    }

    /// In seconds of the scenario's time.
    pub fn read(&mut self, cell: &str, column: &Column, cells: &mut Cells, line: usize) -> Result<f64, String> {
        let (text, name) = (|| quoted(cell), &column.name);
        let stamp = if !cell.contains(':') {
            let (value, plain) = cells.number(cell, name, line)?;
            if column.unit_assumed && value.abs() > LATEST_TIME {
                return Err(format!("{} in column {name} is too large for seconds; set `units.time`", text()));
            }
            Stamp::exact(value, &plain)
        } else if self.rate == 1.0 {
            let stamp = match cell.split_once(['T', ' ']) {
                Some((date, time)) => date_and_time(date, time),
                None => time_of_day(cell).map(|stamp| self.past_midnight(stamp)),
            };
            let forms = "a time is a number, `13:45:30.25` or `2024-12-31 13:45:30.25`";
            let cause = "which is no time or no day of the calendar";
            stamp.ok_or_else(|| format!("column {name} has {}, {cause}; {forms}", text()))?
        } else {
            return Err(format!("column {name} has the time of day {}, which takes no unit or frame rate", text()));
        };
        let origin = self.origin.get_or_insert(stamp);
        let time = ((stamp.whole - origin.whole) as f64 + (stamp.fraction - origin.fraction)) / self.rate + self.shift;
        (time.abs() <= LATEST_TIME).then_some(time).ok_or_else(|| format!("the time {} is too large", text()))
    }

    /// A time of day that falls back by over half a day has passed midnight.
    fn past_midnight(&mut self, mut stamp: Stamp) -> Stamp {
        stamp.whole += self.latest.map_or(0, |latest| (latest - stamp.whole + DAY / 2).max(0) / DAY * DAY);
        self.latest = Some(stamp.whole);
        stamp
    }
}

/// Seconds since 1970 for an ISO 8601 date and time, which is in UTC unless it says otherwise.
fn date_and_time(date: &str, time: &str) -> Option<Stamp> {
    // Spreadsheets also write `2024/2/9 8:05:00`, so the parts are split here and the calendar is left to jiff.
    let [year, month, day] = *date.split(['-', '/']).collect::<Vec<_>>() else { return None };
    let date =
        Date::new(year.parse().ok().filter(|&year| year >= 1000)?, month.parse().ok()?, day.parse().ok()?).ok()?;
    let time = time.trim().trim_end_matches(" UTC");
    let (time, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
    let offset = Pieces::parse(&format!("1970-01-01T00:00{zone}")).ok()?.to_numeric_offset().unwrap_or(Offset::UTC);
    let mut stamp = time_of_day(time.trim()).filter(|stamp| stamp.whole <= DAY)?;
    stamp.whole += i128::from(date.duration_since(Date::constant(1970, 1, 1)).as_secs() - i64::from(offset.seconds()));
    Some(stamp)
}

fn time_of_day(text: &str) -> Option<Stamp> {
    let (whole, fraction) = split_decimals(text)?;
    // Minutes, and seconds but for a leap second, stay below 60.
    let fits = whole.rsplit(':').zip([61.0, 60.0]).all(|(part, limit)| number(part).is_some_and(|part| part < limit));
    Some(Stamp { whole: Stamp::of(clock_time(whole).filter(|_| fits)?).whole, fraction })
}

/// `12.5` gives `12` and 0.5. None where an exponent follows.
fn split_decimals(text: &str) -> Option<(&str, f64)> {
    let (whole, decimals) = text.split_at(text.find(['.', ',']).unwrap_or(text.len()));
    Some((whole, number(&format!("0{decimals}")).filter(|_| !decimals.contains(['e', 'E']))?))
}
