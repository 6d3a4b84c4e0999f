// One thread per tile of a fresh capture: if it holds anything of its probe's shell, takes a tile of the pool for it.
#version 460
// The dispatch has a layer for each of the image's.
#define PLACE_IN_ROUND (gl_WorkGroupID.z / MAX_VIEWS)
#include "common/tile_pool.glsl"
#include "scene/batch.glsl"

layout(local_size_x = TILE_TEXELS) in;

uniform sampler2DArray probe_depth;

// The result is 0 if the tile needs a page of the pool, or else the page that stands for it.
uint content_of(Face face, uvec2 tile, uint layer) {
    vec3 from_center = probes(face.probe).from_outer_center;
    float reach = table.outer_margin * probes(face.probe).outer_radius;
    float least = probes(face.probe).capture_radius;
    uvec2 end = min(uvec2(table.face_size), sides(face.side).size - uvec2(face.corner));
    uint content = EMPTY_PAGE;
    // A gather takes the four texels around a corner. 7 shares no factor with 16, so the search hops about the tile and ends early.
    [[dont_unroll]] for (uint step = 0u; step < TILE_TEXELS / 4u && content != 0u; step++) {
        uint square = step * 7u % (TILE_TEXELS / 4u);
        uvec2 first = tile * TILE_SIZE + 2u * uvec2(square % (TILE_SIZE / 2u), square / (TILE_SIZE / 2u));
        vec2 middle = vec2(first + FACE_BORDER + 1u) / float(table.face_size + 2u * FACE_BORDER);
        vec4 depths = textureGather(probe_depth, vec3(middle, layer)).wzxy;
        [[dont_flatten]] if (depths != vec4(0.0)) [[unroll]] for (uint within = 0u; within < 4u; within++) {
            uvec2 place = first + uvec2(within % 2u, within / 2u);
            // The texel's offset from the origin, times what the depth buffer holds.
            vec3 scaled = texel_ray(Texel(face.side, face.corner + ivec2(place))) * face.near;
            bool is_inside = chebyshev(from_center * depths[within] + scaled) < reach * depths[within] && all(lessThan(place, end));
            if (is_inside) content = min(content, chebyshev(scaled) < least * depths[within] ? REFUSED_PAGE : 0u);
        }
    }
    return content;
}

bool is_wanted(Face face, uvec2 tile) {
    uint count = field_of(face.flags, FACE_CAPTURE_COUNT);
    bool is_captured = false;
    for (uint capture = 0u; capture < count; capture++) {
        uvec4 tiles = table.captures[field_of(face.flags, FACE_FIRST_CAPTURE) + capture];
        is_captured = is_captured || (all(greaterThanEqual(tile, tiles.xy)) && all(lessThan(tile, tiles.zw)));
    }
    return count == 0u || is_captured;
}

void main() {
    uvec2 tile = batch.first_tile + GRID_PLACE;
    uint layer = gl_WorkGroupID.z;
    if (layer % MAX_VIEWS >= batch.view_count) return;
    Face face = faces(batch.faces[layer % MAX_VIEWS]);
    if (any(greaterThanEqual(tile, min(batch.end_tile, face.tiles))) || !is_wanted(face, tile)) return;

    // A face that is captured again in part keeps the tiles that it has.
    if (!is_tile(pages[dense_index(face.slot, tile)])) {
        uint content = content_of(face, tile, layer);
        if (content != 0u && batch.to_wire_layer != 0u) content = min(content, content_of(face, tile, layer + batch.to_wire_layer));
        if (content != 0u) {
            pages[dense_index(face.slot, tile)] = content;
            return;
        }
        int left = atomicAdd(pool.free_count, -1);
        pages[dense_index(face.slot, tile)] = left > 0 ? free_tiles[max(left - 1, 0)] : REFUSED_PAGE;
        if (left <= 0) {
            pool.has_run_out = 1u;
            return;
        }
        atomicAdd(pool.slot_tiles[face.slot], 1u);
    }
    uint entry;
    APPEND(filled[batch.round], 1u, entry);
    filled_tiles[entry] = address_of(batch.faces[layer % MAX_VIEWS], tile) | as_field(layer, FILLED_LAYER);
}
