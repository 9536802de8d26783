//! How much memory one worker takes.

use std::sync::Arc;

use vvlc_base::Result;
use vvlc_motion::State;
use vvlc_scenario::Study;
use vvlc_trace::{Header, Links};
use vvlc_transport::{Wanted, Workspace, links_in_range, solve};

use crate::world::Spawner;

/// A snapshot is held as the kernels give it, in its block, and on its way into chunks.
const COPIES: usize = 3;
/// What a lit link takes besides, above all in the summary's census. Tuned on snapshots of millions of lit links.
const LIT_LINK_BYTES: usize = 80;
/// Below this, a wrong guess at the number of lit links does no harm.
const HARMLESS_BYTES: usize = 256 << 20;
/// The links are sampled at so many moments, from the study's first to its last.
const MOMENTS: usize = 5;
/// One in so many links in range is solved, within these limits. The most give a share to within 2% of all links.
const LINKS_PER_SAMPLE: usize = 100;
const SAMPLES: [usize; 2] = [16, 1024];
/// Its fractional part, (√5 − 1) / 2.
const GOLDEN_RATIO: f64 = 0.618_034;

/// The kernels' own buffers are not counted.
pub fn snapshot_memory(header: &Header) -> usize {
    let lit = if let Links::Lit { links, .. } = header.stored { links } else { 0 };
    header.snapshot_bytes().saturating_mul(COPIES).saturating_add(lit.saturating_mul(LIT_LINK_BYTES))
}

/// `header`, with lists as long as those of its fullest snapshot are likely to be. Its own are a guess that suits a
/// town, where most links in range are dark.
pub fn at_its_fullest(study: &Study, header: &Arc<Header>) -> Result<Header> {
    let mut fullest = Header::clone(header);
    let Links::Lit { mut links, mut parts, images } = header.stored else { return Ok(fullest) };
    let parts_per_link = parts.div_ceil(links);
    let mut is_harmless = |all_lit: usize| {
        fullest.stored = Links::Lit { links: all_lit, parts: all_lit.saturating_mul(parts_per_link), images };
        snapshot_memory(&fullest) < HARMLESS_BYTES
    };
    let spread = |count: usize, moment: usize| moment * (count - 1) / (MOMENTS - 1);
    let moments = (0..MOMENTS).filter(|_| header.snapshots() > 0 && !is_harmless(header.pairs()));
    let mut moments: Vec<_> = moments.map(|at| (spread(header.runs(), at), spread(header.time.count, at))).collect();
    moments.dedup();
    let (mut spawner, mut in_range) = (Spawner::without_plugins(study, header), Vec::new());
    for (run, time) in moments {
        let mut run = spawner.spawn(run)?;
        run.steps_taken = header.time.first + time;
        let frames = run.advance(1);
        let (scene, states, _) = frames.iter().next().expect("a step gives a frame");
        let poses: Vec<_> = states.iter().map(|state| state.as_ref().map(State::world_from_actor)).collect();
        links_in_range(scene, &poses, &mut in_range);
        if in_range.is_empty() || is_harmless(in_range.len()) {
            continue;
        }
        let stride = in_range.len().div_ceil((in_range.len() / LINKS_PER_SAMPLE).clamp(SAMPLES[0], SAMPLES[1]));
        // The place within each stride moves on by the golden ratio, so that no one emitter is met every time.
        let pick =
            |(number, some): (usize, &[_])| some[((number as f64 * GOLDEN_RATIO).fract() * some.len() as f64) as usize];
        let (sample, mut workspace) =
            (in_range.chunks(stride).enumerate().map(pick).collect::<Vec<_>>(), Workspace::default());
        let lit = solve(scene, &poses, Wanted::All(&sample), 1, &mut workspace);
        let scaled = |count: usize| count * in_range.len() / sample.len();
        (links, parts) = (links.max(scaled(lit.links.len())), parts.max(scaled(lit.parts.link.len())));
    }
    Ok(Header { stored: Links::Lit { links, parts, images }, ..fullest })
}
