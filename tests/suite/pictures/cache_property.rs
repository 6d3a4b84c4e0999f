//! In a random run of camera moves, clips, light changes and edits, every cached frame equals the fresh one.
//!
//! `TEXEL_SPLAT_SEEDS=10..50` runs those seeds on each path, in place of the usual ones.

use std::ops::Range;

use fastrand::Rng;
use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Camera, Channel, Keyframe, Light, LightKind, Material, NodeId, Size};

use crate::support::color::{BLUE, GREY, WHITE};
use crate::support::shot::Shot;
use crate::support::stage::{Stage, ball, block, floor, matte, wall};
use crate::support::studio::Studio;

const STEPS: usize = 24;
const FRAME_SECONDS: f64 = 1.0 / 30.0;
/// A moved prop joins the still scene after half a second, and after another a rebake starts, which this time covers.
const REST_SECONDS: f64 = 3.6;
const PROPS: usize = 6;
const LAMPS: usize = 3;

#[derive(Clone, Copy, Debug)]
enum Finish {
    Matte,
    Mirror,
    Glowing,
    CutOut,
}

const FINISHES: [Finish; 4] = [Finish::Matte, Finish::Mirror, Finish::Glowing, Finish::CutOut];

/// Each is followed by a few frames. The camera keeps walking, and the clip playing, through later steps.
#[derive(Clone, Copy, Debug)]
enum Step {
    Walk {
        to: Vec3,
    },
    Jump {
        to: Vec3,
    },
    Stop,
    Look {
        at: Vec3,
    },
    Zoom {
        degrees: f32,
    },
    Clip(&'static str),
    Hour(f32),
    MoveLamp {
        lamp: usize,
        to: Vec3,
    },
    ChangeLamp {
        lamp: usize,
        color: Vec3,
        range: f32,
    },
    ToggleLamp {
        lamp: usize,
    },
    MoveProp {
        prop: usize,
        to: Vec3,
    },
    ToggleProp {
        prop: usize,
    },
    Repaint {
        prop: usize,
        finish: Finish,
    },
    ReplaceProp {
        prop: usize,
        finish: Finish,
        at: Vec3,
    },
    /// Looks the other way until the next step has been taken, so that faces out of view miss a change.
    TurnAway,
    /// Long enough for the scene to settle.
    Wait,
}

fn between(random: &mut Rng, low: Vec3, high: Vec3) -> Vec3 {
    low + (high - low) * Vec3::from_array([(); 3].map(|()| random.f32()))
}

fn eye_place(random: &mut Rng) -> Vec3 {
    between(random, vec3(-2.5, 0.8, 0.5), vec3(2.5, 2.6, 3.5))
}

fn prop_place(random: &mut Rng) -> Vec3 {
    between(random, vec3(-3.0, 0.3, -3.4), vec3(3.0, 1.4, -0.5))
}

impl Step {
    fn edits_a_prop(self) -> bool {
        matches!(
            self,
            Self::MoveProp { .. } | Self::ToggleProp { .. } | Self::Repaint { .. } | Self::ReplaceProp { .. }
        )
    }

