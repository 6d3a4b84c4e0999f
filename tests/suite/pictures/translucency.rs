//! Panes, glass, additive surfaces and figures that fade, and shadows by choice.

use std::collections::HashSet;

use serde_json::json;
use texel_splat::glam::{Affine3A, Vec3, ivec2, vec3};
use texel_splat::settings::{NodeStyle, Translucency};
use texel_splat::{Alpha, Camera, Filter, Light, LightKind, Material, Palette, Scene};

use super::{SHADOW_PATHS, TEXEL};
use crate::support::Folder;
use crate::support::color::{BLACK, BLUE, GREEN, GREY, RED, Rgb, WHITE, lightness, linear};
use crate::support::gltf::Gltf;
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, ball, block, dolly, facing, floor, joined, matte, panel, wall};
use crate::support::studio::Studio;

fn unlit(color: Rgb) -> Material {
    let mut material = matte(color);
    material.unlit = true;
    material
}

fn blended(color: Rgb, alpha: f32) -> Material {
    let mut material = unlit(color);
    (material.alpha, material.base_color.w) = (Alpha::Blend, alpha);
    material
}

fn glass(color: Rgb) -> Material {
    let mut material = matte(color);
    (material.transmission, material.roughness, material.double_sided) = (1.0, 0.05, true);
    material
}

/// Panes in front of a wall, from back to front. They are added in another order.
fn stack(behind: Rgb, panes: &[Material]) -> Scene {
    let mut stage = Stage::default();
    stage.add(wall(vec3(0.0, 0.0, -5.0), 20.0), unlit(behind));
    for index in (0..panes.len()).step_by(2).chain((1..panes.len()).step_by(2)) {
        stage.add(wall(vec3(0.0, 0.0, -4.0 + 0.1 * index as f32), 1.5), panes[index].clone());
    }
    stage.scene
}

fn ahead() -> Camera {
    facing(vec3(0.2, 0.1, 0.1), Vec3::NEG_Z)
}

/// The one colour of the middle of the picture, in linear light.
#[track_caller]
fn even_color(shot: &Shot) -> Vec3 {
    let colors = HashSet::<_>::from_iter(shot.colors.around(ivec2(120, 67), 20));
    assert_eq!(colors.len(), 1, "{shot}");
    linear(shot.colors[ivec2(120, 67)])
}

#[track_caller]
fn assert_mixes_to(shot: &Shot, expected: Vec3, within: f32) {
    assert!(even_color(shot).abs_diff_eq(expected, within), "{} for {expected} in {shot}", even_color(shot));
}

fn over(behind: Rgb, panes: &[(Rgb, f32)]) -> Vec3 {
    panes.iter().fold(linear(behind), |behind, &(color, alpha)| behind.lerp(linear(color), alpha))
}

#[test]
fn half_a_blue_pane_over_white_is_the_even_mix_in_every_view() {
    let (scene, mut studio) = (stack(WHITE, &[blended(BLUE, 0.5)]), Studio::new(""));
    let views = ["", "look=pixel", "mode=direct", "mode=cubemap", "view.ortho=4", "view.ortho=4 mode=direct"];
    for changes in views.into_iter().chain(["probe.heading=10,5", "splat=mesh shadows=ray-query queues=split"]) {
        assert_mixes_to(&studio.with(changes).shoot(&scene, &ahead()), over(WHITE, &[(BLUE, 0.5)]), 0.08);
    }
}

#[test]
fn four_panes_add_up_in_order_and_more_come_close() {
    let mut studio = Studio::new("show=albedo");
    let panes = [(RED, 0.75), (GREEN, 0.5), (BLUE, 0.25), (RED, 0.5), (GREY, 0.25)].repeat(3);
    for (count, within) in [(2, 0.01), (3, 0.01), (4, 0.01), (7, 0.12), (15, 0.12)] {
        let materials = Vec::from_iter(panes[..count].iter().map(|&(color, alpha)| blended(color, alpha)));
        assert_mixes_to(&studio.shoot(&stack(WHITE, &materials), &ahead()), over(WHITE, &panes[..count]), within);
    }
}

#[test]
fn an_additive_pane_adds_its_light_and_glass_filters_what_is_behind() {
    let (mut studio, mut added) = (Studio::new("show=albedo"), unlit([150, 0, 0]));
    added.style.translucency = Some(Translucency::Add);
    assert_mixes_to(&studio.shoot(&stack(GREY, &[added]), &ahead()), linear(GREY) + linear([150, 0, 0]), 0.01);
    assert_mixes_to(&studio.shoot(&stack(WHITE, &[glass([255, 255, 0])]), &ahead()), vec3(1.0, 1.0, 0.0), 0.05);
    assert_mixes_to(&studio.shoot(&stack(BLUE, &[glass([255, 0, 0])]), &ahead()), vec3(0.1, 0.0, 0.0), 0.05);
}

