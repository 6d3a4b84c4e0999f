//! A station: the place in a mover's frame from which it is captured, with a probe for each shell.
//!
//! A station has a space of its own, which is fixed to the mover. Its shells and its grid are given in that space.

use std::sync::Arc;

use glam::{Affine3A, IVec3, Mat3, Vec3};

use super::mover::Mover;
use crate::Bounds;
use crate::probe::placement::{self, Probe, Surroundings};
use crate::probe::shells::{self, SHELL_COUNT, Shell};

/// A lone probe serves until the eye has left it by this share of the mover's distance. A shell's errs about as much.
const LARGEST_PARALLAX: f32 = 0.14;
/// The next one stands this share of that ahead of the eye, so that it serves for longer.
const LEAD: f32 = 0.5;
/// A probe that a mover takes over is kept up to this share. A coarse shell of the world may be that far off.
const LARGEST_INHERITED_PARALLAX: f32 = 0.3;
/// A lone probe takes surfaces as edge-on as one would whose grid has this many steps to the mover.
const STEPS_TO_MOVER: f32 = 6.0;
/// A mover needs shells if its far end is over so many cells away, and over so many times as far as its near end.
const LARGE_CELLS: f32 = 2.0;
const LARGE_DEPTH_RATIO: f32 = 3.0;
/// A camera that rests on the border of two cells keeps the one that it has, whatever rounding does.
const CELL_REACH: f32 = 0.51;

/// Where the eye may be while a station serves it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    Ball {
        center: Vec3,
        radius: f32,
    },
    /// The cell of its finest shell.
    Cell,
}

#[derive(Clone, Debug)]
pub struct Station {
    pub shells: Arc<[Shell]>,
    pub range: Range,
    /// The step of its grid along Y.
    pub height_step: f32,
    /// The place of the mover's root in its space.
    pub pivot: Vec3,
    /// From its axes to the world's.
    pub axes: Mat3,
    /// Where the origin of its space was when it was made. That names its texels in debug pictures.
    pub first_origin: Vec3,
    /// Its axes in those of the root, while it turns with that.
    attachment: Option<Mat3>,
}

/// The grid of a large mover.
#[derive(Clone, Copy)]
pub struct Grid {
    pub cell: f32,
    pub shell_radius: Option<f32>,
}

/// How far a mover's box is from the eye.
#[derive(Clone, Copy)]
pub struct Distances {
    nearest: f32,
    farthest: f32,
}

impl Distances {
    pub fn of(mover: &Mover, eye: Vec3) -> Self {
        let Bounds { min, max } = mover.bounds;
        Self { nearest: eye.distance(eye.clamp(min, max)), farthest: (min - eye).abs().max((max - eye).abs()).length() }
    }

    pub fn is_large(self, cell: f32) -> bool {
        self.farthest > LARGE_CELLS * cell && self.farthest > LARGE_DEPTH_RATIO * self.nearest
    }

    fn middle(self) -> f32 {
        self.nearest.midpoint(self.farthest).max(f32::MIN_POSITIVE)
    }
}

impl Station {
    /// The world's shells, fixed to a mover whose root is at `root`.
    pub fn of_world(shells: Arc<[Shell]>, cell: f32, root: Vec3) -> Self {
        let (axes, first_origin) = (Mat3::IDENTITY, Vec3::ZERO);
        Self { shells, range: Range::Cell, height_step: cell, pivot: root, axes, first_origin, attachment: None }
    }

    /// One probe for all of a small mover. `course` is the way that the eye is going past it, or zero.
    pub fn lone(mover: &Mover, eye: Vec3, axes: Mat3, course: Vec3) -> Self {
        let distance = Distances::of(mover, eye).middle();
        let (radius, step) = (LARGEST_PARALLAX * distance, distance / STEPS_TO_MOVER);
        let shells = Arc::new([Shell::whole(placement::snapped(IVec3::ZERO, step), step)]);
        let range = Range::Ball { center: Vec3::ZERO, radius };
        Self { range, ..Self::at(mover, eye + LEAD * radius * course, axes, shells, step) }
    }

    /// Shells for a large mover, on a grid that has the eye at a vertex.
    pub fn on_new_grid(mover: &Mover, eye: Vec3, axes: Mat3, Grid { cell, shell_radius }: Grid) -> Self {
        let shells = Shell::all_around(placement::snapped(IVec3::ZERO, cell), cell, shell_radius);
        Self::at(mover, eye, axes, shells.into(), cell)
    }

    fn at(mover: &Mover, origin: Vec3, axes: Mat3, shells: Arc<[Shell]>, height_step: f32) -> Self {
        let pivot = axes.transpose() * (mover.place() - origin);
        Self { shells, range: Range::Cell, height_step, pivot, axes, first_origin: origin, attachment: None }
    }

