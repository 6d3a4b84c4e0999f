//! All of the game's meshes are made of coloured blocks.

use texel_splat::glam::{Affine3A, Vec3};
use texel_splat::{Influence, Material, Mesh, NodeId, Result, Scene};

#[derive(Default)]
pub struct Blocks(pub Mesh);

impl Blocks {
    /// One that stands on `foot`. Its colour is `0xRRGGBB`.
    pub fn with(mut self, foot: [f32; 3], size: [f32; 3], color: u32) -> Self {
        let (mesh, half) = (&mut self.0, Vec3::from(size) / 2.0);
        for side in 0..6 {
            let [out, across, up] = [0, 1, 2].map(|turn| Vec3::AXES[(side + turn) % 3] * half);
            let sign = if side < 3 { 1.0 } else { -1.0 };
            let middle = Vec3::from(foot) + Vec3::Y * half + sign * out;
            mesh.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| mesh.positions.len() as u32 + corner));
            mesh.positions.extend(
                [-across - sign * up, across - sign * up, across + sign * up, sign * up - across].map(|it| middle + it),
            );
        }
        let [_, red, green, blue] = color.to_be_bytes().map(|byte| (f32::from(byte) / 255.0).powf(2.2));
        mesh.colors.resize(mesh.positions.len(), Vec3::new(red, green, blue).extend(1.0));
        self
    }

    /// Binds the blocks that have no joint yet to this one.
    pub fn bound_to(mut self, joint: u16) -> Self {
        self.0.influences.resize(self.0.positions.len(), Influence::of(joint));
        self
    }

    /// Adds them to a scene, at a new node.
    pub fn place(self, scene: &mut Scene, material: Material, parent: Option<NodeId>, at: Vec3) -> Result<NodeId> {
        let material = scene.add_material(material)?;
        let (mesh, node) =
            (scene.add_mesh(self.0, material)?, scene.add_node("", parent, Affine3A::from_translation(at))?);
        scene.attach_mesh(node, mesh).map(|()| node)
    }
}

/// It takes the colours of the blocks.
pub fn paint() -> Material {
    Material::matte(Vec3::ONE)
}
