// Rays against the scene, by ray query where RAY_QUERY is defined and by the BVH elsewhere.
#include "scene/pane.glsl"
#include "scene/triangle.glsl"

layout(constant_id = FEATURE_CUTOUTS) const bool HAS_CUTOUTS = true;

struct Ray {
    vec3 origin;
    vec3 direction;
    // It meets what lies between these two multiples of its direction.
    float start;
    float reach;
    // INSTANCE_STATIC, INSTANCE_DYNAMIC or both. With any of OPTIONAL_KINDS it meets those too, and with
    // INSTANCE_CLEAR it notes in `passed_light` what each pane lets through.
    uint kinds;
    // The dither threshold for blended materials.
    float threshold;
    // The width of the texel that the ray stands for. It picks the mip level of an alpha, so a shadow is as dense as its caster.
    float width;
    // Indirect light reads alpha from the largest mip level, with no dither. That takes fewer registers.
    bool has_plain_alpha;
};

const uint MESH_KINDS = INSTANCE_STATIC | INSTANCE_DYNAMIC;
// Instances with any of these flags are met only by rays that have it.
const uint OPTIONAL_KINDS = INSTANCE_SKY | INSTANCE_CASTS_NONE | INSTANCE_CLEAR;

// Three bits for each channel, of which as many are set as the darkest pane so far lets through. A product of all panes
// would depend on how often a ray meets each, which neither tracer promises.
uint passed_light = NONE;

const bool ANY_HIT = true;
const bool NEAREST_HIT = false;

// A texel's two steps across a triangle, along its first edge and at right angles to it, in shares of its two edges.
mat2 steps_in_edges(uint instance, uvec3 corners, float width) {
    vec3 first = position_of(corners.x);
    mat2x3 edges = mat2x3(position_of(corners.y) - first, position_of(corners.z) - first);
    // Their dot products in the world, an axis at a time.
    vec3 products = vec3(0.0);
    [[dont_unroll]] for (uint axis = 0u; axis < 3u; axis++) {
        vec2 along = instances(instance).to_world[axis].xyz * edges;
        products += along.xxy * along.xyy;
    }
    float base_squared = max(products.x, 1e-24);
    float overhang = products.y / base_squared;
    float per_height = width * inversesqrt(max(products.z - overhang * products.y, 1e-24));
    return mat2(width * inversesqrt(base_squared), 0.0, -overhang * per_height, per_height);
}

void filter_light(TriangleId id, vec2 hit) {
    uvec3 corners = corners_of(id.instance, id.index);
    vec3 weights = vec3(1.0 - hit.x - hit.y, hit);
    Pane pane = pane_at(id.instance, vertex_color_at(corners, weights), Coordinates(corner_uvs(corners) * weights, vec4(0.0), vec4(0.0)));
    uvec3 bits = (uvec3(1u) << whole(3.0 * sqrt(pane.clarity) + 0.5)) - 1u;
    passed_light &= bits.r | bits.g << 3u | bits.b << 6u;
}

// The alpha test of a capture, without the rest of its fragment. It runs inside the walk, where registers are dear.
bool passes_alpha_test(TriangleId id, vec2 hit, Ray ray, bool is_back) {
    mat2 steps = mat2(0.0);
    if (!ray.has_plain_alpha && materials(instances(id.instance).material).alpha_texture.texture != NONE) {
        steps = steps_in_edges(id.instance, corners_of(id.instance, id.index), ray.width);
        id.instance = rematerialize(id.instance);
    }
    uvec3 corners = corners_of(id.instance, id.index);
    uint material = instances(id.instance).material;
    float untextured = materials(material).factors.base_color.a * vertex_color_at(corners, vec3(1.0 - hit.x - hit.y, hit)).a;
    Coverage coverage = Coverage(untextured, 1.0, SHARPEST_LEVEL);
    if (materials(material).alpha_texture.texture != NONE) {
        uint set = materials(material).alpha_texture.uv_set;
        vec2 first = attributes(corners.x).uv[set];
        mat2 edges = mat2(attributes(corners.y).uv[set] - first, attributes(corners.z).uv[set] - first);
        coverage = sample_coverage(material, untextured, first + edges * hit, edges * steps);
    }
    if (ray.has_plain_alpha) {
        bool is_blended = (materials(material).factors.flags & MATERIAL_BLEND) != 0u;
        return coverage.untextured * coverage.textured >= (is_blended ? ray.threshold : materials(material).factors.cutoff);
    }
    AlphaRule rule = alpha_rule_of(material);
    uint sheet = 0u;
    if (is_dithered(rule, coverage.level)) sheet = field_of(extra_of(id.instance, corners_of(id.instance, rematerialize(id.index)).x), EXTRA_SHEET);
    return !is_cut_out(id.instance, rule, coverage, sheet, is_back, ray.threshold);
}

bool is_solid_at(TriangleId id, vec2 hit, Ray ray, bool is_back) {
    bool is_solid = passes_alpha_test(id, hit, ray, is_back);
    // No other ray meets a clear instance.
    if (!HAS_EFFECTS || (ray.kinds & INSTANCE_CLEAR) == 0u) return is_solid;
    id.instance = rematerialize(id.instance);
    uint flags = instances(id.instance).flags;
    // A word takes one vector register, where a bool would take two scalar ones.
    uint solid = rematerialize(uint(is_solid && (flags & INSTANCE_CLEAR) == 0u));
    [[dont_flatten]] if ((flags & INSTANCE_TRANSLUCENT) != 0u) filter_light(id, hit);
    return solid != 0u;
}

// Each has `trace_and_shorten`, which leaves the ray reaching as far as its nearest hit.
#ifdef RAY_QUERY
#include "scene/trace_ray_query.glsl"
#else
#include "scene/trace_bvh.glsl"
#endif

TriangleId trace(Ray ray, bool stop_at_first) { return trace_and_shorten(ray, stop_at_first); }
