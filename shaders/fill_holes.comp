// Gives each hole the stable texel of its true surface. There are three kinds of hole:
// - a crack between quads, whose texel is in the probe;
// - a notch, where a stepped silhouette falls short of the true one and what lies behind should show;
// - a disocclusion, which gets a hidden texel.
#version 460
#include "hidden.glsl"
#include "pixels.glsl"
#include "texels.glsl"
#include "view.glsl"

layout(local_size_x = GROUP_SIZE) in;

// A search this long means that the table is crowded, and one of the greatest length that it is full.
const uint LONG_SEARCH = 24u;
const uint LONGEST_SEARCH = 96u;

// Depths that differ by less than this many texel widths are on one surface.
const float SAME_SURFACE = 2.0;

// A point of a true surface, measured from the origin of its probe.
struct Point {
    Triangle triangle;
    vec3 seen_normal;
    vec3 offset;
    float depth_in_view;
    uint layer;
};

// Where the pixel's ray meets the surface that `source`, the pixel itself or one beside it, shows.
Point point_at(ivec2 pixel, ivec2 source) {
    Point point;
    TriangleId id = true_triangle(source);
    point.layer = layer_at_pixel(pixel) + uint((instances[id.instance].flags & INSTANCE_MOVING) != 0u);
    point.triangle = load_triangle(id, frame.eye);
    vec3 ray = pixel_ray(pixel);
    point.seen_normal = faceforward(point.triangle.normal, point.triangle.first, point.triangle.normal);

    float drawn = frame.near / true_depth(source);
    float along = plane_depth(point.triangle, ray);
    along = abs(along - drawn) < 0.1 * drawn ? along : drawn;
    point.depth_in_view = frame.near / along;
    vec3 origin = frame.layers[point.layer].origin - frame.eye;
    point.offset = along * ray - origin;
    point.triangle.first -= origin;
    return point;
}

float origin_height(Point point) { return -dot(point.seen_normal, point.triangle.first); }

// The texel that a point lies in, and then the three nearest beside it.
//
// A scrap of surface that holds no texel's centre would be a speck with a colour of its own, smaller than a pixel,
// that comes and goes. It takes the colour of a texel beside it instead.
const uint CANDIDATES = 4u;

Texel candidate_for(vec3 offset, uint candidate) {
    Texel texel = texel_toward(offset);
    vec3 local = to_side(offset, texel.side);
    vec2 from_center = local.xy / local.z - side_point(vec2(texel.place) + 0.5);
    bool is_x_first = abs(from_center.x) > abs(from_center.y);
    bvec2 moves = bvec2(candidate & (is_x_first ? 1u : 2u), candidate & (is_x_first ? 2u : 1u));
    ivec2 step = ivec2(moves) * mix(ivec2(1), ivec2(-1), lessThan(from_center, vec2(0.0)));
    return Texel(texel.side, clamp(texel.place + step, 0, int(frame.probe_size) - 1));
}

const uint PROBE_HAS_IT = 0u;
const uint PROBE_SEES_PAST = 1u;
const uint PROBE_IS_BLOCKED = 2u;

uint look_up_in_probe(Point point, uint candidate, out uint index) {
    Texel texel = candidate_for(point.offset, candidate);
    uint slot = slot_of(point.layer, texel.side);
    float height = origin_height(point) / (EDGE_ON_DISTANCE * frame.cell);
    index = 0u;
    if (slot == NONE) return PROBE_IS_BLOCKED;

    index = texel_index(slot, texel.place);
    Shape shape = shapes[index];
    float stored = shape.inverse_depth;
    float at_point = 1.0 / chebyshev(point.offset);
    float at_center = height < 1.0 ? at_point : 1.0 / plane_depth(point.triangle, texel_ray(texel));
    float tolerance = SAME_SURFACE * texel_width() * at_point;
    if (stored > max(at_point, at_center) + tolerance) return PROBE_IS_BLOCKED;
    if (stored == 0.0) return shape.form == FORM_EDGE_ON ? PROBE_IS_BLOCKED : PROBE_SEES_PAST;
    if (stored < min(at_point, at_center) - tolerance) return PROBE_SEES_PAST;
    // From behind, the probe has the other side of a thin wall.
    return height < -1.0 ? PROBE_IS_BLOCKED : PROBE_HAS_IT;
}

// Of the pixels about half a texel away, the one that sees furthest beyond the point's own plane. If none sees
// beyond it, there is no silhouette here, and the result is the pixel itself.
ivec2 pixel_behind(ivec2 pixel, Point point) {
    float texel_pixels = texel_width() * chebyshev(point.offset) * frame.pixels_per_unit * point.depth_in_view / frame.near;
    int reach = int(min(0.6 * texel_pixels, 64.0)) + 1;
    ivec2 behind = pixel;
    float least = 1e30;
    for (uint corner = 0u; corner < 4u; corner++) {
        ivec2 other = clamp_to_picture(pixel + reach * (ivec2(corner & 1u, corner >> 1u) * 2 - 1));
        float on_plane = approach(point.triangle, pixel_ray(other)) / approach(point.triangle, pixel_ray(pixel));
        float depth = true_depth(other);
        bool is_beyond = depth <= point.depth_in_view * clamp(on_plane, 0.9, 1.0) * (1.0 - SAME_SURFACE * texel_width());
        if (is_beyond && depth < least) {
            behind = other;
            least = depth;
        }
    }
    return behind;
}

