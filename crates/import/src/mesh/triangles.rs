//! Collects the triangles of a file: cuts its polygons, drops what has no area, and keeps the limits.

use std::path::Path;

use glam::{DMat4, DVec3};
use indexmap::IndexSet;
use vvlc_base::Result;

/// The limits on one file, after its faces are cut into triangles and its instances are placed.
pub const MOST_TRIANGLES: usize = 10_000_000;
pub const MOST_VERTICES: usize = 3 * MOST_TRIANGLES;
/// In the file's own unit. A map's coordinates in millimetres fit.
const LARGEST_COORDINATE: f64 = 1e11;
/// Cutting a polygon that is not convex takes a time that grows as the square of this.
const MOST_CORNERS: usize = 10_000;
/// A triangle that is thinner than this share of its length is a line, but for rounding.
const THINNEST: f64 = 1e-9;

/// What a group of triangles is called in its file.
#[derive(Debug, Hash, PartialEq, Eq)]
pub struct Names {
    /// Those of its material, from the most particular to the most general.
    pub material: Vec<String>,
    /// Those of the parts that it belongs to, from the smallest to the largest.
    pub parts: Vec<String>,
}

impl Names {
    /// In order of priority.
    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.material.iter().chain(&self.parts).map(String::as_str)
    }
}

/// The faces of a model, in named groups.
#[derive(Debug, Default)]
pub struct Triangles {
    /// In the file's unit of length.
    pub vertices: Vec<DVec3>,
    /// For each triangle, the numbers of its vertices.
    pub corners: Vec<[u32; 3]>,
    /// For each triangle, its place in `names`.
    pub groups: Vec<u32>,
    /// What each group is called.
    pub names: IndexSet<Names>,
    /// How many faces had no area, and the place of the first.
    dropped: Option<(usize, String)>,
}

impl Triangles {
    pub(super) fn add_vertex(&mut self, vertex: DVec3) -> Result<(), String> {
        if !vertex.abs().cmple(DVec3::splat(LARGEST_COORDINATE)).all() {
            return Err(format!("each coordinate of a vertex must be a number within ±{LARGEST_COORDINATE:e}"));
        }
        if self.vertices.len() == MOST_VERTICES {
            return Err(format!("the mesh has more vertices than the limit of {MOST_VERTICES}"));
        }
        self.vertices.push(vertex);
        Ok(())
    }

    /// The number of the group that has these [`Names`].
    pub(super) fn group(&mut self, material: Vec<&str>, parts: Vec<&str>) -> u32 {
        let distinct = |names| IndexSet::<&str>::from_iter(names).into_iter().filter(|name| !name.is_empty());
        let [material, parts] = [material, parts].map(|names| distinct(names).map(str::to_owned).collect());
        self.names.insert_full(Names { material, parts }).0 as u32
    }

    /// Adds all triangles of another file, as one group.
    pub(super) fn add_part(&mut self, part: &Self, placing: DMat4, group: u32) -> Result<(), String> {
        let first = self.vertices.len() as u32;
        part.vertices.iter().try_for_each(|&vertex| self.add_vertex(placing.transform_point3(vertex)))?;
        part.corners.iter().for_each(|corners| self.add_triangle(corners.map(|index| first + index)));
        self.assign(group)
    }

    /// A polygon of known vertices. `place` is asked only if it is the first to have no area.
    pub(super) fn add_face(&mut self, face: &[u32], group: u32, place: impl FnOnce() -> String) -> Result<(), String> {
        let before = self.corners.len();
        match *face {
            [] | [_] | [_, _] => return Err("a face needs at least three vertices".to_owned()),
            [a, b, c] => self.add_triangle([a, b, c]),
            _ if face.len() > MOST_CORNERS => return Err(format!("a face may have at most {MOST_CORNERS} corners")),
            _ => self.add_polygon(face),
        }
        if self.corners.len() == before {
            self.dropped.get_or_insert_with(|| (0, place())).0 += 1;
        }
        self.assign(group)
    }

    /// Puts the new triangles into a group, if they are within the limit.
    fn assign(&mut self, group: u32) -> Result<(), String> {
        if self.corners.len() + self.dropped.as_ref().map_or(0, |(count, _)| *count) > MOST_TRIANGLES {
            return Err(format!("the mesh has more triangles than the limit of {MOST_TRIANGLES}; simplify it"));
        }
        self.groups.resize(self.corners.len(), group);
        Ok(())
    }

    fn add_triangle(&mut self, corners: [u32; 3]) {
        let [a, b, c] = corners.map(|index| self.vertices[index as usize]);
        let (one, other) = (b - a, c - a);
        if one.cross(other).length() > THINNEST * one.length_squared().max(other.length_squared()) {
            self.corners.push(corners);
        }
    }

    /// A fan from the first corner serves if all its triangles face one way. Otherwise ears are cut off the outline,
    /// as seen along its mean normal.
    fn add_polygon(&mut self, face: &[u32]) {
        let from_first = |index: u32| self.vertices[index as usize] - self.vertices[face[0] as usize];
        let fan = || face[1..].windows(2).map(|pair| from_first(pair[0]).cross(from_first(pair[1])));
        let Some(normal) = fan().sum::<DVec3>().try_normalize() else { return };
        if fan().all(|area| area.dot(normal) >= 0.0) {
            return face[1..].windows(2).for_each(|pair| self.add_triangle([face[0], pair[0], pair[1]]));
        }
        let (axes, mut ears) = (<[DVec3; 2]>::from(normal.any_orthonormal_pair()), Vec::<usize>::new());
        let outline = face.iter().map(|&index| axes.map(|axis| axis.dot(from_first(index))));
        earcut::Earcut::new().earcut(outline, &[], &mut ears);
        ears.as_chunks::<3>().0.iter().for_each(|ear| self.add_triangle(ear.map(|corner| face[corner])));
    }

    /// Gives the warnings, or refuses a file that has no surface.
    pub(super) fn finish(&self, path: &Path) -> Result<Vec<String>> {
        if self.corners.is_empty() {
            let cause = "the file has no face with an area; points and lines neither block nor reflect light";
            return Err(crate::refusal(path, cause));
        }
        let warning = |(count, place): &(usize, String)| match count {
            1 => format!("{place}: 1 degenerate face is dropped, as it has no area"),
            _ => format!("{place}: {count} degenerate faces are dropped, as they have no area; this is the first"),
        };
        Ok(self.dropped.iter().map(warning).collect())
    }
}
