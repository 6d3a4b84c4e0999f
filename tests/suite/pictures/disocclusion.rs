//! Stable texels for what the grid probe cannot see, or sees badly.

use texel_splat::glam::{Affine3A, IVec3, Quat, Vec3, vec3};
use texel_splat::{Camera, Size};

use super::{CUBE, TEXEL};
use crate::support::color::{BLUE, GREEN, GREY, RED, WHITE, YELLOW};
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, ball, block, dolly, facing, floor, matte, panel, sides, wall};
use crate::support::studio::{SIZE, Studio};

fn colonnade() -> Stage {
    let mut stage = Stage::default();
    stage.add_noisy(wall(vec3(0.0, 0.0, -6.1), 14.0), 128);
    for pillar in -4..=4 {
        stage.add_plain(block(vec3(1.3 * pillar as f32 + 0.4, 0.0, -3.0), vec3(0.2, 8.0, 0.2)), GREY);
    }
    stage
}

/// The corners of a box of eye positions.
fn corners(low: Vec3, high: Vec3, direction: Vec3) -> Vec<Camera> {
    let corner = |bits: i32| low + (high - low) * ((IVec3::splat(bits) >> IVec3::new(0, 1, 2)) & 1).as_vec3();
    (0..8).map(|bits| facing(corner(bits), direction)).collect()
}

/// Asserts that from all of these cameras the picture has no holes, is stable, and has no pixel from the eye probe.
#[track_caller]
fn assert_stable(studio: &mut Studio, stage: &Stage, cameras: &[Camera]) {
    let shots: Vec<_> = cameras.iter().map(|camera| studio.with("").shoot(&stage.scene, camera)).collect();
    assert!(shots[0].color_count() > 100, "{}", shots[0]);
    for [before, shot] in shots.array_windows() {
        shot.assert_no_holes(&stage.geometry, TEXEL + 1);
        let kept = before.kept_in(shot, &stage.geometry, TEXEL);
        assert!(kept >= 0.995, "{kept} from {before} to {shot}");
    }
    for camera in cameras {
        let source = studio.with("show=source").shoot(&stage.scene, camera);
        assert_eq!(source.colors.share(|color| [GREEN, BLUE].contains(color)), 1.0, "{source}");
    }
}

#[test]
fn a_wall_behind_pillars_is_stable_from_anywhere_in_the_cell() {
    let (stage, cameras) = (colonnade(), corners(Vec3::splat(-0.49), Vec3::splat(0.49), Vec3::NEG_Z));
    let mut studio = Studio::new("");
    assert_stable(&mut studio, &stage, &cameras);
    let paper = studio.with("preset=paper show=source").shoot(&stage.scene, &cameras[0]);
    assert!(paper.share_of(RED) > 0.03, "the pillars should hide part of the wall from the origin in {paper}");
}

#[track_caller]
fn assert_no_shimmer(cameras: &[Camera]) {
    // Stepped edges are a larger share of a smaller picture, so this one has the default size. The camera does
    // not turn, and has the heading that the program would give it.
    let (stage, mut studio) = (colonnade(), Studio::sized(Size::new(1280, 720), "probe.size=384 probe.heading=0,0"));
    for [before, shot] in studio.film(&stage.scene, cameras).array_windows() {
        let kept = before.kept_in(shot, &stage.geometry, 0);
        assert!(kept > 0.995, "{kept} in {shot}");
    }
}

#[test]
fn a_slow_walk_past_pillars_does_not_shimmer_even_at_their_edges() {
    assert_no_shimmer(&dolly(vec3(0.44, 0.3, 0.1), vec3(0.49, 0.315, 0.07), Vec3::NEG_Z, 3));
}

#[test]
fn a_walk_twice_as_long_does_not_shimmer_either() {
    assert_no_shimmer(&dolly(vec3(0.39, 0.3, 0.1), vec3(0.49, 0.33, 0.04), Vec3::NEG_Z, 5));
}

#[test]
fn at_half_the_size_that_walk_shimmers_only_within_half_a_texel_of_a_silhouette() {
    // A texel is 3.2 pixels wide, and a stepped silhouette is up to half of that off the true one.
    let (stage, cameras) = (colonnade(), dolly(vec3(0.39, 0.3, 0.1), vec3(0.49, 0.33, 0.04), Vec3::NEG_Z, 5));
    let shots = Studio::sized(Size::new(640, 360), "probe.size=192").film(&stage.scene, &cameras);
    for [before, shot] in shots.array_windows() {
        let kept = before.kept_in(shot, &stage.geometry, 2);
        assert!(kept > 0.999, "{kept} in {shot}");
    }
}

fn pillar_at_the_origin() -> Stage {
    let mut stage = colonnade();
    stage.add_plain(block(Vec3::ZERO, vec3(0.25, 8.0, 0.25)), GREY);
    stage
}

