//! Bad input: what is refused or warned of, and what the message says.

use super::*;

#[test]
fn an_error_shows_its_place_and_the_likely_key() {
    let error = try_load("scene: street_corner\nactors:\n  tx:\n    sped: 5\n", &[]).unwrap_err().to_string();
    let expected = "<scenario>:4:5: actors.tx.sped: unknown key `sped`; did you mean `speed`?
  4 |     sped: 5
    |     ^
  allowed here: type, position, heading, speed, ";
    assert!(error.starts_with(expected), "{error}");
}

#[test]
fn bad_values_are_refused_with_their_key_and_cause() {
    #[rustfmt::skip]
    let cases: &[(&str, &[&str])] = &[
        ("actors.tx.speed=5 m", &["actors.tx.speed", "unit of a length"]),
        ("actors.tx.speed=.nan", &["actors.tx.speed", "finite"]),
        ("actors.tx.speed=-1", &["from 0 to"]),
        ("actors.tx.speed.x=1", &["expected a speed"]),
        ("actors.tx.velocity=1", &["did you mean `speed`"]),
        ("actors.tx.sped=null", &["did you mean `speed`"]),
        ("actors.tx.position=[1]", &["[x, y] or [x, y, z]"]),
        ("actors.tx.position=[1e30, 0]", &["actors.tx.position[0]", "out of range"]),
        ("actors.txx.speed=1", &["did you mean `tx`"]),
        ("actors.pedestrian=null", &["did you mean `pedestrians`"]),
        ("actors={pedestrian: null}", &["did you mean `pedestrians`"]),
        ("actors.W1={position: [0, 0]}", &["already used in `walls`"]),
        ("actors.los={position: [0, 0]}", &["reserved"]),
        ("duration=1", &["did you mean `time.duration`"]),
        ("time.duration=null", &["missing key `duration`"]),
        ("walls.W1.reflectivity=40", &["walls.W1.reflectivity", "fraction"]),
        ("walls.W1.to=[-60, 0]", &["walls.W1.to", "no length"]),
        ("walls.W1.scatterers.von_mises.seen_from=tz", &["no actor `tz`"]),
        ("actors.tx.position=[-70, 0]", &["seen_from", "wall's line"]),
        ("actors.pedestrians.scatterers.von_mises={mean: 0}", &["unknown key `von_mises`"]),
        ("actors.rx.detectors.d1.fov=160", &["half-angle"]),
        ("actors.rx.detectors.d3={fov: 10}", &["detectors.d3.area", "missing"]),
        ("actors.rx.detectors=null", &["no detector"]),
        ("actors.tx.emitters=[]", &["no emitter"]),
        ("actors.tx.emitters.e1.pattern={order: 2, half_angle: 5}", &["exclude each other"]),
        ("actors.tx.emitters.e1.pattern=lowbeam", &["did you mean `low_beam`"]),
        ("actors.tx.emitters.e1.pattern.file=none.ies", &["pattern.file", "none.ies", "no such file"]),
        ("actors.tx.track.start=null", &["no `track` here"]),
        ("actors.tx.track=none.csv", &["track.file", "no such file"]),
        ("actors.tx={track: a.csv, speed: 1}", &["exclude each other"]),
        ("actors.tx.speed_changes=[{to: 0, rate: 0}]", &["speed_changes[0].rate", "rate of 0"]),
        ("actors.tx.speed_changes=[{to: 0}]", &["one of `rate`, `over`, `distance`"]),
        ("actors.tx.speed_changes[1].rate=1", &["no item [1]"]),
        ("actors.tx.turns=[{at: 1, by: 9, over: 2}, {at: 2, by: 9, over: 1}]", &["turns[1]", "overlaps"]),
        ("actors.a={type: car, emitters: [head_lfet]}", &["did you mean `head_left`"]),
        ("channel.delay_step=1", &["channel.delay_step", "`1 ns`"]),
        ("channel.wavelength=550", &["`550 nm`"]),
        ("channel.bounces=9", &["limit of 8"]),
        ("channel.blockage=no", &["true or false"]),
        ("channel.emitters=[tx/e3]", &["matches no emitter", "tx/e1, tx/e2"]),
        ("planes.p={from: [0, 0], to: [0, 5], reflectivity: 1}", &["no area"]),
        ("planes.p={footprint: [[0, 0], [1, 1], [1, 0], [0, 1]], reflectivity: 1}", &["crosses"]),
        ("planes.p={footprint: [[0, 0], [1, 1], [2, 2]], reflectivity: 1}", &["doubles back"]),
        ("planes.p={footprint: [[0, 0], [4, 0], [4, 4], [2, 0], [0, 4]], reflectivity: 1}", &["touches"]),
        ("scene=street-corner", &["did you mean `street_corner`"]),
        ("scene.street_corner.tx_sped=1", &["did you mean `tx_speed`"]),
        ("scene.tx_speed=1", &["`scene.street_corner.tx_speed`"]),
        ("scene.street_corner.area=1e9", &["area", "out of range"]),
        ("runs=0", &["runs"]),
        ("seed", &["KEY=VALUE"]),
        ("seed=", &["missing"]),
    ];
    for (setting, expected) in cases {
        assert_refused(CORNER, &[setting], expected);
    }
    assert_refused("scene: street_corner\nweather: {rain: 2,5}", &[], &[":2:", "decimal point"]);
    assert_refused("scene: built_up_corner", &["actors.tx.emitters.head_left.offset[2]=1"], &["whole point"]);
    assert_refused("", &[], &["time.duration"]);
    assert_refused("seed:\u{a0}1\nruns: 2", &[], &["no-break"]);
    assert_refused("```yaml\nseed: 1\n```", &[], &["Markdown"]);
    assert_refused("- a", &[], &["a map of keys"]);
}

