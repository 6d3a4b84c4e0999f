//! A scene's images, materials and meshes.

use texel_splat::{Alpha, Filter, Material, Mesh, MeshId, Size, Texture};

use crate::arguments::{Output, TsText, optional_slice, sized, slice};
use crate::handles::{id_of, key_of};
use crate::scene::TsScene;
use crate::status::{Result, TsStatus, call, invalid};

/// An image of one scene, until it is removed. As a texture, a handle of zeros stands for none.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsImage {
    id: u64,
}

/// A material of one scene, until it is removed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsMaterial {
    id: u64,
}

/// A mesh of one scene, until it is removed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsMesh {
    id: u64,
}

impl TsMesh {
    pub(crate) fn key(self) -> MeshId {
        key_of(self.id)
    }
}

/// `TsMaterialInfo.flags`: the back of a triangle is drawn.
pub const TS_MATERIAL_DOUBLE_SIDED: u32 = 1;
/// The base colour is shown as it is.
pub const TS_MATERIAL_UNLIT: u32 = 2;
/// The surface is absent where its alpha is below `alpha_cutoff`.
pub const TS_MATERIAL_MASKED: u32 = 4;
/// It is mixed with what is behind it, by its alpha.
pub const TS_MATERIAL_BLENDED: u32 = 8;
/// Its textures are magnified to hard squares.
pub const TS_MATERIAL_NEAREST: u32 = 16;

/// A material as in glTF. Colours are in linear light, and are multiplied with their textures, which repeat.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsMaterialInfo {
    size: u32,
    flags: u32,
    /// What the settings `materials.NAME.KEY` know it by. It may be null.
    name: TsText,
    base_color: [f32; 4],
    emission: [f32; 3],
    metallic: f32,
    /// 0 is a mirror, and 1 has no highlight.
    roughness: f32,
    /// 1 for glass.
    transmission: f32,
    alpha_cutoff: f32,
    base_texture: TsImage,
    emission_texture: TsImage,
    metallic_roughness_texture: TsImage,
    normal_texture: TsImage,
}

impl TsMaterialInfo {
    fn get(self) -> Result<Material> {
        if self.flags >= 2 * TS_MATERIAL_NEAREST {
            return Err(invalid(format!("{:#x} has unknown flags of a material", self.flags)));
        }
        let has = |flag: u32| self.flags & flag != 0;
        let texture = |image: TsImage| {
            let mut texture = Texture::new(key_of(image.id));
            texture.filter = if has(TS_MATERIAL_NEAREST) { Filter::Nearest } else { Filter::Linear };
            (image.id != 0).then_some(texture)
        };
        let mut material = Material::matte(Default::default());
        material.name = self.name.or_empty("name")?.into();
        (material.base_color, material.emission) = (self.base_color.into(), self.emission.into());
        (material.metallic, material.roughness, material.transmission) =
            (self.metallic, self.roughness, self.transmission);
        (material.double_sided, material.unlit) = (has(TS_MATERIAL_DOUBLE_SIDED), has(TS_MATERIAL_UNLIT));
        material.alpha = match (has(TS_MATERIAL_MASKED), has(TS_MATERIAL_BLENDED)) {
            (false, false) => Alpha::Opaque,
            (true, false) => Alpha::Mask(self.alpha_cutoff),
            (false, true) => Alpha::Blend,
            (true, true) => return Err(invalid("a material cannot be both masked and blended")),
        };
        (material.base_texture, material.emission_texture) =
            (texture(self.base_texture), texture(self.emission_texture));
        material.metallic_roughness_texture = texture(self.metallic_roughness_texture);
        material.normal_texture = texture(self.normal_texture);
        Ok(material)
    }
}

/// Indexed triangles, counter-clockwise from the front. The arrays are copied.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsMeshInfo {
    size: u32,
    vertex_count: u32,
    index_count: u32,
    indices: *const u32,
    /// Three floats for each vertex.
    positions: *const f32,
    /// Three for each. With null it is flat-shaded.
    normals: *const f32,
    /// Two for each, or null.
    uvs: *const f32,
    /// Four for each, in linear light, or null.
    colors: *const f32,
}

