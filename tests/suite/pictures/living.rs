//! Wind, grass, cloud shadows, water, moving textures and particles.

use std::collections::HashSet;

use texel_splat::glam::{Affine3A, IVec2, Vec3, ivec2, vec3};
use texel_splat::{Camera, Filter, Material, Scene, Size};

use super::TEXEL;
use crate::support::color::{BLACK, BLUE, GREEN, GREY, RED, Rgb, WHITE, lightness};
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, block, dolly, facing, floor, matte, panel, wall};
use crate::support::studio::Studio;

const LOOP_SECONDS: f64 = 4.0;

fn named(name: &str, mut material: Material) -> Material {
    material.name = name.to_owned();
    material
}

/// Its ground is the material `land`, and it has the node `source` 5 ahead and 3 up.
fn field() -> Stage {
    let mut stage = Stage::default();
    stage.add(floor(Vec3::ZERO, 200.0), named("land", matte([90, 150, 70])));
    stage.add_sun(vec3(0.0, 1.0, 0.6), 2.5);
    stage.scene.add_node("source", None, Affine3A::from_translation(vec3(0.0, 3.0, -5.0))).unwrap();
    stage
}

fn standing() -> Camera {
    facing(vec3(0.1, 2.1, 0.2), vec3(0.0, -0.25, -1.0))
}

fn pixels_of(shot: &Shot, color: Rgb) -> Vec<IVec2> {
    shot.colors.pixels().filter(|&pixel| shot.colors[pixel] == color).collect()
}

fn differing(one: &Shot, other: &Shot) -> Vec<IVec2> {
    one.colors.pixels().filter(|&pixel| one.colors[pixel] != other.colors[pixel]).collect()
}

#[test]
fn wind_bends_a_pole_by_its_height_or_its_weights_with_its_shadow_and_the_rest_stays_cached() {
    let build = |weigh: Option<fn(&Vec3) -> f32>| {
        let (mut stage, mut pole) = (field(), block(vec3(0.0, 1.5, -5.0), vec3(0.2, 1.5, 0.2)));
        pole.sway_weights = weigh.map_or(Vec::new(), |weigh| pole.positions.iter().map(weigh).collect());
        stage.add(pole, named("pole", matte(RED)));
        stage.scene
    };
    let mut studio = Studio::new("materials.pole.sway=0.4 sky.wind=3 probe.size=128");
    let mut film = |scene: &Scene, show| {
        [0.0, 1.0, 2.0, 3.0, LOOP_SECONDS].map(|time| studio.with(show).shoot_at(scene, &standing(), time))
    };
    // How far the top and the foot of a colour go from side to side, in pixels.
    let travel = |shots: &[Shot; 5], color| {
        [<[_]>::first, <[_]>::last].map(|end| {
            let places = shots.iter().map(|shot| end(&pixels_of(shot, color)).unwrap().x);
            places.clone().max().unwrap() - places.min().unwrap()
        })
    };
    let shots = film(&build(None), "show=albedo");
    assert!(matches!(travel(&shots, RED), [(12..), ..=4]), "{:?} in {}", travel(&shots, RED), shots[1]);
    shots[4].assert_agrees(&shots[0], 1.0);
    let captured = shots.each_ref().map(|shot| shot.stats.counters.texels_captured);
    assert!(captured[1] + 128 * 128 < captured[0], "{captured:?}");
    let shots = film(&build(Some(|place| f32::from(place.y < 1.0))), "show=albedo");
    assert!(matches!(travel(&shots, RED), [..=4, (12..)]), "{:?} in {}", travel(&shots, RED), shots[1]);

    let (scene, behind) = (build(None), Camera::new(vec3(0.1, 2.1, -9.0), vec3(0.0, 0.0, -6.0)));
    let [first, later] = [0.0, 2.0].map(|time| studio.with("show=shadow").shoot_at(&scene, &behind, time));
    let is_ground = |&&pixel: &&IVec2| first.depths[pixel] == later.depths[pixel];
    assert!(differing(&first, &later).iter().filter(is_ground).count() > 50, "{first} and {later}");
}

