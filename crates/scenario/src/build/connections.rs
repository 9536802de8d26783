//! Builds the connections.

use vvlc_optics::{Combining, Modulation};

use super::selection::{Labels, Selection};
use super::*;

/// Optimal combining takes time by the square of this, for each interferer.
const MOST_COMBINED: usize = 256;
/// With so many, rounding a delay to its tap moves at most a twentieth of an echo into another chip.
const TAPS_PER_CHIP: f64 = 10.0;

/// Patterns are matched against all devices, so that one which `channel` leaves out does not go missing in silence.
pub fn connections(
    root: &Placed<ScenarioKeys>,
    Selection { emitters, detectors }: &Selection,
    warnings: &mut Warnings,
) -> Result<Vec<Connection>> {
    let (mut lost_ends, mut lost_interferers) = (Vec::new(), Vec::new());
    let connections = each(&root.connections, |name, keys| {
        let (senders, receivers) = (ends(emitters, &keys.from)?, ends(detectors, &keys.to)?);
        let named = keys.interferers.as_ref().map(|patterns| emitters.matching(patterns)).transpose()?;
        if !emitters.is_whole() {
            let mut interferers = named.clone().unwrap_or_else(|| (0..emitters.count()).collect());
            interferers.retain(|number| senders.binary_search(number).is_err());
            let remedy = "keep them, or list only the others under `interferers`";
            let message = |cause| format!("{cause}, so they do not interfere and the SINR may be too high; {remedy}");
            lost_interferers.extend(
                left_out(emitters, &emitters.split(interferers).1).map(|cause| (keys.node.clone(), message(cause))),
            );
        }
        let mut taking_part = |labels: &Labels, numbers, patterns: &Patterns| {
            let (kept, names) = labels.split(numbers);
            match left_out(labels, &names) {
                Some(cause) if kept.is_empty() => {
                    return Err(patterns.error(format!("{cause}, but a connection needs two ends")));
                }
                Some(cause) => {
                    lost_ends.push((patterns.node.clone(), format!("{cause}, so the connection does without them")))
                }
                None => {}
            }
            Ok(kept)
        };
        let connection = Connection {
            name: name.to_owned(),
            emitters: taking_part(emitters, senders, &keys.from)?,
            detectors: taking_part(detectors, receivers, &keys.to)?,
            interferers: named.map(|numbers| emitters.split(numbers).0),
            combining: keys.combine,
            packet_bits: keys.packet_bits,
            modulation: keys.modulation.as_ref().and_then(|name| by_name(&Modulation::NAMED, name)),
            has_equalizer: keys.equalizer.as_ref().is_some_and(|name| name.value == "dfe"),
        };

        match connection.detectors.len() {
            count if count > MOST_COMBINED && connection.combining == Combining::Optimal => {
                Err(keys.to.error(format!("{count} detectors are over the limit of {MOST_COMBINED} for `optimal`")))
            }
            _ => Ok(connection),
        }
    })?;
    for lost in [lost_ends, lost_interferers] {
        warnings.add_first(lost.iter().map(|(node, message)| (node, message.clone())), "connection");
    }
    Ok(connections)
}

/// A modulated connection has one chip rate, whose chips the taps must resolve.
pub fn check_chips(scenario: &Scenario, root: &Placed<ScenarioKeys>, warnings: &mut Warnings) -> Result<()> {
    let rates: Vec<_> = scenario.detectors().map(|(_, one)| one.receiver.map_or(0.0, |own| own.bandwidth)).collect();
    let has_echoes =
        scenario.scattering().is_some() || (scenario.channel.bounces > 0 && scenario.reflectors().next().is_some());
    let mut coarse = Vec::new();
    for (connection, (_, keys)) in scenario.connections.iter().zip(&root.connections) {
        if let Some(equalizer) =
            keys.equalizer.as_ref().filter(|_| connection.has_equalizer && keys.modulation.is_none())
        {
            return Err(equalizer.error("without a `modulation`, chips do not interfere and there is nothing to equalize\ngive one, such as `ook`"));
        }
        let (Some(modulation), rate) = (&keys.modulation, rates[connection.detectors[0]]) else { continue };
        if let Some(other) = connection.detectors.iter().map(|&rx| rates[rx]).find(|&other| other != rate) {
            let cause = format!("its detectors have the bandwidths {} and {} MHz", show(rate / 1e6), show(other / 1e6));
            return Err(modulation.error(format!("{cause}, but chips are sent at one rate\ngive them one `bandwidth`")));
        }
        if has_echoes && rate * scenario.channel.delay_step * TAPS_PER_CHIP > 1.001 {
            let (cause, step) =
                ("the taps are too coarse to show how chips interfere", roughly(1e9 / (rate * TAPS_PER_CHIP)));
            coarse.push((&modulation.node, format!("{cause}; lower `channel.delay_step` to {step} ns")));
        }
    }
    warnings.add_first(coarse.into_iter(), "connection");
    Ok(())
}

fn ends(labels: &Labels, patterns: &Patterns) -> Result<Vec<usize>> {
    match patterns.is_empty() {
        true => Err(patterns.error("the list is empty, but a connection needs two ends")),
        false => labels.matching(patterns),
    }
}

fn left_out(labels: &Labels, names: &[&str]) -> Option<String> {
    let more = if names.len() > 1 { format!(" and {} more", names.len() - 1) } else { String::new() };
    Some(format!("`channel.{}s` leaves out `{}`{more}", labels.kind, names.first()?))
}

/// Warns of a connection whose detectors are blind to the light of all its lamps.
pub fn check_colours(scenario: &Scenario, root: &Placed<ScenarioKeys>, warnings: &mut Warnings) {
    /// A/W. Real responsivities are over a thousand times as large.
    const BLIND: f64 = 1e-5;
    let (lamps, eyes) = (Vec::from_iter(scenario.emitters()), Vec::from_iter(scenario.detectors()));
    let is_blind = |tx: usize, rx: usize| {
        lamps[tx].1.spectrum.as_ref().is_some_and(|light| eyes[rx].1.response.capture(light).responsivity < BLIND)
    };
    let deaf = scenario.connections.iter().zip(&root.connections).filter(|(connection, _)| {
        connection.emitters.iter().all(|&tx| connection.detectors.iter().all(|&rx| is_blind(tx, rx)))
    });
    let message = "the light of its lamps is outside the `passband` or the responsivity of its detectors";
    warnings.add_first(deaf.map(|(_, (_, keys))| (&keys.node, message.to_owned())), "connection");
}
