//! Blends, layers, root motion and bones, against arithmetic. No renderer takes part.

use std::f32::consts::FRAC_PI_2;

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{
    Animation, Channel, Influence, Joint, Keyframe, NodeId, Override, Playback, Queries, Scene, Settings,
};

use crate::support::assert_mentions;
use crate::support::color::GREY;
use crate::support::stage::{Stage, block, matte, wall};

const LOOP: Playback = Playback::looping(0.0);

/// A copy of a body with an arm, whose hand is 1 along +Z from the shoulder. It walks 3 along +Z in 2 s, and runs 5 in 1 s.
struct Figure {
    scene: Scene,
    copy: NodeId,
    queries: Queries,
}

impl Figure {
    fn new() -> Self {
        let mut stage = Stage::default();
        let body = stage.place(block(Vec3::Y, Vec3::ONE), matte(GREY), Affine3A::IDENTITY);
        let mut source = stage.scene;
        let arm = source.add_node("arm", Some(body), Affine3A::from_translation(Vec3::Y)).unwrap();
        source.add_node("hand", Some(arm), Affine3A::from_translation(Vec3::Z)).unwrap();
        let lift = |height| Channel::translation(body, [Keyframe::new(0.0, height * Vec3::Y)]);
        let turn = |angle| Channel::rotation(arm, [Keyframe::new(0.0, Quat::from_rotation_y(angle))]);
        let travel = |seconds, far| {
            Channel::translation(body, [Keyframe::new(0.0, Vec3::ZERO), Keyframe::new(seconds, far * Vec3::Z)])
        };
        source.add_clip("low", [lift(2.0)]).unwrap();
        source.add_clip("high", [lift(6.0), turn(FRAC_PI_2)]).unwrap();
        source.add_clip("walk", [travel(2.0, 3.0)]).unwrap();
        source.add_clip("run", [travel(1.0, 5.0)]).unwrap();
        source.remove_root_motion();
        let mut scene = Scene::new();
        let copy = scene.place(&source, None, Affine3A::IDENTITY).unwrap();
        Self { scene, copy, queries: Queries::new() }
    }

    fn node(&self, name: &str) -> NodeId {
        self.scene.find_node(name).unwrap()
    }

    fn animate(&mut self, animation: Animation) {
        self.scene.animate(self.copy, &animation).unwrap();
    }

    fn place_of(&mut self, node: NodeId, time: f64) -> Vec3 {
        self.queries.at(&self.scene, &Settings::default(), time).unwrap().transform(node).unwrap().translation.into()
    }

    /// With the body lifted so far, and the arm turned by so many degrees.
    #[track_caller]
    fn assert_pose(&mut self, time: f64, lift: f32, degrees: f32) {
        let (hand, (sine, cosine)) = (self.place_of(self.node("hand"), time), degrees.to_radians().sin_cos());
        assert!(hand.distance(vec3(sine, 1.0 + lift, cosine)) < 1e-3, "{hand} at {time}");
    }
}

#[test]
fn a_crossfade_is_linear_and_one_that_is_interrupted_goes_on_from_where_it_was() {
    let mut figure = Figure::new();
    figure.animate(Animation::of("low", LOOP));
    figure.assert_pose(0.0, 2.0, 0.0);
    figure.animate(Animation::of("high", LOOP).fade_in(1.0, 2.0));
    [(1.0, 2.0, 0.0), (1.5, 3.0, 22.5), (2.0, 4.0, 45.0)]
        .into_iter()
        .for_each(|(time, lift, turn)| figure.assert_pose(time, lift, turn));
    figure.animate(Animation::none().fade_in(2.0, 2.0));
    [(2.0, 4.0, 45.0), (3.0, 3.0, 45.0), (4.0, 0.0, 0.0)]
        .into_iter()
        .for_each(|(time, lift, turn)| figure.assert_pose(time, lift, turn));
}

