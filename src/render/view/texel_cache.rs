//! The memory of a view's texels, and of the lists of them that its passes hand on.

use ash::vk::BufferUsageFlags as Usage;
use glam::UVec2;

use super::capture_images::{CaptureImages, CaptureLayout};
use super::pool_size::PoolSize;
use crate::gpu::buffer::Buffer;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uploads::Uploads;
use crate::probe::grid::FaceGrid;
use crate::probe::resolution::Resolution;
use crate::render::layout::{bytes_of, shader_structs};
use crate::render::shaders::constants::*;
use crate::render::work_lists::{DrawIndexed, WorkList, stable_list_bytes};
use crate::{Result, Size};

shader_structs! {
    Pool { free_count: i32, has_run_out: u32, slot_tiles: [u32; MAX_SLOTS as usize] }
    TexelPlane { inverse_depth: f32, shape: u32 }
    Reflection { radiance: u32, hit: u32 }
    Tile {
        nearest: f32, farthest: f32, occupied: UVec2, coplanar: UVec2, drawn: UVec2, merged: UVec2,
        address: u32, dirty: DirtyFlags, sun_travel: u32, flags: u32,
    }
    TileWork {
        small_quads: WorkList, small_runs: WorkList, bundles: WorkList, contested: WorkList,
        instanced_draw: DrawIndexed, flat_draw: DrawIndexed, flat_count: u32, quad_count: u32,
    }
    TileEntries { small_quads: u32, small_run: u32, bundles: [u32; TILE_BUNDLES as usize], flat_run: u32, contested: u32 }

    ShadeList { jobs: WorkList, tile_count: u32, culled_count: u32 }
    PackedJob { index: u32, flags: u32 }
    ShadeCounts { texels: u32, rays: u32 }

    HiddenKey { surface: u32, triangle: u32, place: u32 }
    HiddenEntry { tag: u32, stamp: u32, epoch: u32, key: HiddenKey, depth: f32 }
    HiddenWork { claimed: u32, is_crowded: u32, in_view: WorkList }
    CenterMemo { check: u32, triangle: u32 }
}

impl ShadeList {
    /// The workgroups of what `cull` has listed.
    pub fn culled_groups(&self) -> u32 {
        self.tile_count + self.culled_count.saturating_sub(self.tile_count).div_ceil(GROUP_SIZE)
    }
}

/// The heads of the lists of `capture_work`.
pub const CAPTURE_LISTS_BYTES: usize = MAX_SLOTS as usize * size_of::<WorkList>();

/// The sizes that the memory follows from. Texels are indexed in this order: the pool's, the movers', the hidden
/// ones, the sky's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CacheLayout {
    /// Of one face, whatever the size of its side.
    pub grid: FaceGrid,
    /// As in [`Resolution`].
    pub face_tiles: u32,
    pub band_tiles: u32,
    pub slots: u32,
    pub pool_tiles: u32,
    pub mover_tiles: u32,
    pub hidden_capacity: u32,
    sky_tiles: u32,
}

impl CacheLayout {
    /// The pool, and then the movers, get as much of what is asked for as keeps the largest buffers within `most_bytes`.
    pub fn new(resolution: Resolution, size: PoolSize, most_bytes: u32) -> Self {
        let Resolution {
            grid,
            face_tiles,
            band_tiles,
            pool_faces,
            least_pool_faces,
            slots,
            sky_tiles,
            hidden_texels,
            ..
        } = resolution;
        let hidden_texels = hidden_texels.min(most_bytes / size_of::<HiddenEntry>() as u32);
        let most_texels = (most_bytes / size_of::<TexelPlane>() as u32).saturating_sub(hidden_texels);
        let pool_faces =
            (pool_faces + size.extra_faces).min(most_texels / (face_tiles * TILE_TEXELS)).max(least_pool_faces);
        let grid = FaceGrid { cube_size: grid.face, ..grid };
        let pool_tiles = pool_faces * face_tiles;
        let mover_tiles = size.mover_tiles.min((most_texels / TILE_TEXELS).saturating_sub(pool_tiles));
        Self { grid, face_tiles, band_tiles, slots, pool_tiles, mover_tiles, hidden_capacity: hidden_texels, sky_tiles }
    }

