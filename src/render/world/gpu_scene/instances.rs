//! Each mesh at each node, kept in step with the pose one node at a time.

use ash::vk::BufferUsageFlags as Usage;
use glam::Affine3A;
use slotmap::SecondaryMap;

use super::deformation::{Deformed, Deformer};
use super::draw_order::{Cluster, DrawOrder, SceneOrder};
use super::geometry::{Geometry, ShapeKey};
use super::movers::{MemberBounds, Movers};
use super::rebake::{Rebake, RebakeTimer};
use super::records::{Carrier, Instance, Placed, Sources, absent, class_of, record_of};
use super::sheet_numbers::SheetNumbers;
use super::top_level::TopLevel;
use crate::gpu::buffer::Buffer;
use crate::gpu::pool::Array;
use crate::gpu::uploads::Uploads;
use crate::render::layout::bytes_of;
use crate::render::shaders::constants::{CLASS_WIRE, InstanceFlags, NONE};
use crate::render::world::changes::{Sphere, Spheres};
use crate::scene::{Primitive, Subtree};
use crate::{Alpha, Bounds, MeshId, NodeId, Result};

/// Beyond these, as in a forest of one detailed tree, further instances are culled whole.
const MOST_CLUSTERS: u32 = 1 << 17;
/// A rebake builds one tree over the static instances, unless more than these would hold up its frame for too long.
const MOST_REBUILT_AT_ONCE: usize = 1 << 15;
const MOST_REBUILT_IN_PLAY: usize = 1 << 11;

/// How much of the scene differs from the last frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Movement {
    None,
    /// Dynamic instances, or edited parts of the static scene.
    Part,
    /// Nothing that was captured or lit holds.
    Everything,
}

/// Around what a frame has changed, both as it was and as it is.
#[derive(Default)]
pub struct Shifts {
    pub statics: Vec<Bounds>,
    pub dynamics: Vec<Bounds>,
}

/// Where instances get their vertices.
pub struct Stores<'a> {
    pub geometry: &'a mut Geometry,
    pub deformer: &'a mut Deformer,
}

/// A mesh that a node shows. An instance is placed anew when any of this changes.
#[derive(Clone, Copy, PartialEq)]
struct Wanted {
    mesh: MeshId,
    order: SceneOrder,
    shape: ShapeKey,
    is_blended: bool,
    is_skinned: bool,
    is_deformed: bool,
}

pub struct Instances {
    pub array: Array<Instance>,
    pub draw_order: DrawOrder,
    pub top_level: TopLevel,
    pub movers: Movers,
    pub triangle_count: Buffer,
    pub records: Vec<Instance>,
    /// A bit for each class that an instance has had.
    pub classes: u32,
    /// The same for dynamic ones.
    pub mover_classes: u32,
    /// Every flag that an instance has had.
    pub flags: InstanceFlags,
    pub translucent_triangles: u64,
    pub shifts: Shifts,
    /// By slot, as `records`. What is in a vacant slot means nothing.
    placed: Vec<Placed>,
    vacant: Vec<u32>,
    rewritten: Vec<u32>,
    by_node: SecondaryMap<NodeId, Vec<u32>>,
    /// Masked and blended ones are counted apart, so that a tree does not take the best patterns from the glass before it.
    sheets: [SheetNumbers; 2],
    rebake: RebakeTimer,
}

impl Instances {
    pub fn new(uploads: &mut Uploads) -> Result<Self> {
        let device = &uploads.device.clone();
        let (top_level, records, shifts, placed, vacant, rewritten, by_node, sheets, rebake) = Default::default();
        Ok(Self {
            array: Array::new(device, "instances", Usage::empty())?,
            draw_order: DrawOrder::new(uploads)?,
            triangle_count: Buffer::storage(device, "triangle count", bytes_of::<u32>(1_u32), Usage::empty())?,
            classes: 0,
            mover_classes: 0,
            flags: InstanceFlags::empty(),
            translucent_triangles: 0,
            movers: Movers::default(),
            top_level,
            records,
            shifts,
            placed,
            vacant,
            rewritten,
            by_node,
            sheets,
            rebake,
        })
    }

    pub fn placed(&self, instance: u32) -> &Placed {
        &self.placed[instance as usize]
    }

    pub fn at(&self, node: NodeId) -> &[u32] {
        self.by_node.get(node).map_or(&[], Vec::as_slice)
    }

    pub fn dynamic_spheres(&self) -> Spheres {
        let dynamics = self.top_level.dynamics.leaves.iter();
        dynamics.map(|&instance| Sphere::around(self.records[instance as usize].bounds())).collect()
    }

    pub fn remove_node(&mut self, node: NodeId, stores: &mut Stores<'_>) {
        for instance in self.by_node.remove(node).unwrap_or_default() {
            self.set_record(instance, absent(), true);
            let placed = &self.placed[instance as usize];
            self.draw_order.remove(placed.order);
            self.sheets[usize::from(placed.is_blended)].remove(placed.order);
            stores.geometry.release(placed.shape);
            if placed.is_deformed {
                stores.geometry.free_part(placed.part.clone());
                stores.deformer.release(placed.shape, node);
            }
            self.vacant.push(instance);
        }
    }

