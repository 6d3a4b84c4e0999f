// The compute rasterizer's set-up of a flat quad.
#include "common/view.glsl"

// Corners snap to 1/256 of a pixel, as they do in hardware.
const float SUBPIXELS = 256.0;
// Sampling just right of and below the pixel's centre stands in for the top-left rule.
const vec2 SAMPLE_POINT = vec2(0.5 + 1.0 / 4096.0, 0.5 + 1.0 / 16384.0);
// As `corner_of` numbers them, in order around the quad.
const uint CORNERS_AROUND[4] = uint[](0u, 1u, 3u, 2u);

struct ScreenQuad {
    // The pixels around it.
    ivec2 first;
    ivec2 end;
    // Its corners, from the sample point of the first of those.
    vec4 x;
    vec4 y;
    vec4 depths;
    // Twice its area, with the sign of its winding.
    float area;
};

// `corners` are in clip space, in order around the quad.
ScreenQuad on_screen(mat4 corners) {
    mat4 rows = transpose(corners);
    vec4 x = roundEven((rows[0] / rows[3] + 1.0) * (0.5 * SUBPIXELS * float(view.size.x))) / SUBPIXELS;
    vec4 y = roundEven((rows[1] / rows[3] + 1.0) * (0.5 * SUBPIXELS * float(view.size.y))) / SUBPIXELS;
    vec2 low = vec2(min(min(x.x, x.y), min(x.z, x.w)), min(min(y.x, y.y), min(y.z, y.w)));
    vec2 high = vec2(max(max(x.x, x.y), max(x.z, x.w)), max(max(y.x, y.y), max(y.z, y.w)));
    ivec2 first = place_at(clamp(ceil(low - 0.5), vec2(0.0), vec2(view.size)));
    ivec2 end = place_at(clamp(ceil(high - 0.5), vec2(0.0), vec2(view.size)));
    x = x - float(first.x) - SAMPLE_POINT.x;
    y = y - float(first.y) - SAMPLE_POINT.y;
    return ScreenQuad(first, end, x, y, rows[2] / rows[3], (x.z - x.x) * (y.w - y.y) - (y.z - y.x) * (x.w - x.y));
}

// Quads near the eye go to the hardware, so one that reaches behind it here is far out of view.
bool may_cover_pixels(ScreenQuad quad) { return all(greaterThan(quad.depths, vec4(0.0))) && quad.area != 0.0 && all(lessThan(quad.first, quad.end)); }

// Of a value that is linear on the screen, given at the corners: its change over a pixel across and down, and what it is at
// the first. The quad is flat, so its diagonals give the gradient.
vec3 interpolant(ScreenQuad quad, vec4 values) {
    vec2 along = values.zw - values.xy;
    vec2 gradient = vec2(along.x * (quad.y.w - quad.y.y) - along.y * (quad.y.z - quad.y.x),
                         along.y * (quad.x.z - quad.x.x) - along.x * (quad.x.w - quad.x.y)) / quad.area;
    return vec3(gradient, values.x - dot(gradient, vec2(quad.x.x, quad.y.x)));
}

// The four edge functions as interpolants. None is negative inside the quad.
mat3x4 edges_of(ScreenQuad quad) {
    vec4 per_x = sign(quad.area) * (quad.y - quad.y.yzwx);
    vec4 per_y = sign(quad.area) * (quad.x.yzwx - quad.x);
    return mat3x4(per_x, per_y, -per_x * quad.x - per_y * quad.y);
}

// Evaluates four interpolants, one in each row, `step` pixels from the first pixel.
vec4 value_at(mat3x4 interpolants, vec3 step) { return interpolants[2] + step.y * interpolants[1] + step.x * interpolants[0]; }

bool covers(mat3x4 edges, vec3 step) { return all(greaterThanEqual(value_at(edges, step), vec4(0.0))); }
