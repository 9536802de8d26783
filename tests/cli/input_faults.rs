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
fn sumo_polygons_off_the_traffic() {
    assert_eq!(run("sumo-polygon-z-below-20m/scenario", &[]).warns(&["15 m", "all traffic is at 0"]).gains(), [0.0]);
    let alone = ["scene.sumo.fcd=null", "actors={back: {type: car}, front: {type: car, position: [40, 0]}}"];
    run("sumo-polygon-z-below-20m/scenario", &alone).warns(&["15 m below all buildings"]);
    run("sumo-polygons-in-degrees/scenario", &[]).warns(&["`h`", "longitude and latitude"]);
    run("sumo-steep-town/scenario", &[]).warns(&[]);
    run("sumo-steep-town/scenario", &["actors.mast.position=[0, 9, -50]"]).warns(&["actors.mast", "60 m below"]);
}

#[test]
fn scenery_on_a_ground_mesh() {
    for z in [60, 0, -60] {
        let ground = format!("meshes.terrain.position=[0, 0, {z}]");
        // Only the road beside the house carries light.
        assert_within_db(&run("sumo-buildings-under-ground/scenario", &[&ground]).warns(&[]).gains(), &[1.32e-11], 0.1);
    }
    // A `z` of the user's own is a height in the world.
    let raised = run("sumo-buildings-under-ground/scenario", &["buildings.h.z=60"]).warns(&[]);
    assert_within_db(&raised.gains(), &[1.32e-11], 0.1);
    let wall = |overrides| run("sumo-buildings-under-ground/wall", overrides);
    wall(&[]).warns(&["walls.w", "buried", "z = 60 m"]);
    wall(&["meshes.g.position=[0, 0, -3]"]).warns(&["walls.w", "floats", "z = -3 m"]);
    let house = ["walls.w.z=60", "buildings.h={footprint: [[0, 9], [9, 9], [9, 19]], height: 9, reflectivity: 0}"];
    wall(&house).warns(&["buildings.h", "buried"]);
    wall(&["walls.w.z=60", "meshes.van={file: ../mesh-in-centimetres/car.obj, scale: 0.01, reflectivity: 0}"])
        .warns(&["meshes.van", "buried"]);
}

#[test]
fn gltf_files() {
    run("gltf-z-up/scenario", &[]).warns(&["on its side", "give `up: z`"]);
    assert_eq!(run("gltf-z-up/scenario", &["meshes.town.up=z"]).warns(&[]).gains(), [0.0]);
    for name in [
        "skinned-pedestrian/scenario",
        "skinned-pedestrian/centimetres",
        "shader-extension/scenario",
        "integer-as-decimal/scenario",
    ] {
        assert_eq!(run(&format!("gltf-{name}"), &[]).warns(&[]).gains(), [0.0], "{name}");
    }
    assert_within_db(&run("gltf-hidden-node/scenario", &[]).warns(&[]).gains(), &[7.96e-8], 0.01);
    run("gltf-buffer-outside/scenario", &[]).warns(&["outside.bin", "outside the model's folder"]);
}

#[test]
fn mesh_in_centimetres() {
    let car = |overrides| run("mesh-in-centimetres/scenario", overrides);
    assert!(!car(&[]).warns(&["centimetres, `scale: 0.01` makes it 4.5 m"]).ended.stderr.contains("0.001"));
    car(&["actors.thing={type: car, body: {scale: 0.001}}"]).warns(&["0.45 by", "unlike a car", "`scale: 0.01`"]);
    assert_eq!(car(&["actors.thing={type: car, body: {scale: 0.01}}"]).warns(&[]).gains(), [0.0]);
}

#[test]
fn a_subset_that_changes_a_connection() {
    let name = "subset-drops-interferers/scenario";
    run(name, &[]).warns(&["connections.c", "`other/head_left` and 1 more", "do not interfere"]);
    run(name, &["connections.c.interferers=[other]"]).warns(&["do not interfere"]);
    let alone = run(name, &["connections.c.interferers=[]"]);
    assert!(!alone.ended.stderr.contains("channel.emitters"));
    run(name, &["channel.emitters=['*/head_right']"]).warns(&["connections.c.from", "`wanted/head_left`"]);
    // The emitters that are kept get new numbers.
    let sinr = |overrides: &[&str]| run(name, overrides).trace.numbers("sinr_db");
    let chosen = "connections.c={from: other/head_right, interferers: [wanted/head_right]}";
    assert_within_db(
        &sinr(&[chosen, "channel.emitters=['*/head_right']"]),
        &sinr(&[chosen, "channel.emitters=null"]),
        0.01,
    );
    let refused = Folder::new().vvlc(&["show", &path(name), "--set", "channel.emitters=[other]"]);
    refused.fails(2, &["`channel.emitters` leaves out `wanted/head_left`"]);
}

#[test]
fn a_detector_that_misses_the_shade_or_the_daylight() {
    let cabin =
        run("misc/inside-the-cabin", &[]).warns(&["detectors.cabin:", "own body"]).warns(&["cabin_up", "own body"]);
    assert!(!cabin.ended.stderr.contains("detectors.front"));
    run("misc/inside-the-cabin", &["daylight=null"]).warns(&["cabin_up", "own body"]);
    run("misc/inside-the-cabin", &["actors.me.detectors.front.ambient=daylight"]).warns(&["front.ambient", "ignores"]);
}

#[test]
fn a_gain_above_one_is_capped() {
    assert_eq!(run("misc/capped-line-of-sight", &[]).warns(&["a/e -> b/d", "cut to 1"]).gains(), [1.0]);
    let map = run("misc/capped-map", &[]).warns(&["the map `m`", "cut to 1"]).trace.numbers("map_m");
    assert!(map[0] == 1.0 && 0.0 < map[1] && map[1] < 1.0, "{map:?}");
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
