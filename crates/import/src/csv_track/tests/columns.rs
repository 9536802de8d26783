//! Columns by number, attitude, velocities, longitude and latitude, and GPX.

use glam::{DVec2, DVec3};

use super::*;

fn columns(time: &str, x: &str, y: &str) -> Options {
    options(|o| [o.columns.time, o.columns.x, o.columns.y] = [time, x, y].map(|name| Some(name.to_owned())))
}

#[test]
fn columns_are_found_by_number_or_by_names_with_spaces() {
    for (text, options) in [
        ("1 2 3\n2 7 3\n", columns("1", "2", "3")),
        ("# a short drive\n1.0e+00\t2.0e+00\t3\n2.0e+00\t7.0e+00\t3\n", columns("1", "2", "3")),
        ("1,0;2,0;3,0\n2,0;7,0;3,0\n", columns("1", "2", "3")),
        ("1 4 Car 0 3 2\n2 4 Car 0 3 7\n", columns("1", "6", "5")),
        ("1970-01-01 00:00:01, 2, 3\n1970-01-01 00:00:02, 7, 3\n", columns("1", "2", "3")),
        ("# ground truth\n# timestamp tx ty tz\n1 2 3 0\n2 7 3 0\n", columns("1", "2", "3")),
        ("A report,,\n,,\n1,2,3\n2,7,3\n", columns("1", "2", "3")),
        ("t,1,2\n1,2,3\n2,7,3\n", columns("t", "1", "2")),
        ("Zeitpunkt;Ost;Nord\n1;2;3\n2;7;3\n", columns("1", "2", "3")),
        (",0,1,2\n0,1,2,3\n1,2,7,3\n", columns("0", "1", "2")),
        ("time, px [m], py [m]\n1,2,3\n2,7,3\n", columns("time", "px", "py")),
        ("when; car x (cm); car y (cm)\n1;200;300\n2;700;300\n", columns("when", "car x", "car y")),
        ("t [ms] x [m] y [m]\n1000 2 3\n2000 7 3\n", Options::default()),
    ] {
        let drive = drive(text, &options).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!((drive.track.span(), drive.warnings.len()), (1.0..=2.0, 0), "{text}");
        assert_pose(drive.track.pose(2.0).unwrap(), [7.0, 3.0, 0.0, 5.0]);
    }
    for damaged in [",2,3\n2,7,3\n", "#N/A,2,3\n2,7,3\n"] {
        assert!(drive(damaged, &columns("1", "2", "3")).unwrap().incidents[0].1.contains("a.csv:1: the time"));
    }
    let message = drive("1 2 3\n", &columns("1", "2", "4")).unwrap_err().to_string();
    assert!(message.contains("`columns.y` is `4`, but the columns are `1`, `2`, `3`"), "{message}");
}

#[test]
fn pitch_and_roll_are_read_in_their_units() {
    let attitude = |header: &str, options: &Options| {
        let pose = pose(&format!("t,x,y,{header}\n0,0,0,0,0.5,-0.25\n1,9,0,0,0.5,-0.25\n"), options, 0.5);
        DVec2::new(pose.pitch, pose.roll)
    };
    let (radians, degrees) = (DVec2::new(0.5, -0.25), DVec2::new(0.5, -0.25) * PI / 180.0);
    for (header, options, wanted) in [
        ("yaw,pitch,roll", Options::default(), degrees),
        ("yaw_rad,pitch,roll", Options::default(), radians),
        ("yaw_rad,Pitch [°],roll_deg", Options::default(), degrees),
        ("yaw,pitch,roll", options(|o| (o.units.pitch, o.units.roll) = (Some(1.0), Some(1.0))), radians),
        ("yaw,pitch,roll", options(|o| o.nose_down = true), degrees * DVec2::new(-1.0, 1.0)),
        ("yaw,pitch,roll", options(|o| o.level = true), DVec2::ZERO),
    ] {
        assert!(attitude(header, &options).distance(wanted) < 1e-12, "{header} {options:?}");
    }
}

#[test]
fn a_pitch_that_does_not_fit_the_slope_gets_a_warning() {
    let uphill = |pitch: f64| format!("t,x,y,z,pitch\n0,0,0,0,{pitch}\n1,20,0,1,{pitch}\n");
    let warnings = |pitch| drive(&uphill(pitch), &Options::default()).unwrap().warnings.concat();
    assert_eq!(warnings(2.86), "");
    assert!(warnings(-2.86).contains("`nose_down: true`") && warnings(0.05).contains("`units.pitch`"));
}

#[test]
fn a_column_that_nobody_asked_for_never_refuses_the_file() {
    for (column, cells) in
        [("pitch", ["", "1"]), ("pitch [%]", ["1", "1"]), ("roll", ["a", "b"]), ("brake", ["soft", "hard"])]
    {
        let text = format!("t,x,y,{column}\n0,0,0,{}\n1,9,0,{}\n", cells[0], cells[1]);
        let found = drive(&text, &Options::default()).unwrap();
        assert!(found.warnings[0].contains("left unread") && found.track.pose(1.0).unwrap().pitch == 0.0, "{text}");
        assert!(drive(&text, &options(|o| o.columns.pitch = Some(column.into()))).is_err(), "{text}");
    }
}

