// The compute path's flat runs. Each thread sets one up, and then its whole subgroup rasterizes them one after another.
#version 460
#extension GL_KHR_shader_subgroup_shuffle : require
#include "splat/atomic_pixels.glsl"
#include "splat/flat_run.glsl"
#include "splat/rasterize.glsl"
#include "splat/subgroup_threads.glsl"

layout(local_size_x = GROUP_SIZE) in;

// All that it takes to draw a run.
struct RunSetup {
    // As ScreenQuad has them.
    ivec2 first;
    ivec2 end;
    mat3x4 edges;
    // Interpolants: of `RunCorner.place` over clip w, and in w of depth.
    mat3x4 values;
    uint first_texel;
    uint more_rows;
    uint tie_break;
};

// Returns whether there is anything to draw.
bool set_up(uint page, out RunSetup setup) {
    FlatRun run = flat_run_of(page);
    mat4 corners;
    mat4x3 places;
    [[unroll]] for (uint index = 0u; index < 4u; index++) {
        RunCorner corner = corner_of(run, CORNERS_AROUND[index]);
        corners[index] = corner.clip;
        places[index] = corner.place / corner.clip.w;
    }
    ScreenQuad shape = on_screen(corners);
    mat3x4 rows = transpose(places);
    mat4x3 values = mat4x3(interpolant(shape, rows[0]), interpolant(shape, rows[1]), interpolant(shape, rows[2]), interpolant(shape, shape.depths));
    setup = RunSetup(shape.first, shape.end, edges_of(shape), transpose(values), run.first.texel, run.rows.y - run.rows.x, tie_break_of(page));
    return run.first.faces_eye && may_cover_pixels(shape);
}

mat3x4 from_lane(mat3x4 matrix, uint lane) {
    return mat3x4(subgroupShuffle(matrix[0], lane), subgroupShuffle(matrix[1], lane), subgroupShuffle(matrix[2], lane));
}

RunSetup from_lane(RunSetup setup, uint lane) {
    return RunSetup(subgroupShuffle(setup.first, lane), subgroupShuffle(setup.end, lane), from_lane(setup.edges, lane),
                    from_lane(setup.values, lane), subgroupShuffle(setup.first_texel, lane), subgroupShuffle(setup.more_rows, lane),
                    subgroupShuffle(setup.tie_break, lane));
}

// Down each column of the picture's tiles, which is the order of memory.
void draw(RunSetup run, SubgroupThreads threads) {
    uint column_pixels = TILE_SIZE * uint(run.end.y - run.first.y);
    int left = run.first.x & -int(TILE_SIZE);
    do {
        uint done = 0u;
        do {
            ivec2 pixel = ivec2(left, run.first.y) + ivec2(place_in_tile(done + threads.index));
            vec3 step = vec3(pixel - run.first, 1.0);
            vec4 values = value_at(run.values, step);
            uint texel = run.first_texel + step_into_run(values.xyz, run.more_rows);
            if (all(lessThan(pixel, run.end)) && covers(run.edges, step)) keep_nearest(pixel, texel, max(values.w, 0.0), run.tie_break);
            done += threads.count;
        } while (done < column_pixels);
        left += int(TILE_SIZE);
    } while (left < run.end.x);
}

void main() {
    uint count = tile_work.small_runs.count;
    if (GROUP_INDEX * GROUP_SIZE >= count) return;
    RunSetup own;
    bool is_drawn = set_up(tile_lists[min(THREAD_INDEX, count - 1u)].small_run, own) && THREAD_INDEX < count;

    SubgroupThreads threads = active_threads();
    uvec4 waiting = subgroupBallot(is_drawn);
    if (waiting != uvec4(0u)) do {
        uint lane = subgroupBallotFindLSB(waiting);
        draw(from_lane(own, lane), threads);
        is_drawn = is_drawn && gl_SubgroupInvocationID != lane;
        waiting = subgroupBallot(is_drawn);
    } while (waiting != uvec4(0u));
}
