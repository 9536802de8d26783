//! glTF 2.0, as JSON or in the GLB container. The place of a fault is a line, or a path such as `meshes[2]`.
//!
//! The crate `gltf` 1.4 was tried in place of this. It holds transforms in f32, which moves a town in map coordinates by
//! decimetres. It refuses integers written as `6.0`, positions without `min` and `max`, and quantized meshes, and it panics
//! on a `POSITION` that names no accessor.

mod data;
mod document;
mod pose;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use glam::DMat4;
use vvlc_base::Result;

use self::data::Data;
use self::document::{Attributes, DEEPEST, Document, Node, Primitive, compose, item};
use self::pose::Pose;
use super::file::{LARGEST_FILE, Locate, MeshFile, Up};
use super::triangles::Triangles;
use crate::{about, refusal, text};

pub const GLB_MAGIC: &[u8; 4] = b"glTF";

/// Leaves y up, as it is in the file.
pub fn read(path: &Path, is_binary: bool, locate: Locate) -> Result<MeshFile> {
    let located = &locate(path);
    let fault = |cause| refusal(located, cause);
    let (json, chunk, sha256) = if is_binary {
        let (bytes, sha256) = text::read_bytes(located, LARGEST_FILE)?;
        let (json, chunk) = unpack(&bytes).map_err(fault)?;
        (String::from_utf8_lossy(json).trim_end_matches('\0').to_owned(), chunk.map(<[u8]>::to_vec), sha256)
    } else {
        let text = text::read(located, LARGEST_FILE)?;
        (text.content, None, text.sha256)
    };
    let document = &Document::parse(&json, located)?;
    let places = if document.skins.is_empty() { Vec::new() } else { pose::world_from_nodes(document) };
    let data = Data::new(document, path, locate, chunk);
    let (triangles, reached, placed) = Default::default();
    let mut walk = Walk { document, path: located, data, triangles, places, reached, placed };
    walk.scene().map_err(fault)?;
    let Walk { triangles, data: Data { mut files, .. }, .. } = walk;
    // A model from elsewhere could name any file of the user's, whose bytes would then show in the trace.
    let outside = files.iter().filter(|file| !file.0.starts_with(path.with_file_name(""))).map(|file| file.0.display());
    let remark = |buffer| format!("the buffer {buffer} lies outside the model's folder; check that it belongs to it");
    let warnings = about(located, outside.map(remark));
    files.push((path.to_owned(), sha256));
    Ok(MeshFile { triangles, up: Up::Y, files, warnings })
}

/// The JSON and the binary chunk of a GLB file. After 12 bytes of header, each has its length, its type and its bytes.
fn unpack(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), String> {
    let cut_short = || format!("the file is cut short at byte {}", bytes.len());
    let word = |at: usize| {
        let four = bytes.get(at..).and_then(<[u8]>::first_chunk).ok_or_else(cut_short)?;
        Ok::<_, String>(u32::from_le_bytes(*four) as usize)
    };
    let chunk = |at: usize| bytes.get(at + 4..at + 8 + word(at)?).map(|chunk| chunk.split_at(4)).ok_or_else(cut_short);
    if let version @ (..=1 | 3..) = word(4)? {
        return Err(format!("this is version {version} of GLB, but only version 2 is read; export it again"));
    }
    let (b"JSON", json) = chunk(12)? else { return Err("the chunk at byte 12 must be the JSON".to_owned()) };
    let second = (word(8)? > 20 + json.len()).then(|| chunk(20 + json.len())).transpose()?;
    Ok((json, second.filter(|(kind, _)| kind == b"BIN\0").map(|(_, binary)| binary)))
}

struct Walk<'a> {
    document: &'a Document,
    path: &'a Path,
    data: Data<'a>,
    triangles: Triangles,
    /// Where each node is, if the file has skins.
    places: Vec<DMat4>,
    reached: HashSet<usize>,
    /// The first vertex and the count of those that one copy of a mesh has placed so far. Primitives may share them.
    placed: HashMap<Source<'a>, (usize, usize)>,
}

/// The accessor of some positions, and all that deforms them.
type Source<'a> = (usize, Option<(&'a Attributes, &'a [Attributes])>);

impl<'a> Walk<'a> {
    /// Takes the file's default scene; without any scene, all its nodes.
    fn scene(&mut self) -> Result<(), String> {
        let Document { scenes, scene, nodes, .. } = self.document;
        let roots = if scenes.is_empty() {
            let children: HashSet<_> = nodes.iter().flat_map(|node| &node.children).collect();
            (0..nodes.len()).filter(|index| !children.contains(index)).collect()
        } else {
            item(scenes, "scenes", *scene)?.nodes.clone()
        };
        roots.into_iter().try_for_each(|root| self.node(root, DMat4::IDENTITY, &[]))
    }

