// Constants that the host and the shaders share. build.rs turns each `const` here into a Rust one.
#extension GL_EXT_control_flow_attributes : require
#include "common/bit_field.glsl"

const uint NONE = 0xffffffffu;
// The reach of a ray or a shell with no end. Unlike infinity, it can be multiplied by zero.
const float ENDLESS = 1e30;
// Where two shells overlap, the odd one shows. A bit for each.
const uint WINNING_SHELLS = 0xaaaaaaaau;

// A tile is the unit of culling, shading and drawing: one workgroup, one thread per texel.
const uint TILE_SIZE = 8u;
const uint TILE_TEXELS = 64u;
const uint GROUP_SIZE = 64u;
// A mover's tile with no more texels than these is sparse. Those of a distant crowd would leave most threads idle, so their
// texels are shaded as single ones.
const uint SPARSE_TEXELS = 32u;
// A list's groups are laid out in columns of this many, since Vulkan guarantees only 65,535 along an axis.
const uint DISPATCH_HEIGHT = 32u;
// Items that share one count in a stable list.
const uint LIST_BLOCK = 2048u;
// The hardware rasterizer takes the quads of a tile in bundles.
const uint BUNDLE_QUADS = 8u;
const uint TILE_BUNDLES = 8u;

uvec2 place_in_tile(uint texel) { return uvec2(texel % TILE_SIZE, texel / TILE_SIZE); }

// Texels and pixels are stored tile by tile, so that a workgroup reads one run of memory.
uint tiled_index(uint tile, ivec2 place) {
    uvec2 within = uvec2(place) % TILE_SIZE;
    return tile * TILE_TEXELS + within.y * TILE_SIZE + within.x;
}

// Instance.mover of all that is static.
const uint NO_MOVER = 0u;

const uint MAX_SHELLS = 6u;
// Those of two cells, the eye probe and the sky.
const uint MAX_WORLD_PROBES = 14u;

// A drum has a ring of sides around its equator, and one above and one below for each further band.
const uint DRUM_SECTORS = 12u;
const uint DRUM_BANDS = 4u;
const uint DRUM_RINGS = 7u;
const uint MAX_SIDES = 86u;

// Page tables. The sky's slots, which need none, are numbered after them.
const uint MAX_SLOTS = 352u;
const uint MAX_SKY_SLOTS = 96u;
// A word of Table.slots: which face of its side the slot holds, and the next slot with a face of that side.
const BitField SLOT_COLUMN = BitField(0u, 11u);
const BitField SLOT_ROW = BitField(11u, 11u);
const BitField SLOT_NEXT = BitField(22u, 10u);
const uint NO_SLOT = 1023u;
// A word of Table.sky_runs: the tiles in a row of the slot's face, and its first among the sky's.
const BitField RUN_COLUMNS = BitField(0u, 9u);
const BitField RUN_FIRST_TILE = BitField(9u, 23u);
// The address of a tile: its face in this frame's list, and its place there.
const BitField ADDRESS_COLUMN = BitField(0u, 8u);
const BitField ADDRESS_ROW = BitField(8u, 8u);
const BitField ADDRESS_FACE = BitField(16u, 16u);

// Faces captured by one multiview pass. Each takes 12 bytes a texel.
const uint MAX_VIEWS = 2u;
// The passes that are culled together and stored together. It divides MARK_SETS.
const uint MOST_PASSES_IN_ROUND = 4u;
// Faces are captured with a border of one texel. Every texel then has its four neighbours on its own face, so
// outlines cross seams, and a face never needs another to be captured.
const uint FACE_BORDER = 1u;

// Flags: Probe
// Pixels may show its texels in this frame.
const uint PROBE_SHOWN = 1u;
// Each capture is shaded at once, in view or not, and then left as it is.
const uint PROBE_SHADED_WHOLE = 2u;
// In a handover, it gains or loses texels band by band.
const uint PROBE_INCOMING = 4u;
const uint PROBE_OUTGOING = 8u;
// It has moved with its mover since the last frame, so none of its lighting holds.
const uint PROBE_MOVED = 16u;