#[test]
fn sizes_past_the_limits_are_refused() {
    for overrides in [
        &["time.duration=1e9"][..],
        &["walls.W1.scatterers.count=1e12"],
        &["walls.W1.scatterers.count=6e6", "walls.W2.scatterers.count=6e6"],
        &["channel.max_delay=5 ms"],
        &["runs=1e9"],
        &["runs=1e7", "time.duration=1000"],
        &["scene=platoon", "scene.platoon.cars=300"],
        &["time.start=1e9"],
        &["scene.street_corner={tx_elements: 256, rx_elements: 256, w1_count: 1e4}", "output.rays=true"],
    ] {
        assert_refused(CORNER, overrides, &["limit"]);
    }
}

#[test]
fn a_newer_version_is_named_before_its_unknown_keys() {
    assert_refused("hologram: 1\nscene: moon\nversion: 2", &[], &["version 2 is newer", "upgrade"]);
}

#[test]
fn what_is_probably_a_slip_gets_one_warning() {
    for (setting, expected) in [
        ("actors.rx.detectors.d1.area=1", "`1 cm^2`"),
        ("actors.rx.detectors.d1.bandwidth=20", "`20 MHz`"),
        ("time.step=10", "one snapshot"),
        ("actors.tx.speed_changes=[{at: 9, to: 0, rate: 1}]", "speed_changes[0]: never starts"),
        ("walls.W1.scatterers.points=[[-5, 0], [-5, 2]]", "points[1]: this point is 2.00 m off"),
        ("actors.pedestrian={position: [1, 1]}", "did you mean `pedestrians`"),
        ("channel.bounces=0", "dark"),
        ("actors.tx.emitters.e1.offset=[2,25, 0]", "`2,25` is two values; for one, write `2.25`"),
        ("sweep.actors.tx.speed=[0,5, 1,2]", "`0,5` is two values"),
    ] {
        let study = load(CORNER, &[setting]);
        assert!(matches!(study.warnings(), [only] if only.contains(expected)), "{:?}", study.warnings());
    }
    let meant = ["actors.rx.detectors.d1.area=1 m^2", "actors.tx.emitters.e1.pattern.half_angle=0.5"];
    assert_eq!(load(CORNER, &meant).warnings(), [""; 0]);
}

#[test]
fn yaml_that_misleads_gets_a_warning() {
    for (text, expected) in [
        ("channel:\n  # bounces: 2\n", ":2:1: channel: with nothing after it"),
        ("actors:\n  pedestrians:  # speed: 2\n", ":3:3: actors.pedestrians: with nothing after it"),
        ("actors: {rx: {position: [-3,5, 0]}}", "actors.rx.position: `-3,5` is two values"),
    ] {
        let study = load(&format!("{CORNER}{text}"), &[]);
        assert!(matches!(study.warnings(), [only] if only.contains(expected)), "{:?}", study.warnings());
    }
    let meant =
        "weather:\nactors:\n  pedestrians: null # why:\n  rx: {position: [-3,5,0]}\n  tx: {position: [-9,-3, 0]}";
    assert_eq!(load(&format!("{CORNER}{meant}"), &[]).warnings(), [""; 0]);
}

#[test]
fn the_last_tap_may_be_the_first() {
    assert_eq!(scenario(CORNER, &["channel.max_delay=0"]).channel.max_delay, Some(0.0));
}

#[test]
fn a_recorded_actor_that_loses_its_track_needs_a_position() {
    let warned = |overrides| load(SUMO, overrides).warnings().iter().any(|line| line.contains("starts at the origin"));
    assert!(warned(&["actors.ahead.speed=3"]));
    assert!(!warned(&["actors.ahead.speed=3", "actors.ahead.position=[0, 0]"]) && !warned(&[]));
}

#[test]
fn a_bad_value_is_not_hidden_by_what_is_set_within_it_or_over_it() {
    let swept = "sweep.weather.visibility=[50, 100]";
    #[rustfmt::skip]
    let cases: &[(&[&str], &str)] = &[
        (&["weather=banana", swept], "weather: expected a map"),
        (&["weather=[1, 2]", swept], "weather: expected a map"),
        (&["weather=banana", "weather.rain=2"], "`banana`"),
        (&["weather=banana", "random.weather.rain={uniform: [1, 2]}"], "`banana`"),
        (&["weather={visibility: banana}", swept], "`banana`"),
        (&["weather={rain: -1}", swept], "out of range"),
        (&["weather.hail=1", "sweep.weather=[null]"], "unknown key `hail`"),
        (&["actors=banana", "sweep.actors.tx.speed=[1, 2]"], "`banana`"),
        (&["actors.tx.position=[banana, -3]", "sweep.actors.tx.position[0]=[-9, -8]"], "`banana`"),
        (&["scene.street_corner=banana", "sweep.scene.street_corner.fov=[9, 8]"], "`banana`"),
        (&["scene.street_corner={fov: banana}", "sweep.scene.street_corner.fov=[9, 8]"], "`banana`"),
    ];
    for (overrides, expected) in cases {
        assert_refused(CORNER, overrides, &[expected]);
    }
    let in_file = "scene: street_corner\nweather: banana";
    assert_refused(in_file, &[swept], &[":2:1: weather", "`banana`"]);
    assert_eq!(load(in_file, &["weather={rain: 1}", swept]).combinations(), 2);
}
