//! Powers, spectra, daylight and connections: what they become, and what is refused or warned of.

use super::*;
use crate::SweptValues;

const PAIR: &str = "
time: {duration: 0}
actors:
  a: {type: car, emitters: {tail_left: {}, led: {offset: [0, 0, 2]}}}
  b: {type: car, position: [-20, 0], detectors: [front]}
";
const TYPICAL: &str = "actors.a.emitters.tail_left.power=typical";

fn watts(led: &str) -> f64 {
    scenario(PAIR, &[&format!("actors.a.emitters.led={led}")]).actors[0].emitters[1].power
}

#[track_caller]
fn assert_warnings(overrides: &[&str], expected: &[&str]) {
    let study = load(PAIR, overrides);
    let found = study.warnings();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(|(line, part)| line.contains(part)),
        "{found:?}"
    );
}

/// The lumens per watt are those of colour-science.
#[test]
fn every_unit_of_power_becomes_watts() {
    for (led, wanted) in [
        ("{power: 250 mW}", 0.25),
        ("{power: -10 dBm}", 1e-4),
        ("{power: 900 lm, spectrum: white}", 900.0 / 319.32),
        ("{power: 2 klm, spectrum: {peak: 630 nm}}", 2000.0 / 186.94),
        // A Lambertian lamp has π lumens for each candela on its axis.
        ("{power: 10 cd, spectrum: amber}", 10.0 * std::f64::consts::PI / 498.61),
        ("{power: typical, pattern: low_beam}", 423.0 / 319.32),
        ("{power: 6 cd, pattern: tail_lamp}", 1.58 / 186.94),
    ] {
        assert!((watts(led) / wanted - 1.0).abs() < 0.005, "{led}: {} W", watts(led));
    }
}

#[test]
fn a_file_gives_its_own_flux_and_spectrum() {
    let folder = tempfile::tempdir().unwrap();
    let ies = "IESNA:LM-63-2002\nTILT=NONE\n1 -1 2 2 1 1 2 0 0 0\n0.9 1 10\n0 180\n0\n5 5\n";
    let eulumdat = format!(
        "x\n1\n1\n1\n0\n2\n180\n{}1\n0\n1\n1\nLED\n2000\n{}0\n0\n180\n4.5\n4.5\n",
        "0\n".repeat(16),
        "0\n".repeat(13)
    );
    let files = [
        ("a.ies", ies),
        ("a.ldt", &eulumdat),
        ("a.csv", "angle,I [cd]\n0,9\n180,9\n"),
        ("line.csv", "554,0\n555,1\n556,0\n"),
    ];
    files.iter().for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
    for (name, _) in &files[..3] {
        let [lamp, line] = [name, "line.csv"].map(|name| crate::yaml_text(folder.path().join(name).to_str().unwrap()));
        let found = watts(&format!("{{power: typical, pattern: {{file: {lamp}}}, spectrum: {{file: {line}}}}}"));
        // Each has 9 cd all round, at the peak of the eye's response.
        assert!((found * 683.0 / (36.0 * std::f64::consts::PI) - 1.0).abs() < 1e-3, "{name}: {found} W");
    }
}

#[test]
fn a_varied_power_keeps_its_unit() {
    let varied = |section: &str, values: &str| {
        load(&format!("{PAIR}{section}: {{actors.a.emitters.tail_left.power: {values}}}"), &[])
    };
    for (values, unit, wanted) in [
        ("[100 lm, 0.2 klm]", "lm", [100.0, 200.0]),
        ("{from: 0 dBm, to: 10 dBm, step: 10}", "dBm", [0.0, 10.0]),
        ("[1, 2 W]", "W", [1.0, 2.0]),
    ] {
        let study = varied("sweep", values);
        assert!(
            matches!(&study.swept()[0].values, SweptValues::Numbers(found) if *found == wanted)
                && study.swept()[0].unit == unit
        );
    }
    let power = |study: &Study, combination| study.scenario(combination).unwrap().actors[0].emitters[0].power;
    assert!((power(&varied("sweep", "{from: 0 dBm, to: 10 dBm, step: 10}"), 1) - 0.01).abs() < 1e-15);
    assert!(matches!(varied("sweep", "[1 W, 100 lm]").swept()[0].values, SweptValues::Texts(_)));
    let drawn = varied("random", "{uniform: [186 lm, 188 lm]}");
    assert!(drawn.random()[0].unit() == "lm" && (power(&drawn, 0) - 1.0).abs() < 0.01);
}

