//! Injected faults are reported, and name their cause.

use texel_splat::{Error, Size};

use super::{courtyard, stroll};
use crate::support::assert_mentions;
use crate::support::studio::{SIZE, Studio, renderer};

#[test]
fn a_lost_device_names_a_pass_of_the_frame() {
    let (scene, camera) = (courtyard().scene, stroll()[0]);
    let mut studio = Studio::unshared(SIZE, "");
    let passes = studio.shoot(&scene, &camera).stats.passes;
    let renderer = studio.with("debug.fault=device-lost").renderer();
    let error = renderer.draw(&scene, &camera, 0.0).and_then(|()| renderer.wait()).unwrap_err();
    let Error::DeviceLost { pass } = &error else { panic!("{error}") };
    assert!(passes.iter().any(|known| known.name == pass), "{error}");
    assert_mentions(&error, &["lost", pass]);
}

#[test]
fn markers_tell_how_far_a_lost_frame_got_with_no_timestamps() {
    let (scene, camera) = (courtyard().scene, stroll()[0]);
    // With split queues, the fault lets all but the frame's last submission run.
    let passes = Studio::new("queues=split").shoot(&scene, &camera).stats.passes;
    let mut studio = Studio::new("queues=split device.hide=timestamps debug.fault=device-lost");
    let Err(Error::DeviceLost { pass }) = studio.renderer().draw(&scene, &camera, 0.0) else { panic!("no loss") };
    let place = |name: &str| passes.iter().position(|known| known.name == name).unwrap();
    assert!((place("cull tiles") + 1..=place("find holes")).contains(&place(&pass)), "{pass}");
}

#[test]
fn a_lost_device_names_a_pass_only_with_markers() {
    let (scene, camera) = (courtyard().scene, stroll()[0]);
    let [unmarked, marked] = [false, true].map(|markers| {
        let changes = format!("device.validation=off debug.fault=device-lost debug.markers={markers}");
        renderer(SIZE, &changes).unwrap().draw(&scene, &camera, 0.0).unwrap_err()
    });
    assert!(matches!(&unmarked, Error::DeviceLost { pass } if pass.is_empty()), "{unmarked}");
    assert_mentions(unmarked, &["lost", "debug.markers"]);
    assert_mentions(marked, &["in pass \"upload\""]);
}

#[test]
fn exhausted_memory_names_the_allocation_and_the_renderer_recovers() {
    let (scene, camera) = (courtyard().scene, stroll()[0]);
    let mut studio = Studio::unshared(SIZE, "");
    let before = studio.shoot(&scene, &camera);
    let starved = "debug.fault=out-of-memory";
    let allocation_of = |error: Error| match &error {
        Error::OutOfMemory { allocation } if error.to_string().contains(allocation) => allocation.clone(),
        _ => panic!("{error}"),
    };

    let errors = [
        studio.with(starved).renderer().read_picture().unwrap_err(),
        studio.with(starved).renderer().resize(Size::new(64, 64)).unwrap_err(),
        studio.with(starved).renderer().draw(&courtyard().scene, &camera, 0.0).unwrap_err(),
    ];
    let [reading, resizing, uploading] = errors.map(allocation_of);
    assert_eq!(reading, "read-back");
    assert!(!resizing.is_empty() && !uploading.is_empty() && resizing != uploading, "{resizing}, {uploading}");
    studio.with("").shoot(&scene, &camera).assert_agrees(&before, 1.0);
}

#[test]
fn validation_reports_the_hazard_of_missing_barriers() {
    let mut renderer = renderer(SIZE, "debug.fault=missing-barriers").unwrap();
    let log = renderer.validation_log();
    assert_eq!(log.errors(), 0);
    renderer.draw(&courtyard().scene, &stroll()[0], 0.0).unwrap();
    renderer.wait().unwrap();
    assert!(log.errors() > 0);
}
