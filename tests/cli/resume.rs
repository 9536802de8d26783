//! Jobs that are stopped, killed or short of room, and then resumed.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use vvlc::bevy_ecs::prelude::*;
use vvlc::{Clock, Drive, ErrorKind, Options, Parameters, Scene, Simulator, Source, Step};

use crate::support::{Contents, DRIVE, Ended, Folder};

/// Several blocks to each run. The bus drives into the wall, and a scatterer is floored, both in the first block.
const EVENTFUL: &str = "
  bus: {position: [0, 3.9], heading: 90, speed: 2, body: {length: 2, width: 2, height: 2, reflectivity: 0}}
  fly: {position: [0.1, 0.5], scatterers: {points: [[0, 0, 1]], reflectivity: 0.5}}
runs: 3
";
const JOB: [&str; 6] = ["run", "drive.yaml", "-o", "a.h5", "--set", "time.step=4 ms"];

/// The job, with its result when it is run whole.
struct Job {
    folder: Folder,
    said: (String, String),
    whole: Contents,
}

/// The summary without its last line, and the warnings.
fn said(ended: Ended) -> (String, String) {
    let Ended { stdout, stderr, .. } = ended.succeeds();
    let warnings = stderr.lines().filter(|line| line.starts_with("warning") && !line.contains("a.partial.h5"));
    (stdout.split("\nWrote").next().unwrap().into(), warnings.collect())
}

impl Job {
    fn new() -> Self {
        let job = Self::of(Folder::with_drive(EVENTFUL));
        assert!(job.said.1.contains("bus"), "{:?}", job.said);
        job
    }

    fn of(folder: Folder) -> Self {
        let said = said(folder.vvlc(&JOB));
        assert!(said.1.contains("floored"), "{said:?}");
        std::fs::rename(folder.path("a.h5"), folder.path("whole.h5")).unwrap();
        Self { whole: folder.trace("whole.h5").contents(), folder, said }
    }

    fn run(&self, flags: &[&str]) -> Ended {
        self.folder.vvlc(&[&JOB, flags].concat())
    }

    /// The snapshots of the partial trace, which must be absent or readable.
    fn finished(&self) -> usize {
        if !self.folder.path("a.partial.h5").exists() {
            return 0;
        }
        let info = self.folder.vvlc(&["info", "a.partial.h5"]).succeeds().stdout;
        let count = |rest: &str| rest.split(' ').next().unwrap().parse().unwrap();
        info.split("partial: ").nth(1).map_or_else(|| self.snapshots(), count)
    }

    fn snapshots(&self) -> usize {
        self.folder.trace("whole.h5").shape("speed")[..2].iter().product()
    }

    /// Resumes, checks the result against the whole run, and returns what was said on standard error.
    fn resume(&self) -> String {
        let ended = self.run(&["--resume", "--threads", "3"]);
        let stderr = ended.stderr.clone();
        assert_eq!(said(ended).0, self.said.0);
        let (resumed, whole) = (self.folder.trace("a.h5"), self.folder.trace("whole.h5"));
        resumed.assert_holds(&self.whole);
        let labels = |file: &hdf5::File| file.dataset("snapshots_done").unwrap().attr_names().unwrap();
        assert_eq!((resumed.integer("complete"), labels(&resumed.0)), (1, labels(&whole.0)));
        assert_eq!(self.folder.files(), ["a.h5", "drive.yaml", "whole.h5"]);
        stderr
    }

    /// Leaves a partial trace, by a limit on the size of files at so many per cent of the whole.
    #[cfg(unix)]
    fn fill_disk_at(&self, per_cent: usize, flags: &[&str]) -> Ended {
        let bytes = self.folder.read("whole.h5").len() * per_cent / 100;
        let arguments = [&JOB[..], &["--threads", "1"], flags].concat();
        self.folder.vvlc_with_room(bytes, &arguments).fails(1, &["cannot write a.h5"])
    }
}

#[test]
fn without_a_partial_trace_the_job_starts_from_the_beginning() {
    assert!(!Job::new().resume().contains("resuming"));
}

