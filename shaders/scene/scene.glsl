// The scene's geometry on the GPU.
#include "common/scene_array.glsl"
#include "common/surface.glsl"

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

// One mesh at one node. The matrices are transposed, so vectors multiply from the left.
struct Instance {
    mat3x4 to_world;
    mat3x4 to_local;
    vec3 bounds_min;
    // An index into `probe_sets`, or NO_MOVER.
    uint mover;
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
    // Its translation, less that of its mover's root. It stays the same to the bit while the mover travels.
    vec3 from_root;
    // Its triangles end here, and its wires follow. See wire.glsl.
    uint first_wire;
};

// A run of an instance's triangles that is culled and drawn as one.
struct Cluster {
    // NONE in a gap of the list.
    uint instance;
    uint first_triangle;
    uint triangle_count;
    // The node of the mesh's BVH that holds these, or NONE for the whole instance.
    uint node;
};

// Nodes lie in depth-first order: a hit goes on to the next node, and a miss to `skip`.
struct BvhNode {
    vec3 min;
    uint skip;
    vec3 max;
    // 0 for an inner node.
    uint leaf;
};

ARRAY(BvhNode, bvh, 16);
#define bvh(index) SCENE_ITEM(bvh, index)
ARRAY(Instance, instances, 16);
#define instances(index) SCENE_ITEM(instances, index)

ARRAY(Position, positions, 4);
#define positions(index) SCENE_ITEM(positions, index)
ARRAY(Attributes, attributes, 8);
#define attributes(index) SCENE_ITEM(attributes, index)
ARRAY(uint, extras, 4);
#define extras(index) SCENE_ITEM(extras, index)
ARRAY(uint, indices, 4);
#define indices(index) SCENE_ITEM(indices, index)
// In the order of drawing. It is `scene.cluster_count` long.
ARRAY(Cluster, clusters, 4);
#define clusters(index) SCENE_ITEM(clusters, index)

vec3 position_of(uint vertex) { return vec3(positions(vertex).x, positions(vertex).y, positions(vertex).z); }

uvec3 corners_of(uint instance, uint triangle) {
    uint first = instances(instance).first_index + 3u * triangle;
    return instances(instance).first_vertex + uvec3(indices(first), indices(first + 1u), indices(first + 2u));
}

// The translation of a mover's instance, measured from a point that rides with it.
vec3 mover_translation(uint instance, vec3 to_root) {
    precise vec3 translation = instances(instance).from_root + to_root;
    return translation;
}

// Taking the origin from the translation first keeps precision in a scene far from the world's origin.
vec3 translation_from(vec3 origin, mat3x4 to_world) {
    precise vec3 translation = vec3(to_world[0].w, to_world[1].w, to_world[2].w) - origin;
    return translation;
}

vec3 offset_from(vec3 origin, mat3x4 to_world, vec3 local) { return local * mat3(to_world) + translation_from(origin, to_world); }

vec3 normal_to_world(uint instance, vec3 normal) { return mat3(instances(instance).to_local) * normal; }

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
    return vec4(tangent.xyz * mat3(instances(instance).to_world), is_mirrored ? -tangent.w : tangent.w);
}

vec4 unpack_vertex_color(uint word) {
    vec4 stored = unpackUnorm4x8(word);
    return vec4(stored.rgb * stored.rgb, stored.a);
}
