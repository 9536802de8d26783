//! A scene in Mitsuba's XML, as Sionna RT and Blender's add-on write it: PLY and OBJ files, their places and the names of
//! their materials.
//!
//! Only what is known to change no shape is passed over. Anything else is an error, so no part of a street goes missing.

use std::collections::HashMap;
use std::fmt::{Display, Formatter};
use std::path::Path;

use glam::{DMat3, DMat4, DVec3, DVec4};
use indexmap::IndexMap;
use vvlc_base::{Error, Result};

use super::file::{LARGEST_FILE, Locate, MeshFile, named_by};
use super::{obj, ply};
use crate::quoted;
use crate::text::TextReader;
use crate::xml::{self, Node};

/// Elements about looks, lights and rendering.
const SHAPELESS: [&str; 8] = ["bsdf", "emitter", "sensor", "integrator", "texture", "medium", "phase", "volume"];
/// The properties of a shape that concern only its shading.
const SHADING: [&str; 4] = ["face_normals", "flip_normals", "flip_tex_coords", "silhouette_sampling_weight"];
/// In bytes. Defaults that name each other could otherwise grow without limit.
const LONGEST_VALUE: usize = 4096;

pub fn read(path: &Path, locate: Locate) -> Result<MeshFile> {
    let located = &locate(path);
    let (scene, sha256) = parse(located)?;
    if scene.tag != "scene" {
        let root = quoted(&scene.tag);
        return Err(
            scene.error(format!("this is XML that starts with {root}, but a Mitsuba scene starts with `scene`"))
        );
    }
    let declared = scene.children.iter().filter_map(|child| Some((child.get("id")?, child))).collect();
    let mut file = MeshFile { files: vec![(path.to_owned(), sha256)], ..MeshFile::default() };
    for child in &scene.children {
        match &*child.tag {
            "shape" => add_shape(child, &declared, locate, &mut file)?,
            "default" => {}
            _ => child.pass_over()?,
        }
    }
    Ok(file)
}

/// `declared` has the scene's elements by their ids. The first of the files that were read is the scene.
fn add_shape(shape: &Element, declared: &HashMap<&str, &Element>, locate: Locate, file: &mut MeshFile) -> Result<()> {
    shape.allow(&["type", "id", "name"])?;
    let read = match shape.get("type") {
        Some("ply") => ply::read,
        Some("obj") => obj::read,
        _ => return Err(shape.error(format!("{shape} is not read; only the types `ply` and `obj` are"))),
    };
    let (mut filename, mut placing, mut bsdf) = (None, None, None);
    for child in &shape.children {
        let child = match (&*child.tag, child.get("id").unwrap_or_default()) {
            ("ref", id) => declared.get(id).ok_or_else(|| child.error(format!("nothing has the id {}", quoted(id))))?,
            _ => child,
        };
        let is_repeated = match (&*child.tag, child.get("name").unwrap_or_default()) {
            ("string", "filename") => filename.replace(child.required("value")?).is_some(),
            ("transform", "to_world") => placing.replace(transform(child)?).is_some(),
            // This material makes its shape invisible.
            ("bsdf", _) if child.get("type") == Some("null") => return Err(child.not_understood()),
            ("bsdf", _) => bsdf.replace(child).is_some(),
            (_, name) if SHADING.contains(&name) => false,
            _ => child.pass_over().map(|()| false)?,
        };
        if is_repeated {
            return Err(shape.error(format!("{shape} has a second <{}>", child.tag)));
        }
    }
    let filename = filename.ok_or_else(|| shape.error(format!("{shape} has no `filename`")))?;
    let path = named_by(&file.files[0].0, filename);
    let (part, sha256) = read(&locate(&path)).map_err(|error| shape.error(error))?;
    // Blender's add-on writes `mat-itu_brick` and `mesh-tower`, which Sionna RT calls `itu_brick` and `tower`.
    let material = bsdf.into_iter().flat_map(|bsdf| {
        let kind = bsdf.children.iter().find(|child| child.get("name") == Some("type"));
        without_prefixes(bsdf.get("id"), &["mat-", "itu_", "itu-"]).chain(kind.and_then(|kind| kind.get("value")))
    });
    let parts = ["id", "name"].into_iter().flat_map(|key| without_prefixes(shape.get(key), &["mesh-"]));
    let group = file.triangles.group(material.collect(), parts.collect());
    file.triangles.add_part(&part, placing.unwrap_or(DMat4::IDENTITY), group).map_err(|cause| shape.error(cause))?;
    file.files.push((path, sha256));
    Ok(())
}

/// A name, and what is left of it after each of the `prefixes` that it has.
fn without_prefixes<'a>(name: Option<&'a str>, prefixes: &'static [&str]) -> impl Iterator<Item = &'a str> {
    std::iter::successors(name, |name| prefixes.iter().find_map(|prefix| name.strip_prefix(prefix))).take(3)
}

