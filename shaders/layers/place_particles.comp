// One thread per particle: works out its place from the time and its seed, lights it, and gives it a billboard.
// Variants: RAY_QUERY
#version 460
#include "common/work.glsl"
#include "layers/billboard.glsl"
#include "shade/ambient_occlusion.glsl"
#include "shade/lighting.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Lengths are in the scene's units, and each motion is that of a whole life.
struct Emitter {
    vec3 origin;
    // Its particles end here in the list of all.
    uint end;
    // In linear light.
    vec3 first_color;
    uint seed;
    vec3 last_color;
    uint flags;
    float radius;
    // The share of the radius that is left at the end.
    float taper;
    // Upward at an even speed, and then downward ever faster.
    float rise;
    float drop;
    // Outward, downwind, and from side to side.
    float spread;
    float drift;
    float wobble;
    float alpha;
    float first_size;
    float last_size;
    // One of these is 1. A particle that outlives the loop has a twin for each loop of its life.
    uint lives_per_loop;
    uint loops_per_life;
};

buffer EmitterBlock { Emitter emitters[]; };
layout(push_constant) uniform EmitterCountBlock { uint emitter_count; };

const float COLOR_STEPS = 4.0;
const float PARTICLE_EMISSION = 1.6;
const float STREAK_LENGTH = 5.0;

struct Particle {
    uint emitter;
    // The share of its life.
    float age;
    // From its emitter.
    vec3 start;
    vec3 place;
    float size;
};

uint emitter_of(uint index) {
    uvec2 range = uvec2(0u, emitter_count - 1u);
    while (range.x < range.y) {
        uint middle = (range.x + range.y) / 2u;
        range = index < emitters[middle].end ? uvec2(range.x, middle) : uvec2(middle + 1u, range.y);
    }
    return range.x;
}

vec4 random_of(uint seed) { return vec4(unpackUnorm2x16(hash(seed)), unpackUnorm2x16(hash(~seed))); }

vec3 level(vec2 point) { return vec3(point.x, 0.0, point.y); }

vec2 around(float turns) { return vec2(cos(TAU * turns), sin(TAU * turns)); }

Particle particle_of(uint index, uint emitter_index) {
    Emitter emitter = emitters[emitter_index];
    uint number = emitter.end - 1u - index;
    uint seed = hash(emitter.seed, number / emitter.loops_per_life);
    float lives = (lighting.stir.phase * float(emitter.lives_per_loop) + to_unit_float(seed) + float(number % emitter.loops_per_life)) / float(emitter.loops_per_life);
    vec4 random = random_of(hash(seed, whole(lives) % emitter.lives_per_loop));
    float age = fract(lives);

    vec2 start = emitter.radius * sqrt(random.x) * around(random.y);
    bool is_weather = (emitter.flags & EMITTER_IS_WEATHER) != 0u;
    float vigor = is_weather ? 1.0 : 0.5 + 0.5 * random.z;
    vec2 aside = start * mix(1.0, emitter.taper, age) + age * emitter.spread * random.x * around(random.w) +
                 emitter.drift * lighting.stir.wind * DOWNWIND * (is_weather ? age : age * age) +
                 emitter.wobble * min(4.0 * age, 1.0) * around(random.w + 2.0 * age);
    vec3 place = level(aside) + UP * (age * (vigor * emitter.rise - age * emitter.drop));
    return Particle(emitter_index, age, level(start), place, mix(emitter.first_size, emitter.last_size, age) * (0.6 + 0.4 * random.w));
}

// Back along the way that weather has fallen, or else to the sun.
Ray ray_of(Particle particle, vec3 position) {
    bool is_weather = (emitters[particle.emitter].flags & EMITTER_IS_WEATHER) != 0u;
    return indirect_ray(position, is_weather ? particle.start - particle.place : lighting.to_sun, is_weather ? 1.0 : ENDLESS, MESH_KINDS);
}

