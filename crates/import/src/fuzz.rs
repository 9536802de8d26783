//! Seeded mutation tests. Whatever a file holds, its reader gives sound numbers or an error that names the file.
//!
//! `VVLC_FUZZ_CASES` sets the number of cases per reader.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use glam::{DVec2, DVec3};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{csv_track, lamp, mesh, spectrum, sumo, text};
use vvlc_base::Result;
use vvlc_motion::Track;
use vvlc_optics::Photometry;

const NUMBERS: &str = "0 1 2 3 4 -1 -0 90 -90 180 270 360 89.99999 90.00009 0.00011 359.99995 .5 1e-9 1e-170 5e-324 \
    1e8 -1e8 1e308 -1e308 NaN inf 99999 9223372036854775807 1,234 1.234,5 00:00:01";
const MARKS: [&str; 20] =
    ["\n", "\r", " ", "\t", ",", ";", "\"", "<", ">", "/", "&", "#", "[", ":", "=", "\0", "−", "é", "İ", "\u{feff}"];

fn mutate(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    let at = random.random_range(0..=bytes.len());
    let around = |inside: fn(&u8) -> bool| {
        let before = bytes[..at].iter().rev().take_while(|byte| inside(byte)).count();
        at - before..at + bytes[at..].iter().take_while(|byte| inside(byte)).count()
    };
    let (number, line) = (around(|byte| b"0123456789.-".contains(byte)), around(|&byte| byte != b'\n'));
    let (range, new) = match random.random_range(0..16) {
        0 => (at..bytes.len(), Vec::new()),
        1 => (at..(at + random.random_range(1..9)).min(bytes.len()), Vec::new()),
        2 => (at..at, vec![random.random()]),
        3 | 4 => (at..at, MARKS.choose(random).unwrap().as_bytes().to_vec()),
        5 => (line, Vec::new()),
        6 => (line.end..line.end, [b"\n", &bytes[line]].concat()),
        7 if at % 8 == 0 => (0..bytes.len(), bytes.iter().flat_map(|&byte| [byte, 0]).collect()),
        _ if number.is_empty() => return,
        _ => (number, NUMBERS.split(' ').collect::<Vec<_>>().choose(random).unwrap().as_bytes().to_vec()),
    };
    bytes.splice(range, new);
}

fn fuzz(samples: &[impl AsRef<[u8]>], read: impl Fn(&Path, &mut ChaCha8Rng) -> Result<()>) {
    let cases = std::env::var("VVLC_FUZZ_CASES").map_or(1000, |count| count.parse().expect("a number of cases"));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mutant");
    let mut accepted = 0;
    for seed in 0..cases {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut bytes = samples.choose(&mut random).unwrap().as_ref().to_vec();
        (0..random.random_range(1..8)).for_each(|_| mutate(&mut bytes, &mut random));
        fs::write(&path, &bytes).unwrap();
        match catch_unwind(AssertUnwindSafe(|| read(&path, &mut random))) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) if error.to_string().contains("mutant") => {}
            outcome => panic!("seed {seed} gives {outcome:?} for\n{}", String::from_utf8_lossy(&bytes)),
        }
        // Some file systems flush a file that is overwritten.
        fs::remove_file(&path).unwrap();
    }
    assert!(accepted > cases / 50, "only {accepted} mutants get past the reader, so little of it is tried");
}

fn assert_sound(track: &Track) {
    let ((low, high), (start, end)) = (track.bounds(), track.span().into_inner());
    assert!(track.pose(start).is_some() && track.pose(end).is_some());
    for part in 0..=37 {
        let time = start + (end - start) * f64::from(part) / 37.0;
        let pose = track.nearest_pose(time);
        assert!(pose.position.clamp(low, high).distance(pose.position) < 1e-6, "{pose:?}");
        assert!(pose.heading.is_finite() && pose.speed.is_finite() && (pose.pitch + pose.roll).is_finite(), "{pose:?}");
        assert!(track.smoothed(time).is_none_or(|(speed, heading)| (speed + heading).is_finite()), "{time}");
    }
}

#[test]
fn text_files() {
    fuzz(&["a: 80°\r\nb: 1 cm²\rc: −1\n".to_owned()], |path, _| {
        assert!(!text::read(path, 1 << 20)?.content.contains(['\r', '\0']));
        Ok(())
    });
}

#[test]
fn lamp_files() {
    fuzz(&lamp::tests::samples(), |path, random| {
        let photometry = *[None, None, None, Some(Photometry::A), Some(Photometry::B)].choose(random).unwrap();
        let pattern = lamp::read(
            path,
            lamp::Options { photometry, mirror_down: random.random_ratio(1, 8).then_some(true), mirror_sideways: true },
        )?
        .pattern;
        for angles in [&pattern.horizontal, &pattern.vertical] {
            assert!(angles.len() >= 2 && angles.is_sorted_by(|a, b| a < b), "{angles:?}");
        }
        assert_eq!(pattern.values.len(), pattern.horizontal.len() * pattern.vertical.len());
        assert!(pattern.values.iter().all(|&value| value >= 0.0) && (pattern.flux() - 1.0).abs() < 1e-6);
        assert!(DVec3::AXES.iter().all(|&axis| (pattern.intensity(axis) + pattern.intensity(-axis)).is_finite()));
        Ok(())
    });
}