/// Each step acts on the result of those before it.
fn transform(steps: &Element) -> Result<DMat4> {
    steps.children.iter().try_fold(DMat4::IDENTITY, |before, step| {
        let matrix = match &*step.tag {
            "translate" => DMat4::from_translation(step.vector(0.0, &[])?),
            "scale" => DMat4::from_scale(step.vector(1.0, &[])?),
            "rotate" => {
                let (axis, [degrees]) = (step.vector(0.0, &["angle"])?, step.numbers("angle")?);
                // Mitsuba does not normalize the axis, so any other length would distort the shape there.
                if (axis.length() - 1.0).abs() > 1e-3 {
                    return Err(step.error("the axis of <rotate> must have the length 1"));
                }
                DMat4::from_axis_angle(axis.normalize(), degrees.to_radians())
            }
            "matrix" => {
                step.allow(&["value"])?;
                let small = step.numbers("value").map(|rows| DMat4::from_mat3(DMat3::from_cols_array(&rows)));
                small.or_else(|_| step.numbers("value").map(|rows| DMat4::from_cols_array(&rows)))?.transpose()
            }
            _ => return Err(step.not_understood()),
        };
        if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-6) {
            return Err(step.error("the last row of <matrix> must be 0 0 0 1; its numbers go row by row"));
        }
        Ok(matrix * before)
    })
}

struct Element<'a> {
    tag: String,
    attributes: IndexMap<String, String>,
    children: Vec<Self>,
    path: &'a Path,
    line: usize,
}

/// The root, with each `$name` replaced by the value of its `<default>`, and the file's SHA-256.
fn parse(path: &Path) -> Result<(Element<'_>, String)> {
    let (mut roots, mut defaults) = (Vec::<Element>::new(), IndexMap::<String, String>::new());
    let sha256 = xml::walk_text(path, TextReader::open(path, LARGEST_FILE)?, |node, line| {
        let Node::Element(tag, depth) = node else { return Ok(()) };
        let mut attributes = tag.all_attributes()?;
        for value in attributes.values_mut().filter(|value| value.contains('$')) {
            *value = substituted(value, &defaults)?;
        }
        if let ("default", Some(name), Some(value)) = (tag.name(), attributes.get("name"), attributes.get("value")) {
            defaults.entry(name.clone()).or_insert_with(|| value.clone());
        }
        let siblings = (0..depth).try_fold(&mut roots, |level, _| Some(&mut level.last_mut()?.children));
        let element = Element { tag: tag.name().to_owned(), attributes, children: Vec::new(), path, line };
        siblings.expect("an element comes after its parent").push(element);
        Ok(())
    })?;
    Ok((roots.swap_remove(0), sha256))
}

/// The longest name that fits is taken. An unknown one stays, and is refused where it matters.
fn substituted(text: &str, defaults: &IndexMap<String, String>) -> Result<String, String> {
    let mut pieces = text.split('$');
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.try_fold(start, |whole, piece| {
        let known = defaults.iter().filter(|(name, _)| piece.starts_with(*name)).max_by_key(|(name, _)| name.len());
        let (value, rest) = known.map_or(("$", piece), |(name, value)| (value, &piece[name.len()..]));
        Some(whole + value + rest)
            .filter(|whole| whole.len() <= LONGEST_VALUE)
            .ok_or_else(|| format!("{} grows beyond {LONGEST_VALUE} bytes with its defaults", quoted(text)))
    })
}

impl Element<'_> {
    fn error(&self, cause: impl Display) -> Error {
        Error::at_line(self.path, self.line, cause)
    }

    fn not_understood(&self) -> Error {
        self.error(format!("{self} is not read, and may change a shape; export the scene without it"))
    }

    /// Refuses an element, unless it and all within it leave the shapes as they are.
    fn pass_over(&self) -> Result<()> {
        let mut within: Vec<_> = self.children.iter().collect();
        while let Some(inner) = within.pop() {
            if ["shape", "include"].contains(&&*inner.tag) {
                return Err(inner.not_understood());
            }
            within.extend(&inner.children);
        }
        if SHAPELESS.contains(&&*self.tag) { Ok(()) } else { Err(self.not_understood()) }
    }

    fn allow(&self, known: &[&str]) -> Result<()> {
        let unknown = self.attributes.keys().find(|key| !known.contains(&key.as_str()));
        unknown.map_or(Ok(()), |key| Err(self.error(format!("the attribute {} of {self} is not read", quoted(key)))))
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.attributes.get(key).map(String::as_str)
    }

    fn required(&self, key: &str) -> Result<&str> {
        self.get(key).ok_or_else(|| self.error(format!("{self} has no `{key}`")))
    }

    fn numbers<const N: usize>(&self, key: &str) -> Result<[f64; N]> {
        let text = self.required(key)?;
        let words = text.split(|mark: char| mark == ',' || mark.is_whitespace()).filter(|word| !word.is_empty());
        words.map(xml::coordinate).collect::<Option<Vec<_>>>().and_then(|all| all.try_into().ok()).ok_or_else(|| {
            let wanted = if N == 1 { "a number".to_owned() } else { format!("{N} numbers") };
            self.error(format!("`{key}` of {self} should be {wanted} up to 1e8, but is {}", quoted(text)))
        })
    }

    /// From `x`, `y` and `z`, which are `usual` if absent, or from a `value` of one or three numbers.
    fn vector(&self, usual: f64, others: &[&str]) -> Result<DVec3> {
        if self.get("value").is_some() {
            self.allow(&[&["value"], others].concat())?;
            return self.numbers("value").map(|[all]| [all; 3]).or_else(|_| self.numbers("value")).map(DVec3::from);
        }
        self.allow(&[&["x", "y", "z"], others].concat())?;
        let part = |key| self.get(key).map_or(Ok(usual), |_| self.numbers(key).map(|[value]| value));
        Ok(DVec3::new(part("x")?, part("y")?, part("z")?))
    }
}

impl Display for Element<'_> {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        let known = ["type", "name", "id"].map(|key| self.get(key).map(|value| format!(" {key}=\"{value:.60}\"")));
        write!(out, "<{:.60}{}>", self.tag, known.into_iter().flatten().collect::<String>())
    }
}
