// Lists the tiles that were marked for the hardware rasterizer, and sizes the indirect draws.
#version 460
#include "texels.glsl"
#include "tile_marks.glsl"

layout(local_size_x = TILE_TEXELS) in;

const uint INDICES_PER_QUAD = 6u;

void list_quad_by_quad(uint job, uint item) {
    tile_jobs[marked_before(item, 0u)].hardware_quads = job;
    uint entry;
    APPEND(tile_work.hardware_quads, TASK_TILES, entry);
    atomicMax(tile_work.instanced_draw.instance_count, entry + 1u);
    if (entry == 0u) {
        tile_work.instanced_draw.index_count = INDICES_PER_QUAD * TILE_TEXELS;
        tile_work.instanced_draw_count = 1u;
    }
}

void list_flat(uint job, uint item) {
    tile_jobs[marked_before(item, first_flat_item())].flat_tile = job;
    uint entry = atomicAdd(tile_work.flat_count, 1u);
    if (entry % TILE_TEXELS == 0u) atomicAdd(tile_work.flat_draw.instance_count, 1u);
    if (entry == 0u) {
        tile_work.flat_draw.index_count = INDICES_PER_QUAD * TILE_TEXELS;
        tile_work.flat_draw_count = 1u;
    }
}

void main() {
    uvec2 place = GRID_PLACE;
    if (any(greaterThanEqual(place, uvec2(table.face_tiles)))) return;
    uint item = dense_index(gl_WorkGroupID.z, place);
    if (is_marked(item)) list_quad_by_quad(make_job(table.faces[gl_WorkGroupID.z], place), item);
    item += first_flat_item();
    if (is_marked(item)) list_flat(make_job(table.faces[gl_WorkGroupID.z], place), item);
}