// It takes the lamps' light from all sides, and with no shadows.
LampLight lamps_at(vec3 position, float nearest) {
    LampLight sum = LampLight(vec3(0.0), vec3(0.0));
    NearbyLights nearby = ALL_LIGHTS;
    uint light = next_light(nearby, position);
    if (light != NONE) [[dont_unroll]] do {
        sum.irradiance += 0.5 * sample_light(lights(light), position, vec3(0.0), 0.0, nearest).color;
        light = next_light(nearby, position);
    } while (light != NONE);
    return sum;
}

uint color_of(Particle particle, ShadingPoint point, bool has_sun) {
    vec3 color = mix(emitters[particle.emitter].first_color, emitters[particle.emitter].last_color, floor(particle.age * COLOR_STEPS) / (COLOR_STEPS - 1.0));
    bool glows = (emitters[particle.emitter].flags & EMITTER_GLOWS) != 0u;
    vec3 normal = normalize_or(UP + lighting.daylight.key_direction, UP);
    vec3 albedo = glows && style.show == SHOW_FINAL ? vec3(0.0) : srgb_from_linear(color);
    PackedSurface words = pack_surface(Surface(albedo, 0u, normal, 0.0, 1.0, glows ? PARTICLE_EMISSION * color : vec3(0.0), false, false, false, 0u));
    vec3 position = point.origin + point.offset;
    LampLight lamps = lamps_at(position, 0.5 * lighting.stir.cell);
    vec3 ambient = ambient_light(position, normal, length(point.offset), has_indirect_light() ? guess_occlusion(point, normal) : 0u);
    return shade(words, point, Surroundings(ambient, vec3(0.0)), has_sun ? FULL_SUN : 0u, lamps);
}

void main() {
    if (THREAD_INDEX >= emitters[emitter_count - 1u].end) return;
    billboards[THREAD_INDEX].shape = 0u;
    Particle particle = particle_of(THREAD_INDEX, emitter_of(THREAD_INDEX));
    uint flags = emitters[particle.emitter].flags;
    vec3 offset = emitters[particle.emitter].origin - view.eye + particle.place;
    if (!may_be_in_view(offset, STREAK_LENGTH * max(particle.size, texel_width() * half_extent_at(length(offset))))) return;

    bool is_weather = (flags & EMITTER_IS_WEATHER) != 0u;
    bool needs_ray = is_weather || ((flags & EMITTER_GLOWS) == 0u && (lighting.flags & LIGHTING_SHADOWS) != 0u);
    bool is_clear = true;
    [[dont_flatten]] if (needs_ray) is_clear = trace(ray_of(particle, emitters[particle.emitter].origin + particle.place), ANY_HIT).instance == NONE;
    if (is_weather && !is_clear) return;

    particle = particle_of(rematerialize(THREAD_INDEX), particle.emitter);
    Anchor anchor = anchor_at(emitters[particle.emitter].origin - view.eye + particle.place);
    vec2 extent = particle.size / anchor.width * vec2(1.0, (flags & EMITTER_HAS_STREAKS) != 0u ? STREAK_LENGTH * STREAK_LENGTH : 1.0);
    uvec2 size = whole(clamp(extent + 0.5, vec2(1.0), (flags & EMITTER_HAS_STREAKS) != 0u ? vec2(1.0, STREAK_LENGTH) : vec2(field_range(SHAPE_WIDTH))));
    Billboard board = billboard_at(anchor, size, size / 2u);
    board.alpha = emitters[particle.emitter].alpha;
    if ((flags & EMITTER_FADES) != 0u) board.alpha = ceil(board.alpha * (1.0 - particle.age) * ALPHA_STEPS) / ALPHA_STEPS;
    billboards[THREAD_INDEX] = board;

    vec3 origin = probes(anchor.probe).origin;
    billboards[THREAD_INDEX].color = color_of(particle, ShadingPoint(origin, emitters[particle.emitter].origin - origin + particle.place, anchor.width, 0.5), is_clear);
}