#[test]
fn a_pane_is_made_of_the_texels_that_a_solid_one_has_and_keeps_them() {
    let build = |alpha| {
        let mut stage = Stage::default();
        let mut noise = stage.noise(16, Filter::Linear);
        (noise.alpha, noise.base_color.w) = (Alpha::Blend, alpha);
        stage.add(panel(vec3(0.1, 0.0, -3.0), vec3(1.2, 0.4, 0.5), vec3(-0.3, 1.0, 0.1)), noise);
        stage
    };
    let (solid, pane, mut studio) = (build(1.0), build(0.5), Studio::new(""));
    for changes in ["show=texel", "show=texel view.ortho=4"] {
        let expected = studio.with(changes).shoot(&solid.scene, &ahead());
        studio.shoot(&pane.scene, &ahead()).assert_agrees(&expected, 0.998);
    }
    let cameras = dolly(vec3(-0.3, 0.0, 0.0), vec3(0.4, 0.3, -0.2), Vec3::NEG_Z, 3);
    let shots = studio.with("show=albedo").film(&pane.scene, &cameras);
    assert!(shots[0].color_count() > 100 && shots[0].kept_in(&shots[2], &pane.geometry, TEXEL) > 0.995, "{}", shots[2]);
}

#[test]
fn a_blended_ball_has_no_cracks_or_double_texels() {
    let mut stage = Stage::default();
    stage.add(ball(vec3(0.0, 0.0, -3.0), 1.2), blended(WHITE, 0.5));
    let shot = Studio::new("show=albedo").shoot(&stage.scene, &facing(vec3(0.4, 0.3, 0.2), Vec3::NEG_Z));
    let is_ball = shot.truth(&stage.geometry).map(Option::is_some);
    let inside = is_ball.interior(TEXEL + 1).filter(|&pixel| is_ball[pixel]);
    let even = share(inside.map(|pixel| (linear(shot.colors[pixel]).x - 0.5).abs() < 0.01));
    assert!(even > 0.995, "{even} in {shot}");
}

#[test]
fn a_palette_is_kept_and_the_dither_can_be_chosen() {
    let (scene, mut studio) = (stack(WHITE, &[blended(BLUE, 0.5)]), Studio::unshared(crate::support::studio::SIZE, ""));
    let shot = studio.with("show=albedo style.translucency=dither").shoot(&scene, &ahead());
    assert_eq!(HashSet::from_iter(shot.colors.cells.iter().copied()), HashSet::from([WHITE, BLUE]), "{shot}");
    let pale = [180, 180, 250];
    studio
        .with("")
        .renderer()
        .set_palette(Some(&Palette::from_bytes(b"000000\nffffff\n0000ff\nb4b4fa\n", "four.hex").unwrap()))
        .unwrap();
    assert_mixes_to(&studio.shoot(&scene, &ahead()), linear(pale), 0.0);
}

#[test]
fn a_figure_fades_without_showing_its_insides() {
    let mut stage = Stage::default();
    stage.add(wall(vec3(0.0, 0.0, -6.0), 20.0), unlit(WHITE));
    let figure = stage.scene.add_node("figure", None, Affine3A::IDENTITY).unwrap();
    for (color, z) in [(RED, -4.0), (BLUE, -3.0)] {
        let material = stage.scene.add_material(unlit(color)).unwrap();
        let parts = joined([0.0, 0.3].map(|back| block(vec3(0.0, 0.0, z - back), vec3(1.5, 1.5, 0.1))));
        let (mesh, node) =
            (stage.scene.add_mesh(parts, material), stage.scene.add_node("", Some(figure), Affine3A::IDENTITY));
        stage.scene.attach_mesh(node.unwrap(), mesh.unwrap()).unwrap();
    }
    let mut studio = Studio::new("show=albedo");
    for opacity in [0.75, 0.5, 0.0, 1.0] {
        let mut style = NodeStyle::default();
        style.opacity = Some(opacity);
        stage.scene.set_node_style(figure, style).unwrap();
        assert_mixes_to(&studio.shoot(&stage.scene, &ahead()), over(WHITE, &[(BLUE, opacity)]), 0.01);
    }
    let named = studio.with("nodes.figure.opacity=0.25").shoot(&stage.scene, &ahead());
    assert_mixes_to(&named, over(WHITE, &[(BLUE, 0.25)]), 0.01);
}

/// A roof over a floor, under a sun that stands straight above.
fn canopy(roof: impl FnOnce(&mut Stage) -> Material) -> Scene {
    let (mut stage, mut ground) = (Stage::default(), matte(GREY));
    ground.name = "ground".into();
    stage.add(floor(Vec3::ZERO, 20.0), ground);
    let mut roof = roof(&mut stage);
    roof.name = "roof".into();
    stage.add(floor(vec3(0.0, 4.0, -3.0), 2.0), roof);
    stage.add_sun(Vec3::Y, 3.0);
    stage.scene
}

fn under_the_roof() -> Camera {
    Camera::new(vec3(0.1, 2.1, 0.2), vec3(0.0, 0.0, -3.0))
}

