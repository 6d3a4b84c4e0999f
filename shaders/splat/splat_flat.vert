// One quad for each flat run that the hardware draws.
#version 460
#include "splat/flat_run.glsl"

// A FlatRun's `tile_word` and `texels`, and `tie_break_of` its tile; and its `rect`.
layout(location = 0) flat out uvec4 out_run;
layout(location = 1) flat out uvec4 out_rect;
// As `RunCorner.place`.
layout(location = 2) out vec3 out_place;

void main() {
    uint entry = uint(gl_InstanceIndex) * TILE_TEXELS + uint(gl_VertexIndex) / 4u;
    uint page = tile_lists[min(entry, tile_work.flat_count - 1u)].flat_run;
    bool faces_eye;
    FlatRun run = flat_run_of(page, faces_eye);
    RunCorner corner = corner_of(page, run, uint(gl_VertexIndex) % 4u);
    out_run = uvec4(run.tile_word, run.texels, tie_break_of(page));
    out_rect = run.rect;
    out_place = corner.place;
    gl_Position = entry < tile_work.flat_count && faces_eye ? corner.clip : CLIPPED;
}
