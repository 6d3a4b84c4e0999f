//! The rules. They need no renderer.

use std::f32::consts::PI;

use texel_splat::glam::{Affine3A, Quat, Vec2, Vec3, vec3};
use texel_splat::settings::Particles;
use texel_splat::{Animation, Camera, NodeId, Override, Playback, Queries, Result, Scene, Settings, Snapshot};

use super::hero;
use super::level::{self, Level};

pub const HEARTS: u32 = 5;
pub const SLIME_SIGHT: f32 = 5.0;
pub const SWORD_REACH: f32 = 1.7;
const BODY_RADIUS: f32 = 0.35;
/// From the hero's head, before it is turned.
const CAMERA_OFFSET: Vec3 = vec3(0.0, 3.2, 5.0);
/// The swing plays on the upper body, over the walk.
const ARMS: u32 = 1;
const HIT_STOP_SECONDS: f64 = 0.1;
const DYING_SECONDS: f64 = 0.8;

#[derive(Clone, Copy, Default)]
pub struct Input {
    /// To the right and ahead, as the camera sees it.
    pub walk: Vec2,
    pub turn: f32,
    pub swings: bool,
    pub is_paused: bool,
}

/// A node, and when something happened to it.
pub struct Event {
    pub node: NodeId,
    pub time: f64,
}

pub struct Game {
    pub scene: Scene,
    pub settings: Settings,
    pub level: Level,
    pub hero: NodeId,
    pub camera: Camera,
    pub camera_yaw: f32,
    /// It stands still in a pause, and for a moment after a hit.
    pub time: f64,
    pub hearts: u32,
    /// The gems that have been gathered.
    pub gathered: Vec<Event>,
    queries: Queries,
    is_walking: bool,
    /// When the swing began, until it ends.
    swing: Option<f64>,
    dying: Vec<Event>,
    hit_stop: f64,
    hurt_at: f64,
    camera_distance: f32,
}

impl Game {
    pub fn new() -> Result<Self> {
        let (mut scene, mut settings) = (Scene::new(), Settings::default());
        (settings.sky.hour, settings.probe.cell, settings.probe.pixel_size) = (17.7, Some(1.0), 3.0);
        let level = Level::build(&mut scene)?;
        let start = Affine3A::from_rotation_translation(Quat::from_rotation_y(PI), level::START);
        let hero = scene.place(&hero::build()?, Some(level.actors), start)?;
        scene.keep_moving(hero, true)?;
        scene.play(hero, "idle", Playback::looping(0.0))?;
        Ok(Self {
            scene,
            settings,
            level,
            hero,
            camera: Camera::new(level::START + 1.3 * Vec3::Y + CAMERA_OFFSET, level::START + 1.3 * Vec3::Y),
            camera_yaw: 0.0,
            time: 0.0,
            hearts: HEARTS,
            gathered: Vec::new(),
            queries: Queries::new(),
            is_walking: false,
            swing: None,
            dying: Vec::new(),
            hit_stop: 0.0,
            hurt_at: f64::MIN,
            camera_distance: CAMERA_OFFSET.length(),
        })
    }

    /// For a node that hangs on nothing that moves.
    pub fn place_of(&self, node: NodeId) -> Vec3 {
        self.frame_of(node).translation.into()
    }

    pub fn bone(&self, name: &str) -> NodeId {
        self.scene.find_node_in(self.hero, name).expect("the hero has it")
    }

    pub fn advance(&mut self, input: Input, seconds: f64) -> Result<()> {
        self.hit_stop -= seconds;
        if input.is_paused || self.hit_stop > 0.0 {
            return Ok(());
        }
        self.time += seconds;
        self.camera_yaw += input.turn * 1.5 * seconds as f32;
        self.walk(input.walk, seconds)?;
        self.fight(input.swings)?;
        self.gather()?;
        self.move_slimes(seconds)?;
        self.follow_hero(seconds)
    }

    fn frame_of(&self, node: NodeId) -> Affine3A {
        self.scene.transform(node).expect("it is in the scene")
    }