#[test]
fn a_brake_column_is_a_switch_or_a_pedal() {
    for [off, on] in [["0", "0.4"], ["FALSE", "True"], ["off", "on"]] {
        let track =
            drive(&format!("t,x,y,Brake\n0,0,0,{off}\n1,9,0,{on}\n2,15,0,{off}\n"), &Options::default()).unwrap().track;
        assert_eq!([0.9, 1.0, 1.9, 2.0].map(|time| track.brake_light(time).unwrap()), [false, true, true, false]);
    }
}

#[test]
fn velocities_give_the_speed_and_the_heading() {
    // The positions are noisy, and the car stands at the end.
    let text = "t,x,y,vx,vy\n0,0,0,3,4\n1,3.2,3.9,3,4\n2,5.9,8.1,3,4\n3,7.5,10,0.01,-0.02\n";
    let north_east = 4f64.atan2(3.0);
    assert_pose(pose(text, &Options::default(), 1.0), [3.2, 3.9, north_east, 5.0]);
    assert_eq!(pose(text, &Options::default(), 3.0).heading, north_east);
    // These are in the car's own frame.
    assert_pose(pose("t,x,y,vx,vy\n0,0,0,9,0.1\n1,0,9,9,0\n", &Options::default(), 1.0), [0.0, 9.0, PI / 2.0, 9.0]);
}

#[test]
fn mirroring_y_turns_carlas_right_turn_the_same_way() {
    let mirrored = options(|o| o.mirror_y = true);
    let found = pose("t,x,y,yaw,pitch,roll\n0,0,0,45,2,3\n1,3,3,45,2,3\n", &mirrored, 1.0);
    assert_pose(found, [3.0, -3.0, -PI / 4.0, 18f64.sqrt()]);
    assert_eq!([found.pitch, found.roll], [2.0, 3.0].map(f64::to_radians));
    assert_pose(pose("t,x,y,vx,vy\n0,0,0,0,9\n1,0,9,0,9\n", &mirrored, 1.0), [0.0, -9.0, -PI / 2.0, 9.0]);
}

pub const GPX: &str = r#"<?xml version="1.0"?><!-- <b> -->
<gpx xmlns="http://www.topografix.com/GPX/1/1"><metadata><time>2020-01-01T00:00:00Z</time></metadata>
<wpt lat="1" lon="2"><ele>3</ele></wpt><trk><name>A &amp; B</name><trkseg>
<trkpt lat="48.1" lon="11.6"><ele>500</ele><time>2024-05-01T10:00:00Z</time></trkpt>
<trkpt lat="48.1001" lon="11.6"><ele>500</ele><time>2024-05-01T10:00:00Z</time></trkpt></trkseg><trkseg>
<trkpt lat="48.1005" lon="11.604"><ele>507</ele><time>2024-05-01T10:00:20Z</time><extensions><time>9</time></extensions></trkpt>
</trkseg></trk></gpx>"#;

#[test]
fn longitude_and_latitude_are_projected_about_the_first_position() {
    // From PROJ.
    let wanted = DVec3::new(297.921197, 55.603877, 0.0);
    let rows = "\n0,11.6,48.1\n20,11.604,48.1005\n";
    let from_zero = |options: Options| Options { start: Some(0.0), ..options };
    for (text, options) in [
        (format!("time,Longitude,Latitude{rows}"), Options::default()),
        (format!("time,gps_lon (°),gps_lat (°){rows}"), Options::default()),
        (format!("time,x [deg],y [deg]{rows}"), Options::default()),
        (format!("time,lng,lat{rows}"), columns("time", "lng", "lat")),
        (
            format!("time,x,y{rows}"),
            options(|o| (o.columns.longitude, o.columns.latitude) = (Some("x".into()), Some("y".into()))),
        ),
        (format!("time,lon,lat{rows}10,0,0\n"), Options::default()),
        (GPX.to_owned(), Options::default()),
    ] {
        let drive = drive(&text, &from_zero(options)).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(drive.origin, Some(DVec2::new(11.6, 48.1)));
        assert!(drive.track.pose(20.0).unwrap().position.distance(wanted) < 1e-4, "{text}");
    }
    let climbing =
        drive(GPX, &from_zero(options(|o| (o.columns.z, o.z_offset) = (Some("ele".into()), -500.0)))).unwrap();
    assert_eq!(climbing.track.pose(20.0).unwrap().position.z, 7.0);
    assert!(climbing.warnings[0].contains("the time of the one before"));
    // Beside a latitude a heading is a compass's, and metres win where a file has both.
    assert!(pose("t,lat,lon,heading\n0,48,11,90\n1,48,11.0001,90\n", &Options::default(), 0.0).heading.abs() < 1e-9);
    assert_eq!(drive("t,lat,lon,x,y\n0,48,11,5,5\n", &Options::default()).unwrap().origin, None);
}
