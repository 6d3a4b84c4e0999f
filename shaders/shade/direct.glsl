// The true surface at a pixel, for the passes that shade pixels and not texels.
#include "common/lattice.glsl"
#include "fill/pixel_work.glsl"
#include "shade/shading_point.glsl"
#include "visibility/visibility.glsl"

PackedSurface surface_at(ivec2 pixel) {
    ViewRay ray = pixel_ray(pixel);
    Triangle triangle = load_triangle(true_triangle(pixel), ray.origin);
    Footprint footprint = pixel_footprint(ray, true_depth(pixel));
    return pack_surface(surface_along(triangle, footprint, dot(triangle.normal, footprint.ray) > 0.0));
}

ShadingPoint point_at(ivec2 pixel) {
    ViewRay ray = pixel_ray(pixel);
    float away = distance_at(true_depth(pixel));
    return ShadingPoint(ray.origin, away * ray.direction, max(texel_width() * half_extent_at(away), 1.0 / pixels_across(1.0, away)), bayer_threshold(pixel));
}

// A radiance word for each pixel. It reuses the list of holes, which have been filled by now.
#define pixel_reflections holes
