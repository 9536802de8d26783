//! The street corner of Chen, Wang, Sun, Zhang and Zhu.

use super::common::{length, share, speed, tidy, wall_reflectivity};
use super::{Parameter, Parameters, Scene};
use crate::schema::Quantity;
use vvlc_base::Result;

pub struct StreetCorner;

impl Scene for StreetCorner {
    fn name(&self) -> &str {
        "street_corner"
    }

    fn summary(&self) -> &str {
        "Two cars approach a corner and talk by way of point scatterers: the model of Chen et al."
    }

    fn parameters(&self) -> Vec<Parameter> {
        use Quantity::{Angle, Area, Length, Ratio, Speed};
        let quantity = Parameter::quantity;
        let extent = |name, default, about| quantity(name, Length, default, about).within(0.0, 1e3);
        let elements = |name, about| Parameter::count(name, "2", about).within(1.0, 256.0);
        vec![
            length("tx_to_w1", "3", "Distance from the transmitter to W1"),
            length("tx_to_w2", "40", "Distance from the transmitter to W2"),
            quantity("tx_heading", Angle, "0", "The transmitter's heading, γ_T"),
            speed("tx_speed", "7", "The transmitter's speed"),
            elements("tx_elements", "Number of emitters: e1, e2, ... from the front"),
            extent("tx_spacing", "0.5", "Distance between neighbouring emitters, δ_T"),
            quantity("tx_array_angle", Angle, "0", "Turns the row of emitters from the heading; 90 is side by side"),
            length("rx_to_w1", "40", "Distance from the receiver to W1"),
            length("rx_to_w2", "3", "Distance from the receiver to W2"),
            quantity("rx_heading", Angle, "90", "The receiver's heading, γ_R"),
            speed("rx_speed", "7", "The receiver's speed"),
            elements("rx_elements", "Number of detectors: d1, d2, ... from the front"),
            extent("rx_spacing", "0.5", "Distance between neighbouring detectors, δ_R"),
            quantity("rx_array_angle", Angle, "0", "Turns the row of detectors from the heading; 90 is side by side"),
            quantity("order", Ratio, "1", "Lambertian order of the emitters and the scatterers, α").within(0.0, 1e5),
            quantity("fov", Angle, "80", "The detectors' field of view, a half-angle").within(1e-3, 90.0),
            quantity("area", Area, "1 cm^2", "Area of each detector"),
            length("wall_length", "60", "Length of each wall"),
            length("wall_height", "10", "Height of each wall"),
            wall_reflectivity(),
            Parameter::count("w1_count", "40", "Scatterers on W1, N1"),
            Parameter::count("w2_count", "40", "Scatterers on W2, N2"),
            quantity("w1_mean", Angle, "15", "Mean azimuth of W1's scatterers from the transmitter"),
            quantity("w2_mean", Angle, "-30", "Mean azimuth of W2's scatterers from the transmitter"),
            quantity("concentration", Ratio, "50", "Von Mises concentration on both walls, κ").within(0.0, 1e8),
            quantity("scatterer_area", Area, "1", "Area of each scatterer"),
            Parameter::count("cluster_count", "20", "Scatterers in the moving cluster `pedestrians`, N3"),
            length("cluster_to_w1", "8", "Distance from the cluster to W1"),
            length("cluster_to_w2", "8", "Distance from the cluster to W2"),
            extent("cluster_radius", "1", "Radius of the cluster"),
            quantity("cluster_heading", Angle, "0", "The cluster's heading"),
            speed("cluster_speed", "1", "The cluster's speed"),
            share("cluster_reflectivity", "0.8", "Reflectivity of the cluster"),
            quantity("speed_of_light", Speed, "3e8", "The speed of light, c"),
        ]
    }

    fn yaml(&self, parameters: &Parameters) -> Result<String> {
        let emitters = parameters.fill("pattern: {order: $order}");
        let detectors = parameters.fill("area: $area, fov: $fov");
        let text = parameters.fill(TEMPLATE);
        Ok(text
            .replace("EMITTERS", &row(parameters, "tx", 'e', &emitters))
            .replace("DETECTORS", &row(parameters, "rx", 'd', &detectors)))
    }
}

const TEMPLATE: &str = "
time: {duration: 4, step: 10 ms}
channel: {line_of_sight: false, blockage: false, bounces: 1, speed_of_light: $speed_of_light}
walls:
  W1:
    from: [-$wall_length, 0]
    to: [0, 0]
    height: $wall_height
    reflectivity: $wall_reflectivity
    scatterers:
      count: $w1_count
      von_mises: {seen_from: tx, mean: $w1_mean, concentration: $concentration}
      area: $scatterer_area
      order: $order
  W2:
    from: [0, 0]
    to: [0, -$wall_length]
    height: $wall_height
    reflectivity: $wall_reflectivity
    scatterers:
      count: $w2_count
      von_mises: {seen_from: tx, mean: $w2_mean, concentration: $concentration}
      area: $scatterer_area
      order: $order
actors:
  tx:
    position: [-$tx_to_w2, -$tx_to_w1]
    heading: $tx_heading
    speed: $tx_speed
    emitters: {EMITTERS}
  rx:
    position: [-$rx_to_w2, -$rx_to_w1]
    heading: $rx_heading
    speed: $rx_speed
    detectors: {DETECTORS}
  pedestrians:
    position: [-$cluster_to_w2, -$cluster_to_w1]
    heading: $cluster_heading
    speed: $cluster_speed
    scatterers:
      count: $cluster_count
      radius: $cluster_radius
      area: $scatterer_area
      order: $order
      reflectivity: $cluster_reflectivity
";

/// The elements of the car `end`, evenly spaced about its origin, each with the further `keys`.
fn row(parameters: &Parameters, end: &str, letter: char, keys: &str) -> String {
    let count = parameters.count(&format!("{end}_elements"));
    let spacing = parameters.number(&format!("{end}_spacing"));
    let (sin, cos) = libm::sincos(parameters.number(&format!("{end}_array_angle")).to_radians());
    let element = |index: usize| {
        let along = ((count - 1) as f64 / 2.0 - index as f64) * spacing;
        format!("{letter}{}: {{offset: [{}, {}], {keys}}}", index + 1, tidy(along * cos), tidy(along * sin))
    };
    (0..count).map(element).collect::<Vec<_>>().join(", ")
}
