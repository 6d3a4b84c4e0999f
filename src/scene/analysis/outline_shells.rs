//! Finds toon outlines: a slightly larger, one-sided copy of a model that faces inward, so that only its far side shows.
//!
//! Such a shell would put the model in shadow. A room faces inward too, and must cast one, so a shell is told by what
//! it holds: nearly all of it lies close to a surface that faces it.

use glam::Vec3;

use crate::Result;
use crate::scene::geometry::obstacles::distance_from_origin;
use crate::scene::{Bounds, Bvh, Mesh, MeshId, Placement, Pose, Scene};

/// Points on each sheet, and the share of them that must be close to the model.
const SAMPLES: usize = 24;
const LEAST_CLOSE_SHARE: f32 = 0.8;
/// Close, in radii of the ball that has the sheet's ratio of volume to area.
const CLOSE_RADII: f32 = 0.4;
/// The cosine between two surfaces that face each other is below this.
const FACING_COSINE: f32 = -0.3;
/// A sheet is flat if that radius is below this share of the root of its area.
const FLAT_RADIUS: f32 = 0.002;
/// Above this share it is a band that holds nothing, such as the rim of a slot. A ball has 0.28.
const BAND_RADIUS: f32 = 0.4;
/// In a mesh with this share of its area in shells, the flat sheets are outlines too, such as that of a cape.
const SHELL_MESH_SHARE: f32 = 2.0 / 3.0;
/// These bound the time for any file.
const MOST_SHEETS: usize = 1 << 14;
const MOST_TESTS: usize = 30_000_000;

/// The part of a mesh that hangs together, where the mesh is first placed.
#[derive(Default)]
struct Sheet {
    /// Their places in the mesh.
    triangles: Vec<usize>,
    area: f32,
    /// Three times its volume over its area, in roots of that area. Negative if it faces inward.
    bulge: f32,
    close_samples: usize,
}

/// A mesh with a sheet that faces inward.
struct Candidate {
    mesh: MeshId,
    sheets: Vec<Sheet>,
}

struct Sample {
    candidate: usize,
    sheet: usize,
    point: Vec3,
    normal: Vec3,
    reach: f32,
}

impl Scene {
    /// Marks the shells. One that shares a mesh with its model gets a mesh of its own.
    pub(crate) fn mark_outline_shells(&mut self) -> Result<()> {
        let pose = Pose::rest(self);
        let (mut candidates, samples) = self.sample_inward_sheets(&pose);
        for sample in self.close_samples(&pose, &samples) {
            candidates[sample.candidate].sheets[sample.sheet].close_samples += 1;
        }
        if candidates.iter().flat_map(|candidate| &candidate.sheets).any(Sheet::wraps) {
            self.derived = Default::default();
        }
        candidates.iter().try_for_each(|candidate| self.mark_shells_of(candidate))
    }

    fn sample_inward_sheets(&self, pose: &Pose) -> (Vec<Candidate>, Vec<Sample>) {
        let (mut candidates, mut samples) = (Vec::new(), Vec::new());
        for (mesh, primitive) in self.primitives.iter().filter(|(_, it)| !self.materials[it.material].double_sided) {
            let Some(&node) = self.users.of_mesh[mesh].first() else { continue };
            let corners_of = self.posed_triangles(pose, Placement { node, mesh });
            let (sheets, sampled_before) = (sheets_of(&primitive.mesh, &corners_of), samples.len());
            let inward =
                sheets.iter().enumerate().filter(|(_, sheet)| (FLAT_RADIUS..BAND_RADIUS).contains(&-sheet.bulge));
            for (index, sheet) in inward.take(MOST_SHEETS - samples.len().div_ceil(SAMPLES)) {
                let (candidate, reach) = (candidates.len(), -CLOSE_RADII * sheet.bulge * sheet.area.sqrt());
                samples.extend(sheet.spread_triangles(&corners_of).map(|corners| Sample {
                    candidate,
                    sheet: index,
                    point: center_of(corners),
                    normal: area_vector(corners).normalize_or_zero(),
                    reach,
                }));
            }
            if samples.len() > sampled_before {
                candidates.push(Candidate { mesh, sheets });
            }
        }
        (candidates, samples)
    }

