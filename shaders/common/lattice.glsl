// A probe's lattice of texels: a list of planar sides, and a way from a direction to one of them.
//
// In a side's own space x runs right, y down and z forward. A perspective camera's probes have the sides of a cube or a
// drum, whose rays start at the origin. An orthographic camera's probe has one side, the plane, whose rays are parallel.
#include "common/convert.glsl"
#include "common/cube.glsl"
#include "common/drum.glsl"

struct Texel {
    // An index into `sides`.
    uint side;
    ivec2 place;
};

// Outlines are decided in perspective, so a plane's texels are judged as from this many of their widths away.
const float PLANE_OUTLINE_DISTANCE = 256.0;

uint side_of(uint probe, uint side_in_probe) { return probes(probe).first_side + side_in_probe; }

uint side_in_probe(uint side) { return side % table.side_count; }

// The rotation from a side's own space to world axes.
mat3 axes_of(uint side) { return mat3(sides(side).axes); }

vec3 to_side(vec3 world, uint side) { return world * axes_of(side); }

vec3 from_side(vec3 local, uint side) { return axes_of(side) * local; }

// The half size, along `axes`, of a box that is aligned with the world's.
vec3 half_size_along(vec3 half_size, mat3 axes) { return half_size * mat3(abs(axes[0]), abs(axes[1]), abs(axes[2])); }

// The angle that a texel takes up, roughly. It is the unit of tolerances.
float texel_width() { return table.texel_width; }

// Half the width of a cube's side, or of a plane, at a depth.
float half_extent_at(float depth) { return IS_PLANE ? table.plane.half_extent : depth; }

float texel_width_at(uint side, float depth) { return sides(side).step.x * half_extent_at(depth); }

// From texels to a point of the side at depth 1. Those of a cube or a plane run from -1 to 1.
vec2 side_point(uint side, vec2 place) { return place * sides(side).step + sides(side).corner; }

vec2 center_of(Texel texel) { return side_point(texel.side, vec2(texel.place) + 0.5); }

// Such a point at a depth, in the side's own space.
vec3 in_side(vec2 point, float depth) { return vec3(point * half_extent_at(depth), depth); }

// The ray through a texel's centre, scaled to depth 1. Equation 1 of the paper is origin + depth * ray.
vec3 texel_ray(Texel texel) { return from_side(vec3(center_of(texel), 1.0), texel.side); }

// Depth is stored so that it is linear across a flat surface, and greater for what is nearer. That is the
// inverse depth, or for a plane the position between far and near.
float depth_of(float inverse_depth) { return IS_PLANE ? mix(table.plane.far, table.plane.near, inverse_depth) : 1.0 / inverse_depth; }

// The depth on a side of a point that is measured from the probe's origin.
float depth_on(uint side, vec3 offset) { return dot(sides(side).axes[2].xyz, offset); }

// The radius of the cube around a probe's origin that such a point lies on. Shells are bounded by those.
float radius_in(uint probe, vec3 offset) { return chebyshev(to_frame(offset, probe)); }

// Between the axes of a probe's frame and the lattice's own.
vec3 to_lattice(vec3 in_frame) { return in_frame * mat3(table.heading); }

vec3 from_lattice(vec3 in_lattice) { return mat3(table.heading) * in_lattice; }

// Clamped as an integer, so that even a zero direction gives a texel that exists.
ivec2 clamp_to_cube_side(vec2 place) { return ivec2(min(whole(abs(place)), table.cube_size - 1u)); }

// The side that a direction of the lattice's own axes points at.
SideFrame side_toward(vec3 direction) {
    if (IS_DRUM) return drum_side_toward(direction);
    uint side = cube_side_toward(direction);
    mat3 axes = mat3(from_cube_side(vec3(1.0, 0.0, 0.0), side), from_cube_side(vec3(0.0, 1.0, 0.0), side), cube_axis(side));
    vec2 size = vec2(table.cube_size);
    return SideFrame(side, axes, 0.5 * size, 0.5 * size, size);
}

// The texel that a direction of a probe's frame points at. Its side counts from the probe's first.
Texel lattice_texel(vec3 in_frame) {
    vec3 direction = to_lattice(in_frame);
    if (IS_DRUM) {
        SideFrame side = drum_side_toward(direction);
        return Texel(side.index, place_at(place_on(side, direction * side.axes)));
    }
    uint side = cube_side_toward(direction);
    vec3 local = to_cube_side(direction, side);
    float half_size = 0.5 * float(table.cube_size);
    return Texel(side, clamp_to_cube_side(local.xy * (half_size / max(local.z, 1e-30)) + half_size));
}

