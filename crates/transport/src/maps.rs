//! The gain into one detector at each point of a level grid, and its link budget if it has a receiver.
//!
//! The points of a tile are the detectors of a scene of their own, so a map has every kernel that a link has. That
//! scene asks for no delays, which saves most of the work.

use std::sync::Arc;

use glam::DVec3;
use vvlc_optics::Transform;

use crate::input::parts::SIDE;

use crate::team::Team;
use crate::{Budget, Finding, Map, Moment, Response, Solver, Stage, pairs_within};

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
    solver: Solver,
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
        let tiles = team.map(threads, corners, |Surveyor { links, stage, solver, response }, corner| {
            let points = (0..SIDE * SIDE).map(|point| map.position(Map::place(corner, point)));
            pairs_within(scene.settings.range, &emitters, points.clone(), links);
            let detectors = points.map(|at| at.map(|position| Transform { position, axes: map.axes }));
            stage.set(scene, lamps.iter().copied().chain(detectors), links, now.space, 1);
            let tile = stage.moment(scene, now.poses, links, now.space, now.floors);
            solver.solve(&Moment { checks_fog: now.checks_fog, ..tile }, 1, response);
            let lit = response.links.iter().enumerate().map(|(link, &(tx, point))| {
                let [column, row] = Map::place(corner, point);
                let outage =
                    |budget: &Arc<Budget>| [response.snr_db[link], f32::from(response.ber[link] > budget.outage_ber)];
                let [snr, outage] = scene.budget.as_ref().map_or([f32::NAN; 2], outage);
                ((tx * map.rows + row) * map.columns + column, [response.dc_gain[link], snr, outage])
            });
            (lit.collect::<Vec<_>>(), response.findings.clone())
        });
        let (points, layers) = (lamps.len() * map.rows * map.columns, if map.receiver.is_some() { 3 } else { 1 });
        let dark = [0.0, f32::NEG_INFINITY, 1.0];
        response.maps.push(std::array::from_fn(|layer| vec![dark[layer]; if layer < layers { points } else { 0 }]));
        for (lit, findings) in tiles {
            for (at, values) in lit {
                response.maps[index][..layers].iter_mut().zip(values).for_each(|(layer, value)| layer[at] = value);
            }
            for finding in findings {
                match finding {
                    Finding::Noisy(_) | Finding::NoisyDaylight(_) => response.note(Finding::NoisyMap(index)),
                    Finding::Capped(_) => response.note(Finding::CappedMap(index)),
                    Finding::Scattering(_) => response.note(Finding::ScatteringInMap(index)),
                    // A grid often has a point right at a scatterer or a lamp, and nobody reads a link's gain off that.
                    Finding::Floored(_) | Finding::LargeAperture(_) => {}
                    other => response.note(other),
                }
            }
        }
    }
}