// Probe.quad_rule
// Its texels are looked up by direction.
const uint QUADS_NONE = 0u;
const uint QUADS_IN_SURFACE = 1u;
// The quads of the paper.
const uint QUADS_PARALLEL_TO_FACE = 2u;
// The quads of a plane lattice, which are squares on the screen.
const uint QUADS_FLAT = 3u;

// Probe.source: where a pixel's texel came from.
const uint SOURCE_SKY = 0u;
const uint SOURCE_STABLE = 1u;
const uint SOURCE_FADING = 2u;
const uint SOURCE_EYE = 3u;

// Flags: Face
// It has moved, or missed changes of the lighting while it was out of view.
const uint FACE_STALE = 1u;
// It belongs to a mover, and has a run of tiles in place of a slot.
const uint FACE_OF_MOVER = 2u;

// Above a face's flags: its run of `Table.captures`. If it has any, only those tiles are captured.
const BitField FACE_FIRST_CAPTURE = BitField(8u, 8u);
const BitField FACE_CAPTURE_COUNT = BitField(16u, 8u);
const uint MAX_CAPTURES = 96u;

// Flags: Table
// The probes stay where they are, and their quads alone are drawn.
const uint TABLE_FROZEN = 1u;
// Tiles behind the visibility buffer are culled.
const uint TABLE_CULLS_OCCLUDED = 2u;
// The static scene has been edited in this frame.
const uint TABLE_EDITED = 4u;
// A workgroup of the compute rasterizer takes two tiles.
const uint TABLE_TILE_PAIRS = 8u;
// Some probe has other axes than the world's.
const uint TABLE_HAS_TURNED_PROBES = 16u;
// Reflections are seen from another point than in the last frame.
const uint TABLE_NEW_VIEWPOINT = 32u;
// A group of the mesh shader takes half as many quads as a tile has.
const uint TABLE_HALF_TILES = 64u;

// Flags: Feature
// Each is the ID of a specialization constant, which leaves out the code that a scene or a view has no use for.
const uint FEATURE_CUTOUTS = 1u;
const uint FEATURE_PLANE = 2u;
const uint FEATURE_CUT_SIDES = 4u;
const uint FEATURE_MATERIAL_STYLES = 8u;
const uint FEATURE_DRUM = 16u;
// Translucency, water, cloud shadows, or a surface that receives no shadow.
const uint FEATURE_EFFECTS = 32u;

// The ID of the specialization constant that `Quirk::SlowFloatToInt` turns on.
const uint QUIRK_SLOW_FLOAT_TO_INT = 64u;

// Flags: Dirty
// Which of a texel's cached values are out of date. The first two concern its colour.
const uint DIRTY_DAYLIGHT = 1u;
const uint DIRTY_LAMPLIGHT = 2u;
const uint DIRTY_SUN_SHADOW = 4u;
const uint DIRTY_LAMP_SHADOWS = 8u;
const uint DIRTY_AMBIENT_OCCLUSION = 16u;
// A reflection: if it involves anything dynamic; the light on it; and the surface that it shows.
const uint DIRTY_DYNAMIC_REFLECTION = 32u;
const uint DIRTY_REFLECTED_LIGHT = 64u;
const uint DIRTY_REFLECTED_SURFACE = 128u;
// Whether a cloud shades it, and its place in the water's ripples.
const uint DIRTY_CLOUD_SHADOW = 256u;
const uint DIRTY_RIPPLES = 512u;

// Flags: Lighting
const uint LIGHTING_SHADOWS = 1u;
const uint LIGHTING_SUN_AT_REST = 2u;
// An injected fault.
const uint LIGHTING_INVERTED_SHADOWS = 4u;
const uint LIGHTING_CLOUD_SHADOWS = 8u;

