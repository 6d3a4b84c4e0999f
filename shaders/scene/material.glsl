// Turns a point on a mesh into a Surface. Captured, hidden and direct texels all come through here.
#extension GL_EXT_nonuniform_qualifier : require
#include "common/hash.glsl"
#include "common/rematerialize.glsl"
#include "common/style_settings.glsl"
#include "common/surface.glsl"
#include "scene/dither.glsl"
#include "scene/scene.glsl"

struct TextureUse {
    vec4 matrix;
    vec2 offset;
    // NONE where the material has no such texture.
    uint texture;
    uint uv_set;
    vec2 size;
    // Beyond `dither_level`, the mips of a mask are too small to show its `coverage`, and a dither takes over.
    float coverage;
    float dither_level;
};

struct Factors {
    // Its alpha is the share of texels that a dither keeps.
    vec4 base_color;
    vec3 emission;
    float metallic;
    float roughness;
    float cutoff;
    float normal_scale;
    uint flags;
    // The material's own.
    float alpha;
    float transmission;
    // As EFFECT_WATER_DEPTH.
    uint water_depth;
    uint padding;
};

struct Material {
    Factors factors;
    TextureUse base_texture;
    TextureUse emission_texture;
    TextureUse metal_rough_texture;
    TextureUse normal_texture;
    // What the alpha test reads: the base texture, or else that of the transmission.
    TextureUse alpha_texture;
};

ARRAY(Material, materials, 16);
#define materials(index) SCENE_ITEM(materials, index)
layout(set = 1, binding = 0) uniform sampler2D textures[];

// Both UV sets, and their change to the next texel across and down.
struct Coordinates {
    vec4 uv;
    vec4 across;
    vec4 down;
};

// A point on a mesh as one texel sees it.
struct Fragment {
    Coordinates coordinates;
    vec4 color;
    // Points out of the front of the mesh; any length.
    vec3 normal;
    // With its handedness in w; any length. Zeros where the mesh has none.
    vec4 tangent;
    bool is_back;
    vec3 step_across;
    vec3 step_down;
};

vec2 transform_uv(TextureUse use, vec4 both_sets) {
    return mat2(use.matrix) * (use.uv_set == 0u ? both_sets.xy : both_sets.zw);
}

// The lowest that `mip_level` gives.
const float SHARPEST_LEVEL = -10.0;

// The mip level follows the texel's area more than its longer side. Aliasing cannot crawl on a fixed lattice,
// and blur would wash out the ground. The steps are in the texture's pixels.
float mip_level(vec2 across, vec2 down) {
    float area = max(abs(across.x * down.y - across.y * down.x), 0.25 * max(dot(across, across), dot(down, down)));
    return max(0.5 * log2(max(area, 1e-30)), SHARPEST_LEVEL);
}

float mip_level(TextureUse use, Coordinates at) {
    return mip_level(transform_uv(use, at.across) * use.size, transform_uv(use, at.down) * use.size);
}

vec4 sample_texture(TextureUse use, Coordinates at) {
    return textureLod(textures[nonuniformEXT(use.texture)], transform_uv(use, at.uv) + use.offset, mip_level(use, at));
}

// The alpha of a base colour: its factors, its texture, and the mip level at which that was read.
struct Coverage {
    float untextured;
    float textured;
    float level;
};

// `texel` is from a material's `alpha_texture`.
float alpha_of(vec4 texel, bool is_transmission) { return is_transmission ? 1.0 - DITHERED_GLASS_CLARITY * texel.r : texel.a; }

// The material must have an alpha texture. `uv` is of the set that it uses, and so are a texel's two steps.
Coverage sample_coverage(uint material, float untextured, vec2 uv, mat2 steps) {
    mat2 matrix = mat2(materials(material).alpha_texture.matrix);
    uv = matrix * uv;
    steps = matrix * steps;
    TextureUse use = materials(rematerialize(material)).alpha_texture;
    float level = mip_level(steps[0] * use.size, steps[1] * use.size);
    vec4 texel = textureLod(textures[nonuniformEXT(use.texture)], uv + use.offset, level);
    return Coverage(untextured, alpha_of(texel, (materials(material).factors.flags & MATERIAL_CLEARED_BY_TEXTURE) != 0u), level);
}

// What decides whether a surface is there, given its coverage.
struct AlphaRule {
    float cutoff;
    // These two are those of its base texture.
    float dither_level;
    float distant_coverage;
    bool is_blended;
};

AlphaRule alpha_rule_of(uint material) {
    return AlphaRule(materials(material).factors.cutoff, materials(material).base_texture.dither_level,
                     materials(material).base_texture.coverage, (materials(material).factors.flags & MATERIAL_BLEND) != 0u);
}

bool is_distant_mask(AlphaRule rule, float level) { return rule.cutoff != 0.0 && level > rule.dither_level; }

bool is_dithered(AlphaRule rule, float level) { return rule.is_blended || is_distant_mask(rule, level); }

bool is_below_cutoff(AlphaRule rule, Coverage coverage) { return coverage.untextured * coverage.textured < rule.cutoff; }

