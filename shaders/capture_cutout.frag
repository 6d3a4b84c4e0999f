// Writes which triangle a texel of a face shows, unless its alpha leaves a hole there.
#version 460
#include "cutout.glsl"

layout(location = 0) flat in uvec2 triangle;

layout(location = 0) out uvec2 out_triangle;

void main() {
    Coverage coverage = coverage_at(uv_alpha, dFdxFine(uv_alpha.xy), dFdyFine(uv_alpha.xy));
    if (is_cut_out(triangle.x, coverage, place_at(gl_FragCoord.xy) - int(FACE_BORDER)) || is_side_culled()) discard;
    out_triangle = triangle;
}
