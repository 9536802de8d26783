//! A line of cars on a straight road, which brake one after another.

use super::common::{CAR_LENGTH, length, road_reflectivity, speed, tidy};
use super::{Parameter, Parameters, Scene};
use crate::schema::Quantity;
use vvlc_base::Result;

pub struct Platoon;

impl Scene for Platoon {
    fn name(&self) -> &str {
        "platoon"
    }

    fn summary(&self) -> &str {
        "A line of cars brakes on a straight road; each one's brake lamp talks to those behind"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let time = |name, default, about| Parameter::quantity(name, Quantity::Time, default, about).within(0.0, 1e6);
        vec![
            Parameter::count("cars", "4", "Number of cars: car1, car2, ... from the front").within(2.0, 1e4),
            length("gap", "15", "From bumper to bumper, before braking"),
            speed("speed", "72 km/h", "The speed before braking"),
            time("brake_at", "1", "When car1 brakes"),
            time("reaction_time", "0.4", "How much later each car brakes than the one ahead"),
            speed("brake_to", "36 km/h", "The speed after braking"),
            Parameter::quantity("brake_rate", Quantity::Acceleration, "4", "The mean deceleration").within(1e-3, 1e3),
            length("road_length", "200", "How far the road runs ahead of car1"),
            length("road_width", "7.5", "Width of the two lanes; the cars keep to the right one"),
            road_reflectivity(),
        ]
    }

    fn yaml(&self, parameters: &Parameters) -> Result<String> {
        let (cars, pitch) = (parameters.count("cars"), parameters.number("gap") + CAR_LENGTH);
        let (behind, edge) = (tidy(-(cars as f64) * pitch), parameters.number("road_width") / 2.0);
        let mut text = format!(
            "
time: {{duration: 6, step: 20 ms}}
planes:
  road: {{from: [{behind}, -{edge}], to: [$road_length, {edge}], reflectivity: $road_reflectivity}}
actors:
"
        );
        for index in 0..cars {
            let (number, x, lane) = (index + 1, tidy(-(index as f64) * pitch), -edge / 2.0);
            let at = tidy(parameters.number("brake_at") + index as f64 * parameters.number("reaction_time"));
            let emitters = if number < cars { "[brake]" } else { "null" };
            let detectors = if index > 0 { "[front]" } else { "null" };
            text += &format!(
                "
  car{number}:
    type: car
    position: [{x}, {lane}]
    speed: $speed
    speed_changes: [{{at: {at}, to: $brake_to, rate: $brake_rate}}]
    emitters: {emitters}
    detectors: {detectors}
"
            );
        }
        Ok(parameters.fill(&text))
    }
}
