//! Seeded mutation of scenarios and overrides. Loading never panics, and whatever loads comes back from its
//! resolved YAML. `VVLC_FUZZ_CASES` sets how long it runs.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "null", "~", "{}", "[]", "{", "}", "[", "]", ",", ":", ": ", "- ", "\n", "\n  ", "\t", "\r", "#", "\"", "'", "\\", "&a ",
    "*a", "<<: ", "? ", "|", ">", "---\n", "!!str ", "%", ".", "=", "-", "−", "e", "e9", "e-300", "e308", "0", "1", "9", ".5",
    ".nan", "_", "°", "²", "µ", "é", "😀", "\u{a0}", "\u{feff}", "\0", " km/h", " ms", " rad", "[0]", "*", "/", "$",
];

/// Keys, with `@` for an actor, and values that suit them.
#[rustfmt::skip]
const SETTINGS: &[(&str, &[&str])] = &[
    ("actors.@", &["{}", "{position: [3, -7]}", "{speed: 2, type: bus}", "{track: data/lane-change.csv}"]),
    ("actors.@.speed", &["0", "3", "50 km/h"]),
    ("actors.@.type", &["car", "lorry"]),
    ("actors.@.position", &["[-9, -9]", "[-20, -5, 1]"]),
    ("actors.@.position[1]", &["-2", "-6"]),
    ("actors.@.track", &["data/lane-change.csv", "{file: data/lane-change.csv, start: 1}", "{sumo: ahead}"]),
    ("actors.@.track.time_offset", &["1", "-1"]),
    ("actors.@.speed_changes", &["[]", "[{at: 1, to: 0, rate: 3}]", "[{to: 1, over: 1}, {to: 2, distance: 3}]"]),
    ("actors.@.speed_changes[0]", &["{to: 2, over: 1}", "{at_distance: 1}"]),
    ("actors.@.speed_changes[0].rate", &["2", "5"]),
    ("actors.@.body", &["{}", "{length: 3}", "{length: 2, width: 1, height: 1, reflectivity: 1}"]),
    ("actors.@.body.height", &["1", "4"]),
    ("actors.@.emitters", &["[e1]", "[head_left, brake]", "{e1: {offset: [0, 1]}}", "{brake: {power: 2}}"]),
    ("actors.@.emitters.e1", &["{}", "{offset: [1, 0]}", "{azimuth: 9}"]),
    ("actors.@.emitters.e1.pattern", &["tail_lamp", "{order: 2}", "{half_angle: 9}", "{}"]),
    ("actors.@.emitters.tail_left", &["{}", "{azimuth: 9}", "{offset: [0, 0, 1]}"]),
    ("actors.@.emitters.head_left.pattern", &["{}", "{order: 2}", "high_beam"]),
    ("actors.@.emitters.head_left.pattern.half_angle", &["5", "50"]),
    ("actors.@.emitters.head_left.azimuth", &["5", "50"]),
    ("actors.@.detectors.d1.ambient", &["sun", "1 mA"]),
    ("actors.@.detectors.rear", &["{}", "{fov: 9}", "{bandwidth: 1 MHz}"]),
    ("actors.@.scatterers", &["{points: [[0, 0]]}", "{count: 2, reflectivity: 1}", "{radius: 2}"]),
    ("actors", &["[tx, rx]", "{tx: {heading: 5}}"]),
    ("equip.cars", &["{names: '*', types: null}", "{detectors: null}", "{body: {material: car_paint}}"]),
    ("equip.cars.emitters", &["[head_left]", "{tail_left: {offset: [0, 1]}}", "{head_left: {pattern: {order: 2}}}"]),
    ("equip.cars.emitters.head_left.power", &["1", "3"]),
    ("equip.cars.body.height", &["1", "2"]),
    ("equip.more", &["{names: ahead, emitters: {tail_left: null}}", "{classes: '*', detectors: [roof]}"]),
    ("walls", &["[W1]", "{W2: null}"]),
    ("walls.W1", &["{height: 3}", "{from: [-50, 1], to: [0, 1], height: 3, reflectivity: 1}"]),
    ("walls.W1.scatterers", &["{count: 3}", "{points: [[-9, 0]]}", "{von_mises: null}", "{}"]),
    ("walls.W1.scatterers.count", &["0", "7"]),
    ("walls.W1.scatterers.von_mises.mean", &["10", "20"]),
    ("planes.road", &["{footprint: [[0, 0], [5, 0], [0, 5]]}", "{from: [1, 1], to: [2, 2]}", "{z: -1}"]),
    ("weather", &["{}", "{rain: 3}", "{visibility: 80}"]),
    ("weather.extinction", &["0", "1 /km"]),
    ("channel", &["{blockage: true}", "{max_delay: 1 us}"]),
    ("channel.line_of_sight", &["true", "false"]),
    ("channel.emitters", &["['*']", "[tx/e1]"]),
    ("time.start", &["1", "5"]),
    ("time.duration", &["0", "2"]),
    ("name", &["a/b", "'null'", "''"]),
    ("seed", &["1", "1e3"]),
    ("scene", &["tunnel", "[street_corner, platoon]"]),
    ("scene.street_corner.tx_speed", &["1", "2"]),
    ("scene.street_corner.tx_to_w1", &["1", "2"]),
    ("scene.street_corner.w1_count", &["1", "2"]),
    ("scene.street_corner.order", &["0", "2"]),
    ("scene.platoon.brake_rate", &["1", "2"]),
    ("scene.sumo.body_reflectivity", &["0", "1"]),
];

