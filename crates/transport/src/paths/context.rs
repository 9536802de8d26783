//! What the links near one origin have in common while they are sampled.

use glam::DVec3;
use vvlc_geometry::{Pane, Tree};

use super::beacons::Beacons;
use super::end::End;
use super::fog::Fog;
use super::guides::Guides;
use super::queue::Queue;
use super::sampler::{Sample, Sampler};
use super::sights::Sights;
use super::vertex::World;
use crate::Moment;
use crate::ends::Link;
use crate::lattice::Lattice;

pub struct Context<'a, 'now> {
    pub now: &'a Moment<'a>,
    sights: &'a Sights<'now>,
    tree: &'a Tree,
    /// That of the tree's coordinates.
    pub origin: DVec3,
    /// Only this is compiled for each SIMD path.
    pub sampler: Box<dyn Sample + 'a>,
}

impl<'a, 'now> Context<'a, 'now> {
    pub fn new(
        now: &'a Moment,
        sights: &'a Sights<'now>,
        lattice: &'a Lattice,
        origin: DVec3,
        tree: &'a mut Tree,
        queue: &'a mut Queue,
    ) -> Self {
        tree.update(now.space, origin);
        let sampler: Box<dyn Sample> = with_kernel!(now.scene.settings.kernel, simd => Box::new(Sampler { simd, lattice, origin, queue, walks: Vec::new() }));
        Self { now, sights, tree, origin, sampler }
    }

    /// With up to so many `scatterings`, if there is `fog`.
    pub fn world(&self, fog: Option<Fog>, beacons: Beacons, scatterings: usize) -> World<'a> {
        let (now, settings) = (self.now, &self.now.scene.settings);
        World {
            tree: self.tree,
            medium: now.medium,
            blockage: now.blockage,
            is_plain: now.scene.is_plain && fog.is_none(),
            bounces: if now.scene.has_surfaces { settings.bounces } else { 0 },
            scatterings: if fog.is_some() { scatterings } else { 0 },
            air: if settings.scatterings > 0 { (settings.components - 1) as f32 } else { 0.0 },
            fog,
            beacons,
        }
    }

    pub fn end(&self, number: usize, guides: Guides) -> End<'a> {
        End::new(self.now, number, self.origin, &self.sights.of(number).images, guides)
    }

    /// Those that the emitter sees, and those that the detector sees.
    pub fn panes(&self, link: Link) -> [&'a [&'a Pane]; 2] {
        link.ends().map(|end| &self.sights.of(end).panes[..])
    }
}
