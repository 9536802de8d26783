//! Maps, against a closed form and against the same points as detectors.

use std::f64::consts::PI;
use std::fmt::Write;

use crate::support::Folder;

/// A lamp and a map alone, with no detector.
const BEAM: &str = "
time: {duration: 1, step: 1}
actors:
  car: {speed: 2, emitters: {lamp: {offset: [0, 0, 1]}}}
maps:
  ahead: {from: [21, 2], to: [-1, -1.2], z: 1.5, step: 1, azimuth: 180, area: 1 cm^2, fov: 60}
";

const STREET: &str = "
time: {duration: 0}
planes: {road: {from: [-20, -8], to: [60, 8], reflectivity: 0.2}}
walls:
  shop: {from: [0, 6], to: [30, 6], height: 5, reflectivity: 0.5}
  sign: {from: [0, -6], to: [30, -6], height: 2, reflectivity: 0.5, scatterers: {count: 20}}
actors:
  car: {type: car, emitters: [head_left, tail_left]}
  van: {position: [14.2, 1], heading: 10, body: {length: 5, width: 2, height: 2.4, reflectivity: 0.6}}
";

#[test]
fn a_map_of_a_lambertian_lamp_has_the_closed_form() {
    let folder = Folder::new();
    folder.write("beam.yaml", BEAM);
    let trace = folder.run("beam.yaml", "a.h5", &["--plot"]);
    let (xs, ys, gains) = (trace.numbers("map_ahead_x"), trace.numbers("map_ahead_y"), trace.numbers("map_ahead"));
    assert_eq!((trace.shape("map_ahead"), xs[0], xs[22], ys[0]), (vec![1, 2, 1, 4, 23], -1.0, 21.0, -1.2));
    for (index, gain) in gains.into_iter().enumerate() {
        let (x, y) = (xs[index % 23] - 2.0 * (index / 92) as f64, ys[index / 23 % 4]);
        let squared = x * x + y * y + 0.25;
        let wanted = if x / squared.sqrt() > 0.5 { 1e-4 * x * x / (PI * squared * squared) } else { 0.0 };
        assert!((gain - wanted).abs() <= 1e-6 * wanted, "{gain} is not {wanted} at {x}, {y}");
    }
    assert!(folder.vvlc(&["info", "a.h5"]).succeeds().stdout.contains("ahead: 23 × 4 points"));
    assert_eq!(
        (trace.integer("format_version"), folder.vvlc(&["export", "a.h5"]).succeeds().stdout.lines().count()),
        (2, 1)
    );

    ["0/2", "1/2"].iter().for_each(|shard| drop(folder.run("beam.yaml", &shard[..1], &["--shard", shard])));
    folder.vvlc(&["merge", "0", "1", "-o", "merged.h5"]).succeeds();
    folder.trace("merged.h5").assert_same(&trace);
}

#[test]
fn a_map_has_the_gains_of_detectors_at_its_points() {
    let folder = Folder::new();
    // The stated accuracy is 0.05 dB for one bounce, and 0.1 dB for more.
    for (step, setting, share) in
        [(2, "channel.range=30", 0.0116), (10, "channel.bounces=2", 0.023), (10, "planes.road.roughness=0.3", 0.023)]
    {
        let detector = "azimuth: 170, elevation: -5, area: 1 cm^2, fov: 70";
        let mut points = format!("{STREET}  grid:\n    detectors:\n");
        for (y, x) in (-5..=5).step_by(step).flat_map(|y| (-4..=36).step_by(step).map(move |x| (y, x))) {
            writeln!(points, "      at_{x}_{y}: {{offset: [{x}, {y}, 0.75], {detector}}}").unwrap();
        }
        folder.write("points.yaml", points);
        folder.write(
            "map.yaml",
            format!("{STREET}maps: {{m: {{from: [-4, -5], to: [36, 5], z: 0.75, step: {step}, {detector}}}}}"),
        );
        let wanted = folder.run("points.yaml", "points.h5", &["--set", setting]).numbers("dc_gain");
        let map = folder.run("map.yaml", "map.h5", &["--set", setting, "--threads", "3"]);
        let (found, count) = (map.numbers("map_m"), wanted.len() / 2);
        for (index, wanted) in wanted.iter().enumerate() {
            let found = found[index % 2 * count + index / 2];
            assert!((found - wanted).abs() <= share * wanted, "{found} is not {wanted} at {index} with {setting}");
        }
        assert!(wanted.iter().filter(|&&gain| gain > 0.0).count() > count / 2);
        map.assert_same(&folder.run("map.yaml", "alone.h5", &["--set", setting, "--threads", "1"]));
    }
}

#[test]
fn a_map_that_cannot_be_stored_is_refused() {
    let folder = Folder::new();
    let refused = |yaml: String, words: &[&str]| {
        folder.write("a.yaml", yaml);
        folder.vvlc(&["run", "a.yaml"]).fails(2, words);
    };
    refused(BEAM.replace("ahead", "far ahead"), &["a.yaml:6", "letters, digits and underscores"]);
    refused(BEAM.replace("step: 1,", "step: 0.1 mm,"), &["a.yaml:6", "raise its `step`"]);
    refused(format!("{BEAM}  ahead_x{}", BEAM.split("ahead").nth(1).unwrap()), &["a.yaml:7", "already a dataset"]);
    refused(format!("{BEAM}sweep: {{maps.ahead.step: [1, 2]}}"), &["`maps.ahead.step` cannot be swept"]);
}
