//! Ramps, outlines and palettes, for the scene and for each material.

use std::collections::{HashMap, HashSet};

use texel_splat::glam::{IVec2, Vec3, vec3};
use texel_splat::settings::{LineColor, Look, Ramp, Srgb};
use texel_splat::{Camera, Material, MaterialId, Palette};

use super::{MODES, TEXEL, courtyard};
use crate::support::color::{BLUE, GREEN, GREY, RED, Rgb, WHITE, YELLOW, is_near, lightness, oklab};
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, ball, block, facing, floor, joined, matte, panel, wall};
use crate::support::studio::Studio;
use crate::support::{Folder, assert_mentions};

const PIXEL: &str = "look=pixel light.indirect=0 probe.size=96";

fn ahead() -> Camera {
    facing(Vec3::ZERO, Vec3::NEG_Z)
}

fn named(name: &str, color: Rgb) -> Material {
    let mut material = matte(color);
    material.name = name.to_owned();
    material
}

/// The colours of an object, away from its edge.
fn colors_of(shot: &Shot, stage: &Stage, object: usize) -> HashSet<Rgb> {
    let is_object = shot.truth(&stage.geometry).map(|hit| hit.is_some_and(|hit| hit.object == object));
    is_object.interior(TEXEL).filter(|&pixel| is_object[pixel]).map(|pixel| shot.colors[pixel]).collect()
}

/// Side by side, and lit from above on the right.
fn balls(materials: [Material; 2]) -> Stage {
    let mut stage = Stage::default();
    for (x, material) in [-1.1, 1.1].into_iter().zip(materials) {
        stage.add(ball(vec3(x, 0.0, -2.8), 0.95), material);
    }
    stage.add_sun(vec3(0.4, 0.5, 0.75), 2.5);
    stage
}

#[test]
fn light_falls_in_a_few_flat_steps_unless_a_material_opts_out() {
    let stage = balls([named("left", GREY), named("right", GREY)]);
    let mut studio = Studio::new(&format!("{PIXEL} style.bands=256"));
    let shot = studio.with("materials.right.enabled=false").shoot(&stage.scene, &ahead());
    // Three steps of sun at most, and the shades of the five sides that can face the camera.
    let (stepped, smooth) = (colors_of(&shot, &stage, 0).len(), colors_of(&shot, &stage, 1).len());
    assert!((3..=8).contains(&stepped) && smooth > 50, "{stepped} and {smooth} colours in {shot}");
}

#[test]
fn shadows_lean_to_the_hue_that_is_asked_for() {
    let stage = balls([matte(GREY), matte(GREY)]);
    let mut studio = Studio::new(PIXEL);
    let mut darkest = |changes: &str| {
        let shot = studio.with(changes).shoot(&stage.scene, &ahead());
        colors_of(&shot, &stage, 1).into_iter().map(oklab).min_by(|a, b| a.x.total_cmp(&b.x)).unwrap()
    };
    let plain = darkest("style.hue_shift=0");
    for color in [RED, GREEN, BLUE] {
        let shift = (darkest(&format!("style.shadow_color={}", Srgb(color))) - plain).with_x(0.0);
        assert!(shift.length() > 0.01 && shift.angle_between(oklab(color).with_x(0.0)) < 0.5, "{color:?}: {shift}");
    }
}

#[test]
fn a_white_material_shows_the_colours_of_its_strip_from_shade_to_sun() {
    const STRIP: [Rgb; 2] = [[60, 20, 110], [250, 220, 130]];
    let (folder, mut own) = (Folder::new(), named("right", WHITE));
    let file = folder.path("strip.png");
    image::RgbImage::from_fn(64, 8, |x, _| image::Rgb(STRIP[x as usize / 32])).save(&file).unwrap();
    own.style.ramp = Some(Ramp::Colors(vec![Srgb(GREEN)]));
    let stage = balls([named("left", WHITE), own]);
    let mut studio = Studio::new(&format!("{PIXEL} materials.left.ramp={}", file.display()));
    for mode in MODES {
        let shot = studio.with(mode).shoot(&stage.scene, &ahead());
        let found = colors_of(&shot, &stage, 0);
        assert!(found.len() == 2 && found.iter().all(|&it| STRIP.iter().any(|&step| is_near(it, step, 1))), "{shot}");
        assert!(is_near(shot.color_at(vec3(-1.1, 0.0, -2.8) + 0.95 * vec3(0.4, 0.5, 0.75)), STRIP[1], 1), "{shot}");
        assert!(colors_of(&shot, &stage, 1).iter().all(|&it| is_near(it, GREEN, 1)), "{shot}");
    }
    // The settings win over the material's own style, and a cached texel follows them.
    let shot = studio.with("materials.right.ramp=#0000ff").shoot(&stage.scene, &ahead());
    assert!(is_near(shot.color_at(vec3(1.1, 0.0, -1.9)), BLUE, 1), "{shot}");

    let mut settings = crate::support::studio::settings("");
    settings.style.ramp = Ramp::Strip(folder.write("cut.png", &folder.read("strip.png")[..40]));
    assert_mentions(studio.renderer().set_settings(&settings).unwrap_err(), &["cut.png", "cannot be read"]);
}

