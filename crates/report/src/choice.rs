//! Which runs and links of a trace fit into a page, and how finely.

use std::collections::{BTreeMap, BTreeSet};

use super::components::MOST_GROUPS;
use super::drives::POSE_BYTES;
use super::reading::Run;
use super::series::{BIN_BYTES, Bins, greatest};
use vvlc_base::{Error, Result};
use vvlc_trace::street::{Streets, spaced};
use vvlc_trace::{Header, Quantity, Service, Summary, Trace};

/// The most points of a curve, and how many it keeps before runs or links are left out.
const MOST_BINS: usize = 2400;
const FEWEST_BINS: usize = 250;
/// The most runs times links.
const MOST_VIEWS: usize = 512;
/// The draws that are shown when nothing is swept.
const DRAWS: usize = 4;
/// What a delay-time map keeps before runs are left out.
const FEWEST_TAP_BYTES: usize = 80_000;
/// What a map keeps before runs are left out.
const FEWEST_MAP_BYTES: usize = 200_000;
/// The most poses of one run that are held in memory.
const MOST_POSES: usize = 4 << 20;
/// The most links of a trace of lit ones that are read.
const MOST_LIT_LINKS: usize = 64;
/// How many maps are shown, and how many emitters on their own beside the sum of all.
pub const MOST_MAPS: usize = 8;
const MOST_EMITTERS: usize = 6;
/// How many frames of a map are enough to give an idea of it.
pub const FEW_FRAMES: usize = 11;
/// How many actors beside those of the links are never left out.
pub const ALWAYS_SHOWN: usize = 12;

/// The most connections that get curves.
pub const MOST_CONNECTIONS: usize = 32;

/// What the user asks to see. An empty list leaves the choice to the report.
#[derive(Default)]
pub struct Wishes {
    /// The runs, as they are numbered in the study.
    pub runs: Vec<usize>,
    /// The names of emitters, or of their actors.
    pub emitters: Vec<String>,
    /// The names of detectors or cameras, or of their actors.
    pub detectors: Vec<String>,
}

/// The bytes that each part may take over all runs, before base 64 adds a third to most of them.
#[derive(Clone, Copy)]
pub struct Budget {
    pub series: usize,
    pub taps: usize,
    pub traffic: usize,
    pub fixtures: usize,
    pub histograms: usize,
    pub study: usize,
    pub cdfs: usize,
    pub maps: usize,
    pub paths: usize,
}

impl Budget {
    pub fn new(share: f64) -> Self {
        let [series, taps, traffic, fixtures, histograms, study, cdfs, maps, paths] =
            [2.2e6, 2.6e6, 0.8e6, 0.6e6, 0.6e6, 0.4e6, 0.3e6, 2.4e6, 1.0e6].map(|bytes| (bytes * share) as usize);
        Self { series, taps, traffic, fixtures, histograms, study, cdfs, maps, paths }
    }
}

pub struct Choice {
    /// Counted from the first of the trace. Each has a finished snapshot.
    pub runs: Vec<usize>,
    /// Rising, as the header numbers them.
    pub links: Vec<usize>,
    /// Those of the links' detectors come first. None has seen a snapshot.
    pub services: Vec<Service>,
    /// Rising. They are among those of `services`.
    pub connections: Vec<usize>,
    /// Rising. Each has its own layer in the maps.
    pub emitters: Vec<usize>,
    /// Each camera comes with the lamps that are shown in it.
    pub cameras: Vec<(usize, Vec<usize>)>,
    /// The most points of a curve.
    pub bins: usize,
    pub budget: Budget,
}

/// The bytes of one point in time of one run.
fn bin_bytes(header: &Header, links: usize) -> usize {
    let curves = 4 + header.components.len().min(MOST_GROUPS) + if header.has(Quantity::Ber) { 4 } else { 0 };
    let connections = header.connections.len().min(MOST_CONNECTIONS);
    let actors = header.actors.len().min(2 * links + ALWAYS_SHOWN);
    links * (curves * BIN_BYTES + 2) + connections * (3 * BIN_BYTES + 2) + actors * (POSE_BYTES + BIN_BYTES)
}

/// The indices of the `names` that are wished for, or of all.
fn matching(names: &[String], wished: &[String], noun: &str) -> Result<Vec<usize>> {
    let matches =
        |name: &str, wish: &str| name.strip_prefix(wish).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
    if let Some(unknown) = wished.iter().find(|wish| !names.iter().any(|name| matches(name, wish))) {
        let more = if names.len() > 10 { ", ..." } else { "" };
        let known = if names.is_empty() { "none".into() } else { names[..names.len().min(10)].join(", ") };
        return Err(Error::input(format!("the trace has no {noun} `{unknown}`; it has {known}{more}")));
    }
    let wanted = |&index: &usize| wished.is_empty() || wished.iter().any(|wish| matches(&names[index], wish));
    Ok((0..names.len()).filter(wanted).collect())
}

