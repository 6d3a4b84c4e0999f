//! Adding, changing and removing what nodes share: images, materials and meshes.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::build::{check_joints, stale};
use crate::scene::model::edits::Edit;
use crate::scene::model::users::Asset;
use crate::scene::{Image, ImageId, Material, MaterialId, Mesh, MeshId, NodeId, Primitive, Scene};
use crate::{Error, Result, Size};

impl Scene {
    /// Adds an image: RGBA, 8 bits a channel, rows from the top.
    pub fn add_image(&mut self, size: Size, rgba: Vec<u8>) -> Result<ImageId> {
        self.add_named_image(format!("image {}", self.images.len()), size, rgba)
    }

    /// Removes an image that no material uses.
    pub fn remove_image(&mut self, image: ImageId) -> Result<()> {
        check_unused("image", self.users.of_image.get(image), "materials")?;
        self.images.remove(image);
        self.users.of_image.remove(image);
        self.users.copied.remove(&Asset::Image(image));
        Ok(())
    }

    /// Adds a material, whose numbers must be finite.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialId> {
        self.check_material(&material)?;
        Ok(self.insert_material(material))
    }

    /// A material, with no clip applied.
    pub fn material(&self, id: MaterialId) -> Option<&Material> {
        self.materials.get(id)
    }

    /// What [settings](crate::Settings::materials) know a material by: its name, or with none, `material` and its number.
    pub fn material_name(&self, id: MaterialId) -> Option<String> {
        let name = &self.materials.get(id)?.name;
        Some(if name.is_empty() { format!("material {}", id.slot()) } else { name.clone() })
    }

    /// Replaces a material, for all meshes that have it.
    pub fn set_material(&mut self, id: MaterialId, material: Material) -> Result<()> {
        self.check_material(&material)?;
        let stored = self.materials.get_mut(id).ok_or_else(|| stale("material"))?;
        if *stored != material {
            let earlier = std::mem::replace(stored, material);
            self.note_material(id);
            self.release_images(id, &earlier);
        }
        Ok(())
    }

    /// Removes a material that no mesh has.
    pub fn remove_material(&mut self, id: MaterialId) -> Result<()> {
        check_unused("material", self.users.of_material.get(id), "meshes")?;
        self.drop_material(id);
        Ok(())
    }

    /// Adds a mesh of at least one triangle. It is drawn at each node that it is [attached](Self::attach_mesh) to.
    pub fn add_mesh(&mut self, mesh: Mesh, material: MaterialId) -> Result<MeshId> {
        self.materials.get(material).ok_or_else(|| stale("material"))?;
        Ok(self.insert_mesh(primitive_of(mesh, material)?))
    }

    /// Replaces the vertices and triangles of a mesh, at every node that has it. They are uploaded anew, so for what
    /// changes in every frame, a skin or a morph costs far less.
    ///
    /// ```
    /// # use texel_splat::{Material, Mesh, Scene, glam::Vec3};
    /// # let mut scene = Scene::new();
    /// # let paint = scene.add_material(Material::matte(Vec3::ONE))?;
    /// # let ground = scene.add_mesh(Mesh::new(vec![Vec3::ZERO, Vec3::Z, Vec3::X], vec![0, 1, 2]), paint)?;
    /// let mut dug = scene.mesh(ground).unwrap().clone();
    /// dug.positions[0].y -= 1.0;
    /// scene.set_mesh(ground, dug)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set_mesh(&mut self, id: MeshId, mesh: Mesh) -> Result<()> {
        let &Primitive { material, is_hidden, .. } = self.primitives.get(id).ok_or_else(|| stale("mesh"))?;
        let primitive = Primitive { is_hidden, ..primitive_of(mesh, material)? };
        let users = self.users.of_mesh[id].clone();
        let joints_of = |&node: &NodeId| self.nodes[node].skin.as_ref().map(|skin| skin.joints.len());
        check_joints(&primitive, users.iter().filter_map(joints_of).min())?;
        for node in users {
            let weights = &mut self.nodes[node].morph_weights;
            weights.resize(weights.len().max(primitive.mesh.morph_targets.len()), 0.0);
            self.note_change(Edit::InPlace(node));
        }
        self.primitives[id] = primitive;
        Ok(())
    }

    /// The vertices and triangles of a mesh, to read or to [change](Self::set_mesh).
    pub fn mesh(&self, id: MeshId) -> Option<&Mesh> {
        Some(&self.primitives.get(id)?.mesh)
    }

    /// The material of a mesh.
    pub fn material_of(&self, mesh: MeshId) -> Option<MaterialId> {
        Some(self.primitives.get(mesh)?.material)
    }

    /// Hides or shows a mesh, at every node that has it.
    pub fn set_mesh_visible(&mut self, mesh: MeshId, is_visible: bool) -> Result<()> {
        let primitive = self.primitives.get_mut(mesh).ok_or_else(|| stale("mesh"))?;
        if std::mem::replace(&mut primitive.is_hidden, !is_visible) == is_visible {
            self.users.of_mesh[mesh].iter().for_each(|&node| self.edits.record(Edit::Node(node)));
        }
        Ok(())
    }

    /// Takes a mesh off every node that has it, and removes it.
    pub fn remove_mesh(&mut self, mesh: MeshId) -> Result<()> {
        for node in self.users.of_mesh.get(mesh).ok_or_else(|| stale("mesh"))?.clone() {
            self.detach_mesh(node, mesh)?;
        }
        self.drop_mesh(mesh);
        Ok(())
    }

    /// The nodes that draw a material.
    pub(crate) fn nodes_with(&self, material: MaterialId) -> impl Iterator<Item = NodeId> {
        let meshes = self.users.of_material.get(material).into_iter().flatten();
        meshes.flat_map(|&mesh| &self.users.of_mesh[mesh]).copied()
    }

    pub(crate) fn add_named_image(&mut self, name: String, size: Size, rgba: Vec<u8>) -> Result<ImageId> {
        let bytes = rgba.len();
        if size.area() == 0 || size.area().checked_mul(4) != Some(bytes as u64) {
            return Err(Error::Invalid(format!(
                "an image of {size} has {bytes} bytes; it needs at least one pixel, and 4 bytes for each"
            )));
        }
        Ok(self.insert_image(Arc::new(Image::new(name, size, rgba))))
    }

    pub(crate) fn insert_image(&mut self, image: Arc<Image>) -> ImageId {
        let id = self.images.insert(image);
        self.users.of_image.insert(id, BTreeSet::new());
        id
    }

    pub(crate) fn insert_material(&mut self, material: Material) -> MaterialId {
        let id = self.materials.insert(material);
        self.users.of_material.insert(id, BTreeSet::new());
        self.note_material(id);
        id
    }

    pub(crate) fn insert_mesh(&mut self, primitive: Primitive) -> MeshId {
        let material = primitive.material;
        let id = self.primitives.insert(primitive);
        self.users.of_material[material].insert(id);
        self.users.of_mesh.insert(id, BTreeSet::new());
        id
    }

    /// Notes that a node no longer has a mesh. A copied mesh is removed with its last user.
    pub(crate) fn release_mesh(&mut self, node: NodeId, mesh: MeshId) {
        let Some(users) = self.users.of_mesh.get_mut(mesh) else { return };
        users.remove(&node);
        if users.is_empty() && self.users.copied.contains(&Asset::Mesh(mesh)) {
            self.drop_mesh(mesh);
        }
    }

    fn check_material(&self, material: &Material) -> Result<()> {
        if !material.is_finite() {
            return Err(Error::Invalid("the material has a NaN or an infinity".into()));
        }
        material.style.validate("style.")?;
        material
            .textures()
            .try_for_each(|texture| self.images.get(texture.image).map(drop).ok_or_else(|| stale("image")))
    }

    fn note_material(&mut self, id: MaterialId) {
        self.materials[id].textures().for_each(|texture| _ = self.users.of_image[texture.image].insert(id));
        self.edits.record(Edit::Material(id));
    }

    fn drop_mesh(&mut self, mesh: MeshId) {
        let Some(Primitive { material, .. }) = self.primitives.remove(mesh) else { return };
        self.users.of_mesh.remove(mesh);
        self.users.copied.remove(&Asset::Mesh(mesh));
        self.users.of_material[material].remove(&mesh);
        if self.users.of_material[material].is_empty() && self.users.copied.contains(&Asset::Material(material)) {
            self.drop_material(material);
        }
    }

    fn drop_material(&mut self, id: MaterialId) {
        let Some(material) = self.materials.remove(id) else { return };
        self.users.of_material.remove(id);
        self.users.copied.remove(&Asset::Material(id));
        self.material_parts.remove(&id);
        self.edits.record(Edit::Material(id));
        self.release_images(id, &material);
    }

    /// Releases the images that the material had `earlier` and no longer has.
    fn release_images(&mut self, id: MaterialId, earlier: &Material) {
        for image in earlier.textures().map(|texture| texture.image) {
            let is_kept = self.materials.get(id).is_some_and(|now| now.textures().any(|it| it.image == image));
            let Some(users) = self.users.of_image.get_mut(image).filter(|_| !is_kept) else { continue };
            users.remove(&id);
            // An image that was only swapped out may be swapped back in, so it stays until its copy is removed.
            if !self.materials.contains_key(id) {
                self.drop_copied_image(image);
            }
        }
    }

    /// Removes an image that came with a placed copy, unless it is in use.
    pub(crate) fn drop_copied_image(&mut self, image: ImageId) {
        if self.users.of_image.get(image).is_some_and(BTreeSet::is_empty)
            && self.users.copied.remove(&Asset::Image(image))
        {
            self.images.remove(image);
            self.users.of_image.remove(image);
        }
    }
}

fn primitive_of(mut mesh: Mesh, material: MaterialId) -> Result<Primitive> {
    mesh.check()
        .and_then(|()| mesh.balance_influences())
        .map_err(|fault| Error::Invalid(format!("the mesh {fault}")))?;
    Ok(Primitive::new(mesh, material))
}

fn check_unused<T>(kind: &str, users: Option<&BTreeSet<T>>, kind_of_users: &str) -> Result<()> {
    match users.ok_or_else(|| stale(kind))?.len() {
        0 => Ok(()),
        count => Err(Error::Invalid(format!("the {kind} is in use by {kind_of_users}, {count} in all"))),
    }
}
