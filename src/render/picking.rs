//! What is at a pixel. A ray is cast on the host, so nothing waits for the device.

use glam::{Vec2, Vec3, Vec4Swizzles};

use super::renderer::Renderer;
use super::state::RenderState;
use crate::scene::Ray;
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
    let gpu_scene = state.world.scene.as_ref().filter(|loaded| loaded.is_of(scene));
    let (Some(view), Some(gpu_scene)) = (state.view.shown, gpu_scene) else {
        return Err(Error::Invalid("the last frame at this size did not draw this scene".into()));
    };
    let point = (place * 2.0 / view.size.as_vec2() - 1.0).extend(1.0);
    let at_point = |[x, y, z]: [glam::Vec4; 3]| (x * point.x + y * point.y + z).xyz();
    let direction = at_point(view.ray_directions);
    // It starts at the near plane.
    let ray = Ray { origin: view.eye + at_point(view.ray_origins) + view.distance_at(1.0) * direction, direction };
    Ok(gpu_scene.first_hit(scene, ray).map(|hit| Pick {
        node: hit.node,
        mesh: hit.mesh,
        material: scene.primitives[hit.mesh].material,
        position: ray.origin + hit.distance * ray.direction,
    }))
}
