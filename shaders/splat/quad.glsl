// A texel's world-space quad. All three splat paths build it here.
#include "common/pixels.glsl"
#include "common/tile_work.glsl"

struct Quad {
    bool is_drawn;
    bool faces_eye;
    // The word that its pixels get.
    uint texel;
    // The origin of its probe.
    vec3 origin;
    uint side;
    // Its centre on the face, and how far it reaches from there in texels: right, down, left, up.
    vec2 center;
    vec4 reach;
    float inverse_depth;
    vec2 slope;
    // The share of its distance by which it is drawn nearer than it is.
    float lead;
};

// The paper's reach in texels: toward a neighbour at another depth, toward any other, and for the tangent of the view.
const float FREE_REACH = 1.0;
const float JOINED_REACH = 0.575;
const float REACH_PER_TANGENT = 0.19;
// The cosine of the most grazing view that the reach makes up for.
const float LEAST_COSINE = 0.14;
// Overlapping neighbours differ in depth by multiples of this share, so that they do not fight.
const float OVERLAP_STEP = 4e-5;

// For each rank of its probe, a quad leads by a little more than rounding moves it: a share, and one of its slope.
const float PRIORITY_LEAD = 1e-4;
const float PRIORITY_LEAD_PER_SLOPE = 1.0 / 64.0;
const float STEEPEST_LEAD = 0.25;

// The paper's quads lie parallel to the face, so they must overlap to leave no gaps.
void expand_as_in_paper(inout Quad quad, vec4 viewpoint, ivec2 place, uint joined) {
    vec3 from_eye = viewpoint.w * vec3(quad.center, 1.0) / quad.inverse_depth - viewpoint.xyz;
    float cosine = max(abs(from_eye.z) / max(length(from_eye), 1e-30), LEAST_COSINE);
    float constrained = JOINED_REACH + REACH_PER_TANGENT * sqrt(max(1.0 - cosine * cosine, 0.0)) / cosine;
    quad.reach = mix(vec4(FREE_REACH), vec4(constrained), notEqual(uvec4(joined) & uvec4(1u, 2u, 4u, 8u), uvec4(0u)));
    quad.inverse_depth *= 1.0 + OVERLAP_STEP * float(bayer(place));
}

// The quad's plane is where this is 1. The probe's origin is on the side where it is less.
float plane_value(Quad quad, vec3 local) {
    vec2 gradient = quad.slope / sides(quad.side).step;
    return quad.inverse_depth * dot(vec3(gradient, 1.0 - dot(gradient, quad.center)), local);
}

// The quad of one of a tile's 64 texels.
Quad quad_of(uint page, uint texel) {
    Face face = face_at(tiles[page].address);
    ivec2 place = texel_at(tiles[page].address, texel).place;
    bool is_papers = probes(face.probe).quad_rule == QUADS_PARALLEL_TO_FACE;
    uint index = page * TILE_TEXELS + texel;
    TexelPlane plane = planes[index];
    // An empty texel goes through the same sums, so it gets a depth that can be divided by.
    bool is_empty = plane.inverse_depth <= 0.0;
    Quad quad = Quad(has_texel(tiles[page].drawn, texel), true, indexed_texel(index, probes(face.probe).source), probes(face.probe).origin,
                     face.side, center_of(Texel(face.side, place)), vec4(0.5), is_empty ? 1.0 : plane.inverse_depth,
                     unpackHalf2x16(is_papers ? 0u : plane.shape), 0.0);
    if (IS_PLANE) quad.origin += probes(face.probe).nudge;
    float steepness = min(abs(quad.slope.x) + abs(quad.slope.y), STEEPEST_LEAD);
    quad.lead = (probes(face.probe).priority + sides(face.side).priority) * (PRIORITY_LEAD + PRIORITY_LEAD_PER_SLOPE * steepness);
    vec4 viewpoint = viewpoint_from(quad.origin);
    viewpoint.xyz = to_side(viewpoint.xyz, face.side);
    if (is_papers) expand_as_in_paper(quad, viewpoint, place, plane.shape);
    // The back of a quad would show the far side of a thin wall.
    quad.faces_eye = plane_value(quad, viewpoint.xyz) < viewpoint.w || is_frozen() || IS_PLANE;
    quad.is_drawn = quad.is_drawn && quad.faces_eye;
    return quad;
}

// Equation 1 of the paper, in the side's own space. Corners count left to right, then top to bottom.
vec3 corner_in_side(Quad quad, uint corner) {
    vec2 step = mix(-quad.reach.zw, quad.reach.xy, bvec2(corner & 1u, corner & 2u));
    vec2 point = quad.center + step * sides(quad.side).step;
    return in_side(point, depth_of(quad.inverse_depth * (1.0 + dot(quad.slope, step))));
}

vec4 corner_of(Quad quad, uint corner) {
    vec4 clip = to_clip(quad.origin - view.eye + from_side(corner_in_side(quad, corner), quad.side));
    clip.z = depth_behind(clip.z, -quad.lead);
    return clip;
}

// Where two quads tie in depth, the atomic maximum would go by the tiles that the pool happened to give them. So the
// lowest bits of depth are replaced by these, which differ between any two tiles that touch.
const BitField TIE_COLUMN = BitField(0u, 1u);
const BitField TIE_ROW = BitField(1u, 1u);
const BitField TIE_SIDE = BitField(2u, 2u);
const BitField TIE_IS_OF_MOVER = BitField(4u, 1u);

uint tie_break_of(uint page) {
    Face face = face_at(tiles[page].address);
    uvec2 parity = (uvec2(face.corner) / TILE_SIZE + tile_at(tiles[page].address)) % 2u;
    uint side = face.side - side_of(face.probe, 0u);
    // A cube's axis, or the parities of a drum's sector and ring.
    uint of_side = IS_DRUM ? side % 2u + side / DRUM_SECTORS % 2u * 2u : side / 2u;
    return as_field(parity.x, TIE_COLUMN) | as_field(parity.y, TIE_ROW) | as_field(of_side, TIE_SIDE) |
           as_field(uint(is_of_mover(face)), TIE_IS_OF_MOVER);
}
