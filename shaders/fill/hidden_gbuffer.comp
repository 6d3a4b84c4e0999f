// One thread per hidden texel in view. A new one gets its surface, depth and outline, as a capture gives them to the
// others, but with short rays in place of its neighbours on the face. A dirty one is listed for shading.
// Variants: RAY_QUERY
#version 460
#include "common/dirty.glsl"
#include "common/hidden.glsl"
#include "common/shade_list.glsl"
#include "common/texels.glsl"
#include "fill/nearby_triangle.glsl"
#include "fill/outline_triangle.glsl"

layout(local_size_x = GROUP_SIZE) in;

// In texel widths.
const float TUFT_LIFT = 0.3;

// Whether the short rays for its outline could meet something that has been edited.
bool is_near_edit(HiddenTexel texel, float depth) {
    vec3 point = depth * texel_ray(texel.texel);
    vec3 start = origin_of(texel) + (1.0 - 2.0 * LARGEST_BEND) * point;
    return is_crossed(start, normalize(point), 4.0 * LARGEST_BEND * length(point), lighting.ambient_occlusion_reach + BEND_TEXELS * texel_width() * depth);
}

// Counts the frames in which any texel may have changed colour.
uint epoch() { return lighting.epoch + table.viewpoint_moves; }

uint last_epoch() { return lighting.last_epoch + table.viewpoint_moves - uint((table.flags & TABLE_NEW_VIEWPOINT) != 0u); }

ShadeJob job_for(uint entry, HiddenTexel texel, float depth) {
    uint index = hidden_index(entry);
    bool has_missed_changes = hidden[entry].epoch != last_epoch();
    if ((probes(texel.probe).flags & PROBE_MOVED) != 0u || has_missed_changes) return ShadeJob(index, DIRTY_ALL, 0u);
    vec3 point = in_side(center_of(texel.texel), depth);
    float width = texel_width_at(texel.texel.side, point.z);
    uint dirty = dirty_from_lights(SideBox(origin_of(texel), axes_of(texel.texel.side), point - width, point + width), is_smooth(load_surface(index)));
    dirty |= dirty_from_casters(DIRTY_SHADOWS, origin_of(texel) + from_side(point, texel.texel.side), width);
    // Unlike a tile, it does not track how far the sun has turned.
    return ShadeJob(index, (dirty & DIRTY_DAYLIGHT) != 0u ? dirty | DIRTY_SUN_SHADOW : dirty, 0u);
}

// A texel, and the step from its ray to a neighbour's.
struct Pair {
    vec3 origin;
    Triangle triangle;
    vec3 seen_normal;
    vec3 ray;
    vec3 step;
};

Pair pair_toward(HiddenTexel texel, uint neighbour) {
    Triangle triangle = load_triangle(texel.triangle, origin_of(texel));
    Footprint footprint = texel_footprint(texel.texel);
    vec3 step = mat2x3(footprint.across, footprint.down) * vec2(neighbour_step(neighbour));
    return Pair(origin_of(texel), triangle, texel.is_back ? -triangle.normal : triangle.normal, footprint.ray, step);
}

uint line_of(inout HiddenKey key, inout uint probe) {
    uint line = LINE_NONE;
    uint neighbour = 0u;
    [[dont_unroll]] do {
        Pair pair = pair_toward(unpack_key(key, probe), neighbour);
        TriangleId id = triangle_near(pair.triangle, pair.seen_normal, pair.origin, pair.ray + pair.step, 0.0);
        rematerialize(key, probe);
        if (id == pair.triangle.id) continue;

        pair = pair_toward(unpack_key(key, probe), neighbour);
        vec3 viewer = faceforward(pair.ray, -pair.seen_normal, pair.ray);
        OutlineSample other = NO_SAMPLE;
        if (id.instance != NONE) other = sample_along(load_triangle(id, pair.origin), pair.ray + pair.step, pair.step, viewer);
        line = max(line, line_toward(sample_along(pair.triangle, pair.ray, pair.step, viewer), other, neighbour, texel_width()));
    } while (++neighbour < 4u);
    return line;
}

