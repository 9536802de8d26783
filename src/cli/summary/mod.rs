//! A trace in a few lines, however many links and combinations it has. The answer comes first.

mod links;
mod results;
mod study;

use std::{mem::take, ops::Range, path::Path};

use super::terminal::harmless;
use super::text::{and_more, counted, heads, percent, range, reception, result_cells, shortened, table};
use crate::Result;
use vvlc_trace::{Episodes, Grid, Header, Links, MapSummary, NOISY, Quantity, Service, Summary, SweptKey, Trace};

/// The most links, connections or images that are listed, without and with `--links`.
const SHOWN: usize = 8;
const SHOWN_ON_REQUEST: usize = 256;
/// A link that stays so many dB below the strongest does not matter, unless there are only so few links.
const FAINT_DB: f64 = 40.0;
const FEW: usize = 4;

/// The summary of a trace of lit links follows none of them, so the strongest are read again from its `path`.
pub fn text(path: &Path, header: &Header, summary: &Summary, lists_all: bool) -> Result<String> {
    let most = if lists_all { SHOWN_ON_REQUEST } else { SHOWN };
    // A car's light into its own detector matters only where there is nothing else.
    let is_echo =
        |(tx, rx): (&str, &str)| tx.rsplit_once('/').map(|(own, _)| own) == rx.rsplit_once('/').map(|(own, _)| own);
    let peak = |link: usize| summary.links[link].figures().gain_db.greatest;
    let has_others = !summary.census.strongest(1, |pair| !is_echo(header.pair_ends(pair))).is_empty()
        || (0..summary.links.len()).any(|link| peak(link).is_finite() && !is_echo(header.link_ends(link)));
    let is_wanted = |ends| match header.connections.len() {
        _ if lists_all => true,
        0 => header.pairs() <= FEW || !(has_others && is_echo(ends)),
        count => (0..count).any(|connection| header.carries(connection, ends)),
    };
    if header.is_lit() {
        let pairs = summary.census.strongest(most, |pair| is_wanted(header.pair_ends(pair)));
        let chosen = Trace::open(path)?.choose(pairs, summary.census.clone());
        return text(
            path,
            &chosen.header,
            &Summary { images: summary.images.clone(), ..Summary::of(&chosen)? },
            lists_all,
        );
    }
    let mut strongest: Vec<_> = (0..summary.links.len()).filter(|&link| is_wanted(header.link_ends(link))).collect();
    strongest.sort_by(|&a, &b| peak(b).total_cmp(&peak(a)));
    if !lists_all && strongest.len() > FEW {
        let least = peak(strongest[0]) - FAINT_DB;
        strongest.retain(|&link| peak(link) > least);
    }
    strongest.truncate(most);
    let view = View { header, summary, strongest, most, lists_all };
    if summary.snapshots == 0 {
        return Ok(view.title());
    }
    let parts = [
        view.title(),
        view.connections(),
        view.cameras(),
        view.maps(),
        view.gains(),
        view.receivers(),
        view.episodes(),
        view.study(),
    ];
    Ok(parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"))
}

struct View<'a> {
    header: &'a Header,
    summary: &'a Summary,
    /// The links that matter, by their greatest gain.
    strongest: Vec<usize>,
    /// How many of a kind are listed.
    most: usize,
    lists_all: bool,
}

impl View<'_> {
    /// A lamp's own SNR and outage leave out interference, and would mislead beside those of a connection.
    fn is_about_links(&self) -> bool {
        self.lists_all || self.header.connections.is_empty()
    }

    /// The `count` strongest links, in the trace's order.
    fn links(&self, count: usize) -> Vec<usize> {
        let mut links: Vec<_> = self.strongest.iter().copied().take(count).collect();
        links.sort_unstable();
        links
    }

    /// How many there are to tell of: all of them, or those that are ever lit.
    fn link_count(&self) -> usize {
        if self.header.stored == Links::All { self.header.links() } else { self.summary.census.ever_lit() }
    }

    fn name(&self, link: usize) -> String {
        let (tx, rx) = self.header.link_ends(link);
        format!("{tx} -> {rx}")
    }

    fn title(&self) -> String {
        let Header { name, time, .. } = self.header;
        let when = self.when(&(0..time.count));
        let shard = self.header.shard.map_or(String::new(), |shard| format!(", shard {shard}"));
        let (runs, mut links) = (counted(self.header.runs(), "run"), counted(self.link_count(), "link"));
        if self.header.stored != Links::All {
            links += &format!(" ever lit, at most {} at once", self.summary.census.most_lit);
        }
        if !self.header.cameras.is_empty() {
            links += &format!(", {}", counted(self.header.cameras.len(), "camera"));
        }
        if !self.header.maps.is_empty() {
            links += &format!(", {}", counted(self.header.maps.len(), "map"));
        }
        format!("{}{shard}: {runs} of {} {when}, {links}\n", harmless(name), counted(time.count, "snapshot"))
    }

    fn spread_name(&self) -> &'static str {
        if self.header.has(Quantity::PowerDelaySpread) { "power delay spread (ns)" } else { "RMS delay spread (ns)" }
    }

    fn in_outage(&self) -> String {
        match self.header.outage_ber.as_slice() {
            [threshold] => format!("in outage (BER above {threshold:e})"),
            _ => "in outage".into(),
        }
    }

    fn times(&self, episodes: &Episodes, snapshots: u64) -> String {
        if episodes.snapshots == snapshots {
            return "throughout".into();
        }
        let stretches = episodes.first.iter().map(|stretch| self.when(stretch));
        and_more(stretches.collect(), episodes.count) + &self.in_run(episodes.run)
    }

    fn when(&self, snapshots: &Range<usize>) -> String {
        let [first, last] = [snapshots.start, snapshots.end - 1].map(|index| self.header.time.text(index));
        if snapshots.len() == 1 { format!("at {first} s") } else { format!("from {first} to {last} s") }
    }

    fn in_run(&self, run: usize) -> String {
        if self.header.runs() > 1 { format!(" in run {}", self.header.study_runs().start + run) } else { String::new() }
    }
}
