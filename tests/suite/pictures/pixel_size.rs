//! `probe.pixel_size`, and the sides that it cuts into several faces.

use texel_splat::Size;
use texel_splat::glam::{IVec2, Vec3, ivec2, vec3};

use super::courtyard;
use crate::support::color::GREY;
use crate::support::stage::{Stage, facing, wall};
use crate::support::studio::Studio;

#[test]
fn a_texel_has_its_width_in_the_middle_at_any_field_of_view_in_like_memory() {
    let mut stage = Stage::default();
    stage.add_plain(wall(vec3(0.0, 0.0, -5.0), 50.0), GREY);
    let mut studio = Studio::unshared(Size::new(320, 180), "show=texel probe.pixel_size=4");
    let bytes = [10.0, 30.0, 60.0, 120.0].map(|fov_degrees| {
        let mut camera = facing(Vec3::ZERO, Vec3::NEG_Z);
        camera.fov_degrees = fov_degrees;
        // A drum's texels take up equal angles, so they grow toward the edges of a wide picture.
        let shot = studio.with(if fov_degrees > 60.0 { "probe.heading=0,0" } else { "" }).shoot(&stage.scene, &camera);
        let runs = [shot.runs(ivec2(120, 91), IVec2::X, 80), shot.runs(ivec2(161, 50), IVec2::Y, 80)].concat();
        let mean = runs.iter().sum::<usize>() as f32 / runs.len() as f32;
        assert!((mean - 4.0).abs() < 0.1, "{runs:?} at {fov_degrees}° in {shot}");
        studio.renderer().memory().probes
    });
    assert!(bytes.iter().all(|&other| other < 2 * bytes[2]), "{bytes:?}");
}

#[test]
fn a_side_of_many_faces_gives_the_picture_of_a_side_of_one() {
    let stage = courtyard();
    // At this field of view, texels of 3 pixels make a side of 400.
    let fov_degrees = 2.0 * 0.075_f32.atan().to_degrees();
    let cameras = [vec3(-0.3, -0.1, -1.0), vec3(0.98, -0.4, -1.0), vec3(-0.6, 0.1, 0.6)].map(|direction| {
        let mut camera = facing(vec3(0.3, 1.7, 0.4), direction);
        camera.fov_degrees = fov_degrees;
        camera
    });
    let mut studio = Studio::sized(Size::new(160, 90), "");
    for mode in ["splat", "cubemap"] {
        let [whole, cut] = ["probe.size=400", "probe.pixel_size=3"]
            .map(|size| cameras.map(|camera| studio.with(&format!("mode={mode} {size}")).shoot(&stage.scene, &camera)));
        for (whole, cut) in whole.iter().zip(&cut) {
            cut.assert_agrees(whole, 0.99);
        }
    }
}