/// The first pair that the user allows, if there is any, and the test for each.
fn wished_pairs(header: &Header, wishes: &Wishes) -> Result<(Option<usize>, impl Fn(usize) -> bool)> {
    let emitters = matching(&header.tx, &wishes.emitters, "emitter")?;
    let mut detectors = matching(&[&header.rx[..], &header.cameras].concat(), &wishes.detectors, "detector")?;
    detectors.retain(|&rx| rx < header.rx.len());
    let first = detectors.first().zip(emitters.first()).map(|(rx, tx)| rx * header.tx.len() + tx);
    Ok((first, move |pair| {
        let (tx, rx) = header.tx_and_rx(pair);
        emitters.binary_search(&tx).is_ok() && detectors.binary_search(&rx).is_ok()
    }))
}

/// The first of the connections with curves whose signal a link carries.
pub fn connection_of(header: &Header, ends: (&str, &str)) -> Option<usize> {
    (0..header.connections.len().min(MOST_CONNECTIONS)).find(|&connection| header.carries(connection, ends))
}

/// A trace of lit links, narrowed to the strongest that the user allows. If none is ever lit, one dark link shows that.
pub fn strongest_lit(trace: &Trace, wishes: &Wishes) -> Result<Trace> {
    let (first, is_wished) = wished_pairs(&trace.header, wishes)?;
    let census = Summary::of(trace)?.census;
    let header = &trace.header;
    let is_signal = |pair| is_wished(pair) && connection_of(header, header.pair_ends(pair)).is_some();
    let mut pairs = census.strongest(MOST_LIT_LINKS / 2, is_signal);
    pairs.extend(
        census.strongest(MOST_LIT_LINKS - pairs.len(), |pair| is_wished(pair) && pairs.binary_search(&pair).is_err()),
    );
    pairs.sort_unstable();
    pairs.extend(first.filter(|_| pairs.is_empty()));
    Ok(trace.choose(pairs, census))
}

/// The cameras that are shown, among those that the user allows.
pub fn cameras(trace: &Trace, wishes: &Wishes) -> Result<Vec<(usize, Vec<usize>)>> {
    let header = &trace.header;
    if header.cameras.is_empty() {
        return Ok(Vec::new());
    }
    let emitters = matching(&header.tx, &wishes.emitters, "emitter")?;
    let cameras = matching(&[&header.cameras[..], &header.rx].concat(), &wishes.detectors, "detector")?;
    let is_wished = |camera, tx| cameras.binary_search(&camera).is_ok() && emitters.binary_search(&tx).is_ok();
    Ok(most_seen(&Summary::of(trace)?, is_wished))
}

fn wished_runs(trace: &Trace, wishes: &Wishes) -> Result<BTreeSet<usize>> {
    let held = trace.header.study_runs();
    let index = |&number: &usize| match number {
        _ if held.is_empty() => Err(Error::input(format!("the trace has no run {number}, nor any other"))),
        _ if !held.contains(&number) => {
            Err(Error::input(format!("the trace has no run {number}; it has {} to {}", held.start, held.end - 1)))
        }
        _ if trace.finished_in(number - held.start) == 0 => {
            Err(Error::input(format!("the trace is partial, and run {number} has no finished snapshot")))
        }
        _ => Ok(number - held.start),
    };
    wishes.runs.iter().map(index).collect()
}

/// The first draw of each combination, at best of those whose street is stored; or some draws of the only one.
fn telling_runs(trace: &Trace, streets: &Streets) -> Vec<usize> {
    let header = &trace.header;
    let begun = (0..header.runs()).filter(|&run| trace.finished_in(run) > 0);
    let firsts: Vec<_> = begun.clone().filter(|&run| run == 0 || header.combination_and_draw(run).1 == 0).collect();
    if firsts.len() < 2 {
        return begun.take(DRAWS).collect();
    }
    let stored: BTreeSet<_> = streets.combinations.iter().map(|street| street.combination).collect();
    let drawable = firsts.iter().copied().filter(|&run| stored.contains(&header.combination_and_draw(run).0));
    Some(drawable.collect::<Vec<_>>()).filter(|runs| !runs.is_empty()).unwrap_or(firsts)
}

/// The services that are shown, and those of their connections that get curves.
fn services(header: &Header, links: &[usize]) -> (Vec<Service>, Vec<usize>) {
    let shown: BTreeSet<_> = links.iter().map(|&link| header.link_ends(link).1).collect();
    let detectors = |service: &Service| header.connections[service.connections[0]].detectors.iter();
    let mut services = Service::all(header);
    services.sort_by_key(|service| !detectors(service).any(|detector| shown.contains(detector.as_str())));
    let all = services.iter().flat_map(|service| service.connections.iter().copied());
    let connections: BTreeSet<_> = all.take(MOST_CONNECTIONS).collect();
    services.retain(|service| connections.contains(&service.connections[0]));
    (services, Vec::from_iter(connections))
}

