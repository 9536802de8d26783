//! Whole runs with lamp files, receivers, tracks and SUMO, against closed forms.

use std::f64::consts::PI;
use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use sha2::{Digest, Sha256};

use crate::support::{Folder, Trace};

fn run(folder: &Folder, scenario: &str) -> Trace {
    folder.write("scenario.yaml", scenario);
    folder.run("scenario.yaml", "trace.h5", &[])
}

#[track_caller]
fn assert_close(found: &[f64], wanted: &[f64], tolerance: f64) {
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs() || (a.is_nan() && b.is_nan());
    assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(agree), "{found:?} is not {wanted:?}");
}

fn assert_hashed(trace: &Trace, bytes: &[u8]) {
    let hash: String = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(trace.text("file_sha256").contains(&hash));
}

/// Type A, within 30° of the axis each way, rising evenly from 1 cd on the left to 3 cd on the right.
const WEDGE: &str = "IESNA:LM-63-2002\r\nTILT=NONE\r\n1 -1 1 2 2 3 2 0 0 0\r\n1 1 5\r\n-30 30\r\n-30 30\r\n1 1 3 3\r\n";

/// A detector that faces the lamp passes it 10 m ahead, from 9 m on its left to 9 m on its right.
const PASSING: &str = "
time: {duration: 6, step: 1}
actors:
  lamp: {emitters: {head: {pattern: {file: lamp.ies}}}}
  probe:
    position: [10, 9]
    heading: -90
    speed: 3
    detectors: {side: {azimuth: -90, area: 1 cm^2, fov: 90}}
";

#[test]
fn an_ies_lamp_lights_a_passing_detector_as_its_table_says() {
    let folder = Folder::new();
    folder.write("lamp.ies", WEDGE);
    let trace = run(&folder, PASSING);
    // A mean of 2 cd over π/3 · (sin 30° − sin −30°) steradians.
    let flux = 2.0 * PI / 3.0;
    let wanted = [-9.0, -6.0, -3.0, 0.0, 3.0, 6.0, 9.0].map(|right: f64| {
        let h = right.atan2(10.0);
        let candela = if h.abs() <= PI / 6.0 { 2.0 + h / (PI / 6.0) } else { 0.0 };
        candela / flux * 1e-4 * h.cos() / (100.0 + right * right)
    });
    assert_close(&trace.numbers("dc_gain"), &wanted, 1e-5);
    assert_hashed(&trace, WEDGE.as_bytes());
}

#[test]
fn a_cut_short_lamp_file_is_refused_with_its_line() {
    let folder = Folder::new();
    folder.write("lamp.ies", WEDGE.replace(" 3 3\r\n", ""));
    folder.write("scenario.yaml", PASSING);
    folder.vvlc(&["run", "scenario.yaml", "-o", "trace.h5"]).fails(2, &["lamp.ies:7", "cut short"]);
    assert_eq!(folder.files(), ["lamp.ies", "scenario.yaml"]);
}

#[test]
fn a_receiver_gives_the_link_budget_and_leaves_the_channel_alone() {
    let trace = run(
        &Folder::new(),
        "
time: {duration: 0}
actors:
  car: {emitters: {dim: {power: 0.2}, bright: {power: 3}}}
  mast:
    position: [20, 0]
    heading: 180
    detectors:
      eye: {area: 1 cm^2, fov: 30, bandwidth: 20 MHz, filter_gain: 0.8, concentrator: 1.5, ambient: sun}
",
    );
    let gain = 1e-4 / (PI * 400.0);
    assert_close(&trace.numbers("dc_gain"), &[gain; 2], 1e-6);
    assert_close(&trace.numbers("received_power"), &[7.2 * 0.2 * gain, 7.2 * 3.0 * gain], 1e-6);
    // Worked from the formulas in Python.
    assert_close(&trace.numbers("snr_db"), &[-7.098968, 16.422858], 1e-5);
    assert_close(&trace.numbers("ber"), &[3.293810e-1, 1.743962e-11], 1e-4);
}

