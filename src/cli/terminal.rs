//! Standard output and error, which may be closed, and must not be steered by what users wrote.

use std::io::{self, Write};

use crate::{Error, Result};

/// `text` on one line, with what would move the cursor or turn the direction of writing spelled out.
pub fn harmless(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A reader that has left, as `head` does, has had all that it wants.
pub fn check_output(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes to standard output, as it is.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    check_output(out.write_all(text.as_bytes()).and_then(|()| out.flush()))
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn note(message: &str) {
    let lines: String = message.lines().map(|line| harmless(line) + "\n").collect();
    let _ = io::stderr().write_all(lines.as_bytes());
}

pub fn warn(warning: &str) {
    note(&format!("warning: {warning}"));
}
