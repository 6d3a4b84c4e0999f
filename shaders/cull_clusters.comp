// Marks the clusters that a batch of faces, or the camera, may see.
#version 460
#include "batch.glsl"
#include "depth_blocks.glsl"
#include "draws.glsl"
#include "projection.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Whether the camera saw each cluster in the last frame. A wrong guess costs only time.
buffer SeenClusterBlock { uint seen_clusters[]; };

// A box is hidden only by what is this share of its distance nearer, so that it never hides itself.
const float OCCLUDER_MARGIN = 1e-3;
// The clusters whose triangles are worth culling. Smaller ones cost more to set up, and larger ones take one subgroup too long.
const uvec2 SIFTED_TRIANGLES = uvec2(24u, 4096u);

// In the world's axes.
struct Box {
    vec3 low;
    vec3 half_size;
};

Box bounds_of(Cluster cluster) {
    vec3 low = instances(cluster.instance).bounds_min;
    vec3 high = instances(cluster.instance).bounds_max;
    if (cluster.node != NONE) {
        BvhNode node = load_node(cluster.node);
        mat3x4 rows = world_rows(cluster.instance);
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
    Probe probe = table.probes[face.probe];
    vec3 center = to_lattice(low - probe.origin + half_size, face.side);
    vec3 half_in_side = half_size_in_lattice(half_size, face.side);
    mat3x4 rows = face_rows(face);
    bool is_in_range = chebyshev(max(abs(low - probe.outer_center + half_size) - half_size, 0.0)) < table.outer_margin * probe.outer_radius &&
                       center.z + half_in_side.z >= (IS_PLANE ? table.plane.near : probe.near);
    if (!is_in_range || !box_meets_tiles(center, half_in_side, rows, uvec4(batch.first_tile, batch.end_tile))) return false;
    uint count = field_of(face.flags, FACE_CAPTURE_COUNT);
    bool is_captured = false;
    uint capture = 0u;
    if (count > 0u) [[dont_unroll]] do {
        is_captured = box_meets_tiles(center, half_in_side, rows, table.captures[field_of(face.flags, FACE_FIRST_CAPTURE) + capture]);
    } while (++capture < count && !is_captured);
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
    uint index = 0u;
    [[dont_unroll]] do {
        views |= uint(is_in_shell(table.faces[batch.faces[index]], low, half_size)) << index;
    } while (++index < batch.view_count);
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

// Whether every view stands outside an instance's bounds, near plane and all. Parallel rays start anywhere.
bool is_seen_from_outside(uint instance) {
    vec3 low = instances(instance).bounds_min;
    vec3 high = instances(instance).bounds_max;
    bool is_outside = !IS_PLANE;
    if (batch.view_count == 0u) return is_outside && distance(view.eye, clamp(view.eye, low, high)) > near_plane_reach();
    uint index = 0u;
    [[dont_unroll]] do {
        vec3 origin = table.probes[table.faces[batch.faces[index]].probe].origin;
        is_outside = is_outside && origin != clamp(origin, low, high);
    } while (++index < batch.view_count);
    return is_outside;
}

// Most exporters make every material two-sided, though most of what they export has no back to show.
bool may_show_backs(Cluster cluster, uint flags) {
    if (cluster.is_closed != 0u && (flags & INSTANCE_PARTLY_MIRRORED) == 0u) return !is_seen_from_outside(cluster.instance);
    return (flags & INSTANCE_TWO_SIDED) != 0u;
}

uint class_of(uint flags, bool shows_backs) {
    if ((flags & INSTANCE_CUTOUT) != 0u) return CLASS_CUTOUT;
    return shows_backs ? CLASS_TWO_SIDED : (flags & INSTANCE_MIRRORED) != 0u ? CLASS_MIRRORED : CLASS_SOLID;
}

void list(uint index, uint triangle_count) {
    uint entry;
    if (scene.kept_corners.y != 0u && triangle_count == clamp(triangle_count, SIFTED_TRIANGLES.x, SIFTED_TRIANGLES.y)) {
        entry = atomicAdd(OWN_WORK.sifted_count, 1u);
        COVER_GROUP(OWN_WORK.whole, entry);
        cluster_jobs[entry].sifted = index;
    } else {
        APPEND(OWN_WORK.whole, GROUP_SIZE, entry);
        cluster_jobs[entry].whole = index;
    }
}

void main() {
    if (THREAD_INDEX >= scene.cluster_count) return;
    Cluster cluster = clusters(THREAD_INDEX);
    if (cluster.instance == NONE || (instances(cluster.instance).flags & batch.kinds) == 0u) return;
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
    uint flags = instances(cluster.instance).flags;
    bool shows_backs = may_show_backs(cluster, flags);
    uint draw_class = class_of(flags, shows_backs);
    mark(first_item_of(draw_class) + THREAD_INDEX);
    atomicAdd(OWN_WORK.draw_counts[draw_class], 1u);
    cluster_jobs[THREAD_INDEX].verdict =
        as_field(views, VERDICT_VIEWS) | as_field(draw_class, VERDICT_CLASS) | as_field(uint(shows_backs), VERDICT_SHOWS_BACKS);
    list(THREAD_INDEX, cluster.triangle_count);
}
