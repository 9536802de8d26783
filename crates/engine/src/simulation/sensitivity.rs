//! How far each assumption of a scenario moves its results.

use std::sync::Arc;

use vvlc_base::{Error, Result, lock};
use vvlc_optics::Floor;
use vvlc_scenario::{Scenario, Study};
use vvlc_trace::street::spaced;

use super::Simulation;
use super::assumptions::{self, Assumption};
use crate::channel::setup::Setup;
use crate::channel::snapshot::Snapshot;
use crate::survey::Needs;
use crate::warnings::Warnings;
use crate::world::Run;

/// Without connections, so many of the strongest links are followed.
const MOST_LINKS: usize = 8;
/// No link works below this SNR or SINR in dB, so a change down there does not count.
const HOPELESS_DB: f64 = -10.0;
/// Likewise, a gain counts down to so many dB below its link's greatest.
const DEPTH_DB: f64 = 30.0;

/// What one changed assumption does to one connection or link.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Effect {
    /// What was changed, such as "a wet road".
    pub change: &'static str,
    /// The name of the connection, or "emitter -> detector".
    pub target: String,
    /// "SINR" for a connection, "SNR" for a link into a receiver, and else "gain".
    pub figure: &'static str,
    /// The seconds at which the figure moves most.
    pub time: f64,
    /// Its dB at that time, without the change.
    pub before_db: f64,
    /// The same with the change.
    pub after_db: f64,
    /// The difference of those two, once each is raised to `least_db`. NaN if neither is ever above that.
    pub shift_db: f64,
    /// The mean of that difference over the times.
    pub mean_db: f64,
    /// The least level that counts.
    pub least_db: f64,
}

/// A connection or a link that is followed.
struct Target {
    name: String,
    /// The names of a link's emitter and detector.
    ends: Option<(String, String)>,
    figure: &'static str,
    least_db: f64,
}

impl Target {
    /// NaN while it has nothing to send.
    fn decibels(&self, snapshot: &Snapshot) -> Result<f64> {
        let Some((tx, rx)) = &self.ends else {
            return snapshot.connection(&self.name).map(|it| if it.is_active { it.sinr_db } else { f64::NAN });
        };
        let link = snapshot.link(tx, rx)?;
        let is_lit = snapshot.0.response.emitter_lit[link.tx] > 0.0;
        Ok(if is_lit && self.figure == "gain" {
            10.0 * link.dc_gain.log10()
        } else if is_lit {
            link.snr_db
        } else {
            f64::NAN
        })
    }
}

/// Changes one assumption at a time in one `run`, and compares so many `times` of the drive. The largest effect comes
/// first. `carry_on` hears how many of how many changes are done, and may end the work.
pub fn sensitivity(
    study: &Study,
    run: usize,
    times: usize,
    carry_on: &mut dyn FnMut(usize, usize) -> Result<()>,
) -> Result<Vec<Effect>> {
    let mut drive = Simulation::of_run(study, run)?;
    let mut scenario = Scenario::clone(&drive.run.setup.scenario);
    let times: Vec<_> = spaced(scenario.time.count, times.max(1)).map(|step| scenario.time.at(step)).collect();
    let (targets, detectors) = targets(&mut drive, &times)?;
    if scenario.channel.floor == Floor::Gain(0.0) {
        // Light that cannot count would take most of the time.
        let gains = targets.iter().filter(|target| target.figure == "gain").map(|target| target.least_db - 20.0);
        scenario.channel.floor = gains.reduce(f64::min).map_or(Floor::Noise, |db| Floor::Gain(libm::exp10(db / 10.0)));
    }
    (scenario.output.cir, scenario.output.component_cir, scenario.output.paths) = (false, false, 0);

    let all = assumptions::of(&scenario);
    let mut measure = |done: usize, assumption: &Assumption| {
        let mut changed = drive.with(assumption)?;
        let emitters = 0..changed.header().tx.len();
        let mut at = |&time: &f64| {
            carry_on(done, all.len() + 1)?;
            changed.advance(time)?;
            let snapshot = changed.solve_only(emitters.clone(), &detectors)?;
            targets.iter().map(|target| target.decibels(snapshot)).collect::<Result<Vec<_>>>()
        };
        times.iter().map(&mut at).collect::<Result<Vec<_>>>()
    };
    let (before, mut effects) = (measure(0, &Assumption { name: "", scenario, ambient: 1.0 })?, Vec::new());
    for (done, assumption) in (1..).zip(&all) {
        let after = measure(done, assumption)?;
        for (index, target) in targets.iter().enumerate() {
            let levels = |at: usize| [&before, &after].map(|found| found[at][index]);
            let shift = |at: usize| after[at][index].max(target.least_db) - before[at][index].max(target.least_db);
            let counted = (0..times.len()).filter(|&at| !levels(at).iter().any(|level| level.is_nan()));
            let Some(most) =
                counted.clone().rev().max_by(|&one, &other| shift(one).abs().total_cmp(&shift(other).abs()))
            else {
                continue;
            };
            let ([before_db, after_db], mean_db) =
                (levels(most), counted.clone().map(shift).sum::<f64>() / counted.clone().count() as f64);
            let is_hopeless = counted.flat_map(levels).all(|level| level <= target.least_db);
            let (shift_db, mean_db) = if is_hopeless { (f64::NAN, f64::NAN) } else { (shift(most), mean_db) };
            let (change, figure, least_db, target) =
                (assumption.name, target.figure, target.least_db, target.name.clone());
            effects.push(Effect {
                change,
                target,
                figure,
                time: times[most],
                before_db,
                after_db,
                shift_db,
                mean_db,
                least_db,
            });
        }
    }
    let size = |effect: &Effect| effect.shift_db.abs().max(-1.0);
    effects.sort_by(|one, other| size(other).total_cmp(&size(one)));
    Ok(effects)
}

