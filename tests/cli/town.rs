//! `channel.range` and traces of lit links, against the full matrix of the same town.

use std::collections::BTreeMap;
use std::fmt::Write;

use vvlc::{Simulation, Simulator, Source};

use crate::support::{Folder, Trace};

const LIT: [&str; 2] = ["--set", "output.links=lit"];

/// Nine houses and the cars between them, whose links come and go. One detector of each car has a receiver.
fn town(cars: usize, more: &str) -> String {
    let mut yaml = format!(
        "time: {{duration: 4, step: 0.5}}\nchannel: {{range: 60, max_delay: 400 ns, delay_step: 10 ns, accuracy: draft}}\n{more}\n"
    );
    yaml += "planes: {road: {from: [-20, -20], to: [140, 140], reflectivity: 0.1}}\nbuildings:\n";
    for (x, y) in (0..9).map(|house| (house % 3 * 40, house / 3 * 40)) {
        let footprint = [[x + 6, y + 6], [x + 34, y + 6], [x + 34, y + 34], [x + 6, y + 34]];
        writeln!(yaml, "  house_{x}_{y}: {{footprint: {footprint:?}, height: {}, reflectivity: 0.3}}", 6 + x / 10)
            .unwrap();
    }
    yaml += "actors:\n";
    for car in 0..cars {
        let (street, along, way) = ((car / 4 % 4 * 40) as i32, (car * 37 % 120) as i32, [1, -1][car % 2]);
        let (position, heading) = if car % 4 < 2 {
            ([along, street - 2 * way], 90 - 90 * way)
        } else {
            ([street + 2 * way, along], 90 * way)
        };
        let devices = "emitters: [head_left, tail_left], detectors: {front: {ambient: night}, rear: {}}";
        writeln!(yaml, "  car{car}: {{type: car, position: {position:?}, heading: {heading}, speed: 9, {devices}}}")
            .unwrap();
    }
    yaml
}

fn folder(more: &str) -> Folder {
    let folder = Folder::new();
    folder.write("town.yaml", town(10, more));
    folder
}

/// For each snapshot, the pair [rx, tx] in each place of its list of lit links.
fn lit_pairs(trace: &Trace) -> Vec<Vec<usize>> {
    let (emitters, places) = (trace.shape("tx")[0], trace.shape("lit")[0]);
    let (tx, rx) = (trace.numbers("lit_tx"), trace.numbers("lit_rx"));
    let each = trace.numbers("lit_count").into_iter().zip(tx.chunks(places).zip(rx.chunks(places)));
    let pairs = each.map(|(count, (tx, rx))| {
        assert!(tx[count as usize..].iter().chain(&rx[count as usize..]).all(|&index| index == -1.0));
        (0..count as usize).map(|place| rx[place] as usize * emitters + tx[place] as usize).collect()
    });
    pairs.collect()
}

#[test]
fn range_darkens_the_links_beyond_it_and_no_others() {
    let folder = folder("");
    let near = folder.run("town.yaml", "near.h5", &[]);
    let all = folder.run("town.yaml", "all.h5", &["--set", "channel.range=null"]);
    assert_eq!((near.integer("format_version"), near.bits("distance")), (1, all.bits("distance")));
    let mut kinds = [0; 2];
    for ((near, all), distance) in
        near.numbers("dc_gain").into_iter().zip(all.numbers("dc_gain")).zip(all.numbers("distance"))
    {
        assert_eq!(near, if distance > 60.0 { 0.0 } else { all }, "at {distance} m");
        kinds[usize::from(distance > 60.0)] += usize::from(all > 0.0);
    }
    assert!(kinds[0] > 100 && kinds[1] > 100, "{kinds:?}");
}