#[test]
fn weights_count_by_their_shares_and_what_they_lack_goes_to_the_rest_pose() {
    let mut figure = Figure::new();
    for (low, high, lift, turn) in
        [(3.0, 1.0, 3.0, 22.5), (0.5, 0.5, 4.0, 45.0), (0.25, 0.0, 0.5, 0.0), (0.0, 1.0, 6.0, 90.0)]
    {
        figure.animate(Animation::of("low", LOOP).weight(low).and("high", LOOP).weight(high));
        figure.assert_pose(0.0, lift, turn);
    }
}

#[test]
fn weights_may_change_in_every_frame_of_a_crossfade() {
    let mut figure = Figure::new();
    figure.animate(Animation::of("low", LOOP));
    for frame in 0..=20_u8 {
        let share = f32::from(frame) / 20.0;
        figure.animate(Animation::of("high", LOOP).weight(share).fade_in(0.0, 1.0));
        figure.assert_pose(share.into(), 2.0 * (1.0 - share) + 6.0 * share * share, 90.0 * share * share);
    }
}

#[test]
fn a_masked_layer_moves_only_its_part_and_leaves_with_a_fade() {
    let mut figure = Figure::new();
    figure.animate(Animation::of("high", LOOP).on_layer(3).only(figure.node("arm")));
    figure.scene.play(figure.copy, "low", LOOP).unwrap();
    figure.assert_pose(0.0, 2.0, 90.0);
    figure.animate(Animation::none().on_layer(3).fade_in(1.0, 3.0));
    figure.assert_pose(2.0, 2.0, 60.0);
    figure.assert_pose(5.0, 2.0, 0.0);
}

#[test]
fn a_clip_has_a_length_and_ends_by_its_playback() {
    let mut figure = Figure::new();
    assert_eq!(
        ["walk", "run", "none"].map(|clip| figure.scene.clip_length(figure.copy, clip).unwrap()),
        [2.0, 1.0, 0.0]
    );
    let (mut fast, mut backward) = (Playback::once(1.0), Playback::once(1.0));
    (fast.speed, backward.speed, backward.offset) = (4.0, -1.0, 1.5);
    for (playback, end) in [(Playback::once(1.0), 3.0), (fast, 1.5), (backward, 2.5), (LOOP, f64::INFINITY)] {
        figure.animate(Animation::of("walk", playback).on_layer(1));
        for time in [0.0, 1.4, 1.5, 2.4, 2.5, 2.9, 3.0, 1e6] {
            assert_eq!(figure.scene.has_ended(figure.copy, 1, time), time >= end, "{playback:?} at {time}");
        }
    }
    assert!(figure.scene.has_ended(figure.copy, 0, 0.0));
}

#[test]
fn root_motion_is_the_travel_that_the_pose_no_longer_has() {
    let mut figure = Figure::new();
    let arm = figure.node("arm");
    for (animation, times, far) in [
        (Animation::of("walk", LOOP), 0.5..1.0, 0.75),
        (Animation::of("walk", LOOP), 1.5..6.5, 7.5),
        (Animation::of("walk", Playback::once(0.0)), 1.0..9.0, 1.5),
        (Animation::of("walk", LOOP).and("run", LOOP), 0.0..1.0, 3.25),
        (Animation::of("low", LOOP).fade_in(0.0, 4.0), 0.5..1.5, 0.75 * 3.25),
        (Animation::of("run", LOOP), 0.0..0.2, 1.0),
        (Animation::of("walk", LOOP).on_layer(1).only(arm), 0.0..0.2, 1.0),
    ] {
        figure.animate(animation.clone());
        let step = figure.scene.root_motion(figure.copy, times.clone());
        assert!(step.distance(far * Vec3::Z) < 1e-4, "{step} for {animation:?}");
        assert_eq!(figure.place_of(arm, times.end).z, 0.0);
    }
}

