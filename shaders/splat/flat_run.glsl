// A tile's run of rows that lie in one plane, which one quad stands for. Its corners are those of the run's outermost texels.
#include "splat/quad.glsl"

struct FlatRun {
    uint page;
    // The first and the last.
    uvec2 rows;
    // The quad of its first texel.
    Quad first;
};

FlatRun flat_run_of(uint page) {
    uint shown = tiles[page].shown;
    uvec2 rows = uvec2(field_of(shown, SHOWN_FIRST_FLAT_ROW), field_of(shown, SHOWN_LAST_FLAT_ROW));
    return FlatRun(page, rows, quad_of(page, rows.x * TILE_SIZE));
}

struct RunCorner {
    vec4 clip;
    // Its place in the run, in texels, times its depth from the probe; and that depth. All three are linear in space.
    vec3 place;
};

RunCorner corner_of(FlatRun run, uint corner) {
    uvec2 ends = uvec2(corner % 2u, corner / 2u);
    uvec2 place = uvec2(ends.x * (TILE_SIZE - 1u), run.rows[ends.y]);
    Quad outermost = quad_of(run.page, place.y * TILE_SIZE + place.x);
    return RunCorner(corner_of(outermost, corner), vec3(place + ends - uvec2(0u, run.rows.x), 1.0) * corner_in_side(outermost, corner).z);
}

// From the word of its first texel to that of the one at a `RunCorner.place`. It has so many rows after the first.
uint step_into_run(vec3 place, uint more_rows) {
    uvec2 within = min(whole(abs(place.xy / place.z)), uvec2(TILE_SIZE - 1u, more_rows));
    return within.y * TILE_SIZE + within.x;
}
