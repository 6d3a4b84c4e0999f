// A texel's own short rays: for its contact shadow, and to learn which nodes of the volume are on its side of a wall.
#ifndef OCCLUSION_GLSL
#define OCCLUSION_GLSL
#include "fan.glsl"
#include "shading_point.glsl"
#include "surroundings.glsl"

// The share of the indirect light that is left by a ray that is stopped at once.
const float LEFT_BY_CONTACT = 0.62;

bool is_near_mover(vec3 position) {
    bool is_near = false;
    for (uint mover = 0u, count = volume.mover_count; mover < count; mover++) {
        is_near = is_near || distance(position, volume.movers[mover].xyz) < volume.movers[mover].w + CONTACT_CELLS * volume.cell;
    }
    return is_near;
}

uvec2 rooms_of(Voxel voxel) { return volume_nodes[node_index(voxel.first)].rooms; }

uint corners_outside_solids(uvec2 rooms) {
    uint corners = rooms.x | rooms.y;
    corners |= corners >> 16u;
    return field_of(corners | corners >> 8u, OCCLUSION_CORNERS);
}

// A bit for each corner of its voxel that a texel takes light from.
uint trace_rooms(inout PackedSurface words, inout ShadingPoint point) {
    Voxel voxel = voxel_at(point.origin + point.offset, normal_of(words));
    uint undecided = voxel.depth > 0.0 ? corners_in_front(voxel, normal_of(words)) & corners_outside_solids(rooms_of(voxel)) : 0u;
    uint seen = 0u;
    if (undecided != 0u) [[dont_unroll]] do {
        take_afresh(words, point);
        vec3 normal = normal_of(words);
        voxel = voxel_at(point.origin + point.offset, normal);
        uint corner = nearest_corner(voxel, undecided);
        uint room = room_of(rooms_of(voxel), corner) & undecided;
        undecided &= ~(1u << corner);
        vec3 start = ray_start(point, normal);
        Ray ray = undithered_ray(start, node_position(voxel.first + corner_step(corner)) - start, 1.0, INSTANCE_STILL);
        // One ray answers for a whole room, unless the texel has yet to find any node.
        if (trace(ray, ANY_HIT).instance == NONE) seen |= room;
        if (seen != 0u) undecided &= ~room;
    } while (undecided != 0u);
    take_afresh(words, point);
    return seen;
}

// Returns an occlusion word.
uint trace_occlusion(inout PackedSurface words, inout ShadingPoint point) {
    uint occlusion = as_field(trace_rooms(words, point), OCCLUSION_CORNERS) | as_field(1u, OCCLUSION_IS_TRACED);
    bool meets_movers = is_near_mover(point.origin + point.offset);
    occlusion |= as_field(uint(meets_movers), OCCLUSION_IS_NEAR_MOVER);
    float reach = CONTACT_CELLS * volume.cell;
    Fan fan = Fan(ray_start(point, normal_of(words)), words.normal, meets_movers ? INSTANCE_STILL | INSTANCE_MOVING : INSTANCE_STILL);
    vec4 left = mix(vec4(LEFT_BY_CONTACT), vec4(1.0), trace_fan(fan, reach) / reach);
    take_afresh(words, point);
    return occlusion | pack_share(1.0 - left.x * left.y * left.z * left.w, OCCLUSION_CONTACT);
}

// With no rays: no contact shadow, and the room of the nearest node.
uint guess_occlusion(vec3 position, vec3 normal) {
    Voxel voxel = voxel_at(position, normal);
    uvec2 rooms = rooms_of(voxel);
    uint corners = corners_in_front(voxel, normal) & corners_outside_solids(rooms);
    return as_field(corners & room_of(rooms, nearest_corner(voxel, corners)), OCCLUSION_CORNERS);
}

// Whether an emission word holds an occlusion word that is still right.
bool holds_occlusion(uint emission, vec3 position, bool have_movers_moved) {
    if (field_of(occlusion_in(emission), OCCLUSION_IS_TRACED) == 0u) return false;
    return !have_movers_moved || (field_of(emission, OCCLUSION_IS_NEAR_MOVER) == 0u && !is_near_mover(position));
}

#endif