#[test]
fn grass_grows_by_its_density_in_the_grounds_light_and_not_under_a_floor() {
    let mut stage = field();
    stage.add_plain(floor(vec3(3.0, 0.05, -4.0), 2.0), WHITE);
    stage.add_plain(floor(vec3(-10.0, 6.0, -2.0), 10.0), GREY);
    let mut studio = Studio::new("probe.size=128 light.indirect=0 materials.land.grass_height=0.3");
    let bare = studio.shoot(&stage.scene, &standing());
    let [sparse, dense] =
        [2, 8].map(|density| studio.with(&format!("materials.land.grass={density}")).shoot(&stage.scene, &standing()));
    let [few, many] = [&sparse, &dense].map(|shot| differing(shot, &bare).len());
    assert!(few > 300 && many > 2 * few, "{few} and {many} in {dense}");

    let around = |point| dense.colors.around(dense.project(point).unwrap(), 8).map(|&color| lightness(color));
    let (shaded, sunlit) = (vec3(-2.0, 0.0, -4.0), vec3(0.55, 0.0, -3.0));
    assert!(around(shaded).fold(0.0, f32::max) < lightness(bare.color_at(sunlit)), "{dense}");
    assert!(around(sunlit).fold(0.0, f32::max) > lightness(bare.color_at(sunlit)), "{dense}");
    assert!(
        around(vec3(2.6, 0.05, -4.0)).all(|found| found == lightness(bare.color_at(vec3(2.6, 0.05, -4.0)))),
        "{dense}"
    );

    studio.shoot_at(&stage.scene, &standing(), LOOP_SECONDS).assert_agrees(&dense, 1.0);
    assert!(differing(&studio.shoot_at(&stage.scene, &standing(), 6.0), &dense).len() > 100);
}

#[test]
fn grass_and_particles_keep_their_texels_as_the_camera_turns() {
    let stage = field();
    let mut studio = Studio::new("materials.land.grass=8 nodes.source.emit=snow nodes.source.count=2000");
    let first = studio.shoot(&stage.scene, &standing());
    let turned = studio.shoot(&stage.scene, &facing(standing().eye, vec3(0.3, -0.35, -1.0)));
    let kept = first.kept_in(&turned, &stage.geometry, 1);
    assert!(kept > 0.995, "{kept} from {first} to {turned}");
}

#[test]
fn cloud_shadows_follow_the_cover_and_the_wind_and_add_no_tone() {
    let (scene, above) = (field().scene, Camera::new(vec3(0.0, 150.0, 1.0), Vec3::ZERO));
    let mut studio = Studio::new("look=pixel style.cloud_shadows=1 light.indirect=0");
    let mut shoot = |changes: &str, time| studio.with(changes).shoot_at(&scene, &above, time);
    let sunlit = shoot("sky.clouds=0", 0.0).colors[ivec2(120, 67)];
    let shares = [0.0, 0.4, 0.7, 1.0].map(|cover| shoot(&format!("sky.clouds={cover}"), 0.0).share_of(sunlit));
    assert!(shares[0] > 0.99 && shares.is_sorted_by(|more, less| more > less) && shares[3] < 0.3, "{shares:?}");
    let first = shoot("sky.clouds=0.6", 0.0);
    assert_eq!(first.color_count(), 2, "{first}");
    shoot("sky.clouds=0.6", 5.0).assert_agrees(&first, 1.0);

    // In 10 s a wind of 5 takes them 12 cells toward −X, and 4.2 toward −Z.
    let [before, after] = [0.0, 10.0].map(|time| shoot("sky.clouds=0.6 sky.wind=5", time));
    let is_carried = |pixel| {
        let point = above.eye + before.ray(pixel) * before.depths[pixel];
        Some(after.colors[after.project(point - vec3(12.0, 0.0, 4.2))?] == before.colors[pixel])
    };
    assert!(share(before.colors.interior(TEXEL).filter_map(is_carried)) > 0.99, "{before} and {after}");
    assert!(differing(&before, &after).len() > 3000);
}

/// The bed rises toward −Z, and comes out of the water 7 ahead. A pillar stands beyond.
fn shore() -> Stage {
    let mut stage = Stage::default();
    stage.add(floor(Vec3::ZERO, 30.0), named("sea", matte([30, 80, 140])));
    stage.add_plain(panel(vec3(0.0, 0.0, -7.0), 30.0 * Vec3::X, vec3(0.0, 2.0, -8.0)), [150, 130, 60]);
    stage.add_plain(block(vec3(0.0, 3.0, -8.0), vec3(0.6, 3.0, 0.3)), RED);
    stage
}