struct Dice(ChaCha8Rng);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        (self.0.next_u64() % count as u64) as usize
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn mutate(&mut self, text: &str) -> String {
        let mut characters: Vec<_> = text.chars().collect();
        for _ in 0..=self.below(2) {
            let [start, elsewhere] = [(); 2].map(|()| self.below(characters.len() + 1));
            let end = (start + self.pick(&[0, 0, 1, 3, 20])).min(characters.len());
            let piece: Vec<_> = match self.below(4) {
                0 => Vec::new(),
                1 => characters[elsewhere..].iter().take(self.below(40)).copied().collect(),
                _ => self.pick(PIECES).chars().collect(),
            };
            characters.splice(start..end, piece);
        }
        characters.into_iter().collect()
    }

    fn setting(&mut self, actors: &[String]) -> String {
        let (key, values) = self.pick(SETTINGS);
        let key = key.replace(".@", &format!("[{}]", self.pick(actors)));
        let [one, other] = [(); 2].map(|()| if self.below(5) == 0 { "null" } else { self.pick(values) });
        let setting = match self.below(13) {
            0 => format!("sweep.{key}=[{one}]"),
            1 => format!("sweep.{key}={{from: {one}, to: {other}, count: 2}}"),
            2..5 => format!("sweep.{key}=[{one}, {other}]"),
            5..7 => format!("random.{key}={{choice: [{one}, {other}]}}"),
            7 => format!(
                "random.{key}={{{}: [{one}, {other}]}}",
                self.pick(&["uniform", "normal", "lognormal", "between"])
            ),
            _ => format!("{key}={one}"),
        };
        if self.below(8) == 0 { self.mutate(&setting) } else { setting }
    }
}

fn cases() -> u64 {
    std::env::var("VVLC_FUZZ_CASES").map_or(300, |cases| cases.parse().unwrap())
}

/// The study, if it loads.
fn attempt(text: &str, overrides: &[String]) -> Option<Study> {
    let outcome = std::panic::catch_unwind(|| {
        let study = Registry::builtin().load(Source::text(text, scenarios()), overrides).ok()?;
        assert_reproduces(&Registry::builtin(), &study);
        Some(study)
    });
    outcome.unwrap_or_else(|_| panic!("with the overrides {overrides:?} on {text:?}"))
}

#[test]
fn mutated_files_load_or_are_refused() {
    let mut texts: Vec<_> = shipped::shipped().iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    texts.retain(|text| !text.contains("sweep:"));
    texts.extend(
        texts.clone().iter().map(|text| load(text, &["sweep.seed={from: 1, to: 2, step: 1}"]).yaml().to_owned()),
    );
    let survives = |&seed: &u64| {
        let mut dice = Dice(ChaCha8Rng::seed_from_u64(seed));
        let text = dice.pick(&texts);
        attempt(&dice.mutate(&text), &[]).is_some()
    };
    let loaded = (0..cases()).filter(survives).count() as u64;
    assert!((1..cases()).contains(&loaded));
}

#[test]
fn piled_up_overrides_and_sweeps_come_back_from_the_resolved_yaml() {
    let mut accepted = 0;
    for seed in 0..cases() / 10 {
        let mut dice = Dice(ChaCha8Rng::seed_from_u64(seed));
        let text = dice.pick(&[CORNER, CORNER, SUMO, equip::EQUIPPED, "scene: built_up_corner", "scene: platoon"]);
        let first = try_load(text, &[]).unwrap().scenario(0).unwrap();
        let actors: Vec<_> = first.actors.iter().take(3).map(|actor| actor.name.clone()).collect();
        let mut overrides = vec!["runs=3".to_owned()];
        for _ in 0..20 {
            overrides.push(dice.setting(&actors));
            match attempt(text, &overrides) {
                Some(study) if study.combinations() <= 4 => accepted += 1,
                _ => drop(overrides.pop()),
            }
        }
    }
    assert!(accepted > cases() / 4);
}
