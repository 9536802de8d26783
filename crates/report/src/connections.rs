//! The connections, grouped by the detectors that they serve.

use serde_json::{Value, json};

use super::choice::Choice;
use super::links::{curves, error_curves};
use super::reading::Run;
use super::series::{Stretches, range, shortened};
use vvlc_base::Result;
use vvlc_trace::{Header, Quantity, Service, Span, Summary};

const LONGEST_NAME: usize = 100;

fn name(header: &Header, connection: usize) -> String {
    shortened(&header.connections[connection].name, LONGEST_NAME)
}

/// Over all runs. A connection's `place` is its index into the lists that have one entry for each that is shown.
pub fn tables(header: &Header, summary: &Summary, choice: &Choice) -> Value {
    let row = |&connection: &usize| {
        let figures = summary.connections[connection].figures();
        Some(json!({
            "place": choice.connections.binary_search(&connection).ok()?,
            "name": name(header, connection),
            "sinr": range(figures.snr_db),
            "reach": figures.reach(),
        "links": (0..choice.links.len()).filter(|&place| header.carries(connection, header.link_ends(choice.links[place]))).collect::<Value>(),
        "rate": figures.bit_rate.mean(),
            "loss": figures.packet_error_rate.mean(),
            "out": figures.outage(),
        }))
    };
    let table = |service: &Service| {
        let first = service.connections[0];
        let whole = summary.services.iter().find(|whole| whole.connections[0] == first).unwrap_or(service);
        json!({
            "detectors": shortened(&header.connections[first].detectors.join(", "), LONGEST_NAME),
            "count": service.connections.len(),
            "connections": service.connections.iter().filter_map(row).collect::<Value>(),
            "out": whole.outage.snapshots as f64 / whole.active as f64,
        })
    };
    choice.services.iter().map(table).collect()
}

/// Over one run: the curves of each connection, and the outages and handovers of each service.
pub fn of(run: &Run, choice: &Choice) -> Result<Value> {
    if choice.connections.is_empty() {
        return Ok(Value::Null);
    }
    let header = &run.trace.header;
    let mut services: Vec<_> = choice.services.iter().map(|new| (new.clone(), Stretches::new(run.bins))).collect();
    let count = header.connections.len();
    run.spans(1, Quantity::SinrDb, |span: Span| {
        let [sinr, outage] =
            [Quantity::SinrDb, Quantity::ConnectionOutage].map(|of| run.trace.read_while_active(of, &span));
        for ((time, sinr), outage) in span.times.zip(sinr?.chunks(count)).zip(outage?.chunks(count)) {
            for (service, outages) in &mut services {
                if service.add(run.index, time, sinr, outage) {
                    outages.add(time);
                }
            }
        }
        Ok(())
    })?;
    let best = services.iter().map(|(service, outages)| {
        let listed: Value = service.first.iter().map(|&(time, to)| json!([time, name(header, to)])).collect();
        json!({"out": outages.json(), "handovers": {"listed": listed, "count": service.handovers}})
    });
    let (ber, out) = error_curves(run, &choice.connections, Quantity::ConnectionBer)?;
    Ok(json!({
        "sinr": curves(run, &choice.connections, Quantity::SinrDb, |sinr| sinr as f32)?,
        "loss": curves(run, &choice.connections, Quantity::PacketErrorRate, |share| (100.0 * share) as f32)?,
        "ber": ber,
        "out": out,
        "best": best.collect::<Value>(),
    }))
}