#[test]
fn each_of_255_materials_keeps_a_style_of_its_own() {
    let place = |index: u8| vec3(f32::from(index % 24) * 0.3 - 3.45, f32::from(index / 24) * 0.3 - 1.5, -4.0);
    let color = |index: u8| [index, 255 - index, index.wrapping_mul(37)];
    let mut stage = Stage::default();
    for index in 0..255 {
        let mut material = matte(WHITE);
        material.style.ramp = Some(Ramp::Colors(vec![Srgb(color(index))]));
        stage.add(wall(place(index), 0.15), material);
    }
    let shot = Studio::new(&format!("{PIXEL} style.outline=0")).shoot(&stage.scene, &ahead());
    assert!((0..255).all(|index| is_near(shot.color_at(place(index)), color(index), 1)), "{shot}");
}

#[test]
fn silhouettes_and_creases_have_their_own_colour_and_strength() {
    let (mut stage, mut material) = (Stage::default(), named("box", GREY));
    material.style.outline_color = Some(LineColor::Ink(Srgb(RED)));
    stage.add(block(vec3(1.4, -1.05, -4.0), Vec3::splat(0.7)), material);
    let mut studio = Studio::new(&format!("{PIXEL} style.crease_color=#ffff00 style.crease=1 style.ledges=false"));
    for mode in MODES {
        let shot = studio.with(mode).shoot(&stage.scene, &ahead());
        let is_box = shot.depths.map(|depth| depth.is_finite());
        let is_rim = |&pixel: &IVec2| is_box[pixel] && [IVec2::X, IVec2::Y].iter().any(|&step| !is_box[pixel + step]);
        let rim = Vec::from_iter(is_box.pixels().filter(is_rim));
        let inked = rim.iter().filter(|&&pixel| shot.colors[pixel] == RED).count();
        assert!(rim.len() > 80 && inked * 100 >= rim.len() * 95, "{inked} of {} in {shot}", rim.len());
        let on_ridge = shot.project(vec3(0.7, -1.05, -3.3)).unwrap();
        assert!(shot.colors.around(on_ridge, 3).any(|&color| color == YELLOW), "{shot}");

        let shot = studio.with(&format!("{mode} materials.box.crease=0")).shoot(&stage.scene, &ahead());
        assert!(shot.share_of(RED) > 0.0 && shot.share_of(YELLOW) == 0.0, "{shot}");
        let shot = studio.with(&format!("{mode} materials.box.silhouette=0")).shoot(&stage.scene, &ahead());
        assert!(shot.share_of(RED) == 0.0 && shot.share_of(YELLOW) > 0.0, "{shot}");
    }
}

#[test]
fn a_ledge_thinner_than_a_texel_is_an_unbroken_line() {
    // The upper half of a wall stands 0.04 forward, along a line that slants across the texels.
    let (along, up, out) = (vec3(3.0, 0.37, 0.0), vec3(-0.185, 1.5, 0.0), 0.02 * Vec3::Z);
    let middle = vec3(0.0, 1.1, -4.0);
    let mut stage = Stage::default();
    let halves = [panel(middle + up + out, along, up), panel(middle - up - out, along, up), panel(middle, along, out)];
    stage.add_plain(joined(halves), GREY);
    let mut studio = Studio::new(&format!("{PIXEL} style.crease_color=#ffff00 style.crease=1"));
    let mut drawn = |changes| {
        let shot = studio.with(changes).shoot(&stage.scene, &ahead());
        let points = (-60..60).map(|step| shot.project(middle + along * step as f32 / 80.0).unwrap());
        share(points.map(|pixel| (-4..=4).any(|y| shot.colors[pixel + y * IVec2::Y] == YELLOW)))
    };
    assert_eq!(drawn(""), 1.0);
    assert!(drawn("style.ledges=false") < 0.5);
}

