// The light of this frame, and how it differs from that of the last.
#include "common/region.glsl"

// As angles. The moon is the larger.
const float SUN_RADIUS = 0.045;
const float MOON_RADIUS = 0.05;

// The light of the hour, in linear RGB. The key light is the sun, the moon or the scene's directional light.
struct Daylight {
    vec3 key_direction;
    float stars;
    vec3 key_color;
    float cloud_cover;
    vec3 sun_direction;
    float cloud_drift;
    vec3 moon_direction;
    float star_turn;
    vec4 zenith;
    vec4 horizon;
    vec4 nadir;
    vec4 sun_glow;
    vec4 cloud_lit;
    vec4 cloud_shade;
    vec4 ambient_above;
    vec4 ambient_below;
    // The cosine and the sine of `sky.turn`.
    vec2 turn;
    uvec2 padding;
};

// What moves the effects. Each field is 0 in a scene with no use for it.
struct Stir {
    // The share of their loop that has passed: for particles, and in steps for all else.
    float phase;
    float stepped_phase;
    // A factor on DOWNWIND.
    float wind;
    // As in Daylight, but in steps.
    float cloud_drift;
    vec3 padding;
    // The scene's own cell, which is the unit of their lengths.
    float cell;
};

struct Lighting {
    Daylight daylight;
    Stir stir;
    // The way that shadow rays take to the key light. `daylight` follows a running hour in steps, and this exactly.
    vec3 to_sun;
    // The finest grid step, which is the scene's measure of "small".
    float cell;
    RegionRecord changed_lights;
    // Spheres, as centre and radius, in which a shadow caster has changed.
    vec4 moved_casters[MAX_CHANGES];
    // The static lamps that have such a caster in their range.
    vec4 crossed_lamps[MAX_CHANGES];
    uint moved_caster_count;
    uint crossed_lamp_count;
    // How far a caster darkens what is beside it. 0 with no indirect light.
    float ambient_occlusion_reach;
    // Counts the frames in which any surface may have changed colour; and that count in the last frame.
    uint epoch;
    uint last_epoch;
    // How far the key light has turned, in steps.
    uint sun_travel;
    uint flags;
    // The DIRTY_ flags of every texel.
    uint dirty_everywhere;
    uvec3 padding;
    // Those of the texels within `changed_lights`.
    uint dirty_in_changed_lights;
};

uniform LightingBlock { Lighting lighting; };
