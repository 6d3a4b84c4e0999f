//! Which extensions are read, which are approximated and which are refused.

use super::fault::Outcome;
use super::field::Field;

pub(super) const BASIS: &str = "KHR_texture_basisu";
pub(super) const DRACO: &str = "KHR_draco_mesh_compression";

/// An extension, the Cargo feature that decodes it, and whether this build has that.
const OPTIONAL: [(&str, &str, bool); 2] =
    [(BASIS, "basis", cfg!(feature = "basis")), (DRACO, "draco", cfg!(feature = "draco"))];

const SUPPORTED: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    DRACO,
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    BASIS,
    "KHR_texture_transform",
    "KHR_xmp_json_ld",
];

/// Returns the names of the extensions that the file uses.
pub(super) fn check(root: &Field) -> Outcome<Vec<String>> {
    let (required, used) = (root.get("extensionsRequired"), root.get("extensionsUsed"));
    let [required_names, used_names] =
        [&required, &used].map(|list| Vec::from_iter(list.items().filter_map(|name| name.optional::<&str>())));
    if let Some((name, feature, _)) = OPTIONAL.iter().find(|(name, _, is_on)| !is_on && required_names.contains(name)) {
        return Err(required.fault(needs_feature(name, feature)));
    }
    let is_unsupported = |name: &&str| !SUPPORTED.contains(name);
    // What only changes the look of a surface cannot make the geometry wrong.
    let is_essential = |name: &&str| !matches!(scope(name), Some("materials" | "texture" | "lights"));
    let refused: Vec<&str> = required_names.iter().copied().filter(is_unsupported).filter(is_essential).collect();
    if !refused.is_empty() {
        return Err(required.fault(format_args!("this is not supported: {}", refused.join(", "))));
    }
    for name in required_names.iter().chain(&used_names).copied().filter(is_unsupported) {
        let treatment = if scope(name) == Some("materials") { "approximated by the base material" } else { "ignored" };
        used.warn(format_args!("{name} is {treatment}"));
    }
    Ok(used_names.into_iter().map(str::to_owned).collect())
}

pub(super) fn needs_feature(extension: &str, feature: &str) -> String {
    format!("{extension} needs texel-splat's Cargo feature `{feature}`, which this build lacks")
}

/// Extensions are named `VENDOR_scope_feature`.
fn scope(name: &str) -> Option<&str> {
    name.split('_').nth(1)
}
