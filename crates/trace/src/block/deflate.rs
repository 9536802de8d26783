//! A zlib stream (RFC 1950, 1951) of shuffled floats, at nearly the speed of a copy.
//!
//! A general compressor spends its time searching mantissas, which never repeat by chance. What does repeat in a
//! trace lies at a few known distances: the byte before, the snapshot before, the run before. Only those are tried.
//!
//! On the chunks of the benchmarks, libdeflate's fastest level takes 6 to 12 times as long, for files that are 14 to
//! 38% smaller. It would make 1,000 drives of `street_corner` take more than twice the processor time.

/// The bytes that are compared at once, and so the shortest match.
const WORD: usize = 8;
const LONGEST_MATCH: usize = 258;
const FARTHEST_MATCH: usize = 32_768;
/// From this length on, literals are copied into a stored block instead of being coded one by one.
const SHORTEST_STORED: usize = 24;

/// Appends the stream of `data` to `out`, looking for repeats at `distances` only, the first of them first.
pub fn compress(data: &[u8], distances: &[usize], out: &mut Vec<u8>) {
    // A distance that the format cannot express is one that never matches.
    let mut tried = [usize::MAX; 3];
    let usable = distances.iter().filter(|distance| (1..=FARTHEST_MATCH).contains(distance));
    tried.iter_mut().zip(usable).for_each(|(slot, &distance)| *slot = distance);

    out.extend([0x78, 0x01]);
    let mut stream = Stream { out, bits: 0, count: 0, coding: false };
    let (mut at, mut written) = (0, 0);
    while at + WORD <= data.len() {
        let here = word(data, at);
        let Some(distance) = tried.into_iter().find(|&distance| distance <= at && word(data, at - distance) == here)
        else {
            at += WORD;
            continue;
        };
        let mut start = at;
        while start > written.max(distance) && data[start - 1] == data[start - 1 - distance] {
            start -= 1;
        }
        at += common_prefix(&data[at..], &data[at - distance..]);
        stream.literals(&data[written..start]);
        stream.repeat(at - start, distance);
        written = at;
    }
    stream.literals(&data[written..]);
    stream.finish();
    out.extend(libdeflater::adler32(data).to_be_bytes());
}

fn word(data: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(data[at..at + WORD].try_into().expect("the slice is one word long"))
}

/// How many bytes `short` shares with the start of `long`.
fn common_prefix(short: &[u8], long: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in short.as_chunks::<WORD>().0.iter().zip(long.as_chunks::<WORD>().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += WORD;
    }
    length + short[length..].iter().zip(&long[length..]).take_while(|(a, b)| a == b).count()
}

/// Some bits, the first of them lowest, and how many they are.
type Code = (u32, u32);

/// The fixed Huffman code of a literal or length symbol (RFC 1951, 3.2.6).
const fn symbol_code(symbol: u32) -> Code {
    let (code, length) = match symbol {
        0..=143 => (0x30 + symbol, 8),
        144..=255 => (0x190 + symbol - 144, 9),
        256..=279 => (symbol - 256, 7),
        _ => (0xc0 + symbol - 280, 8),
    };
    (code.reverse_bits() >> (32 - length), length)
}

/// The codes of the literals, and of each match length less 3 with its extra bits (RFC 1951, 3.2.5).
const CODES: [[Code; 256]; 2] = {
    let mut codes = [[(0, 0); 256]; 2];
    let mut value = 0_u32;
    while value < 256 {
        let extra = if value < 8 { 0 } else { value.ilog2() - 2 };
        let (code, length) = symbol_code(257 + 4 * extra + (value >> extra));
        codes[0][value as usize] = symbol_code(value);
        codes[1][value as usize] = (code | (value & ((1 << extra) - 1)) << length, length + extra);
        value += 1;
    }
    codes[1][LONGEST_MATCH - 3] = symbol_code(285);
    codes
};

fn distance_code(distance: usize) -> Code {
    let value = distance as u32 - 1;
    let extra = if value < 4 { 0 } else { value.ilog2() - 1 };
    let symbol = 2 * extra + (value >> extra);
    (symbol.reverse_bits() >> 27 | (value & ((1 << extra) - 1)) << 5, 5 + extra)
}

