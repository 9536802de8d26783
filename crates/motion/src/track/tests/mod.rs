mod attitude;

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DQuat, DVec2};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

fn grid(end: f64, step: f64) -> impl Iterator<Item = f64> {
    (0..=(end / step).round() as u32).map(move |index| f64::from(index) * step)
}

fn record(times: impl IntoIterator<Item = f64>, mut path: impl FnMut(f64) -> (f64, f64)) -> Recording {
    let times: Vec<f64> = times.into_iter().collect();
    let positions = times.iter().map(|&time| DVec2::from(path(time)).extend(0.0)).collect();
    Recording { times, positions, ..Recording::default() }
}

fn track(times: impl IntoIterator<Item = f64>, path: impl FnMut(f64) -> (f64, f64)) -> Track {
    Track::new(vec![record(times, path)])
}

#[test]
fn braking_is_exact_and_never_passes_the_stop() {
    let braking = |t: f64| (12.0 * t.min(4.0) - 1.5 * t.min(4.0).powi(2), 0.0);
    let track = track([0.0, 0.3, 1.0, 2.5, 3.0, 4.0, 5.0, 9.0], braking);
    for t in grid(9.0, 0.01) {
        let pose = track.nearest_pose(t);
        assert!((pose.position.x - braking(t).0).abs() < 1e-12 && pose.position.x <= 24.0, "{t}");
        assert!((pose.speed - (12.0 - 3.0 * t).max(0.0)).abs() < 1e-12, "{t}");
    }
}

#[test]
fn an_abrupt_stop_is_not_overshot() {
    let track = track(grid(6.0, 1.0), |t| (10.0 * t.min(3.05), 0.0));
    let xs: Vec<f64> = grid(6.0, 0.01).map(|t| track.nearest_pose(t).position.x).collect();
    assert!(xs.windows(2).all(|pair| pair[0] <= pair[1] && pair[1] <= 30.5));
}

#[test]
fn two_laps_of_a_circle_at_utm_coordinates() {
    let circle = |t: f64| (4e5 + 20.0 * (t / 2.0).cos(), 5.4e6 + 20.0 * (t / 2.0).sin());
    for step in [0.005, 0.5] {
        let track = track(grid(25.0, step), circle);
        let (low, high) = track.bounds();
        for t in grid(25.0, 0.013).filter(|&t| t <= 25.0) {
            let pose = track.pose(t).unwrap();
            assert!(pose.position.truncate().distance(circle(t).into()) < 3e-3, "{t}");
            assert!((pose.heading - FRAC_PI_2 - t / 2.0).abs() < 1e-4, "{t}: {}", pose.heading);
            assert!((pose.speed - 10.0).abs() < 0.03, "{t}");
            assert_eq!(pose.position.clamp(low, high), pose.position);
        }
    }
}

#[test]
fn a_lane_change_in_one_step_stays_between_the_lanes() {
    let track = track(grid(9.0, 1.0), |t| (14.0 * t, if t < 4.5 { 0.0 } else { 3.2 }));
    assert!(grid(9.0, 0.01).all(|t| (-1e-4..3.2 + 1e-4).contains(&track.nearest_pose(t).position.y)));
    assert!(track.nearest_pose(4.5).heading > 0.2 && track.nearest_pose(3.5).heading.abs() < 1e-4);
}

#[test]
fn turning_the_recording_turns_the_track() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let plain = record(grid(30.0, 1.0), |t| (5.0 * t + random.random_range(0.0..4.0), random.random_range(0.0..4.0)));
    let turn = DQuat::from_rotation_z(0.7);
    let turned = Recording { positions: plain.positions.iter().map(|&at| turn * at).collect(), ..plain.clone() };
    let (plain, turned) = (Track::new(vec![plain]), Track::new(vec![turned]));
    for t in grid(30.0, 0.07) {
        let (a, b) = (plain.nearest_pose(t), turned.nearest_pose(t));
        assert!((turn * a.position).distance(b.position) < 1e-9 && (a.heading + 0.7 - b.heading).abs() < 1e-9);
    }
}

