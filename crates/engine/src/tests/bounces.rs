//! The second and later bounces.

use super::*;
use vvlc_optics::{MeasuredPattern, Pattern, Photometry};

const ROOM: &str = include_str!("../../../../tests/cases/surfaces-room.yaml");
const CORNER: &str = include_str!("../../../../tests/cases/surfaces-corner.yaml");

#[test]
fn each_bounce_of_barrys_room_matches_two_other_programs_on_every_kernel() {
    let (vlc_rm, mitsuba) = ([1231.8, 505.7, 432.4, 263.2], [1231.8, 505.1, 429.7, 258.2]);
    for kernel in Kernel::available() {
        let gains = &Rig::new(ROOM, &["channel.bounces=3"]).run_on(kernel, 0)[0].bounce_gain;
        for (bounces, &gain) in gains.iter().enumerate() {
            assert_close(gain, mitsuba[bounces] * 1e-9, 0.001);
            // Its cells of 1/8 m overstate the later bounces.
            assert_close(gain, vlc_rm[bounces] * 1e-9, 0.02);
        }
    }
}

#[test]
fn the_corner_matches_mitsuba_up_to_eight_bounces() {
    let wanted =
        [[-100.53, -98.33, -97.90, -97.76], [-83.95, -83.08, -82.90, -82.86], [-75.63, -75.10, -75.01, -75.00]];
    let overrides = [
        "channel={bounces: 8, emitters: [tx/left], detectors: [rx/left]}",
        "time.step=2.4",
        "actors.tx.body=null",
        "actors.rx.body=null",
    ];
    for (snapshot, wanted) in Rig::new(CORNER, &overrides).run(0).iter().zip(wanted) {
        for (bounces, wanted) in [1, 2, 3, 8].into_iter().zip(wanted) {
            let found = decibels(snapshot.bounce_gain[1..=bounces].iter().sum::<f32>());
            assert!((found - wanted).abs() < 0.02, "{found} dB, not {wanted} dB, up to {bounces} bounces");
        }
    }
}

/// Far from the corner, few walks get round it, so the noise is hardest to judge.
#[test]
fn the_stated_accuracy_holds_with_room_to_spare_whatever_the_seed() {
    let taps = |more: &str| {
        let rig = Rig::new(
            CORNER,
            &["channel={bounces: 3, emitters: [tx/left], detectors: [rx/left]}", "time.duration=0", more],
        );
        rig.taps_of(&rig.first(), 0)
    };
    let wanted = taps("channel.accuracy=fine");
    let gain = wanted.iter().sum::<f64>();
    for seed in 1..=8 {
        let found = taps(&format!("seed={seed}"));
        assert_close(found.iter().sum::<f64>(), gain, 0.008);
        assert!(distance(&found, &wanted) < 0.04 * gain, "seed {seed}");
    }
}

#[test]
fn swapping_lamp_and_detector_changes_nothing() {
    // An order-1 lamp and a detector that sees a hemisphere have the same lobe.
    let (lamp, eye) = (
        "emitters: {it: {offset: [2.25, 0.6, 0.65]}}",
        "detectors: {it: {offset: [2.25, 0.6, 0.65], area: 1 cm^2, fov: 90}}",
    );
    let response = |tx: &str, rx: &str| {
        let (tx, rx) = (format!("actors.tx={{{tx}}}"), format!("actors.rx={{{rx}}}"));
        let channel = "channel={bounces: 3, accuracy: fine, delay_step: 4 ns, emitters: ['*/it'], detectors: ['*/it']}";
        let rig = Rig::new(CORNER, &[&tx, &rx, channel, "time={start: 3, duration: 0}"]);
        let snapshot = rig.first();
        (rig.taps_of(&snapshot, 0), widen(&snapshot.bounce_gain))
    };
    let (forth, back) = (response(lamp, eye), response(eye, lamp));
    assert!(distance(&forth.0, &back.0) < 0.01 * forth.1.iter().sum::<f64>());
    for (bounces, share) in [1e-6, 1e-4, 0.01, 0.02].into_iter().enumerate() {
        assert_close(forth.1[bounces], back.1[bounces], share);
    }
}