#[test]
fn lit_links_have_the_bits_of_the_matrix() {
    let wall = "walls: {sign: {from: [10, 4], to: [30, 4], height: 2, reflectivity: 0.5, scatterers: {count: 5}}}";
    let connection = "connections: {ahead: {from: [car*/tail_left], to: [car0/front, car8/front], combine: optimal}}";
    let folder = folder(&format!("output: {{component_cir: true, rays: true, angles: true}}\n{wall}\n{connection}"));
    let (matrix, lit) = (folder.run("town.yaml", "all.h5", &[]), folder.run("town.yaml", "lit.h5", &LIT));
    assert_eq!(lit.integer("format_version"), 2);
    let (pairs, places, all) = (lit_pairs(&lit), lit.shape("lit")[0], 20 * 20);
    let is_lit = |gains: &[f64]| (0..all).filter(|&pair| gains[pair] > 0.0).collect::<Vec<_>>();
    assert_eq!(pairs, matrix.numbers("dc_gain").chunks(all).map(is_lit).collect::<Vec<_>>());
    assert!(pairs[0] != pairs[8] && pairs.iter().map(Vec::len).max() == Some(places));

    let mut compared = 0;
    for name in matrix.0.member_names().unwrap().into_iter().filter(|name| matrix.shape(name).len() > 1) {
        let (shape, wanted) = (matrix.shape(&name), matrix.bits(&name));
        if lit.0.link_exists(&name) {
            assert!(lit.bits(&name) == wanted, "{name}");
        } else if shape[2..4] == [20, 20] {
            let (found, width) = (lit.bits(&format!("lit_{name}")), shape[4..].iter().product::<usize>());
            for (time, place, pair) in pairs
                .iter()
                .enumerate()
                .flat_map(|(time, pairs)| (0..).zip(pairs).map(move |(place, pair)| (time, place, pair)))
            {
                assert_eq!(
                    found[(time * places + place) * width..][..width],
                    wanted[(time * all + pair) * width..][..width],
                    "{name}"
                );
            }
            compared += 1;
        }
    }
    assert_eq!(compared, 19);

    let (found, wanted) = (lit.numbers("lit_bounce_gain"), matrix.numbers("bounce_gain"));
    for (time, pairs) in pairs.iter().enumerate() {
        for ((place, pair), bounce) in pairs.iter().enumerate().flat_map(|link| [(link, 0), (link, 1)]) {
            assert_eq!(found[(time * places + place) * 2 + bounce], wanted[(time * 2 + bounce) * all + pair]);
        }
    }
    let (links, components) = (lit.numbers("lit_part_link"), lit.numbers("lit_part_component"));
    for (name, width) in [("component_gain", 1), ("component_cir", 41)] {
        let (found, wanted) = (lit.numbers(&format!("lit_{name}")), matrix.numbers(name));
        let mut rebuilt = vec![0.0; wanted.len()];
        for part in (0..links.len()).filter(|&part| links[part] >= 0.0) {
            let time = part / lit.shape("lit_part")[0];
            let at = (time * lit.shape("component")[0] + components[part] as usize) * all
                + pairs[time][links[part] as usize];
            rebuilt[at * width..][..width].copy_from_slice(&found[part * width..][..width]);
        }
        assert!(rebuilt == wanted, "{name}");
    }
}

#[test]
fn the_commands_tell_of_lit_links_what_they_tell_of_the_matrix() {
    let folder = folder("runs: 2");
    let printed = [("all.h5", &[][..]), ("lit.h5", &LIT)].map(|(name, flags)| {
        let run = folder
            .vvlc(&[&["run", "town.yaml", "-o", name, "--links", "--set=defaults=plain"], flags].concat())
            .succeeds();
        let summary = run.stdout.split("\nWrote").next().unwrap().to_owned();
        assert!(folder.vvlc(&["info", name, "--links"]).succeeds().stdout.ends_with(&summary));
        folder.vvlc(&["plot", name]).succeeds();
        (summary, run.stderr, folder.vvlc(&["export", name]).succeeds().stdout)
    });
    let [(all_summary, all_warnings, all_rows), (lit_summary, lit_warnings, lit_rows)] = printed;
    let is_lit = |row: &&str| row.split(',').nth(5) != Some("0");
    assert_eq!(lit_rows.lines().collect::<Vec<_>>(), all_rows.lines().filter(is_lit).collect::<Vec<_>>());
    let of_links = |summary: &str| {
        summary
            .lines()
            // A link that is never lit is not in the lists.
            .filter(|line| line.split_whitespace().nth(3) != Some("-") && !line.contains("dark throughout"))
            .filter(|line| line.contains("->"))
            .map(String::from)
            .collect::<Vec<_>>()
    };
    assert_eq!((of_links(&lit_summary), lit_warnings), (of_links(&all_summary), all_warnings));
    assert!(lit_summary.contains("ever lit") && of_links(&lit_summary).len() > 32, "{lit_summary}");
    // These two look away from each other.
    folder.vvlc(&["plot", "lit.h5", "--tx", "car0/head_left", "--rx", "car0/rear"]).succeeds();
}

#[test]
fn a_trace_without_any_light_opens() {
    let folder = folder("");
    let trace = folder.run("town.yaml", "a.h5", &[&LIT[..], &["--set", "channel.range=1 mm", "--plot"]].concat());
    assert_eq!((trace.numbers("lit_count"), trace.shape("lit_cir")), (vec![0.0; 9], vec![1, 9, 1, 41]));
    assert_eq!(folder.vvlc(&["export", "a.h5"]).succeeds().stdout.lines().count(), 1);
}

#[test]
fn threads_change_no_bit_of_a_snapshot_that_they_share() {
    let folder = folder("daylight: {azimuth: 20, elevation: 30}");
    let kinds = [
        ["channel.bounces=1", "channel.range=60"],
        ["channel.bounces=2", "channel.range=25"],
        ["planes.road.roughness=0.3", "channel.range=8"],
    ];
    for [kind, range] in kinds {
        let flags = |threads| {
            [&LIT[..], &["--set", "time.duration=0", "--set", kind, "--set", range, "--threads", threads]].concat()
        };
        folder.run("town.yaml", "one.h5", &flags("1")).assert_same(&folder.run("town.yaml", "three.h5", &flags("3")));
    }
}