#[cfg(unix)]
#[test]
fn a_disk_that_fills_at_any_size_keeps_what_is_finished() {
    let job = Job::new();
    let mut kept = vec![0];
    for per_cent in (0..100).step_by(3) {
        // Every other job goes on from the one before.
        let ended = job.fill_disk_at(per_cent, &["--resume"][..per_cent % 2]);
        let finished = job.finished();
        assert_eq!(ended.stderr.contains(&format!("; {finished} of 1503 snapshots are in")), finished > 0);
        kept.push(finished);
    }
    assert!(kept.is_sorted() && kept[kept.len() - 1] > 1000, "{kept:?}");
    let stderr = job.resume();
    assert!(stderr.contains("resuming after 1,"), "{stderr}");
    assert_eq!(stderr.lines().filter(|line| line.starts_with("warning")).collect::<String>(), job.said.1);
}

#[cfg(unix)]
#[test]
fn another_jobs_partial_trace_is_refused_and_left_alone() {
    let job = Job::new();
    job.fill_disk_at(70, &[]);
    let partial = job.folder.read("a.partial.h5");
    let others = [
        (["--seed", "1"], "its seed is 0, not 1"),
        (["--set", "walls.wall.height=5"], "height: 5"),
        (["--runs", "4"], "runs: 4"),
        (["--shard", "0/2"], "the whole study, not shard 0/2"),
    ];
    for ([flag, value], reason) in others {
        job.run(&["--resume", flag, value]).fails(2, &["cannot resume a.partial.h5", reason]);
        assert!(job.folder.read("a.partial.h5") == partial);
    }
    let kernel: hdf5::types::VarLenUnicode = "abacus".parse().unwrap();
    job.folder.edit("a.partial.h5", |file| file.attr("kernel").unwrap().write_scalar(&kernel).unwrap());
    job.run(&["--resume"]).fails(2, &["its kernel is abacus"]);
}

#[cfg(unix)]
#[test]
fn more_than_a_minutes_work_is_kept_under_another_name() {
    let job = Job::new();
    let seconds = |file: &hdf5::File| file.dataset("snapshots_done").unwrap().attr("work_seconds").unwrap();
    for aside in ["a.partial-1.h5", "a.partial-2.h5"] {
        job.fill_disk_at(50, &[]);
        job.folder.edit("a.partial.h5", |file| seconds(file).write_scalar(&60.0).unwrap());
        // The time of a job that resumes is added.
        job.fill_disk_at(70, &["--resume"]);
        let partial = job.folder.read("a.partial.h5");
        assert!(job.run(&["-q"]).succeeds().stderr.contains(&format!("work, so it is kept as {aside}")));
        assert!(job.folder.read(aside) == partial);
    }
}

