//! The parts of a glTF 2.0 document that give shapes. The names are the specification's.

use std::collections::BTreeMap;
use std::path::Path;

use glam::{DMat4, DQuat, DVec3};
use serde::Deserialize;
use serde_json::Value;
use vvlc_base::{Error, Result};

use crate::{quoted, refusal};

/// The most levels of nodes.
pub const DEEPEST: usize = 256;
/// The extensions that are read, and parts of the names of those that change no shape.
const HARMLESS: &str = "KHR_mesh_quantization EXT_mesh_gpu_instancing KHR_node_visibility _materials_ _texture_ \
    _lights_ _technique _shader KHR_blend MSFT_packing_ KHR_audio KHR_animation_pointer KHR_xmp EXT_structural_metadata \
    EXT_mesh_features EXT_instance_features KHR_node_selectability KHR_node_hoverability";

/// Names such as `POSITION`, each with its accessor.
pub type Attributes = BTreeMap<String, usize>;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub extensions_required: Vec<String>,
    pub scene: usize,
    pub scenes: Vec<Scene>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<Mesh>,
    pub skins: Vec<Skin>,
    pub materials: Vec<Material>,
    pub accessors: Vec<Accessor>,
    pub buffer_views: Vec<View>,
    pub buffers: Vec<Buffer>,
}

impl Document {
    /// Refuses other versions, and required extensions that may change a shape.
    pub fn parse(json: &str, path: &Path) -> Result<Self> {
        let fault = |cause: String| refusal(path, cause);
        let mut tree: Value = serde_json::from_str(json)
            .map_err(|cause| Error::at_line(path, cause.line(), format!("this is no valid glTF: {cause}")))?;
        let version = tree.pointer("/asset/version").map(|version| version.to_string().replace('"', ""));
        let version = version.ok_or_else(|| fault("this is JSON, but no glTF, as it has no `asset.version`".into()))?;
        if version.split('.').next() != Some("2") {
            let version = quoted(&version);
            return Err(fault(format!("this is glTF {version}, but only version 2 is read; export it again")));
        }
        make_integers(&mut tree);
        let document: Self = serde_path_to_error::deserialize(tree).map_err(|cause| {
            let (place, cause) = (cause.path().to_string(), cause.inner().to_string());
            fault(format!("{place:.200}: this is no valid glTF: {cause:.200}"))
        })?;
        let is_harmless = |name: &&String| HARMLESS.split(' ').any(|part| name.contains(part));
        if let Some(name) = document.extensions_required.iter().find(|name| !is_harmless(name)) {
            let remedy = if name.contains("compression") { "compression" } else { "that extension" };
            let name = quoted(name);
            return Err(fault(format!("the file requires {name}, which is not read; export it without {remedy}")));
        }
        Ok(document)
    }
}

/// glTF lets an integer be written as `6.0` or `6e0`, which serde takes only for a float.
fn make_integers(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_integers),
        Value::Object(entries) => entries.values_mut().for_each(make_integers),
        _ if let Some(whole) = value.as_f64().filter(|&n| f64::from(n as u32) == n) => *value = (whole as u32).into(),
        _ => {}
    }
}

#[derive(Deserialize)]
pub struct Scene {
    #[serde(default)]
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: String,
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f64>>,
    pub extensions: NodeExtensions,
    /// Its numbers go column by column.
    matrix: Option<[f64; 16]>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

impl Node {
    /// A hidden node hides its descendants too.
    pub fn is_hidden(&self) -> bool {
        self.extensions.visibility.as_ref().is_some_and(|visibility| visibility.visible == Some(false))
    }

    pub fn parent_from_node(&self) -> DMat4 {
        let composed = || compose(self.translation, self.rotation, self.scale);
        self.matrix.as_ref().map_or_else(composed, DMat4::from_cols_array)
    }
}

/// Scales, then turns by a quaternion (x, y, z, w), then moves.
pub fn compose(translation: Option<[f64; 3]>, rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> DMat4 {
    DMat4::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation.map_or(DQuat::IDENTITY, |parts| DQuat::from_array(parts).normalize()),
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
}

#[derive(Default, Deserialize)]
pub struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
    #[serde(rename = "KHR_node_visibility")]
    visibility: Option<Visibility>,
}

#[derive(Deserialize)]
struct Visibility {
    visible: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Skin {
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<usize>,
}

#[derive(Deserialize)]
pub struct Instancing {
    pub attributes: Attributes,
}

#[derive(Deserialize)]
pub struct Mesh {
    #[serde(default)]
    pub name: String,
    pub primitives: Vec<Primitive>,
    #[serde(default)]
    pub weights: Vec<f64>,
}

#[derive(Deserialize)]
pub struct Primitive {
    pub attributes: Attributes,
    #[serde(default)]
    pub targets: Vec<Attributes>,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    pub mode: Option<u32>,
}

#[derive(Deserialize)]
pub struct Material {
    #[serde(default)]
    pub name: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Accessor {
    pub buffer_view: Option<usize>,
    #[serde(default)]
    pub byte_offset: usize,
    pub component_type: u32,
    #[serde(default)]
    pub normalized: bool,
    pub count: usize,
    #[serde(rename = "type")]
    pub kind: String,
    pub sparse: Option<Sparse>,
}

/// Elements that replace some of an accessor's.
#[derive(Deserialize)]
pub struct Sparse {
    pub count: usize,
    pub indices: SparsePart,
    pub values: SparsePart,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SparsePart {
    pub buffer_view: usize,
    #[serde(default)]
    pub byte_offset: usize,
    /// Only the indices have a type of their own.
    #[serde(default)]
    pub component_type: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: Option<usize>,
}

#[derive(Deserialize)]
pub struct Buffer {
    pub uri: Option<String>,
}

/// The item `index` of the document's list `name`.
pub fn item<'a, T>(list: &'a [T], name: &str, index: usize) -> Result<&'a T, String> {
    list.get(index).ok_or_else(|| format!("there is no {name}[{index}], as the file has {} of them", list.len()))
}
