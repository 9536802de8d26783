//! What the summary and the export say of link budgets, connections and delay spreads.

use crate::support::{Folder, Trace};

const CONNECTED: &str = "
daylight: {azimuth: 180, elevation: 20}
connections: {'=left': {from: car/left, to: mast}, right: {from: car/right, to: mast/low, interferers: []}}
runs: 2
sweep: {actors.car.heading: [-5, 5]}
random: {actors.car.speed: {uniform: [1, 9]}}
";

/// The trace, the summary with single spaces, and the warnings.
fn run_fault(name: &str, flags: &[&str]) -> (Trace, String, String) {
    let (folder, path) = (Folder::new(), format!("{}/tests/faults/misc/{name}.yaml", env!("CARGO_MANIFEST_DIR")));
    let ended = folder.vvlc(&[&["run", &path, "-o", "a.h5"], flags].concat()).succeeds();
    let summary = ended.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    (folder.trace("a.h5"), summary, ended.stderr)
}

/// The names of the columns, and the rows.
fn export(folder: &Folder, flags: &[&str]) -> (Vec<String>, Vec<csv::StringRecord>) {
    let text = folder.vvlc(&[&["export", "a.h5"], flags].concat()).succeeds().stdout;
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    (reader.headers().unwrap().iter().map(String::from).collect(), reader.records().map(Result::unwrap).collect())
}

/// Each value of `dataset` is in as many rows as it takes to fill the column.
#[track_caller]
fn assert_column(rows: &[csv::StringRecord], column: usize, trace: &Trace, dataset: &str) {
    let values = trace.numbers(dataset);
    for (index, row) in rows.iter().enumerate() {
        let wanted = Some(values[index * values.len() / rows.len()]).filter(|&value| value > f64::NEG_INFINITY);
        assert_eq!(
            row[column].parse::<f64>().ok().map(|cell| cell as f32),
            wanted.map(|value| value as f32),
            "{dataset}"
        );
    }
}

#[test]
fn the_summary_tells_of_interference() {
    let (_, summary, _) = run_fault("interference", &[]);
    assert!(summary.contains("leave out the other lamps that reach rx/rear. Add `connections`"), "{summary}");
    let (_, summary, _) = run_fault("interference", &["--set", "channel.emitters=[wanted/head_left]"]);
    assert!(!summary.contains("other lamps"), "{summary}");

    let (trace, summary, _) = run_fault("interference", &["--set", "connections.c={from: wanted, to: rx}"]);
    let sinr = trace.numbers("sinr_db")[0];
    assert!((sinr + 26.7).abs() < 0.05, "{sinr}");
    assert!(summary.contains(&format!("c 100% 100% - {sinr:.2} {sinr:.2} {sinr:.2} 4.8e-1")), "{summary}");
    assert!(summary.contains("c is in outage (BER above 1e-3) throughout"), "{summary}");
}

#[test]
fn the_summary_leads_with_the_spread_that_converges() {
    // The paper's spread is shown only where there are point scatterers.
    let points = "--set=walls.far={from: [-90, 0], to: [-90, 1], height: 1, reflectivity: 0.1, scatterers: {count: 1}}";
    assert!(!run_fault("delay-spread", &[]).1.contains("paper"));
    for step in ["1", "0.1", "0.01"] {
        let (trace, summary, _) =
            run_fault("delay-spread", &[points, "--set", &format!("channel.delay_step={step} ns")]);
        let [power, paper] = ["power_delay_spread", "rms_delay_spread"].map(|name| trace.numbers(name)[0] * 1e9);
        assert!((power - 2.7).abs() < 0.1, "{power} ns");
        assert!(
            summary.contains(&format!("{power:.2} {paper:.2}*")) && summary.contains("* The tap width"),
            "{summary}"
        );
    }
    for unmarked in ["channel.line_of_sight=false", "channel.bounces=0"] {
        let (_, summary, _) =
            run_fault("delay-spread", &[points, "--set", unmarked, "--set", "channel.delay_step=0.1 ns"]);
        assert!(!summary.contains('*'), "{summary}");
    }
}

#[test]
fn a_concentrator_gathers_no_more_than_was_emitted() {
    let (trace, summary, warnings) = run_fault("concentrator", &[]);
    assert_eq!(trace.numbers("received_power"), [1.0]);
    assert!(warnings.contains("b/d") && !summary.contains("saturated"), "{warnings}");
    let (_, summary, _) = run_fault("concentrator", &["--set", "actors.b.detectors.d.saturation=5 mA"]);
    assert!(summary.contains("a/l -> b/d is saturated throughout; in outage"), "{summary}");
}

