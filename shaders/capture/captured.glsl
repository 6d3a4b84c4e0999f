// Turns the triangles of a capture into surfaces: those of one tile, and of the texels beside it.
#include "capture/captured_wire.glsl"
#include "common/edge_on.glsl"
#include "common/lattice.glsl"
#include "common/work.glsl"
#include "scene/batch.glsl"

uniform sampler2DArray probe_depth;
uniform usampler2DArray probe_triangle;

// What a texel's outline and its neighbours' outlines depend on.
struct CapturedTexel {
    // NONE where there is no surface.
    uint object;
    // As in PackedSurface.
    uint normal;
    // As in TexelPlane.
    float inverse_depth;
    uint slope;
    bool has_no_outline;
    bool is_wire;
};

const CapturedTexel NOTHING_CAPTURED = CapturedTexel(NONE, 0u, 0.0, 0u, false, false);

// One tile of a face of the batch.
struct CapturedTile {
    Face face;
    // Of the image.
    uint layer;
    // Its first texel, on the side.
    ivec2 corner;
};

Texel texel_of(CapturedTile tile, ivec2 within) { return Texel(tile.face.side, tile.corner + within); }

// The width of a texel at the end of such a ray, over its length.
float outline_width() { return IS_PLANE ? 1.0 / PLANE_OUTLINE_DISTANCE : texel_width(); }

vec3 translation_of(uint instance, Face face) {
    [[dont_flatten]] if (is_of_mover(face)) return mover_translation(instance, probes(face.probe).to_root);
    return translation_from(probes(face.probe).origin, instances(instance).to_world);
}

// A sliver's plane is trusted until it leaves the rasterized depth by this share.
const float PLANE_TRUST = 0.01;

// The rasterizer's rounding depends on a face's place in the image, and a mover's face has another in each capture.
// On a drum's small sides, the corners of a large triangle lie so far out that a rasterizer's depth may be off, too.
float exact_inverse_depth(Triangle triangle, vec3 ray, float rasterized) {
    float depth = plane_depth(triangle, ray);
    return abs(depth * rasterized - 1.0) < PLANE_TRUST ? 1.0 / depth : rasterized;
}

// What was drawn to a texel in one layer of the image.
struct Drawn {
    TriangleId id;
    // As in TexelPlane. 0 for nothing.
    float inverse_depth;
};

Drawn drawn_at(Face face, Texel texel, uint layer) {
    ivec3 place = ivec3(texel.place + face.to_image, layer);
    uvec2 pair = texelFetch(probe_triangle, place, 0).xy;
    return Drawn(TriangleId(pair.x, pair.y), texelFetch(probe_depth, place, 0).x / face.near);
}

bool shows_wire(Face face, Texel texel, Drawn wire, Drawn solid) {
    [[dont_flatten]] if (wire.inverse_depth <= 0.0 || solid.inverse_depth <= 0.0) return wire.inverse_depth > 0.0;
    vec3 start;
    vec3 ray = footprint_at(texel, depth_of(wire.inverse_depth), start).ray;
    float beyond = 1.0 + (depth_of(solid.inverse_depth) - depth_of(wire.inverse_depth)) / (IS_PLANE ? length(ray) : depth_of(wire.inverse_depth));
    return is_in_front(load_wire(wire.id, translation_of(wire.id.instance, face) - start),
                       load_translated(solid.id, translation_of(solid.id.instance, face) - start), ray, beyond, outline_width());
}

// `words` gets the texel's surface, if it has one.
CapturedTexel resolve(CapturedTile tile, ivec2 within, inout PackedSurface words) {
    Texel texel = texel_of(tile, within);
    if (any(lessThan(texel.place, tile.face.captured.xy)) || any(greaterThanEqual(texel.place, tile.face.captured.zw))) return NOTHING_CAPTURED;
    Drawn drawn = drawn_at(tile.face, texel, tile.layer);
    bool is_wire = false;
    [[dont_flatten]] if (batch.to_wire_layer != 0u) {
        Drawn wire = drawn_at(tile.face, texel, tile.layer + batch.to_wire_layer);
        is_wire = shows_wire(tile.face, texel, wire, drawn);
        if (is_wire) drawn = wire;
    }
    [[dont_flatten]] if (drawn.inverse_depth <= 0.0) return NOTHING_CAPTURED;

    uint instance = drawn.id.instance;
    vec3 start;
    Footprint footprint = footprint_at(texel, depth_of(drawn.inverse_depth), start);
    Triangle triangle;
    vec3 weights;
    bool is_line = false;
    [[dont_flatten]] if (is_wire) {
        Wire wire = load_wire(drawn.id, translation_of(instance, tile.face) - start);
        is_line = wire.is_line;
        triangle = front_of(wire, footprint, weights);
        if (!IS_PLANE) drawn.inverse_depth = 1.0 / max(depth_on(texel.side, triangle.first + weights.y * triangle.to_second), tile.face.near);
    } else {
        triangle = load_translated(drawn.id, translation_of(instance, tile.face));
        triangle.first -= start;
        if (!IS_PLANE && (IS_DRUM || is_of_mover(tile.face))) drawn.inverse_depth = exact_inverse_depth(triangle, footprint.ray, drawn.inverse_depth);
        weights = barycentrics_along(triangle, footprint.ray);
    }
    float slant = n_dot_ray(triangle.normal, footprint.ray);
    // Inverse depth is linear across a face, so this is the exact slope of the triangle's plane.
    uint slope = packHalf2x16(clamp(triangle.normal * mat2x3(footprint.across, footprint.down) / slant, -100.0, 100.0));
    uint flags = instances(instance).flags;
    vec3 normal = is_wire && !is_line ? triangle.normal : smooth_normal_at(triangle, weights);
    Surface surface = surface_of(instance, fragment_at(triangle, footprint, weights, normal, (flags & INSTANCE_TWO_SIDED) != 0u && slant > 0.0));
    // As glTF asks, lines and points without normals take no light.
    surface.is_unlit = surface.is_unlit || (is_line && (flags & INSTANCE_FLAT) != 0u);
    words = pack_surface(surface);
    return CapturedTexel(instances(instance).object, words.normal, drawn.inverse_depth, slope, surface.is_dithered || is_line, is_wire);
}

const uint BORDERED_TILE = TILE_SIZE + 2u;
shared CapturedTexel neighbours[BORDERED_TILE * BORDERED_TILE];

uint neighbour_index(ivec2 within) { return uint(within.y + 1) * BORDERED_TILE + uint(within.x + 1); }

// The texels that share an edge with the tile.
const uint RIM_TEXELS = 4u * TILE_SIZE;

ivec2 place_on_rim(uint index) {
    ivec2 place = ivec2(index % TILE_SIZE, (index & TILE_SIZE) == 0u ? -1 : int(TILE_SIZE));
    return index < 2u * TILE_SIZE ? place : place.yx;
}

// Fills `neighbours`, and returns the thread's own texel. The whole group must call this, and then wait at a barrier.
CapturedTexel resolve_tile(CapturedTile tile, out PackedSurface words) {
    CapturedTexel texel;
    words = PackedSurface(0u, 0u, 0u);
    // The rim is a turn of the same loop, so that `resolve` is inlined only once.
    uint turns = IN_GROUP < RIM_TEXELS ? 2u : 1u;
    [[dont_unroll]] do {
        ivec2 within = turns == 2u ? place_on_rim(IN_GROUP) : ivec2(place_in_tile(IN_GROUP));
        texel = resolve(tile, within, words);
        neighbours[neighbour_index(within)] = texel;
    } while (--turns > 0u);
    return texel;
}
