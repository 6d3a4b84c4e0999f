//! Looks, learnt palettes and styled materials on the command line.

use std::collections::HashSet;

use super::{WALL, Workspace};
use crate::support::assert_mentions;

#[test]
fn a_learnt_palette_that_is_saved_and_loaded_gives_the_same_picture() {
    let workspace = Workspace::new();
    workspace.run(&format!("render {WALL} -o learnt.png --colors 6 --save-palette six.gpl")).exits(0);
    workspace.run(&format!("render {WALL} -o kept.png --palette six.gpl --no-post")).exits(0);
    let learnt = workspace.picture("learnt.png");
    assert!((4..=6).contains(&HashSet::<_>::from_iter(learnt.pixels()).len()));
    assert!(learnt == workspace.picture("kept.png"));
    workspace.run(&format!("render {WALL} -o a.png --save-palette a.gpl")).fails(2, &["--colors"]);
}

#[test]
fn a_look_wins_over_the_file_and_loses_to_set_and_a_stray_name_is_warned_of() {
    let workspace = Workspace::new();
    workspace.folder.write("a.toml", "style.bands = 3\n[materials.'materail 0']\nsteps = 2");
    let run = workspace.run(&format!("render {WALL} -o a.png --set style.outline=0 --look classic --config a.toml"));
    assert_mentions(run.exits(0).stderr, &["warning", "\"materail 0\"", "did you mean \"material 0\""]);
    workspace.run(&format!("render {WALL} -o b.png --set look=classic --set style.outline=0")).exits(0);
    assert!(workspace.picture("a.png") == workspace.picture("b.png"));
}
