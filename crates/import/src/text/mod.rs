//! The one reader of text. Whatever the compression, encoding and line ends on disk, it gives UTF-8 with `\n`.

mod decode;
mod sniff;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use sha2::{Digest, Sha256};

use self::decode::Decoder;
pub use self::sniff::looks_garbled;
pub(crate) use self::sniff::{blame_kind, is_eulumdat, is_ies, other_kind, tilt_line, xml_root};
use crate::refusal;
use vvlc_base::{Error, Result};

const CHUNK: usize = 1 << 16;
/// The most that a reader of a streamed file may take at once, in bytes: a row, a tag or a comment.
const LONGEST_PIECE: usize = 16 << 20;

/// A whole file.
#[derive(Debug)]
pub struct Text {
    /// Its lines end in `\n`, and it has no byte-order mark.
    pub content: String,
    /// The hash of the bytes on disk, in lower-case hexadecimal.
    pub sha256: String,
    /// Whether some of it was no UTF-8, and was taken for Windows-1252.
    is_guessed: bool,
}

impl Text {
    /// A message with its place, if a YAML file seems to be in another encoding than was guessed. Garbled comments do
    /// no harm, unless they hold control characters.
    pub fn doubt_of_encoding(&self, path: &Path) -> Option<String> {
        let is_control = |letter: char| letter.is_control() && !letter.is_ascii();
        let is_garbled =
            |line: &str| looks_garbled(line.split('#').next().unwrap_or(line)) || line.contains(is_control);
        let index = self.is_guessed.then(|| self.content.lines().position(is_garbled))??;
        let cause = "the file is not in UTF-8, and this line looks garbled when it is read as Windows-1252";
        Some(format!("{}:{}: {cause}; save the file as UTF-8", path.display(), index + 1))
    }
}

/// Reads a whole file of at most `limit` bytes, on disk and unpacked.
pub fn read(path: &Path, limit: u64) -> Result<Text> {
    TextReader::open(path, limit)?.read_whole()
}

/// Reads a whole binary file of at most `limit` bytes, and gives its SHA-256 too.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<(Vec<u8>, String)> {
    let ((mut disk, length), mut bytes) = (Hashed::open(path, limit)?, Vec::new());
    disk.by_ref().take(length).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    Ok((bytes, disk.sha256()))
}

/// The error of a [`TextReader`] that has come through `BufRead`. It is a whole message already.
pub(crate) fn passed_on(error: impl Display) -> Error {
    Error::input(error.to_string())
}

/// A file as a stream.
pub(crate) struct TextReader {
    path: PathBuf,
    source: Source,
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    text: String,
    consumed: usize,
    /// The line of the next byte, counted from 1.
    pub line: usize,
    /// Bytes handed out since `end_piece`.
    piece: usize,
    unpacked: u64,
    limit: u64,
    ended: bool,
    /// Whether the text decoded so far, which at its end is the whole file, stops without a line end.
    pub is_mid_line: bool,
    wanted: Option<&'static str>,
}

impl TextReader {
    /// Opens a file of at most `limit` bytes, on disk and unpacked.
    pub fn open(path: &Path, limit: u64) -> Result<Self> {
        Ok(Self {
            path: path.to_owned(),
            source: Source::new(Hashed::open(path, limit)?.0).map_err(|error| unreadable(path, &error))?,
            decoder: None,
            raw: Vec::with_capacity(CHUNK),
            text: String::new(),
            consumed: 0,
            line: 1,
            piece: 0,
            unpacked: 0,
            limit,
            ended: false,
            is_mid_line: false,
            wanted: None,
        })
    }

    /// Adds what the file should be, as in "a spectrum is a CSV table", to the refusal of a file that is no text.
    pub fn wanting(self, wanted: &'static str) -> Self {
        Self { wanted: Some(wanted), ..self }
    }

    /// Reads all of a file of which nothing was read yet.
    pub fn read_whole(mut self) -> Result<Text> {
        let mut content = String::new();
        while self.refill()? {
            content.push_str(&self.text);
        }
        let is_guessed = self.decoder.as_ref().is_some_and(|decoder| decoder.has_guessed);
        Ok(Text { content, is_guessed, sha256: self.finish()? })
    }

    /// The start of the file, which is left unread.
    pub fn head(&mut self) -> Result<&str> {
        self.fill_buf().map_err(passed_on)?;
        Ok(&self.text)
    }

    /// Tells the reader that its user has let go of what it read. This bounds the memory that a bad file can take.
    pub fn end_piece(&mut self) {
        self.piece = 0;
    }