/// `info` must keep the header's contract, as must the arrays that it names.
unsafe fn mesh_of(info: *const TsMeshInfo) -> Result<Mesh> {
    fn vectors<const N: usize, V: From<[f32; N]>>(items: &[[f32; N]]) -> Vec<V> {
        items.iter().map(|&item| item.into()).collect()
    }
    // SAFETY: the caller's promise.
    unsafe {
        let info = sized(info, "info")?;
        let (count, indices) = (info.vertex_count as usize, slice(info.indices, info.index_count as usize, "indices")?);
        let mut mesh = Mesh::new(vectors::<3, _>(slice(info.positions.cast(), count, "positions")?), indices.into());
        mesh.normals = vectors::<3, _>(optional_slice(info.normals.cast(), count, "normals")?);
        mesh.uvs = vectors::<2, _>(optional_slice(info.uvs.cast(), count, "uvs")?);
        mesh.colors = vectors::<4, _>(optional_slice(info.colors.cast(), count, "colors")?);
        Ok(mesh)
    }
}

/// Adds a copy of an image: four bytes a pixel, rows from the top.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_image_add(
    scene: TsScene,
    width: u32,
    height: u32,
    rgba: *const u8,
    image: *mut TsImage,
) -> TsStatus {
    call(|| {
        let bytes = (width as usize).saturating_mul(height as usize).saturating_mul(4);
        // SAFETY: the header's contract.
        let (output, rgba) = unsafe { (Output::new(image, "image")?, slice(rgba, bytes, "rgba")?) };
        output.set(TsImage { id: id_of(scene.with(|scene| scene.add_image(Size::new(width, height), rgba.into()))?) })
    })
}

/// Removes an image that no material uses.
#[unsafe(no_mangle)]
pub extern "C" fn ts_image_remove(scene: TsScene, image: TsImage) -> TsStatus {
    call(|| scene.with(|scene| scene.remove_image(key_of(image.id))))
}

/// Adds a material.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_material_add(
    scene: TsScene,
    info: *const TsMaterialInfo,
    material: *mut TsMaterial,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, made) = unsafe { (Output::new(material, "material")?, sized(info, "info")?.get()?) };
        output.set(TsMaterial { id: id_of(scene.with(|scene| scene.add_material(made))?) })
    })
}

/// Replaces a material, for all meshes that have it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_material_set(
    scene: TsScene,
    material: TsMaterial,
    info: *const TsMaterialInfo,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let made = unsafe { sized(info, "info") }?.get()?;
        scene.with(|scene| scene.set_material(key_of(material.id), made))
    })
}

/// Removes a material that no mesh has.
#[unsafe(no_mangle)]
pub extern "C" fn ts_material_remove(scene: TsScene, material: TsMaterial) -> TsStatus {
    call(|| scene.with(|scene| scene.remove_material(key_of(material.id))))
}

/// Adds a mesh. It is drawn at each node that it is attached to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_mesh_add(
    scene: TsScene,
    info: *const TsMeshInfo,
    material: TsMaterial,
    mesh: *mut TsMesh,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, made) = unsafe { (Output::new(mesh, "mesh")?, mesh_of(info)?) };
        output.set(TsMesh { id: id_of(scene.with(|scene| scene.add_mesh(made, key_of(material.id)))?) })
    })
}

/// Replaces a mesh's vertices and triangles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_mesh_set(scene: TsScene, mesh: TsMesh, info: *const TsMeshInfo) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let made = unsafe { mesh_of(info) }?;
        scene.with(|scene| scene.set_mesh(mesh.key(), made))
    })
}

/// Takes a mesh off every node that has it, and removes it.
#[unsafe(no_mangle)]
pub extern "C" fn ts_mesh_remove(scene: TsScene, mesh: TsMesh) -> TsStatus {
    call(|| scene.with(|scene| scene.remove_mesh(mesh.key())))
}
