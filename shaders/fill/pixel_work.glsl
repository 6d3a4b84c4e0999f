// The pixels that the quads left open.
#include "common/work.glsl"

struct PixelWork {
    WorkList holes;
    // A dispatch over the picture, when some pixel is PIXEL_UNSHADED.
    WorkList unshaded;
};

buffer PixelWorkBlock {
    PixelWork pixel_work;
    uint holes[];
};

// An entry of `holes` is a pixel.
const BitField HOLE_X = BitField(0u, 16u);
const BitField HOLE_Y = BitField(16u, 16u);
