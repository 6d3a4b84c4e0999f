// The texels of the tiles that are listed for shading: a workgroup for each tile.
#ifndef LISTED_TILES_GLSL
#define LISTED_TILES_GLSL
#include "shading_point.glsl"
#include "texels.glsl"

struct ListedTexel {
    // If not, it has no surface and no point.
    bool exists;
    uint probe;
    Texel in_lattice;
    uint index;
    ShadingPoint point;
};

bool has_listed_tile() { return GROUP_INDEX < tile_work.shade.count; }

uint listed_tile_needs() { return tile_jobs[GROUP_INDEX].shade_needs; }

uint listed_tile_traits() { return tiles[page_of_job(tile_jobs[GROUP_INDEX].shade)].traits; }

// The texel of a job's tile that this thread stands for.
ListedTexel texel_of_job(uint job) {
    Face face = face_of_job(job);
    Texel texel = Texel(face.side, place_in_job(job, IN_GROUP));
    uint index = tiled_index(page_of_job(job), texel.place);
    float inverse_depth = planes[index].inverse_depth;
    float depth = depth_of(inverse_depth);
    vec3 offset = from_lattice(in_side(side_point(vec2(texel.place) + 0.5), depth), texel.side);
    vec3 ray = ray_to(offset);
    vec3 origin = table.probes[face.probe].origin;
    ShadingPoint point = ShadingPoint(IS_PLANE ? origin + (offset - ray) : origin, ray, texel_width_at(depth), bayer_threshold(texel.place));
    return ListedTexel(inverse_depth > 0.0, face.probe, texel, index, point);
}

ListedTexel listed_texel() { return texel_of_job(tile_jobs[GROUP_INDEX].shade); }

// What the texel has of these needs of its tile.
uint needs_of(ListedTexel texel, uint needs) {
    return needs_at(listed_tile_needs() & needs, texel.point.origin + texel.point.offset, texel.point.width);
}

PackedSurface packed_surface_of(uint index) {
    uvec2 words = surfaces[index];
    return PackedSurface(words.x, words.y, emissions[index]);
}

#endif
