// What a layer's fragment does in the first draw, or with BLEND in the second. See layers.glsl.
#include "layers/layers.glsl"
#include "post/haze.glsl"
#include "scene/pane.glsl"

// A layer shows unless it is this many texel widths behind the opaque texel, so that a decal can lie on a wall.
const float LAYER_BIAS = 0.4;
// Every fragment leaves at least this weight, which marks its pixel.
const float LEAST_WEIGHT = 1.0 / 1024.0;
const uint NO_GHOST = NONE;

struct Layer {
    Pane pane;
    // Which of the pixel's `ghosts` it is, or NO_GHOST.
    uint ghost;
    bool is_curved;
};

ivec2 own_pixel() { return place_at(gl_FragCoord.xy); }

bool is_behind_texel(float bias) {
    float away = distance_at(gl_FragCoord.z);
    return depth_at(away - bias * texel_width() * half_extent_at(away)) < pixels[pixel_index(own_pixel())].depth;
}

// A layer that lets all light through only adds its own, and needs no place in the order.
bool is_sorted(Pane pane) { return any(lessThan(pane.clarity, vec3(1.0 - 0.5 / CLARITY_STEPS))); }

#ifndef BLEND
void sort_layer(Layer layer) {
    Pane pane = layer.pane;
    uint ghost = layer.ghost;
    uint index = pixel_index(own_pixel());
    uint key = key_of(gl_FragCoord.z, pane.clarity, layer.is_curved);
    if (!is_sorted(pane)) return;
    [[dont_flatten]] if (ghost != NO_GHOST) {
        atomicMax(layer_pixels[index].ghosts[ghost], key);
        return;
    }
    // Each place keeps the greater key and passes on the lesser, so the result does not depend on the order.
    uint place = 0u;
    [[dont_unroll]] do {
        uint earlier = atomicMax(layer_pixels[index].keys[place], key);
        key = earlier == key ? 0u : min(earlier, key);
    } while (++place < SORTED_LAYERS && key != 0u);
    if (key != 0u) atomicAdd(layer_pixels[index].tail, whole(-TAIL_STEPS * log2(max(clarity_of(key).g, 1.0 / TAIL_STEPS))));
}
#else
// Linear light, and its weight: the share of the pixel's green that it takes.
layout(location = 0) out vec4 out_light;

// `color` is a colour word, and `gain` a factor on its light.
void blend_layer(Layer layer, uint color, vec3 gain) {
    Pane pane = layer.pane;
    uint ghost = layer.ghost;
    uint index = pixel_index(own_pixel());
    uint key = key_of(gl_FragCoord.z, pane.clarity, layer.is_curved);
    vec3 before = clarity_before(index, key);
    bool is_left_out = key < (ghost == NO_GHOST ? layer_pixels[index].keys[SORTED_LAYERS - 1u] : layer_pixels[index].ghosts[ghost % GHOSTS]);
    if (before == vec3(0.0) || (is_left_out && is_sorted(pane))) return;

    vec3 opacity = is_sorted(pane) ? 1.0 - clarity_of(key) : vec3(0.0);
    // The key has rounded how much it lets through, and its own share must make up for that.
    float alpha = is_sorted(pane) ? pane.alpha * brightest(opacity) / brightest(1.0 - pane.clarity) : pane.alpha;
    float haze = haze_at(own_pixel(), gl_FragCoord.z, color);
    vec3 hazed = mix(effect_space(color), lighting.daylight.horizon.rgb * opacity / alpha, haze);
    out_light = vec4(before * alpha * gain * linear_from_srgb(sqrt(hazed)), max(before.g * opacity.g, LEAST_WEIGHT));
    if (has_bit(color, COLOR_GLOW)) atomicMax(layer_pixels[index].glow, field_of(color, COLOR_GLOW));
}
#endif

// The shader's own. It calls `sort_layer` or `blend_layer`, or returns if the fragment is not part of a layer.
void draw();

// Most fragments are hidden or outside their texels. lavapipe skips what follows a return, but not what follows a discard.
void main() {
#ifdef BLEND
    out_light = vec4(0.0);
#endif
    draw();
}
