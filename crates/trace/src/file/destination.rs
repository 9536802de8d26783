//! An output file that is written under its `.partial` name, by one process, and replaces only its own kind.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::lock::{Lock, still_names};
use super::names;
use vvlc_base::{Error, Result};

/// How often, and how far apart, a refused rename is tried again. Virus scanners hold new files open for a moment.
const RENAME_ATTEMPTS: usize = 20;
const RENAME_PAUSE: Duration = Duration::from_millis(100);

/// A kind of output, and how to know an earlier one.
#[derive(Clone, Copy)]
pub struct FileKind {
    /// Messages call it this, such as "a vvlc trace".
    pub noun: &'static str,
    /// Whether the file under the final name may be replaced.
    pub is_one: fn(&Path) -> bool,
    /// Whether the file under the `.partial` name is what a stopped job left behind.
    pub is_leftover: fn(&Path) -> bool,
}

fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::failure(format!("cannot write {}: {cause}", path.display()))
}

/// The refusal to replace a file. The `reason` follows its name: "is a folder".
pub fn left_alone(path: &Path, reason: &str) -> Error {
    Error::input(format!("{} {reason}, so it is left alone; move it, or name another output file", path.display()))
}

/// Refuses to replace anything but an empty file or one that `replaceable` knows.
fn check_replaceable(path: &Path, replaceable: fn(&Path) -> bool, noun: &str) -> Result<()> {
    let metadata = match fs::symlink_metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        found => found.map_err(|error| cannot_write(path, error))?,
    };
    if metadata.is_dir() {
        Err(left_alone(path, "is a folder"))
    } else if !metadata.is_file() || (metadata.len() > 0 && !replaceable(path)) {
        Err(left_alone(path, &format!("exists and is not {noun}, or is damaged")))
    } else if metadata.permissions().readonly() {
        Err(cannot_write(path, "it is read-only"))
    } else {
        Ok(())
    }
}

/// Windows neither renames, replaces nor removes a file that a program has open.
fn patiently(change: impl Fn() -> io::Result<()>) -> io::Result<()> {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let is_held = |error: &io::Error| {
        matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy)
            || (cfg!(windows) && error.raw_os_error() == Some(ERROR_SHARING_VIOLATION))
    };
    for _ in 1..RENAME_ATTEMPTS {
        match change() {
            Err(error) if is_held(&error) => std::thread::sleep(RENAME_PAUSE),
            done => return done,
        }
    }
    change().map_err(|error| io::Error::other(format!("{error}; if a program has the file open, close it there")))
}

/// The sole right to write a path, before any file is written.
pub struct Claim {
    target: PathBuf,
    pub partial: PathBuf,
    /// Where a file is begun, so that nobody meets it under the partial name before it can be read.
    draft: PathBuf,
    kind: FileKind,
    lock: Lock,
}

impl Claim {
    /// Makes the folder if need be.
    pub fn new(target: &Path, kind: FileKind) -> Result<Self> {
        let is_name = |name: &str| !(cfg!(windows) && names::troubles_windows(name));
        if !target.file_name().is_some_and(|name| is_name(&name.to_string_lossy()))
            || target.to_string_lossy().ends_with(std::path::is_separator)
        {
            return Err(Error::input(format!("`{}` is no file name; the output needs one", target.display())));
        }
        // A link stays, and the file behind it is written.
        let target =
            names::behind_links(target).ok_or_else(|| left_alone(target, "is a link that leads in a circle"))?;
        check_replaceable(&target, kind.is_one, kind.noun)?;
        let failure = |error| cannot_write(&target, error);
        fs::create_dir_all(target.parent().unwrap_or(Path::new(""))).map_err(failure)?;
        let lock = Lock::take(&names::hidden(&target, "lock")).map_err(failure)?;
        let lock = lock.ok_or_else(|| cannot_write(&target, "another run is already writing it"))?;
        let draft = names::hidden(&target, "vvlc");
        // A job that was killed may have left one.
        let _ = fs::remove_file(&draft);
        Ok(Self { partial: names::marked(&target, "partial"), draft, target, kind, lock })
    }

    /// Whether a stopped job has left a partial file. Any other file under that name is an error.
    pub fn has_leftover(&self) -> Result<bool> {
        // A job that is killed just before it renames its file leaves a whole one.
        let is_whole = self.lock.was_abandoned && self.partial.is_file() && (self.kind.is_one)(&self.partial);
        if !is_whole {
            let noun = format!("the unfinished part of {}", self.kind.noun);
            check_replaceable(&self.partial, self.kind.is_leftover, &noun)?;
        }
        Ok(self.partial.exists())
    }