    fn walk(&mut self, wanted: Vec2, seconds: f64) -> Result<()> {
        let direction = Quat::from_rotation_y(self.camera_yaw) * vec3(wanted.x, 0.0, -wanted.y);
        if std::mem::replace(&mut self.is_walking, wanted != Vec2::ZERO) != self.is_walking {
            let clip = if self.is_walking { "walk" } else { "idle" };
            self.scene
                .animate(self.hero, &Animation::of(clip, Playback::looping(self.time)).fade_in(self.time, 0.2))?;
        }
        let (_, mut facing, place) = self.frame_of(self.hero).to_scale_rotation_translation();
        if self.is_walking {
            facing = facing.rotate_towards(turned_to(direction), 10.0 * seconds as f32).normalize();
        }
        let step = facing * self.scene.root_motion(self.hero, self.time - seconds..self.time);
        let place = slide(self.queries.at(&self.scene, &self.settings, self.time)?, place, step, self.level.actors);
        self.scene.set_transform(self.hero, Affine3A::from_rotation_translation(facing, place))
    }

    fn fight(&mut self, swings: bool) -> Result<()> {
        let (now, hero) = (self.time, self.frame_of(self.hero));
        if swings && self.scene.has_ended(self.hero, ARMS, now) {
            let swing = Animation::of("swing", Playback::once(now)).only(self.bone("spine"));
            self.scene.animate(self.hero, &swing.on_layer(ARMS).fade_in(now, 0.08))?;
            self.swing = Some(now);
        }
        let length = self.scene.clip_length(self.hero, "swing")?;
        let Some(began) = self.swing.filter(|began| now - began > 0.4 * length) else { return Ok(()) };
        if self.scene.has_ended(self.hero, ARMS, now) {
            self.swing = None;
            return self.scene.animate(self.hero, &Animation::none().on_layer(ARMS).fade_in(began + length, 0.15));
        }
        let (scene, level) = (&mut self.scene, &mut self.level);
        let is_hit = |scene: &Scene, node| {
            let seen = scene.transform(node).map(|it| hero.inverse().transform_point3a(it.translation));
            seen.is_some_and(|seen| seen.z > -0.3 && seen.length() < SWORD_REACH)
        };
        for node in Vec::from_iter(level.crates.extract_if(.., |node| is_hit(scene, *node))) {
            let dust = scene.add_node("", Some(level.actors), scene.transform(node).unwrap_or_default())?;
            level::emit(scene, dust, Particles::Smoke, 0.4, 1.0)?;
            scene.remove_node(node)?;
            self.dying.push(Event { node: dust, time: now });
        }
        for node in Vec::from_iter(level.slimes.extract_if(.., |node| is_hit(scene, *node))) {
            level::emit(scene, node, Particles::Sparks, 0.3, 1.2)?;
            self.dying.push(Event { node, time: now });
            self.hit_stop = HIT_STOP_SECONDS;
        }
        Ok(())
    }

    fn gather(&mut self) -> Result<()> {
        let (hero, torch) = (self.place_of(self.hero) + 0.5 * Vec3::Y, self.level.torch);
        if self.scene.parent(torch) == Some(self.level.actors) && hero.distance(level::TORCH) < 1.0 {
            self.scene.set_parent(torch, Some(self.bone("hand.L")))?;
            self.scene
                .set_transform(torch, Affine3A::from_rotation_translation(Quat::from_rotation_x(0.3), 0.3 * Vec3::Y))?;
        }
        for gem in std::mem::take(&mut self.level.gems) {
            let place = self.place_of(gem);
            self.scene.set_transform(
                gem,
                Affine3A::from_rotation_translation(Quat::from_rotation_y(self.time as f32), place),
            )?;
            if hero.distance(place) > 0.9 {
                self.level.gems.push(gem);
                continue;
            }
            self.scene.set_visible(gem, false)?;
            self.gathered.push(Event { node: gem, time: self.time });
            if self.gathered.len() == level::GEMS.len() {
                level::emit(&mut self.scene, self.hero, Particles::Sparks, 0.6, 3.0)?;
            }
        }
        Ok(())
    }

