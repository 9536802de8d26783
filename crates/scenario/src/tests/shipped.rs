//! The scenarios, the schema and the reference that come with the program.

use std::fs;

use super::*;
use crate::json_schema;

pub fn shipped() -> Vec<PathBuf> {
    let paths = fs::read_dir(scenarios()).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "yaml")).collect();
    paths.sort();
    paths
}

fn reference() -> String {
    fs::read_to_string(scenarios().with_file_name("docs/scenario.md")).unwrap()
}

#[test]
fn shipped_scenarios_and_scenes_load_without_a_warning() {
    let registry = Registry::builtin();
    let scenes = registry.iter().filter(|scene| scene.name() != "sumo").map(|scene| Source::scene(scene.name()));
    for source in shipped().into_iter().map(Source::file).chain(scenes) {
        let study = registry.load(source, &[]).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(study.warnings(), [""; 0]);
        assert_reproduces(&registry, &study);
    }
}

#[test]
fn shipped_scenarios_point_to_the_current_schema_and_satisfy_it() {
    let current = json_schema(&Registry::builtin());
    let stored = fs::read_to_string(scenarios().join("scenario.schema.json")).unwrap();
    assert!(stored.lines().eq(current.lines()), "run `vvlc schema > scenarios/scenario.schema.json`");
    let schema = current.parse().unwrap();
    let is_valid = |text: &str| validator::satisfies(&validator::as_json(text), &schema, &schema);

    for path in shipped() {
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.starts_with("# yaml-language-server: $schema=scenario.schema.json"), "{path:?}");
        assert!(is_valid(&text) && is_valid(load(&text, &[]).yaml()), "{path:?}");
    }
    for text in [
        "actors: {a: {sped: 1}}",
        "actors: {a: {speed: 5 m}}",
        "actors: {a: {turns: [{by: 90}]}}",
        "walls: {a: {reflectivity: 40}}",
        "weather: {extinction: 1, visibility: 1}",
        "scene: {platoon: {lorries: 1}}",
        "sweep: {seed: {from: 1}}",
        "random: {a: {normal: [1]}}",
        "random: {a: {between: [1, 2]}}",
        "random: {a: {choice: [1], between: [1, 2]}}",
    ] {
        assert!(!is_valid(text), "{text}");
    }
    assert!(is_valid("random: {a: {normal: [5 m, 1], between: [0, null]}, b: {exponential: 2}, c: {choice: [{}, x]}}"));
}

#[test]
fn the_references_examples_load() {
    let text = reference();
    let examples: Vec<_> = text.split("```yaml").skip(1).filter_map(|block| block.split("```").next()).collect();
    assert!(examples.len() >= 5);
    for example in examples {
        assert_eq!(load(example, &[]).warnings(), [""; 0]);
    }
}

#[test]
fn the_reference_names_every_key_and_scene() {
    fn keys(schema: &serde_json::Value, found: &mut Vec<String>) {
        found.extend(schema["properties"].as_object().into_iter().flatten().map(|(key, _)| key.clone()));
        let entries = schema.as_object().into_iter().flatten().filter(|(key, _)| *key != "definitions");
        entries
            .map(|(_, value)| value)
            .chain(schema.as_array().into_iter().flatten())
            .for_each(|part| keys(part, found));
    }
    let (registry, text) = (Registry::builtin(), reference());
    let mut names: Vec<_> = registry.iter().map(|scene| scene.name().to_owned()).collect();
    keys(&serde_json::from_str(&json_schema(&registry)).unwrap(), &mut names);
    names.retain(|name| {
        ![format!("`{name}`"), format!(".{name}`"), format!("`{name}.")].iter().any(|form| text.contains(form))
    });
    assert_eq!(names, [""; 0]);
}
