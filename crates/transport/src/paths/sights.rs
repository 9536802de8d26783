//! The smooth faces that each end sees, and its images in mirrors. They are found once, for all links of that end.

use std::cell::OnceCell;

use vvlc_geometry::Pane;

use super::images::Images;
use crate::Moment;

pub struct Sight<'a> {
    pub panes: Vec<&'a Pane>,
    pub images: Images<'a>,
}

pub struct Sights<'a> {
    now: &'a Moment<'a>,
    /// All that the scene has, in the order of their keys; and those of them that are mirrors.
    panes: Vec<&'a Pane>,
    mirrors: Vec<&'a Pane>,
    /// For each end that is present.
    found: Vec<OnceCell<Sight<'a>>>,
}

impl<'a> Sights<'a> {
    /// `moving` keeps the panes of the bodies.
    pub fn new(now: &'a Moment<'a>, moving: &'a mut Vec<Pane>) -> Self {
        let panes: Vec<_> = if now.scene.has_surfaces { now.space.panes(moving).collect() } else { Vec::new() };
        let mirrors = panes.iter().copied().filter(|pane| pane.is_mirror()).collect();
        Self { now, panes, mirrors, found: now.ends.present.iter().map(|_| OnceCell::new()).collect() }
    }

    pub fn of(&self, end: usize) -> &Sight<'a> {
        let Self { now, panes: all, mirrors, found } = self;
        found[now.ends.present.partition_point(|&other| other < end)].get_or_init(|| {
            let (position, mut panes) = (now.ends.pose(end).position, Vec::new());
            if !all.is_empty() {
                let (view, first) = (&now.views[end], |key| all.partition_point(|pane| pane.key < key));
                let of_faces =
                    view.faces().map(|(object, number)| first((object, number))..first((object, number + 1)));
                let of_meshes = view.meshes.iter().map(|&mesh| first((mesh, 0))..first((mesh + 1, 0)));
                panes.extend(of_faces.chain(of_meshes).flat_map(|range| &all[range]));
            }
            Sight { images: Images::find(position, &panes, mirrors, now.scene.settings.bounces), panes }
        })
    }
}
