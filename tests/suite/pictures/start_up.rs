//! Pipelines are compiled together, before the frame that lacks them is recorded.

use std::sync::mpsc;

use super::{courtyard, stroll};
use crate::support::studio::{SIZE, Studio};

#[test]
fn a_renderer_is_small_enough_to_move_about_on_a_windows_stack() {
    // An unoptimised build keeps a dozen copies of it in one function, and that stack has 1 MiB.
    assert!(size_of::<texel_splat::Renderer>() < 16 << 10, "{}", size_of::<texel_splat::Renderer>());
}

#[test]
fn every_pipeline_of_a_walk_is_compiled_ahead_of_its_first_frame_and_reported() {
    let (scene, mut studio) = (courtyard().scene, Studio::unshared(SIZE, ""));
    let (sender, reports) = mpsc::channel();
    studio.renderer().on_compile(move |progress| sender.send((progress.done, progress.total)).unwrap());
    for changes in [
        "",
        "post.enabled=true",
        "splat=mesh shadows=ray-query",
        "preset=paper",
        "preset=paper splat=instanced",
        "mode=cubemap",
        "mode=direct",
        "view.angle=isometric",
    ] {
        let film = studio.with(changes).film(&scene, &stroll());
        let compiled = Vec::from_iter(film.iter().map(|shot| shot.stats.pipelines_compiled as usize));
        assert!(compiled[1..].iter().all(|&count| count == 0), "[{changes}]: {compiled:?}");
        let expected = (0..=compiled[0]).map(|done| (done, compiled[0])).filter(|&(_, total)| total > 0);
        assert_eq!(Vec::from_iter(reports.try_iter()), Vec::from_iter(expected), "[{changes}]");
        assert!(compiled[0] > 20 || !changes.is_empty());
    }
}
