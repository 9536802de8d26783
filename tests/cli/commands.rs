//! Each command's output, warnings and exit status.

use crate::support::Folder;

const RECEIVER: &str = "actors.mast.detectors.low={bandwidth: 1 MHz, ambient: night}";

#[test]
fn run_writes_to_the_output_folder_and_sums_up_each_link() {
    let folder = Folder::with_drive("");
    let ended = folder.vvlc(&["run", "drive.yaml", "--links"]).succeeds();
    assert_eq!(ended.stderr, "");
    let gain = folder.trace("output/drive.h5").numbers("dc_gain");
    let db: Vec<_> = gain.iter().skip(3).step_by(6).map(|gain| 10.0 * gain.log10()).collect();
    let row = format!("car/right -> mast/high {:.2} {:.2} {:.2}", db[0], db.iter().sum::<f64>() / 21.0, db[20]);
    assert!(ended.stdout.split_whitespace().collect::<Vec<_>>().join(" ").contains(&row), "{}", ended.stdout);
    assert!(ended.stdout.contains("car/left -> mast/back is dark throughout"));
    assert_eq!(folder.vvlc(&["run", "drive.yaml", "--quiet"]).succeeds().stdout, "");
}

#[test]
fn the_summary_tells_when_a_link_is_dark_and_out() {
    // The car passes the mast at 1.55 s.
    let folder = Folder::with_drive("");
    let flags = ["--set", RECEIVER, "--set", "actors.car.position=[22.25, 0]", "--set", "walls=null"];
    let power = ["--set", "actors.car.emitters.left.power=100"];
    let summary = folder.vvlc(&[&["run", "drive.yaml", "-o", "a.h5"], &flags[..], &power].concat()).succeeds().stdout;
    let told = "car/left -> mast/low is dark from 1.6 to 2 s; in outage (BER above 1e-3) from 1.6 to 2 s";
    assert!(summary.contains(told) && summary.contains("SNR (dB)"), "{summary}");
    assert_eq!(folder.trace("a.h5").shape("ber"), [1, 21, 3, 2]);
}

#[test]
fn the_summary_stays_short() {
    let lamps: String = (0..60).map(|n| format!("  p{n}: {{position: [{n}, -4], emitters: {{e: {{}}}}}}\n")).collect();
    let speeds: Vec<_> = (1..=100).collect();
    let folder =
        Folder::with_drive(&format!("{lamps}sweep: {{actors.car.speed: {speeds:?}}}\noutput: {{cir: false}}\n"));
    let summary = folder.vvlc(&["run", "drive.yaml", "--set", "time.duration=0"]).succeeds().stdout;
    assert!(summary.lines().count() < 70, "{summary}");
    assert!(summary.contains("178 other links") && summary.contains("actors.car.speed"), "{summary}");
}

#[test]
fn text_from_a_scenario_cannot_steer_the_terminal() {
    let folder = Folder::with_drive("  \"a\\u202Eb\": {emitters: {e: {}}}\ndescription: \"\\e[2J\\a\"\n");
    folder.run("drive.yaml", "a.h5", &[]);
    let info = folder.vvlc(&["info", "a.h5"]).succeeds().stdout;
    assert!(!info.contains(['\x1b', '\x07', '\u{202e}']) && info.contains("\\u{1b}[2J"), "{info}");
}

#[test]
fn warnings_come_once_and_also_when_quiet() {
    let folder = Folder::with_drive(
        "  bus: {position: [0, 2], heading: 90, speed: 2, body: {length: 2, width: 2, height: 2, reflectivity: 0}}\n",
    );
    let warnings = |set| folder.vvlc(&["run", "drive.yaml", "-q", "--runs", "5", "--set", set]).succeeds().stderr;
    let collision = warnings("seed=0");
    assert_eq!(collision.lines().count(), 1, "{collision}");
    assert!(collision.starts_with("warning: ") && collision.contains("bus") && collision.contains("wall"));
    assert_eq!(warnings("channel.max_delay=80 ns").matches("`channel.max_delay`").count(), 1);
    let near = "actors.car.scatterers={points: [[0.1, 0.5, 1]], reflectivity: 0.5}";
    assert_eq!(warnings(near).matches("floored").count(), 1);
}

#[test]
fn bad_usage_and_absurd_sizes_give_status_2_and_no_file() {
    let folder = Folder::with_drive("");
    let cases: [(&[&str], &str); 9] = [
        (&["--threads", "0"], "--threads"),
        (&["--threads", "1000000"], "threads"),
        (&["--shard", "3/3"], "the last is 2/3"),
        (&["--shard", "3"], "I/N"),
        (&["--runs", "0"], "runs"),
        (&["--seed", "-1"], "seed"),
        (&["--set", "tiem.step=1"], "time"),
        (&["--frobnicate"], "--frobnicate"),
        (&["--runs", "1000000", "--set", "time.duration=5000", "--set", "actors.car.speed=0"], "TB"),
    ];
    for (flags, word) in cases {
        folder.vvlc(&[&["run", "drive.yaml"], flags].concat()).fails(2, &[word]);
    }
    folder.vvlc(&["run", "none.yaml"]).fails(2, &["none.yaml"]);
    folder.vvlc(&[]).fails(2, &["Usage"]);
    assert_eq!(folder.files(), ["drive.yaml"]);
}

#[test]
fn show_scenes_and_schema_print_and_write_nothing() {
    let folder = Folder::new();
    let shown = folder.vvlc(&["show", "street_corner", "--seed", "5"]).succeeds().stdout;
    assert!(shown.contains("seed: 5") && shown.contains("pedestrians"));
    assert!(folder.vvlc(&["scenes"]).succeeds().stdout.contains("street_corner: "));
    folder.vvlc(&["scenes", "moon"]).fails(2, &["moon", "street_corner"]);
    let schema: serde_json::Value = folder.vvlc(&["schema"]).succeeds().stdout.parse().unwrap();
    assert!(schema["properties"]["actors"].is_object());
    assert!(folder.vvlc(&["--version"]).succeeds().stdout.contains(env!("CARGO_PKG_VERSION")));
    assert!(folder.files().is_empty());
}

