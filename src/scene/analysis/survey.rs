//! A sample of the scene's triangles in the rest pose, from which scale, framing and exposure are judged.

use std::collections::HashMap;
use std::sync::OnceLock;

use glam::{Vec3, Vec3Swizzles};

use super::backdrop::Backdrop;
use super::clearness::Clearness;
use super::strays::Core;
use crate::scene::{Bounds, Mesh, MeshId, Placement, Pose, Scene};

/// About how many triangles are sampled, however large the scene is.
const SAMPLE_SIZE: u64 = 100_000;

#[derive(Debug)]
pub(crate) struct Survey {
    /// All but those of the backdrop and of strays. Those of one placed mesh are together.
    pub facets: Vec<Facet>,
    pub backdrop: Backdrop,
    /// The times that a mesh is drawn.
    pub pieces: usize,
    /// Around all the facets.
    pub whole: Bounds,
    /// What is worth looking at: the whole, less any wide, bare ground. Never empty.
    pub subject: Bounds,
    /// What is no higher than this belongs to that ground.
    pub bare_ground: Option<f32>,
    /// Worked out on first use, by the method of that name.
    pub low_bulk: OnceLock<Option<f32>>,
}

impl Survey {
    /// Of facets among which there is no backdrop.
    pub fn of(mut facets: Vec<Facet>, pieces: usize) -> Self {
        if let Some(core) = Core::of(facets.iter()) {
            facets.retain(|facet| core.holds(facet));
        }
        let whole = if facets.is_empty() {
            Bounds { min: Vec3::splat(-2.0), max: Vec3::splat(2.0) }
        } else {
            bounds_of(&facets)
        };
        let (backdrop, low_bulk) = Default::default();
        let mut survey = Self { facets, backdrop, pieces, whole, subject: whole, bare_ground: None, low_bulk };
        survey.set_bare_ground_aside();
        survey
    }

    /// A facet's corners, with what is buried in the ground raised to it.
    pub fn outline_of(&self, facet: &Facet) -> [Vec3; 3] {
        facet.corners.map(|point| point.max(self.subject.min))
    }

    pub fn is_of_subject(&self, facet: &Facet) -> bool {
        self.bare_ground.is_none_or(|top| facet.bounds().max.y > top)
    }

    /// Narrows the subject to what rises above the ground, if that leaves most of the ground bare.
    fn set_bare_ground_aside(&mut self) {
        let Some(level) = ground_level(&self.facets, self.whole) else { return };
        // Roads, rugs and decals count as ground.
        let top = level + (0.02 * (self.whole.max.y - level)).max(1e-6 * self.whole.radius());
        let stands = |facet: &Facet| facet.bounds().max.y > top;
        // The ground joins a stray that lies on it to the rest, so only now does the gap show.
        let core = Core::of(self.facets.iter().filter(|facet| stands(facet)));
        let is_near = |facet: &Facet| core.is_none_or(|core| core.holds(facet));
        let standing = bounds_of(self.facets.iter().filter(|facet| stands(facet) && is_near(facet)));
        if !standing.is_empty() && standing.size().xz().length() < 0.7 * self.whole.size().xz().length() {
            self.subject = Bounds { min: standing.min.with_y(level), ..standing };
            self.bare_ground = Some(top);
            self.facets.retain(|facet| !stands(facet) || is_near(facet));
        }
    }
}

/// A triangle in world space that stands for itself and for those near it that were not sampled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facet {
    pub corners: [Vec3; 3],
    /// Of unit length, out of the front.
    pub normal: Vec3,
    /// Of all that it stands for.
    pub area: f32,
    pub double_sided: bool,
    pub placement: Placement,
    /// In the mesh.
    pub vertices: [u32; 3],
}

impl Facet {
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.corners)
    }

    pub fn center(&self) -> Vec3 {
        (self.corners[0] + self.corners[1] + self.corners[2]) / 3.0
    }

    /// From a point to the facet's box.
    pub fn distance(&self, point: Vec3) -> f32 {
        let bounds = self.bounds();
        point.distance(point.clamp(bounds.min, bounds.max))
    }

    /// How many times its own area it stands for.
    pub fn weight(&self) -> f32 {
        (2.0 * f64::from(self.area) / area_vector(self.corners).length()) as f32
    }

    pub fn is_wall(&self) -> bool {
        self.normal.y.abs() < 0.2
    }

    /// The cosine at which it shows to someone who stands in `direction`; negative where it is culled.
    pub fn facing(&self, direction: Vec3) -> f32 {
        let cosine = self.normal.dot(direction);
        if self.double_sided { cosine.abs() } else { cosine }
    }

    /// How far along a ray either side is hit.
    pub fn hit(&self, origin: Vec3, direction: Vec3) -> Option<f32> {
        let [a, b, c] = self.corners.map(|corner| corner - origin);
        let distance = a.dot(self.normal) / direction.dot(self.normal);
        let point = direction * distance;
        let is_inside = |from: Vec3, to: Vec3| (to - from).cross(point - from).dot(self.normal) >= 0.0;
        (distance > 0.0 && is_inside(a, b) && is_inside(b, c) && is_inside(c, a)).then_some(distance)
    }
}

/// A triangle of a mesh, and how many times its own area it stands for.
struct Pick {
    triangle: [u32; 3],
    weight: f32,
}

