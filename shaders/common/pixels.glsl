// Which texel each pixel shows.
#include "common/view.glsl"

// Pixel.texel. Its payload is an index into `colors`, or if it is inline, the sRGB and glow of a colour word.
const BitField PIXEL_PAYLOAD = BitField(0u, 29u);
const BitField PIXEL_SOURCE = BitField(29u, 2u);
const BitField PIXEL_INLINE = BitField(31u, 1u);

const uint PIXEL_SKY = 0u;
// The pixel found no room among the hidden texels, and waits to be shaded directly. No other inline word is sky.
const uint PIXEL_UNSHADED = 1u << PIXEL_INLINE.first;

// Read as one 64-bit number, the nearer of two pixels is the greater. All zero is sky.
struct Pixel {
    uint texel;
    float depth;
};

buffer PixelBlock { Pixel pixels[]; };

uint pixel_index(ivec2 pixel) {
    uvec2 tile = uvec2(pixel) / TILE_SIZE;
    return tiled_index(tile.y * view.tiles_across + tile.x, pixel);
}

uint indexed_texel(uint color_index, uint source) {
    return as_field(color_index, PIXEL_PAYLOAD) | as_field(source, PIXEL_SOURCE);
}

uint inline_texel(uint color) {
    return indexed_texel(field_of(color, PIXEL_PAYLOAD), SOURCE_EYE) | as_field(1u, PIXEL_INLINE);
}
