//! Every path, and every fallback, draws the same picture.

use texel_splat::glam::{Vec3, vec3};
use texel_splat::settings::{Capability, Queues, ShadowPath, SplatPath};
use texel_splat::{Error, QueueKind};

use super::{PRESETS, courtyard, stroll};
use crate::support::assert_mentions;
use crate::support::shot::Shot;
use crate::support::stage::{dolly, facing};
use crate::support::studio::{FRAME_SECONDS, SIZE, Studio, renderer, settings};

#[track_caller]
fn assert_films_agree(film: &[Shot], reference: &[Shot], least: f64) {
    assert!(film.iter().any(|shot| shot.stats.in_transition) && film[0].color_count() > 300, "{}", film[0]);
    film.iter().zip(reference).for_each(|(shot, reference)| shot.assert_agrees(reference, least));
}

#[test]
fn the_three_splat_paths_agree_through_a_fade() {
    let scene = courtyard().scene;
    let mut studio = Studio::new("");
    for preset in PRESETS {
        let [instanced, mesh, compute] = ["instanced", "mesh", "compute"]
            .map(|path| studio.with(&format!("{preset} splat={path}")).film(&scene, &stroll()));
        assert_films_agree(&mesh, &instanced, 0.995);
        assert_films_agree(&compute, &instanced, 0.995);
    }
}

#[test]
fn the_three_splat_paths_agree_on_large_quads() {
    let scene = courtyard().scene;
    // Just over the floor, quads go from a third of the picture down to a few pixels.
    let cameras = dolly(vec3(0.4, 0.04, -0.3), vec3(0.9, 0.06, -0.45), vec3(0.2, -0.3, -1.0), 10);
    let mut studio = Studio::new("probe.size=24");
    for preset in PRESETS {
        let raised: Vec<_> =
            cameras.iter().map(|camera| facing(camera.eye + 0.5 * Vec3::Y, vec3(0.2, -0.6, -1.0))).collect();
        for cameras in [&cameras, &raised] {
            let [instanced, mesh, compute] = ["instanced", "mesh", "compute"]
                .map(|path| studio.with(&format!("{preset} splat={path}")).film(&scene, cameras));
            for ((instanced, mesh), compute) in instanced.iter().zip(&mesh).zip(&compute) {
                assert!(instanced.color_count() > 20, "{instanced}");
                mesh.assert_agrees(instanced, 0.995);
                compute.assert_agrees(instanced, 0.995);
            }
        }
    }
}

#[test]
fn the_compute_splat_agrees_with_the_limit_on_quads_that_a_gpu_has() {
    let scene = courtyard().scene;
    // Texels are 7 pixels wide in the middle, so tiles fall on both sides of a limit of 8.
    let mut studio = Studio::new("probe.size=34 debug.pipeline_statistics=true");
    for preset in PRESETS {
        let [instanced, gpu, cpu] =
            ["splat=instanced", "splat=compute debug.small_quad=8", "splat=compute debug.small_quad=32"]
                .map(|path| studio.with(&format!("{preset} {path}")).film(&scene, &stroll()));
        gpu.iter().zip(&instanced).for_each(|(gpu, instanced)| gpu.assert_agrees(instanced, 0.995));
        let total = |film: &[Shot], name: &str, statistic: &str| -> u64 {
            let passes = film.iter().flat_map(|shot| &shot.stats.passes).filter(|pass| pass.name == name);
            passes.map(|pass| pass.statistics[statistic]).sum()
        };
        let in_hardware = |film| total(film, "splat compute", "input_primitives");
        assert!(in_hardware(&gpu) > 2 * in_hardware(&cpu) && total(&gpu, "splat compute", "compute_invocations") > 0);
    }
}