    pub fn remove_leftover(&self) -> Result<()> {
        patiently(|| fs::remove_file(&self.partial)).map_err(|error| cannot_write(&self.partial, error))
    }

    /// Gives the partial file a name that is free, and returns that.
    pub fn set_leftover_aside(&self) -> Result<PathBuf> {
        let mut names = (1_u64..).map(|number| names::marked(&self.target, &format!("partial-{number}")));
        let free = names.find(|name| name.symlink_metadata().is_err()).expect("the numbers do not end");
        patiently(|| fs::rename(&self.partial, &free)).map_err(|error| cannot_write(&self.partial, error))?;
        Ok(free)
    }

    /// An empty file under a hidden name, until [`Destination::reveal`].
    pub fn begin(self) -> Result<Destination> {
        let file = File::create_new(&self.draft).map_err(|error| cannot_write(&self.target, error))?;
        let destination = Destination { file, path: self.draft.clone(), keep: false, claim: self };
        destination.inherit_permissions();
        Ok(destination)
    }
}

/// An output while it is written. Dropping it removes its file, unless that was published or kept.
pub struct Destination {
    file: File,
    path: PathBuf,
    keep: bool,
    /// It comes last, so that the lock outlasts the file's handle.
    claim: Claim,
}

impl Destination {
    /// Makes the folder if need be, and an empty partial file in it.
    pub fn claim(target: &Path, kind: FileKind) -> Result<Self> {
        let claim = Claim::new(target, kind)?;
        if claim.has_leftover()? {
            claim.remove_leftover()?;
        }
        let mut destination = claim.begin()?;
        destination.reveal().map(|()| destination)
    }

    /// Open for writing.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// The error for a write that failed.
    pub fn failure(&self, cause: impl Display) -> Error {
        cannot_write(&self.claim.target, cause)
    }

    /// Gives a file that was just begun its partial name.
    pub(crate) fn reveal(&mut self) -> Result<()> {
        patiently(|| fs::rename(&self.path, &self.claim.partial)).map_err(|error| self.failure(error))?;
        self.path.clone_from(&self.claim.partial);
        Ok(())
    }

    /// Puts a file that was just begun in the place of the partial one. It stays, whatever happens.
    pub(crate) fn supersede(&mut self) -> Result<()> {
        // Otherwise a power cut could take both.
        self.file.sync_data().map_err(|error| self.failure(error))?;
        self.reveal().map(|()| self.keep = true)
    }

    /// Gives up a file that was just begun, for the partial one as it is. That stays, whatever happens.
    pub(crate) fn reopen(&mut self) -> Result<()> {
        let _ = fs::remove_file(&self.path);
        let file = File::options().read(true).write(true).open(&self.claim.partial);
        self.file = file.map_err(|error| cannot_write(&self.claim.partial, error))?;
        (self.path, self.keep) = (self.claim.partial.clone(), true);
        Ok(())
    }

    /// Whoever could read the file that is replaced can read the new one, and nobody else. Not every user or file
    /// system can arrange that, which must not stop the job.
    fn inherit_permissions(&self) {
        let Ok(earlier) = self.claim.target.metadata() else { return };
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&self.file, None, Some(earlier.gid()));
            let _ = fchown(&self.file, Some(earlier.uid()), None);
        }
        let _ = self.file.set_permissions(earlier.permissions());
    }

    /// Leaves the partial file where it is.
    pub(crate) fn keep(mut self) -> PathBuf {
        self.keep = true;
        self.path.clone()
    }

    /// Gives the file its final name.
    pub fn publish(mut self) -> Result<()> {
        self.keep = true;
        if !still_names(&self.path, &self.file) {
            return Err(self.failure(format!("{} was moved or removed meanwhile", self.path.display())));
        }
        let Claim { target, kind, .. } = &self.claim;
        // Something else may have taken the name since the claim.
        let published = check_replaceable(target, kind.is_one, kind.noun).and_then(|()| {
            self.inherit_permissions();
            patiently(|| fs::rename(&self.path, target)).map_err(|error| self.failure(error))
        });
        published.map_err(|error| Error::failure(format!("{error}. The whole result is in {}", self.path.display())))
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        if !self.keep && still_names(&self.path, &self.file) {
            // Emptied first, so that the room comes back even while a handle to the file is left open.
            let _ = self.file.set_len(0);
            let _ = fs::remove_file(&self.path);
        }
    }
}
