//! What can be seen of a figure in one pose, vertex by vertex.

use glam::{DVec3, Vec3, Vec3Swizzles};

use crate::scene::analysis::transparency::TransparencyTest;
use crate::scene::{Bounds, Pose, Scene};

/// A triangle with less than this share of the mean area is tiny.
const TINY_TRIANGLE: f32 = 1e-3;
/// Tiny triangles further than this share of the figure's size from all others are specks, if together they have less
/// than the second share of its area. A clip parks a prop like that, at a scale of 0 or nearly so.
const SPECK_GAP: f32 = 0.02;
const SPECK_AREA: f32 = 1e-4;
/// What a level surface weighs against an upright one, so that a floor does not outweigh who stands on it.
const LEVEL_WEIGHT: f32 = 1e-3;

/// Every vertex of every placed mesh, in an order that is the same for all poses.
pub(crate) struct Shape {
    pub vertices: Vec<ShapeVertex>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct ShapeVertex {
    pub position: Vec3,
    /// Its share of the area that shows from the side. 0 if it cannot be seen.
    pub weight: f32,
}

/// Takes the shapes of one scene's poses.
pub(crate) struct ShapeSampler<'a> {
    scene: &'a Scene,
    transparency: TransparencyTest,
}

struct Triangle {
    corners: [usize; 3],
    area: f32,
    weight: f32,
}

impl<'a> ShapeSampler<'a> {
    pub fn of(scene: &'a Scene) -> Self {
        Self { scene, transparency: TransparencyTest::default() }
    }

    pub fn sample(&mut self, pose: &Pose) -> Shape {
        let (scene, mut vertices, mut triangles) = (self.scene, Vec::new(), Vec::new());
        for placement in scene.placements() {
            let (primitive, first) = (&scene.primitives[placement.mesh], vertices.len());
            let (mesh, material) = (&primitive.mesh, pose.material(scene, primitive.material));
            vertices.resize(first + mesh.positions.len(), ShapeVertex::default());
            if primitive.is_hidden || !pose.is_visible(placement.node) {
                continue;
            }
            for (index, vertex) in vertices[first..].iter_mut().enumerate() {
                vertex.position = pose.vertex_position(scene, placement, index);
            }
            for &triangle in mesh.indices.as_chunks::<3>().0 {
                let corners = triangle.map(|vertex| first + vertex as usize);
                let [a, b, c] = corners.map(|corner| vertices[corner].position);
                let normal = (b - a).as_dvec3().cross((c - a).as_dvec3());
                let area = normal.length() as f32;
                if area.is_normal() && !self.transparency.is_invisible(scene, mesh, material, triangle) {
                    triangles.push(Triangle {
                        corners,
                        area,
                        weight: normal.xz().length() as f32 + LEVEL_WEIGHT * area,
                    });
                }
            }
        }
        drop_specks(&mut triangles, &vertices);
        for Triangle { corners, weight, .. } in triangles {
            corners.into_iter().for_each(|corner| vertices[corner].weight += weight);
        }
        Shape { vertices }
    }
}

fn drop_specks(triangles: &mut Vec<Triangle>, vertices: &[ShapeVertex]) {
    let points = |triangle: &Triangle| triangle.corners.map(|corner| vertices[corner].position);
    let total = triangles.iter().map(|it| f64::from(it.area)).sum::<f64>() as f32;
    let tiny = TINY_TRIANGLE * total / triangles.len() as f32;
    let body = Bounds::around(triangles.iter().filter(|it| it.area >= tiny).flat_map(points));
    let gap = SPECK_GAP * body.size().max_element();
    let is_apart =
        |it: &Triangle| points(it).iter().any(|&point| point.distance(point.max(body.min).min(body.max)) > gap);
    if triangles.iter().filter(|it| is_apart(it)).map(|it| it.area).sum::<f32>() < SPECK_AREA * total {
        triangles.retain(|it| !is_apart(it));
    }
}

impl Shape {
    pub fn shown(&self) -> impl Iterator<Item = ShapeVertex> {
        self.vertices.iter().copied().filter(|vertex| vertex.weight > 0.0)
    }

    pub fn points(&self) -> impl Iterator<Item = Vec3> {
        self.shown().map(|vertex| vertex.position)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points())
    }

    /// The longest side of its bounds. 0 if nothing shows.
    pub fn size(&self) -> f32 {
        self.bounds().size().max_element().max(0.0)
    }

    /// The mean of the points that show. Zero if none does.
    pub fn middle(&self) -> Vec3 {
        (self.points().map(|point| point.as_dvec3()).sum::<DVec3>() / self.points().count().max(1) as f64).as_vec3()
    }
}
