// What the passes over a brick's sites share. Each thread takes two.
#include "light/bricks.glsl"

const uint SITES_IN_USE = 125u;

ivec3 site_place(uint site) { return ivec3(uvec3(site, site / 25u, site / 5u) % 5u); }

// Which of the 27 bricks around holds a place that is counted from the brick's first probe.
uint holder_of(ivec3 place) {
    ivec3 offset = (place >> 2) + 1;
    return uint((offset.y * 3 + offset.z) * 3 + offset.x);
}

buffer WrittenSiteBlock { Site written_sites[]; };

#define OWN_SITE(site) written_sites[own_brick.slots[STAGE_GATHERED] * BRICK_SITES + (site)]
