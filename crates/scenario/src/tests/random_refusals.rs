//! What is refused or warned of under `random`.

use super::random::{LINK, SPEED, numbers};
use super::*;
use crate::{Drawn, Parameters, Scene};

#[test]
fn a_bad_distribution_is_refused_with_its_cause() {
    #[rustfmt::skip]
    let cases: &[(&str, &[&str])] = &[
        ("actors.tx.sped: {uniform: [1, 2]}", &["did you mean `speed`"]),
        ("actors.txx.speed: {uniform: [1, 2]}", &["did you mean `tx`"]),
        ("actors: {tx: {speed: {uniform: [1, 2]}}}", &["one path"]),
        ("actors.tx.speed: [1, 2]", &["expected a distribution"]),
        ("actors.tx.speed: {gaussian: [1, 2]}", &["did you mean `normal`"]),
        ("actors.tx.speed: {between: [1, 2]}", &["one of `uniform`"]),
        ("actors.tx.speed: {uniform: [1, 2], normal: [1, 2]}", &["exclude each other"]),
        ("actors.tx.speed: {choice: [1, 2], between: [1, 2]}", &["exclude each other"]),
        ("actors.tx.speed: {uniform: [2, 1]}", &[":3:", "must come first"]),
        ("actors.tx.speed: {uniform: [1, 2 m]}", &["unit of a length"]),
        ("actors.tx.speed: {uniform: [1, .inf]}", &["finite"]),
        ("actors.tx.speed: {normal: 5}", &["[mean, standard deviation]"]),
        ("actors.tx.speed: {normal: {mean: 5, sd: 1}}", &["[mean, standard deviation]"]),
        ("actors.tx.speed: {normal: [5, -1]}", &["negative"]),
        ("actors.tx.speed: {normal: [5, 0], between: [6, 7]}", &["no value"]),
        ("actors.tx.speed: {lognormal: [0, 1]}", &["not of its logarithm"]),
        ("actors.tx.speed: {exponential: 0}", &["above 0"]),
        ("actors.tx.speed: {exponential: 1, between: [-2, 0]}", &["no value"]),
        ("actors.tx.speed: {uniform: [1, 2], between: [3, 4]}", &["no value"]),
        ("actors.tx.speed: {choice: []}", &["empty"]),
        ("actors.tx.speed: {choice: 3}", &["a list of values"]),
        ("actors.tx.speed: {choice: [1, fast]}", &["`fast`"]),
        ("actors.tx.position: {uniform: [1, 2]}", &["one coordinate"]),
        ("channel.blockage: {uniform: [0, 1]}", &["use `choice`"]),
        ("walls.W1.scatterers.count: {uniform: [1.2, 1.8]}", &["no whole number"]),
        ("weather.extinction: {choice: [1]}, weather.visibility: {choice: [1]}", &["undo the other"]),
        ("seed: {uniform: [1, 9]}", &["cannot be drawn"]),
        ("time.duration: {uniform: [1, 2]}", &["`time` axis"]),
        ("channel.delay_step: {uniform: [1 ns, 2 ns]}", &["`delay` axis"]),
        (
            "actors.tx.speed: {uniform: [1, 2]}, scene.street_corner.tx_elements: {uniform: [1, 4]}, weather.rain: {uniform: [1, 2]}",
            &["`scene.street_corner.tx_elements` cannot be drawn", "`tx` axis", "in realization"],
        ),
    ];
    for (random, expected) in cases {
        assert_refused(&format!("{CORNER}runs: 20\nrandom: {{{random}}}"), &[], expected);
    }
    assert_refused(CORNER, &["actors.tx.speed={uniform: [1, 2]}"], &["under `random`"]);
    let edited = ["runs=2", "random.scene.platoon.brake_rate={uniform: [2, 3]}", "actors.car1.speed_changes[0].at=2"];
    assert_refused("scene: platoon", &edited, &["set the whole list"]);
}

