//! Where a mesh is in a pose: skinned, morphed and placed.

use glam::{Affine3A, Vec3};

use crate::scene::{Bounds, MeshId, NodeId, Placement, Pose, Scene, Skin};

impl Pose {
    /// Whether the mesh's triangles wind clockwise from the front.
    pub fn is_mirrored(&self, scene: &Scene, node: NodeId, mesh: MeshId) -> bool {
        match skin_of(scene, Placement { node, mesh }) {
            Some(skin) => scene.primitives[mesh].deformed_bounds.is_mirrored(|joint| self.joint_matrix(skin, joint)),
            None => self.world(node).matrix3.determinant() < 0.0,
        }
    }

    /// From a skinned mesh's frame to that of `root`, or else to the world, for each joint. Empty for a node without a skin.
    pub fn joint_matrices(&self, scene: &Scene, node: NodeId, root: Option<NodeId>) -> impl Iterator<Item = Affine3A> {
        let joints = scene.nodes[node].skin.iter().flat_map(|skin| skin.joints.iter().zip(&skin.inverse_binds));
        joints
            .map(move |(&joint, &to_joint)| root.map_or(self.world(joint), |root| self.to_root(joint, root)) * to_joint)
    }

    /// A world-space box that holds one of a node's meshes, skinned and morphed. Empty while the node is hidden.
    pub fn mesh_bounds(&self, scene: &Scene, node: NodeId, mesh: MeshId) -> Bounds {
        if self.is_visible(node) { self.bounds(scene, Placement { node, mesh }) } else { Bounds::EMPTY }
    }

    /// As [`Self::mesh_bounds`], whether the node is hidden or not.
    pub(crate) fn bounds(&self, scene: &Scene, placement: Placement) -> Bounds {
        let primitive = &scene.primitives[placement.mesh];
        let offsets = primitive.deformed_bounds.morph_offsets(self.morph_weights(placement.node));
        match skin_of(scene, placement) {
            Some(skin) => primitive.deformed_bounds.skinned(offsets, |joint| self.joint_matrix(skin, joint)),
            None => primitive.bounds.offset_by(offsets).transformed(&self.world(placement.node)),
        }
    }

    /// Where one vertex is in the world, morphed and skinned.
    pub(crate) fn vertex_position(&self, scene: &Scene, Placement { node, mesh }: Placement, vertex: usize) -> Vec3 {
        let mesh = &scene.primitives[mesh].mesh;
        let targets = mesh.morph_targets.iter().zip(self.morph_weights(node));
        let offsets = targets.filter_map(|(target, &weight)| Some(target.offset_of(vertex)?.position * weight));
        let position = mesh.positions[vertex] + offsets.sum::<Vec3>();
        let Some(skin) = scene.nodes[node].skin.as_ref().filter(|_| !mesh.influences.is_empty()) else {
            return self.world(node).transform_point3(position);
        };
        let by_joint = |joint: u16| self.joint_matrix(skin, joint.into()).transform_point3(position);
        mesh.joints_of(vertex).map(|(joint, weight)| by_joint(joint) * weight).sum()
    }

    /// The same for the corners of a triangle.
    pub fn corners(&self, scene: &Scene, node: NodeId, mesh: MeshId, triangle: usize) -> [Vec3; 3] {
        let vertices = scene.primitives[mesh].mesh.indices.as_chunks::<3>().0[triangle];
        vertices.map(|vertex| self.vertex_position(scene, Placement { node, mesh }, vertex as usize))
    }

    /// Visits at least the triangles whose boxes in the world pass `enters`. Of a mesh that deforms, it visits all.
    pub(crate) fn each_triangle_near(
        &self,
        scene: &Scene,
        placement: Placement,
        enters: impl Fn(Bounds) -> bool,
        visit: impl FnMut(usize),
    ) {
        let primitive = &scene.primitives[placement.mesh];
        if skin_of(scene, placement).is_some() || !primitive.mesh.morph_targets.is_empty() {
            return (0..primitive.mesh.triangle_count()).for_each(visit);
        }
        primitive.bvh().walk(|bounds| enters(bounds.transformed(&self.world(placement.node))), visit);
    }

    fn joint_matrix(&self, skin: &Skin, joint: usize) -> Affine3A {
        self.world(skin.joints[joint]) * skin.inverse_binds[joint]
    }
}

fn skin_of(scene: &Scene, Placement { node, mesh }: Placement) -> Option<&Skin> {
    scene.nodes[node].skin.as_deref().filter(|_| !scene.primitives[mesh].mesh.influences.is_empty())
}