#[test]
fn samples_come_back_exactly_and_the_heading_takes_the_short_way() {
    let mut recording = record([0.1, 0.7, 1.3], |t| (5.4e6 + t.exp(), t.sin()));
    recording.headings = [350.0, 10.0, 30.0].map(f64::to_radians).to_vec();
    recording.speeds = vec![3.0, 0.0, 0.1];
    let track = Track::new(vec![recording.clone()]);
    for (index, &time) in recording.times.iter().enumerate() {
        let pose = track.pose(time).unwrap();
        assert_eq!((pose.position, pose.speed), (recording.positions[index], recording.speeds[index]));
    }
    assert!((track.nearest_pose(0.4).heading - TAU).abs() < 1e-12);
    assert!(grid(1.3, 0.01).all(|t| track.nearest_pose(t).speed >= 0.0));
}

/// Stands, walks north from 3 s to 8 s, stands, and walks west from 14 s to 19 s.
fn stop_and_go(t: f64) -> (f64, f64) {
    (-1.5 * (t - 14.0).clamp(0.0, 5.0), 1.5 * (t - 3.0).clamp(0.0, 5.0))
}

#[test]
fn the_heading_is_held_while_standing() {
    for step in [1.0, 0.04] {
        let track = track(grid(24.0, step), stop_and_go);
        for t in grid(24.0, 0.03).chain([14.0]) {
            let wanted = if t <= 14.0 { FRAC_PI_2 } else { PI };
            assert!((track.nearest_pose(t).heading - wanted).abs() < 1e-9, "{step} {t}");
        }
    }
}

#[test]
fn jitter_at_a_stop_does_not_turn_the_actor() {
    for (seed, noise) in (0..30).zip([0.001, 0.01, 0.03].into_iter().cycle()) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut shake = |value: f64| value + random.random_range(-noise..noise);
        let track = track(grid(24.0, 0.04), |t| (shake(stop_and_go(t).0), shake(stop_and_go(t).1)));
        for (from, to, wanted) in [(0.0, 2.8, FRAC_PI_2), (8.3, 13.7, FRAC_PI_2), (19.3, 24.0, PI)] {
            let held = track.nearest_pose(from).heading;
            assert!((held - wanted).abs() < 0.15, "seed {seed}: {held} at {from} s");
            assert!(grid(to - from, 0.05).all(|t| track.nearest_pose(from + t).heading == held), "seed {seed}");
        }
    }
}

#[test]
fn a_short_shaky_stop_before_a_bend_keeps_the_heading() {
    let points = [(0.0, 0.0), (5.0, 0.0), (5.01, 0.01), (5.0, 0.01), (9.0, 3.0)];
    let track = track(grid(4.0, 1.0), |t| points[t as usize]);
    assert!(grid(2.9, 0.1).all(|t| track.nearest_pose(t).heading == 0.0));
}

#[test]
fn the_actor_is_absent_outside_its_recordings() {
    let east = |t| (t, 0.0);
    let track = Track::new(vec![record([1.0, 2.0], east), record([5.0], east), record([7.0, 8.0], east)]);
    for time in [1.0 - 9e-10, 2.0 + 9e-10, 5.0 - 9e-10, 5.0, 5.0 + 9e-10, 8.0 + 9e-10] {
        assert_eq!(track.pose(time).unwrap().position.x, time.round());
    }
    for (time, nearest) in [(1.0 - 2e-9, 1.0), (2.0 + 2e-9, 2.0), (3.4, 2.0), (3.6, 5.0), (6.5, 7.0), (99.0, 8.0)] {
        assert_eq!((track.pose(time), track.nearest_pose(time).position.x), (None, nearest));
    }
    assert_eq!(track.span(), 1.0..=8.0);
}
