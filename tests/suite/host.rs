//! The renderer in a host's device. The host is the engine of the ash example, under the validation layer.

#[allow(dead_code, reason = "the example uses the rest of it")]
#[path = "../../examples/in_ash_host.rs"]
mod example;

use std::sync::atomic::Ordering::Relaxed;

use texel_splat::ash::vk::{self, Format, ImageLayout as Layout};
use texel_splat::glam::camera::rh::{proj, view};
use texel_splat::glam::{Affine3A, IVec2, Mat4, Vec2, Vec3, vec3};
use texel_splat::settings::{Queues, ShadowPath, SplatPath};
use texel_splat::{
    Camera, ClipY, DeviceFeatures, HostCommands, HostDevice, HostFrame, HostView, Renderer, Scene, Size,
};

use self::example::engine::{Engine, FrameSlot, Image, VALIDATION_MESSAGES, WaitOnDrop};
use crate::support::assert_mentions;
use crate::support::color::{BLUE, GREY, RED, Rgb, is_near, linear};
use crate::support::shot::Grid;
use crate::support::stage::{Stage, ball, block, floor, matte};
use crate::support::studio::{SIZE, Studio, settings};

const EYE: Vec3 = vec3(0.4, 2.2, 3.3);
const TARGET: Vec3 = vec3(0.0, 0.8, -2.0);
const FOV: f32 = std::f32::consts::FRAC_PI_3;
const ASPECT: f32 = SIZE.width as f32 / SIZE.height as f32;

fn stage() -> Stage {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 6.0), GREY);
    stage.add_plain(block(vec3(-1.2, 1.0, -1.0), vec3(0.5, 1.0, 0.5)), RED);
    stage.add_plain(ball(vec3(1.5, 0.9, -2.0), 0.9), BLUE);
    stage
}

/// Runs a test on an engine, and then checks that the layer has said nothing, not even of a leak.
fn with_engine(choose: fn(DeviceFeatures) -> DeviceFeatures, test: impl FnOnce(&Engine)) {
    test(&Engine::new(choose).unwrap());
    assert_eq!(VALIDATION_MESSAGES.load(Relaxed), 0);
}

fn guest(host: &HostDevice<'_>, changes: &str) -> texel_splat::Result<Renderer> {
    // SAFETY: each test waits for its frames, and drops the renderer before the engine.
    unsafe { Renderer::in_host(host, &settings(changes)) }
}

/// With the usual camera, and no depth.
fn frame_of(commands: vk::CommandBuffer, color: &Image<'_>) -> HostFrame {
    HostFrame {
        commands: HostCommands::One(commands),
        size: SIZE,
        color: color.between(Layout::UNDEFINED, Layout::TRANSFER_SRC_OPTIMAL),
        depth: None,
        view: view::look_at_mat4(EYE, TARGET, Vec3::Y),
        projection: proj::vulkan::perspective(FOV, ASPECT, 0.1, 100.0),
        clip_y: ClipY::Down,
        time: 0.0,
    }
}

/// Records one frame, as `adjust` leaves it, and returns the bytes of its colour image.
fn shoot(
    engine: &Engine,
    renderer: &mut Renderer,
    scene: &Scene,
    format: Format,
    adjust: impl FnOnce(&mut HostFrame),
) -> Vec<u8> {
    let (color, slot) = (engine.image(format, SIZE).unwrap(), engine.frame_slot().unwrap());
    let mut frame = frame_of(engine.begin(&slot).unwrap(), &color);
    adjust(&mut frame);
    // SAFETY: every earlier frame has been waited for, and this one is submitted and waited for.
    unsafe { renderer.record(scene, &frame) }.unwrap();
    engine.submit(&slot).unwrap();
    engine.read(&color, if format == Format::R32G32B32A32_SFLOAT { 16 } else { 4 }).unwrap()
}

fn colors_of(rgba: &[u8]) -> Vec<Rgb> {
    rgba.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect()
}

fn floats_of(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().copied().map(f32::from_ne_bytes).collect()
}

