//! Panels, the lobes that send light back, and weather of several kinds.

use super::*;

const CARS: &str = "
time: {duration: 0}
actors:
  a: {type: car, emitters: [head_left, head_right], panels: [rear_plate]}
  b: {type: car, position: [30, 0], detectors: [rear]}
  post: {position: [9, 9], panels: {it: {width: 1, height: 1, material: mirror}}}
";

#[test]
fn plates_follow_their_bodies_and_are_components() {
    let all = scenario(
        CARS,
        &[
            "equip.all={types: car, panels: {front_plate: {}}}",
            "actors.a.panels={rear_plate: {}}",
            "actors.b.body.length=6",
        ],
    );
    let names: Vec<_> = all.components().map(|(name, _)| name).collect();
    assert_eq!(names, ["los", "a", "a/rear_plate", "b", "b/front_plate", "post/it"]);
    assert_eq!(actor(&all, "b").panels[0].mount.offset.to_array(), [3.01, 0.0, 0.4]);
    let swept = load(SUMO, &["actors.ahead.panels=[rear_plate]", "sweep.actors.ahead.body.length=[4, 5]"]);
    assert_eq!(actor(&swept.scenario(1).unwrap(), "ahead").panels[0].mount.offset.x, -2.51);
    assert_refused(CARS, &["actors.b={type: cyclist, panels: [rear_plate]}"], &["a cyclist has no `rear_plate`"]);
    assert_refused(
        CARS,
        &["walls[post/it]={from: [0, 9], to: [5, 9], height: 1, material: glass}"],
        &["both be called `post/it`"],
    );
}

#[test]
fn a_panel_in_its_body_gets_a_warning() {
    let in_face = ["actors.a.panels.rear_plate.offset=[-2.25, 0, 0.5]"];
    assert_warns(CARS, &in_face, &["lies in a face of its own body"]);
    assert_eq!(actor(&scenario(CARS, &in_face), "a").panels[0].mount.offset.x, -2.251);
    assert_warns(CARS, &["actors.a.panels.rear_plate.offset=[-2, 0, 0.5]"], &["inside its own body"]);
    assert_warns(CARS, &["actors.a.panels.rear_plate.offset=[-2.25, 0, 1.6]"], &[]);
}

#[test]
fn a_panel_is_steered_between_one_emitter_and_one_detector() {
    let steer = |from: &str| format!("actors.post.panels.it.steer={{from: {from}, to: b}}");
    assert_warns(CARS, &[&steer("a/head_left"), "channel.emitters=a/head_right"], &[]);
    assert_refused(CARS, &[&steer("a")], &["one emitter, such as `a/head_left`"]);
    assert_refused(CARS, &[&steer("a/head_lft")], &["steer.from", "did you mean `a/head_left`"]);
    assert_refused(CARS, &[&steer("post/e"), "actors.post.emitters.e={}"], &["its own actor's emitters"]);
}

#[test]
fn a_surface_that_cannot_exist_or_is_not_meant_gets_a_message() {
    let it = |keys: &str| format!("actors.post.panels.it={{{keys}}}");
    assert_warns(CARS, &[&it("reflectivity: 0.95")], &["185% of the light"]);
    assert_warns(CARS, &[&it("material: sheeting, divergence: 2")], &["172% of the light"]);
    assert_warns(CARS, &[&it("material: null, reflectivity: 0.5, grain: 0.3")], &["130% of the light"]);
    assert_warns(CARS, &[&it("material: null, reflectivity: 0.95, roughness: 0")], &["`material: mirror`"]);
    assert_warns(
        CARS,
        &["walls.mirror={from: [0, 9], to: [5, 9], height: 1, reflectivity: 0, roughness: 0}"],
        &["`material: mirror`"],
    );
    assert_refused(CARS, &[&it("refractive_index: 2")], &["no effect on a metal"]);
    assert_refused(CARS, &[&it("divergence: 2")], &["give a `retroreflection`"]);
}

#[test]
fn rain_that_is_laid_over_fog_alone_replaces_it_and_says_so() {
    let (fog, both) =
        (format!("{CARS}weather: {{visibility: 300}}"), format!("{CARS}weather: {{visibility: 300, rain: 1}}"));
    assert_warns(&fog, &["weather.rain=4"], &["weather.visibility: `rain` has taken its place"]);
    assert_warns(&fog, &["weather.visibility=null", "weather.rain=4"], &[]);
    assert_eq!(scenario(&fog, &["weather.rain=4"]).weather.visibility, None);
    assert_eq!(scenario(&fog, &["weather.snow=4"]).weather.visibility, Some(300.0));
    let weather = load(&both, &["sweep.weather.visibility=[50, 90]"]).scenario(1).unwrap().weather;
    assert_eq!((weather.visibility, weather.rain), (Some(90.0), 1.0));
    let grid = load(CARS, &["sweep.weather.visibility=[50, 90]", "sweep.weather.rain=[0, 7]"]);
    let weather = grid.scenario(3).unwrap().weather;
    assert_eq!((weather.visibility, weather.rain, grid.warnings()), (Some(90.0), 7.0, &[][..]));
}
