// The scene's geometry on the GPU.
#ifndef SCENE_GLSL
#define SCENE_GLSL
#include "scene_array.glsl"
#include "surface.glsl"

struct Position {
    float x, y, z;
};

struct Attributes {
    // Octahedral, two 16-bit numbers.
    uint normal;
    // The square root of linear RGB, and linear alpha, 8 bits each.
    uint color;
    vec2 uv[2];
};

// One mesh at one node. The matrices are stored row by row.
struct Instance {
    vec4 to_world[3];
    vec4 to_local[3];
    vec3 bounds_min;
    uint index_count;
    vec3 bounds_max;
    uint object;
    uint first_index;
    uint first_vertex;
    uint material;
    uint flags;
    uint first_node;
    // 0 for what no ray meets, such as an outline shell.
    uint end_node;
    // NONE for a mesh with neither tangents nor several sheets.
    uint first_extra;
    // Surfaces with alpha are numbered, so that each gets a dither pattern of its own.
    uint first_sheet;
};

// A run of an instance's triangles that is culled and drawn as one.
struct Cluster {
    // NONE in a gap of the list.
    uint instance;
    uint first_triangle;
    uint triangle_count;
    // The node of the mesh's BVH that holds these, or NONE for the whole instance.
    uint node;
    // Whether they are all of closed sheets, whose backs cannot be seen from outside.
    uint is_closed;
};

// Nodes lie in depth-first order: a hit goes on to the next node, and a miss to `skip`.
struct BvhNode {
    vec3 min;
    uint skip;
    vec3 max;
    // 0 for an inner node.
    uint leaf;
};

SCENE_ARRAY(BvhNode, bvh, 16);
#define bvh(index) SCENE_ITEM(bvh, index)
SCENE_ARRAY(Instance, instances, 16);
#define instances(index) SCENE_ITEM(instances, index)

SCENE_ARRAY(Position, positions, 4);
#define positions(index) SCENE_ITEM(positions, index)
SCENE_ARRAY(Attributes, attributes, 8);
#define attributes(index) SCENE_ITEM(attributes, index)
SCENE_ARRAY(uint, extras, 4);
#define extras(index) SCENE_ITEM(extras, index)
SCENE_ARRAY(uint, indices, 4);
#define indices(index) SCENE_ITEM(indices, index)
// In the order of drawing. It is `scene.cluster_count` long.
SCENE_ARRAY(Cluster, clusters, 4);
#define clusters(index) SCENE_ITEM(clusters, index)

#ifdef ADDRESSED
BvhNode load_node(uint node) {
    uvec4 first = ROW(bvh, node, 0u);
    uvec4 second = ROW(bvh, node, 1u);
    return BvhNode(uintBitsToFloat(first.xyz), first.w, uintBitsToFloat(second.xyz), second.w);
}

Attributes load_attributes(uint vertex) {
    uvec2 words = PAIR(attributes, vertex, 0u);
    return Attributes(words.x, words.y, vec2[](uintBitsToFloat(PAIR(attributes, vertex, 1u)), uintBitsToFloat(PAIR(attributes, vertex, 2u))));
}

// The rows of an instance's two matrices, one after the other.
vec4 matrix_row(uint instance, uint row) { return uintBitsToFloat(ROW(instances, instance, row)); }

// Its first index and first vertex, and its material and flags.
uvec4 mesh_row(uint instance) { return ROW(instances, instance, 8u); }
#else
BvhNode load_node(uint node) { return bvh(node); }

Attributes load_attributes(uint vertex) { return attributes(vertex); }

vec4 matrix_row(uint instance, uint row) { return row < 3u ? instances(instance).to_world[row] : instances(instance).to_local[row - 3u]; }

uvec4 mesh_row(uint instance) {
    return uvec4(instances(instance).first_index, instances(instance).first_vertex, instances(instance).material, instances(instance).flags);
}
#endif

// What an instance is drawn from.
struct InstanceMesh {
    uint first_index;
    uint first_vertex;
    uint material;
    uint flags;
};

InstanceMesh mesh_of(uint instance) {
    uvec4 row = mesh_row(instance);
    return InstanceMesh(row.x, row.y, row.z, row.w);
}

vec3 position_of(uint vertex) { return vec3(positions(vertex).x, positions(vertex).y, positions(vertex).z); }

uvec3 corners_of(uint instance, uint triangle) {
    InstanceMesh mesh = mesh_of(instance);
    uint first = mesh.first_index + 3u * triangle;
    return mesh.first_vertex + uvec3(indices(first), indices(first + 1u), indices(first + 2u));
}

// Multiply with the vector on the left.
mat3x4 world_rows(uint instance) { return mat3x4(matrix_row(instance, 0u), matrix_row(instance, 1u), matrix_row(instance, 2u)); }

mat3x4 local_rows(uint instance) { return mat3x4(matrix_row(instance, 3u), matrix_row(instance, 4u), matrix_row(instance, 5u)); }

// Taking the origin from the translation first keeps precision in a scene far from the world's origin.
vec3 offset_from(vec3 origin, mat3x4 to_world, vec3 local) {
    precise vec3 translation = vec3(to_world[0].w, to_world[1].w, to_world[2].w) - origin;
    return local * mat3(to_world) + translation;
}

vec3 normal_to_world(uint instance, vec3 normal) { return mat3(local_rows(instance)) * normal; }

uint extra_of(uint instance, uint vertex) {
    uint first = instances(instance).first_extra;
    return first == NONE ? 0u : extras(first + vertex - instances(instance).first_vertex);
}

// With the handedness in w. All zeros where there is none.
vec4 unpack_tangent(uint extra) {
    uint handedness = field_of(extra, EXTRA_HANDEDNESS);
    vec2 point = vec2(field_of(extra, EXTRA_TANGENT_X), field_of(extra, EXTRA_TANGENT_Y)) / TANGENT_STEPS - 1.0;
    return handedness == 0u ? vec4(0.0) : vec4(from_octahedron(point), handedness == 1u ? 1.0 : -1.0);
}

vec4 tangent_to_world(uint instance, vec4 tangent) {
    bool is_mirrored = (instances(instance).flags & INSTANCE_MIRRORED) != 0u;
    return vec4(tangent.xyz * mat3(world_rows(instance)), is_mirrored ? -tangent.w : tangent.w);
}

vec4 decode_vertex_color(vec4 stored) { return vec4(stored.rgb * stored.rgb, stored.a); }

vec4 unpack_vertex_color(uint word) { return decode_vertex_color(unpackUnorm4x8(word)); }

#endif
