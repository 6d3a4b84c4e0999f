//! Explanations of pixels, held against geometry.

use std::collections::BTreeSet;
use std::f32::consts::PI;

use texel_splat::glam::{Affine3A, IVec2, Vec3, vec3};
use texel_splat::{
    Camera, Explanation, FaceName, Light, LightKind, LightSource, Mesh, NodeId, Outline, ProbeName, RampStep, Shadow,
};

use super::CUBE;
use crate::support::assert_mentions;
use crate::support::color::{BLUE, GREY, RED, Rgb};
use crate::support::stage::{Stage, block, facing, floor, matte};
use crate::support::studio::Studio;

const TO_SUN: Vec3 = vec3(0.6, 0.8, 0.0);
const LAMP: Vec3 = vec3(-2.0, 2.5, -2.0);
const CANDELA: f32 = 9.0;

struct Thing {
    node: NodeId,
    mesh: Mesh,
    color: Rgb,
}

/// Two blocks on a floor, under the sun and a lamp.
struct Yard {
    stage: Stage,
    things: Vec<Thing>,
    lamp: NodeId,
}

impl Yard {
    fn new() -> Self {
        let mut stage = Stage::default();
        let blocks = [(vec3(0.0, 0.6, -3.0), RED), (vec3(1.5, 0.6, -1.7), BLUE)]
            .map(|(at, color)| (block(at, Vec3::splat(0.6)), color));
        let meshes = [(floor(Vec3::ZERO, 12.0), GREY)].into_iter().chain(blocks);
        let things =
            meshes.map(|(mesh, color)| Thing { node: stage.add_plain(mesh.clone(), color), mesh, color }).collect();
        stage.add_sun(TO_SUN, 3.0);
        let mut lamp = Light::new(LightKind::Point, Vec3::ONE, CANDELA);
        lamp.range = Some(100.0);
        Self { lamp: stage.add_light(lamp, LAMP, Vec3::X), stage, things }
    }

    fn explain(&self, studio: &mut Studio, pixel: IVec2) -> Explanation {
        studio.renderer().explain(&self.stage.scene, pixel.x as u32, pixel.y as u32).unwrap()
    }

    /// Returns the kinds of case that the pixel was an example of.
    fn assert_agrees(&self, found: &Explanation) -> Vec<String> {
        let Some(surface) = &found.surface else { return vec!["sky".into()] };
        let (object, geometry) = (surface.object.unwrap(), &self.stage.geometry);
        let thing = self.things.iter().find(|thing| thing.node == object.node).unwrap();
        assert_eq!(
            (surface.base_color, Some(object.material)),
            (thing.color, self.stage.scene.material_of(object.mesh))
        );
        let corners = thing.mesh.indices.as_chunks::<3>().0[object.triangle.unwrap() as usize];
        let [a, b, c] = corners.map(|corner| thing.mesh.positions[corner as usize] - surface.position);
        let normal = (b - a).cross(c - a).normalize();
        let is_within =
            [(a, b), (b, c), (c, a)].iter().all(|(from, to)| from.cross(*to).dot(normal) > -0.01 * from.distance(*to));
        let is_hidden = found.texel.is_some_and(|texel| texel.is_hidden);
        // A hidden texel at an edge may have its centre beyond it.
        assert!(
            a.dot(normal).abs() < 0.01 && normal.abs_diff_eq(surface.normal, 0.01) && (is_within || is_hidden),
            "{found:#?}"
        );

        let to_lamp = LAMP - surface.position;
        let [key, ambient, lamp] = surface.lights[..] else { panic!("{found:#?}") };
        assert_eq!((ambient.source, lamp.source), (LightSource::Ambient, LightSource::Lamp(self.lamp)));
        assert!((key.share + ambient.share + lamp.share - 1.0).abs() < 1e-5);
        let mut cases = vec![format!("{:?}", surface.outline), format!("hidden {is_hidden}")];
        for (name, light, to_light, lux) in
            [("sun", key, 99.0 * TO_SUN, 3.0), ("lamp", lamp, to_lamp, CANDELA / to_lamp.length_squared())]
        {
            let cosine = normal.dot(to_light.normalize());
            assert!((light.unshadowed.y - lux / PI * cosine.max(0.0)).abs() < 0.01, "{name} in {found:#?}");
            // A ray starts a little off the surface, so near the edge of a shadow either answer is right.
            let blockers = [1e-3, 0.06].map(|lift| {
                let hit =
                    geometry.first_seen(surface.position + lift * normal, to_light).filter(|hit| hit.distance < 1.0);
                hit.map(|hit| Shadow::CastBy(self.things[hit.object].node))
            });
            if cosine <= 0.0 {
                assert_eq!((light.shadow, light.share), (Some(Shadow::FacesAway), 0.0));
            } else if is_within {
                assert!(blockers.contains(&light.shadow), "{name}: {blockers:?} and {found:#?}");
                assert_eq!(light.share > 0.0, light.shadow.is_none());
                cases.push(format!("{name} {}", if light.shadow.is_some() { "blocked" } else { "clear" }));
            }
        }
        cases
    }
}