// The texel whose ray passes a point, which is measured from the probe's origin.
Texel texel_toward(uint probe, vec3 offset) {
    uint first = side_of(probe, 0u);
    if (IS_PLANE) return Texel(first, clamp_to_cube_side((to_side(offset, first).xy + table.plane.half_extent) / table.plane.texel));
    Texel texel = lattice_texel(to_frame(offset, probe));
    return Texel(first + texel.side, texel.place);
}

// A face may reach beyond its side, and a drum's cap beyond its rim.
bool is_in_lattice(Texel texel) {
    bool is_cap = IS_DRUM && side_in_probe(texel.side) >= DRUM_SECTORS * DRUM_RINGS;
    return all(lessThan(uvec2(texel.place), sides(texel.side).size)) && (!is_cap || is_within_rim(center_of(texel)));
}

// The x, y and w rows of the matrix from a side's own space to the clip space of a face with its border.
mat3x4 face_rows(Face face) {
    float bordered = float(table.face_size + 2u * FACE_BORDER);
    vec2 shift = (2.0 * sides(face.side).middle - float(table.face_size) - 2.0 * vec2(face.corner)) / bordered;
    vec2 scale = 2.0 * sides(face.side).density / bordered / half_extent_at(1.0);
    vec4 w = vec4(0.0, 0.0, !IS_PLANE, IS_PLANE);
    return mat3x4(vec4(scale.x, 0.0, 0.0, 0.0) + shift.x * w, vec4(0.0, scale.y, 0.0, 0.0) + shift.y * w, w);
}

// Depth is reversed, and only a plane has a far end.
float clip_z_at(Face face, float depth) {
    return IS_PLANE ? (table.plane.far - depth) / (table.plane.far - table.plane.near) : face.near;
}

// Of a point in the side's own space.
vec4 face_clip(Face face, vec3 local) {
    vec3 clip = vec4(local, 1.0) * face_rows(face);
    return vec4(clip.xy, clip_z_at(face, local.z), clip.z);
}

// The 4x4 Bayer matrix, 0 to 15: the bits of x ^ y and of y, interleaved and reversed.
uint bayer(ivec2 place) {
    uint y = uint(place.y);
    uint diagonal = uint(place.x) ^ y;
    return (diagonal & 1u) << 3u | (y & 1u) << 2u | (diagonal & 2u) | (y & 2u) >> 1u;
}

float bayer_threshold(ivec2 place) { return (float(bayer(place)) + 0.5) / 16.0; }

// The column of the matrix at which a side starts, so that a dither runs on round a ring of the drum.
uint first_dither_column(uint side) { return IS_DRUM ? side * sides(side).size.x & 3u : 0u; }

ivec2 dither_place(Texel texel) { return texel.place + ivec2(first_dither_column(texel.side), 0); }

// The index of a tile in a list that has an entry for every tile of several faces.
uint dense_index(uint face, uvec2 tile) { return (face * table.face_tiles + tile.y) * table.face_tiles + tile.x; }

uint sky_run_of(uint slot) { return table.sky_runs[(slot - MAX_SLOTS) / 4u][slot % 4u]; }

// `place` is on the face that has the run.
uint index_in_sky_run(uint run, ivec2 place) {
    uvec2 tile = uvec2(place) / TILE_SIZE;
    return tiled_index(table.first_sky_tile + field_of(run, RUN_FIRST_TILE) + tile.y * field_of(run, RUN_COLUMNS) + tile.x, place);
}

// The index of the sky's texel in a direction. All rays of an orthographic view meet the same one.
uint sky_index(vec3 direction) {
    if (IS_PLANE) return table.first_sky_tile * TILE_TEXELS;
    Texel texel = lattice_texel(direction);
    // Where a side is one face, its slot follows from its number.
    uint slot = HAS_CUT_SIDES ? find_slot(table.sky_probe, texel.side, texel.place) : MAX_SLOTS + texel.side;
    if (slot == NO_SLOT) return table.first_sky_tile * TILE_TEXELS;
    return index_in_sky_run(sky_run_of(slot), texel.place);
}
