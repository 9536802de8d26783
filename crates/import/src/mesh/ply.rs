//! The Stanford polygon format, as text or binary: the x, y and z of its vertices, and its faces.
//!
//! `ply-rs-bw` parses the header and each row. The rows are taken one by one, so that no count in a header decides how
//! much memory is taken.

use std::path::Path;

use glam::DVec3;
use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{self, ElementDef, Encoding, Header, Property, PropertyType, ScalarType};
use vvlc_base::{Error, Result};

use super::file::LARGEST_FILE;
use super::triangles::{MOST_TRIANGLES, Triangles};
use crate::{number, quoted, text};

const AXES: [&str; 3] = ["x", "y", "z"];
/// Both names are in use for the list of a face's corners.
const CORNERS: [&str; 2] = ["vertex_indices", "vertex_index"];
const NO_INDEX: &str = "the numbers of vertices must be whole, and count from 0";

/// Also gives the file's SHA-256.
pub fn read(path: &Path) -> Result<(Triangles, String)> {
    let (mut bytes, sha256) = text::read_bytes(path, LARGEST_FILE)?;
    let format = bytes.split(|&byte| byte == b'\n').find_map(|line| line.trim_ascii().strip_prefix(b"format"));
    // A text may have any encoding, line ends and compression.
    if !format.is_some_and(|format| format.trim_ascii().starts_with(b"binary")) {
        bytes = text::read(path, LARGEST_FILE)?.content.into_bytes();
    }
    let mut body = Body { rest: &bytes, line: 0 };
    let header = body.header().map_err(|cause| Error::at_line(path, body.line, cause))?;
    let (mut triangles, mut faces) = (Triangles::default(), Vec::new());
    let place = |element: &str, index: usize, line: usize| match header.encoding {
        Encoding::Ascii => format!("{}:{line}", path.display()),
        _ => format!("{}: {element} {index}", path.display()),
    };
    for element in header.elements.values().filter(|element| !element.properties.is_empty()) {
        for index in 0..element.count {
            let outcome = body.row(element, header.encoding).and_then(|row| match &*element.name {
                "vertex" => triangles.add_vertex(row.position),
                "face" => row.corners.map(|corners| faces.push((corners, body.line))).ok_or_else(|| NO_INDEX.into()),
                _ => Ok(()),
            });
            outcome.map_err(|cause| Error::input(format!("{}: {cause}", place(&element.name, index, body.line))))?;
        }
    }
    if !body.rest.trim_ascii().is_empty() {
        return Err(crate::refusal(path, "the file holds more than its header counts"));
    }
    // The faces may come before the vertices.
    let group = triangles.group(Vec::new(), Vec::new());
    for (index, (face, line)) in faces.into_iter().enumerate() {
        let (count, place) = (triangles.vertices.len(), || place("face", index, line));
        let outcome = match face.iter().find(|&&corner| corner as usize >= count) {
            Some(corner) => Err(format!("the face names vertex {corner}, but the file has {count}, counted from 0")),
            None => triangles.add_face(&face, group, place),
        };
        outcome.map_err(|cause| Error::input(format!("{}: {cause}", place())))?;
    }
    Ok((triangles, sha256))
}

/// What is left of a file.
struct Body<'a> {
    rest: &'a [u8],
    /// The number of the last line that was taken.
    line: usize,
}