    /// Brings a node's instances up to date. No node may come twice in a frame.
    pub fn follow_node(&mut self, node: NodeId, sources: &Sources<'_>, stores: &mut Stores<'_>) -> Result<()> {
        let &Sources { scene, pose, .. } = sources;
        let slots = self.at(node);
        let wanted_of = |&instance: &u32| {
            let &Placed { mesh, order, shape, is_blended, is_skinned, is_deformed, .. } = self.placed(instance);
            Wanted { mesh, order, shape, is_blended, is_skinned, is_deformed }
        };
        if !slots.iter().map(wanted_of).eq(wanted_at(node, sources)) {
            self.remove_node(node, stores);
            let slots = wanted_at(node, sources).map(|wanted| self.place(node, wanted, sources, stores));
            let slots = slots.collect::<Result<_>>()?;
            self.by_node.insert(node, slots);
        }

        let Some(slots) = self.by_node.get_mut(node).map(std::mem::take) else { return Ok(()) };
        let root = pose.mover_root(scene, node).filter(|_| !slots.is_empty());
        let is_reshaped = slots.iter().any(|&instance| self.placed(instance).is_deformed)
            && stores.deformer.follow(sources, node, root)?;
        for &instance in &slots {
            let (placed, last) = (&mut self.placed[instance as usize], &self.records[instance as usize]);
            let earlier = Some(last.mover).filter(|_| !last.flags.is_empty());
            let carrier = root.map(|root| Carrier { number: self.movers.number_of(root, earlier, sources), root });
            let to_root = root.filter(|_| !placed.is_skinned).map_or(Affine3A::IDENTITY, |it| pose.to_root(node, it));
            let has_left_place = std::mem::replace(&mut placed.to_root, to_root) != to_root;
            let record = record_of(placed, carrier, sources);
            // An absent one is not refitted, so one that comes back must be.
            let material = scene.primitives[placed.mesh].material;
            let is_repainted = pose.changed_materials.contains(&material);
            let sway = pose.effects.of(material).keys.sway;
            let is_deformed =
                placed.is_deformed && (is_reshaped || last.flags.is_empty() || (is_repainted && sway > 0.0));
            if is_deformed {
                let &Placed { shape, ref part, is_skinned, .. } = &*placed;
                let source = &stores.geometry.shapes[&shape].part;
                stores.deformer.deform(Deformed { instance, node, shape, part, is_skinned, sway }, source);
            }

            if record != *last || is_deformed || is_repainted {
                self.set_record(instance, record, has_left_place || is_deformed || is_repainted);
            }
        }
        self.by_node[node] = slots;
        Ok(())
    }

    /// After the frame's last `follow_node`.
    pub fn finish_movers(&mut self, sources: &Sources<'_>) {
        self.movers.end_frame(sources, |instance| {
            let (placed, record) = (&self.placed[instance as usize], &self.records[instance as usize]);
            let own = if placed.is_deformed {
                record.bounds().transformed(&record.transform().inverse())
            } else {
                sources.scene.primitives[placed.mesh].bounds
            };
            MemberBounds { in_world: record.bounds(), at_root: own.transformed(&placed.to_root) }
        });
    }

    /// Ends a frame's edits, and says what it does of a rebake.
    pub fn advance_rebake(&mut self, clock: f64, at_once: bool) -> Rebake {
        if self.sheets.iter_mut().any(SheetNumbers::is_newly_disturbed) {
            self.rebake.outdate();
        }
        let rebake = self.rebake.advance(clock, at_once);
        let most_rebuilt = if rebake.is_whole { MOST_REBUILT_AT_ONCE } else { MOST_REBUILT_IN_PLAY };
        if (rebake.is_whole || rebake.starts_light()) && self.top_level.statics.leaves.len() <= most_rebuilt {
            self.top_level.rebuild_whole(|instance| self.placed[instance as usize].order);
        }
        for sheets in self.sheets.iter_mut().filter(|_| rebake.is_whole || rebake.starts_texels()) {
            sheets.renumber(|instance, first| {
                self.placed[instance as usize].first_sheet = first;
                self.records[instance as usize].first_sheet = first;
                self.rewritten.push(instance);
            });
        }
        rebake
    }

    pub fn flush(&mut self, geometry: &mut Geometry, uploads: &mut Uploads) -> Result<()> {
        let mut rewritten = std::mem::take(&mut self.rewritten);
        rewritten.sort_unstable();
        rewritten.dedup();
        rewritten.into_iter().for_each(|instance| self.array.write(instance, [self.records[instance as usize]]));
        self.draw_order.flush(uploads)?;
        self.array.flush(uploads)?;
        self.top_level.commit(&mut geometry.bvh, |instance| self.records[instance as usize].bounds())
    }

