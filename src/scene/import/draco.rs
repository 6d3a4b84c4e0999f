//! Primitives compressed by Draco.

use std::collections::BTreeMap;

use draco_core::{DataType, DecodeLimits, DecoderBuffer, MeshDecoder};
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::validation::Checked;
use serde::Deserialize;

use super::accessor::{Accessor, normalize};
use super::buffers::Buffers;
use super::document::{extension, lookup, valid};
use super::fault::{Fault, Outcome, fail};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Compressed {
    pub buffer_view: usize,
    /// Draco's own number for each attribute.
    attributes: BTreeMap<Checked<Semantic>, u32>,
}

#[derive(Default)]
pub(super) struct Decoded {
    pub indices: Vec<u32>,
    pub attributes: BTreeMap<Semantic, Accessor>,
}

impl Compressed {
    pub fn of(primitive: &Primitive) -> Outcome<Option<Self>> {
        extension(primitive.extensions.as_ref().map(|extensions| &extensions.others), "KHR_draco_mesh_compression")
    }

    pub fn decode(&self, primitive: &Primitive, buffers: &mut Buffers) -> Outcome<Decoded> {
        const FACE_BYTES: usize = size_of::<[u32; 3]>();
        let encoded = buffers.view(self.buffer_view)?;
        let room = buffers.budget.remaining();
        // The decoder's tables take several times the room of the faces that it returns.
        let most = room / (4 * FACE_BYTES as u64);
        let limits = DecodeLimits::default().with_max_faces(most).with_max_points(most).with_max_decoded_bytes(room);
        let mut mesh = draco_core::Mesh::new();
        MeshDecoder::new()
            .decode(&mut DecoderBuffer::new(&encoded).with_limits(limits), &mut mesh)
            .map_err(|error| Fault::new(format!("the Draco data is damaged: {error}")))?;

        buffers.budget.spend(mesh.num_faces(), FACE_BYTES)?;
        let indices = mesh.faces().iter().flatten().map(|point| point.0).collect();
        let mut attributes = BTreeMap::new();
        for (key, &id) in &self.attributes {
            let (Checked::Valid(semantic), Some(declared)) = (key, primitive.attributes.get(key)) else { continue };
            let Some(attribute) = mesh.attribute_by_unique_id(id) else {
                fail!("the Draco data has no attribute {id}");
            };
            let declared = lookup("accessor", &buffers.document.accessors, declared.value())?;
            let width = valid("type", &declared.type_)?.multiplicity();
            buffers.budget.spend(mesh.num_points(), width * size_of::<f32>())?;
            let mut numbers = attribute.read_f32s(mesh.num_points(), width);
            if declared.normalized && attribute.data_type() != DataType::Float32 {
                let component = valid("componentType", &declared.component_type)?.0;
                numbers.iter_mut().for_each(|number| *number = normalize(*number, component));
            }
            attributes.insert(semantic.clone(), Accessor::from_floats(&numbers, width));
        }
        Ok(Decoded { indices, attributes })
    }
}