    fn random(random: &mut Rng) -> Self {
        let (lamp, prop, finish) = (random.usize(..LAMPS), random.usize(..PROPS), random.choice(FINISHES).unwrap());
        match random.u32(..23) {
            0..=2 => Self::Walk { to: eye_place(random) },
            3 => Self::Jump { to: eye_place(random) },
            4 => Self::Stop,
            5..=7 => Self::Look { at: prop_place(random) * vec3(2.0, 1.0, 1.0) },
            8 => Self::Zoom { degrees: 30.0 + 60.0 * random.f32() },
            9 => Self::Clip(random.choice(["none", "crate", "lamp", "all"]).unwrap()),
            10 => Self::Hour(random.choice([7.0, 12.5, 15.0, 17.6, 18.4, 23.0]).unwrap()),
            11 => Self::MoveLamp { lamp, to: prop_place(random) + Vec3::Y },
            12 => Self::ChangeLamp {
                lamp,
                color: between(random, Vec3::ZERO, Vec3::ONE),
                range: random.f32() * 5.0 + 1.0,
            },
            13 => Self::ToggleLamp { lamp },
            14 => Self::MoveProp { prop, to: prop_place(random) },
            15 => Self::ToggleProp { prop },
            16 => Self::Repaint { prop, finish },
            17 => Self::ReplaceProp { prop, finish, at: prop_place(random) },
            18..=20 => Self::TurnAway,
            _ => Self::Wait,
        }
    }
}

fn lamp_light(color: Vec3, range: f32) -> Light {
    let mut light = Light::new(LightKind::Point, color, 5.0);
    light.range = Some(range);
    light
}

fn material(stage: &mut Stage, finish: Finish) -> Material {
    let mut material = matte([200, 120, 60]);
    match finish {
        Finish::Matte => {}
        Finish::Mirror => (material.metallic, material.roughness) = (1.0, 0.0),
        Finish::Glowing => material.emission = vec3(3.0, 1.5, 0.4),
        Finish::CutOut => {
            material = stage.checkered_mask(4);
            material.double_sided = true;
        }
    }
    material
}

#[derive(Clone, Copy)]
struct Switched {
    node: NodeId,
    is_on: bool,
}

fn add_prop(stage: &mut Stage, prop: usize, finish: Finish, place: Vec3) -> Switched {
    let mesh = if prop.is_multiple_of(3) { ball(Vec3::ZERO, 0.45) } else { block(Vec3::ZERO, Vec3::splat(0.35)) };
    let material = material(stage, finish);
    let transform = Affine3A::from_rotation_translation(Quat::from_rotation_y(prop as f32), place);
    Switched { node: stage.place(mesh, material, transform), is_on: true }
}

/// A yard with a pool that mirrors, pillars to hide behind, a fence with holes, and a tower in a far shell.
fn yard() -> Stage {
    let mut stage = Stage::default();
    stage.add_noisy(floor(Vec3::ZERO, 5.0), 16);
    stage.add_plain(block(vec3(0.0, 1.5, -4.4), vec3(4.5, 1.5, 0.2)), WHITE);
    stage.add_plain(block(vec3(-2.0, 3.0, -9.0), vec3(0.8, 3.0, 0.8)), GREY);
    for x in [-2.3, -0.6, 1.3] {
        stage.add_plain(block(vec3(x, 1.2, -1.2), vec3(0.2, 1.2, 0.2)), GREY);
    }
    let [mirror, fence] = [Finish::Mirror, Finish::CutOut].map(|finish| material(&mut stage, finish));
    stage.add(floor(vec3(0.3, 0.04, -1.9), 1.5), mirror);
    stage.add(wall(vec3(2.6, 0.9, -1.6), 0.9), fence);

    let mover = stage.place(block(Vec3::ZERO, Vec3::splat(0.3)), matte(BLUE), Affine3A::IDENTITY);
    let lamp = stage.add_light(lamp_light(Vec3::ONE, 2.5), vec3(0.0, 1.2, -3.6), Vec3::X);
    for (name, node, middle) in [("crate", mover, vec3(0.0, 0.9, -2.4)), ("lamp", lamp, vec3(0.0, 1.2, -3.6))] {
        let keys = [(0.0, -2.5), (0.6, 2.5), (1.2, -2.5)].map(|(time, x)| Keyframe::new(time, middle + x * Vec3::X));
        stage.scene.add_clip(name, [Channel::translation(node, keys)]).unwrap();
    }
    stage
}

/// What the steps act on.
struct World {
    stage: Stage,
    props: [Switched; PROPS],
    lamps: [Switched; LAMPS],
    camera: Camera,
    goal: Vec3,
    clip: &'static str,
    hour: f32,
    time: f64,
    /// Whether bounced light has caught up with every edit.
    is_settled: bool,
    is_turned_away: bool,
}

impl World {
    fn random(random: &mut Rng) -> Self {
        let mut stage = yard();
        let props = std::array::from_fn(|prop| add_prop(&mut stage, prop, FINISHES[prop % 4], prop_place(random)));
        let lamps = std::array::from_fn(|_| {
            let node = stage.add_light(lamp_light(vec3(1.0, 0.6, 0.3), 4.0), prop_place(random) + Vec3::Y, Vec3::X);
            Switched { node, is_on: true }
        });
        let camera = Camera::new(eye_place(random), vec3(0.0, 0.6, -2.0));
        let (clip, hour) = (random.choice(["none", "crate", "all"]).unwrap(), random.choice([15.0, 23.0]).unwrap());
        Self {
            stage,
            props,
            lamps,
            camera,
            goal: camera.eye,
            clip,
            hour,
            time: 0.0,
            is_settled: true,
            is_turned_away: false,
        }
    }

    fn take(&mut self, step: Step) -> texel_splat::Result<()> {
        let Self { stage, props, lamps, camera, .. } = self;
        match step {
            Step::Walk { to } => self.goal = to,
            Step::Jump { to } => (camera.eye, self.goal) = (to, to),
            Step::Stop => self.goal = camera.eye,
            Step::Look { at } => camera.look_at = at,
            Step::Zoom { degrees } => camera.fov_degrees = degrees,
            Step::Clip(clip) => self.clip = clip,
            Step::Hour(hour) => self.hour = hour,
            Step::TurnAway => self.is_turned_away = true,
            Step::Wait => {}
            Step::MoveLamp { lamp, to } => {
                stage.scene.set_transform(lamps[lamp].node, Affine3A::from_translation(to))?
            }
            Step::ChangeLamp { lamp, color, range } => {
                stage.scene.set_light(lamps[lamp].node, lamp_light(color, range))?
            }
            Step::ToggleLamp { lamp } => {
                lamps[lamp].is_on ^= true;
                stage.scene.set_light_visible(lamps[lamp].node, lamps[lamp].is_on)?;
            }
            Step::MoveProp { prop, to } => {
                stage.scene.set_transform(props[prop].node, Affine3A::from_translation(to))?
            }
            Step::ToggleProp { prop } => {
                props[prop].is_on ^= true;
                stage.scene.set_visible(props[prop].node, props[prop].is_on)?;
            }
            Step::Repaint { prop, finish } => {
                let (material, mesh) = (material(stage, finish), stage.scene.meshes(props[prop].node).unwrap()[0]);
                stage.scene.set_material(stage.scene.material_of(mesh).unwrap(), material)?;
            }
            Step::ReplaceProp { prop, finish, at } => {
                stage.scene.remove_node(props[prop].node)?;
                props[prop] = add_prop(stage, prop, finish, at);
            }
        }
        Ok(())
    }

