//! A mesh under construction, and the solids that the scene is modelled from. Colours are in linear light.

use std::f32::consts::TAU;

use glam::{Affine3A, Quat, Vec2, Vec3, Vec3Swizzles, vec2, vec3};

use super::random::Rng;
use crate::Mesh;

/// The metres that one repeat of a texture covers on a solid.
const TEXTURE_SPAN: f32 = 3.0;

#[derive(Default)]
pub struct Shape {
    pub mesh: Mesh,
}

/// A square that shows a whole cut-out texture.
#[derive(Clone, Copy)]
pub struct Card {
    pub center: Vec3,
    /// From the centre to the right edge.
    pub right: Vec3,
    /// From the centre to the top edge.
    pub up: Vec3,
    /// The normal that it is lit by: that of the mass it belongs to, so that many cards shade as one form.
    pub normal: Vec3,
}

impl Shape {
    /// A flat, convex polygon, counter-clockwise from the front.
    pub fn polygon(&mut self, corners: &[Vec3], color: Vec3) {
        self.shaded_polygon(corners, |_| color);
    }

    /// A polygon whose corners are coloured by their position.
    pub fn shaded_polygon(&mut self, corners: &[Vec3], color: impl Fn(Vec3) -> Vec3) {
        let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize_or(Vec3::Y);
        self.index_fan(corners.len());
        for &corner in corners {
            let uv = match normal.abs().max_position() {
                0 => corner.zy(),
                1 => corner.xz(),
                _ => corner.xy(),
            };
            self.vertex(corner, normal, uv / TEXTURE_SPAN, color(corner));
        }
    }

    pub fn card(&mut self, card: Card, color: Vec3) {
        self.index_fan(4);
        for corner in [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0)] {
            let position = card.center + card.right * corner.x + card.up * corner.y;
            self.vertex(position, card.normal, vec2(0.5, -0.5) * corner + 0.5, color);
        }
    }

    /// Extrudes a convex, counter-clockwise outline in the XY plane of `frame`, to both sides.
    /// It darkens toward its foot, which draws the joints between stacked stones.
    pub fn slab(&mut self, frame: Affine3A, outline: &[Vec2], thickness: f32, color: Vec3) {
        let face = |z| outline.iter().map(|point| frame.transform_point3(point.extend(z))).collect::<Vec<_>>();
        let (front, mut back) = (face(thickness / 2.0), face(-thickness / 2.0));
        let middle = front.iter().map(|corner| corner.y).sum::<f32>() / front.len() as f32;
        let shade = |corner: Vec3| if corner.y < middle { color * vec3(0.72, 0.72, 0.8) } else { color };
        for this in 0..outline.len() {
            let next = (this + 1) % outline.len();
            self.shaded_polygon(&[front[this], back[this], back[next], front[next]], shade);
        }
        back.reverse();
        self.shaded_polygon(&front, shade);
        self.shaded_polygon(&back, shade);
    }

    /// A box that stands on the origin of `frame`.
    pub fn block(&mut self, frame: Affine3A, size: Vec3, color: Vec3) {
        let half = size.x / 2.0;
        self.slab(frame, &[vec2(-half, 0.0), vec2(half, 0.0), vec2(half, size.y), vec2(-half, size.y)], size.z, color);
    }

    /// Turns a rising profile of `[radius, height]` about the Y axis of `frame`. `color` is asked once for each face.
    pub fn lathe(&mut self, frame: Affine3A, sides: usize, profile: &[[f32; 2]], mut color: impl FnMut() -> Vec3) {
        let point = |[radius, height]: [f32; 2], side: usize| {
            frame.transform_point3(around((side % sides) as f32 / sides as f32, radius).with_y(height))
        };
        for band in profile.windows(2) {
            for side in 0..sides {
                let mut corners = vec![
                    point(band[0], side),
                    point(band[0], side + 1),
                    point(band[1], side + 1),
                    point(band[1], side),
                ];
                corners.dedup();
                self.polygon(&corners, color());
            }
        }
    }

    /// An open, five-sided tube whose radius goes from the first of `radii` to the second.
    pub fn limb(&mut self, from: Vec3, to: Vec3, radii: [f32; 2], color: Vec3) {
        let turn = Quat::from_rotation_arc(Vec3::Y, (to - from).normalize());
        let profile = [[radii[0], 0.0], [radii[1], from.distance(to)]];
        self.lathe(Affine3A::from_rotation_translation(turn, from), 5, &profile, || color);
    }

    /// A hoop of square section about the Y axis of `frame`.
    pub fn hoop(&mut self, frame: Affine3A, radius: f32, width: f32, color: Vec3) {
        let (inner, outer, half) = (radius - width / 2.0, radius + width / 2.0, width / 2.0);
        let profile = [[inner, -half], [outer, -half], [outer, half], [inner, half], [inner, -half]];
        self.lathe(frame, 14, &profile, || color);
    }

    /// An uneven ball of 24 triangles.
    pub fn lump(&mut self, center: Vec3, radii: Vec3, rng: &mut Rng, color: impl Fn(Vec3) -> Vec3) {
        let turn = rng.between(0.0, 1.0);
        let mut ring = |height: f32, offset: f32| -> [Vec3; 6] {
            std::array::from_fn(|side| {
                let point = around(turn + (side as f32 + offset) / 6.0, 0.9).with_y(height);
                center + (point + rng.direction() * 0.16) * radii
            })
        };
        let (low, high) = (ring(-0.4, 0.0), ring(0.5, 0.5));
        let pole = Vec3::Y * radii.y * 0.85;
        for this in 0..6 {
            let next = (this + 1) % 6;
            self.shaded_polygon(&[center - pole, low[next], low[this]], &color);
            self.shaded_polygon(&[low[this], low[next], high[this]], &color);
            self.shaded_polygon(&[low[next], high[next], high[this]], &color);
            self.shaded_polygon(&[high[this], high[next], center + pole], &color);
        }
    }

    fn index_fan(&mut self, corners: usize) {
        let first = self.mesh.positions.len() as u32;
        self.mesh.indices.extend((2..corners as u32).flat_map(|corner| [first, first + corner - 1, first + corner]));
    }

    fn vertex(&mut self, position: Vec3, normal: Vec3, uv: Vec2, color: Vec3) {
        self.mesh.positions.push(position);
        self.mesh.normals.push(normal);
        self.mesh.uvs.push(uv);
        self.mesh.colors.push(color.extend(1.0));
    }
}

/// A point on a level circle, `turns` of the way round from +Z toward +X.
pub fn around(turns: f32, radius: f32) -> Vec3 {
    let (sine, cosine) = (turns * TAU).sin_cos();
    vec3(sine, 0.0, cosine) * radius
}

pub fn at(x: f32, y: f32, z: f32) -> Affine3A {
    Affine3A::from_translation(vec3(x, y, z))
}

/// A frame at `position`, turned about the vertical by `yaw` radians.
pub fn turned(position: Vec3, yaw: f32) -> Affine3A {
    Affine3A::from_rotation_translation(Quat::from_rotation_y(yaw), position)
}
