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
    FlatRun run;
    uint tie_break;
};

// Returns whether there is anything to draw.
bool set_up(uint page, out RunSetup setup) {
    bool faces_eye;
    FlatRun run = flat_run_of(page, faces_eye);
    mat4 corners;
    mat4x3 places;
    [[unroll]] for (uint index = 0u; index < 4u; index++) {
        RunCorner corner = corner_of(page, run, CORNERS_AROUND[index]);
        corners[index] = corner.clip;
        places[index] = corner.place / corner.clip.w;
    }
    ScreenQuad shape = on_screen(corners);
    mat3x4 rows = transpose(places);
    mat4x3 values = mat4x3(interpolant(shape, rows[0]), interpolant(shape, rows[1]), interpolant(shape, rows[2]), interpolant(shape, shape.depths));
    setup = RunSetup(shape.first, shape.end, edges_of(shape), transpose(values), run, tie_break_of(page));
    return faces_eye && may_cover_pixels(shape);
}

mat3x4 from_lane(mat3x4 matrix, uint lane) {
    return mat3x4(subgroupShuffle(matrix[0], lane), subgroupShuffle(matrix[1], lane), subgroupShuffle(matrix[2], lane));
}

FlatRun from_lane(FlatRun run, uint lane) {
    return FlatRun(subgroupShuffle(run.tile_word, lane), subgroupShuffle(run.texels, lane), subgroupShuffle(run.rect, lane));
}

RunSetup from_lane(RunSetup setup, uint lane) {
    return RunSetup(subgroupShuffle(setup.first, lane), subgroupShuffle(setup.end, lane), from_lane(setup.edges, lane),
                    from_lane(setup.values, lane), from_lane(setup.run, lane), subgroupShuffle(setup.tie_break, lane));
}

// Down each column of the picture's tiles, which is the order of memory.
void draw(RunSetup setup, SubgroupThreads threads) {
    uint column_pixels = TILE_SIZE * uint(setup.end.y - setup.first.y);
    int left = setup.first.x & -int(TILE_SIZE);
    do {
        uint done = 0u;
        do {
            ivec2 pixel = ivec2(left, setup.first.y) + ivec2(place_in_tile(done + threads.index));
            vec3 step = vec3(pixel - setup.first, 1.0);
            vec4 values = value_at(setup.values, step);
            uint texel = texel_in_run(setup.run, values.xyz);
            bool is_covered = all(lessThan(pixel, setup.end)) && covers(setup.edges, step) && has_texel(setup.run.texels, texel);
            if (is_covered) keep_nearest(pixel, setup.run.tile_word + texel, max(values.w, 0.0), setup.tie_break);
            done += threads.count;
        } while (done < column_pixels);
        left += int(TILE_SIZE);
    } while (left < setup.end.x);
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
