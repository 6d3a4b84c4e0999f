//! A wgpu program lets the renderer draw into its textures, and then draws a shape of its own, which passes behind the
//! scene's pillar.
//!
//! In this folder, `cargo run -- host.png` saves the last frame. It fails on any validation message.

mod diamond;
mod guest;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use texel_splat::glam::camera::rh::{proj, view};
use texel_splat::glam::{Affine3A, Mat4, Vec3, vec3};
use texel_splat::{Material, Mesh, Scene, Settings, Size};

use self::diamond::Diamond;
use self::guest::{Guest, Shot};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A row is a multiple of 256 bytes, as a copy to a buffer needs.
const SIZE: Size = Size::new(640, 360);
const FRAMES: usize = 8;

static VALIDATION_MESSAGES: AtomicU32 = AtomicU32::new(0);

fn main() -> Result<()> {
    let file = PathBuf::from(std::env::args_os().nth(1).ok_or("give the name of a PNG file to write")?);
    log::set_logger(&Log).map_err(|error| error.to_string())?;
    log::set_max_level(log::LevelFilter::Warn);
    save_png(&file, &draw()?)?;
    match VALIDATION_MESSAGES.load(Relaxed) {
        0 => Ok(()),
        count => Err(format!("there were {count} validation messages").into()),
    }
}

fn draw() -> Result<Vec<u8>> {
    let instance = validated_instance()?;
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue, enabled) = guest::open_device(&adapter)?;
    let mut guest = Guest::new(&device, enabled, &Settings::default())?;

    let [color, depth] = [guest::COLOR_FORMAT, guest::DEPTH_FORMAT].map(|format| attachment(&device, format));
    let (scene, diamond) = (courtyard()?, Diamond::new(&device));
    let view = view::look_at_mat4(vec3(0.0, 1.8, 6.0), vec3(0.0, 1.8, 0.0), Vec3::Y);
    // Depth is reversed here, with no far plane. The renderer follows whatever the matrix does.
    let projection = proj::directx::perspective_infinite_reverse(1.0, SIZE.width as f32 / SIZE.height as f32, 0.1);
    for index in 0..FRAMES {
        guest.draw(
            &queue,
            &scene,
            &Shot { color: &color, depth: &depth, view, projection, time: index as f64 / 60.0 },
        )?;
        // It comes in from the left, and ends right behind the pillar.
        let place = vec3(0.5 * (index as f32 + 1.0 - FRAMES as f32), 1.8, -1.5);
        diamond.draw(&device, &queue, &color, &depth, projection * view * Mat4::from_translation(place));
    }
    read(&device, &queue, color.texture())
}

/// wgpu listens to the validation layer only if the instance has `VK_EXT_debug_utils`. Its `DEBUG` flag adds that, but also
/// puts WGSL source into shaders, which older layers refuse. A program that does not count messages needs none of this.
fn validated_instance() -> Result<wgpu::Instance> {
    let description = wgpu::hal::InstanceDescriptor {
        name: "in_wgpu_host",
        flags: wgpu::InstanceFlags::VALIDATION,
        memory_budget_thresholds: Default::default(),
        backend_options: Default::default(),
        telemetry: None,
        display: None,
    };
    // SAFETY: the loader itself offers the one extension that is added.
    unsafe {
        let instance = wgpu::hal::vulkan::Instance::init_with_callback(
            &description,
            Some(Box::new(|arguments| arguments.extensions.push(texel_splat::ash::ext::debug_utils::NAME))),
        )?;
        Ok(wgpu::Instance::from_hal::<wgpu::hal::api::Vulkan>(instance))
    }
}

fn attachment(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: SIZE.width, height: SIZE.height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    texture.create_view(&Default::default())
}

fn read(device: &wgpu::Device, queue: &wgpu::Queue, texture: &wgpu::Texture) -> Result<Vec<u8>> {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (4 * SIZE.width * SIZE.height).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE.width), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        texture.size(),
    );
    queue.submit([encoder.finish()]);
    // A mapping that fails shows as an error below.
    buffer.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(buffer.get_mapped_range(..)?.to_vec())
}

/// A pillar at the origin, on a floor and before a wall.
fn courtyard() -> Result<Scene> {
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

/// wgpu logs what the validation layer says, with the kind of message first.
struct Log;

impl log::Log for Log {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        let text = record.args().to_string();
        // As it lists adapters, wgpu asks for the properties of `VK_KHR_maintenance5`. A layer that is older than that
        // extension, such as Debian 12's, takes the struct for a mistake.
        if text.contains("VkPhysicalDeviceProperties2-pNext-pNext")
            && text.contains("unknown VkStructureType (1000470001)")
        {
            return;
        }
        if text.starts_with("VALIDATION") || text.starts_with("PERFORMANCE") {
            VALIDATION_MESSAGES.fetch_add(1, Relaxed);
        }
        // A line that starts with a tab lists the objects of the message before it.
        if !text.starts_with('\t') {
            eprintln!("{text}");
        }
    }

    fn flush(&self) {}
}
