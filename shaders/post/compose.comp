// Looks up each pixel's colour, and adds haze, any layers and glow. The output is sRGB.
// Variants: BATCHED LAYERS BATCHED+LAYERS
#version 460
#include "common/daylight.glsl"
#include "common/style_settings.glsl"
#include "common/work.glsl"
#include "post/picture.glsl"
#ifdef LAYERS
#include "layers/mix.glsl"
#endif

layout(local_size_x = GROUP_SIZE) in;

uniform sampler2D glow;

#ifdef BATCHED
// `Quirk::SlowPerPixelWork`: a thread takes a column of a tile, step by step, and stores the RGBA8 picture as words.
const uint ROWS = TILE_SIZE;
ivec2 first_pixel() { return ivec2(gl_GlobalInvocationID.xy * uvec2(1u, ROWS)); }
layout(r32ui) uniform writeonly uimage2D picture;
void store(ivec2 pixel, uint rgba) { imageStore(picture, pixel, uvec4(rgba)); }
#else
const uint ROWS = 1u;
ivec2 first_pixel() { return ivec2(GRID_PLACE); }
layout(rgba8) uniform writeonly image2D picture;
void store(ivec2 pixel, uint rgba) { imageStore(picture, pixel, unpackUnorm4x8(rgba)); }
#endif

#define EACH_ROW [[unroll]] for (uint row = 0u; row < ROWS; row++)

const uint OPAQUE = 0xff000000u;

uint source_color(uint source) {
    return pack_bytes(vec3(source == SOURCE_FADING || source == SOURCE_EYE, source == SOURCE_STABLE || source == SOURCE_FADING,
                           source == SOURCE_SKY));
}

vec3 with_haze(uint color, Pixel shown, ivec2 pixel) {
    return mix(effect_space(color), lighting.daylight.horizon.rgb, shown.texel == PIXEL_SKY ? 0.0 : haze_at(pixel, shown.depth, color));
}

vec3 glow_at(ivec2 pixel) {
    vec2 uv = (vec2(pixel + ivec2(post.glow_start)) + 0.5) / vec2(post.glow_step * post.glow_size);
    return min(textureLod(glow, uv, 0.0).rgb, 1.0);
}

// Bloom is wider than a thread's column is tall, so the two ends tell whether any of it glows.
bool may_glow(ivec2 top, ivec2 bottom) {
    [[dont_flatten]] if (post.shafts > 0.0 || post.bloom == 0.0) return post.shafts > 0.0;
    return glow_at(top) + glow_at(bottom) != vec3(0.0);
}

// As `with_sky`. A side takes long to find, and a column nearly always lies on one.
void find_sky(inout uint texel[ROWS], ivec2 pixel[ROWS]) {
    if (ROWS > 1u && !IS_PLANE && !HAS_CUT_SIDES) {
        vec3 top = to_lattice(pixel_ray(pixel[0]).direction);
        vec3 step = to_lattice(ray_step(1u, 1.0));
        SideFrame side = side_toward(top);
        [[dont_flatten]] if (side.index == side_toward(top + float(ROWS - 1u) * step).index) {
            uint run = sky_run_of(MAX_SLOTS + side.index);
            mat2x3 local = mat2x3(top * side.axes, step * side.axes);
            EACH_ROW {
                uint sky = index_in_sky_run(run, place_at(place_on(side, local * vec2(1.0, pixel[row].y - pixel[0].y))));
                texel[row] = texel[row] == PIXEL_SKY ? sky : texel[row];
            }
            return;
        }
    }
    EACH_ROW texel[row] = with_sky(texel[row], pixel[row]);
}

#ifdef LAYERS
// The whole of a pixel that has layers, as RGBA.
uint compose_layers(ivec2 pixel, vec4 sum) {
    Pixel shown = shown_at(pixel);
    Overlay overlay = overlay_of(pixel, sum);
    if ((post.flags & POST_TRANSPARENT_SKY) != 0u && shown.texel == PIXEL_SKY) {
        float alpha = clamp(max(1.0 - overlay.clarity.g, brightest(overlay.light)), 1.0 / 255.0, 1.0);
        return in_palette(overlay.light / alpha) | whole(255.0 * alpha + 0.5) << 24u;
    }
    vec3 behind = linear_from_srgb(sqrt(with_haze(color_of(with_sky(shown.texel, pixel)), shown, pixel)));
    uint color = in_palette(overlay.light + overlay.clarity * behind);
    [[dont_flatten]] if (post.shafts + post.bloom > 0.0) color = pack_bytes(sqrt(mix(effect_space(color), vec3(1.0), glow_at(pixel))));
    return color | OPAQUE;
}
#endif

void main() {
    if (!is_in_picture(first_pixel())) return;
    ivec2 pixel[ROWS];
    Pixel shown[ROWS];
    uint texel[ROWS];
    uint color[ROWS];
    uint sky_rows = 0u;
    EACH_ROW pixel[row] = clamp_to_picture(first_pixel() + ivec2(0u, row));
    EACH_ROW shown[row] = shown_at(pixel[row]);
    EACH_ROW texel[row] = shown[row].texel;
    EACH_ROW sky_rows += uint(texel[row] == PIXEL_SKY);
    [[dont_flatten]] if (sky_rows > 0u) find_sky(texel, pixel);
    EACH_ROW color[row] = color_of(texel[row]);
    bool has_glow = may_glow(pixel[0], pixel[ROWS - 1u]);
    // The sky has no haze.
    [[dont_flatten]] if ((post.flags & POST_EFFECTS) != 0u && (has_glow || sky_rows < ROWS)) {
        vec3 light[ROWS];
        EACH_ROW light[row] = with_haze(color[row], shown[row], pixel[row]);
        [[dont_flatten]] if (has_glow) EACH_ROW light[row] += glow_at(pixel[row]) * (1.0 - light[row]);
        EACH_ROW color[row] = pack_bytes(sqrt(light[row]));
    }
    [[dont_flatten]] if (style.show == SHOW_SOURCE) EACH_ROW color[row] = source_color(field_of(shown[row].texel, PIXEL_SOURCE));
    bool is_sky_clear = (post.flags & POST_TRANSPARENT_SKY) != 0u;
    EACH_ROW store(pixel[row], is_sky_clear && shown[row].texel == PIXEL_SKY ? 0u : color[row] | OPAQUE);

#ifdef LAYERS
    uint layered_rows = 0u;
    EACH_ROW layered_rows |= uint(layer_sum_at(pixel[row]).a > 0.0) << row;
    if (layered_rows != 0u && style.show != SHOW_SOURCE) [[dont_unroll]] do {
        ivec2 layered = clamp_to_picture(first_pixel() + ivec2(0, findLSB(layered_rows)));
        store(layered, compose_layers(layered, layer_sum_at(layered)));
        layered_rows &= layered_rows - 1u;
    } while (layered_rows != 0u);
#endif
}
