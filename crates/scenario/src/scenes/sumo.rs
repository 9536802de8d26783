//! Traffic and buildings from the SUMO simulator.

use glam::DVec2;

use super::common::{length, share, wall_reflectivity};
use super::{Parameter, Parameters, Scene};
use crate::files::Traffic;
use crate::model::LINE_OF_SIGHT;
use crate::yaml::print;
use vvlc_base::Result;

pub struct Sumo;

impl Scene for Sumo {
    fn name(&self) -> &str {
        "sumo"
    }

    fn summary(&self) -> &str {
        "The vehicles and persons of a SUMO simulation, named by their ids, and its buildings"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::file("fcd", "The output of --fcd-output, plain or gzipped; without it there are only buildings"),
            Parameter::file("routes", "The route or additional files whose vehicle types give the sizes").repeated(),
            Parameter::file("polygons", "A polygon file with the outlines of buildings"),
            Parameter::text("polygon_types", "", "The types of polygon to take; by default, buildings").repeated(),
            length("building_height", "10", "Height of the buildings that have none in the file"),
            wall_reflectivity(),
            share("body_reflectivity", "0.5", "Reflectivity of vehicles and persons"),
        ]
    }

    fn yaml(&self, parameters: &Parameters) -> Result<String> {
        if parameters.path("fcd").is_none() {
            return buildings_alone(parameters);
        }
        let traffic = parameters.read_traffic("fcd", "routes")?;
        let (start, duration) = (traffic.start, traffic.duration);
        if duration < 0.0 {
            let message = format!("the file ends at {:.2} s, before the `time.start` of {start} s", start + duration);
            return Err(parameters.error("fcd", &message));
        }
        let mut text = format!("time: {{start: {start}, duration: {duration}}}\nactors:\n");
        let reflectivity = parameters.number("body_reflectivity");
        for (id, participant) in &traffic.participants {
            let (id, model, [length, width, height]) = (print::text(id), model_of(participant.class), participant.size);
            text += &format!(
                "  {id}:
    type: {model}
    track: {{sumo: {id}}}
    body: {{length: {length}, width: {width}, height: {height}, reflectivity: {reflectivity}}}
"
            );
        }
        Ok(text + &buildings(parameters, Some(&traffic))?)
    }
}

/// The ready-made actor whose lamps and detectors suit one of SUMO's vehicle classes.
fn model_of(class: &str) -> &'static str {
    match class {
        "bus" | "coach" | "tram" => "bus",
        "truck" | "trailer" | "delivery" => "lorry",
        "pedestrian" | "wheelchair" => "pedestrian",
        "bicycle" | "moped" | "motorcycle" | "scooter" => "cyclist",
        _ => "car",
    }
}

fn buildings_alone(parameters: &Parameters) -> Result<String> {
    if parameters.path("polygons").is_none() {
        return Err(parameters.error("fcd", "missing key `fcd` or `polygons`: it needs traffic, buildings or both"));
    }
    if parameters.list("routes").next().is_some() {
        return Err(
            parameters.error("routes", "it gives only the sizes of vehicles, and needs their drives under `fcd`")
        );
    }
    buildings(parameters, None)
}

fn buildings(parameters: &Parameters, traffic: Option<&Traffic>) -> Result<String> {
    let types: Vec<_> = parameters.list("polygon_types").map(str::to_owned).collect();
    let Some(path) = parameters.path("polygons") else {
        let needs_file = || parameters.error("polygon_types", "it needs a file under `polygons`");
        return types.is_empty().then(String::new).ok_or_else(needs_file);
    };
    let outlines = parameters.files().buildings(path, &types, traffic);
    let mut text = String::from("buildings:\n");
    for outline in outlines.map_err(|error| parameters.error("polygons", &error.to_string()))?.iter() {
        // SUMO numbers polygons and vehicles separately, but here they share their names.
        let is_taken = traffic.is_some_and(|traffic| traffic.participants.contains_key(&outline.name))
            || outline.name == LINE_OF_SIGHT;
        let name = print::text(&format!("{}{}", if is_taken { "building:" } else { "" }, outline.name));
        let (height, reflectivity) =
            (outline.height(parameters.number("building_height")), parameters.number("wall_reflectivity"));
        text += &format!(
            "  {name}: {{footprint: {}, height: {height}, reflectivity: {reflectivity}",
            list(&outline.footprint)
        );
        if outline.z != 0.0 {
            text += &format!(", z: {}", outline.z);
        }
        if let Some(ground_z) = outline.ground_z {
            text += &format!(", ground_z: {ground_z}");
        }
        if !outline.courtyards.is_empty() {
            let courtyards: Vec<_> = outline.courtyards.iter().map(|courtyard| list(courtyard)).collect();
            text += &format!(", courtyards: [{}]", courtyards.join(", "));
        }
        text += "}\n";
    }
    Ok(text)
}

fn list(corners: &[DVec2]) -> String {
    let corners: Vec<_> = corners.iter().map(|corner| format!("[{}, {}]", corner.x, corner.y)).collect();
    format!("[{}]", corners.join(", "))
}
