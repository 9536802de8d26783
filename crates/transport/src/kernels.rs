//! Takes the links of an instant through the kernels, one batch at a time.

use vvlc_geometry::Viewer;
use vvlc_optics::line_of_sight_gain;
use vvlc_optics::simd::{Simd, with_simd};

use crate::ends::Ends;
use crate::paths::Task;
use crate::tally::{Dimensions, Tally};
use crate::team::{Team, part_size};
use crate::{Moment, Response, ambient, bounces, finish, paths, rays, surfaces};

/// The sums of a batch take about this much at most, so memory does not grow with the links that turn out dark.
const BATCH_BYTES: usize = 8 << 20;
/// The kernels for matt faces and point scatterers share work among the links of one end, so a batch keeps this many.
const SMALLEST_PLAIN_BATCH: usize = 16;

/// One thread's buffers.
#[derive(Default)]
pub struct Kernels {
    pub viewer: Viewer,
    pub ambient: ambient::Gatherer,
    /// The ends of the batch at hand.
    ends: Vec<usize>,
    tally: Tally,
    rays: rays::Tracer,
    surfaces: surfaces::Integrator,
    bounces: bounces::Sampler,
    paths: paths::Tracer,
    finish: finish::Buffers,
}

/// Fills in the light of each link.
pub fn trace_links(now: &Moment, threads: usize, team: &mut Team<Kernels>, response: &mut Response) {
    let (scene, links) = (now.scene, now.ends.wanted);
    let fitting = BATCH_BYTES / Dimensions::new(&scene.settings, 1).bytes_per_link();
    let size = part_size(links.len(), threads).min(fitting).max(if scene.is_plain { SMALLEST_PLAIN_BATCH } else { 1 });
    // Rays are recorded for every end at once.
    if links.len() <= size || scene.settings.rays {
        return team.lead().trace(now, response);
    }
    let batches = team.map(threads, links.chunks(size), |kernels, wanted| {
        let (mut present, mut part) = (std::mem::take(&mut kernels.ends), Response::default());
        present.clear();
        present.extend(Ends { wanted, ..now.ends }.links().flat_map(|(link, ..)| [link.emitter, link.detector]));
        present.sort_unstable();
        present.dedup();
        kernels.trace(&Moment { ends: Ends { wanted, present: &present, ..now.ends }, ..*now }, &mut part);
        kernels.ends = present;
        part
    });
    finish::clear(response, scene, 0);
    batches.into_iter().for_each(|batch| response.append(batch));
}

impl Kernels {
    fn trace(&mut self, now: &Moment, response: &mut Response) {
        with_simd!(now.scene.settings.kernel, simd => self.trace_with(simd, now, response));
    }

    fn trace_with<S: Simd>(&mut self, simd: S, now: &Moment, response: &mut Response) {
        let (scene, settings, tally) = (now.scene, &now.scene.settings, &mut self.tally);
        tally.reset(Dimensions::new(settings, now.ends.wanted.len()));
        finish::clear(response, scene, now.ends.wanted.len());
        if scene.is_stopped() {
            return self.finish.fill(simd, now, tally, response);
        }

        // Each kernel judges its own error against the light of those before it.
        if !scene.clouds.is_empty() {
            self.rays.trace(simd, now, tally, response);
        }
        if settings.line_of_sight {
            add_lines_of_sight(now, tally);
        }
        if scene.has_surfaces && scene.is_plain {
            self.surfaces.integrate(simd, now, tally, response);
        }
        match &scene.lattice {
            Some(lattice) if !scene.is_plain => self.paths.trace(simd, Task::All, lattice, now, tally, response),
            Some(lattice) if scene.has_surfaces && settings.bounces > 1 => {
                let unsettled = self.bounces.sample(simd, lattice, now, tally);
                if !unsettled.is_empty() {
                    self.paths.trace(simd, Task::Search(&unsettled), lattice, now, tally, response);
                }
            }
            _ => {}
        }
        finish::cap_gains(response, tally);
        self.finish.fill(simd, now, tally, response);
    }
}

fn add_lines_of_sight(now: &Moment, tally: &mut Tally) {
    for (link, from, to) in now.ends.links() {
        let (emitter, detector) = (&now.ends.devices[link.emitter], &now.ends.devices[link.detector]);
        let (area, distance) = detector.lobe.towards(to, from.position);
        let intensity = if area > 0.0 { emitter.lobe.towards(from, to.position).0 } else { 0.0 };
        let blocked = || now.blockage && now.space.blocks(from.position, to.position, [emitter.actor, detector.actor]);
        if intensity * area > 0.0 && !blocked() {
            let gain = now.medium.attenuate(line_of_sight_gain(intensity, area, distance), distance);
            tally.row(link.index, 0).add(now.medium.tap(distance), gain as f32);
            tally.credit(link.index, 0, 0, gain);
        }
    }
}
