// Gives each hole the stable texel of its true surface. There are three kinds of hole:
// - a crack between quads, whose texel is in the probe;
// - a notch, where a stepped silhouette falls short of the true one and what lies behind should show;
// - a disocclusion, which gets a hidden texel.
// Variants: RAY_QUERY
#version 460
#include "common/handover.glsl"
#include "common/pixels.glsl"
#include "common/texels.glsl"
#include "fill/hidden_search.glsl"
#include "fill/pixel_work.glsl"
#include "visibility/visibility.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Depths that differ by less than this many texel widths are on one surface.
const float SAME_SURFACE = 2.0;
// A small step in depth uncovers only slivers, which would come and go between pixels. So the nearer texel stretches over
// the gap, if the step is at most this many texel widths deep, and a cell of travel uncovers at most this many texels.
// A surface that is edge-on keeps its own.
const float DEEPEST_BRIDGED_STEP = 12.0;
const float WIDEST_BRIDGED_GAP = 3.5;
// A plane is trusted beside its triangle until it leaves the drawn distance by this share.
const float PLANE_TRUST = 0.1;
// A stepped silhouette falls short of the true one by half a texel. This is a little more, and at most so many pixels.
const float NOTCH_TEXELS = 0.6;
const float WIDEST_NOTCH = 64.0;

// A point of a true surface, measured from the origin of its probe.
struct Point {
    Triangle triangle;
    vec3 seen_normal;
    vec3 offset;
    float distance;
    uint probe;
};

// Where the pixel's ray meets the surface that `source`, the pixel itself or one beside it, shows.
Point point_at(ivec2 pixel, ivec2 source) {
    Point point;
    TriangleId id = true_triangle(source);
    ViewRay ray = pixel_ray(pixel);
    point.triangle = load_triangle(id, ray.origin);
    point.seen_normal = faceforward(point.triangle.normal, point.triangle.first, point.triangle.normal);

    float drawn = distance_at(true_depth(source));
    float along = plane_depth(point.triangle, ray.direction);
    point.distance = abs(along - drawn) < PLANE_TRUST * drawn ? along : drawn;
    point.probe = probe_at(instances(id.instance).mover, ray.origin, point.distance * ray.direction);
    vec3 origin = probes(point.probe).origin - ray.origin;
    point.offset = point.distance * ray.direction - origin;
    point.triangle.first -= origin;
    return point;
}

bool is_edge_on(Point point) { return is_edge_on(point.probe, point.seen_normal, point.triangle.first); }

// The texel that a point lies in, and then the three nearest beside it.
//
// A scrap of surface that holds no texel's centre would be a speck with a colour of its own, smaller than a pixel,
// that comes and goes. It takes the colour of a texel beside it instead.
const uint CANDIDATES = 4u;

// Which way a point lies from the centre of its texel.
const BitField LEAN_IS_LEFT = BitField(0u, 1u);
const BitField LEAN_IS_UP = BitField(1u, 1u);
const BitField LEAN_IS_X_FIRST = BitField(2u, 1u);

uint lean_of(Texel texel, vec3 offset) {
    vec3 local = to_side(offset, texel.side);
    vec2 from_center = local.xy / local.z - center_of(texel);
    return as_field(uint(from_center.x < 0.0), LEAN_IS_LEFT) | as_field(uint(from_center.y < 0.0), LEAN_IS_UP) |
           as_field(uint(abs(from_center.x) > abs(from_center.y)), LEAN_IS_X_FIRST);
}

ivec2 candidate_place(Texel texel, uint lean, uint candidate) {
    uvec2 moves = uvec2(candidate & 1u, candidate >> 1u);
    ivec2 signs = 1 - 2 * ivec2(field_of(lean, LEAN_IS_LEFT), field_of(lean, LEAN_IS_UP));
    return clamp(texel.place + signs * ivec2(has_bit(lean, LEAN_IS_X_FIRST) ? moves : moves.yx), ivec2(0), ivec2(sides(texel.side).size) - 1);
}

const uint LOOKUP_FOUND = 0u;
const uint LOOKUP_SEES_PAST = 1u;
const uint LOOKUP_BLOCKED = 2u;

uint look_up_in_probe(Point point, uint candidate, out uint index) {
    Texel texel = texel_toward(point.probe, point.offset);
    texel.place = candidate_place(texel, lean_of(texel, point.offset), candidate);
    bool is_from_behind = dot(point.seen_normal, point.triangle.first) > 0.0 && !is_edge_on(point);
    bool is_faced = !is_from_behind && !is_edge_on(point);
    index = 0u;
    uint page = page_at(point.probe, texel);
    if (!is_tile(page)) return page == EMPTY_PAGE ? LOOKUP_SEES_PAST : LOOKUP_BLOCKED;

    index = tiled_index(page, texel.place);
    TexelPlane plane = planes[index];
    float stored = plane.inverse_depth;
    float at_point = 1.0 / depth_on(texel.side, point.offset);
    float at_center = is_faced ? 1.0 / plane_depth(point.triangle, texel_ray(texel)) : at_point;
    float tolerance = SAME_SURFACE * texel_width() * at_point;
    float bridged = texel_width() * min(DEEPEST_BRIDGED_STEP * at_point, WIDEST_BRIDGED_GAP / probes(point.probe).step);
    if (stored > max(at_point, at_center) + max(tolerance, is_faced ? bridged : 0.0)) return LOOKUP_BLOCKED;
    if (stored <= 0.0) return stored == LEFT_OUT ? LOOKUP_BLOCKED : LOOKUP_SEES_PAST;
    if (stored < min(at_point, at_center) - tolerance) return LOOKUP_SEES_PAST;
    // From behind, the probe has the other side of a thin wall. A tile that was culled may not have been shaded.
    return is_from_behind || !has_bit(tiles[page].flags, TILE_IS_SHOWN) ? LOOKUP_BLOCKED : LOOKUP_FOUND;
}

