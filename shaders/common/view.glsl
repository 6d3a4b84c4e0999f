// The camera. All that depends on the kind of projection is here.
//
// An offset is a point measured from the eye, in world axes. A distance is along the camera's axis. A depth is what
// the depth buffer holds: reversed, so 0 is the far end.
#include "common/convert.glsl"
#include "common/plane.glsl"

struct ViewRecord {
    // From an offset to clip space.
    mat4 to_clip;
    // From a point (x, y, 1) of the picture, -1 to 1, to the offset where its ray starts, and to the ray's direction.
    mat3x4 ray_origins;
    mat3x4 ray_directions;
    // Clip z and w at a distance, as xy and zw times (distance, 1).
    vec4 depth_terms;
    vec3 eye;
    // Pixels per unit of length where clip w is 1.
    float pixels_per_unit;
    uvec2 size;
    // Pixels from this column on are shaded directly.
    uint direct_from;
    // The width of a block of the occlusion grid.
    uint block_pixels;
    // 2 over the size.
    vec2 pixel_step;
    uint tiles_across;
    // An orthographic view's eye stands this far behind the camera, clear of the scene.
    float setback;
};

uniform ViewBlock { ViewRecord view; };

struct ViewRay {
    vec3 origin;
    // Advances by a distance of 1.
    vec3 direction;
};

ViewRay pixel_ray(ivec2 pixel) {
    vec3 point = vec3((vec2(pixel) + 0.5) * view.pixel_step - 1.0, 1.0);
    return ViewRay(view.eye + (view.ray_origins * point).xyz, (view.ray_directions * point).xyz);
}

// How a ray's point at a distance moves to the next pixel across (0) or down (1), over that distance.
vec3 ray_step(uint axis, float distance) {
    return (view.ray_directions[axis].xyz + view.ray_origins[axis].xyz / distance) * view.pixel_step[axis];
}

vec4 to_clip(vec3 offset) { return view.to_clip * vec4(offset, 1.0); }

// Where all rays meet, measured from `origin`, in homogeneous coordinates.
vec4 viewpoint_from(vec3 origin) { return vec4(view.eye - origin, 1.0); }

float clip_w_at(float distance) { return view.depth_terms.z * distance + view.depth_terms.w; }

float depth_at(float distance) { return (view.depth_terms.x * distance + view.depth_terms.y) / clip_w_at(distance); }

float distance_at(float depth) {
    return (view.depth_terms.y - view.depth_terms.w * depth) / (view.depth_terms.z * depth - view.depth_terms.x);
}

// The depth that lies behind `depth` by a small share of the distance.
float depth_behind(float depth, float share) { return depth * (1.0 - share); }

// On a plane with this normal, the depth at pixel `other` over that at `pixel`.
float depth_ratio_in_plane(vec3 normal, ivec2 pixel, ivec2 other) {
    return dot(normal, pixel_ray(other).direction) / n_dot_ray(normal, pixel_ray(pixel).direction);
}

// How many pixels a length covers at a distance.
float pixels_across(float span, float distance) { return span * view.pixels_per_unit / clip_w_at(distance); }

bool is_in_picture(ivec2 pixel) { return all(lessThan(uvec2(pixel), view.size)); }

ivec2 clamp_to_picture(ivec2 pixel) { return clamp(pixel, ivec2(0), ivec2(view.size) - 1); }

// Every vertex of a primitive that is not to be drawn goes here.
const vec4 CLIPPED = vec4(0.0, 0.0, 1.0, -1.0);
