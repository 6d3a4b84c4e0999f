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
    /// that it drew. Of several views, the topmost there counts, or in a host the first.
    ///
    /// This is the true surface at the pixel's centre, so within a texel of a silhouette the picture may show its
    /// neighbour. It does not wait for the device.
    pub fn pick(&self, scene: &Scene, x: u32, y: u32) -> Result<Option<Pick>> {
        let Some((index, place)) = self.view_at(x, y)? else { return Ok(None) };
        pick(&self.state, scene, index, place)
    }

    /// The topmost view at a pixel, and the pixel's centre in that view's own picture.
    pub(super) fn view_at(&self, x: u32, y: u32) -> Result<Option<(usize, Vec2)>> {
        let (size, pixel) = (self.host_camera.map_or(self.screen.size, |host| host.host_size), glam::uvec2(x, y));
        if x >= size.width || y >= size.height {
            return Err(Error::Invalid(format!("the pixel {x}, {y} is outside the picture of {size}")));
        }
        Ok(match self.host_camera {
            Some(host) => Some((0, (pixel.as_vec2() + 0.5) * host.scale + host.shift)),
            None if self.screen.areas.is_empty() => Some((0, pixel.as_vec2() + 0.5)),
            None => self.screen.view_at(pixel).map(|(index, pixel)| (index, pixel.as_vec2() + 0.5)),
        })
    }
}

/// `place` is in the view's own picture, in pixels.
fn pick(state: &RenderState, scene: &Scene, index: usize, place: Vec2) -> Result<Option<Pick>> {
    let (gpu_scene, view) = state.last_frame_of(scene, index)?;
    let ray = view.ray_at(place);
    Ok(gpu_scene.first_hit(scene, ray, |instance| state.views[index].contents.shows(instance)).map(|hit| Pick {
        node: hit.node,
        mesh: hit.mesh,
        material: scene.primitives[hit.mesh].material,
        position: ray.origin + hit.distance * ray.direction,
    }))
}
