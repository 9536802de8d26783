//! Files that many actors or runs share, and polygons that come without traffic.

use std::fs;

use glam::{DVec2, dvec2};

use super::*;
use crate::Survey;
use vvlc_motion::Track;

const LINK: &str = "
time: {duration: 1}
actors: {tx: {position: [0, 0], emitters: {e: {}}}, rx: {position: [9, 0], detectors: {d: {area: 1 cm^2, fov: 9}}}}
";

fn track(scenario: &Scenario, name: &str) -> Arc<Track> {
    let Motion::Recorded(track) = &actor(scenario, name).motion else { panic!("{name} has no track") };
    track.clone()
}

/// Deletes a file as soon as the first run is built.
struct Deleting(PathBuf);

impl Survey for Deleting {
    fn visit(&self, _: usize, _: usize, _: &Scenario) {
        let _ = fs::remove_file(&self.0);
    }
}

#[test]
fn a_file_is_read_once_for_all_ids_and_all_values_of_its_options() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("many.csv");
    // Id k drives 0.4 m a frame along y = k. So many frames leave no room to keep every track.
    let rows = (0..30_000).flat_map(|frame| (1..=4).map(move |id| format!("{id}.0,{frame},{}e-1,{id},x\n", 4 * frame)));
    fs::write(&path, "id,frame,x,y,note\n".to_owned() + &rows.collect::<String>()).unwrap();
    let overrides = [
        format!("actors.a.track={{file: '{}', id: 1, frame_rate: 25}}", path.display()),
        format!("actors.b.track={{file: '{}', id: 2, frame_rate: 25}}", path.display()),
        "sweep={actors.b.track.id: [2, 4]}".into(),
        "random={actors.a.track.frame_rate: {uniform: [20, 30]}}".into(),
        "runs=9".into(),
    ];
    let study = Registry::builtin().load_surveyed(Source::text(LINK, ""), &overrides, Deleting(path.clone())).unwrap();
    assert!(!path.exists());
    for draw in 0..9 {
        let crate::Drawn::Number(rate) = study.drawn(&study.random()[0], 1, draw) else { panic!() };
        let built = study.realization(1, draw).unwrap().scenario;
        let place = |name| track(&built, name).pose(1.0).unwrap().position.truncate();
        assert!(place("a").distance(dvec2(0.4 * rate, 1.0)) < 1e-9 && place("b").distance(dvec2(10.0, 4.0)) < 1e-9);
    }
}

#[test]
fn a_swept_time_offset_keeps_the_digits_of_a_unix_time() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("unix.csv");
    fs::write(&path, "t,x,y\n1700000000.1,0,0\n1700000005.1,100,0\n").unwrap();
    let sweep = "sweep.actors.a.track.time_offset=[-1700000000.1, -1700000000.7, -1700000001.3]";
    let study = load(LINK, &[&format!("actors.a.track.file={}", path.display()), sweep]);
    for (combination, x) in [20.0, 32.0, 44.0].into_iter().enumerate() {
        assert!((track(&study.scenario(combination).unwrap(), "a").pose(1.0).unwrap().position.x - x).abs() < 1e-9);
    }
}

#[test]
fn polygons_give_the_same_buildings_without_traffic() {
    let alone = scenario(LINK, &["scene={sumo: {polygons: data/junction.poly.xml}}"]);
    let with_traffic = scenario(SUMO, &["scene.sumo.polygons=data/junction.poly.xml"]);
    assert_eq!(format!("{:?}", alone.buildings), format!("{:?}", with_traffic.buildings));
    assert_eq!((alone.buildings.len(), alone.actors.len()), (3, 2));
    let routes = "scene={sumo: {polygons: data/junction.poly.xml, routes: data/junction.rou.xml}}";
    assert_refused(LINK, &[routes], &["scene.sumo.routes", "`fcd`"]);
}

#[test]
fn polygons_without_traffic_share_the_origin_of_tracks() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    let polygons = |name, text: &str| {
        format!("scene={{sumo: {{polygons: '{}'}}}}", write(name, &format!("<additional>{text}</additional>")))
    };
    let degrees = polygons("a.xml", r#"<poly id="a" geo="1" shape="11.6,48.1 11.604,48.1005 11.6,48.1005"/>"#);
    let corner = |overrides: &[&str], index: usize| scenario(LINK, overrides).buildings[0].footprint[index];
    // From PROJ.
    assert!(corner(&[&degrees], 1).distance(dvec2(297.9212, 55.6039)) < 1e-3);
    assert!(corner(&[&degrees, "origin={longitude: 11.604, latitude: 48.1005}"], 1).length() < 1e-6);

    // UTM's zone 32 has its easting of 500 km at 9° east, and its northing of 0 on the equator.
    let location = r#"<location netOffset="-499900,50" projParameter="+proj=utm +zone=32 +ellps=WGS84"/>"#;
    let metres = polygons("b.xml", &format!(r#"{location}<poly id="a" shape="100,50,400 120,50,400 120,70,400"/>"#));
    let ride = format!("actors.bike.track.file={}", write("ride.csv", "t,lon,lat\n0,9,0\n9,9.001,0\n"));
    assert_eq!((corner(&[&metres], 0), scenario(LINK, &[&metres]).buildings[0].z), (dvec2(100.0, 50.0), 400.0));
    assert!(corner(&[&metres, &ride, "origin={longitude: 9, latitude: 0}"], 0).distance(DVec2::ZERO) < 1e-6);
    assert_refused(LINK, &[&metres, &ride], &["ride.csv", "b.xml", "set `origin`"]);
}