/// The matrices give the camera back only to within rounding, which may move the edge of a texel by a pixel.
#[track_caller]
fn assert_alike(found: &[Rgb], expected: &[Rgb]) {
    let differing = found.iter().zip(expected).filter(|&(&found, &expected)| !is_near(found, expected, 1)).count();
    assert!(found.len() == expected.len() && differing < found.len() / 1000, "{differing} pixels differ");
}

#[test]
fn every_kind_of_format_gets_the_picture_that_a_renderer_of_its_own_draws() {
    let scene = stage().scene;
    let own = Studio::new("").shoot(&scene, &Camera::new(EYE, TARGET)).colors.cells;
    with_engine(
        |usable| usable,
        |engine| {
            let mut renderer = guest(&engine.describe(1), "").unwrap();
            let mut shoot = |format| shoot(engine, &mut renderer, &scene, format, |_| {});
            let plain = colors_of(&shoot(Format::R8G8B8A8_UNORM));
            assert_alike(&plain, &own);
            let swapped = colors_of(&shoot(Format::B8G8R8A8_SRGB));
            assert!(swapped.iter().zip(&plain).all(|(&[blue, green, red], &plain)| is_near(
                [red, green, blue],
                plain,
                1
            )));
            let light = floats_of(&shoot(Format::R32G32B32A32_SFLOAT));
            let is_linear = |(light, &plain): (&[f32], &Rgb)| {
                Vec3::from_slice(light).abs_diff_eq(linear(plain), 1e-3) && light[3] == 1.0
            };
            assert!(light.chunks(4).zip(&plain).all(is_linear));
        },
    );
}

#[test]
fn colour_depth_and_picks_are_where_the_hosts_own_matrices_put_the_geometry() {
    let lenses = [
        (proj::vulkan::perspective(FOV, ASPECT, 0.5, 40.0), ClipY::Down, 1.0),
        (proj::directx::perspective_infinite_reverse(FOV, ASPECT, 0.5), ClipY::Up, 0.0),
        // Upside down, and so mirrored.
        (proj::directx::perspective(FOV, ASPECT, 0.5, 40.0), ClipY::Down, 1.0),
        // Off centre, with pixels that are not square.
        (proj::directx::frustum(-0.3, 0.5, -0.35, 0.2, 0.5, 40.0), ClipY::Up, 1.0),
        (proj::directx::orthographic(-4.0, 5.6, -2.0, 3.4, 30.0, 0.0), ClipY::Up, 0.0),
    ];
    let stage = stage();
    with_engine(
        |usable| usable,
        |engine| {
            let mut renderer = guest(&engine.describe(1), "show=albedo probe.size=256").unwrap();
            let depth = engine.image(Format::D32_SFLOAT, SIZE).unwrap();
            for (lens, (projection, clip_y, far)) in lenses.into_iter().enumerate() {
                let colors = colors_of(&shoot(engine, &mut renderer, &stage.scene, Format::R8G8B8A8_UNORM, |frame| {
                    (frame.projection, frame.clip_y) = (projection, clip_y);
                    frame.depth = Some(depth.between(Layout::UNDEFINED, Layout::TRANSFER_SRC_OPTIMAL));
                }));
                let colors = Grid { size: SIZE, cells: colors };
                let depths = Grid { size: SIZE, cells: floats_of(&engine.read(&depth, 4).unwrap()) };

                let to_world: Mat4 = (projection * view::look_at_mat4(EYE, TARGET, Vec3::Y)).inverse();
                let unproject = |pixel: IVec2, depth: f32| {
                    let point = (pixel.as_vec2() + 0.5) / Vec2::new(SIZE.width as f32, SIZE.height as f32) * 2.0 - 1.0;
                    to_world.project_point3(vec3(point.x, if clip_y == ClipY::Up { -point.y } else { point.y }, depth))
                };
                let seen = |pixel| {
                    let near = unproject(pixel, 1.0 - far);
                    stage.geometry.first_seen(near, unproject(pixel, 0.5) - near)
                };
                let truth = Grid { size: SIZE, cells: colors.pixels().map(seen).collect() };
                let mut checked = [0; 4];
                for pixel in truth.map(|hit| hit.map(|hit| hit.object)).interior(4).step_by(3) {
                    let pick = renderer.pick(&stage.scene, pixel.x as u32, pixel.y as u32).unwrap();
                    checked[truth[pixel].map_or(3, |hit| hit.object)] += 1;
                    let Some(hit) = truth[pixel] else {
                        assert_eq!((depths[pixel], pick), (far, None), "lens {lens} at {pixel}");
                        continue;
                    };
                    assert_eq!(colors[pixel], [GREY, RED, BLUE][hit.object], "lens {lens} at {pixel}");
                    // Half a pixel's offset is 2% of the distance where the floor is most slanted.
                    let errors =
                        [unproject(pixel, depths[pixel]), pick.unwrap().position].map(|it| it.distance(hit.point));
                    assert!(
                        errors.iter().all(|&error| error < 0.03 * hit.point.distance(EYE)),
                        "{errors:?} for lens {lens} at {pixel}"
                    );
                }
                assert!(checked.iter().all(|&count| count > 50), "{checked:?} for lens {lens}");
            }
        },
    );
}

