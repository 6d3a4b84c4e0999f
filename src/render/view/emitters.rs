//! Emitters of particles as shaders see them. The host does nothing for a single particle.

use bytemuck::Zeroable;
use glam::{Vec3, vec3};

use crate::color::linear_from_srgb;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::UniformArray;
use crate::gpu::uploads::Uploads;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::EmitterFlags;
use crate::scene::{LOOP_SECONDS, Pose};
use crate::settings::{NodeStyle, Particles};
use crate::{Error, NodeId, Result};

/// Of all emitters together.
const MOST_PARTICLES: u32 = 2_000_000;

shader_structs! {
    Emitter {
        origin: Vec3, end: u32, first_color: Vec3, seed: u32, last_color: Vec3, flags: EmitterFlags,
        radius: f32, taper: f32, rise: f32, drop: f32, spread: f32, drift: f32, wobble: f32, alpha: f32,
        first_size: f32, last_size: f32, lives_per_loop: u32, loops_per_life: u32,
    }
}

/// The defaults of a kind's keys, and how it moves.
struct Kind {
    count: u32,
    radius: f32,
    height: f32,
    size: f32,
    life: f32,
    color: [u8; 3],
    /// Its lengths are in heights, its sizes in sizes, and its last colour is a factor on the first.
    shape: Emitter,
}

impl Kind {
    fn of(particles: Particles) -> Option<Self> {
        let (glows, weather) = (EmitterFlags::GLOWS, EmitterFlags::IS_WEATHER);
        let plain = Emitter {
            last_color: Vec3::ONE,
            taper: 1.0,
            alpha: 1.0,
            first_size: 1.0,
            last_size: 1.0,
            ..Emitter::zeroed()
        };
        let cooling = Emitter { last_color: vec3(0.6, 0.08, 0.1), flags: glows, ..plain };
        Some(match particles {
            Particles::None => return None,
            Particles::Fire => {
                let shape = Emitter { taper: 0.15, rise: 1.0, drift: 0.2, wobble: 0.04, last_size: 0.15, ..cooling };
                Self { count: 48, radius: 0.14, height: 0.7, size: 0.17, life: 0.8, color: [255, 205, 90], shape }
            }
            Particles::Smoke => {
                let puff = Emitter { flags: EmitterFlags::FADES, alpha: 0.5, first_size: 0.2, ..plain };
                let shape = Emitter { rise: 1.0, spread: 0.1, drift: 0.5, wobble: 0.03, ..puff };
                Self { count: 24, radius: 0.1, height: 3.5, size: 0.9, life: 4.0, color: [170, 168, 180], shape }
            }
            Particles::Sparks => {
                let shape = Emitter { rise: 2.2, drop: 1.2, spread: 0.5, drift: 0.4, wobble: 0.04, ..cooling };
                Self { count: 12, radius: 0.1, height: 1.4, size: 0.0, life: 1.3, color: [255, 190, 80], shape }
            }
            Particles::Rain => {
                let shape = Emitter {
                    flags: weather | EmitterFlags::HAS_STREAKS,
                    rise: -1.0,
                    drift: 0.08,
                    alpha: 0.5,
                    ..plain
                };
                Self {
                    count: 10_000,
                    radius: 15.0,
                    height: 12.0,
                    size: 0.012,
                    life: 1.3,
                    color: [200, 215, 240],
                    shape,
                }
            }
            Particles::Snow => {
                let shape = Emitter { flags: weather, rise: -1.0, drift: 0.2, wobble: 0.02, ..plain };
                Self {
                    count: 10_000,
                    radius: 15.0,
                    height: 12.0,
                    size: 0.05,
                    life: 12.0,
                    color: [250, 250, 255],
                    shape,
                }
            }
        })
    }

    /// With `end` its own count.
    fn emitter(self, style: &NodeStyle, cell: f32) -> Emitter {
        let (height, size) = (cell * style.height.unwrap_or(self.height), cell * style.size.unwrap_or(self.size));
        let loops = style.life.unwrap_or(self.life) / LOOP_SECONDS as f32;
        let color = linear_from_srgb(style.color.map_or(self.color, |color| color.0));
        let (mut shape, loops_per_life) = (self.shape, loops.round().max(1.0) as u32);
        style.glow.inspect(|&glows| shape.flags.set(EmitterFlags::GLOWS, glows));
        for length in [&mut shape.rise, &mut shape.drop, &mut shape.spread, &mut shape.drift, &mut shape.wobble] {
            *length *= height;
        }
        Emitter {
            end: style.count.unwrap_or(self.count).next_multiple_of(loops_per_life),
            first_color: color,
            last_color: color * shape.last_color,
            radius: cell * style.radius.unwrap_or(self.radius),
            first_size: size * shape.first_size,
            last_size: size * shape.last_size,
            lives_per_loop: loops.recip().round().max(1.0) as u32,
            loops_per_life,
            ..shape
        }
    }
}

pub struct Emitters {
    pub array: UniformArray<Emitter>,
    /// Whether they differ from the last frame's.
    pub have_changed: bool,
}

impl Emitters {
    pub fn new() -> Self {
        Self { array: UniformArray::new("emitters"), have_changed: false }
    }

    pub fn particle_count(&self) -> u32 {
        self.array.items.last().map_or(0, |last| last.end)
    }

    pub fn update(
        &mut self,
        uploads: &Uploads,
        pose: &Pose,
        cell: f32,
        is_shown: impl Fn(NodeId) -> bool,
    ) -> Result<()> {
        let (mut emitters, mut end) = (Vec::new(), 0);
        for (&order, (node, style)) in pose.effects.emitters.iter().filter(|&(_, &(node, _))| is_shown(node)) {
            let Some(emitter) = style.emit.and_then(Kind::of).map(|kind| kind.emitter(style, cell)) else { continue };
            end += emitter.end;
            if end > MOST_PARTICLES {
                return Err(Error::Unsupported(format!(
                    "the emitters' `count` comes to over {MOST_PARTICLES} particles"
                )));
            }
            let (origin, seed) = (pose.world(*node).translation.into(), style.seed.unwrap_or(order as u32));
            emitters.push(Emitter { origin, end, seed, ..emitter });
        }
        self.have_changed = emitters != self.array.items;
        self.array.write(uploads, emitters).map(drop)
    }
}

impl Resources for Emitters {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        (name == "emitters").then(|| Resource::Buffer(self.array.buffer()))
    }
}
