//! A mesh is drawn only where it may be seen.

use texel_splat::Mesh;
use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};

use crate::support::color::{BLUE, GREY};
use crate::support::stage::{Stage, ball, block, dolly, facing, joined, matte, panel, wall};
use crate::support::studio::Studio;

/// Enough for the camera to cull by depth.
const TRIANGLES: u64 = 2 * 240 * 240;

/// A square of side 48 at z = -12, in small triangles.
fn backdrop() -> Mesh {
    let center = |index: u32| vec3((index % 240) as f32 * 0.2 - 23.9, (index / 240) as f32 * 0.2 - 23.9, -12.0);
    joined((0..240 * 240).map(|index| wall(center(index), 0.1)))
}

/// Before it, at z = -4, two screens with a slit between them that is two pixels wide.
fn behind_screens() -> Stage {
    let mut stage = Stage::default();
    stage.place(backdrop(), matte(BLUE), Affine3A::IDENTITY);
    stage.geometry.add(&wall(vec3(0.0, 0.0, -12.0), 24.0), Affine3A::IDENTITY, BLUE);
    for x in [-4.035, 4.035] {
        stage.add_plain(panel(vec3(x, 0.0, -4.0), 4.0 * Vec3::X, 8.0 * Vec3::Y), GREY);
    }
    stage
}

#[test]
fn what_is_out_of_view_or_hidden_is_not_drawn_and_what_comes_into_view_is_drawn_at_once() {
    let (stage, mut studio) =
        (behind_screens(), Studio::new("mode=direct shadows=off light.indirect=0 splat=instanced"));
    // Past the slit, and then a cut to where the screens hide little.
    let mut cameras = dolly(vec3(-1.5, 0.0, 0.0), vec3(1.5, 0.0, 0.0), Vec3::NEG_Z, 7);
    cameras.push(facing(vec3(11.0, 0.3, 0.0), Vec3::NEG_Z));
    let shots = studio.film(&stage.scene, &cameras);
    for shot in &shots {
        let truth = shot.truth(&stage.geometry);
        let is_right = |pixel| (shot.depths[pixel] / truth[pixel].unwrap().distance - 1.0).abs() < 1e-3;
        assert!(truth.pixels().all(is_right), "{shot}");
    }

    // The view takes in 24.6 by 13.9 of the square, which is 15% of it.
    let drawn = |frame: usize| shots[frame].stats.counters.triangles;
    assert!((TRIANGLES * 15 / 100..TRIANGLES * 30 / 100).contains(&drawn(0)), "{}", drawn(0));
    assert!(2 * drawn(4) < drawn(0), "{} of {}", drawn(4), drawn(0));
}

#[test]
fn with_culling_by_depth_the_picture_does_not_depend_on_earlier_frames() {
    let scene = behind_screens().scene;
    let goal = facing(vec3(7.3, 0.3, 0.2), Vec3::NEG_Z);
    let mut studio = Studio::new("light.indirect=0");
    let [at_once, from_behind] = [goal, facing(Vec3::X, Vec3::NEG_Z)].map(|start| {
        studio.film(&scene, &[start; 3]);
        studio.shoot(&scene, &goal)
    });
    from_behind.assert_agrees(&at_once, 1.0);
}

#[test]
fn a_closed_two_sided_mesh_shows_from_outside_and_from_inside() {
    let (mut stage, mut material) = (Stage::default(), matte(BLUE));
    material.double_sided = true;
    // Two blocks in a row. Beside them is a wall that shows its back.
    let [near, far] = [0.0, -3.0].map(|z| block(z * Vec3::Z, Vec3::ONE));
    let mesh = joined([near, far, panel(2.5 * Vec3::X, Vec3::NEG_X, Vec3::Y)]);
    stage.place(mesh, material, Affine3A::from_translation(5.0 * Vec3::NEG_Z));
    let mut studio = Studio::new("mode=direct show=albedo splat=compute");
    let outside = studio.shoot(&stage.scene, &facing(Vec3::ZERO, Vec3::NEG_Z));
    assert_eq!([0.0, 2.5].map(|x| outside.color_at(vec3(x, 0.0, -5.0))), [BLUE; 2], "{outside}");
    let inside = studio.shoot(&stage.scene, &facing(5.0 * Vec3::NEG_Z, Vec3::NEG_Z));
    assert_eq!(inside.share_of(BLUE), 1.0, "{inside}");
}

#[test]
fn closed_meshes_look_the_same_two_sided_or_not_however_they_are_mirrored() {
    let shot = |is_two_sided| {
        let (mut stage, mut material) = (Stage::default(), matte(BLUE));
        material.double_sided = is_two_sided;
        for (x, mirror) in [(-1.5, 1.0), (1.5, -1.0)] {
            let place = Affine3A::from_scale_rotation_translation(
                vec3(mirror, 1.0, 1.0),
                Quat::from_rotation_x(0.5),
                vec3(x, 0.0, -5.0),
            );
            stage.place(joined([ball(Vec3::ZERO, 0.8), ball(Vec3::Y, 0.7)]), material.clone(), place);
        }
        Studio::new("show=normal").shoot(&stage.scene, &facing(Vec3::ZERO, Vec3::NEG_Z))
    };
    let (two_sided, one_sided) = (shot(true), shot(false));
    assert!(one_sided.color_count() > 20, "{one_sided}");
    two_sided.assert_agrees(&one_sided, 1.0);
}
