//! Rows out of order, lost positions, gaps, wrong units and files of the wrong kind.

use super::*;

/// At 10 m/s along y = 50, with a row each `step` seconds.
fn log(rows: impl IntoIterator<Item = u32>, step: f64, is_lost: impl Fn(u32) -> bool) -> String {
    let row = |row: u32| match f64::from(row) * step {
        time if is_lost(row) => format!("{time},0,0\n"),
        time => format!("{time},{},50\n", 100.0 + 10.0 * time),
    };
    format!("t,x,y\n{}", rows.into_iter().map(row).collect::<String>())
}

fn incidents(drive: &TrackFile) -> String {
    drive.incidents.iter().map(|(_, message)| format!("{message}\n")).collect()
}

#[test]
fn rows_are_sorted_and_start_at_the_earliest() {
    let found = drive(&log([12, 10, 11, 12], 1.0, |_| false), &options(|o| o.start = Some(5.0))).unwrap();
    assert_eq!((found.track.span(), found.track.pose(5.5).unwrap().position.x), (5.0..=7.0, 205.0));
    assert!(incidents(&found).contains("a.csv:3: time runs backward"));
    let midnight = drive("t,x,y\n23:59:59,0,0\n00:00:00,9,0\n00:00:01,18,0\n", &Options::default()).unwrap();
    assert_eq!((midnight.track.span(), midnight.incidents.len()), (86_399.0..=86_401.0, 0));
}

#[test]
fn lost_positions_are_left_out_and_other_jumps_reported() {
    for (step, lost) in [(0.1, 10..11), (0.1, 10..14), (1.0, 10..11), (0.1, 1..2), (0.1, 28..29), (0.1, 5..25)] {
        let found = drive(&log(0..30, step, |row| lost.contains(&row)), &Options::default()).unwrap();
        let time = f64::from(lost.start) * step;
        assert!((found.track.pose(time).unwrap().position.x - 100.0 - 10.0 * time).abs() < 1e-9, "{lost:?}");
        assert!(
            found.incidents.len() == 1 && incidents(&found).contains(&format!("a.csv:{}: ", lost.start + 2)),
            "{lost:?}"
        );
    }
    for (lost, line) in [(0, 2), (29, 31)] {
        let found = drive(&log(0..30, 0.1, |row| row == lost), &Options::default()).unwrap();
        assert!(found.track.pose(f64::from(lost) * 0.1).is_none());
        assert!(incidents(&found).contains(&format!("a.csv:{line}: the actor jumps")), "{lost}");
    }
    let moved = drive("t,x,y\n0,1,0\n1,2,0\n2,3,0\n3,94,0\n4,95,0\n5,96,0\n", &Options::default()).unwrap();
    assert!(incidents(&moved).contains("a.csv:5: the actor jumps 91 m") && moved.track.samples() == 6);
    let fast = "t,x,y\n0,0,0\n1,90,0\n2,180,0\n3,270,0\n";
    assert_eq!(incidents(&drive(fast, &Options::default()).unwrap()), "");
}

#[test]
fn only_a_long_gap_makes_the_actor_absent() {
    let is_bridged = |text: &str, options: &Options| {
        let found = drive(text, options).unwrap();
        assert_eq!(found.incidents.is_empty(), found.track.pose(2.0).is_some() || options.max_gap.is_some());
        found.track.pose(2.0).is_some()
    };
    let gap = |rows: u32| log((0..10).chain(rows..rows + 10), 0.1, |_| false);
    assert!(is_bridged(&gap(40), &Options::default()) && !is_bridged(&gap(600), &Options::default()));
    assert!(is_bridged(&gap(600), &options(|o| o.max_gap = Some(100.0))));
    assert!(!is_bridged(&gap(40), &options(|o| o.max_gap = Some(1.0))));
    let parked = "t,x,y\n0,0,0\n0.1,0.1,0\n0.2,0.1,0\n900,0.5,0\n900.1,0.6,0\n";
    assert!(
        is_bridged(parked, &Options::default()) && is_bridged("t,x,y\n0,0,0\n1,9,0\n60,540,0\n", &Options::default())
    );
}

#[test]
fn a_time_in_a_bare_small_unit_gets_a_warning() {
    for text in ["t,x,y\n0,0,0\n100,3,0\n", "t,x,y,v\n0,0,0,10\n1000000,10,0,10\n", "t,x,y,v\n0,0,0,10\n1000,10,0,10\n"]
    {
        let warnings = drive(text, &Options::default()).unwrap().warnings;
        assert!(matches!(&warnings[..], [only] if only.contains("`units.time`")), "{warnings:?}");
    }
    assert_eq!(drive("t [s],x,y\n0,0,0\n100,3,0\n", &Options::default()).unwrap().warnings, [""; 0]);
}

#[test]
fn a_file_of_another_kind_is_named() {
    for (text, wanted) in [
        ("<?xml version=\"1.0\"?>\n<!-- a -->\n<fcd-export/>", "the scene `sumo`"),
        ("<routes>\n<vehicle t=\"0\" x=\"1\" y=\"2\"/></routes>", "this is XML"),
        ("<!DOCTYPE html>\n<html lang=\"en\">", "a web page"),
        ("[{\"t\": 0, \"x\": 1, \"y\": 2}]", "JSON"),
        ("$GPRMC,100000,A,5000.000,N,01000.000,E,19.4,90.0,010124,,*1B\n", "NMEA log, which `gpsbabel"),
        ("PAR1\x15", "a Parquet file, not a text file; a track is a CSV table"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12\n", "Git LFS pointer"),
        ("<gpx><rte><rtept lat=\"1\" lon=\"2\"/></rte></gpx>", "holds no <trkpt>"),
        (&crate::lamp::tests::samples()[0], "a lamp file"),
        (&crate::lamp::tests::samples()[4], "a lamp file"),
        ("Ê±¼ä,x,y\n0,0,0\n", "save the file as UTF-8"),
    ] {
        let message = drive(text, &Options::default()).expect_err(text).to_string();
        assert!(message.contains(wanted), "{message}");
    }
}
