//! An engine that owns its Vulkan device lets the renderer draw into its images, and then draws a shape of its own,
//! which passes behind the scene's pillar.
//!
//! `cargo run --example in_ash_host -- host.png` saves the last frame. It fails on any validation message.

#[path = "in_ash_host/diamond.rs"]
mod diamond;
#[path = "in_ash_host/engine.rs"]
pub(crate) mod engine;

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use texel_splat::ash::vk::{self, ImageLayout as Layout};
use texel_splat::glam::camera::rh::{proj, view};
use texel_splat::glam::{Affine3A, Mat4, Vec3, vec3};
use texel_splat::{ClipY, HostCommands, HostFrame, Material, Mesh, Renderer, Scene, Settings, Size};

use self::diamond::Diamond;
use self::engine::{Engine, VALIDATION_MESSAGES, WaitOnDrop};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIZE: Size = Size::new(640, 360);
const FRAMES: usize = 8;
const FRAMES_IN_FLIGHT: usize = 2;

fn main() -> Result<()> {
    let file = PathBuf::from(std::env::args_os().nth(1).ok_or("give the name of a PNG file to write")?);
    let rgba = draw(&Engine::new(|usable| usable)?)?;
    save_png(&file, &rgba)?;
    match VALIDATION_MESSAGES.load(Relaxed) {
        0 => Ok(()),
        count => Err(format!("there were {count} validation messages").into()),
    }
}

fn draw(engine: &Engine) -> Result<Vec<u8>> {
    let (device, scene) = (&engine.device, courtyard()?);
    let color = engine.image(vk::Format::R8G8B8A8_SRGB, SIZE)?;
    let depth = engine.image(vk::Format::D32_SFLOAT, SIZE)?;
    let diamond = Diamond::new(engine, &color, &depth)?;
    let slots = (0..FRAMES_IN_FLIGHT).map(|_| engine.frame_slot()).collect::<Result<Vec<_>>>()?;
    // SAFETY: the engine describes itself truly, and outlives the renderer. `_finished` is dropped before that.
    let mut renderer = unsafe { Renderer::in_host(&engine.describe(FRAMES_IN_FLIGHT), &Settings::default()) }?;
    let _finished = WaitOnDrop(device);

    let view = view::look_at_mat4(vec3(0.0, 1.8, 6.0), vec3(0.0, 1.8, 0.0), Vec3::Y);
    let projection = proj::vulkan::perspective(1.0, SIZE.width as f32 / SIZE.height as f32, 0.1, 100.0);
    for (index, slot) in slots.iter().cycle().take(FRAMES).enumerate() {
        let commands = engine.begin(slot)?;
        let frame = HostFrame {
            commands: HostCommands::One(commands),
            size: SIZE,
            color: color.between(Layout::UNDEFINED, Layout::COLOR_ATTACHMENT_OPTIMAL),
            depth: Some(depth.between(Layout::UNDEFINED, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL)),
            view,
            projection,
            clip_y: ClipY::Down,
            time: index as f64 / 60.0,
        };
        // SAFETY: `begin` has waited for the slot's last frame, and this one is submitted below.
        unsafe { renderer.record(&scene, &frame) }?;
        // It comes in from the left, and ends right behind the pillar.
        let place = vec3(0.5 * (index as f32 + 1.0 - FRAMES as f32), 1.8, -1.5);
        diamond.record(commands, projection * view * Mat4::from_translation(place));
        engine.submit(slot)?;
    }
    engine.read(&color, 4)
}

/// A pillar at the origin, on a floor and before a wall.
pub(crate) fn courtyard() -> Result<Scene> {
    let mut scene = Scene::new();
    let corners = (0..8).map(|bits| Vec3::from_array([1, 2, 4].map(|bit| if bits & bit > 0 { 0.5 } else { -0.5 })));
    let sides = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let cube = Mesh::new(corners.collect(), sides.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]).collect());
    for (name, color, middle, size) in [
        ("floor", vec3(0.2, 0.35, 0.15), vec3(0.0, -0.1, 0.0), vec3(16.0, 0.2, 16.0)),
        ("wall", vec3(0.25, 0.3, 0.4), vec3(0.0, 1.5, -4.0), vec3(9.0, 3.0, 0.4)),
        ("pillar", vec3(0.75, 0.6, 0.4), vec3(0.0, 1.8, 0.0), vec3(0.9, 3.6, 0.9)),
    ] {
        let material = scene.add_material(Material::matte(color))?;
        let mesh = scene.add_mesh(cube.clone(), material)?;
        let node = scene.add_node(name, None, Affine3A::from_translation(middle) * Affine3A::from_scale(size))?;
        scene.attach_mesh(node, mesh)?;
    }
    Ok(scene)
}

fn save_png(path: &Path, rgba: &[u8]) -> Result<()> {
    let (staged, mut file) = texel_splat::StagedFile::create(path)?;
    let (color, format) = (image::ColorType::Rgba8, image::ImageFormat::Png);
    image::write_buffer_with_format(&mut file, rgba, SIZE.width, SIZE.height, color, format)?;
    drop(file);
    Ok(staged.commit()?)
}
