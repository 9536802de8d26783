//! The files of tests/faults that were once misread or refused, each with its right result.

use crate::support::{Ended, Folder, Trace};

fn path(name: &str) -> String {
    format!("{}/tests/faults/{name}.yaml", env!("CARGO_MANIFEST_DIR"))
}

struct Run {
    trace: Trace,
    ended: Ended,
    _folder: Folder,
}

#[track_caller]
fn run(name: &str, overrides: &[&str]) -> Run {
    let (folder, path) = (Folder::new(), path(name));
    let mut arguments = vec!["run", &path, "-o", "trace.h5"];
    arguments.extend(overrides.iter().flat_map(|setting| ["--set", setting]));
    let ended = folder.vvlc(&arguments).succeeds();
    Run { trace: folder.trace("trace.h5"), ended, _folder: folder }
}

impl Run {
    /// One warning has all of `words`. With none, there is no warning.
    #[track_caller]
    fn warns(self, words: &[&str]) -> Self {
        let mut warnings = self.ended.stderr.lines().filter(|line| line.starts_with("warning"));
        let found = warnings.any(|line| words.iter().all(|word| line.contains(word)));
        assert_eq!(found, !words.is_empty(), "{words:?}: {}", self.ended.stderr);
        self
    }

    fn gains(&self) -> Vec<f64> {
        self.trace.numbers("dc_gain")
    }

    /// Over time; NaN while it is absent.
    fn x_of(&self, actor: &str) -> Vec<f64> {
        let actors = self.trace.names("actor");
        let index = actors.iter().position(|name| name == actor).unwrap();
        self.trace.numbers("position").into_iter().skip(3 * index).step_by(3 * actors.len()).collect()
    }
}

#[track_caller]
fn assert_near(found: &[f64], wanted: impl IntoIterator<Item = f64>) {
    let wanted: Vec<f64> = wanted.into_iter().collect();
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9 || (a.is_nan() && b.is_nan());
    assert!(found.len() == wanted.len() && found.iter().zip(&wanted).all(agree), "{found:?} is not {wanted:?}");
}

#[track_caller]
fn assert_within_db(found: &[f64], wanted: &[f64], tolerance: f64) {
    let agree = |(a, b): (&f64, &f64)| (10.0 * (a / b).log10()).abs() < tolerance;
    assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(agree), "{found:?} is not {wanted:?}");
}

#[test]
fn sumo_idle_overlap_warning() {
    run("sumo-idle-overlap-warning/scenario", &[]).warns(&[]);
}

#[test]
fn csv_altitude() {
    run("csv-altitude/scenario", &[]).warns(&["actors.car", "163 m above"]);
    run("csv-altitude/scenario", &["actors.car.track.z_offset=-170"]).warns(&["actors.car", "7 m below"]);
    run("csv-altitude/scenario", &["actors.car.track.z_offset=-163"]).warns(&[]);
}

#[test]
fn csv_bare_milliseconds() {
    run("csv-bare-milliseconds/scenario", &[]).warns(&["`units.time`"]);
    let mended = run("csv-bare-milliseconds/scenario", &["actors.car.track.units.time=ms"]).warns(&[]);
    assert_near(&mended.x_of("car"), (0..=20).map(f64::from));
}

#[test]
fn csv_dropout() {
    assert_near(
        &run("csv-dropout/scenario", &[]).warns(&["drive.csv:12", "120 m"]).x_of("car"),
        (100..=120).map(f64::from),
    );
    run("csv-dropout/scenario", &["time.duration=0.5"]).warns(&[]);
}

#[test]
fn csv_id_reused() {
    let found = run("csv-id-reused/scenario", &[]).warns(&["drive.csv:5", "absent"]).x_of("car");
    assert_near(&found, [0.0, f64::NAN, f64::NAN, f64::NAN, f64::NAN]);
}

#[test]
fn csv_header_with_spaces_without_a_header_or_unsorted() {
    for (name, warning) in
        [("csv-header-with-spaces", &[][..]), ("csv-no-header", &[]), ("csv-unsorted", &["sorted by time"])]
    {
        assert_near(&run(&format!("{name}/scenario"), &[]).warns(warning).x_of("car"), [0.0, 5.0, 10.0]);
    }
    for name in ["csv-no-header/comment", "csv-no-header/exponents"] {
        Folder::new().vvlc(&["show", &path(name)]).fails(2, &["the file has no header"]);
    }
}

