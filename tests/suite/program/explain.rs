//! `explain`.

use serde_json::json;

use super::{WALL, Workspace, number};
use crate::support::assert_mentions;

#[test]
fn a_pixel_of_the_last_frame_is_explained_with_the_colour_that_render_gives_it() {
    let workspace = Workspace::new();
    let named = String::from_utf8(workspace.folder.read("wall.gltf"))
        .unwrap()
        .replace(r#"{"mesh":0}"#, r#"{"mesh":0,"name":"Wall"}"#);
    workspace.folder.write("wall.gltf", named);
    let options = format!("{WALL} --path walk --frames 3");
    workspace.run(&format!("render {options} -o a.png")).exits(0);
    let picture = workspace.picture("a.png");

    let wall = workspace.run(&format!("explain {options} --pixel 36,27 --json")).exits(0).json();
    assert_eq!(wall["color"], json!(picture[(36, 27)].0[..3]));
    assert_eq!([&wall["node"], &wall["material"], &wall["face"]], ["Wall", "material 0", "-Z"]);
    // The eye is 3.95 from the wall by then, and a texel is a sixth of a unit wide there.
    let left = -11.5 / 27.0 * 30_f64.to_radians().tan() * 3.95;
    assert!((number(&wall, "/position/0") - left).abs() < 0.1 && number(&wall, "/position/2").abs() < 0.01, "{wall:#}");
    assert!((number(&wall, "/lights/0/share") + number(&wall, "/lights/1/share") - 1.0).abs() < 1e-5);

    let [red, green, blue, _] = picture[(1, 1)].0;
    let sky = workspace.run(&format!("explain {options} --pixel 1,1")).exits(0).stdout;
    assert_mentions(sky, &["sky", &format!("#{red:02x}{green:02x}{blue:02x}")]);
    workspace.run(&format!("explain {WALL} --pixel 96,0")).fails(2, &["96,0", "96x54"]);
    workspace.run(&format!("explain {WALL} --pixel -1,0")).fails(2, &["whole numbers"]);
}