    /// `above` names its ancestors, the nearest first.
    fn node(&mut self, index: usize, world_from_parent: DMat4, above: &[&str]) -> Result<(), String> {
        let node = item(&self.document.nodes, "nodes", index)?;
        if !self.reached.insert(index) || above.len() == DEEPEST {
            let rule = format!("nodes must form a tree of at most {DEEPEST} levels, with one parent to each");
            return Err(format!("nodes[{index}]: {rule}"));
        }
        if node.is_hidden() {
            return Ok(());
        }
        let (world_from_node, names) = (world_from_parent * node.parent_from_node(), [&[&*node.name], above].concat());
        self.mesh(node, world_from_node, &names).map_err(|cause| format!("nodes[{index}]: {cause}"))?;
        node.children.iter().try_for_each(|&child| self.node(child, world_from_node, &names))
    }

    fn mesh(&mut self, node: &Node, world_from_node: DMat4, names: &[&str]) -> Result<(), String> {
        let Some(index) = node.mesh else { return Ok(()) };
        let mesh = item(&self.document.meshes, "meshes", index)?;
        let weights = node.weights.as_ref().unwrap_or(&mesh.weights);
        let joints = node.skin.map(|skin| pose::joints(self.document, skin, &self.places, &mut self.data));
        let joints = joints.transpose()?.unwrap_or_default();
        for instance in self.instances(node)? {
            let joints: &Vec<_> = &joints.iter().map(|&joint| instance * joint).collect();
            let pose = Pose { weights, joints, world_from_mesh: world_from_node * instance };
            self.placed.clear();
            for (number, primitive) in mesh.primitives.iter().enumerate() {
                let place = format!("meshes[{index}].primitives[{number}]");
                let names = [&[names[0], &mesh.name], &names[1..]].concat();
                self.primitive(primitive, &pose, names, &place).map_err(|cause| format!("{place}: {cause}"))?;
            }
        }
        Ok(())
    }

    /// Where the copies of a node's mesh are within it.
    fn instances(&mut self, node: &Node) -> Result<impl Iterator<Item = DMat4> + use<>, String> {
        let accessor = |name| node.extensions.instancing.as_ref()?.attributes.get(name).copied();
        let moves = accessor("TRANSLATION").map_or(Ok(Vec::new()), |index| self.data.read(index))?;
        let turns = accessor("ROTATION").map_or(Ok(Vec::new()), |index| self.data.read(index))?;
        let scales = accessor("SCALE").map_or(Ok(Vec::new()), |index| self.data.read(index))?;
        let count = moves.len().max(turns.len()).max(scales.len()).max(1);
        Ok((0..count).map(move |at| compose(moves.get(at).copied(), turns.get(at).copied(), scales.get(at).copied())))
    }

    fn primitive(&mut self, primitive: &'a Primitive, pose: &Pose, names: Vec<&str>, at: &str) -> Result<(), String> {
        // The modes below 4 are points and lines.
        let (mode @ 4.., Some(&positions)) = (primitive.mode.unwrap_or(4), primitive.attributes.get("POSITION")) else {
            return Ok(());
        };
        let is_deformed = !pose.joints.is_empty() || !pose.weights.is_empty();
        let source = (positions, is_deformed.then_some((&primitive.attributes, &primitive.targets[..])));
        if !self.placed.contains_key(&source) {
            let points = pose.vertices(primitive, positions, &mut self.data)?;
            self.placed.insert(source, (self.triangles.vertices.len(), points.len()));
            points.into_iter().try_for_each(|point| self.triangles.add_vertex(point))?;
        }
        let (first, count) = self.placed[&source];
        let vertex = |[index]: [f64; 1]| match (0.0..count as f64).contains(&index) {
            true => Ok((first + index as usize) as u32),
            false => Err(format!("the index {index} is beyond its {count} vertices")),
        };
        let order: Vec<u32> = match primitive.indices {
            Some(indices) => self.data.read(indices)?.into_iter().map(vertex).collect::<Result<_, _>>()?,
            None => (first as u32..).take(count).collect(),
        };
        let material = primitive.material.map(|index| item(&self.document.materials, "materials", index));
        let group = self.triangles.group(material.transpose()?.iter().map(|found| &*found.name).collect(), names);
        let mut add = |face: &[u32]| self.triangles.add_face(face, group, || format!("{}: {at}", self.path.display()));
        let has_three_corners = |face: &&[u32]| face[0] != face[1] && face[1] != face[2] && face[0] != face[2];
        match mode {
            4 if order.len().is_multiple_of(3) => order.chunks(3).try_for_each(add),
            4 => Err(format!("its {} corners are no whole number of triangles", order.len())),
            // Strips are joined by repeating a vertex.
            5 => order.windows(3).filter(has_three_corners).try_for_each(add),
            6 => order.windows(2).skip(1).try_for_each(|pair| add(&[order[0], pair[0], pair[1]])),
            _ => Err(format!("{mode} is no `mode`")),
        }
    }
}
