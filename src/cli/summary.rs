//! A trace in a few lines, however many links and combinations it has.

use std::{ops::Range, path::Path};

use super::terminal::harmless;
use super::text::{and_more, counted, heads, percent, range, reception, result_cells, shortened, table};
use crate::Result;
use vvlc_trace::{Episodes, Header, Links, NOISY, Quantity, Service, Summary, Trace};

/// The most links, and the most connections, that are listed.
const LINKS_SHOWN: usize = 16;
/// The most rows of a study's table; it shows as many of the strongest links as fit.
const STUDY_ROWS: usize = 32;

/// The summary of a trace of lit links follows none of them, so the strongest are read again from its `path`.
pub fn text(path: &Path, header: &Header, summary: &Summary) -> Result<String> {
    if header.is_lit() {
        let chosen = Trace::open(path)?.choose(summary.census.strongest(LINKS_SHOWN, |_| true), summary.census.clone());
        return text(path, &chosen.header, &Summary { images: summary.images.clone(), ..Summary::of(&chosen)? });
    }
    let mut strongest: Vec<_> = (0..summary.links.len()).collect();
    let peak = |link: usize| summary.links[link].figures().gain_db.greatest;
    strongest.sort_by(|&a, &b| peak(b).total_cmp(&peak(a)));
    let view = View { header, summary, strongest };
    if summary.snapshots == 0 {
        return Ok(view.title());
    }
    let parts = [
        view.title(),
        view.gains(),
        view.receivers(),
        view.episodes(),
        view.connections(),
        view.cameras(),
        view.study(),
    ];
    Ok(parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"))
}

struct View<'a> {
    header: &'a Header,
    summary: &'a Summary,
    /// Every link, by its greatest gain.
    strongest: Vec<usize>,
}

