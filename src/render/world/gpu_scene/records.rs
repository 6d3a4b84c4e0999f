//! An instance as shaders see it.

use bytemuck::Zeroable;
use glam::{Affine3A, Mat4, Vec3, Vec3A, Vec4};

use super::draw_order::SceneOrder;
use super::geometry::{Part, ShapeKey};
use super::materials::dithered_alpha;
use super::rebake::Arrival;
use crate::render::layout::{flags, rows, shader_structs};
use crate::render::shaders::constants::*;
use crate::render::world::wind::{LONGEST_GUST, Wind};
use crate::scene::{Mixing, Pose};
use crate::{Alpha, Bounds, MeshId, NodeId, Scene};

shader_structs! {
    Instance {
        to_world: [Vec4; 3], to_local: [Vec4; 3],
        bounds_min: Vec3, mover: u32,
        bounds_max: Vec3, object: u32,
        first_index: u32, first_vertex: u32, material: u32, flags: InstanceFlags,
        first_node: u32, end_node: u32, first_extra: u32, first_sheet: u32,
        from_root: Vec3, first_wire: u32,
    }
}

impl Instance {
    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.bounds_min, max: self.bounds_max }
    }

    pub fn stops_rays(&self) -> bool {
        self.end_node != 0
    }

    pub fn transform(&self) -> Affine3A {
        let [x, y, z] = self.to_world;
        Affine3A::from_mat4(Mat4::from_cols(x, y, z, Vec4::W).transpose())
    }
}

/// What the host knows of an instance beside its record.
pub struct Placed {
    pub node: NodeId,
    pub mesh: MeshId,
    pub order: SceneOrder,
    pub shape: ShapeKey,
    pub part: Part,
    pub is_skinned: bool,
    /// By a skin, a morph or the wind.
    pub is_deformed: bool,
    pub is_blended: bool,
    pub first_sheet: u32,
    pub arrival: Arrival,
    /// From its vertices to the frame of its mover's root, while it is dynamic.
    pub to_root: Affine3A,
}

impl Placed {
    /// Whether the scene, which may have been edited since the pose, still has this mesh at this node.
    pub fn is_current(&self, scene: &Scene, pose: &Pose) -> bool {
        pose.has(scene, self.node)
            && scene.nodes[self.node].meshes.contains(&self.mesh)
            && self.shape.is_of(&scene.primitives[self.mesh].mesh)
    }
}

/// What records are made from.
pub struct Sources<'a> {
    pub scene: &'a Scene,
    pub pose: &'a Pose,
    pub wind: Wind,
}

/// The mover that a dynamic instance is part of.
#[derive(Clone, Copy)]
pub struct Carrier {
    pub number: u32,
    pub root: NodeId,
}

/// The record of a vacant slot. It has no flags and no BVH nodes, so neither draws nor rays find it.
pub fn absent() -> Instance {
    Instance { to_world: rows(Affine3A::IDENTITY), ..Instance::zeroed() }
}

/// Of all but its wires. Matches `class_of` in `draws.glsl`. `None` if it is drawn only as a layer.
pub fn class_of(record: &Instance) -> Option<u32> {
    let by_flag = [
        (InstanceFlags::CUTOUT, CLASS_CUTOUT),
        (InstanceFlags::TWO_SIDED, CLASS_TWO_SIDED),
        (InstanceFlags::MIRRORED, CLASS_MIRRORED),
    ];
    let class = by_flag.into_iter().find(|&(flag, _)| record.flags.contains(flag));
    (!record.flags.contains(InstanceFlags::CLEAR)).then(|| class.map_or(CLASS_SOLID, |(_, class)| class))
}

/// A mesh that is flattened along one axis is still seen, so it gets a trace of thickness. One that has shrunk to
/// a line or a point has no such transform.
fn invertible(mut transform: Affine3A) -> Option<Affine3A> {
    for axis in 0..3 {
        if transform.matrix3.col(axis) == Vec3A::ZERO {
            let [first, second] = [1, 2].map(|other| transform.matrix3.col((axis + other) % 3));
            *transform.matrix3.col_mut(axis) = 1e-5 * first.length() * first.cross(second).normalize_or_zero();
        }
    }
    (transform.matrix3.determinant().is_normal() && transform.inverse().is_finite()).then_some(transform)
}

/// Around all of a node's meshes, as they are with no wind.
pub fn stand_of(node: NodeId, &Sources { scene, pose, .. }: &Sources<'_>) -> Bounds {
    scene.nodes[node].meshes.iter().map(|&mesh| pose.mesh_bounds(scene, node, mesh)).fold(Bounds::EMPTY, Bounds::union)
}

