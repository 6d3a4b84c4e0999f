// Moves freshly captured faces into the texel cache. All that depends on a texel's neighbours is settled here,
// once: its outline, the form of its quad, and the bounds of its tile.
#version 460
#define TEXEL_ACCESS
#include "batch.glsl"
#include "outline.glsl"
#include "texels.glsl"

layout(local_size_x = TILE_SIZE, local_size_y = TILE_SIZE) in;

layout(binding = BINDING_CAPTURE_DEPTH) uniform sampler2DArray captured_depth;
layout(binding = BINDING_CAPTURE_ALBEDO) uniform sampler2DArray captured_albedo;
layout(binding = BINDING_CAPTURE_NORMAL) uniform sampler2DArray captured_normal;
layout(binding = BINDING_CAPTURE_MATERIAL) uniform sampler2DArray captured_material;
layout(binding = BINDING_CAPTURE_OBJECT) uniform usampler2DArray captured_object;

// In the paper's quads, neighbours whose depths differ by less than this share are on one surface.
const float SIMILAR_DEPTH = 0.002;

// Positive floats order as their bits do.
shared uint tile_nearest;
shared uint tile_farthest;
shared uint tile_texels;

ivec3 captured_place(ivec2 place) { return ivec3(place + BORDER, gl_WorkGroupID.z); }

float inverse_depth_at(ivec2 place) { return texelFetch(captured_depth, captured_place(place), 0).x / frame.near; }

uint flags_in(vec4 albedo) { return uint(albedo.a * 255.0 + 0.5); }

Sample sample_at(Texel texel, ivec2 step) {
    ivec3 at = captured_place(texel.place);
    vec4 normal = texelFetch(captured_normal, at, 0);
    return Sample(texelFetch(captured_object, at, 0).x - 1u, texel_ray(texel), inverse_depth_at(texel.place),
                  dot(normal.zw, vec2(step)), from_octahedron(normal.xy),
                  (flags_in(texelFetch(captured_albedo, at, 0)) & SURFACE_DITHERED) != 0u);
}

// A steep plane at the rim of an object would carry the quad far beyond it. No quad is steeper than the change
// to a neighbour that slopes the same way; on a plane that changes nothing.
float limit_slope(float slope, float ahead, float behind) {
    float limit = min(ahead * slope > 0.0 ? abs(ahead) : 1e9, behind * slope > 0.0 ? abs(behind) : 1e9);
    return limit == 1e9 ? 0.0 : clamp(slope, -min(1.02 * limit, 0.9), min(1.02 * limit, 0.9));
}

bool is_edge_on(Texel texel, float inverse_depth, vec2 slope) {
    vec2 gradient = slope / texel_width();
    vec3 plane = inverse_depth * vec3(gradient, 1.0 - dot(gradient, side_point(vec2(texel.place) + 0.5)));
    return length(plane) * EDGE_ON_DISTANCE * frame.cell > 1.0;
}

Shape store_texel(Texel texel, uint index) {
    ivec3 at = captured_place(texel.place);
    vec4 albedo = texelFetch(captured_albedo, at, 0);
    vec4 normal = texelFetch(captured_normal, at, 0);
    vec4 material = texelFetch(captured_material, at, 0);
    Surface surface = Surface(albedo.rgb, flags_in(albedo), from_octahedron(normal.xy), uint(material.a), material.rgb);

    Sample center = sample_at(texel, ivec2(0));
    vec4 change;
    for (uint side = 0u; side < 4u; side++) {
        Sample neighbour = sample_at(Texel(texel.side, texel.place + neighbour_step(side)), neighbour_step(side));
        center.slope = dot(normal.zw, vec2(neighbour_step(side)));
        surface.flags |= line_toward(center, neighbour, side);
        change[side] = neighbour.inverse_depth / center.inverse_depth - 1.0;
    }
    PackedSurface words = pack_surface(surface);
    surfaces[index] = uvec2(words.albedo, words.normal);
    emissions[index] = words.emission;

    bool is_stable = batch.layer != LAYER_EYE;
    if (is_stable && frame_has(FRAME_PAPER_QUADS)) {
        uvec4 similar = uvec4(lessThan(abs(change), vec4(SIMILAR_DEPTH)));
        return Shape(center.inverse_depth, similar.x | similar.y << 1u | similar.z << 2u | similar.w << 3u);
    }
    vec2 slope = vec2(limit_slope(normal.z, change.x, -change.z), limit_slope(normal.w, change.y, -change.w));
    // Hidden texels from a shifted origin take the place of the long ones. The short ones at a rim stay.
    bool is_long = length(slope) > 0.7 * min(length(normal.zw), 0.9);
    if (is_stable && is_long && is_edge_on(texel, center.inverse_depth, normal.zw)) return Shape(0.0, FORM_EDGE_ON);
    return Shape(center.inverse_depth, packHalf2x16(slope));
}

void main() {
    if (gl_LocalInvocationIndex == 0u) {
        tile_nearest = NONE;
        tile_farthest = tile_texels = 0u;
    }
    barrier();

    uint slot = batch.slots[gl_WorkGroupID.z];
    Texel texel = Texel(batch.sides[gl_WorkGroupID.z], ivec2(gl_GlobalInvocationID.xy));
    uint index = texel_index(slot, texel.place);
    Shape shape = Shape(0.0, 0u);
    if (all(lessThan(gl_GlobalInvocationID.xy, uvec2(frame.probe_size))) && inverse_depth_at(texel.place) > 0.0) {
        shape = store_texel(texel, index);
    }
    shapes[index] = shape;

    if (shape.inverse_depth > 0.0) {
        // The paper's edge bits read as a vanishing slope.
        vec2 slope = abs(unpackHalf2x16(shape.form));
        float spread = min(0.5 * (slope.x + slope.y) + 4.0 * texel_width(), 0.95);
        atomicMin(tile_nearest, floatBitsToUint(1.0 / (shape.inverse_depth * (1.0 + spread))));
        atomicMax(tile_farthest, floatBitsToUint(1.0 / (shape.inverse_depth * (1.0 - spread))));
        atomicAdd(tile_texels, 1u);
    }
    barrier();
    if (gl_LocalInvocationIndex == 0u) {
        tiles[tile_index(slot, gl_WorkGroupID.xy)] = Tile(uintBitsToFloat(tile_nearest), uintBitsToFloat(tile_farthest),
                                                          tile_texels, TILE_NEEDS_LIGHT | TILE_NEEDS_SUN, 0u);
    }
}
