// A fragment of a translucent triangle shows the texel that it lies in, if that texel's centre is in the triangle. So a
// pane is made of whole texels, as a captured surface is. They are kept and shaded among the hidden texels.
// Variants: BLEND
#version 460
#include "common/handover.glsl"
#include "common/hidden_claim.glsl"
#include "layers/fragment.glsl"
#define PANE_INTERFACE in
#include "layers/pane_interface.glsl"

// On a curve the quads of neighbouring texels part a little. There each reaches this share of a texel further.
const float CURVE_OVERLAP = 0.3;
// Where a curve turns away from the probe, quads would jut out as spikes. There texels are cut to the true triangles.
const float GRAZING_COSINE = 0.25;

// Whether a line passes through a triangle whose corners are measured from a point of it. Of triangles that share an
// edge, it passes through exactly one, because both get the same bits for that edge.
bool passes_through(mat3 points, Footprint footprint) {
    precise mat3x2 flattened;
    [[unroll]] for (uint corner = 0u; corner < 3u; corner++) {
        vec3 beside = points[corner] - footprint.ray * (dot(points[corner], footprint.ray) / dot(footprint.ray, footprint.ray));
        flattened[corner] = vec2(dot(beside, normalize(footprint.across)), dot(beside, normalize(footprint.down)));
    }
    uint left_turns = 0u;
    [[unroll]] for (uint corner = 0u; corner < 3u; corner++) {
        vec2 from = flattened[corner];
        vec2 to = flattened[(corner + 1u) % 3u];
        precise float turn = from.x * to.y - from.y * to.x;
        left_turns += uint(turn != 0.0 ? turn > 0.0 : from.y != to.y ? from.y > to.y : from.x > to.x);
    }
    return left_turns % 3u == 0u;
}

// A texel with its ray, and the triangle as measured from the start of that.
struct Sighting {
    Texel texel;
    Footprint footprint;
    mat3 points;
};

// `eye` is measured from the lattice's origin, and `point` from the eye.
Sighting sighting_of(uint probe, vec3 eye, vec3 point) {
    Texel texel = texel_toward(probe, eye + point);
    vec3 start;
    Footprint footprint = footprint_at(texel, depth_on(texel.side, eye + corners[0]), start);
    // On a plane the start depends on the triangle, which must not reach the bits of its corners.
    if (IS_PLANE) start = from_side(in_side(center_of(texel), 0.0), texel.side);
    precise mat3 points = corners + outerProduct(eye - start, vec3(1.0));
    return Sighting(texel, footprint, points);
}

Pane pane_of(Sighting seen) {
    TriangleId id = TriangleId(identity.x, identity.y);
    vec3 first = seen.points[0];
    if (IS_PLANE) first -= seen.footprint.ray * (dot(first, seen.footprint.ray) / dot(seen.footprint.ray, seen.footprint.ray) - 1.0);
    Triangle triangle = Triangle(id, corners_of(id.instance, id.index), first, corners[1] - corners[0], corners[2] - corners[0], seen_normal);
    Fragment fragment = fragment_at(triangle, seen.footprint, barycentrics_along(triangle, seen.footprint.ray), seen_normal, false);
    Pane pane = pane_at(id.instance, fragment.color, fragment.coordinates);
    // The other debug pictures cannot be mixed.
    bool is_mixed = style.show == SHOW_FINAL || style.show == SHOW_ALBEDO;
    return is_mixed || pane.alpha == 0.0 ? pane : Pane(1.0, vec3(0.0));
}

void draw() {
    if (is_behind_texel(LAYER_BIAS)) return;
    uint probe = probe_at(identity.z, view.eye, offset);
    vec3 eye = view.eye - probes(probe).origin;
    bool is_curved = !IS_PLANE && (identity.w & PANE_IS_CURVED) != 0u;
    uint shift = !IS_PLANE && !is_curved && is_edge_on(probe, seen_normal, eye + corners[0]) ? shift_toward(probe, seen_normal) : 0u;
    eye -= shift_offset(probe, shift);

    Sighting seen = sighting_of(probe, eye, offset);
    [[dont_flatten]] if (is_curved && -dot(seen_normal, normalize(eye + corners[0])) < GRAZING_COSINE) {
        if (!passes_through(corners, Footprint(offset, ray_step(0u, 1.0), ray_step(1u, 1.0)))) return;
    } else if (!passes_through(seen.points, seen.footprint)) {
        if (!is_curved) return;
        vec3 inward = normalize_or(corners * vec3(1.0 / 3.0) - offset, UP);
        seen = sighting_of(probe, eye, offset + inward * (CURVE_OVERLAP * texel_width() * length(eye + offset)));
        if (!passes_through(seen.points, seen.footprint)) return;
    }
    Pane pane = pane_of(seen);
    if (pane.alpha < 0.5 / CLARITY_STEPS) return;

    HiddenKey key = hidden_key(TriangleId(identity.x, identity.y), probe, seen.texel, shift, (identity.w & PANE_IS_BACK) != 0u);
    key.triangle |= as_field(1u, KEY_IS_LAYER);
    uint entry = find_or_claim(key, probe);
    uint flags = instances(identity.x).flags;
    Layer layer = Layer(pane, has_bit(flags, INSTANCE_FADE) ? field_of(flags, INSTANCE_GHOST) : NO_GHOST, is_curved);
#ifdef BLEND
    // A texel that found no room is unlit.
    uint unlit = pack_bytes(sqrt(materials(instances(identity.x).material).factors.base_color.rgb * lighting.daylight.ambient_above.rgb));
    blend_layer(layer, entry == NONE ? unlit : colors[hidden_index(entry)], vec3(1.0));
#else
    sort_layer(layer);
#endif
}
