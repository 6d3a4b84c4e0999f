// The sky, painted per texel in flat steps: gradient, sun, moon, stars and clouds.
#include "common/daylight.glsl"
#include "common/hash.glsl"
#include "common/lattice.glsl"
#include "shade/clouds.glsl"
#include "shade/style.glsl"

// Rounds to a multiple of 1 / count, with a narrow dithered seam between two steps.
float in_steps(float value, float count, float threshold) {
    return floor(value * count + 0.5 + 0.45 * (threshold - 0.5)) / count;
}

vec3 gradient_toward(vec3 direction, float threshold) {
    vec3 horizon = lighting.daylight.horizon.rgb;
    float height = in_steps(sqrt(abs(direction.y)), 12.0, threshold);
    vec3 far_end = direction.y < 0.0 ? lighting.daylight.nadir.rgb : lighting.daylight.zenith.rgb;
    vec3 root = mix(sqrt(horizon), sqrt(far_end), smoothstep(0.05, 0.85, height));

    // The glow around the sun spreads along the horizon.
    vec3 from_sun = (direction - lighting.daylight.sun_direction) * vec3(1.0, 1.8, 1.0);
    float glow = in_steps(1.0 / (1.0 + 5.0 * dot(from_sun, from_sun)), 8.0, threshold);
    return root * root + lighting.daylight.sun_glow.rgb * glow * glow;
}

// Stars are scattered over cells of a coarse cubemap that turns with the hour. Each lights the one texel it is in.
float star_in(Texel texel, vec3 direction) {
    const float CELLS = 28.0;
    float angle = lighting.daylight.star_turn;
    mat2 turn = mat2(cos(angle), -sin(angle), sin(angle), cos(angle));
    direction.xy = turn * direction.xy;
    uint side = cube_side_toward(direction);
    vec3 local = to_cube_side(direction, side);
    vec2 cell = floor((local.xy / local.z + 1.0) * CELLS);
    vec4 random = unpackUnorm4x8(hash(hash(side, uint(cell.x)), uint(cell.y)));
    vec3 star = from_cube_side(vec3((cell + 0.2 + 0.6 * random.xy) / CELLS - 1.0, 1.0), side);
    star.xy = star.xy * turn;
    return random.z < 0.25 && texel_toward(table.sky_probe, star) == texel ? 0.05 + random.w * random.w * random.w : 0.0;
}

// Paints the sun, the moon and the stars over `color`, and returns how much they glow.
float paint_heavens(Texel texel, vec3 direction, inout vec3 color) {
    float night = lighting.daylight.stars;
    if (distance(direction, lighting.daylight.sun_direction) < SUN_RADIUS) {
        color = mix(vec3(1.0, 0.55, 0.2), vec3(1.0, 0.97, 0.8), smoothstep(0.0, 0.3, lighting.daylight.sun_direction.y));
        return 1.0;
    }
    if (night == 0.0) return 0.0;
    vec3 from_moon = direction - lighting.daylight.moon_direction;
    if (length(from_moon) < MOON_RADIUS) {
        bool is_lit = distance(from_moon, vec3(0.03, 0.018, -0.012)) > 0.043;
        float seas = value_noise(70.0 * from_moon.xy + 40.0 * from_moon.z) > 0.6 ? 0.72 : 1.0;
        color = mix(color, is_lit ? vec3(0.85, 0.88, 0.8) * seas : 1.6 * color, night);
        return is_lit ? 0.35 * night : 0.0;
    }
    color += vec3(0.8, 0.85, 1.0) * star_in(texel, direction) * night * smoothstep(0.02, 0.25, direction.y);
    return 0.0;
}

// Clouds lie on a plane overhead. They are lit where they thin toward the key light.
bool paint_clouds(vec3 direction, inout vec3 color) {
    vec2 point = direction.xz / (direction.y + 0.3) * 3.0 - lighting.daylight.cloud_drift * DOWNWIND;
    float mass = cloud_mass(point);
    float detail = cloud_detail(point);
    float density = mass + detail - cloud_threshold() - 0.3 * (1.0 - smoothstep(0.0, 0.12, direction.y));
    if (density <= 0.0) return false;

    vec2 toward_light = 0.12 * lighting.daylight.key_direction.xz - 0.14 * normalize(direction.xz + 1e-6);
    float thinning = mass - cloud_mass(point + toward_light) + 0.5 * detail - 0.25 * density;
    float lit = thinning > 0.015 ? 1.0 : thinning > -0.04 ? 0.55 : 0.0;
    vec3 cloud = mix(lighting.daylight.cloud_shade.rgb, lighting.daylight.cloud_lit.rgb, lit);
    color = mix(color, cloud, direction.y < 0.12 ? 0.55 : density < 0.02 ? 0.6 : 0.95);
    return true;
}

// Returns a colour word.
uint shade_sky(Texel texel) {
    if (style.show > SHOW_SOURCE) return 0u;
    if (style.background != 0u) {
        vec3 lab = oklab_from_linear(linear_from_srgb(unpackUnorm4x8(style.background).rgb));
        uint srgb = style.palette_size > 0u ? palette[nearest_in_palette(lab, 1.0)].srgb : style.background;
        return as_field(srgb & 0xffffffu, COLOR_SRGB);
    }
    vec3 direction = IS_PLANE ? sides(texel.side).axes[2].xyz : normalize(texel_ray(texel));
    float threshold = bayer_threshold(dither_place(texel));
    vec3 color = gradient_toward(direction, threshold);
    float glow = 0.0;
    if (direction.y > 0.0 && !IS_PLANE && !(lighting.daylight.cloud_cover > 0.0 && paint_clouds(direction, color))) {
        glow = paint_heavens(texel, direction, color);
    }
    return stylize_sky(min(color, 1.0), glow, threshold);
}
