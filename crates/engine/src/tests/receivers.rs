//! Lenses, avalanches and ambient light against values worked by hand, and detectors' patterns by reciprocity.

use std::f64::consts::PI;

use super::*;

/// A lamp of 1 W, 100 m from an APD behind a lens.
const APD: &str = "
time: {duration: 0}
actors:
  a: {emitters: {e: {}}}
  b:
    position: [100, 0]
    heading: 180
    detectors:
      d:
        area: 7 mm^2
        lens: {diameter: 25 mm, focal_length: 25 mm, transmission: 0.92}
        avalanche: {gain: 50, ionization_ratio: 0.02}
        responsivity: 0.4
        dark_current: 1 nA
        ambient: 2 nA
        bandwidth: 1 MHz
";

#[test]
fn an_apd_behind_a_lens_has_the_snr_that_is_worked_by_hand() {
    // The lens takes in 0.92 · 4.909 cm² / (π · 10⁴ m²) = 14.375 nW, which gives 5.75 nA. F is 1 + 0.98 · 1.98 = 2.9404.
    // The shot noise is 2q · 2500 · F · (5.75 + 3 · 0.562) nA · 1 MHz = 1.75157e-17 A², and the thermal noise of 7.84 pF
    // is 4.5102e-20 + 1.72e-22 A². So the SNR is (287.5 nA)² / 1.75610e-17 A² = 36.727 dB.
    let rig = Rig::new(APD, &[]);
    let found = rig.first();
    assert_close(found.received_power[0], 14.375e-9, 1e-5);
    assert_close(found.noise_variance[0], 1.7561e-17, 1e-4);
    assert_close(found.snr_db[0], 36.727, 3e-5);
    assert_close(found.ambient_current[0], 100e-9, 1e-6);
    assert_close(rig.scenario.actors[1].detectors[0].fov.to_degrees(), 3.416_96, 1e-5);
    assert_eq!(Rig::new(APD, &["actors.b.detectors.d.saturation=380 nA"]).first().saturated, [1.0]);
    assert_eq!(Rig::new(APD, &["actors.b.detectors.d.saturation=450 nA"]).first().saturated, [0.0]);
}

/// A level detector on the ground sees the whole sky within its field of view.
#[test]
fn ambient_light_is_that_of_an_even_sky() {
    for optics in
        ["{passband: [600 nm, 660 nm]}", "{pattern: {half_angle: 2}}", "{lens: null, fov: 40, pattern: high_beam}"]
    {
        let (optics, up) = (format!("actors.b.detectors.d={optics}"), "actors.b.detectors.d.elevation=90");
        let current = |more: &[&str]| Rig::new(APD, &[&[&optics, up], more].concat()).first().ambient_current[0];
        let sky = current(&[
            "actors.b.detectors.d.ambient=null",
            "daylight={azimuth: 0, elevation: 0, direct: 0, diffuse: 100}",
        ]);
        assert_close(current(&["actors.b.detectors.d.ambient=100 W/m^2"]), sky, 0.02);
        // The global spectrum of ASTM G173 has 109.5 lm/W.
        assert_close(current(&["actors.b.detectors.d.ambient=10.95 klx"]), sky, 0.02);
    }
}

#[test]
fn a_map_has_the_link_budget_of_a_detector_at_each_point() {
    let optics = "area: 7 mm^2, lens: {diameter: 10 mm, focal_length: 10 mm}, pattern: {half_angle: 8}, avalanche: {gain: 20, excess_noise: 2}";
    let street = format!(
        "
time: {{duration: 0}}
daylight: {{azimuth: 100, elevation: 30}}
planes: {{road: {{from: [-5, -8], to: [150, 8], material: asphalt}}}}
maps: {{it: {{from: [20, 1], to: [120, 1], step: 100, z: 0.75, azimuth: 180, {optics}}}}}
actors:
  a: {{type: car, emitters: {{head_left: {{power: 1}}, head_right: {{power: 1}}}}}}
  b: {{detectors: {{near: {{offset: [20, 1, 0.75], azimuth: 180, {optics}}}, far: {{offset: [120, 1, 0.75], azimuth: 180, {optics}}}}}}}
"
    );
    let found = Rig::new(&street, &["channel.floor=noise"]).first();
    let [gains, snrs, outages] = &found.maps[0];
    for (point, link) in [0, 2, 1, 3].into_iter().enumerate() {
        assert_close(gains[point], found.dc_gain[link], 0.012);
        assert!((snrs[point] - found.snr_db[link]).abs() < 0.2, "{snrs:?} {:?}", found.snr_db);
    }
    assert_eq!(outages, &[0.0, 1.0, 0.0, 1.0]);
}

/// A detector with a lamp's pattern gets from a Lambertian lamp what that lamp would send to a flat detector.
#[test]
fn a_pattern_gives_the_same_light_at_either_end() {
    let street = "
time: {duration: 0}
channel: {delay_step: 10 ns, max_delay: 2 us, line_of_sight: false}
walls:
  shop: {from: [-5, 4], to: [40, 3], height: 5, reflectivity: 0.4}
  end: {from: [40, -4], to: [40, 3], height: 5, material: car_paint}
planes: {road: {from: [-5, -4], to: [40, 5], material: wet_asphalt}}
actors: {a: {position: [0, 0, 0.7], pitch: -1, roll: 10}, b: {position: [5, 1, 1], heading: 10}}
";
    let points = "walls.shop.scatterers={count: 200}";
    let kernels: [&[&str]; 4] =
        [&[], &[points], &["channel.bounces=3"], &["weather.visibility=80", "channel.scatterings=2"]];
    for (pattern, more) in
        ["low_beam", "{half_angle: 3}", "{order: 3}"].into_iter().flat_map(|one| kernels.map(|more| (one, more)))
    {
        let rig = |a: &str, b: &str| Rig::new(street, &[&[a, b], more].concat());
        let forth =
            rig(&format!("actors.a.emitters.it.pattern={pattern}"), "actors.b.detectors.it={area: 1 cm^2, fov: 90}");
        let back = rig(
            &format!("actors.a.detectors.it={{area: 1 cm^2, fov: 90, pattern: {pattern}}}"),
            "actors.b.emitters.it={}",
        );
        let scale = PI * forth.scenario.actors[0].emitters[0].pattern.peak();
        let wanted: Vec<_> = forth.taps_of(&forth.first(), 0).iter().map(|tap| tap / scale).collect();
        let (found, total) = (back.taps_of(&back.first(), 0), wanted.iter().sum::<f64>());
        assert_close(found.iter().sum::<f64>(), total, if more.len() == 2 { 0.025 } else { 0.012 });
        assert!(distance(&found, &wanted) < 0.06 * total, "{pattern} {more:?}");
    }
}
