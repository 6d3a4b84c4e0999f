// Which probe a point of the surface belongs to.
//
// A point is in the coarsest shell whose inner cube it is outside of. In a handover it leaves the old cell's shell for
// the new one's at a moment of its own, which follows from the incoming texel that it lies in. Neighbours go together,
// so the picture is always made of whole texels, and only one of the two probes has to be shaded and drawn.
#include "common/lattice.glsl"

// A handover sweeps over each side in diagonal bands, this many tiles wide. The two probes draw a line differently, so
// small patches would break it into dashes. The view still spans several bands, and changes at a steady rate.
uint band_tiles() { return max(table.face_tiles / 3u, 2u); }

// How many texels have been handed over, row by row, in each incoming tile of a diagonal.
uint texels_handed_over(uint diagonal) {
    float bands = (float(diagonal) + 0.5) / float(band_tiles());
    float front = (table.progress - fract(bands)) * float(band_tiles()) + 0.5;
    return whole(clamp(front, 0.0, 1.0) * float(TILE_TEXELS) + 0.5);
}

uint diagonal_of(uvec2 place) { return place.x / TILE_SIZE + place.y / TILE_SIZE; }

bool is_winning_shell(uint shell) { return (WINNING_SHELLS >> shell & 1u) != 0u; }

// The shell that holds a point at `offset` from `origin`, among the `count` probes from `first`.
uint shell_at(uint first, uint count, vec3 origin, vec3 offset) {
    uint shell = 0u;
    for (uint level = 1u; level < count; level++) {
        vec3 from_probe = origin - probes(first + level).origin + offset;
        shell = chebyshev(from_probe) >= probes(first + level).inner_radius ? level : shell;
    }
    return shell;
}

// Whether a point in this shell of the current cell still belongs to the old cell.
bool is_held_back(uint shell, vec3 origin, vec3 offset) {
    Texel texel = texel_toward(shell, origin - probes(shell).origin + offset);
    return shell < table.changing_shells && tiled_index(0u, texel.place) >= texels_handed_over(diagonal_of(uvec2(texel.place)));
}

// Beyond the first shell that does not change, it does not matter to a handover which a point is in.
uint deciding_shells() { return min(table.changing_shells + 1u, table.shell_count); }

uint probe_at(vec3 origin, vec3 offset) {
    uint shell = shell_at(0u, table.shell_count, origin, offset);
    if (table.changing_shells == 0u || !is_held_back(shell, origin, offset)) return shell;
    return table.shell_count + shell_at(table.shell_count, table.changing_shells, origin, offset);
}

// The paper's handover, in which every pixel of the screen belongs to one of two probes.
uint dither_levels_of(uint source) { return source == SOURCE_FADING ? table.dither_levels.y : table.dither_levels.x; }

bool is_dithered_in(ivec2 pixel, uint levels) { return (levels >> bayer(pixel) & 1u) != 0u; }