#[test]
fn export_is_tidy_and_exact() {
    let folder =
        Folder::with_drive("  \"=1+1, ok\": {emitters: {e: {}}}\nruns: 2\nsweep: {actors.car.heading: [-5, 5]}\n");
    let trace = folder.run("drive.yaml", "a.h5", &["--set", RECEIVER]);
    let text = folder.vvlc(&["export", "a.h5"]).succeeds().stdout;
    folder.vvlc(&["export", "a.h5", "-o", "a.csv"]).succeeds();
    assert_eq!(folder.read("a.csv"), text.as_bytes());

    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let columns = reader.headers().unwrap().clone();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 4 * 21 * 9);
    let row = &rows[(21 + 3) * 9 + 5];
    assert_eq!(row.iter().take(5).collect::<Vec<_>>(), ["1", "1", "0.3", "'=1+1, ok/e", "mast/high"]);
    assert_eq!((&columns[14], &row[14]), ("actors.car.heading", "-5"));
    for name in ["dc_gain", "path_loss_db", "rms_delay_spread", "received_power"] {
        let column = columns.iter().position(|column| column == name).unwrap();
        for (row, value) in rows.iter().zip(trace.numbers(name)) {
            assert_eq!(row[column].parse::<f32>().ok(), Some(value as f32).filter(|value| !value.is_nan()));
        }
    }
}

#[test]
fn any_name_gives_a_file_that_every_system_takes() {
    let folder = Folder::with_drive("name: \"../a\\e[2J\\nb: c?\"\n");
    folder.vvlc(&["run", "drive.yaml"]).succeeds();
    assert_eq!(folder.trace("output/.._a_[2J_b_ c_.h5").text("name"), "../a\x1b[2J\nb: c?");
}

#[cfg(target_os = "linux")]
#[test]
fn taps_beyond_the_memory_are_refused_at_once() {
    let devices = |keys: &str| (0..100).map(|n| format!("d{n}: {{{keys}}}")).collect::<Vec<_>>().join(", ");
    let (lamps, detectors) = (devices(""), devices("area: 1 cm^2, fov: 60"));
    let actors =
        format!("a: {{emitters: {{{lamps}}}}}, b: {{position: [50, 0], heading: 180, detectors: {{{detectors}}}}}");
    let folder = Folder::new();
    folder.write("a.yaml", format!("{{time: {{duration: 1, step: 0.5}}, actors: {{{actors}}}}}"));
    let run = |cir| {
        let job = ["run", "a.yaml", "-o", "a.h5", "--threads", "3", "--set", "channel.delay_step=8 ps", "--set", cir];
        folder.vvlc_after("ulimit -v 2000000", &job)
    };
    run("output.cir=true").fails(2, &["10000 links", "GB of memory", "channel.delay_step"]);
    assert_eq!(folder.files(), ["a.yaml"]);
    // Taps that are not recorded are held for a few links at a time.
    run("output.cir=false").succeeds();
}

#[cfg(target_os = "linux")]
#[test]
fn millions_of_lit_links_beyond_the_memory_are_refused_at_once() {
    let devices = |keys: &str| (0..100).map(|n| format!("d{n}: {{{keys}}}")).collect::<Vec<_>>().join(", ");
    let (lamps, detectors) = (devices(""), devices("area: 1 cm^2, fov: 60"));
    let pair = |n| {
        format!(
            "a{n}: {{emitters: {{{lamps}}}}}, b{n}: {{position: [20, 0], heading: 180, detectors: {{{detectors}}}}}"
        )
    };
    let (folder, actors) = (Folder::new(), (0..40).map(pair).collect::<Vec<_>>().join(", "));
    folder.write(
        "a.yaml",
        format!("{{time: {{duration: 0}}, output: {{links: lit, cir: false}}, actors: {{{actors}}}}}"),
    );
    for command in ["run", "show"] {
        let refused = folder.vvlc_after("ulimit -v 2000000", &[command, "a.yaml"]);
        refused.fails(2, &["16000000 links", "needs 5.", "channel.range"]);
    }
}

#[test]
fn show_tells_how_large_the_trace_will_be() {
    let folder = Folder::with_drive("runs: 1000");
    let told = folder.vvlc(&["show", "drive.yaml"]).succeeds().stderr;
    let megabytes: f64 = told.split("a trace of ").nth(1).unwrap().split(" MB").next().unwrap().parse().unwrap();
    folder.run("drive.yaml", "a.h5", &[]);
    let ratio = megabytes * 1e6 / folder.read("a.h5").len() as f64;
    assert!(told.contains("21,000 snapshots") && (0.7..1.4).contains(&ratio), "{ratio}: {told}");
}

#[test]
fn a_trace_beyond_the_disk_is_refused_at_once() {
    // Eight thousand million snapshots, of which each takes some kilobytes even when compressed.
    let folder = Folder::with_drive(
        "runs: 400\nmaps: {road: {from: [0, -4], to: [40, 4], z: 1, step: 0.5, azimuth: 180, area: 1 cm^2, fov: 80}}",
    );
    let job = ["run", "drive.yaml", "--set", "time.step=1e-7", "--set", "output.cir=false"];
    folder.vvlc(&job).fails(2, &["the trace will take about", "`map_road`", "GB free", "the map's `step`"]);
    assert_eq!(folder.files(), ["drive.yaml"]);
}