#[test]
fn every_shape_of_workgroup_gives_the_same_bytes() {
    let (scene, cameras) = (courtyard().scene, &stroll()[..2]);
    let mut studio = Studio::new("debug.pipeline_statistics=true");
    for (path, shapes) in
        [("mesh", ["tile", "half-tile", "per-vertex"]), ("compute", ["tile", "half-tile", "two-tiles"])]
    {
        let [tile, half, large] =
            shapes.map(|shape| studio.with(&format!("splat={path} workgroups.{path}={shape}")).film(&scene, cameras));
        assert!(tile[0].color_count() > 300, "{}", tile[0]);
        for (shot, reference) in [&half, &large].into_iter().flat_map(|film| film.iter().zip(&tile)) {
            shot.assert_agrees(reference, 1.0);
            // Holes are filled with the same texels, so a lost quad would not show in the picture.
            assert_eq!(shot.stats.counters.pixels_filled, reference.stats.counters.pixels_filled);
        }
        if path == "compute" {
            let threads = |film: &[Shot]| {
                let pass = film[0].stats.passes.iter().find(|pass| pass.name == "splat compute");
                pass.unwrap().statistics["compute_invocations"]
            };
            // The pass also has a thread for each flat run, in at most one column of 32 groups.
            let of_flat_runs = 2 * threads(&half) - threads(&tile);
            assert!(of_flat_runs <= 32 * 64 && of_flat_runs < threads(&half), "{of_flat_runs}");
            // The list is dispatched in columns of 32 groups.
            assert!(threads(&large) <= threads(&tile) + 32 * 128);
        }
    }
}

#[test]
fn a_frame_without_timestamps_is_the_same_and_still_counts_its_passes() {
    let (scene, camera) = (courtyard().scene, stroll()[0]);
    let mut studio = Studio::new("");
    let [_, untimed, timed] = [true, false, true].map(|is_on| {
        studio.with(&format!("debug.timestamps={is_on}")).renderer().clear_caches();
        studio.shoot(&scene, &camera)
    });
    untimed.assert_agrees(&timed, 1.0);
    assert!(untimed.stats.passes.is_empty() && untimed.stats.gpu_ms.is_none());
    assert_eq!(untimed.stats.counters, timed.stats.counters);
    assert_eq!(timed.stats.counters.passes, timed.stats.passes.len() as u64);
    // On one queue, each pass starts where the last one ends.
    let sum: f64 = timed.stats.passes.iter().map(|pass| pass.duration_ms).sum();
    assert!((timed.stats.gpu_ms.unwrap() - sum).abs() < 1e-3, "{sum}: {:?}", timed.stats);
}

#[test]
fn software_shadows_agree_with_ray_queries() {
    let scene = courtyard().scene;
    let mut studio = Studio::new("");
    for way in PRESETS.into_iter().chain(["show=shadow"]) {
        let [software, queries, off] = ["software", "ray-query", "off"]
            .map(|path| studio.with(&format!("{way} shadows={path}")).film(&scene, &stroll()));
        software.iter().zip(&queries).for_each(|(software, queries)| software.assert_agrees(queries, 0.995));
        let shadowed = software[0].colors.pixels().filter(|&pixel| software[0].colors[pixel] != off[0].colors[pixel]);
        assert!(shadowed.count() > 1000, "{}", software[0]);
    }
}

#[test]
fn split_queues_give_the_bytes_of_a_single_one_with_frames_in_flight() {
    let (scene, cameras) = (courtyard().scene, stroll());
    let mut studio = Studio::new("post.enabled=true sky.hour_speed=0.5");
    for way in ["splat=mesh shadows=ray-query", "splat=compute shadows=software", "preset=paper splat=instanced"] {
        let [single, split] = ["single", "split"].map(|queues| {
            studio.with(&format!("{way} queues={queues}"));
            // An even number of frames in all, because the paper's probes take turns.
            for (frame, camera) in (0..13).zip(&cameras) {
                studio.renderer().draw(&scene, camera, f64::from(frame) * FRAME_SECONDS).unwrap();
            }
            studio.shoot_at(&scene, &cameras[13], 13.0 * FRAME_SECONDS)
        });
        split.assert_agrees(&single, 1.0);
        let forked = |shot: &Shot| shot.stats.passes.iter().any(|pass| pass.queue == QueueKind::Compute);
        assert!(split.stats.in_transition && forked(&split) && !forked(&single), "{way}");
    }
}

