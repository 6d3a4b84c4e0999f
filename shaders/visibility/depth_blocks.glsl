// The visibility buffer's farthest depth in each block of a coarse grid: one level of a depth pyramid, for culling
// clusters and tiles.
#include "common/view.glsl"

buffer BlockDepthBlock { float block_depths[]; };

uvec2 block_grid() { return (view.size + view.block_pixels - 1u) / view.block_pixels; }

// Around some points on the screen: a rectangle from -1 to 1, and the depth of the nearest.
struct ScreenBox {
    vec2 low;
    vec2 high;
    float depth;
};

const ScreenBox NO_SCREEN_BOX = ScreenBox(vec2(1.0), vec2(-1.0), 0.0);

// Grows the box by a point. A point behind the eye makes it impossible to occlude.
void take_in(inout ScreenBox box, vec4 clip) {
    vec3 point = clip.w > 0.0 ? clip.xyz / clip.w : vec3(0.0, 0.0, ENDLESS);
    box = ScreenBox(min(box.low, point.xy), max(box.high, point.xy), max(box.depth, point.z));
}

// Whether all of the true surface within the box is nearer than it, by more than `margin` of its distance.
bool is_occluded(ScreenBox box, float margin) {
    uvec2 grid = block_grid();
    vec2 to_blocks = 0.5 * vec2(view.size) / float(view.block_pixels);
    uvec2 first = min(whole(clamp(box.low + 1.0, 0.0, 2.0) * to_blocks), grid - 1u);
    uvec2 last = min(whole(clamp(box.high + 1.0, 0.0, 2.0) * to_blocks), grid - 1u);
    float depth = depth_behind(box.depth, -margin);
    bool is_behind = true;
    [[dont_unroll]] for (uint y = first.y; y <= last.y && is_behind; y++) {
        for (uint x = first.x; x <= last.x && is_behind; x++) is_behind = block_depths[y * grid.x + x] > depth;
    }
    return is_behind;
}
