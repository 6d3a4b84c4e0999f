//! The colours of a scene's surfaces, sampled evenly. They depend on no camera and no time.

use glam::{Mat3A, Vec2, Vec3, Vec4};
use slotmap::SecondaryMap;

use crate::scene::geometry::mesh::Paint;
use crate::scene::{Alpha, MaterialId, Mesh, MeshId, Pose, Primitive, Scene, Texture, Wrap};
use crate::srgb::decode_pixel;

const SAMPLES: f32 = 4096.0;
/// The steps of a sequence that covers the unit square evenly.
const PLASTIC_STEPS: Vec2 = Vec2::new(0.754_877_7, 0.569_840_3);

/// A point of a surface, in linear light.
pub(crate) struct Swatch {
    pub material: MaterialId,
    /// In the world, where its mesh is last placed.
    pub normal: Vec3,
    pub albedo: Vec3,
    pub emission: Vec3,
}

impl Scene {
    /// Samples each mesh in proportion to the square root of its area, since large things are mostly seen from afar.
    pub(crate) fn swatches(&self) -> Vec<Swatch> {
        let pose = Pose::rest(self);
        let mut areas = SecondaryMap::<_, f32>::from_iter(self.primitives.keys().map(|mesh| (mesh, 0.0)));
        let mut holders = SecondaryMap::new();
        for placement in self.placements().filter(|placement| pose.is_visible(placement.node)) {
            let size = pose.bounds(self, placement).size();
            holders.insert(placement.mesh, placement.node);
            areas[placement.mesh] += size.dot(Vec3::new(size.y, size.z, size.x));
        }
        let total: f32 = areas.values().map(|area| area.sqrt()).sum();
        let mut swatches = Vec::new();
        // The fraction carries over, so that a million small meshes take no more samples than a few large ones.
        let mut owed = 0.5;
        for ((mesh, primitive), area) in self.primitives.iter().zip(areas.values()) {
            owed += SAMPLES * area.sqrt() / total.max(f32::MIN_POSITIVE);
            let count = owed as usize;
            owed -= count as f32;
            let Some(&node) = holders.get(mesh) else { continue };
            for point in points_on(&primitive.mesh, pose.world(node).matrix3, count) {
                let corners = point.corners.map(|it| primitive.mesh.paint_at(it as usize, pose.morph_weights(node)));
                swatches.extend(self.swatch_of(primitive.material, Paint::mix(corners, point.weights), point.normal));
            }
        }
        swatches
    }

    /// A mesh's area in its own frame, with each part weighted by its material's emission texture.
    pub(crate) fn glowing_area(&self, mesh: MeshId) -> Vec3 {
        const POINTS: usize = 256;
        let Primitive { mesh, material, .. } = &self.primitives[mesh];
        let corners_of = |corners: &[u32; 3]| corners.map(|corner| mesh.positions[corner as usize]);
        let area: f32 = mesh
            .indices
            .as_chunks()
            .0
            .iter()
            .map(corners_of)
            .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0)
            .sum();
        let colors = points_on(mesh, Mat3A::IDENTITY, POINTS).into_iter().map(|point| {
            let paint = Paint::mix(point.corners.map(|it| mesh.paint_at(it as usize, &[])), point.weights);
            self.color_of(self.materials[*material].emission_texture, paint).truncate()
        });
        colors.sum::<Vec3>() * area / POINTS as f32
    }

    fn color_of(&self, texture: Option<Texture>, paint: Paint) -> Vec4 {
        let Some(texture) = texture else { return Vec4::ONE };
        let uv = texture.transform.transform_point2(paint.uvs[texture.uv_set as usize]);
        let image = &self.images[texture.image];
        let (x, y) =
            (wrapped(uv.x, texture.wrap[0], image.size.width), wrapped(uv.y, texture.wrap[1], image.size.height));
        decode_pixel(image.pixel(x, y))
    }

    fn swatch_of(&self, id: MaterialId, paint: Paint, normal: Vec3) -> Option<Swatch> {
        let material = &self.materials[id];
        let sample = |texture| self.color_of(texture, paint);
        let color = material.base_color * sample(material.base_texture) * paint.color;
        let least_alpha = match material.coverage() {
            Alpha::Opaque => f32::MIN,
            Alpha::Mask(cutoff) => Alpha::least_passing(cutoff),
            Alpha::Blend => 0.1,
        };
        let emission = material.emission * sample(material.emission_texture).truncate();
        (color.w >= least_alpha).then_some(Swatch { material: id, normal, albedo: color.truncate(), emission })
    }
}

struct MeshPoint {
    corners: [u32; 3],
    weights: Vec3,
    normal: Vec3,
}

fn points_on(mesh: &Mesh, frame: Mat3A, count: usize) -> Vec<MeshPoint> {
    let triangles = if count > 0 { mesh.indices.as_chunks::<3>().0 } else { &[] };
    let normal_of = |corners: &[u32; 3]| {
        let [first, second, third] = corners.map(|corner| mesh.positions[corner as usize]);
        (frame * (second - first)).cross(frame * (third - first)) * frame.determinant().signum()
    };
    let area_of = |corners| f64::from(normal_of(corners).length());
    let spacing = triangles.iter().map(area_of).sum::<f64>() / count as f64;
    let (mut points, mut passed) = (Vec::new(), 0.0);
    for corners in triangles {
        passed += area_of(corners);
        while points.len() < count && (points.len() as f64 + 0.5) * spacing < passed {
            let square = (0.5 + points.len() as f32 * PLASTIC_STEPS).fract();
            let folded = if square.element_sum() > 1.0 { 1.0 - square } else { square };
            points.push(MeshPoint {
                corners: *corners,
                weights: folded.extend(1.0 - folded.element_sum()),
                normal: normal_of(corners).normalize_or(Vec3::Y),
            });
        }
    }
    points
}

fn wrapped(coordinate: f32, wrap: Wrap, pixels: u32) -> u32 {
    let share = match wrap {
        Wrap::Repeat => coordinate.rem_euclid(1.0),
        Wrap::Mirror => 1.0 - (coordinate.rem_euclid(2.0) - 1.0).abs(),
        Wrap::Clamp => coordinate,
    };
    ((share * pixels as f32) as u32).min(pixels - 1)
}
