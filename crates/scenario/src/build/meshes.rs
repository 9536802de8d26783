//! Builds a mesh, as scenery or as a body, with the materials of its parts.

use std::path::PathBuf;

use indexmap::IndexSet;
use vvlc_geometry::Model;
use vvlc_import::mesh::{Names, Up};
use vvlc_optics::Transform;

use super::mesh_doubts::{Role, lies_across, lies_on_side, odd_size};
use super::*;
use crate::files::MeshFile;
use crate::suggest::listing;

pub fn mesh(name: &str, keys: &Placed<MeshKeys>, inputs: Inputs, warnings: &mut Warnings) -> Result<Mesh> {
    let MeshKeys { up, scale, heading, position, ground, .. } = keys.value;
    let placing = Placing { file: &keys.file, up, scale, heading, position };
    let role = if ground { Role::Ground } else { Role::Scenery };
    let model = placing.model(role, &keys.surface.0, &keys.materials, inputs, warnings)?;
    Ok(Mesh { name: name.to_owned(), model, is_ground: ground })
}

/// The keys that say which file a mesh is, and where it goes.
pub struct Placing<'a> {
    pub file: &'a Placed<PathBuf>,
    pub up: Option<Up>,
    pub scale: Option<f64>,
    pub heading: f64,
    pub position: DVec3,
}

impl Placing<'_> {
    /// The model has no materials yet.
    pub fn read(&self, files: &Files) -> Result<(Model, Arc<MeshFile>)> {
        let shape = files.mesh(self.file, self.up).map_err(|error| self.file.error(error))?;
        let pose = Transform::new(self.position, self.heading.to_radians(), 0.0, 0.0);
        let model = Model { mesh: shape.mesh.clone(), materials: [].into(), scale: self.scale.unwrap_or(1.0), pose };
        if model.bounds().farthest(DVec3::ZERO) > MAX_COORDINATE {
            let limit = show(MAX_COORDINATE);
            return Err(self.file.error(format!("the mesh reaches beyond {limit} m; check its `scale`")));
        }
        Ok((model, shape))
    }

    pub fn model(
        &self,
        role: Role,
        whole: &Placed<SurfaceKeys>,
        by_name: &Named<SurfaceKeys>,
        inputs: Inputs,
        warnings: &mut Warnings,
    ) -> Result<Model> {
        let (model, shape) = self.read(inputs.files)?;
        let doubt = odd_size(role, &model, self.scale)
            .or_else(|| lies_on_side(role, &model, &shape).filter(|_| self.up.is_none()))
            .or_else(|| lies_across(role, &model).filter(|_| self.heading == 0.0));
        if let Some(doubt) = doubt {
            warnings.add(&self.file.node, doubt);
        }
        Ok(Model { materials: group_materials(&shape, whole, by_name, inputs, warnings)?, ..model })
    }
}

/// A group takes the material of the first of its names that has one, and otherwise that of the `whole`. If that has none
/// either, a material of the file is taken for the known one of the same name.
fn group_materials(
    shape: &MeshFile,
    whole: &Placed<SurfaceKeys>,
    by_name: &Named<SurfaceKeys>,
    inputs: Inputs,
    warnings: &mut Warnings,
) -> Result<Arc<[Material]>> {
    let mut given = HashMap::new();
    for (name, keys) in by_name.iter() {
        if !shape.names.iter().flat_map(Names::all).any(|known| known == name) {
            // A town has thousands of parts, so its few materials are listed first.
            let materials = shape.names.iter().flat_map(|names| &names.material).map(String::as_str);
            let known: IndexSet<_> = materials.chain(shape.names.iter().flat_map(Names::all)).collect();
            let advice = if known.is_empty() { "\nit names none".to_owned() } else { advice(name, known, "it has") };
            return Err(keys.error(format!("the file has no group, object or material `{name}`{advice}")));
        }
        given.insert(name.as_str(), materials::material(keys, inputs, warnings)?);
    }
    let own = |names: &Names| {
        let namesake = || names.material.iter().find_map(|name| materials::find(name, inputs));
        names.all().find_map(|name| given.get(name).copied()).or_else(|| whole.is_empty().then(namesake)?)
    };
    let lacking = shape.names.iter().filter(|names| own(names).is_none());
    let lacking: IndexSet<_> = lacking.map(|names| names.material.last().or(names.parts.first())).collect();
    let rest = if !whole.is_empty() || given.is_empty() && lacking.iter().eq([&None]) {
        materials::material(whole, inputs, warnings)?
    } else if lacking.is_empty() {
        Material::BLACK
    } else {
        let quote =
            |name: Option<&String>| name.map_or("the faces without a name".to_owned(), |name| format!("`{name}`"));
        let parts: Vec<_> = lacking.into_iter().map(quote).collect();
        let parts = listing(&parts.iter().map(String::as_str).collect::<Vec<_>>());
        let remedy = "give each under `materials`, or give the mesh a `material` or a `reflectivity` for all others";
        return Err(whole.error(format!("there is no material for {parts}\n{remedy}")));
    };
    Ok(shape.names.iter().map(|names| own(names).unwrap_or(rest)).collect())
}
