//! Movers keep their texels: their probes ride with them.

use texel_splat::glam::{Affine3A, IVec2, Quat, Vec3, vec3};
use texel_splat::{Camera, Channel, Filter, Keyframe, Mesh, MoverFrame, NodeId, Playback, ProbeName, Scene, Size};

use super::TEXEL;
use crate::support::color::{BLUE, GREY, RED};
use crate::support::geometry::Geometry;
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, ball, block, facing, floor, joined, matte, panel};
use crate::support::studio::{FRAME_SECONDS, Studio};

const NOISE: &str = "show=albedo probe.pixel_size=5";
const DOWN_AHEAD: Vec3 = vec3(0.25, -0.4, -1.0);

/// A thing with a texture of noise, over a floor.
struct Rig {
    stage: Stage,
    node: NodeId,
    mesh: Mesh,
}

/// A frame, and where the thing is in it.
struct Take {
    shot: Shot,
    transform: Affine3A,
}

impl Rig {
    fn new(mesh: Mesh, transform: Affine3A) -> Self {
        let mut stage = Stage::default();
        stage.add_plain(floor(vec3(0.0, -3.0, 0.0), 60.0), GREY);
        let noise = stage.noise(32, Filter::Linear);
        let node = stage.place(mesh.clone(), noise, transform);
        Self { stage, node, mesh }
    }

    /// The program moves the thing, and the camera goes where `view` says for its transform and the time.
    fn film(
        &mut self,
        studio: &mut Studio,
        frames: u32,
        motion: impl Fn(f32) -> Affine3A,
        view: impl Fn(Affine3A, f32) -> Camera,
    ) -> Vec<Take> {
        let take = |frame: u32| {
            let time = f64::from(frame) * FRAME_SECONDS;
            let transform = motion(time as f32);
            self.stage.scene.set_transform(self.node, transform).unwrap();
            Take { shot: studio.shoot_at(&self.stage.scene, &view(transform, time as f32), time), transform }
        };
        (0..frames).map(take).collect()
    }

    fn geometry(&self, take: &Take) -> Geometry {
        let mut geometry = Geometry::default();
        geometry.add(&self.mesh, take.transform, RED);
        geometry
    }

    /// For each pair of frames, the share of the thing's points whose colour is not within a pixel of their new place.
    fn changes(&self, takes: &[Take]) -> Vec<f64> {
        let change = |[earlier, later]: &[Take; 2]| {
            let truth = earlier.shot.truth(&self.geometry(earlier));
            let (motion, is_hit) = (later.transform * earlier.transform.inverse(), truth.map(Option::is_some));
            share(is_hit.interior(TEXEL).filter_map(|pixel| {
                let place = later.shot.project(motion.transform_point3(truth[pixel]?.point))?;
                Some(later.shot.colors.around(place, 1).all(|&color| color != earlier.shot.colors[pixel]))
            }))
        };
        takes.array_windows().map(change).collect()
    }
}

fn mean(shares: &[f64]) -> f64 {
    shares.iter().sum::<f64>() / shares.len() as f64
}

fn most(shares: &[f64]) -> f64 {
    shares.iter().copied().fold(0.0, f64::max)
}

fn cube() -> Mesh {
    block(Vec3::ZERO, Vec3::splat(0.9))
}

fn travelling(velocity: Vec3) -> impl Fn(f32) -> Affine3A {
    move |time| Affine3A::from_translation(vec3(0.3, 0.2, -0.1) + velocity * time)
}

/// It travels, turns and nods.
fn swerving(time: f32) -> Affine3A {
    let turn = Quat::from_rotation_y(0.3 + 1.2 * time) * Quat::from_rotation_x(0.3 * (3.0 * time).sin());
    Affine3A::from_rotation_translation(turn, vec3(2.0 * time, 0.4, -1.5 * time))
}

fn behind(transform: Affine3A, _: f32) -> Camera {
    facing(Vec3::from(transform.translation) - 4.0 * DOWN_AHEAD, DOWN_AHEAD)
}

/// A camera that is fixed in the frame of a transform.
fn mounted(transform: Affine3A, eye: Vec3, direction: Vec3) -> Camera {
    let mut camera = facing(transform.transform_point3(eye), transform.transform_vector3(direction));
    camera.up = transform.transform_vector3(Vec3::Y);
    camera
}

