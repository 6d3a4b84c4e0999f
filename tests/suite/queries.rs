//! Rays and swept spheres, against geometry.

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Channel, Contact, Influence, Joint, Keyframe, NodeId, Queries, Scene, Settings};

use crate::support::color::GREY;
use crate::support::stage::{Stage, block, floor, matte};

fn cast(scene: &Scene, from: Vec3, to: Vec3, radius: f32) -> Option<Contact> {
    Queries::new().at(scene, &Settings::default(), 0.0).unwrap().cast_sphere(from, to, radius, &[])
}

#[test]
fn a_sphere_stops_at_a_face_an_edge_and_a_corner_and_slides_along_what_it_touches() {
    let mut stage = Stage::default();
    let cube = stage.add_plain(block(Vec3::ZERO, Vec3::ONE), GREY);
    // With a radius of 0.5, an edge that is 0.3 aside is met 0.4 early, and a corner that is 0.3 aside twice √0.07 early.
    for (aside, point, early) in [
        (vec3(0.2, 0.1, 0.0), vec3(0.2, 0.1, 1.0), 0.5),
        (vec3(1.3, 0.1, 0.0), vec3(1.0, 0.1, 1.0), 0.4),
        (vec3(1.3, 1.3, 0.0), Vec3::ONE, 0.07_f32.sqrt()),
    ] {
        let contact = cast(&stage.scene, aside + 5.0 * Vec3::Z, aside - 5.0 * Vec3::Z, 0.5).unwrap();
        assert!(contact.node == cube && (contact.distance - (4.0 - early)).abs() < 1e-3, "{contact:?}");
        assert!(contact.point.distance(point) < 1e-3 && contact.center.distance(point + 0.5 * contact.normal) < 1e-3);
    }
    let resting = vec3(0.0, 1.5, 0.0);
    let is_stopped = |from, step| cast(&stage.scene, from, from + step, 0.5).map(|contact| contact.distance);
    assert_eq!([Vec3::X, Vec3::Y, Vec3::NEG_Y].map(|step| is_stopped(resting, step)), [None, None, Some(0.0)]);
    assert_eq!(
        [is_stopped(vec3(1.51, 0.0, 5.0), -9.0 * Vec3::Z), is_stopped(5.0 * Vec3::Z, -3.4 * Vec3::Z)],
        [None; 2]
    );
    let inside = cast(&stage.scene, Vec3::ZERO, 3.0 * Vec3::X, 0.0).unwrap();
    assert_eq!((inside.point, inside.normal), (Vec3::X, Vec3::NEG_X));
    assert_eq!([Vec3::ZERO, Vec3::NAN].map(|to| cast(&stage.scene, Vec3::ZERO, to, 0.5)), [None; 2]);
}

/// How far a point is from a unit cube that has been turned and moved.
fn distance_to(cube: Affine3A, point: Vec3) -> f32 {
    (cube.inverse().transform_point3(point).abs() - 0.5).max(Vec3::ZERO).length()
}

#[test]
fn under_edits_a_cast_finds_what_small_steps_along_its_way_find() {
    let (mut random, mut stage, mut queries) = (fastrand::Rng::with_seed(3), Stage::default(), Queries::new());
    let mut point = || vec3(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
    let (mut cubes, mut met) = (Vec::<(NodeId, Affine3A)>::new(), 0);
    for frame in 0..120 {
        let mut place = || Affine3A::from_rotation_translation(Quat::from_scaled_axis(point()), 8.0 * point());
        for _ in 0..if frame == 0 { 150 } else { 2 } {
            let at = place();
            cubes.push((stage.place(block(Vec3::ZERO, Vec3::splat(0.5)), matte(GREY), at), at));
        }
        stage.scene.remove_node(cubes.remove(frame % 7).0).unwrap();
        stage.scene.set_visible(cubes.remove(frame % 11).0, false).unwrap();
        cubes[frame].1 = place();
        stage.scene.set_transform(cubes[frame].0, cubes[frame].1).unwrap();

        let (from, to, radius) = (12.0 * point().normalize(), 4.0 * point(), [0.0, 0.4][frame % 2]);
        let world = queries.at(&stage.scene, &Settings::default(), frame as f64 / 30.0).unwrap();
        let gap_at = |far: f32| {
            cubes.iter().map(|cube| distance_to(cube.1, from.move_towards(to, far))).fold(f32::MAX, f32::min)
        };
        let mut far = 0.0;
        while far < from.distance(to) && gap_at(far) - radius > 1e-5 {
            far += gap_at(far) - radius;
        }
        let found = world.cast_sphere(from, to, radius, &[]).map(|contact| contact.distance);
        let is_right = found.map_or(far >= from.distance(to), |found| (found - far).abs() < 2e-3);
        assert!(is_right || gap_at(0.0) <= radius, "{found:?} and not {far} in frame {frame}");
        met += u32::from(found.is_some());
    }
    assert!((30..110).contains(&met), "{met}");
}

#[test]
fn the_ground_follows_clips_skins_morphs_and_new_vertices_and_may_be_ignored() {
    let (mut stage, mut queries) = (Stage::default(), Queries::new());
    let mut mesh = floor(Vec3::ZERO, 1.0);
    mesh.influences = vec![Influence { joints: [0, 1, 0, 0], weights: [3.0, 1.0, 0.0, 0.0].into() }; 4];
    mesh.add_morph_target(&[Vec3::Y; 4], &[]);
    let (node, mut scene) = (stage.place(mesh, matte(GREY), Affine3A::IDENTITY), stage.scene);
    let bones = [(); 2].map(|()| scene.add_node("bone", None, Affine3A::IDENTITY).unwrap());
    let rise = Channel::translation(bones[1], [Keyframe::new(0.0, Vec3::ZERO), Keyframe::new(2.0, 16.0 * Vec3::Y)]);
    scene.add_clip("rise", [rise]).unwrap();
    let mut height = |scene: &Scene, ignored: &[NodeId]| {
        let (world, above) = (queries.at(scene, &Settings::default(), 1.0).unwrap(), vec3(0.2, 8.0, 0.1));
        world.cast_ray(above, above.with_y(-8.0), ignored).map(|contact| contact.point.y)
    };
    assert_eq!([height(&scene, &[]), height(&scene, &[node])], [Some(0.0), None]);
    scene.set_morph_weights(node, &[0.5]).unwrap();
    assert_eq!(height(&scene, &[]), Some(0.5));
    scene.set_skin(node, &bones.map(|node| Joint { node, inverse_bind: Affine3A::IDENTITY })).unwrap();
    assert_eq!(height(&scene, &[]), Some(2.5));
    scene.set_mesh(scene.meshes(node).unwrap()[0], floor(-3.0 * Vec3::Y, 1.0)).unwrap();
    assert_eq!(height(&scene, &[]), Some(-3.0));
}
