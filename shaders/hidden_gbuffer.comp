// Lists the hidden texels in view whose colours no longer hold. Fills in the G-buffer of those that are new or near an
// edit, as a capture does for the others.
#version 460
#include "hidden.glsl"
#include "needs.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Whether the short rays for its outline or its occlusion could meet something that has changed.
bool is_near_change(HiddenJob job, float depth) {
    vec3 point = depth * texel_ray(job.texel);
    vec3 ahead = normalize(point);
    bool is_near = false;
    for (uint change = 0u, count = lighting.moved_caster_count; change < count; change++) {
        vec4 sphere = lighting.moved_casters[change];
        vec3 to_center = sphere.xyz - job.origin - job.shift - point;
        float window = 2.0 * LARGEST_BEND * length(point);
        float apart = distance(to_center, ahead * clamp(dot(to_center, ahead), -window, window));
        is_near = is_near || apart <= sphere.w + lighting.contact_reach + BEND_TEXELS * texel_width() * depth;
    }
    return is_near;
}

uint needs_of(HiddenJob job, float depth) {
    if (hidden[job.entry].epoch != lighting.last_epoch) return NEEDS_ALL_LIGHT;
    vec3 point = in_side(side_point(vec2(job.texel.place) + 0.5), depth);
    float width = texel_width_at(depth);
    uint needs = as_all_crossed(needs_from_changes(SideBox(job.origin + job.shift, job.texel.side, point - width, point + width)));
    // It keeps no count of how far the sun has turned.
    if (has_need(needs, NEEDS_DAYLIGHT)) needs |= NEEDS_SUN_RAY;
    return is_smooth(hidden[job.entry].surface) ? needs | needs_of_mirrors() : needs;
}

void main() {
    if (THREAD_INDEX >= hidden_work.in_view.count) return;
    uint word = hidden_jobs[THREAD_INDEX].in_view;
    HiddenJob job = unpack_hidden_job(word);
    float depth = hidden[job.entry].depth;
    bool is_new = depth == 0.0 || (table.flags & TABLE_EDITED) != 0u && is_near_change(job, depth);
    uint needs = is_new ? NEEDS_ALL_LIGHT : needs_of(job, depth);
    if (needs != 0u) {
        uint place;
        APPEND(hidden_work.stale, GROUP_SIZE, place);
        hidden_jobs[place].stale = word;
        hidden_jobs[place].stale_needs = needs;
    }
    hidden[job.entry].epoch = lighting.epoch;
    if (!is_new) return;

    hidden[job.entry].depth = 0.0;
    Triangle triangle = load_triangle(job.triangle, job.origin + job.shift);
    hidden[job.entry].surface = pack_surface(surface_along(triangle, texel_footprint(job.texel), job.is_back));
}
