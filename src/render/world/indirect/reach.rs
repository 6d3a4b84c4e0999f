//! Which bricks the views need, and how soon they may need the others. Pure functions.

use glam::{IVec3, Mat3, Vec3};

use super::lattice::{BRICK_SPAN, BrickKey, Level, Stage};
use crate::render::shaders::constants::{HOME_FADE, LEVEL_FADE_END, NORMAL_BIAS, VOLUME_LEVELS};
use crate::{Bounds, Camera, Settings, Size};

/// A level is at home in a scene whose box takes no more bricks than this. The finest has the most rays.
const MOST_FINEST_HOME_BRICKS: f32 = 40.0;
const MOST_HOME_BRICKS: f32 = 200.0;
/// A home reaches this many spacings beyond the scene, so that it holds the fading edge of the finer level's.
const HOME_MARGIN: f32 = 1.2;
/// An orthographic view takes the finest level at which the ground in view has no more bricks than this.
const MOST_PLANE_BRICKS: f32 = 100.0;
/// It has the light of a level out to this many spacings before and behind what it looks at.
const PLANE_DEPTH: f32 = 128.0;
/// Its coarser levels reach so many spacings further to each side, for the links of the finer one.
const PLANE_MARGIN: f32 = 4.0;
/// Most bricks are known to be empty, which takes less time to look up than their slack takes to work out.
const BRICKS_TESTED_TOGETHER: f32 = 32.0;

/// Where each level is used from any distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Homes {
    subject: Bounds,
    /// Empty for a level that is too fine for the subject.
    boxes: [Bounds; VOLUME_LEVELS as usize],
}

impl Homes {
    pub fn of(subject: Bounds, cell: f32) -> Self {
        let boxes = Level::all().map(|level| {
            let home = subject.grown(HOME_MARGIN * level.spacing(cell));
            let bricks = (home.size() / (BRICK_SPAN * level.spacing(cell))).max(Vec3::ONE).element_product();
            let most = if level == Level::FINEST { MOST_FINEST_HOME_BRICKS } else { MOST_HOME_BRICKS };
            if bricks <= most { home } else { Bounds::EMPTY }
        });
        Self { subject, boxes }
    }

    pub fn at(&self, level: Level) -> Bounds {
        self.boxes[level.0 as usize]
    }

    /// Whether a box meets the subject, and that is at home in a level.
    pub fn holds(&self, level: Level, bounds: Bounds) -> bool {
        !self.at(level).is_empty() && self.subject.meets(bounds)
    }
}

/// What a view needs beside the homes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Focus {
    pub center: Vec3,
    pub shape: FocusShape,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FocusShape {
    /// Texels choose their level from their probe's origin. That is up to `offset` from the eye, and a `share` of their
    /// distance more.
    Sphere { offset: f32, share: f32 },
    /// An orthographic view has one level throughout. The first two axes reach the edges of its picture.
    Prism { half_axes: Mat3, level: Level },
}

impl Focus {
    pub fn of(camera: &Camera, size: Size, settings: &Settings, subject: Bounds, cell: f32) -> Self {
        if camera.ortho_height.is_none() {
            let (offset, share) = (settings.probe.cell.unwrap_or(cell), 0.6 / settings.probe.shell_radius);
            return Self { center: camera.eye, shape: FocusShape::Sphere { offset, share } };
        }
        let (axes, [half_width, half_height]) = (camera.axes(), camera.half_extent(size).to_array());
        let depth = (2.0 * half_height / axes.z_axis.y.abs()).min(subject.size().length().max(2.0 * half_height));
        let fits =
            |level: &Level| 2.0 * half_width * depth <= MOST_PLANE_BRICKS * (BRICK_SPAN * level.spacing(cell)).powi(2);
        let level = Level::all().into_iter().find(fits).unwrap_or(Level(VOLUME_LEVELS));
        let half_axes = axes * Mat3::from_diagonal(Vec3::new(half_width, half_height, half_height));
        Self { center: camera.look_at, shape: FocusShape::Prism { half_axes, level } }
    }

    /// The finest level that all of its texels use. In perspective that depends on their distance instead.
    pub fn plane_level(&self) -> Level {
        if let FocusShape::Prism { level, .. } = self.shape { level } else { Level::FINEST }
    }

    /// How far it has gone since it was `earlier`, counting a change of its shape.
    pub fn travel_from(&self, earlier: &Self) -> f32 {
        let of_shape = match (self.shape, earlier.shape) {
            (FocusShape::Prism { half_axes, level }, FocusShape::Prism { half_axes: before, level: last })
                if level == last =>
            {
                (half_axes - before).to_cols_array().iter().map(|change| change.abs()).sum()
            }
            (now, before) => {
                if now == before {
                    0.0
                } else {
                    f32::INFINITY
                }
            }
        };
        self.center.distance(earlier.center) + of_shape
    }

