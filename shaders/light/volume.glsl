// The irradiance volume: nested lattices of probes, fixed to the world, that know the light from six sides. Each is kept
// in bricks, and only where it is needed. See docs/light.md.
#include "common/region.glsl"
#include "common/scene_array.glsl"
#include "common/work.glsl"
#include "light/radiance.glsl"

struct VolumeAddresses {
    uvec2 brick_array;
    uvec2 link_array;
    uvec2 patch_array;
    uvec2 channel_array;
    uvec2 site_array;
    uvec2 padding;
};

struct VolumeLevel {
    // Its home: a box in which it is used from any distance.
    vec3 home_low;
    float spacing;
    vec3 home_high;
    float per_spacing;
    uvec3 padding;
    // The spacing, in quarters of a cell.
    uint steps;
};

// A run of `Volume.directions`. A probe's rays are those and their opposites.
struct VolumeRays {
    // For each axis, one over the sum of their cosines.
    vec3 weights;
    uint pairs;
    uvec3 padding;
    uint first;
};

struct Volume {
    VolumeAddresses addresses;
    // One less than the entries of `bricks`. It is 0 while indirect light is off.
    uint brick_mask;
    float strength;
    float fill;
    // The scene's own cell, which no setting changes.
    float cell;
    uint padding;
    uint has_reflections;
    uint dynamic_mesh_count;
    uint edit_count;
    VolumeLevel levels[VOLUME_LEVELS];
    VolumeRays ray_sets[RAY_SETS];

    // Directions of a lattice around that of the key light, with their weights in w.
    vec4 sun_samples[SUN_SAMPLES];
    // Spheres, as centre and radius, around all dynamic meshes.
    vec4 dynamic_meshes[MAX_CHANGES];
    // All that dynamic lamps light, directly or not.
    RegionRecord dynamic_lamps;
    // The low and the high corner of each box in which the static scene has changed.
    vec4 edits[2u * MAX_CHANGES];
    vec4 directions[ALL_RAY_PAIRS];
};

uniform VolumeBlock { Volume volume; };

struct Brick {
    ivec3 place;
    uint tag;
    // Where it keeps what each of the first three stages has made.
    uvec3 slots;
    uint first_link;
};

// A hash table with linear probing. At least half of it is vacant.
ARRAY(Brick, bricks, 16);
#define bricks(index) ITEM_AT(volume.addresses.brick_array, bricks, index)

// A corner of a brick's voxels. Those on its far sides repeat probes of the next bricks, so a texel needs only one brick.
struct Site {
    // Of the voxel whose first corner this is, a byte for each corner: the corners that it is joined to along clear
    // edges, itself included. 0 for a corner inside a solid.
    uvec2 rooms;
    // A bit for each corner of that voxel at which the level ends. It fades out toward those.
    uint outer_corners;
    uint padding;
    // An ambient cube: for each side, the mean radiance that arrives, weighted by the cosine.
    uint cube[6];
};

ARRAY(Site, sites, 8);
#define sites(index) ITEM_AT(volume.addresses.site_array, sites, index)

const uint SIDES = 6u;
const uint CORNERS = 8u;
const vec3 FIRST_PROBE = vec3(FIRST_PROBE_X, FIRST_PROBE_Y, FIRST_PROBE_Z);

bool has_indirect_light() { return volume.brick_mask != 0u; }

bool has_reflections() { return volume.has_reflections != 0u; }

// The slot that a brick has for a stage, or NONE if it has not come so far.
uint find_slot(uint level, ivec3 place, uint stage) {
    // As `BrickKey::first_entry` has it.
    uvec3 products = uvec3(place) * uvec3(0x9e3779b1u, 0x85ebca6bu, 0xc2b2ae35u);
    uint entry = (products.x + products.y + products.z + level * 0x27d4eb2fu) >> 8u;
    uint tag;
    bool is_other;
    do {
        entry = entry + 1u & volume.brick_mask;
        tag = bricks(entry).tag;
        is_other = tag != NONE && (field_of(tag, BRICK_LEVEL) != level || bricks(entry).place != place);
    } while (is_other);
    uint slot = bricks(entry).slots[min(stage, STAGE_GATHERED)];
    return tag != NONE && field_of(tag, BRICK_STAGE) >= stage ? slot : NONE;
}

uvec3 corner_step(uint corner) { return uvec3(corner, corner >> 1u, corner >> 2u) & 1u; }

uint site_index(uvec3 place) { return (place.y * 5u + place.z) * 5u + place.x; }

// Above the radiance of a side of a site's cube: the share of it that is neither the sky's nor fill light.
const BitField CUBE_BOUNCED_SHARE = BitField(29u, 3u);

uint room_of(uvec2 rooms, uint corner) { return field_of(corner < 4u ? rooms.x : rooms.y, BitField(8u * (corner % 4u), 8u)); }
