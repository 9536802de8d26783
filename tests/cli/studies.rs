//! Sweeps, shards and merging.

use hdf5::types::VarLenUnicode;

use crate::support::Folder;

const STUDY: &str = "
runs: 3
sweep:
  actors.car.speed: [18 km/h, 10]
  channel.line_of_sight: [true, false]
";

/// Runs all `count` shards, and names them.
fn shards(folder: &Folder, count: usize, flags: &[&str]) -> Vec<String> {
    let run = |index| {
        let name = format!("s{index}.h5");
        folder.run("drive.yaml", &name, &[&["--shard", &format!("{index}/{count}")], flags].concat());
        name
    };
    (0..count).map(run).collect()
}

#[test]
fn each_run_knows_its_values_and_is_the_run_of_those_values() {
    let folder = Folder::with_drive(STUDY);
    let study = folder.run("drive.yaml", "study.h5", &[]);
    assert_eq!(study.numbers("draw"), [0.0, 1.0, 2.0].repeat(4));
    assert_eq!(study.numbers("combination"), [[0.0; 3], [1.0; 3], [2.0; 3], [3.0; 3]].concat());
    assert_eq!(study.numbers("sweep_actors_car_speed"), [[5.0; 6], [10.0; 6]].concat());
    assert_eq!(study.names("sweep_channel_line_of_sight"), [["true"; 3], ["false"; 3]].concat().repeat(2));

    let flags = ["--runs", "3", "--set", "actors.car.speed=10", "--set", "channel.line_of_sight=false"];
    let alone = Folder::with_drive("");
    let last = alone.run("drive.yaml", "a.h5", &flags).bits("cir");
    assert!(study.bits("cir")[3 * last.len()..] == last);
}

#[test]
fn the_delay_axis_is_the_widest_needed() {
    let folder = Folder::with_drive("sweep: {channel.max_delay: [200 ns, 500 ns, 300 ns]}\n");
    assert_eq!(folder.run("drive.yaml", "a.h5", &[]).shape("delay"), [501]);
}

