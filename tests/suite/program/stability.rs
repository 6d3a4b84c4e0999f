//! `stability`: the measure tells a stable picture from an unstable one.

use serde_json::{Value, json};
use texel_splat::glam::{Quat, Vec3};

use super::{Workspace, number};
use crate::support::gltf::Gltf;
use crate::support::stage::ball;

/// Measures the wall while the camera steps sideways by `distance`.
fn measure(workspace: &Workspace, distance: f32, options: &str) -> Value {
    let key = |time: f32, step: f32| json!({"time": time, "eye": [step, 1, 3], "look_at": [step, 1, 0]});
    workspace.folder.write("path.json", json!({"keys": [key(0.0, 0.0), key(0.5, distance)]}).to_string());
    let view = "wall.gltf --size 192x108 --probe-size 64 --cell 1 --path path.json --fps 10 --json";
    workspace.run(&format!("stability {view} {options}")).exits(0).json()
}

#[test]
fn a_still_camera_scores_zero_even_if_asked_to_move_the_sun() {
    let figures = measure(&Workspace::new(), 0.0, "--hour-speed 5");
    assert_eq!(figures["steady_pairs"], 4);
    for name in ["/shimmer", "/holes", "/transition_churn"] {
        assert_eq!(number(&figures, name), 0.0, "{name}");
    }
    assert!((number(&figures, "/coverage") - 1.0).abs() < 0.1);
}

#[test]
fn the_pillars_are_as_stable_as_the_manual_says() {
    let workspace = Workspace::new();
    workspace.folder.write("pillars.gltf", include_bytes!("../../../assets/stability/pillars.gltf"));
    workspace.folder.write("path.json", include_bytes!("../../../assets/stability/pillars.json"));
    let figures = workspace.run("stability pillars.gltf --size 987x555 --path path.json --json").exits(0).json();
    assert_eq!(figures["steady_pairs"], 18);

    let row = include_str!("../../../docs/stability.md").lines().find(|line| line.contains("(`pillars`)")).unwrap();
    let percentages: Vec<f64> = row.split('|').filter_map(|cell| cell.trim_matches([' ', '*']).parse().ok()).collect();
    assert_eq!(percentages.len(), 5, "{row}");
    for (name, documented) in ["/shimmer", "/inner_shimmer", "/eye_share", "/holes"].into_iter().zip(percentages) {
        // The manual rounds to three places, and drivers differ a little at the edges of texels.
        let most = 1.1 * documented + 0.0005;
        assert!(100.0 * number(&figures, name) <= most, "{name} is over {most:.4}% in {figures:#}");
    }
}

#[test]
fn the_comparison_modes_shimmer_and_splatting_does_not() {
    let workspace = Workspace::new();
    let splat = measure(&workspace, 0.4, "");
    // Texels are large here, and so is the share of points on the steps of a silhouette.
    assert!(number(&splat, "/shimmer") < 0.01, "{splat:#}");
    assert!(splat["inner_shimmer"] == 0.0 && splat["eye_share"] == 0.0, "{splat:#}");
    for mode in ["cubemap", "direct"] {
        let figures = measure(&workspace, 0.4, &format!("--mode {mode} --heat-map heat.png"));
        assert!(number(&figures, "/shimmer") > 0.2 && figures["eye_share"] == 1.0, "{figures:#}");
    }
    let heat = workspace.picture("heat.png");
    assert!(heat[(70, 54)][0] >= 128 && heat[(2, 2)][0] < 128, "the wall is hot and the sky is not");
}

#[test]
fn a_change_of_cell_is_churn_and_not_shimmer() {
    let figures = measure(&Workspace::new(), 1.0, "--frames 14");
    assert_eq!(figures["transitions"], 1);
    assert!(number(&figures, "/transition_churn") > 0.05 && number(&figures, "/shimmer") < 0.002, "{figures:#}");
}

