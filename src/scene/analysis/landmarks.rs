//! Tells a village with a tower or a cliff from a place whose walls are all high, by its ground plan.

use std::collections::{HashMap, HashSet};

use glam::{IVec2, Vec3Swizzles};

use crate::scene::model::facet::Facet;

/// The plan's squares to the height of the tall walls, and the most squares along all walls together.
const SQUARES_PER_HEIGHT: f32 = 50.0;
const MOST_STEPS: f32 = 2e6;
/// In shares of that height: a tall wall is above the first. A low one is below the second, or if every landmark is as
/// slender as a tower, the third. Beside anything broad, that much would take a room's furniture for houses.
const TALL: f32 = 0.5;
const LOW: f32 = 0.1;
const LOW_BESIDE_TOWERS: f32 = 0.35;
/// Low buildings are at least so many, and so many for each landmark.
const LOW_PER_LANDMARK: usize = 4;
/// Their walls are at least this share of the length of the landmarks'.
const LEAST_LOW_LENGTH: f32 = 0.15;
/// More landmarks than these are the place itself: trees over grass, or houses among flowers.
const MOST_LANDMARKS: usize = 16;
/// Broad ones may be so many, or one for so many low buildings.
const MOST_BROAD_LANDMARKS: usize = 2;
const LOW_PER_BROAD_LANDMARK: usize = 12;
/// The low walls' height is the one that this share of their length stays below.
const LOW_QUANTILE: f32 = 0.75;

/// The walls in one square of the plan.
#[derive(Clone, Copy)]
struct Column {
    bottom: f32,
    top: f32,
}

/// Squares that touch.
struct Building {
    /// In squares.
    width: i32,
}

/// The height of the low buildings, if they are the bulk of the scene and only a few landmarks reach `tall_height`.
///
/// Each wall is measured from its own foot, so a village on a hill or on top of a cliff is low too.
pub(crate) fn height_without_landmarks(walls: &[&Facet], tall_height: f32) -> Option<f32> {
    let length: f32 = walls.iter().map(|wall| wall.bounds().size().xz().length()).sum();
    let square = (tall_height / SQUARES_PER_HEIGHT).max(length / MOST_STEPS);
    let plan = ground_plan(walls, square);
    [LOW, LOW_BESIDE_TOWERS].into_iter().find_map(|low_share| low_height(walls, &plan, square, tall_height, low_share))
}

fn low_height(
    walls: &[&Facet],
    plan: &HashMap<IVec2, Column>,
    square: f32,
    tall_height: f32,
    low_share: f32,
) -> Option<f32> {
    let height_at = |place: &IVec2| plan[place].top - plan[place].bottom;
    let (low, higher): (HashSet<_>, HashSet<_>) = plan.keys().partition(|&it| height_at(it) < low_share * tall_height);

    // A room has furniture of every height between its rugs and its walls.
    let middling = higher.iter().filter(|&it| height_at(it) < TALL * tall_height).count();
    let is_bulk = low.len() as f32 >= LEAST_LOW_LENGTH * higher.len() as f32 && low.len() > middling;
    let mut heights = Vec::from_iter(low.iter().map(height_at));
    let landmarks = buildings(higher);
    let broad = landmarks.iter().filter(|it| it.width as f32 * square > TALL * tall_height).count();
    // Houses that stand close are one building on the plan, but are often meshes of their own.
    let mut low_meshes = HashSet::<_>::from_iter(walls.iter().map(|wall| wall.placement));
    walls
        .iter()
        .filter(|it| it.bounds().size().y >= low_share * tall_height)
        .for_each(|it| _ = low_meshes.remove(&it.placement));
    let houses = buildings(low).len().max(low_meshes.len());
    let most_broad = if low_share == LOW { MOST_BROAD_LANDMARKS.max(houses / LOW_PER_BROAD_LANDMARK) } else { 0 };
    let are_few = landmarks.len() <= MOST_LANDMARKS && broad <= most_broad;
    if !(is_bulk && are_few && houses >= LOW_PER_LANDMARK * landmarks.len().max(1)) {
        return None;
    }
    let rank = (LOW_QUANTILE * heights.len() as f32) as usize;
    Some(*heights.select_nth_unstable_by(rank, f32::total_cmp).1)
}

fn ground_plan(walls: &[&Facet], square: f32) -> HashMap<IVec2, Column> {
    let mut plan = HashMap::new();
    let origin = walls.first().map(|wall| wall.center().xz()).unwrap_or_default();
    for wall in walls {
        let (bounds, points) = (wall.bounds(), wall.corners.map(|corner| (corner.xz() - origin) / square));
        let own = Column { bottom: bounds.min.y, top: bounds.max.y };
        // From above, a wall is hardly more than its edges.
        for (from, to) in [0, 1, 2].map(|corner| (points[corner], points[(corner + 1) % 3])) {
            let steps = (from.distance(to).ceil() as usize).max(1);
            for step in 0..steps {
                let place = from.lerp(to, step as f32 / steps as f32).floor().as_ivec2();
                let column = plan.entry(place).or_insert(own);
                *column = Column { bottom: own.bottom.min(column.bottom), top: own.top.max(column.top) };
            }
        }
    }
    plan
}

fn buildings(mut places: HashSet<IVec2>) -> Vec<Building> {
    let mut buildings = Vec::new();
    for start in Vec::from_iter(places.iter().copied()) {
        if !places.remove(&start) {
            continue;
        }
        let (mut pending, mut min, mut max) = (vec![start], start, start);
        while let Some(place) = pending.pop() {
            (min, max) = (min.min(place), max.max(place));
            let around = (0..9).map(|index| place.saturating_add(IVec2::new(index % 3, index / 3) - 1));
            pending.extend(around.filter(|neighbour| places.remove(neighbour)));
        }
        buildings.push(Building { width: max.saturating_sub(min).max_element() });
    }
    buildings
}
