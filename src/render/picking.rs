//! What is at a pixel. A ray is cast on the host, so nothing waits for the device.

use glam::{Vec2, Vec3};

use super::renderer::Renderer;
use super::state::RenderState;
use crate::{Error, MaterialId, MeshId, NodeId, Result, Scene};

/// The surface at a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The node that holds the mesh.
    pub node: NodeId,
    /// The mesh.
    pub mesh: MeshId,
    /// Its material.
    pub material: MaterialId,
    /// The point of the surface, in the world.
    pub position: Vec3,
}

impl Renderer {
    /// What the last frame has at the pixel `x` from the left and `y` from the top. `None` for sky. `scene` is the one
    /// that it drew.
    ///
    /// This is the true surface at the pixel's centre, so within a texel of a silhouette the picture may show its
    /// neighbour. It does not wait for the device.
    pub fn pick(&self, scene: &Scene, x: u32, y: u32) -> Result<Option<Pick>> {
        let size = self.host_view.map_or(self.state.view.size(), |host| host.host_size);
        if x >= size.width || y >= size.height {
            return Err(Error::Invalid(format!("the pixel {x}, {y} is outside the picture of {size}")));
        }
        let center = glam::uvec2(x, y).as_vec2() + 0.5;
        pick(&self.state, scene, self.host_view.map_or(center, |host| center * host.scale + host.shift))
    }
}

/// `place` is in the renderer's own picture, in pixels.
fn pick(state: &RenderState, scene: &Scene, place: Vec2) -> Result<Option<Pick>> {
    let (gpu_scene, view) = state.last_frame_of(scene)?;
    let ray = view.ray_at(place);
    Ok(gpu_scene.first_hit(scene, ray).map(|hit| Pick {
        node: hit.node,
        mesh: hit.mesh,
        material: scene.primitives[hit.mesh].material,
        position: ray.origin + hit.distance * ray.direction,
    }))
}
