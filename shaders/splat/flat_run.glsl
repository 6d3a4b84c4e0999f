// A flat run: the texels of a tile that lie in one plane. One quad covers the rectangle around them, and leaves the other
// texels of that open.
#include "splat/quad.glsl"

struct FlatRun {
    // The word of the tile's first texel.
    uint tile_word;
    uvec2 texels;
    // As from `rect_around`.
    uvec4 rect;
};

// `faces_eye` gets whether it is to be drawn.
FlatRun flat_run_of(uint page, out bool faces_eye) {
    uvec2 texels = tiles[page].merged;
    Quad first = quad_of(page, first_texel(texels));
    faces_eye = first.faces_eye;
    return FlatRun(first.texel - first_texel(texels), texels, rect_around(texels));
}

struct RunCorner {
    vec4 clip;
    // Its place in the tile, in texels, times its depth from the probe; and that depth. All three are linear in space.
    vec3 place;
};

// It is that of the outermost texel, so that it meets the quads beside it. If the run lacks that, another of the row stands in.
RunCorner corner_of(uint page, FlatRun run, uint corner) {
    bvec2 is_end = bvec2(corner & 1u, corner & 2u);
    uvec2 place = mix(run.rect.xy, run.rect.zw, is_end);
    uint texel = place.y * TILE_SIZE + place.x;
    if (!has_texel(run.texels, texel)) texel = is_end.y ? last_texel(run.texels) : first_texel(run.texels);
    Quad quad = quad_of(page, texel);
    quad.reach.xz += vec2(1.0, -1.0) * (float(place.x) - float(texel % TILE_SIZE));
    return RunCorner(corner_of(quad, corner), vec3(place + uvec2(is_end), 1.0) * corner_in_side(quad, corner).z);
}

// The texel of the tile at a `RunCorner.place`. It may not be one of the run's.
uint texel_in_run(FlatRun run, vec3 place) {
    uvec2 within = clamp(whole(abs(place.xy / place.z)), run.rect.xy, run.rect.zw);
    return within.y * TILE_SIZE + within.x;
}
