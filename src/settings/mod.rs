//! Every setting of the renderer, in one typed tree. `docs/settings.md` gives each key's range and default.

mod assign;
mod colors;
mod declare;
mod file;
mod heading;
mod looks;
mod node;
mod ranges;
mod style;
mod view;
mod words;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub(crate) use assign::OwnStyle;
pub use colors::{LineColor, Ramp, Srgb};
use declare::{choice, table};
pub use heading::Heading;
pub use looks::Look;
pub use node::{NodeStyle, Particles};
pub(crate) use ranges::check as check_range;
pub use style::{MaterialEffects, MaterialStyle, StyleSettings, Translucency};
pub(crate) use words::nearest;

table! {
    /// Everything that decides how a scene is drawn.
    Settings {
        /// The way of drawing.
        mode: Mode = Mode::Splat,
        /// Which version of the technique runs.
        preset: Preset = Preset::Default,
        /// How quads are drawn.
        splat: SplatPath = SplatPath::Auto,
        /// How shadow rays are traced.
        shadows: ShadowPath = ShadowPath::Auto,
        /// Where shading is submitted.
        queues: Queues = Queues::Auto,
        /// Which picture is drawn.
        show: Show = Show::Final,
        /// What is taken from a glTF file.
        scene: SceneSettings = SceneSettings::default(),
        /// Changes to the camera.
        view: ViewSettings = ViewSettings::default(),
        /// The probes.
        probe: ProbeSettings = ProbeSettings::default(),
        /// The look of a texel.
        style: StyleSettings = StyleSettings::default(),
        /// Light that comes by way of other surfaces.
        light: LightSettings = LightSettings::default(),
        /// The sky and the time of day.
        sky: SkySettings = SkySettings::default(),
        /// Effects after splatting.
        post: PostSettings = PostSettings::default(),
        /// The scene's animation.
        animation: AnimationSettings = AnimationSettings::default(),
        /// Wind, grass, water and particles.
        world: WorldSettings = WorldSettings::default(),
        /// The window, if there is one.
        window: WindowSettings = WindowSettings::default(),
        /// The shapes of the workgroups that splat.
        workgroups: WorkgroupSettings = WorkgroupSettings::default(),
        /// The Vulkan device. These keys are read once, when a renderer is made.
        device: DeviceSettings = DeviceSettings::default(),
        /// Aids for studying the renderer.
        debug: DebugSettings = DebugSettings::default(),
        /// What the materials of these names change of `style`. It wins over a material's own style.
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        materials: BTreeMap<String, MaterialStyle> = BTreeMap::new(),
        /// The styles of the nodes of these names. It wins over a node's own style.
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        nodes: BTreeMap<String, NodeStyle> = BTreeMap::new(),
    }
}

table! {
    /// The `[scene]` table. It is read when a file is [loaded](crate::Scene::load_with), and not by a renderer.
    SceneSettings {
        /// One of the file's scenes, by name or index. `None` takes the default one.
        select: Option<String> = None,
        /// One of its material variants, by name or index.
        variant: Option<String> = None,
        /// The names of nodes to leave out, with their descendants. `*` stands for any text.
        hide: Vec<String> = Vec::new(),
        /// Files whose clips are added, matched by the names of nodes.
        clips: Vec<PathBuf> = Vec::new(),
    }
}

table! {
    /// The `[view]` table.
    ViewSettings {
        /// Makes the camera orthographic, with this many scene units from bottom to top. `None` leaves it as it is.
        #[serde(with = "words::auto_or_length")]
        ortho: Option<f32> = None,
        /// The direction of the view.
        angle: Angle = Angle::Free,
    }
}

table! {
    /// The `[probe]` table.
    ProbeSettings {
        /// Texels along a cube's side. A drum's are as fine.
        size: u32 = 384,
        /// The width of a texel in the middle of the picture, in pixels. Unless it is 0, `size` has no effect.
        pixel_size: f32 = 0.0,
        /// How texels are laid out around a probe.
        lattice: Lattice = Lattice::Auto,
        /// The way that the lattice faces.
        heading: Heading = Heading::Auto,
        /// The step of the grid that origins snap to. `None` takes it from the scene's scale.
        #[serde(with = "words::auto_or_length")]
        cell: Option<f32> = None,
        /// The longest handover between two cells, in seconds.
        fade: f32 = 0.5,
        /// Whether what is far away takes its texels from coarser grids, and so keeps them for longer.
        shells: bool = true,
        /// How far from its origin each shell starts, in its own cells.
        shell_radius: f32 = 3.0,
        /// Whether moving things have probes that ride with them, and so keep their texels.
        ride: bool = true,
        /// Whether captured and shaded texels are kept from frame to frame.
        cache: bool = true,
    }
}

