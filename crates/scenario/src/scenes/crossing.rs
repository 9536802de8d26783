//! A crossing whose traffic light talks to the cars that stop at it.

use super::common::{CAR_LENGTH, length, road_reflectivity, speed, tidy, wall_reflectivity};
use super::{Parameter, Parameters, Scene};
use crate::schema::Quantity;
use vvlc_base::Result;

/// Metres from the stop line to the cross street, and between waiting cars.
const CLEARANCE: f64 = 2.0;

pub struct Crossing;

impl Scene for Crossing {
    fn name(&self) -> &str {
        "crossing"
    }

    fn summary(&self) -> &str {
        "A traffic light beyond a crossing talks to the cars that stop at it, while a bus passes between them"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let angle = |name, default, about| Parameter::quantity(name, Quantity::Angle, default, about);
        vec![
            length("street_width", "14", "From building to building"),
            length("block_length", "80", "Side of each of the four blocks"),
            length("building_height", "12", "Height of the blocks"),
            wall_reflectivity(),
            road_reflectivity(),
            length("light_height", "5", "Height of the traffic light's lamp"),
            angle("light_tilt", "10", "How far the lamp points below the horizontal").within(-90.0, 90.0),
            angle("light_half_angle", "20", "The lamp's half-power angle").within(0.25, 89.0),
            Parameter::count("cars", "2", "Number of cars: car1, car2, ... from the front").within(1.0, 1e4),
            length("distance", "40", "From car1 to the stop line; it brakes evenly over that distance"),
            length("gap", "15", "From bumper to bumper, before braking").within(CLEARANCE, 1e5),
            speed("speed", "50 km/h", "The cars' speed at the start").within(0.1, 1e3),
            speed("bus_speed", "30 km/h", "The speed of `bus` on the cross street"),
        ]
    }

    fn yaml(&self, parameters: &Parameters) -> Result<String> {
        let near = parameters.number("street_width") / 2.0;
        let (far, lane) = (tidy(near + parameters.number("block_length")), near / 4.0);
        let mut text = format!(
            "
time: {{duration: 8, step: 20 ms}}
planes:
  road: {{from: [-{far}, -{far}], to: [{far}, {far}], reflectivity: $road_reflectivity}}
buildings:
"
        );
        for (name, x, y) in
            [("north_east", "", ""), ("north_west", "-", ""), ("south_west", "-", "-"), ("south_east", "", "-")]
        {
            text += &format!(
                "
  {name}:
    footprint: [[{x}{near}, {y}{near}], [{x}{far}, {y}{near}], [{x}{far}, {y}{far}], [{x}{near}, {y}{far}]]
    height: $building_height
    reflectivity: $wall_reflectivity
"
            );
        }
        text += &format!(
            "
actors:
  light:
    position: [{near}, -{lane}]
    heading: 180
    emitters:
      lamp: {{offset: [0, 0, $light_height], elevation: -$light_tilt, pattern: {{half_angle: $light_half_angle}}}}
  bus: {{type: bus, position: [-{lane}, 40], heading: -90, speed: $bus_speed}}
"
        );
        for index in 0..parameters.count("cars") {
            let stop = -near - CLEARANCE - CAR_LENGTH / 2.0 - index as f64 * (CAR_LENGTH + CLEARANCE);
            let distance = tidy(parameters.number("distance") + index as f64 * (parameters.number("gap") - CLEARANCE));
            let (number, x) = (index + 1, tidy(stop - distance));
            text += &format!(
                "
  car{number}:
    type: car
    position: [{x}, -{lane}]
    speed: $speed
    speed_changes: [{{to: 0, distance: {distance}}}]
    detectors: [front]
"
            );
        }
        Ok(parameters.fill(&text))
    }
}