#[test]
fn csv_wrong_kind() {
    Folder::new().vvlc(&["show", &path("csv-wrong-kind/scenario")]).fails(2, &["drive.gpx:2", "GPX", "XML", "<time>"]);
}

#[test]
fn sumo_elevation() {
    assert_eq!(run("sumo-elevation/scenario", &[]).warns(&[]).gains(), [0.0]);
    assert_eq!(run("sumo-elevation/control", &[]).warns(&["60 m", "all traffic is at 0"]).gains(), [0.0]);
}

#[test]
fn sumo_invalid_position() {
    let walker = run("sumo-invalid-position/scenario", &[]).warns(&[]).x_of("walker");
    assert_near(&walker, [f64::NAN, 60.0, 60.0]);
}

#[test]
fn sumo_lane_change_wobble() {
    let back = run("sumo-lane-change-wobble/scenario", &[]).warns(&["`back`", "--lanechange.duration"]).x_of("back");
    assert_near(&back, (0..=12).map(|step| 14.0 * 0.05 * f64::from(step)));
    run("sumo-lane-change-wobble/scenario", &["time.duration=0.1"]).warns(&[]);
}

#[test]
fn sumo_old_angle() {
    let (old, control) =
        (run("sumo-old-angle/scenario", &[]).warns(&["oppose the travel"]), run("sumo-old-angle/control", &[]));
    assert_within_db(&old.gains(), &control.gains(), 1e-6);
    assert_eq!(old.trace.numbers("heading"), control.trace.numbers("heading"));
}

#[test]
fn sumo_polygons_elsewhere() {
    run("sumo-polygons-elsewhere/scenario", &[]).warns(&["town.xml", "5423 km"]);
}

#[test]
fn sumo_roof_is_solid() {
    let line_of_sight = |name| run(name, &["channel.bounces=0"]).warns(&[]).gains();
    assert_within_db(&line_of_sight("sumo-roof-is-solid/scenario"), &line_of_sight("sumo-roof-is-solid/control"), 1e-6);
}

#[test]
fn track_slope() {
    // The same cars on the level, as far apart as they are along the grade.
    let level = [
        "actors.behind.track=null",
        "actors.behind.speed=14",
        "actors.ahead.track=null",
        "actors.ahead.position=[34.5, 0]",
        "actors.ahead.speed=14",
    ];
    assert_within_db(
        &run("track-slope/scenario", &[]).warns(&[]).gains(),
        &run("track-slope/scenario", &level).gains(),
        0.1,
    );
}

#[test]
fn ies_b_upper_half() {
    assert_eq!(run("ies-b-upper-half/scenario", &[]).warns(&["half.ies", "dark below"]).gains()[1], 0.0);
    let mirrored = run("ies-b-upper-half/scenario", &["actors.lamp.emitters.e.pattern.mirror_down=true"]).warns(&[]);
    assert_within_db(&mirrored.gains(), &run("ies-b-upper-half/control", &[]).gains(), 1e-6);
}

#[test]
fn lamp_c0() {
    let shown = Folder::new().vvlc(&["show", &path("lamp-c0/scenario")]).succeeds().stdout;
    for words in ["road.ies: Its light leans to C0", "street at C0", "road.ldt: Its light leans to C90", "`roll: 90`"] {
        assert!(shown.contains(words), "{shown}");
    }
    let turned = run("lamp-c0/scenario", &["actors.mast.emitters.ldt.roll=90"]).gains();
    assert_within_db(&turned[..1], &turned[1..], 0.01);
}

#[test]
fn gbk() {
    run("misc/gbk", &["time.duration=0"]).warns(&["gbk.yaml:1", "Windows-1252", "UTF-8"]);
    Folder::new().vvlc(&["show", &path("misc/shift-jis")]).fails(2, &["shift-jis.yaml:1", "save the file as UTF-8"]);
}