impl Body<'_> {
    /// The next line that is not blank.
    fn next_line(&mut self) -> Option<String> {
        loop {
            let line = self.rest.split_inclusive(|&byte| byte == b'\n').next()?;
            (self.rest, self.line) = (&self.rest[line.len()..], self.line + 1);
            if !line.trim_ascii().is_empty() {
                return Some(String::from_utf8_lossy(line.trim_ascii()).into_owned());
            }
        }
    }

    fn header(&mut self) -> Result<Header, String> {
        let (parser, mut text, mut declared) = (Parser::<Row>::new(), String::new(), 0);
        while !text.ends_with("\nend_header\n") {
            let line = self.next_line().ok_or("the file is cut short: it ends before `end_header`")?;
            // Old versions of Blender leave the word `comment` out.
            if line.starts_with("Created by") {
                continue;
            }
            // The library takes only letters and digits in names, while CloudCompare writes such as `Illuminance_(PCV)`.
            let is_property = line.starts_with("property");
            let plain =
                line.replace(|mark: char| is_property && !mark.is_ascii_alphanumeric() && !mark.is_whitespace(), "_");
            parser.read_header_line(&plain).map_err(|_| format!("{} is no line of a PLY header", quoted(&line)))?;
            declared += usize::from(is_property || line.starts_with("element"));
            text = text + &plain + "\n";
        }
        let mut header = parser
            .read_header(&mut Reader::new(text.as_bytes()))
            .map_err(|_| "a PLY header needs `ply`, one `format`, and then each `element` before its properties")?;
        if declared != header.elements.values().map(|element| 1 + element.properties.len()).sum::<usize>() {
            return Err("the header has an element or a property twice".to_owned());
        }
        for element in header.elements.values_mut().filter(|element| element.count > 0) {
            let is_list =
                |name: &&str| Some(matches!(element.properties.get(*name)?.data_type, PropertyType::List(..)));
            match &*element.name {
                "vertex" if AXES.iter().any(|axis| is_list(axis) != Some(false)) => {
                    return Err("the element `vertex` needs the numbers `x`, `y` and `z`".to_owned());
                }
                "face" if !CORNERS.iter().filter_map(is_list).eq([true]) => {
                    return Err("the element `face` needs one list `vertex_indices`".to_owned());
                }
                "face" if element.count > MOST_TRIANGLES => {
                    return Err(format!("the mesh has more faces than the limit of {MOST_TRIANGLES}; simplify it"));
                }
                "vertex" | "face" => {}
                name if (name == "tristrips" || CORNERS.iter().any(|one| is_list(one).is_some())) => {
                    return Err(format!("the element {} is not read; export the model as faces", quoted(name)));
                }
                _ => {}
            }
            // A text may have more digits than its `float` holds, and map coordinates need them.
            for property in element.properties.values_mut().filter(|_| header.encoding == Encoding::Ascii) {
                let (PropertyType::Scalar(kind) | PropertyType::List(_, kind)) = &mut property.data_type;
                *kind = ScalarType::Double;
            }
        }
        Ok(header)
    }

    fn row(&mut self, element: &ElementDef, encoding: Encoding) -> Result<Row, String> {
        let (parser, ElementDef { name, count, .. }) = (Parser::<Row>::new(), element);
        let cut_short = || format!("the file is cut short or damaged: its header counts {count} of {}", quoted(name));
        if encoding == Encoding::BinaryBigEndian {
            return parser.read_big_endian_element(&mut self.rest, element).map_err(|_| cut_short());
        } else if encoding == Encoding::BinaryLittleEndian {
            return parser.read_little_endian_element(&mut self.rest, element).map_err(|_| cut_short());
        }
        let line = self.next_line().ok_or_else(cut_short)?;
        // The library refuses such as `.5`, and the `nan` of a missing normal, which is passed on as an overflow.
        let respell = |word: &str| match number(word) {
            Some(value) => format!("{value} "),
            None if word.parse::<f64>().is_ok() => "1e999 ".to_owned(),
            None => format!("{word} "),
        };
        let words = || line.split_whitespace();
        let row = (parser.read_ascii_element(&line, element))
            .or_else(|_| parser.read_ascii_element(&words().map(respell).collect::<String>(), element));
        row.ok().filter(|row| row.numbers == words().count()).ok_or_else(|| {
            format!("{} does not fit the header, which counts {count} of {}", quoted(&line), quoted(name))
        })
    }
}

/// What is kept of a row of any element.
#[derive(Default)]
struct Row {
    position: DVec3,
    /// None also if one is negative or not whole.
    corners: Option<Vec<u32>>,
    /// How many numbers a row of text has given.
    numbers: usize,
}

impl ply::PropertyAccess for Row {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> ply::PropertyAccessResult {
        self.numbers += 1 + if let Property::ListDouble(list) = &property { list.len() } else { 0 };
        if let Some(axis) = AXES.iter().position(|axis| *axis == name) {
            self.position[axis] = match property {
                Property::Double(value) => value,
                Property::Int(value) => value.into(),
                Property::UInt(value) => value.into(),
                // An f32 holds the other types exactly.
                other => other.to_f32_lossy().map_or(f64::NAN, f64::from),
            };
        } else if CORNERS.contains(&name) {
            let whole = |&value: &f64| (f64::from(value as u32) == value).then_some(value as u32);
            self.corners = match property {
                Property::ListDouble(list) => list.iter().map(whole).collect(),
                other => other.to_u32_list(),
            };
        }
        ply::PropertyAccessResult::Set
    }
}
