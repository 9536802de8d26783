//! What each link and connection did over a trace, gathered snapshot by snapshot in memory that does not grow with it.

mod census;
mod handover;
mod images;
mod maps;
mod tallies;

use std::collections::BTreeMap;

use crate::street::spaced;
use crate::{Block, Header, Links, Quantity, SweptKey};
pub use census::{Census, NOISY};
pub use handover::Service;
pub use images::ImageSummary;
pub use maps::MapSummary;
pub use tallies::{Episodes, Extent, Moments};

/// How many combinations of a study get figures of their own.
const COMBINATIONS_KEPT: usize = 12;
/// A larger study is summed up by its keys, which share so many values.
const VALUES_KEPT: usize = 24;

/// The figures of a link over some snapshots. A dark snapshot counts in `ber` alone, and only while the lamp is lit.
///
/// A connection has no gains and delays, and its `snr_db` is the SINR.
#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    /// The DC gain in dB.
    pub gain_db: Extent,
    /// `Summary::delay_spread` says which one it is.
    pub delay_spread: Extent,
    /// The RMS delay spread by the paper's definition, in seconds.
    pub paper_spread: Extent,
    /// The received power in watts.
    pub power: Extent,
    /// The electrical signal-to-noise ratio in dB.
    pub snr_db: Extent,
    /// The bit error rate.
    pub ber: Extent,
    /// Only a connection has one.
    pub packet_error_rate: Extent,
    /// Only a connection has one, in bit/s.
    pub bit_rate: Extent,
    /// Metres between the ends of a connection while it is active.
    pub distance: Extent,
    /// The same while it works.
    pub range: Extent,
    /// How many snapshots there are.
    pub snapshots: u64,
    /// How many of them are dark.
    pub dark: u64,
    /// How many of them count for the outage: a sender is lit, and a receiver is on the road.
    pub active: u64,
    /// How many of those are in outage.
    pub out: u64,
    /// Whether the tap width decides the paper's spread and bit rate at any snapshot.
    pub taps_decide: bool,
}

impl Figures {
    /// The share of the active time that it is in outage. None if there is no such time.
    pub fn outage(&self) -> Option<f64> {
        (self.active > 0).then(|| self.out as f64 / self.active as f64)
    }

    /// The greatest distance in metres at which a connection works, and whether it was ever tried further away.
    pub fn reach(&self) -> Option<(f64, bool)> {
        self.range.mean().map(|_| (self.range.greatest, self.distance.greatest > 1.01 * self.range.greatest))
    }

    fn join(&mut self, other: &Self) {
        self.gain_db.join(&other.gain_db);
        self.delay_spread.join(&other.delay_spread);
        self.paper_spread.join(&other.paper_spread);
        self.power.join(&other.power);
        self.snr_db.join(&other.snr_db);
        self.ber.join(&other.ber);
        self.bit_rate.join(&other.bit_rate);
        self.packet_error_rate.join(&other.packet_error_rate);
        self.distance.join(&other.distance);
        self.range.join(&other.range);
        self.snapshots += other.snapshots;
        self.dark += other.dark;
        self.out += other.out;
        self.active += other.active;
        self.taps_decide |= other.taps_decide;
    }
}

/// One link or connection over the whole trace.
#[derive(Clone, Debug, Default)]
pub struct LinkSummary {
    earlier_runs: Figures,
    this_run: Figures,
    pub dark: Episodes,
    pub out: Episodes,
    /// When its light arrives at a saturated receiver.
    pub saturated: Episodes,
    /// When its light arrives but gives no signal for another reason, or in a trace that does not record saturation.
    pub blinded: Episodes,
}

impl LinkSummary {
    pub fn figures(&self) -> Figures {
        let mut all = self.earlier_runs;
        all.join(&self.this_run);
        all
    }

    fn add_ber(&mut self, run: usize, time: usize, ber: f64, outage_ber: f64) {
        self.this_run.ber.add(ber);
        self.this_run.active += u64::from(!ber.is_nan());
        if ber > outage_ber {
            self.this_run.out += 1;
            self.out.add(run, time);
        }
    }
}

/// One link over the whole runs of one combination: each run's mean over time is one sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct OverDraws {
    /// The DC gain in dB.
    pub gain_db: Moments,
    /// The delay spread in seconds.
    pub delay_spread: Moments,
    /// The SNR of a link, or the SINR of a connection, in dB.
    pub snr_db: Moments,
    /// The share of the time without light.
    pub dark: Moments,
    /// The share of the time in outage.
    pub out: Moments,
}

