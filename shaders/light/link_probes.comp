// Traces a pair of opposite rays from a probe of the volume, and links the probe to the patches that they meet.
// Variants: RAY_QUERY
#version 460
#include "light/bake.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(push_constant) uniform SliceBlock { VolumeSlice slice; };

buffer LinkBlock { uint links[]; };

// Surfaces within this many cells of a probe close it in, or this many spacings if those are wider.
const float OPEN_CELLS = 2.5;
// A hit stands for a spot this many spacings wide, which picks the mip level.
const float RAY_WIDTH = 0.1;
// A hit tries this many probes around it for one that it can see.
const uint OWNER_TRIES = 3u;

void tally_openness(uint probe, vec3 direction, float distance) {
    uvec3 steps = uvec3(abs(direction) * min(distance / (OPEN_CELLS * max(volume.cell, volume.spacing)), 1.0) * OPENNESS_STEPS);
    for (uint axis = 0u; axis < 3u; axis++) {
        atomicAdd(probe_tallies[probe].openness[2u * axis + uint(direction[axis] < 0.0)], steps[axis]);
    }
}

// An unlit surface emits its base colour.
vec3 emission_at(Hit hit, vec3 direction) {
    uint material = instances(hit.triangle.id.instance).material;
    bool is_unlit = (materials(material).factors.flags & MATERIAL_UNLIT) != 0u;
    if (!is_unlit && materials(material).factors.emission == vec3(0.0)) return vec3(0.0);
    Surface surface = surface_at(hit, direction, RAY_WIDTH * volume.spacing);
    return is_unlit ? linear_from_srgb(surface.albedo_srgb) : surface.emission;
}

// Adds a hit to the patch of `owner` that faces its way, and returns that patch. `ray` is a bid with no nearness.
uint join_patch(uint owner, vec3 position, vec3 normal, vec3 emission, uint ray) {
    uint side = side_faced_by(normal);
    uint index = patch_index(side, owner);
    vec3 offset = to_cube_side(position - probe_position(probe_place(owner)), side) / volume.spacing;
    uint quarter = uint(offset.x > 0.0) + 2u * uint(offset.y > 0.0);
    float nearness = 1.0 / (1.0 + 4.0 * length(abs(offset.xy) - 0.25));
    atomicMax(patch_tallies[index].bids[quarter], ray | as_field(1u + uint(nearness * (field_range(BID_NEARNESS) - 1.0)), BID_NEARNESS));
    atomicAdd(patch_tallies[index].hits, 1u);
    uvec3 steps = uvec3(min(emission, BRIGHTEST_EMISSION) * EMISSION_STEPS + 0.5);
    for (uint color = 0u; color < 3u; color++) {
        if (steps[color] != 0u) atomicAdd(patch_tallies[index].emission[color], steps[color]);
    }
    return index;
}

// A patch belongs to a probe that can see it, so none lies on both sides of a wall. Failing a nearer one, that is the
// ray's own probe. Beyond the grid it is the nearest, seen or not.
uint owner_of(vec3 position, vec3 normal, uint source) {
    Voxel voxel = voxel_at(position, normal);
    if (voxel.depth < 0.0) return probe_index(voxel.first + corner_step(nearest_corner(voxel, NONE)));
    uint untried = corners_in_front(voxel, normal);
    [[dont_unroll]] for (uint turn = 0u; turn < OWNER_TRIES && untried != 0u; turn++) {
        position = rematerialize(position);
        voxel = voxel_at(position, normal);
        uint corner = nearest_corner(voxel, untried);
        untried &= ~(1u << corner);
        uvec3 place = voxel.first + corner_step(corner);
        uint probe = probe_index(place);
        if (probe == source || trace(volume_ray(position, probe_position(place) - position, 1.0), ANY_HIT).instance == NONE) return probe;
    }
    return source;
}

// The patch that a ray meets, to which it adds its hit. `word` names the ray.
uint link_of(uint word, TriangleId id) {
    Ray ray = ray_of_probe(word);
    uint probe = field_of(word, RAY_PROBE);
    if (id.instance == NONE) {
        tally_openness(probe, ray.direction, ENDLESS);
        return LINK_TO_SKY;
    }
    Hit hit = hit_of(ray, id);
    tally_openness(probe, ray.direction, hit.distance);
    if (hit.is_back && (instances(id.instance).flags & INSTANCE_TWO_SIDED) == 0u) atomicAdd(probe_tallies[probe].backs, 1u);
    vec3 emission = emission_at(hit, ray.direction);
    uint owner = owner_of(lifted(hit.position, hit.normal), hit.normal, probe);
    return join_patch(owner, hit.position, rematerialize(hit.normal), emission, word);
}

void main() {
    uint probe = slice.first + gl_GlobalInvocationID.x;
    uint pair = gl_GlobalInvocationID.y;
    if (probe >= slice.end) return;
    // Three more rows of threads try the edges of the grid.
    bool is_edge = pair >= volume.ray_pairs;
    uint axis = pair - volume.ray_pairs;

    uint links_met = 0u;
    [[dont_unroll]] for (uint is_backward = 0u; is_backward < 2u; is_backward++) {
        probe = rematerialize(probe);
        uint word = as_field(probe, RAY_PROBE) | as_field(is_edge ? 0u : pair, RAY_PAIR) | as_field(is_backward, RAY_IS_BACKWARD);
        Ray ray = ray_of_probe(word);
        if (is_edge) ray = volume_ray(ray.origin, vec3(corner_step(1u << axis)), volume.spacing);
        TriangleId id = trace(ray, NEAREST_HIT);
        if (is_edge) {
            if (id.instance == NONE) atomicOr(probe_tallies[probe].clear_edges, 1u << axis);
            return;
        }
        uint link = link_of(rematerialize(word), id);
        links_met |= is_backward != 0u ? as_field(link, LINK_BACKWARD) : as_field(link, LINK_FORWARD);
    }
    links[link_index(pair, probe)] = links_met;
}