    fn next_frame(&mut self, studio: &mut Studio, seconds: f64, is_cached: bool) -> Shot {
        self.time += seconds;
        self.camera.eye = self.camera.eye.move_towards(self.goal, 0.12);
        // Until the scene settles, bounced light is meant to lag. So a fresh frame then keeps that, and nothing else.
        let keeps_bounced_light = is_cached || !self.is_settled;
        studio.with(&format!("probe.cache={keeps_bounced_light} animation.clip={} sky.hour={}", self.clip, self.hour));
        if !is_cached {
            studio.renderer().forget_texels();
        }
        let mut camera = self.camera;
        if self.is_turned_away {
            camera.look_at = 2.0 * camera.eye - camera.look_at;
        }
        studio.shoot_at(&self.stage.scene, &camera, self.time)
    }
}

/// Each step of a seed's run, with the frames that follow it.
fn play(studio: &mut Studio, seed: u64, is_cached: bool) -> Vec<(Step, Vec<Shot>)> {
    let mut random = Rng::with_seed(seed);
    let mut world = World::random(&mut random);
    let take_step = |index| {
        let step = if index == 0 { Step::Stop } else { Step::random(&mut random) };
        world.take(step).unwrap();
        world.is_settled &= !step.edits_a_prop();
        let is_wait = matches!(step, Step::Wait);
        let (frames, seconds) = if is_wait { (3, REST_SECONDS) } else { (random.u32(1..=3), FRAME_SECONDS) };
        let mut shots = vec![world.next_frame(studio, seconds, is_cached)];
        if !matches!(step, Step::TurnAway) {
            let more = frames - 1 + u32::from(std::mem::take(&mut world.is_turned_away));
            shots.extend((0..more).map(|_| world.next_frame(studio, seconds, is_cached)));
        }
        world.is_settled |= is_wait;
        (step, shots)
    };
    (0..STEPS).map(take_step).collect()
}

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("TEXEL_SPLAT_SEEDS") else { return usual };
    let (first, end) = text.split_once("..").expect("TEXEL_SPLAT_SEEDS is a range, such as 10..50");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Where the two runs first differ, and the steps that led there.
fn first_difference(cached: &[(Step, Vec<Shot>)], fresh: &[(Step, Vec<Shot>)]) -> Option<String> {
    let mut steps = String::new();
    for ((step, cached), (_, fresh)) in cached.iter().zip(fresh) {
        steps += &format!("  {step:?}, then {} frames\n", cached.len());
        for (frame, (cached, fresh)) in (1..).zip(cached.iter().zip(fresh)) {
            let wrong = Vec::from_iter(cached.colors.pixels().filter(|&it| cached.colors[it] != fresh.colors[it]));
            if let Some(first) = wrong.first() {
                let count = wrong.len();
                return Some(format!(
                    "{steps}In frame {frame}, {count} pixels differ, from {first}:\n{cached}\n{fresh}"
                ));
            }
        }
    }
    None
}

fn assert_cache_never_shows(path: &str, usual_seeds: Range<u64>) {
    let mut studio = Studio::sized(Size::new(128, 72), &format!("look=pixel post.enabled=true probe.size=48 {path}"));
    let mut failures = Vec::new();
    for seed in seeds(usual_seeds) {
        let runs = [true, false].map(|is_cached| play(&mut studio, seed, is_cached));
        failures.extend(first_difference(&runs[0], &runs[1]).map(|story| format!("Seed {seed}:\n{story}")));
        let [with, without] = runs.map(|run| {
            run.iter().flat_map(|(_, shots)| shots).map(|shot| shot.stats.counters.texels_captured).sum::<u64>()
        });
        assert!(0 < with && with < without, "seed {seed} captured {with} texels with the cache, and {without} without");
    }
    assert!(failures.is_empty(), "with {path}:\n{}", failures.join("\n\n"));
}

#[test]
fn with_compute_splats_and_the_software_bvh() {
    assert_cache_never_shows("splat=compute shadows=software", 0..2);
}

#[test]
fn with_mesh_shaders_ray_queries_and_split_queues() {
    assert_cache_never_shows("splat=mesh shadows=ray-query queues=split", 2..4);
}

#[test]
fn with_instanced_quads_and_the_software_bvh() {
    assert_cache_never_shows("splat=instanced shadows=software", 4..6);
}
