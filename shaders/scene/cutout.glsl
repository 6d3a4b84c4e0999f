// The alpha test of a fragment.
#include "common/lattice.glsl"
#include "scene/triangle.glsl"
#define CUTOUT_INTERFACE in
#include "scene/cutout_interface.glsl"

bool is_back_seen() { return gl_FrontFacing == ((traits & INSTANCE_MIRRORED) != 0u); }

// All cut-outs share one pipeline, which culls no side.
bool is_side_culled() { return is_back_seen() && (traits & INSTANCE_TWO_SIDED) == 0u; }

// `at` is as `uv_alpha`, and the two steps are those of a texel's UV.
Coverage coverage_at(vec3 at, vec2 across, vec2 down) {
    if (alpha_texture == NONE) return Coverage(at.z, 1.0, SHARPEST_LEVEL);
    float level = mip_level(across * texture_size, down * texture_size);
    return Coverage(at.z, alpha_of(textureLod(textures[nonuniformEXT(alpha_texture)], at.xy, level), has_bit(traits, TRAIT_IS_TRANSMISSION)), level);
}

// The part of the alpha rule that the varyings hold. It is enough for a surface that is not dithered.
AlphaRule brief_rule() { return AlphaRule(mask.x, mask.y, 0.0, field_of(traits, TRAIT_IS_BLENDED) != 0u); }

// `place` is the `dither_place` of the fragment's texel.
bool is_dithered_out(uint instance, Coverage coverage, ivec2 place) {
    AlphaRule rule = brief_rule();
    rule.distant_coverage = materials(instances(instance).material).base_texture.coverage;
    return is_dithered_out(instance, rule, coverage, field_of(traits, TRAIT_SHEET), is_back_seen(), bayer_threshold(place));
}
