// The sizes of the scene, and how to declare an array of it.
//
// Arrays are bound buffers, or with ADDRESSED are reached by address. lavapipe turns a load from a bound buffer into
// a branch for every lane, and a load by address into one gather, which compiles and runs far faster. Either way an item
// is read as `name(index)`.
#ifndef SCENE_ARRAY_GLSL
#define SCENE_ARRAY_GLSL
#include "constants.glsl"

struct SceneAddresses {
    uvec2 positions;
    uvec2 attributes;
    uvec2 indices;
    uvec2 bvh;
    uvec2 instances;
    uvec2 materials;
    uvec2 lights;
    uvec2 light_index;
    uvec2 extras;
    uvec2 clusters;
    uvec2 corners;
    uvec2 padding;
};

struct SceneInfo {
    SceneAddresses addresses;
    // The top-level BVH: nodes of still instances run from x to y, and of moving ones from y to z.
    uvec3 bvh_ranges;
    uint cluster_count;
    vec3 light_index_min;
    uint light_words;
    vec3 light_slabs_per_unit;
    uint light_count;
    // The start and the length of a run of `corners` for the triangles that a draw keeps.
    uvec2 kept_corners;
    uint padding;
    // See afresh.glsl.
    uint zero;
};

uniform SceneBlock { SceneInfo scene; };

// The passes that write the scene define this. They use bindings, where synchronization validation can see them.
#ifdef WRITES_SCENE
#undef ADDRESSED
#endif

#ifdef ADDRESSED
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_buffer_reference2 : require
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
// An index in brackets would be multiplied in 64 bits. With an offset of 32, a GPU keeps the base in scalar registers.
#define ADDRESS_OF(base, name, index) (packUint2x32(base) + uint64_t((index) * uint(uint64_t(name##_block(0ul) + 1))))
#define ITEM_AT(base, name, index) name##_block(ADDRESS_OF(base, name, index)).name

// The size of an item must be a multiple of `alignment`. The records that are read most are also read as rows of 16 bytes, or
// as pairs of words. A GPU loads a row at once however it is declared, but lavapipe gathers each scalar by itself, and
// these are half as many.
#define SCENE_ARRAY(Item, name, alignment) \
    layout(buffer_reference, buffer_reference_align = alignment) readonly buffer name##_block { Item name; }; \
    layout(buffer_reference, buffer_reference_align = 16) readonly buffer name##_rows { u64vec2 name[]; }; \
    layout(buffer_reference, buffer_reference_align = 8) readonly buffer name##_pairs { uint64_t name[]; }
#define ROW(name, index, row) words_of(name##_rows(ADDRESS_OF(scene.addresses.name, name, index)).name[row])
#define PAIR(name, index, pair) unpackUint2x32(name##_pairs(ADDRESS_OF(scene.addresses.name, name, index)).name[pair])
uvec4 words_of(u64vec2 row) { return uvec4(unpackUint2x32(row.x), unpackUint2x32(row.y)); }
#else
#define SCENE_ARRAY(Item, name, alignment) buffer name##_block { Item name[]; }
#define ITEM_AT(base, name, index) name[index]
#endif

#define SCENE_ITEM(name, index) ITEM_AT(scene.addresses.name, name, index)

#endif
