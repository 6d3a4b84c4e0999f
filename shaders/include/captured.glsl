// Turns the triangles of a capture into surfaces: those of one tile, and of the texels beside it.
#include "batch.glsl"
#include "lattice.glsl"
#include "projection.glsl"
#include "work.glsl"

uniform sampler2DArray probe_depth;
uniform usampler2DArray probe_triangle;

// A slope is the relative change of inverse depth over a texel. At 1, a quad's corner would be at infinity.
const float STEEPEST_SLOPE = 0.9;

struct CapturedTexel {
    // Its line is not yet known, so the albedo word has the flags that decide it.
    PackedSurface surface;
    // NONE where there is no surface.
    uint object;
    // As in TexelPlane.
    float inverse_depth;
    uint slope;
};

const CapturedTexel NOTHING_CAPTURED = CapturedTexel(PackedSurface(0u, 0u, 0u), NONE, 0.0, 0u);

// One tile of a view of the batch.
struct CapturedTile {
    Face face;
    uint view;
    // Its first texel, on the face.
    ivec2 corner;
};

Texel texel_of(CapturedTile tile, ivec2 within) { return Texel(tile.face.side, corner_of_slot(tile.face.slot) + tile.corner + within); }

// A plane's rays are parallel, so each starts at a point of its own, as far before the surface as outlines are judged from.
Footprint footprint_of(Texel texel, float inverse_depth, out vec3 start) {
    start = vec3(0.0);
    if (!IS_PLANE) return texel_footprint(texel);
    mat3 steps = mat3(table.plane.axes) * table.plane.texel;
    vec3 ray = PLANE_OUTLINE_DISTANCE * steps[2];
    start = from_lattice(in_side(side_point(vec2(texel.place) + 0.5), depth_of(inverse_depth)), 0u) - ray;
    return Footprint(ray, steps[0], steps[1]);
}

// A capture takes in more than its shell. This is false for most of that, whatever the texel's neighbours make of its slope.
bool may_reach_shell(uint probe, Texel texel, float inverse_depth, uint slope) {
    vec2 steps = min(abs(unpackHalf2x16(slope)), STEEPEST_SLOPE);
    float spread = 0.5 * (steps.x + steps.y) + texel_width();
    float nearest = 1.0 / (inverse_depth * (1.0 + spread));
    vec3 from_center = table.probes[probe].origin - table.probes[probe].outer_center + nearest * texel_ray(texel);
    bvec2 reaches = bvec2(inverse_depth * (1.0 - spread) * table.probes[probe].inner_radius <= 1.0,
                          chebyshev(from_center) - nearest * texel_width() < table.probes[probe].outer_radius);
    return IS_PLANE || all(reaches);
}

// On the rim, and beyond the shell, a surface is only a neighbour, and need only have its normal and its flags.
CapturedTexel resolve(CapturedTile tile, ivec2 within, bool is_on_rim) {
    ivec3 place = ivec3(tile.corner + within + BORDER, tile.view);
    if (max(place.x, place.y) >= int(table.face_size) + 2 * BORDER) return NOTHING_CAPTURED;
    float inverse_depth = texelFetch(probe_depth, place, 0).x / table.probes[tile.face.probe].near;
    [[dont_flatten]] if (inverse_depth <= 0.0) return NOTHING_CAPTURED;

    uvec2 words = texelFetch(probe_triangle, place, 0).xy;
    TriangleId id = TriangleId(words.x, words.y);
    vec3 start;
    Footprint footprint = footprint_of(texel_of(tile, within), inverse_depth, start);
    Triangle triangle = load_triangle(id, table.probes[tile.face.probe].origin);
    triangle.first -= start;
    float slant = n_dot_ray(triangle.normal, footprint.ray);
    // Inverse depth is linear across a face, so this is the exact slope of the triangle's plane.
    uint slope = packHalf2x16(clamp(triangle.normal * mat2x3(footprint.across, footprint.down) / slant, -100.0, 100.0));
    InstanceMesh mesh = mesh_of(id.instance);
    uint object = instances(id.instance).object;
    bool is_back = (mesh.flags & INSTANCE_TWO_SIDED) != 0u && slant > 0.0;
    vec3 weights = barycentrics_along(triangle, footprint.ray);
    vec3 normal = smooth_normal_at(triangle, weights);
    uint normal_texture = materials(mesh.material).normal_texture.texture;
    bool is_neighbour = is_on_rim || !may_reach_shell(tile.face.probe, texel_of(tile, within), inverse_depth, slope);
    [[dont_flatten]] if (is_neighbour && (mesh.flags & INSTANCE_CUTOUT) == 0u && normal_texture == NONE) {
        return CapturedTexel(PackedSurface(0u, pack_normal(is_back ? -normal : normal), 0u), object, inverse_depth, slope);
    }
    Surface surface = surface_of(id.instance, fragment_at(triangle, footprint, weights, normal, is_back));
    return CapturedTexel(pack_with_flags(surface), object, inverse_depth, slope);
}

const uint BORDERED_TILE = TILE_SIZE + 2u;
// What an outline needs of each texel: its normal word with its flags in this field, and the rest as they are.
const BitField NEIGHBOUR_FLAGS = NORMAL_METAL_ROUGH;
shared uvec4 neighbours[BORDERED_TILE * BORDERED_TILE];

uint neighbour_index(ivec2 within) { return uint(within.y + 1) * BORDERED_TILE + uint(within.x + 1); }

// The texels that share an edge with the tile.
const uint RIM_TEXELS = 4u * TILE_SIZE;

ivec2 place_on_rim(uint index) {
    ivec2 place = ivec2(index % TILE_SIZE, (index & TILE_SIZE) == 0u ? -1 : int(TILE_SIZE));
    return index < 2u * TILE_SIZE ? place : place.yx;
}

// Returns the invocation's own texel. All of the group must call this, and then wait at a barrier for `neighbour_at`.
CapturedTexel resolve_tile(CapturedTile tile) {
    CapturedTexel texel;
    // The rim is a turn of the same loop, so that `resolve` is inlined only once.
    uint turns = IN_GROUP < RIM_TEXELS ? 2u : 1u;
    [[dont_unroll]] do {
        ivec2 within = turns == 2u ? place_on_rim(IN_GROUP) : ivec2(place_in_tile(IN_GROUP));
        texel = resolve(tile, within, turns == 2u);
        uint normal = with_field(texel.surface.normal, NEIGHBOUR_FLAGS, field_of(texel.surface.albedo, ALBEDO_FLAGS));
        neighbours[neighbour_index(within)] = uvec4(normal, texel.object, floatBitsToUint(texel.inverse_depth), texel.slope);
    } while (--turns > 0u);
    return texel;
}

// Its surface has only a normal and flags.
CapturedTexel neighbour_at(ivec2 within) {
    uvec4 words = neighbours[neighbour_index(within)];
    PackedSurface surface = PackedSurface(as_field(field_of(words.x, NEIGHBOUR_FLAGS), ALBEDO_FLAGS), words.x, 0u);
    return CapturedTexel(surface, words.y, uintBitsToFloat(words.z), words.w);
}