/// The connections, or else the strongest links, and the rising numbers of their detectors.
fn targets(drive: &mut Simulation, times: &[f64]) -> Result<(Vec<Target>, Vec<usize>)> {
    let (setup, mut peaks) = (Arc::clone(&drive.run.setup), std::collections::BTreeMap::new());
    for &time in times.iter().filter(|_| setup.scenario.connections.is_empty()) {
        drive.advance(time)?;
        for link in drive.snapshot().lit_links() {
            let (peak, _) = peaks.entry((link.tx, link.rx)).or_insert((0.0, !link.snr_db.is_nan()));
            *peak = link.dc_gain.max(*peak);
        }
    }
    let mut links = Vec::from_iter(peaks);
    links.sort_by(|(_, one), (_, other)| other.0.total_cmp(&one.0));
    links.truncate(MOST_LINKS);
    let of_links = links.iter().map(|&((tx, rx), (peak, has_receiver))| {
        let (tx, rx) = (setup.header.tx[tx].clone(), setup.header.rx[rx].clone());
        let (figure, least_db) =
            if has_receiver { ("SNR", HOPELESS_DB) } else { ("gain", 10.0 * f64::log10(peak) - DEPTH_DB) };
        Target { name: format!("{tx} -> {rx}"), ends: Some((tx, rx)), figure, least_db }
    });
    let connections = setup.scenario.connections.iter();
    let of_connections = connections.clone().map(|one| Target {
        name: one.name.clone(),
        ends: None,
        figure: "SINR",
        least_db: HOPELESS_DB,
    });
    let mut detectors: Vec<_> =
        connections.flat_map(|one| one.detectors.clone()).chain(links.iter().map(|((_, rx), _)| *rx)).collect();
    detectors.sort_unstable();
    detectors.dedup();
    if detectors.is_empty() {
        return Err(Error::input(
            "there is nothing to compare: the scenario has no connection, and no link is lit at these times",
        ));
    }
    Ok((of_connections.chain(of_links).collect(), detectors))
}

impl Simulation {
    /// The same run from its start, under another assumption.
    fn with(&self, Assumption { scenario, ambient, .. }: &Assumption) -> Result<Self> {
        let header =
            Arc::new(crate::plan::header(&self.study, scenario, self.shard, &lock(&Needs::of(&self.study).found)));
        let mut setup =
            Setup { plugins: self.run.setup.plugins.clone(), ..Setup::new(Arc::new(scenario.clone()), &header, None)? };
        let daylight = setup.budget.iter_mut().flat_map(|budget| &mut Arc::make_mut(budget).daylight);
        daylight.for_each(|capture| capture.responsivity *= ambient);
        Ok(Self::around(&self.study, self.shard, Run::new(&Arc::new(setup), self.draw())?, Warnings::default()))
    }
}