// Of the pixels about half a texel away, the one that sees furthest beyond the point's own plane. If none sees
// beyond it, there is no silhouette here, and the result is the pixel itself.
ivec2 pixel_behind(ivec2 pixel, Point point) {
    float texel_pixels = pixels_across(texel_width() * radius_in(point.probe, point.offset), point.distance);
    int reach = int(min(NOTCH_TEXELS * texel_pixels, WIDEST_NOTCH)) + 1;
    ivec2 behind = pixel;
    float least = 1e30;
    for (uint corner = 0u; corner < 4u; corner++) {
        ivec2 other = clamp_to_picture(pixel + reach * (ivec2(corner & 1u, corner >> 1u) * 2 - 1));
        float on_plane = clamp(depth_ratio_in_plane(point.triangle.normal, pixel, other), 1.0 - PLANE_TRUST, 1.0);
        float depth = true_depth(other);
        bool is_beyond = depth <= depth_behind(depth_at(point.distance) * on_plane, SAME_SURFACE * texel_width());
        if (is_beyond && depth < least) {
            behind = other;
            least = depth;
        }
    }
    return behind;
}

uint hidden_texel_of(Point point) {
    uint shift = is_edge_on(point) ? shift_toward(point.probe, point.seen_normal) : 0u;
    vec3 moved = shift_offset(point.probe, shift);
    vec3 offset = point.offset - moved;
    point.triangle.first -= moved;
    bool is_back = dot(point.seen_normal, point.triangle.normal) < 0.0;

    // As in a capture, the whole texel takes the triangle at its centre.
    Texel texel = texel_toward(point.probe, offset);
    uint lean = lean_of(texel, offset);
    HiddenKey key = hidden_key(point.triangle.id, point.probe, texel, shift, is_back);
    uint candidate = is_met_by(point.triangle, texel_ray(texel)) ? CANDIDATES : 0u;
    [[dont_unroll]] while (candidate < CANDIDATES) {
        HiddenKey tried = HiddenKey(key.surface, key.triangle, pack_place(candidate_place(unpack_key(key, point.probe).texel, lean, candidate)));
        TriangleId id = triangle_at_center(tried, point.probe);
        lean = rematerialize(lean);
        key = HiddenKey(tried.surface, tried.triangle, key.place);
        if (id.instance != NONE) key = HiddenKey(with_field(tried.surface, KEY_INSTANCE, id.instance), with_field(tried.triangle, KEY_TRIANGLE, id.index), tried.place);
        candidate = id.instance != NONE ? CANDIDATES : candidate + 1u;
    }

    uint entry = find_or_claim(key, point.probe);
    if (entry == NONE) {
        pixel_work.unshaded = WorkList((view.size.x + TILE_SIZE - 1u) / TILE_SIZE, (view.size.y + TILE_SIZE - 1u) / TILE_SIZE, 1u, 0u);
        return PIXEL_UNSHADED;
    }
    return indexed_texel(hidden_index(entry), probes(point.probe).source);
}

void main() {
    if (THREAD_INDEX >= pixel_work.holes.count) return;
    ivec2 pixel = ivec2(field_of(holes[THREAD_INDEX], HOLE_X), field_of(holes[THREAD_INDEX], HOLE_Y));

    Point point = point_at(pixel, pixel);
    uint index;
    uint verdict = look_up_in_probe(point, 0u, index);
    uint untried = 1u;
    if (verdict == LOOKUP_SEES_PAST) {
        ivec2 behind = pixel_behind(pixel, point);
        if (pixels[pixel_index(pixel)].depth >= depth_behind(true_depth(behind), SAME_SURFACE * texel_width())) return;
        point = point_at(pixel, behind);
        untried = 0u;
    }
    if (verdict != LOOKUP_FOUND) [[dont_unroll]] do {
        verdict = look_up_in_probe(point, untried++, index);
    } while (untried < CANDIDATES && verdict != LOOKUP_FOUND);
    uint own = pixel_index(pixel);
    pixels[own] = Pixel(indexed_texel(index, probes(point.probe).source), depth_at(point.distance));
    if (verdict != LOOKUP_FOUND) pixels[own].texel = hidden_texel_of(point);
}
