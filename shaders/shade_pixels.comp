// Ordinary per-pixel shading in the same style: `direct` mode, and the last resort when hidden texels run out.
// Only with DIRECT do pixels trace their surroundings and get outlines. Every frame may need the last resort, so that stays small.
// Variants: RAY_QUERY DIRECT DIRECT+RAY_QUERY
#version 460
#include "direct.glsl"
#include "identity.glsl"
#include "lighting.glsl"
#include "occlusion.glsl"
#include "outline_triangle.glsl"
#include "pixels.glsl"

layout(local_size_x = TILE_TEXELS) in;

uint occlusion_at(inout PackedSurface words, inout ShadingPoint point) {
    if (!has_indirect_light()) return 0u;
#ifdef DIRECT
    return trace_occlusion(words, point);
#else
    return guess_occlusion(point.origin + point.offset, normal_of(words));
#endif
}

vec3 mirror_image_at(uint index, PackedSurface words, ShadingPoint point) {
    [[dont_flatten]] if (!is_mirror(words)) return vec3(0.0);
#ifdef DIRECT
    return unpack_radiance(pixel_mirrors[index]);
#else
    return painted_reflection(brdf_of(unpack_surface(words), -normalize(point.offset)));
#endif
}

uint line_at(ivec2 pixel, TriangleId id) {
    ViewRay ray = pixel_ray(pixel);
    Triangle triangle = load_triangle(id, ray.origin);
    Footprint footprint = pixel_footprint(ray, true_depth(pixel));
    OutlineSample center = sample_along(triangle, footprint.ray, vec3(0.0), -footprint.ray);
    uint line = LINE_NONE;
    [[dont_unroll]] for (uint side = 0u; side < 4u; side++) {
        ivec2 beside = clamp_to_picture(pixel + neighbour_step(side));
        TriangleId other = is_sky_at(beside) ? TriangleId(NONE, 0u) : true_triangle(beside);
        if (other == id) continue;
        vec3 step = float(neighbour_step(side).x) * footprint.across + float(neighbour_step(side).y) * footprint.down;
        OutlineSample neighbour = NO_SAMPLE;
        if (other.instance != NONE) {
            neighbour = sample_along(load_triangle(other, ray.origin), footprint.ray + step, step, -footprint.ray);
        }
        center.slope = dot(triangle.normal, step) / n_dot_ray(triangle.normal, footprint.ray);
        line = max(line, line_toward(center, neighbour, side));
    }
    return line;
}

// `index` is its `pixel_index`.
uint shade_pixel(ivec2 pixel, inout uint index) {
    PackedSurface words = surface_at(pixel);
#ifdef DIRECT
    pixel.x = int(afresh(uint(pixel.x)));
    words = with_line(words, line_at(pixel, true_triangle(pixel)));
#endif
    ShadingPoint point = point_at(pixel);
    uint occlusion = occlusion_at(words, point);
    Shadows shadows = Shadows(UNTRACED, UNTRACED);
    LampLight lamps = trace_shadows(words, point, INSTANCE_STILL | INSTANCE_MOVING, shadows);
    index = afresh(index);
    vec3 ambient = ambient_light(point.origin + point.offset, normal_of(words), occlusion);
    return shade(words, point, Surroundings(ambient, mirror_image_at(index, words, point)), shadows.sun != 0u, lamps);
}

void main() {
    ivec2 pixel = ivec2(GRID_PLACE);
    if (!is_in_picture(pixel)) return;
    uint index = pixel_index(pixel);
    if (uint(pixel.x) < view.direct_from && field_of(pixels[index].texel, PIXEL_INLINE) == 0u) return;
    pixels[index] = Pixel(PIXEL_SKY, true_depth(pixel));
    if (is_sky_at(pixel)) return;
    if (is_identity_shown()) {
        pixels[index].texel = inline_texel(identity_color(EYE_PROBE, pixel_ray(pixel).direction + view.eye, Texel(0u, pixel)));
        return;
    }
    uint color = shade_pixel(pixel, index);
    pixels[index].texel = inline_texel(color);
    count_shading(true);
}
