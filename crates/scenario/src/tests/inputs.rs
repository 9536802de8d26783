//! Lamp files, receivers, tracks and SUMO, as a scenario names them.

use std::fs;

use glam::dvec3;

use super::*;
use vvlc_motion::State;
use vvlc_optics::{Photometry, Receiver};

fn pose(scenario: &Scenario, name: &str, time: f64) -> Option<State> {
    match &actor(scenario, name).motion {
        Motion::Recorded(track) => track.pose(time),
        Motion::Planned(_) => panic!("{name} has no track"),
    }
}

#[test]
fn any_receiver_key_brings_the_usual_values() {
    let corner = scenario(CORNER, &["actors.rx.detectors.d1={concentrator: 1.5, ambient: night}"]);
    let [Some(receiver), None] = [0, 1].map(|index| corner.actors[1].detectors[index].receiver) else { panic!() };
    let usual = Receiver::default();
    assert!((receiver.capacitance_per_area / usual.capacitance_per_area - 1.0).abs() < 1e-15);
    let expected = Receiver { concentrator_index: Some(1.5), background_current: Some(51e-6), ..usual };
    assert_eq!(Receiver { capacitance_per_area: usual.capacitance_per_area, ..receiver }, expected);
}

#[test]
fn files_are_found_beside_the_scenario_hashed_and_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let lamp = "IESNA:LM-63-2002\nTILT=NONE\n1 1000 1 2 2 3 2 0 0 0\n1 1 10\n-10 10\n-20 20\n5 5 5 5\n";
    fs::write(path("a.ies"), lamp).unwrap();
    fs::write(path("a.csv"), "who,k,p,q,dir\n1,0,0,0,0\n7,50,0,-10,0\n7,75,10,-10,0\n").unwrap();
    let text = "
scene: street_corner
sweep: {seed: [1, 2], actors.tx.emitters.e2.pattern: [{file: a.ies}, {order: 2}]}
actors:
  tx: {emitters: {e1: {pattern: {file: ./a.ies, type: b}}}}
  rx:
    track: {file: a.csv, id: 7, frame_rate: 25, start: 1, columns: {id: who, time: k, x: p, y: q}, units: {length: ft}}
";
    fs::write(path("my drive.yaml"), text).unwrap();
    let study = Registry::builtin().load(Source::file(path("my drive.yaml")), &[]).unwrap();
    assert_reproduces(&Registry::builtin(), &study);
    assert_eq!(study.name(), "my drive");
    assert_eq!(study.files().iter().map(|file| file.path.clone()).collect::<Vec<_>>(), [path("a.csv"), path("a.ies")]);

    let mut shipped = Source::text(study.yaml(), "");
    for name in ["a.csv", "a.ies"] {
        fs::rename(path(name), path(&format!("copy-{name}"))).unwrap();
        shipped = shipped.redirect(path(name), path(&format!("copy-{name}")));
    }
    let remote = Registry::builtin().load(shipped, &[]).unwrap();
    assert_eq!((remote.yaml(), remote.files()), (study.yaml(), study.files()));

    let last = study.scenario(3).unwrap();
    assert!(pose(&last, "rx", 2.0).unwrap().position.distance(dvec3(3.048, -3.048, 0.0)) < 1e-12);
    assert!(
        matches!(&last.actors[0].emitters[0].pattern, Pattern::Measured(table) if table.photometry == Photometry::B)
    );
}

#[test]
fn a_track_outside_the_time_gets_a_warning() {
    let study = load(CORNER, &["actors.rx.track={file: data/lane-change.csv, time_offset: 100}"]);
    assert!(study.warnings()[0].contains("from 100 s to 108 s"));
}