/// The flags that follow from its material's and its node's effects. `None` if it has faded away.
fn effect_flags(placed: &Placed, &Sources { scene, pose, .. }: &Sources<'_>) -> Option<InstanceFlags> {
    let primitive = &scene.primitives[placed.mesh];
    let (material, behavior) = (pose.material(scene, primitive.material), pose.effects.of(primitive.material));
    let inherited = pose.inherited(placed.node);
    let faded =
        inherited.fade.map_or(0, |fade| ((1.0 - fade.opacity) * INSTANCE_FADE.capacity() as f32).round() as u32);
    if faded == INSTANCE_FADE.capacity() {
        return None;
    }
    let may_vary = material.textures().next().is_some() || !primitive.mesh.colors.is_empty();
    let is_blended = behavior.mixing == Mixing::Blend;
    let is_clear =
        faded > 0 || behavior.mixing == Mixing::Add || (is_blended && dithered_alpha(material) < SOLID_ALPHA);
    let has_alpha = material.coverage() != Alpha::Opaque && behavior.keys.water == 0.0;
    let own = flags([
        (InstanceFlags::CUTOUT, has_alpha || is_clear),
        (InstanceFlags::TRANSLUCENT, is_clear || (is_blended && may_vary)),
        (InstanceFlags::CLEAR, is_clear),
        (InstanceFlags::CASTS_NONE, !inherited.casts_shadows.unwrap_or(behavior.keys.casts_shadows)),
        (InstanceFlags::RECEIVES_NONE, !inherited.receives_shadows.unwrap_or(behavior.keys.receives_shadows)),
    ]);
    // Figures that were added one after another have orders a fixed step apart, which may be even.
    let ghost = inherited.fade.map_or(0, |fade| fade.figure.count_ones() % INSTANCE_GHOST.capacity());
    Some(own | InstanceFlags::from_bits_retain(INSTANCE_FADE.of(faded) | INSTANCE_GHOST.of(ghost)))
}

pub fn record_of(
    placed: &Placed,
    carrier: Option<Carrier>,
    sources @ &Sources { scene, pose, .. }: &Sources<'_>,
) -> Instance {
    let primitive = &scene.primitives[placed.mesh];
    let material = &scene.materials[primitive.material];
    let mut bounds = pose.mesh_bounds(scene, placed.node, placed.mesh);
    if let sway @ f32::MIN_POSITIVE.. = pose.effects.of(primitive.material).keys.sway {
        let reach =
            Vec3::splat(LONGEST_GUST * sources.wind.strength.abs() * sway * stand_of(placed.node, sources).size().y)
                .with_y(0.0);
        bounds = Bounds { min: bounds.min - reach, max: bounds.max + reach };
    }
    let root = carrier.map_or(Affine3A::IDENTITY, |carrier| pose.world(carrier.root));
    // Skinning leaves vertices in the frame of their mover's root, so a figure that only travels is not skinned again.
    let to_world = invertible(if placed.is_skinned { root } else { pose.world(placed.node) });
    let Some((to_world, effects)) = to_world.filter(|_| bounds.size().is_finite()).zip(effect_flags(placed, sources))
    else {
        return absent();
    };
    let is_dynamic = carrier.is_some();
    Instance {
        to_world: rows(to_world),
        to_local: rows(to_world.inverse()),
        bounds_min: bounds.min,
        bounds_max: bounds.max,
        first_index: placed.part.indices.start,
        mover: carrier.map_or(NO_MOVER, |carrier| carrier.number),
        first_vertex: placed.part.vertices.start,
        material: primitive.material.slot(),
        object: (placed.order.node % u64::from(NONE - 1)) as u32,
        flags: effects
            | flags([
                (InstanceFlags::STATIC, !is_dynamic),
                (InstanceFlags::DYNAMIC, is_dynamic),
                (InstanceFlags::MIRRORED, pose.is_mirrored(scene, placed.node, placed.mesh)),
                (InstanceFlags::FLAT, primitive.mesh.normals.is_empty()),
                (InstanceFlags::TWO_SIDED, material.double_sided),
                (InstanceFlags::SKY, scene.is_sky(placed.node, placed.mesh)),
            ]),
        first_node: placed.part.nodes.start,
        end_node: if primitive.is_outline_shell { 0 } else { placed.part.nodes.end },
        first_extra: placed.part.first_extra(),
        first_sheet: placed.first_sheet,
        from_root: (root.matrix3 * placed.to_root.translation).into(),
        first_wire: placed.part.first_wire(),
    }
}
