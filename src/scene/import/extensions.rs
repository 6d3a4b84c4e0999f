//! Which extensions are read, which are approximated and which are refused.

use super::document::Document;
use super::fault::{Outcome, Warnings, fail};

const SUPPORTED: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_xmp_json_ld",
];

pub(super) fn check(document: &Document, warnings: &mut Warnings) -> Outcome<()> {
    let is_unsupported = |name: &&String| !SUPPORTED.contains(&name.as_str());
    let required = document.extensions_required.iter().filter(is_unsupported);
    let refused: Vec<&str> = required.clone().map(String::as_str).filter(|name| !refines_materials(name)).collect();
    if !refused.is_empty() {
        fail!("the file requires an extension that is not supported: {}", refused.join(", "));
    }
    for name in required.chain(document.extensions_used.iter().filter(is_unsupported)) {
        let treatment = match name.as_str() {
            "KHR_materials_pbrSpecularGlossiness" => "approximated by its diffuse colour and glossiness",
            "KHR_materials_transmission" => "approximated by a dither, or as opaque where a texture controls it",
            name if refines_materials(name) => "approximated by the base material",
            _ => "ignored",
        };
        warnings.add(format!("{name} is {treatment}"));
    }
    Ok(())
}

/// Extensions are named `VENDOR_scope_feature`.
fn refines_materials(name: &str) -> bool {
    name.split('_').nth(1) == Some("materials")
}
