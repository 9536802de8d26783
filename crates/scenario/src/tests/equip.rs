//! `equip`, against the same scenarios written out for each actor.

use glam::dvec3;

use super::*;

const TRAFFIC: &str = "scene: {sumo: {fcd: data/junction.fcd.xml, routes: data/junction.rou.xml}}\n";
pub const EQUIPPED: &str = "
scene: {sumo: {fcd: data/junction.fcd.xml, routes: data/junction.rou.xml}}
equip:
  cars: {types: hatchback, emitters: {head_left: {power: 2}, tail_left: {}}, detectors: [rear]}
";

/// The names of all emitters, and then of all detectors.
fn devices(text: &str, overrides: &[&str]) -> String {
    let built = scenario(text, overrides);
    let names = built.emitters().map(|(actor, one)| (actor, &one.name));
    let names = names.chain(built.detectors().map(|(actor, one)| (actor, &one.name)));
    names.map(|(actor, name)| format!("{}/{name}", built.actors[actor].name)).collect::<Vec<_>>().join(" ")
}

#[test]
fn an_entry_gives_what_each_actors_own_would() {
    let outfit = "emitters: {head_left: {power: 3 W}, sign: {offset: [0, 0, 4]}}, detectors: [front, roof], \
                  suspension: typical, body: {material: car_paint}, scatterers: {points: [[1, 0]], reflectivity: 1}";
    let by_hand = format!("{TRAFFIC}actors: {{ahead: &a {{{outfit}}}, behind: *a, bus.0: *a}}");
    let wanted = contents(&load(&by_hand, &[]), 0, 0);
    for selectors in [
        "types: [hatchback, city_bus]",
        "types: ['h*', '*_b?s']",
        "classes: [passenger, bus]",
        "names: [ahead, 'b*']",
        "names: '*', classes: [bus, passenger], types: '*'",
    ] {
        let study = load(&format!("{TRAFFIC}equip: {{all: {{{selectors}, {outfit}}}}}"), &[]);
        assert_eq!(contents(&study, 0, 0), wanted, "{selectors}");
    }
}

#[test]
fn ready_made_mounts_fit_each_vehicle() {
    let built = scenario(EQUIPPED, &["equip.cars.types=[hatchback, city_bus]"]);
    let lamp = |name| actor(&built, name).emitters[0].mount.offset;
    assert_eq!([lamp("ahead"), lamp("bus.0")], [dvec3(2.1, 0.63, 0.65), dvec3(6.0, 0.875, 0.8)]);
    let longer = scenario(EQUIPPED, &["equip.cars.body.length=6", "actors.ahead.body.length=8"]);
    assert_eq!(["ahead", "behind"].map(|name| actor(&longer, name).detectors[0].mount.offset.x), [-4.0, -3.0]);
}

#[test]
fn later_entries_and_then_an_actors_own_keys_win() {
    let later = "equip.first={names: ahead, emitters: {head_left: {power: 3}, tail_left: null, brake: null}}";
    assert_eq!(devices(EQUIPPED, &[later]), "ahead/head_left behind/head_left behind/tail_left ahead/rear behind/rear");
    let powers = |more: &[&str]| {
        let built = scenario(EQUIPPED, &[&[later], more].concat());
        ["ahead", "behind"].map(|name| actor(&built, name).emitters[0].power)
    };
    assert_eq!(powers(&[]), [3.0, 2.0]);
    assert_eq!(powers(&["actors.ahead.emitters.head_left.power=4"]), [4.0, 2.0]);
    assert_eq!(powers(&["equip.cars.emitters.head_left.power=5"]), [3.0, 5.0]);
    assert_eq!(powers(&["equip.first.emitters.head_left.power=null"]), [2.0, 2.0]);

    let own = ["actors.ahead={emitters: [brake], detectors: null}", "actors.behind.emitters.tail_left=null"];
    assert_eq!(devices(EQUIPPED, &own), "ahead/brake behind/head_left behind/rear");
    let fewer = ["equip.cars.emitters=[tail_left]", "actors.behind=null"];
    assert_eq!(devices(EQUIPPED, &fewer), "ahead/tail_left ahead/rear");
}

