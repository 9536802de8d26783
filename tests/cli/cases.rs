//! The scenarios of tests/cases against the values of an independent f64 reference.

use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, Trace};

/// Relative errors allowed in the DC gain, the taps (L1) and the RMS delay spread.
const RAYS: [f64; 3] = [1e-3, 1e-3, 2e-3];
const SURFACES: [f64; 3] = [0.011_579, 0.05, 0.03];
const SAMPLED: [f64; 3] = [0.023_293, 0.08, 0.06];

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_within(found: f64, wanted: f64, limit: f64, what: &str) {
    assert!((found - wanted).abs() <= limit, "{what}: {found:e}, not {wanted:e} ± {limit:e}");
}

fn check_poses(trace: &Trace, snapshot: &Value, shift: [f64; 3]) {
    let actors = trace.names("actor");
    for (name, pose) in snapshot["actors"].as_object().unwrap() {
        let at =
            number(&snapshot["index"]) as usize * actors.len() + actors.iter().position(|actor| actor == name).unwrap();
        for (axis, shift) in shift.into_iter().enumerate() {
            assert_within(
                trace.numbers("position")[3 * at + axis] - shift,
                number(&pose["position"][axis]),
                5e-7,
                name,
            );
        }
        assert_within(
            (trace.numbers("heading")[at] - number(&pose["heading"]) + 180.0).rem_euclid(360.0),
            180.0,
            1e-6,
            name,
        );
        assert_within(trace.numbers("speed")[at], number(&pose["speed"]), 1e-6, name);
    }
}

fn check_link(trace: &Trace, cir: &[f64], time: usize, link: &Value, step: f64, [gain, taps, spread]: [f64; 3]) {
    let index = |axis: &str| trace.names(axis).iter().position(|name| link[axis] == **name).unwrap();
    let &[_, _, detectors, emitters, delays] = &trace.shape("cir")[..] else { panic!("cir has five axes") };
    let (links, within) = (detectors * emitters, index("rx") * emitters + index("tx"));
    let value = |dataset: &str| trace.numbers(dataset)[time * links + within];
    let (found, total) = (&cir[(time * links + within) * delays..][..delays], number(&link["dc_gain"]));
    let what = format!("{} -> {} at step {time}", link["tx"], link["rx"]);
    assert_within(value("dc_gain"), total, gain * total, &what);
    assert_within(found.iter().sum::<f64>() + value("late_gain"), value("dc_gain"), 1e-5 * total, &what);
    if total == 0.0 {
        return assert!(value("rms_delay_spread").is_nan(), "{what}");
    }

    let mut wanted = vec![0.0; number(&link["first_tap"]) as usize];
    wanted.extend(link["cir"].as_array().unwrap().iter().map(number));
    wanted.resize(wanted.len().max(delays), 0.0);
    let difference = wanted.iter().enumerate().map(|(tap, wanted)| (found.get(tap).unwrap_or(&0.0) - wanted).abs());
    assert_within(difference.sum(), 0.0, taps * total, &what);
    assert_within(value("path_loss_db"), -10.0 * total.log10(), 4.4 * gain, &what);
    let limit = spread * (number(&link["rms_delay_spread"]) + step);
    assert_within(value("rms_delay_spread"), number(&link["rms_delay_spread"]), limit, &what);
    assert_within(value("mean_delay"), number(&link["mean_delay"]), 2.0 * limit, &what);
    let (components, gains) = (trace.names("component"), trace.numbers("component_gain"));
    for (component, name) in components.iter().enumerate() {
        let wanted = link["component_gain"][name].as_f64().unwrap_or(0.0);
        assert_within(gains[(time * components.len() + component) * links + within], wanted, gain * total, &what);
    }
}

fn check(case: &str, limits: [f64; 3], flags: &[&str], shift: [f64; 3]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(case);
    let expected: Value =
        serde_json::from_slice(&std::fs::read(path.with_extension("expected.json")).unwrap()).unwrap();
    let folder = Folder::new();
    let trace = folder.run(path.with_extension("yaml").to_str().unwrap(), "trace.h5", flags);
    assert_eq!(expected["snapshot_count"], trace.shape("time")[0]);
    let cir = trace.numbers("cir");
    for snapshot in expected["snapshots"].as_array().unwrap() {
        check_poses(&trace, snapshot, shift);
        for link in snapshot["links"].as_array().unwrap() {
            check_link(
                &trace,
                &cir,
                number(&snapshot["index"]) as usize,
                link,
                number(&expected["delay_step"]),
                limits,
            );
        }
    }
}

#[test]
fn rays_hold() {
    for case in ["rays-corner", "rays-turn"] {
        check(case, RAYS, &[], [0.0; 3]);
    }
}

#[test]
fn rays_hold_at_utm_coordinates() {
    let moved = [
        "--set=walls.shops={from: [499950, 5400006], to: [500014, 5400009]}",
        "--set=walls.shops.scatterers.points=[[499982, 5400007.5, 1.2], [499998, 5400008.25, 3.1], [500006, 5400008.625, 0.7]]",
        "--set=actors.car.position=[499955, 5399998.25]",
        "--set=actors.mast.position=[500006, 5399976]",
        "--set=actors.cyclist.position=[500008, 5400002]",
    ];
    check("rays-turn", RAYS, &moved, [500_000.0, 5_400_000.0, 0.0]);
}

#[test]
fn gloss_holds() {
    for case in ["gloss-corner", "gloss-wet-road"] {
        check(case, SAMPLED, &[], [0.0; 3]);
    }
}

#[test]
fn fog_holds() {
    for case in ["fog-road", "fog-droplets"] {
        check(case, SAMPLED, &[], [0.0; 3]);
    }
}

#[test]
fn a_measured_beam_holds() {
    for case in ["beam-road", "beam-fog"] {
        check(case, SAMPLED, &[], [0.0; 3]);
    }
}

#[test]
fn echoes_hold() {
    check("echo-plate", SAMPLED, &[], [0.0; 3]);
}

#[test]
fn a_mesh_holds() {
    check("mesh-vault", SAMPLED, &[], [0.0; 3]);
}

#[test]
fn surfaces_hold() {
    for case in ["surfaces-corner", "surfaces-overtake", "surfaces-room"] {
        check(case, SURFACES, &[], [0.0; 3]);
    }
}
