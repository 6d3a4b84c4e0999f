// The lists that lead from pixels with no fitting quad to the texels that fill them.
#ifndef PIXEL_WORK_GLSL
#define PIXEL_WORK_GLSL
#include "frame.glsl"
#include "work.glsl"

struct PixelWork {
    WorkList holes;
    WorkList hidden;
    // A dispatch over the picture, when some pixel is PIXEL_UNSHADED.
    WorkList unshaded;
    uint hidden_found;
    // Set when the table of hidden texels is nearly full, which makes the host start it afresh.
    uint is_crowded;
};

// A job per hidden texel, then one per hole.
layout(binding = BINDING_PIXEL_WORK) buffer PixelWorkBlock {
    PixelWork pixel_work;
    uint pixel_jobs[];
};

uint hole_job(uint hole) { return frame.hidden_capacity + hole; }

#endif
