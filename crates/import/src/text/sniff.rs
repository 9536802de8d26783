//! Tells what a file is from its first bytes, so that a message can name the real cause.

use std::path::Path;

use crate::number;
use vvlc_base::Error;

/// Why a file that starts so is no input of any kind. Where this gives no remedy after a semicolon, the remedy depends
/// on what the file was meant to be.
pub fn refusal(start: &[u8]) -> Option<&'static str> {
    const UTF_32: &str = "this is UTF-32; save it as UTF-8";
    const PACKED: &str = "this file is compressed, and only gzip is read; unpack it";
    const PICTURE: &str = "this is a picture, not a text file";
    const PICKLE: &str = "this is a Python pickle, not a text file";
    const MATLAB: &str = "this is a MATLAB file, not a text file such as `writetable` saves";
    const SIGNATURES: &[(&[u8], &str)] = &[
        (b"\xff\xfe\0\0", UTF_32),
        (b"\0\0\xfe\xff", UTF_32),
        (b"PK\x03\x04", "this is a workbook, or a zip archive that must be unpacked, not a text file"),
        (b"\xd0\xcf\x11\xe0", "this is an Office document or workbook, not a text file"),
        (b"\x89HDF", "this is an HDF5 file, such as a trace, not a text file"),
        (b"%PDF-", "this is a PDF, not a text file"),
        (b"\x93NUMPY", "this is a NumPy array, not a text file such as `numpy.savetxt` saves"),
        (b"MATLAB 5.0 MAT", MATLAB),
        (b"MATLAB 7.3 MAT", MATLAB),
        (b"\x80\x04\x95", PICKLE),
        (b"\x80\x05\x95", PICKLE),
        (b"PAR1\x15", "this is a Parquet file, not a text file"),
        (b"ARROW1\0", "this is an Arrow or Feather file, not a text file"),
        (b"SQLite format 3\0", "this is an SQLite database, not a text file"),
        (b"\0\0\x27\x0a", "this is a shapefile, not a text file"),
        (b"#ROSBAG V", "this is a ROS bag, not a text file"),
        (b"\x89MCAP", "this is an MCAP recording, not a text file"),
        (b"BZh91AY", PACKED),
        (b"\xfd7zXZ", PACKED),
        (b"\x28\xb5\x2f\xfd", PACKED),
        (b"7z\xbc\xaf", PACKED),
        (b"Rar!\x1a", PACKED),
        (b"\x89PNG", PICTURE),
        (b"\xff\xd8\xff", PICTURE),
        (b"version https://git-lfs", "this is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`"),
    ];
    let fit = (start.get(8..12) == Some(b".FIT")).then_some("this is a FIT recording; GPSBabel converts it to GPX");
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, cause)| cause).or(fit)
}

/// The name of the first element, without its prefix, if the text starts as XML does.
pub fn xml_root(head: &str) -> Option<&str> {
    let mut rest = head.trim_start();
    while rest.starts_with("<?") || rest.starts_with("<!") {
        rest = rest.split_once(if rest.starts_with("<!--") { "-->" } else { ">" })?.1.trim_start();
    }
    let name = rest.strip_prefix('<')?.split(|letter: char| letter.is_whitespace() || "/>".contains(letter)).next()?;
    name.rsplit(':').next()
}

/// What a text is, if it is of a known kind other than a table.
pub fn other_kind(head: &str) -> Option<&'static str> {
    let mut marks = head.chars().filter(|letter| !letter.is_whitespace());
    // A sentence of a satellite receiver starts as `$GPRMC,` does.
    let is_sentence = |rest: &str| rest.split_once(',').is_some_and(|(name, _)| name.len() == 4 && !name.contains(' '));
    Some(match (xml_root(head), [marks.next(), marks.next()]) {
        (Some("fcd-export"), _) => "SUMO's floating-car data in XML, which the scene `sumo` reads",
        (Some("kml"), _) => "a KML map in XML, whose tracks GPSBabel converts to GPX",
        (Some("TrainingCenterDatabase"), _) => "a TCX recording in XML, which GPSBabel converts to GPX",
        (Some("gpx"), _) => "a GPX track in XML",
        (Some(root), _) if root.eq_ignore_ascii_case("html") => "a web page in HTML",
        (Some(_), _) => "XML",
        (_, [Some('{'), Some('"')]) if head.contains("\"Feature") => {
            "GeoJSON, whose polygons `polyconvert --geojson-files` converts for the scene `sumo`"
        }
        (_, [Some('{'), Some('"')] | [Some('['), Some('{' | '[')]) => "JSON",
        _ if head.split("$G").skip(1).take(9).any(is_sentence) => {
            "an NMEA log, which `gpsbabel -i nmea -f LOG -o gpx -F drive.gpx` converts to GPX"
        }
        // A mere column of numbers seldom has a single digit where EULUMDAT has its symmetry.
        _ if is_ies(head) || (is_eulumdat(head) && head.lines().nth(2)?.trim().len() == 1) => {
            "a lamp file, which belongs under an emitter's `pattern`"
        }
        _ => return None,
    })
}

/// In a file that seems to be of another `kind`, that is the cause of any `error`. `wanted` says what it should be.
pub fn blame_kind(path: &Path, kind: Option<&str>, wanted: &str, error: Error) -> Error {
    kind.map_or(error, |kind| Error::at_line(path, 1, format!("this is {kind}; {wanted}")))
}

pub fn is_ies(content: &str) -> bool {
    tilt_line(content).is_some() || content.trim_start().starts_with("IESNA")
}

/// The number of an IES file's `TILT=` line, and what follows the equals sign.
pub fn tilt_line(content: &str) -> Option<(usize, &str)> {
    content.lines().zip(1..).find_map(|(line, number)| {
        let (key, value) = line.split_once('=')?;
        key.trim().eq_ignore_ascii_case("TILT").then(|| (number, value.trim()))
    })
}

/// Lines 2 to 7 of a EULUMDAT file each hold one number.
pub fn is_eulumdat(content: &str) -> bool {
    content.lines().skip(1).take(6).filter(|line| number(line.trim()).is_some()).count() == 6
}

/// Whether text that was read as Windows-1252 looks like none of the languages which that encoding is for.
///
/// Those have accented letters one or two at a time, within words. Chinese, Japanese, Korean, Cyrillic and Greek give
/// whole runs of them, and Central European letters give symbols in the middle of a word.
pub fn looks_garbled(text: &str) -> bool {
    const USUAL_MARKS: &str = "\u{a0}°±µ²·×–—‘’‚“”„…«»•€´";
    let letters: Vec<char> = text.chars().collect();
    let runs: Vec<&[char]> = letters.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).collect();
    (0..runs.len()).filter(|&index| !runs[index][0].is_ascii()).any(|index| {
        let run = runs[index];
        let beside = [runs[..index].last().and_then(|run| run.last()), runs.get(index + 1).map(|run| &run[0])];
        let letters_beside = beside.into_iter().flatten().filter(|letter| letter.is_alphabetic()).count();
        let unusual = run.iter().filter(|&&letter| !USUAL_MARKS.contains(letter)).count();
        let is_symbol = |letter: &char| !letter.is_alphabetic() && !USUAL_MARKS.contains(*letter);
        run.iter().any(|&letter| letter.is_control() || letter == 'ƒ')
            || unusual >= 3
            || (unusual >= 1 && run.len() >= 2 && letters_beside == 0)
            || (letters_beside == 2 && run.iter().any(is_symbol))
    })
}