#[test]
fn a_scene_is_edited_with_three_frames_in_flight_on_two_queues() {
    const IN_FLIGHT: usize = 3;
    let mut stage = stage();
    with_engine(
        |usable| usable,
        |engine| {
            let host = engine.describe(IN_FLIGHT);
            let changes = "shadows=ray-query splat=mesh";
            let mut renderer =
                guest(&HostDevice { compute_queue_family: Some(host.queue_family), ..host }, changes).unwrap();
            let color = engine.image(Format::R8G8B8A8_UNORM, SIZE).unwrap();
            let slots = [(); IN_FLIGHT].map(|()| [(); 4].map(|()| engine.frame_slot().unwrap()));
            let (_finished, mut last) = (WaitOnDrop(&engine.device), None);
            for (index, batches) in slots.iter().cycle().take(10).enumerate() {
                if index == 9 {
                    renderer.settle();
                } else {
                    let noise = stage.noise(4, texel_splat::Filter::Nearest);
                    let node = stage.place(
                        ball(Vec3::ZERO, 0.3),
                        noise,
                        Affine3A::from_translation(vec3(0.1 * index as f32, 0.4, 0.0)),
                    );
                    last.replace(stage.scene.meshes(node).unwrap()[0])
                        .inspect(|&mesh| stage.scene.remove_mesh(mesh).unwrap());
                }
                let [before, compute, beside, after] = batches.each_ref().map(|slot| engine.begin(slot).unwrap());
                let mut frame = HostFrame {
                    commands: HostCommands::Split { before, compute, beside, after },
                    ..frame_of(before, &color)
                };
                frame.color.from = if index == 0 { Layout::UNDEFINED } else { frame.color.to };
                // SAFETY: `begin` has waited for the slot. On one queue, the order of submission stands for the semaphores.
                unsafe { renderer.record(&stage.scene, &frame) }.unwrap();
                batches.iter().for_each(|slot| engine.submit(slot).unwrap());
            }
            let own = Studio::new(changes).shoot(&stage.scene, &Camera::new(EYE, TARGET));
            assert_alike(&colors_of(&engine.read(&color, 4).unwrap()), &own.colors.cells);
            let stats = renderer.take_stats();
            assert!(stats.iter().map(|stats| stats.frame).eq(0..7) && renderer.paths().queues == Queues::Split);
            assert!(stats[0].passes.iter().any(|pass| pass.queue == texel_splat::QueueKind::Compute));
        },
    );
}