#[test]
fn an_override_comes_after_the_clip_and_a_turn_is_in_the_worlds_axes() {
    let mut figure = Figure::new();
    let (arm, hand) = (figure.node("arm"), figure.node("hand"));
    figure.animate(Animation::of("high", LOOP));
    // The figure's turn and the arm's have it point along −Z, which a quarter turn about the world's X raises.
    let turned = Affine3A::from_scale_rotation_translation(Vec3::splat(2.0), Quat::from_rotation_y(FRAC_PI_2), Vec3::X);
    figure.scene.set_transform(figure.copy, turned).unwrap();
    for (change, expected) in [
        (Some(Override::Turn(Quat::from_rotation_x(FRAC_PI_2))), vec3(1.0, 16.0, 0.0)),
        (Some(Override::Transform(Affine3A::IDENTITY)), vec3(3.0, 12.0, 0.0)),
        (None, vec3(1.0, 14.0, -2.0)),
    ] {
        figure.scene.set_override(arm, change).unwrap();
        let found = figure.place_of(hand, 0.0);
        assert!(found.distance(expected) < 1e-4, "{found} with {change:?}");
    }
}

#[test]
fn a_node_may_hang_on_one_that_was_added_later() {
    let mut figure = Figure::new();
    let (arm, hand) = (figure.node("arm"), figure.node("hand"));
    figure.assert_pose(0.0, 0.0, 0.0);
    let (body, cart) =
        (figure.scene.parent(arm).unwrap(), figure.scene.add_node("cart", None, Affine3A::IDENTITY).unwrap());
    figure.scene.set_parent(arm, Some(cart)).unwrap();
    assert_eq!([body, cart].map(|node| figure.scene.children(node).unwrap()), [vec![], vec![arm]]);
    for far in [4.0, 7.0] {
        figure.scene.set_transform(cart, Affine3A::from_translation(far * Vec3::X)).unwrap();
        assert_eq!(figure.place_of(hand, 1.0), vec3(far, 1.0, 1.0));
    }
    let mut other = Scene::new();
    other.place(&figure.scene, None, Affine3A::IDENTITY).unwrap();
    let world =
        Queries::new().at(&other, &Settings::default(), 0.0).unwrap().transform(other.find_node("hand").unwrap());
    assert_eq!(world.unwrap().translation, vec3(7.0, 1.0, 1.0).into());

    assert_mentions(figure.scene.set_parent(cart, Some(hand)).unwrap_err(), &["cart", "descendant"]);
    figure.scene.remove_node(cart).unwrap();
    assert_eq!(figure.scene.children(hand), None);
}

#[test]
fn what_cannot_be_played_or_rigged_is_refused_with_its_cause() {
    let Figure { mut scene, copy, .. } = Figure::new();
    let (arm, body) = (scene.find_node("arm").unwrap(), scene.find_node("object").unwrap());
    for (node, animation, cause) in [
        (copy, Animation::of("fly", LOOP), "fly"),
        (copy, Animation::of("low", LOOP).weight(-1.0), "negative"),
        (copy, Animation::none().fade_in(f64::NAN, 1.0), "NaN"),
        (copy, Animation::none().only(NodeId::default()), "stale"),
        (arm, Animation::none(), "not the root"),
    ] {
        assert_mentions(scene.animate(node, &animation).unwrap_err(), &[cause]);
    }
    assert_mentions(scene.set_override(arm, Some(Override::Turn(Quat::NAN))).unwrap_err(), &["arm", "NaN"]);
    assert_mentions(scene.set_morph_weights(body, &[1.0]).unwrap_err(), &["object", "0 morph targets"]);

    let (mesh, joint) = (scene.meshes(body).unwrap()[0], Joint { node: arm, inverse_bind: Affine3A::IDENTITY });
    scene.set_skin(body, &[joint]).unwrap();
    let [mut far_joint, mut weightless, mut long_morph] = [(); 3].map(|()| wall(Vec3::ZERO, 1.0));
    (far_joint.influences, weightless.influences) = (vec![Influence::of(1); 4], vec![Influence::default(); 4]);
    long_morph.add_morph_target(&[Vec3::X; 5], &[]);
    for (bad, cause) in [(far_joint, "joint 1"), (weightless, "joint weight"), (long_morph, "vertex 4")] {
        assert_mentions(scene.set_mesh(mesh, bad).unwrap_err(), &[cause]);
    }
    assert_eq!(scene.mesh(mesh).unwrap().indices.len(), 36);
}