#[test]
fn what_cannot_be_worked_out_is_refused_with_its_cause() {
    for (setting, expected) in [
        ("actors.a.emitters.led.power=900 lm", "only through the lamp's spectrum"),
        ("actors.a.emitters.led.power=typical", "no flux of its own"),
        ("actors.a.emitters.led.power=3 lux", "may also be in dBm, lm, cd"),
        ("actors.a.emitters.led={power: 1 cd, spectrum: {peak: 850 nm}}", "hardly sees"),
        ("actors.b.detectors.front.passband=[660 nm, 600 nm]", "the shortest and the longest"),
        ("actors.b.detectors.front.passband=[600, 660]", "did you mean `600 nm`"),
        ("daylight={latitude: 48, longitude: 11, time: 2026-06-21T17:00:00}", "has no time zone"),
        ("daylight={latitude: 48, longitude: 11, time: 2026-06-21}", "has no time of day"),
        ("daylight={latitude: 48, longitude: 11, time: 2026-02-31T17:00:00Z}", "is no date and time"),
        ("daylight={latitude: 48, longitude: 11}", "missing key `time`"),
        ("connections={c: {from: a/head*, to: b}}", "`a/head*` matches no emitter"),
        ("connections={c: {from: a, to: [b/frnt]}}", "did you mean `b/front`"),
        ("connections={c: {from: [], to: b}}", "the list is empty"),
    ] {
        assert_refused(PAIR, &[setting], &[expected]);
    }
}

#[test]
fn a_time_may_be_in_any_zone() {
    let sky =
        |time: &str| scenario(PAIR, &[&format!("daylight={{latitude: 48.1, longitude: 11.6, time: {time}}}")]).daylight;
    for time in ["2026-06-21T19:00+02:00", "2026-06-21 17:00:00 UTC", "2026-06-21 12:00:00 -05:00"] {
        assert_eq!(sky(time), sky("2026-06-21T17:00:00Z"), "{time}");
    }
}

#[test]
fn a_link_budget_that_rests_on_a_default_gets_a_warning() {
    let front = |keys: &str| format!("actors.b.detectors.front={{{keys}}}");
    assert_warnings(&[], &[]);
    assert_warnings(&[&front("ambient: night")], &["default 1 W, but such a lamp has about 0.0084 W"]);
    assert_warnings(&[&front("ambient: night"), "actors.a.emitters.tail_left.power=1"], &[]);
    assert_warnings(&[TYPICAL, &front("ambient: sun, fov: 90")], &[]);
    assert_warnings(
        &[TYPICAL, &front("ambient: sun, area: 1 mm^2")],
        &["takes in 0.01 times as much, so its noise is about 20 dB too high"],
    );
    assert_warnings(&[TYPICAL, &front("bandwidth: 1 MHz, fov: 10")], &["740 µA"]);
    assert_warnings(&[TYPICAL, &front("ambient: 7 uA, area: 1 mm^2")], &[]);
    assert_warnings(&[TYPICAL, &front("area: 1 mm^2"), "daylight={azimuth: 0, elevation: 30}"], &[]);
    assert_warnings(&[TYPICAL, &front("passband: [600 nm, 660 nm]")], &["has no `spectrum`", "takes in 0.11 times"]);
    assert_warnings(
        &[TYPICAL, &front("bandwidth: 5 MHz"), "actors.a.emitters.led.bandwidth=3 MHz"],
        &["slower than a receiver of 5 MHz"],
    );
    assert_warnings(&[TYPICAL, &front("bandwidth: 3 MHz"), "actors.a.emitters.led.bandwidth=3 MHz"], &[]);
    assert_warnings(
        &[TYPICAL, "daylight={latitude: 48, longitude: 11, time: 2026-12-21T23:00Z}"],
        &["below the horizon"],
    );
    assert_warnings(&[TYPICAL, "daylight={azimuth: 0, elevation: 30}", "weather={visibility: 900}"], &["clear sky"]);
}
