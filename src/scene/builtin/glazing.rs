//! The stained glass of the chapel's lancet windows, which colours the sunlight on its floor.

use glam::{Affine3A, Vec2, Vec3, vec2};

use super::builder::{SceneBuilder, named};
use super::colors::LANCET_GLASS;
use super::random::Rng;
use super::shape::Shape;
use crate::{Material, Result};

/// Half the width and the height of one diamond.
const QUARRY: Vec2 = vec2(0.275, 0.42);

/// In the XY plane of `frame`. The wall hides what reaches beyond the opening.
pub struct Window {
    pub frame: Affine3A,
    pub half_width: f32,
    pub sill: f32,
    pub top: f32,
}

pub fn add(builder: &mut SceneBuilder, windows: impl IntoIterator<Item = Window>) -> Result<()> {
    let (mut shape, mut rng) = (Shape::default(), Rng::new(81));
    for Window { frame, half_width, sill, top } in windows {
        let columns = (half_width / QUARRY.x).round() as i32;
        for row in 0..=((top - sill) / QUARRY.y).ceil() as i32 {
            for column in (-columns..=columns).filter(|column| (column + row) % 2 == 0) {
                let center = vec2(column as f32, row as f32) * QUARRY + Vec2::Y * sill;
                let corners = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|way| center + way * QUARRY);
                let color = LANCET_GLASS[rng.between(0.0, LANCET_GLASS.len() as f32) as usize % LANCET_GLASS.len()];
                shape.polygon(&corners.map(|corner| frame.transform_point3(corner.extend(0.0))), color.linear());
            }
        }
    }
    let glass = Material { transmission: 0.85, double_sided: true, ..Material::matte(Vec3::ONE) };
    let glass = builder.scene.add_material(named("lancet glass", glass))?;
    builder.fix("lancets", shape, glass).map(drop)
}
