//! Rectangles and the boxes that they make. The integration tests include this file too.

use texel_splat::Mesh;
use texel_splat::glam::{Vec2, Vec3};

/// A rectangle that faces `right × up`, with an upright texture. Both vectors are half sides.
pub fn panel(center: Vec3, right: Vec3, up: Vec3) -> Mesh {
    let uvs = [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO];
    let positions = uvs.map(|uv| center + (2.0 * uv.x - 1.0) * right + (1.0 - 2.0 * uv.y) * up);
    let mut mesh = Mesh::new(positions.into(), vec![0, 1, 2, 0, 2, 3]);
    mesh.uvs = uvs.into();
    mesh
}

/// The sides of a box, in the order +X, −X, +Y, −Y, +Z, −Z. They face inward if `half_size` is negative.
pub fn sides(center: Vec3, half_size: Vec3) -> [Mesh; 6] {
    std::array::from_fn(|side| {
        let [out, right, up] = [0, 1, 2].map(|turn| Vec3::AXES[(side / 2 + turn) % 3] * half_size);
        let sign = [1.0, -1.0][side % 2];
        panel(center + sign * out, sign * right, up)
    })
}