#[test]
fn a_followed_box_keeps_its_texels_unless_riding_is_off() {
    let (motion, mut studio) = (travelling(vec3(1.8, 0.0, -2.4)), Studio::new(NOISE));
    for (changes, expected) in
        [("", 0.0..0.01), ("splat=mesh shadows=ray-query", 0.0..0.01), ("probe.ride=false", 0.5..1.1)]
    {
        let mut rig = Rig::new(cube(), motion(0.0));
        let takes = rig.film(studio.with(changes), 30, &motion, behind);
        let changed = mean(&rig.changes(&takes));
        assert!(expected.contains(&changed), "{changed} in {}", takes[29].shot);
    }
}

#[test]
fn a_box_that_carries_the_camera_keeps_its_texels_as_it_travels_and_turns() {
    let mut rig = Rig::new(cube(), swerving(0.0));
    let takes =
        rig.film(&mut Studio::new(NOISE), 30, swerving, |to_world, _| mounted(to_world, -4.0 * DOWN_AHEAD, DOWN_AHEAD));
    let changed = mean(&rig.changes(&takes));
    assert!(changed < 0.01, "{changed} in {}", takes[29].shot);
}

#[test]
fn a_box_that_passes_is_handed_over_in_bands_with_no_holes() {
    let motion = |time: f32| Affine3A::from_translation(vec3(1.5 * time - 1.5, 0.0, -6.0));
    let mut rig = Rig::new(cube(), motion(0.0));
    let camera = |_, _| facing(vec3(0.2, 1.3, 0.1), vec3(0.0, -0.2, -1.0));
    let takes = rig.film(&mut Studio::sized(Size::new(320, 240), NOISE), 120, motion, camera);
    let changes = rig.changes(&takes);
    assert!((0.005..0.05).contains(&mean(&changes)) && most(&changes) < 0.25, "{changes:.3?}");
    takes.iter().step_by(7).for_each(|take| take.shot.assert_no_holes(&rig.geometry(take), 2 * TEXEL));
}

#[test]
fn a_weapon_holds_to_the_pixel_while_the_camera_turns_and_walks() {
    let barrel = joined([block(vec3(0.2, -0.16, -0.6), vec3(0.05, 0.05, 0.3)), ball_on_barrel()]);
    let mut studio = Studio::new(NOISE);
    for (frame, settled_from) in [(Some(MoverFrame::Turning), 0), (Some(MoverFrame::Auto), 0), (None, 2)] {
        let mut rig = Rig::new(barrel.clone(), swerving(0.0));
        rig.stage.scene.set_mover(rig.node, frame).unwrap();
        // The grid's nearest vertex is further from the eye than the weapon is.
        let takes = rig.film(&mut studio, 24, swerving, |to_world, _| mounted(to_world, Vec3::ZERO, Vec3::NEG_Z));
        let first = &takes[settled_from].shot;
        for Take { shot, .. } in &takes[settled_from..] {
            let on_weapon = first.depths.pixels().filter(|&pixel| first.depths[pixel].min(shot.depths[pixel]) < 1.5);
            let same = share(on_weapon.map(|pixel| shot.colors[pixel] == first.colors[pixel]));
            assert!(same > 0.999, "with {frame:?}, {same} of the weapon agrees in {shot} and {first}");
        }
        // Seen from the eye itself, it is neither bent nor full of holes.
        let truth = first.truth(&rig.geometry(&takes[settled_from])).map(Option::is_some);
        assert!(truth.interior(TEXEL + 1).all(|pixel| truth[pixel] == (first.depths[pixel] < 1.5)), "{first}");
    }
}

fn ball_on_barrel() -> Mesh {
    let mut sight = ball(vec3(0.2, -0.09, -0.5), 0.05);
    sight.uvs = sight.normals.iter().map(|normal| normal.truncate()).collect();
    sight
}