#[test]
fn spectra() {
    fuzz(&spectrum::tests::LAYOUTS, |path, random| {
        let measure = if random.random() { spectrum::Measure::Power } else { spectrum::Measure::Responsivity };
        let efficacy = spectrum::read(path, measure)?.spectrum.luminous_efficacy();
        assert!((0.0..683.1).contains(&efficacy), "{efficacy} lm/W");
        Ok(())
    });
}

#[test]
fn mesh_files() {
    use mesh::tests::{OBJ, PLY, SCENE, binary_ply, glb, gltf, skinned};
    let [gltf, skinned] = [gltf(), skinned()].map(|file| serde_json::to_vec_pretty(&file).unwrap());
    let square = tempfile::NamedTempFile::new().unwrap();
    fs::write(&square, binary_ply("little")).unwrap();
    let locate = |path: &Path| if path.ends_with("square.ply") { square.path() } else { path }.to_owned();
    let plys = vec![PLY.into(), binary_ply("little"), binary_ply("big")];
    for samples in [vec![OBJ.into()], vec![gltf, skinned, glb()], plys, vec![SCENE.into()]] {
        fuzz(&samples, |path, _| {
            let mesh::Triangles { vertices, corners, groups, names, .. } = mesh::read(path, None, &locate)?.triangles;
            assert!(!corners.is_empty() && corners.len() == groups.len() && vertices.iter().all(|one| one.is_finite()));
            assert!(corners.as_flattened().iter().all(|&index| (index as usize) < vertices.len()));
            assert!(groups.iter().all(|&group| (group as usize) < names.len()));
            Ok(())
        });
    }
}

#[test]
fn csv_tracks() {
    fuzz(&csv_track::tests::samples(), |path, random| {
        let options = csv_track::Options { start: random.random::<bool>().then_some(0.0), ..Default::default() };
        csv_track::tests::read(path, &options, None).map(|drive| assert_sound(&drive.track))
    });
}

#[test]
fn tracks_without_a_header() {
    fuzz(&["# a\n0 1 0.0 0.0\n10 1 5.0 0.0\n20 1 10.0 0.0\n", "0;7;1,5;2\n1;7;3;2\n"], |path, _| {
        let [time, x, y] = ["1", "3", "4"].map(|number| Some(number.to_owned()));
        let options = csv_track::Options {
            columns: csv_track::Columns { time, x, y, ..Default::default() },
            ..Default::default()
        };
        csv_track::tests::read(path, &options, None).map(|drive| assert_sound(&drive.track))
    });
}

#[test]
fn gpx_tracks() {
    fuzz(&[csv_track::tests::GPX.to_owned()], |path, random| {
        let columns = csv_track::Columns { z: random.random::<bool>().then(|| "ele".to_owned()), ..Default::default() };
        let origin = random.random::<bool>().then_some(DVec2::new(11.0, 48.0));
        csv_track::tests::read(path, &csv_track::Options { columns, ..Default::default() }, origin)
            .map(|drive| assert_sound(&drive.track))
    });
}

#[test]
fn floating_car_data() {
    let climbing = sumo::tests::geographic().replace("speed", "z=\"5\" slope=\"1\" signals=\"8\" speed");
    fuzz(&[sumo::tests::roundabout(9), sumo::tests::geographic(), climbing], |path, random| {
        let from = random.random_range(-1.0..9.0);
        let options = sumo::Options { window: Some(from..=from + 2.0), named: vec!["p".into()], ..Default::default() };
        sumo::read(path, &options)?.participants.iter().for_each(|participant| assert_sound(&participant.track));
        Ok(())
    });
}

#[test]
fn route_files() {
    let data = tempfile::NamedTempFile::new().unwrap();
    fs::write(&data, sumo::tests::roundabout(2)).unwrap();
    fuzz(&[sumo::tests::ROUTES.to_owned()], |path, _| {
        let traffic = sumo::read(data.path(), &sumo::Options { routes: vec![path.to_owned()], ..Default::default() })?;
        assert!(traffic.participants.iter().all(|body| body.length.min(body.width).min(body.height) > 0.0));
        Ok(())
    });
}

#[test]
fn polygon_files() {
    let data = tempfile::NamedTempFile::new().unwrap();
    let sites = [sumo::tests::roundabout(3).replace("angle", "z=\"7\" angle"), sumo::tests::geographic()].map(|text| {
        fs::write(&data, text).unwrap();
        sumo::read(data.path(), &sumo::Options::default()).unwrap().site
    });
    fuzz(&[sumo::tests::POLYGONS.to_owned()], |path, random| {
        for outline in sumo::read_buildings(path, &[], sites.choose(random).unwrap())?.outlines {
            assert!(outline.footprint.len() >= 3 && outline.footprint.iter().all(|corner| corner.is_finite()));
            assert!(outline.height(10.0) > 0.0 && outline.z.is_finite());
        }
        Ok(())
    });
}
