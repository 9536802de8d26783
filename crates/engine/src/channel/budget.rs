//! The tables of a scenario's link budget.

use vvlc_optics::{SpectralResponse, Spectrum};
use vvlc_scenario::Scenario;
use vvlc_transport::{Budget, Connection};

pub fn budget(scenario: &Scenario) -> Budget {
    let responses: Vec<&SpectralResponse> = scenario.detectors().map(|(_, detector)| &detector.response).collect();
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
        connections: scenario.connections.iter().map(connection).collect(),
        outage_ber: scenario.channel.outage_ber,
    }
}

fn connection(written: &vvlc_scenario::Connection) -> Connection {
    let vvlc_scenario::Connection { emitters, detectors, interferers, combining, packet_bits, .. } = written.clone();
    Connection { emitters, interferers, detectors, combining, packet_bits: packet_bits as f64 }
}
