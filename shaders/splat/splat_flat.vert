// One quad for each flat run that the hardware draws.
#version 460
#include "splat/flat_run.glsl"

// The word of the run's first texel, how many more rows it has, and `tie_break_of` its tile.
layout(location = 0) flat out uvec3 out_run;
// As `RunCorner.place`.
layout(location = 1) out vec3 out_place;

void main() {
    uint entry = uint(gl_InstanceIndex) * TILE_TEXELS + uint(gl_VertexIndex) / 4u;
    FlatRun run = flat_run_of(tile_lists[min(entry, tile_work.flat_count - 1u)].flat_run);
    RunCorner corner = corner_of(run, uint(gl_VertexIndex) % 4u);
    out_run = uvec3(run.first.texel, run.rows.y - run.rows.x, tie_break_of(run.page));
    out_place = corner.place;
    gl_Position = entry < tile_work.flat_count && run.first.faces_eye ? corner.clip : CLIPPED;
}
