// A texel's own short rays: for its contact shadow, and to learn which nodes of the volume are on its side of a wall.
#ifndef OCCLUSION_GLSL
#define OCCLUSION_GLSL
#include "hit.glsl"
#include "shading_point.glsl"
#include "surroundings.glsl"

// The rays stand around the normal like the legs of a stool, each a quarter turn from the last.
const uint CONTACT_RAYS = 4u;
// The sine of their angle over the surface.
const float CONTACT_RISE = 0.58;
// The share of the indirect light that is left by a ray that is stopped at once.
const float LEFT_BY_CONTACT = 0.62;
// The first ray leans at right angles to this. It is near no normal that is common, and turns the rays between the axes.
const vec3 CONTACT_POLE = vec3(0.55, 0.62, 0.56);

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

// Returns an occlusion word. Both kinds of ray are turns of one loop, so that the tracer is inlined only once.
uint trace_occlusion(inout PackedSurface words, inout ShadingPoint point, uint contact_rays) {
    bool meets_movers = is_near_mover(point.origin + point.offset);
    Voxel voxel = voxel_at(point.origin + point.offset, normal_of(words));
    uint undecided = voxel.depth > 0.0 ? corners_in_front(voxel, normal_of(words)) & corners_outside_solids(rooms_of(voxel)) : 0u;
    uint seen = 0u;
    float left = 1.0;
    vec3 lean = normalize_or(cross(normal_of(words), CONTACT_POLE), UP) * sqrt(1.0 - CONTACT_RISE * CONTACT_RISE);

    uint turn = 0u;
    if (contact_rays > 0u || undecided != 0u) [[dont_unroll]] do {
        take_afresh(words, point);
        vec3 normal = normal_of(words);
        bool is_contact = turn++ < contact_rays;
        uint room = 0u;
        Ray ray = undithered_ray(ray_start(point, normal), lean + CONTACT_RISE * normal, CONTACT_CELLS * volume.cell, INSTANCE_STILL);
        [[dont_flatten]] if (is_contact) {
            if (meets_movers) ray.kinds |= INSTANCE_MOVING;
            lean = cross(normal, lean);
        } else {
            voxel = voxel_at(point.origin + point.offset, normal);
            uint corner = nearest_corner(voxel, undecided);
            room = room_of(rooms_of(voxel), corner) & undecided;
            undecided &= ~(1u << corner);
            ray.direction = node_position(voxel.first + corner_step(corner)) - ray.origin;
            ray.reach = 1.0;
        }
        TriangleId id = trace_and_shorten(ray, NEAREST_HIT);
        if (is_contact) {
            if (id.instance != NONE) left *= mix(LEFT_BY_CONTACT, 1.0, ray.reach / (CONTACT_CELLS * volume.cell));
        } else {
            // One ray answers for a whole room, unless the texel has yet to find any node.
            if (id.instance == NONE) seen |= room;
            if (seen != 0u) undecided &= ~room;
        }
    } while (turn < contact_rays || undecided != 0u);
    take_afresh(words, point);
    return as_field(seen, OCCLUSION_CORNERS) | pack_share(1.0 - left, OCCLUSION_CONTACT) |
           as_field(uint(meets_movers), OCCLUSION_IS_NEAR_MOVER) | as_field(1u, OCCLUSION_IS_TRACED);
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
