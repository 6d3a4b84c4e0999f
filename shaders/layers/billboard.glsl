// A billboard: a tuft or a particle, as a rectangle of a probe's texels at one depth.
#include "common/handover.glsl"
#include "common/view.glsl"
#include "common/work.glsl"

struct Billboard {
    // Its top left corner, from the eye.
    vec3 corner;
    // The SHAPE_ fields. All zeros if it is not drawn.
    uint shape;
    // A texel's two steps.
    vec3 across;
    // A colour word, or for a tuft the index of its root's.
    uint color;
    vec3 down;
    float alpha;
};

const BitField SHAPE_WIDTH = BitField(0u, 8u);
const BitField SHAPE_HEIGHT = BitField(8u, 8u);
const BitField SHAPE_IS_TUFT = BitField(16u, 1u);
const BitField SHAPE_SEED = BitField(17u, 7u);
// How far a tuft's tip leans, from its height to the left to as far to the right.
const BitField SHAPE_LEAN = BitField(24u, 8u);

struct TuftList {
    DrawIndexed draw;
    uint count;
};

// One for each particle, in the order in which their light is summed; and then the tufts that are drawn, in any order.
buffer BillboardBlock { Billboard billboards[]; };
buffer TuftListBlock { TuftList tuft_list; };

// The texel of the world's lattice that a point lies in.
struct Anchor {
    uint probe;
    Texel texel;
    float depth;
    float width;
};

// The point is measured from the eye.
Anchor anchor_at(vec3 offset) {
    uint probe = probe_at(NO_MOVER, view.eye, offset);
    offset += view.eye - probes(probe).origin;
    Texel texel = texel_toward(probe, offset);
    float depth = depth_on(texel.side, offset);
    return Anchor(probe, texel, depth, texel_width_at(texel.side, depth));
}

// `radius` is a length.
bool may_be_in_view(vec3 offset, float radius) {
    vec4 clip = to_clip(offset);
    return clip.w > 0.0 && all(lessThan(abs(clip.xy), clip.w + radius * view.pixels_per_unit * view.pixel_step));
}

// `place` is that of the anchor's texel in it.
Billboard billboard_at(Anchor anchor, uvec2 size, uvec2 place) {
    uint side = anchor.texel.side;
    vec3 corner = from_side(in_side(side_point(side, vec2(anchor.texel.place - ivec2(place))), anchor.depth), side);
    vec2 steps = sides(side).step * half_extent_at(anchor.depth);
    return Billboard(probes(anchor.probe).origin - view.eye + corner, as_field(size.x, SHAPE_WIDTH) | as_field(size.y, SHAPE_HEIGHT),
                     steps.x * axes_of(side)[0], 0u, steps.y * axes_of(side)[1], 1.0);
}
