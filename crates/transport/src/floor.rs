//! The gain below which each link does not matter. The kernels save work up to that error.

use vvlc_optics::Floor;

use crate::Scene;
use crate::budget::FrontEnd;
use crate::ends::{Ends, Link};
use crate::pairs::is_in_range;

/// The signal's current over the noise's, at an SNR of −20 dB.
const BURIED: f64 = 0.1;
/// Taps and delay statistics count from 20 dB above the floor. The margin is for the error of the gain that decides.
const DELAYS_ABOVE: f64 = 0.9 * 100.0;
/// A connection's own links get this share of the floor, which keeps its SINR right to far below −40 dB.
const OF_SIGNALS: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct LinkFloor {
    /// The gain may be wrong by this much.
    pub gain: f64,
    /// From this gain on, the taps and the delay statistics must have their stated accuracy.
    pub of_delays: f64,
}

/// What `floor: noise` needs of one detector.
#[derive(Clone, Default)]
struct Listener {
    /// The current in A of a buried signal, over what the optics and an avalanche multiply a current by. It is 0 without a receiver.
    amperes: f64,
    /// The numbers of the connections that it is part of.
    connections: Vec<usize>,
    /// The share of the floor that each lamp gets, so that all of them together cannot disturb a connection.
    share: f64,
}

/// Those of one instant.
#[derive(Default)]
pub struct Floors(Vec<Listener>);

impl Floors {
    /// `irradiances` are those of daylight on each detector, if there is any.
    pub fn set(&mut self, scene: &Scene, ends: Ends, irradiances: &[f32]) {
        self.0.clear();
        let Some(budget) = scene.budget.as_ref().filter(|_| scene.settings.floor == Floor::Noise) else { return };
        self.0.extend(ends.devices[ends.emitters..].iter().enumerate().map(|(rx, device)| {
            let amperes = FrontEnd::of(device).map_or(0.0, |front_end| {
                // The shot noise of the lamps is not known yet. Without it, the floor is only lower.
                let noise = front_end.receiver.noise(front_end.area, 0.0, front_end.ambient(budget, irradiances, rx));
                BURIED * noise.sqrt()
                    / (front_end.concentration * front_end.receiver.filter_gain * front_end.receiver.avalanche_gain)
            });
            Listener { amperes, connections: Vec::new(), share: 1.0 }
        }));
        for (number, connection) in budget.connections.iter().enumerate() {
            connection.detectors.iter().for_each(|&rx| self.0[rx].connections.push(number));
        }
        for (listener, pose) in self.0.iter_mut().zip(&ends.placed[ends.emitters..]) {
            let Some(pose) = pose.as_ref().filter(|_| !listener.connections.is_empty()) else { continue };
            // The currents of one actor's lamps add, and then the powers of the actors.
            let lamps = ends.each().take_while(|&(end, _)| end < ends.emitters);
            let near = lamps.filter(|(_, lamp)| is_in_range(lamp.position, pose.position, ends.range));
            let actors: Vec<_> = near.map(|(end, _)| ends.devices[end].actor).collect();
            let squares: usize = actors.chunk_by(|one, other| one == other).map(|lamps| lamps.len().pow(2)).sum();
            listener.share = 1.0 / (squares.max(1) as f64).sqrt();
        }
    }

    pub fn of(&self, scene: &Scene, link: Link) -> LinkFloor {
        let (tx, rx) = (link.emitter, link.detector - scene.emitters);
        let (floor, share) = match (scene.settings.floor, &scene.budget) {
            (Floor::Gain(gain), _) => (gain, 1.0),
            (Floor::Noise, Some(budget)) if self.0[rx].amperes > 0.0 => {
                let Listener { amperes, ref connections, share } = self.0[rx];
                let per_gain = scene.devices[tx].power * budget.captures[budget.spectrum_of[tx]][rx].responsivity;
                let is_signal = connections.iter().any(|&number| budget.connections[number].emitters.contains(&tx));
                ((amperes / per_gain).min(1.0), if is_signal { OF_SIGNALS } else { share })
            }
            (Floor::Noise, _) => (0.0, 1.0),
        };
        let of_delays = if scene.settings.has_delays { DELAYS_ABOVE * floor } else { f64::INFINITY };
        LinkFloor { gain: floor * share, of_delays }
    }
}