#[test]
fn glass_tints_the_sunlight_where_its_texture_lets_it_through() {
    let scene = canopy(|stage| {
        let mut roof = glass([255, 0, 0]);
        roof.transmission_texture = stage.textured(2, Filter::Nearest, |x, _| [255 * x as u8; 4]).base_texture;
        roof
    });
    let mut studio = Studio::new("show=shadow");
    for path in SHADOW_PATHS {
        let shot = studio.with(path).shoot(&scene, &under_the_roof());
        let lit = [-3.0, -1.0, 1.0].map(|x| shot.color_at(vec3(x, 0.0, -3.5)));
        assert_eq!(lit, [WHITE, BLACK, [255, 0, 0]], "{shot}");
    }
    let shot = studio.with("show=final").shoot(&scene, &under_the_roof());
    let [shaded, tinted] = [-1.0, 1.0].map(|x| linear(shot.color_at(vec3(x, 0.0, -3.5))));
    assert!(tinted.x > shaded.x + 0.15 && tinted.y < shaded.y + 0.05, "{shot}");
}

#[test]
fn glass_has_a_highlight_and_a_reflection() {
    let (mut stage, center) = (Stage::default(), vec3(0.0, 0.0, -3.0));
    stage.add(wall(vec3(0.0, 0.0, -6.0), 20.0), unlit(BLACK));
    let mut clear = glass(WHITE);
    clear.roughness = 0.3;
    stage.add(ball(center, 1.3), clear);
    stage.add_sun(Vec3::Z, 3.0);
    let (mut studio, camera) = (Studio::new("probe.size=128"), facing(Vec3::ZERO, Vec3::NEG_Z));
    let shot = studio.shoot(&stage.scene, &camera);
    let [highlight, beside] =
        [Vec3::Z, vec3(0.5, 0.0, 0.87)].map(|normal| lightness(shot.color_at(center + 1.3 * normal)));
    assert!(highlight > beside + 0.05, "{shot}");

    let mut stage = Stage::default();
    stage.add(wall(vec3(0.0, 0.0, -6.0), 20.0), unlit(BLACK));
    stage.add(wall(center, 2.0), glass(WHITE));
    stage.add(panel(vec3(5.0, 0.0, 2.0), 5.0 * Vec3::NEG_X, 5.0 * Vec3::Y), unlit(GREEN));
    let shot = studio.with("light.fill=0").shoot(&stage.scene, &camera);
    let [mirrored, plain] = [0.3, -0.3].map(|x| linear(shot.color_at(center + x * Vec3::X)));
    assert!(mirrored.y - mirrored.z > plain.y - plain.z + 0.02, "{shot}");
}

#[test]
fn a_material_or_a_node_casts_or_receives_no_shadow_if_it_says_so() {
    let (scene, mut studio) = (canopy(|_| matte(GREY)), Studio::new("show=shadow"));
    for path in SHADOW_PATHS {
        for (changes, expected) in [
            ("", BLACK),
            ("materials.roof.casts_shadows=false", WHITE),
            ("materials.roof.casts_shadows=false nodes.object.casts_shadows=true", BLACK),
            ("materials.ground.receives_shadows=false", WHITE),
            ("nodes.object.casts_shadows=false", WHITE),
            ("nodes.object.receives_shadows=false", WHITE),
        ] {
            let shot = studio.with(&format!("{path} {changes}")).shoot(&scene, &under_the_roof());
            assert_eq!(shot.color_at(vec3(0.0, 0.0, -3.0)), expected, "{shot}");
        }
    }
}

#[test]
fn a_lamp_inside_glass_or_inside_a_files_flame_lights_the_room() {
    let (lamp, mut studio) = (vec3(0.0, 1.0, -3.0), Studio::new("sky.hour=0 light.indirect=0"));
    let mut floor_under =
        |scene: &Scene| lightness(studio.shoot(scene, &under_the_roof()).color_at(vec3(0.8, 0.0, -3.0)));
    let housed_in = |material| {
        let mut stage = Stage::default();
        stage.add_plain(floor(Vec3::ZERO, 20.0), GREY);
        stage.add(block(lamp, Vec3::splat(0.2)), material);
        stage.add_light(Light::new(LightKind::Point, Vec3::ONE, 8.0), lamp, Vec3::X);
        stage.scene
    };
    let dark = floor_under(&housed_in(matte(GREY)));
    assert!(floor_under(&housed_in(glass(WHITE))) > dark + 0.2);

    let mut file = Gltf::new();
    for (mesh, emission) in [(floor(Vec3::ZERO, 20.0), 0), (block(lamp, Vec3::splat(0.2)), 1)] {
        let positions =
            file.floats(&Vec::from_iter(mesh.indices.iter().map(|&it| mesh.positions[it as usize].to_array())));
        let finish = json!({"metallicFactor": 0, "baseColorFactor": linear(GREY).extend(1.0).to_array()});
        let material =
            file.add("materials", json!({"emissiveFactor": [emission, 0, 0], "pbrMetallicRoughness": finish}));
        file.draw(json!({"attributes": {"POSITION": positions}, "material": material}));
    }
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 8}]}});
    file.root(json!({"translation": lamp.to_array(), "extensions": {"KHR_lights_punctual": {"light": 0}}}));
    assert!(floor_under(&Scene::load(Folder::new().write("flame.glb", file.glb())).unwrap()) > dark + 0.2);
}
