//! Meshes against the planes and boxes that they stand for.

use std::fmt::Write;

use glam::DVec3;
use tempfile::TempDir;

use super::*;

const PAIR: &str = "
time: {duration: 0}
channel: {bounces: 2, delay_step: 2 ns, max_delay: 400 ns}
walls: {shop: {from: [0, 5], to: [30, 5], height: 4, reflectivity: 0.4}}
actors:
  a: {position: [2, 0, 0.7], emitters: {e: {pattern: {half_angle: 30}}}}
  b: {position: [25, 1, 1], heading: 180, detectors: {d: {area: 1 cm^2, fov: 70}}}
";

/// Writes an OBJ file of `sides`, each a corner and two edges, cut into `cells` by `cells`. Returns its path as YAML.
pub fn write(folder: &TempDir, sides: &[[DVec3; 3]], cells: usize) -> String {
    let mut text = String::new();
    for ([corner, along, across], cell) in
        sides.iter().flat_map(|side| (0..cells * cells).map(move |cell| (side, cell)))
    {
        for (u, v) in [(0, 0), (1, 0), (1, 1), (0, 1)] {
            let point =
                corner + (along * (cell / cells + u) as f64 + across * (cell % cells + v) as f64) / cells as f64;
            writeln!(text, "v {} {} {}", point.x, point.y, point.z).unwrap();
        }
        text += "f -4 -3 -2 -1\n";
    }
    let path = folder.path().join("a.obj");
    std::fs::write(&path, text).unwrap();
    vvlc_scenario::yaml_text(path.to_str().unwrap())
}

#[track_caller]
fn assert_alike(one: &[&str], other: &[&str]) {
    let (one, other) = (Rig::new(PAIR, one), Rig::new(PAIR, other));
    let wanted = one.first();
    for found in Kernel::available().into_iter().flat_map(|kernel| other.run_on(kernel, 0)) {
        assert_close(found.dc_gain[0], wanted.dc_gain[0], 0.015);
        assert!(distance(&one.taps_of(&wanted, 0), &other.taps_of(&found, 0)) < 0.08 * f64::from(wanted.dc_gain[0]));
    }
}

#[test]
fn a_plane_and_its_mesh_agree() {
    let folder = TempDir::new().unwrap();
    let file = write(&folder, &[[DVec3::new(0.0, -5.0, 0.0), DVec3::X * 30.0, DVec3::Y * 10.0]], 20);
    for (surface, blockage) in [
        ("reflectivity: 0.3", true),
        ("reflectivity: 0.3", false),
        ("material: wet_asphalt", true),
        ("material: water", true),
    ] {
        let channel = format!("channel={{line_of_sight: false, blockage: {blockage}}}");
        let plane = format!("planes={{road: {{from: [0, -5], to: [30, 5], {surface}}}}}");
        assert_alike(&[&channel, &plane], &[&channel, &format!("meshes={{road: {{file: {file}, {surface}}}}}")]);
    }
}

#[test]
fn a_small_mesh_is_as_exact_as_planes_are_and_counts_a_doubled_triangle_once() {
    let (folder, side) = (TempDir::new().unwrap(), [DVec3::new(0.0, -5.0, 0.0), DVec3::X * 30.0, DVec3::Y * 10.0]);
    let gain = |road: &str| Rig::new(PAIR, &["channel={bounces: 1, line_of_sight: false}", road]).first().dc_gain[0];
    let wanted = gain("planes={road: {from: [0, -5], to: [30, 5], material: wet_asphalt}}");
    for (sides, share) in [(&[side][..], 0.001), (&[side; 2], 0.015)] {
        assert_close(
            gain(&format!("meshes={{road: {{file: {}, material: wet_asphalt}}}}", write(&folder, sides, 4))),
            wanted,
            share,
        );
    }
}

#[test]
fn a_mesh_of_some_kilometres_does_not_shade_itself() {
    let folder = TempDir::new().unwrap();
    let file =
        write(&folder, &[[DVec3::new(-100.0, -100.0, -1.0), DVec3::new(3000.0, 0.0, 0.0), DVec3::Y * 3000.0]], 9);
    let surface = "reflectivity: 0.1, roughness: 0";
    let common = "channel={line_of_sight: false, bounces: 3}";
    let plane = format!("planes={{sea: {{from: [-100, -100], to: [2900, 2900], z: -1, {surface}}}}}");
    assert_alike(&[common, &plane], &[common, &format!("meshes={{sea: {{file: {file}, {surface}}}}}")]);
}

pub fn box_sides(size: DVec3) -> Vec<[DVec3; 3]> {
    let (low, edges) = (DVec3::new(-size.x, -size.y, 0.0) / 2.0, DVec3::AXES.map(|axis| axis * size));
    (0..6)
        .map(|side| [low + edges[side / 2] * (side % 2) as f64, edges[(side / 2 + 1) % 3], edges[(side / 2 + 2) % 3]])
        .collect()
}

#[test]
fn a_body_and_its_mesh_reflect_and_block_alike() {
    let folder = TempDir::new().unwrap();
    let file = write(&folder, &box_sides(DVec3::new(4.0, 2.0, 2.0)), 3);
    let van = "actors.van={position: [12, 0.5], heading: 20, pitch: 4, roll: -6}";
    let bodies = ["length: 4, width: 2, height: 2".to_owned(), format!("mesh: {file}")];
    let [cuboid, mesh] = bodies.each_ref().map(|shape| format!("actors.van.body={{{shape}, reflectivity: 0.6}}"));
    assert_alike(&[van, &cuboid], &[van, &mesh]);
    assert_eq!(Rig::new(PAIR, &[van, &mesh]).first().bounce_gain[0], 0.0);

    // It hides some point scatterers, but not from the lamp of its own actor.
    let points = ["channel.bounces=1", "walls.shop.scatterers={count: 300}", "output.rays=true"];
    for owner in ["van", "a"] {
        let [cuboid, mesh] = bodies.each_ref().map(|shape| {
            let body = format!("actors.{owner}.body={{{shape}, reflectivity: 0}}");
            Rig::new(PAIR, &[&points[..], &[van, &body]].concat()).first()
        });
        assert_close(mesh.dc_gain[0], cuboid.dc_gain[0], 1e-5);
        assert_eq!(mesh.ray_gain, cuboid.ray_gain);
    }
}

#[test]
fn no_light_leaks_out_of_a_closed_mesh_even_at_utm_coordinates() {
    let folder = TempDir::new().unwrap();
    for cells in [2, 30] {
        let file = write(&folder, &box_sides(DVec3::new(6.0, 5.0, 4.0)), cells);
        let overrides = [
            &format!("meshes={{hut: {{file: {file}, position: [500002, 5400000], heading: 33, reflectivity: 0.9}}}}"),
            "actors={a: {position: [500002, 5400000, 0.7]}, b: {position: [500025, 5400001, 1]}}",
            "channel={bounces: 4, scatterings: 1}",
            "weather={visibility: 30}",
        ];
        assert_eq!(Rig::new(PAIR, &overrides).first().dc_gain, [0.0]);
    }
}