/// The links that the user allows, and for how many there is room. This checks the `wishes` before any long read.
pub fn candidates(trace: &Trace, wishes: &Wishes, budget: Budget) -> Result<(Vec<usize>, usize)> {
    let header = &trace.header;
    let (_, is_wished) = wished_pairs(header, wishes)?;
    let links: Vec<_> = (0..header.links()).filter(|&link| is_wished(header.pair(link))).collect();
    let runs = wished_runs(trace, wishes)?.len().max(1);
    let bins = runs * header.time.count.min(FEWEST_BINS);
    let mut counts = (1..=links.len().min(MOST_VIEWS / runs)).rev();
    Ok((links, counts.find(|&count| bins * bin_bytes(header, count) <= budget.series).unwrap_or(1)))
}

/// Those of the `wished` emitters that put the most light on the maps in some snapshots of `run`, in rising order.
fn brightest(run: &Run, wished: Vec<usize>) -> Result<Vec<usize>> {
    let header = &run.trace.header;
    let mut sums = vec![0.0; header.tx.len()];
    for (map, grid) in header.maps.iter().enumerate().take(MOST_MAPS).filter(|_| wished.len() > MOST_EMITTERS) {
        run.every(Bins::at_most(run.bins.length, FEW_FRAMES).stride, Quantity::Map(map), |_, gains: &[f32]| {
            let each = sums.iter_mut().zip(gains.chunks(grid.rows * grid.columns));
            each.for_each(|(sum, gains)| *sum += gains.iter().sum::<f32>());
        })?;
    }
    Ok(greatest(wished, if header.maps.is_empty() { 0 } else { MOST_EMITTERS }, |emitter| sums[emitter].into()))
}

impl Choice {
    /// Keeps runs from all over the study, as many as fit beside the `links`.
    pub fn new(
        trace: &Trace,
        streets: &Streets,
        wishes: &Wishes,
        links: Vec<usize>,
        cameras: Vec<(usize, Vec<usize>)>,
        budget: Budget,
    ) -> Result<Self> {
        let (header, count) = (&trace.header, links.len().max(1));
        let images: usize = cameras.iter().map(|(_, lamps)| lamps.len()).sum();
        let affordable_bins = budget.series / (bin_bytes(header, count) + images * 4 * BIN_BYTES);
        let mut runs = Vec::from_iter(wished_runs(trace, wishes)?);
        if runs.is_empty() {
            let mut room = (affordable_bins / header.time.count.min(FEWEST_BINS)).min(MOST_VIEWS / count);
            if !links.is_empty() && (header.has(Quantity::Cir) || header.has(Quantity::ComponentCir)) {
                room = room.min(budget.taps / (count * FEWEST_TAP_BYTES.min(2 * header.time.count * header.taps)));
            }
            if !header.maps.is_empty() {
                room = room.min(budget.maps / (header.maps.len().min(MOST_MAPS) * FEWEST_MAP_BYTES));
            }
            let telling = telling_runs(trace, streets);
            runs = spaced(telling.len(), room.max(1)).map(|index| telling[index]).collect();
        }
        let bins = (affordable_bins / runs.len().max(1)).min(MOST_POSES / header.actors.len().max(1));
        let (services, connections) = services(header, &links);
        let wished = matching(&header.tx, &wishes.emitters, "emitter")?;
        let emitters = runs.first().map_or(Ok(Vec::new()), |&run| brightest(&Run::new(trace, run, 1), wished))?;
        Ok(Self { runs, links, services, connections, emitters, cameras, bins: bins.clamp(1, MOST_BINS), budget })
    }
}

/// How many cameras are shown, and how many lamps in each.
const MOST_CAMERAS: usize = 4;
const MOST_LAMPS: usize = 12;

/// The cameras that see most, each with the lamps that allow the highest bit rates.
fn most_seen(summary: &Summary, is_wished: impl Fn(usize, usize) -> bool) -> Vec<(usize, Vec<usize>)> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for (&(camera, tx), image) in summary.images.iter().filter(|((camera, tx), _)| is_wished(*camera, *tx)) {
        all.entry(camera).or_default().push((image.bit_rate.greatest, tx));
    }
    let mut all = Vec::from_iter(all);
    all.sort_by_key(|(_, lamps)| std::cmp::Reverse(lamps.len()));
    let best = |(camera, mut lamps): (usize, Vec<(f64, usize)>)| {
        lamps.sort_by(|one, other| other.0.total_cmp(&one.0));
        (camera, lamps.iter().take(MOST_LAMPS).map(|&(_, tx)| tx).collect())
    };
    all.into_iter().take(MOST_CAMERAS).map(best).collect()
}
