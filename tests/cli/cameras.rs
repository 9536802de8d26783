//! Cameras together with the summary, the export, `equip` and shards.

use crate::support::Folder;

const QUEUE: &str = "
time: {duration: 2, step: 0.5}
equip: {all: {names: '*', cameras: [front]}}
actors:
  last: {type: car}
  near: {type: car, position: [8, -2], emitters: {tail_left: {power: 10}}}
  far: {type: car, position: [500, 0], speed: 200, emitters: {tail_left: {power: 1 mW}, tail_right: {power: 1 mW}}}
";

#[test]
fn the_summary_says_what_limits_each_image() {
    let folder = Folder::new();
    folder.write("queue.yaml", QUEUE);
    for links in ["output.links=all", "output.links=lit"] {
        let summary = folder.vvlc(&["run", "queue.yaml", "-o", "a.h5", "--set", links]).succeeds().stdout;
        // Tail lamps that are 1.35 m apart and 0.25 m wide leave a gap of 1.51 pixels at 1,455 m.
        let told = ["near/tail_left -> last/front is saturated throughout", "far/tail_left -> last/front is too small"];
        assert!(told.iter().all(|line| summary.contains(line)) && !summary.contains("shares"), "{summary}");
    }
    let later = folder.vvlc(&["run", "queue.yaml", "-o", "b.h5", "--set", "actors.far.speed=600"]).succeeds().stdout;
    assert!(later.contains("shares its pixels with another lamp at 2 s"), "{later}");
}

#[test]
fn shards_and_both_layouts_give_the_same_images() {
    let folder = Folder::new();
    folder.write("queue.yaml", QUEUE);
    let exports = ["output.links=all", "output.links=lit"].map(|links| {
        let whole = folder.run("queue.yaml", "whole.h5", &["--set", links]);
        for shard in ["0/2", "1/2"] {
            folder.run("queue.yaml", &shard[..1], &["--set", links, "--shard", shard]);
        }
        folder.vvlc(&["merge", "0", "1", "-o", "merged.h5"]).succeeds();
        folder.trace("merged.h5").assert_same(&whole);
        folder.vvlc(&["export", "merged.h5", "--cameras"]).succeeds().stdout
    });
    assert_eq!(exports[0], exports[1]);
    // At each of five times, `last` sees three lamps and `near` sees two.
    assert_eq!(exports[0].lines().count(), 1 + 5 * 5, "{}", exports[0]);
}
