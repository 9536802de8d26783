//! Materials, fog and meshes.

use glam::DVec3;

use super::*;

const VAULT: &str = "scene: platoon\nmeshes: {vault: {file: data/vault.obj, reflectivity: 0.3}}\n";

/// The key of a file that holds four sides of a box.
fn box_file(folder: &tempfile::TempDir, key: &str, [x, y, z]: [[f64; 2]; 3]) -> String {
    let corner = |k: usize| format!("v {} {} {}\n", x[k & 1], y[k >> 1 & 1], z[k >> 2]);
    let path = folder.path().join("box.obj");
    std::fs::write(&path, (0..8).map(corner).collect::<String>() + "f 1 2 4 3\nf 5 6 8 7\nf 1 2 6 5\nf 3 4 8 7\n")
        .unwrap();
    format!("{key}={}", path.display())
}

#[test]
fn a_material_displaces_what_a_scene_or_a_type_supplies() {
    let wet = "scene: platoon\nplanes: {road: {material: wet_asphalt}}";
    let road = |text, overrides| scenario(text, overrides).planes[0].material;
    assert_eq!((road(wet, &[]).reflectivity, road(wet, &[]).gloss.unwrap().roughness), (0.08, 0.22));
    assert_eq!(road("scene: platoon", &["planes.road.material=concrete"]).reflectivity, 0.135);
    assert_eq!(road(wet, &["planes.road.reflectivity=0.3", "planes.road.material=water"]).reflectivity, 0.3);
    let swept = load("scene: platoon", &["sweep.planes.road.material=[asphalt, water]"]);
    assert_eq!([0, 1].map(|run| swept.scenario(run).unwrap().planes[0].material.reflectivity), [0.05, 0.0]);
    for (text, name) in [("scene: platoon", "car1"), (SUMO, "behind")] {
        let glass = scenario(text, &[&format!("actors.{name}.body.material=glass")]);
        assert_eq!(actor(&glass, name).body.unwrap().material.reflectivity, 0.0);
    }
    assert_refused(wet, &["planes.road.material=asfalt"], &["did you mean `asphalt`", "car_paint"]);
    assert_refused(CORNER, &["walls.W1.roughness=0.1"], &["point scatterers", "matt"]);
}

#[test]
fn a_surface_that_returns_more_than_it_gets_is_warned_of() {
    // Smooth glass of index 1.5 returns 9.2% of even light from all sides.
    assert_warns(
        "scene: platoon",
        &["planes.road={reflectivity: 1, roughness: 0, refractive_index: 1.5}"],
        &["about 109%"],
    );
    assert_warns("scene: platoon", &["planes.road={reflectivity: 0.9, roughness: 0.1}"], &[]);
}

#[test]
fn fog_and_scatterings_are_warned_of_where_one_lacks_the_other() {
    let (fog, turns) = ("weather.visibility=100", "channel.scatterings=2");
    for (overrides, expected) in [
        (&[fog, "channel.scatterings=auto"][..], &[][..]),
        (&["channel.scatterings=auto"], &["the air is clear"]),
        (&[fog, "channel.scatterings=0"], &[]),
        (&[fog, turns, "channel={bounces: 0, line_of_sight: false}"], &[]),
        (&[turns], &["the air is clear"]),
        (&[turns, "weather.rain=90"], &["rain only attenuates"]),
        (&["weather={visibility: 500, asymmetry: 0.8}"], &["no effect"]),
    ] {
        assert_warns("scene: platoon", overrides, expected);
    }
    let air = "actors.air={position: [0, 9]}";
    assert_eq!(scenario("scene: platoon", &[air]).actors.last().unwrap().name, "air");
    assert_refused("scene: platoon", &[air, fog, turns], &["`air` is reserved"]);
}

