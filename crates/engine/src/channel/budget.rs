//! The tables of a scenario's link budget.

use vvlc_optics::{SpectralResponse, Spectrum};
use vvlc_scenario::Scenario;
use vvlc_transport::{Budget, Connection};

/// For the `responses` of some detectors, and the `connections` into them.
pub fn budget(
    scenario: &Scenario,
    responses: &[&SpectralResponse],
    connections: &[vvlc_scenario::Connection],
) -> Budget {
    let pairs = |one: &vvlc_scenario::Connection| {
        Vec::from_iter(one.detectors.iter().flat_map(|&rx| one.emitters.iter().map(move |&tx| (rx, tx))))
    };
    let mut modulated: Vec<_> = connections.iter().filter(|one| one.modulation.is_some()).flat_map(pairs).collect();
    modulated.sort_unstable();
    let captures = |light: Option<&Spectrum>| {
        let capture = |response: &SpectralResponse| match light {
            Some(light) => response.capture(light),
            None => response.capture_unknown(scenario.channel.wavelength),
        };
        // Neighbouring detectors are mostly alike, and then share one integral.
        let alike = responses.chunk_by(|one, other| one == other);
        alike.flat_map(|alike| std::iter::repeat_n(capture(alike[0]), alike.len())).collect::<Vec<_>>()
    };
    let mut spectra = Vec::new();
    let number = |spectrum| {
        spectra.iter().position(|known| *known == spectrum).unwrap_or_else(|| {
            spectra.push(spectrum);
            spectra.len() - 1
        })
    };
    Budget {
        spectrum_of: scenario.emitters().map(|(_, emitter)| emitter.spectrum.as_ref()).map(number).collect(),
        captures: spectra.into_iter().map(captures).collect(),
        daylight: if scenario.daylight.is_some() { captures(Some(&Spectrum::daylight())) } else { Vec::new() },
        modulated,
        connections: connections.iter().map(connection).collect(),
        outage_ber: scenario.channel.outage_ber,
    }
}

fn connection(written: &vvlc_scenario::Connection) -> Connection {
    let vvlc_scenario::Connection {
        emitters,
        detectors,
        interferers,
        combining,
        packet_bits,
        modulation,
        has_equalizer,
        ..
    } = written.clone();
    Connection {
        emitters,
        interferers,
        detectors,
        combining,
        packet_bits: packet_bits as f64,
        modulation,
        has_equalizer,
    }
}
