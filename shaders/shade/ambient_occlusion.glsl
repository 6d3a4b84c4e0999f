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

// Outside the volume a texel takes these, which are the best guess if an edit brings a brick there.
const uint ALL_CORNERS = 255u;

uint corners_outside_solids(uvec2 rooms) {
    uint corners = rooms.x | rooms.y;
    corners |= corners >> 16u;
    return (corners | corners >> 8u) & 255u;
}

uint candidates_in(Voxel voxel, vec3 position, vec3 normal) {
    return corners_in_front(fraction_in(voxel, position, normal), normal) & corners_outside_solids(sites(voxel.site).rooms);
}

// The state of the search for probes, in one register: the SEEN_ fields, and these.
const BitField SEARCH_UNDECIDED = BitField(12u, 8u);
const BitField SEARCH_LEVEL = BitField(20u, 2u);
const BitField SEARCH_IS_COARSE = BitField(22u, 1u);
const BitField SEARCH_IS_FADING = BitField(23u, 1u);

// Tries the nearest corner that is undecided.
uint try_corner(uint search, uint site, inout PackedSurface words, inout ShadingPoint point) {
    rematerialize(words, point);
    vec3 normal = normal_of(words);
    vec3 position = point.origin + point.offset;
    uint level = field_of(search, SEARCH_LEVEL);
    vec3 fraction = fraction_in(Voxel(site, level, 1.0), position, normal);
    uint corner = nearest_corner(fraction, field_of(search, SEARCH_UNDECIDED));
    vec3 start = ray_start(point, normal);
    vec3 to_corner = (vec3(corner_step(corner)) - fraction + NORMAL_BIAS * normal) * volume.levels[level].spacing;
    bool is_clear = trace(indirect_ray(start, position - start + to_corner, 1.0, INSTANCE_STATIC), ANY_HIT).instance == NONE;

    uint undecided = field_of(rematerialize(search), SEARCH_UNDECIDED);
    uint room = room_of(sites(rematerialize(site)).rooms, corner) & undecided;
    undecided &= ~(1u << corner);
    if (has_bit(search, SEARCH_IS_COARSE)) {
        if (is_clear) search |= as_field(corner, SEEN_COARSE_CORNER) | as_field(1u, SEEN_ANY_COARSE);
        if (is_clear) undecided = 0u;
    } else {
        // One ray answers for a whole room, unless the texel has yet to find any probe.
        if (is_clear) search |= as_field(room, SEEN_CORNERS);
        if (has_bit(search, SEEN_CORNERS)) undecided &= ~room;
    }
    return with_field(search, SEARCH_UNDECIDED, undecided);
}

// The probes that a texel takes light from, as the SEEN_ fields. `distance` is as for `voxel_at`.
uint trace_rooms(inout PackedSurface words, inout ShadingPoint point, float distance) {
    uint search = 0u;
    [[dont_unroll]] do {
        rematerialize(words, point);
        uint is_coarse = field_of(search, SEARCH_IS_FADING);
        Voxel voxel = voxel_at(field_of(search, SEARCH_LEVEL) + is_coarse, point.origin + point.offset, normal_of(words), distance);
        search = field_of(search, SEEN_CORNERS) | as_field(is_coarse, SEARCH_IS_COARSE);
        [[dont_flatten]] if (voxel.site != NONE) {
            search |= as_field(candidates_in(voxel, point.origin + point.offset, normal_of(words)), SEARCH_UNDECIDED);
            search |= as_field(voxel.level, SEARCH_LEVEL) | as_field(uint(is_coarse == 0u && is_fading(voxel)), SEARCH_IS_FADING);
        } else if (is_coarse == 0u) {
            search = as_field(ALL_CORNERS, SEEN_CORNERS);
        }
        if (has_bit(search, SEARCH_UNDECIDED)) [[dont_unroll]] do {
            search = try_corner(search, voxel.site, words, point);
        } while (has_bit(search, SEARCH_UNDECIDED));
    } while (has_bit(search, SEARCH_IS_FADING));
    rematerialize(words, point);
    return field_of(search, BitField(0u, OCCLUSION_SEEN.count));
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
    uint occlusion = as_field(trace_rooms(words, point, length(point.offset)), OCCLUSION_SEEN);
    vec4 left = mix(vec4(LEFT_BY_CONTACT), vec4(1.0), trace_ao_rays(words, point) / lighting.ambient_occlusion_reach);
    return occlusion | as_field(whole(1.5 + AMBIENT_STEPS * (1.0 - left.x * left.y * left.z * left.w)), OCCLUSION_AMBIENT);
}

// With no rays: no contact shadow, and the room of the nearest probe.
uint guess_occlusion(ShadingPoint point, vec3 normal) {
    vec3 position = point.origin + point.offset;
    uint seen = 0u;
    uint level = 0u;
    [[dont_unroll]] do {
        Voxel voxel = voxel_at(level, position, normal, length(point.offset));
        bool is_coarse = level != 0u;
        level = 0u;
        [[dont_flatten]] if (voxel.site != NONE) {
            uint corners = candidates_in(voxel, position, normal);
            uint nearest = nearest_corner(fraction_in(voxel, position, normal), corners);
            uint of_coarse = as_field(nearest, SEEN_COARSE_CORNER) | as_field(uint(corners != 0u), SEEN_ANY_COARSE);
            seen |= is_coarse ? of_coarse : as_field(corners & room_of(sites(voxel.site).rooms, nearest), SEEN_CORNERS);
            if (!is_coarse && is_fading(voxel)) level = voxel.level + 1u;
        }
    } while (level != 0u);
    return as_field(seen, OCCLUSION_SEEN);
}
