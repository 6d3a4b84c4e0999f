//! The state of one import, with the caches by which each object of the file is read once.

use std::collections::HashMap;
use std::rc::Rc;

use serde_json::Value;

use super::buffers::Buffers;
use super::choices::Choices;
use super::draft::{Glass, Needs};
use super::fault::Fault;
use super::field::Field;
use super::pointer::Animated;
use crate::scene::{ImageId, MaterialId, MeshId, NodeId, Scene};

/// Each kind of glTF object has its methods in a file of its own.
pub(super) struct Importer<'a> {
    pub root: Field<'a>,
    pub buffers: Buffers<'a>,
    pub scene: Scene,
    pub choices: Choices,
    pub animated: Animated,
    pub users: Users,
    pub lost_transforms: Vec<LostTransform<'a>>,
    pub images: ImageCache<'a>,
    pub baked: BakedImages,
    pub glass_images: Vec<GlassImage>,
    pub materials: HashMap<MaterialSource, ImportedMaterial>,
    pub meshes: MeshCache<'a>,
}

impl<'a> Importer<'a> {
    pub fn new(buffers: Buffers<'a>, choices: Choices) -> Self {
        Self {
            root: buffers.root.clone(),
            scene: Scene::new(),
            choices,
            animated: Animated::in_file(&buffers.root),
            users: Users::default(),
            lost_transforms: Vec::new(),
            images: ImageCache::default(),
            baked: HashMap::new(),
            glass_images: Vec::new(),
            materials: HashMap::new(),
            meshes: MeshCache::default(),
            buffers,
        }
    }
}

/// The nodes that hold each light and each camera of the file.
#[derive(Default)]
pub(super) struct Users {
    pub lights: HashMap<usize, Vec<NodeId>>,
    pub cameras: HashMap<usize, Vec<NodeId>>,
}

/// A transform that could not be read. It is an error only if it turns out to place a mesh.
pub(super) struct LostTransform<'a> {
    pub id: NodeId,
    pub source: Field<'a>,
    pub fault: Fault,
}

#[derive(Default)]
pub(super) struct ImageCache<'a> {
    pub by_index: HashMap<usize, Option<ImageId>>,
    /// Many images of a file may name one source.
    pub by_source: HashMap<Source<'a>, Option<ImageId>>,
    pub decoded_bytes: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Source<'a> {
    Uri(&'a str),
    View(usize),
}

/// All that a pair of converted images depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    pub diffuse: Option<ImageId>,
    pub specular: Option<ImageId>,
    pub factor_bits: [[u32; 4]; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Baked {
    pub base_color: ImageId,
    pub metallic_roughness: ImageId,
}

pub(super) type BakedImages = HashMap<Recipe, Baked>;

/// An image whose alpha was made into coverage.
pub(super) struct GlassImage {
    pub source: ImageId,
    pub glass: Glass,
    pub baked: ImageId,
}

/// Where a primitive's material comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum MaterialSource {
    File(usize),
    Grey,
    /// White, so that vertex colours show as they are.
    VertexColors,
}

#[derive(Clone, Copy)]
pub(super) struct ImportedMaterial {
    pub id: MaterialId,
    pub needs: Needs,
}

/// All that defines a primitive.
pub(super) const DEFINING_KEYS: [&str; 6] = ["attributes", "indices", "material", "mode", "targets", "extensions"];

#[derive(Default)]
pub(super) struct MeshCache<'a> {
    pub meshes: HashMap<usize, Rc<[MeshId]>>,
    /// Some exporters repeat a mesh for each node that uses it.
    pub primitives: HashMap<[Option<&'a Value>; DEFINING_KEYS.len()], Option<MeshId>>,
}
