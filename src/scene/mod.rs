//! What is drawn: meshes, materials, lights and animation. Nothing here knows Vulkan.
//!
//! [`Scene`] is made of the types in `geometry`, `appearance` and `model`. Its methods are in `editing`, `motion`,
//! `analysis`, `figure` and `import`, each of which imports only from those before it.

mod analysis;
mod appearance;
mod builtin;
mod editing;
mod figure;
mod geometry;
mod ids;
mod import;
mod model;
mod motion;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use glam::{Affine3A, DVec3, Vec3};
use slotmap::SlotMap;

pub use analysis::camera_track::{CameraTrack, NodeTrack};
pub use analysis::queries::{Contact, Queries, Snapshot};
pub(crate) use analysis::ray::Ray;
pub use analysis::summary::SceneSummary;
pub(crate) use analysis::swatches::Swatch;
pub(crate) use appearance::image::{Image, ImageFile};
pub use appearance::light::{Light, LightKind};
pub use appearance::material::{Alpha, Filter, Material, Texture, Wrap};
pub(crate) use appearance::material::{Minification, UvSet};
pub(crate) use appearance::mips::Opacity;
pub(crate) use figure::clip_set::ClipSet;
pub(crate) use figure::shape::{Shape, ShapeSampler};
pub use geometry::bounds::Bounds;
pub(crate) use geometry::bvh::{Bvh, BvhNode, Subtree};
use geometry::deformed_bounds::DeformedBounds;
pub use geometry::mesh::{Influence, Mesh};
pub(crate) use geometry::obstacles::{Obstacle, Obstacles};
use ids::Placement;
pub use ids::{ImageId, MaterialId, MeshId, NodeId};
pub use model::animation::{Animation, Playback};
pub use model::calibration::Calibration;
use model::camera::NamedCamera;
pub use model::clip::{Channel, Keyframe};
use model::clip::{Clip, Trs};
use model::derived::Derived;
pub(crate) use model::derived::GeometrySample;
pub(crate) use model::derived::Scale;
use model::edits::Edits;
pub use model::rig::{Joint, Override};
pub(crate) use motion::effects::{Behavior, Effects, LOOP_SECONDS, Mixing};
pub(crate) use motion::pose::Pose;

use crate::MoverFrame;
use crate::settings::NodeStyle;

/// A tree of nodes that place meshes and lights. It may be changed between any two frames.
#[derive(Debug, Default)]
pub struct Scene {
    pub(crate) images: SlotMap<ImageId, Arc<Image>>,
    pub(crate) materials: SlotMap<MaterialId, Material>,
    pub(crate) primitives: SlotMap<MeshId, Primitive>,
    pub(crate) nodes: SlotMap<NodeId, Node>,
    pub(crate) revision: Revision,
    /// Removed ones included.
    nodes_added: u64,
    ranks_given: u64,
    users: model::users::Users,
    clips: Vec<Arc<Clip>>,
    cameras: Vec<NamedCamera>,
    material_parts: HashMap<MaterialId, appearance::properties::MaterialParts>,
    source_files: Vec<PathBuf>,
    origin: DVec3,
    edits: Edits,
    derived: Derived,
    calibrated: model::calibration::Calibrated,
    offered: Offered,
    /// The glTF extensions that the file uses.
    extensions: Vec<String>,
    /// What the import left out or approximated.
    warnings: Vec<String>,
}

impl Scene {
    /// The file that the scene was loaded from, then the buffers and images that it names. An exporter must spare them.
    pub fn source_files(&self) -> &[PathBuf] {
        &self.source_files
    }

    /// Another scene that is drawn as this one is.
    #[cfg(feature = "shader-reload")]
    pub(crate) fn copy_to_draw(&self) -> Self {
        Self {
            images: self.images.clone(),
            materials: self.materials.clone(),
            primitives: self.primitives.clone(),
            nodes: self.nodes.clone(),
            nodes_added: self.nodes_added,
            ranks_given: self.ranks_given,
            users: self.users.clone(),
            material_parts: self.material_parts.clone(),
            origin: self.origin,
            calibrated: model::calibration::Calibrated::new(Some(self.calibration())),
            ..Self::default()
        }
    }

    /// Says that a renderer has taken up all edits so far.
    pub(crate) fn mark_drawn(&self) {
        self.edits.mark_drawn();
    }

    /// All nodes by their rank, so a parent comes before its children.
    pub(crate) fn nodes_in_order(&self) -> Vec<NodeId> {
        let mut nodes = Vec::from_iter(self.nodes.keys());
        nodes.sort_by_key(|&node| self.nodes[node].rank);
        nodes
    }

