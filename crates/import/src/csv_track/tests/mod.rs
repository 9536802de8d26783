mod columns;
mod damage;
mod loggers;

use std::collections::HashSet;
use std::f64::consts::PI;
use std::path::Path;

pub use self::columns::GPX;
use super::*;
use crate::geographic::LonLat;
use vvlc_base::Result;
use vvlc_motion::{State, Track};

pub fn read(path: &Path, options: &Options, origin: Option<LonLat>) -> Result<TrackFile> {
    read_table(path, options, &HashSet::new())?.track(options, origin)
}

const PLAIN: &str = "t,x,y,heading,speed\n0,1000.5,-2,0,10\n0.5,1005.5,-2,0,10\n1,1010.5,-1.75,3,10.25\n";

/// Valid files of several dialects, for the fuzzer to start from.
pub fn samples() -> Vec<String> {
    vec![
        PLAIN.to_owned(),
        "Drive 3\n\nZeit [ms];X [m];Y [m];z\n0;1.000,5;2;0\n;;;\n40;1.001,5;2,25;0\n80;1.001,5;2,25;0\n120;1.001;3;0\n"
            .into(),
        "id,time,x,y,note\n7,2024-02-29T12:00:00+01:00,0,0,\"a, b\"\n7,2024-02-29 11:00:01.5Z,3,4,\n".into(),
        "# t x y psi_rad\n0 0 0 3.1\n1 -9 0 -3.1\n2 -9 0 -3.1\n3 -8.99 0.01 -3\n4 -9 0 -3\n5 -20 -3 -3\n".into(),
        "t,lat,lon,heading,pitch,roll,brake,vx,vy\n2,48.1,11.6,90,1,0,on,7,0\n3,0,0,90,1,0,0,7,0\n1,48.1,11.5999,90,2,1,1,7,0\n".into(),
        "t,lat,N/S,lon,E/W,speed,yaw,course,trkseg\n0,1.1,S,2,W,7,3,90,1\n1,1.1,S,1.9999,W,-1,3,-1,1\n2,,,,,,4,,1\n\
         3,1.1S,,W1.9999,,0,3,0,1\n4,1.1,S,1.9998,W,,3,,1\n9,1.1,S,1.999,W,7,3,90,2\n[EOF]".into(),
        (0..40).fold("t,x,y\n".to_owned(), |text, row| format!("{text}{}.{},{},1\n", row / 10, row % 10, row.min(25) / 3 * 4)),
        (0..24).fold("t,x,y,z\n".to_owned(), |text, row| {
            let (late, lost) = (row / 20 * 900, if row == 9 { 300 } else { 0 });
            format!("{text}{},{}.{},{lost},{}.0{}\n", late + row, 9 * row, row * 7 % 10, row / 4, row * 3 % 10)
        }),
    ]
}

fn drive(text: &str, options: &Options) -> Result<TrackFile> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), text).unwrap();
    read(&folder.path().join("a.csv"), options, None)
}

fn pose(text: &str, options: &Options, time: f64) -> State {
    drive(text, options).unwrap().track.pose(time).unwrap()
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn assert_pose(pose: State, wanted: [f64; 4]) {
    let found = [pose.position.x, pose.position.y, pose.heading, pose.speed];
    assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?} is not {wanted:?}");
}

