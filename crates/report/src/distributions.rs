//! Results over many runs: CDFs, histograms over the draws, and each run's means against the values that it drew.
//!
//! They are gathered for the combinations of the chosen runs. A `place` is an index into a snapshot of a quantity.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::choice::Choice;
use super::histogram::Histogram;
use super::reading::across_runs;
use super::series::{Bins, floats};
use super::study::key_json;
use vvlc_base::Result;
use vvlc_trace::street::spaced;
use vvlc_trace::{Moments, Quantity, Summary, Trace};

/// A CDF has more bars and points than a figure has pixels, across and up.
const CDF_BARS: i64 = 1024;
const MOST_CDF_POINTS: usize = 250;
const FEWEST_CDF_POINTS: usize = 20;
const HISTOGRAM_BARS: i64 = 64;
const MOST_TIMES: usize = 201;
/// More points than this hide each other in a scatter plot.
const MOST_RUNS: usize = 2000;
/// About the bytes of a CDF's point or of two results, of one histogram, and of one value of a key.
const POINT_BYTES: usize = 8;
const HISTOGRAM_BYTES: usize = 350;
const VALUE_BYTES: usize = 20;

fn combinations(trace: &Trace, choice: &Choice) -> BTreeSet<usize> {
    choice.runs.iter().map(|&run| trace.header.combination_and_draw(run).0).collect()
}

/// For each combination and each of the `places`, adds every time and value of `quantity` to a copy of `empty`.
fn gather<T: Clone>(
    trace: &Trace,
    choice: &Choice,
    (quantity, places): (Quantity, &[usize]),
    empty: T,
    add: impl Fn(&mut T, usize, f64),
) -> Result<BTreeMap<usize, Vec<T>>> {
    let (shown, combination_of) = (combinations(trace, choice), |run| trace.header.combination_and_draw(run).0);
    let mut gathered: BTreeMap<_, _> = shown.iter().map(|&key| (key, vec![empty.clone(); places.len()])).collect();
    let is_shown = |run| shown.contains(&combination_of(run));
    across_runs(trace, quantity, is_shown, |run, time, values: &[f32]| {
        let each = gathered.get_mut(&combination_of(run)).into_iter().flatten().zip(places);
        each.for_each(|(so_far, &place)| add(so_far, time, values[place].into()));
    })?;
    Ok(gathered)
}

/// The CDFs over all times and draws, by result, by combination, and then by link or connection. NaN is no sample.
pub fn cdfs(trace: &Trace, choice: &Choice) -> Result<Value> {
    let (links, connections) = (&choice.links[..], &choice.connections[..]);
    let curves = choice.runs.len() * (3 * links.len() + connections.len());
    let points = (choice.budget.cdfs / POINT_BYTES / curves.max(1)).clamp(FEWEST_CDF_POINTS, MOST_CDF_POINTS);
    let cdfs = |quantity, places: &[usize], factor: f64| -> Result<Value> {
        if !trace.header.has(quantity) || places.is_empty() {
            return Ok(Value::Null);
        }
        let add = |all: &mut Histogram<CDF_BARS>, _, value: f64| _ = (!value.is_nan()).then(|| all.add(factor * value));
        let gathered = gather(trace, choice, (quantity, places), Histogram::default(), add)?.into_iter();
        Ok(gathered
            .map(|(key, each)| (key.to_string(), Value::from_iter(each.iter().map(|all| all.cdf(points)))))
            .collect())
    };
    Ok(json!({
        "gain": cdfs(Quantity::PathLossDb, links, -1.0)?,
        "spread": cdfs(Summary::delay_spread(&trace.header), links, 1e9)?,
        "snr": cdfs(Quantity::SnrDb, links, 1.0)?,
        "sinr": cdfs(Quantity::SinrDb, connections, 1.0)?,
    }))
}

