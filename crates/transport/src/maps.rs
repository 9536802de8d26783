//! The gain into one detector at each point of a level grid.
//!
//! The points of a tile are the detectors of a scene of their own, so a map has every kernel that a link has. That
//! scene asks for no delays, which saves most of the work.

use glam::DVec3;
use vvlc_optics::Transform;

use crate::input::parts::SIDE;
use crate::kernels::{Kernels, trace_links};
use crate::team::Team;
use crate::{Finding, Map, Moment, Response, Stage, pairs_within};

impl Map {
    /// The column and the row of a point of the tile that begins at `corner`.
    fn place(corner: [usize; 2], point: usize) -> [usize; 2] {
        [corner[0] + point % SIDE, corner[1] + point / SIDE]
    }

    /// None beyond the grid's edge.
    fn position(&self, [column, row]: [usize; 2]) -> Option<DVec3> {
        let way = DVec3::new(column as f64, row as f64, 0.0) * self.step;
        (column < self.columns && row < self.rows).then_some(self.first + way)
    }
}

/// One thread's buffers.
#[derive(Default)]
pub struct Surveyor {
    links: Vec<(usize, usize)>,
    stage: Stage,
    team: Team<Kernels>,
    response: Response,
}

/// Fills in each map as [tx, y, x].
#[inline]
pub fn fill(now: &Moment, threads: usize, team: &mut Team<Surveyor>, response: &mut Response) {
    let lamps = &now.ends.placed[..now.ends.emitters];
    response.maps.clear();
    for (index, (map, scene)) in now.scene.maps.iter().enumerate() {
        let emitters: Vec<_> = lamps.iter().map(|pose| pose.map(|pose| pose.position)).collect();
        let corners = (0..map.rows).step_by(SIDE).flat_map(|row| (0..map.columns).step_by(SIDE).map(move |x| [x, row]));
        let tiles = team.map(threads, corners, |Surveyor { links, stage, team, response }, corner| {
            let points = (0..SIDE * SIDE).map(|point| map.position(Map::place(corner, point)));
            pairs_within(scene.settings.range, &emitters, points.clone(), links);
            let detectors = points.map(|at| at.map(|position| Transform { position, axes: map.axes }));
            stage.set(scene, lamps.iter().copied().chain(detectors), links, now.space, 1);
            let tile = stage.moment(scene, now.poses, links, now.space, now.floors);
            trace_links(&Moment { checks_fog: now.checks_fog, ..tile }, 1, team, response);
            let lit = response.links.iter().zip(&response.dc_gain).map(|(&(tx, point), &gain)| {
                let [column, row] = Map::place(corner, point);
                ((tx * map.rows + row) * map.columns + column, gain)
            });
            (lit.collect::<Vec<_>>(), response.findings.clone())
        });
        response.maps.push(vec![0.0; lamps.len() * map.rows * map.columns]);
        for (lit, findings) in tiles {
            lit.into_iter().for_each(|(at, gain)| response.maps[index][at] = gain);
            for finding in findings {
                match finding {
                    Finding::Noisy(_) => response.note(Finding::NoisyMap(index)),
                    Finding::Capped(_) => response.note(Finding::CappedMap(index)),
                    Finding::Scattering(_) => response.note(Finding::ScatteringInMap(index)),
                    // A grid often has a point right at a scatterer, and nobody reads a link's gain off that.
                    Finding::Floored(_) => {}
                    other => response.note(other),
                }
            }
        }
    }
}