// `sheet` is within the mesh, and `threshold` the texel's place in the Bayer matrix.
bool is_dithered_out(uint instance, AlphaRule rule, Coverage coverage, uint sheet, bool is_back, float threshold) {
    float alpha = coverage.untextured * coverage.textured;
    if (is_distant_mask(rule, coverage.level)) alpha = coverage.untextured >= rule.cutoff ? rule.distant_coverage : 0.0;
    // The far side of a glass ball lies behind its near side, so it is a sheet of its own.
    // The load comes first: Mesa 26.1's lavapipe may crash on one behind `&&` that no lane reaches.
    bool is_other_side = (instances(instance).flags & INSTANCE_TWO_SIDED) != 0u && is_back;
    return alpha < sheet_threshold(threshold, instances(instance).first_sheet + sheet + uint(is_other_side));
}

bool is_cut_out(uint instance, AlphaRule rule, Coverage coverage, uint sheet, bool is_back, float threshold) {
    if (!is_dithered(rule, coverage.level)) return is_below_cutoff(rule, coverage);
    return is_dithered_out(instance, rule, coverage, sheet, is_back, threshold);
}

// For a mesh with no tangents, from how position and UV change across the texel.
vec4 derived_tangent(TextureUse use, Fragment fragment, vec3 normal) {
    vec2 across = transform_uv(use, fragment.coordinates.across);
    vec2 down = transform_uv(use, fragment.coordinates.down);
    float winding = sign(across.x * down.y - across.y * down.x);
    vec3 along_u = (fragment.step_across * down.y - fragment.step_down * across.y) * winding;
    vec3 along_v = (fragment.step_down * across.x - fragment.step_across * down.x) * winding;
    // In glTF, green points up the image, which is toward smaller v.
    return vec4(along_u, dot(cross(normal, along_u), along_v) > 0.0 ? -1.0 : 1.0);
}

vec3 apply_normal_map(uint material, Fragment fragment, vec3 normal) {
    TextureUse use = materials(material).normal_texture;
    vec4 along_u = fragment.tangent.w != 0.0 ? fragment.tangent : derived_tangent(use, fragment, normal);
    along_u.xyz -= normal * dot(normal, along_u.xyz);
    if (dot(along_u.xyz, along_u.xyz) < 1e-36) return normal;

    vec3 tangent = normalize(along_u.xyz);
    vec3 bitangent = cross(normal, tangent) * sign(along_u.w);
    vec3 bump = sample_texture(use, fragment.coordinates).xyz * 2.0 - 1.0;
    bump.xy *= materials(material).factors.normal_scale;
    return normalize(bump.x * tangent + bump.y * bitangent + max(bump.z, 0.05) * normal);
}

vec3 object_color(uint object) { return 0.2 + 0.8 * unpackUnorm4x8(hash(object + 1u)).rgb; }

void add_effects(inout Surface surface, uint instance) {
    surface.effects = as_field(uint((instances(instance).flags & INSTANCE_RECEIVES_NONE) != 0u), EFFECT_RECEIVES_NONE);
    uint depth = materials(instances(instance).material).factors.water_depth;
    if (depth == 0u) return;
    surface.is_glazed = true;
    surface.metallic = 0.0;
    surface.emission = vec3(0.0);
    surface.effects |= as_field(depth, EFFECT_WATER_DEPTH) | pack_share(surface.albedo_srgb.r, EFFECT_WATER_RED) |
                       pack_share(surface.albedo_srgb.g, EFFECT_WATER_GREEN) | pack_share(surface.albedo_srgb.b, EFFECT_WATER_BLUE);
}

Surface surface_of(uint instance, Fragment fragment) {
    uint material = instances(instance).material;
    vec4 base_color = materials(material).factors.base_color * fragment.color;
    if (materials(material).base_texture.texture != NONE) base_color *= sample_texture(materials(material).base_texture, fragment.coordinates);
    Surface surface;
    surface.albedo_srgb =
        style.show == SHOW_ID ? object_color(instances(instance).object) : srgb_from_linear(base_color.rgb);

    uint flags = materials(material).factors.flags;
    surface.is_unlit = (flags & MATERIAL_UNLIT) != 0u;
    surface.is_glazed = (flags & MATERIAL_GLAZED) != 0u;
    surface.is_dithered = (flags & (MATERIAL_BLEND | MATERIAL_MIXED)) != 0u && base_color.a < 0.99;
    if (materials(material).factors.cutoff != 0.0 && (flags & (MATERIAL_BLEND | MATERIAL_MIXED)) == 0u) {
        surface.is_dithered = is_distant_mask(alpha_rule_of(material), mip_level(materials(material).base_texture, fragment.coordinates));
    }
    surface.style = style_index_of(material);

    surface.normal = normalize(fragment.normal);
    if (materials(material).normal_texture.texture != NONE) {
        surface.normal = apply_normal_map(material, fragment, surface.normal);
    }
    if (fragment.is_back) surface.normal = -surface.normal;

    vec2 metal_rough = vec2(materials(material).factors.metallic, materials(material).factors.roughness);
    if (materials(material).metal_rough_texture.texture != NONE) {
        metal_rough *= sample_texture(materials(material).metal_rough_texture, fragment.coordinates).bg;
    }
    surface.metallic = metal_rough.x;
    surface.roughness = metal_rough.y;

    surface.emission = materials(material).factors.emission;
    if (materials(material).emission_texture.texture != NONE) {
        surface.emission *= sample_texture(materials(material).emission_texture, fragment.coordinates).rgb;
    }
    surface.effects = 0u;
    if (HAS_EFFECTS) add_effects(surface, instance);
    return surface;
}
