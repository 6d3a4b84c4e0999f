// Resolves the filled tiles of a capture into the texel cache. All that depends on a texel's neighbours is computed here,
// once: its outline, the plane of its quad, and the bounds of its tile.
#version 460
#include "capture/captured.glsl"
#include "common/dirty.glsl"
#include "common/outline.glsl"
#include "common/texels.glsl"

layout(local_size_x = TILE_TEXELS) in;

// A slope is the relative change of inverse depth over a texel. At 1, a quad's corner would be at infinity.
const float STEEPEST_SLOPE = 0.9;
// In the paper's quads, neighbours whose depths differ by less than this share are on one surface.
const float SIMILAR_DEPTH = 0.002;
// Half floats round a slope, so on a plane it may exceed the change to a neighbour by this factor.
const float SLOPE_ROUNDING = 1.02;
// A quad that keeps less than this share of its plane's slope is at a rim, and short.
const float SLOPE_KEPT_OFF_RIM = 0.7;
// A tile's range of depth is widened by this many texel widths, for quads that reach out, up to this share of it.
const float BOUNDS_MARGIN_TEXELS = 4.0;
const float WIDEST_BOUNDS = 0.95;
const float UNLIMITED = 1e9;
// Rounding and the snapping of vertices take a texel off its plane by up to a share of its depth, and one of its slope.
const float FLAT_TOLERANCE = 2e-5;
const float FLAT_TOLERANCE_PER_SLOPE = 1.0 / 100.0;
// A merged quad may reach along a row beyond its texels. With a steeper slope, that could be past the plane's horizon.
const float STEEPEST_MERGED_ROW = 1.0 / 16.0;

// Positive floats order as their bits do.
shared uint tile_nearest;
shared uint tile_farthest;
shared uint tile_texels[2];
shared uint has_smooth_texels;
shared TexelPlane tile_planes[TILE_TEXELS];
// Three texels are tried as the anchor of the common plane. For each, the two words of the texels in its plane.
const uint ANCHORS = 3u;
shared uint coplanar_texels[2u * ANCHORS];

// The probe of this group's tile, and the depth at which its capture starts.
uint probe;
float near;

OutlineSample sample_of(CapturedTexel captured, Texel texel, ivec2 step) {
    return OutlineSample(captured.object, texel_ray(texel), captured.inverse_depth, dot(unpackHalf2x16(captured.slope), vec2(step)),
                         unpack_normal(captured.normal), captured.has_no_outline);
}

// `step` leads to the sample from a texel of a plane, which is at `depth`.
void put_in_perspective(inout OutlineSample sampled, ivec2 step, float depth) {
    float further = (depth_of(sampled.inverse_depth) - depth) / (table.plane.texel * PLANE_OUTLINE_DISTANCE);
    sampled.ray = from_side(vec3(vec2(step) / PLANE_OUTLINE_DISTANCE, 1.0), side_of(probe, 0u));
    sampled.inverse_depth = max(1.0 - further, 1e-3);
}

// A steep plane at the rim of an object would carry the quad far beyond it. No quad is steeper than the change
// to a neighbour that slopes the same way; on a plane that changes nothing.
float limit_slope(float slope, float ahead, float behind) {
    float limit = min(ahead * slope > 0.0 ? abs(ahead) : UNLIMITED, behind * slope > 0.0 ? abs(behind) : UNLIMITED);
    float steepest = min(SLOPE_ROUNDING * limit, STEEPEST_SLOPE);
    return limit == UNLIMITED ? 0.0 : clamp(slope, -steepest, steepest);
}

bool is_edge_on(Texel texel, float inverse_depth, vec2 slope) {
    vec2 gradient = slope / sides(texel.side).step;
    vec3 normal = from_side(vec3(gradient, 1.0 - dot(gradient, center_of(texel))), texel.side);
    return is_edge_on(probe, normal, texel_ray(texel) / inverse_depth);
}

const uint BEFORE_SHELL = 0u;
const uint IN_SHELL = 1u;
const uint BEYOND_SHELL = 2u;

// A capture takes in more than its shell. This rules out most of that, whatever the texel's neighbours make of its slope.
uint rough_range_of(Texel texel, float inverse_depth, uint slope) {
    vec2 steps = min(abs(unpackHalf2x16(slope)), STEEPEST_SLOPE);
    float width = sides(texel.side).step.y;
    float spread = 0.5 * (steps.x + steps.y) + 2.0 * width;
    float nearest = 1.0 / (inverse_depth * (1.0 + spread));
    vec3 ray = to_frame(texel_ray(texel), probe);
    if (IS_PLANE) return IN_SHELL;
    if (inverse_depth * (1.0 - spread) * probes(probe).inner_radius > chebyshev(ray)) return BEFORE_SHELL;
    return chebyshev(probes(probe).from_outer_center + nearest * ray) - nearest * width < probes(probe).outer_radius ? IN_SHELL : BEYOND_SHELL;
}

