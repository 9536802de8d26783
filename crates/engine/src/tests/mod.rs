//! The channel against closed forms, brute force, other programs and its own invariants.

mod attitude;
mod bounces;
mod brute_force;
mod budget;
mod daylight;
mod echoes;
mod fog;
mod gloss;
mod invariants;
mod mesh;
mod paper;
mod rays;
mod receivers;
mod streets;
mod surfaces;
mod survey;
mod towns;

use std::sync::Arc;

use vvlc_motion::State;
use vvlc_optics::simd::Kernel;
use vvlc_scenario::{Registry, Scenario, Source};
use vvlc_trace::Header;
use vvlc_transport::{Finding, Response, Settings};

use crate::channel::setup::Setup;
use crate::channel::solver::Solver;
use crate::plan::Plan;
use crate::world::{Frames, Run};

/// A scenario, ready to be solved.
pub struct Rig {
    pub scenario: Arc<Scenario>,
    header: Arc<Header>,
    taps: usize,
}

impl Rig {
    #[track_caller]
    pub fn new(yaml: &str, overrides: &[&str]) -> Self {
        let overrides: Vec<String> = overrides.iter().map(|&text| text.to_owned()).collect();
        let study = crate::load(&Registry::builtin(), Source::text(yaml, "."), &overrides)
            .unwrap_or_else(|error| panic!("{error}\n{yaml}"));
        let header = Plan::new(&study, None).unwrap().header;
        Self { scenario: study.scenario(0).unwrap(), taps: header.taps, header }
    }

    pub fn setup(&self) -> Setup {
        Setup::new(Arc::clone(&self.scenario), &self.header, None).unwrap()
    }

    fn capture(&self, kernel: Kernel, draw: usize) -> (Arc<Setup>, Frames) {
        let setup = self.setup();
        let setup = Arc::new(Setup { settings: Settings { kernel, ..setup.settings }, ..setup });
        let frames = Run::new(&setup, draw).unwrap().advance(self.scenario.time.count);
        (setup, frames)
    }

    /// The actors at each time.
    pub fn frames(&self) -> Vec<Vec<Option<State>>> {
        self.capture(Kernel::available()[0], 0).1.iter().map(|(_, states, _)| states.to_vec()).collect()
    }

    fn run_on(&self, kernel: Kernel, draw: u64) -> Vec<Response> {
        let ((setup, frames), mut solver) = (self.capture(kernel, draw as usize), Solver::default());
        frames.iter().map(|(scene, states, _)| solver.solve(&setup, scene, states, false).clone()).collect()
    }

    fn run(&self, draw: u64) -> Vec<Response> {
        self.run_on(Kernel::available()[0], draw)
    }

    fn first(&self) -> Response {
        self.run(0).swap_remove(0)
    }

    /// The DC gain of each link at the first time, found without delays as for a map.
    fn gains_alone(&self) -> Vec<f32> {
        let setup = self.setup();
        let settings = Settings { has_delays: false, only_lit: true, ..setup.settings };
        let (setup, mut solver) = (Arc::new(Setup { settings, ..setup }), Solver::default());
        let frames = Run::new(&setup, 0).unwrap().advance(1);
        let (scene, states, _) = frames.iter().next().unwrap();
        let (response, mut gains) = (solver.solve(&setup, scene, states, false), vec![0.0; self.header.pairs()]);
        for (&(tx, rx), &gain) in response.links.iter().zip(&response.dc_gain) {
            gains[rx * self.header.tx.len() + tx] = gain;
        }
        gains
    }

    fn taps_of(&self, snapshot: &Response, link: usize) -> Vec<f64> {
        widen(&snapshot.cir[link * self.taps..][..self.taps])
    }
}

/// Lamp and detector have the same lobe here, so the light between them must not depend on which is which.
#[track_caller]
fn assert_reciprocal(scene: &str) {
    let devices = ["emitters: {it: {}}", "detectors: {it: {area: 1 cm^2, fov: 90}}"];
    let [forth, back] = [0, 1].map(|first| {
        let overrides = [format!("actors.a={{{}}}", devices[first]), format!("actors.b={{{}}}", devices[1 - first])];
        let rig = Rig::new(scene, &[&overrides[0], &overrides[1], "channel={delay_step: 10 ns, line_of_sight: false}"]);
        rig.taps_of(&rig.first(), 0)
    });
    assert_close(forth.iter().sum::<f64>(), back.iter().sum::<f64>(), 0.015);
    assert!(distance(&forth, &back) < 0.05 * forth.iter().sum::<f64>());
}

fn widen(values: &[f32]) -> Vec<f64> {
    values.iter().copied().map(f64::from).collect()
}

/// One link's entries of a dataset whose last axes are [rx, tx].
fn of_link(snapshot: &Response, values: &[f32], link: usize) -> Vec<f64> {
    widen(values).into_iter().skip(link).step_by(snapshot.dc_gain.len()).collect()
}

fn decibels(gain: impl Into<f64>) -> f64 {
    10.0 * gain.into().log10()
}

/// The L1 distance of two responses, of any lengths.
fn distance(one: &[f64], other: &[f64]) -> f64 {
    let at = |taps: &[f64], tap: usize| taps.get(tap).copied().unwrap_or(0.0);
    (0..one.len().max(other.len())).map(|tap| (at(one, tap) - at(other, tap)).abs()).sum()
}

#[track_caller]
fn assert_close(found: impl Into<f64>, wanted: impl Into<f64>, share: f64) {
    let (found, wanted) = (found.into(), wanted.into());
    assert!((found - wanted).abs() <= share * wanted.abs(), "{found:e} is not within {share} of {wanted:e}");
}
