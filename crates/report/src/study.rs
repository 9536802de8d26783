//! Results against the swept values: the figures of the command line's summary, for as many combinations as fit.

use serde_json::{Value, json};

use super::choice::{Budget, Choice, MOST_CONNECTIONS};
use super::series::{floats, shortened};
use vvlc_base::Result;
use vvlc_trace::street::spaced;
use vvlc_trace::{Header, Moments, OverDraws, Summary, SweptKey, SweptValues, Trace};

/// The mean and the deviation of five results.
const RESULT_BYTES: usize = 40;
/// The most combinations times links, shown or not, that are held in memory.
const MOST_GATHERED: usize = 500_000;
const MOST_VALUES: usize = 1000;
const LONGEST_VALUE: usize = 60;

/// Some values of each swept key, and every combination of those.
pub struct Grid {
    values: Vec<Vec<usize>>,
    /// Rising, so that the last key changes fastest.
    combinations: Vec<usize>,
}

/// The value of a swept key, without its unit.
pub fn value_text(header: &Header, key: usize, combination: usize) -> String {
    shortened(&header.swept_text(key, combination), LONGEST_VALUE)
}

/// The `index`-th value of `key`, as a number or a text.
pub fn value(key: &SweptKey, index: usize) -> Value {
    match &key.values {
        SweptValues::Numbers(numbers) => json!(numbers[index]),
        SweptValues::Texts(texts) => json!(shortened(&texts[index], LONGEST_VALUE)),
    }
}

/// A key, with those of its values that are `kept`.
pub fn key_json(key: &SweptKey, kept: &[usize]) -> Value {
    json!({"key": key.key, "units": key.units, "values": kept.iter().map(|&index| value(key, index)).collect::<Value>()})
}

impl Grid {
    /// With room for the results of so many `links`.
    pub fn new(header: &Header, links: usize, budget: Budget) -> Self {
        let connections = header.connections.len();
        let (shown, gathered) = (links + connections.min(MOST_CONNECTIONS), header.links() + connections);
        let room = (budget.study / (RESULT_BYTES * shown.max(1))).min(MOST_GATHERED / gathered.max(1)).max(1);
        let lengths: Vec<_> = header.sweep.iter().map(|swept| swept.values.count()).collect();
        let mut kept: Vec<_> = lengths.iter().map(|&length| length.min(MOST_VALUES)).collect();
        while kept.iter().product::<usize>() > room {
            kept.iter_mut().max().into_iter().for_each(|longest| *longest -= 1);
        }
        let values: Vec<Vec<_>> = lengths.iter().zip(kept).map(|(&all, kept)| spaced(all, kept).collect()).collect();
        let combinations = values.iter().zip(lengths).fold(vec![0], |slower, (values, length)| {
            slower.iter().flat_map(|slower| values.iter().map(move |value| slower * length + value)).collect()
        });
        Self { values, combinations }
    }

    /// Of the whole trace, with figures for each of the grid's combinations.
    pub fn summary(&self, trace: &Trace) -> Result<Summary> {
        let mut summary = Summary::new(&trace.header);
        summary.combinations = self.combinations.iter().map(|&combination| (combination, Vec::new())).collect();
        summary.with(trace)
    }

    /// Null without a sweep.
    pub fn results(&self, header: &Header, summary: &Summary, choice: &Choice) -> Value {
        if header.sweep.is_empty() {
            return Value::Null;
        }
        let keys = header.sweep.iter().zip(&self.values).map(|(swept, kept)| key_json(swept, kept));
        let link = |&link: &usize| {
            let result = |pick: fn(&OverDraws) -> Moments, scale: f64| {
                let each = summary.combinations.iter().map(|(_, links)| links.get(link).map(pick).unwrap_or_default());
                let scaled = |value: Option<f64>| value.map_or(f32::NAN, |value| (value * scale) as f32);
                let deviation = floats(each.clone().map(|moments| scaled(moments.deviation())));
                json!({"mean": floats(each.map(|moments| scaled(moments.mean()))), "deviation": deviation})
            };
            json!({
                "gain": result(|draws| draws.gain_db, 1.0),
                "spread": result(|draws| draws.delay_spread, 1e9),
                "snr": result(|draws| draws.snr_db, 1.0),
                "dark": result(|draws| draws.dark, 100.0),
                "out": result(|draws| draws.out, 100.0),
            })
        };
        json!({
            "keys": keys.collect::<Value>(),
            "combinations": header.combinations(),
            "links": choice.links.iter().map(link).collect::<Value>(),
            "connections": choice.connections.iter().map(|index| link(&(header.links() + index))).collect::<Value>(),
        })
    }
}
