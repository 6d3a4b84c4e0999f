// The compute path's `list_draws.comp`: a marked cluster is drawn without its triangles that face away or cover no pixel.
// One subgroup takes each cluster, so the triangles keep their order with no barrier.
#version 460
#include "draws.glsl"
#include "projection.glsl"
#include "subgroup_threads.glsl"
#include "view.glsl"

layout(local_size_x = GROUP_SIZE) in;

SCENE_ARRAY(uint, corners, 4);
#define corners(index) SCENE_ITEM(corners, index)
// The same array, which only a binding can write.
buffer KeptCornerBlock { uint kept_corners[]; };

// In pixels. The rasterizer snaps a corner to 1/256 of one, and may round its way there differently.
const float SNAP = 1.0 / 64.0;
// It may round a depth differently too.
const float NEAR_ROUNDING = 0.999;

// Where one view draws a cluster.
struct Target {
    // From the mesh's frame to an offset from the view's origin.
    mat3x4 to_offset;
    // From that to pixels times w, with their centres on whole numbers; and to w.
    mat3x4 to_pixels;
    // The first and the last pixel that are drawn.
    vec4 area;
    // Nothing with a w up to this is drawn.
    float near;
    // The sign of a front's area, or 0 if backs show too.
    float front;
};

Target target_of(uint instance, uint index, bool shows_backs) {
    vec3 origin = view.eye;
    mat4 rows = transpose(view.to_clip);
    mat3x4 to_clip = mat3x4(rows[0], rows[1], rows[3]);
    vec2 size = vec2(view.size);
    vec4 area = vec4(0.0, 0.0, size - 1.0);
    float near = 0.0;
    [[dont_flatten]] if (batch.view_count > 0u) {
        Face face = table.faces[batch.faces[index]];
        origin = table.probes[face.probe].origin;
        to_clip = face_rows(face);
        [[unroll]] for (uint row = 0u; row < 3u; row++) to_clip[row].xyz = from_lattice(to_clip[row].xyz, face.side);
        size = vec2(table.face_size + 2u * FACE_BORDER);
        area = vec4(batch.first_tile * TILE_SIZE, batch.end_tile * TILE_SIZE + 2u * FACE_BORDER - 1u);
        near = IS_PLANE ? 0.0 : NEAR_ROUNDING * table.probes[face.probe].near;
    }
    mat3x4 to_offset = world_rows(instance);
    [[unroll]] for (uint axis = 0u; axis < 3u; axis++) to_offset[axis].w -= origin[axis];
    vec2 middle = 0.5 * (size - 1.0);
    mat3x4 to_pixels = mat3x4(0.5 * size.x * to_clip[0] + middle.x * to_clip[2], 0.5 * size.y * to_clip[1] + middle.y * to_clip[2], to_clip[2]);
    float front = (instances(instance).flags & INSTANCE_MIRRORED) != 0u ? 1.0 : -1.0;
    return Target(to_offset, to_pixels, area, near, shows_backs ? 0.0 : front);
}

float cross_2d(vec2 first, vec2 second) { return first.x * second.y - first.y * second.x; }

// Whether one edge has all of a rectangle outside it. The inside is where the cross product has the sign of `winding`.
bool excludes(vec2 from, vec2 to, float winding, vec2 center, vec2 half_size) {
    vec2 edge = abs(to - from);
    return winding * cross_2d(to - from, center - from) < -dot(edge.yx, half_size + SNAP) - SNAP * SNAP;
}

bool may_show(Target target, mat3 positions) {
    mat3 points;
    [[unroll]] for (uint corner = 0u; corner < 3u; corner++) points[corner] = vec4(vec4(positions[corner], 1.0) * target.to_offset, 1.0) * target.to_pixels;
    vec3 depths = transpose(points)[2];
    vec2 a = points[0].xy / depths.x;
    vec2 b = points[1].xy / depths.y;
    vec2 c = points[2].xy / depths.z;
    vec2 low = min(a, min(b, c));
    vec2 high = max(a, max(b, c));
    vec2 first = max(ceil(low - SNAP), target.area.xy);
    vec2 last = min(floor(high + SNAP), target.area.zw);

    // Snapping can turn a sliver over.
    float area = cross_2d(b - a, c - a);
    bool has_winding = abs(area) > 4.0 * SNAP * (high.x - low.x + high.y - low.y + SNAP);
    vec2 center = 0.5 * (first + last);
    float winding = sign(area);
    bvec4 misses = bvec4(excludes(a, b, winding, center, last - center), excludes(b, c, winding, center, last - center),
                         excludes(c, a, winding, center, last - center), area * target.front < 0.0);
    bool is_missed = any(greaterThan(first, last)) || has_winding && any(misses);
    return any(greaterThan(depths, vec3(target.near))) && !(is_missed && all(greaterThan(depths, vec3(0.0))));
}

void main() {
    write_whole_draw();
    if (gl_SubgroupID != 0u || GROUP_INDEX >= OWN_WORK.sifted_count) return;
    uint index = cluster_jobs[GROUP_INDEX].sifted;
    Cluster cluster = clusters(index);
    uint source = first_corner_of(cluster);
    uint size = 3u * cluster.triangle_count;
    uint start = 0u;
    if (subgroupElect()) start = atomicAdd(OWN_WORK.corners_taken, size);
    start = subgroupBroadcastFirst(start);
    if (start + size > scene.kept_corners.y) {
        if (subgroupElect()) write_draw(index, source, cluster.triangle_count);
        return;
    }
    start += scene.kept_corners.x;

    uint views = field_of(cluster_jobs[index].verdict, VERDICT_VIEWS);
    bool shows_backs = field_of(cluster_jobs[index].verdict, VERDICT_SHOWS_BACKS) != 0u;
    Target targets[MAX_VIEWS];
    [[unroll]] for (uint each = 0u; each < MAX_VIEWS; each++) {
        [[dont_flatten]] if (has_view(views, each)) targets[each] = target_of(cluster.instance, each, shows_backs);
    }
    InstanceMesh mesh = mesh_of(cluster.instance);
    SubgroupThreads threads = active_threads();
    uint done = 0u;
    uint kept = 0u;
    [[dont_unroll]] do {
        uint first = source + 3u * min(done + threads.index, cluster.triangle_count - 1u);
        uvec3 triangle = uvec3(corners(first), corners(first + 1u), corners(first + 2u));
        mat3 positions;
        [[unroll]] for (uint corner = 0u; corner < 3u; corner++) positions[corner] = position_of(mesh.first_vertex + indices(mesh.first_index + triangle[corner]));
        bool is_kept = false;
        [[unroll]] for (uint each = 0u; each < MAX_VIEWS; each++) {
            [[dont_flatten]] if (has_view(views, each)) is_kept = may_show(targets[each], positions) || is_kept;
        }
        is_kept = is_kept && done + threads.index < cluster.triangle_count;
        uvec4 keeping = subgroupBallot(is_kept);
        uint place = start + 3u * (kept + subgroupBallotExclusiveBitCount(keeping));
        if (is_kept) [[unroll]] for (uint corner = 0u; corner < 3u; corner++) kept_corners[place + corner] = triangle[corner];
        kept += subgroupBallotBitCount(keeping);
        done += threads.count;
    } while (done < cluster.triangle_count);
    if (subgroupElect()) write_draw(index, start, kept);
}
