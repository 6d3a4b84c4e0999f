//! The counters, against the work that geometry calls for.

use texel_splat::glam::{Vec3, vec3};
use texel_splat::{Light, LightKind, Size};

use super::CUBE;
use crate::support::color::GREY;
use crate::support::stage::{Stage, block, facing, joined, wall};
use crate::support::studio::Studio;

const FACE: u64 = 64 * 64;

#[test]
fn a_card_counts_its_own_texels_and_one_ray_for_each_light_that_it_faces() {
    // 4 wide at a distance of 8, it covers 16 × 16 of a face's 64 × 64 texels.
    let card = |to_sun: Vec3, lamps: u32| {
        let mut stage = Stage::default();
        stage.add_plain(wall(vec3(0.0, 0.0, -8.0), 2.0), GREY);
        stage.add_sun(to_sun, 3.0);
        for _ in 0..lamps {
            stage.add_light(Light::new(LightKind::Point, Vec3::ONE, 5.0), vec3(0.0, 0.0, -6.0), Vec3::X);
        }
        stage.scene
    };
    let mut studio = Studio::sized(Size::new(128, 128), &format!("{CUBE} probe.shells=false"));
    let camera = facing(Vec3::ZERO, Vec3::NEG_Z);
    for (changes, to_sun, lamps, rays) in
        [("", Vec3::Z, 0, 256), ("", Vec3::NEG_Z, 0, 0), ("", Vec3::Z, 2, 768), ("shadows=off", Vec3::Z, 2, 0)]
    {
        let counters = studio.with(changes).shoot(&card(to_sun, lamps), &camera).stats.counters;
        // Its texels fill four tiles, each of them flat.
        assert_eq!((counters.quads, counters.shadow_rays), (4, rays), "{changes} {to_sun} {lamps}");
        assert_eq!(counters.texels_captured, 24 * 24, "the three tiles each way that the card touches");
        // The view spans 37 texels of the sky each way, which is shaded in whole tiles.
        assert!((256..=256 + 48 * 48).contains(&counters.texels_shaded), "{counters:?}");
    }

    let shot = studio.with("mode=direct").shoot(&card(Vec3::Z, 0), &camera);
    let covered = shot.depths.cells.iter().filter(|depth| depth.is_finite()).count() as u64;
    let counters = shot.stats.counters;
    assert_eq!(covered, (64.0 * 0.25 / 30_f32.to_radians().tan()).round().powi(2) as u64 * 4);
    assert_eq!((counters.texels_captured, counters.quads, counters.shadow_rays), (0, 0, covered));
}

#[test]
fn the_paper_preset_captures_and_shades_a_whole_probe_every_frame() {
    let mut stage = Stage::default();
    stage.add_plain(block(Vec3::ZERO, Vec3::splat(-3.0)), GREY);
    let mut studio = Studio::sized(Size::new(128, 128), "preset=paper");
    for shot in studio.film(&stage.scene, &[facing(Vec3::ZERO, Vec3::NEG_Z); 3]) {
        let counters = shot.stats.counters;
        assert_eq!(counters.texels_captured, 7 * FACE, "six faces of the grid probe, and one of the eye's");
        assert!((6 * FACE + 37 * 37..=8 * FACE).contains(&counters.texels_shaded), "{counters:?}");
        assert!((37 * 37..=48 * 48).contains(&counters.quads), "{counters:?}");
    }
}

#[test]
fn triangles_count_once_for_each_face_and_view_that_they_are_drawn_to() {
    let mut stage = Stage::default();
    // One mesh, thin enough to lie in one shell.
    stage.add_plain(joined([-3.7, -4.3].map(|z| block(z * Vec3::Z, vec3(0.5, 0.5, 0.2)))), GREY);
    stage.add_plain(wall(vec3(0.0, 0.0, 4.0), 0.5), GREY);
    let mut studio = Studio::sized(Size::new(128, 128), "splat=instanced");
    let camera = facing(Vec3::ZERO, Vec3::NEG_Z);
    let counted = |studio: &mut Studio| {
        studio
            .film(&stage.scene, &[camera, facing(0.01 * Vec3::X, Vec3::NEG_Z)])
            .iter()
            .map(|shot| shot.stats.counters)
            .collect::<Vec<_>>()
    };
    // The blocks' 24 go to the visibility buffer, and once to a face. The wall behind is culled.
    let cached = counted(&mut studio);
    assert_eq!([cached[0].triangles, cached[1].triangles], [48, 24]);
    assert!((1..cached[0].barriers).contains(&cached[1].barriers), "{cached:?}");
    // Both go to the grid probe, and the blocks to the eye's.
    assert_eq!(counted(studio.with("preset=paper"))[1].triangles, 26 + 24);
    assert_eq!(counted(studio.with("splat=compute")).iter().map(|it| it.triangles).collect::<Vec<_>>(), [48, 24]);
}
