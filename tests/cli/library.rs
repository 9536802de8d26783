//! The same jobs through the library, with a plugin.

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

struct Faulty;

impl Scene for Faulty {
    fn name(&self) -> &str {
        "faulty"
    }

    fn summary(&self) -> &str {
        "A plugin with a bug"
    }

    fn yaml(&self, _: &Parameters) -> vvlc::Result<String> {
        Ok(DRIVE.into())
    }

    fn install(&self, _: &Parameters, _: &mut World, schedule: &mut Schedule) {
        schedule.add_systems(|| assert_eq!("bug", "feature"));
    }
}

#[test]
fn a_plugins_panic_reaches_the_caller_and_leaves_no_file() {
    let (folder, simulator) = (Folder::new(), Simulator::new().with_scene(Faulty));
    let study = simulator.load(Source::scene("faulty"), &["time.step=0.1 ms".into()]).unwrap();
    let run = || simulator.run(&study, Options::new().output(folder.path("a.h5")).threads(3));
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).is_err());
    assert!(folder.files().is_empty());
}