// The irradiance volume keeps its light in channels, so that a change bounces only one again. The first four hold a white
// sun in directions around the true one, and the next two a white sky.
const uint SUN_SAMPLES = 4u;
const uint CHANNEL_SKY_ABOVE = 4u;
const uint CHANNEL_SKY_BELOW = 5u;
// Emissive surfaces and static lamps.
const uint CHANNEL_STATIC = 6u;
// Lamps that a clip or the program changes.
const uint CHANNEL_DYNAMIC = 7u;
const uint LIGHT_CHANNELS = 8u;
// A point samples the volume this many spacings off its surface, so that some probes are always in front of it.
const float NORMAL_BIAS = 0.3;
// The volume's levels, from the finest. Each is a lattice of irradiance probes, in bricks of four along each edge.
const uint VOLUME_LEVELS = 4u;
const uint BRICK_PROBES = 64u;
// One for each probe and side.
const uint BRICK_PATCHES = 384u;
// The 125 corners of a brick's voxels, rounded up.
const uint BRICK_SITES = 128u;
// The first probe of the brick at the origin, in spacings. The odd shares keep probes out of walls at round coordinates.
const float FIRST_PROBE_X = -1.437;
const float FIRST_PROBE_Y = -1.639;
const float FIRST_PROBE_Z = -1.587;
// How far a brick has been baked. Each stage needs the one before it in the bricks around.
const uint STAGE_SURVEYED = 0u;
const uint STAGE_LINKED = 1u;
const uint STAGE_GATHERED = 2u;
const uint STAGE_SHOWN = 3u;
// Brick.tag. A vacant entry has NONE.
const BitField BRICK_LEVEL = BitField(0u, 8u);
const BitField BRICK_STAGE = BitField(8u, 8u);
const BitField BRICK_RAY_SET = BitField(16u, 8u);
// A job of a pass over bricks: the brick's entry in the table, and a channel or a run of its rays.
const BitField JOB_BRICK = BitField(0u, 24u);
const BitField JOB_PART = BitField(24u, 3u);
// Only what `Volume.edits` can have changed is traced again.
const BitField JOB_IS_PARTIAL = BitField(27u, 1u);
// Something in it glows, so its surfaces are searched more closely.
const BitField JOB_HAS_EMITTERS = BitField(28u, 1u);
// A level gives way to the next between these distances from a texel's origin, in spacings.
const float LEVEL_FADE_START = 4.5;
const float LEVEL_FADE_END = 8.5;
// And over so many spacings outside its home.
const float HOME_FADE = 2.0;
// The furthest that an irradiance probe lights, in spacings: that bias and a voxel's diagonal.
const float IRRADIANCE_REACH = 2.04;
// At the levels before the first of these, a dynamic lamp's bounced light reaches at least the second share of its range.
const uint FINE_LEVELS = 2u;
const float LEAST_DYNAMIC_LAMP_REACH = 0.5;
// Pairs of opposite rays: those of one job, and those of all sets together.
const uint JOB_RAY_PAIRS = 32u;
const uint ALL_RAY_PAIRS = 352u;
const uint RAY_SETS = 3u;
// Points at which a patch is lit.
const uint PATCH_SAMPLES = 4u;
// The length of an AO ray, in the scene's cells.
const float AO_RAY_CELLS = 0.9;
// Traced reflections fade in between these two roughnesses.
const float ROUGHEST_REFLECTOR = 0.25;
const float ROUGHEST_FULL_REFLECTOR = 0.12;

// The thickness of air that hides half of what is behind it.
const float HALF_HAZE = 0.65;
// Lamps shine through the haze.
const float GLOW_THROUGH_HAZE = 0.7;

// In cells of the glow grid. Its column is one run, which with the blur's reach makes a workgroup of 96.
const uint GLOW_BLUR_RADIUS = 5u;
const uint GLOW_RUN = 86u;

// Flags: Post
const uint POST_EFFECTS = 1u;
const uint POST_TRANSPARENT_SKY = 2u;

// Flags: Screen
// The source's colours are not multiplied by its alpha.
const uint SCREEN_STRAIGHT_ALPHA = 1u;
// A window must not show through.
const uint SCREEN_OPAQUE = 2u;
// The target will encode the colour again.
const uint SCREEN_SRGB_TARGET = 4u;

