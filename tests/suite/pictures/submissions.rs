//! A frame with much work is cut into submissions, and draws the same picture.

use texel_splat::FrameStats;

use super::{SHADOW_PATHS, courtyard, stroll};
use crate::support::studio::Studio;

fn runs_of(stats: &FrameStats, name: &str) -> usize {
    stats.passes.iter().filter(|pass| pass.name == name).count()
}

#[test]
fn a_small_budget_slices_the_bake_and_the_shading_and_changes_no_pixel() {
    const BUDGET: u64 = 40_000;
    let (scene, cameras) = (courtyard().scene, &stroll()[..6]);
    for (path, queues) in SHADOW_PATHS.into_iter().zip(["queues=single", "queues=split"]) {
        let whole = Studio::new(&format!("{path} {queues}")).film(&scene, cameras);
        let cut = Studio::new(&format!("{path} {queues} debug.submission_rays={BUDGET}")).film(&scene, cameras);
        for (whole, cut) in whole.iter().zip(&cut) {
            cut.assert_agrees(whole, 1.0);
            assert_eq!(cut.stats.counters.shadow_rays, whole.stats.counters.shadow_rays);
            assert_eq!(whole.stats.counters.submissions, if queues == "queues=split" { 4 } else { 1 });
        }
        for name in ["link probes", "find patches", "occlude texels", "shade texels"] {
            // With split queues, each queue runs the shading passes.
            let uncut = if queues == "queues=split" && name.ends_with("texels") { 2 } else { 1 };
            assert!(runs_of(&whole[0].stats, name) == uncut && runs_of(&cut[0].stats, name) > uncut, "{name}");
        }
        // The bake alone traces a ray each way along 32 directions or more, from over four thousand probes.
        assert!(cut[0].stats.counters.submissions > 256_000 / BUDGET);
    }
}