struct Stream<'a> {
    out: &'a mut Vec<u8>,
    bits: u64,
    count: u32,
    /// Whether a block of fixed Huffman codes is open.
    coding: bool,
}

impl Stream<'_> {
    fn put(&mut self, (bits, count): Code) {
        self.bits |= u64::from(bits) << self.count;
        self.count += count;
        if self.count >= 32 {
            self.out.extend_from_slice(&(self.bits as u32).to_le_bytes());
            self.bits >>= 32;
            self.count -= 32;
        }
    }

    fn start_coding(&mut self) {
        if !std::mem::replace(&mut self.coding, true) {
            self.put((0b010, 3));
        }
    }

    fn stored(&mut self, bytes: &[u8], last: bool) {
        if std::mem::take(&mut self.coding) {
            self.put(symbol_code(256));
        }
        self.put((last.into(), 3));
        self.out.extend_from_slice(&self.bits.to_le_bytes()[..self.count.div_ceil(8) as usize]);
        (self.bits, self.count) = (0, 0);
        let length = bytes.len() as u16;
        self.put((u32::from(length) | u32::from(!length) << 16, 32));
        self.out.extend_from_slice(bytes);
    }

    fn literals(&mut self, bytes: &[u8]) {
        if bytes.len() >= SHORTEST_STORED {
            bytes.chunks(u16::MAX.into()).for_each(|part| self.stored(part, false));
        } else {
            self.start_coding();
            bytes.iter().for_each(|&byte| self.put(CODES[0][usize::from(byte)]));
        }
    }

    fn repeat(&mut self, mut length: usize, distance: usize) {
        self.start_coding();
        let distance = distance_code(distance);
        while length > 0 {
            // What is left over must be a match too, so at least 3 long.
            let part = if length <= LONGEST_MATCH { length } else { LONGEST_MATCH.min(length - 3) };
            self.put(CODES[1][part - 3]);
            self.put(distance);
            length -= part;
        }
    }

    fn finish(mut self) {
        self.stored(&[], true);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::{Rng, SeedableRng};

    use super::*;

    fn noise(length: usize, seed: u64) -> Vec<u8> {
        let mut bytes = vec![0; length];
        rand_chacha::ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
        bytes
    }

    /// The length of the stream, once libdeflate has found `data` in it.
    fn round_trip(data: &[u8], distances: &[usize]) -> usize {
        let (mut stream, mut found) = (Vec::new(), vec![0; data.len()]);
        compress(data, distances, &mut stream);
        assert_eq!(libdeflater::Decompressor::new().zlib_decompress(&stream, &mut found), Ok(data.len()));
        assert!(found == data);
        stream.len()
    }

    #[test]
    fn every_match_length_decodes() {
        for length in 0..800 {
            round_trip(&[noise(5, 1), vec![0; length], noise(length % 40, 2)].concat(), &[1]);
        }
    }

    #[test]
    fn every_class_of_distance_decodes_and_pays() {
        for distance in (0..=15).flat_map(|power| [1 << power, (1 << power) + 1, 3 << power >> 1]) {
            let data: Vec<u8> = noise(distance, 3).into_iter().cycle().take(distance + 4000).collect();
            let length = round_trip(&data, &[distance]);
            assert_eq!(length < distance + 100, distance <= FARTHEST_MATCH, "{distance}: {length}");
        }
    }

    #[test]
    fn noise_hardly_grows() {
        assert!(round_trip(&noise(200_000, 4), &[1, 16, 1600]) < 200_040);
    }

    proptest! {
        #[test]
        fn any_mixture_decodes(parts in prop::collection::vec((0..3, 0..300_usize), 0..30), distance in 1..200_usize) {
            let mut data = noise(distance, 5);
            for (kind, length) in parts {
                match kind {
                    0 => data.extend(noise(length, data.len() as u64)),
                    1 => data.resize(data.len() + length, 0),
                    _ => (0..length).for_each(|_| data.push(data[data.len() - distance])),
                }
            }
            round_trip(&data, &[distance, 1]);
        }
    }
}