/// Off round numbers, so that no texel's centre lies on an edge, and so on two triangles.
fn camera() -> Camera {
    facing(vec3(0.413, 2.4, 0.371), vec3(0.0, -0.5, -1.0))
}

#[test]
fn surfaces_lights_and_shadows_are_those_of_the_geometry_in_every_mode() {
    let (yard, mut studio) = (Yard::new(), Studio::new(""));
    for changes in ["", "look=pixel", "mode=direct", "mode=cubemap", "view.ortho=7"] {
        let shot = studio.with(changes).shoot(&yard.stage.scene, &camera());
        let mut cases = BTreeSet::new();
        for pixel in shot.colors.pixels().step_by(173) {
            let found = yard.explain(&mut studio, pixel);
            assert_eq!(
                [found.color, found.texel_color, found.fresh_color],
                [shot.colors[pixel]; 3],
                "{found:#?} in {shot}"
            );
            assert_eq!(found.texel.is_none(), changes == "mode=direct" && found.surface.is_some());
            cases.extend(yard.assert_agrees(&found));
        }
        let expected = ["sun blocked", "sun clear", "lamp blocked", "lamp clear", "None"];
        assert_mentions(format!("[{changes}] {cases:?}"), &expected);
        assert!(studio.shoot(&yard.stage.scene, &camera()).colors.cells == shot.colors.cells);
    }
}

#[test]
fn a_texel_is_where_its_probe_sees_it_and_is_hidden_where_it_does_not() {
    let (yard, mut studio) = (Yard::new(), Studio::new(CUBE));
    let shot = studio.shoot(&yard.stage.scene, &camera());
    let (truth, mut cases) = (shot.truth(&yard.stage.geometry).map(|hit| hit.map(|hit| hit.object)), BTreeSet::new());
    let insides = Vec::from_iter(truth.interior(8));
    // A column and a row cross the red block, and the floor that only the camera sees behind it.
    for pixel in (0..135).map(|y| IVec2::new(108, y)).chain((80..150).map(|x| IVec2::new(x, 60))) {
        let found = yard.explain(&mut studio, pixel);
        cases.extend(yard.assert_agrees(&found));
        let Some((texel, surface)) = found.texel.zip(found.surface.as_ref()) else { continue };
        let ray = surface.position - surface.seen_from;
        assert_eq!(found.fresh_color, shot.colors[pixel]);
        assert!(surface.outline != Some(Outline::Silhouette) || !insides.contains(&pixel), "{found:#?}");
        if !texel.is_hidden {
            // An outer shell does not capture what is nearer than its range, so nothing near hides a texel from it.
            let seen = yard.stage.geometry.first_seen(surface.seen_from, ray).unwrap();
            assert!(seen.distance > 0.99 || texel.probe != ProbeName::Shell(0), "{found:#?}");
            let (face, on_face) = if -ray.z > -ray.y {
                (FaceName::NegativeZ, [ray.x / -ray.z, ray.y / ray.z])
            } else {
                (FaceName::NegativeY, [ray.x / -ray.y, ray.z / -ray.y])
            };
            assert_eq!((texel.face, texel.place.to_array()), (face, on_face.map(|at| (32.0 * (at + 1.0)) as u32)));
        }
    }
    assert_mentions(format!("{cases:?}"), &["hidden true", "hidden false", "Silhouette", "sky"]);
}

