//! Imports each glTF mesh once, however many nodes use it.

use std::rc::Rc;

use super::fault::{Outcome, Within};
use super::field::Field;
use super::geometry;
use super::importer::{DEFINING_KEYS, Importer};
use crate::scene::MeshId;

impl<'a> Importer<'a> {
    /// The mesh's primitives that have anything to draw.
    pub(super) fn mesh(&mut self, mesh: &Field<'a>) -> Outcome<Rc<[MeshId]>> {
        if let Some(primitives) = self.meshes.meshes.get(&mesh.index()) {
            return Ok(primitives.clone());
        }
        let (sources, mut primitives) = (mesh.get("primitives"), Vec::new());
        for primitive in sources.list()? {
            primitives.extend(self.primitive(&primitive)?);
        }
        if sources.len() == 0 {
            sources.warn("there are none, so the mesh is left out");
        }
        Ok(self.meshes.meshes.entry(mesh.index()).or_insert(primitives.into()).clone())
    }

    fn primitive(&mut self, primitive: &Field<'a>) -> Outcome<Option<MeshId>> {
        let key = DEFINING_KEYS.map(|key| primitive.get(key).json());
        if let Some(&id) = self.meshes.primitives.get(&key) {
            return Ok(id);
        }
        let material = self.material(primitive)?;
        let mesh = geometry::read(primitive, material.needs, &mut self.buffers)?;
        let id = mesh.map(|mesh| self.scene.add_mesh(mesh, material.id)).transpose().within(primitive)?;
        self.meshes.primitives.insert(key, id);
        Ok(id)
    }
}
