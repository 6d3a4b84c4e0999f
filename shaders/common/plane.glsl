// Never 0, so that a ray along a plane gives far points and not NaNs.
float n_dot_ray(vec3 normal, vec3 ray) {
    float rate = dot(normal, ray);
    return abs(rate) < 1e-6 ? 1e-6 : rate;
}
