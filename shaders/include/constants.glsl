// Constants that the host and the shaders share. build.rs turns each line here into a Rust constant.
#ifndef CONSTANTS_GLSL
#define CONSTANTS_GLSL
#extension GL_EXT_control_flow_attributes : require

const uint NONE = 0xffffffffu;

// A tile is the unit of culling, shading and drawing: one workgroup, one thread per texel.
const uint TILE_SIZE = 8u;
const uint TILE_TEXELS = 64u;
const uint GROUP_SIZE = 64u;
// Tiles that one task group culls: two threads each.
const uint TASK_TILES = 32u;
// Groups in one row of a dispatch. Only 65,535 are promised along an axis.
const uint DISPATCH_WIDTH = 1024u;
// A pass that does little for a pixel gives each thread a column of them.
const uint ROWS_PER_THREAD = 8u;
// Items that share one count in a stable list.
const uint LIST_BLOCK = 1024u;

// A layer is one cubemap. Each stable probe has a layer of still things, and after it one of moving things.
const uint LAYER_CURRENT = 0u;
const uint LAYER_PREVIOUS = 2u;
const uint LAYER_EYE = 4u;
const uint LAYER_SKY = 5u;
const uint LAYER_COUNT = 6u;
const uint MAX_FACES = 36u;
// Faces captured by one multiview pass.
const uint MAX_VIEWS = 3u;

// Face.flags
const uint FACE_DRAWN = 1u;
const uint FACE_RELIGHT = 2u;
const uint FACE_RETRACE_SUN = 4u;

// Frame.flags
const uint FRAME_PAPER_QUADS = 1u;
const uint FRAME_FROZEN = 2u;
const uint FRAME_SHADOWS = 4u;
const uint FRAME_SUN_AT_REST = 8u;
const uint FRAME_POST = 16u;
const uint FRAME_TRANSPARENT = 32u;

// Frame.show
const uint SHOW_FINAL = 0u;
const uint SHOW_SOURCE = 1u;
const uint SHOW_ALBEDO = 2u;
const uint SHOW_NORMAL = 3u;
const uint SHOW_DEPTH = 4u;
const uint SHOW_ID = 5u;
const uint SHOW_SHADOW = 6u;

// Instance.flags. The first two also select instances for captures and rays.
const uint INSTANCE_STILL = 1u;
const uint INSTANCE_MOVING = 2u;
const uint INSTANCE_MIRRORED = 4u;
const uint INSTANCE_FLAT = 8u;
const uint INSTANCE_TWO_SIDED = 16u;
const uint INSTANCE_CUTOUT = 32u;

// Instances of one class share a pipeline and an indirect draw.
const uint CLASS_SOLID = 0u;
const uint CLASS_MIRRORED = 1u;
const uint CLASS_TWO_SIDED = 2u;
const uint CLASS_CUTOUT = 3u;
const uint CLASS_COUNT = 4u;
// A draw's first instance holds the instance below this bit, and from it up the views that see it.
const uint VIEW_MASK_SHIFT = 24u;

// Material.flags
const uint MATERIAL_UNLIT = 1u;
const uint MATERIAL_BLEND = 2u;

// BvhNode.leaf holds a count below this bit and a first item from it up.
const uint LEAF_SHIFT = 4u;

// Slabs along each axis of the light index.
const uint LIGHT_SLABS = 64u;
// Spheres that tell a frame where lighting has changed.
const uint MAX_CHANGES = 16u;
// Frame.sun_travel counts this many steps between two traces of a tile's sun rays.
const uint SUN_STEPS = 64u;

// The tag of a hidden texel holds its generation below this bit.
const uint GENERATION_BITS = 6u;

// A surface whose plane passes closer than this to a probe's origin, in cells, is edge-on to that probe.
const float EDGE_ON_DISTANCE = 0.25;

const uint BINDING_FRAME = 0u;
const uint BINDING_POSITIONS = 1u;
const uint BINDING_ATTRIBUTES = 2u;
const uint BINDING_INDICES = 3u;
const uint BINDING_INSTANCES = 4u;
const uint BINDING_MATERIALS = 5u;
const uint BINDING_BVH = 6u;
const uint BINDING_LIGHTS = 7u;
const uint BINDING_LIGHT_INDEX = 8u;
// The bindings before this one may also be reached by address.
const uint BINDING_INFLUENCES = 9u;
const uint BINDING_MORPHS = 10u;
const uint BINDING_POSE = 11u;
const uint BINDING_REFIT_ORDER = 12u;
const uint BINDING_DRAWS = 13u;
const uint BINDING_DRAW_MARKS = 14u;
const uint BINDING_PALETTE = 15u;
const uint BINDING_SHAPES = 16u;
const uint BINDING_SURFACES = 17u;
const uint BINDING_EMISSIONS = 18u;
const uint BINDING_COLORS = 19u;
const uint BINDING_TILES = 20u;
const uint BINDING_TILE_WORK = 21u;
const uint BINDING_TILE_MARKS = 22u;
const uint BINDING_HIDDEN = 23u;
const uint BINDING_PIXELS = 24u;
const uint BINDING_PIXEL_WORK = 25u;
const uint BINDING_SHADE_COUNTS = 26u;
const uint BINDING_GLOW_CELLS = 27u;
const uint BINDING_CAPTURE_DEPTH = 28u;
const uint BINDING_CAPTURE_ALBEDO = 29u;
const uint BINDING_CAPTURE_NORMAL = 30u;
const uint BINDING_CAPTURE_MATERIAL = 31u;
const uint BINDING_CAPTURE_OBJECT = 32u;
const uint BINDING_VIEW_DEPTH = 33u;
const uint BINDING_VIEW_TRIANGLE = 34u;
const uint BINDING_SPLAT_DEPTH = 35u;
const uint BINDING_SPLAT_TEXEL = 36u;
const uint BINDING_GLOW = 37u;
const uint BINDING_PICTURE = 38u;
const uint BINDING_GLOW_TARGET = 39u;
const uint BINDING_STRUCTURE = 40u;

#endif