#[test]
fn one_run_is_cut_by_time_into_shards() {
    let folder = folder("random: {actors.car0.speed: {uniform: [5, 9]}}");
    let more = [
        "--set",
        "time.start=0.7",
        "--set",
        "actors.car0.suspension=typical",
        "--set",
        "actors.car0.speed_changes=[{at: 1, to: 0, rate: 4}]",
    ];
    // Twelve shards are more than there are times.
    for (count, flags) in [(4, more.to_vec()), (4, [&LIT[..], &more].concat()), (12, LIT.to_vec())] {
        let whole = folder.run("town.yaml", "whole.h5", &flags);
        let names: Vec<_> = (0..count).map(|index| format!("{index}.h5")).collect();
        let mut times = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let shard =
                folder.run("town.yaml", name, &[&flags[..], &["--shard", &format!("{index}/{count}")]].concat());
            times.extend(shard.bits("time").into_iter().filter(|_| shard.shape("run") == [1]));
            assert!(shard.shape("speed")[..2].iter().product::<usize>() <= 9_usize.div_ceil(count));
        }
        assert_eq!(times, whole.bits("time"));
        folder.vvlc(&["plot", "1.h5"]).succeeds();
        let merge = ["merge", "-o", "merged.h5"].into_iter().chain(names.iter().rev().map(String::as_str));
        folder.vvlc(&merge.collect::<Vec<_>>()).succeeds();
        folder.trace("merged.h5").assert_same(&whole);
    }
}

#[cfg(unix)]
#[test]
fn a_trace_of_lit_links_is_resumed_to_the_same_bits() {
    let folder = folder("output: {links: lit}");
    let job = ["run", "town.yaml", "-o", "a.h5", "--set", "time.step=20 ms", "--threads", "1"];
    folder.run("town.yaml", "whole.h5", &job[4..]);
    folder.vvlc_with_room(folder.read("whole.h5").len() * 2 / 3, &job).fails(1, &["a.partial.h5"]);
    assert!(folder.vvlc(&["export", "a.partial.h5"]).succeeds().stdout.lines().count() > 100);
    assert!(folder.vvlc(&[&job[..], &["--resume"]].concat()).succeeds().stderr.contains("resuming after"));
    folder.trace("a.h5").assert_same(&folder.trace("whole.h5"));
}

#[test]
fn a_simulation_finds_lit_and_dark_links_by_name() {
    let folder = folder("output: {links: lit}");
    let load = |overrides: &[String]| Simulator::new().load(Source::file(folder.path("town.yaml")), overrides).unwrap();
    let [mut lit, mut matrix] =
        [load(&[]), load(&["output.links=all".into()])].map(|study| Simulation::new(&study).unwrap());
    lit.record(folder.path("stepped.h5")).unwrap();
    for _ in 0..9 {
        let (lit, matrix) = (lit.step().unwrap(), matrix.step().unwrap());
        let gains = |now: &vvlc::Snapshot| {
            now.lit_links().map(|link| ((link.rx, link.tx), link.dc_gain)).collect::<BTreeMap<_, _>>()
        };
        assert_eq!(gains(&lit), gains(&matrix));
        assert_eq!(lit.dataset("lit_cir").unwrap().shape, [gains(&lit).len(), 41]);
        for (tx, rx) in
            (0..10).flat_map(|car| ["car0/front", "car0/rear"].map(|rx| (format!("car{car}/tail_left"), rx)))
        {
            let figures = |link: vvlc::Link| {
                format!("{:?}", [link.dc_gain, link.mean_delay, link.received_power, link.snr_db, link.ber])
            };
            assert_eq!(figures(lit.link(&tx, rx).unwrap()), figures(matrix.link(&tx, rx).unwrap()));
        }
    }
    folder.trace("stepped.h5").assert_same(&folder.run("town.yaml", "batch.h5", &[]));
}

#[test]
fn too_many_links_are_refused_with_the_keys_that_help() {
    let folder = Folder::new();
    folder.write("town.yaml", town(130, ""));
    folder.vvlc(&["run", "town.yaml"]).fails(2, &["67600 links", "`output: {links: lit}`", "`channel.range`"]);
    folder.run("town.yaml", "a.h5", &[&LIT[..], &["--set", "time.duration=0", "--set", "channel.range=5"]].concat());
}

#[test]
fn a_range_that_cuts_off_working_links_is_warned_of() {
    let folder = Folder::with_drive("");
    let warnings = |range| {
        let job = [
            "run",
            "drive.yaml",
            "--set",
            "actors.mast.detectors.low.ambient=night",
            "--set",
            "actors.car.emitters.left.power=100",
            "--set",
            range,
        ];
        folder.vvlc(&job).succeeds().stderr
    };
    assert!(warnings("channel.range=25").contains("car/left -> mast/low still works near the end of `channel.range`"));
    assert!(!warnings("channel.range=40").contains("channel.range"));
}
