// Blurs the bloom, and adds the light shafts. A workgroup takes a run of a column, with the blur's reach at each end.
#version 460
#include "common/daylight.glsl"
#include "common/lattice.glsl"
#include "common/view.glsl"
#include "common/work.glsl"
#include "post/glow.glsl"

layout(local_size_x = GLOW_RUN + 2u * GLOW_BLUR_RADIUS) in;

layout(rgba16f) uniform writeonly image2D glow_target;

const int SHAFT_STEPS = 24;
const float SHAFT_STRENGTH = 0.22;
// Shafts are half as strong some 20 degrees from the sun.
const float SHAFT_FALLOFF = 7.0;
// The sky has its own glow.
const float SHAFT_LOSS_OVER_SKY = 0.6;

const int BLUR_RADIUS = int(GLOW_BLUR_RADIUS);
// A narrow peak on a wide base.
const float BLUR_WEIGHTS[BLUR_RADIUS + 1] = float[](0.24, 0.17, 0.10, 0.06, 0.035, 0.015);

shared uvec2 blurred_across[gl_WorkGroupSize.x];

vec4 gathered_at(ivec2 cell) { return unpack_glow(glow_cells[glow_index(cell)]); }

// Air is lit by as much as the way from it to the sun is open sky.
vec3 shafts_at(ivec2 cell) {
    vec2 start = vec2(cell) + 0.5;
    vec2 to_sun = post.sun_on_screen / float(post.glow_step) - start;
    float open = 0.0;
    for (int step = 0; step < SHAFT_STEPS; step++) {
        float along = (float(step) + bayer_threshold(cell)) / float(SHAFT_STEPS);
        open += along * gathered_at(place_at(max(start + to_sun * along, 0.0))).a;
    }
    open *= 2.0 / float(SHAFT_STEPS);
    float angle = length(to_sun) * float(post.glow_step) / view.pixels_per_unit;
    float over_land = 1.0 - SHAFT_LOSS_OVER_SKY * gathered_at(cell).a;
    return lighting.daylight.key_color * (SHAFT_STRENGTH * post.shafts * open * open * over_land / (1.0 + SHAFT_FALLOFF * angle * angle));
}

void main() {
    ivec2 cell = ivec2(gl_WorkGroupID.xy * uvec2(1u, GLOW_RUN)) + ivec2(0, int(IN_GROUP) - BLUR_RADIUS);
    vec4 across = vec4(0.0);
    for (int tap = -BLUR_RADIUS; tap <= BLUR_RADIUS; tap++) across += BLUR_WEIGHTS[abs(tap)] * gathered_at(cell + ivec2(tap, 0));
    blurred_across[IN_GROUP] = pack_glow(across);
    barrier();
    if (IN_GROUP - GLOW_BLUR_RADIUS >= GLOW_RUN || !is_glow_cell(cell)) return;

    vec3 glow = vec3(0.0);
    for (int tap = -BLUR_RADIUS; tap <= BLUR_RADIUS; tap++) glow += BLUR_WEIGHTS[abs(tap)] * unpack_glow(blurred_across[int(IN_GROUP) + tap]).rgb;
    glow *= post.bloom;
    if (post.shafts > 0.0) glow += shafts_at(cell);
    imageStore(glow_target, cell, vec4(glow, 0.0));
}