/// In a closed room, all that a bounce reflects lands on the walls again: ρⁿ of the lamp's power after n bounces.
/// Detectors on the walls of a cube measure that. The box in it, at the same reflectivity, takes a little.
#[test]
fn a_closed_room_returns_what_its_reflectivity_allows_and_no_more() {
    let nodes = [0.5 - 0.15_f64.sqrt(), 0.5, 0.5 + 0.15_f64.sqrt()].map(|node| 4.0 * node);
    let weights = [5.0 / 18.0, 8.0 / 18.0, 5.0 / 18.0];
    let (mut detectors, mut areas) = (Vec::new(), Vec::new());
    let aims = ["azimuth: 0", "azimuth: 180", "azimuth: 90", "azimuth: -90", "elevation: 90", "elevation: -90"];
    for (face, aim) in aims.iter().enumerate() {
        for node in 0..9 {
            let mut offset = [4.0 * (face % 2) as f64, nodes[node / 3], nodes[node % 3]];
            offset.rotate_right(face / 2);
            detectors.push(format!("d{face}_{node}: {{offset: {offset:?}, {aim}, area: 1 cm^2, fov: 90}}"));
            areas.push(16.0 * weights[node / 3] * weights[node % 3]);
        }
    }
    let yaml = format!(
        "time: {{duration: 0}}
channel: {{bounces: 8, accuracy: draft, delay_step: 10 ns}}
walls:
  south: &wall {{from: [0, 0], to: [4, 0], height: 4, reflectivity: 0.9}}
  east: {{<<: *wall, from: [4, 0], to: [4, 4]}}
  north: {{<<: *wall, from: [4, 4], to: [0, 4]}}
  west: {{<<: *wall, from: [0, 4], to: [0, 0]}}
planes:
  floor: &floor {{from: [0, 0], to: [4, 4], reflectivity: 0.9}}
  ceiling: {{<<: *floor, z: 4}}
actors:
  lamp: {{position: [2, 2, 2.5], emitters: {{led: {{elevation: -90}}}}}}
  walls: {{detectors: {{{}}}}}",
        detectors.join(", ")
    );
    let landed = |more: &[&str]| -> Vec<f64> {
        let gains = Rig::new(&yaml, more).first().bounce_gain;
        gains
            .chunks_exact(54)
            .map(|gains| gains.iter().zip(&areas).map(|(&gain, area)| f64::from(gain) / 1e-4 * area).sum())
            .collect()
    };
    let (empty, furnished) = (
        landed(&[]),
        landed(&[
            "actors.box={position: [1.2, 2.9, 1], heading: 30, body: {length: 1, width: 0.5, height: 1, reflectivity: 0.9}}",
        ]),
    );
    for bounces in 2..=8 {
        assert_close(empty[bounces], 0.9_f64.powi(bounces as i32), 0.02);
        // The box has 4 of the 100 m² of surface.
        assert_close(furnished[bounces], 0.96 * 0.9_f64.powi(bounces as i32), 0.02);
    }
}

#[test]
fn without_blockage_light_bounces_off_every_surface_on_its_way() {
    let second_bounce = |outer: f64, inner: f64| {
        let shelf = format!("planes.shelf={{from: [0, 0], to: [5, 5], z: 1, reflectivity: {inner}}}");
        let floor = format!("planes.floor.reflectivity={outer}");
        let rig = Rig::new(
            ROOM,
            &[&shelf, &floor, "channel={bounces: 2, blockage: false, accuracy: fine, delay_step: 50 ns}"],
        );
        f64::from(rig.first().bounce_gain[2])
    };
    // No path of two bounces meets both and ends above the detector, but for the floor and then the shelf.
    let floor_then_shelf = 0.0_f64
        .max(second_bounce(0.5, 0.5) + second_bounce(0.0, 0.0) - second_bounce(0.5, 0.0) - second_bounce(0.0, 0.5));
    let alone = "{time: {duration: 0}, channel: {bounces: 2, blockage: false, accuracy: fine, delay_step: 50 ns},
        planes: {floor: {from: [0, 0], to: [5, 5], reflectivity: 0.5}, shelf: {from: [0, 0], to: [5, 5], z: 1, reflectivity: 0.5}},
        actors: {lamp: {position: [2.5, 2.5, 3], emitters: {led: {elevation: -90}}},
          desk: {position: [0.5, 1, 0], detectors: {pd: {elevation: 90, area: 1 cm^2, fov: 85}}}}}";
    assert_close(floor_then_shelf, Rig::new(alone, &[]).first().bounce_gain[2], 0.03);
}