bool is_live(uint tag) {
    bool is_live = false;
    for (uint layer = 0u; layer < LAYER_EYE; layer++) {
        is_live = is_live || ((tag ^ frame.layers[layer].generation) << (32u - GENERATION_BITS)) == 0u;
    }
    return is_live;
}

// The first thread to find an entry out of date lists it. The stamp mixes in the tag, so that an entry is never up
// to date for a new owner.
void request_shading(uint entry, uint tag, uint layer) {
    uint stamp = hash(frame.lighting_epoch, tag);
    if (hidden[entry].stamp != stamp && atomicExchange(hidden[entry].stamp, stamp) != stamp) {
        uint job;
        APPEND(pixel_work.hidden, GROUP_SIZE, job);
        pixel_jobs[job] = entry | layer << JOB_LAYER_SHIFT;
    }
}

// Open addressing. Threads with the same key walk the same path, so they meet. Returns NONE from a full table.
uint find_or_claim(TriangleId triangle, uint place, uint layer) {
    uint generation = frame.layers[layer].generation;
    uint path = hash(hash(hash(generation, place), triangle.instance), triangle.index);
    uint check = hash(hash(hash(triangle.index + 1u, triangle.instance), generation), place);
    uint tag = check << GENERATION_BITS | generation & ((1u << GENERATION_BITS) - 1u);

    for (uint attempt = 0u; attempt < LONGEST_SEARCH; attempt++, path = hash(path + attempt)) {
        if (attempt == LONG_SEARCH) pixel_work.is_crowded = 1u;
        uint entry = path % frame.hidden_capacity;
        uint found = hidden[entry].tag;
        if (!is_live(found)) {
            uint before = atomicCompSwap(hidden[entry].tag, found, tag);
            if (before == found) {
                hidden[entry].triangle = triangle;
                hidden[entry].place = place;
                hidden[entry].depth = 0.0;
                atomicAdd(pixel_work.hidden_found, 1u);
            }
            found = before == found ? tag : before;
        }
        if (found == tag) {
            request_shading(entry, tag, layer);
            return entry;
        }
    }
    return NONE;
}

uint hidden_texel_of(Point point) {
    uint shift = shift_for(point.seen_normal, origin_height(point));
    vec3 moved = shift_offset(shift);
    vec3 origin = frame.layers[point.layer].origin + moved;
    point.triangle.first -= moved;
    bool is_back = dot(point.seen_normal, point.triangle.normal) < 0.0;

    // As in a capture, the whole texel takes the triangle at its centre.
    Texel texel;
    TriangleId id = TriangleId(NONE, 0u);
    [[dont_unroll]] for (uint candidate = 0u; candidate < CANDIDATES && id.instance == NONE; candidate++) {
        texel = candidate_for(point.offset - moved, candidate);
        vec3 ray = texel_ray(texel);
        id = triangle_near(point.triangle, point.seen_normal, origin, ray, bayer_threshold(texel.place));
        if (id.instance != NONE && id != point.triangle.id) {
            bool is_other_back = dot(load_triangle(id, origin).normal, ray) * dot(point.seen_normal, ray) < 0.0;
            if (is_other_back != is_back) id.instance = NONE;
        }
    }
    if (id.instance == NONE) {
        texel = candidate_for(point.offset - moved, 0u);
        id = point.triangle.id;
    }

    uint entry = find_or_claim(id, pack_place(texel, shift, is_back), point.layer);
    if (entry == NONE) {
        pixel_work.unshaded = WorkList((frame.size.x + TILE_SIZE - 1u) / TILE_SIZE, (frame.size.y + TILE_SIZE - 1u) / TILE_SIZE, 1u, 0u);
        return PIXEL_UNSHADED;
    }
    return hidden_color_index(entry) | source_of_layer(point.layer);
}

void main() {
    if (THREAD_INDEX >= pixel_work.holes.count) return;
    uint job = pixel_jobs[hole_job(THREAD_INDEX)];
    ivec2 pixel = ivec2(job & 0xffffu, job >> 16u);

    Point point = point_at(pixel, pixel);
    uint index;
    uint verdict = look_up_in_probe(point, 0u, index);
    uint untried = 1u;
    if (verdict == PROBE_SEES_PAST) {
        ivec2 behind = pixel_behind(pixel, point);
        if (pixels[pixel_index(pixel)].depth >= true_depth(behind) * (1.0 - SAME_SURFACE * texel_width())) return;
        point = point_at(pixel, behind);
        untried = 0u;
    }
    [[dont_unroll]] for (uint candidate = untried; candidate < CANDIDATES && verdict != PROBE_HAS_IT; candidate++) {
        verdict = look_up_in_probe(point, candidate, index);
    }
    uint texel = index | source_of_layer(point.layer);
    if (verdict != PROBE_HAS_IT) texel = hidden_texel_of(point);
    pixels[pixel_index(pixel)] = Pixel(texel, point.depth_in_view);
}