    pub(crate) fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.nodes[node].parent, |&node| self.nodes[node].parent)
    }

    /// A node and its descendants, parents first.
    pub(crate) fn subtree(&self, root: NodeId) -> Vec<NodeId> {
        let (mut subtree, mut visited) = (vec![root], 0);
        while let Some(&node) = subtree.get(visited) {
            subtree.extend(&self.nodes[node].children);
            visited += 1;
        }
        subtree
    }

    /// Whether a node is one of `roots`, or descends from one.
    pub(crate) fn is_under(&self, node: NodeId, roots: &[NodeId]) -> bool {
        !roots.is_empty() && std::iter::once(node).chain(self.ancestors(node)).any(|it| roots.contains(&it))
    }

    fn placements(&self) -> impl Iterator<Item = Placement> {
        self.nodes_in_order().into_iter().flat_map(|node| self.placements_at(node))
    }

    fn placements_at(&self, node: NodeId) -> impl Iterator<Item = Placement> {
        self.nodes[node].meshes.iter().map(move |&mesh| Placement { node, mesh })
    }

    fn triangles_drawn(&self) -> u64 {
        self.placements().map(|placement| self.primitives[placement.mesh].mesh.triangle_count() as u64).sum()
    }
}

/// The names that a file gives to choose from.
#[derive(Debug, Default)]
struct Offered {
    pub scenes: Vec<String>,
    pub variants: Vec<String>,
}

/// A checked mesh with at least one triangle, and its material.
#[derive(Clone, Debug)]
pub(crate) struct Primitive {
    /// Shared with the copies of the scene that are placed in others.
    pub mesh: Arc<Mesh>,
    pub material: MaterialId,
    pub bounds: Bounds,
    pub is_hidden: bool,
    /// It is drawn, but light passes through it.
    pub is_outline_shell: bool,
    deformed_bounds: Arc<DeformedBounds>,
    bvh: Arc<OnceLock<Arc<Bvh>>>,
}

impl Primitive {
    fn new(mesh: Mesh, material: MaterialId) -> Self {
        Self {
            bounds: Bounds::around(mesh.indices.iter().map(|&index| mesh.positions[index as usize])),
            deformed_bounds: Arc::new(DeformedBounds::of(&mesh)),
            mesh: Arc::new(mesh),
            material,
            is_hidden: false,
            is_outline_shell: false,
            bvh: Arc::default(),
        }
    }

    /// Over its triangles at rest. It is built on first use, for all copies, renderers and queries.
    pub fn bvh(&self) -> &Arc<Bvh> {
        let Mesh { positions, indices, .. } = &*self.mesh;
        let bounds_of = |corners: &[u32; 3]| Bounds::around(corners.map(|corner| positions[corner as usize]));
        self.bvh.get_or_init(|| Bvh::of_triangles(&Vec::from_iter(indices.as_chunks().0.iter().map(bounds_of))).into())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub name: String,
    /// Its place among all nodes that were ever added. Ties are broken by it, so a picture does not depend on IDs.
    pub order: u64,
    /// Above that of its parent. It rises with `order` until a node is given another parent.
    rank: u64,
    pub parent: Option<NodeId>,
    pub transform: Affine3A,
    pub meshes: Vec<MeshId>,
    pub light: Option<Light>,
    pub skin: Option<Arc<Skin>>,
    pub morph_weights: Vec<f32>,
    /// `None` if it sets no key.
    style: Option<Box<NodeStyle>>,
    /// `transform` in the parts that a clip replaces.
    parts: Trs,
    pose_override: Option<Override>,
    /// What 32 bits rounded off the file's translation.
    translation_remainder: Vec3,
    /// Along with its descendants, unless a clip shows it.
    is_hidden: bool,
    is_light_hidden: bool,
    is_always_dynamic: bool,
    /// Set if the program has named it as the root of a mover.
    pub mover_frame: Option<MoverFrame>,
    children: BTreeSet<NodeId>,
    /// The nodes whose skin has this one as a joint.
    skinned: BTreeSet<NodeId>,
    /// At the root of a placed copy of a scene.
    player: Option<Box<model::player::Player>>,
}

impl Node {
    /// Says whether that changes it.
    fn set_style(&mut self, style: NodeStyle) -> bool {
        let style = (style != NodeStyle::default()).then(|| Box::new(style));
        std::mem::replace(&mut self.style, style) != self.style
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Skin {
    pub joints: Vec<NodeId>,
    pub inverse_binds: Vec<Affine3A>,
}

/// Unique among all scenes, and renewed with the calibration. A renderer uploads the whole scene when it differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Revision(u64);

impl Default for Revision {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
