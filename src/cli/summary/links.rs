//! The links that matter: their gains, their link budgets, and when they fail.

use super::*;

impl View<'_> {
    pub(super) fn gains(&self) -> String {
        if self.link_count() == 0 {
            return String::new();
        }
        let is_first_release = !self.header.has(Quantity::PowerDelaySpread);
        let has_both = !is_first_release && self.header.has_scatterers();
        let mut head = heads(&["link", "gain (dB): min, mean, max", self.spread_name()]);
        head.extend(has_both.then(|| "paper's (mean)".into()));
        head.push("dark".into());
        let (mut rows, mut marked, mut fades) = (vec![head], false, false);
        for link in self.links(self.most) {
            let figures = self.summary.links[link].figures();
            let mut row = vec![self.name(link), range(&figures.gain_db, 1.0), range(&figures.delay_spread, 1e9)];
            let paper = figures.paper_spread.mean().map_or("-".into(), |mean| format!("{:.2}", mean * 1e9));
            row.extend(has_both.then_some(paper));
            let is_marked = figures.taps_decide && (has_both || is_first_release);
            row.last_mut().into_iter().for_each(|paper| paper.push(if is_marked { '*' } else { ' ' }));
            row.push(percent(figures.dark as f64 / figures.snapshots as f64));
            marked |= is_marked;
            // A lamp that is off explains its own darkness.
            fades |= figures.dark + figures.active > figures.snapshots;
            rows.push(row);
        }
        let mut text = if rows.len() > 1 { table(&rows, 1) } else { String::new() };
        if marked {
            text += "* The tap width decides the paper's `rms_delay_spread` and `max_bit_rate` here.\n";
        }
        if fades && self.header.has_floor() {
            text += "A link under `channel.floor` counts as dark. For its gain, set that key to null.\n";
        }
        if let others @ 1.. = self.link_count() - self.strongest.len() {
            // Of a trace of lit links, only those that are shown were read.
            let is_dark = |link: &usize| {
                !self.strongest.contains(link) && self.summary.links[*link].figures().gain_db.mean().is_none()
            };
            let dark = (0..self.summary.links.len()).filter(is_dark).count();
            let dark = if dark > 0 { format!(", of which {dark} always dark") } else { String::new() };
            let way = if self.lists_all || self.link_count() > SHOWN_ON_REQUEST { "vvlc export" } else { "--links" };
            text += &format!("and {}{dark}; `{way}` lists them all\n", counted(others, "other link"));
        }
        // The others are mostly near their floor, where a large relative error is meant.
        let is_shown = |pair| self.lists_all || self.strongest.iter().any(|&link| self.header.pair(link) == pair);
        let errors = self.summary.census.noisy.iter().filter(|(pair, _)| is_shown(**pair)).map(|(_, &error)| error);
        if let Some(most) = errors.clone().reduce(f32::max) {
            let (links, limit, most) = (counted(errors.count(), "link"), 100.0 * NOISY, 100.0 * most);
            text += &format!("Noisy at times: {links}, with a `gain_error` above {limit:.2}% and up to {most:.1}%.\n");
        }
        text
    }

    pub(super) fn receivers(&self) -> String {
        if !self.is_about_links() {
            return String::new();
        }
        let head = heads(&["link", "received power (dBm)", "SNR (dB): min, mean, max", "worst BER", "outage"]);
        let (mut rows, dbm) = (vec![head], |watts: f64| 10.0 * (watts * 1e3).log10());
        let each = self.links(self.most).into_iter().map(|link| (link, self.summary.links[link].figures()));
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

    /// When each link is dark, saturated, or in outage.
    pub(super) fn episodes(&self) -> String {
        let out = self.in_outage();
        // Unless it saturates, a detector gets no signal from light only if it is blind to its colour.
        let blinded = match self.header.has(Quantity::Saturated) {
            true => "outside the detector's spectral response",
            false => "saturated or outside the detector's spectral response",
        };
        let mut text = String::new();
        for link in self.links(self.most) {
            let found = &self.summary.links[link];
            let states = ["dark", "saturated", blinded, &out].into_iter();
            let states = states.zip([&found.dark, &found.saturated, &found.blinded, &found.out]);
            let is_told = |state: &str| self.is_about_links() || ["saturated", blinded].contains(&state);
            let states = states.filter(|(state, episodes)| episodes.count > 0 && is_told(state));
            let told = states.map(|(state, when)| format!("{state} {}", self.times(when, found.figures().snapshots)));
            let told = told.collect::<Vec<_>>().join("; ");
            if !told.is_empty() {
                text += &format!("{} is {told}\n", harmless(&self.name(link)));
            }
        }
        text
    }
}
