//! Primitives compressed by Draco.

use std::collections::HashMap;

use draco_core::{DataType, DecodeLimits, DecoderBuffer, MeshDecoder};

use super::accessor::{Accessor, Width, normalize};
use super::buffers::Buffers;
use super::fault::{Outcome, Within, fail};
use super::field::Field;

const FACE_BYTES: usize = size_of::<[u32; 3]>();

/// The indices and the attributes of a primitive. `source` is its extension.
pub(super) fn decode(
    primitive: &Field,
    source: &Field,
    buffers: &mut Buffers,
) -> Outcome<(Vec<u32>, HashMap<String, Accessor>)> {
    let (reference, accessors) = (source.get("bufferView"), buffers.root.get("accessors"));
    let encoded = buffers.view(&reference.follow_required(&buffers.root.get("bufferViews"))?)?;
    let mut mesh = draco_core::Mesh::new();
    MeshDecoder::new()
        .decode(&mut DecoderBuffer::new(&encoded).with_limits(limits(primitive, buffers)), &mut mesh)
        .map_err(|error| reference.fault(format_args!("the Draco data is damaged: {error}")))?;

    buffers.budget.spend(mesh.num_faces(), FACE_BYTES).within(&reference)?;
    let indices = mesh.faces().iter().flatten().map(|point| point.0).collect();
    let (mut attributes, ids) = (HashMap::new(), source.get("attributes"));
    let Some(names) = ids.json().and_then(serde_json::Value::as_object) else { fail!("{ids}: an object is needed") };
    for name in names.keys().filter(|name| !name.starts_with('_')) {
        let Some(declared) = primitive.get("attributes").get(name.clone()).follow(&accessors)? else { continue };
        let id = ids.get(name.clone());
        let Some(attribute) = u32::try_from(id.require::<usize>()?).ok().and_then(|id| mesh.attribute_by_unique_id(id))
        else {
            fail!("{id}: the Draco data has no such attribute");
        };
        let Width(width) = declared.get("type").require()?;
        buffers.budget.spend(mesh.num_points(), width * size_of::<f32>()).within(&id)?;
        let mut numbers = attribute.read_f32s(mesh.num_points(), width);
        if declared.get("normalized").read()? == Some(true) && attribute.data_type() != DataType::Float32 {
            let component = declared.get("componentType").require()?;
            numbers.iter_mut().for_each(|number| *number = normalize(*number, component));
        }
        attributes.insert(name.clone(), Accessor::from_floats(&numbers, width));
    }
    Ok((indices, attributes))
}

/// The decoder allocates for whatever the stream claims, so the claim must be near what the accessors declare.
fn limits(primitive: &Field, buffers: &Buffers) -> DecodeLimits {
    const MOST_BYTES_PER_POINT: u64 = 256;
    let count = |reference: Field| reference.follow(&buffers.root.get("accessors")).ok()??.get("count").optional();
    let declared: Option<usize> =
        count(primitive.get("indices")).max(count(primitive.get("attributes").get("POSITION")));
    let room = buffers.budget.remaining();
    // The decoder's tables take several times the room of the faces that it returns.
    let most = (declared.unwrap_or(0) as u64).saturating_mul(4).max(1 << 16).min(room / (4 * FACE_BYTES as u64));
    let limits = DecodeLimits::default().with_max_faces(most).with_max_points(most);
    limits.with_max_decoded_bytes(room.min(most * MOST_BYTES_PER_POINT))
}
