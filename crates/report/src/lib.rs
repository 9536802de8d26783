//! A trace as one HTML page. The modules here thin it to a few megabytes; the scripts in `page/` draw them.
//!
//! The trace may be partial, and far larger than memory, so it is read a few blocks at a time. Thinning keeps every
//! peak, dip and gap. Start with [`page`], and then `choice`, which decides what fits.
#![deny(missing_docs)]

mod cameras;
mod choice;
mod components;
mod connections;
mod distributions;
mod drives;
mod hearing;
mod histogram;
mod html;
mod links;
mod maps;
mod paths;
mod plan;
mod reading;
mod series;
mod study;
mod taps;

use serde_json::{Value, json};

pub use choice::Wishes;
use choice::{Budget, Choice};
use components::Groups;
pub use html::REPORT;
use reading::Run;
use series::{greatest, range, shortened};
use vvlc_base::{Error, Result};
use vvlc_trace::street::Streets;
use vvlc_trace::{Links, Quantity, Summary, Trace};

/// No page is larger.
const MAX_BYTES: usize = 9_900_000;
/// The longest description, in characters.
const LONGEST_TEXT: usize = 4000;

/// The page for the finished part of `trace`.
pub fn page(trace: &Trace, wishes: &Wishes) -> Result<String> {
    let damaged = |error| Error::input(format!("{} is damaged: its `plan`: {error}", trace.path.display()));
    let streets = trace.header.plan.as_deref().map_or(Ok(Streets::default()), serde_json::from_str).map_err(damaged)?;
    let chosen = trace.header.is_lit().then(|| choice::strongest_lit(trace, wishes)).transpose()?;
    let trace = chosen.as_ref().unwrap_or(trace);
    // The budget counts numbers. Only an excess of long names or lamps makes a second attempt necessary.
    for share in [1.0, 0.5, 0.1] {
        let page = html::page(&trace.header.name, &contents(trace, &streets, wishes, Budget::new(share))?);
        if page.len() <= MAX_BYTES {
            return Ok(page);
        }
    }
    Err(Error::input("the report would take over 10 MB; choose fewer runs with --run, or links with --tx and --rx"))
}

fn contents(trace: &Trace, streets: &Streets, wishes: &Wishes, budget: Budget) -> Result<Value> {
    let header = &trace.header;
    let (candidates, count) = choice::candidates(trace, wishes, budget)?;
    let grid = study::Grid::new(header, count, budget);
    let summary = grid.summary(trace)?;
    let links = greatest(candidates, count, |link| {
        // Those of the connections come first, even if they are dark.
        let is_signal = choice::connection_of(header, header.link_ends(link)).is_some();
        summary.links[link].figures().gain_db.greatest.max(-500.0) + if is_signal { 1000.0 } else { 0.0 }
    });
    let choice = Choice::new(trace, streets, wishes, links, choice::cameras(trace.whole(), wishes)?, budget)?;

    // This is the snapshot of a link whose taps miss the greatest share of its gain.
    let late = Some(summary.census.late).filter(|late| late.share != 0.0).map(|late| {
        let (tx, rx) = header.pair_ends(late.pair);
        json!({"tx": tx, "rx": rx, "share": late.share, "snapshot": late.time})
    });
    let is_lit = header.stored != Links::All;
    let runs = choice.runs.iter().map(|&index| run(&Run::new(trace, index, choice.bins), streets, &choice));
    Ok(json!({
        "name": shortened(&header.name, LONGEST_TEXT),
        "description": shortened(&header.description, LONGEST_TEXT),
        "software": header.software,
        "seed": header.seed.to_string(),
        "shard": header.shard.map(|shard| shard.to_string()),
        "partial": trace.partial_note(),
        "late": late,
        "time": {"start": header.time.at(0), "step": header.time.step, "count": header.time.count, "isCut": header.time.is_cut()},
        "delayStep": header.delay_step,
        "counts": {
            "runs": header.runs(),
            "draws": header.draws,
            "links": header.pairs(),
            "everLit": is_lit.then(|| summary.census.ever_lit()),
            "connections": header.connections.len(),
            "emitters": header.tx.len(),
            "maps": header.maps.len(),
            "cameras": header.cameras.len(),
        },
        "isNarrowed": !(wishes.emitters.is_empty() && wishes.detectors.is_empty()),
        "emitters": choice.emitters.iter().map(|&index| json!({"index": index, "name": header.tx[index]})).collect::<Value>(),
        "hasScatterers": header.has_scatterers(),
    "beams": streets.beams,
    "hasPowerSpread": header.has(Quantity::PowerDelaySpread),
        "crowded": summary.census.crowded.map(|detector| &header.rx[detector]),
        "services": connections::tables(header, &summary, &choice),
        "links": choice.links.iter().map(|&link| link_row(trace, &summary, link)).collect::<Value>(),
        "runs": runs.collect::<Result<Value>>()?,
        "study": grid.results(header, &summary, &choice),
        "random": distributions::scatter(trace, &choice)?,
        "cdfs": distributions::cdfs(trace, &choice)?,
        "ensembles": distributions::histograms(trace, &choice)?,
    }))
}

fn run(run: &Run, streets: &Streets, choice: &Choice) -> Result<Value> {
    let header = &run.trace.header;
    let (combination, draw) = header.combination_and_draw(run.index);
    let swept = (0..header.sweep.len()).map(|key| study::value_text(header, key, combination));
    let groups = Groups::of_each_link(run, &choice.links)?;
    Ok(json!({
        "number": header.study_runs().start + run.index,
        "combination": combination,
        "draw": draw,
        "swept": swept.collect::<Value>(),
        "outageBer": header.outage_ber(combination),
        "bins": run.bins,
        "plan": plan::of(run, streets.nearest(combination), choice)?,
        "links": links::of(run, &choice.links, &groups)?,
        "services": connections::of(run, choice)?,
        "drawn": header.random.iter().map(|drawn| study::value(drawn, run.index)).collect::<Value>(),
        "maps": maps::of(run, choice)?,
        "cameras": cameras::of(run, choice)?,
        "taps": taps::of(run, choice, &groups)?,
    }))
}

/// A link over all runs, as in the command line's summary.
fn link_row(trace: &Trace, summary: &Summary, link: usize) -> Value {
    let (header, figures) = (&trace.header, summary.links[link].figures());
    let ((tx, rx), (emitter, detector)) = (header.link_ends(link), header.link_tx_and_rx(link));
    let share = |snapshots: u64| snapshots as f64 / figures.snapshots as f64;
    json!({
        "tx": tx,
        "rx": rx,
        "emitter": emitter,
        "detector": detector,
        "gain": range(figures.gain_db),
        "spread": range(figures.delay_spread),
        "paper": range(figures.paper_spread),
        "tapsDecide": figures.taps_decide && header.has_scatterers(),
        "snr": range(figures.snr_db),
        "dark": share(figures.dark),
        "out": figures.outage(),
    })
}
