// Copies the splats' colour and depth into a camera's viewport.
@group(0) @binding(0) var colors: texture_2d<f32>;
@group(0) @binding(1) var depths: texture_depth_2d;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

struct Pixel {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let uv = 2.0 * vec2f(vec2u(index & 1u, index >> 1u));
    return Corner(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv);
}

@fragment
fn fragment(@location(0) uv: vec2f) -> Pixel {
    let size = textureDimensions(colors);
    let place = min(vec2u(uv * vec2f(size)), size - 1u);
    return Pixel(textureLoad(colors, place, 0), textureLoad(depths, place, 0));
}