table! {
    /// The `[light]` table.
    LightSettings {
        /// The strength of bounced light, sky occlusion, contact shadows and mirror images. 0 gives flat ambient light.
        indirect: f32 = 1.0,
        /// The share of the flat ambient light that a closed room keeps. At 0 it has only the light that reaches it.
        fill: f32 = 0.5,
    }
}

table! {
    /// The `[sky]` table.
    SkySettings {
        /// The time of day at time 0.
        hour: f32 = 15.0,
        /// Hours that pass in a second.
        hour_speed: f32 = 0.0,
        /// Degrees by which the sun, the moon and the scene's directional light are turned about the vertical.
        turn: f32 = 0.0,
        /// The share of the sky under cloud.
        clouds: f32 = 0.4,
        /// How fast clouds drift while the hour stands still. 1 is a light breeze.
        wind: f32 = 0.0,
        /// Whether the sky is left transparent.
        transparent: bool = false,
        /// One flat colour to show in place of the sky, which still lights the scene.
        #[serde(with = "words::auto_or_text")]
        background: Option<Srgb> = None,
    }
}

table! {
    /// The `[post]` table. A strength of 0 turns its effect off.
    PostSettings {
        /// Whether any effect runs.
        enabled: bool = true,
        /// The strength of distance haze.
        haze: f32 = 1.0,
        /// The strength of the glow around bright texels.
        bloom: f32 = 1.0,
        /// The strength of light shafts from the sun.
        shafts: f32 = 1.0,
    }
}

table! {
    /// The `[animation]` table.
    AnimationSettings {
        /// The clip to loop: a name, an index, `all`, `none`, or `first`.
        clip: String = "first".to_owned(),
        /// Poses per second, for a hand-drawn feel. 0 poses every frame.
        rate: f32 = 0.0,
    }
}

table! {
    /// The `[world]` table.
    WorldSettings {
        /// Whether the effects of materials and nodes are drawn. Without them, translucency is a dither.
        effects: bool = true,
        /// A factor on their time. 0 holds them still.
        speed: f32 = 1.0,
    }
}

table! {
    /// The `[window]` table.
    WindowSettings {
        /// How pictures reach the display.
        present: PresentMode = PresentMode::Vsync,
    }
}

table! {
    /// The `[workgroups]` table. Every shape draws the same picture.
    WorkgroupSettings {
        /// On the mesh path.
        mesh: MeshWorkgroup = MeshWorkgroup::Auto,
        /// On the compute path.
        compute: ComputeWorkgroup = ComputeWorkgroup::Auto,
    }
}

table! {
    /// The `[device]` table.
    DeviceSettings {
        /// A device's index or a part of its name. `None` takes the best one.
        select: Option<String> = None,
        /// What the validation layer checks.
        validation: Validation = Validation::Off,
        /// Capabilities to treat as missing, which forces their fallbacks.
        hide: Vec<Capability> = Vec::new(),
        /// The most MiB that textures may take before they lose their finest levels. 0 is half of the device's memory.
        texture_mib: u32 = 0,
        /// Whether to attach RenderDoc, which hides what its version cannot capture.
        renderdoc: bool = false,
        /// Whether compiled pipelines are kept in the user's cache folder.
        pipeline_cache: bool = true,
    }
}

table! {
    /// The `[debug]` table.
    DebugSettings {
        /// Holds the probes where they are and draws their quads alone, to be seen from outside.
        freeze: bool = false,
        /// Draws the right half of the picture in `direct` mode.
        compare: bool = false,
        /// Gives a window an sRGB format, as on a surface that offers no other kind.
        srgb_surface: bool = false,
        /// Counts each pass's primitives and invocations, which slows it.
        pipeline_statistics: bool = false,
        /// Times each pass on the GPU, where the device has timestamps.
        timestamps: bool = true,
        /// Marks the end of each pass, so that a lost device names one. It widens barriers. Validation turns it on too.
        markers: bool = false,
        /// The widest texel that the compute rasterizer keeps, in pixels. 0 takes what suits the device.
        small_quad: u32 = 0,
        /// The most work in one submission, counted in rays. 0 takes what suits the device.
        submission_rays: u32 = 0,
        /// A fault to inject, to test how it is reported.
        fault: Fault = Fault::None,
        /// The name of a pass to leave out: a fault that shows in the picture.
        omit_pass: Option<String> = None,
    }
}

choice! {
    /// How texels are laid out around a probe. The paper's preset always has a cube with no heading.
    Lattice {
        /// A cube if there is a heading, and otherwise a drum.
        Auto,
        /// Six sides. Texels are upright squares only for a camera that faces one.
        Cube,
        /// Upright sides in bands. Texels are nearly upright squares from all round.
        Drum,
    }
}

choice! {
    /// The way of drawing.
    Mode {
        /// Texel splatting.
        Splat,
        /// The eye probe alone: stable under rotation only.
        Cubemap,
        /// Ordinary per-pixel rendering in the same style.
        Direct,
    }
}