#[test]
fn water_is_tinted_by_its_depth_in_steps_and_has_one_texel_of_foam() {
    let mut studio = Studio::new("materials.sea.water=1 show=albedo probe.pixel_size=3 probe.heading=0,-40");
    let shot = studio.shoot(&shore().scene, &facing(vec3(0.0, 4.0, 0.0), vec3(0.0, -0.839, -1.0)));
    let shore = shot.project(vec3(2.0, 0.0, -7.0)).unwrap();
    let column = Vec::from_iter((shore.y - 4..135).map(|y| shot.colors[shore.with_y(y)]));
    let runs = Vec::from_iter(column.chunk_by(|a, b| a == b).skip(1));
    assert!(runs.len() == 5 && runs.is_sorted_by(|a, b| lightness(a[0]) > lightness(b[0])), "{runs:?} in {shot}");
    assert!((2..=4).contains(&runs[0].len()) && lightness(runs[0][0]) > 0.8, "{runs:?} in {shot}");
}

#[test]
fn ripples_move_a_reflection_and_cached_frames_are_as_fresh_ones() {
    let scene = shore().scene;
    let living = "materials.sea.water=1 style.cloud_shadows=0.6 sky.wind=20";
    let (mut cached, mut fresh) = (Studio::new(living), Studio::new(&format!("{living} probe.cache=false")));
    let shots = [0.0, 0.1, 0.15, 1.0].map(|time| cached.shoot_at(&scene, &standing(), time));
    let [red, _, blue] = shots[0].color_at(vec3(0.0, 0.0, -4.5));
    assert!(red > shots[0].color_at(vec3(2.0, 0.0, -4.5))[0] && blue > 0, "{}", shots[0]);
    assert!(differing(&shots[0], &shots[3]).len() > 300);
    fresh.shoot_at(&scene, &standing(), 1.0).assert_agrees(&shots[3], 0.999);
}

#[test]
fn a_reflection_stays_in_one_piece_through_a_handover() {
    let mut stage = Stage::default();
    let mut mirror = matte(WHITE);
    (mirror.metallic, mirror.roughness) = (1.0, 0.0);
    stage.add(floor(Vec3::ZERO, 30.0), mirror);
    let mut stripe = matte(RED);
    stripe.unlit = true;
    stage.add(panel(vec3(0.0, 20.0, -20.0), Vec3::X, 20.0 * Vec3::Y), stripe);
    let cameras = Vec::from_iter(
        [0.4999].into_iter().chain([0.5001; 40]).map(|x| facing(vec3(x, 2.0, 0.0), vec3(0.0, -0.5, -1.0))),
    );
    let shots = Studio::new("probe.size=128 sky.clouds=0").film(&stage.scene, &cameras);
    assert!(shots[20].stats.in_transition);
    for shot in &shots {
        let edge = |y| (0..240).find(|&x| matches!(shot.colors[ivec2(x, y)], [(200..), ..80, ..80])).unwrap();
        let steps = (40..130).map(|y| (edge(y + 1) - edge(y)).abs());
        assert!(steps.max().unwrap() <= 3, "{shot}");
    }
}

#[test]
fn a_texture_scrolls_and_a_flipbook_turns_its_pages() {
    let (mut stage, colors) = (Stage::default(), [RED, GREEN, BLUE, WHITE]);
    let material = stage.textured(2, Filter::Nearest, |x, y| {
        let [red, green, blue] = colors[(2 * y + x) as usize];
        [red, green, blue, 255]
    });
    stage.add(wall(vec3(0.0, 0.0, -3.0), 1.0), named("sign", material));
    let mut studio = Studio::new("show=albedo");
    let mut top_left = |changes: &str, time| {
        studio
            .with(changes)
            .shoot_at(&stage.scene, &facing(Vec3::ZERO, Vec3::NEG_Z), time)
            .color_at(vec3(-0.5, 0.5, -3.0))
    };
    let book = "materials.sign.flipbook_columns=2 materials.sign.flipbook_rows=2 materials.sign.flipbook_rate=12";
    assert_eq!([0, 1, 2, 3, 4].map(|page| top_left(book, f64::from(page) / 12.0)), [RED, GREEN, BLUE, WHITE, RED]);
    assert_eq!([0.0, 1.0].map(|time| top_left("materials.sign.scroll_u=0.5", time)), [RED, GREEN]);
    assert_eq!([0.0, 1.0].map(|time| top_left("materials.sign.scroll_v=0.5", time)), [RED, BLUE]);
}

