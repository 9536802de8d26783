//! Link budgets and connections against values worked by hand.

use std::f64::consts::PI;

use super::*;

/// Lambertian lamps on the axis of two detectors of 1 cm². One lamp of `other` is 10 m from them, and two of `wanted`
/// are 20 m from them.
const IN_LINE: &str = "
time: {duration: 0}
actors:
  wanted: {position: [-20, 0], emitters: {one: {power: 3}, two: {power: 5}}}
  other: {position: [-10, 0], emitters: {lamp: {power: 0.25}}}
  car:
    heading: 180
    detectors:
      near: {area: 1 cm^2, fov: 60, ambient: night, bandwidth: 1 MHz}
      far: {offset: [-20, 0], area: 1 cm^2, fov: 60, ambient: night, bandwidth: 1 MHz}
connections:
  best: {from: wanted, to: car, packet_bits: 100}
  optimal: {from: wanted, to: car, combine: optimal}
  alone: {from: wanted/*, to: car/near, interferers: []}
  split: {from: wanted/two, to: car/near}
";

fn current(watts: f64, metres: f64) -> f64 {
    0.53 * watts * 1e-4 / (PI * metres * metres)
}

/// Komine and Nakagawa's two terms at 1 MHz, with 51 µA of ambient light.
fn noise(lamps: f64) -> f64 {
    let (energy, capacitance) = (1.380649e-23 * 295.0, 112e-12);
    let thermal = 8.0 * PI * energy / 10.0 * capacitance * 0.562 * 1e12
        + 16.0 * PI * PI * energy * 1.5 / 0.03 * capacitance * capacitance * 0.0868 * 1e18;
    2.0 * 1.602176634e-19 * 1e6 * (lamps + 51e-6 * 0.562) + thermal
}

/// Each of 60 lamps on a mast has an SNR of −26 dB. Together they are 10 dB above the noise.
#[test]
fn a_floor_of_noise_darkens_buried_links_but_keeps_their_interference() {
    let lamps: Vec<_> = (0..60).map(|number| format!("l{number}: {{}}")).collect();
    let scene = format!(
        "time: {{duration: 0}}
actors:
  sender: {{position: [5, 0], heading: 180, emitters: {{it: {{}}}}}}
  mast: {{position: [94, 0], heading: 180, emitters: {{{}}}}}
  car: {{detectors: {{it: {{area: 1 cm^2, fov: 60, bandwidth: 10 MHz}}}}}}",
        lamps.join(", ")
    );
    let (floor, connection) = ("channel.floor=noise", "connections={it: {from: sender, to: car}}");
    let [whole, floored, alone] =
        [&[connection][..], &[connection, floor], &[floor]].map(|more| Rig::new(&scene, more).first());
    assert!(
        (whole.snr_db[1] + 26.0).abs() < 1.0 && whole.snr_db[0] - whole.connections.sinr_db[0] > 9.0,
        "{}",
        whole.snr_db[1]
    );
    assert_eq!(floored.connections.sinr_db, whole.connections.sinr_db);
    assert!(alone.dc_gain[0] == whole.dc_gain[0] && alone.dc_gain[1..].iter().all(|&gain| gain == 0.0));
}

#[test]
fn each_kind_of_connection_has_the_sinr_worked_by_hand() {
    let found = Rig::new(IN_LINE, &[]).first();
    let (s, v) = ([current(8.0, 20.0), current(8.0, 40.0)], [current(0.25, 10.0), current(0.25, 30.0)]);
    let n = [noise(s[0] + v[0]), noise(s[1] + v[1])];
    let each = [0, 1].map(|k| s[k] * s[k] / (n[k] + v[k] * v[k]));
    // The inverse of a diagonal matrix plus v vᵀ, by the formula of Sherman and Morrison.
    let weighted = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] / n[0] + a[1] * b[1] / n[1];
    let optimal = weighted(s, s) - weighted(s, v).powi(2) / (1.0 + weighted(v, v));
    let split = current(5.0, 20.0).powi(2) / (n[0] + current(3.0, 20.0).powi(2) + v[0] * v[0]);
    assert!(each[1] > each[0] && optimal > each[1]);
    for (found, wanted) in found.connections.sinr_db.iter().zip([each[1], optimal, s[0] * s[0] / n[0], split]) {
        assert_close(*found, decibels(wanted), 1e-5);
    }
    assert_close(found.noise_variance[1], n[1], 1e-6);
    assert_eq!(found.ambient_current, [51e-6; 2]);
    assert_close(found.connections.ber[3], 0.5 * libm::erfc((split / 2.0).sqrt()), 1e-5);
    assert_close(found.connections.packet_error_rate[3], 1.0 - (1.0 - found.connections.ber[3]).powi(2400), 1e-12);
    assert_close(found.connections.packet_error_rate[0], 100.0 * found.connections.ber[0], 1e-6);
    assert_eq!(found.connections.outage, [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn a_stronger_lamp_in_the_next_lane_puts_a_connection_out() {
    let yaml = "
        time: {duration: 0}
        actors:
          wanted: {type: car, position: [0, 0], emitters: [head_left, head_right]}
          other: {type: car, position: [10, 3.5], emitters: [head_left, head_right]}
          rx: {type: car, position: [60, 0], detectors: {rear: {ambient: night, bandwidth: 1 MHz}}}
        connections: {c: {from: wanted, to: rx}}";
    let found = Rig::new(yaml, &[]).first();
    let [wanted, other] = [0, 2].map(|first| f64::from(found.dc_gain[first] + found.dc_gain[first + 1]));
    assert!(found.ber[0] < 1e-9, "without interference, one lamp would do");
    assert!((f64::from(found.connections.sinr_db[0]) - 2.0 * decibels(wanted / other)).abs() < 0.01);
    assert!((found.connections.sinr_db[0] + 26.7).abs() < 0.05 && found.connections.outage == [1.0]);
}

#[test]
fn a_saturated_detector_is_out_and_its_partner_takes_over() {
    let limit = |amperes: f64| Rig::new(IN_LINE, &[&format!("actors.car.detectors.far.saturation={amperes}")]).first();
    let total = 51e-6 + current(8.0, 40.0) + current(0.25, 30.0);
    let (below, above) = (limit(total * 1.0001), limit(total * 0.9999));
    assert_eq!(below.snr_db, Rig::new(IN_LINE, &[]).first().snr_db);
    assert!(above.snr_db[3] == f32::NEG_INFINITY && above.ber[3] == 0.5 && above.received_power[3] > 0.0);
    assert!(above.connections.sinr_db[0] < below.connections.sinr_db[0]);
    assert_close(above.connections.sinr_db[1], above.connections.sinr_db[0], 1e-6);
}

#[test]
fn a_passband_takes_each_lamp_by_its_colour() {
    let colours = ["actors.wanted.emitters.one.spectrum=red", "actors.wanted.emitters.two.spectrum=green"];
    let found =
        Rig::new(IN_LINE, &[colours[0], colours[1], "actors.car.detectors.near.passband=[620 nm, 640 nm]"]).first();
    // Within its full width at half the peak, a Gaussian has erf(√ln 2) of its power.
    assert_close(found.received_power[0], current(3.0, 20.0) / 0.53 * 0.76097, 1e-3);
    assert!(found.received_power[1] == 0.0 && found.received_power[4] > 0.0);
}

#[test]
fn no_more_is_received_than_is_sent() {
    let yaml = "
        time: {duration: 0}
        actors:
          a: {emitters: {l: {power: 2, pattern: {half_angle: 5}}}}
          b: {position: [3, 0], heading: 180, detectors: {d: {area: 1 cm^2, fov: 1, concentrator: 1.5}}}";
    let found = Rig::new(yaml, &[]).first();
    assert_eq!((found.received_power[0], &found.findings[..]), (2.0, &[Finding::LargeAperture(0)][..]));
    assert_eq!(Rig::new(yaml, &["actors.b.position=[30, 0]"]).first().findings, []);

    let yaml = "
        time: {duration: 0}
        walls: {w: {from: [-20, 5], to: [60, 5], height: 5, reflectivity: 0.5}}
        actors: {a: {position: [0, 4.999, 0.7], emitters: {e: {azimuth: 90}}, detectors: {d: {azimuth: 90, area: 1 cm^2, fov: 90}}}}";
    let found = Rig::new(yaml, &[]).first();
    assert!(found.dc_gain == [1.0] && found.findings.contains(&Finding::Capped(0)));
    for parts in [&found.cir, &found.component_gain, &found.bounce_gain] {
        assert_close(parts.iter().sum::<f32>(), 1.0, 1e-5);
    }
}

#[test]
fn the_power_delay_spread_does_not_depend_on_the_taps() {
    let yaml = "
        time: {duration: 0}
        walls:
          left: {from: [-5, 4], to: [30, 4], height: 5, reflectivity: 0.6}
          right: {from: [-5, -4], to: [30, -4], height: 5, reflectivity: 0.6}
        planes: {road: {from: [-5, -4], to: [30, 4], reflectivity: 0.2}}
        actors:
          a: {emitters: {e: {offset: [0, 0, 0.7]}}}
          b: {position: [20, 0], heading: 180, detectors: {d: {offset: [0, 0, 0.7], area: 1 cm^2, fov: 80}}}";
    for step in ["1 ns", "0.1 ns", "0.01 ns"] {
        let found = Rig::new(yaml, &[&format!("channel.delay_step={step}")]).first();
        assert_close(found.power_delay_spread[0], 2.7e-9, 0.03);
        assert!(found.rms_delay_spread[0] < 0.4e-9);
    }
}

#[test]
fn distance_and_angles_are_those_of_the_straight_line() {
    let yaml = "
        time: {duration: 0}
        output: {angles: true}
        actors:
          a: {emitters: {e: {lit: braking}}}
          b: {position: [3, 4, 12], heading: 180, detectors: {d: {azimuth: 30, area: 1 cm^2, fov: 80}}}";
    let (found, left, up) =
        (Rig::new(yaml, &[]).first(), 4_f64.atan2(3.0).to_degrees(), 12_f64.atan2(5.0).to_degrees());
    assert_eq!((found.distance[0], found.dc_gain[0]), (13.0, 0.0));
    for (found, wanted) in found.angles.iter().zip([left, up, left - 30.0, -up]) {
        assert_close(found[0], wanted, 1e-6);
    }
}
