//! Results against the swept values, with their spread over the draws.

use super::*;

/// The most rows of the table. It shows as many connections or links as fit.
const ROWS: usize = 32;

impl View<'_> {
    pub(super) fn study(&self) -> String {
        let (header, is_by_keys) = (self.header, !self.summary.by_keys.is_empty());
        let title = |swept: &SweptKey| match swept.units.as_str() {
            "1" => swept.key.clone(),
            units => format!("{} ({units})", swept.key),
        };
        // Each case has its cells on the left, and the figures of every link and connection.
        let (mut keys, mut cases) = (heads(&["key", "value"]), Vec::new());
        for (swept, values) in header.sweep.iter().zip(&self.summary.by_keys) {
            let (mut key, found) = (title(swept), values.iter().filter(|(_, found)| !found.is_empty()));
            cases.extend(found.map(|(index, found)| (vec![take(&mut key), swept.values.text(*index)], &found[..])));
        }
        if !is_by_keys {
            keys = header.sweep.iter().map(title).collect();
            let values = |combination| (0..keys.len()).map(|key| header.swept_text(key, combination)).collect();
            let found = self.summary.combinations.iter().filter(|(_, found)| !found.is_empty());
            cases.extend(found.map(|(combination, found)| (values(*combination), &found[..])));
        }
        if cases.is_empty() || (header.sweep.is_empty() && header.draws == 1) {
            return String::new();
        }
        let room = if is_by_keys { 1 } else { (ROWS / cases.len()).clamp(1, SHOWN) };
        // `results` are the heads of those of `result_cells` that start at `first`.
        let against_keys = |kind: &str, named: Vec<(usize, String)>, results: &[&str], first: usize| {
            let mut rows = vec![[heads(&[kind]), keys.clone(), heads(results)].concat()];
            for (index, mut name) in named {
                for (values, found) in &cases {
                    let cells = result_cells(&found[index]).into_iter().skip(first).take(results.len());
                    let values = values.iter().map(|value| shortened(value, 60));
                    rows.push([take(&mut name)].into_iter().chain(values).chain(cells).collect());
                }
            }
            if rows.len() > 1 { table(&rows, 1 + usize::from(is_by_keys)) } else { String::new() }
        };
        let room = if self.lists_all { usize::MAX } else { room };
        let connections = (header.links()..).zip(header.connection_names()).take(room).collect();
        let mut tables = vec![against_keys("connection", connections, &["SINR (dB)", "outage"], 3)];
        let links = self.links(if self.is_about_links() { room } else { 0 });
        let results = ["gain (dB)", self.spread_name(), "dark", "SNR (dB)", "outage"];
        let named = links.iter().map(|&link| (link, self.name(link))).collect();
        tables.push(against_keys("link", named, &results[..if header.has(Quantity::Ber) { 5 } else { 3 }], 0));
        tables.retain(|table| !table.is_empty());

        let mut caption = String::from("Means over time");
        if is_by_keys && header.sweep.len() > 1 {
            caption += " and over the other keys, ± the standard deviation of those runs";
        } else if header.draws > 1 {
            caption += ", ± their standard deviation over realizations";
        }
        if !links.is_empty() && links.len() < self.link_count() {
            caption += &format!(", for the strongest {} of {} links", links.len(), self.link_count());
        }
        if room < header.connections.len() {
            caption += &format!(", for the first {room} of {} connections", header.connections.len());
        }
        if tables.is_empty() { String::new() } else { format!("{caption}:\n{}", tables.join("\n")) }
    }
}
