//! The scene's copies of the meshes, materials and images that entities use. Each lives for as long as one does.

use bevy::ecs::system::SystemParam;
use bevy::image::ImageSamplerDescriptor;
use bevy::math::Affine2;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use texel_splat::{ImageId, MaterialId, MeshId, Scene, Texture};

use crate::convert;

#[derive(SystemParam)]
pub struct AssetSources<'w, 's> {
    meshes: Res<'w, Assets<Mesh>>,
    materials: Res<'w, Assets<StandardMaterial>>,
    images: Res<'w, Assets<Image>>,
    mesh_events: MessageReader<'w, 's, AssetEvent<Mesh>>,
    material_events: MessageReader<'w, 's, AssetEvent<StandardMaterial>>,
    image_events: MessageReader<'w, 's, AssetEvent<Image>>,
}

/// Why an entity's mesh is not in the scene.
pub enum Absence {
    Loading,
    /// Bevy draws it instead.
    Unfit(String),
}

impl From<String> for Absence {
    fn from(reason: String) -> Self {
        Self::Unfit(reason)
    }
}

impl From<texel_splat::Error> for Absence {
    fn from(error: texel_splat::Error) -> Self {
        Self::Unfit(error.to_string())
    }
}

/// A mesh of the renderer has its material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Look {
    pub mesh: AssetId<Mesh>,
    pub material: AssetId<StandardMaterial>,
}

struct MeshCopy {
    id: MeshId,
    uv_transform: Affine2,
    users: u32,
}

struct MaterialCopy {
    id: MaterialId,
    images: [Option<AssetId<Image>>; 4],
}

/// What a frame's events have done.
#[derive(Default)]
pub struct News {
    /// Whether something has loaded that an entity may be waiting for.
    pub has_arrivals: bool,
    /// Their copies could not follow a change, so their entities must be looked at anew.
    pub broken: Vec<Look>,
}

#[derive(Default)]
pub struct Copies {
    /// That of an image with none of its own.
    pub sampler: ImageSamplerDescriptor,
    meshes: HashMap<Look, MeshCopy>,
    materials: HashMap<AssetId<StandardMaterial>, MaterialCopy>,
    images: HashMap<AssetId<Image>, Texture>,
    /// Those that newer copies have replaced.
    old_images: Vec<ImageId>,
    may_have_unused: bool,
}

/// Those that have been added or changed.
fn changed<A: Asset>(events: &mut MessageReader<AssetEvent<A>>) -> HashSet<AssetId<A>> {
    let id = |event: &AssetEvent<A>| {
        if let &(AssetEvent::Added { id } | AssetEvent::Modified { id }) = event { Some(id) } else { None }
    };
    events.read().filter_map(id).collect()
}

impl Copies {
    pub fn acquire(&mut self, look: Look, scene: &mut Scene, sources: &AssetSources) -> Result<MeshId, Absence> {
        if let Some(copy) = self.meshes.get_mut(&look) {
            copy.users += 1;
            return Ok(copy.id);
        }
        let (mesh, material) =
            sources.meshes.get(look.mesh).zip(sources.materials.get(look.material)).ok_or(Absence::Loading)?;
        if !self.materials.contains_key(&look.material) {
            self.copy_material(look.material, scene, sources)?;
        }
        let (uv_transform, material) = (material.uv_transform, self.materials[&look.material].id);
        let id = scene.add_mesh(convert::mesh(mesh, uv_transform)?, material)?;
        self.meshes.insert(look, MeshCopy { id, uv_transform, users: 1 });
        Ok(id)
    }

    pub fn release(&mut self, look: Look) {
        self.meshes.entry(look).and_modify(|copy| copy.users -= 1);
        self.may_have_unused = true;
    }

