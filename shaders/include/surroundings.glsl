// How the passes that trace a texel's surroundings hand them to the one that shades it.
//
// A texel that does not glow keeps its occlusion word in place of its emission, from frame to frame, and so needs no more
// memory. One that glows traces it each time, and carries it in its colour word, which is free until it is shaded.
#ifndef SURROUNDINGS_GLSL
#define SURROUNDINGS_GLSL
#include "ambient.glsl"
#include "colors.glsl"

struct Surroundings {
    vec3 ambient;
    vec3 mirrored;
};

// For each colour, what its texel mirrors, as a radiance word. It has room only in a scene with smooth materials.
buffer MirrorBlock { uint mirror_images[]; };
// Above the radiance: set until the texel has been shaded with this image.
const BitField IMAGE_IS_NEW = BitField(31u, 1u);

uint carrying(uint color, uint occlusion) { return color ^ field_of(color, COLOR_SRGB) | as_field(occlusion, COLOR_SRGB); }

// Of the emission word of a texel that does not glow.
uint occlusion_in(uint emission) { return field_of(emission, EMISSION_EXPONENT) == 0u ? emission : 0u; }

uint keeping(uint emission, uint lamp_shadows) { return with_field(occlusion_in(emission), OCCLUSION_LAMPS, lamp_shadows); }

// `color` is the texel's colour word.
uint occlusion_of(PackedSurface words, uint color) { return glows(words.emission) ? color : words.emission; }

bool is_mirror(PackedSurface words) { return has_mirrors() && is_smooth(words); }

// `index` is that of the texel's colour.
vec3 mirror_image_of(PackedSurface words, uint index) {
    [[dont_flatten]] if (!is_mirror(words)) return vec3(0.0);
    return unpack_radiance(mirror_images[index]);
}

// Whether the texel has a new image. From now on it has not.
bool take_new_image(PackedSurface words, uint index) {
    [[dont_flatten]] if (!is_mirror(words)) return false;
    uint image = mirror_images[index];
    if (field_of(image, IMAGE_IS_NEW) != 0u) mirror_images[index] = with_field(image, IMAGE_IS_NEW, 0u);
    return field_of(image, IMAGE_IS_NEW) != 0u;
}

#endif
