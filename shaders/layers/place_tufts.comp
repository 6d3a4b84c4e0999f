// One thread per tuft of grass: gives it a billboard, and asks for the texel at its root, whose colour it takes.
// Variants: RAY_QUERY
#version 460
#include "common/daylight.glsl"
#include "common/hidden_claim.glsl"
#include "common/noise.glsl"
#include "layers/billboard.glsl"
#include "scene/hit.glsl"

layout(local_size_x = GROUP_SIZE) in;

struct Tuft {
    uint instance;
    uint triangle;
    // The weights of the second and the third corner.
    vec2 place;
    float height;
    // From 0 to 1. Where tufts thin out, those of a low rank stay.
    float rank;
};

struct TuftRun {
    uint first_billboard;
    uint count;
};

buffer TuftBlock { Tuft tufts[]; };
uniform TuftRunBlock { TuftRun tuft_run; };

// A taller tuft is right before the camera, and is left out.
const float TALLEST_TUFT = 48.0;
// How far a wind of 1 bends a tip, in heights.
const float TUFT_SWAY = 0.45;

vec3 weights_of(Tuft tuft) { return vec3(1.0 - tuft.place.x - tuft.place.y, tuft.place); }

// From the eye.
vec3 root_of(Tuft tuft) {
    Triangle triangle = load_triangle(TriangleId(tuft.instance, tuft.triangle), view.eye);
    return triangle.first + mat2x3(triangle.to_second, triangle.to_third) * tuft.place;
}

// The ground's alpha is a factor on the density.
float ground_alpha(Tuft tuft) {
    uvec3 corners = corners_of(tuft.instance, tuft.triangle);
    float alpha = vertex_color_at(corners, weights_of(tuft)).a;
    TextureUse use = materials(instances(tuft.instance).material).base_texture;
    [[dont_flatten]] if (use.texture != NONE) alpha *= sample_texture(use, Coordinates(corner_uvs(corners) * weights_of(tuft), vec4(0.0), vec4(0.0))).a;
    return alpha;
}

// Whether it stands under a road, a floor or a stone.
bool is_covered(Tuft tuft) {
    return trace(indirect_ray(view.eye + root_of(tuft) + 0.05 * tuft.height * UP, UP, tuft.height, INSTANCE_STATIC), ANY_HIT).instance != NONE;
}

void main() {
    if (THREAD_INDEX >= tuft_run.count) return;
    Tuft tuft = tufts[THREAD_INDEX];
    vec3 root = root_of(tuft);
    if (!may_be_in_view(root, 2.0 * tuft.height)) return;
    float texels = tuft.height / anchor_at(root).width;
    float density = min(texels * texels / (SHORTEST_DENSE_TUFT * SHORTEST_DENSE_TUFT), 1.0);
    if (texels < SHORTEST_TUFT || texels > TALLEST_TUFT || tuft.rank >= density) return;
    if (tuft.rank >= density * ground_alpha(tuft)) return;

    Anchor anchor = anchor_at(root);
    HiddenKey key = hidden_key(TriangleId(tuft.instance, tuft.triangle), anchor.probe, anchor.texel, 0u, false);
    key.triangle |= as_field(1u, KEY_IS_LAYER);
    uint entry = find_or_claim(key, anchor.probe);
    if (entry == NONE) return;

    // A vertex holds the place in the world better than an offset from the eye does.
    uvec3 corners = corners_of(tuft.instance, tuft.triangle);
    vec3 local = mat3(position_of(corners.x), position_of(corners.y), position_of(corners.z)) * weights_of(tuft);
    vec2 on_land = (vec4(local, 1.0) * instances(tuft.instance).to_world).xz / lighting.stir.cell;
    float lean = TUFT_SWAY * lighting.stir.wind * gust(on_land, lighting.stir.stepped_phase) * dot(DOWNWIND, axes_of(anchor.texel.side)[0].xz);
    uint height = whole(tuft.height / anchor.width + 0.5);
    uint reach = whole((0.4 + abs(lean)) * float(height) + 1.5);
    Billboard board = billboard_at(anchor, uvec2(2u * reach + 1u, height), uvec2(reach, height - 1u));
    board.shape |= as_field(1u, SHAPE_IS_TUFT) | as_field(field_of(floatBitsToUint(tuft.place.x) << 9u, SHAPE_SEED), SHAPE_SEED) | pack_share(0.5 + 0.5 * lean, SHAPE_LEAN);
    board.color = hidden_index(entry);
    // The ray comes last, so that it has the scalar registers that the tables above took.
    if (is_covered(tufts[rematerialize(THREAD_INDEX)])) return;
    uint place = atomicAdd(tuft_list.count, 1u);
    billboards[tuft_run.first_billboard + place] = board;
    if (place % TILE_TEXELS == 0u) atomicMax(tuft_list.draw.instance_count, place / TILE_TEXELS + 1u);
    if (place == 0u) tuft_list.draw.index_count = 6u * TILE_TEXELS;
}