#[test]
fn a_mesh_is_one_component_that_all_runs_share() {
    let study = load(VAULT, &["sweep.meshes.vault.scale=[1, 2]", "meshes.vault.materials.tiles=glass"]);
    let [one, other] = [0, 1].map(|run| study.scenario(run).unwrap());
    assert!(Arc::ptr_eq(&one.meshes[0].model.mesh, &other.meshes[0].model.mesh));
    assert!(study.files()[0].path.ends_with("vault.obj"));
    assert_eq!(one.components().map(|(name, _)| name).take(4).collect::<Vec<_>>(), ["los", "road", "vault", "car1"]);
    assert_eq!(one.meshes[0].model.materials.iter().map(|one| one.reflectivity).collect::<Vec<_>>(), [0.0, 0.3]);
    assert_refused(VAULT, &["meshes.vault.materials.tile=glass"], &["did you mean `tiles`", "tiles, lining"]);
    assert_refused(
        VAULT,
        &["meshes.vault={reflectivity: null, materials: {tiles: glass}}"],
        &["no material for `lining`"],
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("two.obj");
    std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl Concrete\nf 1 2 3\nusemtl brick\nf 1 2 3\n").unwrap();
    let two = format!("meshes.two.file={}", path.display());
    assert_refused("scene: platoon", &[&two], &["no material for `brick`\n"]);
    for (rest, wanted) in [("materials.brick.reflectivity=0.2", [0.135, 0.2]), ("reflectivity=0.2", [0.2, 0.2])] {
        let built = scenario("scene: platoon", &[&two, &format!("meshes.two.{rest}")]);
        assert_eq!([0, 1].map(|group| built.meshes[0].model.materials[group].reflectivity), wanted);
    }
    assert_refused(VAULT, &["meshes.road={file: data/vault.obj, material: glass}"], &["already used in `planes`"]);
}

#[test]
fn a_ready_made_actors_mounts_follow_its_mesh() {
    let folder = tempfile::tempdir().unwrap();
    let file = box_file(&folder, "actors.car1.body.mesh", [[-1000.0, 3000.0], [0.0, 2000.0], [-800.0, 800.0]]);
    assert_warns("scene: platoon", &[&file], &["millimetres"]);
    let keys = [&file, "actors.car1={body: {scale: 0.001, up: y}, emitters: [head_left], detectors: [roof]}"];
    assert_warns("scene: platoon", &keys, &[]);
    let built = scenario("scene: platoon", &keys);
    let (car, body) = (actor(&built, "car1"), actor(&built, "car1").body.unwrap());
    assert_eq!(([body.length, body.width, body.height], body.base), ([4.0, 1.6, 2.0], DVec3::X));
    assert_eq!(car.emitters[0].mount.offset, DVec3::new(3.0, 0.56, 0.65));
    assert_eq!(car.detectors[0].mount.offset, DVec3::new(1.0, 0.0, 2.0));
}

#[test]
fn a_mesh_on_its_side_or_across_the_road_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let file = box_file(&folder, "actors.car1.body.mesh", [[-0.9, 0.9], [0.0, 1.5], [-2.2, 2.2]]);
    assert_warns("scene: platoon", &[&file], &["`up: y`"]);
    assert_warns("scene: platoon", &[&file, "actors.car1.body.up=y"], &["wider than long"]);
    assert_warns("scene: platoon", &[&file, "actors.car1.body={up: y, heading: 90}"], &[]);
    // A figure that is taller than deep, and a town that lies wholly at positive coordinates.
    let figure = box_file(&folder, "meshes.thing.file", [[-0.25, 0.25], [0.0, 1.8], [-0.4, 0.4]]);
    assert_warns("scene: platoon", &[&figure, "meshes.thing.reflectivity=0.3"], &["give `up: y`"]);
    let town = box_file(&folder, "meshes.thing.file", [[0.0, 400.0], [50.0, 80.0], [0.0, 300.0]]);
    assert_warns("scene: platoon", &[&town, "meshes.thing.reflectivity=0.3"], &["give `up: y`"]);
}

#[test]
fn a_swept_shade_of_sumos_cars_survives_the_realistic_paint() {
    let study = load(SUMO, &["defaults=realistic", "sweep.scene.sumo.body_reflectivity=[0.1, 0.3]"]);
    assert_ne!(contents(&study, 0, 0), contents(&study, 1, 0));
}
