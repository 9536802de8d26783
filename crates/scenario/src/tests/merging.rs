//! Scenes, merging, overrides and ready-made actors.

use glam::{DVec3, dvec3};

use super::*;
use crate::scenes::Scene;
use crate::{Parameter, Parameters, Placement, Quantity};
use vvlc_motion::{ChangeLength, Start};
use vvlc_optics::Weather;

#[test]
fn the_street_corner_has_the_papers_values() {
    let corner = scenario(CORNER, &[]);
    assert_eq!((corner.time.count, corner.time.step, corner.channel.speed_of_light), (401, 0.01, 3e8));
    assert!(!corner.channel.line_of_sight && !corner.channel.blockage);
    assert_eq!((plan(&corner, "tx").position, plan(&corner, "tx").speed), (dvec3(-40.0, -3.0, 0.0), 7.0));
    assert_eq!(
        (plan(&corner, "rx").position, plan(&corner, "rx").heading),
        (dvec3(-3.0, -40.0, 0.0), 90f64.to_radians())
    );
    let detectors: Vec<_> = corner.detectors().map(|(_, d)| (&*d.name, d.mount.offset.x, d.area, d.fov)).collect();
    assert_eq!(detectors, [("d1", 0.25, 1e-4, 80f64.to_radians()), ("d2", -0.25, 1e-4, 80f64.to_radians())]);
    let clouds: Vec<_> =
        corner.components().filter_map(|(name, s)| Some((name, s?.placement.count(), s?.reflectivity))).collect();
    assert_eq!(clouds, [("W1", 40, 0.4), ("W2", 40, 0.4), ("pedestrians", 20, 0.8)]);
}

#[test]
fn an_array_turns_about_its_car() {
    let corner = scenario(
        "scene: {street_corner: {tx_elements: 3, tx_spacing: 60 cm}}",
        &["scene.street_corner.tx_array_angle=90"],
    );
    let offsets: Vec<_> = corner.emitters().map(|(_, emitter)| emitter.mount.offset).collect();
    assert_eq!(offsets, [dvec3(0.0, 0.6, 0.0), DVec3::ZERO, dvec3(0.0, -0.6, 0.0)]);
}

#[test]
fn maps_merge_and_null_removes_and_a_key_displaces_its_alternatives() {
    let text = "
scene: street_corner
weather: {visibility: 100}
walls: {W1: {scatterers: {points: [[-5, 0]]}}, W2: {scatterers: {von_mises: null}}}
actors:
  pedestrians: null
  tx: {emitters: {e1: {pattern: {half_angle: 45}}, e2: null}}
";
    let merged = scenario(text, &["weather.rain=5"]);
    assert_eq!((merged.actors.len(), merged.weather), (2, Weather { rain: 5.0, ..Weather::default() }));
    let [emitter] = &actor(&merged, "tx").emitters[..] else { panic!() };
    assert!(matches!(emitter.pattern, Pattern::Lambertian { order } if (order - 2.0).abs() < 1e-12));
    assert_eq!(emitter.mount.offset.x, 0.25);
    let placement = |scenario: &Scenario, wall: usize| scenario.walls[wall].scatterers.clone().unwrap().placement;
    assert!(matches!(placement(&merged, 0), Placement::Points(points) if points == [dvec3(-5.0, 0.0, 0.0)]));
    assert!(matches!(placement(&merged, 1), Placement::OnWall { count: 40 }));

    // What was displaced or removed does not come back with its neighbours.
    let again = scenario(text, &["walls.W1.scatterers.count=3", "actors.pedestrians.position=[1, 2]"]);
    assert!(matches!(placement(&again, 0), Placement::OnWall { count: 3 }));
    assert!(actor(&again, "pedestrians").scatterers.is_none());
}

#[test]
fn overrides_reach_items_and_odd_names() {
    let overrides = [
        "actors.tx.speed_changes[0]={at: 1, to: 0, rate: 3}",
        "actors.tx.speed_changes[0].over=2 s",
        "actors.tx.speed_changes[1]={to: 5, rate: -9}",
        "actors.tx.position[1]=-4",
        r#"actors["a.b: #1"]={position: [0, 1], type: bus}"#,
        r#"actors["a.b: #1"].body.height=3"#,
        "description=50%: a # b",
        "seed=18446744073709551615",
    ];
    let study = load(CORNER, &overrides);
    assert_eq!((study.description(), study.seed(), study.name()), ("50%: a # b", u64::MAX, "street_corner"));
    let set = study.scenario(0).unwrap();
    let changes: Vec<_> = plan(&set, "tx").speed_changes.iter().map(|change| (change.start, change.length)).collect();
    assert_eq!(changes, [(Start::At(1.0), ChangeLength::Over(2.0)), (Start::Next, ChangeLength::Rate(9.0))]);
    assert_eq!(plan(&set, "tx").position.y, -4.0);
    assert_eq!(actor(&set, "a.b: #1").body.unwrap().height, 3.0);
}

