//! The IDs of what a scene holds.

slotmap::new_key_type! {
    /// Names an image of a [`Scene`], until it is removed.
    pub struct ImageId;
    /// Names a material of a [`Scene`], until it is removed.
    pub struct MaterialId;
    /// Names a mesh of a [`Scene`], until it is removed.
    pub struct MeshId;
    /// Names a node of a [`Scene`], until it is removed.
    pub struct NodeId;
}

impl MaterialId {
    /// From 0. No two materials of a scene share one, but a new material may take that of a removed one.
    pub(crate) fn slot(self) -> u32 {
        slotmap::Key::data(&self).as_ffi() as u32 - 1
    }
}

/// A mesh at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Placement {
    pub node: NodeId,
    pub mesh: MeshId,
}
