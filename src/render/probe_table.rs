//! The probe table: a row for each probe of the frame, and the memory of their texels.

use ash::vk::{BufferUsageFlags as Usage, Format};
use glam::UVec2;

use super::layout::{bytes_of, shader_structs};
use super::probe_rows::{Table, TableInputs};
use super::shaders::constants::*;
use super::work_lists::{DrawIndexed, WorkList, stable_list_bytes};
use crate::gpu::adapter::DEPTH_FORMAT;
use crate::gpu::buffer::Buffer;
use crate::gpu::image::Image;
use crate::gpu::render_pass::{Attachment, AttachmentImages, Framebuffer, Start, Target};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::footprint::FaceGrid;
use crate::probe::plan::Plan;
use crate::probe::resolution::Resolution;
use crate::{Result, Size};

shader_structs! {
    Pool { free_count: i32, has_run_out: u32, slot_tiles: [u32; MAX_SLOTS as usize] }
    TexelPlane { inverse_depth: f32, slope: u32 }
    PackedSurface { albedo: u32, normal: u32, emission: u32 }
    Tile { nearest: f32, farthest: f32, occupied: UVec2, drawn: UVec2, needs: u32, sun_travel: u32, traits: u32, shown: u32 }
    TileWork {
        shade: WorkList, sky: WorkList, small_quads: WorkList, small_runs: WorkList,
        hardware_quads: WorkList, contested: WorkList,
        instanced_draw: DrawIndexed, instanced_draw_count: u32, quad_count: u32,
        flat_draw: DrawIndexed, flat_draw_count: u32, flat_count: u32,
    }
    TileJobs {
        shade: u32, shade_needs: u32, sky: u32, small_quads: u32, small_run: u32,
        hardware_quads: u32, flat_tile: u32, contested: u32, contest: u32,
    }

    HiddenKey { surface: u32, triangle: u32, place: u32 }
    HiddenTexel { tag: u32, stamp: u32, epoch: u32, key: HiddenKey, depth: f32, surface: PackedSurface }
    HiddenWork { stale: WorkList, found: u32, is_crowded: u32, in_view: WorkList }
    CenterMemo { check: u32, triangle: u32 }
    HiddenJobs { stale: u32, stale_needs: u32, in_view: u32 }
}

/// The heads of the lists of `capture_work`.
pub const CAPTURE_LISTS_BYTES: u64 = MAX_SLOTS as u64 * size_of::<WorkList>() as u64;

/// What faces are captured to: a visibility buffer, from which their texels get their surfaces.
const CAPTURE: &[Attachment] = &[
    Attachment { name: "probe triangle", format: Format::R32G32_UINT },
    Attachment { name: "probe depth", format: DEPTH_FORMAT },
];

/// For one view, then two, and so on.
pub fn capture_targets() -> impl Iterator<Item = Target> {
    let names: [_; MAX_VIEWS as usize] = ["capture 1 face", "capture 2 faces"];
    (1..).zip(names).map(|(views, name)| Target {
        views: Some(views),
        start: Start::ZeroDepth,
        ..Target::new(name, CAPTURE)
    })
}

/// The sizes that the memory follows from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProbeLayout {
    /// Of one face, whatever the size of its side.
    pub grid: FaceGrid,
    pub pool_tiles: u32,
    sky_faces: u32,
    pub hidden_capacity: u32,
}

impl ProbeLayout {
    /// With as many of the faces that are asked for as keep the pool's largest buffers within `most_bytes`.
    pub fn new(resolution: Resolution, extra_pool_faces: u32, most_bytes: u32) -> Self {
        let Resolution { grid, pool_faces, least_pool_faces, sky_faces, hidden_texels } = resolution;
        let face_tiles = grid.whole().area();
        let fitting = u64::from(most_bytes) / bytes_of::<TexelPlane>(face_tiles * TILE_TEXELS);
        let pool_faces = (pool_faces + extra_pool_faces).min(fitting as u32).max(least_pool_faces);
        let grid = FaceGrid { side: grid.face, ..grid };
        Self { grid, pool_tiles: pool_faces * face_tiles, sky_faces, hidden_capacity: hidden_texels }
    }

    /// Few of the table's texels are in view at once.
    fn center_memo_count(self) -> u32 {
        self.hidden_capacity.div_ceil(3)
    }

    /// The pool's and the sky's.
    fn tile_count(self) -> u32 {
        self.pool_tiles + self.sky_faces * self.grid.whole().area()
    }
}

pub struct ProbeTable {
    pub layout: ProbeLayout,
    pub face_count: u32,
    /// Whether this frame has the same probes, faces and handover as the last.
    pub is_at_rest: bool,
    /// For each of the capture targets. All draw to the same images.
    pub framebuffers: Vec<Framebuffer>,
    pub tile_work: Buffer,
    pub tile_marks: Buffer,
    pub hidden_work: Buffer,
    pub capture_work: Buffer,
    pub pool: Buffer,
    /// The two triangles of each quad of one tile.
    pub tile_indices: Buffer,
    captured: AttachmentImages,
    table: Uniform<Table>,
    pages: Buffer,
    planes: Buffer,
    surfaces: Buffer,
    emissions: Buffer,
    pub colors: Buffer,
    tiles: Buffer,
    hidden: Buffer,
    center_memos: Buffer,
}

