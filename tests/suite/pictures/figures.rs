//! Where and when a sheet shows a figure. Places are in metres from the anchor, and follow from each file's geometry.

use std::ops::ControlFlow;
use std::path::Path;

use serde_json::json;
use texel_splat::glam::{Affine3A, DVec3, Quat, Vec2, Vec3, vec2, vec3};
use texel_splat::{
    Alpha, Channel, Facing, Filter, Keyframe, Material, Mesh, NodeId, Scene, Size, SpriteOptions, SpriteSheet,
};

use crate::support::color::{GREY, RED};
use crate::support::gltf::{Gltf, pointer};
use crate::support::stage::{Stage, block, floor, matte};
use crate::support::studio::Studio;

const SIDE: u32 = 64;
const TOLERANCE_PIXELS: f32 = 1.5;

fn file(name: &str) -> Scene {
    Scene::load_centered(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/figures").join(name)).unwrap()
}

fn in_place(mut scene: Scene) -> Scene {
    scene.remove_root_motion();
    scene
}

/// Draws all clips in their base colours, level from four sides, at four frames a second.
struct Booth(Studio);

struct Sheet(SpriteSheet);

impl Booth {
    fn new() -> Self {
        Self(Studio::sized(Size::new(SIDE, SIDE), "show=albedo animation.clip=all"))
    }

    fn sheet(&mut self, scene: &Scene) -> Sheet {
        self.sheet_with(scene, |_| {})
    }

    fn sheet_with(&mut self, scene: &Scene, change: impl FnOnce(&mut SpriteOptions)) -> Sheet {
        let mut options = SpriteOptions::default();
        (options.pitch_degrees, options.directions, options.fps) = (0.0, 4, 4.0);
        change(&mut options);
        Sheet(self.0.renderer().draw_sprites(scene, &options, |_, _| ControlFlow::Continue(())).unwrap())
    }
}

impl Sheet {
    /// For each frame of a tag, the centres of the pixels that pass `test`, in pixels right of and above the anchor.
    fn pixels(&self, tag: &str, test: fn([u8; 4]) -> bool) -> Vec<Vec<Vec2>> {
        let sheet = &self.0;
        let tag = sheet.tags.iter().find(|it| it.name == tag).unwrap_or_else(|| panic!("no {tag} in {:?}", sheet.tags));
        let place = |index| {
            (vec2((index % SIDE) as f32, (index / SIDE) as f32) + 0.5 - sheet.anchor.as_vec2()) * vec2(1.0, -1.0)
        };
        let passing = |frame| {
            let picture = sheet.cut(&sheet.picture, frame);
            (0..)
                .zip(picture.rgba.as_chunks().0)
                .filter(|(_, pixel)| test(**pixel))
                .map(|(index, _)| place(index))
                .collect()
        };
        sheet.frames[tag.frames.clone()].iter().map(passing).collect()
    }

    fn red(&self, tag: &str) -> Vec<Vec<Vec2>> {
        self.pixels(tag, |[red, green, ..]| red > 150 && green < 100)
    }

    /// In pixels, of the first frame.
    fn height(&self, tag: &str) -> f32 {
        let heights = self.pixels(tag, |pixel| pixel[3] > 0).remove(0).into_iter().map(|pixel| pixel.y);
        heights.clone().fold(f32::MIN, f32::max) - heights.fold(f32::MAX, f32::min) + 1.0
    }

    #[track_caller]
    fn assert_red_at(&self, tag: &str, places: impl IntoIterator<Item = Vec2>) {
        let middle = |pixels: Vec<Vec2>| pixels.iter().sum::<Vec2>() / pixels.len() as f32 / self.0.scale;
        let (found, places) = (Vec::from_iter(self.red(tag).into_iter().map(middle)), Vec::from_iter(places));
        let is_near = |(found, place): (&Vec2, &Vec2)| found.abs_diff_eq(*place, TOLERANCE_PIXELS / self.0.scale);
        assert!(
            found.len() == places.len() && found.iter().zip(&places).all(is_near),
            "{tag}: {found:?} is not {places:?}"
        );
    }

    /// Of the figure that most files share, whose red feet are 0.16 high.
    #[track_caller]
    fn assert_stands(&self, clip: &str, frames: usize) {
        for direction in ["S", "E", "N", "W"] {
            self.assert_red_at(&format!("{clip}_{direction}"), vec![vec2(0.0, 0.08); frames]);
        }
    }
}

/// The same figure, with its feet at `place`.
fn add_figure(stage: &mut Stage, place: Vec3) -> NodeId {
    let feet = block(0.08 * Vec3::Y, vec3(0.16, 0.08, 0.13));
    let feet = stage.place(feet, matte(RED), Affine3A::from_translation(place));
    add_part(stage, feet, block(0.88 * Vec3::Y, vec3(0.2, 0.72, 0.12)), matte(GREY));
    feet
}

fn add_part(stage: &mut Stage, parent: NodeId, mesh: Mesh, material: Material) -> NodeId {
    let scene = &mut stage.scene;
    let material = scene.add_material(material).unwrap();
    let (mesh, node) =
        (scene.add_mesh(mesh, material).unwrap(), scene.add_node("part", Some(parent), Affine3A::IDENTITY).unwrap());
    scene.attach_mesh(node, mesh).unwrap();
    node
}

/// How many frames a run of the first clip has at 12 a second, and whether it loops.
fn first_tag(scene: &Scene) -> (usize, bool) {
    let tag = SpriteOptions::default().clips(scene, "first").unwrap().remove(0).tags.remove(0);
    (tag.frames.len(), tag.loops)
}

/// Keys at even steps through one second.
fn moves(node: NodeId, places: &[Vec3]) -> Channel {
    let step = 1.0 / (places.len() - 1) as f32;
    Channel::translation(node, places.iter().enumerate().map(|(key, &place)| Keyframe::new(key as f32 * step, place)))
}

#[test]
fn in_place_the_body_stays_put_and_its_parts_keep_their_motion() {
    let mut booth = Booth::new();
    let walk = booth.sheet(&in_place(file("sibling-feet.glb")));
    walk.assert_red_at("Walk_E", [0.3, 0.0, -0.3, 0.0].map(|ahead| vec2(ahead, 0.06)));
    let body = Vec::from_iter(walk.pixels("Walk_E", |pixel| pixel[3] > 0).into_iter().map(|mut frame| {
        frame.retain(|pixel| pixel.y > 0.15 * walk.0.scale);
        frame
    }));
    assert!(body[0].len() > 500 && body.iter().all(|frame| *frame == body[0]));

    let thrust = booth.sheet(&in_place(file("spear-thrust.glb")));
    thrust.assert_red_at("Thrust_E", [0.0, 0.5, 1.0, 0.5].map(|ahead| vec2(ahead, 1.0)));

    // A clip for each object, and a foot whose keys are not at the body's times.
    let mut stage = Stage::default();
    let body = stage.add_plain(block(0.6 * Vec3::Y, vec3(0.2, 0.4, 0.15)), GREY);
    let foot = stage.add_plain(block(0.06 * Vec3::Y, Vec3::splat(0.06)), RED);
    stage.scene.add_clip("Body", [moves(body, &[Vec3::ZERO, 1.2 * Vec3::Z])]).unwrap();
    stage.scene.add_clip("Foot", [moves(foot, &[0.3, 0.3, 1.5].map(|ahead| ahead * Vec3::Z))]).unwrap();
    booth.sheet(&in_place(stage.scene)).assert_red_at("All_E", [0.3, 0.0, -0.3, 0.0].map(|ahead| vec2(ahead, 0.06)));
}

#[test]
fn in_place_a_moving_part_keeps_its_motion_even_if_larger_than_the_still_body() {
    let mut booth = Booth::new();
    for is_child in [true, false] {
        let mut stage = Stage::default();
        let body = stage.add_plain(block(0.9 * Vec3::Y, vec3(0.15, 0.9, 0.1)), GREY);
        let shield = block(vec3(0.0, 1.1, 0.3), vec3(0.6, 0.7, 0.04));
        let shield =
            if is_child { add_part(&mut stage, body, shield, matte(RED)) } else { stage.add_plain(shield, RED) };
        stage.scene.add_clip("Bash", [moves(shield, &[Vec3::ZERO, Vec3::Z, Vec3::ZERO])]).unwrap();
        booth.sheet(&in_place(stage.scene)).assert_red_at("Bash_E", [0.3, 0.8, 1.3, 0.8].map(|ahead| vec2(ahead, 1.1)));
    }
}

#[test]
fn in_place_a_figure_is_on_the_anchor_wherever_its_clip_begins() {
    let mut booth = Booth::new();
    let walk = booth.sheet(&in_place(file("start-offset.glb")));
    walk.assert_stands("Walk", 4);
    assert_eq!(walk.height("Walk_S"), 61.0);

    // One clip only sways on the spot, and the floor has more area than the figure.
    let (mut stage, away) = (Stage::default(), vec3(2.0, 0.0, 3.0));
    let figure = add_figure(&mut stage, Vec3::ZERO);
    stage.add_plain(floor(Vec3::ZERO, 1.5), GREY);
    stage.scene.add_clip("Walk", [moves(figure, &[-away, Vec3::X - away])]).unwrap();
    stage.scene.add_clip("Sway", [moves(figure, &[away, away + 0.2 * Vec3::Z, away])]).unwrap();
    let sheet = booth.sheet(&in_place(stage.scene));
    sheet.assert_red_at("Sway_E", [0.0, 0.1, 0.2, 0.1].map(|ahead| vec2(ahead, 0.08)));
    sheet.assert_red_at("Walk_S", vec![vec2(0.0, 0.08); sheet.red("Walk_S").len()]);
}

#[test]
fn frames_run_from_the_first_key_to_the_last_and_show_each_step_once() {
    let mut booth = Booth::new();
    let mut check = |scene: &Scene, fps, tag, heights: &[f32], loops| {
        let sheet = booth.sheet_with(scene, |options| (options.fps, options.directions) = (fps, 1));
        sheet.assert_red_at(tag, heights.iter().map(|&height| vec2(0.2, height)));
        assert_eq!((sheet.0.tags[0].loops, sheet.0.frames[0].milliseconds), (loops, (1e3 / fps) as u32), "{tag}");
    };
    let climb: [f32; 10] = std::array::from_fn(|key| 0.05 + 0.1 * key as f32);
    check(&file("step-every-frame.glb"), 12.0, "Climb_S", &climb, false);
    check(&file("step-last-key.glb"), 4.0, "Raise_S", &[0.1, 0.3, 0.5, 0.9], false);
    check(&file("step-loop.glb"), 4.0, "Hop_S", &[0.1, 0.5, 0.9, 0.5], true);
    check(&file("late-first-key.glb"), 4.0, "Hop_S", &[0.1, 0.5, 0.9, 0.5], true);

    // Times that an exporter has rounded to hundredths.
    let mut stage = Stage::default();
    stage.add_plain(block(0.5 * Vec3::Y, vec3(0.1, 0.5, 0.1)), GREY);
    let marker = stage.add_plain(block(0.2 * Vec3::X, Vec3::splat(0.04)), RED);
    let keys =
        [1.0, 1.08, 1.17, 1.25].into_iter().zip(climb).map(|(time, height)| Keyframe::new(time, height * Vec3::Y));
    stage.scene.add_clip("Climb", [Channel::translation(marker, keys).stepped()]).unwrap();
    check(&stage.scene, 12.0, "Climb_S", &climb[..4], false);
}

#[test]
fn the_anchor_is_the_origin_that_a_figure_was_made_on_or_else_its_feet() {
    let mut booth = Booth::new();
    booth.sheet(&file("long-lance.glb")).assert_stands("Rest", 1);
    booth.sheet(&file("sunken-rest-pose.glb")).assert_stands("Idle", 2);
    booth.sheet(&file("hovering-ghost.glb")).assert_red_at("Rest_E", [vec2(0.0, 0.55)]);

    // Beside the origin, far above it, and with its middle on it.
    for place in [vec3(4.0, 0.5, -1.0), 30.0 * Vec3::Y, -0.8 * Vec3::Y] {
        let mut stage = Stage::default();
        let figure = add_figure(&mut stage, place);
        add_part(&mut stage, figure, block(vec3(0.25, 1.0, 1.3), vec3(0.04, 0.04, 1.3)), matte(GREY));
        booth.sheet(&stage.scene).assert_stands("Rest", 1);
    }

    // A figure that climbs out of the ground begins below the anchor.
    let mut stage = Stage::default();
    let figure = add_figure(&mut stage, Vec3::ZERO);
    stage.scene.add_clip("Rise", [moves(figure, &[Vec3::NEG_Y, Vec3::ZERO])]).unwrap();
    booth
        .sheet(&stage.scene)
        .assert_red_at("Rise_S", [-1.0, -0.75, -0.5, -0.25, 0.0].map(|depth| vec2(0.0, depth + 0.08)));

    // One that hovers keeps its anchor in a clip that strikes the ground.
    let mut stage = Stage::default();
    let figure = add_figure(&mut stage, 0.5 * Vec3::Y);
    stage.scene.add_clip("Slam", [moves(figure, &[0.5, -0.02, 0.5].map(|height| height * Vec3::Y))]).unwrap();
    booth.sheet(&stage.scene).assert_red_at("Slam_S", [0.5, 0.24, -0.02, 0.24].map(|height| vec2(0.0, height + 0.08)));

    let chosen =
        booth.sheet_with(&file("hovering-ghost.glb"), |options| options.anchor = Some(DVec3::new(0.0, 1.0, 0.25)));
    chosen.assert_red_at("Rest_E", [vec2(-0.25, -0.45)]);
}

#[test]
fn actions_of_one_figure_each_get_their_own_frames() {
    let sheet = Booth::new().sheet(&file("limb-actions.glb"));
    let is_still = |frames: Vec<Vec<Vec2>>| frames.iter().all(|frame| *frame == frames[0]);
    let outline = |tag| sheet.pixels(tag, |pixel| pixel[3] > 0);
    assert_eq!((sheet.0.tags.len(), sheet.0.frames.len()), (8, 32));
    // The arm is red.
    assert!(!is_still(sheet.red("Wave_S")) && is_still(sheet.red("Kick_S")) && !is_still(outline("Kick_S")));

    // With no skin, only the names tell the limbs of a figure from the objects of a scene.
    let play_together = |names: [&str; 2]| {
        let mut stage = Stage::default();
        let figure = add_figure(&mut stage, Vec3::ZERO);
        for name in names {
            let limb = add_part(&mut stage, figure, block(Vec3::Y, Vec3::splat(0.1)), matte(GREY));
            let keys = [Keyframe::new(0.0, Quat::IDENTITY), Keyframe::new(1.0, Quat::from_rotation_x(1.0))];
            stage.scene.add_clip(name, [Channel::rotation(limb, keys)]).unwrap();
        }
        stage.scene.has_clip_per_object()
    };
    assert!(!play_together(["Wave", "Kick"]) && play_together(["CubeAction", "Cube.001Action"]));
}

#[test]
fn a_figure_starts_toward_the_viewer_whichever_way_it_faces_in_its_file() {
    let (mut booth, avatar) = (Booth::new(), file("old-avatar.vrm"));
    // Its red face is 0.2 ahead.
    let sheet = booth.sheet(&avatar);
    sheet.assert_red_at("Rest_S", [vec2(0.0, 1.44)]);
    sheet.assert_red_at("Rest_E", [vec2(0.2, 1.44)]);
    assert!(sheet.red("Rest_N")[0].is_empty());
    assert!(avatar.default_camera(Size::new(4, 3), 60.0).eye.z < -1.0, "a picture shows its face too");

    for (facing, ahead) in [("+z", Vec3::Z), ("-z", Vec3::NEG_Z), ("+x", Vec3::X), ("-x", Vec3::NEG_X)] {
        let mut stage = Stage::default();
        stage.add_plain(block(0.5 * Vec3::Y, vec3(0.2, 0.5, 0.2)), GREY);
        stage.add_plain(block(0.3 * ahead + 0.8 * Vec3::Y, Vec3::splat(0.1)), RED);
        let sheet = booth.sheet_with(&stage.scene, |options| options.facing = Some(facing.parse::<Facing>().unwrap()));
        sheet.assert_red_at("Rest_S", [vec2(0.0, 0.8)]);
        sheet.assert_red_at("Rest_E", [vec2(0.3, 0.8)]);
    }
}

#[test]
fn invisible_parts_do_not_widen_the_frames() {
    let mut booth = Booth::new();
    let mut scenes = vec![file("clear-hitbox.glb"), file("parked-prop.glb")];
    for kind in ["masked", "vertex alpha", "clear part of an atlas", "nearly no size"] {
        let mut stage = Stage::default();
        let figure = add_figure(&mut stage, Vec3::ZERO);
        let (mut mesh, mut material) = (block(2.0 * Vec3::Y, Vec3::splat(2.0)), matte(GREY));
        match kind {
            "masked" => (material.alpha, material.base_color.w) = (Alpha::Mask(0.5), 0.4),
            "vertex alpha" => {
                (material.alpha, mesh.colors) = (Alpha::Blend, vec![Vec3::ONE.extend(0.0); mesh.positions.len()])
            }
            "clear part of an atlas" => {
                material = stage.textured(4, Filter::Nearest, |x, _| [255, 255, 255, if x < 2 { 0 } else { 255 }]);
                material.alpha = Alpha::Mask(0.5);
                mesh.uvs.iter_mut().for_each(|uv| uv.x *= 0.5);
            }
            _ => mesh = block(-6.0 * Vec3::Y, Vec3::splat(3e-4)),
        }
        add_part(&mut stage, figure, mesh, material);
        scenes.push(stage.scene);
    }
    for (number, scene) in scenes.iter().enumerate() {
        let sheet = booth.sheet_with(scene, |options| options.directions = 1);
        // All of the frame, but for a pixel on each side and one for rounding.
        assert_eq!(sheet.height("Rest_S"), 61.0, "scene {number}");
        sheet.assert_red_at("Rest_S", [vec2(0.0, 0.08)]);
    }

    let mut bare = file("clear-hitbox.glb");
    bare.remove_node(bare.find_node("hitbox").unwrap()).unwrap();
    let [with_box, without] = [&scenes[0], &bare].map(|scene| scene.default_camera(Size::new(128, 96), 60.0));
    assert_eq!(with_box, without);
}

#[test]
fn a_clip_that_only_fades_shows_its_end() {
    let frames_and_loops = |last: f32| {
        let mut file = Gltf::triangle();
        file.set_material(json!({}));
        file.animate(
            pointer("/materials/0/emissiveFactor"),
            "LINEAR",
            &[0.0, 0.5, 1.0],
            &[[0.0; 3], [1.0; 3], [last; 3]],
        );
        first_tag(&file.load().unwrap())
    };
    assert_eq!([0.0, 1.0].map(frames_and_loops), [(12, true), (13, false)]);
}

#[test]
fn a_baked_cycle_loops_even_without_the_key_that_closes_it() {
    let frames_and_loops = |last_key: u8| {
        let mut stage = Stage::default();
        let wheel = stage.add_plain(block(Vec3::ZERO, vec3(0.1, 1.0, 0.5)), GREY);
        let key =
            |key| Keyframe::new(f32::from(key) / 24.0, Quat::from_rotation_x(f32::from(key) * 15_f32.to_radians()));
        stage.scene.add_clip("Turn", [Channel::rotation(wheel, (1..=last_key).map(key))]).unwrap();
        first_tag(&stage.scene)
    };
    // A whole turn takes 24 steps.
    assert_eq!([25, 24, 21].map(frames_and_loops), [(12, true), (12, true), (11, false)]);
}
