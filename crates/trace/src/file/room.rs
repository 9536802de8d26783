//! Takes disk space before HDF5 needs it.
//!
//! Nothing can be committed after a write has failed. A full disk is therefore met here first, while there is
//! still room for everything that HDF5 holds in memory.

use std::fs::File;
use std::io;

/// Space is taken ahead by an eighth of the file, and by this at most, so that the system is asked seldom.
const MOST_AHEAD: u64 = 8 << 20;

/// How much of a file has its place on the disk.
#[derive(Default)]
pub struct Room(pub u64);

impl Room {
    /// Makes sure of the first `bytes` of `file`, which may grow by somewhat more.
    pub fn reserve(&mut self, file: &File, bytes: u64) -> io::Result<()> {
        if bytes <= self.0 {
            return Ok(());
        }
        let mut grow_to = |end| allocate(file, self.0, end).map(|()| self.0 = end);
        match grow_to(bytes + (bytes / 8).min(MOST_AHEAD)).or_else(|_| grow_to(bytes)) {
            Err(error) if is_full(&error) => Err(error),
            // Some file systems cannot reserve, and are written all the same.
            _ => Ok(()),
        }
    }
}

fn is_full(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge)
}

#[cfg(target_os = "linux")]
fn allocate(file: &File, start: u64, end: u64) -> io::Result<()> {
    use rustix::fs::{FallocateFlags, fallocate};
    Ok(rustix::io::retry_on_intr(|| fallocate(file, FallocateFlags::empty(), start, end - start))?)
}

/// NTFS gives a file its space when it is lengthened. APFS does not, so there a full disk is met by a write.
#[cfg(not(target_os = "linux"))]
fn allocate(file: &File, _start: u64, end: u64) -> io::Result<()> {
    if file.metadata()?.len() < end { file.set_len(end) } else { Ok(()) }
}
