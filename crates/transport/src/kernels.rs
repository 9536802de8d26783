//! Takes the links of an instant through the kernels, one batch at a time.

use glam::DVec3;
use vvlc_optics::line_of_sight_gain;
use vvlc_optics::simd::Simd;

use crate::ends::Ends;
use crate::tally::{Dimensions, Tally};
use crate::team::{Team, part_size};
use crate::{Moment, Response, finish, paths, rays, surfaces};

/// The sums of a batch take about this much at most, so memory does not grow with the links that turn out dark.
const BATCH_BYTES: usize = 8 << 20;
/// In clear air the kernels share work among the links of one end, so a batch keeps this many.
const SMALLEST_BATCH: usize = 16;

/// One thread's buffers.
#[derive(Default)]
pub struct Kernels {
    /// The ends of the batch at hand.
    ends: Vec<usize>,
    tally: Tally,
    rays: rays::Tracer,
    surfaces: surfaces::Integrator,
    paths: paths::Tracer,
    finish: finish::Buffers,
}

/// Fills in the light of each link.
pub fn trace_links(now: &Moment, threads: usize, team: &mut Team<Kernels>, response: &mut Response) {
    let (scene, links) = (now.scene, now.ends.wanted);
    let fitting = BATCH_BYTES / Dimensions::new(&scene.settings, 1).bytes_per_link();
    let size = part_size(links.len(), threads).min(fitting).max(if scene.settings.fog().is_none() {
        SMALLEST_BATCH
    } else {
        1
    });
    // Rays are recorded for every end at once.
    if links.len() <= size || scene.settings.rays {
        return team.lead().trace(now, response);
    }
    let nearby = (scene.needs_views && scene.settings.range.is_finite()).then(|| by_place(now, size));
    let batches = team.map(threads, nearby.as_deref().unwrap_or(links).chunks(size), |kernels, wanted| {
        let (mut present, mut part) = (std::mem::take(&mut kernels.ends), Response::default());
        present.clear();
        present.extend(Ends { wanted, ..now.ends }.links().flat_map(|(link, ..)| link.ends()));
        present.sort_unstable();
        present.dedup();
        kernels.trace(&Moment { ends: Ends { wanted, present: &present, ..now.ends }, ..*now }, &mut part);
        kernels.ends = present;
        part
    });
    finish::clear(response, scene, 0);
    batches.into_iter().for_each(|batch| response.append(batch));
    if nearby.is_some() {
        response.sort();
    }
}

/// The links in batches of some `size` whose detectors lie together. Those have the same lamps in range, and so share
/// the lamps' walks, and find their views in the processor's cache. Each batch is in the usual order.
fn by_place(now: &Moment, size: usize) -> Vec<(usize, usize)> {
    let cell = |rx: usize| {
        let at = now.ends.placed[now.ends.emitters + rx].map_or(DVec3::ZERO, |pose| pose.position) / now.ends.range;
        // Strips as wide as the range, each from one end to the other.
        (at.y.floor() as i64, (16.0 * at.x) as i64)
    };
    let mut detectors: Vec<_> = now.ends.wanted.chunk_by(|one, other| one.1 == other.1).collect();
    detectors.sort_by_cached_key(|links| cell(links[0].1));
    let mut links = detectors.concat();
    links.chunks_mut(size).for_each(|batch| batch.sort_by_key(|&(tx, rx)| (rx, tx)));
    links
}

impl Kernels {
    fn trace(&mut self, now: &Moment, response: &mut Response) {
        with_kernel!(now.scene.settings.kernel, simd => self.trace_with(simd, now, response));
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
        if scene.has_surfaces {
            self.surfaces.integrate(simd, now, tally, response);
        }
        if let Some(lattice) = scene.lattice.as_ref().filter(|_| scene.needs_paths || now.checks_fog) {
            self.paths.trace(lattice, now, tally, response);
        }
        finish::limit_gains(now, response, tally);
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
