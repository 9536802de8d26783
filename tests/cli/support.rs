//! Runs the binary in a folder of its own, and reads what it wrote with the HDF5 library.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use hdf5::types::{FixedAscii, FloatSize, TypeDescriptor, VarLenUnicode};

/// A car drives at a mast. The axes all differ in length: 21 times, 3 detectors, 2 emitters, 12 rays.
pub const DRIVE: &str = "
time: {duration: 2, step: 0.1}
channel: {max_delay: 300 ns}
walls:
  wall: {from: [-10, 5], to: [40, 5], height: 4, reflectivity: 0.5, scatterers: {count: 12}}
actors:
  car:
    speed: 5
    emitters: {left: {offset: [0, 0.5, 1]}, right: {offset: [0, -0.5, 1]}}
  mast:
    position: [30, 0]
    heading: 180
    detectors:
      low: {offset: [0, 0, 1], area: 1 cm^2, fov: 80}
      high: {offset: [0, 0, 3], area: 1 cm^2, fov: 80}
      back: {offset: [0, 0, 2], azimuth: 180, area: 1 cm^2, fov: 10}
";

/// A temporary working folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With [`DRIVE`], followed by `more`, as `drive.yaml`.
    pub fn with_drive(more: &str) -> Self {
        let folder = Self::new();
        folder.write("drive.yaml", format!("{DRIVE}{more}"));
        folder
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The names in the folder, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.root()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vvlc"));
        command.current_dir(self.root()).args(arguments);
        command
    }

    /// Runs `vvlc` to its end.
    pub fn vvlc(&self, arguments: &[&str]) -> Ended {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs `vvlc` in a shell that has first done `setup`, such as `ulimit -s 1024`.
    #[cfg(unix)]
    pub fn vvlc_after(&self, setup: &str, arguments: &[&str]) -> Ended {
        let (mut shell, script) = (Command::new("sh"), format!("{setup} && exec \"$@\""));
        shell.current_dir(self.root()).args(["-c", &script, "sh", env!("CARGO_BIN_EXE_vvlc")]).args(arguments);
        shell.output().unwrap().into()
    }

    /// Runs `vvlc` where no file may grow beyond so many `bytes`. The unit of `ulimit -f` differs between shells.
    #[cfg(unix)]
    pub fn vvlc_with_room(&self, bytes: usize, arguments: &[&str]) -> Ended {
        let (mut command, limit) =
            (self.command(arguments), libc::rlimit { rlim_cur: bytes as _, rlim_max: bytes as _ });
        // SAFETY: `setrlimit` is a bare system call, so it may be made between fork and exec.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, move || {
                if libc::setrlimit(libc::RLIMIT_FSIZE, &limit) == 0 {
                    Ok(())
                } else {
                    Err(std::io::Error::last_os_error())
                }
            });
        }
        command.output().unwrap().into()
    }

    /// Runs `scenario` into `output`, which must succeed.
    #[track_caller]
    pub fn run(&self, scenario: &str, output: &str, flags: &[&str]) -> Trace {
        self.vvlc(&[&["run", scenario, "-o", output], flags].concat()).succeeds();
        self.trace(output)
    }

    #[track_caller]
    pub fn trace(&self, name: &str) -> Trace {
        Trace(hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open(self.path(name)).unwrap())
    }

    /// Changes a trace in place.
    pub fn edit(&self, name: &str, change: impl FnOnce(&hdf5::File)) {
        let mut options = hdf5::File::with_options();
        change(&options.with_fapl(|access| access.file_locking(false)).open_rw(self.path(name)).unwrap());
    }
}

/// How a process ended.
#[derive(Debug)]
pub struct Ended {
    /// None if a signal killed it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ended {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ended {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// With this exit status, and a message that has all of `words`.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(!self.stderr.contains("panicked") && !self.stderr.contains("HDF5-DIAG"), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "`{word}` is not in: {}", self.stderr);
        }
        self
    }
}

/// An open trace.
pub struct Trace(pub hdf5::File);

impl Trace {
    #[track_caller]
    pub fn shape(&self, dataset: &str) -> Vec<usize> {
        self.0.dataset(dataset).unwrap().shape()
    }

    /// A whole dataset, in the order of its axes.
    #[track_caller]
    pub fn numbers(&self, dataset: &str) -> Vec<f64> {
        self.0.dataset(dataset).unwrap().read_raw().unwrap()
    }

    #[track_caller]
    pub fn names(&self, dataset: &str) -> Vec<String> {
        let names = self.0.dataset(dataset).unwrap().read_raw::<FixedAscii<512>>().unwrap();
        names.iter().map(|name| String::from_utf8(name.as_bytes().to_vec()).unwrap()).collect()
    }

    /// A root attribute.
    #[track_caller]
    pub fn integer(&self, attribute: &str) -> i64 {
        self.0.attr(attribute).unwrap().read_scalar().unwrap()
    }

    /// A root attribute.
    #[track_caller]
    pub fn text(&self, attribute: &str) -> String {
        self.0.attr(attribute).unwrap().read_scalar::<VarLenUnicode>().unwrap().to_string()
    }

    pub fn bits(&self, dataset: &str) -> Vec<u64> {
        self.numbers(dataset).into_iter().map(f64::to_bits).collect()
    }

    /// Every dataset but `metadata`, which repeats the attributes.
    pub fn contents(&self) -> Contents {
        let read = |name: String| {
            let dataset = self.0.dataset(&name).unwrap();
            let values = match dataset.dtype().unwrap().to_descriptor().unwrap() {
                TypeDescriptor::FixedAscii(_) => Values::Names(self.names(&name)),
                // Taps are most of a trace, and are read much faster in their own type.
                TypeDescriptor::Float(FloatSize::U4) => {
                    Values::Singles(dataset.read_raw().unwrap().into_iter().map(f32::to_bits).collect())
                }
                _ => Values::Doubles(self.bits(&name)),
            };
            (name, dataset.shape(), values)
        };
        Contents(self.0.member_names().unwrap().into_iter().filter(|name| name != "metadata").map(read).collect())
    }

    /// Both have the same datasets, bit for bit.
    #[track_caller]
    pub fn assert_same(&self, other: &Self) {
        assert_eq!(self.0.member_names().unwrap(), other.0.member_names().unwrap());
        self.assert_holds(&other.contents());
    }

    #[track_caller]
    pub fn assert_holds(&self, wanted: &Contents) {
        let found = self.contents();
        let outline =
            |all: &Contents| Vec::from_iter(all.0.iter().map(|(name, shape, _)| (name.clone(), shape.clone())));
        assert_eq!(outline(&found), outline(wanted));
        for ((name, _, found), (_, _, wanted)) in found.0.iter().zip(&wanted.0) {
            assert!(found == wanted, "`{name}` differs");
        }
    }
}

/// The name, the shape and the bits of each dataset, to hold many traces against one that is read only once.
pub struct Contents(Vec<(String, Vec<usize>, Values)>);

#[derive(PartialEq)]
enum Values {
    Names(Vec<String>),
    Singles(Vec<u32>),
    Doubles(Vec<u64>),
}
