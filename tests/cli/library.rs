//! The same jobs through the library, with a plugin.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};

use vvlc::bevy_ecs::prelude::{Schedule, World};
use vvlc::{ErrorKind, Options, Parameters, Scene, Simulator, Source};

use crate::support::{DRIVE, Folder};

#[test]
fn a_caller_hears_progress_and_warnings() {
    let (folder, simulator) = (Folder::new(), Simulator::new());
    let study = simulator.load(Source::text(DRIVE, folder.root()), &["channel.max_delay=80 ns".into()]).unwrap();
    let (mut progress, mut warnings) = (Vec::new(), Vec::new());
    let options = Options::new().output(folder.path("a.h5")).on_warning(|warning| warnings.push(warning));
    let outcome = simulator.run(&study, options.on_progress(|now| progress.push((now.done, now.total)))).unwrap();
    assert_eq!((progress[0], progress[progress.len() - 1], outcome.snapshots), ((0, 21), (21, 21), 21));
    assert!(warnings == outcome.warnings && warnings[0].contains("channel.max_delay"));
}

#[test]
fn a_caller_cancels_and_then_runs_again() {
    let (folder, simulator, cancel) = (Folder::new(), Simulator::new(), AtomicBool::new(false));
    let study = simulator.load(Source::text(DRIVE, folder.root()), &[]).unwrap();
    let options = || Options::new().output(folder.path("a.h5"));
    let at_once = options().cancel_on(&cancel).on_progress(|_| cancel.store(true, Ordering::Relaxed));
    assert_eq!(simulator.run(&study, at_once).unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(folder.trace("a.partial.h5").numbers("snapshots_done"), [0.0]);
    assert!(folder.trace("a.partial.h5").numbers("dc_gain").iter().all(|gain| gain.is_nan()));
    assert!(folder.vvlc(&["info", "a.partial.h5"]).succeeds().stdout.contains("0 of 21"));
    simulator.run(&study, options()).unwrap();
    assert_eq!(folder.files(), ["a.h5"]);
}

/// The usual drive, with one more system.
struct Plugin(fn());

impl Scene for Plugin {
    fn name(&self) -> &str {
        "plugin"
    }

    fn summary(&self) -> &str {
        "A drive with a plugin"
    }

    fn yaml(&self, _: &Parameters) -> vvlc::Result<String> {
        Ok(DRIVE.into())
    }

    fn install(&self, _: &Parameters, _: &mut World, schedule: &mut Schedule) {
        schedule.add_systems(self.0);
    }
}

#[test]
fn a_plugins_panic_reaches_the_caller_and_leaves_no_file() {
    let (folder, simulator) = (Folder::new(), Simulator::new().with_scene(Plugin(|| panic!("a bug"))));
    let study = simulator.load(Source::scene("plugin"), &["time.step=0.1 ms".into()]).unwrap();
    let run = || simulator.run(&study, Options::new().output(folder.path("a.h5")).threads(3));
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).is_err());
    assert!(folder.files().is_empty());
}

#[test]
fn cancelling_does_not_wait_for_a_slow_snapshot() {
    static CANCEL: AtomicBool = AtomicBool::new(false);
    static RETURNED: Barrier = Barrier::new(2);
    let stuck = || {
        CANCEL.store(true, Ordering::Relaxed);
        RETURNED.wait();
    };
    let (folder, simulator) = (Folder::new(), Simulator::new().with_scene(Plugin(stuck)));
    let study = simulator.load(Source::scene("plugin"), &["time.duration=0".into()]).unwrap();
    let stopped = simulator.run(&study, Options::new().output(folder.path("a.h5")).cancel_on(&CANCEL));
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);
    RETURNED.wait();
    assert_eq!(folder.trace("a.partial.h5").integer("complete"), 0);
}

#[test]
fn the_check_of_many_runs_tells_its_progress_and_can_be_ended() {
    let overrides = ["runs=1e7".into(), "random.actors.tx.speed={uniform: [1, 2]}".into()];
    let end = |things: &str, done, total| match done {
        0 => Ok(()),
        _ => Err(vvlc::Error::interrupted(format!("{total} {things}"))),
    };
    let ended = vvlc::Simulator::new().load_for(vvlc::Source::scene("street_corner"), &overrides, None, Box::new(end));
    assert_eq!(ended.unwrap_err().to_string(), "10000000 runs");
}

#[test]
fn an_interrupted_step_is_taken_again() {
    use std::sync::atomic::Ordering::Relaxed;

    let folder = Folder::with_drive("");
    let study = vvlc::Simulator::new().load(vvlc::Source::file(folder.path("drive.yaml")), &[]).unwrap();
    let mut simulation = vvlc::Simulation::new(&study).unwrap();
    simulation.record(folder.path("stepped.h5")).unwrap();
    for left in (1..=21).rev() {
        simulation.stop_flag().store(true, Relaxed);
        assert_eq!(simulation.step().unwrap_err().kind(), vvlc::ErrorKind::Interrupted);
        assert_eq!((simulation.steps_left(), simulation.snapshot().lit_links().count()), (left, 0));
        simulation.stop_flag().store(false, Relaxed);
        simulation.step().unwrap();
    }
    folder.trace("stepped.h5").assert_same(&folder.run("drive.yaml", "whole.h5", &[]));
}
