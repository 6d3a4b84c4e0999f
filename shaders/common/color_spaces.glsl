// Colour spaces. OKLab is Ottosson's.

vec3 srgb_from_linear(vec3 linear) {
    linear = clamp(linear, 0.0, 1.0);
    return mix(1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, 12.92 * linear, lessThan(linear, vec3(0.0031308)));
}

vec3 linear_from_srgb(vec3 srgb) {
    return mix(pow((srgb + 0.055) / 1.055, vec3(2.4)), srgb / 12.92, lessThan(srgb, vec3(0.04045)));
}

// The matrices are written row by row, so vectors multiply from the left.
vec3 oklab_from_linear(vec3 linear) {
    const mat3 to_cones = mat3(0.4122214708, 0.5363325363, 0.0514459929,
                               0.2119034982, 0.6806995451, 0.1073969566,
                               0.0883024619, 0.2817188376, 0.6299787005);
    const mat3 to_lab = mat3(0.2104542553, 0.7936177850, -0.0040720468,
                             1.9779984951, -2.4285922050, 0.4505937099,
                             0.0259040371, 0.7827717662, -0.8086757660);
    return pow(max(linear * to_cones, 1e-12), vec3(1.0 / 3.0)) * to_lab;
}

vec3 linear_from_oklab(vec3 lab) {
    const mat3 to_cones = mat3(1.0, 0.3963377774, 0.2158037573,
                               1.0, -0.1055613458, -0.0638541728,
                               1.0, -0.0894841775, -1.2914855480);
    const mat3 to_linear = mat3(4.0767416621, -3.3077115913, 0.2309699292,
                                -1.2684380046, 2.6097574011, -0.3413193965,
                                -0.0041960863, -0.7034186147, 1.7076147010);
    vec3 cones = lab * to_cones;
    return (cones * cones * cones) * to_linear;
}

float brightest(vec3 color) { return max(color.r, max(color.g, color.b)); }
