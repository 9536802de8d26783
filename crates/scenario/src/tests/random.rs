//! Random keys.

use std::sync::Mutex;

use super::*;
use crate::{Drawn, Survey};

pub const SPEED: &str = "random.actors.tx.speed={uniform: [5, 9]}";
pub const LINK: &str = "
time: {duration: 1}
actors: {a: {emitters: [e]}, b: {position: [9, 0], detectors: {d: {area: 1 cm^2, fov: 60}}}}
";

pub fn numbers(study: &Study, key: &str, combination: usize) -> Vec<f64> {
    let key = study.random().iter().find(|random| random.key() == key).unwrap();
    let number = |draw| match study.drawn(key, combination, draw) {
        Drawn::Number(number) => number,
        Drawn::Text(_) => panic!("{} is text", key.key()),
    };
    (0..study.draws()).map(number).collect()
}

fn run(study: &Study, combination: usize, draw: usize) -> Arc<Scenario> {
    study.realization(combination, draw).unwrap().scenario
}

#[test]
fn each_run_is_the_scenario_with_its_values_set() {
    let text = "
scene: platoon
actors: {car2: {speed_changes: [{at: 1, to: 0, rate: 3}]}}
";
    let overrides = [
        "runs=12",
        "random.scene.platoon.gap={lognormal: [20, 5]}",
        "random.actors.car1.position[1]={uniform: [-2, -1]}",
        "random.actors.car1.body.length={normal: [4.5, 0.3]}",
        "random.actors.car2.speed_changes[0].rate={normal: [0.5 g, 0.1 g], between: [0.2 g, null]}",
        "random.actors.car2.speed_changes[0].shape={choice: [linear, cubic]}",
        "random.actors.car2.detectors.front.fov={choice: [20, 1 rad]}",
        "random.actors.car3.type={choice: [car, bus]}",
        "random.actors.car4.speed={exponential: 50 km/h}",
        "random.weather={choice: [null, {rain: 5}, {visibility: 80}]}",
    ];
    let study = load(text, &overrides);
    let units: Vec<_> = study.random().iter().map(|key| key.unit()).collect();
    assert_eq!(units, ["m", "m", "m", "m/s^2", "", "deg", "", "m/s", ""]);
    for draw in 0..12 {
        let set = study.random().iter().map(|key| match study.drawn(key, 0, draw) {
            Drawn::Number(number) => format!("{}={number}", key.key()),
            Drawn::Text(index) => format!("{}={}", key.key(), key.texts().unwrap()[index]),
        });
        let set: Vec<_> = set.collect();
        let fixed = load(text, &set.iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(contents(&study, 0, draw), contents(&fixed, 0, 0), "{set:?}");
    }
    assert_eq!(
        format!("{:?}", study.scenario(0).unwrap().actors[3].motion),
        format!("{:?}", run(&study, 0, 0).actors[3].motion)
    );
}

#[test]
fn a_draw_depends_on_the_seed_its_number_and_its_key_alone() {
    let speeds = |more: &[&str], combination| {
        numbers(&load(CORNER, &[more, &["runs=4", SPEED]].concat()), "actors.tx.speed", combination)
    };
    let alone = speeds(&[], 0);
    assert_eq!(speeds(&["random.actors.rx.speed={uniform: [5, 9]}"], 0), alone);
    assert_eq!(speeds(&["sweep.weather.rain=[1, 2]"], 1), alone);
    assert_eq!(speeds(&["sweep.seed=[0, 7]"], 1), speeds(&["seed=7"], 0));
    assert_ne!(speeds(&["seed=7"], 0), alone);
    let spelt_otherwise = load(CORNER, &["runs=9", "random={\"actors['tx'].speed\": {uniform: [18 km/h, 9 m/s]}}"]);
    assert_eq!(numbers(&spelt_otherwise, "actors.tx.speed", 0)[..4], alone);
    let other_key = load(CORNER, &["runs=4", "random.actors.rx.speed={uniform: [5, 9]}"]);
    assert_ne!(numbers(&other_key, "actors.rx.speed", 0), alone);
}

/// A published study must keep its values, on every platform and with every version of the libraries.
#[test]
fn a_seed_keeps_its_values() {
    let first = |distribution: &str| {
        let study = load(CORNER, &["seed=1", &format!("random.actors.tx.speed={{{distribution}}}")]);
        numbers(&study, "actors.tx.speed", 0)[0]
    };
    let all = ["uniform: [0, 1]", "normal: [9, 1]", "lognormal: [9, 1]", "exponential: 1", "choice: [1, 2, 3, 4, 5]"];
    // The first, u, is also what SHA-256 and ChaCha8 give when written out in Python. The fourth is −ln(1 − u).
    assert_eq!(all.map(first), [0.12376339543378012, 8.35001699370332, 8.323564769505827, 0.1321191279784678, 1.0]);
}

#[test]
fn whole_numbers_and_choices_come_as_often_as_they_should() {
    let shares = |distribution: &str, expected: [f64; 3]| {
        let study = load(CORNER, &["runs=3000", &format!("random.walls.W1.scatterers.count={{{distribution}}}")]);
        let counts = numbers(&study, "walls.W1.scatterers.count", 0);
        assert!(counts.iter().all(|count| [1.0, 2.0, 3.0].contains(count)));
        for (value, weight) in (1..).zip(expected) {
            let share = counts.iter().filter(|&&count| count == f64::from(value)).count() as f64 / 3000.0;
            assert!((share - weight / expected.iter().sum::<f64>()).abs() < 0.03, "{distribution}: {share} of {value}");
        }
    };
    shares("uniform: [1, 3]", [1.0, 1.0, 1.0]);
    shares("uniform: [0, 9], between: [0.2, 3.9]", [1.0, 1.0, 1.0]);
    shares("choice: [1, 2, 3, 3]", [1.0, 1.0, 2.0]);
    // The standard normal's probabilities from −0.5 to 0.5, to 1.5 and to 2.5.
    shares("normal: [1, 1], between: [1, 3]", [0.3829, 0.2417, 0.0606]);
}

#[test]
fn a_choice_of_files_records_each_that_a_run_reads() {
    let folder = tempfile::tempdir().unwrap();
    for (name, y) in [("a.csv", 1), ("b.csv", 2)] {
        std::fs::write(folder.path().join(name), format!("time,x,y\n0,0,{y}\n1,1,{y}\n")).unwrap();
    }
    let text = format!("{LINK}runs: 99\nrandom: {{actors.a.track: {{choice: [a.csv, {{file: b.csv}}]}}}}");
    let study = Registry::builtin().load(Source::text(text, folder.path()), &[]).unwrap();
    assert_eq!(study.files().len(), 2);
    assert_reproduces(&Registry::builtin(), &study);
    for draw in 0..99 {
        let Motion::Recorded(track) = &run(&study, 0, draw).actors[0].motion else { panic!() };
        assert_eq!(
            study.drawn(&study.random()[0], 0, draw),
            Drawn::Text(track.nearest_pose(0.0).position.y as usize - 1)
        );
    }
}

#[test]
fn the_resolved_scenario_of_one_run_also_holds_for_more() {
    for (text, random) in [
        (CORNER, "random.scene.street_corner.tx_to_w2={uniform: [30, 50]}"),
        ("scene: platoon", "random.actors.car1.body.height={normal: [1.6, 0.2]}"),
        ("scene: platoon", "random.actors.car1.type={choice: [car, bus]}"),
        (SUMO, "random.actors.behind.body.length={uniform: [4, 5]}"),
    ] {
        let (again, many) = (load(load(text, &[random]).yaml(), &["runs=9"]), load(text, &[random, "runs=9"]));
        (0..9).for_each(|draw| assert_eq!(contents(&again, 0, draw), contents(&many, 0, draw), "{random}"));
    }
}

#[test]
fn overrides_edit_a_distribution() {
    let text = "scene: street_corner\nrandom: {actors.tx.speed: {normal: [7, 1], between: [2, 9]}}";
    for (setting, expected) in [
        ("random.actors.tx.speed.normal[1]=2", "{normal: [7, 2], between: [2, 9]}"),
        ("random[actors.tx.speed].between[1]=.inf", "{normal: [7, 1], between: [2, \".inf\"]}"),
        ("random.actors.tx.speed.between=null", "{normal: [7, 1]}"),
        ("random.actors.tx.speed={normal: [6, 2]}", "{normal: [6, 2], between: [2, 9]}"),
        ("random.actors.tx.speed={uniform: [1, 12]}", "{uniform: [1, 12]}"),
        ("random.actors.tx.speed.choice=[1, 12]", "{choice: [1, 12]}"),
        ("random={actors.tx.speed: {between: [3, 8]}}", "{normal: [7, 1], between: [3, 8]}"),
    ] {
        let yaml = load(text, &[setting]).yaml().to_owned();
        assert!(yaml.contains(&format!("random:\n  actors.tx.speed: {expected}\n")), "{setting}\n{yaml}");
    }
    for (overrides, keys) in [
        (&["random=null"][..], 0),
        (&["random.actors.tx.speed=null", "actors.tx.speed=3"], 0),
        (&["random.weather.choice=[null, {rain: 1}]"], 2),
    ] {
        assert_eq!(load(text, overrides).random().len(), keys);
    }
    assert_refused(text, &["actors.tx.speed=4"], &["would undo this", "random[\"actors.tx.speed\"]=null"]);
    assert_refused(text, &["actors.tx.track=a.csv"], &["would undo this"]);
    assert_refused(text, &["sweep.actors.tx.speed=[1, 2]"], &["together with the sweep of `actors.tx.speed`"]);
    assert_refused(text, &["sweep.random.x=[1, 2]"], &["cannot be swept"]);
    assert_refused(text, &["random.actors.rx.speed=null"], &["not a random key"]);
}

#[test]
fn a_survey_sees_each_scenario_once() {
    #[derive(Default)]
    struct Speeds(Mutex<Vec<(usize, usize, f64)>>);
    impl Survey for Speeds {
        fn visit(&self, combination: usize, draw: usize, scenario: &Scenario) {
            self.0.lock().unwrap().push((combination, draw, plan(scenario, "tx").speed));
        }
    }
    for (random, draws) in [(SPEED, 100), ("random=null", 1)] {
        let overrides = [random, "runs=100", "sweep.seed=[1, 2, 3]"].map(String::from);
        let study =
            Registry::builtin().load_surveyed(Source::text(CORNER, "."), &overrides, Speeds::default()).unwrap();
        let mut seen = study.survey::<Speeds>().unwrap().0.lock().unwrap().clone();
        seen.sort_by_key(|&(combination, draw, _)| (combination, draw));
        let runs = (0..3).flat_map(|combination| (0..draws).map(move |draw| (combination, draw)));
        let expected =
            runs.map(|(combination, draw)| (combination, draw, plan(&run(&study, combination, draw), "tx").speed));
        assert_eq!(seen, expected.collect::<Vec<_>>());
    }
}

#[test]
fn a_drawn_start_moves_a_track_as_a_written_one_does() {
    let text = "scene: built_up_corner\nactors: {tx: {track: data/lane-change.csv}}";
    for key in ["actors.tx.track.start", "actors.tx.track.time_offset"] {
        let [drawn, written] = [format!("random.{key}={{choice: [1.25]}}"), format!("{key}=1.25")].map(|setting| {
            let Motion::Recorded(track) = scenario(text, &[&setting]).actors[0].motion.clone() else { panic!() };
            assert!(track.pose(1.2).is_none());
            [*track.span().end(), track.pose(2.01).unwrap().position.x, track.smoothed(2.01).unwrap().1]
        });
        assert!(drawn.iter().zip(written).all(|(a, b)| (a - b).abs() < 1e-9), "{drawn:?} {written:?}");
    }
}