#[test]
fn a_walk_down_the_street_keeps_most_texels_and_changes_the_rest_in_whole_texels() {
    let workspace = Workspace::new();
    workspace.folder.write("street.gltf", include_bytes!("../../../assets/stability/street.gltf"));
    workspace.folder.write("path.json", include_bytes!("../../../assets/stability/street.json"));
    let walk = "stability street.gltf --cell 1 --path path.json --size 240x135 --probe-size 39 --shadows off --json";
    let figures = workspace.run(walk).exits(0).json();
    assert!(number(&figures, "/cells_walked") >= 8.0 && number(&figures, "/transitions") >= 4.0, "{figures:#}");
    let limits = [
        ("/redrawn", 0.5),
        ("/redrawn_by_distance/4/redrawn", 0.2),
        ("/lone_pixels", 0.01),
        ("/pop", 0.06),
        ("/holes", 0.0),
    ];
    for (name, most) in limits {
        assert!(number(&figures, name) <= most, "{name} is over {most} in {figures:#}");
    }
    let paper = workspace.run(&format!("{walk} --frames 70 --preset paper")).exits(0).json();
    assert!(number(&paper, "/redrawn") > 0.6 && number(&paper, "/lone_pixels") > 0.1, "{paper:#}");
}

#[test]
fn riding_probes_keep_the_texels_of_a_box_that_is_followed_ridden_or_watched() {
    let workspace = Workspace::new();
    workspace.folder.write("box.gltf", include_bytes!("../../../assets/stability/box.gltf"));
    let shimmer = |shot: &str| {
        let view = "box.gltf --size 240x136 --pixel-size 5 --cell 1 --frames 30 --show albedo --json";
        let figures = workspace.run(&format!("stability {view} {shot}")).exits(0).json();
        assert!(number(&figures, "/mover_points") > 29.0 * 500.0, "{figures:#}");
        number(&figures, "/mover_shimmer")
    };
    for (shot, most) in [
        ("--animation travel --follow box", 0.01),
        ("--animation travel --follow box --angle isometric", 0.01),
        ("--animation swerve --camera aboard", 0.01),
        ("--animation pass --camera aside", 0.05),
    ] {
        let riding = shimmer(shot);
        assert!(riding <= most, "{riding} with {shot}");
    }
    assert!(shimmer("--animation travel --follow box --set probe.ride=false") > 0.5);
}

#[test]
fn texels_are_upright_squares_by_default_and_diamonds_at_a_cubes_corner() {
    let (workspace, dome, mut file) = (Workspace::new(), ball(Vec3::ZERO, 3.0), Gltf::new());
    let corners = dome.indices.iter().rev().map(|&vertex| dome.positions[vertex as usize].to_array());
    let positions = file.floats(&Vec::from_iter(corners));
    file.draw(json!({"attributes": {"POSITION": positions}}));
    workspace.folder.write("dome.glb", file.glb());
    let measure = |views: &[(f32, f32)], options: &str| {
        let key = |(time, &(yaw, pitch)): (usize, &(f32, f32))| {
            let turn = Quat::from_rotation_y(yaw.to_radians()) * Quat::from_rotation_x(pitch.to_radians());
            json!({"time": time, "eye": [0, 0, 0], "look_at": (turn * Vec3::NEG_Z).to_array()})
        };
        let keys = Vec::from_iter(views.iter().enumerate().map(key));
        workspace.folder.write("path.json", json!({"keys": keys}).to_string());
        let shot = format!("--size 64x64 --fov 45 --cell 1 --path path.json --fps 1 --frames {}", views.len());
        let figures = workspace.run(&format!("stability dome.glb {shot} --json {options}")).exits(0).json();
        ["/texel_size", "/texel_aspect", "/texel_fill"].map(|name| number(&figures, name))
    };

    let turning = [0.0, -35.0, -50.0].map(|pitch| [3.0, 19.0, 33.0, 45.0].map(|yaw| (yaw, pitch))).concat();
    let found @ [size, aspect, fill] = measure(&turning, "");
    assert!((0.88..=1.15).contains(&size) && aspect <= 1.2 && fill >= 0.75, "{found:?} as it turns");
    let corner = [(45.0, -35.0); 2];
    let found @ [size, aspect, fill] = measure(&corner, "");
    assert!((0.88..=1.15).contains(&size) && aspect <= 1.1 && fill >= 0.85, "{found:?} as it does not");
    let found @ [size, _, fill] = measure(&corner, "--set probe.lattice=cube --set probe.heading=none");
    assert!(size < 0.65 && fill < 0.7, "{found:?} on the cube");
}