#[test]
fn sumo_gives_actors_their_bodies_and_its_own_time() {
    let whole = scenario(SUMO, &[r#"actors["bus.0"].body.height=4"#]);
    assert_eq!((whole.time.start, whole.time.count), (0.0, 1501));
    let bus = actor(&whole, "bus.0").body.unwrap();
    assert_eq!((bus.length, bus.height), (12.0, 4.0));
    // The file has the front bumper of this 4.2 m car at (5, 78.4), heading east.
    assert!(pose(&whole, "behind", 0.0).unwrap().position.distance(dvec3(2.9, 78.4, 0.0)) < 1e-12);
    assert!(pose(&whole, "bus.0", 3.0).is_none());

    let late = scenario(SUMO, &["time={start: 6, duration: 2}"]);
    assert_eq!(pose(&late, "behind", 7.3), pose(&whole, "behind", 7.3));
    let early = |more: &[&str]| scenario(SUMO, &[&["time.duration=2"], more].concat()).actors.len();
    assert_eq!((early(&[]), early(&["actors[bus.0].detectors=[front]"]), early(&["actors.walker=null"])), (3, 4, 2));
}

#[test]
fn on_sumos_actors_an_offset_makes_a_lamp_the_users_own() {
    let own = scenario(SUMO, &["actors.behind.emitters={brake: {offset: [0, 0, 2]}}"]);
    let lamp = &actor(&own, "behind").emitters[2];
    assert!(matches!(lamp.pattern, Pattern::Lambertian { order: 1.0 }) && lamp.mount.azimuth == 0.0);
    let swept = load(SUMO, &["sweep.actors.behind.emitters.tail_left=[{}, {azimuth: 5}]"]);
    assert_eq!(actor(&swept.scenario(0).unwrap(), "behind").emitters[1].mount.azimuth, std::f64::consts::PI);
    assert!(load(SUMO, &["actors.behind.emitters=[head_lfet]"]).warnings()[0].contains("on the ground"));
}

#[test]
fn an_actor_that_is_sumos_in_only_some_combinations_keeps_its_ready_made_lamp() {
    let sweeps = [
        "sweep.actors.behind.position=[[0, 0], null]",
        "sweep.actors.behind.emitters.tail_left.pattern=[{order: 2}, {}]",
    ];
    assert!(matches!(
        actor(&load(SUMO, &sweeps).scenario(3).unwrap(), "behind").emitters[1].pattern,
        Pattern::Measured(_)
    ));
}

#[test]
fn mistakes_with_sumo_are_refused() {
    assert_refused(SUMO, &["actors.bus0.detectors=[front]"], &["did you mean `bus.0`"]);
    assert_refused(SUMO, &["actors.bus.0.body.height=4"], &[r#"actors["bus.0"]"#]);
    assert_refused(SUMO, &["time.start=100"], &["ends at 15.00 s"]);
    assert_refused(SUMO, &["scene.sumo.routes=none.xml"], &["scene.sumo.routes", "no such file"]);
    assert_refused("scene: sumo", &[], &["missing key `fcd`"]);
    assert_refused("scene: [{sumo: {fcd: data/junction.fcd.xml}}, tunnel]", &[], &["several scenes"]);
}

#[test]
fn walls_and_buildings_have_a_base_and_courtyards() {
    let block = "buildings.block={footprint: [[1, 1], [9, 1], [9, 9], [1, 9]], z: 5, height: 1, reflectivity: 0.4}";
    let yard = "buildings.block.courtyards=[[[2, 2], [4, 2], [4, 4]]]";
    let street =
        scenario(CORNER, &[block, yard, "walls.sign={from: [0, 6], to: [9, 6], z: 50 cm, height: 1, reflectivity: 0}"]);
    assert_eq!((street.walls[2].z, street.buildings[0].z, street.buildings[0].courtyards[0].len()), (0.5, 5.0, 3));
    for other in ["[[3, 2], [5, 2], [5, 4]]", "[[8, 8], [12, 8], [8, 12]]", "[[20, 20], [24, 20], [24, 24]]"] {
        let second = format!("buildings.block.courtyards[1]={other}");
        assert_refused(CORNER, &[block, yard, &second], &["courtyards[1]", "inside the footprint"]);
    }
}

#[test]
fn files_in_longitude_and_latitude_share_one_origin() {
    let text = "{time: {duration: 1}, actors: {tx: {emitters: {e: {}}}, rx: {detectors: {d: {area: 1 cm^2, fov: 9}}}}}";
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    fs::write(path("a.csv"), "t,lat,lon\n0,48.1,11.6\n9,48.1005,11.6\n").unwrap();
    let point = r#"<trkpt lat="48.1005" lon="11.604"><time>2024-05-01T10:00:00Z</time></trkpt>"#;
    fs::write(path("b.gpx"), format!("<gpx><trk><trkseg>{point}</trkseg></trk></gpx>")).unwrap();
    let tracks = [
        format!("actors.tx.track={}", path("a.csv")),
        format!("actors.rx.track={{file: '{}', start: 0}}", path("b.gpx")),
    ];
    let with = |more: &[&str]| load(text, &[&[&*tracks[0], &*tracks[1]], more].concat());

    let study = with(&[]);
    assert!(study.yaml().contains("origin: {longitude: 11.6, latitude: 48.1}"), "{}", study.yaml());
    // From PROJ.
    assert!(
        pose(&study.scenario(0).unwrap(), "rx", 0.0).unwrap().position.distance(dvec3(297.9212, 55.6039, 0.0)) < 1e-3
    );
    let moved = with(&["origin={longitude: 11.604, latitude: 48.1005}"]).scenario(0).unwrap();
    assert!(pose(&moved, "rx", 0.0).unwrap().position.length() < 1e-6);

    assert!(with(&["actors.rx.track={file: data/lane-change.csv}"]).warnings().concat().contains("set `origin`"));
    assert_refused(text, &[&tracks[0], "origin={longitude: 48.1, latitude: 11.6}"], &["a.csv:2", "swapped"]);
    assert_refused(text, &["origin.latitude=48", "sweep.origin.longitude=[11, 12]"], &["one origin"]);
}

#[test]
fn an_actor_off_the_height_of_the_rest_gets_a_warning() {
    let text = "
time: {duration: 1}
actors:
  car: {type: car, track: data/lane-change.csv, emitters: [head_left]}
  mast: {position: [40, 0], detectors: {eye: {offset: [0, 0, 6], area: 1 cm^2, fov: 60}}}
";
    let road = "planes.road={from: [-999, -999], to: [999, 999], reflectivity: 0.1}";
    for (overrides, wanted) in [
        (
            &["actors.car.track.z_offset=163"][..],
            "actors.car: at a height of z = 163 m, the actor is 157 m above everything",
        ),
        (&["actors.car.track.z_offset=-80"], "actors.car: at a height of z = -80 m"),
        (&["actors.mast.position=[40, 0, 500]"], "actors.mast: at a height of z = 500 m"),
        (&[road, "actors.car.track.z_offset=-2"], "is 2 m below the plane `road`"),
        (&[road, "actors.car.track.z_offset=9"], "is 9 m above the plane `road`"),
        (&[road, "actors.car.track.z_offset=163", "actors.mast.position=[40, 0, 163]"], "163 m above the plane"),
        (&[road, "planes.road.z=163"], "163 m below the plane"),
        (&[road], ""),
        (&[road, "planes.road.z=5"], ""),
        (&["actors.mast.position=[900, 0, 45]"], ""),
    ] {
        let warnings = load(text, overrides).warnings().concat();
        assert!(warnings.contains(wanted) && warnings.is_empty() == wanted.is_empty(), "{overrides:?}: {warnings}");
    }
}
