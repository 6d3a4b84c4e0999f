//! The order in which the clusters of all instances are drawn, and the buffers for culling them.
//!
//! Where two surfaces tie in depth, the first to be drawn shows. So the order is that of the scene, and not that of the
//! instances' slots, which depends on what was removed before.

use ash::vk::BufferUsageFlags as Usage;

use crate::gpu::buffer::Buffer;
use crate::gpu::pool::Array;
use crate::gpu::uploads::Uploads;
use crate::render::layout::{bytes_of, shader_structs};
use crate::render::shaders::constants::{CLASS_COUNT, DRAW_CLUSTER, MARK_SETS, MOST_PASSES_IN_ROUND, NONE};
use crate::render::work_lists::{DrawIndexed, stable_list_bytes};
use crate::{Error, Result};

/// Gaps are closed when they are one in so many entries.
const ENTRIES_PER_GAP: usize = 16;
/// With more clusters than these, the draws of several batches take much memory, and a barrier little of the time.
const MOST_CLUSTERS_IN_ROUNDS: u32 = 8192;

shader_structs! {
    Cluster { instance: u32, first_triangle: u32, triangle_count: u32, node: u32 }
}

/// A mesh's place in the scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SceneOrder {
    pub node: u64,
    pub mesh: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    order: SceneOrder,
    cluster: Cluster,
}

impl Entry {
    fn is_gap(&self) -> bool {
        self.cluster.instance == NONE
    }
}

/// What culling writes, with room for so many clusters.
pub struct CullBuffers {
    pub draws: Buffer,
    /// The count of each class's draws, and then the marks of the clusters.
    pub marks: Buffer,
    pub views: Buffer,
    /// How many batches can be culled at once.
    pub batches: u32,
    pub capacity: u32,
}

pub struct DrawOrder {
    pub array: Array<Cluster>,
    pub buffers: CullBuffers,
    pub triangle_count: u64,
    entries: Vec<Entry>,
    /// New entries that must be sorted in between existing ones.
    inserted: Vec<Entry>,
    gaps: usize,
    rewritten: Vec<usize>,
}

impl DrawOrder {
    pub fn new(uploads: &mut Uploads) -> Result<Self> {
        let (array, buffers) =
            (Array::new(&uploads.device, "clusters", Usage::empty())?, CullBuffers::new(uploads, 0)?);
        let (entries, inserted, rewritten) = Default::default();
        Ok(Self { array, buffers, triangle_count: 0, entries, inserted, gaps: 0, rewritten })
    }

    /// The number of entries, gaps included.
    pub fn len(&self) -> u32 {
        (self.entries.len() + self.inserted.len()) as u32
    }

    /// The clusters of one instance, in the order of their triangles.
    pub fn insert(&mut self, order: SceneOrder, clusters: impl Iterator<Item = Cluster>) {
        let first = self.entries.partition_point(|entry| entry.order < order);
        for (place, cluster) in (first..).zip(clusters) {
            self.triangle_count += u64::from(cluster.triangle_count);
            if place == self.entries.len() && self.entries[first..].last().is_none_or(|last| last.order == order) {
                self.entries.push(Entry { order, cluster });
            } else if let Some(gap) = self.entries.get_mut(place).filter(|entry| entry.order == order) {
                gap.cluster = cluster;
                self.gaps -= 1;
            } else {
                self.inserted.push(Entry { order, cluster });
                continue;
            }
            self.rewritten.push(place);
        }
    }

    /// The instance must have been inserted before the last flush.
    pub fn remove(&mut self, order: SceneOrder) {
        let first = self.entries.partition_point(|entry| entry.order < order);
        let own = (first..).zip(&mut self.entries[first..]).take_while(|(_, entry)| entry.order == order);
        for (place, entry) in own.filter(|(_, entry)| !entry.is_gap()) {
            entry.cluster.instance = NONE;
            self.triangle_count -= u64::from(entry.cluster.triangle_count);
            self.gaps += 1;
            self.rewritten.push(place);
        }
    }

    pub fn flush(&mut self, uploads: &mut Uploads) -> Result<()> {
        let mut rewritten = std::mem::take(&mut self.rewritten);
        if !self.inserted.is_empty() || self.gaps * ENTRIES_PER_GAP > self.entries.len() {
            self.entries.retain(|entry| !entry.is_gap());
            if !self.inserted.is_empty() {
                self.entries.append(&mut self.inserted);
                self.entries.sort_by_key(|entry| entry.order);
            }
            self.gaps = 0;
            self.array.write(0, self.entries.iter().map(|entry| entry.cluster));
        } else {
            rewritten.sort_unstable();
            rewritten.dedup();
            rewritten.into_iter().for_each(|place| self.array.write(place as u32, [self.entries[place].cluster]));
        }
        if self.len() > self.buffers.capacity {
            self.grow(uploads)?;
        }
        self.array.flush(uploads)
    }

    fn grow(&mut self, uploads: &mut Uploads) -> Result<()> {
        let (limits, name) = (&uploads.device.adapter.limits, &uploads.device.adapter.name);
        let by_size = limits.max_storage_buffer_range / bytes_of::<DrawIndexed>(CLASS_COUNT) as u32;
        let limit = limits.max_draw_indirect_count.min(DRAW_CLUSTER.capacity()).min(by_size);
        if self.len() > limit {
            return Err(Error::Unsupported(format!(
                "the scene has more than the {limit} instances that {name} allows"
            )));
        }
        self.buffers = CullBuffers::new(uploads, (self.len() + self.len() / 4 + 256).min(limit))?;
        self.array.reserve(self.buffers.capacity);
        Ok(())
    }
}

impl CullBuffers {
    fn new(uploads: &Uploads, capacity: u32) -> Result<Self> {
        let storage = |name, bytes, usage| Buffer::storage(&uploads.device, name, bytes, usage);
        let mark_bytes = u64::from(MARK_SETS * CLASS_COUNT) * (bytes_of::<u32>(1_u32) + stable_list_bytes(capacity));
        // The one more is the camera's.
        let batches = if capacity <= MOST_CLUSTERS_IN_ROUNDS { MOST_PASSES_IN_ROUND + 1 } else { 1 };
        Ok(Self {
            batches,
            draws: storage("draws", bytes_of::<DrawIndexed>(batches * CLASS_COUNT * capacity), Usage::INDIRECT_BUFFER)?,
            marks: storage("draw marks", mark_bytes, Usage::INDIRECT_BUFFER)?,
            views: storage("cluster views", bytes_of::<u32>(batches * capacity), Usage::empty())?,
            capacity,
        })
    }
}
