// Writes which triangle a texel of a face shows, unless its alpha leaves a hole there.
#version 460
#include "scene/cutout.glsl"

layout(location = 0) flat in uvec2 triangle;

layout(location = 0) out uvec2 out_triangle;

bool is_cut_out() {
    Coverage coverage = coverage_at(uv_alpha, dFdxFine(uv_alpha.xy), dFdyFine(uv_alpha.xy));
    [[dont_flatten]] if (!is_dithered(brief_rule(), coverage.level)) return is_below_cutoff(brief_rule(), coverage);
    return is_dithered_out(triangle.x, coverage, place_at(gl_FragCoord.xy) - int(FACE_BORDER) + ivec2(field_of(traits, TRAIT_DITHER_COLUMN), 0));
}

void main() {
    if (is_cut_out() || is_side_culled()) discard;
    out_triangle = triangle;
}
