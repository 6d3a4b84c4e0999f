// Cuts a billboard to its shape: a disc, or three blades of grass.
// Variants: BLEND
#version 460
#include "layers/billboard.glsl"
#include "layers/fragment.glsl"

layout(location = 0) in vec2 place;
layout(location = 1) flat in uvec2 shape_and_color;
layout(location = 2) flat in float alpha;

// A tuft stands in the ground, which must not hide its lowest row. In texel widths.
const float TUFT_BIAS = 2.0;
// A tuft has its root's colour, so it shows by its light tips and its dark foot.
const vec3 TIP_GAIN = vec3(1.65, 1.45, 1.15);
const vec3 FOOT_GAIN = vec3(0.62, 0.72, 0.85);

// Returns the factor on its light, or 0 where there is no blade.
vec3 tuft_at(vec2 texel, vec2 size, uint shape) {
    vec2 from_root = vec2(texel.x - floor(0.5 * size.x), size.y - 1.0 - texel.y);
    vec3 random = unpackUnorm4x8(hash(field_of(shape, SHAPE_SEED))).xyz;
    vec3 heights = size.y * (vec3(0.45, 0.8, 0.45) + vec3(0.4, 0.2, 0.4) * random);
    float lean = 2.0 * unpack_share(shape, SHAPE_LEAN) - 1.0;
    vec3 middles = vec3(-1.0, 0.0, 1.0) * (0.9 + 0.1 * size.y) + (vec3(-0.4, 0.0, 0.4) + lean) * (from_root.y * from_root.y / size.y);
    vec3 half_widths = max(0.08 * (heights - from_root.y), 0.5);
    bvec3 is_on = lessThan(max(abs(from_root.x - middles) - half_widths, from_root.y - heights), vec3(0.0));
    if (!any(is_on)) return vec3(0.0);
    return from_root.y < (0.15 + 0.7 * random.y * random.y) * size.y - 0.5 ? FOOT_GAIN : TIP_GAIN;
}

void draw() {
    uint shape = shape_and_color.x;
    bool is_tuft = has_bit(shape, SHAPE_IS_TUFT);
    vec2 size = vec2(field_of(shape, SHAPE_WIDTH), field_of(shape, SHAPE_HEIGHT));
    vec2 texel = clamp(floor(place), vec2(0.0), size - 1.0);
    vec3 gain = is_tuft ? tuft_at(texel, size, shape) : vec3(length((texel + 0.5) / size - 0.5) < 0.46);
    if (gain.g == 0.0) return;
    if (is_behind_texel(is_tuft ? TUFT_BIAS : 0.0)) return;
    Layer layer = Layer(Pane(alpha, vec3(1.0 - alpha)), NO_GHOST, false);
#ifdef BLEND
    uint color = shape_and_color.y;
    [[dont_flatten]] if (is_tuft) color = colors[color];
    blend_layer(layer, color, gain);
#else
    sort_layer(layer);
#endif
}
