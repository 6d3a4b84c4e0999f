// Lists the tiles that were marked for the hardware rasterizer, and sizes the indirect draws.
#version 460
#include "common/tile_work.glsl"
#include "cull/tile_marks.glsl"

layout(local_size_x = TILE_TEXELS) in;

const uint INDICES_PER_QUAD = 6u;

void list_quads(uint page, uint item) {
    tile_lists[marked_before(item, 0u)].hardware_quads = page;
    uint entry;
    APPEND(tile_work.hardware_quads, TASK_TILES, entry);
    atomicMax(tile_work.instanced_draw.instance_count, entry + 1u);
    if (entry == 0u) tile_work.instanced_draw.index_count = INDICES_PER_QUAD * TILE_TEXELS;
}

void list_flat_run(uint page, uint item) {
    tile_lists[marked_before(item, first_flat_item())].flat_run = page;
    uint entry = atomicAdd(tile_work.flat_count, 1u);
    if (entry % TILE_TEXELS == 0u) atomicAdd(tile_work.flat_draw.instance_count, 1u);
    if (entry == 0u) tile_work.flat_draw.index_count = INDICES_PER_QUAD * TILE_TEXELS;
}

void main() {
    uint address = own_address();
    if (address == NONE || face_at(address).probe == table.sky_probe) return;
    uint page = page_of(face_at(address), tile_at(address));
    if (!is_tile(page)) return;
    uint item = item_of(address, page);
    if (is_marked(item)) list_quads(page, item);
    if (is_marked(first_flat_item() + item)) list_flat_run(page, first_flat_item() + item);
}
