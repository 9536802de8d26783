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