// Stores a texel's surface with its outline, and returns its plane. `joined` gets the `shape` of the paper's quad.
TexelPlane store_texel(CapturedTexel captured, PackedSurface words, Texel texel, uint index, out uint joined) {
    vec2 true_slope = unpackHalf2x16(captured.slope);
    OutlineSample center = sample_of(captured, texel, ivec2(0));
    float inverse_depth = center.inverse_depth;
    if (IS_PLANE) put_in_perspective(center, ivec2(0), depth_of(inverse_depth));
    vec4 change;
    uint line = LINE_NONE;
    for (uint side = 0u; side < 4u; side++) {
        ivec2 beside = texel.place + neighbour_step(side);
        CapturedTexel other = neighbours[neighbour_index(ivec2(place_in_tile(IN_GROUP)) + neighbour_step(side))];
        OutlineSample neighbour = sample_of(other, Texel(texel.side, beside), neighbour_step(side));
        if (IS_PLANE) put_in_perspective(neighbour, neighbour_step(side), depth_of(inverse_depth));
        center.slope = dot(true_slope, vec2(neighbour_step(side)));
        // Where the near plane cuts a surface, it does not end.
        bool is_cut = !IS_PLANE && center.inverse_depth * (1.0 + SLOPE_ROUNDING * center.slope) * near >= 1.0;
        if (!is_cut) line = max(line, line_toward(center, neighbour, side, outline_width()));
        change[side] = neighbour.inverse_depth / center.inverse_depth - 1.0;
    }
    store_surface(index, probe, with_line(words, line));
    if (is_smooth(words)) atomicOr(has_smooth_texels, 1u);
    uvec4 bits = uvec4(lessThan(abs(change), vec4(SIMILAR_DEPTH))) * uvec4(1u, 2u, 4u, 8u);
    joined = bits.x | bits.y | bits.z | bits.w;

    uint quad_rule = probes(probe).quad_rule;
    if (quad_rule == QUADS_PARALLEL_TO_FACE || quad_rule == QUADS_FLAT) return TexelPlane(inverse_depth, 0u);
    vec2 slope = vec2(limit_slope(true_slope.x, change.x, -change.z), limit_slope(true_slope.y, change.y, -change.w));
    // Hidden texels from a shifted origin take the place of the long ones. The short ones at a rim stay.
    bool is_long = length(slope) > SLOPE_KEPT_OFF_RIM * min(length(true_slope), STEEPEST_SLOPE);
    if (quad_rule == QUADS_IN_SURFACE && is_long && !captured.is_wire && is_edge_on(texel, center.inverse_depth, true_slope)) {
        return TexelPlane(LEFT_OUT, 0u);
    }
    return TexelPlane(center.inverse_depth, packHalf2x16(slope));
}

// Whether a quad reaches into the probe's shell. So two shells overlap at their border, and leave no gap.
bool is_in_shell(Texel texel, TexelPlane plane) {
    vec3 from_center = probes(probe).from_outer_center;
    bool is_outside_inner = false;
    bool is_inside_outer = false;
    for (uint index = 0u; index < 4u; index++) {
        vec2 step = vec2(index & 1u, index >> 1u) - 0.5;
        float depth = 1.0 / (plane.inverse_depth * (1.0 + dot(unpackHalf2x16(plane.shape), step)));
        vec3 offset = to_frame(depth * from_side(vec3(side_point(texel.side, vec2(texel.place) + 0.5 + step), 1.0), texel.side), probe);
        is_outside_inner = is_outside_inner || chebyshev(offset) >= probes(probe).inner_radius;
        is_inside_outer = is_inside_outer || chebyshev(from_center + offset) < probes(probe).outer_radius;
    }
    return is_outside_inner && is_inside_outer;
}

// Whether this thread's quad lies in the plane of another texel's. Inverse depth is linear across a plane.
bool is_in_plane_of(uint anchor, TexelPlane plane) {
    TexelPlane other = tile_planes[anchor];
    vec2 gradient = other.inverse_depth * unpackHalf2x16(other.shape);
    vec2 slope = unpackHalf2x16(plane.shape);
    float expected = other.inverse_depth + dot(gradient, vec2(place_in_tile(IN_GROUP)) - vec2(place_in_tile(anchor)));
    vec3 errors = vec3(expected, gradient) - plane.inverse_depth * vec3(1.0, slope);
    float tolerance = FLAT_TOLERANCE + FLAT_TOLERANCE_PER_SLOPE * (abs(slope.x) + abs(slope.y));
    return chebyshev(errors) <= tolerance * plane.inverse_depth;
}

