// Writes which wire a texel of a face shows, unless it is too thick or too thin there.
#version 460
#include "capture/wire_thickness.glsl"

layout(location = 0) flat in uvec2 triangle;
layout(location = 0, component = 2) flat in uint is_steep;
layout(location = 1) in float scaled_thickness;

layout(location = 0) out uvec2 out_triangle;

void main() {
    float thickness = scaled_thickness * gl_FragCoord.w;
    uint along = uint(is_steep != 0u ? gl_FragCoord.y : gl_FragCoord.x);
    // With its bits reversed, the count along the wire spreads any share of dots evenly.
    float threshold = (float(bitfieldReverse(along) >> 30u) + 0.5) / 4.0;
    if (thickness >= SOLID_WIRE || thickness <= mix(FAINTEST_WIRE, WHOLE_WIRE, threshold)) discard;
    out_triangle = triangle;
}
