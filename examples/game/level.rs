//! A walled yard with a terrace and a shelter, and the things in it. Lengths are metres.

use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::settings::{NodeStyle, Particles};
use texel_splat::{Light, LightKind, NodeId, Result, Scene};

use super::blocks::{Blocks, paint};

pub const HALF_WIDTH: f32 = 12.0;
pub const START: Vec3 = vec3(0.0, 0.0, 6.0);
pub const TORCH: Vec3 = vec3(1.0, 0.5, 3.0);
pub const GEMS: [Vec3; 5] =
    [vec3(-4.0, 0.5, 1.0), vec3(-8.0, 0.5, -7.0), vec3(6.0, 1.4, -8.0), vec3(8.0, 0.5, 3.0), vec3(-8.0, 0.5, 8.0)];
const SLIMES: [Vec3; 4] = [vec3(-6.0, 0.0, -3.0), vec3(0.0, 0.0, -8.0), vec3(9.0, 0.0, 0.0), vec3(-9.0, 0.0, 9.5)];
const CRATES: [Vec3; 3] = [vec3(-1.5, 0.0, -1.0), vec3(4.0, 0.0, 8.5), vec3(5.2, 0.0, 8.8)];

pub struct Level {
    /// The parent of all that moves.
    pub actors: NodeId,
    pub roof: NodeId,
    pub torch: NodeId,
    pub gems: Vec<NodeId>,
    pub slimes: Vec<NodeId>,
    /// They are static, so light bounces off them until they are broken.
    pub crates: Vec<NodeId>,
}

impl Level {
    pub fn build(scene: &mut Scene) -> Result<Self> {
        let mut turf = paint();
        turf.style.grass = Some(3.0);
        Blocks::default().with([0.0, -1.0, 0.0], [25.0, 1.0, 25.0], 0x6fa34a).place(scene, turf, None, Vec3::ZERO)?;
        masonry().place(scene, paint(), None, Vec3::ZERO)?;
        let roof = (0..4).fold(Blocks::default(), |roof, step| {
            roof.with([0.0, 0.3 * step as f32, 0.0], [6.0, 0.3, 6.0 - 1.5 * step as f32], 0xb5523c)
        });
        let roof = roof.place(scene, paint(), None, vec3(-8.0, 3.2, -7.0))?;
        let planks =
            || Blocks::default().with([0.0; 3], [0.9; 3], 0xb98a4e).with([0.0, 0.35, 0.0], [0.96, 0.2, 0.96], 0x7a4a2c);
        let crates = CRATES.iter().map(|&at| planks().place(scene, paint(), None, at)).collect::<Result<_>>()?;

        let actors = scene.add_node("actors", None, Affine3A::IDENTITY)?;
        let gems = GEMS.iter().map(|&at| gem(scene, actors, at)).collect::<Result<Vec<_>>>()?;
        let slimes = SLIMES.iter().map(|&at| slime(scene, actors, at)).collect::<Result<Vec<_>>>()?;
        let torch = torch(scene, actors)?;
        gems.iter().chain(&slimes).chain([&torch]).try_for_each(|&actor| scene.keep_moving(actor, true))?;
        Ok(Self { actors, roof, torch, gems, slimes, crates })
    }
}

/// Adds an emitter of particles, which start within `radius` and rise by `height`.
pub fn emit(scene: &mut Scene, parent: NodeId, kind: Particles, radius: f32, height: f32) -> Result<NodeId> {
    let (node, mut style) =
        (scene.add_node("", Some(parent), Affine3A::from_translation(0.4 * Vec3::Y))?, NodeStyle::default());
    (style.emit, style.radius, style.height, style.count) = (Some(kind), Some(radius), Some(height), Some(30));
    scene.set_node_style(node, style).map(|()| node)
}

fn masonry() -> Blocks {
    const STONE: [u32; 3] = [0xa9a294, 0x968f86, 0xbab3a2];
    let mut stone = Blocks::default();
    for step in 0..12 {
        let (along, height, color) = (2.0 * step as f32 - 11.0, [2.6, 2.0][step % 2], STONE[step % 3]);
        for side in [-HALF_WIDTH, HALF_WIDTH] {
            stone = stone.with([along, 0.0, side], [2.0, height, 1.0], color).with(
                [side, 0.0, along],
                [1.0, height - 0.1, 2.0],
                color,
            );
        }
        stone = stone.with([0.4 * (step % 2) as f32, 0.0, 0.9 * along], [1.4, 0.04, 1.3], color);
    }
    for (step, color) in (1..=3).zip(STONE) {
        stone =
            stone.with([7.0, 0.0, -8.0], [9.0 - 1.4 * step as f32, 0.3 * step as f32, 8.0 - 1.4 * step as f32], color);
    }
    for [x, z] in [[-10.4, -9.4], [-5.6, -9.4], [-10.4, -4.6], [-5.6, -4.6], [4.5, 1.0], [-4.5, 5.0]] {
        stone = stone.with([x, 0.0, z], [0.6, 3.2, 0.6], STONE[2]).with([x, 0.0, z], [0.9, 0.4, 0.9], STONE[1]);
    }
    stone
}

fn gem(scene: &mut Scene, actors: NodeId, at: Vec3) -> Result<NodeId> {
    let mut glowing = paint();
    glowing.emission = vec3(0.1, 0.7, 0.8);
    let gem = Blocks::default().with([0.0; 3], [0.16, 0.48, 0.16], 0x58e8f0).with(
        [0.0, 0.12, 0.0],
        [0.34, 0.24, 0.34],
        0x58e8f0,
    );
    gem.place(scene, glowing, Some(actors), at)
}

/// Its one morph target squashes it.
fn slime(scene: &mut Scene, actors: NodeId, at: Vec3) -> Result<NodeId> {
    let body = Blocks::default().with([0.0; 3], [0.8, 0.45, 0.8], 0xb048c8).with(
        [0.0, 0.45, 0.0],
        [0.56, 0.2, 0.56],
        0xc866dc,
    );
    let mut slime =
        [-0.18, 0.18].into_iter().fold(body, |body, x| body.with([x, 0.22, 0.4], [0.14, 0.14, 0.04], 0xffffff));
    let squash = Vec::from_iter(slime.0.positions.iter().map(|&position| position * vec3(0.25, -0.4, 0.25)));
    slime.0.add_morph_target(&squash, &[]);
    slime.place(scene, paint(), Some(actors), at)
}

fn torch(scene: &mut Scene, actors: NodeId) -> Result<NodeId> {
    let torch = Blocks::default().with([0.0, -0.5, 0.0], [0.08, 0.9, 0.08], 0x7a4a2c).place(
        scene,
        paint(),
        Some(actors),
        TORCH,
    )?;
    let flame = emit(scene, torch, Particles::Fire, 0.06, 0.45)?;
    let (lamp, mut light) = (
        scene.add_node("", Some(flame), Affine3A::from_translation(0.4 * Vec3::Y))?,
        Light::new(LightKind::Point, vec3(1.0, 0.6, 0.25), 6.0),
    );
    light.range = Some(5.0);
    scene.set_light(lamp, light).map(|()| torch)
}
