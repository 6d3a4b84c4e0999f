// Decides from a texel and one neighbour whether the texel is part of an outline.
#include "common/style_settings.glsl"

struct OutlineSample {
    // NONE for no surface.
    uint object;
    vec3 ray;
    float inverse_depth;
    // The relative change of inverse depth along the surface's own plane, over the step from texel to neighbour.
    float slope;
    vec3 normal;
    bool is_dithered;
};

// Neighbours count right, down, left, up.
ivec2 neighbour_step(uint index) { return ivec2(1u - index % 2u, index % 2u) * (index < 2u ? 1 : -1); }

// Normals further apart than 45 degrees meet in a crease.
const float CREASE_COSINE = 0.7;
// Within one object, a drop of this many texel widths is a silhouette.
const float SILHOUETTE_DROP = 3.0;
// It must also be more than the surface behind recedes over this many texels, or the line is only a crease.
const float GRAZING_DROP = 1.5;
// A smaller drop, down to this, between planes whose slopes differ by less than the second, is a ledge.
const float LEDGE_DROP = 0.12;
const float LEDGE_BEND = 0.3;

// Returns a LINE_ constant. `width` is that of a texel at depth 1.
uint line_toward(OutlineSample texel, OutlineSample neighbour, uint index, float width) {
    if (texel.is_dithered || neighbour.is_dithered) return LINE_NONE;
    if (neighbour.object == NONE) return LINE_SILHOUETTE;

    // A step is a change of depth that the slope of neither side explains.
    float drop = 1.0 - neighbour.inverse_depth / texel.inverse_depth;
    float most = max(-texel.slope, -neighbour.slope);
    float least = min(-texel.slope, -neighbour.slope);
    bool is_parallel = most - least < LEDGE_BEND * width && dot(texel.normal, neighbour.normal) >= CREASE_COSINE;
    bool falls = drop > most + LEDGE_DROP * width;
    bool rises = drop < least - LEDGE_DROP * width;

    if (neighbour.object != texel.object) {
        bool is_nearer = abs(drop) < 1e-5 ? texel.object < neighbour.object : drop > 0.0;
        // Pieces that lie flush, as the tiles of a floor do, meet in a seam.
        return !is_nearer ? LINE_NONE : is_parallel && !falls && !rises ? LINE_VALLEY : LINE_SILHOUETTE;
    }
    float beyond = drop - max(most, 0.0) - SILHOUETTE_DROP * width;
    // Seen at a grazing angle, every small bump hides much. Strong lines on those would be speckles.
    if (beyond > 0.0) return beyond > GRAZING_DROP * abs(neighbour.slope) ? LINE_SILHOUETTE : LINE_VALLEY;
    if (drop < min(least, 0.0) - SILHOUETTE_DROP * width) return LINE_NONE;

    // The riser of a ledge is thinner than a texel, so only some texels along it meet it, and their creases would be dashes.
    if (style.draws_ledges != 0u && is_parallel && (falls || rises)) return falls ? LINE_RIDGE : LINE_VALLEY;

    // Only one of the two sides draws a crease, so that it is one texel wide.
    if (index >= 2u || dot(texel.normal, neighbour.normal) >= CREASE_COSINE) return LINE_NONE;
    vec3 step = neighbour.ray / neighbour.inverse_depth - texel.ray / texel.inverse_depth;
    return dot(neighbour.normal - texel.normal, step) > 0.0 ? LINE_RIDGE : LINE_VALLEY;
}
