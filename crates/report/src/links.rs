//! The curves of each link over one run.

use serde_json::{Value, json};

use super::components::{Groups, MOST_GROUPS};
use super::reading::Run;
use super::series::{Envelope, Stretches, decibels};
use vvlc_base::Result;
use vvlc_trace::{Quantity, Summary};

pub fn of(run: &Run, links: &[usize], groups: &[Groups]) -> Result<Value> {
    let mut each = vec![json!({}); links.len()];
    let mut put = |key: &str, values: Vec<Value>| each.iter_mut().zip(values).for_each(|(link, new)| link[key] = new);
    let (gain, dark) = marked_curves(run, links, Quantity::DcGain, |gain| decibels(gain as f32), |gain| gain == 0.0)?;
    put("gain", gain);
    put("dark", dark);
    let (header, nanoseconds) = (&run.trace.header, |seconds: f64| (seconds * 1e9) as f32);
    put("spread", curves(run, links, Summary::delay_spread(header), nanoseconds)?);
    if header.has(Quantity::PowerDelaySpread) && header.has_scatterers() {
        put("paper", curves(run, links, Quantity::RmsDelaySpread, nanoseconds)?);
    }
    if header.has(Quantity::Distance) {
        put("distance", curves(run, links, Quantity::Distance, |metres| metres as f32)?);
    }
    put("components", components(run, links, groups)?);

    if header.has(Quantity::AmbientIrradiance) {
        let detectors: Vec<_> = links.iter().map(|&link| header.link_tx_and_rx(link).1).collect();
        put("ambient", curves(run, &detectors, Quantity::AmbientCurrent, |amperes| (amperes * 1e6) as f32)?);
    }
    if header.has(Quantity::Ber) {
        put("power", curves(run, links, Quantity::ReceivedPower, |watts| decibels(watts as f32) + 30.0)?);
        put("snr", curves(run, links, Quantity::SnrDb, |snr| snr as f32)?);
        let (ber, out) = error_curves(run, links, Quantity::Ber)?;
        put("ber", ber);
        put("out", out);
    }
    Ok(each.into())
}

/// The exponents of a bit error rate, and its outages.
pub fn error_curves(run: &Run, links: &[usize], quantity: Quantity) -> Result<(Vec<Value>, Vec<Value>)> {
    let header = &run.trace.header;
    let threshold = header.outage_ber(header.combination_and_draw(run.index).0);
    // A rate that has underflowed to 0 is no gap, but NaN stays one.
    let exponent = |ber: f64| ber.clamp(f64::MIN_POSITIVE, 1.0).log10() as f32;
    marked_curves(run, links, quantity, exponent, |ber| ber > threshold)
}

/// `links` are indices into a snapshot of `quantity`, so they may also be detectors or connections.
pub fn curves(run: &Run, links: &[usize], quantity: Quantity, shown: impl Fn(f64) -> f32) -> Result<Vec<Value>> {
    Ok(marked_curves(run, links, quantity, shown, |_| false)?.0)
}

/// Each link's curve of the `shown` value, and the stretches in which it is `marked`.
pub fn marked_curves(
    run: &Run,
    links: &[usize],
    quantity: Quantity,
    shown: impl Fn(f64) -> f32,
    marked: impl Fn(f64) -> bool,
) -> Result<(Vec<Value>, Vec<Value>)> {
    let mut each = vec![(Envelope::new(run.bins), Stretches::new(run.bins)); links.len()];
    run.every(1, quantity, |time, values: &[f64]| {
        for ((curve, stretches), &link) in each.iter_mut().zip(links) {
            curve.add(time, shown(values[link]));
            if marked(values[link]) {
                stretches.add(time);
            }
        }
    })?;
    Ok(each.iter().map(|(curve, stretches)| (curve.json(), stretches.json())).unzip())
}

fn components(run: &Run, links: &[usize], groups: &[Groups]) -> Result<Vec<Value>> {
    let header = &run.trace.header;
    let mut each: Vec<_> = groups.iter().map(|groups| vec![Envelope::new(run.bins); groups.count()]).collect();
    run.every(1, Quantity::ComponentGain, |time, gains: &[f32]| {
        for ((curves, groups), &link) in each.iter_mut().zip(groups).zip(links) {
            let mut sums = [0.0; MOST_GROUPS];
            let gains = gains[link..].iter().step_by(header.links());
            groups.of_components().zip(gains).for_each(|(group, gain)| sums[group] += gain);
            curves.iter_mut().zip(sums).for_each(|(curve, sum)| curve.add(time, decibels(sum)));
        }
    })?;
    let named = |(curves, groups): (&Vec<Envelope>, &Groups)| {
        let one =
            |(group, curve): (usize, &Envelope)| json!({"name": groups.name(header, group), "gain": curve.json()});
        curves.iter().enumerate().map(one).collect()
    };
    Ok(each.iter().zip(groups).map(named).collect())
}
