// One thread per tile of a fresh capture: if it holds anything of its probe's shell, takes a tile of the pool for it.
#version 460
#include "batch.glsl"
#include "tile_pool.glsl"

layout(local_size_x = TILE_TEXELS) in;

uniform sampler2DArray probe_depth;

bool is_filled(Face face, uvec2 tile) {
    vec3 from_center = table.probes[face.probe].origin - table.probes[face.probe].outer_center;
    float reach = table.outer_margin * table.probes[face.probe].outer_radius;
    float near = table.probes[face.probe].near;
    ivec2 corner = corner_of_slot(face.slot);
    bool is_found;
    uint step = 0u;
    // 27 shares no factor with 64, so the search hops about the tile and ends early.
    [[dont_unroll]] do {
        uint within = step * 27u % TILE_TEXELS;
        ivec2 place = ivec2(min(tile * TILE_SIZE + place_in_tile(within), table.face_size - 1u));
        float depth = texelFetch(probe_depth, ivec3(place + BORDER, gl_WorkGroupID.z), 0).x;
        is_found = depth > 0.0 && chebyshev(from_center * depth + texel_ray(Texel(face.side, corner + place)) * near) < reach * depth;
    } while (++step < TILE_TEXELS && !is_found);
    return is_found;
}

bool is_wanted(Face face, uvec2 tile) {
    uint count = field_of(face.flags, FACE_EDIT_COUNT);
    bool is_edited = false;
    for (uint edit = 0u; edit < count; edit++) {
        uvec4 tiles = table.edits[field_of(face.flags, FACE_FIRST_EDIT) + edit];
        is_edited = is_edited || (all(greaterThanEqual(tile, tiles.xy)) && all(lessThan(tile, tiles.zw)));
    }
    return count == 0u || is_edited;
}

void main() {
    uvec2 tile = batch.first_tile + GRID_PLACE;
    Face face = table.faces[batch.faces[gl_WorkGroupID.z]];
    if (any(greaterThanEqual(tile, batch.end_tile)) || !is_wanted(face, tile)) return;

    // A face that is captured again in part keeps the tiles that it has.
    if (!is_tile(pages[dense_index(face.slot, tile)])) {
        if (!is_filled(face, tile)) return;
        int left = atomicAdd(pool.free_count, -1);
        pages[dense_index(face.slot, tile)] = left > 0 ? free_tiles[max(left - 1, 0)] : REFUSED_PAGE;
        if (left <= 0) {
            pool.has_run_out = 1u;
            return;
        }
        atomicAdd(pool.slot_tiles[face.slot], 1u);
    }
    uint entry;
    APPEND(filled[batch.number], 1u, entry);
    filled_tiles[entry] = as_field(tile.x, FILLED_COLUMN) | as_field(tile.y, FILLED_ROW) | as_field(gl_WorkGroupID.z, FILLED_VIEW);
}
