// What lies over a pixel's opaque texel: translucent surfaces, tufts of grass and particles.
//
// Layers are drawn twice, in no order. The first time, each pixel sorts the keys of its nearest ones by atomic maxima.
// The second time, each fragment reads how much those in front of it let through, and adds that much of its colour.
#include "common/lattice.glsl"
#include "common/pixels.glsl"

const uint SORTED_LAYERS = 4u;
const uint GHOSTS = 2u;

struct LayerPixel {
    // Nearest first, and 0 for none.
    uint keys[SORTED_LAYERS];
    // Of a figure that fades, only the nearest surface counts.
    uint ghosts[GHOSTS];
    // The optical depth of the layers that found no room. They darken what is behind, and the others' colours stand for theirs.
    uint tail;
    // As COLOR_GLOW, of the layer that glows most.
    uint glow;
};

// By `pixel_index`.
buffer LayerBlock { LayerPixel layer_pixels[]; };

// A key: the sixteenths of each channel that a layer lets through, whether it is curved, and the high bits of its depth.
const BitField KEY_CLARITY = BitField(0u, 12u);
const BitField KEY_IS_CURVED = BitField(12u, 1u);
const BitField KEY_DEPTH = BitField(13u, 19u);
// On a curve, the quads of neighbouring texels overlap a little, up to so many texel widths apart.
const float CURVE_DEPTH = 3.0;
const float CLARITY_STEPS = 16.0;
const float TAIL_STEPS = 256.0;
// The bits of 2^-31, below which depths tie, and how many bits of a mantissa a key leaves out.
const uint LEAST_DEPTH_BITS = 96u << 23u;
const uint DROPPED_DEPTH_BITS = 9u;

uint key_of(float depth, vec3 clarity, bool is_curved) {
    uint bits = clamp(floatBitsToUint(depth), LEAST_DEPTH_BITS + (1u << DROPPED_DEPTH_BITS), floatBitsToUint(1.0)) - LEAST_DEPTH_BITS;
    uvec3 steps = whole(min(clarity * CLARITY_STEPS + 0.5, CLARITY_STEPS - 1.0));
    return as_field(bits >> DROPPED_DEPTH_BITS, KEY_DEPTH) | as_field(uint(is_curved), KEY_IS_CURVED) | steps.r | steps.g << 4u | steps.b << 8u;
}

vec3 clarity_of(uint key) { return vec3(uvec3(key, key >> 4u, key >> 8u) & 15u) / CLARITY_STEPS; }

bool is_same_layer(uint nearer, uint further) {
    uint window = has_bit(nearer, KEY_IS_CURVED) ? whole(CURVE_DEPTH * texel_width() * float(1u << 23u - DROPPED_DEPTH_BITS)) : 0u;
    return (nearer ^ further) << KEY_DEPTH.count == 0u && field_of(nearer - further, KEY_DEPTH) <= window;
}

// How much the layers in front of a key let through. With 0 it is that of all that have a key.
vec3 clarity_before(uint index, uint own) {
    vec3 clarity = vec3(1.0);
    uint last = 0u;
    [[unroll]] for (uint place = 0u; place < SORTED_LAYERS + GHOSTS; place++) {
        uint key = place < SORTED_LAYERS ? layer_pixels[index].keys[place % SORTED_LAYERS] : layer_pixels[index].ghosts[place % GHOSTS];
        if (key > own && !is_same_layer(key, own) && !is_same_layer(last, key)) clarity *= clarity_of(key);
        last = key;
    }
    return clarity;
}
