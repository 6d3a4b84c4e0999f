//! Where a figure stands: its file's origin if the figure was made to stand there, or else the middle of its underside.

use glam::{Vec3, Vec3Swizzles};

use super::animation::ends_of;
use crate::scene::{Pose, Shape, ShapeSampler};
use crate::{Bounds, Result, Scene};

/// The lowest part of a figure, as a share of its height. It stands on a level that is within so much of its soles.
const SOLES: f32 = 0.1;
/// In sizes of the figure: how high it may hover over the origin, and how near a clip must come to the rest pose's place.
const MOST_HOVER: f32 = 3.0;
const NEAR: f32 = 0.5;
/// On each side, this share of a figure is not of its bulk, such as a lance or a tail.
const OUTER_SHARE: f32 = 0.2;
/// How far the origin may be off a flat figure, as a share of its size.
const SLACK: f32 = 0.02;

/// The position and the extent of the figure in one pose.
#[derive(Clone, Copy)]
pub struct Stance {
    pub middle: Vec3,
    /// The usual distance of a point from the upright through the middle.
    pub spread: f32,
    pub size: f32,
    bounds: Bounds,
    soles: Bounds,
    bulk: Bounds,
}

/// Where the figure is in the frames of a sheet.
pub struct FramePositions {
    /// The first non-empty frame of each animation.
    pub first_stances: Vec<Stance>,
    /// The middle of each frame.
    pub middles: Vec<Vec3>,
}

pub struct Anchor {
    pub foot: Vec3,
    /// The pose that stands there.
    pub stance: Stance,
}

impl Anchor {
    /// The rest pose is the same for all sheets of a file, so it decides, unless the clips put the figure elsewhere.
    /// `None` if no frame shows anything.
    pub fn find(scene: &Scene, shapes: &mut ShapeSampler, positions: &FramePositions) -> Result<Option<Self>> {
        let Some(&first_stance) = positions.first_stances.first() else { return Ok(None) };
        let rest = Stance::of(&shapes.sample(&Pose::rest(scene)));
        let is_visited =
            |rest: &Stance| positions.middles.iter().any(|it| it.xz().distance(rest.middle.xz()) <= NEAR * rest.size);
        let stance = rest.filter(is_visited).unwrap_or(first_stance);
        let is_over_origin = stance.is_over_origin() || positions.first_stances.iter().any(Stance::is_over_origin);

        let grounded = match rest {
            Some(rest) if is_level_used(scene, shapes, &rest)? => rest,
            _ => first_stance,
        };
        let stands = grounded.stands_on(0.0) || positions.first_stances.iter().any(|it| it.stands_on(0.0));
        let hovers = is_over_origin && (0.0..=MOST_HOVER * stance.size).contains(&grounded.bounds.min.y);
        let axis = if is_over_origin { Vec3::ZERO } else { stance.soles.center() };
        Ok(Some(Self { foot: axis.with_y(if stands || hovers { 0.0 } else { grounded.bounds.min.y }), stance }))
    }
}

/// Whether any clip of the file begins or ends at the height at which the figure rests.
fn is_level_used(scene: &Scene, shapes: &mut ShapeSampler, rest: &Stance) -> Result<bool> {
    for clip_set in scene.clip_sets("all")? {
        if ends_of(&clip_set, scene, shapes)?.iter().any(|shape| rest.stands_on(shape.bounds().min.y)) {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Stance {
    /// `None` if nothing shows.
    pub fn of(shape: &Shape) -> Option<Self> {
        let (bounds, middle) = (Some(shape.bounds()).filter(|bounds| !bounds.is_empty())?, shape.middle());
        let ankle = bounds.min.y + SOLES * bounds.size().y;
        Some(Self {
            middle,
            spread: shape.points().map(|point| point.xz().distance(middle.xz())).sum::<f32>()
                / shape.points().count() as f32,
            size: bounds.size().max_element(),
            bounds,
            soles: Bounds::around(shape.points().filter(|point| point.y <= ankle)),
            bulk: bulk_of(shape),
        })
    }

    fn stands_on(&self, level: f32) -> bool {
        (self.bounds.min.y - level).abs() <= SOLES * self.bounds.size().y
    }

    /// An origin at the edge is a corner that the thing was built from.
    fn is_over_origin(&self) -> bool {
        let is_centred =
            |part: Bounds| part.center().xz().abs().cmple(part.size().xz() / 3.0 + SLACK * self.size).all();
        is_centred(self.soles) || is_centred(self.bulk)
    }
}

fn bulk_of(shape: &Shape) -> Bounds {
    let mut vertices = Vec::from_iter(shape.shown());
    let outer_weight = OUTER_SHARE * vertices.iter().map(|vertex| vertex.weight).sum::<f32>();
    let mut reach = |direction: Vec3| {
        vertices.sort_unstable_by(|a, b| b.position.dot(direction).total_cmp(&a.position.dot(direction)));
        let mut passed = 0.0;
        let inner = vertices.iter().find(|vertex| {
            passed += vertex.weight;
            passed >= outer_weight
        });
        inner.map_or(0.0, |vertex| vertex.position.dot(direction))
    };
    Bounds { min: -Vec3::from(Vec3::AXES.map(|axis| reach(-axis))), max: Vec3::AXES.map(&mut reach).into() }
}