#[test]
fn saturation_is_read_from_the_results_and_not_from_the_scenarios_words() {
    let folder = crate::support::Folder::new();
    let scenario = "
description: no saturation here
time: {duration: 0}
actors:
  a: {emitters: {lamp: {spectrum: red}}}
  b:
    position: [2, 0]
    heading: 180
    detectors:
      blind: {area: 1 cm^2, fov: 60, bandwidth: 1 MHz, responsivity_file: infrared.csv}
      full: {area: 1 cm^2, fov: 60, bandwidth: 1 MHz, saturation: 1 nA}
";
    folder.write("a.yaml", scenario);
    folder.write("infrared.csv", "nm,A/W\n900,0.5\n1000,0.6\n");
    assert_eq!(folder.run("a.yaml", "a.h5", &[]).numbers("saturated"), [0.0, 1.0]);
    let summary = folder.vvlc(&["info", "a.h5"]).succeeds().stdout;
    assert!(summary.contains("b/full is saturated throughout"), "{summary}");
    assert!(summary.contains("b/blind is outside the detector's spectral response throughout"), "{summary}");
}

#[test]
fn new_columns_follow_the_released_ones() {
    let folder = Folder::with_drive(CONNECTED);
    let trace = folder.run("drive.yaml", "a.h5", &["--set", "output.angles=true"]);
    let (columns, rows) = export(&folder, &["--angles"]);
    let released = "run draw time tx rx dc_gain late_gain path_loss_db mean_delay rms_delay_spread max_bit_rate \
        received_power snr_db ber actors.car.heading";
    let new = "actors.car.speed distance power_delay_spread departure_azimuth departure_elevation arrival_azimuth \
        arrival_elevation ambient_current noise_variance ambient_irradiance gain_error";
    assert_eq!(columns.join(" "), format!("{released} {new}"));
    assert_column(&rows, 15, &trace, "random_actors_car_speed");
    (16..columns.len()).for_each(|column| assert_column(&rows, column, &trace, &columns[column]));

    let (columns, rows) = export(&folder, &["--connections"]);
    let names = "run draw time connection sinr_db connection_ber packet_error_rate connection_outage";
    assert_eq!(
        columns.join(" "),
        format!(
            "{names} actors.car.heading actors.car.speed connection_active connection_bit_rate connection_distance"
        )
    );
    assert_eq!((rows.len(), &rows[0][3], &rows[1][3]), (4 * 21 * 2, "'=left", "right"));
    (4..8).for_each(|column| assert_column(&rows, column, &trace, &columns[column]));
}

#[test]
fn an_export_names_the_key_that_a_trace_lacks_and_spares_added_columns() {
    let folder = Folder::with_drive(CONNECTED);
    folder.run("street_corner", "plain.h5", &["--set", "time.duration=0"]);
    folder.vvlc(&["export", "plain.h5", "--angles"]).fails(2, &["output.angles=true"]);
    folder.vvlc(&["export", "plain.h5", "--connections"]).fails(2, &["`connections`"]);
    folder.run("drive.yaml", "a.h5", &[]);
    for flags in [&[][..], &["--connections"]] {
        let export = || folder.vvlc(&[&["export", "a.h5", "-o", "a.csv"], flags].concat());
        export().succeeds();
        export().succeeds();
        let text = String::from_utf8(folder.read("a.csv")).unwrap();
        for name in ["notes", "distance", "arrival_azimuth"] {
            folder.write("a.csv", text.replace('\n', &format!(",{name}\n")));
            export().fails(2, &["column", "left alone"]);
        }
        folder.write("a.csv", text);
    }
}

/// The leader brakes from 1 to 3.5 s, stands, and drives off at 4.5 s.
#[test]
fn stop_lamps_stay_on_at_rest_and_only_their_time_counts() {
    let (folder, stop) = (Folder::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/benches/bench-stop.yaml"));
    let off = "--set=actors.leader.speed_changes[1]={at: 4.5, to: 5, rate: 2}";
    for links in ["--set=output.links=all", "--set=output.links=lit"] {
        let flags = [links, off, "--set=time.step=0.25", "--set=channel.bounces=1"];
        let summary = folder.vvlc(&[&["run", stop, "-o", "a.h5"], &flags[..]].concat()).succeeds().stdout;
        let trace = folder.trace("a.h5");
        let lit = trace.numbers("time").into_iter().map(|time| f64::from((1.0..=4.5).contains(&time)));
        assert_eq!(trace.numbers("connection_active"), lit.flat_map(|lit| [lit, 1.0]).collect::<Vec<_>>());
        let row = summary.lines().find(|line| line.starts_with("back ")).unwrap();
        let cells: Vec<_> = row.split_whitespace().collect();
        assert!(cells[1..3] == ["0%", "<0.1%"] && cells.ends_with(&["71.4%", "1"]), "{summary}");
        assert!(
            !summary.contains("back is in outage")
                && !summary.contains("follower/front is dark from 0 to 0.75 s, from 4.75 to 5 s;"),
            "{summary}"
        );
    }
}
