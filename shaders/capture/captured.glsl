// Turns the triangles of a capture into surfaces: those of one tile, and of the texels beside it.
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
    bool is_dithered;
};

const CapturedTexel NOTHING_CAPTURED = CapturedTexel(NONE, 0u, 0.0, 0u, false);

// One tile of a face of the batch.
struct CapturedTile {
    Face face;
    // Of the image.
    uint layer;
    // Its first texel, on the side.
    ivec2 corner;
};

Texel texel_of(CapturedTile tile, ivec2 within) { return Texel(tile.face.side, tile.corner + within); }

// A plane's rays are parallel, so each starts at a point of its own, as far before the surface as outlines are judged from.
Footprint footprint_of(Texel texel, float inverse_depth, out vec3 start) {
    start = vec3(0.0);
    if (!IS_PLANE) return texel_footprint(texel);
    mat3 steps = axes_of(texel.side) * table.plane.texel;
    vec3 ray = PLANE_OUTLINE_DISTANCE * steps[2];
    start = from_side(in_side(side_point(vec2(texel.place) + 0.5), depth_of(inverse_depth)), texel.side) - ray;
    return Footprint(ray, steps[0], steps[1]);
}

vec3 translation_of(uint instance, Face face) {
    [[dont_flatten]] if (is_of_mover(face)) return mover_translation(instance, probes(face.probe).to_root);
    return translation_from(probes(face.probe).origin, instances(instance).to_world);
}

// A sliver's plane is trusted until it leaves the rasterized depth by this share.
const float PLANE_TRUST = 0.01;

// The rasterizer's rounding depends on a face's place in the image, and a mover's face has another in each capture.
float exact_inverse_depth(Triangle triangle, vec3 ray, float rasterized) {
    float depth = plane_depth(triangle, ray);
    return abs(depth * rasterized - 1.0) < PLANE_TRUST ? 1.0 / depth : rasterized;
}

// `words` gets the texel's surface, if it has one.
CapturedTexel resolve(CapturedTile tile, ivec2 within, inout PackedSurface words) {
    Texel texel = texel_of(tile, within);
    if (any(lessThan(texel.place, tile.face.captured.xy)) || any(greaterThanEqual(texel.place, tile.face.captured.zw))) return NOTHING_CAPTURED;
    ivec3 place = ivec3(texel.place + tile.face.to_image, tile.layer);
    float inverse_depth = texelFetch(probe_depth, place, 0).x / probes(tile.face.probe).near;
    [[dont_flatten]] if (inverse_depth <= 0.0) return NOTHING_CAPTURED;

    uvec2 pair = texelFetch(probe_triangle, place, 0).xy;
    TriangleId id = TriangleId(pair.x, pair.y);
    vec3 start;
    Footprint footprint = footprint_of(texel, inverse_depth, start);
    Triangle triangle = load_translated(id, translation_of(id.instance, tile.face));
    triangle.first -= start;
    if (is_of_mover(tile.face) && !IS_PLANE) inverse_depth = exact_inverse_depth(triangle, footprint.ray, inverse_depth);
    float slant = n_dot_ray(triangle.normal, footprint.ray);
    // Inverse depth is linear across a face, so this is the exact slope of the triangle's plane.
    uint slope = packHalf2x16(clamp(triangle.normal * mat2x3(footprint.across, footprint.down) / slant, -100.0, 100.0));
    Surface surface = surface_along(triangle, footprint, (instances(id.instance).flags & INSTANCE_TWO_SIDED) != 0u && slant > 0.0);
    words = pack_surface(surface);
    return CapturedTexel(instances(id.instance).object, words.normal, inverse_depth, slope, surface.is_dithered);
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
