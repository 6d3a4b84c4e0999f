//! A scene's nodes, and their lights.

use texel_splat::{Light, LightKind, NodeId};

use crate::arguments::{Output, TsText, TsTransform, sized};
use crate::assets::TsMesh;
use crate::handles::{id_of, key_of};
use crate::scene::TsScene;
use crate::status::{Result, TsStatus, call, invalid};

/// A node of one scene, until it is removed. As a parent, a handle of zeros stands for none.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsNode {
    id: u64,
}

impl From<NodeId> for TsNode {
    fn from(node: NodeId) -> Self {
        Self { id: id_of(node) }
    }
}

impl TsNode {
    pub(crate) fn key(self) -> NodeId {
        key_of(self.id)
    }

    pub(crate) fn or_none(self) -> Option<NodeId> {
        (self.id != 0).then(|| self.key())
    }
}

/// `TsLight.kind`: it shines in all directions.
pub const TS_LIGHT_POINT: u32 = 0;
/// It shines in a cone along the node's -Z.
pub const TS_LIGHT_SPOT: u32 = 1;
/// It shines along the node's -Z from afar. The brightest takes the sun's place.
pub const TS_LIGHT_DIRECTIONAL: u32 = 2;

/// A light, in the units of `KHR_lights_punctual`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsLight {
    size: u32,
    kind: u32,
    /// In linear light.
    color: [f32; 3],
    /// Lux if it is directional, and otherwise candela. The sun has about 3 lux.
    intensity: f32,
    /// With 0, it ends where it is too faint to see.
    range: f32,
    /// The angles from a spot's axis between which it fades, in radians.
    inner_angle: f32,
    outer_angle: f32,
}

impl TsLight {
    fn get(self) -> Result<Light> {
        let kind = match self.kind {
            TS_LIGHT_POINT => LightKind::Point,
            TS_LIGHT_SPOT => LightKind::Spot { inner: self.inner_angle, outer: self.outer_angle },
            TS_LIGHT_DIRECTIONAL => LightKind::Directional,
            other => return Err(invalid(format!("{other} is no kind of light"))),
        };
        let mut light = Light::new(kind, self.color.into(), self.intensity);
        light.range = (self.range != 0.0).then_some(self.range);
        Ok(light)
    }
}

/// Adds a node. `name` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_node_add(
    scene: TsScene,
    name: TsText,
    parent: TsNode,
    transform: TsTransform,
    node: *mut TsNode,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, name, transform) =
            (unsafe { Output::new(node, "node") }?, name.or_empty("name")?, transform.get()?);
        output.set(scene.with(|scene| scene.add_node(name, parent.or_none(), transform))?.into())
    })
}

/// Finds the first node with a name: under `root`, or anywhere if that is zeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_node_find(scene: TsScene, root: TsNode, name: TsText, node: *mut TsNode) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, name) = (unsafe { Output::new(node, "node") }?, name.get("name")?);
        let found = scene.with(|scene| {
            Ok(root.or_none().map_or_else(|| scene.find_node(name), |root| scene.find_node_in(root, name)))
        })?;
        output.set(found.ok_or_else(|| invalid(format!("there is no node named \"{name}\"")))?.into())
    })
}

/// Removes a node and its descendants.
#[unsafe(no_mangle)]
pub extern "C" fn ts_node_remove(scene: TsScene, node: TsNode) -> TsStatus {
    call(|| scene.with(|scene| scene.remove_node(node.key())))
}

/// Places a node in its parent's frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_node_set_transform(scene: TsScene, node: TsNode, transform: TsTransform) -> TsStatus {
    call(|| transform.get().and_then(|transform| scene.with(|scene| scene.set_transform(node.key(), transform))))
}

/// Hangs a node on another parent. It keeps its transform.
#[unsafe(no_mangle)]
pub extern "C" fn ts_node_set_parent(scene: TsScene, node: TsNode, parent: TsNode) -> TsStatus {
    call(|| scene.with(|scene| scene.set_parent(node.key(), parent.or_none())))
}

/// Shows a node and its descendants, or with 0 hides them.
#[unsafe(no_mangle)]
pub extern "C" fn ts_node_set_visible(scene: TsScene, node: TsNode, is_visible: u32) -> TsStatus {
    call(|| scene.with(|scene| scene.set_visible(node.key(), is_visible != 0)))
}

/// Keeps a node out of the static scene, which is costly to change. Set it for characters, doors and projectiles.
#[unsafe(no_mangle)]
pub extern "C" fn ts_node_keep_moving(scene: TsScene, node: TsNode, keeps_moving: u32) -> TsStatus {
    call(|| scene.with(|scene| scene.keep_moving(node.key(), keeps_moving != 0)))
}

/// Draws a mesh at a node, beside any that it has.
#[unsafe(no_mangle)]
pub extern "C" fn ts_node_attach_mesh(scene: TsScene, node: TsNode, mesh: TsMesh) -> TsStatus {
    call(|| scene.with(|scene| scene.attach_mesh(node.key(), mesh.key())))
}

/// Takes a mesh off a node.
#[unsafe(no_mangle)]
pub extern "C" fn ts_node_detach_mesh(scene: TsScene, node: TsNode, mesh: TsMesh) -> TsStatus {
    call(|| scene.with(|scene| scene.detach_mesh(node.key(), mesh.key())))
}

/// Gives a node a light, or replaces the one that it has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_node_set_light(scene: TsScene, node: TsNode, light: *const TsLight) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let light = unsafe { sized(light, "light") }?.get()?;
        scene.with(|scene| scene.set_light(node.key(), light))
    })
}

/// Takes away a node's light, if it has one.
#[unsafe(no_mangle)]
pub extern "C" fn ts_node_remove_light(scene: TsScene, node: TsNode) -> TsStatus {
    call(|| scene.with(|scene| scene.remove_light(node.key())))
}