impl View<'_> {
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

    fn gains(&self) -> String {
        if self.strongest.is_empty() {
            return String::new();
        }
        let has_both = self.header.has(Quantity::PowerDelaySpread);
        let mut head = heads(&["link", "gain (dB): min, mean, max", self.spread_name()]);
        head.extend(has_both.then(|| "paper's (mean)".into()));
        head.push("dark".into());
        let (mut rows, mut marked) = (vec![head], false);
        for link in self.links(LINKS_SHOWN) {
            let figures = self.summary.links[link].figures();
            let mut row = vec![self.name(link), range(&figures.gain_db, 1.0), range(&figures.delay_spread, 1e9)];
            let paper = figures.paper_spread.mean().map_or("-".into(), |mean| format!("{:.2}", mean * 1e9));
            row.extend(has_both.then_some(paper));
            row.last_mut().into_iter().for_each(|paper| paper.push(if figures.taps_decide { '*' } else { ' ' }));
            row.push(percent(figures.dark as f64 / figures.snapshots as f64));
            marked |= figures.taps_decide;
            rows.push(row);
        }
        let mut text = table(&rows, 1);
        if marked {
            text += "* The tap width decides the paper's `rms_delay_spread` and `max_bit_rate` here.\n";
        }
        if self.link_count() > LINKS_SHOWN {
            // Of a trace of lit links, only those that are shown were read.
            let read = self.strongest.get(LINKS_SHOWN..).unwrap_or_default();
            let dark = read.iter().filter(|&&link| self.summary.links[link].figures().gain_db.mean().is_none()).count();
            let dark = if read.is_empty() { String::new() } else { format!(", of which {dark} always dark") };
            let weaker = counted(self.link_count() - LINKS_SHOWN, "weaker link");
            text += &format!("and {weaker}{dark}; `vvlc export` lists them all\n");
        }
        let census = &self.summary.census;
        if !census.noisy.is_empty() {
            let (links, limit, most) =
                (counted(census.noisy.len(), "link"), 100.0 * NOISY, 100.0 * census.greatest_error);
            text += &format!("Noisy at times: {links}, with a `gain_error` above {limit:.2}% and up to {most:.1}%.\n");
        }
        text
    }

    fn receivers(&self) -> String {
        let head = heads(&["link", "received power (dBm)", "SNR (dB): min, mean, max", "worst BER", "outage"]);
        let (mut rows, dbm) = (vec![head], |watts: f64| 10.0 * (watts * 1e3).log10());
        let each = self.links(LINKS_SHOWN).into_iter().map(|link| (link, self.summary.links[link].figures()));
        for (link, figures) in each.filter(|(_, figures)| figures.ber.mean().is_some()) {
            let power = format!("{:.1} to {:.1}", dbm(figures.power.least), dbm(figures.power.greatest));
            let [snr, ber, outage] = reception(&figures);
            rows.push(vec![self.name(link), figures.power.mean().map_or("-".into(), |_| power), snr, ber, outage]);
        }
        let mut text = if rows.len() > 1 { table(&rows, 1) } else { String::new() };
        if let Some(detector) = self.summary.census.crowded {
            let advice = if self.header.connections.is_empty() { "Add `connections`" } else { "See the connections" };
            text += &format!(
                "These are for each lamp alone, and leave out the other lamps that reach {}. {advice} for the SINR \
                 with interference.\n",
                harmless(&self.header.rx[detector])
            );
        }
        text
    }

    fn in_outage(&self) -> String {
        match self.header.outage_ber.as_slice() {
            [threshold] => format!("in outage (BER above {threshold:e})"),
            _ => "in outage".into(),
        }
    }

    fn connections(&self) -> String {
        let all = &self.summary.connections;
        let Some(snapshots) = all.first().map(|first| first.figures().snapshots) else { return String::new() };
        let mut rows = vec![heads(&[
            "connection",
            "SINR (dB): min, mean, max",
            "worst BER",
            "packet loss",
            "outage",
            "active",
            "Mbit/s",
        ])];
        let mut told = String::new();
        for (found, connection) in all.iter().zip(&self.header.connections).take(LINKS_SHOWN) {
            let (figures, name) = (found.figures(), &connection.name);
            let lost = figures.packet_error_rate.mean().map_or("-".into(), percent);
            let [sinr, ber, outage] = reception(&figures);
            let rate = figures.bit_rate.mean().map_or("-".into(), |rate| ((rate / 1e6) as f32).to_string());
            rows.push(vec![
                name.clone(),
                sinr,
                ber,
                lost,
                outage,
                percent(figures.active as f64 / snapshots as f64),
                rate,
            ]);
            if found.out.count > 0 {
                told += &format!("{} is {} {}\n", harmless(name), self.in_outage(), self.times(&found.out, snapshots));
            }
        }
        let mut text = table(&rows, 1);
        if all.len() > LINKS_SHOWN {
            let more = counted(all.len() - LINKS_SHOWN, "more connection");
            text += &format!("and {more}; `vvlc export --connections` lists them all\n");
        }
        let shared = self.summary.services.iter().filter(|service| service.connections.len() > 1);
        told.extend(shared.take(LINKS_SHOWN).map(|service| self.service(service, snapshots)));
        if told.is_empty() { text } else { format!("{text}\n{told}") }
    }

    /// The lamps that allow the highest bit rates, and what limits each.
    fn cameras(&self) -> String {
        let (header, mut seen) = (self.header, Vec::from_iter(&self.summary.images));
        if seen.is_empty() {
            return if header.cameras.is_empty() { "" } else { "No camera sees a lamp.\n" }.into();
        }
        seen.sort_by(|(_, one), (_, other)| other.bit_rate.greatest.total_cmp(&one.bit_rate.greatest));
        let mut rows =
            vec![heads(&["image", "in sight", "height (pixels): min, mean, max", "SNR (dB): min, mean, max", "bit/s"])];
        let mut told = String::new();
        for &(&(camera, tx), image) in seen.iter().take(LINKS_SHOWN) {
            let (name, rate) = (format!("{} -> {}", header.tx[tx], header.cameras[camera]), image.bit_rate);
            let states = ["is saturated", "is too small for stripes", "shares its pixels with another lamp"]
                .iter()
                .zip(&image.flagged);
            let states = states
                .filter(|(_, when)| when.count > 0)
                .map(|(state, when)| format!("{state} {}", self.times(when, self.summary.snapshots)));
            let states = states.collect::<Vec<_>>().join("; ");
            if !states.is_empty() {
                told += &format!("{} {states}\n", harmless(&name));
            }
            let in_sight = percent(image.snapshots as f64 / self.summary.snapshots as f64);
            rows.push(vec![
                name,
                in_sight,
                range(&image.height, 1.0),
                range(&image.snr_db, 1.0),
                format!("{} to {}", rate.least as f32, rate.greatest as f32),
            ]);
        }
        let more = seen.len().saturating_sub(LINKS_SHOWN);
        let more = if more > 0 {
            format!("and {}; `vvlc export --cameras` lists them all\n", counted(more, "more image"))
        } else {
            String::new()
        };
        format!("{}{more}{told}", table(&rows, 1))
    }

    /// The outage of the best of several connections, and the handovers between them.
    fn service(&self, service: &Service, snapshots: u64) -> String {
        let Header { connections, time, .. } = self.header;
        let detectors = shortened(&connections[service.connections[0]].detectors.join(", "), 60);
        let outage = match service.outage.snapshots {
            0 => "never in outage".into(),
            all if all == snapshots => "in outage throughout".into(),
            some => {
                let (share, when) =
                    (percent(some as f64 / service.active as f64), self.times(&service.outage, snapshots));
                format!("in outage for {share} of the active time: {when}")
            }
        };
        let each = service.first.iter().map(|&(at, to)| format!("to {} at {} s", connections[to].name, time.text(at)));
        let mut handovers = counted(service.handovers, "handover");
        if service.handovers > 0 {
            let listed = and_more(each.collect(), service.handovers_in_run);
            handovers += &format!(": {listed}{}", self.in_run(service.run));
        }
        let (count, detectors) = (service.connections.len(), harmless(&detectors));
        format!("The best of {count} connections into {detectors} is {outage}\n  with {}\n", harmless(&handovers))
    }

    /// When each link is dark, saturated, or in outage.
    fn episodes(&self) -> String {
        let out = self.in_outage();
        // Unless it saturates, a detector gets no signal from light only if it is blind to its colour.
        let blinded = match self.header.has(Quantity::Saturated) {
            true => "outside the detector's spectral response",
            false => "saturated or outside the detector's spectral response",
        };
        let mut text = String::new();
        for link in self.links(LINKS_SHOWN) {
            let found = &self.summary.links[link];
            let states = ["dark", "saturated", blinded, &out].into_iter();
            let states = states.zip([&found.dark, &found.saturated, &found.blinded, &found.out]);
            let states = states.filter(|(_, episodes)| episodes.count > 0);
            let told = states.map(|(state, when)| format!("{state} {}", self.times(when, found.figures().snapshots)));
            let told = told.collect::<Vec<_>>().join("; ");
            if !told.is_empty() {
                text += &format!("{} is {told}\n", harmless(&self.name(link)));
            }
        }
        text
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

    /// Results against the swept values, with the spread over draws.
    fn study(&self) -> String {
        let header = self.header;
        let combinations: Vec<_> = self.summary.combinations.iter().filter(|(_, links)| !links.is_empty()).collect();
        if combinations.is_empty() || (header.sweep.is_empty() && header.draws == 1) {
            return String::new();
        }
        let room = (STUDY_ROWS / combinations.len()).clamp(1, LINKS_SHOWN);
        let keys = header.sweep.iter().map(|swept| match swept.units.as_str() {
            "1" => swept.key.clone(),
            units => format!("{} ({units})", swept.key),
        });
        // `results` are the heads of those of `result_cells` that start at `first`.
        let against_keys = |kind: &str, named: Vec<(usize, String)>, results: &[&str], first: usize| {
            let mut rows = vec![[kind.into()].into_iter().chain(keys.clone()).chain(heads(results)).collect()];
            for (index, mut name) in named {
                for (combination, found) in &combinations {
                    let values =
                        (0..header.sweep.len()).map(|key| shortened(&header.swept_text(key, *combination), 40));
                    let cells = result_cells(&found[index]).into_iter().skip(first).take(results.len());
                    rows.push([std::mem::take(&mut name)].into_iter().chain(values).chain(cells).collect());
                }
            }
            table(&rows, 1)
        };
        let links: Vec<_> = self.links(room).into_iter().map(|link| (link, self.name(link))).collect();
        let results = ["gain (dB)", self.spread_name(), "dark", "SNR (dB)", "outage"];
        let results = &results[..if header.has(Quantity::Ber) { 5 } else { 3 }];
        let mut tables = against_keys("link", links.clone(), results, 0);
        if !header.connections.is_empty() {
            let connections = (header.links()..).zip(header.connection_names()).take(room).collect();
            tables += &format!("\n{}", against_keys("connection", connections, &["SINR (dB)", "outage"], 3));
        }

        let mut caption = String::from("Means over time");
        if header.draws > 1 {
            caption += ", ± their standard deviation over realizations";
        }
        if combinations.len() < header.combinations() {
            caption += &format!(", for {} of {}", combinations.len(), counted(header.combinations(), "combination"));
        }
        if links.len() < self.link_count() {
            caption += &format!(", for the strongest {} of {} links", links.len(), self.link_count());
        }
        if room < header.connections.len() {
            caption += &format!(", for the first {room} of {} connections", header.connections.len());
        }
        format!("{caption}:\n{tables}")
    }
}