#[test]
fn an_origin_inside_a_pillar_gives_a_stable_picture() {
    let cameras = corners(vec3(-0.49, -0.49, -0.49), vec3(0.49, 0.49, -0.3), Vec3::NEG_Z);
    assert_stable(&mut Studio::new(""), &pillar_at_the_origin(), &cameras);
}

#[test]
fn an_origin_on_the_plane_of_the_floor_gives_a_stable_picture() {
    let mut stage = Stage::default();
    stage.add_noisy(floor(Vec3::ZERO, 3.0), 64);
    stage.add_noisy(wall(vec3(0.0, 0.0, -2.0), 6.0), 64);
    let cameras = corners(vec3(-0.49, 0.35, -0.2), vec3(0.49, 0.49, 0.2), vec3(0.0, -0.4, -1.0));
    assert_stable(&mut Studio::new(""), &stage, &cameras);
}

#[test]
fn an_origin_beyond_a_thin_wall_gives_a_stable_picture() {
    let mut stage = colonnade();
    stage.add_noisy(block(vec3(0.0, 0.0, -0.33), vec3(9.0, 9.0, 0.01)), 8);
    let cameras = corners(vec3(-0.49, -0.49, -0.49), vec3(0.49, 0.49, -0.38), Vec3::NEG_Z);
    assert_stable(&mut Studio::new(""), &stage, &cameras);
}

/// A room, with a thin wall between the camera and the origin of its probe.
fn room_behind_a_wall(half_side: f32) -> Stage {
    let mut stage = Stage::default();
    stage.add_plain(block(vec3(0.0, 0.0, -0.33), vec3(40.0, 40.0, 0.01)), WHITE);
    for (side, color) in
        sides(Vec3::ZERO, Vec3::splat(-half_side)).into_iter().zip([RED, GREEN, BLUE, YELLOW, GREY, GREY])
    {
        stage.add_plain(side, color);
    }
    stage
}

fn room_camera(fov_degrees: f32) -> Camera {
    let mut camera = facing(vec3(0.1, 0.2, -0.45), Vec3::NEG_Z);
    camera.fov_degrees = fov_degrees;
    camera
}

/// Asserts that a very wide view shows every wall in its place, and returns where its pixels come from.
#[track_caller]
fn sources_of_a_whole_wide_view(studio: &mut Studio, room: &Stage) -> Shot {
    let albedo = studio.with("show=albedo").shoot(&room.scene, &room_camera(120.0));
    let expected = albedo.truth(&room.geometry).map(|hit| hit.unwrap().color);
    albedo.assert_shows(&expected, 2 * TEXEL, &[RED, GREEN, BLUE, YELLOW, GREY]);
    studio.with("show=source").shoot(&room.scene, &albedo.camera)
}

#[test]
fn a_view_that_overfills_the_table_of_hidden_texels_is_whole_and_the_table_recovers() {
    // The probe sees only the thin wall, so all of the room needs hidden texels. The smaller room is all in shell 0.
    for (shells, half_side) in [("probe.shells=false", 6.1), ("probe.shells=true", 5.1)] {
        // A drum has too few texels in so wide a view.
        let mut studio = Studio::sized(Size::new(640, 180), &format!("{CUBE} {shells}"));
        let room = room_behind_a_wall(half_side);
        // What the table has no room for is shaded from the eye.
        let full = sources_of_a_whole_wide_view(&mut studio, &room);
        assert!(full.share_of(RED) > 0.05 && full.share_of(GREEN) > 0.05, "{full}");
        assert_eq!(full.colors.share(|color| [RED, GREEN].contains(color)), 1.0, "{full}");
        let recovered = studio.shoot(&room.scene, &room_camera(30.0));
        assert_eq!(recovered.share_of(GREEN), 1.0, "{recovered}");
    }
}

#[test]
fn walls_in_a_far_shell_need_no_hidden_texels_so_the_same_view_fits_the_table() {
    // Shell 1 leaves out the thin wall, which is nearer than it starts.
    let mut studio = Studio::sized(Size::new(640, 180), "");
    let sources = sources_of_a_whole_wide_view(&mut studio, &room_behind_a_wall(6.1));
    assert_eq!(sources.share_of(GREEN), 1.0, "{sources}");
}

#[test]
fn the_picture_does_not_depend_on_the_way_into_the_cell() {
    let (stage, place) = (pillar_at_the_origin(), vec3(0.35, 0.1, -0.4));
    let mut studio = Studio::sized(Size::new(128, 72), "probe.size=32 probe.fade=0.05");
    let fresh = studio.shoot(&stage.scene, &facing(place, Vec3::NEG_Z));
    for from in [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z, Vec3::Y] {
        let way = [dolly(place + 1.2 * from, place, Vec3::NEG_Z, 8), vec![fresh.camera; 10]].concat();
        let shots = studio.film(&stage.scene, &way);
        assert!(shots.iter().any(|shot| shot.stats.in_transition));
        shots[way.len() - 1].assert_agrees(&fresh, 1.0);
    }
}

