//! The window, its swapchain and what they show.

use super::desktop::{Viewer, program};
use super::{RING, assert_shows, colors, folder, render, view};
use crate::support::assert_mentions;

#[test]
fn the_screenshot_and_the_window_match_the_headless_picture_in_either_surface_format() {
    let headless = render(&folder(), &format!("{RING} --size 192x108 --set light.indirect=1"));
    for (option, format) in [("", "_UNORM"), ("--set debug.srgb_surface=true --queues split", "_SRGB")] {
        let folder = folder();
        let mut viewer = view(&folder, &format!("{option} --set light.indirect=1"));
        assert!(viewer.screenshot() == headless, "the screenshot differs on {format}");
        viewer.wait_for("the panel", |viewer| {
            let pixels = viewer.pixels();
            (colors(&pixels).len() > 50 && pixels != headless).then_some(())
        });
        assert_shows(&mut viewer, &headless);
        assert_mentions(viewer.close(), &[format]);
    }
}

#[test]
fn a_bar_shows_the_progress_until_the_first_picture() {
    let folder = folder();
    let mut viewer = view(&folder, "");
    // The bar takes the middle third of the middle rows, and is filled from the left in a warm colour.
    viewer.wait_for("a bar", |viewer| {
        let pixels = viewer.pixels();
        let ([red, _, blue, _], background) = (pixels[(65, 53)].0, pixels[(0, 0)]);
        (red > blue.saturating_add(100) && colors(&pixels).len() == 3 && background.0[0] > 0).then_some(())
    });
    let picture = viewer.screenshot();
    assert_shows(&mut viewer, &picture);
    viewer.close();
}

#[test]
fn fifty_quick_resizes_give_no_message_and_the_picture_follows() {
    let folder = folder();
    let mut viewer = view(&folder, "");
    viewer.screenshot();
    let mut random = fastrand::Rng::with_seed(5);
    for index in 0..50 {
        let (width, height) = if index == 25 { (1, 1) } else { (random.u32(20..400), random.u32(20..300)) };
        viewer.act(&format!("windowsize WINDOW {width} {height}"));
        // Most resizes race with a frame; these few are sure to be drawn.
        if index % 5 == 0 {
            assert_eq!(viewer.screenshot().dimensions(), (width, height));
        }
    }
    viewer.act("windowunmap --sync WINDOW windowsize WINDOW 201 133 windowmap --sync WINDOW windowfocus WINDOW");
    let picture = viewer.screenshot();
    assert_eq!(picture.dimensions(), (201, 133));
    assert_shows(&mut viewer, &picture);
    let log = viewer.close();
    assert!(!log.contains("warning: ") && !log.contains("error: "), "{log}");
}

#[test]
fn a_stale_swapchain_and_a_lost_surface_are_replaced() {
    for (fault, report) in [
        ("out-of-date", "the swapchain is out of date"),
        ("surface-lost", "the surface was lost"),
        ("suboptimal", "the swapchain stays suboptimal"),
        ("zero-extent", "the surface has no extent"),
    ] {
        let folder = folder();
        let mut viewer = view(&folder, &format!("--mode direct --set debug.fault={fault}"));
        viewer.wait_for(report, |viewer| (viewer.log().matches(report).count() >= 3).then_some(()));
        viewer.wait_for("new swapchains", |viewer| (viewer.log().matches("swapchain: ").count() >= 3).then_some(()));
        // A new picture shows that frames still reach the window.
        viewer.act("key Right");
        let picture = viewer.screenshot();
        assert_shows(&mut viewer, &picture);
        viewer.close();
    }
}

#[test]
fn the_frames_option_ends_the_run_in_each_present_mode() {
    for (mode, in_use) in [("vsync", "FIFO"), ("mailbox", "MAILBOX"), ("uncapped", "IMMEDIATE")] {
        let folder = folder();
        let arguments =
            format!("{RING} --mode direct --size 64x36 --frames 5 --path orbit --set window.present={mode}");
        assert_mentions(Viewer::start(&folder, program(&folder, &arguments)).ends_well(), &[in_use]);
        assert!(!folder.path("texel-splat.png").exists());
    }
}

#[test]
fn the_window_follows_the_displays_scale_factor() {
    let folder = folder();
    let mut command = program(&folder, &format!("{RING} --frames 1 --mode direct --no-post"));
    command.env("WINIT_X11_SCALE_FACTOR", "1.25");
    assert_mentions(Viewer::start(&folder, command).ends_well(), &["swapchain: 1600x900"]);
}

#[test]
fn with_no_display_an_earlier_picture_is_kept() {
    let folder = folder();
    folder.write("texel-splat.png", "an earlier file");
    let output = program(&folder, &format!("{RING} --size 32x18")).output().unwrap();
    assert_mentions(String::from_utf8_lossy(&output.stdout), &["texel-splat-2.png"]);
    assert_eq!(folder.read("texel-splat.png"), b"an earlier file");
    assert_eq!(image::open(folder.path("texel-splat-2.png")).unwrap().width(), 32);
}
