//! Two cars in a straight tunnel.

use super::common::{CAR_LENGTH, length, road_reflectivity, share, speed, tidy, wall_reflectivity};
use super::{Parameter, Parameters, Scene};
use vvlc_base::Result;

pub struct Tunnel;

impl Scene for Tunnel {
    fn name(&self) -> &str {
        "tunnel"
    }

    fn summary(&self) -> &str {
        "A car's head lamps talk to the car ahead as both drive into a tunnel"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            length("length", "200", "The tunnel runs from x = 0 to this"),
            length("width", "9", "From wall to wall"),
            length("height", "5.5", "From the road to the roof"),
            wall_reflectivity(),
            share("roof_reflectivity", "0.3", "Reflectivity of the roof"),
            road_reflectivity(),
            length("approach", "50", "Distance of `follower` from the entrance"),
            length("gap", "25", "From `follower` to `leader`, bumper to bumper"),
            speed("speed", "72 km/h", "The speed of both cars"),
        ]
    }

    fn yaml(&self, parameters: &Parameters) -> Result<String> {
        let (side, approach) = (parameters.number("width") / 2.0, parameters.number("approach"));
        let (lane, road_start) = (-side / 2.5, tidy(-approach - CAR_LENGTH));
        let leader = tidy(parameters.number("gap") + CAR_LENGTH - approach);
        Ok(parameters.fill(&format!(
            "
time: {{duration: 5, step: 20 ms}}
walls:
  left: {{from: [0, {side}], to: [$length, {side}], height: $height, reflectivity: $wall_reflectivity}}
  right: {{from: [0, -{side}], to: [$length, -{side}], height: $height, reflectivity: $wall_reflectivity}}
planes:
  road: {{from: [{road_start}, -{side}], to: [$length, {side}], reflectivity: $road_reflectivity}}
  roof: {{from: [0, -{side}], to: [$length, {side}], z: $height, reflectivity: $roof_reflectivity}}
actors:
  follower: {{type: car, position: [-$approach, {lane}], speed: $speed, emitters: [head_left, head_right]}}
  leader: {{type: car, position: [{leader}, {lane}], speed: $speed, detectors: [rear]}}
"
        )))
    }
}