#[test]
fn objects_cover_as_many_pixels_as_in_direct_mode() {
    let mut stage = Stage::default();
    stage.add_plain(wall(vec3(0.0, 0.0, -9.0), 20.0), WHITE);
    stage.add_plain(ball(vec3(-2.3, 0.3, -5.0), 1.2), RED);
    let turned =
        Affine3A::from_rotation_translation(Quat::from_scaled_axis(vec3(0.4, 0.6, 0.3)), vec3(1.9, -0.2, -5.0));
    stage.place(block(Vec3::ZERO, vec3(0.7, 1.3, 0.6)), matte(GREEN), turned);

    let mut studio = Studio::sized(Size::new(480, 270), "show=albedo probe.size=192");
    for camera in corners(Vec3::splat(-0.45), Vec3::splat(0.45), Vec3::NEG_Z).iter().step_by(3) {
        let [splat, direct] = ["mode=splat", "mode=direct"].map(|mode| studio.with(mode).shoot(&stage.scene, camera));
        for color in [RED, GREEN] {
            let ratio = splat.share_of(color) / direct.share_of(color);
            assert!((0.98..=1.02).contains(&ratio), "{color:?} covers {ratio} times as much in {splat}");
        }
    }
}

#[test]
fn a_floor_at_a_grazing_angle_to_the_probe_has_no_stripes() {
    let mut studio = Studio::new("");
    for height in [0.0, -0.1, -0.31, -0.6] {
        let mut stage = Stage::default();
        stage.add_plain(floor(height * Vec3::Y, 12.0), GREY);
        stage.add_plain(floor((height - 0.5) * Vec3::Y, 12.0), RED);
        let shot = studio.shoot(&stage.scene, &facing(vec3(0.4, 0.49, -0.45), vec3(0.3, -0.3, -1.0)));
        // The far edge has an outline, one texel wide, and that texel can reach in to 4.9.
        let is_near = shot.truth(&stage.geometry).map(|hit| hit.is_some_and(|hit| hit.point.length() < 4.5));
        let color = shot.color_at(vec3(0.9, height, -2.5));
        let even = share(is_near.pixels().filter(|&pixel| is_near[pixel]).map(|pixel| shot.colors[pixel] == color));
        assert_eq!(even, 1.0, "at height {height} in {shot}");
    }
}

#[test]
fn a_wall_close_to_the_camera_has_no_cracks() {
    let mut stage = Stage::default();
    stage.add_plain(panel(vec3(0.0, 0.0, -0.53), vec3(9.0, 0.0, 0.3), vec3(0.0, 9.0, 0.2)), GREY);
    stage.add_plain(wall(vec3(0.0, 0.0, -1.5), 20.0), RED);
    let mut studio = Studio::new("show=albedo");
    for path in ["splat=compute", "splat=instanced", "splat=mesh"] {
        for camera in corners(vec3(-0.45, -0.45, -0.48), vec3(0.45, 0.45, -0.3), vec3(0.2, 0.1, -1.0)) {
            let shot = studio.with(path).shoot(&stage.scene, &camera);
            assert_eq!(shot.share_of(GREY), 1.0, "{shot}");
            // A crack is repaired before it shows, so only this count tells of one. Slopes are stored as half floats,
            // so neighbours meet to about a thousandth of a texel, and as small a share of pixels may fall between.
            let filled = shot.stats.counters.pixels_filled;
            assert!(filled <= u64::from(SIZE.width * SIZE.height) / 1000, "{filled} pixels were filled in {shot}");
        }
    }
}

#[test]
fn triangles_with_no_area_leave_every_depth_finite() {
    let street = |has_slivers: bool| {
        let mut stage = Stage::default();
        stage.add_noisy(wall(vec3(0.0, 0.0, -5.0), 6.0), 32);
        stage.add_plain(block(vec3(0.0, 0.0, -2.0), vec3(0.3, 4.0, 0.1)), GREY);
        // Corners in a line. Snapping them to the rasterizer's grid can still leave a pixel between them.
        let corners = (0..300).flat_map(|line| {
            [0.0, 0.375, 1.0].map(|along| vec3(8.0 * along - 4.0, line as f32 / 64.0 - 3.0 + 2.0 * along, -4.5))
        });
        let mut material = crate::support::stage::matte(GREY);
        material.double_sided = true;
        if has_slivers {
            stage.place(texel_splat::Mesh::new(corners.collect(), (0..900).collect()), material, Default::default());
        }
        stage.scene
    };
    let camera = facing(vec3(0.4, 0.3, 0.4), Vec3::NEG_Z);
    for path in super::SHADOW_PATHS {
        let mut studio = Studio::new(path);
        let shot = studio.shoot(&street(true), &camera);
        assert!(shot.depths.cells.iter().all(|depth| (1.0..7.0).contains(depth)), "{shot}");
        shot.assert_agrees(&studio.shoot(&street(false), &camera), 0.98);
    }
}
