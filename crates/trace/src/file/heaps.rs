//! Finds the one kind of damage on which the HDF5 library never returns.
//!
//! Texts of variable length lie in "global heap collections" (HDF5 File Format Specification, III.E), which have no
//! checksum. The library steps from each object to the next by its size, so a stretch of zeros holds it for ever.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// The signature, the version and three reserved bytes.
const OPENING: &[u8] = b"GCOL\x01\0\0\0";
/// A collection and each object in it have such a header. Its last eight bytes are a size.
const HEADER_BYTES: usize = 16;
/// A trace's collections lie near its start, so the search ends after this much without one.
const WINDOW_BYTES: u64 = 1 << 20;

/// Whether the file has such damage. One that cannot be read is left for the library to report.
pub fn has_endless_heap(path: &Path) -> bool {
    File::open(path).and_then(|mut file| search(&mut file)).unwrap_or(false)
}

fn search(file: &mut (impl Read + Seek)) -> io::Result<bool> {
    let mut read = |start: u64, length: u64| {
        let mut bytes = Vec::with_capacity(length.min(WINDOW_BYTES) as usize);
        file.seek(SeekFrom::Start(start))?;
        file.take(length).read_to_end(&mut bytes).map(|_| bytes)
    };
    let mut start = 0;
    loop {
        let window = read(start, WINDOW_BYTES)?;
        let mut next = None;
        for at in memchr::memmem::find_iter(&window, OPENING) {
            let Some(size) = size_at(&window, at) else { continue };
            // The library refuses a collection that runs past the end of the file.
            let collection = read(start + at as u64, size.min(1 << 30))?;
            if is_endless(&collection) {
                return Ok(true);
            }
            next = Some(start + (at + collection.len().max(HEADER_BYTES)) as u64);
        }
        let Some(next) = next else { return Ok(false) };
        start = next;
    }
}

fn size_at(bytes: &[u8], header: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(header..)?.get(8..)?.first_chunk()?))
}

fn is_endless(collection: &[u8]) -> bool {
    let mut at = HEADER_BYTES;
    while let Some(size) = size_at(collection, at) {
        // Object 0 is the free space, whose size counts its header. The others are padded to eight bytes.
        let step = match collection[at..at + 2] {
            [0, 0] => size,
            _ => (size.wrapping_add(7) & !7).wrapping_add(HEADER_BYTES as u64),
        };
        if step == 0 {
            return true;
        }
        at = at.saturating_add(step as usize);
    }
    false
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn collection(objects: &[(u64, u64)], size: u64) -> Vec<u8> {
        let mut bytes = [OPENING, &size.to_le_bytes()].concat();
        for (index, size) in objects {
            bytes.extend([index.to_le_bytes(), size.to_le_bytes()].concat());
            bytes.resize(bytes.len() + (size % 64).next_multiple_of(8) as usize, b'x');
        }
        bytes
    }

    #[test]
    fn zeros_are_found_in_any_collection() {
        let sound = collection(&[(1, 5), (0, 16)], 56);
        let zeroed = collection(&[(1, 5), (0, 0)], 56);
        let filler = vec![0; 700_000];
        let endless = |last: &[u8]| search(&mut io::Cursor::new([&filler, &sound, &filler, last].concat())).unwrap();
        assert!(!endless(&sound) && endless(&zeroed));
    }

    proptest! {
        #[test]
        fn the_search_ends_on_any_bytes(
            objects in prop::collection::vec((0..3_u64, prop_oneof![0..40_u64, u64::MAX - 40.., any::<u64>()]), 0..6),
            size in prop_oneof![0..200_u64, any::<u64>()],
            cut in 0..200_usize,
        ) {
            let bytes = collection(&objects, size).repeat(2);
            prop_assert!(search(&mut io::Cursor::new(&bytes[..bytes.len().saturating_sub(cut)])).is_ok());
        }
    }
}