impl Scene {
    pub(crate) fn survey(&self) -> &Survey {
        self.derived.survey.get_or_init(|| {
            let mut facets = self.sample_facets();
            // The inside of an outline would pass for a floor.
            let is_model = |placement: &Placement| !self.primitives[placement.mesh].is_outline_shell;
            facets.retain(|facet| is_model(&facet.placement));
            let backdrop = self.split_off_backdrop(&mut facets);
            let pieces = self.placements().filter(is_model).count().saturating_sub(backdrop.placements.len());
            Survey { backdrop, ..Survey::of(facets, pieces) }
        })
    }

    fn sample_facets(&self) -> Vec<Facet> {
        let pose = Pose::rest(self);
        let share = SAMPLE_SIZE as f64 / self.triangles_drawn().max(1) as f64;
        // A small mesh, such as the ground, is taken whole unless there are very many.
        let least = (SAMPLE_SIZE as usize / self.placements().count().max(1)).clamp(2, 256);
        let mut picks: HashMap<MeshId, Vec<Pick>> = HashMap::new();
        let (mut facets, mut clearness, fading) = (Vec::new(), Clearness::default(), self.fading_materials());
        for placement @ Placement { node, mesh } in self.placements() {
            let primitive = &self.primitives[mesh];
            let quota = ((primitive.mesh.triangle_count() as f64 * share) as usize).max(least);
            let double_sided = self.materials[primitive.material].double_sided;
            let mirrored = pose.is_mirrored(self, node, mesh);
            for pick in picks.entry(mesh).or_insert_with(|| pick_triangles(&primitive.mesh, quota)) {
                let material = &self.materials[primitive.material];
                if !fading.contains(&primitive.material)
                    && clearness.hides(self, &primitive.mesh, material, pick.triangle)
                {
                    continue;
                }
                let mut corners = pick.triangle.map(|vertex| pose.vertex_position(self, placement, vertex as usize));
                if mirrored {
                    corners.swap(1, 2);
                }
                let doubled_area = area_vector(corners);
                let area = (doubled_area.length() / 2.0) as f32 * pick.weight;
                if area.is_normal() {
                    let normal = doubled_area.normalize().as_vec3();
                    facets.push(Facet { corners, normal, area, double_sided, placement, vertices: pick.triangle });
                }
            }
        }
        facets
    }
}

pub(crate) fn bounds_of<'a>(facets: impl IntoIterator<Item = &'a Facet>) -> Bounds {
    facets.into_iter().map(Facet::bounds).fold(Bounds::EMPTY, Bounds::union)
}

/// In 64 bits, because its length goes through the fourth power of the triangle's size.
fn area_vector([a, b, c]: [Vec3; 3]) -> glam::DVec3 {
    (b - a).as_dvec3().cross((c - a).as_dvec3())
}

/// Picks at even steps of a measure that is half area and half count, so as to miss neither a large triangle nor a
/// small, detailed part.
fn pick_triangles(mesh: &Mesh, quota: usize) -> Vec<Pick> {
    let triangles = mesh.indices.as_chunks::<3>().0;
    if triangles.len() <= quota {
        return triangles.iter().map(|&triangle| Pick { triangle, weight: 1.0 }).collect();
    }
    let area = |triangle: &[u32; 3]| area_vector(triangle.map(|vertex| mesh.positions[vertex as usize])).length();
    let total: f64 = triangles.iter().map(area).sum();
    let (mut picks, mut progress, mut passed_area) = (Vec::new(), 0.0, 0.0);
    for triangle in triangles {
        let own_area = area(triangle);
        passed_area += own_area;
        progress += (own_area / total + 1.0 / triangles.len() as f64) / 2.0 * quota as f64;
        if progress >= 1.0 && own_area > 0.0 {
            picks.push(Pick { triangle: *triangle, weight: (passed_area / own_area) as f32 });
            (progress, passed_area) = (progress.fract(), 0.0);
        }
    }
    picks
}

/// The height of a thin, level sheet that covers most of the scene's footprint.
fn ground_level(facets: &[Facet], whole: Bounds) -> Option<f32> {
    let level_facets = facets.iter().filter(|facet| facet.facing(Vec3::Y) > 0.99);
    let level = area_quantile(level_facets.clone(), 0.5, |facet| facet.center().y)?;
    let footprint = whole.size().xz();
    let covered: f32 = level_facets.map(|facet| facet.area).sum();
    let is_thin = level - whole.min.y < 0.1 * footprint.min_element();
    (is_thin && covered > 0.5 * footprint.element_product()).then_some(level)
}

/// The value of `measure` below which lies `share` of the facets' area.
pub(crate) fn area_quantile<'a>(
    facets: impl Iterator<Item = &'a Facet>,
    share: f32,
    measure: impl Fn(&Facet) -> f32,
) -> Option<f32> {
    let mut measured: Vec<_> = facets.map(|facet| (measure(facet), f64::from(facet.area))).collect();
    measured.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut remaining = measured.iter().map(|(_, area)| area).sum::<f64>() * f64::from(share);
    measured.into_iter().find_map(|(value, area)| {
        remaining -= area;
        (remaining <= 0.0).then_some(value)
    })
}
