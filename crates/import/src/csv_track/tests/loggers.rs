//! What phones and satellite loggers write.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;

/// Latitude and longitude, so many metres east of 50° N, 10° E.
fn east(metres: f64) -> String {
    format!("50,{:.8}", 10.0 + metres * 1.394_783e-5)
}

fn table(header: &str, rows: u32, row: impl FnMut(u32) -> String) -> String {
    format!("{header}\n{}\n", (0..rows).map(row).collect::<Vec<_>>().join("\n"))
}

/// The track of a file that gets no warning.
#[track_caller]
fn quiet(text: &str) -> Track {
    let found = drive(text, &Options::default()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert!(
        found.warnings.is_empty() && found.incidents.is_empty(),
        "{:?} {:?}\n{text}",
        found.warnings,
        found.incidents
    );
    found.track
}

#[test]
fn a_phone_that_stands_keeps_its_heading() {
    let distances = [0, 7, 12, 15, 16, 16, 16, 16, 16, 16, 17, 20, 25];
    let speeds = [8, 6, 4, 2, 0, 0, 0, 0, 0, 0, 2, 4, 6];
    // Each stop is also tried with a position that jitters.
    for (at_rest, jitter) in
        ["0,0", "-1,-1", ",", "0,217", "0.4,0"].into_iter().flat_map(|cells| [(cells, 0.0), (cells, 0.3)])
    {
        let track = quiet(&table("time,latitude,longitude,speed,bearing", 13, |row| {
            let (distance, speed) = (f64::from(distances[row as usize]), speeds[row as usize]);
            match speed {
                0 => format!("{row},{},{at_rest}", east(distance + jitter * f64::from(row % 2))),
                _ => format!("{row},{},{speed},90", east(distance)),
            }
        }));
        assert!((0..=24).all(|half| track.nearest_pose(f64::from(half) / 2.0).heading.abs() < 1e-4), "{at_rest}");
        assert_eq!(track.nearest_pose(6.5).speed, if at_rest == "0.4,0" { 0.4 } else { 0.0 });
    }
    let heading = |text: &str, time| quiet(text).nearest_pose(time).heading.to_degrees().round().rem_euclid(360.0);
    assert_eq!(heading("t,x,y,course\n0,0,0,0\n1,0,0,0\n2,5,0,90\n3,15,0,90\n", 0.0), 0.0);
    assert_eq!(heading("t,x,y,yaw\n0,0,0,90\n1,0,5,90\n2,0,7,0\n3,0,7,0\n4,0,7,0\n5,0,9,90\n6,0,14,90\n", 3.0), 90.0);
    // Due north is a course too, and a robot does turn on the spot.
    assert_eq!(heading("t,x,y,course\n0,0,0,358\n1,0,9,0\n2,0,18,0\n3,0.2,27,2\n", 1.0), 90.0);
    assert_eq!(heading("t,x,y,yaw\n0,0,0,90\n1,0,5,90\n2,0,5,45\n3,0,5,0\n4,0,5,0\n5,0,5,0\n", 4.0), 0.0);
}

#[test]
fn letters_give_the_hemisphere() {
    let wanted = quiet("t,lat,lon\n0,-34.6,-58.4\n5,-34.59977464,-58.39945492\n").nearest_pose(5.0).position;
    assert!(wanted.distance(glam::DVec3::new(50.0, 25.0, 0.0)) < 0.01);
    for (header, pattern) in [
        ("LATITUDE,N/S,LONGITUDE,E/W", "Y,S,X,W"),
        ("lat,a,lon,b", "Y,South,X,West"),
        ("lat,lon,lat_dir,lon_dir", "-Y,X,s,w"),
        ("LATITUDE N/S,LONGITUDE E/W", "YS,0XW"),
        ("lat,lon", "S Y°,X° W"),
        ("lat,lon,towards", "-Y,-X,E"),
    ] {
        let row = |y, x| pattern.replace('Y', y).replace('X', x);
        let text = format!("t,{header}\n0,{}\n5,{}\n", row("34.6", "58.4"), row("34.59977464", "58.39945492"));
        assert_eq!(quiet(&text).nearest_pose(5.0).position, wanted, "{header}");
    }
    assert!(quiet("t,lat,lon,towards\n0,48,11.001,W\n9,48,11,W\n").nearest_pose(9.0).position.x < 0.0);
}

#[test]
fn the_heading_is_the_column_that_follows_the_path() {
    let log = |yaw: f64, course: f64| {
        table("time,lat,lon,yaw,course", 11, |row| format!("{row},{},{yaw},{course}", east(10.0 * f64::from(row))))
    };
    for (yaw, course, wanted) in [(-125.0, 90.0, 0.0), (180.0, 90.0, 0.0), (6.0, 90.0, 0.0), (1.0, 90.0, 1.0)] {
        assert!((quiet(&log(yaw, course)).nearest_pose(3.0).heading.to_degrees() - wanted).abs() < 1e-3, "{yaw}");
    }
    let warnings = |options| drive(&log(-125.0, 300.0), &options).unwrap().warnings.concat();
    assert!(warnings(Options::default()).contains("`yaw` is 125° off the direction of travel"));
    assert_eq!(warnings(options(|o| (o.columns.heading, o.compass) = (Some("yaw".into()), Some(false)))), "");
    assert_eq!(quiet("t,x,y,yaw\n0,0,0,0\n1,-2,0,0\n2,-4,0,0\n").nearest_pose(1.0).heading, 0.0);
}

#[test]
fn a_fix_that_is_repeated_until_the_next_counts_once() {
    // The rates are in Hz. The logger starts so many rows after a fix, and the speed may be off by so much.
    for (logger, receiver, late, tolerance) in [(10, 1, 0, 0.02), (50, 10, 0, 0.02), (10, 1, 6, 0.02), (50, 4, 0, 0.6)]
    {
        let track = quiet(&table("time,lat,lon", 8 * logger + 1, |row| {
            let fix = f64::from((row + late) * receiver / logger) / f64::from(receiver);
            format!("{},{}", f64::from(row) / f64::from(logger), east(15.0 * fix))
        }));
        let errors = (0..=700).map(|step| (track.pose(f64::from(step) / 100.0).unwrap().speed - 15.0).abs());
        assert!(errors.fold(0.0, f64::max) < tolerance, "{logger} Hz, {receiver} Hz");
    }
    // It brakes, stands from 4 to 10 s, and drives off. The first logger has a fix in every row.
    let distance = |t: f64| 32.0 - 2.0 * (4.0 - t).max(0.0).powi(2) + (t - 10.0).max(0.0).powi(2);
    for fix in [(|time| time) as fn(f64) -> f64, f64::floor] {
        let time = |row| f64::from(row) / 10.0;
        let track = quiet(&table("t,x,y", 151, |row| format!("{},{:.3},5", time(row), distance(fix(time(row))))));
        assert!((0..=150).all(|row| (track.nearest_pose(time(row)).position.x - distance(time(row))).abs() < 1e-9));
    }
    let waypoints = table("t,x,y", 12, |row| format!("{},{},0", 5 * row, 50 * (row / 2)));
    assert_eq!(quiet(&waypoints).nearest_pose(22.0).speed, 0.0);

    let tunnel = table("t,x,y", 20, |row| format!("{row},{},5", if (8..12).contains(&row) { 70 } else { 10 * row }));
    let found = drive(&tunnel, &Options::default()).unwrap();
    assert!(found.track.nearest_pose(9.0).position.x == 90.0 && found.incidents[0].1.contains("catches up"));
    let with_pitch =
        table("t,x,y,pitch", 41, |row| format!("{},{},5,{}", f64::from(row) / 10.0, row / 10 * 15, row % 2));
    assert!(drive(&with_pitch, &Options::default()).unwrap().incidents[0].1.contains("repeated until the next fix"));
}

#[test]
fn a_row_is_judged_by_its_neighbours() {
    // The step in seconds, the row that is wrong, and its cells. The others are at y = 30 and z = 4, at 10 m/s.
    for (step, wrong, cells) in [
        (1.0, 5, "0,0,4"),
        (5.0, 1, "0,0,0"),
        (1.0, 5, "50,45,4"),
        (0.1, 5, "5,33,4"),
        (0.1, 5, "5,30,0"),
        (1.0, 5, "50,30,0"),
        (1.0, 5, "50,30,20"),
        (0.1, 0, "0,30,0"),
        (0.1, 10, "10,30,0"),
    ] {
        let text = table("t,x,y,z", 11, |row| match f64::from(row) * step {
            time if row == wrong => format!("{time},{cells}"),
            time => format!("{time},{},30,4", 10.0 * time),
        });
        let (found, time) = (drive(&text, &Options::default()).unwrap(), f64::from(wrong) * step);
        let pose = found.track.pose(time).unwrap();
        assert!(pose.position.distance(glam::DVec3::new(10.0 * time, 30.0, 4.0)) < 1e-9 && pose.pitch == 0.0, "{text}");
        let is_told =
            |message: &str| message.contains(&format!("a.csv:{}: ", wrong + 2)) && message.contains("left out");
        assert!(matches!(&found.incidents[..], [(_, only)] if is_told(only)), "{:?}", found.incidents);
    }
}

#[test]
fn noise_and_manoeuvres_lose_no_row() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (step, deviation) in [(0.01, 0.0), (0.01, 0.02), (0.1, 0.0), (0.1, 0.5), (1.0, 0.0), (1.0, 3.0)] {
        // It passes the origin, turns by 90°, brakes at 0.8 g, stands, and changes lane twice within a step.
        let path = |t: f64| match t - 20.0 {
            ..0.0 => [16.0 * (t - 20.0), 0.0],
            t @ ..10.0 => [if (3.0..6.0).contains(&t) { 3.5 } else { 0.0 }, 16.0 * t],
            t => [0.0, 176.0 - 4.0 * (12.0 - t).max(0.0).powi(2)],
        };
        let rows = (40.0 / step) as u32;
        let text = table("t,x,y,z", rows, |row| {
            let mut noise = || deviation * (0..12).map(|_| rand::RngExt::random::<f64>(&mut random) - 0.5).sum::<f64>();
            let ([x, y], time) = (path(f64::from(row) * step), f64::from(row) * step);
            format!("{time:.2},{:.2},{:.2},{:.2}", x + noise(), y + noise(), 0.004 * y + noise())
        });
        assert_eq!(quiet(&text).samples(), rows as usize, "{step} s, {deviation} m");
    }
}

