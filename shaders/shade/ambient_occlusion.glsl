// A texel's short rays: four for ambient occlusion, and a few to find the irradiance probes on its side of a wall.
#include "scene/hit.glsl"
#include "shade/ambient.glsl"
#include "shade/shading_point.glsl"

// The share of indirect light that remains when one ray is stopped at once.
const float LEFT_BY_CONTACT = 0.62;
// The sine of the AO rays' angle over the surface.
const float AO_RAY_RISE = 0.58;
// The first AO ray leans at right angles to this vector, which is far from all common normals.
const vec3 AO_POLE = vec3(0.55, 0.62, 0.56);

uvec2 rooms_of(Voxel voxel) { return irradiance_probes[probe_index(voxel.first)].rooms; }

uint corners_outside_solids(uvec2 rooms) {
    uint corners = rooms.x | rooms.y;
    corners |= corners >> 16u;
    return (corners | corners >> 8u) & 255u;
}

// A bit for each corner of its voxel that a texel takes light from.
uint trace_rooms(inout PackedSurface words, inout ShadingPoint point) {
    Voxel voxel = voxel_at(point.origin + point.offset, normal_of(words));
    uint undecided = voxel.depth > 0.0 ? corners_in_front(voxel, normal_of(words)) & corners_outside_solids(rooms_of(voxel)) : 0u;
    uint seen = 0u;
    if (undecided != 0u) [[dont_unroll]] do {
        rematerialize(words, point);
        vec3 normal = normal_of(words);
        voxel = voxel_at(point.origin + point.offset, normal);
        uint corner = nearest_corner(voxel, undecided);
        uint room = room_of(rooms_of(voxel), corner) & undecided;
        undecided &= ~(1u << corner);
        vec3 start = ray_start(point, normal);
        Ray ray = indirect_ray(start, probe_position(voxel.first + corner_step(corner)) - start, 1.0, INSTANCE_STATIC);
        // One ray answers for a whole room, unless the texel has yet to find any probe.
        if (trace(ray, ANY_HIT).instance == NONE) seen |= room;
        if (seen != 0u) undecided &= ~room;
    } while (undecided != 0u);
    rematerialize(words, point);
    return seen;
}

// The four AO rays stand around the normal, a quarter turn apart.
vec3 ao_direction(vec3 normal, uint ray) {
    vec3 lean = normalize_or(cross(normal, AO_POLE), UP) * sqrt(1.0 - AO_RAY_RISE * AO_RAY_RISE);
    return AO_RAY_RISE * normal + (ray < 2u ? 1.0 : -1.0) * (ray % 2u == 0u ? lean : cross(normal, lean));
}

#ifdef PACKETS
#include "scene/trace_packet.glsl"

mat4x3 ao_directions(vec3 normal) { return mat4x3(ao_direction(normal, 0u), ao_direction(normal, 1u), ao_direction(normal, 2u), ao_direction(normal, 3u)); }

// How far each AO ray gets.
vec4 trace_ao_rays(inout PackedSurface words, inout ShadingPoint point) {
    vec3 origin = ray_start(point, normal_of(words));
    vec4 reaches = vec4(lighting.ambient_occlusion_reach);
    uint node = scene.bvh_ranges.x;
    if (node < scene.bvh_ranges.z) do {
        uint leaf = next_leaf(node, scene.bvh_ranges.z, packet_of(origin, ao_directions(normal_of(words))), reaches);
        words.normal = rematerialize(words.normal);
        if (leaf != 0u) trace_instance(field_of(leaf, LEAF_FIRST), origin, ao_directions(normal_of(words)), reaches);
    } while (node < scene.bvh_ranges.z);
    return reaches;
}
#else
vec4 trace_ao_rays(inout PackedSurface words, inout ShadingPoint point) {
    vec4 reaches = vec4(0.0);
    uint index = 0u;
    [[dont_unroll]] do {
        vec3 normal = normal_of(words);
        Ray ray = indirect_ray(ray_start(point, normal), ao_direction(normal, index), lighting.ambient_occlusion_reach, MESH_KINDS);
        trace_and_shorten(ray, NEAREST_HIT);
        reaches = vec4(reaches.yzw, ray.reach);
        rematerialize(words, point);
    } while (++index < 4u);
    return reaches;
}
#endif

// Returns the ambient fields of an occlusion word.
uint trace_ambient_occlusion(inout PackedSurface words, inout ShadingPoint point) {
    uint occlusion = as_field(trace_rooms(words, point), OCCLUSION_CORNERS) | as_field(1u, OCCLUSION_HAS_AMBIENT);
    vec4 left = mix(vec4(LEFT_BY_CONTACT), vec4(1.0), trace_ao_rays(words, point) / lighting.ambient_occlusion_reach);
    return occlusion | pack_share(1.0 - left.x * left.y * left.z * left.w, OCCLUSION_AMBIENT);
}

// With no rays: no contact shadow, and the room of the nearest probe.
uint guess_occlusion(vec3 position, vec3 normal) {
    Voxel voxel = voxel_at(position, normal);
    uvec2 rooms = rooms_of(voxel);
    uint corners = corners_in_front(voxel, normal) & corners_outside_solids(rooms);
    return as_field(corners & room_of(rooms, nearest_corner(voxel, corners)), OCCLUSION_CORNERS);
}
