//! Reads one glTF primitive into a triangle list.

mod morphs;
mod reader;
mod skinning;

use std::collections::HashMap;

use glam::{Vec3, Vec4};

use self::reader::{Mode, Reader};
use super::buffers::Buffers;
use super::draft::Needs;
use super::fault::{Outcome, Within};
use super::field::Field;
use super::{extensions, vertex_repair};
use crate::scene::Mesh;

/// `None` if the primitive has nothing to draw.
pub(super) fn read(primitive: &Field, needs: Needs, buffers: &mut Buffers) -> Outcome<Option<Mesh>> {
    let mode = primitive.get("mode");
    let mode = match mode.json().and_then(serde_json::Value::as_i64) {
        Some(-1) => mode.or(Mode::Triangles),
        _ => mode.read()?.unwrap_or(Mode::Triangles),
    };
    let (compressed_indices, decoded) = match primitive.extension(extensions::DRACO) {
        #[cfg(feature = "draco")]
        source if source.exists() => {
            super::draco::decode(primitive, &source, buffers).map(|(indices, decoded)| (Some(indices), decoded))?
        }
        source if source.exists() && !has_plain_positions(primitive, buffers)? => {
            return Err(source.fault(extensions::needs_feature(extensions::DRACO, "draco")));
        }
        _ => (None, HashMap::new()),
    };
    let attributes = primitive.get("attributes");
    let position = attributes.get("POSITION");
    let mut reader = Reader { primitive, attributes: &attributes, buffers, decoded, vertex_count: 0, used: None };
    let Some(positions) = reader.attribute("POSITION", 3)? else {
        position.warn("a primitive without positions is left out");
        return Ok(None);
    };
    reader.vertex_count = positions.count();
    let mut indices = match compressed_indices {
        Some(indices) if !mode.is_lines() => indices,
        _ => reader.triangle_list(mode)?,
    };
    if indices.is_empty() {
        return Ok(None);
    }
    reader.keep_used_vertices(&mut indices).within(primitive.get("indices"))?;

    let mut mesh = Mesh::new(reader.gather(&positions, Vec3::from_array).within(&position)?, indices);
    mesh.is_lines = mode.is_lines();
    mesh.check().map_err(|fault| position.fault(format_args!("the mesh {fault}")))?;
    mesh.normals = reader.optional_attribute("NORMAL", 3, Vec3::from_array);
    vertex_repair::normals(&mut mesh, &attributes.get("NORMAL"));
    if needs.tangents && !mesh.normals.is_empty() {
        mesh.tangents = reader.optional_attribute("TANGENT", 3, Vec4::from_array);
        vertex_repair::tangents(&mut mesh.tangents, &attributes.get("TANGENT"));
    }
    let uv_names = needs.uv_sets.map(|set| set.map(|set| reader.uv_name(set)));
    [mesh.uvs, mesh.second_uvs] = uv_names.each_ref().map(|name| name.as_ref().map_or(Vec::new(), |it| reader.uvs(it)));
    mesh.colors = reader.optional_attribute("COLOR_0", 3, Vec4::from_array);
    vertex_repair::numbers(bytemuck::cast_slice_mut(&mut mesh.colors), 1.0, &attributes.get("COLOR_0"));
    mesh.sway_weights = reader.optional_attribute("_SWAY", 1, |[weight]| weight);
    vertex_repair::numbers(&mut mesh.sway_weights, 0.0, &attributes.get("_SWAY"));
    if let Some(glass) = needs.glass {
        mesh.colors.iter_mut().for_each(|color| color.w = glass.coverage(color.w));
    }
    [mesh.influences, mesh.more_influences] = reader.influences()?;
    mesh.morph_targets = reader.morph_targets(!mesh.normals.is_empty(), &uv_names)?;
    Ok(Some(mesh))
}

/// A compressed primitive may carry an uncompressed copy, for readers without the decoder.
fn has_plain_positions(primitive: &Field, buffers: &Buffers) -> Outcome<bool> {
    let accessor = primitive.get("attributes").get("POSITION").follow(&buffers.root.get("accessors"))?;
    Ok(accessor.is_some_and(|accessor| accessor.get("bufferView").exists()))
}
