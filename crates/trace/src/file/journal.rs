//! A file that goes from one whole state to the next, wherever its process is killed.
//!
//! HDF5 appends chunks, but rewrites their index in place and in many writes. So writes into the committed part of the
//! file are held in memory. A commit first appends them as a journal, then makes them, and then cuts the journal off.
//! Whoever opens a file that ends in a whole journal sees it with those writes made.
//!
//! Nothing waits for the disk, so a power cut may still lose any page. The checksums of a partial trace find that.

use std::fs::File;
use std::io;

/// A journal is a row of writes, each as its address, its length and its bytes. Then come the length of that row, its
/// CRC-32, and this. Each number is a little-endian u64.
const SIGNATURE: [u8; 8] = *b"vvlcjrnl";
const TRAILER_BYTES: usize = 24;

pub struct JournaledFile {
    file: File,
    /// The length that HDF5 is told, and how much it has allocated. The real file may have room beyond both.
    pub length: u64,
    pub allocated: u64,
    /// The bytes before this address change only in a commit.
    committed: u64,
    /// The row of writes that wait for it.
    held: Vec<u8>,
    /// The cause of the first write that failed. No commit follows one.
    pub failure: Option<String>,
}

impl JournaledFile {
    /// Any bytes that the file already has count for nothing.
    pub fn empty(file: File) -> Self {
        Self { file, length: 0, allocated: 0, committed: 0, held: Vec::new(), failure: None }
    }

    /// Changes nothing on the disk.
    pub fn open(file: File) -> io::Result<Self> {
        let length = file.metadata()?.len();
        let held = journal(&file, length).unwrap_or_default();
        Ok(Self { length, committed: length, held, ..Self::empty(file) })
    }

    /// Bytes beyond the end of the file read as zeros.
    pub fn read(&self, address: u64, bytes: &mut [u8]) -> io::Result<()> {
        read_at(&self.file, address, bytes)?;
        for (at, written) in writes(&self.held) {
            let (start, end) = (at.max(address), (at + written.len() as u64).min(address + bytes.len() as u64));
            if start < end {
                let from = |origin: u64| (start - origin) as usize..(end - origin) as usize;
                bytes[from(address)].copy_from_slice(&written[from(at)]);
            }
        }
        Ok(())
    }

    /// HDF5 cannot even close a file after a failed write, so such a write is noted in `failure` and held.
    pub fn write(&mut self, address: u64, bytes: &[u8]) {
        let (mut old, new) = bytes.split_at(self.committed.saturating_sub(address).min(bytes.len() as u64) as usize);
        if self.failure.is_none() {
            self.failure = write_at(&self.file, address + old.len() as u64, new).err().map(|error| error.to_string());
        }
        if self.failure.is_some() {
            old = bytes;
        }
        if !old.is_empty() {
            self.held.extend([address, old.len() as u64].map(u64::to_le_bytes).as_flattened().iter().chain(old));
        }
        self.length = self.length.max(address + bytes.len() as u64);
    }

    /// Makes all writes so far count, and cuts the file to what is allocated.
    pub fn commit(&mut self) -> io::Result<()> {
        if let Some(cause) = &self.failure {
            return Err(io::Error::other(cause.clone()));
        }
        let real_length = self.file.metadata()?.len();
        if real_length < self.allocated {
            self.file.set_len(self.allocated)?;
        }
        if !self.held.is_empty() {
            let numbers = [self.held.len() as u64, libdeflater::crc32(&self.held).into()].map(u64::to_le_bytes);
            let journal = [&self.held, numbers.as_flattened(), &SIGNATURE].concat();
            let start = real_length.saturating_sub(journal.len() as u64).max(self.allocated).max(self.committed);
            // On a full disk it is better to commit without this safeguard than to lose the work for certain.
            let _ = write_at(&self.file, start, &journal);
        }
        self.replay()?;
        self.file.set_len(self.allocated)?;
        (self.length, self.committed) = (self.allocated, self.allocated);
        Ok(())
    }

    /// Makes the writes that are held. After [`Self::open`], that ends the commit in which a process was killed.
    pub fn replay(&mut self) -> io::Result<()> {
        writes(&self.held).try_for_each(|(address, bytes)| write_at(&self.file, address, bytes))?;
        self.held.clear();
        Ok(())
    }
}

/// The row of writes with which a file of that `length` ends, if it is whole.
fn journal(file: &File, length: u64) -> Option<Vec<u8>> {
    let (end, mut trailer) = (length.checked_sub(TRAILER_BYTES as u64)?, [[0; 8]; 3]);
    read_at(file, end, trailer.as_flattened_mut()).ok().filter(|()| trailer[2] == SIGNATURE)?;
    let [size, checksum, _] = trailer.map(u64::from_le_bytes);
    let (start, mut row) = (end.checked_sub(size)?, vec![0; size.min(end) as usize]);
    read_at(file, start, &mut row).ok()?;
    (checksum == u64::from(libdeflater::crc32(&row))).then_some(row)
}

/// Gives each write of a `row` with its address.
fn writes(mut row: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    std::iter::from_fn(move || {
        let mut number = || Some(u64::from_le_bytes(*row.split_off(..8)?.first_chunk()?));
        let (address, length) = (number()?, number()?);
        address.checked_add(length)?;
        Some((address, row.split_off(..usize::try_from(length).ok()?)?))
    })
}

fn read_at(file: &File, mut address: u64, mut bytes: &mut [u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        #[cfg(unix)]
        let read = std::os::unix::fs::FileExt::read_at(file, bytes, address);
        #[cfg(windows)]
        let read = std::os::windows::fs::FileExt::seek_read(file, bytes, address);
        match read {
            Ok(0) => break,
            Ok(count) => (address, bytes) = (address + count as u64, &mut bytes[count..]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    bytes.fill(0);
    Ok(())
}

#[cfg(unix)]
fn write_at(file: &File, address: u64, bytes: &[u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, address)
}

#[cfg(not(unix))]
fn write_at(mut file: &File, address: u64, bytes: &[u8]) -> io::Result<()> {
    io::Seek::seek(&mut file, io::SeekFrom::Start(address))?;
    io::Write::write_all(&mut file, bytes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn writes_show_at_once_to_the_writer_and_reach_old_bytes_only_in_a_commit(
            rounds in prop::collection::vec(prop::collection::vec((0..60_usize, 0..40_usize, 1..=255_u8), 0..6), 1..4),
        ) {
            let file = tempfile::tempfile().unwrap();
            let (mut journaled, mut wanted) = (JournaledFile::empty(file.try_clone().unwrap()), vec![0; 100]);
            let seen = |journaled: &JournaledFile| {
                let mut bytes = vec![9; 100];
                bytes.chunks_mut(25).zip(0..).for_each(|(part, index)| journaled.read(25 * index, part).unwrap());
                bytes
            };
            let on_disk = || seen(&JournaledFile::open(file.try_clone().unwrap()).unwrap());
            for writes in rounds {
                let committed = wanted[..journaled.allocated as usize].to_vec();
                for (address, length, value) in writes {
                    journaled.allocated = journaled.allocated.max((address + length) as u64);
                    journaled.write(address as u64, &vec![value; length]);
                    wanted[address..address + length].fill(value);
                }
                prop_assert!(seen(&journaled) == wanted && on_disk().starts_with(&committed));
                journaled.commit().unwrap();
                prop_assert_eq!(&on_disk(), &wanted);
            }
        }
    }
}