#[test]
fn patterns_choose_the_links_in_the_scenarios_order() {
    let chosen = |patterns: &str| {
        let platoon = scenario("scene: {platoon: {cars: 12}}", &[&format!("channel.emitters={patterns}")]);
        platoon.emitters().map(|(actor, _)| actor + 1).collect::<Vec<_>>()
    };
    assert_eq!(chosen("[car3/brake, car1]"), [1, 3]);
    assert_eq!(chosen("car1*"), [1, 10, 11]);
    assert_eq!(chosen("['*1?/b*e']"), [10, 11]);
}

#[test]
fn von_mises_scatterers_lie_at_the_height_of_all_emitters() {
    let corner = scenario(CORNER, &["actors.tx.emitters.e2.offset=[0, 0, 1]", "channel.emitters=tx/e1"]);
    assert!(matches!(corner.walls[0].scatterers.as_ref().unwrap().placement, Placement::VonMises { height: 0.5, .. }));
}

#[test]
fn ready_made_mounts_lie_on_the_body_and_look_away_from_it() {
    let vehicle = "[head_left, head_right, high_left, high_right, tail_left, tail_right, brake]";
    for (model, lamps) in [
        ("car", vehicle),
        ("bus", vehicle),
        ("lorry", vehicle),
        ("pedestrian", "[head, tail]"),
        ("cyclist", "[head, tail]"),
    ] {
        for body in ["{}", "{length: 7.3, width: 1.1, height: 0.9}"] {
            let text = format!(
                "time: {{duration: 0}}\nactors:\n  a: {{type: {model}, body: {body}, emitters: {lamps},
                  detectors: [front, rear, left_side, right_side, roof]}}"
            );
            let made = &scenario(&text, &[]).actors[0];
            let body = made.body.unwrap();
            let half = dvec3(body.length, body.width, body.height) / 2.0;
            for mount in made.emitters.iter().map(|e| e.mount).chain(made.detectors.iter().map(|d| d.mount)) {
                let axis =
                    (glam::DVec2::from_angle(mount.azimuth) * mount.elevation.cos()).extend(mount.elevation.sin());
                let scaled = (mount.offset - DVec3::Z * half.z) / half;
                assert_eq!(scaled.abs().max_element(), 1.0, "{model} {mount:?}");
                assert!((scaled.dot(axis) - 1.0).abs() < 1e-12, "{model} {mount:?}");
            }
        }
    }
}

#[test]
fn a_ready_made_lamp_can_be_adjusted_and_the_body_removed() {
    let overrides =
        ["actors.tx.emitters=[head_right]", "actors.tx.emitters.head_right.pattern.order=3", "actors.tx.body=null"];
    let corner = scenario("scene: built_up_corner", &overrides);
    let [lamp] = &actor(&corner, "tx").emitters[..] else { panic!() };
    assert_eq!(lamp.mount.offset, dvec3(2.25, -0.63, 0.65));
    assert!(matches!(lamp.pattern, Pattern::Lambertian { order: 3.0 }) && actor(&corner, "tx").body.is_none());
}

#[test]
fn footprints_may_be_closed_and_hold_collinear_corners() {
    let outline = "[[5400000, 0], [5400000, 9], [5400004, 9], [5400004, 4], [5400009, 4], [5400009, 0], [5400005, 0], [5400000, 0]]";
    let built = scenario(CORNER, &[&format!("buildings.b={{footprint: {outline}, height: 3, reflectivity: 40%}}")]);
    assert_eq!(built.buildings[0].footprint.len(), 7);
}

#[test]
fn a_parameter_that_the_scenario_overrides_gets_a_warning() {
    let text = "scene: street_corner\nactors: {tx: {speed: 3}}";
    for masked in ["scene.street_corner.tx_speed=9", "sweep.scene.street_corner.tx_speed=[1, 2]"] {
        assert!(load(text, &[masked]).warnings()[0].contains("no effect"));
        assert!(load(CORNER, &[masked]).warnings().is_empty());
    }
}

struct Mast;

impl Scene for Mast {
    fn name(&self) -> &str {
        "mast"
    }

    fn summary(&self) -> &str {
        "A mast"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::text("name", "mast", "Its name"),
            Parameter::quantity("south", Quantity::Length, "-2 m", "Its place"),
            Parameter::file("notes", "Its description"),
        ]
    }

    fn yaml(&self, parameters: &Parameters) -> Result<String> {
        let notes = parameters.read("notes")?.map_or(String::new(), |text| format!("\ndescription: {}", &text[..4]));
        Ok(parameters.fill("actors: {$name: {position: [0, -$south]}}") + &notes)
    }
}

#[test]
fn a_plugin_scene_joins_others_and_its_files_are_recorded() {
    let mut registry = Registry::builtin();
    registry.add(Mast);
    let text = "scene: [street_corner, mast, {mast: {name: 'a: b', notes: data/lane-change.csv}}]";
    let study = registry.load(Source::text(text, scenarios()), &["scene[2].mast.south=5".to_owned()]).unwrap();
    assert_reproduces(&registry, &study);
    let both = study.scenario(0).unwrap();
    assert_eq!((plan(&both, "mast").position.y, plan(&both, "a: b").position.y), (2.0, -5.0));
    assert_eq!((study.description(), &study.files()[0].path), ("time", &scenarios().join("data/lane-change.csv")));
}
