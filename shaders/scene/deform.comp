// Morphs, skins and sways each posed mesh into its own run of the vertex buffers.
#version 460
#define WRITES_SCENE
#include "common/noise.glsl"
#include "common/surface.glsl"
#include "common/work.glsl"
#include "scene/scene.glsl"

layout(local_size_x = GROUP_SIZE) in;

// One workgroup's vertices, from `first_vertex` of their mesh on.
struct Deformation {
    uint first_vertex;
    uint source_vertex;
    uint target_vertex;
    uint vertex_count;
    // NONE for a mesh with no skin.
    uint first_influence;
    // In `morph_starts`.
    uint first_morph;
    uint morph_count;
    // Where in `pose` the joints' rows and the morph weights start.
    uint first_joint;
    uint first_weight;
    // NONE for a mesh with no extras.
    uint source_extra;
    uint target_extra;
    // 1 or 2. Each set has four joints for every vertex.
    uint influence_sets;
    // NONE unless a morph target changes colours or UVs.
    uint first_paint;
    uint instance;
    // In `pose`: the node's lowest and highest Y, its root's Y, and the phase of the wind; then the wind, and the cell.
    uint first_wind;
    // As its material has it.
    float sway;
    // NONE if the sway goes by height.
    uint first_sway_weight;
};

struct Influence {
    // Four 16-bit numbers each, two to a word.
    uvec2 joints;
    uvec2 weights;
};

const BitField FIRST_JOINT = BitField(0u, 16u);
const BitField SECOND_JOINT = BitField(16u, 16u);

struct MorphOffset {
    uint vertex;
    Position position;
    Position normal;
};

struct Paint {
    vec4 color;
    vec2 uv[2];
};

layout(push_constant) uniform CountBlock { uint deformation_count; };
buffer DeformationBlock { Deformation deformations[]; };
buffer InfluenceBlock { Influence influences[]; };
// Each morph target lists only the vertices that it moves, in rising order, and ends where the next one starts.
buffer MorphBlock { MorphOffset morphs[]; };
buffer MorphStartBlock { uint morph_starts[]; };
// Of each vertex of a mesh, and then what each of its morph offsets adds.
buffer PaintBlock { Paint paints[]; };
buffer PoseBlock { vec4 pose[]; };
buffer SwayWeightBlock { float sway_weights[]; };

// Of this group.
Deformation mesh;

vec3 to_vector(Position position) { return vec3(position.x, position.y, position.z); }

mat3x4 joint_rows(uint joint) {
    uint first = mesh.first_joint + 3u * joint;
    return mat3x4(pose[first], pose[first + 1u], pose[first + 2u]);
}

mat3x4 blend_joints(uint pair, vec2 weights) {
    return weights.x * joint_rows(field_of(pair, FIRST_JOINT)) + weights.y * joint_rows(field_of(pair, SECOND_JOINT));
}

mat3x4 skin_of(uint vertex) {
    mat3x4 skin = mat3x4(0.0);
    float total = 0.0;
    for (uint set = 0u; set < mesh.influence_sets; set++) {
        Influence influence = influences[mesh.first_influence + set * mesh.vertex_count + vertex];
        vec4 weights = vec4(unpackUnorm2x16(influence.weights.x), unpackUnorm2x16(influence.weights.y));
        skin += blend_joints(influence.joints.x, weights.xy) + blend_joints(influence.joints.y, weights.zw);
        total += dot(weights, vec4(1.0));
    }
    return skin / max(total, 1e-6);
}

