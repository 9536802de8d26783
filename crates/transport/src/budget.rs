//! From gains to currents: the link budget of each link, and of each connection.

use vvlc_optics::{Arrival, Lobe, Modulation, Pulse, Receiver, bit_error_rate, packet_error_rate};

use crate::ends::Ends;
use crate::team::refill;
use crate::{Budget, Connection, Device, Finding, Response, Scene};

/// A detector that takes in more than this share of a lamp's light is no point. Facing a Lambertian lamp, a disc that
/// should get this much gets 1 dB less.
const LARGE_APERTURE: f64 = 0.25;
/// A link that works beyond this share of the range would most likely work beyond all of it.
const END_OF_RANGE: f64 = 0.9;

/// A detector with a receiver, at one instant.
#[derive(Clone, Copy)]
pub struct FrontEnd {
    pub receiver: Receiver,
    pub area: f64,
    pub concentration: f64,
    /// The mean photocurrent of all lamps in A, before the avalanche.
    lamps: f64,
    /// In A². It is infinite in saturation, so that no signal gets through.
    noise: f64,
}

impl FrontEnd {
    /// None for a device without a receiver.
    pub fn of(device: &Device) -> Option<Self> {
        let (receiver, &Lobe::Aperture { area, fov, .. }) = (device.receiver?, &device.lobe) else { return None };
        Some(Self { receiver, area, concentration: receiver.concentration(fov), lamps: 0.0, noise: 0.0 })
    }

    /// The photocurrent in A of ambient light before the avalanche, as detector `rx`. `irradiances` are those of
    /// daylight on each detector.
    pub fn ambient(&self, budget: &Budget, irradiances: &[f32], rx: usize) -> f64 {
        self.receiver.background_current.unwrap_or_else(|| {
            let watts = f64::from(irradiances[rx]) * self.area * self.concentration * self.receiver.filter_gain;
            watts * budget.daylight[rx].responsivity
        })
    }
}

/// One thread's buffers.
#[derive(Default)]
pub struct Accountant {
    front_ends: Vec<Option<FrontEnd>>,
    /// The mean photocurrent of each link, in A.
    currents: Vec<f64>,
    /// For the connection at hand: a source, the place of a detector, and a current from that source into it.
    /// Source 0 is the signal, and each actor that interferes is another.
    arrivals: Vec<(usize, usize, f64)>,
    /// [source, place]
    sums: Vec<f64>,
    noises: Vec<f64>,
    /// For each place, the number of its detector, and its weight in the combined signal.
    detectors: Vec<usize>,
    weights: Vec<f64>,
}

impl Accountant {
    pub fn fill(&mut self, response: &mut Response, scene: &Scene, ends: Ends) {
        let (wanted, links, detectors) =
            (scene.budget.is_some(), response.links.len(), ends.devices.len() - ends.emitters);
        refill(&mut response.received_power, wanted, links, f32::NAN);
        refill(&mut response.snr_db, wanted, links, f32::NAN);
        refill(&mut response.ber, wanted, links, f64::NAN);
        refill(&mut response.ambient_current, wanted, detectors, f32::NAN);
        refill(&mut response.noise_variance, wanted, detectors, f32::NAN);
        refill(&mut response.saturated, wanted, detectors, f32::NAN);
        refill(&mut response.receiver_bandwidth, wanted, detectors, f64::NAN);
        response.connections.clear();
        let Some(budget) = &scene.budget else { return };
        self.find_currents(response, budget, ends);
        self.find_noise(response, budget, ends);
        for (link, current) in self.currents.iter().enumerate() {
            let (tx, rx) = response.links[link];
            if let Some(front_end) = &self.front_ends[rx] {
                let snr = current * current / front_end.noise;
                (response.snr_db[link], response.ber[link]) = (decibels(snr), bit_error_rate(snr));
                // A map's points beyond the range show for themselves.
                let is_far = || {
                    ends.pose(tx).position.distance(ends.pose(ends.emitters + rx).position) > END_OF_RANGE * ends.range
                };
                if scene.settings.has_delays && response.ber[link] < budget.outage_ber && is_far() {
                    response.note(Finding::CutByRange(ends.pair((tx, rx))));
                }
            }
        }
        for connection in &budget.connections {
            let sinr = self.sinr(connection, &response.links, ends);
            // Of detectors that differ, the slowest sets the rate.
            let chip_rate =
                connection.detectors.iter().map(|&rx| response.receiver_bandwidth[rx]).fold(f64::INFINITY, f64::min);
            let ber = match connection.modulation.filter(|_| sinr > 0.0) {
                Some(modulation) => {
                    modulation.bit_error_rate(sinr, &self.pulse(connection, chip_rate, response, scene))
                }
                None => bit_error_rate(sinr),
            };
            let is_there =
                |first: usize, numbers: &[usize]| numbers.iter().any(|number| ends.placed[first + number].is_some());
            let all = &mut response.connections;
            all.active
                .push(f32::from(is_there(0, &connection.emitters) && is_there(ends.emitters, &connection.detectors)));
            all.bit_rate.push(chip_rate * connection.modulation.map_or(1.0, Modulation::bits_per_chip));
            let ways = connection
                .emitters
                .iter()
                .flat_map(|&tx| connection.detectors.iter().map(move |&rx| [tx, ends.emitters + rx]));
            let lengths =
                ways.filter_map(|[from, to]| Some(ends.placed[from]?.position.distance(ends.placed[to]?.position)));
            all.distance.push(lengths.fold(f64::NAN, f64::min) as f32);
            all.sinr_db.push(decibels(sinr));
            all.ber.push(ber);
            all.packet_error_rate.push(packet_error_rate(ber, connection.packet_bits));
            all.outage.push(f32::from(ber > budget.outage_ber));
        }
    }

