// Finds the texel that a pixel shows. A pixel knows only the index of its colour, so a group looks at each tile of each
// face, and a thread at each hidden texel in view.
// Variants: RAY_QUERY
#version 460
#include "explained.glsl"
#include "listed_hidden.glsl"
#include "listed_tiles.glsl"
#include "surroundings.glsl"

layout(local_size_x = TILE_TEXELS) in;

// A texel's depth is off its triangle by less than this many of its widths, and by this share of its slope.
const float DEPTH_ERROR = 0.25;
const float SLOPE_ERROR = 0.05;

void note_texel(uint index, uint probe, Texel texel) {
    explained.color = colors[index];
    explained.probe = probe;
    explained.side = texel.side;
    explained.place = texel.place;
    explained.is_plane = uint(IS_PLANE);
}

// The cache keeps no triangle, so a short ray through the texel's centre finds it again.
TriangleId triangle_of(ShadingPoint point, vec3 normal, uint kinds) {
    vec3 ahead = IS_PLANE ? table.plane.axes[2].xyz : normalize(point.offset);
    float window = point.width * (DEPTH_ERROR + SLOPE_ERROR / max(abs(dot(normal, ahead)), 0.01));
    vec3 start = point.origin + (point.offset - window * ahead);
    return trace(Ray(start, ahead, 0.0, 2.0 * window, kinds, point.threshold, point.width), NEAREST_HIT);
}

void look_among_tiles(uint index) {
    uint across = table.face_tiles;
    uint listed = GROUP_INDEX / (across * across);
    if (listed >= asked_face_count) return;
    Face face = table.faces[listed];
    if (face.probe == SKY_PROBE) return;
    uint job = make_job(face, uvec2(GROUP_INDEX, GROUP_INDEX / across) % across);
    if (page_of_job(job) != index / TILE_TEXELS || IN_GROUP != index % TILE_TEXELS) return;

    ListedTexel texel = texel_of_job(job);
    PackedSurface words = packed_surface_of(index);
    note_texel(index, texel.probe, texel.in_lattice);
    note_surface(SHOWS_CACHED_TEXEL, words, texel.point, TriangleId(NONE, 0u));
    explained.mirrored = mirror_image_of(words, index);
    uint kinds = (face.flags & FACE_MOVING) != 0u ? INSTANCE_MOVING : INSTANCE_STILL | INSTANCE_MOVING | INSTANCE_SKY;
    TriangleId triangle = triangle_of(texel.point, normal_of(words), kinds);
    explained.instance = triangle.instance;
    explained.triangle = triangle.index;
}

void look_among_hidden(uint index) {
    if (THREAD_INDEX >= hidden_work.in_view.count) return;
    HiddenJob job = unpack_hidden_job(hidden_jobs[THREAD_INDEX].in_view);
    if (hidden_color_index(job.entry) != index) return;
    note_texel(index, job.probe, job.texel);
    note_surface(SHOWS_HIDDEN_TEXEL, hidden[job.entry].surface, point_of(job), job.triangle);
    explained.mirrored = mirror_image_of(hidden[job.entry].surface, index);
}

void main() {
    uint shown = asked_texel();
    uint index = field_of(shown, PIXEL_PAYLOAD);
    if (field_of(shown, PIXEL_INLINE) != 0u) return;
    if (shown == PIXEL_SKY) {
        if (THREAD_INDEX != 0u) return;
        Texel texel = texel_toward(pixel_ray(asked_pixel).direction);
        note_texel(sky_index(texel), SKY_PROBE, texel);
        explained.kind = SHOWS_SKY;
    } else if (index >= table.first_hidden_color) {
        look_among_hidden(index);
    } else {
        look_among_tiles(index);
    }
}
