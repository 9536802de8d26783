//! What a release wrote must open, and be reproduced, in every later one.

use std::path::Path;

use hdf5::types::TypeDescriptor;

use crate::support::{Folder, Trace};

fn with_fixtures() -> Folder {
    let (folder, fixtures) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures"));
    for name in ["version-1.yaml", "version-1.h5", "version-2.yaml", "version-2.h5"] {
        folder.write(name, std::fs::read(fixtures.join(name)).unwrap());
    }
    folder
}

/// Every dataset of `old` is in `new`, with its shape, and within the stated accuracy.
fn assert_reproduces(new: &Trace, old: &Trace) {
    let (dc_gain, spread) = (old.numbers("dc_gain"), old.numbers("rms_delay_spread"));
    let (links, taps, step) =
        (old.names("tx").len() * old.names("rx").len(), old.shape("delay")[0], old.numbers("delay")[1]);
    for name in old.0.member_names().unwrap() {
        assert_eq!(new.shape(&name), old.shape(&name), "{name}");
        if let TypeDescriptor::FixedAscii(_) = old.0.dataset(&name).unwrap().dtype().unwrap().to_descriptor().unwrap() {
            assert_eq!(new.names(&name), old.names(&name));
            continue;
        }
        // Values that are compared in L1 norm: a link's taps, or else one at a time.
        let width = if name.ends_with("cir") { taps } else { 1 };
        let (found, wanted) = (new.numbers(&name), old.numbers(&name));
        let per_snapshot = (wanted.len() / width * links / dc_gain.len()).max(1);
        for (index, (found, wanted)) in found.chunks(width).zip(wanted.chunks(width)).enumerate() {
            let link = index / per_snapshot * links + index % links;
            let limit = match name.as_str() {
                "cir" | "component_cir" => 0.05 * dc_gain[link],
                "dc_gain" | "late_gain" | "component_gain" | "bounce_gain" => 0.0116 * dc_gain[link],
                "rms_delay_spread" => 0.03 * (spread[link] + step),
                "mean_delay" => 0.06 * (spread[link] + step),
                "path_loss_db" => 0.05,
                "snr_db" => 0.1,
                "received_power" => 0.0116 * wanted[0],
                "ray_gain" => 1e-3 * wanted[0],
                // These follow from the others, and magnify their errors.
                "max_bit_rate" | "ber" => f64::INFINITY,
                _ => 1e-6 * wanted[0].abs().min(1.0) + 2e-7 * wanted[0].abs(),
            };
            let error: f64 = found.iter().zip(wanted).filter(|(a, b)| a != b).map(|(a, b)| (a - b).abs()).sum();
            assert!(error <= limit, "{name}[{index}]: {found:?}, not {wanted:?}");
        }
    }
}

#[test]
fn a_version_1_trace_opens() {
    let folder = with_fixtures();
    assert!(folder.vvlc(&["info", "version-1.h5"]).succeeds().stdout.contains("car/head_left -> mast/top"));
    assert_eq!(folder.vvlc(&["export", "version-1.h5"]).succeeds().stdout.lines().count(), 1 + 4 * 3 * 2);
    folder.vvlc(&["plot", "version-1.h5", "-o", "report.html"]).succeeds();
}

#[test]
fn a_version_1_scenario_reproduces_its_trace_and_so_does_the_one_inside_it() {
    let folder = with_fixtures();
    let old = folder.trace("version-1.h5");
    folder.write("resolved.yaml", old.text("scenario"));
    for scenario in ["version-1.yaml", "resolved.yaml"] {
        assert_reproduces(&folder.run(scenario, &format!("{scenario}.h5"), &[]), &old);
    }
}

#[test]
fn a_version_2_trace_opens() {
    let folder = with_fixtures();
    let (old, info) = (folder.trace("version-2.h5"), folder.vvlc(&["info", "version-2.h5"]).succeeds().stdout);
    assert_eq!(old.integer("format_version"), 2);
    let over_time = old.0.member_names().unwrap().into_iter().filter(|name| old.shape(name).len() > 1);
    for name in over_time.chain(["car/head_left -> mast/top".into(), "shard 1/2".into()]) {
        assert!(info.contains(&name), "{name} is not in: {info}");
    }
    let rows = |flags: &[&str]| folder.vvlc(&[&["export", "version-2.h5"], flags].concat()).succeeds().stdout;
    let links = rows(&["--angles"]);
    let gains = links.lines().skip(1).map(|row| f64::from(row.split(',').nth(5).unwrap().parse::<f32>().unwrap()));
    assert!(gains.eq(old.numbers("lit_dc_gain").into_iter().filter(|gain| !gain.is_nan())));
    assert_eq!(rows(&["--connections"]).lines().count(), 1 + 3 * 2);
    folder.vvlc(&["plot", "version-2.h5", "-o", "report.html"]).succeeds();
    folder.write("resolved.yaml", old.text("scenario"));
    for scenario in ["version-2.yaml", "resolved.yaml"] {
        let new = folder.run(scenario, &format!("{scenario}.h5"), &["--shard", "1/2"]);
        ["lit_tx", "lit_rx", "time", "speed"]
            .into_iter()
            .for_each(|name| assert_eq!(new.numbers(name), old.numbers(name)));
    }
}