#[cfg(unix)]
#[test]
fn kills_at_random_moments_lose_nothing() {
    use std::hash::{BuildHasher, RandomState};
    use std::process::Stdio;

    let job = Job::new();
    let start = std::time::Instant::now();
    job.run(&[]).succeeds();
    let (duration, moments) = (start.elapsed(), RandomState::new());
    job.folder.run("drive.yaml", "a.h5", &["--seed", "1"]);
    let earlier = job.folder.read("a.h5");
    job.fill_disk_at(40, &[]);
    let begun = job.folder.read("a.partial.h5");
    for kill in 0..30 {
        job.folder.write("a.h5", &earlier);
        // Every other job is itself resuming one.
        job.folder.write("a.partial.h5", &begun);
        let flags = if kill % 2 == 0 { &["--resume"][..] } else { &[] };
        let mut child =
            job.folder.command(&[&JOB, flags].concat()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        // Squared, so that many fall into the first milliseconds.
        std::thread::sleep(duration.mul_f64((moments.hash_one(kill) as f64 / u64::MAX as f64).powi(2)));
        child.kill().and_then(|()| child.wait()).unwrap();
        job.check_after_kill(&earlier);
    }
}

#[cfg(unix)]
impl Job {
    /// Returns how many snapshots the kill has left. The job must go on from all of them, as if it had not stopped.
    fn check_after_kill(&self, earlier: &[u8]) -> usize {
        let is_replaced = self.folder.read("a.h5") != earlier;
        if is_replaced {
            self.folder.trace("a.h5").assert_holds(&self.whole);
        }
        let finished = self.finished();
        let stderr = self.resume();
        let resumed = stderr.split("resuming after ").nth(1).map_or("0", |rest| rest.split(' ').next().unwrap());
        assert_eq!(resumed.replace(',', ""), finished.to_string(), "{stderr}");
        // A trace that lacks only its final name no longer keeps the warnings, which its own job has given.
        if finished < self.snapshots() {
            assert_eq!(stderr.lines().filter(|line| line.starts_with("warning")).collect::<String>(), self.said.1);
        }
        if is_replaced { self.snapshots() } else { finished }
    }

    /// Kills it at every `stride`-th write, under a clock that jumps by so many `milliseconds` at each look. Returns
    /// the numbers of snapshots that the kills leave, without repeats. It resumes after one kill in `resumed`.
    #[cfg(target_os = "linux")]
    fn kill_at_writes(&self, stride: usize, milliseconds: &str, resumed: usize) -> Vec<usize> {
        let stand_in = crate::other_systems::StandIn::new();
        self.folder.run("drive.yaml", "a.h5", &["--seed", "1"]);
        let (earlier, arguments) = (self.folder.read("a.h5"), [&JOB[..], &["--threads", "1"]].concat());
        let killed_at = |write: usize| {
            self.folder.write("a.h5", &earlier);
            let settings = [("STAND_IN_KILL", &*write.to_string()), ("STAND_IN_SLOW", milliseconds)];
            let ended = stand_in.vvlc(&self.folder, &settings, &arguments);
            ended.status.is_none().then(|| {
                if (write / stride).is_multiple_of(resumed) || self.folder.read("a.h5") != earlier {
                    return self.check_after_kill(&earlier);
                }
                let finished = self.finished();
                _ = std::fs::remove_file(self.folder.path("a.partial.h5"));
                finished
            })
        };
        let mut kept: Vec<_> = (1..).step_by(stride).map_while(killed_at).collect();
        self.folder.trace("a.h5").assert_holds(&self.whole);
        kept.dedup();
        kept
    }
}

/// Two runs of two snapshots, which the plan takes for one quick block.
#[cfg(target_os = "linux")]
fn short_job(more: &str) -> Job {
    let folder = Folder::new();
    let drive = DRIVE.replace("duration: 2, step: 0.1", "duration: 4 ms, step: 4 ms");
    folder.write("drive.yaml", drive + &EVENTFUL.replace("runs: 3", "runs: 2") + more);
    Job::of(folder)
}

#[cfg(target_os = "linux")]
#[test]
fn a_kill_at_any_write_costs_one_slow_snapshot_at_most() {
    // Every snapshot seems to take seconds, so each is stored and flushed.
    assert_eq!(short_job("").kill_at_writes(1, "2000", 1), [0, 1, 2, 3, 4]);
    assert_eq!(short_job("output: {links: lit}").kill_at_writes(7, "2000", 1), [0, 1, 2, 3, 4]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_later_kill_never_leaves_less() {
    // A flush then follows every block, and some of them split a node of the index.
    let kept = Job::of(Folder::with_drive(&EVENTFUL.replace("runs: 3", "runs: 24"))).kill_at_writes(181, "1", 4);
    assert!(kept.is_sorted() && kept.len() > 20, "{kept:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn threads_that_share_slow_blocks_give_the_same_bits() {
    let (job, stand_in) =
        (Job::of(Folder::with_drive(&EVENTFUL.replace("runs: 3", "runs: 8"))), crate::other_systems::StandIn::new());
    let ended = stand_in.vvlc(&job.folder, &[("STAND_IN_SLOW", "30")], &[&JOB[..], &["--threads", "3"]].concat());
    assert_eq!(said(ended), job.said);
    job.folder.trace("a.h5").assert_holds(&job.whole);
}

#[cfg(unix)]
#[test]
fn whatever_a_crash_loses_the_resumed_trace_is_right() {
    let job = Job::new();
    job.fill_disk_at(90, &[]);
    let sound = job.folder.read("a.partial.h5");
    let resume_from = |bytes: &[u8]| {
        job.folder.write("a.partial.h5", bytes);
        // One that cannot be read is set aside.
        let stderr = job.run(&["--resume"]).succeeds().stderr;
        job.folder.trace("a.h5").assert_holds(&job.whole);
        usize::from(stderr.contains("is damaged") && stderr.contains("resuming after"))
    };
    // A file without its first page is no longer known as a trace.
    let zeroed = |start: usize| [&sound[..start], &[0; 4096], &sound[start + 4096..]].concat();
    // The first pages hold the headers. Further on, neighbouring pages are alike.
    let pages = (4096..sound.len() - 4096).step_by(4096).filter(|start| start / 4096 < 16 || start / 4096 % 5 == 0);
    let salvaged: Vec<_> = pages.map(|start| resume_from(&zeroed(start))).collect();
    assert!(salvaged.iter().sum::<usize>() > salvaged.len() / 4, "{salvaged:?}");
    assert_eq!(resume_from(&sound[..sound.len() * 4 / 5]), 1);
}

#[cfg(unix)]
#[test]
fn without_room_for_a_copy_the_job_goes_on_in_the_same_file() {
    use std::os::unix::fs::MetadataExt;

    let job = Job::new();
    job.fill_disk_at(70, &[]);
    let file = || job.folder.path("a.partial.h5").metadata().unwrap().ino();
    let (before, finished) = (file(), job.finished());
    job.fill_disk_at(72, &["--resume"]);
    assert!(file() == before && job.finished() >= finished);
    assert!(!job.resume().contains("damaged"));
}

/// Its car speeds up and slows down by a count of the steps, which is known only to the plugin.
struct Steered;

static STEPS: AtomicUsize = AtomicUsize::new(0);
static RETURNED: Barrier = Barrier::new(2);
static STOP: AtomicBool = AtomicBool::new(false);

impl Scene for Steered {
    fn name(&self) -> &str {
        "steered"
    }

    fn summary(&self) -> &str {
        "A drive that a plugin steers"
    }

    fn yaml(&self, _: &Parameters) -> vvlc::Result<String> {
        Ok(DRIVE.into())
    }

    fn install(&self, _: &Parameters, _: &mut World, schedule: &mut Schedule) {
        let steer = |mut steps: Local<u32>, clock: Res<Clock>, mut drives: Query<&mut Drive>| {
            *steps += 1;
            if steps.is_multiple_of(300) {
                drives.iter_mut().for_each(|mut drive| drive.change_speed(&clock, f64::from(*steps % 7), 3.0));
            }
            if STEPS.fetch_add(1, Ordering::Relaxed) == 3000 {
                STOP.store(true, Ordering::Relaxed);
                // The job hears of it meanwhile, and does not wait for this thread.
                RETURNED.wait();
            }
        };
        schedule.add_systems(steer.in_set(Step::Control));
    }
}

#[test]
fn a_run_that_a_plugin_steers_resumes_to_the_same_bits() {
    let (folder, simulator) = (Folder::new(), Simulator::new().with_scene(Steered));
    let study = simulator.load(Source::scene("steered"), &["time.step=1 ms".into(), "runs=2".into()]).unwrap();
    let options = |name| Options::new().output(folder.path(name)).threads(1);
    assert_eq!(simulator.run(&study, options("a.h5").cancel_on(&STOP)).unwrap_err().kind(), ErrorKind::Interrupted);
    RETURNED.wait();
    let done = folder.trace("a.partial.h5").numbers("snapshots_done");
    assert!(done[0] == 2001.0 && done[1] > 300.0 && done[1] < 1000.0, "{done:?}");

    let mut first = None;
    let resumed = options("a.h5").resume(true).threads(3).on_progress(|now| _ = first.get_or_insert(now.done));
    simulator.run(&study, resumed).unwrap();
    assert_eq!(first, Some((done[0] + done[1]) as u64));
    simulator.run(&study, options("whole.h5")).unwrap();
    folder.trace("a.h5").assert_same(&folder.trace("whole.h5"));
}
