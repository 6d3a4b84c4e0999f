// The irradiance volume: a grid of probes, fixed to the world, that know the light from six sides. See docs/light.md.
#include "common/region.glsl"
#include "common/scene_array.glsl"
#include "common/work.glsl"
#include "light/radiance.glsl"

struct VolumeAddresses {
    uvec2 cube_array;
    uvec2 link_array;
    uvec2 patch_array;
    uvec2 channel_array;
};

struct Volume {
    VolumeAddresses addresses;
    vec3 first_probe;
    float spacing;
    uvec3 size;
    // 0 while indirect light is off.
    uint probe_count;

    // For each axis, one over the sum of the rays' cosines.
    vec3 ray_weights;
    // Each probe has twice as many rays: `directions`, and their opposites.
    uint ray_pairs;
    float strength;
    float fill;
    // The scene's own cell, which no setting changes.
    float cell;
    uint has_reflections;
    uvec3 padding;
    uint dynamic_mesh_count;

    // Directions of a lattice around that of the key light, with their weights in w.
    vec4 sun_samples[SUN_SAMPLES];
    // Spheres, as centre and radius, around all dynamic meshes.
    vec4 dynamic_meshes[MAX_CHANGES];
    // All that dynamic lamps light, directly or not.
    RegionRecord dynamic_lamps;
    vec4 directions[MAX_RAY_PAIRS];
};

uniform VolumeBlock { Volume volume; };

struct IrradianceProbe {
    // Of the voxel whose first corner this is, a byte for each corner: the corners that it is joined to along clear
    // edges, itself included. 0 for a corner inside a solid.
    uvec2 rooms;
    // How far its rays go, a byte for each axis: toward the positive sides in x, and the negative ones in y.
    uvec2 openness;
};

buffer IrradianceProbeBlock { IrradianceProbe irradiance_probes[]; };

// Ambient cubes: for each side and probe, the mean radiance that arrives, weighted by the cosine.
ARRAY(uint, cubes, 4);
#define cubes(index) ITEM_AT(volume.addresses.cube_array, cubes, index)

const uint SIDES = 6u;
const uint CORNERS = 8u;

bool has_indirect_light() { return volume.probe_count != 0u; }

bool has_reflections() { return volume.has_reflections != 0u; }

uint probe_index(uvec3 place) { return (place.y * volume.size.z + place.z) * volume.size.x + place.x; }

uvec3 probe_place(uint probe) {
    uint row = probe / volume.size.x;
    return uvec3(probe % volume.size.x, row / volume.size.z, row % volume.size.z);
}

vec3 probe_position(uvec3 place) { return volume.first_probe + volume.spacing * vec3(place); }

uvec3 corner_step(uint corner) { return uvec3(corner, corner >> 1u, corner >> 2u) & 1u; }

// Sides are numbered as a cubemap's are. A patch has the index of its side of its probe.
uint patch_index(uint side, uint probe) { return side * volume.probe_count + probe; }

uint patch_count() { return SIDES * volume.probe_count; }

// The eight probes around a point of a surface.
struct Voxel {
    uvec3 first;
    // Where in it the point looks its light up, from 0 to 1.
    vec3 fraction;
    // How many spacings that is inside the grid.
    float depth;
};

Voxel voxel_at(vec3 position, vec3 normal) {
    vec3 place = (position - volume.first_probe) / volume.spacing + NORMAL_BIAS * normal;
    vec3 last = vec3(volume.size - 1u);
    vec3 inside = min(place, last - place);
    // Bounded as an integer, so that even a NaN gives probes that exist.
    uvec3 first = min(whole(clamp(place, vec3(0.0), last)), volume.size - 2u);
    return Voxel(first, clamp(place - vec3(first), 0.0, 1.0), min(inside.x, min(inside.y, inside.z)));
}

// Trilinear, and fading to 0 as the probe sinks into the surface's plane.
float corner_weight(Voxel voxel, uint corner, vec3 normal) {
    vec3 to_corner = vec3(corner_step(corner)) - voxel.fraction;
    vec3 shares = 1.0 - abs(to_corner);
    return shares.x * shares.y * shares.z * clamp(dot(to_corner, normal) / NORMAL_BIAS + 1.0, 0.0, 1.0);
}

// A bit for each corner in front of the surface.
uint corners_in_front(Voxel voxel, vec3 normal) {
    uint corners = 0u;
    for (uint corner = 0u; corner < CORNERS; corner++) corners |= uint(corner_weight(voxel, corner, normal) > 0.0) << corner;
    return corners;
}

// The nearest of a set of corners, which must not be empty.
uint nearest_corner(Voxel voxel, uint corners) {
    uint nearest = 0u;
    float least = 1e30;
    for (uint corner = 0u; corner < CORNERS; corner++) {
        vec3 offset = vec3(corner_step(corner)) - voxel.fraction;
        bool is_nearer = (corners >> corner & 1u) != 0u && dot(offset, offset) < least;
        nearest = is_nearer ? corner : nearest;
        least = is_nearer ? dot(offset, offset) : least;
    }
    return nearest;
}

uint room_of(uvec2 rooms, uint corner) { return field_of(corner < 4u ? rooms.x : rooms.y, BitField(8u * (corner % 4u), 8u)); }
