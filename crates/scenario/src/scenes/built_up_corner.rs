//! The street corner with real surfaces, and a block that hides the cars from each other.

use super::common::{length, road_reflectivity, speed, wall_reflectivity};
use super::{Parameter, Parameters, Scene};
use vvlc_base::Result;

pub struct BuiltUpCorner;

impl Scene for BuiltUpCorner {
    fn name(&self) -> &str {
        "built_up_corner"
    }

    fn summary(&self) -> &str {
        "A block hides two cars from each other; the walls and the road carry the light round the corner"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            length("street_width", "12", "From the outer walls to the block"),
            length("street_length", "60", "Length of each outer wall"),
            length("building_height", "10", "Height of the walls and the block"),
            wall_reflectivity(),
            road_reflectivity(),
            length("lane", "3", "Distance of each car from the outer wall beside it"),
            length("tx_distance", "40", "Distance of the transmitter from the wall ahead"),
            speed("tx_speed", "7", "The transmitter's speed"),
            length("rx_distance", "40", "Distance of the receiver from the wall ahead"),
            speed("rx_speed", "7", "The receiver's speed"),
        ]
    }

    fn yaml(&self, parameters: &Parameters) -> Result<String> {
        if parameters.number("street_width") >= parameters.number("street_length") {
            return Err(parameters.error("street_width", "it must be less than `street_length`"));
        }
        Ok(parameters.fill(TEMPLATE))
    }
}

const TEMPLATE: &str = "
time: {duration: 4, step: 20 ms}
walls:
  W1: {from: [-$street_length, 0], to: [0, 0], height: $building_height, reflectivity: $wall_reflectivity}
  W2: {from: [0, 0], to: [0, -$street_length], height: $building_height, reflectivity: $wall_reflectivity}
planes:
  road: {from: [-$street_length, -$street_length], to: [0, 0], reflectivity: $road_reflectivity}
buildings:
  block:
    footprint:
      - [-$street_length, -$street_width]
      - [-$street_width, -$street_width]
      - [-$street_width, -$street_length]
      - [-$street_length, -$street_length]
    height: $building_height
    reflectivity: $wall_reflectivity
actors:
  tx: {type: car, position: [-$tx_distance, -$lane], speed: $tx_speed, emitters: [head_left, head_right]}
  rx: {type: car, position: [-$lane, -$rx_distance], heading: 90, speed: $rx_speed, detectors: [front]}
";
