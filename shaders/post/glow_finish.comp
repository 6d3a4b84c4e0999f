// The second half of the bloom's blur, and the light shafts.
#version 460
#include "common/daylight.glsl"
#include "common/lattice.glsl"
#include "common/view.glsl"
#include "common/work.glsl"
#include "post/glow.glsl"

layout(local_size_x = TILE_TEXELS) in;

layout(rgba16f) uniform writeonly image2D glow_target;

const int SHAFT_STEPS = 24;
const float SHAFT_STRENGTH = 0.22;
// Shafts are half as strong some 20 degrees from the sun.
const float SHAFT_FALLOFF = 7.0;
// The sky has its own glow.
const float SHAFT_LOSS_OVER_SKY = 0.6;

// Air is lit by as much as the way from it to the sun is open sky.
vec3 shafts_at(ivec2 cell) {
    vec2 start = vec2(cell) + 0.5;
    vec2 to_sun = post.sun_on_screen / float(post.glow_step) - start;
    float open = 0.0;
    for (int step = 0; step < SHAFT_STEPS; step++) {
        float along = (float(step) + bayer_threshold(cell)) / float(SHAFT_STEPS);
        open += along * load_glow(GATHERED, place_at(max(start + to_sun * along, 0.0))).a;
    }
    open *= 2.0 / float(SHAFT_STEPS);
    float angle = length(to_sun) * float(post.glow_step) / view.pixels_per_unit;
    float over_land = 1.0 - SHAFT_LOSS_OVER_SKY * load_glow(GATHERED, cell).a;
    return lighting.daylight.key_color * (SHAFT_STRENGTH * post.shafts * open * open * over_land / (1.0 + SHAFT_FALLOFF * angle * angle));
}

void main() {
    ivec2 cell = ivec2(GRID_PLACE);
    if (!is_glow_cell(cell)) return;
    vec3 glow = post.bloom * blur_glow(BLURRED_ACROSS, cell, ivec2(0, 1)).rgb;
    if (post.shafts > 0.0) glow += shafts_at(cell);
    imageStore(glow_target, cell, vec4(glow, 0.0));
}