/// The histograms over the draws, by combination, link and time. Null without draws.
pub fn histograms(trace: &Trace, choice: &Choice) -> Result<Value> {
    let (header, links) = (&trace.header, &choice.links[..]);
    if header.draws < 2 || choice.runs.is_empty() || links.is_empty() {
        return Ok(Value::Null);
    }
    let affordable = choice.budget.histograms / (2 * HISTOGRAM_BYTES * combinations(trace, choice).len() * links.len());
    let times = Bins::at_most(header.time.count, affordable.min(MOST_TIMES));
    let of = |quantity, factor: f64| {
        let empty = vec![Histogram::<HISTOGRAM_BARS>::default(); times.count()];
        gather(trace, choice, (quantity, links), empty, |each, time, value| {
            if time % times.stride == 0 {
                each[time / times.stride].add(factor * value);
            }
        })
    };
    let (gains, spreads) = (of(Quantity::PathLossDb, -1.0)?, of(Summary::delay_spread(header), 1e9)?);
    let combinations = gains.iter().map(|(key, gains)| {
        let pair =
            |link: usize, at: usize| json!({"gain": gains[link][at].json(), "spread": spreads[key][link][at].json()});
        let link = |link| Value::from_iter((0..times.count()).map(|at| pair(link, at)));
        (key.to_string(), Value::from_iter((0..links.len()).map(link)))
    });
    Ok(json!({"times": times, "combinations": combinations.collect::<Value>()}))
}

/// The results of whole runs against their random keys. Null without such keys.
pub fn scatter(trace: &Trace, choice: &Choice) -> Result<Value> {
    let (header, links, connections) = (&trace.header, &choice.links, &choice.connections);
    if header.random.is_empty() {
        return Ok(Value::Null);
    }
    let (shown, combination_of) = (combinations(trace, choice), |run| header.combination_and_draw(run).0);
    let is_whole = |run| trace.finished_in(run) == header.time.count;
    let all: Vec<_> = (0..header.runs()).filter(|&run| is_whole(run) && shown.contains(&combination_of(run))).collect();
    let bytes = VALUE_BYTES * header.random.len() + POINT_BYTES * (links.len() + connections.len());
    let room = (choice.budget.study / bytes).min(MOST_RUNS * shown.len()).max(1);
    let runs: Vec<_> = spaced(all.len(), room).map(|index| all[index]).collect();

    // For each place, this gives the mean over time of its finite results in each run.
    let means = |quantity, places: &[usize], result: &dyn Fn(usize, f64) -> f64| -> Result<Value> {
        if !header.has(quantity) || places.is_empty() {
            return Ok(Value::Null);
        }
        let mut each = vec![vec![Moments::default(); runs.len()]; places.len()];
        let is_kept = |run| runs.binary_search(&run).is_ok();
        across_runs(trace, quantity, is_kept, |run, _, values: &[f64]| {
            let point = runs.partition_point(|&kept| kept < run);
            let results = each.iter_mut().zip(places.iter().map(|&place| result(run, values[place])));
            results.filter(|(_, value)| value.is_finite()).for_each(|(moments, value)| moments[point].add(Some(value)));
        })?;
        let mean = |moments: &Moments| moments.mean().map_or(f32::NAN, |mean| mean as f32);
        Ok(each.iter().map(|runs| floats(runs.iter().map(mean))).collect())
    };
    let outage = |run, ber: f64| {
        if ber.is_nan() { ber } else { 100.0 * f64::from(ber > header.outage_ber(combination_of(run))) }
    };
    Ok(json!({
        "keys": header.random.iter().map(|drawn| key_json(drawn, &runs)).collect::<Value>(),
        "runs": runs.iter().map(|run| header.study_runs().start + run).collect::<Value>(),
        "gain": means(Quantity::PathLossDb, links, &|_, loss| -loss)?,
        "out": means(Quantity::Ber, links, &outage)?,
        "sinr": means(Quantity::SinrDb, connections, &|_, sinr| sinr)?,
        "connectionOut": means(Quantity::ConnectionBer, connections, &outage)?,
    }))
}