#[test]
fn a_learnt_palette_is_the_same_for_any_camera_and_time_and_holds_every_pixel() {
    let stage = courtyard();
    let views = [(facing(vec3(0.3, 1.7, 0.2), Vec3::NEG_Z), 0.0), (facing(vec3(3.0, 2.5, -6.0), Vec3::NEG_X), 1.3)];
    let palettes = views.map(|(camera, time)| {
        let mut studio = Studio::new(&format!("{PIXEL} style.colors=12 post.enabled=true"));
        let shot = studio.shoot_at(&stage.scene, &camera, time);
        let palette = studio.renderer().palette().unwrap().clone();
        assert!(shot.color_count() > 6 && shot.colors.cells.iter().all(|it| palette.colors().contains(it)), "{shot}");
        palette
    });
    assert!(palettes[0] == palettes[1] && palettes[0].colors().len() == 12);
}

#[test]
fn a_given_palette_holds_every_pixel_with_effects_on_and_each_texel_keeps_its_haze() {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::NEG_Y * 30.0, 3000.0), RED);
    let mut lamp = matte(YELLOW);
    lamp.emission = Vec3::splat(5.0);
    stage.add(ball(vec3(2.0, 1.0, -6.0), 0.5), lamp);
    let cube = (0..216).map(|index| [index / 36, index / 6 % 6, index % 6].map(|step| 51 * step));
    let palette = Palette::learn(cube, 216).unwrap();
    let mut studio = Studio::new(&format!("{PIXEL} post.enabled=true"));
    studio.renderer().set_palette(Some(&palette)).unwrap();

    // Both eyes are in one cell.
    let cameras = [0.0, -0.4].map(|z| facing(Vec3::Z * z, Vec3::NEG_Z));
    let [hazy, later] = cameras.map(|camera| studio.with("post.haze=0.3").shoot(&stage.scene, &camera));
    assert!(hazy.colors.cells.iter().all(|color| palette.colors().contains(color)), "{hazy}");
    let identities = cameras.map(|camera| studio.with("show=texel").shoot(&stage.scene, &camera));
    let mut colors = HashMap::new();
    for (shot, identity) in [&hazy, &later].into_iter().zip(&identities) {
        for pixel in shot.colors.pixels().filter(|&pixel| shot.depths[pixel].is_finite()) {
            assert_eq!(
                *colors.entry(identity.colors[pixel]).or_insert(shot.colors[pixel]),
                shot.colors[pixel],
                "{shot}"
            );
        }
    }

    let clear = studio.with("post.haze=0").shoot(&stage.scene, &cameras[0]);
    let blue_at = |shot: &Shot, distance: f32| shot.color_at(vec3(0.0, -30.0, -distance))[2];
    assert!(blue_at(&clear, 600.0) <= 51 && blue_at(&hazy, 600.0) > blue_at(&hazy, 60.0) + 51, "{clear} and {hazy}");
}

#[test]
fn the_looks_differ_and_leave_the_paper_preset_alone() {
    let stage = balls([matte([200, 90, 60]), named("right", [70, 130, 190])]);
    let mut studio = Studio::new(PIXEL);
    let mut shoot = |changes: &str| studio.with(changes).shoot(&stage.scene, &ahead());
    let shots = Vec::from_iter(Look::ALL.iter().map(|look| shoot(&format!("look={look}"))));
    for (index, shot) in shots.iter().enumerate() {
        for other in &shots[..index] {
            let on_balls = shot.colors.pixels().filter(|&pixel| shot.depths[pixel].is_finite());
            let gap = |pixel| oklab(shot.colors[pixel]).distance(oklab(other.colors[pixel]));
            assert!(share(on_balls.map(|pixel| gap(pixel) > 0.02)) > 0.3, "{shot} is like {other}");
        }
    }
    shoot("preset=paper look=pixel materials.right.steps=2").assert_agrees(&shoot("preset=paper look=classic"), 1.0);
}

#[test]
fn a_style_that_is_changed_from_code_shows_in_the_next_frame() {
    let mut stage = balls([matte(GREY), matte(GREY)]);
    let mut studio = Studio::new(PIXEL);
    let before = studio.shoot(&stage.scene, &ahead());
    let pixel = before.project(vec3(0.7, -0.2, -1.9)).unwrap();
    let id: MaterialId =
        studio.renderer().pick(&stage.scene, pixel.x as u32, pixel.y as u32).unwrap().unwrap().material;
    let mut material = stage.scene.material(id).unwrap().clone();
    material.style.lightness = Some(3.0);
    stage.scene.set_material(id, material).unwrap();
    let after = studio.shoot(&stage.scene, &ahead());
    assert!(lightness(after.colors[pixel]) > lightness(before.colors[pixel]) + 0.1, "{after}");
    assert_eq!(colors_of(&after, &stage, 0), colors_of(&before, &stage, 0));
}
