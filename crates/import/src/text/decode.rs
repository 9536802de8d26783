//! From bytes in any usual encoding to UTF-8 with `\n`, a chunk at a time.

use encoding_rs::{DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The end-of-file mark of DOS, which old photometric files still carry.
const CONTROL_Z: char = '\u{1a}';
const BYTE_ORDER_MARK: char = '\u{feff}';

pub struct Decoder {
    encoding: Encoding,
    /// Carriage returns whose meaning depends on what follows them.
    returns: usize,
    at_start: bool,
    /// Whether some bytes were taken for Windows-1252.
    pub has_guessed: bool,
    decoded: String,
}

enum Encoding {
    /// UTF-8 wherever the bytes are valid as such, else Windows-1252. It holds a character that a chunk's end split.
    Bytes(Vec<u8>),
    Utf16(encoding_rs::Decoder),
    Refused(&'static str),
}

impl Decoder {
    pub fn for_start(start: &[u8]) -> Self {
        Self { encoding: Encoding::of(start), returns: 0, at_start: true, has_guessed: false, decoded: String::new() }
    }

    /// Appends to `text`. After a failure, `text` holds what came before the fault.
    pub fn decode(&mut self, bytes: &[u8], last: bool, text: &mut String) -> Result<(), &'static str> {
        self.decoded.clear();
        let outcome = self.transcode(bytes, last);
        let mut rest = self.decoded.as_str();
        if std::mem::take(&mut self.at_start) {
            rest = rest.trim_start_matches(BYTE_ORDER_MARK);
        }
        if last {
            rest = rest.trim_end_matches(CONTROL_Z);
        }
        let nul = rest.find('\0');
        for (index, run) in rest[..nul.unwrap_or(rest.len())].split('\r').enumerate() {
            self.returns += usize::from(index > 0);
            if !run.is_empty() {
                // Returns before a line feed are part of it: a CRLF written through Windows' text mode is CR CR LF.
                let returns = std::mem::take(&mut self.returns);
                text.extend(std::iter::repeat_n('\n', if run.starts_with('\n') { 0 } else { returns }));
                text.push_str(run);
            }
        }
        if last {
            text.extend(std::iter::repeat_n('\n', self.returns));
        }
        if nul.is_some() { Err("this is not a text file: it holds a zero byte") } else { outcome }
    }

    /// Appends to `decoded`, with the line ends as they are.
    fn transcode(&mut self, bytes: &[u8], last: bool) -> Result<(), &'static str> {
        let text = &mut self.decoded;
        match &mut self.encoding {
            Encoding::Refused(cause) => return Err(cause),
            Encoding::Utf16(decoder) => {
                text.reserve(2 * bytes.len() + 16);
                if decoder.decode_to_string_without_replacement(bytes, text, last).0 != DecoderResult::InputEmpty {
                    return Err("the UTF-16 text is cut short or damaged");
                }
            }
            Encoding::Bytes(held) if let (true, Ok(valid)) = (held.is_empty(), str::from_utf8(bytes)) => *text += valid,
            Encoding::Bytes(held) => {
                let joined = [std::mem::take(held).as_slice(), bytes].concat();
                let mut chunks = joined.utf8_chunks().peekable();
                while let Some(chunk) = chunks.next() {
                    text.push_str(chunk.valid());
                    if last || chunks.peek().is_some() {
                        self.has_guessed |= !chunk.invalid().is_empty();
                        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                    } else {
                        held.extend(chunk.invalid());
                    }
                }
            }
        }
        Ok(())
    }
}

impl Encoding {
    fn of(start: &[u8]) -> Self {
        let utf16 = |order: &'static encoding_rs::Encoding| Self::Utf16(order.new_decoder_without_bom_handling());
        // Every format here is mostly ASCII, so in unmarked UTF-16 most high bytes are zero.
        let [even, odd] = [0, 1].map(|first| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count());
        match start {
            _ if let Some(cause) = super::sniff::refusal(start) => Self::Refused(cause),
            [0xff, 0xfe, ..] => utf16(UTF_16LE),
            [0xfe, 0xff, ..] => utf16(UTF_16BE),
            _ if odd > start.len() / 4 && even <= odd / 8 => utf16(UTF_16LE),
            _ if even > start.len() / 4 && odd <= even / 8 => utf16(UTF_16BE),
            _ => Self::Bytes(Vec::new()),
        }
    }
}