#[test]
fn planned_actors_are_equipped_by_their_type_and_keep_their_order() {
    let text = "
time: {duration: 0}
equip: {cars: {types: car, emitters: [brake]}, masts: {names: 'mast?', detectors: {eye: {area: 1 cm^2, fov: 9}}}}
actors: {mast1: {position: [0, 9]}, bus: {type: bus, position: [0, 0]}, b: {type: car, position: [20, 0]}}
";
    let more = ["actors.a={type: car, position: [40, 0]}"];
    assert_eq!(devices(text, &more), "b/brake a/brake mast1/eye");
    assert!(scenario(text, &more).actors.iter().map(|actor| &*actor.name).eq(["mast1", "bus", "b", "a"]));
}

#[test]
fn an_entry_can_be_swept_and_drawn_under_an_actors_own_keys() {
    let own = "actors.ahead.emitters.head_left.power=9";
    let powers = |study: &Study, combination, draw| {
        let built = study.realization(combination, draw).unwrap().scenario;
        ["ahead", "behind"].map(|name| actor(&built, name).emitters[0].power)
    };
    let swept = load(EQUIPPED, &[own, "sweep.equip.cars.emitters.head_left.power=[3, 4]"]);
    assert_eq!([0, 1].map(|one| powers(&swept, one, 0)), [[9.0, 3.0], [9.0, 4.0]]);
    let drawn = load(EQUIPPED, &[own, "runs=4", "random.equip.cars.emitters.head_left.power={uniform: [3, 4]}"]);
    for draw in 0..4 {
        let crate::Drawn::Number(power) = drawn.drawn(&drawn.random()[0], 0, draw) else { panic!() };
        assert_eq!(powers(&drawn, 0, draw), [9.0, power]);
    }
    assert_refused(EQUIPPED, &["sweep.equip.cars.types=[hatchback, city_bus]"], &["`tx` axis"]);
}

#[test]
fn mistakes_in_an_entry_are_refused() {
    for (setting, expected) in [
        ("equip.cars.types=hatchbak", &["equip.cars.types[0]", "matches no type", "did you mean `hatchback`"][..]),
        ("equip.cars.types=[hatchback, passenger]", &["types[1]", "under `classes`"]),
        ("equip.cars.names=car*", &["`car*` matches no actor on the road", "names: ahead, behind, bus.0, walker"]),
        ("equip.cars.names=bus.*", &["equip.cars: no actor fits all"]),
        ("equip.cars.types=null", &["it needs `types`, `classes` or `names`"]),
        ("equip.cars.types=[]", &["the list is empty"]),
        ("equip.cars.type=bus", &["did you mean `types`"]),
        ("equip.cars.speed=3", &["equip.cars.speed: unknown key"]),
        ("equip.cars.detectors.rear.fov=120", &["equip.cars.detectors.rear.fov", "out of range"]),
        ("equip.cars.emitters=[head_lfet]", &["a car has no `head_lfet`; did you mean `head_left`"]),
        ("equip.cars.types=\"*\"", &["actors.walker.emitters.head_left", "a pedestrian has no", "narrow the entry"]),
        ("equip.bus=null", &["there is no `bus`"]),
        ("equip=3", &["expected a map of names"]),
    ] {
        assert_refused(EQUIPPED, &[setting], expected);
    }
    let mistyped = ["equip.cars={types: null, names: 'b*'}", "actors.bus0.detectors=[front]"];
    assert_refused(EQUIPPED, &mistyped, &["did you mean `bus.0`"]);
}

#[test]
fn a_type_that_is_on_the_road_only_later_is_no_mistake() {
    let early = |setting| load(EQUIPPED, &["time.duration=2", setting]).warnings().concat();
    assert_eq!(early("equip.cars.types=[hatchback, city_bus]"), "");
    assert!(early("equip.buses={classes: bus, detectors: [roof]}").contains("equip.buses: it equips no actor"));
    assert_refused(EQUIPPED, &["equip.lorries={classes: truck}"], &["classes: bus, passenger, pedestrian"]);
}

#[test]
fn an_entry_gets_a_warning_once_for_all_its_actors() {
    assert_eq!(load(EQUIPPED, &["equip.cars.detectors.rear.area=1"]).warnings().len(), 1);
}
