//! Where a ray meets a placed mesh as it is drawn: posed, with its backs culled and its mask cut out.

use glam::{Vec2, Vec3};

use crate::scene::geometry::mesh::Paint;
use crate::scene::{Alpha, Bounds, Image, Material, MeshId, NodeId, Placement, Pose, Scene, Texture, Wrap};

/// Distances are in lengths of `direction`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

struct Crossing {
    distance: f32,
    barycentrics: Vec3,
    /// Whether the corners wind counter-clockwise to the ray.
    is_counter_clockwise: bool,
}

impl Ray {
    pub fn meets(self, bounds: Bounds) -> bool {
        self.meets_within(bounds, f32::INFINITY)
    }

    pub fn meets_within(self, bounds: Bounds, reach: f32) -> bool {
        let direction = Vec3::select(self.direction.cmpeq(Vec3::ZERO), Vec3::splat(1e-20), self.direction);
        let (to_min, to_max) = ((bounds.min - self.origin) / direction, (bounds.max - self.origin) / direction);
        // The margin keeps a flat box from being missed by rounding.
        to_min.min(to_max).max_element().max(0.0) <= to_min.max(to_max).min_element().min(reach) * 1.0001
    }

    /// How it turns about the edge opposite each corner. Those are in proportion to the corners' weights.
    pub fn turns_about(self, corners: [Vec3; 3]) -> glam::DVec3 {
        let [a, b, c] = corners.map(|it| (it - self.origin).as_dvec3());
        [b.cross(c), c.cross(a), a.cross(b)].map(|edge| edge.dot(self.direction.as_dvec3())).into()
    }

    /// The distance at which it meets a triangle, from either side.
    pub fn distance_to(self, corners: [Vec3; 3]) -> Option<f32> {
        Some(self.cross(corners)?.distance)
    }

    /// The ray passes through a triangle when it turns the same way about all three edges.
    fn cross(self, corners: [Vec3; 3]) -> Option<Crossing> {
        let ([a, b, c], turns) = (corners.map(|it| (it - self.origin).as_dvec3()), self.turns_about(corners));
        let (shares, distance) = (turns / turns.element_sum(), a.dot(b.cross(c)) / turns.element_sum());
        (shares.cmpge(glam::DVec3::ZERO).all() && distance > 0.0).then(|| Crossing {
            distance: distance as f32,
            barycentrics: shares.as_vec3(),
            is_counter_clockwise: turns.element_sum() < 0.0,
        })
    }
}

impl Pose {
    /// The distance to the nearest hit.
    pub fn hit(&self, scene: &Scene, node: NodeId, id: MeshId, ray: Ray) -> Option<f32> {
        let primitive = &scene.primitives[id];
        let (mesh, material) = (&primitive.mesh, self.material(scene, primitive.material));
        let (placement, is_mirrored) = (Placement { node, mesh: id }, self.is_mirrored(scene, node, id));
        let weights = self.morph_weights(node);
        let mut nearest: Option<f32> = None;
        let visit = |triangle: usize| {
            let vertices = mesh.indices.as_chunks::<3>().0[triangle].map(|vertex| vertex as usize);
            if let Some(crossing) = ray.cross(vertices.map(|vertex| self.vertex_position(scene, placement, vertex)))
                && (material.double_sided || crossing.is_counter_clockwise != is_mirrored)
                && nearest.is_none_or(|nearest| crossing.distance < nearest)
                && scene.is_solid(material, |corner| mesh.paint_at(vertices[corner], weights), crossing.barycentrics)
            {
                nearest = Some(crossing.distance);
            }
        };
        self.each_triangle_near(scene, placement, |bounds| ray.meets(bounds), visit);
        nearest
    }
}

impl Scene {
    fn is_solid(&self, material: &Material, paint_at: impl Fn(usize) -> Paint, barycentrics: Vec3) -> bool {
        let least = match material.coverage() {
            Alpha::Opaque => return true,
            Alpha::Mask(cutoff) => Alpha::least_passing(cutoff),
            Alpha::Blend => f32::MIN_POSITIVE,
        };
        let paint = Paint::mix([0, 1, 2].map(paint_at), barycentrics);
        let of_texture = material.base_texture.map_or(1.0, |texture| {
            let uv = paint.uvs[texture.uv_set as usize];
            self.images.get(texture.image).map_or(1.0, |image| nearest_alpha(image, texture, uv))
        });
        material.base_color.w * paint.color.w * of_texture >= least
    }
}

fn nearest_alpha(image: &Image, texture: Texture, uv: Vec2) -> f32 {
    let (uv, size) = (texture.transform.transform_point2(uv), image.size.to_uvec2());
    let [x, y] = [0, 1].map(|axis| {
        let share = match texture.wrap[axis] {
            Wrap::Repeat => uv[axis].rem_euclid(1.0),
            Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
            Wrap::Clamp => uv[axis],
        };
        ((share * size[axis] as f32) as u32).min(size[axis] - 1)
    });
    f32::from(image.pixel(x, y)[3]) / 255.0
}
