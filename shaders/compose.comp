// Looks up each pixel's colour, and adds haze and glow. The output is sRGB.
//
// A pixel is one long chain of reads and sums. So a thread takes several, a step of each at a time.
#version 460
#include "daylight.glsl"
#include "glow.glsl"
#include "picture.glsl"
#include "style_settings.glsl"
#include "work.glsl"

layout(local_size_x = GROUP_SIZE) in;

uniform sampler2D glow;
// As words of RGBA8, so that a colour with no effects goes in as it is.
layout(r32ui) uniform writeonly uimage2D picture;

const uint OPAQUE = 0xff000000u;

#define EACH_ROW [[unroll]] for (uint row = 0u; row < COMPOSED_ROWS; row++)

// Some pixels, one below another.
struct Column {
    ivec2 top;
    Pixel shown[COMPOSED_ROWS];
    // Their colour words.
    uint words[COMPOSED_ROWS];
};

ivec2 pixel_of(Column column, uint row) { return column.top + ivec2(0u, row); }

vec3 ray_of(Column column, uint row) { return pixel_ray(column.top).direction + float(row) * ray_step(1u, ENDLESS); }

uint sky_count(Column column) {
    uint count = 0u;
    EACH_ROW count += uint(column.shown[row].texel == PIXEL_SKY);
    return count;
}

Column column_from(ivec2 top) {
    Column column;
    column.top = top;
    EACH_ROW column.shown[row] = Pixel(PIXEL_SKY, 0.0);
    // Beyond the picture, `pixels` may hold anything.
    [[dont_flatten]] if (meets_scene_area(top, 1u)) EACH_ROW column.shown[row] = load_pixel(min(pixel_of(column, row), ivec2(view.size) - 1));
    uint texels[COMPOSED_ROWS];
    EACH_ROW texels[row] = column.shown[row].texel;
    [[dont_flatten]] if (sky_count(column) > 0u) EACH_ROW {
        uint sky = sky_texel(ray_of(column, row));
        texels[row] = texels[row] == PIXEL_SKY ? sky : texels[row];
    }
    EACH_ROW column.words[row] = color_of(texels[row]);
    return column;
}

uint source_color(uint source) {
    return pack_bytes(vec3(source == SOURCE_FADING || source == SOURCE_EYE, source == SOURCE_STABLE || source == SOURCE_FADING,
                           source == SOURCE_SKY));
}

vec2 in_glow_cells(ivec2 pixel) { return (vec2(pixel + ivec2(post.glow_start)) + 0.5) * (1.0 / float(post.glow_step)); }

// Bloom is wider than a column is tall.
bool is_in_glow(Column column) {
    if (post.shafts > 0.0 || post.bloom == 0.0) return post.shafts > 0.0;
    return may_bloom(in_glow_cells(column.top)) || may_bloom(in_glow_cells(pixel_of(column, COMPOSED_ROWS - 1u)));
}

// In `effect_space`.
vec3 through_haze(uint color, Pixel shown, vec3 ray) {
    // Thickness goes with the square of the distance, which is that of the near plane over depth. Parallel rays have no haze.
    float to_near = post.haze_density * view.depth_terms.y;
    float thickness = shown.texel == PIXEL_SKY ? 0.0 : to_near * to_near * dot(ray, ray);
    float haze = thickness / (thickness + HALF_HAZE * shown.depth * shown.depth + 1e-37);
    return mix(effect_space(color), lighting.daylight.horizon.rgb, haze * (1.0 - GLOW_THROUGH_HAZE * glow_of(color)));
}

void main() {
    // The threads of a group go through its tiles in the order of memory.
    uint run = IN_GROUP / TILE_SIZE * COMPOSED_ROWS;
    ivec2 top = ivec2((gl_WorkGroupID.xy * uvec2(COMPOSED_ROWS, 1u) + uvec2(run / TILE_SIZE, 0u)) * TILE_SIZE + uvec2(IN_GROUP, run) % TILE_SIZE);
    Column column = column_from(top);
    uint results[COMPOSED_ROWS] = column.words;
    bool has_glow = is_in_glow(column);
    [[dont_flatten]] if ((post.flags & POST_EFFECTS) != 0u && (has_glow || sky_count(column) < COMPOSED_ROWS)) {
        vec3 lights[COMPOSED_ROWS];
        EACH_ROW lights[row] = through_haze(column.words[row], column.shown[row], ray_of(column, row));
        [[dont_flatten]] if (has_glow) EACH_ROW {
            vec3 added = textureLod(glow, in_glow_cells(pixel_of(column, row)) / vec2(post.glow_size), 0.0).rgb;
            lights[row] += min(added, 1.0) * (1.0 - lights[row]);
        }
        EACH_ROW results[row] = pack_bytes(sqrt(lights[row]));
    }
    [[dont_flatten]] if (style.show == SHOW_SOURCE) EACH_ROW results[row] = source_color(field_of(column.shown[row].texel, PIXEL_SOURCE));
    EACH_ROW {
        bool is_clear = (post.flags & POST_TRANSPARENT_SKY) != 0u && column.shown[row].texel == PIXEL_SKY;
        // A store beyond the picture does nothing.
        imageStore(picture, top + ivec2(0u, row), uvec4(is_clear ? 0u : results[row] | OPAQUE));
    }
}
