//! Which of several connections serves the detectors that they share.

use indexmap::IndexMap;

use crate::{Episodes, Header};

/// How many handovers are remembered with their times.
const HANDOVERS_KEPT: usize = 12;

/// The connections into one set of detectors. The one with the greatest SINR serves them, unless it is in outage.
#[derive(Clone, Debug, Default)]
pub struct Service {
    /// Rising indices into the trace's connections.
    pub connections: Vec<usize>,
    /// At how many snapshots any of them is active.
    pub active: u64,
    /// When, of those, all of them are in outage.
    pub outage: Episodes,
    /// How often another connection takes over, at once or after an outage, in all runs.
    pub handovers: usize,
    /// The first run that has a handover.
    pub run: usize,
    /// How many handovers that run has.
    pub handovers_in_run: usize,
    /// That run's first few: the snapshot, and the connection that serves from then on.
    pub first: Vec<(usize, usize)>,
    serving: Option<usize>,
}

impl Service {
    /// One for each set of detectors that a connection has.
    pub fn all(header: &Header) -> Vec<Self> {
        let mut services = IndexMap::<_, Self>::new();
        for (index, connection) in header.connections.iter().enumerate() {
            let mut detectors: Vec<_> = connection.detectors.iter().collect();
            detectors.sort_unstable();
            services.entry(detectors).or_default().connections.push(index);
        }
        services.into_values().collect()
    }

    /// Takes a snapshot's `sinr_db` and `connection_outage`, which is NaN for a connection that is not active. Returns
    /// whether the detectors are in outage. Snapshots must come in order.
    pub fn add(&mut self, run: usize, time: usize, sinr_db: &[f32], outage: &[f32]) -> bool {
        let before = self.serving.filter(|_| time > 0);
        // Of equals, the one that serves goes on.
        let candidates = self.connections.iter().copied().chain(before).filter(|&index| outage[index] == 0.0);
        let best = candidates.max_by(|&a, &b| sinr_db[a].total_cmp(&sinr_db[b]));
        self.serving = best.or(before);
        let is_active = self.connections.iter().any(|&index| !outage[index].is_nan());
        self.active += u64::from(is_active);
        match best {
            None if is_active => self.outage.add(run, time),
            Some(best) if before.is_some_and(|before| before != best) => self.hand_over(run, time, best),
            _ => {}
        }
        is_active && best.is_none()
    }

    fn hand_over(&mut self, run: usize, time: usize, connection: usize) {
        if self.handovers == 0 {
            self.run = run;
        }
        self.handovers += 1;
        if run == self.run {
            self.handovers_in_run += 1;
            if self.first.len() < HANDOVERS_KEPT {
                self.first.push((time, connection));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_a_tie_nor_an_outage_nor_a_new_run_is_a_handover() {
        let mut service = Service { connections: vec![0, 1], ..Service::default() };
        let drive = [[20.0, 0.0], [20.0, 20.0], [0.0, 0.0], [20.0, 0.0], [0.0, 0.0], [0.0, 20.0]];
        for run in 0..2 {
            for (time, sinr) in drive.iter().enumerate() {
                service.add(run, time, sinr, &sinr.map(|sinr| f32::from(sinr < 10.0)));
            }
        }
        assert_eq!((service.handovers, service.handovers_in_run, service.first), (2, 1, vec![(5, 1)]));
        assert_eq!((service.outage.snapshots, service.outage.first), (4, vec![2..3, 4..5]));
    }
}