#[test]
fn rows_without_a_position_or_a_time_are_left_out() {
    let sensors = "time,x,y,accel\n0,,,1\n0,0,5,\n0.5,NaN,NaN,1\n1,10,5,\n";
    assert_eq!(quiet(sensors).nearest_pose(0.5).position.x, 5.0);
    for damaged in ["#N/A,7,5", ",7,5", "1,NaN,5", "1,7,"] {
        let found = drive(&format!("t,x,y\n0,0,5\n{damaged}\n2,20,5\n"), &Options::default()).unwrap();
        assert!(found.track.nearest_pose(1.0).position.x == 10.0 && found.incidents[0].1.contains("a.csv:3: the time"));
    }
}

#[test]
fn a_gpx_actor_is_absent_between_segments() {
    let gpx = |segments: &[&[u32]]| {
        let point = |&second: &u32| {
            let time = if second == 3 { String::new() } else { format!("<time>1970-01-01T00:00:{second:02}Z</time>") };
            format!("<trkpt lat=\"{}\">{time}</trkpt>", east(10.0 * f64::from(second)).replace(',', "\" lon=\""))
        };
        let segments = segments.iter().map(|seconds| seconds.iter().map(point).collect::<String>());
        format!("<gpx><trk><trkseg>{}</trkseg></trk></gpx>", segments.collect::<Vec<_>>().join("</trkseg><trkseg>"))
    };
    let (paused, bridging) = (gpx(&[&[0, 1, 2], &[9, 10]]), options(|o| o.max_gap = Some(9.0)));
    let found = drive(&paused, &Options::default()).unwrap();
    assert!(found.track.pose(5.0).is_none() && found.incidents[0].1.contains("new segment"));
    assert!(drive(&paused, &bridging).unwrap().track.pose(5.0).is_some());
    assert!(quiet(&gpx(&[&[4, 5], &[6, 7]])).pose(5.5).is_some());
    let untimed = drive(&gpx(&[&[1, 2, 3, 4]]), &Options::default()).unwrap();
    assert!((untimed.track.nearest_pose(3.0).position.x - 20.0).abs() < 1e-3 && untimed.incidents.len() == 1);
}

#[test]
fn a_table_without_the_rival_headings_is_not_shared_with_options_that_need_them() {
    let shape = |compass| format!("{:?}", Options { compass, ..Options::default() }.shape());
    assert!(shape(None) != shape(Some(true)) && shape(Some(true)) == shape(Some(false)));
}
