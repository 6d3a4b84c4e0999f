//! Shells: level of detail across cells. Pure functions.
//!
//! Shell k has a probe on a grid of 2ᵏ cells, and shows what lies in a range of distance around it. So what is far
//! away changes its texels rarely. Only the height stays on the fine grid, because the ground is seen at a grazing
//! angle, and its texels stretch with the height of their origin.

use glam::{IVec3, Vec3};

use super::placement::Probe;
use super::side::Side;
use crate::Bounds;

pub const SHELL_COUNT: u32 = 6;
/// Each coarse cell is four finer ones, so a shell changes only when all within it do. This offset, 010101 in binary,
/// puts the world's origin a third of the way into a cell of every size, and not on the edge of all.
const GRID_OFFSET: i32 = 21;
/// A capture starts at this share of its shell's inner radius, so that texels on the border are whole.
const NEAR_SHARE: f32 = 0.9;
/// And takes in this much more than its outer cube, so that those there have their neighbours.
pub const OUTER_MARGIN: f32 = 1.15;
/// A quad may reach this much nearer or further than its surface does.
const QUAD_REACH: f32 = 1.02;

/// The points within a Chebyshev distance of a centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cube {
    pub center: Vec3,
    pub radius: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shell {
    pub level: u32,
    /// On the shell's own grid. The clearance is that of what it captures.
    pub probe: Probe,
    /// The step of that grid along X and Z.
    pub step: f32,
    /// It shows what is outside the cube of this radius around its origin, and inside the next shell's.
    pub inner_radius: f32,
    pub outer: Option<Cube>,
}

impl Shell {
    /// A probe that shows everything.
    pub fn whole(probe: Probe, step: f32) -> Self {
        Self { level: 0, probe, step, inner_radius: 0.0, outer: None }
    }

    /// Finest first. Each starts `radius` of its own cells from its origin.
    pub fn around(fine: Probe, step: f32, radius: f32) -> Vec<Self> {
        let mut shells = vec![Self::whole(fine, step)];
        for level in 1..SHELL_COUNT {
            let cells = 1 << level;
            let cell = (fine.cell.saturating_add(IVec3::splat(GRID_OFFSET)) >> level).with_y(fine.cell.y);
            let middle = cell.as_vec3() * cells as f32 + ((cells - 1) as f32 / 2.0 - GRID_OFFSET as f32);
            let inner_radius = radius * cells as f32 * step;
            let origin = middle.with_y(cell.y as f32) * step;
            shells[level as usize - 1].outer = Some(Cube { center: origin, radius: inner_radius });
            let probe = Probe { cell, origin, clearance: NEAR_SHARE * inner_radius };
            shells.push(Self { level, probe, step: cells as f32 * step, inner_radius, outer: None });
        }
        shells
    }

    /// With no `radius`, one probe shows everything.
    pub fn all_around(fine: Probe, step: f32, radius: Option<f32>) -> Vec<Self> {
        radius.map_or_else(|| vec![Self::whole(fine, step)], |radius| Self::around(fine, step, radius))
    }

    /// Its captures need hold nothing within the cube of this radius.
    pub fn capture_radius(&self) -> f32 {
        NEAR_SHARE * self.inner_radius
    }

    /// The depth at which its captures start on a side, if not at the camera's near plane.
    pub fn near_on(&self, side: &Side) -> f32 {
        self.capture_radius() * side.depth_outside_cube()
    }

    /// Whether it may show a part of a box. Its captures take in more, but only as neighbours of what it shows.
    pub fn may_show(&self, bounds: Bounds) -> bool {
        let furthest = (bounds.min - self.probe.origin).abs().max((bounds.max - self.probe.origin).abs());
        let meets = |Cube { center, radius }| {
            (center.clamp(bounds.min, bounds.max) - center).abs().max_element() <= QUAD_REACH * radius
        };
        !bounds.is_empty() && QUAD_REACH * furthest.max_element() >= self.inner_radius && self.outer.is_none_or(meets)
    }

    /// The part of a box that its captures may need, but for the near plane.
    pub fn clip(&self, bounds: Bounds) -> Bounds {
        let Some(Cube { center, radius }) = self.outer else { return bounds };
        Bounds {
            min: bounds.min.max(center - OUTER_MARGIN * radius),
            max: bounds.max.min(center + OUTER_MARGIN * radius),
        }
    }
}

/// How many shells, from the finest, differ between two sets.
pub fn changed_count(from: &[Shell], to: &[Shell]) -> usize {
    from.iter().zip(to).take_while(|(from, to)| from.probe.cell != to.probe.cell).count()
}

#[cfg(test)]
mod tests {
    use super::super::placement::snapped;
    use super::*;

    fn shells_at(x: i32, y: i32, z: i32) -> Vec<Shell> {
        Shell::around(snapped(IVec3::new(x, y, z), 0.5), 0.5, 2.0)
    }

    #[test]
    fn each_origin_is_within_half_its_step_and_the_cubes_nest() {
        for x in -70..70 {
            let shells = shells_at(x, 3, -x / 3);
            for shell in &shells {
                let offset = shell.probe.origin - shells[0].probe.origin;
                assert!(offset.y == 0.0 && offset.abs().max_element() <= (shell.step - 0.5) / 2.0, "{shell:?}");
                let fits = |outer: Cube| {
                    (outer.center - shell.probe.origin).abs().max_element() + shell.inner_radius < outer.radius
                };
                assert!(shell.outer.is_none_or(fits), "{shell:?}");
            }
        }
    }

    #[test]
    fn a_box_may_show_in_the_shells_that_hold_it_and_no_others() {
        let shells = shells_at(7, 3, -2);
        let showing =
            |bounds| Vec::from_iter(shells.iter().filter(|shell| shell.may_show(bounds)).map(|shell| shell.level));
        // Halfway between the cubes that bound each shell.
        let within = |shell: &Shell| {
            let inner = shell.probe.origin + Vec3::X * shell.inner_radius;
            shell.outer.map_or(inner + Vec3::X * shell.inner_radius, |cube| {
                inner.midpoint(cube.center + Vec3::X * cube.radius)
            })
        };
        for shell in &shells {
            assert_eq!(showing(Bounds::around([within(shell)])), [shell.level]);
        }
        for shell in &shells[1..] {
            let on_border = shell.probe.origin - Vec3::Z * shell.inner_radius;
            assert_eq!(showing(Bounds::around([on_border])), [shell.level - 1, shell.level]);
        }
        assert_eq!(showing(Bounds::around([within(&shells[1]), within(&shells[3])])), [1, 2, 3]);
        assert!(showing(Bounds::EMPTY).is_empty());
    }

    #[test]
    fn each_shell_changes_half_as_often_as_the_one_within_and_never_without_it() {
        let mut changes = [0; SHELL_COUNT as usize];
        for x in -64..64 {
            let (from, to) = (shells_at(x, 0, 5), shells_at(x + 1, 0, 5));
            let changed = changed_count(&from, &to);
            assert_eq!(from[changed..], to[changed..]);
            changes[..changed].iter_mut().for_each(|count| *count += 1);
        }
        assert_eq!(changes, [128, 64, 32, 16, 8, 4]);
        assert_eq!(changed_count(&shells_at(0, 0, 0), &shells_at(0, 1, 0)), SHELL_COUNT as usize);
    }
}