// The texels that lie in one anchor's plane, for the anchor that has the most. All threads must call this, and the first gets them.
uvec2 find_coplanar(TexelPlane plane) {
    tile_planes[IN_GROUP] = plane;
    barrier();
    [[dont_flatten]] if (plane.inverse_depth > 0.0 && abs(unpackHalf2x16(plane.shape).x) <= STEEPEST_MERGED_ROW && probes(probe).quad_rule == QUADS_IN_SURFACE) {
        uvec2 occupied = uvec2(tile_texels[0], tile_texels[1]);
        uvec3 anchors = uvec3(first_texel(occupied), (TILE_TEXELS + TILE_SIZE) / 2u, last_texel(occupied));
        [[unroll]] for (uint anchor = 0u; anchor < ANCHORS; anchor++) {
            if (is_in_plane_of(anchors[anchor], plane)) atomicOr(coplanar_texels[2u * anchor + IN_GROUP / 32u], 1u << IN_GROUP % 32u);
        }
    }
    barrier();
    uvec2 most = uvec2(0u);
    if (IN_GROUP == 0u) [[unroll]] for (uint anchor = 0u; anchor < ANCHORS; anchor++) {
        uvec2 texels = uvec2(coplanar_texels[2u * anchor], coplanar_texels[2u * anchor + 1u]);
        most = count_texels(texels) > count_texels(most) ? texels : most;
    }
    return most;
}

// The address of this group's tile, or NONE. `layer` gets its layer of the image.
uint own_address(out uint layer) {
    layer = 0u;
    if (batch.view_count == 0u) return GROUP_INDEX < batch.mover_tile_count ? mover_tiles[batch.first_mover_tile + GROUP_INDEX] : NONE;
    if (GROUP_INDEX >= filled[batch.round].count) return NONE;
    uint entry = filled_tiles[GROUP_INDEX];
    layer = field_of(entry, FILLED_LAYER);
    return field_of(entry, FILLED_ADDRESS);
}

void main() {
    uint layer;
    uint address = own_address(layer);
    if (address == NONE) return;
    uint within = IN_GROUP;
    if (within == 0u) {
        tile_nearest = NONE;
        tile_farthest = tile_texels[0] = tile_texels[1] = has_smooth_texels = 0u;
    }
    if (within < 2u * ANCHORS) coplanar_texels[within] = 0u;

    Face face = face_at(address);
    CapturedTile tile = CapturedTile(face, layer, face.corner + ivec2(tile_at(address) * TILE_SIZE));
    PackedSurface words;
    CapturedTexel captured = resolve_tile(tile, words);
    barrier();

    probe = face.probe;
    near = face.near;
    Texel texel = texel_of(tile, ivec2(place_in_tile(within)));
    uint page = page_of(face, tile_at(address));
    uint index = page * TILE_TEXELS + within;

    // Which tiles of a round the pool refuses is down to chance, so then all of them are left to hidden texels.
    bool is_refused = pool.free_count < 0 && !is_of_mover(face);
    TexelPlane plane = TexelPlane(is_refused ? LEFT_OUT : NO_SURFACE, 0u);
    uint joined = 0u;
    uint range = BEYOND_SHELL;
    if (!is_refused && is_in_lattice(texel) && captured.inverse_depth > 0.0) range = rough_range_of(texel, captured.inverse_depth, captured.slope);
    // What it hides of the shell is left to hidden texels.
    if (range == BEFORE_SHELL) plane = TexelPlane(LEFT_OUT, 0u);
    if (range == IN_SHELL) {
        plane = store_texel(captured, words, texel, index, joined);
        if (plane.inverse_depth > 0.0 && !IS_PLANE && !is_in_shell(texel, plane)) plane = TexelPlane(NO_SURFACE, 0u);
    }
    planes[index] = TexelPlane(plane.inverse_depth, probes(probe).quad_rule == QUADS_PARALLEL_TO_FACE ? joined : plane.shape);

    if (plane.inverse_depth > 0.0) {
        vec2 slope = abs(unpackHalf2x16(plane.shape));
        float spread = min(0.5 * (slope.x + slope.y) + BOUNDS_MARGIN_TEXELS * texel_width(), WIDEST_BOUNDS);
        atomicMin(tile_nearest, floatBitsToUint(depth_of(plane.inverse_depth * (1.0 + spread))));
        atomicMax(tile_farthest, floatBitsToUint(depth_of(plane.inverse_depth * (1.0 - spread))));
        atomicOr(tile_texels[within / 32u], 1u << within % 32u);
    }
    uvec2 coplanar = find_coplanar(plane);
    if (within == 0u) {
        tiles[page] = Tile(uintBitsToFloat(tile_nearest), uintBitsToFloat(tile_farthest), uvec2(tile_texels[0], tile_texels[1]),
                           coplanar, uvec2(0u), uvec2(0u), 0u, DIRTY_ALL, 0u, as_field(has_smooth_texels, TILE_HAS_SMOOTH_TEXELS));
    }
}
