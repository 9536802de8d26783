//! What all links of one instant share: where their ends are, and what those see.

use glam::DVec3;
use vvlc_geometry::{Eye, Space, View, Viewer, Wanted};
use vvlc_optics::{Floor, Transform};

use crate::ends::Ends;
use crate::floor::Floors;
use crate::surfaces::find_ceilings;
use crate::team::refill;
use crate::team::{Team, part_size};
use crate::{Moment, Scene, Settings};

/// Origins lie on a grid of this many metres, so that the scenery's part of a tree serves many instants.
const ORIGIN_GRID: f64 = 64.0;
/// Metres from an origin within which f32 is fine enough.
const NEIGHBOURHOOD: f64 = 500.0;
/// For a single bounce, an end looks only where its partners can use it. More than these face every way between them, so it looks everywhere.
const FEW_PARTNERS: usize = 16;

/// The share of the floor that the objects which one end overlooks may reflect or hide.
const OVERLOOKED: f64 = 0.15;

#[derive(Default)]
pub struct Stage {
    placed: Vec<Option<Transform>>,
    present: Vec<usize>,
    /// For each end, whether it has a link in range.
    is_linked: Vec<bool>,
    views: Vec<View>,
    origins: Vec<DVec3>,
    team: Team<Viewer>,
}

impl Stage {
    /// `placed` has the pose of each of the scene's devices that is on.
    pub fn set(
        &mut self,
        scene: &Scene,
        placed: impl Iterator<Item = Option<Transform>>,
        links: &[(usize, usize)],
        space: Space,
        threads: usize,
    ) {
        self.placed.clear();
        self.placed.extend(placed);
        self.present.clear();
        self.present.extend((0..self.placed.len()).filter(|&end| self.placed[end].is_some()));
        if scene.lattice.is_some() {
            self.choose_origins();
        }
        if scene.needs_views {
            self.look(scene, links, space, threads);
        }
    }

    pub fn moment<'a>(
        &'a self,
        scene: &'a Scene,
        poses: &'a [Option<Transform>],
        links: &'a [(usize, usize)],
        space: Space<'a>,
        floors: &'a Floors,
    ) -> Moment<'a> {
        let (settings, ends) = (&scene.settings, Ends::new(scene, &self.placed, &self.present, links));
        let (medium, effort, blockage) = (&settings.medium, settings.effort, settings.blockage);
        Moment {
            scene,
            poses,
            ends,
            space,
            views: &self.views,
            origins: &self.origins,
            medium,
            effort,
            blockage,
            floors,
            checks_fog: false,
        }
    }

    /// Each end takes the first origin that is near enough, so that few are needed.
    fn choose_origins(&mut self) {
        let mut known: Vec<DVec3> = Vec::new();
        let mut origin_for = |position: DVec3| {
            known.iter().copied().find(|origin| origin.distance(position) <= NEIGHBOURHOOD).unwrap_or_else(|| {
                known.push((position / ORIGIN_GRID).round() * ORIGIN_GRID);
                known[known.len() - 1]
            })
        };
        self.origins.clear();
        self.origins.extend(self.placed.iter().map(|pose| pose.map_or(DVec3::ZERO, |pose| origin_for(pose.position))));
    }

    /// Finds what each end sees. Every link of that end shares it.
    fn look(&mut self, scene: &Scene, links: &[(usize, usize)], space: Space, threads: usize) {
        let Self { placed, present, is_linked, views, team, .. } = self;
        views.resize_with(placed.len(), View::default);
        refill(is_linked, true, placed.len(), false);
        for (link, ..) in Ends::new(scene, placed, present, links).links() {
            (is_linked[link.emitter], is_linked[link.detector]) = (true, true);
        }
        let eye = |end: usize| {
            Some(Eye { pose: placed[end].as_ref()?, field: &scene.fields[end], actor: scene.devices[end].actor })
        };
        let size = part_size(views.len(), threads);
        team.map(threads, views.chunks_mut(size).enumerate(), |viewer, (part, views)| {
            for (end, view) in (part * size..).zip(views) {
                // An end without a link keeps no view, or memory would grow with all the cars that were ever there.
                let Some(own) = eye(end).filter(|_| is_linked[end]) else {
                    *view = View::default();
                    continue;
                };
                // Partners count whether they are in range or not, so that the range changes no bit of a link within it.
                let others = if end < scene.emitters { scene.emitters..placed.len() } else { 0..scene.emitters };
                let is_direct = scene.settings.bounces <= 1 && scene.settings.fog().is_none();
                let partners = (is_direct && others.len() <= FEW_PARTNERS).then(|| others.filter_map(eye));
                let (Settings { blockage, range, floor, .. }, shadows) = (scene.settings, !scene.clouds.is_empty());
                let negligible = match floor {
                    Floor::Gain(gain) if !shadows => OVERLOOKED * gain / scene.gain_of_overlooked(end),
                    _ => 0.0,
                };
                viewer.look(space, own, partners, Wanted { blockage, shadows, negligible, range }, view);
                if scene.has_floor() {
                    find_ceilings(scene.settings.kernel, space, own.pose, &scene.devices[end].lobe, view);
                }
            }
        });
    }
}
