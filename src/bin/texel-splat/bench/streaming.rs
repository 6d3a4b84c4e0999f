//! A long walk down a street, whose blocks are added ahead and removed behind.

use std::collections::VecDeque;
use std::fmt;
use std::time::Instant;

use anyhow::Result;
use serde::Serialize;
use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::{Camera, Material, Mesh, MeshId, NodeId, Scene, Settings, Size, Viewport};

use super::measure::milliseconds;
use super::options::Options;
use crate::session::Session;
use crate::table::mebibytes;
use crate::{console, stability};

/// In metres. The walk ends 10 km from the origin.
const START: f32 = 8000.0;
const LENGTH: f32 = 2000.0;
const STEP: f32 = 0.125;
/// The first frames, which are not timed. A driver may compile in its first handover.
const LEAD_IN: u32 = 16;
const BLOCK_LENGTH: f32 = 32.0;
/// So many are kept on each side of the camera's.
const BLOCKS_IN_REACH: i32 = 4;
/// The rows of houses, across the street.
const ROWS: [f32; 4] = [-22.0, -7.0, 7.0, 22.0];

#[derive(Serialize)]
pub struct Streaming {
    pub metres: f32,
    pub median_ms: f64,
    pub slowest_ms: f64,
    /// The most that the device held in each half of the walk.
    pub memory_bytes: [u64; 2],
    /// As `stability` has it, on the same steps at the origin and 10 km from it.
    pub shimmer: [f64; 2],
}

impl fmt::Display for Streaming {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [first, second] = self.memory_bytes.map(mebibytes);
        let [near, far] = self.shimmer.map(|share| 100.0 * share);
        write!(
            formatter,
            "Streaming a street for {} m, the slowest frame takes {:.2} times the median of {:.1} ms. \
             The device holds at most {first} MiB in the first half, and {second} in the second. \
             At the origin {near:.3}% shimmers, and 10 km from it {far:.3}%.",
            self.metres,
            self.slowest_ms / self.median_ms,
            self.median_ms
        )
    }
}

struct Street {
    scene: Scene,
    ground: MeshId,
    house: MeshId,
    /// From the first block on, with no gap.
    blocks: VecDeque<NodeId>,
    first_block: i32,
}

impl Street {
    fn around(x: f32) -> Result<Self> {
        let mut scene = Scene::new();
        let [earth, plaster] =
            [vec3(0.2, 0.18, 0.12), vec3(0.6, 0.55, 0.45)].map(|it| scene.add_material(Material::matte(it)));
        let ground = scene.add_mesh(boxes(&[[vec3(0.0, -0.2, -40.0), vec3(BLOCK_LENGTH, 0.0, 40.0)]]), earth?)?;
        // A room of 6 by 6, with a door in the wall at +Z.
        let house = boxes(&[
            [vec3(-3.2, 3.0, -3.2), vec3(3.2, 3.3, 3.2)],
            [vec3(-3.2, 0.0, -3.2), vec3(3.2, 3.0, -3.0)],
            [vec3(-3.2, 0.0, -3.0), vec3(-3.0, 3.0, 3.0)],
            [vec3(3.0, 0.0, -3.0), vec3(3.2, 3.0, 3.0)],
            [vec3(-3.2, 0.0, 3.0), vec3(-0.6, 3.0, 3.2)],
            [vec3(0.6, 0.0, 3.0), vec3(3.2, 3.0, 3.2)],
        ]);
        let house = scene.add_mesh(house, plaster?)?;
        let mut street =
            Self { scene, ground, house, blocks: VecDeque::new(), first_block: block_at(x) - BLOCKS_IN_REACH };
        street.follow(x).map(|()| street)
    }

