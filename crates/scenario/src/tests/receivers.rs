//! Optics that cannot exist, those that are unlikely, and modulations.

use super::*;

const LINK: &str = "
time: {duration: 0}
actors:
  a: {type: car, emitters: {head_left: {power: typical}}}
  b: {type: car, position: [30, 0], detectors: {rear: {area: 3.73 mm^2, ambient: 20 lx}}}
connections: {it: {from: a, to: b}}
";
const LENS: &str = "lens: {diameter: 25 mm, focal_length: 25 mm}";

fn rear(keys: &str) -> String {
    format!("actors.b.detectors.rear={{{keys}}}")
}

#[test]
fn a_lens_sets_the_field_of_view_of_a_ready_made_detector() {
    let lenses = load(LINK, &[&rear(LENS), "sweep.actors.b.detectors.rear.lens.focal_length=[25 mm, 50 mm]"]);
    let fovs = [0, 1].map(|run| (lenses.scenario(run).unwrap().actors[1].detectors[0].fov.to_degrees() * 1e3).round());
    assert_eq!((fovs, lenses.warnings()), ([2496.0, 1248.0], &[][..]));
    assert_warns(LINK, &[&rear(LENS), &rear("fov: 2.5")], &[]);
}

#[test]
fn optics_that_cannot_exist_are_refused() {
    for (keys, expected) in [
        ("lens: {diameter: 25 mm, focal_length: 10 mm}", "under half its diameter"),
        ("lens: {diameter: 25, focal_length: 25}", "did you mean `25 mm`"),
        (&format!("{LENS}, fov: 5"), "sees only 2.496°"),
        (&format!("{LENS}, concentrator: 1.5"), "exclude each other"),
        ("avalanche: {gain: 50}", "`excess_noise`, `ionization_ratio`"),
        ("avalanche: {gain: 50, excess_noise: 0.5}", "out of range"),
        ("fov: null", "missing key `fov`"),
    ] {
        assert_refused(LINK, &[&rear(keys)], &["detectors.rear", expected]);
    }
}

#[test]
fn stand_ins_for_a_lens_or_an_avalanche_get_a_pointer() {
    assert_warns(LINK, &[&rear("area: 4.91 cm^2, fov: 5")], &["give its own `area` and a `lens`"]);
    assert_warns(
        LINK,
        &[&rear("area: 1 cm^2, fov: 5, concentrator: 1.5")],
        &["19 cm wide; for the optics that you have, give a `lens`"],
    );
    assert_warns(LINK, &[&rear("responsivity: 40")], &["an `avalanche`"]);
    assert_warns(LINK, &[&rear("lens: {diameter: 1 mm, focal_length: 5 mm}")], &["smaller than the photodiode"]);
    assert_warns(LINK, &[&rear("fov: 5, concentrator: 1, responsivity: 0.4")], &[]);
}

#[test]
fn a_modulation_takes_the_lamps_bandwidth_and_needs_one_chip_rate() {
    let (slow, ook) = ("actors.a.emitters.head_left.bandwidth=2 MHz", "connections.it.modulation=ook");
    assert_warns(LINK, &[slow], &["a connection with a `modulation`"]);
    assert_warns(LINK, &[slow, ook], &[]);
    assert_warns(LINK, &[ook, &rear("bandwidth: 500 MHz")], &["lower `channel.delay_step` to 0.2 ns"]);
    assert_refused(LINK, &[ook, "actors.b.detectors.roof={bandwidth: 1 MHz}"], &["10 and 1 MHz"]);
    assert_refused(LINK, &["connections.it.equalizer=dfe"], &["without a `modulation`"]);
}