#[test]
fn every_dialect_gives_the_same_track() {
    let wanted = drive(PLAIN, &Options::default()).unwrap();
    assert_eq!(wanted.warnings, [""; 0]);
    assert_pose(wanted.track.pose(1.0).unwrap(), [1010.5, -1.75, 3f64.to_radians(), 10.25]);
    let german = PLAIN.replace(',', ";").replace('.', ",");
    let each_line = |change: fn(&str) -> String| PLAIN.lines().map(change).collect::<String>();
    for text in [
        german.clone(),
        german.replace(';', "\t"),
        german.replace("1000,", "1.000,"),
        german.replace("1000,", "1\u{a0}000,"),
        format!("sep=;\n{german};;;;\n"),
        format!("\"{}\"", german.trim().replace(';', "\",\"").replace('\n', "\"\n\"")),
        PLAIN.replace(',', "|"),
        PLAIN.replace(',', "   "),
        PLAIN.replace(',', " , "),
        PLAIN.replace("1000.5", "\"1,000.5\""),
        PLAIN.replace('-', "−"),
        PLAIN.replace('\n', "\n\n \n,,,,\n"),
        PLAIN.replace("\n1,", "\n# a pause\nt,x,y,heading,speed\n1,"),
        PLAIN.replace("speed\n", "speed\n[s],[m],[m],°,m/s\n"),
        PLAIN.replace("t,x,y,heading,speed", "Time (s),X [m],pos_y,Yaw/°,Speed in m/s"),
        PLAIN.replace("\n1,", "\n0.5,1005.5,-2,0,10\n1,"),
        PLAIN.replace("speed\n", "speed\n,-,-,-,-\n"),
        PLAIN.to_uppercase(),
        PLAIN.trim().to_owned(),
        format!("# {PLAIN}"),
        format!("Drive 7: time x y and \"more\nDate,2024-01-01\n\n{PLAIN}"),
        each_line(|line| format!("{line},,\n")),
        each_line(|line| format!(",{line}\n")),
    ] {
        let found = drive(&text, &Options::default()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!([0.0, 0.3, 1.0].iter().all(|&time| found.track.pose(time) == wanted.track.pose(time)), "{text}");
    }
}

#[test]
fn data_sets_are_read_by_their_own_names() {
    let interaction = "track_id,frame_id,timestamp_ms,agent_type,x,y,vx,vy,psi_rad,length,width\n\
        1,1,100,car,5,6,0,0,1.5,4,2\nP1,1,100,walker,0,0,,,,,\n1,2,200,car,5,7,0,0,1.5,4,2\nP1,2,200,walker,-.3,0,,,,,\n";
    assert_pose(pose(interaction, &options(|o| o.id = Some("1".into())), 0.2), [5.0, 7.0, 1.5, 10.0]);
    assert_pose(pose(interaction, &options(|o| o.id = Some("P1".into())), 0.2), [-0.3, 0.0, PI, 3.0]);

    let ind = "recordingId,trackId,frame,xCenter,yCenter,heading,xVelocity\n0,3.0,25,1,2,180,0\n0,3.0,50,-3,2,180,0\n";
    let at_25_hz = options(|o| (o.id, o.frame_rate) = (Some("3".into()), Some(25.0)));
    assert_pose(pose(ind, &at_25_hz, 1.5), [-1.0, 2.0, PI, 4.0]);

    let ngsim = "Vehicle_ID,Frame_ID,Global_Time,Local_X,Local_Y,Global_X,Global_Y,v_Vel\n\
        2,13,1118846980200,10,100,0,0,40\n2,14,1118846980300,10,104,0,0,40\n";
    let from_zero = options(|o| o.start = Some(0.0));
    assert_pose(pose(ngsim, &from_zero, 0.1), [3.048, 31.6992, PI / 2.0, 12.192]);
    assert!(drive(ngsim, &from_zero).unwrap().warnings[0].contains("centre of a vehicle's front"));
}

#[test]
fn the_user_maps_columns_and_units() {
    let text = "Wer;Uhr;Ost;Nord (cm);Kurs;v_ego_km/h;z\na;0;0;0;90;36;\nb;0;9;9;9;9;9\na;2000;2000;0;90;36;1\n";
    let name = |name: &str| Some(name.to_owned());
    let columns = Columns {
        time: name("uhr"),
        x: name("Ost"),
        y: name("Nord"),
        z: name("none"),
        heading: name("Kurs"),
        speed: name("v_ego_km/h"),
        id: name("Wer"),
        ..Columns::default()
    };
    let units = Units { time: Some(1e-3), length: Some(1e-2), ..Units::default() };
    let mapped = Options { columns, units, compass: Some(true), id: name("a"), ..Options::default() };
    assert_pose(pose(text, &mapped, 1.0), [10.0, 0.0, 0.0, 10.0]);
}

#[test]
fn unix_times_and_dates_lose_no_digits() {
    // 2023-11-14 22:13:20 UTC is Unix time 1 700 000 000.
    for (name, first, last) in [
        ("timestamp", "1700000000.1", "1700000000.433"),
        ("timestamp_ns", "1700000000100000000", "1700000000433000000"),
        ("time", "2023/11/14 22:13:20.1 UTC", "2023-11-14T14:13:20.433-08"),
        ("time", "2023-11-14T22:13:20.1Z", "2023-11-15 03:43:20.433+05:30"),
    ] {
        let text = format!("{name},x,y\n{first},0,0\n{last},1,0\n");
        for options in [options(|o| o.time_offset = -1_700_000_000.1), options(|o| o.start = Some(0.0))] {
            let span = drive(&text, &options).unwrap().track.span();
            assert!(span.start().abs() < 1e-12 && (span.end() - 0.333).abs() < 1e-12, "{name}: {span:?}");
        }
    }
}

#[test]
fn an_id_that_counts_rows_is_not_an_actor() {
    assert_eq!(pose("id,t,x,y\n1,0,0,0\n2,1,1,0\n3,2,2,0\n4,3,3,0\n", &Options::default(), 3.0).position.x, 3.0);
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_line() {
    for (text, wanted) in [
        ("", "a.csv:1: the file is empty"),
        ("t,x,y\n", "a.csv:1: no rows"),
        ("0,0,0\n1,1,1\n", "a.csv:1: the file has no header"),
        ("Title\n\nt,x,y\n0,0,0\n\n\n2,1,0\n0,2,0", "a.csv:8: the time 0 s repeats line 4's"),
        ("t,x,y\n0,0,0\n0,1,0\n", "a.csv:3: the time 0 s repeats line 2's"),
        ("t,x,y\n0,0,0\n1,1", "a.csv:3: this row has 2 cells"),
        ("t,x,y\n0,0,0\n1,1,5,2,5\n", "a.csv:3: this row has 5 cells and the header has 3; a file with decimal commas"),
        ("t,x,y\n0,0,0\n1,far,0\n", "a.csv:3: column `x` should hold a number, but has `far`"),
        ("t,x,y\n0,,\n1,,0\n", "a.csv:1: no row has both a time and a position"),
        ("t,x,y\n0,0,0\n[paused]\n1,1,0\n", "a.csv:3: `[paused]` ends the table"),
        (&format!("{}t,x,y\n0,0,0\n", "title\n".repeat(201)), "within the limit of 200 lines"),
        ("t,x,y\n0,0,0\n1,1e300,0\n", "a.csv:3: `1e300` in column `x` is too large"),
        ("t,x,y,note\n0,0,0,\"a\n1,1,0,b\n2,2,0,c\n", "a.csv:2: a quote opens here"),
        ("t;x;y\n0;999,5;0\n1;1.010;0\n", "a.csv:3: `1.010` here and `999,5` on line 2 mix points and commas"),
        ("t\tx\ty\n0\t990\t0\n1\t1,010\t0\n", "a.csv:3: the comma in `1,010` may be"),
        ("id,t,x,y\n7,0,0,0\n7,1,1,0\n9,0,5,5\n", "several ids (`7`, `9`); pick one with the track's `id`"),
        ("id,t,x,y\n7,0,0,0\n7,1,1,0\n9,2,5,5\n", "several ids"),
        ("frame,x,y\n0,0,0\n", "set the track's `frame_rate`"),
        ("t,time,x,y\n0,0,0,0\n", "columns `t`, `time` could each be the time"),
        ("when,x,y\n0,0,0\n", "set the track's `columns.time` to one of `when`, `x`, `y`"),
        ("t,x,y,speed [kn]\n0,0,0,0\n", "unknown unit `kn`; set `units.speed`"),
        ("timestamp,x,y\n1700000000000,0,0\n", "too large for seconds; set `units.time`"),
        ("time,x,y\n01/02/2024 10:00:00,0,0\n", "a.csv:2: column `time` has `01/02/2024 10:00:00`"),
        ("time,x,y\n2023-02-31 10:00:00,0,0\n", "a.csv:2: column `time` has `2023-02-31 10:00:00`, which is no"),
        ("time,x,y\n2023-02-28 10:61:00,0,0\n", "which is no time"),
        ("time,x,y\n2023-02-28 25:00:00,0,0\n", "which is no time"),
        ("time,x,y\n2023-02-28T10:00:00+01:75,0,0\n", "which is no time"),
        (
            "time,Latitude,Longitude\n0,113.4,22.5\n",
            "a.csv:2: longitude 22.5° and latitude 113.4° are not on the globe",
        ),
        ("t,x,y,v\n0,13.4,52.5,10\n1,13.4001,52.5,10\n", "`columns.longitude`"),
        ("t,x,y,yaw\n0,0,0,0.05\n1,20,1,0.05\n", "set `units.heading`"),
        ("t,x,y,yaw\n0,0,0,1.57\n1,0,9,1.57\n", "set `units.heading`"),
    ] {
        let message = drive(text, &Options::default()).expect_err(text).to_string();
        assert!(message.contains(wanted), "{message}");
    }
    let message = drive("id,t,x,y\n7,0,0,0\n", &options(|o| o.id = Some("8".into()))).unwrap_err().to_string();
    assert!(message.contains("no row has the id `8`; there are `7`"), "{message}");
}

#[test]
fn what_is_only_suspect_gets_a_warning() {
    for (text, wanted) in [
        ("t,x,y,heading\n0,0,0,90\n1,9,0,90\n", "clockwise from north"),
        ("t,x,y\n45356.41666,0,0\n45356.41668,20,0\n", "as a spreadsheet's dates do"),
        ("t,x,y,speed\n0,0,0,36\n1,10,0,36\n", "3.60 times the speed"),
        ("t,x,y\n0,13.4,52.5\n1,13.4001,52.5\n", "as if x and y were degrees"),
    ] {
        let warnings = drive(text, &Options::default()).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(wanted), "{warnings:?}");
    }
}

#[test]
fn a_file_that_stops_within_its_last_number_gets_a_warning() {
    let whole = (0..12).fold("t,x,y\n".to_owned(), |text, row| format!("{text}{row},{row},12.50\n"));
    let warnings = |text: &str| drive(text, &Options::default()).unwrap().warnings;
    for lost in 2..=5 {
        let found = warnings(&whole[..whole.len() - lost]);
        assert!(matches!(&found[..], [only] if only.contains("a.csv:13: the last number")), "{found:?}");
    }
    assert_eq!(warnings(whole.trim()), [""; 0]);
    assert_eq!(warnings(&format!("{whole}12,12,13\n")), [""; 0]);
}