    /// Skips the rest, and gives the SHA-256 of the bytes on disk in lower-case hexadecimal.
    pub fn finish(self) -> Result<String> {
        let (_, mut disk) = match self.source {
            Source::Plain(bytes) => bytes.into_inner(),
            Source::Gzip(unpacker) => unpacker.into_inner().into_inner(),
        };
        io::copy(&mut disk, &mut io::sink()).map_err(|error| unreadable(&self.path, &error))?;
        Ok(disk.sha256())
    }

    /// Replaces `text` by the next chunk. False once there is none.
    fn refill(&mut self) -> Result<bool> {
        self.line += count_lines(&self.text.as_bytes()[self.consumed..]);
        self.text.clear();
        self.consumed = 0;
        if self.ended {
            return Ok(false);
        }
        self.raw.clear();
        let outcome = match &mut self.source {
            Source::Plain(bytes) => bytes.take(CHUNK as u64).read_to_end(&mut self.raw),
            Source::Gzip(unpacker) => unpacker.take(CHUNK as u64).read_to_end(&mut self.raw),
        };
        let length = outcome.map_err(|error| match self.source {
            Source::Plain(_) => unreadable(&self.path, &error),
            Source::Gzip(_) => {
                let cause = format!("the gzip data is cut short or damaged ({error})");
                Error::at_line(&self.path, self.line + count_lines(&self.raw), cause)
            }
        })?;
        self.ended = length < CHUNK;
        self.unpacked += length as u64;
        if self.unpacked > self.limit {
            return Err(too_large(&self.path, self.limit));
        }
        let decoder = self.decoder.get_or_insert_with(|| Decoder::for_start(&self.raw));
        let outcome = decoder.decode(&self.raw, self.ended, &mut self.text);
        outcome.map_err(|cause| {
            let remedy =
                self.wanted.filter(|_| !cause.contains(';')).map_or(String::new(), |wanted| format!("; {wanted}"));
            Error::at_line(&self.path, self.line + count_lines(self.text.as_bytes()), format!("{cause}{remedy}"))
        })?;
        self.is_mid_line = self.text.bytes().next_back().map_or(self.is_mid_line, |last| last != b'\n');
        Ok(true)
    }
}

impl BufRead for TextReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.text.len() && self.refill().map_err(io::Error::other)? {}
        if self.piece > LONGEST_PIECE {
            let cause = format!("one row or tag runs past {} MB; is a quote left open?", LONGEST_PIECE >> 20);
            return Err(io::Error::other(Error::at_line(&self.path, self.line, cause)));
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.line += count_lines(&self.text.as_bytes()[self.consumed..][..amount]);
        self.consumed += amount;
        self.piece += amount;
    }
}

impl Read for TextReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

/// The file's first bytes, read to tell gzip, and then the rest.
type Bytes = io::Chain<Cursor<Vec<u8>>, Hashed>;

enum Source {
    Plain(Bytes),
    Gzip(Box<MultiGzDecoder<Bytes>>),
}

impl Source {
    fn new(mut disk: Hashed) -> io::Result<Self> {
        let mut magic = Vec::new();
        disk.by_ref().take(2).read_to_end(&mut magic)?;
        let is_gzip = magic == [0x1f, 0x8b];
        let bytes = Cursor::new(magic).chain(disk);
        Ok(if is_gzip { Self::Gzip(Box::new(MultiGzDecoder::new(bytes))) } else { Self::Plain(bytes) })
    }
}

struct Hashed {
    file: File,
    hash: Sha256,
}

impl Hashed {
    /// Opens a file of at most `limit` bytes, and gives its length too.
    fn open(path: &Path, limit: u64) -> Result<(Self, u64)> {
        match path.metadata().map_err(|error| unreadable(path, &error))? {
            found if found.is_dir() => Err(refusal(path, "this is a folder, not a file")),
            found if found.len() > limit => Err(too_large(path, limit)),
            found => {
                let file = File::open(path).map_err(|error| unreadable(path, &error))?;
                Ok((Self { file, hash: Sha256::new() }, found.len()))
            }
        }
    }

    fn sha256(self) -> String {
        self.hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

impl Read for Hashed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.hash.update(&buffer[..length]);
        Ok(length)
    }
}

fn count_lines(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    match error.kind() {
        ErrorKind::NotFound => refusal(path, "there is no such file"),
        _ => refusal(path, format!("cannot read the file: {error}")),
    }
}

fn too_large(path: &Path, limit: u64) -> Error {
    let size = match limit {
        ..0x10_0000 => format!("{limit} bytes"),
        0x10_0000..0x4000_0000 => format!("{} MB", limit >> 20),
        _ => format!("{} GB", limit >> 30),
    };
    refusal(path, format!("the file is larger than the limit of {size} for its kind"))
}