    /// How far it must move before a texel may look up light in a box.
    fn slack(&self, level: Level, bounds: Bounds, spacing: f32) -> f32 {
        match self.shape {
            FocusShape::Sphere { offset, share } => {
                let reach = LEVEL_FADE_END * spacing;
                bounds.distance_to(self.center) - reach - (offset + share * reach).min(reach)
            }
            FocusShape::Prism { level: finest, .. } if level < finest => f32::INFINITY,
            FocusShape::Prism { half_axes, level: finest } => {
                let margin = if level > finest { PLANE_MARGIN * spacing } else { 0.0 };
                let lengths = Vec3::from_array([0, 1, 2].map(|axis| half_axes.col(axis).length()));
                let to_view = Mat3::from_diagonal(lengths.recip()) * half_axes.transpose();
                let apart = (to_view * (bounds.center() - self.center)).abs() - to_view.abs() * bounds.size() / 2.0;
                (apart - lengths.with_z(PLANE_DEPTH * spacing)).max_element() - margin
            }
        }
    }
}

/// All that is needed at one time.
pub struct Reach<'a> {
    pub foci: &'a [Focus],
    pub homes: &'a Homes,
    pub cell: f32,
}

impl Reach<'_> {
    /// How far a view must move before it needs a brick at a stage. It is never more than that of what depends on it.
    pub fn slack(&self, key: BrickKey, stage: Stage) -> f32 {
        self.slack_of_range(key.level, key.place.into(), key.place.into(), stage)
    }

    /// Calls `visit` for each brick in `bounds` that has no more slack than `margin` at the first stage, and for some
    /// beside those.
    pub fn each_brick(&self, level: Level, bounds: Bounds, margin: f32, visit: &mut impl FnMut(BrickKey)) {
        let mut ranges = vec![[bounds.min, bounds.max].map(|corner| level.brick_at(corner, self.cell))];
        while let Some([first, last]) = ranges.pop() {
            if first.cmpgt(last).any() || self.slack_of_range(level, first, last, Stage::Surveyed) > margin {
                continue;
            }
            if (last - first + 1).as_vec3().element_product() <= BRICKS_TESTED_TOGETHER {
                for z in first.z..=last.z {
                    for y in first.y..=last.y {
                        (first.x..=last.x).for_each(|x| visit(BrickKey { level, place: [x, y, z] }));
                    }
                }
                continue;
            }
            let (axis, mut low_end, mut high_start) = ((last - first).max_position(), last, first);
            low_end[axis] = (first[axis] + last[axis]) >> 1;
            high_start[axis] = low_end[axis] + 1;
            ranges.extend([[first, low_end], [high_start, last]]);
        }
    }

    fn slack_of_range(&self, level: Level, first: IVec3, last: IVec3, stage: Stage) -> f32 {
        // The bricks that are shown by way of these. Sites repeat the next brick's probes, and links reach all around.
        let (before, after) = match stage {
            Stage::Shown => (0, 0),
            Stage::Gathered => (1, 0),
            Stage::Linked => (2, 1),
            Stage::Surveyed => (3, 2),
        };
        let spacing = level.spacing(self.cell);
        let served = level.bounds_of(first - before, last + after, self.cell).grown(NORMAL_BIAS * spacing);
        if served.meets(self.homes.at(level).grown(HOME_FADE * spacing)) {
            return f32::NEG_INFINITY;
        }
        self.foci.iter().map(|focus| focus.slack(level, served, spacing)).fold(f32::INFINITY, f32::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As `middle_neighbour` in `bricks.glsl`.
    fn neighbours(key: BrickKey, level: Level) -> impl Iterator<Item = BrickKey> {
        let middle = (IVec3::from(key.place).as_vec3() * key.level.steps() as f32 / level.steps() as f32 + 0.5).floor();
        (0..27).map(move |n| BrickKey {
            level,
            place: (middle.as_ivec3() + IVec3::new(n % 3, n / 3 % 3, n / 9) - 1).into(),
        })
    }

    #[test]
    fn all_that_a_brick_reads_is_needed_no_later_than_it_is() {
        let mut random = fastrand::Rng::with_seed(2);
        for turn in 0..12 {
            let mut point = || 60.0 * Vec3::new(random.f32(), random.f32(), random.f32()) - 30.0;
            let (mut camera, corner) = (Camera::new(point(), point()), point());
            camera.ortho_height = (turn % 2 == 0).then_some(3.0 + 2.0 * turn as f32);
            let subject = Bounds { min: corner, max: corner + 3.0 * turn as f32 };
            let foci = [Focus::of(&camera, Size::new(160, 90), &Settings::default(), subject, 1.0)];
            let reach = Reach { foci: &foci, homes: &Homes::of(subject, 1.0), cell: 1.0 };
            let mut count = 0;
            let mut check = |key: BrickKey| {
                let levels = [0, 1, 2].map(|up| Level((key.level.0 + up).min(VOLUME_LEVELS - 1)));
                for (stage, earlier) in [(Stage::Linked, Stage::Surveyed), (Stage::Gathered, Stage::Linked)] {
                    let slack = reach.slack(key, stage).max(0.0);
                    let mut read = levels.into_iter().flat_map(|level| neighbours(key, level));
                    assert!(
                        slack > 2.0 || read.all(|it| reach.slack(it, earlier) <= slack + 1e-3),
                        "{key:?} {stage:?} {turn}"
                    );
                }
                count += 1;
            };
            let slab = Bounds { min: Vec3::new(-90.0, -6.0, -90.0), max: Vec3::new(90.0, 6.0, 90.0) };
            Level::all().into_iter().for_each(|level| reach.each_brick(level, slab, 2.0, &mut check));
            assert!(count > 30);
        }
    }
}
