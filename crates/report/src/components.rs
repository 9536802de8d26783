//! Which components of a link get a curve of their own.

use super::reading::Run;
use super::series::{Bins, greatest};
use vvlc_base::Result;
use vvlc_trace::{Header, Quantity};

/// As many as there are colours.
pub const MOST_GROUPS: usize = 8;
/// The most snapshots, and the most of their values, by which components are ranked.
const SAMPLED_SNAPSHOTS: usize = 400;
const SAMPLED_VALUES: usize = 1 << 27;

/// Some components each on their own, and then, if there are too many, the sum of all others.
#[derive(Clone)]
pub struct Groups {
    /// The components rise, from the line of sight.
    named: Vec<usize>,
    components: usize,
}

impl Groups {
    /// Names those that carry the greatest shares of each link's light.
    pub fn of_each_link(run: &Run, links: &[usize]) -> Result<Vec<Self>> {
        let header = &run.trace.header;
        let components = header.components.len();
        if components <= MOST_GROUPS || links.is_empty() {
            return Ok(vec![Self { named: (0..components).collect(), components }; links.len()]);
        }
        let samples = SAMPLED_SNAPSHOTS.min(SAMPLED_VALUES / header.width(Quantity::ComponentGain));
        let mut scores = vec![vec![0.0; components]; links.len()];
        run.every(Bins::at_most(run.bins.length, samples).stride, Quantity::ComponentGain, |_, gains: &[f32]| {
            for (scores, &link) in scores.iter_mut().zip(links) {
                let gains = gains[link..].iter().step_by(header.links());
                let total = gains.clone().sum::<f32>().max(f32::MIN_POSITIVE);
                scores.iter_mut().zip(gains).for_each(|(score, gain)| *score += f64::from(gain / total).powi(2));
            }
        })?;
        // The line of sight is always named.
        let best = |scores: &Vec<f64>| greatest((1..components).collect(), MOST_GROUPS - 2, |at| scores[at]);
        Ok(scores.iter().map(|scores| Self { named: [vec![0], best(scores)].concat(), components }).collect())
    }

    pub fn count(&self) -> usize {
        self.components.min(MOST_GROUPS)
    }

    /// The group of each component, in their order.
    pub fn of_components(&self) -> impl Iterator<Item = usize> {
        let mut named = self.named.iter().enumerate().peekable();
        (0..self.components)
            .map(move |component| named.next_if(|&(_, &next)| next == component).map_or(self.named.len(), |at| at.0))
    }

    /// None for the sum of the others.
    pub fn name<'a>(&self, header: &'a Header, group: usize) -> Option<&'a str> {
        self.named.get(group).map(|&component| header.components[component].as_str())
    }
}