#[test]
fn a_tabulated_lambertian_lamp_bounces_like_the_formula() {
    let mut rig = Rig::new(
        ROOM,
        &["channel.bounces=3", "actors.lamp.emitters.led.pattern.order=4", "actors.lamp.emitters.led.elevation=-50"],
    );
    let wanted = rig.first().bounce_gain;
    let angles = |from: i32, to: i32| (from..=to).map(|angle| f64::from(angle).to_radians()).collect::<Vec<_>>();
    for photometry in [Photometry::A, Photometry::B, Photometry::C] {
        let polar = photometry == Photometry::C;
        let (horizontal, vertical) =
            if polar { (angles(0, 360), angles(0, 90)) } else { (angles(-90, 90), angles(-90, 90)) };
        let value = |h: f64, v: f64| (v.cos() * if polar { 1.0 } else { h.cos() }).powi(4);
        let values = horizontal.iter().flat_map(|&h| vertical.iter().map(move |&v| value(h, v))).collect();
        let pattern = MeasuredPattern { photometry, horizontal, vertical, values }.normalised().unwrap();
        Arc::make_mut(&mut rig.scenario).actors[0].emitters[0].pattern = Pattern::Measured(Arc::new(pattern));
        for (found, wanted) in rig.first().bounce_gain.into_iter().zip(&wanted).skip(1) {
            assert_close(found, *wanted, 0.015);
        }
    }
}

#[test]
fn an_actors_own_body_sends_no_later_bounce_to_its_devices() {
    let (lamp, eye) = ("emitters: {it: {}}", "detectors: {it: {area: 1 cm^2, fov: 60}}");
    // The post sees only the wall, so a second bounce would have to be off the roof under the device on the mast.
    for (plain, on_mast) in [(lamp, eye), (eye, lamp)] {
        let on_mast = on_mast.replace("it: {", "it: {offset: [0, 0, 1.7], elevation: -90, ");
        let yaml = format!(
            "time: {{duration: 0}}
channel: {{bounces: 3, line_of_sight: false}}
walls: {{w: {{from: [10, -10], to: [10, 10], height: 10, reflectivity: 0.5}}}}
actors:
  post: {{position: [3, 3, 1], {plain}}}
  car: {{body: {{length: 4.5, width: 1.8, height: 1.5, reflectivity: 0.8}}, {on_mast}}}"
        );
        assert_eq!(Rig::new(&yaml, &[]).first().bounce_gain[2], 0.0, "{yaml}");
    }
}

#[test]
fn a_far_device_changes_no_other_link() {
    let far = "actors.far={position: [5e5, 5.4e6], emitters: {it: {}}, detectors: {it: {area: 1 cm^2, fov: 60}}}";
    let settings = ["channel={bounces: 3, max_delay: 100 ns}", far];
    let (alone, joined) = (Rig::new(ROOM, &settings[..1]).first(), Rig::new(ROOM, &settings).first());
    assert_eq!(of_link(&joined, &joined.bounce_gain, 0), widen(&alone.bounce_gain));
}

/// Two small walls, far apart, each of which only one end sees.
#[test]
fn a_link_that_plain_sampling_misses_is_searched_for() {
    let yaml = "
time: {duration: 0}
channel: {bounces: 2}
walls:
  A: {from: [39, -1], to: [41, 1], height: 3, reflectivity: 0.8}
  B: {from: [39, 20], to: [41, 22], height: 3, reflectivity: 0.8}
buildings:
  k: {footprint: [[5, 5], [36, 5], [36, 30], [5, 30]], height: 10, reflectivity: 0}
  m: {footprint: [[45, -10], [75, -10], [75, 17], [45, 17]], height: 10, reflectivity: 0}
actors:
  a: {position: [0, 0, 0.7], emitters: {l: {}}}
  b: {position: [80, 21, 0.7], heading: 180, detectors: {d: {area: 1 cm^2, fov: 60}}}
";
    for seed in 0..6 {
        let found = Rig::new(yaml, &[&format!("seed={seed}")]).first();
        assert_close(found.dc_gain[0], 3.27e-14, 0.023);
        assert_eq!(found.findings, []);
    }
}
