// Marks the clusters that a batch of faces, or the camera, may see.
#version 460
#define PLACE_IN_ROUND gl_WorkGroupID.z
#include "common/lattice.glsl"
#include "scene/batch.glsl"
#include "scene/draws.glsl"
#include "scene/omitted.glsl"
#include "visibility/depth_blocks.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Whether the camera saw each cluster in the last frame. A wrong guess costs only time.
buffer SeenClusterBlock { uint seen_clusters[]; };

// A box is hidden only by what is this share of its distance nearer, so that it never hides itself.
const float OCCLUDER_MARGIN = 1e-3;

// In the world's axes.
struct Box {
    vec3 low;
    vec3 half_size;
};

Box bounds_of(Cluster cluster) {
    vec3 low = instances(cluster.instance).bounds_min;
    vec3 high = instances(cluster.instance).bounds_max;
    if (cluster.node != NONE) {
        BvhNode node = bvh(cluster.node);
        mat3x4 rows = instances(cluster.instance).to_world;
        vec3 center = vec4(0.5 * (node.min + node.max), 1.0) * rows;
        vec3 reach = 0.5 * (node.max - node.min) * mat3(abs(rows[0].xyz), abs(rows[1].xyz), abs(rows[2].xyz));
        // A few steps of a float, for the rounding of these sums.
        reach += 1e-6 * (abs(center) + reach);
        low = center - reach;
        high = center + reach;
    }
    return Box(low, 0.5 * (high - low));
}

// The frustum is where |x| and |y| are at most w. Each of the three is given as a row of its matrix.
bool box_meets_frustum(vec3 center, vec3 half_size, vec4 x, vec4 y, vec4 w) {
    vec4 planes[5] = vec4[](w + x, w - x, w + y, w - y, w);
    bool meets = true;
    for (uint plane = 0u; plane < 5u; plane++) {
        meets = meets && dot(planes[plane], vec4(center, 1.0)) + dot(abs(planes[plane].xyz), half_size) >= 0.0;
    }
    return meets;
}

// The frustum of a rectangle of tiles and their border. `rows` are those of the whole face.
bool box_meets_tiles(vec3 center, vec3 half_size, mat3x4 rows, uvec4 tiles) {
    float bordered = float(table.face_size + 2u * FACE_BORDER);
    vec2 first = vec2(tiles.xy * TILE_SIZE);
    vec2 end = vec2(min(tiles.zw * TILE_SIZE, table.face_size) + 2u * FACE_BORDER);
    vec2 scale = bordered / (end - first);
    vec2 shift = (bordered - first - end) / (end - first);
    return box_meets_frustum(center, half_size, scale.x * rows[0] + shift.x * rows[2], scale.y * rows[1] + shift.y * rows[2], rows[2]);
}

bool is_in_shell(Face face, vec3 low, vec3 half_size) {
    Probe probe = probes(face.probe);
    vec3 center = to_side(low - probe.origin + half_size, face.side);
    vec3 half_in_side = half_size_along(half_size, axes_of(face.side));
    mat3x4 rows = face_rows(face);
    bool is_in_range = chebyshev(max(abs(low - probe.origin + probe.from_outer_center + half_size) - half_size, 0.0)) < table.outer_margin * probe.outer_radius &&
                       center.z + half_in_side.z >= (IS_PLANE ? table.plane.near : face.near);
    if (!is_in_range || !box_meets_tiles(center, half_in_side, rows, uvec4(batch.first_tile, batch.end_tile))) return false;
    uint count = field_of(face.flags, FACE_CAPTURE_COUNT);
    bool is_captured = false;
    for (uint capture = 0u; capture < count && !is_captured; capture++) {
        is_captured = box_meets_tiles(center, half_in_side, rows, table.captures[field_of(face.flags, FACE_FIRST_CAPTURE) + capture]);
    }
    return count == 0u || is_captured;
}

// A bit for each view that may see the box.
uint views_that_see(Box box) {
    vec3 low = box.low;
    vec3 half_size = box.half_size;
    if (batch.view_count == 0u) {
        mat4 rows = transpose(view.to_clip);
        return uint(box_meets_frustum(low - view.eye + half_size, half_size, rows[0], rows[1], rows[3]));
    }
    uint views = 0u;
    for (uint index = 0u; index < batch.view_count; index++) {
        // Mesa 26.1's lavapipe runs a loop's loads once more after its end, so the index must stay in range.
        Face face = faces(batch.faces[index % MAX_VIEWS]);
        views |= uint(is_in_shell(face, low, half_size)) << index;
    }
    return views;
}

bool is_hidden(Box box) {
    ScreenBox on_screen = NO_SCREEN_BOX;
    [[dont_unroll]] for (uint corner = 0u; corner < 8u; corner++) {
        vec3 steps = vec3(uvec3(corner, corner >> 1u, corner >> 2u) & 1u);
        take_in(on_screen, to_clip(box.low - view.eye + 2.0 * steps * box.half_size));
    }
    return is_occluded(on_screen, OCCLUDER_MARGIN);
}

void main() {
    if (THREAD_INDEX >= scene.cluster_count) return;
    cluster_views[views_index(THREAD_INDEX)] = 0u;
    Cluster cluster = clusters(THREAD_INDEX);
    if (cluster.instance == NONE || (instances(cluster.instance).flags & batch.kinds) == 0u || is_omitted(cluster.instance)) return;
    if (!is_of_layers() && (instances(cluster.instance).flags & INSTANCE_CLEAR) != 0u) return;
    if (batch.to_wire_layer == 0u && class_of(cluster) == CLASS_WIRE) return;
    Box box = bounds_of(cluster);
    uint views = views_that_see(box);
    if (batch.phase != PHASE_ONLY) {
        bool was_seen = seen_clusters[THREAD_INDEX] != 0u;
        if (batch.phase == PHASE_NEWLY_SEEN) {
            if (views != 0u && is_hidden(box)) views = 0u;
            seen_clusters[THREAD_INDEX] = views;
        }
        if (was_seen != (batch.phase == PHASE_SEEN_BEFORE)) views = 0u;
    }
    if (views == 0u) return;
    cluster_views[views_index(THREAD_INDEX)] = views;
    mark(first_item_of(class_of(cluster)) + THREAD_INDEX);
}