impl ProbeTable {
    pub fn new(uploads: &mut Uploads, layout: ProbeLayout) -> Result<Self> {
        let device = &uploads.device.clone();
        let storage = |name, bytes| Buffer::storage(device, name, bytes, Usage::empty());
        let list = |name, bytes| Buffer::storage(device, name, bytes, Usage::INDIRECT_BUFFER);
        let (texels, face_tiles) = (u64::from(layout.pool_tiles) * u64::from(TILE_TEXELS), layout.grid.whole().area());
        let tiles = layout.tile_count();
        let hidden_capacity = layout.hidden_capacity;
        let surfaces = storage("probe surfaces", bytes_of::<[u32; 2]>(texels))?;
        let hidden = storage("probe hidden texels", bytes_of::<HiddenTexel>(hidden_capacity))?;
        let center_memos = storage("probe center memos", bytes_of::<CenterMemo>(layout.center_memo_count()))?;
        uploads.start_with_zeros(&hidden);
        uploads.start_with_zeros(&center_memos);
        let pages = storage("probe pages", bytes_of::<u32>(MAX_SLOTS * face_tiles))?;
        uploads.start_filled(&pages, NONE);

        let bordered = layout.grid.face + 2 * FACE_BORDER;
        let captured = AttachmentImages::new(device, CAPTURE, Size::new(bordered, bordered), Some(MAX_VIEWS))?;
        // A multiview pass gives a layout only to the layers that it draws, and a descriptor covers them all.
        captured.images.iter().for_each(|image| uploads.start_in_layout(image));
        let indices: Vec<_> =
            (0..TILE_TEXELS).flat_map(|quad| [0, 2, 1, 1, 2, 3].map(|corner| 4 * quad + corner)).collect();
        let pool = Pool { free_count: layout.pool_tiles as i32, has_run_out: 0, slot_tiles: [0; _] };
        let pool: Vec<u32> = bytemuck::cast_slice(&[pool]).iter().copied().chain(0..layout.pool_tiles).collect();
        Ok(Self {
            layout,
            pool: uploads.storage_of("probe tile pool", &pool, Usage::empty())?,
            pages,
            capture_work: list("probe capture work", CAPTURE_LISTS_BYTES + bytes_of::<u32>(MAX_VIEWS * face_tiles))?,
            face_count: 0,
            is_at_rest: false,
            framebuffers: capture_targets()
                .map(|target| captured.framebuffer(device, target))
                .collect::<Result<_>>()?,
            tile_work: list("probe tile work", bytes_of::<TileWork>(1_u32) + bytes_of::<TileJobs>(tiles))?,
            tile_marks: storage("probe tile marks", 2 * stable_list_bytes(MAX_FACES * face_tiles))?,
            hidden_work: list(
                "probe hidden work",
                bytes_of::<HiddenWork>(1_u32) + bytes_of::<HiddenJobs>(hidden_capacity),
            )?,
            tile_indices: uploads.storage_of("tile indices", &indices, Usage::INDEX_BUFFER)?,
            table: Uniform::new(uploads, "probe table")?,
            planes: storage("probe planes", bytes_of::<TexelPlane>(texels))?,
            emissions: storage("probe emissions", bytes_of::<u32>(texels))?,
            colors: storage("probe colors", bytes_of::<u32>(tiles * TILE_TEXELS + hidden_capacity))?,
            tiles: storage("probe tiles", bytes_of::<Tile>(tiles))?,
            captured,
            surfaces,
            hidden,
            center_memos,
        })
    }

    pub fn update(&mut self, uploads: &mut Uploads, plan: &Plan, inputs: &TableInputs<'_>) {
        let table = Table {
            first_sky_tile: self.layout.pool_tiles,
            first_hidden_color: self.layout.tile_count() * TILE_TEXELS,
            hidden_capacity: self.layout.hidden_capacity,
            center_memo_count: self.layout.center_memo_count(),
            ..Table::of(plan, inputs)
        };
        self.face_count = (plan.faces().count() + inputs.sky_faces.len()) as u32;
        self.is_at_rest = self.table.value.as_ref().is_some_and(|last| last.is_placed_as(&table));
        self.table.set(uploads, table);
    }

    fn buffers(&self) -> [(&'static str, &Buffer); 14] {
        [
            ("table", self.table.buffer()),
            ("pages", &self.pages),
            ("pool", &self.pool),
            ("filled", &self.capture_work),
            ("planes", &self.planes),
            ("surfaces", &self.surfaces),
            ("emissions", &self.emissions),
            ("colors", &self.colors),
            ("tiles", &self.tiles),
            ("tile_work", &self.tile_work),
            ("marks", &self.tile_marks),
            ("hidden", &self.hidden),
            ("center_memos", &self.center_memos),
            ("hidden_work", &self.hidden_work),
        ]
    }

    pub fn bytes(&self) -> u64 {
        let buffers = self.buffers().map(|(_, buffer)| buffer.size);
        self.captured.images.iter().map(Image::bytes).chain(buffers).sum()
    }
}

impl Resources for ProbeTable {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        let buffer = self.buffers().into_iter().find(|&(known, _)| known == name);
        buffer.map(|(_, buffer)| Resource::Buffer(buffer)).or_else(|| self.captured.find(name).map(Resource::Image))
    }
}
