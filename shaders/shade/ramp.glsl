// Light ramps: a few flat steps of light, with shadows that shift in hue. See docs/style.md.
#include "common/color_spaces.glsl"
#include "common/style_settings.glsl"
#include "shade/ambient.glsl"
#include "shade/sunlight.glsl"

// The light that arrives at a surface, by its source.
struct Irradiance {
    vec3 ambient;
    // 0 in the key light's shadow.
    float key_cosine;
    vec3 key_tint;
    vec3 lamps;
};

// sRGB, from dark to light.
buffer RampColorBlock { uint ramp_colors[]; };

// The colour of ambient light is kept in steps of this many stops, between green and each other channel.
const float TINT_STEP = 0.5;
// Below open shade, a step keeps this share of its depth, so that rooms do not sink into black.
const float DEEP_SHADE_SLOPE = 0.65;
// Stops from the first step to the last: of ambient light from a closed room to the open, and of a lamp's light.
const float AMBIENT_STOPS = 1.0;
const float LAMP_STOPS = 1.3;
// What faces the sun more than the ground does is this much brighter than the cosine says, up to a limit. Light adds
// less and less to the eye, and an artist's steps are even.
const float HIGHLIGHT_GAIN = 1.6;
const float BRIGHTEST_COSINE = 1.4;
// The ambient light of all that is in the sun is that of this normal, which is short, as a mean of many is.
const vec3 SUNLIT_FACING = vec3(0.0, 0.35, 0.0);
// Uneven, so that a wall at 45 degrees does not lie between two sides.
const vec3 AXIS_WEIGHTS = vec3(1.0, 0.87, 1.09);
// Steps of the differences between the channels of a flattened base colour.
const float CHROMA_STEPS = 64.0;
// A share of light that reaches no step, however fine they are.
const float FAINTEST_ADDITION = 0.02;
const float NO_LIGHT = 1e-7;

float luminance(vec3 light) { return max(dot(light, vec3(0.2126, 0.7152, 0.0722)), NO_LIGHT); }

// Steps are counted from the light of the hour, so that they glide with it and do not jump.
vec3 open_shade() { return max(0.5 * (lighting.daylight.ambient_above.rgb + lighting.daylight.ambient_below.rgb), NO_LIGHT); }

// `rounding` is 0.5, or near it in a dither.
float in_steps_of(float value, float step, float rounding) { return floor(value / step + rounding) * step; }

// A gradient in a texture becomes a few flat colours.
vec3 flatten_albedo(vec3 srgb, float steps) {
    float luma = max(dot(srgb, vec3(0.3, 0.55, 0.15)), 1e-6);
    float flat_luma = max(floor(luma * steps + 0.5), min(luma * steps, 0.5)) / steps;
    vec2 chroma = floor((srgb.rb - srgb.g) * (CHROMA_STEPS * flat_luma / luma) + 0.5) / CHROMA_STEPS;
    return clamp(flat_luma - dot(chroma, vec2(0.3, 0.15)) + vec3(chroma.x, 0.0, chroma.y), 0.0, 1.0);
}

vec3 nearest_axis(vec3 normal) {
    vec3 along = abs(normal) * AXIS_WEIGHTS;
    return sign(normal) * (along.x > max(along.y, along.z) ? vec3(1.0, 0.0, 0.0) : along.y > along.z ? vec3(0.0, 1.0, 0.0) : vec3(0.0, 0.0, 1.0));
}

// Of what the surface would have in the open.
vec3 ambient_share(vec3 ambient, vec3 normal) { return max(ambient, NO_LIGHT) / max(flat_ambient(normal), NO_LIGHT); }

// Each of six sides has a shade of its own, as on an artist's cube, so that walls differ. What is in steps is how far
// occlusion and bounced light take a surface from that. The open and a closed room both lie in the middle of a step.
vec3 stepped_ambient(vec3 ambient, vec3 normal, float stops_per_step, float rounding) {
    vec3 share = ambient_share(ambient, normal);
    vec2 tint = exp2(floor(log2(share.rb / share.g) / TINT_STEP + 0.5) * TINT_STEP);
    vec3 color = vec3(tint.x, 1.0, tint.y);
    float level = in_steps_of(log2(luminance(share)), stops_per_step, rounding);
    return sky_ambient(nearest_axis(in_sky(normal))) * color * (exp2(level < 0.0 ? DEEP_SHADE_SLOPE * level : level) / luminance(color));
}

float ground_cosine() { return max(lighting.daylight.key_direction.y, 0.0); }

