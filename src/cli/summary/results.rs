//! What a scenario is run for: its connections, its cameras and its maps.

use super::*;

impl View<'_> {
    pub(super) fn connections(&self) -> String {
        let all = &self.summary.connections;
        let Some(snapshots) = all.first().map(|first| first.figures().snapshots) else { return String::new() };
        let mut rows = vec![heads(&[
            "connection",
            "outage",
            "packet loss",
            "range (m)",
            "SINR (dB): min, mean, max",
            "worst BER",
            "active",
            "Mbit/s",
        ])];
        let mut told = String::new();
        for (found, connection) in all.iter().zip(&self.header.connections).take(self.most) {
            let (figures, name) = (found.figures(), &connection.name);
            let lost = figures.packet_error_rate.mean().map_or("-".into(), percent);
            let [sinr, ber, outage] = reception(&figures);
            let rate = figures.bit_rate.mean().map_or("-".into(), |rate| ((rate / 1e6) as f32).to_string());
            let reach = figures.reach().map_or("-".into(), |(metres, is_limit)| {
                format!("{}{metres:.1}", if is_limit { "" } else { "at least " })
            });
            let active = percent(figures.active as f64 / snapshots as f64);
            rows.push(vec![name.clone(), outage, lost, reach, sinr, ber, active, rate]);
            if figures.active == 0 {
                told +=
                    &format!("{} is never active: no sender is lit while a detector is on the road\n", harmless(name));
            }
            if found.out.count > 0 {
                told += &format!("{} is {} {}\n", harmless(name), self.in_outage(), self.times(&found.out, snapshots));
            }
        }
        let mut text = table(&rows, 1);
        if all.len() > self.most {
            let more = counted(all.len() - self.most, "more connection");
            text += &format!("and {more}; `vvlc export --connections` lists them all\n");
        }
        let shared = self.summary.services.iter().filter(|service| service.connections.len() > 1);
        told.extend(shared.take(self.most).map(|service| self.service(service, snapshots)));
        text + &told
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

    /// The lamps that allow the highest bit rates, and what limits each.
    pub(super) fn cameras(&self) -> String {
        let (header, mut seen) = (self.header, Vec::from_iter(&self.summary.images));
        if seen.is_empty() {
            return if header.cameras.is_empty() { "" } else { "No camera sees a lamp.\n" }.into();
        }
        seen.sort_by(|(_, one), (_, other)| other.bit_rate.greatest.total_cmp(&one.bit_rate.greatest));
        let mut rows =
            vec![heads(&["image", "in sight", "height (pixels): min, mean, max", "SNR (dB): min, mean, max", "bit/s"])];
        let mut told = String::new();
        for &(&(camera, tx), image) in seen.iter().take(self.most) {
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
        let more = seen.len().saturating_sub(self.most);
        let more = if more > 0 {
            format!("and {}; `vvlc export --cameras` lists them all\n", counted(more, "more image"))
        } else {
            String::new()
        };
        format!("{}{more}{told}", table(&rows, 1))
    }

    pub(super) fn maps(&self) -> String {
        let line = |(index, (grid, MapSummary { peak_db, covered })): (usize, (&Grid, &MapSummary))| {
            let [least, most] = [covered.least, covered.greatest].map(percent);
            let share = if least == most { least } else { format!("{least} to {most}") };
            let what =
                if self.header.has(Quantity::MapOutage(index)) { "a lamp is received" } else { "there is light" };
            let peak =
                peak_db.mean().map_or(String::new(), |_| format!("; the gain is at most {:.1} dB", peak_db.greatest));
            format!("Map {}: {what} at {share} of {}{peak}\n", grid.name, counted(grid.rows * grid.columns, "point"))
        };
        self.header.maps.iter().zip(&self.summary.maps).enumerate().map(line).collect()
    }
}