#[test]
fn the_first_invalid_draw_is_named_with_its_value() {
    for key in ["actors.tx.speed", "scene.street_corner.tx_speed"] {
        let random = format!("random.{key}={{normal: [3, 1]}}");
        let one = load(CORNER, &[&random]);
        let is_negative =
            |drawn: Drawn| if let Drawn::Number(speed) = drawn { (speed < 0.0).then_some(speed) } else { None };
        let (draw, speed) =
            (0..).find_map(|draw| Some((draw, is_negative(one.drawn(&one.random()[0], 0, draw))?))).unwrap();
        let expected = format!("in realization {draw}, with {key}={speed}\n");
        assert_refused(CORNER, &[&random, "runs=1e6"], &["out of range", &expected, "`between"]);
        assert_eq!(load(CORNER, &[&random, &format!("runs={draw}")]).draws(), draw);
    }
}

#[test]
fn a_warning_comes_once_with_the_number_of_its_runs() {
    let only = |overrides: &[&str]| match load(CORNER, &[overrides, &["runs=200"]].concat()).warnings() {
        [only] => only.clone(),
        all => panic!("{all:?}"),
    };
    let late = ["actors.tx.speed_changes=[{to: 0, rate: 1}]", "random.actors.tx.speed_changes[0].at={uniform: [0, 5]}"];
    let times = numbers(&load(CORNER, &[late[0], late[1], "runs=200"]), "actors.tx.speed_changes[0].at", 0);
    let (count, first) = (times.iter().filter(|&&at| at > 4.0).count(), times.iter().position(|&at| at > 4.0).unwrap());
    assert!(only(&late).ends_with(&format!("(in {count} of 200 runs, first in run {first})")), "{}", only(&late));
    assert!(!only(&["random.actors.rx.detectors.d1.area={uniform: [1, 2]}"]).contains("runs"));
    assert!(only(&["random.actors.tx.speed={normal: [50 km/h, 1]}"]).contains("did you mean `1 km/h`"));
    assert!(
        only(&["random.scene.street_corner.tx_speed={uniform: [1, 2]}", "actors.tx.speed=3"]).contains("no effect")
    );
    assert!(only(&["scene.street_corner.tx_speed=3", SPEED]).contains("no effect"));
    let meant =
        ["random.actors.rx.detectors.d1.area={uniform: [1 m^2, 2]}", "random.actors.tx.speed={uniform: [0, 9 km/h]}"];
    assert_eq!(load(CORNER, &meant).warnings(), [""; 0]);
}

struct Plugin(&'static str);

impl Scene for Plugin {
    fn name(&self) -> &str {
        "plugin"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn yaml(&self, _: &Parameters) -> Result<String> {
        Ok(self.0.to_owned())
    }
}

#[test]
fn runs_with_nothing_random_get_a_warning() {
    let is_warned = |more: &[&str]| {
        let study = load(LINK, &[&["runs=2"], more].concat());
        study.warnings().iter().any(|warning| warning.contains("nothing in the scenario is random"))
    };
    assert!(is_warned(&[]) && is_warned(&["actors.b.scatterers={points: [[0, 1]], reflectivity: 1}"]));
    assert!(!is_warned(&["runs=1"]) && !is_warned(&["random.actors.a.speed={uniform: [1, 2]}"]));
    assert!(!is_warned(&["actors.b.scatterers.reflectivity=1", "sweep.actors.b.scatterers.count=[0, 1]"]));
    let study = Registry::builtin().add(Plugin(LINK)).load(Source::scene("plugin"), &["runs=2".into()]).unwrap();
    assert_eq!(study.warnings(), [""; 0]);
}

#[test]
fn a_scenes_seed_is_not_passed_over_in_silence() {
    let load = |seed: &str| {
        let text = format!("scene: [street_corner, plugin]\n{seed}");
        Registry::builtin().add(Plugin("seed: 5")).load(Source::text(text, "."), &[SPEED.into()])
    };
    assert!(load("").unwrap_err().to_string().contains("must give the seed"));
    assert_eq!(load("seed: 5").unwrap().seed(), 5);
}