#[test]
fn the_summary_gives_the_spread_over_draws_against_the_swept_values() {
    let folder = Folder::with_drive(STUDY);
    let summary = folder.vvlc(&["run", "drive.yaml", "-o", "a.h5"]).succeeds().stdout;
    let gain = folder.trace("a.h5").numbers("dc_gain");
    let mean_db = |run: usize| (0..21).map(|time| 10.0 * gain[(21 * run + time) * 6].log10()).sum::<f64>() / 21.0;
    let draws = [9, 10, 11].map(mean_db);
    let mean = draws.iter().sum::<f64>() / 3.0;
    let deviation = (draws.iter().map(|db| (db - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    let row = format!("10 false {mean:.2} ± {deviation:.2}");
    assert!(summary.split_whitespace().collect::<Vec<_>>().join(" ").contains(&row), "{row} is not in {summary}");
    assert!(summary.contains("actors.car.speed (m/s)"));
}

#[test]
fn merged_shards_are_the_whole_study() {
    let folder = Folder::with_drive(STUDY);
    let split_runs: &[&str] = &["--set", "time.step=4 ms", "--set", "output.component_cir=true"];
    // Fourteen shards are more than there are runs.
    for (count, flags) in [(1, &[][..]), (5, &["--set", "output.rays=true"]), (14, &[]), (2, split_runs)] {
        let whole = folder.run("drive.yaml", "whole.h5", flags);
        let names = shards(&folder, count, flags);
        let runs: Vec<_> = names.iter().flat_map(|name| folder.trace(name).numbers("run")).collect();
        assert_eq!(runs, whole.numbers("run"));
        folder.vvlc(&["info", &names[count / 2]]).succeeds();

        let backwards = names.iter().rev().map(String::as_str);
        let ended = folder.vvlc(&["merge", "-o", "merged.h5"].into_iter().chain(backwards).collect::<Vec<_>>());
        assert_eq!(ended.succeeds().stderr, "");
        let merged = folder.trace("merged.h5");
        merged.assert_same(&whole);
        assert_eq!(merged.0.attr_names().unwrap(), whole.0.attr_names().unwrap());
        assert_eq!((merged.integer("complete"), merged.text("scenario")), (1, whole.text("scenario")));
    }
}

#[test]
fn shards_do_not_replace_each_other_by_default() {
    let folder = Folder::with_drive(STUDY);
    for shard in ["0/2", "1/2"] {
        folder.vvlc(&["run", "drive.yaml", "--shard", shard]).succeeds();
    }
    folder.vvlc(&["merge", "output/drive.shard-0-of-2.h5", "output/drive.shard-1-of-2.h5"]).succeeds();
    assert_eq!(folder.trace("output/drive.h5").shape("run"), [12]);
}

#[test]
fn merge_names_the_shard_at_fault() {
    let folder = Folder::with_drive(STUDY);
    shards(&folder, 3, &[]);
    folder.run("drive.yaml", "whole.h5", &[]);
    folder.run("drive.yaml", "seed.h5", &["--shard", "1/3", "--seed", "1"]);
    folder.run("drive.yaml", "wall.h5", &["--shard", "1/3", "--set", "walls.wall.height=5"]);
    folder.run("drive.yaml", "half.h5", &["--shard", "1/2"]);
    folder.write("copy.h5", folder.read("s0.h5"));
    folder.write("stopped.h5", folder.read("s1.h5"));
    folder.edit("stopped.h5", |file| file.attr("complete").unwrap().write_scalar(&0).unwrap());
    let before = folder.files();

    folder.vvlc(&["merge", "s0.h5", "s2.h5", "-o", "out.h5"]).fails(2, &["shard 1/3 is missing"]);
    folder.vvlc(&["merge", "s1.h5", "-o", "out.h5"]).fails(2, &["shards 0/3, 2/3 are missing"]);
    let faults = [
        ("copy.h5", "0/3 is doubled"),
        ("stopped.h5", "unfinished"),
        ("seed.h5", "another scenario"),
        ("wall.h5", "height: 5"),
        ("half.h5", "is shard 1/2"),
        ("whole.h5", "no shard"),
    ];
    for (name, fault) in faults {
        folder.vvlc(&["merge", "s0.h5", name, "s2.h5", "-o", "out.h5"]).fails(2, &[name, fault]);
    }
    assert_eq!(folder.files(), before);
}

#[test]
fn merge_warns_of_different_kernels() {
    let folder = Folder::with_drive(STUDY);
    shards(&folder, 2, &[]);
    let other: VarLenUnicode = "abacus".parse().unwrap();
    folder.edit("s1.h5", |file| file.attr("kernel").unwrap().write_scalar(&other).unwrap());
    let warning = folder.vvlc(&["merge", "s0.h5", "s1.h5", "-o", "out.h5", "--quiet"]).succeeds().stderr;
    assert!(warning.contains("different kernels") && warning.contains("abacus in s1.h5"), "{warning}");
    assert!(folder.trace("out.h5").text("kernel").contains("abacus"));
}

#[test]
fn merge_goes_by_what_files_hold_not_by_where_they_are() {
    let shard = |which, track| {
        let folder = Folder::with_drive("  walker: {track: {file: walk.csv}}\nruns: 2\n");
        folder.write("walk.csv", track);
        folder.run("drive.yaml", "s.h5", &["--shard", which]);
        folder.read("s.h5")
    };
    let folder = Folder::new();
    folder.write("first.h5", shard("0/2", "t,x,y\n0,0,-5\n1,1,-5\n"));
    folder.write("same.h5", shard("1/2", "t,x,y\n0,0,-5\n1,1,-5\n"));
    folder.write("other.h5", shard("1/2", "t,x,y\n0,0,-5\n1,2,-5\n"));
    folder.vvlc(&["merge", "first.h5", "same.h5", "-o", "out.h5"]).succeeds();
    folder.vvlc(&["merge", "first.h5", "other.h5", "-o", "out.h5"]).fails(2, &["other.h5 is from another scenario"]);
}

#[test]
fn merge_takes_shards_from_folders_of_any_length() {
    let folder = Folder::with_drive("  walker: {track: {file: walk.csv}}\nruns: 2\n");
    let far = "a folder with a long name, ".repeat(5) + "on another machine";
    std::fs::create_dir(folder.path(&far)).unwrap();
    for (shard, place) in [("0", "."), ("1", &far)] {
        folder.write(&format!("{place}/drive.yaml"), folder.read("drive.yaml"));
        folder.write(&format!("{place}/walk.csv"), "t,x,y\n0,0,-5\n1,1,-5\n");
        folder.run(&format!("{place}/drive.yaml"), &format!("{shard}.h5"), &["--shard", &format!("{shard}/2")]);
    }
    folder.vvlc(&["merge", "0.h5", "1.h5", "-o", "out.h5"]).succeeds();
}

#[test]
fn a_shard_checks_only_its_own_runs() {
    // Only the rare run with a negative speed is invalid.
    let folder = Folder::with_drive("runs: 1000\nrandom: {actors.car.speed: {normal: [5, 2]}}");
    let error = folder.vvlc(&["show", "drive.yaml"]).fails(2, &["in realization"]).stderr;
    let first: usize = error.split("in realization ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
    let shard = |index: usize| folder.vvlc(&["run", "drive.yaml", "--shard", &format!("{index}/1000")]);
    shard(first).fails(2, &[&format!("in realization {first},")]);
    shard(first - 1).succeeds();
}

#[test]
fn shards_with_shorter_delay_axes_merge_to_the_bits_of_the_whole() {
    let folder = Folder::new();
    let scenario = "
time: {duration: 0}
runs: 600
seed: 1
channel: {bounces: 2, accuracy: draft}
output: {component_cir: true}
random: {'actors.b.position[0]': {exponential: 10, between: [1, null]}}
walls: {wall: {from: [0, 2], to: [4, 2], height: 2, reflectivity: 0.5}}
planes: {road: {from: [0, -2], to: [4, 2], material: asphalt}}
actors:
  a: {emitters: {e: {offset: [0, 0, 1]}}}
  b: {position: [20, 0], heading: 180, detectors: {d: {offset: [0, 0, 1], area: 1 cm^2, fov: 60}}}
";
    folder.write("a.yaml", scenario);
    let shard =
        |index| folder.run("a.yaml", &format!("{index}.h5"), &["--shard", &format!("{index}/3")]).shape("delay");
    let lengths = [0, 1, 2].map(shard);
    assert!(lengths.iter().any(|length| *length != lengths[0]), "{lengths:?}");
    folder.vvlc(&["merge", "0.h5", "1.h5", "2.h5", "-o", "merged.h5"]).succeeds();
    let whole = folder.run("a.yaml", "whole.h5", &[]);
    folder.trace("merged.h5").assert_same(&whole);
    // A run that is stepped has all the taps too.
    let study = vvlc::Simulator::new().load(vvlc::Source::file(folder.path("a.yaml")), &[]).unwrap();
    let taps = vvlc::Simulation::new(&study).unwrap().step().unwrap().dataset("cir").unwrap().values;
    assert_eq!(taps, whole.numbers("cir")[..whole.shape("delay")[0]]);
}
