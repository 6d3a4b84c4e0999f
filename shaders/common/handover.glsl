// Which probe a point of the surface belongs to.
//
// A point is in the coarsest shell whose inner cube it is outside of. In a handover it leaves the old cell's shell for
// the new one's at a moment of its own, which follows from the incoming texel that it lies in. Neighbours go together,
// so the picture is always made of whole texels, and only one of the two probes has to be shaded and drawn.
#include "common/lattice.glsl"

ProbeSet probe_set_of(uint mover) {
    [[dont_flatten]] if (mover != NO_MOVER) return probe_sets(mover);
    return ProbeSet(NO_MOVER, Shells(0u, 0u, table.shell_count), Shells(table.shell_count, 0u, table.changing_shells),
                    table.changing_shells, table.band_tiles, table.progress);
}

// A handover sweeps over each side in diagonal bands. This is how many texels it has handed over, row by row, in each
// incoming tile of a diagonal.
uint texels_handed_over(ProbeSet set, uint diagonal) {
    float bands = (float(diagonal) + 0.5) / float(set.band_tiles);
    float front = (set.progress - fract(bands)) * float(set.band_tiles) + 0.5;
    return whole(clamp(front, 0.0, 1.0) * float(TILE_TEXELS) + 0.5);
}

uint diagonal_of(uint side, uvec2 tile) { return (IS_DRUM ? sides(side).first_diagonal : 0u) + tile.x + tile.y; }

bool is_winning_shell(uint shell) { return (WINNING_SHELLS >> shell & 1u) != 0u; }

// The one of some shells that holds a point at `offset` from `origin`. For the world, `shells.base` is not read, so that
// all threads read the same cubes.
uint shell_at(uint mover, Shells shells, bool is_outgoing, vec3 origin, vec3 offset) {
    uint shell = shells.first;
    [[dont_flatten]] if (mover == NO_MOVER) {
        [[unroll]] for (uint level = 1u; level < MAX_SHELLS; level++) {
            vec4 cube = table.inner_cubes[is_outgoing ? table.shell_count + level : level];
            shell = chebyshev(origin - cube.xyz + offset) >= cube.w && level < shells.end ? level : shell;
        }
    } else {
        [[dont_unroll]] for (uint level = shells.first + 1u; level < shells.end; level++) {
            uint probe = shells.base + level;
            shell = radius_in(probe, origin - probes(probe).origin + offset) >= probes(probe).inner_radius ? level : shell;
        }
    }
    return shell;
}

// Beyond the first shell that does not change, it does not matter to a handover which a point is in.
uint deciding_shell_at(ProbeSet set, vec3 origin, vec3 offset) {
    return shell_at(set.mover, Shells(set.current.base, set.current.first, min(set.changing_shells + 1u, set.current.end)), false, origin, offset);
}

Texel incoming_texel(ProbeSet set, uint shell, vec3 origin, vec3 offset) {
    uint probe = set.current.base + shell;
    return texel_toward(probe, origin - probes(probe).origin + offset);
}

// Whether a point in this shell of the current cell still belongs to the old cell.
bool is_held_back(ProbeSet set, uint shell, vec3 origin, vec3 offset) {
    Texel texel = incoming_texel(set, shell, origin, offset);
    return shell < set.changing_shells && tiled_index(0u, texel.place) >= texels_handed_over(set, diagonal_of(texel.side, uvec2(texel.place) / TILE_SIZE));
}

uint probe_at(uint mover, vec3 origin, vec3 offset) {
    ProbeSet set = probe_set_of(mover);
    uint shell = shell_at(set.mover, set.current, false, origin, offset);
    if (set.changing_shells == 0u || !is_held_back(set, shell, origin, offset)) return set.current.base + shell;
    return set.outgoing.base + shell_at(set.mover, set.outgoing, true, origin, offset);
}

// The paper's handover, in which every pixel of the screen belongs to one of two probes.
uint dither_levels_of(uint source) { return source == SOURCE_FADING ? table.dither_levels.y : table.dither_levels.x; }

bool is_dithered_in(ivec2 pixel, uint levels) { return (levels >> bayer(pixel) & 1u) != 0u; }
