//! What uses each image, material and mesh.

use std::collections::{BTreeSet, HashSet};

use slotmap::SecondaryMap;

use crate::scene::{ImageId, MaterialId, MeshId, NodeId};

/// What uses each asset, so that a change to one visits nothing else.
#[derive(Clone, Debug, Default)]
pub(crate) struct Users {
    pub of_mesh: SecondaryMap<MeshId, BTreeSet<NodeId>>,
    pub of_material: SecondaryMap<MaterialId, BTreeSet<MeshId>>,
    pub of_image: SecondaryMap<ImageId, BTreeSet<MaterialId>>,
    /// The assets that came with a placed copy. Each is removed with its last user.
    pub copied: HashSet<Asset>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Asset {
    Image(ImageId),
    Material(MaterialId),
    Mesh(MeshId),
}
