//! Triangles from OBJ, PLY and glTF files, and from Mitsuba scenes such as Sionna RT's.

mod file;
mod gltf;
mod mitsuba;
mod obj;
mod ply;
#[cfg(test)]
pub(crate) mod tests;
mod triangles;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use glam::DVec3;
use vvlc_base::Result;

use self::file::LARGEST_FILE;
pub use self::file::{Locate, MeshFile, Up};
pub use self::triangles::{Names, Triangles};
use crate::refusal;
use crate::text::{TextReader, xml_root};

const OTHER_FORMATS: [&str; 11] = ["stl", "fbx", "dae", "3ds", "blend", "skp", "usd", "usdz", "step", "stp", "dxf"];

/// Gives at least one triangle, with z up. The content tells the format. Without `up`, y is up in glTF and z in the others.
pub fn read(path: &Path, up: Option<Up>, locate: Locate) -> Result<MeshFile> {
    let located = locate(path);
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if OTHER_FORMATS.contains(&&*ending) {
        let remedy = "export the model as OBJ, PLY or glTF";
        return Err(refusal(&located, format!("a .{ending} file is not read as a mesh; {remedy}")));
    }
    let alone =
        |(triangles, sha256)| MeshFile { triangles, files: vec![(path.to_owned(), sha256)], ..Default::default() };
    // A file that cannot be opened gets its error from the reader of text.
    let mut magic = [0; 4];
    _ = File::open(&located).and_then(|mut file| file.read_exact(&mut magic));
    let mut file = match &magic {
        gltf::GLB_MAGIC => gltf::read(path, true, locate)?,
        [b'p', b'l', b'y', _] => alone(ply::read(&located)?),
        _ => match TextReader::open(&located, LARGEST_FILE)?.head()?.trim_start() {
            "" => return Err(refusal(&located, "the file is empty")),
            head if head.starts_with('{') => gltf::read(path, false, locate)?,
            head if head.starts_with("ply") => alone(ply::read(&located)?),
            head if xml_root(head).is_some() => mitsuba::read(path, locate)?,
            _ => alone(obj::read(&located)?),
        },
    };
    file.warnings.extend(file.triangles.finish(&located)?);
    file.up = up.unwrap_or(file.up);
    if file.up == Up::Y {
        // A quarter turn about x, as in Blender.
        file.triangles.vertices.iter_mut().for_each(|vertex| *vertex = DVec3::new(vertex.x, -vertex.z, vertex.y));
    }
    Ok(file)
}
