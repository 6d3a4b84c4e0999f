// Finds the texel that a pixel shows, and its triangle.
// Variants: RAY_QUERY
#version 460
#include "explain/explained.glsl"
#include "shade/cached_texel.glsl"
#include "shade/lighting.glsl"

layout(local_size_x = 1) in;

// A texel's depth is off its triangle by less than this many of its widths, plus this share of its slope.
const float DEPTH_ERROR = 0.25;
const float SLOPE_ERROR = 0.05;

// A tile keeps no triangles, so a short ray through the texel's centre finds it again.
TriangleId triangle_of(uint index, ShadingPoint point, vec3 normal) {
    if (is_hidden(index)) return hidden_texel(index - table.first_hidden_texel).triangle;
    bool is_dynamic = is_of_mover(face_at(tiles[index / TILE_TEXELS].address));
    uint kinds = INSTANCE_CASTS_NONE | INSTANCE_DYNAMIC | (is_dynamic ? 0u : INSTANCE_STATIC | INSTANCE_SKY);
    vec3 ahead = normalize(point.offset);
    float window = point.width * (DEPTH_ERROR + SLOPE_ERROR / max(abs(dot(normal, ahead)), 0.01));
    vec3 start = point.origin + (point.offset - window * ahead);
    return trace(Ray(start, ahead, 0.0, 2.0 * window, kinds, point.threshold, point.width, false), NEAREST_HIT);
}

void main() {
    uint shown = asked_texel();
    if (has_bit(shown, PIXEL_INLINE)) return;
    uint index = shown == PIXEL_SKY ? sky_index(pixel_ray(asked_pixel).direction) : field_of(shown, PIXEL_PAYLOAD);
    CachedTexel cached = locate(index);
    explained.kind = SHOWS_SKY;
    explained.color = colors[index];
    explained.probe = cached.probe;
    explained.side = side_in_probe(cached.texel.side);
    explained.place = cached.texel.place;
    if (is_sky(index)) return;

    PackedSurface words = turned_to_world(load_surface(index), cached.probe);
    ShadingPoint point = point_of(cached, words);
    explained.reflection = cached_reflection(words, index);
    explained.occlusion = occlusions[index];
    note_surface(is_hidden(index) ? SHOWS_HIDDEN_TEXEL : SHOWS_CACHED_TEXEL, words, point, triangle_of(index, point, normal_of(words)));
}