/// The same whether it is gathered while the trace is written or read from it later.
#[derive(Clone, Debug)]
pub struct Summary {
    /// None in a trace of lit links, until some are chosen.
    pub links: Vec<LinkSummary>,
    /// They are in the order of the `connection` axis.
    pub connections: Vec<LinkSummary>,
    /// One for each set of detectors that a connection has.
    pub services: Vec<Service>,
    /// Combinations from all over the study. Once one has a whole run, it has its links and then its connections.
    pub combinations: Vec<(usize, Vec<OverDraws>)>,
    /// For each swept key of a large study, some of its values by their index, each over all values of the other keys.
    pub by_keys: Vec<Vec<(usize, Vec<OverDraws>)>>,
    /// One for each map.
    pub maps: Vec<MapSummary>,
    /// The lamps that are ever in sight, by the numbers of their camera and of the lamp.
    pub images: BTreeMap<(usize, usize), ImageSummary>,
    /// What is known of all links together.
    pub census: Census,
    /// How many snapshots it has seen.
    pub snapshots: u64,
}

impl Summary {
    /// What it is made from.
    pub fn quantities(header: &Header) -> Vec<Quantity> {
        use Quantity::*;
        let of_links = [DcGain, LateGain, PathLossDb, RmsDelaySpread, PowerDelaySpread, BounceGain, GainError];
        let of_receivers = [ReceivedPower, SnrDb, Ber, Saturated, EmitterLit];
        let of_connections = [
            SinrDb,
            ConnectionBer,
            PacketErrorRate,
            ConnectionOutage,
            ConnectionActive,
            ConnectionBitRate,
            ConnectionDistance,
        ];
        let of_maps: Vec<_> = (0..header.maps.len()).flat_map(|map| [Map(map), MapOutage(map)]).collect();
        [
            &of_links[..],
            &of_receivers,
            &of_maps,
            &of_connections,
            &Quantity::LIT_LINKS,
            &ImageSummary::FIGURES,
            &ImageSummary::FLAGS,
            &Quantity::SEEN_IMAGES,
        ]
        .concat()
    }

    /// The delay spread to show first. A trace of the first release has only the paper's.
    pub fn delay_spread(header: &Header) -> Quantity {
        if header.has(Quantity::PowerDelaySpread) { Quantity::PowerDelaySpread } else { Quantity::RmsDelaySpread }
    }

    /// One that has seen no snapshot.
    pub fn new(header: &Header) -> Self {
        let runs = header.study_runs();
        let all = runs.start / header.draws..runs.end.div_ceil(header.draws);
        let values = |key: &SweptKey| {
            let kept = spaced(key.values.count(), (VALUES_KEPT / header.sweep.len()).clamp(2, COMBINATIONS_KEPT));
            kept.map(|index| (index, Vec::new())).collect()
        };
        Self {
            by_keys: header.sweep.iter().filter(|_| all.len() > COMBINATIONS_KEPT).map(values).collect(),
            maps: vec![MapSummary::default(); header.maps.len()],
            links: vec![LinkSummary::default(); header.links()],
            connections: vec![LinkSummary::default(); header.connections.len()],
            services: Service::all(header),
            combinations: spaced(all.len(), COMBINATIONS_KEPT).map(|index| (all.start + index, Vec::new())).collect(),
            census: Census::default(),
            images: BTreeMap::new(),
            snapshots: 0,
        }
    }

    /// Blocks must come in order.
    pub fn add(&mut self, header: &Header, block: &Block) {
        if !matches!(header.stored, Links::Chosen(_)) {
            self.census.add(header, block);
        }
        ImageSummary::add(&mut self.images, header, block);
        self.maps.iter_mut().enumerate().for_each(|(index, map)| map.add(header, index, block));
        self.snapshots += block.span.snapshots() as u64;
        let mut snapshot = 0;
        for run in block.span.runs.clone() {
            let combination = header.combination_and_draw(run).0;
            if block.span.times.start == 0 {
                for link in self.links.iter_mut().chain(&mut self.connections) {
                    link.earlier_runs.join(&std::mem::take(&mut link.this_run));
                }
            }
            let outage_ber = header.outage_ber(combination);
            self.add_links(header, block, run, snapshot, outage_ber);
            self.add_connections(block, run, snapshot, outage_ber);
            snapshot += block.span.times.len();
            if block.span.times.end == header.time.count {
                self.end_run(header, combination);
            }
        }
    }