    /// A drum's faces are small and many, so several passes are drawn before they are stored.
    fn captures(self, has_wires: bool) -> CaptureLayout {
        let bordered = self.grid.face + 2 * FACE_BORDER;
        let passes = if self.grid.whole().area() < self.face_tiles / 2 { MOST_PASSES_IN_ROUND } else { 1 };
        CaptureLayout { size: Size::new(bordered, bordered), passes, views: MAX_VIEWS, has_wires }
    }

    fn captured_tiles(self) -> u32 {
        self.pool_tiles + self.mover_tiles
    }

    pub fn captured_texels(self) -> u32 {
        self.captured_tiles() * TILE_TEXELS
    }

    pub fn first_sky_tile(self) -> u32 {
        self.captured_tiles() + self.hidden_capacity.div_ceil(TILE_TEXELS)
    }

    pub fn tile_count(self) -> u32 {
        self.first_sky_tile() + self.sky_tiles
    }

    /// Few of the hidden texels are in view at once, so fewer memos suffice.
    pub fn center_memo_count(self) -> u32 {
        self.hidden_capacity.div_ceil(4)
    }

    /// The texels that have a surface: all but the sky's.
    fn surface_count(self) -> u32 {
        self.captured_texels() + self.hidden_capacity
    }
}

pub struct TexelCache {
    pub layout: CacheLayout,
    pub captures: CaptureImages,
    pub pool: Buffer,
    pub capture_work: Buffer,
    pub tile_work: Buffer,
    pub tile_marks: Buffer,
    pub hidden_work: Buffer,
    pub shade_list: Buffer,
    pub shade_counts: Buffer,
    /// The two triangles of each quad of one tile.
    pub tile_indices: Buffer,
    pub colors: Buffer,
    pages: Buffer,
    tiles: Buffer,
    planes: Buffer,
    surfaces: Buffer,
    emissions: Buffer,
    occlusions: Buffer,
    reflections: Buffer,
    hidden: Buffer,
    center_memos: Buffer,
}

