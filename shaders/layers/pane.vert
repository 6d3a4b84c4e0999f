// Draws a quad around a translucent triangle, in its plane and wide enough for every texel whose centre is in it.
// An instance of the draw has TILE_TEXELS quads, and the vertex offset names the cluster.
#version 460
#include "common/edge_on.glsl"
#include "common/handover.glsl"
#include "common/view.glsl"
#define PANE_INTERFACE out
#include "layers/pane_interface.glsl"

// From a texel's centre to its corner, in widths, with room for the largest texels of a drum.
const float TEXEL_REACH = 0.9;
// At a grazing angle a texel is at most so many of its widths long.
const float LONGEST_TEXEL = 64.0;
// A vertex's normal that has a lesser cosine with its triangle's is on a curve.
const float FLAT_COSINE = 0.9995;

// Turned so that the longest edge runs from the first corner to the second. The third is then over that edge.
mat3 longest_edge_first(mat3 points) {
    vec3 lengths = vec3(distance(points[0], points[1]), distance(points[1], points[2]), distance(points[2], points[0]));
    if (lengths.x >= max(lengths.y, lengths.z)) return points;
    return lengths.y >= lengths.z ? mat3(points[1], points[2], points[0]) : mat3(points[2], points[0], points[1]);
}

// How far a texel at a point reaches along two axes of its plane.
vec2 texel_reach(uint probe, vec3 point, mat2x3 axes) {
    vec3 ray = IS_PLANE ? axes_of(side_of(probe, 0u))[2] : view.eye - probes(probe).origin + point;
    float width = texel_width() * half_extent_at(length(ray) + EDGE_ON_SHIFT * probes(probe).step);
    return TEXEL_REACH * width * min(1.0 + abs(ray * axes) / abs(n_dot_ray(seen_normal, ray)), LONGEST_TEXEL);
}

void main() {
    Cluster cluster = clusters(uint(gl_VertexIndex) / (4u * TILE_TEXELS));
    uint within = uint(gl_InstanceIndex) * TILE_TEXELS + uint(gl_VertexIndex) / 4u % TILE_TEXELS;
    Triangle triangle = load_triangle(TriangleId(cluster.instance, cluster.first_triangle + min(within, cluster.triangle_count - 1u)), view.eye);
    mat3x4 to_world = instances(cluster.instance).to_world;
    // Triangles that share a vertex must get the same bits for it.
    precise mat3 points;
    [[unroll]] for (uint corner = 0u; corner < 3u; corner++) points[corner] = offset_from(view.eye, to_world, position_of(triangle.corners[corner]));
    bool is_back = dot(triangle.normal, IS_PLANE ? pixel_ray(ivec2(0)).direction : triangle.first) > 0.0;
    bool is_curved = dot(triangle.normal, smooth_normal_at(triangle, vec3(1.0, 0.0, 0.0))) < FLAT_COSINE;
    uint mover = instances(cluster.instance).mover;
    identity = uvec4(cluster.instance, triangle.id.index, mover, (is_back ? PANE_IS_BACK : 0u) | (is_curved ? PANE_IS_CURVED : 0u));
    corners = points;
    seen_normal = is_back ? -triangle.normal : triangle.normal;

    mat3 turned = longest_edge_first(points);
    vec3 along = normalize_or(turned[1] - turned[0], UP);
    vec3 rise = turned[2] - turned[0] - along * dot(along, turned[2] - turned[0]);
    mat2x3 axes = mat2x3(along, normalize_or(rise, UP));
    vec2 place = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1 & 1);
    vec3 point = mix(turned[0], turned[1], place.x) + place.y * rise;
    uint probe = probe_at(mover, view.eye, point);
    offset = point + axes * ((2.0 * place - 1.0) * texel_reach(probe, point, axes));

    bool is_culled = is_back && (instances(cluster.instance).flags & INSTANCE_TWO_SIDED) == 0u;
    gl_Position = is_culled || within >= cluster.triangle_count || rise == vec3(0.0) ? CLIPPED : to_clip(offset + probes(probe).nudge);
}
