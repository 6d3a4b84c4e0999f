//! The pictures of the two examples in which a host draws.

use std::path::Path;
use std::process::Command;

use texel_splat::glam::{Vec2, vec2};

/// The share of the picture's half height that a length takes at a distance from the examples' camera.
fn shown(length: f32, distance: f32) -> f32 {
    length / distance / 0.5_f32.tan()
}

/// The host's diamond is 7.5 away, before a wall. The front of the pillar is 5.55 away, and 0.9 wide.
fn assert_diamond_is_behind_pillar(file: &Path) {
    let picture = image::open(file).unwrap().into_rgb8();
    let half = vec2(picture.width() as f32, picture.height() as f32) / 2.0;
    // The pillar's edge steps by texels, which are under 3 pixels wide.
    let (pillar, margin) = (shown(0.45, 5.55), 3.0 / half.y);
    let mut checked = [0; 3];
    for (x, y, &image::Rgb([red, green, blue])) in picture.enumerate_pixels() {
        let point = ((vec2(x as f32, y as f32) + 0.5 - half) / half.y).abs();
        let from_middle = (point / Vec2::from_array([2.5, 1.0].map(|length| shown(length, 7.5)))).element_sum();
        let is_magenta = [red, green, blue] == [255, 0, 255];
        let (part, is_right) = match from_middle {
            1.02.. => (0, !is_magenta),
            ..0.98 if point.x > pillar + margin => (1, is_magenta),
            // The pillar is of warm stone.
            ..0.98 if point.x < pillar - margin => (2, !is_magenta && red > blue),
            _ => continue,
        };
        assert!(is_right, "{red} {green} {blue} at {x}, {y} in {}", file.display());
        checked[part] += 1;
    }
    assert!(checked.iter().all(|&count| count > 2000), "{checked:?}");
}

#[test]
#[ignore = "builds wgpu"]
fn in_both_examples_the_hosts_shape_passes_behind_the_pillar() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("hosts");
    let run = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/hosts"))
        .arg(&folder)
        .arg("--no-bevy")
        .output()
        .unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    ["ash.png", "wgpu.png"].iter().for_each(|name| assert_diamond_is_behind_pillar(&folder.join(name)));
}