#[test]
fn two_views_in_one_frame_go_to_images_of_their_own() {
    with_engine(
        |usable| usable,
        |engine| {
            let (scene, cameras) =
                (stage().scene, [Camera::new(EYE, TARGET), Camera::new(vec3(3.3, 1.4, -5.2), TARGET)]);
            let mut renderer = guest(&engine.describe(1), "show=albedo").unwrap();
            let images = [(); 2].map(|()| engine.image(Format::R8G8B8A8_UNORM, SIZE).unwrap());
            let (slot, _finished) = (engine.frame_slot().unwrap(), WaitOnDrop(&engine.device));
            let commands = engine.begin(&slot).unwrap();
            let views = [0, 1].map(|index| HostView {
                frame: HostFrame {
                    view: view::look_at_mat4(cameras[index].eye, TARGET, Vec3::Y),
                    ..frame_of(commands, &images[index])
                },
                options: Default::default(),
            });
            // SAFETY: this is the only frame.
            unsafe { renderer.record_views(&scene, &views) }.unwrap();
            engine.submit(&slot).unwrap();
            for (image, camera) in images.iter().zip(cameras) {
                let own = Studio::new("show=albedo").shoot(&scene, &camera);
                assert_alike(&colors_of(&engine.read(image, 4).unwrap()), &own.colors.cells);
            }
        },
    );
}

/// Records a frame into a slot and submits it, without waiting for it.
fn send(engine: &Engine, renderer: &mut Renderer, scene: &Scene, slot: &FrameSlot<'_>, color: &Image<'_>) {
    // SAFETY: `begin` has waited for the slot, and each test has as many slots as frames in flight.
    unsafe { renderer.record(scene, &frame_of(engine.begin(slot).unwrap(), color)) }.unwrap();
    engine.submit(slot).unwrap();
}

#[test]
fn a_failed_recording_frees_nothing_that_frames_in_flight_use() {
    // Moving so many takes more staging memory than a slot starts with, and that is allocated while recording.
    let mut stage = stage();
    let first = stage.place(block(Vec3::ZERO, Vec3::splat(0.02)), matte(RED), Affine3A::IDENTITY);
    let (mut scene, mut crowd) = (stage.scene, Vec::new());
    for _ in 0..3000 {
        let node = scene.add_node("grain", None, Affine3A::IDENTITY).unwrap();
        scene.attach_mesh(node, scene.meshes(first).unwrap()[0]).unwrap();
        scene.keep_moving(node, true).unwrap();
        crowd.push(node);
    }
    let stir = |scene: &mut Scene, height: f32| {
        let place = |index: usize| Affine3A::from_translation(vec3(index as f32, height, 50.0));
        crowd.iter().enumerate().for_each(|(index, &node)| scene.set_transform(node, place(index)).unwrap());
    };
    with_engine(
        |usable| usable,
        |engine| {
            let mut renderer = guest(&engine.describe(3), "show=albedo").unwrap();
            let color = engine.image(Format::R8G8B8A8_UNORM, SIZE).unwrap();
            let [first, second, abandoned, third] = [(); 4].map(|()| engine.frame_slot().unwrap());
            let _finished = WaitOnDrop(&engine.device);
            for (slot, height) in [(&first, 1.0), (&second, 2.0)] {
                stir(&mut scene, height);
                send(engine, &mut renderer, &scene, slot, &color);
            }
            stir(&mut scene, 3.0);
            renderer.set_settings(&settings("show=albedo debug.fault=out-of-memory")).unwrap();
            // SAFETY: only two frames are in flight, and this buffer is never submitted.
            let failed = unsafe { renderer.record(&scene, &frame_of(engine.begin(&abandoned).unwrap(), &color)) };
            assert_mentions(failed.unwrap_err(), &["frame staging"]);

            // The layer counts the first two as running until they are waited for, and reports what is destroyed.
            renderer.set_settings(&settings("show=albedo")).unwrap();
            send(engine, &mut renderer, &scene, &third, &color);
            let own = Studio::new("show=albedo").shoot(&scene, &Camera::new(EYE, TARGET));
            assert_alike(&colors_of(&engine.read(&color, 4).unwrap()), &own.colors.cells);
        },
    );
}

