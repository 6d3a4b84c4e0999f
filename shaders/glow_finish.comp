// The second half of the bloom's blur, and the light shafts.
#version 460
#include "cube.glsl"
#include "glow.glsl"

layout(local_size_x = TILE_SIZE, local_size_y = TILE_SIZE) in;

layout(binding = BINDING_GLOW_TARGET, rgba16f) uniform writeonly image2D glow_target;

const int SHAFT_STEPS = 24;

// Air is lit by as much as the way from it to the sun is open sky.
vec3 shafts_at(ivec2 cell) {
    vec2 start = vec2(cell) + 0.5;
    vec2 to_sun = frame.sun_on_screen / float(frame.glow_step) - start;
    float open = 0.0;
    for (int step = 0; step < SHAFT_STEPS; step++) {
        float along = (float(step) + bayer_threshold(cell)) / float(SHAFT_STEPS);
        open += along * load_glow(GATHERED, whole(max(start + to_sun * along, 0.0))).a;
    }
    open *= 2.0 / float(SHAFT_STEPS);
    float angle = length(to_sun) * float(frame.glow_step) / frame.pixels_per_unit;
    // The sky has its own glow.
    float over_land = 1.0 - 0.6 * load_glow(GATHERED, cell).a;
    return frame.daylight.key_color * (0.22 * frame.shafts * open * open * over_land / (1.0 + 7.0 * angle * angle));
}

void main() {
    ivec2 cell = ivec2(gl_GlobalInvocationID.xy);
    if (!is_glow_cell(cell)) return;
    vec3 glow = frame.bloom * blur_glow(BLURRED_ACROSS, cell, ivec2(0, 1)).rgb;
    if (frame.shafts > 0.0) glow += shafts_at(cell);
    imageStore(glow_target, cell, vec4(glow, 0.0));
}