#[test]
fn a_spreadsheet_of_a_braking_car_is_followed_between_its_rows() {
    // From 1 s, northward from 10 m/s at −5 m/s², to a stop at 3 s.
    let table = "Test drive\r\n\r\nTime [ms];X;Y\r\n1000;400000,5;5400000\r\n2000;400000,5;5400007,5\r\n\
        3000;400000,5;5400010\r\n4000;400000,5;5400010\r\n";
    let utf16: Vec<u8> = format!("\u{feff}{table}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::new();
    folder.write("drive.csv", &utf16);
    let trace = run(
        &folder,
        "
time: {start: 0.5, duration: 4, step: 0.5}
actors:
  car: {track: {file: drive.csv}, emitters: {head: {}}}
  mast: {position: [400000.5, 5400020], heading: -90, detectors: {eye: {area: 1 cm^2, fov: 60}}}
",
    );
    let absent = f64::NAN;
    let driven = [absent, 0.0, 4.375, 7.5, 9.375, 10.0, 10.0, 10.0, absent];
    let of_car = |dataset| trace.numbers(dataset).into_iter().step_by(2).collect::<Vec<_>>();
    assert_close(&of_car("speed"), &[absent, 10.0, 7.5, 5.0, 2.5, 0.0, 0.0, 0.0, absent], 1e-9);
    assert_close(&of_car("heading"), &driven.map(|metres| if metres.is_nan() { absent } else { 90.0 }), 1e-9);
    let gain = |metres: f64| if metres.is_nan() { 0.0 } else { 1e-4 / (PI * (20.0 - metres).powi(2)) };
    assert_close(&trace.numbers("dc_gain"), &driven.map(gain), 1e-5);
    assert_hashed(&trace, &utf16);
}

#[test]
fn sumo_vehicles_link_bumper_to_bumper_until_one_cuts_in() {
    // All drive south. The bus is 20 m + 1 m/s ahead of the car, front to front; a third is between them from 104 s.
    let mut data = String::from("<fcd-export>\n");
    for time in 90..120 {
        let y = 500.0 - 10.0 * f64::from(time - 100);
        let mut vehicles = vec![("car.0", "DEFAULT_VEHTYPE", y), ("bus.0", "city", y - 20.0 - f64::from(time - 100))];
        vehicles.extend((time >= 104).then_some(("between", "DEFAULT_VEHTYPE", y - 8.0)));
        data += &format!("<timestep time=\"{time}.00\">\n");
        for (id, kind, y) in vehicles {
            data += &format!("<vehicle id=\"{id}\" x=\"7\" y=\"{y}\" angle=\"180\" type=\"{kind}\" speed=\"10\"/>\n");
        }
        data += "</timestep>\n";
    }
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all((data + "</fcd-export>\n").as_bytes()).unwrap();
    let packed = packer.finish().unwrap();
    let folder = Folder::new();
    folder.write("fcd.xml.gz", &packed);
    folder.write("routes.xml", r#"<routes><vType id="city" vClass="bus"/></routes>"#);
    let trace = run(
        &folder,
        "
scene: {sumo: {fcd: fcd.xml.gz, routes: routes.xml}}
time: {start: 100, duration: 4.5, step: 1.5}
channel: {bounces: 0}
actors:
  car.0: {emitters: {probe: {offset: [2.5, 0, 1]}}}
  bus.0: {detectors: {probe: {offset: [-6, 0, 1], azimuth: 180, area: 1 cm^2, fov: 60}}}
",
    );
    assert_eq!(trace.numbers("time"), [100.0, 101.5, 103.0, 104.5]);
    // SUMO's bus is 12 m long.
    let gain = |gap: f64| 1e-4 / (PI * gap * gap);
    assert_close(&trace.numbers("dc_gain"), &[gain(8.0), gain(9.5), gain(11.0), 0.0], 1e-5);
    assert_hashed(&trace, &packed);
}