    fn move_slimes(&mut self, seconds: f64) -> Result<()> {
        let hero = self.place_of(self.hero);
        for slime in self.level.slimes.clone() {
            let (place, squash) = (self.place_of(slime), 0.5 + 0.5 * (7.0 * self.time).sin() as f32);
            self.scene.set_morph_weights(slime, &[squash])?;
            if place.distance(hero) < 0.8 && self.time - self.hurt_at > 1.5 {
                (self.hearts, self.hurt_at) = (self.hearts - 1, self.time);
            } else if (0.7..SLIME_SIGHT).contains(&place.distance(hero)) {
                let step = (hero - place).with_y(0.0).normalize_or_zero() * 2.4 * (1.0 - squash) * seconds as f32;
                let place =
                    slide(self.queries.at(&self.scene, &self.settings, self.time)?, place, step, self.level.actors);
                self.scene.set_transform(slime, Affine3A::from_rotation_translation(turned_to(hero - place), place))?;
            }
        }
        if self.hearts == 0 {
            self.hearts = HEARTS;
            self.scene.set_transform(self.hero, Affine3A::from_translation(level::START))?;
        }
        for Event { node, time } in &self.dying {
            let mut style = self.scene.node_style(*node).unwrap_or_default();
            style.opacity = Some((1.0 - (self.time - time) / DYING_SECONDS).max(0.0) as f32);
            self.scene.set_node_style(*node, style)?;
        }
        let mut dead = self.dying.extract_if(.., |dying| self.time - dying.time > DYING_SECONDS);
        dead.try_for_each(|dead| self.scene.remove_node(dead.node))
    }

    /// Turns his head to the nearest slime, and brings the camera as far out as the walls allow.
    fn follow_hero(&mut self, seconds: f64) -> Result<()> {
        let (hero, head) = (self.frame_of(self.hero), self.bone("head"));
        let slimes = self.level.slimes.iter().map(|&slime| hero.inverse().transform_point3(self.place_of(slime)));
        let nearest = slimes.filter(|it| it.length() < SLIME_SIGHT).min_by(|a, b| a.length().total_cmp(&b.length()));
        let glance = nearest.map(|it| Override::Turn(Quat::from_rotation_y(it.x.atan2(it.z).clamp(-1.0, 1.0))));
        self.scene.set_override(head, glance)?;

        let world = self.queries.at(&self.scene, &self.settings, self.time)?;
        let target =
            world.transform(head).map_or(Vec3::ZERO, |head| Vec3::from(hero.translation).with_y(head.translation.y));
        let offset = Quat::from_rotation_y(self.camera_yaw) * CAMERA_OFFSET;
        let room = world.cast_sphere(target, target + offset, 0.3, &[self.level.actors]);
        let room = room.map_or(offset.length(), |wall| wall.distance.max(0.5));
        self.camera_distance = room.min(self.camera_distance + 3.0 * seconds as f32);
        let target =
            target.with_y(self.camera.look_at.y + (target.y - self.camera.look_at.y) * (8.0 * seconds as f32).min(1.0));
        self.camera = Camera::new(target + offset.normalize() * self.camera_distance, target);
        Ok(())
    }
}

fn turned_to(direction: Vec3) -> Quat {
    Quat::from_rotation_y(direction.x.atan2(direction.z))
}

/// Where feet end up after a step, along any walls and on the ground.
fn slide(world: Snapshot<'_>, feet: Vec3, mut step: Vec3, actors: NodeId) -> Vec3 {
    let mut body = feet + 0.7 * Vec3::Y;
    for _ in 0..3 {
        let wall = world.cast_sphere(body, body + step, BODY_RADIUS, &[actors]);
        let stop = wall.map_or(body + step, |wall| wall.center);
        step = wall.map_or(Vec3::ZERO, |wall| (body + step - stop).reject_from(wall.normal).with_y(0.0));
        body = stop;
    }
    world.cast_ray(body, body - 10.0 * Vec3::Y, &[actors]).map_or(feet, |ground| ground.point)
}