#[test]
fn a_walk_through_a_ship_is_as_stable_as_one_through_a_static_room() {
    let (x, y, z) = (2.2 * Vec3::X, 1.6 * Vec3::Y, 14.0 * Vec3::Z);
    let hold = joined([
        panel(-y, x, -z),
        panel(y, x, z),
        panel(-x, -z, y),
        panel(x, z, y),
        panel(-z, x, y),
        block(vec3(0.9, -1.0, -2.0), Vec3::splat(0.5)),
    ]);
    let walk = |to_world, time: f32| mounted(to_world, vec3(0.1, 0.1, 3.0 - 1.5 * time), vec3(0.3 * time, -0.1, -1.0));
    let sailing = |time: f32| {
        Affine3A::from_rotation_translation(Quat::from_rotation_y(0.2 * time), vec3(5.0 * time, 0.1 * time, 0.0))
    };
    let mut studio = Studio::new(NOISE);
    let [room, ship] = [&(|_| Affine3A::IDENTITY) as &dyn Fn(f32) -> Affine3A, &sailing].map(|motion| {
        let mut rig = Rig::new(hold.clone(), Affine3A::IDENTITY);
        let takes = rig.film(&mut studio, 80, motion, walk);
        takes.iter().step_by(9).for_each(|take| take.shot.assert_no_holes(&rig.geometry(take), 2 * TEXEL));
        rig.changes(&takes)
    });
    assert!(mean(&room) > 0.002 && mean(&ship) < 1.25 * mean(&room), "{} against {}", mean(&ship), mean(&room));
    assert!(most(&ship) < 0.15, "{ship:.3?}");
}

#[test]
fn a_thing_starts_stops_and_joins_the_static_scene_with_no_pop() {
    let motion = |time: f32| Affine3A::from_translation(vec3(1.3 * (time - 0.05).clamp(0.0, 0.25), 0.0, -4.0));
    let mut studio = Studio::new(NOISE);
    for view in ["", "view.ortho=4"] {
        let mut rig = Rig::new(cube(), motion(0.0));
        let takes = rig.film(studio.with(view), 60, motion, |_, _| facing(vec3(0.2, 1.3, 0.1), vec3(0.0, -0.3, -1.0)));
        // While it moves, the picture has the same colours in other places.
        let colors_of = |take: &Take| std::collections::HashSet::<_>::from_iter(take.shot.colors.cells.clone());
        let lost = |[earlier, later]: &[Take; 2]| {
            let kept = colors_of(later);
            share(
                earlier
                    .shot
                    .colors
                    .cells
                    .iter()
                    .filter(|&&color| color != GREY && color != [0; 3])
                    .map(|it| !kept.contains(it)),
            )
        };
        let changes = Vec::from_iter(takes.array_windows().map(lost));
        assert!(most(&changes[..18]) < 0.03 && most(&changes) < 0.2 && most(&changes) > 0.02, "[{view}] {changes:.3?}");
        let never_moved = Rig::new(cube(), motion(1.0));
        studio.shoot(&never_moved.stage.scene, &takes[59].shot.camera).assert_agrees(&takes[59].shot, 1.0);
    }
}

/// A body that a clip takes along at 3 cells a second, with an arm that swings beside it.
fn figure() -> (Scene, NodeId) {
    let Rig { mut stage, node, .. } = Rig::new(block(Vec3::ZERO, vec3(0.5, 0.9, 0.3)), Affine3A::IDENTITY);
    let (noise, shoulder) = (stage.noise(16, Filter::Linear), Affine3A::from_translation(vec3(1.1, 0.7, 0.0)));
    let scene = &mut stage.scene;
    let (arm, material) = (scene.add_node("arm", Some(node), shoulder).unwrap(), scene.add_material(noise).unwrap());
    let mesh = scene.add_mesh(block(vec3(0.0, -0.6, 0.0), vec3(0.2, 0.7, 0.2)), material).unwrap();
    scene.attach_mesh(arm, mesh).unwrap();
    let travel = Channel::translation(node, [0.0, 2.0].map(|time| Keyframe::new(time, 3.0 * time * Vec3::X)));
    let swing = Channel::rotation(arm, [0.0, 2.0].map(|time| Keyframe::new(time, Quat::from_rotation_x(time))));
    scene.add_clip("walk", [travel, swing]).unwrap();
    (stage.scene, node)
}

fn following_figure(frames: u32) -> Vec<Camera> {
    (0..frames).map(|frame| facing(vec3(3.0 * frame as f32 / 60.0, 0.3, 3.5), Vec3::NEG_Z)).collect()
}

#[test]
fn a_still_part_keeps_its_texels_and_its_outline_while_a_limb_moves() {
    let shots = Studio::new("probe.pixel_size=5 light.indirect=0 shadows=off").film(&figure().0, &following_figure(12));
    let first = &shots[0];
    for shot in &shots[1..] {
        let on_figure = || first.colors.pixels().filter(|&pixel| first.depths[pixel].min(shot.depths[pixel]) < 5.0);
        let is_same = |pixel: IVec2| shot.colors[pixel] == first.colors[pixel];
        assert_eq!(share(on_figure().filter(|pixel| pixel.x < 142).map(is_same)), 1.0, "{shot} and {first}");
        assert!(share(on_figure().filter(|pixel| pixel.x > 146).map(is_same)) < 0.95, "{shot} and {first}");
    }
}

