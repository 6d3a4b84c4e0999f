//! Pictures that are mostly sky.

use texel_splat::Size;
use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};

use crate::support::color::{BLACK, BLUE};
use crate::support::stage::{Stage, block, facing, matte};
use crate::support::studio::Studio;

#[test]
fn every_pixel_of_a_small_scene_has_both_a_depth_and_a_colour() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut vector = || vec3(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
    let mut studio = Studio::sized(Size::new(320, 180), "show=albedo probe.size=96");
    let mut covered = 0;
    for _ in 0..24 {
        let (mut stage, center) = (Stage::default(), 2.0 * vector() + 5.0 * Vec3::NEG_Z);
        let turn = Quat::from_scaled_axis(0.2 * vector());
        stage.place(
            block(Vec3::ZERO, 0.7 * vector().abs()),
            matte(BLUE),
            Affine3A::from_rotation_translation(turn, center),
        );
        let shot = studio.shoot(&stage.scene, &facing(0.49 * vector(), Vec3::NEG_Z));
        assert!(shot.colors.pixels().all(|at| shot.depths[at].is_finite() == (shot.colors[at] != BLACK)), "{shot}");
        covered += shot.depths.cells.iter().filter(|depth| depth.is_finite()).count();
    }
    assert!(covered > 24 * 100, "{covered}");
}

#[test]
fn the_sun_blooms_where_there_is_only_sky() {
    let mut stage = Stage::default();
    stage.add_plain(block(9.0 * Vec3::NEG_Y, Vec3::ONE), BLUE);
    let mut camera = facing(Vec3::ZERO, vec3(0.0, 1.0, 0.01));
    camera.fov_degrees = 120.0;
    let mut studio = Studio::new("post.enabled=true post.shafts=0 sky.clouds=0 sky.hour=12");
    let [plain, bloomed] =
        ["post.bloom=0", "post.bloom=1"].map(|bloom| studio.with(bloom).shoot(&stage.scene, &camera));
    let changed = plain.colors.pixels().filter(|&at| plain.colors[at] != bloomed.colors[at]).count();
    assert!((20..plain.colors.cells.len() / 10).contains(&changed), "{changed} pixels of {bloomed}");
}