#[test]
fn a_ray_structure_is_compacted_in_a_frame_that_changes_nothing_else() {
    const CHANGES: &str = "shadows=ray-query show=shadow";
    let mut stage = stage();
    let node = stage.place(ball(vec3(0.3, 1.2, 0.0), 0.8), matte(RED), Affine3A::IDENTITY);
    let mut scene = stage.scene;
    let mesh = scene.meshes(node).unwrap()[0];
    with_engine(
        |usable| usable,
        |engine| {
            let mut renderer = guest(&engine.describe(4), CHANGES).unwrap();
            let color = engine.image(Format::R8G8B8A8_UNORM, SIZE).unwrap();
            let slots = [(); 4].map(|()| engine.frame_slot().unwrap());
            let _finished = WaitOnDrop(&engine.device);
            for (frame, slot) in slots.iter().cycle().take(14).enumerate() {
                // The ball's structure is built in frame 5, and its size comes back in frame 9, when no node has it.
                match frame {
                    0 | 6 => scene.detach_mesh(node, mesh).unwrap(),
                    5 | 13 => scene.attach_mesh(node, mesh).unwrap(),
                    _ => {}
                }
                send(engine, &mut renderer, &scene, slot, &color);
            }
            let stats = renderer.take_stats();
            let passes_of = |frame: usize| Vec::from_iter(stats[frame].passes.iter().map(|pass| pass.name));
            assert_eq!(passes_of(8), ["deliver"]);
            assert!(passes_of(9).contains(&"compact structures"), "{:?}", passes_of(9));
            let own = Studio::new(CHANGES).shoot(&scene, &Camera::new(EYE, TARGET));
            assert_alike(&colors_of(&engine.read(&color, 4).unwrap()), &own.colors.cells);
        },
    );
}

#[test]
fn the_required_features_are_enough_and_each_lack_or_misuse_is_named() {
    let scene = stage().scene;
    with_engine(
        |_| DeviceFeatures::required(),
        |engine| {
            let (host, refusal) = (engine.describe(1), |host, changes| guest(&host, changes).err().unwrap());
            assert_mentions(
                refusal(HostDevice { enabled: DeviceFeatures::default(), ..host }, ""),
                &["not enabled", "multiview", "timelineSemaphore"],
            );
            assert_mentions(refusal(HostDevice { api_version: vk::API_VERSION_1_1, ..host }, ""), &["Vulkan 1.2"]);
            assert_mentions(refusal(HostDevice { compute_queue_family: Some(99), ..host }, ""), &["99", "compute"]);
            assert_mentions(refusal(HostDevice { frames_in_flight: 0, ..host }, ""), &["frames in flight"]);
            assert_mentions(refusal(host, "shadows=ray-query"), &["ray-query"]);

            let mut renderer = guest(&host, "show=albedo").unwrap();
            assert_eq!(
                (renderer.paths().splat, renderer.paths().shadows),
                (SplatPath::Instanced, ShadowPath::Software)
            );
            assert_mentions(renderer.draw(&scene, &Camera::new(EYE, TARGET), 0.0).unwrap_err(), &["host"]);
            assert_mentions(renderer.read_picture().unwrap_err(), &["host"]);
            let (color, none) = (engine.image(Format::R8G8B8A8_UNORM, SIZE).unwrap(), vk::CommandBuffer::null());
            let frame = frame_of(none, &color);
            let split = HostCommands::Split { before: none, compute: none, beside: none, after: none };
            for (frame, cause) in [
                (HostFrame { commands: split, ..frame }, "compute queue"),
                (HostFrame { size: Size::new(0, 9), ..frame }, "no pixels"),
                (HostFrame { projection: Mat4::ZERO, ..frame }, "matrices"),
                (HostFrame { depth: Some(frame.color), ..frame }, "depth image is R8G8B8A8_UNORM"),
                (HostFrame { color: color.between(Layout::GENERAL, Layout::UNDEFINED), ..frame }, "layout"),
                (HostFrame { time: f64::NAN, ..frame }, "time"),
            ] {
                // SAFETY: each is refused before anything is recorded.
                assert_mentions(unsafe { renderer.record(&scene, &frame) }.unwrap_err(), &[cause]);
            }
            let own = Studio::new("show=albedo splat=instanced").shoot(&scene, &Camera::new(EYE, TARGET));
            assert_alike(
                &colors_of(&shoot(engine, &mut renderer, &scene, Format::R8G8B8A8_UNORM, |_| {})),
                &own.colors.cells,
            );
        },
    );
}