    fn follow(&mut self, x: f32) -> Result<()> {
        while self.first_block < block_at(x) - BLOCKS_IN_REACH {
            self.blocks.pop_front().map(|block| self.scene.remove_node(block)).transpose()?;
            self.first_block += 1;
        }
        for number in self.first_block + self.blocks.len() as i32..=block_at(x) + BLOCKS_IN_REACH {
            let place = Affine3A::from_translation(number as f32 * BLOCK_LENGTH * Vec3::X);
            let block = self.scene.add_node("block", None, place)?;
            self.scene.attach_mesh(block, self.ground)?;
            for (x, z) in [8.0, 24.0].into_iter().flat_map(|x| ROWS.map(|z| (x, z))) {
                let house = self.scene.add_node("house", Some(block), Affine3A::from_translation(vec3(x, 0.0, z)))?;
                self.scene.attach_mesh(house, self.house)?;
            }
            self.blocks.push_back(block);
        }
        Ok(())
    }
}

fn camera_at(x: f32) -> Camera {
    Camera::new(vec3(x, 1.6, 0.4), vec3(x + 8.0, 1.2, -2.0))
}

/// At the start of a block, and of a cell of every shell, so that both see the same.
fn shimmer_near_and_far(settings: &Settings, size: Size, frames: u32) -> Result<[f64; 2]> {
    const FAR: f32 = 313.0 * BLOCK_LENGTH;
    let [near, far] =
        [0.0, FAR].map(|x| Vec::from_iter((0..frames.min(24)).map(|frame| camera_at(x - 0.4 + frame as f32 / 32.0))));
    stability::shimmer_of([(&Street::around(0.0)?.scene, &near), (&Street::around(FAR)?.scene, &far)], settings, size)
}

fn block_at(x: f32) -> i32 {
    (x / BLOCK_LENGTH).floor() as i32
}

/// From the low and the high corner of each.
fn boxes(all: &[[Vec3; 2]]) -> Mesh {
    const FACES: [[u32; 4]; 6] = [[1, 3, 7, 5], [0, 4, 6, 2], [2, 6, 7, 3], [0, 1, 5, 4], [4, 5, 7, 6], [0, 2, 3, 1]];
    let corners = |&[low, high]: &[Vec3; 2]| {
        (0..8).map(move |bits| Vec3::select([1, 2, 4].map(|bit| bits & bit != 0).into(), high, low))
    };
    let indices =
        |number: u32| FACES.into_iter().flat_map(move |[a, b, c, d]| [a, b, c, a, c, d].map(|it| 8 * number + it));
    Mesh::new(all.iter().flat_map(corners).collect(), (0..all.len() as u32).flat_map(indices).collect())
}

/// The whole walk, or `--frames` of it. Each is waited for, and timed with its edits.
pub fn run(options: &Options) -> Result<Streaming> {
    let (settings, size, fps) = (options.draw.settings()?, options.draw.size(), options.draw.camera.fps);
    let frames = options.draw.camera.frames.unwrap_or((LENGTH / STEP) as u32);
    let (mut street, mut session) = (Street::around(START)?, Session::quiet(&settings, size)?);
    session.renderer.warm_up(&street.scene, &[Viewport::new(camera_at(START), size)], 0.0)?;
    for frame in 1..=LEAD_IN {
        session.draw_unnumbered(&street.scene, &camera_at(START + STEP * frame as f32), f64::from(frame) / fps)?;
    }
    session.renderer.wait()?;

    let (progress, mut times, mut memory_bytes) = (console::progress("streaming", frames), Vec::new(), [0; 2]);
    for frame in LEAD_IN + 1..=LEAD_IN + frames {
        let (started, x) = (Instant::now(), START + STEP * frame as f32);
        street.follow(x)?;
        session.draw_unnumbered(&street.scene, &camera_at(x), f64::from(frame) / fps)?;
        session.renderer.wait()?;
        times.push(milliseconds(started.elapsed()));
        log::debug!("{:.1} ms at {x} m", times[times.len() - 1]);
        let most = &mut memory_bytes[usize::from(2 * times.len() > frames as usize)];
        *most = session.renderer.memory().total.max(*most);
        progress.inc(1);
    }
    session.finish()?;
    times.sort_by(f64::total_cmp);
    Ok(Streaming {
        metres: STEP * frames as f32,
        median_ms: times[times.len() / 2],
        slowest_ms: times[times.len() - 1],
        memory_bytes,
        shimmer: shimmer_near_and_far(&settings, size, frames)?,
    })
}
