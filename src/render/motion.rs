//! Following the points of movers from the last frame to another time.

use std::collections::HashMap;

use glam::{Mat3, UVec2, Vec3};

use super::renderer::Renderer;
use super::shaders::constants::NO_MOVER;
use crate::scene::{Pose, Ray};
use crate::{Error, Result, Scene};

impl Renderer {
    /// For each pixel of the last frame that truly shows a moving thing, where the clips have that point of its surface
    /// at `time`. Rows run from the top. `scene` is the one that the frame drew, which must be in `direct` mode.
    ///
    /// It waits for the device. This is for measurements, and poses the whole scene.
    pub fn read_mover_points(&mut self, scene: &Scene, time: f64) -> Result<Vec<Option<Vec3>>> {
        let depths = self.read_depth()?;
        if self.state.last_frame_of(scene, 0)?.1.direct_from > 0 {
            return Err(Error::Invalid("the points of movers can be read only in direct mode".into()));
        }
        let triangles = self.read_triangles()?;
        let (gpu_scene, view) = self.state.last_frame_of(scene, 0)?;
        let mut later = Pose::new(scene, "none")?;
        later.follow(scene, &self.state.settings, time)?;
        let mut corners = HashMap::new();
        let follow = |(index, (depth, UVec2 { x: instance, y: triangle })): (u32, (f32, UVec2))| {
            gpu_scene
                .instances
                .records
                .get(instance as usize)
                .filter(|it| depth.is_finite() && it.mover != NO_MOVER)?;
            let placed =
                Some(gpu_scene.instances.placed(instance)).filter(|it| it.is_current(scene, gpu_scene.pose()))?;
            // The device has a mesh's triangles in the order of its BVH.
            let in_mesh = *gpu_scene.geometry.shapes[&placed.shape].bvh.order.get(triangle as usize)? as usize;
            let corners_in = |pose: &Pose| pose.corners(scene, placed.node, placed.mesh, in_mesh);
            let [now, then] =
                *corners.entry((instance, triangle)).or_insert_with(|| [gpu_scene.pose(), &later].map(corners_in));
            let pixel = UVec2::new(index % view.size.x, index / view.size.x);
            Some(Mat3::from_cols(then[0], then[1], then[2]) * weights_along(view.ray_at(pixel.as_vec2() + 0.5), now)?)
        };
        Ok((0..).zip(depths.into_iter().zip(triangles)).map(follow).collect())
    }
}

/// Those of the corners where a ray meets a triangle. One that passes beside it takes a point of its edge.
fn weights_along(ray: Ray, corners: [Vec3; 3]) -> Option<Vec3> {
    let turns = ray.turns_about(corners);
    let weights = (turns / turns.element_sum()).as_vec3().max(Vec3::ZERO);
    Some(weights / weights.element_sum()).filter(|weights| weights.is_finite())
}