// The inverse transpose, up to a positive factor. Cofactors exist even where the matrix flattens.
mat3 normal_rows(mat3 rows) {
    mat3 cofactors = mat3(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    return dot(rows[0], cofactors[0]) < 0.0 ? -cofactors : cofactors;
}

// As `attributes_of` in geometry.rs.
void store_paint(uint vertex, Paint paint) {
    vec4 color = clamp(paint.color, 0.0, 1.0);
    attributes(vertex).color = packUnorm4x8(vec4(sqrt(color.rgb), ceil(255.0 * color.a - ALPHA_ROUNDING) / 255.0));
    attributes(vertex).uv[0] = paint.uv[0];
    attributes(vertex).uv[1] = paint.uv[1];
}

// NONE if the target does not move the vertex.
uint find_offset(uint morph, uint vertex) {
    uint first = morph_starts[mesh.first_morph + morph];
    uint count = morph_starts[mesh.first_morph + morph + 1u] - first;
    // The vertex comes early only by as many places as the target leaves out, so a full target needs no search.
    uint low = first + vertex - min(vertex, mesh.vertex_count - count);
    uint end = first + min(vertex + 1u, count);
    while (low + 1u < end) {
        uint middle = (low + end) / 2u;
        if (morphs[middle].vertex <= vertex) low = middle;
        else end = middle;
    }
    return low < end && morphs[low].vertex == vertex ? low : NONE;
}

void turn_tangent(uint vertex, mat3 rows) {
    uint extra = extras(mesh.source_extra + vertex);
    vec3 tangent = unpack_tangent(extra).xyz * rows;
    if (tangent == vec3(0.0)) return;
    uvec2 point = uvec2((to_octahedron(tangent) + 1.0) * TANGENT_STEPS + 0.5);
    uint others = extra >> EXTRA_HANDEDNESS.first << EXTRA_HANDEDNESS.first;
    extras(mesh.target_extra + vertex) = others | as_field(point.x, EXTRA_TANGENT_X) | as_field(point.y, EXTRA_TANGENT_Y);
}

// Both are in the mesh's own frame. What hangs from its root sways as what stands on it does.
vec3 sway_of(uint vertex, vec3 position) {
    vec4 stand = pose[mesh.first_wind];
    vec2 wind_and_cell = pose[mesh.first_wind + 1u].xy;
    vec3 world = vec4(position, 1.0) * instances(mesh.instance).to_world;
    float height = max(stand.y - stand.x, 1e-20);
    float weight = min(abs(world.y - stand.z) / height, 1.0);
    weight *= weight;
    if (mesh.first_sway_weight != NONE) weight = sway_weights[mesh.first_sway_weight + vertex];
    vec2 bend = mesh.sway * height * weight * wind_and_cell.x * gust(world.xz / wind_and_cell.y, stand.w) * DOWNWIND;
    return vec3(bend.x, 0.0, bend.y) * mat3(instances(mesh.instance).to_local);
}

void main() {
    if (GROUP_INDEX >= deformation_count) return;
    mesh = deformations[GROUP_INDEX];
    uint vertex = mesh.first_vertex + IN_GROUP;
    if (vertex >= mesh.vertex_count) return;
    vec3 position = position_of(mesh.source_vertex + vertex);
    vec3 normal = from_octahedron(unpackSnorm2x16(attributes(mesh.source_vertex + vertex).normal));
    Paint paint = Paint(vec4(1.0), vec2[](vec2(0.0), vec2(0.0)));
    if (mesh.first_paint != NONE) paint = paints[mesh.first_paint + vertex];

    for (uint morph = 0u; morph < mesh.morph_count; morph++) {
        float weight = pose[mesh.first_weight + morph / 4u][morph % 4u];
        uint place = weight == 0.0 ? NONE : find_offset(morph, vertex);
        if (place == NONE) continue;
        MorphOffset offset = morphs[place];
        position += weight * to_vector(offset.position);
        normal += weight * to_vector(offset.normal);
        if (mesh.first_paint == NONE) continue;
        Paint added = paints[mesh.first_paint + mesh.vertex_count + place - morph_starts[mesh.first_morph]];
        paint.color += weight * added.color;
        paint.uv[0] += weight * added.uv[0];
        paint.uv[1] += weight * added.uv[1];
    }
    if (mesh.first_paint != NONE) store_paint(mesh.target_vertex + vertex, paint);

    if (mesh.first_influence != NONE) {
        mat3x4 skin = skin_of(vertex);
        position = vec4(position, 1.0) * skin;
        normal = normal * normal_rows(mat3(skin));
        if (mesh.source_extra != NONE) turn_tangent(vertex, mat3(skin));
    }

    if (mesh.sway > 0.0) position += sway_of(vertex, position);
    positions(mesh.target_vertex + vertex) = Position(position.x, position.y, position.z);
    if (normal != vec3(0.0)) attributes(mesh.target_vertex + vertex).normal = packSnorm2x16(to_octahedron(normal));
}