// Style.show
const uint SHOW_FINAL = 0u;
const uint SHOW_SOURCE = 1u;
const uint SHOW_ALBEDO = 2u;
const uint SHOW_NORMAL = 3u;
const uint SHOW_DEPTH = 4u;
const uint SHOW_ID = 5u;
const uint SHOW_SHADOW = 6u;
const uint SHOW_TEXEL = 7u;
const uint SHOW_SHELL = 8u;

// What an explained pixel shows.
const uint SHOWS_SKY = 1u;
const uint SHOWS_CACHED_TEXEL = 2u;
const uint SHOWS_HIDDEN_TEXEL = 3u;
const uint SHOWS_OWN_SHADING = 4u;

// How a light stands to an explained point.
const uint LIGHT_OUT_OF_REACH = 0u;
const uint LIGHT_BEHIND = 1u;
const uint LIGHT_BLOCKED = 2u;
const uint LIGHT_CLEAR = 3u;

// A texel's line. Of those that a texel's neighbours ask for, the highest is drawn.
const uint LINE_NONE = 0u;
const uint LINE_RIDGE = 1u;
const uint LINE_VALLEY = 2u;
const uint LINE_SILHOUETTE = 3u;

// The styles that the materials of a scene may have between them.
const uint MAX_STYLES = 256u;
// Stops, which are doublings of light, from open shade to full sun.
const float SHADE_TO_SUN = 1.9;
// What a hue shift of 1 does in open shade: the turn of a colour's hue in radians, the chroma that grey gains, and
// the share of chroma that a colour gains.
const float SHADE_TURN = 0.2;
const float SHADE_TINT = 0.024;
const float SHADE_SATURATION = 0.15;
// The hue shift is 0 at the first depth of shade, goes the other way in brighter light, and ends at the second.
const float NEUTRAL_SHADE = 0.2;
const float DEEPEST_SHIFT = 1.6;
// From this chroma on, a colour is turned and not tinted. Blue added to yellow would be mud.
const float FULL_CHROMA = 0.055;
// However strong, a line moves lightness by no more than this share of it, so that it keeps a hue in the dark.
const float DEEPEST_LINE = 0.55;

// Flags: Instance
// The first two also select instances for captures and rays.
const uint INSTANCE_STATIC = 1u;
const uint INSTANCE_DYNAMIC = 2u;
const uint INSTANCE_MIRRORED = 4u;
const uint INSTANCE_FLAT = 8u;
const uint INSTANCE_TWO_SIDED = 16u;
const uint INSTANCE_CUTOUT = 32u;
// A sky dome. Only rays that ask for it meet it, so it casts no shadow.
const uint INSTANCE_SKY = 64u;
// It is drawn as a layer. With CLEAR it has no solid part, and is drawn in no other way.
const uint INSTANCE_TRANSLUCENT = 128u;
const uint INSTANCE_CLEAR = 256u;
// Like a sky dome, it is met only by rays that ask for it.
const uint INSTANCE_CASTS_NONE = 512u;
const uint INSTANCE_RECEIVES_NONE = 1024u;

// Above an instance's flags: the sixteenths by which it has faded, and then which of a pixel's `ghosts` it takes.
const BitField INSTANCE_FADE = BitField(17u, 4u);
const BitField INSTANCE_GHOST = BitField(21u, 1u);
// In a ray structure, the kinds of an instance that casts no shadow are shifted by this.
const uint NON_CASTER_MASK_SHIFT = 2u;
// And a clear one has this mask alone.
const uint CLEAR_MASK = 16u;

