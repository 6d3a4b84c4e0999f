// Writes which triangle each pixel truly shows.
#version 460

layout(location = 0) flat in uint instance;

layout(location = 0) out uvec2 out_triangle;

#ifdef CUTOUT
#include "lattice.glsl"

// Alpha is taken at the centre of the texel that the fragment lies in, so holes have the texels' own shape.
bool is_cut_out_here() {
    uint flags = instances[instance].flags;
    bool is_back = gl_FrontFacing == ((flags & INSTANCE_MIRRORED) != 0u);
    if (is_back && (flags & INSTANCE_TWO_SIDED) == 0u) return true;

    ivec2 place = whole(gl_FragCoord.xy);
    Footprint footprint = pixel_footprint(place);
    Triangle triangle = load_triangle(TriangleId(instance, gl_PrimitiveID), frame.eye);
    if (uint(place.x) < frame.direct_from) {
        vec3 origin = frame.layers[layer_at_pixel(place)].origin - frame.eye;
        vec3 seen_normal = is_back ? -triangle.normal : triangle.normal;
        origin += shift_offset(shift_for(seen_normal, dot(seen_normal, origin - triangle.first)));
        Texel texel = texel_toward(footprint.ray * plane_depth(triangle, footprint.ray) - origin);
        triangle.first -= origin;
        footprint = texel_footprint(texel);
        place = texel.place;
    }
    vec3 weights = weights_at(triangle, footprint.ray * plane_depth(triangle, footprint.ray));
    Fragment fragment = fragment_at(triangle, footprint, weights, is_back);
    uint material = instances[instance].material;
    return is_cut_out(material, base_color_of(material, fragment.coordinates, fragment.color).a, bayer_threshold(place));
}
#endif

void main() {
#ifdef CUTOUT
    if (is_cut_out_here()) discard;
#endif
    out_triangle = uvec2(instance + 1u, gl_PrimitiveID);
}