    /// Brings the copies of changed assets up to date, in place.
    pub fn follow(&mut self, scene: &mut Scene, sources: &mut AssetSources) -> News {
        let (meshes, images) = (changed(&mut sources.mesh_events), changed(&mut sources.image_events));
        let mut materials = changed(&mut sources.material_events);
        if meshes.is_empty() && materials.is_empty() && images.is_empty() {
            return News::default();
        }
        self.old_images.extend(images.iter().filter_map(|id| self.images.remove(id)).map(|texture| texture.image));
        let has_new_image = |copy: &MaterialCopy| copy.images.iter().flatten().any(|id| images.contains(id));
        materials.extend(self.materials.iter().filter(|(_, copy)| has_new_image(copy)).map(|(&id, _)| id));
        materials.retain(|id| self.materials.contains_key(id));
        let failed = HashSet::<_>::from_iter(
            materials.iter().copied().filter(|&id| self.copy_material(id, scene, sources).is_err()),
        );

        let mut broken = Vec::new();
        for (&look, copy) in
            self.meshes.iter_mut().filter(|(it, _)| meshes.contains(&it.mesh) || materials.contains(&it.material))
        {
            let uv_transform = sources.materials.get(look.material).map_or(copy.uv_transform, |it| it.uv_transform);
            let is_new =
                std::mem::replace(&mut copy.uv_transform, uv_transform) != uv_transform || meshes.contains(&look.mesh);
            let mut renew =
                || scene.set_mesh(copy.id, convert::mesh(sources.meshes.get(look.mesh)?, uv_transform).ok()?).ok();
            if failed.contains(&look.material) || (is_new && renew().is_none()) {
                broken.push(look);
            }
        }
        News { has_arrivals: true, broken }
    }

    /// Removes the copies that no entity uses.
    pub fn sweep(&mut self, scene: &mut Scene) {
        if std::mem::take(&mut self.may_have_unused) {
            // The scene refuses to remove a material or an image that is in use.
            self.meshes.retain(|_, copy| copy.users > 0 || scene.remove_mesh(copy.id).is_err());
            let in_use = HashSet::<_>::from_iter(self.meshes.keys().map(|look| look.material));
            self.materials.retain(|id, copy| in_use.contains(id) || scene.remove_material(copy.id).is_err());
            let in_use = HashSet::<_>::from_iter(self.materials.values().flat_map(|copy| copy.images).flatten());
            self.images.retain(|id, texture| in_use.contains(id) || scene.remove_image(texture.image).is_err());
            self.old_images.retain(|&image| scene.remove_image(image).is_err());
        }
    }

    /// Adds it, or replaces the copy that there is.
    fn copy_material(
        &mut self,
        id: AssetId<StandardMaterial>,
        scene: &mut Scene,
        sources: &AssetSources,
    ) -> Result<(), Absence> {
        self.may_have_unused = true;
        let source = sources.materials.get(id).ok_or(Absence::Loading)?;
        let (images, mut textures) = (convert::images_of(source), [None; 4]);
        if !images.iter().flatten().all(|&image| sources.images.contains(image)) {
            return Err(Absence::Loading);
        }
        for (texture, image) in textures.iter_mut().zip(images) {
            *texture = image.map(|image| self.texture_of(image, scene, sources)).transpose()?;
        }
        let material = convert::material(source, textures)?;
        let copy = match self.materials.get(&id) {
            Some(copy) => scene.set_material(copy.id, material).map(|()| copy.id)?,
            None => scene.add_material(material)?,
        };
        self.materials.insert(id, MaterialCopy { id: copy, images });
        Ok(())
    }

    fn texture_of(
        &mut self,
        id: AssetId<Image>,
        scene: &mut Scene,
        sources: &AssetSources,
    ) -> Result<Texture, Absence> {
        if !self.images.contains_key(&id) {
            let image = sources.images.get(id).ok_or(Absence::Loading)?;
            let (size, rgba) = convert::pixels(image)?;
            self.images.insert(id, convert::texture(scene.add_image(size, rgba)?, image, &self.sampler));
        }
        Ok(self.images[&id])
    }
}
