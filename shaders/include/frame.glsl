// What every pass knows about the frame. src/render/shared.rs mirrors these structs.
#ifndef FRAME_GLSL
#define FRAME_GLSL
#include "constants.glsl"

// One cube face that the frame uses.
struct Face {
    uint layer;
    uint side;
    uint slot;
    uint flags;
};

// One layer of a probe, for looking up a texel by direction.
struct Layer {
    vec3 origin;
    uint generation;
    // The slot of each side, or NONE.
    uvec4 slots[2];
};

// The light of the hour, in linear RGB. The key light is the sun, the moon or the scene's directional light.
struct Daylight {
    vec3 key_direction;
    float stars;
    vec3 key_color;
    float cloud_cover;
    vec3 sun_direction;
    float cloud_drift;
    vec3 moon_direction;
    float star_turn;
    vec4 zenith;
    vec4 horizon;
    vec4 sun_glow;
    vec4 cloud_lit;
    vec4 cloud_shade;
    vec4 ambient_above;
    vec4 ambient_below;
};

struct Frame {
    vec3 eye;
    float near;
    // The ray through the point (x, y) of the picture, -1 to 1, is forward + x * right + y * down.
    vec3 forward;
    float cell;
    vec3 right;
    float pixels_per_unit;
    vec3 down;
    // Of each 16 pixels, how many show the current probe and not the previous one.
    uint fade;
    uvec2 size;
    uint flags;
    uint show;

    uint probe_size;
    uint tiles_per_side;
    uint texels_per_face;
    // The slot after those of the probes holds the sky's first side. Hidden texels follow its last.
    uint sky_slot;

    uint face_count;
    uint hidden_capacity;
    uint instance_count;
    // Pixels from this column on are shaded directly.
    uint direct_from;

    // The top-level BVH: nodes of still instances run from x to y, and of moving ones from y to z.
    uvec4 bvh_ranges;

    vec3 light_index_min;
    uint light_words;
    vec3 light_slabs_per_unit;
    uint lighting_epoch;

    uint sun_travel;
    uint changed_light_count;
    uint moved_caster_count;
    // The largest quad that the compute rasterizer takes, in pixels. 0 on the other paths.
    float small_quad_pixels;

    float bands;
    float outline_bands;
    float exposure;
    float specular;

    uint palette_size;
    float palette_dither;
    float haze_density;
    float bloom;

    uvec2 glow_size;
    uint glow_step;
    float shafts;
    vec2 sun_on_screen;
    uint light_count;
    uint padding;

    uvec4 addresses[BINDING_INFLUENCES];
    Daylight daylight;
    vec4 changed_lights[MAX_CHANGES];
    vec4 moved_casters[MAX_CHANGES];
    Layer layers[LAYER_COUNT];
    Face faces[MAX_FACES];
};

layout(binding = BINDING_FRAME) uniform FrameBlock { Frame frame; };

// Rounds down a point that is not negative. lavapipe converts to signed integers one lane at a time.
ivec2 whole(vec2 point) { return ivec2(uvec2(point)); }

bool frame_has(uint flag) { return (frame.flags & flag) != 0u; }

// The ray through a pixel's centre. It advances one unit along the camera's axis.
vec3 pixel_ray(ivec2 pixel) {
    vec2 point = (vec2(pixel) + 0.5) * (2.0 / vec2(frame.size)) - 1.0;
    return frame.forward + point.x * frame.right + point.y * frame.down;
}

// An offset from the eye in clip space: x, y and w.
vec3 to_clip(vec3 offset) {
    return vec3(dot(offset, frame.right) / dot(frame.right, frame.right),
                dot(offset, frame.down) / dot(frame.down, frame.down), dot(offset, frame.forward));
}

// Depth is reversed and has no far plane: near / w, 0 at infinity.
vec4 clip_position(vec3 clip) { return vec4(clip.xy, frame.near, clip.z); }

#endif
