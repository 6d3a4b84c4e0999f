//! Skins, morphs and meshes that a program builds and changes, against geometry.

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Influence, Joint, Mesh, Override, Queries, Scene};

use super::{SHADOW_PATHS, TEXEL};
use crate::support::color::{GREY, RED};
use crate::support::stage::{Stage, ball, block, facing, matte, wall};
use crate::support::studio::{FRAME_SECONDS, Studio, settings};

fn backdrop() -> Stage {
    let mut stage = Stage::default();
    stage.add_plain(wall(-2.0 * Vec3::Z, 20.0), GREY);
    stage
}

#[test]
fn each_change_of_a_skin_a_morph_a_parent_or_a_mesh_shows_in_the_next_frame() {
    let (mut studio, camera) = (Studio::new("show=albedo"), facing(vec3(0.3, 0.2, 4.3), Vec3::NEG_Z));
    for path in SHADOW_PATHS {
        let (mut stage, mut time) = (backdrop(), 0.0);
        let mut expect = |scene: &Scene, mesh: Mesh, place| {
            let mut truth = backdrop().geometry;
            truth.add(&mesh, place, RED);
            time += FRAME_SECONDS;
            // The last frame knows neither the new joints nor the new triangles.
            _ = studio.renderer().pick(scene, 120, 67);
            let shot = studio.with(path).shoot_at(scene, &camera, time);
            shot.assert_shows(&truth.albedo(&shot), TEXEL, &[GREY, RED]);
        };
        let bar = |length| block(length * Vec3::X, vec3(length, 0.4, 0.2));
        let mut mesh = bar(0.5);
        mesh.influences = vec![Influence::of(0); mesh.positions.len()];
        mesh.add_morph_target(&Vec::from_iter(mesh.positions.iter().map(|&at| at * Vec3::X)), &[]);
        let (node, scene) = (stage.place(mesh, matte(RED), Affine3A::IDENTITY), &mut stage.scene);
        expect(scene, bar(0.5), Affine3A::IDENTITY);
        scene.set_morph_weights(node, &[1.0]).unwrap();
        expect(scene, bar(1.0), Affine3A::IDENTITY);

        let (left, turn) = (Affine3A::from_translation(-2.0 * Vec3::X), Quat::from_rotation_z(0.7));
        let bone = scene.add_node("bone", None, left).unwrap();
        scene.set_skin(node, &[Joint { node: bone, inverse_bind: Affine3A::IDENTITY }]).unwrap();
        expect(scene, bar(1.0), left);
        scene.set_override(bone, Some(Override::Turn(turn))).unwrap();
        expect(scene, bar(1.0), left * Affine3A::from_quat(turn));
        scene.set_skin(node, &[]).unwrap();
        expect(scene, bar(1.0), Affine3A::IDENTITY);
        scene.set_parent(node, Some(bone)).unwrap();
        expect(scene, bar(1.0), left * Affine3A::from_quat(turn));
        for mesh in [ball(Vec3::X, 0.8), bar(0.7)] {
            scene.set_mesh(scene.meshes(node).unwrap()[0], mesh.clone()).unwrap();
            expect(scene, mesh, left * Affine3A::from_quat(turn));
        }
    }
}

#[test]
fn queries_between_many_edits_do_not_make_a_renderer_upload_the_scene_again() {
    let (mut scene, mut studio, mut queries) = (backdrop().scene, Studio::new("show=albedo"), Queries::new());
    let camera = facing(4.0 * Vec3::Z, Vec3::NEG_Z);
    studio.shoot(&scene, &camera);
    for _ in 0..3 {
        (0..5000).for_each(|_| _ = scene.add_node("", None, Affine3A::IDENTITY).unwrap());
        queries.at(&scene, &settings(""), 0.0).unwrap();
    }
    let stats = studio.shoot(&scene, &camera).stats;
    assert_eq!((stats.allocations, stats.counters.texels_captured), (0, 0));
}