#[test]
fn each_kind_of_particle_goes_its_way_loops_and_follows_its_seed() {
    let (scene, camera) = (field().scene, facing(vec3(0.0, 3.0, 0.0), Vec3::NEG_Z));
    let mut studio = Studio::new("probe.size=128 nodes.source.radius=0.3 nodes.source.height=2 nodes.source.count=60");
    let bare = studio.shoot(&scene, &camera);
    for (kind, rises) in [("fire", true), ("smoke", true), ("sparks", true), ("rain", false), ("snow", false)] {
        let mut shoot =
            |more: &str, time| studio.with(&format!("nodes.source.emit={kind} {more}")).shoot_at(&scene, &camera, time);
        let first = shoot("", 0.5);
        let drawn = differing(&first, &bare);
        assert!((share(drawn.iter().map(|pixel| pixel.y < 67)) > 0.5) == rises, "{first}");
        assert!(
            differing(&shoot("", 0.8), &first).len() > 50
                && differing(&shoot("nodes.source.seed=7", 0.5), &first).len() > 50
        );
        shoot("", 0.5 + LOOP_SECONDS).assert_agrees(&first, 1.0);
    }
}

#[test]
fn particles_are_whole_texels_lit_or_glowing_and_a_roof_keeps_off_the_snow() {
    let (mut stage, camera) = (field(), facing(vec3(0.0, 1.0, 0.0), Vec3::NEG_Z));
    let snow =
        "nodes.source.emit=snow nodes.source.radius=1 nodes.source.height=3 nodes.source.count=100 nodes.source.size=0";
    let mut studio = Studio::sized(
        Size::new(240, 120),
        &format!("{snow} nodes.source.color=#ffffff probe.pixel_size=4 probe.heading=0,0"),
    );
    let shot = studio.with("show=albedo").shoot(&stage.scene, &camera);
    let flakes = pixels_of(&shot, WHITE);
    assert!(share(flakes.iter().map(|&pixel| shot.colors[pixel / 4 * 4 + 2] == WHITE)) > 0.99, "{shot}");

    let mut brightness = |changes| lightness(studio.with(changes).shoot(&stage.scene, &camera).colors[flakes[0]]);
    let (day, glowing) = (brightness(""), brightness("style.exposure=0.1 nodes.source.glow=true"));
    assert!(brightness("style.exposure=0.1") < day.min(glowing) - 0.3);

    stage.add_plain(floor(vec3(0.0, 2.5, -5.0), 3.0), BLACK);
    let sheltered = studio.with("show=albedo").shoot(&stage.scene, &camera);
    assert!(pixels_of(&sheltered, WHITE).iter().all(|pixel| pixel.y < 40), "{sheltered}");
}

#[test]
fn a_scene_without_effects_runs_none_of_their_passes_and_rests() {
    let (scene, mut studio) = (field().scene, Studio::new(""));
    let all = "materials.land.grass=4 materials.land.water=1 nodes.source.emit=fire";
    let mut passes = |changes: &str| {
        let shots = studio.with(changes).film(&scene, &dolly(standing().eye, standing().eye, Vec3::NEG_Z, 3));
        let names =
            HashSet::<_>::from_iter(shots.iter().flat_map(|shot| &shot.stats.passes).map(|pass| pass.name.to_string()));
        let own = ["sort layers", "blend layers", "place tufts", "place particles", "stir water"];
        (own.into_iter().filter(|&name| names.contains(name)).count(), shots[2].stats.counters.passes == 0)
    };
    assert_eq!(
        [passes(""), passes(all), passes(&format!("{all} world.effects=false"))],
        [(0, true), (5, false), (0, true)]
    );
}
