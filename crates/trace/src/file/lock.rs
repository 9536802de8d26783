//! The lock that keeps two jobs from writing one output.
//!
//! It is held on an empty file beside the output. On Windows and on SMB shares a locked file refuses every other
//! handle, so a lock on the output itself would shut out the HDF5 library and every reader.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Dropping it removes its file.
pub struct Lock {
    path: PathBuf,
    /// None only while it is dropped.
    file: Option<File>,
    /// Whether its file was already there, as it is after a job was killed.
    pub was_abandoned: bool,
}

/// Whether `path` still names `file`, which another process may have renamed or removed.
pub fn still_names(path: &Path, file: &File) -> bool {
    let (Ok(named), Ok(open)) = (fs::symlink_metadata(path), file.metadata()) else { return false };
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (named.dev(), named.ino()) == (open.dev(), open.ino())
    }
    #[cfg(not(unix))]
    {
        named.created().ok() == open.created().ok()
    }
}

/// The file, and whether it was already there.
fn open(path: &Path) -> io::Result<(File, bool)> {
    let mut options = File::options();
    options.read(true);
    // FILE_SHARE_READ and FILE_SHARE_WRITE, without FILE_SHARE_DELETE: while it is open, it keeps its name.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 0x1 | 0x2);
    match options.clone().write(true).create_new(true).open(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            if !fs::symlink_metadata(path)?.is_file() {
                return Err(io::Error::other(format!("{} is in the way", path.display())));
            }
            // NFS locks only what is open for writing, but another user's file may be ours to read only.
            Ok((options.clone().write(true).open(path).or_else(|_| options.open(path))?, true))
        }
        made => Ok((made?, false)),
    }
}

impl Lock {
    /// None if another job holds it.
    pub fn take(path: &Path) -> io::Result<Option<Self>> {
        // A job that ends removes the file, perhaps between two of these steps.
        for attempts_left in (0..10).rev() {
            let (file, was_abandoned) = match open(path) {
                Err(error) if error.kind() == ErrorKind::NotFound && attempts_left > 0 => continue,
                opened => opened?,
            };
            // Some cluster file systems have no locks at all, which must not stop the job.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                break;
            }
            if still_names(path, &file) {
                return Ok(Some(Self { path: path.into(), file: Some(file), was_abandoned }));
            }
        }
        Ok(None)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let Some(file) = self.file.take() else { return };
        let is_ours = still_names(&self.path, &file) && file.metadata().is_ok_and(|found| found.len() == 0);
        // Unix must remove it while it is locked, and Windows can only once nobody has it open.
        if is_ours && !cfg!(windows) {
            let _ = fs::remove_file(&self.path);
        }
        // Closing is not enough while a forked process shares the handle.
        let _ = file.unlock();
        drop(file);
        if is_ours && cfg!(windows) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
