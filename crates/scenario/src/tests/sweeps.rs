//! Sweeps.

use super::*;
use crate::SweptValues::{self, Numbers, Texts};

fn values(key: &str, written: &str) -> SweptValues {
    load(CORNER, &[&format!("sweep.{key}={written}")]).swept()[0].values.clone()
}

#[test]
fn the_last_key_varies_fastest() {
    let text = "
scene: street_corner
runs: 5
sweep:
  scene.street_corner.rx_speed: [1, 36 km/h]
  actors['tx'].position.0: {from: -30, to: -10, count: 3}
";
    let study = load(text, &[]);
    let keys: Vec<_> = study.swept().iter().map(|swept| (&*swept.key, swept.unit)).collect();
    assert_eq!(keys, [("scene.street_corner.rx_speed", "m/s"), ("actors.tx.position[0]", "m")]);
    assert_eq!((study.combinations(), study.draws()), (6, 5));
    for combination in 0..6 {
        let (slow, fast, one) = (combination / 3, combination % 3, study.scenario(combination).unwrap());
        assert_eq!([0, 1].map(|axis| study.swept()[axis].index(combination)), [slow, fast]);
        assert_eq!(
            (plan(&one, "rx").speed, plan(&one, "tx").position.x),
            ([1.0, 10.0][slow], [-30.0, -20.0, -10.0][fast])
        );
        assert_eq!(study.realization(combination, 0).unwrap().scenes[0].1.number("rx_speed"), [1.0, 10.0][slow]);
    }
}

#[test]
fn a_range_gives_what_a_list_would() {
    for (key, range, list) in [
        ("walls.W1.reflectivity", "{from: 0, to: 0.35, step: 0.1}", "[0, 0.1, 0.2, 0.3]"),
        ("actors.tx.heading", "{from: 0.3, to: -0.1, step: -0.1}", "[0.3, 0.2, 0.1, 0, -0.1]"),
        ("actors.tx.speed", "{from: 30 km/h, to: 50 km/h, step: 10 km/h}", "[30 km/h, 40 km/h, 50 km/h]"),
        ("weather.visibility", "{from: 10, to: 10 km, count: 4, spacing: log}", "[10, 100, 1000, 1e4]"),
        ("walls.W1.scatterers.count", "{from: 10, to: 30, step: 10}", "[10, 20, 30]"),
    ] {
        assert_eq!(values(key, range), values(key, list), "{range}");
    }
}

#[test]
fn values_are_numbers_in_the_bare_unit_or_else_text() {
    let texts = |texts: [&str; 2]| Texts(texts.map(str::to_owned).into());
    assert_eq!(values("actors.rx.detectors.d1.fov", "[30, 60°]"), Numbers(vec![30.0, 60.0]));
    assert_eq!(values("channel.blockage", "[true, False]"), texts(["true", "false"]));
    assert_eq!(values("weather", "[null, {rain: 5}]"), texts(["null", "{rain: 5}"]));
    assert_eq!(values("actors.rx.detectors.d1.ambient", "[sun, 1 mA]"), texts(["sun", "1 mA"]));
}

#[test]
fn mounts_follow_a_swept_body() {
    let study = load("scene: built_up_corner", &["sweep.actors.tx.body.length=[4, 6]"]);
    assert_eq!([0, 1].map(|index| study.scenario(index).unwrap().actors[0].emitters[0].mount.offset.x), [2.0, 3.0]);
}

#[test]
fn overrides_edit_a_sweep() {
    let text = "scene: street_corner\nsweep: {actors.tx.speed: {from: 1, to: 2, step: 1}, seed: [1, 2, 3]}";
    for (setting, combinations) in
        [("sweep[actors.tx.speed].count=5", 15), ("sweep.actors.tx.speed=null", 3), ("sweep=null", 1)]
    {
        assert_eq!(load(text, &[setting]).combinations(), combinations);
    }
    assert_refused(text, &["actors.tx.speed=4"], &["would undo this"]);
}

#[test]
fn a_sweep_that_cannot_make_one_trace_is_refused() {
    #[rustfmt::skip]
    let cases: &[(&str, &[&str])] = &[
        ("time.step: [0.1, 0.2]", &["`time` axis"]),
        ("runs: [1, 2]", &["`run` axis"]),
        ("channel.delay_step: [1 ns, 2 ns]", &["`delay` axis"]),
        ("channel.bounces: [1, 2], seed: [1, 2]", &["`channel.bounces` cannot", "`bounce` axis"]),
        ("output.cir: [true, false]", &["datasets"]),
        ("actors.rx.detectors.d1.ambient: [null, sun]", &["link budget"]),
        ("scene.street_corner.tx_elements: [1, 2]", &["`tx` axis"]),
        ("actors.pedestrians: [{}, null]", &["`actor` axis"]),
        ("actors.tx.type: [null, car]", &["`component` axis"]),
        ("output.rays: [true], walls.W1.scatterers.count: [1, 2]", &["`ray` axis"]),
        ("actors.tx.sped: [1]", &["did you mean `speed`"]),
        ("actors.txx.speed: [1, 2]", &["did you mean `tx`"]),
        ("actors.tx.speed: [1, -1]", &[":2:", "out of range"]),
        ("actors.tx.speed: [10, 36 km/h]", &["twice"]),
        ("actors.tx.speed: []", &["empty"]),
        ("actors.tx.speed: 3", &["a list of values"]),
        ("actors.tx.speed: {from: 1, to: 5, step: 0}", &["towards"]),
        ("actors.tx.speed: {from: 1, to: 5, step: 1e-9}", &["limit"]),
        ("actors.tx.speed: {from: 1, to: 5, count: 400}, seed: {from: 1, to: 400, step: 1}", &["limit"]),
        ("weather.extinction: [1, 2], weather.visibility: [1, 2]", &["undo the other"]),
        ("walls.W1.to: [[0, 0], [-60, 0]]", &["no length", "with walls.W1.to=[-60, 0]"]),
    ];
    for (sweep, expected) in cases {
        assert_refused(&format!("{CORNER}sweep: {{{sweep}}}"), &[], expected);
    }
    let edited = ["sweep.scene.platoon.brake_rate=[2, 3]", "actors.car1.speed_changes[0].at=2"];
    assert_refused("scene: platoon", &edited, &["set the whole list"]);
}

#[test]
fn a_fault_of_a_slow_key_is_found_before_the_fast_key_has_run_through() {
    let seeds = "seed: {from: 1, to: 20000, step: 1}";
    for (sweep, expected) in [
        ("channel.max_delay: [1 us, 2 us, 5 ms]", "channel.max_delay=5 ms, seed=1"),
        // The last combination fails before the earlier ones that would.
        ("walls.W1.scatterers.count: [1, 6e6], walls.W2.scatterers.count: [1, 6e6]", "seed=20000"),
    ] {
        assert_refused(&format!("{CORNER}sweep: {{{sweep}, {seeds}}}"), &[], &["limit", expected]);
    }
}
