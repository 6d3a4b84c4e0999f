// Ordinary per-pixel shading in the same style: `direct` mode, and the last resort when hidden texels run out.
// Only with DIRECT do pixels trace their surroundings and get outlines. Every frame may need the last resort, so that stays small.
// Variants: RAY_QUERY DIRECT DIRECT+RAY_QUERY
#version 460
#include "identity.glsl"
#include "mirror.glsl"
#include "outline_triangle.glsl"
#include "pixels.glsl"
#include "projection.glsl"
#include "visibility.glsl"

layout(local_size_x = TILE_SIZE, local_size_y = TILE_SIZE) in;

Surroundings trace_surroundings(PackedSurface words, ShadingPoint point) {
    Surface surface = unpack_surface(words);
    Surroundings around = Surroundings(flat_ambient(surface.normal), painted_reflection(brdf_of(surface, -normalize(point.offset))));
    if (!has_indirect_light()) return around;
#ifdef DIRECT
    if (has_mirrors() && mirror_share(surface) > 0.0) around.mirrored = trace_mirror(point, surface.normal);
    uint occlusion = trace_occlusion(point, surface.normal, CONTACT_RAYS);
#else
    uint occlusion = guess_occlusion(point.origin + point.offset, surface.normal);
#endif
    around.ambient = ambient_light(point.origin + point.offset, surface.normal, occlusion);
    return around;
}

uint shade_pixel(ivec2 pixel, TriangleId id) {
    ViewRay ray = pixel_ray(pixel);
    Triangle triangle = load_triangle(id, ray.origin);
    Footprint footprint = pixel_footprint(ray, true_depth(pixel));
    Surface surface = surface_along(triangle, footprint, dot(triangle.normal, footprint.ray) > 0.0);

#ifdef DIRECT
    OutlineSample center = sample_along(triangle, footprint.ray, vec3(0.0), -footprint.ray);
    [[dont_unroll]] for (uint side = 0u; side < 4u; side++) {
        TriangleId other = true_triangle(clamp_to_picture(pixel + neighbour_step(side)));
        if (other == id) continue;
        vec3 step = float(neighbour_step(side).x) * footprint.across + float(neighbour_step(side).y) * footprint.down;
        OutlineSample neighbour = NO_SAMPLE;
        if (other.instance != NONE) {
            neighbour = sample_along(load_triangle(other, ray.origin), footprint.ray + step, step, -footprint.ray);
        }
        center.slope = dot(triangle.normal, step) / n_dot_ray(triangle, footprint.ray);
        surface.line = max(surface.line, line_toward(center, neighbour, side));
    }
#endif

    float away = distance_at(true_depth(pixel));
    float width = max(texel_width_at(away), 1.0 / pixels_across(1.0, away));
    ShadingPoint point = ShadingPoint(ray.origin, away * footprint.ray, width, bayer_threshold(pixel));
    PackedSurface words = pack_surface(surface);
    Surroundings around = trace_surroundings(words, point);
    Shadows shadows = Shadows(UNTRACED, UNTRACED);
    LampLight lamps = trace_shadows(words, point, INSTANCE_STILL | INSTANCE_MOVING, shadows);
    return shade(words, point, around, shadows.sun != 0u, lamps);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    bool is_wanted = is_in_picture(pixel) && (uint(pixel.x) >= view.direct_from || field_of(pixels[pixel_index(pixel)].texel, PIXEL_INLINE) != 0u);
    TriangleId id = true_triangle(clamp_to_picture(pixel));
    uint texel = PIXEL_SKY;
    if (is_wanted && id.instance != NONE) {
        texel = inline_texel(shade_pixel(pixel, id));
        if (is_identity_shown()) texel = inline_texel(identity_color(EYE_PROBE, pixel_ray(pixel).direction + view.eye, Texel(0u, pixel)));
    }
    if (is_wanted) pixels[pixel_index(pixel)] = Pixel(texel, true_depth(pixel));
    count_shading(texel != PIXEL_SKY);
}