    fn place(&mut self, node: NodeId, wanted: Wanted, sources: &Sources<'_>, stores: &mut Stores<'_>) -> Result<u32> {
        let Wanted { mesh, order, shape, is_blended, is_skinned, is_deformed } = wanted;
        let primitive @ Primitive { mesh: source, .. } = &sources.scene.primitives[mesh];
        let mut part = stores.geometry.acquire(shape, primitive)?;
        if is_deformed {
            stores.deformer.acquire(shape, &stores.geometry.shapes[&shape], source)?;
            part = stores.geometry.add_own_part(shape, source)?;
        }
        let instance = self.vacant.pop().unwrap_or(self.placed.len() as u32);
        let first_sheet = self.sheets[usize::from(is_blended)].insert(order, instance, part.sheet_count);
        // The boxes of a deformed mesh are not kept up for ray queries, so it stays whole.
        let whole = [Subtree { node: 0, items: 0..part.first_wire() }];
        let is_whole = is_deformed || self.draw_order.len() > MOST_CLUSTERS;
        let clusters = if is_whole { &whole[..] } else { &stores.geometry.shapes[&shape].clusters };
        let cluster = |Subtree { node, items }: Subtree| Cluster {
            instance,
            first_triangle: items.start,
            triangle_count: items.len() as u32,
            node: if node == 0 { NONE } else { part.nodes.start + node },
        };
        self.draw_order.insert(order, clusters.iter().cloned().chain(part.wire_clusters()).map(cluster));
        let (arrival, to_root) = Default::default();
        let placed = Placed {
            node,
            mesh,
            order,
            shape,
            part,
            is_skinned,
            is_deformed,
            is_blended,
            first_sheet,
            arrival,
            to_root,
        };
        match self.placed.get_mut(instance as usize) {
            Some(slot) => *slot = placed,
            None => {
                self.placed.push(placed);
                self.records.push(absent());
            }
        }
        self.rewritten.push(instance);
        Ok(instance)
    }

    /// The one place where an instance becomes static or dynamic, or ceases to be. `is_reshaped` says whether it has
    /// changed in any way but by going along with its mover's root.
    fn set_record(&mut self, instance: u32, record: Instance, is_reshaped: bool) {
        let last = std::mem::replace(&mut self.records[instance as usize], record);
        self.movers.follow_instance(instance, last.mover, record.mover, is_reshaped || last.flags != record.flags);
        let placed = &mut self.placed[instance as usize];
        self.rewritten.push(instance);
        let classes =
            class_of(&record).map_or(0, |class| 1 << class | u32::from(!placed.part.wires.is_empty()) << CLASS_WIRE);
        self.flags |= record.flags;
        let triangles = |record: Instance| {
            u64::from(record.flags.contains(InstanceFlags::TRANSLUCENT)) * u64::from(record.first_wire)
        };
        self.translucent_triangles = self.translucent_triangles + triangles(record) - triangles(last);
        self.classes |= classes;
        self.mover_classes |= if record.flags.contains(InstanceFlags::DYNAMIC) { classes } else { 0 };
        if last.flags.contains(InstanceFlags::STATIC) {
            self.rebake.leave(placed.arrival);
            self.shifts.statics.push(last.bounds());
            if record != last {
                self.top_level.remove_static(instance);
            }
        }
        if record.flags.contains(InstanceFlags::STATIC) {
            placed.arrival = self.rebake.arrive();
            if record != last {
                self.shifts.statics.push(record.bounds());
                self.top_level.add_static(instance);
            }
        }
        let dynamic = [last, record].into_iter().filter(|record| record.flags.contains(InstanceFlags::DYNAMIC));
        if let Some(bounds) = dynamic.map(|record| record.bounds()).reduce(Bounds::union) {
            self.shifts.dynamics.push(bounds);
            self.top_level.set_dynamic(placed.order, instance, record.flags.contains(InstanceFlags::DYNAMIC));
        }
    }
}

fn wanted_at(node: NodeId, &Sources { scene, pose, .. }: &Sources<'_>) -> impl Iterator<Item = Wanted> {
    let meshes = (0..).zip(&scene.nodes[node].meshes).filter(move |_| pose.is_present(node));
    meshes.filter(move |&(_, &mesh)| !scene.primitives[mesh].is_hidden).map(move |(place, &mesh)| {
        let (primitive, order) = (&scene.primitives[mesh], SceneOrder { node: scene.nodes[node].order, mesh: place });
        let material = &scene.materials[primitive.material];
        let is_skinned = scene.nodes[node].skin.is_some() && !primitive.mesh.influences.is_empty();
        Wanted {
            mesh,
            order,
            shape: ShapeKey::of(&primitive.mesh, material),
            is_blended: material.coverage() == Alpha::Blend,
            is_skinned,
            is_deformed: is_skinned
                || !primitive.mesh.morph_targets.is_empty()
                || pose.effects.of(primitive.material).keys.sway > 0.0,
        }
    })
}
