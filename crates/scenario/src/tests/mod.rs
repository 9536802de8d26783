//! Tests of whole scenarios.

mod budget;
mod echoes;
mod equip;
mod fuzz;
mod inputs;
mod merging;

mod random;
mod random_refusals;
mod receivers;
mod refusals;
mod shared_files;
mod shipped;
mod surfaces;
mod sweeps;
mod validator;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Actor, Motion, Scenario, Source};
use crate::{Realization, Registry, Study};
use vvlc_base::Result;
use vvlc_motion::Plan;
use vvlc_optics::Pattern;

const CORNER: &str = "scene: street_corner\n";
const SUMO: &str = "
scene: {sumo: {fcd: data/junction.fcd.xml, routes: data/junction.rou.xml}}
actors: {behind: {emitters: [head_left, tail_left]}, ahead: {detectors: [rear]}}
";

fn scenarios() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join("scenarios")
}

fn try_load(text: &str, overrides: &[&str]) -> Result<Study> {
    let overrides: Vec<_> = overrides.iter().map(|text| text.to_string()).collect();
    Registry::builtin().load(Source::text(text, scenarios()), &overrides)
}

/// Every study that a test loads must also come back from its resolved YAML.
#[track_caller]
fn load(text: &str, overrides: &[&str]) -> Study {
    let study = try_load(text, overrides).unwrap_or_else(|error| panic!("{error}"));
    assert_reproduces(&Registry::builtin(), &study);
    study
}

#[track_caller]
fn scenario(text: &str, overrides: &[&str]) -> Arc<Scenario> {
    load(text, overrides).scenario(0).unwrap()
}

#[track_caller]
fn assert_refused(text: &str, overrides: &[&str], expected: &[&str]) {
    let error = try_load(text, overrides).expect_err(&format!("{text} {overrides:?}"));
    assert_eq!(error.kind(), vvlc_base::ErrorKind::Input);
    assert!(expected.iter().all(|part| error.to_string().contains(part)), "expected {expected:?} in:\n{error}");
}

#[track_caller]
fn assert_warns(text: &str, overrides: &[&str], expected: &[&str]) {
    let study = load(text, overrides);
    let is_as_expected = study.warnings().iter().zip(expected).all(|(warning, part)| warning.contains(part));
    assert!(is_as_expected && study.warnings().len() == expected.len(), "{:?}", study.warnings());
}

#[track_caller]
fn assert_reproduces(registry: &Registry, study: &Study) {
    let again = registry.load(Source::text(study.yaml(), std::env::temp_dir()), &[]);
    let again = again.unwrap_or_else(|error| panic!("{error}\n{}", study.yaml()));
    let outline = |study: &Study| {
        format!("{:?}", (study.name(), study.description(), study.draws(), study.swept(), study.files()))
    };
    assert_eq!(outline(&again), outline(study), "{}", study.yaml());
    let draws = if study.random().is_empty() { 1 } else { study.draws().min(10) };
    for (combination, draw) in
        (0..study.combinations()).flat_map(|one| (0..draws).map(move |draw| (one, draw))).take(100)
    {
        assert_eq!(contents(&again, combination, draw), contents(study, combination, draw), "{}", study.yaml());
        let values = |study: &Study| -> Vec<_> {
            study
                .random()
                .iter()
                .map(|key| format!("{:?}", (key.key(), key.texts(), study.drawn(key, combination, draw))))
                .collect()
        };
        assert_eq!(values(&again), values(study));
    }
}

/// All that a run depends on. Floats print with every bit.
fn contents(study: &Study, combination: usize, draw: usize) -> String {
    let Realization { scenario, scenes } = study.realization(combination, draw).unwrap();
    let mut scenario = Arc::unwrap_or_clone(scenario);
    // A track keeps its bounds once they have been asked for.
    scenario.street();
    for emitter in scenario.actors.iter_mut().flat_map(|actor| &mut actor.emitters) {
        if let Pattern::Measured(table) = &emitter.pattern {
            emitter.pattern = Pattern::Lambertian { order: -table.values.iter().step_by(7).sum::<f64>() };
        }
    }
    let parameters: Vec<_> = scenes.into_iter().map(|(_, parameters)| parameters).collect();
    format!("{scenario:?} {parameters:?}")
}

fn actor<'a>(scenario: &'a Scenario, name: &str) -> &'a Actor {
    scenario.actors.iter().find(|actor| actor.name == name).unwrap()
}

fn plan<'a>(scenario: &'a Scenario, name: &str) -> &'a Plan {
    match &actor(scenario, name).motion {
        Motion::Planned(plan) => plan,
        Motion::Recorded(_) => panic!("{name} has a track"),
    }
}
