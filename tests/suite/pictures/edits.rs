//! A scene that changes between frames.

use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::{Camera, Filter, Light, LightKind, Material, Palette, Scene, Texture};

use super::{SHADOW_PATHS, TEXEL};
use crate::support::color::{BLACK, BLUE, GREY, RED, WHITE};
use crate::support::geometry::Geometry;
use crate::support::stage::{Stage, ball, block, facing, floor, matte, wall};
use crate::support::studio::{FRAME_SECONDS, SIZE, Studio};

const TO_SUN: Vec3 = vec3(0.8, 1.0, 0.1);

fn overlook() -> Camera {
    facing(vec3(0.3, 4.2, 0.4), vec3(0.0, -1.0, -0.7))
}

fn yard() -> Stage {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 20.0), GREY);
    stage.add_sun(TO_SUN, 3.0);
    stage
}

#[test]
fn each_edit_and_its_shadow_show_in_the_very_next_frame() {
    let mut studio = Studio::new("");
    for changes in SHADOW_PATHS.map(|path| format!("{path} show=shadow")).into_iter().chain(["show=albedo".into()]) {
        let (mut scene, mut time) = (yard().scene, 0.0);
        let [left, right] = [-1.0, 1.6].map(|x| Affine3A::from_translation(vec3(x, 1.3, -2.0)));
        let cube = || block(Vec3::ZERO, Vec3::splat(0.45));
        let mut expect = |scene: &Scene, cubes: &[Affine3A], color| {
            let mut truth: Geometry = yard().geometry;
            cubes.iter().for_each(|&place| truth.add(&cube(), place, color));
            time += FRAME_SECONDS;
            let (shot, any) = (studio.with(&changes).shoot_at(scene, &overlook(), time), cubes.len().min(1));
            if changes.contains("shadow") {
                shot.assert_shows(&truth.sunlight(&shot, TO_SUN), TEXEL, &[WHITE, BLACK][..=any]);
            } else {
                shot.assert_shows(&truth.albedo(&shot), TEXEL, &[GREY, color][..=any]);
            }
        };
        expect(&scene, &[], RED);
        let paint = scene.add_material(matte(RED)).unwrap();
        let mesh = scene.add_mesh(cube(), paint).unwrap();
        let nodes = [left, right].map(|place| scene.add_node("cube", None, place).unwrap());
        nodes.iter().for_each(|&node| scene.attach_mesh(node, mesh).unwrap());
        expect(&scene, &[left, right], RED);
        scene.set_visible(nodes[0], false).unwrap();
        expect(&scene, &[right], RED);
        scene.set_material(paint, matte(BLUE)).unwrap();
        expect(&scene, &[right], BLUE);
        scene.set_visible(nodes[0], true).unwrap();
        scene.remove_node(nodes[1]).unwrap();
        expect(&scene, &[left], BLUE);
        scene.set_mesh_visible(mesh, false).unwrap();
        expect(&scene, &[], BLUE);
        scene.set_mesh_visible(mesh, true).unwrap();
        scene.set_transform(nodes[0], right).unwrap();
        expect(&scene, &[right], BLUE);
        scene.remove_mesh(mesh).unwrap();
        expect(&scene, &[], BLUE);
    }
}

#[test]
fn a_small_edit_captures_a_few_tiles_and_allocates_nothing() {
    let mut stage = yard();
    let node = stage.place(block(Vec3::ZERO, Vec3::splat(0.1)), matte(RED), Affine3A::from_translation(Vec3::X));
    let mesh = stage.scene.meshes(node).unwrap()[0];
    let mut studio = Studio::unshared(SIZE, "probe.size=256");
    let [first, _] = [0.0, 0.1].map(|time| studio.shoot_at(&stage.scene, &overlook(), time).stats);
    let added = stage.scene.add_node("added", None, Affine3A::from_translation(vec3(0.0, 0.1, -1.5))).unwrap();
    stage.scene.attach_mesh(added, mesh).unwrap();
    let edited = studio.shoot_at(&stage.scene, &overlook(), 0.2).stats;
    let [all, few] = [first.counters, edited.counters].map(|counters| counters.texels_captured);
    assert!(few > 0 && 20 * few < all, "{few} of {all}");
    assert_eq!((edited.allocations, edited.pipelines_compiled), (0, 0));
}

