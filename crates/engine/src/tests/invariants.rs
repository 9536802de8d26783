//! What holds for any scenario.

use glam::DVec2;

use super::streets::Street;
use super::*;

/// Settings that between them take every path through the kernels.
fn settings(seed: u64) -> [String; 5] {
    [
        format!("channel.bounces={}", [1, 1, 2, 1, 0, 1, 5, 1][seed as usize % 8]),
        format!("channel.blockage={}", !seed.is_multiple_of(5)),
        format!("channel.max_delay={} ns", [1500, 120, 1500][seed as usize % 3]),
        format!("output.component_cir={}", seed.is_multiple_of(2)),
        "time={duration: 1, step: 1}".to_owned(),
    ]
}

#[test]
fn gains_are_finite_and_their_parts_sum_to_the_dc_gain() {
    for seed in 100..160 {
        let settings = settings(seed);
        let overrides: Vec<&str> = settings.iter().map(String::as_str).chain(["channel.accuracy=draft"]).collect();
        let rig = Rig::new(&Street::new(seed, 0.0, DVec2::ZERO).yaml(true), &overrides);
        let kernels = Kernel::available();
        for snapshot in rig.run_on(kernels[seed as usize % kernels.len()], seed) {
            let all = [
                &snapshot.cir,
                &snapshot.component_cir,
                &snapshot.component_gain,
                &snapshot.bounce_gain,
                &snapshot.late_gain,
            ];
            assert!(all.into_iter().flatten().all(|gain| gain.is_finite() && *gain >= 0.0), "street {seed}");
            for (link, &gain) in snapshot.dc_gain.iter().enumerate() {
                let (taps, late) = (rig.taps_of(&snapshot, link), f64::from(snapshot.late_gain[link]));
                let mut wholes = vec![taps.iter().sum::<f64>() + late];
                wholes.extend(
                    [&snapshot.component_gain, &snapshot.bounce_gain]
                        .map(|parts| of_link(&snapshot, parts, link).iter().sum::<f64>()),
                );
                if !snapshot.component_cir.is_empty() {
                    let layers = snapshot.component_cir.chunks_exact(rig.taps).skip(link).step_by(9);
                    wholes.push(layers.flat_map(widen).sum::<f64>() + late);
                }
                assert!(
                    wholes.iter().all(|whole| (whole - f64::from(gain)).abs() <= 1e-5 * whole + 1e-35),
                    "street {seed}: {wholes:?}, {gain:e}"
                );
            }
        }
    }
}

#[test]
fn moving_and_turning_the_whole_scene_changes_nothing() {
    let mut warned = 0;
    for seed in 200..224 {
        let settings = settings(seed);
        let overrides: Vec<&str> = settings.iter().map(String::as_str).chain(["time.duration=0"]).collect();
        let places = [(0.0, DVec2::ZERO), (seed as f64, DVec2::new(680_000.0, 5_400_000.0))];
        let streets = places.map(|(turn, shift)| Street::new(seed, turn, shift).yaml(true));
        let [here, there] = streets.each_ref().map(|yaml| Rig::new(yaml, &overrides));
        let (one, other) = (here.first(), there.first());
        // A run then warns that its links may be noisier than stated, which must be rare.
        if one.findings.iter().chain(&other.findings).any(|finding| matches!(finding, Finding::Noisy(_))) {
            warned += 1;
            continue;
        }
        for (link, &gain) in one.dc_gain.iter().enumerate().filter(|(_, gain)| **gain > 1e-15) {
            assert_close(other.dc_gain[link], gain, 0.0116);
            let error = distance(&here.taps_of(&one, link), &there.taps_of(&other, link)) / f64::from(gain);
            // Two sets of samples, each within 5%, differ by √2 times that.
            let limit = if here.scenario.channel.bounces > 1 { 0.071 } else { 0.05 };
            assert!(error < limit, "link {link} differs by {error} with {overrides:?} in\n{}", streets.join("\n---\n"));
        }
    }
    assert!(warned <= 2, "{warned}");
}

#[test]
fn a_used_workspace_gives_the_bits_of_a_new_one() {
    let mut used = Solver::default();
    for seed in 300..316 {
        let settings = settings(seed);
        // A workspace tells only once of fog that is left out, so that is not tested for.
        let more = ["channel.accuracy=draft", "output.rays=true", "channel.scatterings=0"];
        let overrides: Vec<&str> = settings.iter().map(String::as_str).chain(more).collect();
        let rig = Rig::new(&Street::new(seed, 0.0, DVec2::ZERO).yaml(true), &overrides);
        let (setup, frames) = rig.capture(Kernel::available()[0], 0);
        for (scene, states, _) in frames.iter() {
            let mut frame = states.to_vec();
            if seed % 4 == 0 {
                *frame.last_mut().unwrap() = None;
            }
            let fresh = format!("{:?}", Solver::default().solve(&setup, scene, &frame, false));
            assert!(fresh == format!("{:?}", used.solve(&setup, scene, &frame, false)), "street {seed}");
        }
    }
}

#[test]
fn the_default_delay_axis_holds_every_single_bounce_of_a_street() {
    for seed in 400..440 {
        let street = Street::new(seed, 1.0, DVec2::ZERO);
        let rig = Rig::new(
            &if seed % 2 == 0 { street.tilted() } else { street }.yaml(true),
            &["channel.max_delay=null", "time={duration: 8, step: 4}"],
        );
        let capped = rig.taps as f64 * rig.scenario.channel.delay_step > 5e-6;
        assert!(
            capped || rig.run(0).iter().flat_map(|snapshot| &snapshot.late_gain).all(|late| *late == 0.0),
            "street {seed}"
        );
    }
}
