//! Walls laid stone by stone, with arches, and columns.

use std::ops::Range;

use glam::{Affine3A, Vec2, Vec3, vec2, vec3};

use super::colors::{MOSS, STONE};
use super::random::{Rng, ease, noise};
use super::shape::{Shape, at};

pub const COURSE: f32 = 0.4;
/// The width of the dressed stones around an opening. They hide the stepped ends of the courses.
const TRIM: f32 = 0.42;

/// A wall along the X axis of `frame`.
pub struct Wall<'a> {
    pub frame: Affine3A,
    pub thickness: f32,
    /// Its top edge from left to right, as `[x, height]`.
    pub skyline: &'a [[f32; 2]],
    pub openings: &'a [Opening],
}

#[derive(Clone, Copy)]
pub struct Opening {
    /// The middle of the line from which the arch springs.
    pub center: Vec2,
    /// Half the width.
    pub radius: f32,
    pub form: Form,
}

#[derive(Clone, Copy)]
pub enum Form {
    /// A pointed arch on straight sides that rise from this height.
    Lancet { sill: f32 },
    /// A half circle.
    Round,
    /// A whole circle.
    Rose,
}

impl Wall<'_> {
    pub fn build(&self, shape: &mut Shape, rng: &mut Rng) {
        let (left, right) = (self.skyline[0][0], self.skyline[self.skyline.len() - 1][0]);
        let top = self.skyline.iter().map(|point| point[1]).fold(0.0, f32::max);
        for course in 0..(top / COURSE).ceil() as usize {
            let level = course as f32 * COURSE;
            let mut start = left;
            for gap in self.openings.iter().filter_map(|opening| opening.gap(level + COURSE / 2.0)) {
                self.lay(shape, start..gap.start, level, rng);
                start = gap.end;
            }
            self.lay(shape, start..right, level, rng);
        }
        self.openings.iter().for_each(|opening| opening.trim(shape, self.frame, self.thickness + 0.16, rng));
    }

    fn lay(&self, shape: &mut Shape, run: Range<f32>, level: f32, rng: &mut Rng) {
        let mut start = run.start;
        while start < run.end {
            let end = start + rng.between(0.55, 1.1);
            let end = if end > run.end - 0.3 { run.end } else { end };
            let middle = (start + end) / 2.0;
            if level + COURSE / 2.0 < self.height_at(middle) {
                let frame = self.frame * at(middle, level, 0.0);
                let thickness = self.thickness + if rng.chance(0.12) { 0.1 } else { 0.0 };
                shape.block(frame, vec3(end - start, COURSE, thickness), stone_color(frame.translation.into(), rng));
            }
            start = end;
        }
    }

    fn height_at(&self, x: f32) -> f32 {
        let edge = self.skyline.windows(2).find(|edge| x <= edge[1][0]);
        edge.map_or(0.0, |edge| {
            let [from, to] = [edge[0], edge[1]].map(Vec2::from);
            from.lerp(to, (x - from.x) / (to.x - from.x)).y
        })
    }
}

impl Opening {
    pub const fn lancet(x: f32, radius: f32, sill: f32, spring: f32) -> Self {
        Self { center: vec2(x, spring), radius, form: Form::Lancet { sill } }
    }

    /// How far beyond the middle each half of the arch has its centre.
    fn overreach(&self) -> f32 {
        if matches!(self.form, Form::Lancet { .. }) { 0.7 * self.radius } else { 0.0 }
    }

    /// What a course at `height` leaves out.
    fn gap(&self, height: f32) -> Option<Range<f32>> {
        let rise = match self.form {
            Form::Lancet { sill } if height < sill => return None,
            Form::Rose => height - self.center.y,
            _ => (height - self.center.y).max(0.0),
        };
        let arc = self.radius + self.overreach() + TRIM / 2.0;
        let half = (arc * arc - rise * rise).max(0.0).sqrt() - self.overreach();
        (half > 0.0).then_some(self.center.x - half..self.center.x + half)
    }

    /// Lays the dressed stones.
    pub fn trim(&self, shape: &mut Shape, frame: Affine3A, thickness: f32, rng: &mut Rng) {
        let (inner, outer) = (self.right_edge(0.0), self.right_edge(TRIM));
        for stone in 1..inner.len() {
            let mut outline = [inner[stone - 1], outer[stone - 1], outer[stone], inner[stone]];
            for _side in 0..2 {
                let color = STONE.at(if stone % 2 == 0 { 1.0 } else { rng.between(0.7, 0.85) });
                shape.slab(frame, &outline.map(|point| self.center + point), thickness, color);
                outline = outline.map(|point| vec2(-point.x, point.y));
                outline.reverse();
            }
        }
    }

    /// The joints up the right side, `margin` outside the opening, from its centre.
    fn right_edge(&self, margin: f32) -> Vec<Vec2> {
        let arc = self.radius + self.overreach() + margin;
        let crown = (self.overreach() / arc).acos();
        let stones = 2 + (self.radius * 2.0) as i32;
        let first = if matches!(self.form, Form::Rose) { -stones } else { 0 };
        let joint = |index| Vec2::from_angle(crown * index as f32 / stones as f32) * arc - Vec2::X * self.overreach();
        let drop = if let Form::Lancet { sill } = self.form { self.center.y - sill } else { 0.0 };
        let jambs = (drop / 0.6).ceil() as i32;
        let jamb = |index| vec2(self.radius + margin, -drop * index as f32 / jambs as f32);
        (1..=jambs).rev().map(jamb).chain((first..=stones).map(joint)).collect()
    }
}

/// Stones vary in patches, and are darker and mossier near the ground.
pub fn stone_color(position: Vec3, rng: &mut Rng) -> Vec3 {
    let patch = noise(vec2(position.x + position.z, position.y) / 1.8);
    let damp = ease(3.2, 0.8, position.y);
    let color = STONE.at(0.3 + 0.35 * patch - 0.22 * damp + rng.between(-0.2, 0.22));
    color.lerp(MOSS.linear(), if rng.chance(0.03 + 0.45 * damp * patch) { 0.55 } else { 0.0 })
}

/// A plinth and a shaft of drums, which stops short at `height`.
pub fn column_stump(shape: &mut Shape, frame: Affine3A, height: f32, rng: &mut Rng) {
    shape.block(frame * at(0.0, -0.4, 0.0), vec3(0.8, 0.7, 0.8), STONE.at(0.45));
    let profile = [[0.38, 0.3], [0.28, 0.5], [0.25, height], [0.0, height]];
    shape.lathe(frame, 8, &profile, || STONE.at(rng.between(0.75, 0.95)));
}

pub fn column(shape: &mut Shape, frame: Affine3A, height: f32, rng: &mut Rng) {
    column_stump(shape, frame, height - 0.45, rng);
    shape.lathe(frame, 8, &[[0.25, height - 0.5], [0.42, height - 0.2]], || STONE.at(0.7));
    shape.block(frame * at(0.0, height - 0.2, 0.0), vec3(0.9, 0.2, 0.9), STONE.at(0.95));
}
