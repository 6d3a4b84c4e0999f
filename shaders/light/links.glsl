// A link names the patch that a ray of a probe meets. A word holds those of a ray and its opposite.
#include "light/bricks.glsl"

const BitField LINK_FORWARD = BitField(0u, 16u);
const BitField LINK_BACKWARD = BitField(16u, 16u);

const BitField LINK_PROBE = BitField(0u, 6u);
// Six times the neighbour, plus the side.
const BitField LINK_FACE = BitField(6u, 9u);
// Set if the ray meets the back of a one-sided surface.
const BitField LINK_IS_BACK = BitField(15u, 1u);
const uint LINK_TO_SKY = 0x7fffu;

uint link_to(uint neighbour, uint side, uint probe) { return as_field(neighbour * SIDES + side, LINK_FACE) | as_field(probe, LINK_PROBE); }

// The sky's has that of the last neighbour, which is safe to read. The product divides by 6 on any driver's fast path.
uint neighbour_of_link(uint link) { return min(field_of(link, LINK_FACE) * 171u >> 10u, NEIGHBOURS - 1u); }

uint side_of_link(uint link) { return field_of(link, LINK_FACE) - SIDES * (field_of(link, LINK_FACE) * 171u >> 10u); }

vec3 linked_probe_position(uint link) {
    uint neighbour = neighbour_of_link(link);
    return probe_position(level_of_neighbour(neighbour), 4 * place_of_neighbour(neighbour) + probe_place(field_of(link, LINK_PROBE)));
}

uint own_link_index(uint pair) { return own_brick.first_link + pair * BRICK_PROBES + IN_GROUP; }

#define OWN_RAYS volume.ray_sets[field_of(own_brick.tag, BRICK_RAY_SET)]

vec3 direction_of(uint pair) { return volume.directions[OWN_RAYS.first + pair].xyz; }

// Sums and differences of opposite rays give both sides of each axis, which has a column.
struct CubeSums {
    mat3 even;
    mat3 odd;
};

const CubeSums NO_SUMS = CubeSums(mat3(0.0), mat3(0.0));

void add_pair(inout CubeSums sums, vec3 direction, vec3 forward, vec3 backward) {
    sums.even += outerProduct(forward + backward, abs(direction));
    sums.odd += outerProduct(forward - backward, direction);
}

// Weighted by the cosine.
vec3 mean_toward(CubeSums sums, uint side) {
    uint axis = side / 2u;
    return 0.5 * OWN_RAYS.weights[axis] * (side % 2u == 0u ? sums.even[axis] + sums.odd[axis] : sums.even[axis] - sums.odd[axis]);
}