    /// The `run` begins at the block's snapshot `first`.
    fn add_links(&mut self, header: &Header, block: &Block, run: usize, first: usize, outage_ber: f64) {
        let gain = block.singles(Quantity::DcGain);
        let (loss, by_bounce) = (block.singles(Quantity::PathLossDb), block.singles(Quantity::BounceGain));
        let (spread, paper) = (block.singles(Self::delay_spread(header)), block.singles(Quantity::RmsDelaySpread));
        let (power, snr) = (block.singles(Quantity::ReceivedPower), block.singles(Quantity::SnrDb));
        let (ber, count) = (block.doubles(Quantity::Ber), self.links.len());
        // A trace of an earlier release lacks these two, and then all its time counts.
        let (lit, saturated) = (block.singles(Quantity::EmitterLit), block.singles(Quantity::Saturated));
        let is_active = |snapshot: usize, (tx, rx): (usize, usize)| {
            lit.get(snapshot * header.tx.len() + tx) != Some(&0.0)
                && saturated.get(snapshot * header.rx.len() + rx).is_none_or(|flag| !flag.is_nan())
        };
        for (snapshot, time) in (first..).zip(block.span.times.clone()) {
            for (index, link) in self.links.iter_mut().enumerate() {
                let (at, figures) = (snapshot * count + index, &mut link.this_run);
                figures.snapshots += 1;
                if gain[at] == 0.0 {
                    figures.dark += 1;
                    link.dark.add(run, time);
                } else {
                    figures.gain_db.add(-f64::from(loss[at]));
                    figures.delay_spread.add(spread[at].into());
                    figures.paper_spread.add(paper[at].into());
                    // Narrower taps split reflected light but not the line of sight, whose square then outweighs it.
                    let direct = by_bounce[snapshot * header.bounce_orders * count + index];
                    let unresolved = f64::from(paper[at]) < header.delay_step;
                    figures.taps_decide |= direct < gain[at] && (direct > 0.0 || unresolved);
                    if let (Some(&power), Some(&snr)) = (power.get(at), snr.get(at)) {
                        figures.power.add(power.into());
                        figures.snr_db.add(snr.into());
                        if power > 0.0 && snr == f32::NEG_INFINITY {
                            let detector = snapshot * header.rx.len() + header.link_tx_and_rx(index).1;
                            let is_saturated = saturated.get(detector) == Some(&1.0);
                            if is_saturated { &mut link.saturated } else { &mut link.blinded }.add(run, time);
                        }
                    }
                }
                if let Some(&ber) =
                    ber.get(at).filter(|_| gain[at] > 0.0 || is_active(snapshot, header.link_tx_and_rx(index)))
                {
                    link.add_ber(run, time, ber, outage_ber);
                }
            }
        }
    }

    fn add_connections(&mut self, block: &Block, run: usize, first: usize, outage_ber: f64) {
        let (sinr, outage) = (block.singles(Quantity::SinrDb), block.singles(Quantity::ConnectionOutage));
        let (ber, lost) = (block.doubles(Quantity::ConnectionBer), block.doubles(Quantity::PacketErrorRate));
        let (count, mut outages) = (self.connections.len(), Vec::new());
        let (active, rate) = (block.singles(Quantity::ConnectionActive), block.doubles(Quantity::ConnectionBitRate));
        for (snapshot, time) in (first..).zip(block.span.times.clone()) {
            let start = snapshot * count;
            let is_idle = |at: usize| active.get(at) == Some(&0.0);
            outages.clear();
            outages.extend((start..start + count).map(|at| if is_idle(at) { f32::NAN } else { outage[at] }));
            for (at, connection) in (start..).zip(&mut self.connections) {
                connection.this_run.snapshots += 1;
                connection.this_run.bit_rate.add(rate.get(at).copied().unwrap_or(f64::NAN));
                if is_idle(at) {
                    continue;
                }
                connection.this_run.snr_db.add(sinr[at].into());
                connection.this_run.packet_error_rate.add(lost[at]);
                connection.add_ber(run, time, ber[at], outage_ber);
                let metres =
                    block.singles(Quantity::ConnectionDistance).get(at).map_or(f64::NAN, |&metres| metres.into());
                connection.this_run.distance.add(metres);
                connection.this_run.range.add(if ber[at] > outage_ber { f64::NAN } else { metres });
            }
            for service in &mut self.services {
                service.add(run, time, &sinr[start..], &outages);
            }
        }
    }

    fn end_run(&mut self, header: &Header, combination: usize) {
        let of_keys =
            self.by_keys.iter_mut().enumerate().map(|(key, kept)| (kept, header.value_index(key, combination)));
        for (kept, number) in of_keys.chain([(&mut self.combinations, combination)]) {
            let Ok(index) = kept.binary_search_by_key(&number, |(kept, _)| *kept) else { continue };
            let links = &mut kept[index].1;
            links.resize(self.links.len() + self.connections.len(), OverDraws::default());
            for (draws, LinkSummary { this_run: run, .. }) in
                links.iter_mut().zip(self.links.iter().chain(&self.connections))
            {
                draws.gain_db.add(run.gain_db.mean());
                draws.delay_spread.add(run.delay_spread.mean());
                draws.snr_db.add(run.snr_db.mean());
                draws.dark.add(Some(run.dark as f64 / run.snapshots as f64));
                draws.out.add(run.outage());
            }
        }
    }
}
