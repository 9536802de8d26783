//! Each of these shipped scenarios makes the point of its description, without a warning.

use crate::support::{Folder, Trace};

/// The trace and the summary.
fn run(name: &str, settings: &[&str]) -> (Trace, String) {
    let (folder, path) = (Folder::new(), format!("{}/scenarios/{name}.yaml", env!("CARGO_MANIFEST_DIR")));
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    let ended = folder.vvlc(&["run", &path, "-o", "a.h5"].into_iter().chain(settings).collect::<Vec<_>>()).succeeds();
    // On a busy machine, lines of progress appear there too.
    assert!(
        ended.stderr.lines().all(|line| line.contains(" snapshots") && !line.starts_with("warning")),
        "{}",
        ended.stderr
    );
    (folder.trace("a.h5"), ended.stdout)
}

/// The times at which the only connection is in outage.
fn outage(trace: &Trace) -> Vec<f64> {
    let each = trace.numbers("time").into_iter().zip(trace.numbers("connection_outage"));
    each.filter(|&(_, outage)| outage == 1.0).map(|(time, _)| time).collect()
}

#[test]
fn the_dive_breaks_the_link_and_the_rebound_mends_it() {
    // The car brakes from 1 to 3.5 s, and its body swings at 1.3 Hz.
    let times = outage(&run("emergency-dive", &[]).0);
    assert!((1.0..1.3).contains(&times[0]) && (3.5..3.8).contains(times.last().unwrap()), "{times:?}");
    assert_eq!(outage(&run("emergency-dive", &["actors.follower.suspension=null"]).0), [0.0; 0]);
}

#[test]
fn the_crest_hides_the_cars_up_to_the_sight_distance() {
    let (trace, _) = run("hill-crest", &[]);
    let hidden = outage(&trace).len();
    assert!(trace.numbers("connection_outage")[hidden..].iter().all(|&outage| outage == 0.0));
    // Over a curve of radius R, each end at the height h sees as far as √(2Rh).
    let sight = (2000.0_f64 * 0.65).sqrt() + (2000.0_f64 * 0.75).sqrt();
    let distance = trace.numbers("distance")[2 * hidden];
    assert!((distance - sight).abs() < 1.0, "{distance} m, not {sight} m");
}

#[test]
fn the_van_casts_its_shadow_on_the_map() {
    let (trace, _) = run("coverage", &["time.duration=0"]);
    let (xs, ys, gains) = (trace.numbers("map_ahead_x"), trace.numbers("map_ahead_y"), trace.numbers("map_ahead"));
    let at = |x: f64, y: f64| ys.partition_point(|&one| one < y) * xs.len() + xs.partition_point(|&one| one < x);
    for lamp in gains.chunks(xs.len() * ys.len()) {
        assert!(lamp[at(50.0, -5.0)] == 0.0 && lamp[at(50.0, -1.75)] > 0.0 && lamp[at(30.0, -5.0)] > 0.0);
    }
}

#[test]
fn the_links_of_the_town_come_and_go() {
    let counts = run("town", &["time.step=0.5"]).0.numbers("lit_count");
    assert!(counts.iter().all(|&count| count > 0.0 && count < 256.0) && counts.iter().any(|&count| count != counts[0]));
}

#[test]
fn the_warning_is_lost_over_long_gaps() {
    let (trace, _) = run("monte-carlo", &[]);
    let (gaps, outages) = (trace.numbers("random_actors_leader_position_0"), trace.numbers("connection_outage"));
    let share = |range: std::ops::Range<f64>| {
        let runs = gaps.iter().zip(outages.chunks(21)).filter(|(gap, _)| range.contains(gap));
        let all: Vec<_> = runs.flat_map(|(_, outage)| outage).collect();
        all.iter().copied().sum::<f64>() / all.len() as f64
    };
    assert_eq!((share(0.0..25.0), share(45.0..1e3)), (0.0, 1.0));
}

#[test]
fn the_sun_drowns_the_link_once_it_is_in_view_unless_it_is_filtered() {
    let (trace, _) = run("low-sun", &[]);
    // The sun is at 60° and 12° high, and the field of view is 20°.
    let in_view =
        |heading: &f64| (60.0 - heading).to_radians().cos() * 12_f64.to_radians().cos() > 20_f64.to_radians().cos();
    let dazzled: Vec<_> = trace.numbers("heading").iter().skip(1).step_by(2).map(|h| f64::from(in_view(h))).collect();
    assert_eq!(trace.numbers("connection_outage"), dazzled);
    assert!(dazzled.contains(&0.0) && dazzled.contains(&1.0));
    let filtered = run("low-sun", &["actors.follower.detectors.front.passband=[600 nm, 660 nm]"]).0;
    assert_eq!(outage(&filtered), [0.0; 0]);
}

#[test]
fn the_overtaker_breaks_a_link_whose_snr_is_good() {
    let (trace, _) = run("two-lanes", &[]);
    let times = outage(&trace);
    assert!(times[0] > 1.0 && times.len() > 40 && *times.last().unwrap() < 13.0, "{times:?}");
    assert!(trace.numbers("snr_db").chunks(4).all(|lamps| lamps[0] > 30.0));
    assert_eq!(outage(&run("two-lanes", &["connections.forward.interferers=[]"]).0), [0.0; 0]);
}

#[test]
fn street_lamps_hand_over_halfway_between_them() {
    let (trace, summary) = run("street-lamps", &[]);
    let (times, outages) = (trace.numbers("time"), trace.numbers("connection_outage"));
    let served_from = |lamp: usize| times[outages.chunks(3).position(|outage| outage[lamp] == 0.0).unwrap()];
    let told = format!("2 handovers: to second at {:.2} s, to third at {:.2} s", served_from(1), served_from(2));
    let share = outages.chunks(3).filter(|outage| *outage == [1.0; 3]).count() as f64 / times.len() as f64;
    let best =
        format!("The best of 3 connections into car/roof is in outage for {:.1}% of the active time", 100.0 * share);
    assert!(summary.contains(&told.replace("0 s", " s")) && summary.contains(&best), "{summary}");

    let in_turn = ["first", "second", "third"].map(|name| format!("connections.{name}.interferers=[]"));
    let (_, summary) = run("street-lamps", &in_turn.each_ref().map(String::as_str));
    assert!(summary.contains("never in outage") && summary.contains("to second at 1.5"), "{summary}");
}

#[test]
fn the_plate_ahead_drowns_the_reply_in_the_cars_own_light() {
    let (trace, _) = run("full-duplex", &[]);
    let without = run("full-duplex", &["actors.leader.panels=null"]).0;
    let losses: Vec<_> =
        without.numbers("sinr_db").iter().zip(trace.numbers("sinr_db")).map(|(bare, plated)| bare - plated).collect();
    assert!(
        losses.iter().all(|&loss| loss > 0.0)
            && losses.iter().any(|&loss| loss > 10.0)
            && outage(&trace).len() > outage(&without).len() + 20,
        "{losses:?}"
    );
}

#[test]
fn the_steered_mirror_carries_the_link_round_the_corner() {
    assert_eq!(outage(&run("steered-mirror", &[]).0), [0.0; 0]);
    let fixed = run("steered-mirror", &["actors.post.panels.mirror.steer=null"]).0;
    assert!(outage(&fixed).len() > fixed.shape("time")[0] / 2);
}