    /// That of the eye's cell on the same grid. Its probe keeps clear of `obstacles`, which are given in the world.
    pub fn next_on_grid(&self, root: Vec3, eye: Vec3, grid: Grid, obstacles: &dyn Surroundings) -> Self {
        let cell = placement::cell_of(self.locate(root, eye), grid.cell);
        let probe = placement::adapted(cell, grid.cell, &InSpace { to_world: self.to_world(root), obstacles });
        // A mover may change its shape, so its probes have no sure clearance.
        let shells = Shell::all_around(Probe { clearance: 0.0, ..probe }, grid.cell, grid.shell_radius);
        Self { shells: shells.into(), ..self.clone() }
    }

    /// From its space, while the mover's root is at `root`.
    pub fn to_world(&self, root: Vec3) -> Affine3A {
        Affine3A::from_mat3_translation(self.axes, root - self.axes * self.pivot)
    }

    /// A point of the world, in its space.
    pub fn locate(&self, root: Vec3, point: Vec3) -> Vec3 {
        self.pivot + self.axes.transpose() * (point - root)
    }

    /// How far the eye is from the middle of its range, where 1 is the rim.
    pub fn strain(&self, root: Vec3, eye: Vec3) -> f32 {
        let (eye, Shell { probe, step, .. }) = (self.locate(root, eye), self.shells[0]);
        match self.range {
            Range::Ball { center, radius } => eye.distance(center) / radius,
            Range::Cell => (eye / step - probe.cell.as_vec3()).abs().max_element() / CELL_REACH,
        }
    }

    /// Makes shells that were placed for the world serve a small mover, for as long as a lone probe would.
    pub fn suit_to_small(&mut self, mover: &Mover, root: Vec3, eye: Vec3) {
        let (distance, eye) = (Distances::of(mover, eye).middle(), self.locate(root, eye));
        let middle = self.locate(mover.place(), mover.bounds.center());
        let is_around = |shell: &&Shell| (middle - shell.probe.origin).abs().max_element() >= shell.inner_radius;
        let origin = self.shells.iter().rfind(is_around).map_or(eye, |shell| shell.probe.origin);
        let center = if eye.distance(origin) <= LARGEST_INHERITED_PARALLAX * distance { eye } else { origin };
        self.range = Range::Ball { center, radius: LARGEST_PARALLAX * distance };
    }

    /// Fixes it to another root, without moving it.
    pub fn pass_on(&mut self, old_root: Vec3, new_root: Vec3) {
        (self.pivot, self.attachment) = (self.locate(old_root, new_root), None);
    }

    /// Has it turn with the root from now on, which has this `rotation`. With `None` it keeps its axes.
    pub fn attach(&mut self, rotation: Option<Mat3>) {
        self.attachment = rotation.map(|rotation| self.attachment.unwrap_or(rotation.transpose() * self.axes));
    }

    pub fn turn_to(&mut self, rotation: Mat3) {
        self.axes = self.attachment.map_or(self.axes, |attachment| rotation * attachment);
    }

    /// Moves its space through the world, while that has the world's axes.
    pub fn shift(&mut self, step: Vec3) {
        self.pivot -= step;
    }

    /// How many shells, from the finest, differ from those of another.
    pub fn changed_shells(&self, other: &Self) -> u32 {
        let is_same_grid = (self.pivot, self.axes, self.height_step) == (other.pivot, other.axes, other.height_step);
        if is_same_grid { shells::changed_count(&self.shells, &other.shells) as u32 } else { SHELL_COUNT }
    }

    /// The mover's box in its space.
    pub fn bounds_of(&self, mover: &Mover) -> Bounds {
        let to_space = Affine3A::from_translation(self.pivot) * Affine3A::from_mat3(self.axes.transpose());
        if self.axes == Mat3::IDENTITY {
            return mover.bounds.transformed(&Affine3A::from_translation(self.pivot - mover.place()));
        }
        mover.bounds_at_root.transformed(&(to_space * Affine3A { translation: Default::default(), ..mover.transform }))
    }
}

struct InSpace<'a> {
    to_world: Affine3A,
    obstacles: &'a dyn Surroundings,
}

impl Surroundings for InSpace<'_> {
    fn clearance(&self, point: Vec3, limit: f32) -> f32 {
        self.obstacles.clearance(self.to_world.transform_point3(point), limit)
    }

    fn sees_back(&self, origin: Vec3, direction: Vec3, reach: f32) -> bool {
        let Self { to_world, obstacles } = self;
        obstacles.sees_back(to_world.transform_point3(origin), to_world.transform_vector3(direction), reach)
    }
}