#[test]
fn with_an_animation_rate_a_figure_glides_and_is_redrawn_only_when_its_pose_steps() {
    let shots = Studio::new(&format!("{NOISE} animation.rate=12")).film(&figure().0, &following_figure(16));
    for (frame, [earlier, later]) in (1..).zip(shots.array_windows()) {
        let on_figure = later.colors.pixels().filter(|&pixel| earlier.depths[pixel].min(later.depths[pixel]) < 5.0);
        let same = share(on_figure.map(|pixel| later.colors[pixel] == earlier.colors[pixel]));
        let is_captured = later.stats.passes.iter().any(|pass| pass.name == "capture movers");
        assert_eq!((same < 1.0, is_captured), (frame % 5 == 0, frame % 5 == 0), "frame {frame}: {same} in {later}");
    }
}

#[test]
fn a_turning_mover_is_lit_by_its_true_normals_and_not_captured_again() {
    let mut rig = Rig::new(cube(), swerving(0.0));
    rig.stage.scene.set_mover(rig.node, Some(MoverFrame::Turning)).unwrap();
    let view = |to_world, _| mounted(to_world, vec3(0.0, 0.0, 4.0), Vec3::NEG_Z);
    let takes = rig.film(&mut Studio::new("show=normal"), 20, swerving, view);
    for (frame, Take { shot, transform }) in takes.iter().enumerate() {
        let expected = 255.0 * (0.5 + 0.5 * transform.transform_vector3(Vec3::Z));
        let found = Vec3::from(shot.color_at(transform.transform_point3(0.9 * Vec3::Z)).map(f32::from));
        assert!(found.abs_diff_eq(expected, 1.5), "{found} is not {expected} in {shot}");
        assert_eq!(shot.stats.passes.iter().any(|pass| pass.name == "capture movers"), frame == 0, "{shot}");
    }
}

#[test]
fn an_upright_frame_is_redrawn_by_a_turn() {
    let mut rig = Rig::new(cube(), swerving(0.0));
    rig.stage.scene.set_mover(rig.node, Some(MoverFrame::Upright)).unwrap();
    let takes =
        rig.film(&mut Studio::new(NOISE), 4, swerving, |to_world, _| mounted(to_world, -4.0 * DOWN_AHEAD, DOWN_AHEAD));
    assert!(mean(&rig.changes(&takes)) > 0.5);
}

#[test]
fn movers_have_texels_of_the_size_of_the_worlds_and_hide_each_other_rightly() {
    let mut stage = Stage::default();
    stage.add_plain(floor(vec3(0.0, -0.4, 0.0), 60.0), GREY);
    let blocks = [(RED, vec3(1.0, 0.0, 0.0)), (BLUE, vec3(-1.0, 0.3, 0.6))];
    let place =
        |velocity: Vec3, time: f32| Affine3A::from_translation(vec3(0.0, 0.0, -5.0) + velocity * (2.0 * time - 1.6));
    let nodes = blocks.map(|(color, velocity)| stage.place(cube(), matte(color), place(velocity, 0.0)));
    let (mut studio, camera) = (Studio::new("show=albedo"), facing(vec3(0.2, 1.4, 0.1), vec3(0.0, -0.25, -1.0)));
    for frame in 0..40_u8 {
        let (time, mut geometry) = (f32::from(frame) / 60.0, Geometry::default());
        geometry.add(&floor(vec3(0.0, -0.4, 0.0), 60.0), Affine3A::IDENTITY, GREY);
        for (node, (color, velocity)) in nodes.into_iter().zip(blocks) {
            stage.scene.set_transform(node, place(velocity, time)).unwrap();
            geometry.add(&cube(), place(velocity, time), color);
        }
        let shot = studio.shoot_at(&stage.scene, &camera, time.into());
        shot.assert_shows(&geometry.albedo(&shot), TEXEL + 1, &[GREY]);
    }
    let shot = studio.with("show=texel").shoot_at(&stage.scene, &camera, 40.0 / 60.0);
    let runs = shot.runs(shot.project(vec3(-0.8, 0.3, -4.0)).unwrap(), IVec2::X, 40);
    let width = runs.iter().sum::<usize>() as f32 / runs.len() as f32;
    assert!((width / 3.7 - 1.0).abs() < 0.2, "{runs:?} in {shot}");
}