    fn find_currents(&mut self, response: &mut Response, budget: &Budget, ends: Ends) {
        self.front_ends.clear();
        self.front_ends.extend(ends.devices[ends.emitters..].iter().map(FrontEnd::of));
        refill(&mut self.currents, true, response.links.len(), 0.0);
        for link in 0..response.links.len() {
            let (tx, rx) = response.links[link];
            let Some(front_end) = &mut self.front_ends[rx] else { continue };
            let share = front_end.concentration * f64::from(response.dc_gain[link]);
            if share > LARGE_APERTURE {
                response.note(Finding::LargeAperture(ends.pair((tx, rx))));
            }
            let watts = ends.devices[tx].power * share.min(1.0) * front_end.receiver.filter_gain;
            let capture = budget.captures[budget.spectrum_of[tx]][rx];
            response.received_power[link] = (watts * capture.passed) as f32;
            self.currents[link] = watts * capture.responsivity * front_end.receiver.avalanche_gain;
            front_end.lamps += watts * capture.responsivity;
        }
    }

    fn find_noise(&mut self, response: &mut Response, budget: &Budget, ends: Ends) {
        for (rx, front_end) in self.front_ends.iter_mut().enumerate() {
            let Some(front_end) = front_end else { continue };
            let FrontEnd { receiver, area, lamps, .. } = *front_end;
            (front_end.noise, response.receiver_bandwidth[rx]) = (f64::INFINITY, receiver.bandwidth);
            if ends.placed[ends.emitters + rx].is_none() {
                continue;
            }
            let ambient = front_end.ambient(budget, &response.ambient_irradiance, rx);
            let variance = receiver.noise(area, lamps, ambient);
            (response.ambient_current[rx], response.noise_variance[rx]) =
                ((receiver.avalanche_gain * ambient) as f32, variance as f32);
            let is_linear = receiver.avalanche_gain * (lamps + ambient + receiver.dark_current) <= receiver.saturation;
            response.saturated[rx] = f32::from(!is_linear);
            if is_linear {
                front_end.noise = variance;
            }
        }
    }

    fn sinr(&mut self, connection: &Connection, links: &[(usize, usize)], ends: Ends) -> f64 {
        let source = |tx: usize| match (connection.emitters.binary_search(&tx), &connection.interferers) {
            (Ok(_), _) => Some(0),
            (_, Some(chosen)) if chosen.binary_search(&tx).is_err() => None,
            _ => Some(ends.devices[tx].actor + 1),
        };
        self.noises.clear();
        self.detectors.clear();
        self.arrivals.clear();
        for &rx in &connection.detectors {
            let Some(front_end) = self.front_ends[rx].filter(|front_end| front_end.noise.is_finite()) else { continue };
            let own = links.partition_point(|link| link.1 < rx)..links.partition_point(|link| link.1 <= rx);
            for link in own.filter(|&link| self.currents[link] > 0.0) {
                self.arrivals.extend(source(links[link].0).map(|from| (from, self.noises.len(), self.currents[link])));
            }
            self.noises.push(front_end.noise);
            self.detectors.push(rx);
        }
        self.arrivals.sort_by_key(|&(source, ..)| source);
        let (count, mut last) = (self.noises.len(), 0);
        refill(&mut self.sums, true, count, 0.0);
        for &(source, place, current) in &self.arrivals {
            if std::mem::replace(&mut last, source) != source {
                self.sums.resize(self.sums.len() + count, 0.0);
            }
            let row = self.sums.len() - count;
            self.sums[row + place] += current;
        }
        let (signal, interference) = self.sums.split_at_mut(count);
        connection.combining.sinr(signal, &self.noises, interference, &mut self.weights)
    }

    /// That of the combined signal of the connection whose SINR was found last.
    fn pulse(&self, connection: &Connection, chip_rate: f64, response: &Response, scene: &Scene) -> Pulse {
        let mut arrivals = Vec::new();
        for (&rx, &weight) in self.detectors.iter().zip(&self.weights).filter(|(_, weight)| **weight != 0.0) {
            arrivals.extend(connection.emitters.iter().filter_map(|&tx| {
                let signal =
                    &response.signals[response.signals.binary_search_by_key(&(rx, tx), |signal| signal.pair).ok()?];
                let current =
                    self.currents[response.links.binary_search_by_key(&(rx, tx), |&(tx, rx)| (rx, tx)).ok()?];
                let arrival = Arrival {
                    weight: weight * current,
                    bandwidth: scene.devices[tx].bandwidth,
                    first: signal.first,
                    taps: &signal.taps,
                };
                signal.taps.iter().any(|&tap| tap > 0.0).then_some(arrival)
            }));
        }
        let pulse = Pulse::new(&mut arrivals, chip_rate, scene.settings.delay_step);
        if connection.has_equalizer { pulse.equalized() } else { pulse }
    }
}

fn decibels(ratio: f64) -> f32 {
    (10.0 * libm::log10(ratio)) as f32
}