#[test]
fn shading_again_gives_the_colour_of_the_picture_among_movers_masks_and_glow() {
    let (mut stage, mut studio) = (super::courtyard(), Studio::new("look=pixel"));
    let (mut glowing, mut smooth) = (matte(RED), matte(GREY));
    (glowing.emission, smooth.roughness) = (Vec3::splat(0.2), 0.0);
    stage.add(block(vec3(-1.0, 0.4, -2.5), Vec3::splat(0.4)), glowing);
    stage.add(block(vec3(1.0, 0.4, -2.5), Vec3::splat(0.4)), smooth);
    for changes in ["", "preset=paper"] {
        let shot = studio.with(changes).shoot_at(&stage.scene, &camera(), 0.7);
        let mut glows = false;
        for pixel in shot.colors.pixels().step_by(211) {
            let found = studio.renderer().explain(&stage.scene, pixel.x as u32, pixel.y as u32).unwrap();
            assert_eq!(found.fresh_color, shot.colors[pixel], "{found:#?} in {shot}");
            assert!(found.surface.iter().all(|surface| surface.object.is_some()), "{found:#?} in {shot}");
            glows |= found.surface.is_some_and(|surface| surface.emission.x > 0.1);
        }
        assert!(glows, "{shot}");
    }
}

#[test]
fn the_explained_ramp_step_matches_the_light() {
    let (yard, mut studio) = (Yard::new(), Studio::new("look=pixel style.steps=4"));
    let shot = studio.shoot(&yard.stage.scene, &camera());
    let mut steps = BTreeSet::new();
    for surface in shot.colors.pixels().step_by(331).filter_map(|pixel| yard.explain(&mut studio, pixel).surface) {
        let RampStep::Steps { steps: 4, key, .. } = surface.ramp else { panic!("{surface:#?}") };
        let from_ground = (3.0 * (surface.normal.dot(TO_SUN) - TO_SUN.y)).round() as i32;
        assert_eq!(key, surface.lights[0].shadow.is_none().then_some(from_ground));
        steps.insert(key);
    }
    assert!(steps.contains(&None) && steps.contains(&Some(0)));

    let shot = studio
        .with("style.exposure=0.5 style.ramp=['#202040','#808080','#ffffff']")
        .shoot(&yard.stage.scene, &camera());
    for surface in shot.colors.pixels().step_by(997).filter_map(|pixel| yard.explain(&mut studio, pixel).surface) {
        let arriving =
            surface.lights.iter().filter(|light| light.shadow.is_none()).map(|light| light.unshadowed).sum::<Vec3>();
        let step = (3.0 * 0.5 * arriving.dot(vec3(0.2126, 0.7152, 0.0722))).min(2.0) as u32;
        assert_eq!(surface.ramp, RampStep::Colors { steps: 3, step });
    }
}

#[test]
fn a_stale_texel_is_told_from_a_fresh_one() {
    let (mut yard, mut studio) = (Yard::new(), Studio::new("debug.fault=stale-texels"));
    let pixel = IVec2::new(40, 100);
    assert_mentions(studio.renderer().explain(&yard.stage.scene, 0, 0).unwrap_err(), &["did not draw"]);
    let before = studio.shoot(&yard.stage.scene, &camera()).colors[pixel];
    yard.stage.scene.set_transform(yard.lamp, Affine3A::from_translation(vec3(-1.5, 0.7, -1.8))).unwrap();
    studio.shoot(&yard.stage.scene, &camera());
    let stale = yard.explain(&mut studio, pixel);
    studio.renderer().forget_texels();
    assert_mentions(studio.renderer().explain(&yard.stage.scene, 0, 0).unwrap_err(), &["draw another"]);
    assert!(stale.color == before && stale.fresh_color[1] > before[1], "{stale:#?}");
}