#[test]
fn a_new_renderer_and_one_that_other_tests_have_used_give_the_same_bytes() {
    let scene = courtyard().scene;
    let mut studios = [Studio::sized, Studio::unshared].map(|open| open(SIZE, "post.enabled=true sky.hour_speed=0.5"));
    for way in ["splat=compute", "splat=mesh shadows=ray-query", "splat=instanced preset=paper"] {
        let [first, second] = studios.each_mut().map(|studio| studio.with(way).film(&scene, &stroll()));
        assert_films_agree(&first, &second, 1.0);
    }
}

/// The setting for the path that needs a capability. It has to be named, because `auto` takes few of them on a CPU.
fn path_lost_with(capability: Capability) -> &'static str {
    match capability {
        Capability::MeshShader => "splat=mesh",
        Capability::Atomics64 => "splat=compute",
        Capability::RayQuery | Capability::BufferDeviceAddress => "shadows=ray-query",
        Capability::ComputeQueue => "queues=split",
        Capability::Timestamps | Capability::DrawIndirectCount | Capability::BlockCompression => "",
        _ => panic!("no path is listed for {capability}"),
    }
}

#[test]
fn each_hidden_capability_falls_back_to_the_same_picture() {
    let (scene, cameras) = (courtyard().scene, &stroll()[..10]);
    let mut whole = Studio::new("");
    // Block compression takes a KTX2 image to show, so `corpus.rs` tests its fallback.
    let alone = Capability::ALL.chunks(1).filter(|&it| it != [Capability::BlockCompression]);
    for hidden in alone.chain([Capability::ALL]) {
        let lost: Vec<_> = hidden.iter().copied().map(path_lost_with).collect();
        let reference = whole.with(&lost.join(" ")).film(&scene, cameras);
        let words: Vec<_> = hidden.iter().map(ToString::to_string).collect();
        let mut studio = Studio::new(&format!("device.hide={}", words.join(",")));
        let film = studio.film(&scene, cameras);
        assert_films_agree(&film, &reference, 0.995);

        let ran = |studio: &mut Studio, film: &[Shot]| {
            let paths = studio.renderer().paths();
            format!("{} {} {}, timed: {}", paths.splat, paths.shadows, paths.queues, !film[0].stats.passes.is_empty())
        };
        if hidden == [Capability::DrawIndirectCount] {
            // The same paths run, and clear their draws first.
            let barriers = |film: &[Shot]| film.iter().map(|shot| shot.stats.counters.barriers).sum::<u64>();
            assert!(barriers(&film) > barriers(&reference));
        } else {
            assert_ne!(ran(&mut studio, &film), ran(&mut whole, &reference), "hiding {hidden:?} changed nothing");
        }

        let (device, paths) = (studio.renderer().device().clone(), studio.renderer().paths().clone());
        let has = |capability| device.capabilities.contains(&capability);
        assert!(!hidden.iter().copied().any(has), "{device:?}");
        assert!(has(Capability::MeshShader) || paths.splat != SplatPath::Mesh, "{paths:?}");
        assert!(has(Capability::Atomics64) || paths.splat != SplatPath::Compute, "{paths:?}");
        assert!(has(Capability::RayQuery) || paths.shadows == ShadowPath::Software, "{paths:?}");
        assert!(has(Capability::ComputeQueue) || paths.queues == Queues::Single, "{paths:?}");
        assert_eq!(has(Capability::Timestamps), !film[0].stats.passes.is_empty());
        assert_eq!(paths.reasons.len(), 3);
    }
}

#[test]
fn a_named_path_that_is_hidden_is_an_error() {
    for (path, hidden, missing) in [
        ("splat=mesh", "mesh-shader", "mesh-shader"),
        ("splat=compute", "atomics-64", "atomics-64"),
        ("shadows=ray-query", "ray-query", "ray-query"),
        ("shadows=ray-query", "buffer-device-address", "ray-query"),
    ] {
        let error = renderer(SIZE, &format!("{path} device.hide={hidden}")).err().expect(path);
        assert!(matches!(error, Error::Unsupported(_)), "{error}");
        assert_mentions(error, &[missing]);

        let mut studio = Studio::new(&format!("device.hide={hidden}"));
        let before = studio.renderer().paths().clone();
        assert_mentions(studio.renderer().set_settings(&settings(path)).unwrap_err(), &[missing]);
        assert_eq!(studio.renderer().paths(), &before);
    }
}
