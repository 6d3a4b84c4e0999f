// How a probe's texels spread into the world: from a point, for a cube, or in parallel, for a plane. A plane has one
// side. Passes that serve both go through here.
#ifndef PROJECTION_GLSL
#define PROJECTION_GLSL
#include "cube.glsl"

// Outlines are decided in perspective, so a plane's texels are judged as from this many of their widths away.
const float PLANE_OUTLINE_DISTANCE = 256.0;

// Between world axes and a side's own space.
vec3 to_lattice(vec3 world, uint side) { return IS_PLANE ? world * mat3(table.plane.axes) : to_side(world, side); }

vec3 from_lattice(vec3 local, uint side) { return IS_PLANE ? mat3(table.plane.axes) * local : from_side(local, side); }

// Half the size of a box in a side's own space that holds one of this half size in world axes.
vec3 half_size_in_lattice(vec3 half_size, uint side) {
    mat3 axes = mat3(table.plane.axes);
    return IS_PLANE ? half_size * mat3(abs(axes[0]), abs(axes[1]), abs(axes[2])) : abs(to_side(half_size, side));
}

// Half the width of a side at a depth.
float half_extent_at(float depth) { return IS_PLANE ? table.plane.half_extent : depth; }

// A point of a side, -1 to 1, at a depth, in the side's own space.
vec3 in_side(vec2 point, float depth) { return vec3(point * half_extent_at(depth), depth); }

float texel_width_at(float depth) { return texel_width() * half_extent_at(depth); }

// What is stored of a texel's depth is linear across a flat surface, and greater for what is nearer: for a cube its
// inverse, and for a plane its place from far to near.
float depth_of(float inverse_depth) { return IS_PLANE ? mix(table.plane.far, table.plane.near, inverse_depth) : 1.0 / inverse_depth; }

// The ray that meets a point, from the start of that ray. Both are measured from the probe's origin.
vec3 ray_to(vec3 offset) { return IS_PLANE ? table.plane.axes[2].xyz * dot(offset, table.plane.axes[2].xyz) : offset; }

// From a side's own space to the clip space of a face with its border: the rows for x, y and w.
mat3x4 face_rows(Face face) {
    float bordered = float(table.face_size + 2u * FACE_BORDER);
    vec2 shift = (float(table.side_size) - float(table.face_size) - 2.0 * vec2(corner_of_slot(face.slot))) / bordered;
    float scale = float(table.side_size) / bordered / half_extent_at(1.0);
    // Mesa 25.0 gets a choice between two constant vectors wrong when a specialization constant makes it.
    vec4 w = vec4(0.0, 0.0, 1.0, 0.0);
    if (IS_PLANE) w = w.xywz;
    return mat3x4(vec4(scale, 0.0, 0.0, 0.0) + shift.x * w, vec4(0.0, scale, 0.0, 0.0) + shift.y * w, w);
}

// Depth is reversed, and a cube's has no far plane.
vec4 face_clip(Face face, vec3 offset) {
    vec3 local = to_lattice(offset, face.side);
    vec3 clip = vec4(local, 1.0) * face_rows(face);
    float z = IS_PLANE ? (table.plane.far - local.z) / (table.plane.far - table.plane.near) : table.probes[face.probe].near;
    return vec4(clip.xy, z, clip.z);
}

#endif