// A ray that passes beside a steep triangle may meet its plane far away. It then takes the depth of the triangle's edge.
float depth_along(Texel texel, Triangle triangle) {
    vec3 ray = texel_ray(texel);
    vec3 weights = barycentrics_along(triangle, ray);
    float at_edge = depth_on(texel.side, triangle.first + weights.y * triangle.to_second + weights.z * triangle.to_third);
    float depth = plane_depth(triangle, ray);
    return abs(depth - at_edge) < LARGEST_BEND * at_edge ? depth : max(at_edge, 1e-20);
}

// The surface of a layer's texel, of which glass scatters only a part. `depth` gets its depth.
Surface layer_surface(HiddenTexel texel, out float depth) {
    Triangle triangle = load_triangle(texel.triangle, origin_of(texel));
    vec3 ray = IS_PLANE ? axes_of(texel.texel.side)[2] : texel_ray(texel.texel);
    depth = depth_along(texel.texel, triangle);
    if (IS_PLANE) {
        vec3 from_start = triangle.first - from_side(in_side(center_of(texel.texel), 0.0), texel.texel.side);
        depth = clamp(dot(triangle.normal, from_start) / n_dot_ray(triangle.normal, ray), table.plane.near, table.plane.far);
    }
    vec3 start;
    Footprint footprint = footprint_at(texel.texel, depth, start);
    triangle.first -= start;
    vec3 weights = barycentrics_along(triangle, footprint.ray);
    Fragment fragment = fragment_at(triangle, footprint, weights, smooth_normal_at(triangle, weights), texel.is_back);
    uint instance = triangle.id.instance;
    float scattered = 1.0 - transmission_at(instances(instance).material, fragment.coordinates);
    // The centre of a tuft's texel may lie beside its triangle, and under the ground.
    if ((instances(instance).flags & INSTANCE_TRANSLUCENT) == 0u) {
        depth -= min(TUFT_LIFT * texel_width_at(texel.texel.side, depth) / abs(n_dot_ray(triangle.normal, ray)), LARGEST_BEND * depth);
    }
    Surface surface = surface_of(instance, fragment);
    surface.albedo_srgb = srgb_from_linear(scattered * linear_from_srgb(surface.albedo_srgb));
    return surface;
}

void main() {
    if (THREAD_INDEX >= hidden_work.in_view.count) return;
    uint entry = entries_in_view[THREAD_INDEX];
    HiddenKey key = hidden[entry].key;
    uint probe = probe_of_entry(entry);
    // This reads `scene` outside any branch. Mesa 26.1's lavapipe crashes if its first use is in the loop of `line_of`.
    rematerialize(key, probe);
    float depth = hidden[entry].depth;
    bool is_new = depth == 0.0;
    bool is_layer = HAS_EFFECTS && (IS_PLANE || has_bit(key.triangle, KEY_IS_LAYER));
    [[dont_flatten]] if ((table.flags & TABLE_EDITED) != 0u) is_new = is_new || is_layer || is_near_edit(unpack_key(key, probe), depth);
    ShadeJob job = is_new ? ShadeJob(hidden_index(entry), DIRTY_ALL, 0u) : job_for(entry, unpack_key(key, probe), depth);
    if (job.dirty != 0u) list_texel_for_shading(job);
    hidden[entry].epoch = epoch();
    if (!is_new) return;

    [[dont_flatten]] if (is_layer) {
        store_surface(hidden_index(entry), probe, pack_surface(layer_surface(unpack_key(key, probe), depth)));
        hidden[entry].depth = depth;
        return;
    }
    uint line = line_of(key, probe);
    HiddenTexel texel = unpack_key(key, probe);
    Triangle triangle = load_triangle(texel.triangle, origin_of(texel));
    hidden[entry].depth = depth_along(texel.texel, triangle);
    store_surface(hidden_index(entry), probe, with_line(pack_surface(surface_along(triangle, texel_footprint(texel.texel), texel.is_back)), line));
}
