//! Whether a brick is worth baking. That follows from its place and the static scene alone.

use std::f32::consts::FRAC_PI_4;

use glam::{FloatExt, Vec2, Vec3};

use super::lattice::{BRICK_SPAN, BrickKey, Level, RaySet};
use super::reach::Homes;
use crate::render::shaders::constants::{FINE_LEVELS, NORMAL_BIAS};
use crate::render::world::gpu_scene::GpuScene;
use crate::render::world::scene_part::{ScenePart, SurfaceKind};
use crate::scene::Ray;
use crate::{Bounds, Scene};

/// A surface takes light from the sites within this many spacings.
pub const SURFACE_REACH: f32 = 1.0 + NORMAL_BIAS;
/// Out of doors, a place is lit as well by the next level, unless it has so many square spacings of wall within so many spacings.
const LEAST_WALL: f32 = 25.0;
const WALL_REACH: f32 = 2.0;
/// The normal of a wall rises less than this.
const STEEP: f32 = 0.2;
/// A place is indoors if it has a roof within so many spacings, and so many cells of headroom.
const ROOM_REACH: f32 = 16.0;
const HEADROOM: f32 = 1.4;
/// Of eight directions around it, no more than these may lack a wall within that reach, as the two of a corridor do.
const MOST_UNWALLED: u8 = 2;
/// And no more than these may leave the roof within so many cells, as two under an arch do.
const MOST_UNROOFED: u8 = 1;
const ROOF_WIDTH: f32 = 2.0;
/// Its walls are at least this many cells away on average. The inside of a two-sided pillar is no room.
const LEAST_SPAN: f32 = 1.3;
/// Roofs are looked for along the upright lines of a grid that reaches a spacing beyond the brick.
const ROOF_LINES: [f32; 4] = [-1.0, 1.0, 3.0, 5.0];

/// A brick that is worth baking.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Content {
    pub has_emitters: bool,
    pub rays: RaySet,
}

pub trait Siting {
    /// Around all that is static.
    fn bounds(&self) -> Bounds;

    fn content(&self, key: BrickKey) -> Option<Content>;
}

/// Around all that decides a brick's content.
pub fn influence_of(key: BrickKey, cell: f32) -> Bounds {
    key.bounds(cell, if key.level.0 < FINE_LEVELS { ROOM_REACH + 2.0 } else { WALL_REACH })
}

pub struct StaticScene<'a> {
    pub scene: &'a Scene,
    pub gpu_scene: &'a GpuScene,
    pub homes: &'a Homes,
}

impl StaticScene<'_> {
    /// Whether some place in or beside it is indoors.
    fn is_indoors(&self, statics: &ScenePart<'_>, key: BrickKey) -> bool {
        let cell = self.gpu_scene.scale.cell;
        let (Bounds { min, max }, spacing) = (key.bounds(cell, 0.0), key.level.spacing(cell));
        let reach = ROOM_REACH * spacing;
        let first_hit =
            |origin, direction| statics.crossings(Ray { origin, direction }, reach).first().map(|it| it.distance);
        let is_enclosed = |inside: Vec3| {
            let (mut unwalled, mut unroofed, mut span) = (0, 0, 0.0);
            let is_closed = (0..8_u8).map(|step| Vec2::from_angle(FRAC_PI_4 * f32::from(step) + 0.01)).all(|way| {
                let way = Vec3::new(way.x, 0.0, way.y);
                let wall = first_hit(inside, way);
                let has_room = wall.is_none_or(|distance| distance > ROOF_WIDTH * cell);
                (unwalled, span) = (unwalled + u8::from(wall.is_none()), span + wall.unwrap_or(reach) / 8.0);
                unroofed += u8::from(has_room && first_hit(inside + ROOF_WIDTH * cell * way, Vec3::Y).is_none());
                unwalled <= MOST_UNWALLED && unroofed <= MOST_UNROOFED
            });
            is_closed && span >= LEAST_SPAN * cell
        };
        ROOF_LINES.iter().flat_map(|&x| ROOF_LINES.map(|z| min + spacing * Vec3::new(x, -ROOM_REACH, z))).any(
            |origin| {
                statics
                    .crossings(Ray { origin, direction: Vec3::Y }, 2.0 * reach + BRICK_SPAN * spacing)
                    .windows(2)
                    .any(|pair| {
                        let (floor, roof) = (origin.y + pair[0].distance, origin.y + pair[1].distance);
                        let is_near = floor < max.y + 2.0 * spacing && roof > min.y - 2.0 * spacing;
                        let is_room = pair[0].shows_ahead
                            && pair[1].shows_behind
                            && (HEADROOM * cell..reach).contains(&(roof - floor));
                        let inside = origin.with_y(floor.lerp(roof, 0.8));
                        is_near && is_room && is_enclosed(inside)
                    })
            },
        )
    }
}

impl Siting for StaticScene<'_> {
    fn bounds(&self) -> Bounds {
        self.gpu_scene.instances.top_level.statics.cover.iter().copied().fold(Bounds::EMPTY, Bounds::union)
    }

    fn content(&self, key: BrickKey) -> Option<Content> {
        let (statics, cell) = (ScenePart::statics(self.scene, self.gpu_scene), self.gpu_scene.scale.cell);
        let near = key.bounds(cell, SURFACE_REACH);
        if !statics.has_area_in(near, 0.0, |_| true, |_| true) {
            return None;
        }
        let has_emitters = statics.has_area_in(near, 0.0, |kind| kind.emits, |_| true);
        let is_steep = |normal: Vec3| normal.y.abs() < STEEP * normal.length();
        // Under leaves, the light is too even for the finer levels to add anything.
        let is_wall = |kind: SurfaceKind| kind.casts_shadows && (!kind.is_cut_out || key.level.0 >= FINE_LEVELS);
        let least_area = LEAST_WALL * key.level.spacing(cell).powi(2);
        let has_walls =
            || has_emitters || statics.has_area_in(key.bounds(cell, WALL_REACH), least_area, is_wall, is_steep);
        let is_indoors = key.level.0 < FINE_LEVELS && self.is_indoors(&statics, key);
        // Out of doors, the finest level would add little for its rays.
        let is_wanted = is_indoors || self.homes.holds(key.level, near) || (key.level > Level::FINEST && has_walls());
        // Light that comes through a window takes the most rays to find.
        let rays = match (key.level.0, is_indoors) {
            (0, true) => RaySet::Many,
            (0, false) | (_, true) => RaySet::Some,
            _ => RaySet::Few,
        };
        is_wanted.then_some(Content { has_emitters, rays })
    }
}