// A vertex's word in `extras`. Bits: an octahedral tangent 0-10 and 11-21, its handedness 22-23 (0 for no tangent, 1 for
// right-handed, 2 for left-handed), and the sheet within the mesh 24-31.
const BitField EXTRA_TANGENT_X = BitField(0u, 11u);
const BitField EXTRA_TANGENT_Y = BitField(11u, 11u);
const BitField EXTRA_HANDEDNESS = BitField(22u, 2u);
const BitField EXTRA_SHEET = BitField(24u, 8u);
// The steps from the middle of the octahedron to its edge.
const float TANGENT_STEPS = 1023.0;
// A vertex's alpha is rounded up to 8 bits, unless it is over a step by no more than this share of one.
const float ALPHA_ROUNDING = 0.01;

// Clusters of one class share a pipeline and an indirect draw.
const uint CLASS_SOLID = 0u;
const uint CLASS_MIRRORED = 1u;
const uint CLASS_TWO_SIDED = 2u;
const uint CLASS_CUTOUT = 3u;
// Only captures draw these, and to layers of their own.
const uint CLASS_WIRE = 4u;
const uint CLASS_COUNT = 5u;

// Each draw of the scene marks its clusters in a set of its own, so that one clear serves this many.
const uint MARK_SETS = 8u;

// CaptureBatch.phase. The camera draws a large scene in two: first what it saw in the last frame, and then whatever
// else is not behind that.
const uint PHASE_ONLY = 0u;
const uint PHASE_SEEN_BEFORE = 1u;
const uint PHASE_NEWLY_SEEN = 2u;

// A draw's first instance: its cluster, and a bit for each view that sees it.
const BitField DRAW_CLUSTER = BitField(0u, 24u);
const BitField DRAW_VIEWS = BitField(24u, MAX_VIEWS);

// Flags: Material
const uint MATERIAL_UNLIT = 1u;
const uint MATERIAL_BLEND = 2u;
const uint MATERIAL_GLAZED = 4u;
// It is mixed with what is behind it, or added to that. MATERIAL_BLEND is for a dither.
const uint MATERIAL_MIXED = 8u;
const uint MATERIAL_ADDED = 16u;
// Its `alpha_texture` is that of its transmission.
const uint MATERIAL_CLEARED_BY_TEXTURE = 32u;

// From this alpha on, a mixed surface is drawn as a solid one.
const float SOLID_ALPHA = 0.9375;
// The share of texels that clear glass gives up in a dither. It keeps enough to show its shape.
const float DITHERED_GLASS_CLARITY = 0.75;
// The depths of water, in cells, are stored in steps of a quarter octave below this.
const float DEEPEST_WATER = 20.0;
const uint WATER_DEPTH_STEPS = 31u;

// Flags: Emitter
const uint EMITTER_GLOWS = 1u;
// Its particles end where their way is blocked, and have no shadow.
const uint EMITTER_IS_WEATHER = 2u;
const uint EMITTER_HAS_STREAKS = 4u;
const uint EMITTER_FADES = 8u;

// A tuft of grass is left out where it is less than the first of these tall, in texels. Below the second, tufts thin out.
const float SHORTEST_TUFT = 1.5;
const float SHORTEST_DENSE_TUFT = 6.0;

// BvhNode.leaf: a run of triangles, or one instance.
const BitField LEAF_COUNT = BitField(0u, 4u);
const BitField LEAF_FIRST = BitField(4u, 28u);

// Slabs along each axis of the light index. The fields of the cursor in lights.glsl allow no more of these two.
const uint LIGHT_SLABS = 64u;
const uint MAX_LIGHTS = 500000u;
// A texel keeps its shadow from this many of the static lamps that reach it. Any more are traced each time.
const uint KEPT_LAMPS = 6u;
// Spheres that tell a frame where lighting has changed.
const uint MAX_CHANGES = 32u;
// Lighting.sun_travel counts this many steps between two traces of a tile's sun rays.
const uint SUN_STEPS = 64u;

// HiddenEntry.tag: the ID of its generation, which is never 0, and a hash of its key.
const BitField TAG_GENERATION = BitField(0u, 8u);
const BitField TAG_CHECK = BitField(8u, 24u);

// A surface whose plane passes closer than this to a probe's origin, in cells, is edge-on to that probe.
const float EDGE_ON_DISTANCE = 0.25;