#[test]
fn cell_and_exposure_stay_until_the_scene_is_calibrated_anew() {
    let mut stage = Stage::default();
    stage.add_plain(ball(Vec3::ZERO, 0.05), GREY);
    stage.add_light(Light::new(LightKind::Directional, Vec3::ONE, 2.0), Vec3::ZERO, vec3(0.0, -1.0, -1.0));
    let (mut studio, camera) = (Studio::new("light.indirect=0"), facing(Vec3::Z * 0.2, Vec3::NEG_Z));
    let (before, cell) = (studio.shoot(&stage.scene, &camera), stage.scene.cell());

    // Out of sight and out of range.
    stage.add_plain(floor(vec3(0.0, -3.0, 500.0), 40.0), GREY);
    let mut lamp = Light::new(LightKind::Point, Vec3::ONE, 1e7);
    lamp.range = Some(50.0);
    stage.add_light(lamp, vec3(0.0, 0.0, 500.0), Vec3::X);
    stage.add_light(Light::new(LightKind::Directional, Vec3::ZERO, 0.0), Vec3::ZERO, Vec3::X);
    let calibration = stage.scene.calibration();
    studio.shoot(&stage.scene, &camera).assert_agrees(&before, 1.0);
    assert_eq!(stage.scene.cell(), cell);

    stage.scene.set_calibration(None);
    assert!(stage.scene.cell() > 10.0 * cell && stage.scene.calibration() != calibration);
    stage.scene.set_calibration(Some(calibration));
    studio.shoot(&stage.scene, &camera).assert_agrees(&before, 1.0);
}

#[test]
fn every_texture_of_a_material_can_be_set_from_code() {
    let mut stage = Stage::default();
    let node = stage.add(wall(Vec3::ZERO, 2.0), Material::matte(Vec3::splat(0.5)));
    stage.add_sun(vec3(1.0, 0.0, 1.0), 3.0);
    let id = stage.scene.material_of(stage.scene.meshes(node).unwrap()[0]).unwrap();
    let mut texture =
        |rgba: [u8; 4]| -> Option<Texture> { stage.textured(1, Filter::Nearest, |_, _| rgba).base_texture };
    let [base, glow, tilt, rough] =
        [[200, 40, 90, 255], [0, 255, 0, 255], [218, 128, 218, 255], [0, 255, 0, 255]].map(&mut texture);
    let mut studio = Studio::new("light.indirect=0");
    let mut middle = |changes: &str, edit: &dyn Fn(&mut Material)| {
        let mut material = Material::matte(Vec3::ONE);
        material.roughness = 0.3;
        edit(&mut material);
        stage.scene.set_material(id, material).unwrap();
        studio.with(changes).shoot(&stage.scene, &facing(Vec3::Z * 3.0, Vec3::NEG_Z)).color_at(Vec3::ZERO)
    };
    assert_eq!(middle("show=albedo", &|it| it.base_texture = base), [200, 40, 90]);
    let tilted = crate::support::color::normal(middle("show=normal", &|it| it.normal_texture = tilt));
    assert!(tilted.distance(vec3(1.0, 0.0, 1.0).normalize()) < 0.03, "{tilted}");
    let glowing = |it: &mut Material| (it.base_color, it.emission) = (Vec3::ZERO.extend(1.0), Vec3::Y);
    let masked = |it: &mut Material| {
        (it.base_color, it.emission, it.emission_texture) = (Vec3::ZERO.extend(1.0), Vec3::ONE, glow)
    };
    assert_eq!(middle("", &masked), middle("", &glowing));
    // The texture's blue channel makes the material non-metallic.
    let (metal, plain) = (middle("", &|it| it.metallic = 1.0), middle("", &|_| {}));
    assert_ne!(metal, plain);
    assert_eq!(middle("", &|it| (it.metallic, it.metallic_roughness_texture) = (1.0, rough)), plain);
}

#[test]
fn a_palette_from_bytes_wins_over_the_settings_until_it_is_taken_back() {
    let (scene, mut studio) = (super::courtyard().scene, Studio::new("light.indirect=0"));
    let before = studio.shoot(&scene, &overlook());
    let palette = Palette::from_bytes(b"102030\nf0e0d0\n", "two.hex").unwrap();
    studio.renderer().set_palette(Some(&palette)).unwrap();
    let kept = studio.with("style.colors=16").shoot(&scene, &overlook());
    assert_eq!(kept.colors.share(|color| [[0x10, 0x20, 0x30], [0xf0, 0xe0, 0xd0]].contains(color)), 1.0, "{kept}");
    studio.with("").renderer().set_palette(None).unwrap();
    studio.shoot(&scene, &overlook()).assert_agrees(&before, 1.0);
    crate::support::assert_mentions(Palette::from_bytes(b"", "none.hex").unwrap_err(), &["none.hex"]);
}

#[test]
fn ray_structures_are_compacted_in_a_later_frame_and_draw_the_same() {
    let (scene, camera) = (super::courtyard().scene, super::stroll()[0]);
    let mut studio = Studio::new("shadows=ray-query probe.cache=false");
    let shots = [(); 3].map(|()| studio.shoot(&scene, &camera));
    let compacts = shots.each_ref().map(|shot| shot.stats.passes.iter().any(|pass| pass.name == "compact structures"));
    assert_eq!(compacts, [false, true, false]);
    shots[1..].iter().for_each(|later| later.assert_agrees(&shots[0], 1.0));
}
