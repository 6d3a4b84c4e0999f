// What the passes of `explain` find out about one pixel of the last frame. It starts as zeros.
#include "common/pixels.glsl"
#include "scene/triangle.glsl"
#include "shade/shading_point.glsl"

struct ExplainedTexel {
    // Its ShadingPoint.
    vec3 origin;
    float width;
    vec3 offset;
    float threshold;
    PackedSurface surface;
    // A SHOWS_ constant.
    uint kind;
    vec3 reflection;
    // Its colour word.
    uint color;
    ivec2 place;
    uint side;
    uint probe;
    // NONE if no triangle was found.
    uint instance;
    uint triangle;
    uint occlusion;
    uint padding;
};

struct ExplainedPaint {
    vec3 normal;
    uint line;
    vec3 ambient;
    uint takes_light;
    vec3 emission;
    uint base_color;
    // Those of the picture's texel, and as it would be shaded now.
    uint kept_color;
    uint fresh_color;
    uint ramp_size;
    uint ramp_step;
    // Of the ramp that is made from the light: how many it has, and those that each source adds.
    uint steps;
    int key_step;
    int ambient_step;
    int lamp_step;
};

struct ExplainedLight {
    // With nothing in the way.
    vec3 irradiance;
    // A LIGHT_ constant.
    uint state;
    uvec2 padding;
    // For the key light, its sun word.
    uint sun;
    // The nearest instance in the way.
    uint blocker;
};

buffer ExplainedBlock {
    ExplainedTexel explained;
    ExplainedPaint explained_paint;
    // The key light, then the scene's others.
    ExplainedLight explained_lights[];
};

layout(push_constant) uniform AskedBlock { ivec2 asked_pixel; };

uint asked_texel() { return pixels[pixel_index(asked_pixel)].texel; }

// If not, a pixel is shaded by itself only as a last resort, with no outline and no rays but those to lights.
bool has_direct_pixels() { return view.direct_from < view.size.x; }

bool explains_surface() { return explained.kind > SHOWS_SKY; }

ShadingPoint explained_point() { return ShadingPoint(explained.origin, explained.offset, explained.width, explained.threshold); }

void note_surface(uint kind, PackedSurface words, ShadingPoint point, TriangleId triangle) {
    explained.kind = kind;
    explained.surface = words;
    explained.origin = point.origin;
    explained.offset = point.offset;
    explained.width = point.width;
    explained.threshold = point.threshold;
    explained.instance = triangle.instance;
    explained.triangle = triangle.index;
}
