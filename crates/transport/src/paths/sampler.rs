//! Takes blocks of samples for any number of links, which share the walks of their ends.

use glam::DVec3;
use vvlc_optics::simd::*;

use super::depth::{Depth, ROUNDS, Round};
use super::end::End;
use super::estimate::Estimate;
use super::join::Joiner;
use super::queue::Queue;
use super::scope::Scope;
use super::stopping::Goal;
use super::vertex::World;
use super::walk::Walks;
use crate::ends::Link;
use crate::lattice::Lattice;
use crate::tally::{Dimensions, Tally};

/// A link that is being sampled.
pub struct Job {
    pub link: Link,
    pub scope: Scope,
    pub goal: Goal,
    pub estimate: Estimate,
}

impl Job {
    pub fn new(link: Link, scope: Scope, goal: Goal, dimensions: Dimensions) -> Self {
        Self { link, scope, goal, estimate: Estimate::new(dimensions, goal.aperture, goal.negligible()) }
    }

    /// Its noise over what is allowed. None between two looks, which grow rarer, since each reads all taps.
    pub fn excess(&self, tally: &Tally) -> Option<f64> {
        let known_taps = || {
            let mut taps = vec![0.0; tally.dimensions.taps];
            tally.add_up(self.link.index, &mut taps);
            taps
        };
        let blocks = self.estimate.blocks;
        blocks
            .is_multiple_of((blocks.next_power_of_two() / 16).max(1))
            .then(|| self.goal.excess(&self.estimate, known_taps))
    }
}

pub struct Sampler<'a, S: Simd> {
    pub simd: S,
    pub lattice: &'a Lattice,
    /// That of the tree's coordinates.
    pub origin: DVec3,
    pub queue: &'a mut Queue,
    /// For one detector, and then for each lamp that has an open link.
    pub walks: Vec<Walks<S>>,
}

pub trait Sample {
    /// Adds the next block to each of some `jobs`, which have had equally many. They are sorted by detector, and their
    /// `ends` by number.
    fn sample(&mut self, world: &World, depth: Depth, ends: &[End], jobs: &mut [Job]);
}

impl<S: Simd> Sample for Sampler<'_, S> {
    fn sample(&mut self, world: &World, depth: Depth, ends: &[End], jobs: &mut [Job]) {
        let Self { simd, lattice, origin, ref mut queue, ref mut walks } = *self;
        let end = |number: usize| &ends[ends.partition_point(|end| end.number < number)];
        let mut lamps: Vec<usize> = jobs.iter().map(|job| job.link.emitter).collect();
        lamps.sort_unstable();
        lamps.dedup();
        walks.resize_with(walks.len().max(1 + lamps.len()), Walks::new);
        let Some((watched, lit)) = walks.split_first_mut() else { return };
        for number in 0..ROUNDS {
            let round = &Round { lattice, depth, block: jobs[0].estimate.blocks, number };
            queue.prepare(simd, round);
            for (walks, &lamp) in lit.iter_mut().zip(&lamps) {
                walks.take(simd, world, end(lamp), round, &mut queue.bundle);
            }
            for jobs in jobs.chunk_by_mut(|one, other| one.link.detector == other.link.detector) {
                let detector = end(jobs[0].link.detector);
                watched.take(simd, world, detector, round, &mut queue.bundle);
                for Job { link, scope, estimate, .. } in jobs {
                    let lamp = (end(link.emitter), &lit[lamps.partition_point(|&lamp| lamp < link.emitter)]);
                    Joiner { simd, world, round, scope: *scope, origin, ends: [lamp, (detector, watched)] }
                        .join(queue, estimate);
                }
            }
        }
        jobs.iter_mut().for_each(|job| job.estimate.end_block());
    }
}
