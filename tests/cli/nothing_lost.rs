//! Signals, full disks, closed pipes and other people's files, each for real.

use std::fs::Permissions;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{Ended, Folder};

/// Far more work than any test waits for, in runs of 21 snapshots.
const ENDLESS: [&str; 4] = ["--runs", "100000", "--set", "walls.wall.scatterers.count=20000"];

/// A run that is killed if its test ends first.
struct Running(Option<Child>);

impl Running {
    /// Starts an endless run into a.h5, and waits until some of it is on disk.
    fn start(folder: &Folder) -> Self {
        Self::start_with(folder, &[])
    }

    fn start_with(folder: &Folder, variables: &[(&str, &str)]) -> Self {
        let mut command =
            folder.command(&[&["run", "drive.yaml", "-o", "a.h5", "--threads", "2"], &ENDLESS[..]].concat());
        let mut child = command.envs(variables.to_vec()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        loop {
            let info = folder.command(&["info", "a.partial.h5"]).envs(variables.to_vec()).output().unwrap();
            let Ended { stdout: info, stderr, .. } = info.into();
            if stderr.contains("lock") {
                drop(Self(Some(child)));
                panic!("{stderr}");
            }
            if info.contains("partial: ") && !info.contains("partial: 0 of") {
                return Self(Some(child));
            }
            assert!(child.try_wait().unwrap().is_none(), "{:?}", child.wait_with_output());
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    fn signal(mut self, signal: &str) -> Ended {
        let child = self.0.take().unwrap();
        let sent = Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status();
        assert!(sent.unwrap().success());
        child.wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// Checks that a.partial.h5 starts as the finished run does, and that the commands show that part only.
fn check_partial(folder: &Folder) {
    let partial = folder.trace("a.partial.h5");
    assert_eq!(partial.integer("complete"), 0);
    let done = partial.numbers("snapshots_done").iter().sum::<f64>() as usize;
    let runs = done.div_ceil(21);
    assert!(done > 0);
    let whole = folder.run("drive.yaml", "whole.h5", &["--runs", &runs.to_string(), ENDLESS[2], ENDLESS[3]]);
    for name in ["cir", "dc_gain"] {
        let dataset = partial.0.dataset(name).unwrap();
        let shape = dataset.shape();
        let mut ranges: Vec<hdf5::SliceOrIndex> = shape.iter().map(|&length| (0..length).into()).collect();
        ranges[0] = (0..runs).into();
        let found = dataset.read_slice::<f64, _, ndarray::IxDyn>(hdf5::Hyperslab::from(ranges)).unwrap();
        let count = done * shape[2..].iter().product::<usize>();
        assert!(found.iter().take(count).eq(&whole.numbers(name)[..count]), "{name}");
    }
    let info = folder.vvlc(&["info", "a.partial.h5"]).succeeds().stdout;
    assert!(info.contains(&format!("partial: {done} of 2100000")), "{info}");
    let export = folder.vvlc(&["export", "a.partial.h5"]).succeeds();
    assert!(export.stderr.contains("partial"));
    assert_eq!(export.stdout.lines().count(), 1 + 6 * done);
}

#[test]
fn a_signal_leaves_the_finished_part_and_the_earlier_trace() {
    for signal in ["INT", "TERM", "KILL"] {
        let folder = Folder::with_drive("");
        folder.run("drive.yaml", "a.h5", &[]);
        let earlier = folder.read("a.h5");
        let ended = Running::start(&folder).signal(signal);
        match signal {
            "KILL" => assert_eq!(ended.status, None),
            _ => drop(ended.fails(130, &["interrupted", "a.partial.h5"])),
        }
        assert!(folder.read("a.h5") == earlier);
        check_partial(&folder);

        assert_eq!(folder.run("drive.yaml", "a.h5", &["--seed", "9"]).integer("seed"), 9);
        assert_eq!(folder.files(), ["a.h5", "drive.yaml", "whole.h5"]);
    }
}

#[test]
fn a_second_run_on_the_same_path_gives_way() {
    let folder = Folder::with_drive("");
    let first = Running::start(&folder);
    folder.vvlc(&["run", "drive.yaml", "-o", "a.h5"]).fails(1, &["a.h5", "another run"]);
    first.signal("INT").fails(130, &[]);
    check_partial(&folder);
}

#[test]
fn a_running_trace_is_read_even_where_hdf5_is_told_to_lock() {
    for value in ["TRUE", "BEST_EFFORT"] {
        let (folder, variables) = (Folder::with_drive(""), [("HDF5_USE_FILE_LOCKING", value)]);
        let _running = Running::start_with(&folder, &variables);
        // This is the lock that the readers of other programs take.
        std::fs::File::open(folder.path("a.partial.h5")).unwrap().try_lock_shared().unwrap();
    }
}

#[test]
fn runs_that_start_together_leave_one_whole_trace() {
    let folder = Folder::with_drive("");
    let start = |_| folder.command(&["run", "drive.yaml", "-qo", "a.h5"]).stderr(Stdio::piped()).spawn().unwrap();
    for child in (0..8).map(start).collect::<Vec<_>>() {
        let ended = Ended::from(child.wait_with_output().unwrap());
        if ended.status != Some(0) {
            ended.fails(1, &["another run"]);
        }
    }
    assert_eq!(folder.files(), ["a.h5", "drive.yaml"]);
    folder.trace("a.h5").assert_same(&folder.run("drive.yaml", "b.h5", &[]));
}

#[test]
fn a_full_disk_ends_cleanly_wherever_it_strikes() {
    let folder = Folder::with_drive("");
    folder.run("drive.yaml", "a.h5", &["--runs", "20", "--shard", "0/1"]);
    folder.vvlc(&["export", "a.h5", "-o", "a.csv"]).succeeds();
    let earlier = (folder.read("a.h5"), folder.read("a.csv"));
    let most = earlier.0.len().min(earlier.1.len()) / 512 * 9 / 10;
    for blocks in [0, 1, 8, 24, 48, most / 2, most] {
        for job in [&["run", "drive.yaml", "--runs", "20", "-o", "a.h5"][..], &["merge", "a.h5", "-o", "a.h5"]] {
            let ended = folder.vvlc_with_room(512 * blocks, job).fails(1, &["cannot write a.h5", "too large"]);
            assert_eq!(ended.stderr.lines().count(), 1);
            if ended.stderr.contains("a.partial.h5") {
                folder.vvlc(&["info", "a.partial.h5"]).succeeds();
                std::fs::remove_file(folder.path("a.partial.h5")).unwrap();
            }
        }
        folder.vvlc_with_room(512 * blocks, &["export", "a.h5", "-o", "a.csv"]).fails(1, &["cannot write a.csv"]);
        assert_eq!(folder.files(), ["a.csv", "a.h5", "drive.yaml"]);
        assert!((folder.read("a.h5"), folder.read("a.csv")) == earlier);
    }
}

#[test]
fn a_read_only_folder_ends_cleanly() {
    let folder = Folder::with_drive("");
    // Root may write anywhere, so the job then runs as nobody, from a copy that nobody can reach.
    let mut command = folder.command(&[]);
    if folder.root().metadata().unwrap().uid() == 0 {
        let copied = Command::new("cp").arg(env!("CARGO_BIN_EXE_vvlc")).arg(folder.root()).status();
        assert!(copied.unwrap().success());
        command = Command::new(folder.path("vvlc"));
        command.current_dir(folder.root()).uid(65_534).gid(65_534);
    }
    std::fs::set_permissions(folder.root(), Permissions::from_mode(0o555)).unwrap();
    let ended = Ended::from(command.args(["run", "drive.yaml", "-o", "a.h5"]).output().unwrap());
    std::fs::set_permissions(folder.root(), Permissions::from_mode(0o755)).unwrap();
    ended.fails(1, &["cannot write a.h5", "Permission denied"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::with_drive("");
    let run = ["run", "drive.yaml", "-o", "a.h5", "--set", "channel.max_delay=80 ns"];
    let others =
        [&["info", "a.h5"][..], &["export", "a.h5"], &["show", "drive.yaml"], &["scenes"], &["schema"], &["-h"]];
    for arguments in [&run[..]].into_iter().chain(others) {
        let (_, closed) = std::io::pipe().unwrap();
        let status = folder.command(arguments).stdout(closed.try_clone().unwrap()).stderr(closed).status();
        assert_eq!(status.unwrap().code(), Some(0), "{arguments:?}");
    }
    assert_eq!(folder.trace("a.h5").integer("complete"), 1);
}

#[test]
fn a_file_of_another_kind_is_never_overwritten() {
    let folder = Folder::with_drive("");
    folder.run("drive.yaml", "shard.h5", &["--shard", "0/1"]);
    let mut options = hdf5::File::with_options();
    let foreign = options.with_fapl(|access| access.file_locking(false)).create(folder.path("foreign.h5")).unwrap();
    foreign.new_attr::<i64>().create("format_version").unwrap().write_scalar(&1).unwrap();
    foreign.close().unwrap();
    let (foreign, trace) = (folder.read("foreign.h5"), folder.read("shard.h5"));

    for job in [["run", "drive.yaml"], ["merge", "shard.h5"], ["export", "shard.h5"]] {
        let mut cases = vec![("out.partial.x", &trace[..])];
        cases.extend((job[0] == "export").then_some(("out.x", &trace[..])));
        cases
            .extend(["out.x", "out.partial.x"].into_iter().flat_map(|name| [(name, &b"thesis"[..]), (name, &foreign)]));
        for (name, contents) in cases {
            folder.write(name, contents);
            folder.vvlc(&[job[0], job[1], "-o", "out.x"]).fails(2, &[name, "left alone"]);
            assert!(folder.read(name) == contents);
            std::fs::remove_file(folder.path(name)).unwrap();
        }
        folder.vvlc(&[job[0], job[1], "-o", folder.root().to_str().unwrap()]).fails(2, &["is a folder"]);
    }
    assert_eq!(folder.files(), ["drive.yaml", "foreign.h5", "shard.h5"]);
}

#[test]
fn a_link_leads_to_the_trace_that_is_replaced() {
    let folder = Folder::with_drive("");
    folder.run("drive.yaml", "real.h5", &[]);
    std::os::unix::fs::symlink("real.h5", folder.path("link.h5")).unwrap();
    folder.run("drive.yaml", "link.h5", &["--seed", "3"]);
    assert!(folder.path("link.h5").is_symlink());
    assert_eq!(folder.trace("real.h5").integer("seed"), 3);
}

#[test]
fn a_link_may_lead_to_a_trace_that_is_not_yet_made() {
    let folder = Folder::with_drive("");
    std::fs::create_dir(folder.path("links")).unwrap();
    for (link, target) in [("a.h5", "links/b.h5"), ("links/b.h5", "../new/c.h5"), ("circle.h5", "circle.h5")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder.run("drive.yaml", "a.h5", &[]);
    assert!(folder.path("a.h5").is_symlink() && folder.path("new/c.h5").is_file());
    folder.vvlc(&["run", "drive.yaml", "-o", "circle.h5"]).fails(2, &["circle.h5", "in a circle"]);
}

#[test]
fn a_replaced_file_keeps_its_permissions() {
    let folder = Folder::with_drive("");
    let mode = |name| folder.path(name).metadata().unwrap().mode() & 0o777;
    let jobs = [("run", "drive.yaml", "a.h5"), ("export", "a.h5", "a.csv"), ("plot", "a.h5", "a.html")];
    for (command, input, output) in jobs {
        folder.vvlc(&[command, input, "-o", output]).succeeds();
        for wanted in [0o664, 0o600] {
            std::fs::set_permissions(folder.path(output), Permissions::from_mode(wanted)).unwrap();
            folder.vvlc(&[command, input, "-o", output]).succeeds();
            assert_eq!(mode(output), wanted);
        }
    }
    let _running = Running::start(&folder);
    assert_eq!(mode("a.partial.h5"), 0o600);
}