choice! {
    /// The direction of the view. A fixed one is orthographic, from the diagonal nearest to the camera.
    Angle {
        /// The camera's own.
        Free,
        /// Down by 35.26°, so that all three axes are equally long.
        Isometric,
        /// Down by 30°, so that the ground's axes fall one pixel in two.
        Dimetric,
    }
}

choice! {
    /// Which version of the technique runs.
    Preset {
        /// Cached probes, quads that follow the surface, and stable texels for what a probe cannot see.
        Default,
        /// The paper's three probes, snapping and schedule, with nothing cached or added.
        Paper,
    }
}

choice! {
    /// How quads are drawn.
    SplatPath {
        /// The path that suits the device.
        Auto,
        /// Mesh shaders.
        Mesh,
        /// One instance per tile of quads.
        Instanced,
        /// A compute rasterizer, which hands large quads to the hardware.
        Compute,
    }
}

choice! {
    /// What one workgroup of the mesh shader emits.
    MeshWorkgroup {
        /// `Tile`.
        Auto,
        /// 64 quads, from 64 threads.
        Tile,
        /// 32 quads, from 32 threads.
        HalfTile,
        /// 32 quads, from 128 threads: one for each vertex.
        PerVertex,
    }
}

choice! {
    /// How many quads one workgroup of the compute rasterizer draws at a time, with a thread for each.
    ComputeWorkgroup {
        /// `Tile`.
        Auto,
        /// 64.
        Tile,
        /// 32.
        HalfTile,
        /// 128.
        TwoTiles,
    }
}

choice! {
    /// How shadow rays are traced.
    ShadowPath {
        /// The path that suits the device.
        Auto,
        /// Ray queries against acceleration structures.
        RayQuery,
        /// A two-level BVH, traversed in the shader.
        Software,
        /// No shadows.
        Off,
    }
}

choice! {
    /// Where shading is submitted.
    Queues {
        /// Split where the device has a dedicated compute queue.
        Auto,
        /// The frame is one submission.
        Single,
        /// Shading is its own submission, on a compute queue where there is one.
        Split,
    }
}

choice! {
    /// Which picture is drawn. Only `Final` is post-processed.
    Show {
        /// The finished picture.
        Final,
        /// Green from a stable probe, yellow from one that fades out, red from the eye, blue for sky.
        Source,
        /// The base colour.
        Albedo,
        /// The world-space normal.
        Normal,
        /// Chebyshev depth from the probe: near is bright.
        Depth,
        /// A colour per object.
        Id,
        /// White where the sun reaches.
        Shadow,
        /// A colour for each texel, which stays for as long as the texel does.
        Texel,
        /// A colour for each shell: red for the finest, then orange, yellow, green, blue and violet.
        Shell,
    }
}

choice! {
    /// How pictures reach the display.
    PresentMode {
        /// One frame for each refresh of the display.
        Vsync,
        /// Frames do not wait, and each refresh shows the newest. Where the window lacks this, `Vsync`.
        Mailbox,
        /// Frames do not wait, and may tear. Where the window lacks this, `Mailbox`.
        Uncapped,
    }
}

choice! {
    /// What the validation layer checks.
    Validation {
        /// The layer is not loaded.
        Off,
        /// Core and synchronization checks.
        On,
        /// GPU-assisted checks of what shaders access and compute. Current layers run these in place of the others.
        GpuAssisted,
    }
}

choice! {
    /// Something that a device may lack.
    Capability {
        /// Mesh shaders.
        MeshShader,
        /// Ray queries and acceleration structures.
        RayQuery,
        /// Buffer device addresses, which ray queries need.
        BufferDeviceAddress,
        /// 64-bit atomics on buffers.
        #[strum(serialize = "atomics-64")]
        Atomics64,
        /// A compute queue apart from the graphics queue.
        ComputeQueue,
        /// GPU timestamps.
        Timestamps,
        /// Indirect draws whose number is in a buffer.
        DrawIndirectCount,
        /// Textures in the BC formats.
        BlockCompression,
    }
}

choice! {
    /// A fault to inject.
    Fault {
        /// No fault.
        None,
        /// Leaves out the barriers between passes: a real hazard, for validation to find.
        MissingBarriers,
        /// Swaps the sun's light and shadow.
        InvertedShadows,
        /// Keeps cached texels when the things and lights that they show have moved.
        StaleTexels,
        /// Reports a lost device in place of a frame's last submission.
        DeviceLost,
        /// Fails the next allocation of device memory.
        OutOfMemory,
        /// Reports a window's swapchain as out of date, every few frames.
        OutOfDate,
        /// Reports a window's surface as lost, every few frames.
        SurfaceLost,
        /// Reports every swapchain of a window as suboptimal.
        Suboptimal,
        /// Reports a window's surface as having no extent, every few frames.
        ZeroExtent,
    }
}