impl TexelCache {
    pub fn new(uploads: &mut Uploads, layout: CacheLayout, has_wires: bool) -> Result<Self> {
        let device = &uploads.device.clone();
        let storage = |name, bytes| Buffer::storage(device, name, bytes, Usage::empty());
        let list =
            |name, head: usize, items| Buffer::storage(device, name, head as u64 + items, Usage::INDIRECT_BUFFER);
        let (face_tiles, tiles, hidden) = (layout.grid.whole().area(), layout.tile_count(), layout.hidden_capacity);
        let indices =
            Vec::from_iter((0..TILE_TEXELS).flat_map(|quad| [0, 2, 1, 1, 2, 3].map(|corner| 4 * quad + corner)));
        let pool = Pool { free_count: layout.pool_tiles as i32, has_run_out: 0, slot_tiles: [0; _] };
        let pool: Vec<u32> = bytemuck::cast_slice(&[pool]).iter().copied().chain(0..layout.pool_tiles).collect();
        let marked_tiles = layout.slots * face_tiles + layout.mover_tiles;
        let cache = Self {
            layout,
            surfaces: storage("probe surfaces", bytes_of::<[u32; 2]>(layout.surface_count()))?,
            emissions: storage("probe emissions", bytes_of::<u32>(layout.surface_count()))?,
            occlusions: storage("probe occlusions", bytes_of::<u32>(layout.surface_count()))?,
            reflections: storage("probe reflections", 0)?,
            colors: storage("probe colors", bytes_of::<u32>(tiles * TILE_TEXELS))?,
            planes: storage("probe planes", bytes_of::<TexelPlane>(layout.captured_texels()))?,
            tiles: storage("probe tiles", bytes_of::<Tile>(tiles))?,
            pages: storage("probe pages", bytes_of::<u32>(layout.slots * face_tiles))?,
            pool: uploads.storage_of("probe tile pool", &pool, Usage::empty())?,
            hidden: storage("probe hidden texels", bytes_of::<HiddenEntry>(hidden))?,
            center_memos: storage("probe center memos", bytes_of::<CenterMemo>(layout.center_memo_count()))?,
            capture_work: list(
                "probe capture work",
                CAPTURE_LISTS_BYTES,
                bytes_of::<u32>(MOST_PASSES_IN_ROUND * MAX_VIEWS * face_tiles),
            )?,
            tile_work: list(
                "probe tile work",
                size_of::<TileWork>(),
                bytes_of::<TileEntries>(layout.captured_tiles()),
            )?,
            tile_marks: storage(
                "probe tile marks",
                stable_list_bytes(TILE_BUNDLES * marked_tiles) + stable_list_bytes(marked_tiles),
            )?,
            hidden_work: list("probe hidden work", size_of::<HiddenWork>(), bytes_of::<u32>(hidden))?,
            shade_list: list(
                "probe shade list",
                size_of::<ShadeList>(),
                bytes_of::<PackedJob>(tiles + hidden + SPARSE_TEXELS * layout.mover_tiles),
            )?,
            shade_counts: storage("probe shade counts", bytes_of::<ShadeCounts>(1_u32))?,
            tile_indices: uploads.storage_of("tile indices", &indices, Usage::INDEX_BUFFER)?,
            captures: CaptureImages::new(uploads, layout.captures(has_wires))?,
        };
        uploads.start_with_zeros(&cache.hidden);
        uploads.start_with_zeros(&cache.center_memos);
        uploads.start_filled(&cache.pages, NONE);
        Ok(cache)
    }

    /// Only a scene with wires needs layers for them.
    pub fn fit_capture_images(&mut self, uploads: &mut Uploads, has_wires: bool) -> Result<()> {
        if has_wires != self.captures.layout.has_wires {
            self.captures = CaptureImages::new(uploads, self.layout.captures(has_wires))?;
        }
        Ok(())
    }

    /// Gives each texel room for a reflection, which only a scene with smooth materials needs.
    pub fn add_reflections(&mut self, uploads: &Uploads) -> Result<()> {
        let bytes = bytes_of::<Reflection>(self.layout.surface_count());
        if self.reflections.size < bytes {
            self.reflections = Buffer::storage(&uploads.device, "probe reflections", bytes, Usage::empty())?;
        }
        Ok(())
    }

    pub fn bytes(&self) -> u64 {
        let of_texels =
            [&self.planes, &self.surfaces, &self.emissions, &self.occlusions, &self.reflections, &self.colors];
        let tables = [&self.pages, &self.pool, &self.tiles, &self.hidden, &self.center_memos];
        let lists = [
            &self.capture_work,
            &self.tile_work,
            &self.tile_marks,
            &self.hidden_work,
            &self.shade_list,
            &self.shade_counts,
        ];
        self.captures.bytes() + of_texels.iter().chain(&tables).chain(&lists).map(|buffer| buffer.size).sum::<u64>()
    }
}

impl Resources for TexelCache {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "pages" => &self.pages,
            "pool" => &self.pool,
            "filled" => &self.capture_work,
            "tiles" => &self.tiles,
            "planes" => &self.planes,
            "surfaces" => &self.surfaces,
            "emissions" => &self.emissions,
            "occlusions" => &self.occlusions,
            "reflections" => &self.reflections,
            "colors" | "final_colors" => &self.colors,
            "tile_work" => &self.tile_work,
            "marks" => &self.tile_marks,
            "hidden" => &self.hidden,
            "center_memos" => &self.center_memos,
            "hidden_work" => &self.hidden_work,
            "shade_list" => &self.shade_list,
            "shade_counts" => &self.shade_counts,
            _ => return self.captures.find(name),
        }))
    }
}