#[test]
fn on_a_plane_a_mover_steps_by_whole_pixels_and_a_followed_one_holds_still() {
    let (motion, mut studio) = (travelling(vec3(0.83, 0.0, -1.31)), Studio::new(&format!("{NOISE} view.ortho=5")));
    let sprite = |take: &Take| {
        let colors = &take.shot.colors;
        Vec::from_iter(colors.pixels().filter(|&pixel| colors[pixel] != GREY).map(|pixel| (pixel, colors[pixel])))
    };
    // The last camera is within the scene's depth, so its near plane moves on.
    let still = |_, _| behind(motion(0.0), 0.0);
    let far = |to_world, _| facing(behind(to_world, 0.0).eye - 80.0 * DOWN_AHEAD, 84.0 * DOWN_AHEAD);
    for (view, is_followed) in [(&still as &dyn Fn(Affine3A, f32) -> Camera, false), (&far, true), (&behind, true)] {
        let mut rig = Rig::new(cube(), motion(0.0));
        let takes = rig.film(&mut studio, 45, &motion, view);
        let is_on_box = |take: &Take, pixel: IVec2| take.shot.colors[pixel] != [0; 3];
        let sprites = Vec::from_iter(
            takes.iter().map(|take| Vec::from_iter(sprite(take).into_iter().filter(|it| is_on_box(take, it.0)))),
        );
        assert!(sprites[0].len() > 2000);
        for (sprite, take) in sprites.iter().zip(&takes) {
            let step = if is_followed { IVec2::ZERO } else { sprite[0].0 - sprites[0][0].0 };
            let moved = Vec::from_iter(sprites[0].iter().map(|&(pixel, color)| (pixel + step, color)));
            assert!(*sprite == moved, "{} and {}", take.shot, takes[0].shot);
        }
        assert_eq!(sprites[44][0].0 == sprites[0][0].0, is_followed);
    }
}

#[test]
fn a_crowd_takes_the_passes_of_one_figure() {
    let (walker, mut studio) = (figure().0, Studio::new("show=albedo"));
    let [one, crowd] = [1, 1000].map(|count| {
        let (mut scene, mut walker_alone) = (Scene::new(), Scene::new());
        let root = walker_alone.place(&walker, None, Affine3A::IDENTITY).unwrap();
        walker_alone.remove_node(walker_alone.find_node_in(root, "object").unwrap()).unwrap();
        walker_alone.play(root, "walk", Playback::looping(0.0)).unwrap();
        for index in 0..count {
            let place = vec3((index % 40) as f32 * 3.0 - 60.0, 0.0, (index / 40) as f32 * -3.0 - 80.0);
            scene.place(&walker_alone, None, Affine3A::from_translation(place)).unwrap();
        }
        studio.film(&scene, &[facing(vec3(0.0, 30.0, 0.0), vec3(0.0, -0.3, -1.0)); 3]).remove(2)
    });
    let passes = |shot: &Shot| Vec::from_iter(shot.stats.passes.iter().map(|pass| pass.name));
    assert!(passes(&one).iter().any(|name| name == &"capture movers"));
    assert_eq!(passes(&crowd), passes(&one));
    assert_eq!(crowd.stats.counters.commands, one.stats.counters.commands);
    assert!(crowd.stats.counters.quads > 200 * one.stats.counters.quads);
}

#[test]
fn a_figure_and_its_limbs_are_one_mover_unless_a_limb_is_named() {
    let ((mut scene, body), mut studio) = (figure(), Studio::new(""));
    let arm = scene.find_node("arm").unwrap();
    for (frame, expected) in [(None, body), (Some(MoverFrame::Auto), arm)] {
        scene.set_mover(arm, frame).unwrap();
        let shot = studio.shoot(&scene, &following_figure(1)[0]);
        let roots = [vec3(0.0, 0.0, 0.3), vec3(1.1, 0.0, 0.2)].map(|point| {
            let pixel = shot.project(point).unwrap().as_uvec2();
            studio.renderer().explain(&scene, pixel.x, pixel.y).unwrap().texel.unwrap().probe
        });
        assert_eq!(roots, [body, expected].map(ProbeName::Mover));
    }
}
