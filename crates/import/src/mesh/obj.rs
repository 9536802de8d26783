//! Wavefront OBJ: its vertices, its faces, and the names of its objects, groups and materials.
//!
//! The crate `tobj` 4.0 was tried in place of this. It loses the names of materials unless the `.mtl` file is there, keeps
//! only one of `o` and `g`, passes over free-form surfaces in silence, refuses continued lines, and names no line in errors.

use std::io::BufRead;
use std::path::Path;

use glam::DVec3;
use vvlc_base::{Error, Result};

use super::file::LARGEST_FILE;
use super::triangles::Triangles;
use crate::text::{TextReader, passed_on};
use crate::{number, quoted};

/// Statements about textures, shading, points, lines and curves, none of which is a surface.
const IGNORED: &str = "vt vn s l p mtllib vp vc mg usemap maplib lod bevel c_interp d_interp shadow_obj trace_obj \
    cstype deg bmat step curv curv2 parm sp end ctech stech";

/// Also gives the file's SHA-256.
pub fn read(path: &Path) -> Result<(Triangles, String)> {
    let (mut reader, mut statement) = (TextReader::open(path, LARGEST_FILE)?, String::new());
    let (mut parser, mut line) = (Parser::default(), reader.line);
    while next_statement(&mut reader, &mut statement).map_err(passed_on)? {
        parser.take(&statement, path, line).map_err(|cause| Error::at_line(path, line, cause))?;
        line = reader.line;
    }
    let Parser { mut triangles, early, .. } = parser;
    for (line, face, group) in early {
        let count = triangles.vertices.len();
        let outcome = match face.iter().find(|&&index| index as usize >= count) {
            Some(index) => Err(format!("the face names vertex {}, but the file has only {count}", index + 1)),
            None => triangles.add_face(&face, group, || format!("{}:{line}", path.display())),
        };
        outcome.map_err(|cause| Error::at_line(path, line, cause))?;
    }
    Ok((triangles, reader.finish()?))
}

/// One line without its comment, joined to the next if it ends in a backslash. False at the end of the file.
fn next_statement(reader: &mut TextReader, statement: &mut String) -> std::io::Result<bool> {
    statement.clear();
    reader.end_piece();
    loop {
        let start = statement.len();
        if reader.read_line(statement)? == 0 {
            return Ok(start > 0);
        }
        let line = &statement[start..];
        // Within a name, as in `usemtl Material#25`, the sign starts no comment.
        let is_name =
            |at: usize| line[..at].ends_with(|c: char| !c.is_whitespace()) && line.starts_with(['o', 'g', 'u']);
        if let Some(at) = line.find('#').filter(|&at| !is_name(at)) {
            statement.truncate(start + at);
            return Ok(true);
        }
        let Some(kept) = line.trim_end().strip_suffix('\\') else { return Ok(true) };
        statement.truncate(start + kept.len());
        statement.push(' ');
    }
}

#[derive(Default)]
struct Parser {
    triangles: Triangles,
    material: String,
    groups: String,
    object: String,
    /// The group of those three names, once a face has needed it.
    group: Option<u32>,
    face: Vec<u32>,
    /// The faces that come before one of their vertices, each with its line and its group.
    early: Vec<(usize, Vec<u32>, u32)>,
}

impl Parser {
    fn take(&mut self, statement: &str, path: &Path, line: usize) -> Result<(), String> {
        let mut words = statement.split_ascii_whitespace();
        let Some(keyword) = words.next() else { return Ok(()) };
        let name = match keyword {
            "v" => {
                let mut next = || {
                    let word = words.next().ok_or("a vertex needs three coordinates")?;
                    number(word).ok_or_else(|| format!("{} is not a finite number", quoted(word)))
                };
                // A weight or a colour may follow.
                return self.triangles.add_vertex(DVec3::new(next()?, next()?, next()?));
            }
            "f" | "fo" => return self.take_face(words, path, line),
            "usemtl" => &mut self.material,
            "g" => &mut self.groups,
            "o" => &mut self.object,
            "surf" => return Err("free-form surfaces are not read; export the model as polygons".to_owned()),
            _ if IGNORED.split(' ').any(|known| known == keyword) => return Ok(()),
            _ => {
                let formats = "a mesh must be OBJ, PLY, glTF or a Mitsuba scene";
                return Err(format!("{} is no statement of an OBJ file; {formats}", quoted(keyword)));
            }
        };
        (*name, self.group) = (words.collect::<Vec<_>>().join(" "), None);
        Ok(())
    }

    fn take_face<'a>(&mut self, words: impl Iterator<Item = &'a str>, path: &Path, line: usize) -> Result<(), String> {
        let count = self.triangles.vertices.len();
        self.face.clear();
        for word in words {
            // The numbers of a texture coordinate and of a normal may follow, after slashes.
            let digits = &word[..word.bytes().position(|byte| byte == b'/').unwrap_or(word.len())];
            self.face.push(match digits.parse::<i32>() {
                Ok(index @ 1..) => index as u32 - 1,
                Ok(back @ ..=-1) => (count as u32)
                    .checked_add_signed(back)
                    .ok_or_else(|| format!("the face names vertex {back}, but only {count} come before it"))?,
                _ => return Err(format!("{} is not the number of a vertex; they count from 1", quoted(word))),
            });
        }
        let group = *self.group.get_or_insert_with(|| {
            // `g front door` is two groups by the format's rules, and one to many programs.
            let parts = [&*self.groups].into_iter().chain(self.groups.split(' ')).chain([&*self.object]);
            self.triangles.group(vec![&self.material], parts.collect())
        });
        if self.face.iter().any(|&index| index as usize >= count) {
            self.early.push((line, self.face.clone(), group));
            return Ok(());
        }
        self.triangles.add_face(&self.face, group, || format!("{}:{line}", path.display()))
    }
}