    /// The samples that lie close to a surface that faces them.
    fn close_samples<'a>(&self, pose: &Pose, samples: &'a [Sample]) -> Vec<&'a Sample> {
        if samples.is_empty() {
            return Vec::new();
        }
        let boxes =
            Vec::from_iter(samples.iter().map(|it| Bounds { min: it.point - it.reach, max: it.point + it.reach }));
        let (bvh, mut is_close, mut tests) = (Bvh::of_instances(&boxes), vec![false; samples.len()], 0);
        for placement in self.placements() {
            let (bounds, mut is_near) = (pose.bounds(self, placement), false);
            bvh.walk(|it| it.meets(bounds), |sample| is_near |= !is_close[sample]);
            if !is_near {
                continue;
            }
            let corners_of = self.posed_triangles(pose, placement);
            for corners in (0..self.primitives[placement.mesh].mesh.triangle_count()).map(corners_of) {
                let (bounds, normal) = (Bounds::around(corners), area_vector(corners).normalize_or_zero());
                tests += 1;
                bvh.walk(
                    |it| it.meets(bounds),
                    |sample| {
                        tests += 1;
                        is_close[sample] = is_close[sample] || samples[sample].is_faced_by(corners, normal);
                    },
                );
                if tests > MOST_TESTS {
                    break;
                }
            }
            if tests > MOST_TESTS {
                break;
            }
        }
        samples.iter().zip(is_close).filter_map(|(sample, is_close)| is_close.then_some(sample)).collect()
    }

    fn mark_shells_of(&mut self, &Candidate { mesh: id, ref sheets }: &Candidate) -> Result<()> {
        let area: f32 = sheets.iter().map(|sheet| if sheet.wraps() { sheet.area } else { 0.0 }).sum();
        let is_shell_mesh = area > SHELL_MESH_SHARE * sheets.iter().map(|sheet| sheet.area).sum::<f32>();
        let (shells, others): (Vec<_>, Vec<_>) =
            sheets.iter().partition(|sheet| sheet.wraps() || (is_shell_mesh && sheet.bulge < FLAT_RADIUS));
        if shells.is_empty() || others.is_empty() {
            self.primitives[id].is_outline_shell = others.is_empty();
            return Ok(());
        }
        let (whole, nodes) = (self.primitives[id].clone(), self.users.of_mesh[id].clone());
        for (sheets, is_outline_shell) in [(others, false), (shells, true)] {
            let triangles = sheets.iter().flat_map(|sheet| &sheet.triangles);
            let indices = triangles.flat_map(|&triangle| whole.mesh.indices.as_chunks::<3>().0[triangle]).collect();
            let part = self.add_mesh(Mesh { indices, ..Mesh::clone(&whole.mesh) }, whole.material)?;
            self.primitives[part].is_outline_shell = is_outline_shell;
            nodes.iter().try_for_each(|&node| self.attach_mesh(node, part))?;
        }
        self.remove_mesh(id)
    }

    /// Gives a triangle's corners in the world, counter-clockwise from the front.
    pub(super) fn posed_triangles(&self, pose: &Pose, placement: Placement) -> impl Fn(usize) -> [Vec3; 3] {
        let mesh = &self.primitives[placement.mesh].mesh;
        let points = Vec::from_iter((0..mesh.positions.len()).map(|it| pose.vertex_position(self, placement, it)));
        let is_mirrored = pose.is_mirrored(self, placement.node, placement.mesh);
        let winding = if is_mirrored { [0, 2, 1] } else { [0, 1, 2] };
        move |triangle| winding.map(|corner| points[mesh.indices[3 * triangle + corner] as usize])
    }
}

impl Sheet {
    fn wraps(&self) -> bool {
        self.close_samples as f32 >= LEAST_CLOSE_SHARE * SAMPLES as f32
    }

    /// [`SAMPLES`] triangles at even steps of area. A large one may come several times.
    fn spread_triangles(&self, corners_of: impl Fn(usize) -> [Vec3; 3]) -> impl Iterator<Item = [Vec3; 3]> {
        let mut steps = 0.5_f64;
        let spread = self.triangles.iter().flat_map(move |&triangle| {
            let (corners, before) = (corners_of(triangle), steps as usize);
            steps += f64::from(area_vector(corners).length() / self.area) * SAMPLES as f64;
            std::iter::repeat_n(corners, steps as usize - before)
        });
        spread.take(SAMPLES)
    }
}

impl Sample {
    fn is_faced_by(&self, corners: [Vec3; 3], normal: Vec3) -> bool {
        normal.dot(self.normal) < FACING_COSINE
            && normal.dot(self.point - corners[0]) > 0.0
            && distance_from_origin(corners.map(|corner| corner - self.point)) < self.reach
    }
}

fn sheets_of(mesh: &Mesh, corners_of: impl Fn(usize) -> [Vec3; 3]) -> Vec<Sheet> {
    let numbers = mesh.sheets();
    let mut sheets = Vec::from_iter((0..numbers.count).map(|_| Sheet::default()));
    for (triangle, vertices) in mesh.indices.as_chunks::<3>().0.iter().enumerate() {
        sheets[numbers.of_vertex[vertices[0] as usize] as usize].triangles.push(triangle);
    }
    sheets.retain(|sheet| !sheet.triangles.is_empty());
    for sheet in &mut sheets {
        // In 64 bits, and from its own middle, so that an open sheet has a volume too.
        let facets = || {
            let corners = sheet.triangles.iter().map(|&triangle| corners_of(triangle));
            corners.map(|corners| (center_of(corners).as_dvec3(), area_vector(corners).as_dvec3()))
        };
        let area: f64 = facets().map(|(_, vector)| vector.length()).sum();
        let middle = facets().map(|(center, vector)| center * vector.length()).sum::<glam::DVec3>() / area;
        let tripled_volume: f64 = facets().map(|(center, vector)| vector.dot(center - middle)).sum();
        if (area as f32).is_normal() {
            (sheet.area, sheet.bulge) = (area as f32, (tripled_volume / area / area.sqrt()) as f32);
        }
    }
    sheets
}

fn center_of([a, b, c]: [Vec3; 3]) -> Vec3 {
    (a + b + c) / 3.0
}

fn area_vector([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a) / 2.0
}
