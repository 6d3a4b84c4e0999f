//! Imports each glTF mesh once, however many nodes use it.

use std::collections::HashMap;
use std::rc::Rc;

use gltf::json::mesh::Primitive;

use super::document::{lookup, number};
use super::fault::{Fault, Outcome, Within};
use super::{Importer, geometry};
use crate::scene::MeshId;

#[derive(Default)]
pub(super) struct MeshCache {
    meshes: HashMap<usize, Rc<[MeshId]>>,
    /// By all that defines them. Some exporters repeat a mesh for each node that uses it.
    primitives: HashMap<String, Option<MeshId>>,
}

impl Importer<'_> {
    /// The mesh's primitives that have triangles.
    pub(super) fn mesh(&mut self, index: usize) -> Outcome<Rc<[MeshId]>> {
        if let Some(primitives) = self.meshes.meshes.get(&index) {
            return Ok(primitives.clone());
        }
        let mut primitives = Vec::new();
        for (position, primitive) in lookup("mesh", &self.document.meshes, index)?.primitives.iter().enumerate() {
            primitives.extend(self.primitive(primitive).within("primitive", position).within("mesh", index)?);
        }
        Ok(self.meshes.meshes.entry(index).or_insert(primitives.into()).clone())
    }

    fn primitive(&mut self, primitive: &Primitive) -> Outcome<Option<MeshId>> {
        let Primitive { attributes, indices, material, mode, targets, extensions, .. } = primitive;
        let targets = serde_json::to_string(&(targets, extensions)).map_err(Fault::new)?;
        let key = format!("{attributes:?} {indices:?} {material:?} {mode:?} {targets}");
        if let Some(&id) = self.meshes.primitives.get(&key) {
            return Ok(id);
        }
        let material = self.material(number(*material))?;
        let mesh = geometry::read(primitive, material.uv_sets, &mut self.buffers, &mut self.warnings)?;
        let id = mesh.map(|mesh| self.scene.add_mesh(mesh, material.id)).transpose()?;
        self.meshes.primitives.insert(key, id);
        Ok(id)
    }
}
