//! A game's questions about a scene: where a node is, and what a ray or a sphere meets.

use std::cell::Cell;

use glam::{Affine3A, Vec3};

use super::colliders::Colliders;
use super::ray::Ray;
use super::sphere_cast::{Touch, first_touch};
use crate::scene::{Bounds, MaterialId, MeshId, NodeId, Placement, Pose, Revision, Scene};
use crate::{Error, Result, Settings};

/// Answers questions about a scene on the CPU, with no renderer. Keep it from frame to frame: it then follows only what
/// has changed.
///
/// ```
/// # use texel_splat::{Material, Mesh, Queries, Scene, Settings, glam::{Affine3A, Vec3, vec3}};
/// # let (mut scene, settings, now) = (Scene::new(), Settings::default(), 0.0);
/// # let paint = scene.add_material(Material::matte(Vec3::ONE))?;
/// # let floor = scene.add_mesh(Mesh::new(vec![vec3(-9.0, 0.0, 9.0), vec3(9.0, 0.0, 9.0), -9.0 * Vec3::Z], vec![0, 1, 2]), paint)?;
/// # let ground = scene.add_node("ground", None, Affine3A::IDENTITY)?;
/// # scene.attach_mesh(ground, floor)?;
/// # let hero = scene.add_node("hero", None, Affine3A::IDENTITY)?;
/// # let head = scene.add_node("head", Some(hero), Affine3A::from_translation(2.0 * Vec3::Y))?;
/// # let wanted_eye = vec3(0.0, -1.0, 4.0);
/// let mut queries = Queries::new();
/// // In each frame:
/// let world = queries.at(&scene, &settings, now)?;
/// let eyes = Vec3::from(world.transform(head).unwrap().translation);
/// let ground_height = world.cast_ray(eyes, eyes - 10.0 * Vec3::Y, &[hero]).map(|contact| contact.point.y);
/// let eye = world.cast_sphere(eyes, wanted_eye, 0.5, &[hero]).map_or(wanted_eye, |contact| contact.center);
/// assert_eq!(ground_height, Some(0.0));
/// assert!(eye.distance(vec3(0.0, 0.5, 2.0)) < 1e-3);
/// # Ok::<(), texel_splat::Error>(())
/// ```
#[derive(Default)]
pub struct Queries(Option<Followed>);

struct Followed {
    revision: Revision,
    pose: Pose,
    colliders: Colliders,
}

/// A scene as a frame at one time would show it. [`Queries`] has an example.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    scene: &'a Scene,
    pose: &'a Pose,
    colliders: &'a Colliders,
}

/// Where a ray or a sphere first meets a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The node that holds the mesh.
    pub node: NodeId,
    /// The mesh.
    pub mesh: MeshId,
    /// Its material.
    pub material: MaterialId,
    /// The point of the surface.
    pub point: Vec3,
    /// Of unit length, from the surface toward what has met it.
    pub normal: Vec3,
    /// Where the sphere's centre then is. For a ray it is `point`.
    pub center: Vec3,
    /// How far that is from the start.
    pub distance: f32,
}

impl Queries {
    /// It knows no scene yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Poses `scene` as a renderer with these settings would at the frame time `time`.
    pub fn at<'a>(&'a mut self, scene: &'a Scene, settings: &Settings, time: f64) -> Result<Snapshot<'a>> {
        if !time.is_finite() {
            return Err(Error::Invalid(format!("the time {time} is not a finite number")));
        }
        let known = self.0.take().filter(|it| it.revision == scene.revision && it.pose.can_follow(scene));
        let followed = match known {
            Some(mut known) => {
                known.pose.follow(scene, settings, time)?;
                known.colliders.follow(scene, &known.pose);
                known
            }
            None => {
                let mut pose = Pose::new(scene, "none")?;
                pose.follow(scene, settings, time)?;
                Followed { revision: scene.revision, colliders: Colliders::new(scene, &pose), pose }
            }
        };
        let Followed { pose, colliders, .. } = self.0.insert(followed);
        Ok(Snapshot { scene, pose, colliders })
    }
}

impl Snapshot<'_> {
    /// From a node's frame to the world, with its clips and overrides.
    pub fn transform(&self, node: NodeId) -> Option<Affine3A> {
        self.scene.nodes.contains_key(node).then(|| self.pose.world(node))
    }

    /// The first surface on the way from one point to another. See [`Self::cast_sphere`] for what counts.
    pub fn cast_ray(&self, from: Vec3, to: Vec3, ignored: &[NodeId]) -> Option<Contact> {
        self.cast_sphere(from, to, 0.0, ignored)
    }

    /// The first surface that a sphere touches while its centre goes from one point to another. A surface that it
    /// starts in stops it only if it goes further in.
    ///
    /// Every triangle that is shown counts, from both sides and whatever its alpha, but for those of the `ignored` nodes
    /// and their descendants. Skins and morphs apply, at the cost of testing all their triangles. The wind does not.
    pub fn cast_sphere(&self, from: Vec3, to: Vec3, radius: f32, ignored: &[NodeId]) -> Option<Contact> {
        let Self { scene, pose, colliders } = *self;
        let (path, radius) = (Ray { origin: from, direction: (to - from).try_normalize()? }, radius.max(0.0));
        let (reach, mut first) = (Cell::new(from.distance(to)), None);
        let enters = |bounds: Bounds| {
            path.meets_within(Bounds { min: bounds.min - radius, max: bounds.max + radius }, reach.get())
        };
        colliders.each_near(enters, |placement @ Placement { node, mesh }| {
            if scene.is_under(node, ignored) {
                return;
            }
            pose.each_triangle_near(scene, placement, enters, |triangle| {
                let corners = pose.corners(scene, node, mesh, triangle);
                if let Some(Touch { distance, point, normal }) = first_touch(path, reach.get(), radius, corners) {
                    let (material, center) = (scene.primitives[mesh].material, from + distance * path.direction);
                    first = Some(Contact { node, mesh, material, point, normal, center, distance });
                    reach.set(distance);
                }
            });
        });
        first
    }
}
