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

uint occlusion_at(ShadingPoint point, vec3 normal) {
    if (!has_indirect_light()) return 0u;
#ifdef DIRECT
    return trace_occlusion(point, normal, CONTACT_RAYS);
#else
    return guess_occlusion(point.origin + point.offset, normal);
#endif
}

// A radiance word, as a texel has. Without DIRECT it is the painted reflection.
uint mirror_image_at(PackedSurface words, ShadingPoint point) {
    [[dont_flatten]] if (!has_mirrors() || mirror_share(unpack_surface(words)) == 0.0) return 0u;
#ifdef DIRECT
    return pack_radiance(trace_mirror(point, normal_of(words)));
#else
    return pack_radiance(painted_reflection(brdf_of(unpack_surface(words), -normalize(point.offset))));
#endif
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
    uint image = mirror_image_at(words, point);
    uint occlusion = occlusion_at(point, normal_of(words));
    Shadows shadows = Shadows(UNTRACED, UNTRACED);
    LampLight lamps = trace_shadows(words, point, INSTANCE_STILL | INSTANCE_MOVING, shadows);
    Surroundings around = Surroundings(ambient_light(point.origin + point.offset, normal_of(words), occlusion), unpack_radiance(image));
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