// Level ground lies in the middle of a step. So it is of one colour though it rolls, and follows the sun with no jump.
float stepped_cosine(float cosine, float steps, float rounding) {
    float ground = ground_cosine();
    float beyond = in_steps_of(cosine - ground, 1.0 / (steps - 1.0), rounding);
    return cosine > 0.0 ? clamp(ground + max(beyond, HIGHLIGHT_GAIN * beyond), 0.0, BRIGHTEST_COSINE) : 0.0;
}

// What `added` comes to if it may brighten `base` only by whole steps.
vec3 stepped_addition(vec3 base, vec3 added, float stops_per_step, float rounding) {
    [[dont_flatten]] if (brightest(added) < FAINTEST_ADDITION * luminance(base)) return vec3(0.0);
    float gain = luminance(added) / luminance(base);
    return added * ((exp2(in_steps_of(log2(1.0 + gain), stops_per_step, rounding)) - 1.0) / gain);
}

// Up to this share of the base, an addition comes to nothing.
float least_addition(float stops_per_step, float rounding) { return exp2(stops_per_step * (1.0 - rounding)) - 1.0; }

float rounding_of(SurfaceStyle paint, float threshold) { return 0.5 + (threshold - 0.5) * paint.ramp_dither; }

vec3 stepped_key(float cosine, float steps, float rounding) { return lighting.daylight.key_color * stepped_cosine(cosine, steps, rounding); }

// How far the key light drowns the steps of the ambient light: wholly from 1 on.
float drowning_by(vec3 key) { return 3.0 * luminance(key) / luminance(open_shade()); }

// All but the lamps. `key` is in steps already.
vec3 stepped_daylight(vec3 key, vec3 ambient, vec3 normal, float steps, float rounding) {
    float drowned = drowning_by(key);
    vec3 stepped = sky_ambient(SUNLIT_FACING);
    [[dont_flatten]] if (drowned < 1.0) stepped = mix(stepped_ambient(ambient, normal, AMBIENT_STOPS / (steps - 1.0), rounding), stepped, drowned);
    return key + stepped;
}

// Each source has steps of its own, so that no cast shadow is lost within a step, and a lamp keeps its colour.
vec3 stepped_light(Irradiance arriving, vec3 normal, float steps, float rounding) {
    vec3 day = stepped_daylight(arriving.key_tint * stepped_key(arriving.key_cosine, steps, rounding), arriving.ambient, normal, steps, rounding);
    return day + stepped_addition(day, arriving.lamps, LAMP_STOPS / (steps - 1.0), rounding);
}

vec3 total_of(Irradiance arriving) { return arriving.ambient + arriving.key_tint * lighting.daylight.key_color * arriving.key_cosine + arriving.lamps; }

// The colours of an artist's ramp share the range from no light to that of a white surface in the sun.
uint ramp_step(SurfaceStyle paint, vec3 light, float rounding) {
    return whole(clamp(luminance(light) * float(paint.ramp_size) + rounding - 0.5, 0.0, float(paint.ramp_size - 1u)));
}

vec3 ramp_color(SurfaceStyle paint, vec3 light, float rounding) {
    uint step = ramp_step(paint, light, rounding);
    return linear_from_srgb(unpackUnorm4x8(ramp_colors[paint.first_ramp_color + step]).rgb);
}

// 0 in full sun, and 1 in open shade.
float shade_depth(vec3 light) {
    float shade = luminance(open_shade());
    float sun = max(shade + luminance(lighting.daylight.key_color), 2.0 * shade);
    return log2(sun / luminance(light)) / SHADE_TO_SUN;
}

// Turns a colour toward the hue of shadows by its depth of shade, and away from it in bright light.
vec2 shift_hue(vec3 lab, SurfaceStyle paint, float depth) {
    float shift = paint.hue_shift * (clamp(depth, 0.0, DEEPEST_SHIFT) - NEUTRAL_SHADE);
    float chroma = max(length(lab.yz), 1e-6);
    vec2 across = vec2(-lab.z, lab.y);
    float turn = SHADE_TURN * shift * clamp(2.0 * dot(across, paint.shadow_hue) / chroma, -1.0, 1.0);
    vec2 turned = (lab.yz + turn * across) * inversesqrt(1.0 + turn * turn);
    // Grey is not tinted in the light, which is warm enough, and would turn a cool grey to olive.
    float greyness = max(1.0 - chroma / FULL_CHROMA, 0.0);
    return turned * (1.0 + SHADE_SATURATION * shift) + paint.shadow_hue * (SHADE_TINT * max(shift, 0.0) * greyness * min(2.0 * lab.x, 1.0));
}
