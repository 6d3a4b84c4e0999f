//! After random edits, a scene against a twin that is built from a list of what it should hold.

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Alpha, Filter, Light, LightKind, Material, MaterialId, MeshId, NodeId, Playback, Scene};

use super::deformation::bending_plank;
use crate::support::color::GREY;
use crate::support::stage::{Stage, ball, block, facing, floor, wall};
use crate::support::studio::{SIZE, Studio};

#[derive(Clone, Copy)]
struct Paint {
    color: Vec3,
    finish: u32,
}

#[derive(Clone, Copy)]
struct Shape {
    form: u32,
    paint: usize,
    is_visible: bool,
}

#[derive(Clone)]
struct Thing {
    parent: Option<usize>,
    transform: Affine3A,
    shapes: Vec<usize>,
    light: Option<Light>,
    is_visible: bool,
    is_lit: bool,
    /// If it is a copy of the plank.
    playback: Option<Playback>,
}

/// What has been removed is `None`.
#[derive(Default)]
struct Inventory {
    paints: Vec<Paint>,
    shapes: Vec<Option<Shape>>,
    things: Vec<Option<Thing>>,
}

/// A scene, and its IDs at the places of an inventory.
struct Built {
    stage: Stage,
    plank: Scene,
    paints: Vec<MaterialId>,
    shapes: Vec<MeshId>,
    things: Vec<NodeId>,
}

impl Built {
    /// It leaves out all that is hidden.
    fn afresh(inventory: &Inventory) -> Self {
        let (mut stage, plank) = (Stage::default(), bending_plank().load().unwrap());
        stage.add_plain(floor(Vec3::ZERO, 12.0), GREY);
        let mut built = Self { stage, plank, paints: Vec::new(), shapes: Vec::new(), things: Vec::new() };
        inventory.paints.iter().for_each(|&paint| built.add_paint(paint));
        for shape in &inventory.shapes {
            match shape.filter(|shape| shape.is_visible) {
                Some(shape) => built.add_shape(shape),
                None => built.shapes.push(MeshId::default()),
            }
        }
        for thing in &inventory.things {
            let is_there = |index: usize| built.stage.scene.transform(built.things[index]).is_some();
            match thing.as_ref().filter(|thing| thing.is_visible && thing.parent.is_none_or(is_there)) {
                Some(thing) => built.add_thing(thing),
                None => built.things.push(NodeId::default()),
            }
        }
        built
    }

    fn material(&mut self, Paint { color, finish }: Paint) -> Material {
        let mut material = match finish {
            0 => self.stage.noise(8, Filter::Linear),
            1 => self.stage.checkered_mask(4),
            _ => Material::matte(color),
        };
        match finish {
            2 => (material.alpha, material.base_color.w, material.double_sided) = (Alpha::Blend, 0.5, true),
            3 => material.emission = color,
            4 => material.roughness = 0.05,
            5 => material.style.outline = Some(0),
            _ => {}
        }
        material
    }

    fn add_paint(&mut self, paint: Paint) {
        let material = self.material(paint);
        self.paints.push(self.stage.scene.add_material(material).unwrap());
    }

    fn add_shape(&mut self, shape: Shape) {
        let mesh = match shape.form {
            0 => ball(Vec3::ZERO, 0.4),
            1 => wall(Vec3::ZERO, 0.6),
            form => block(Vec3::ZERO, Vec3::splat(0.1 + 0.07 * form as f32)),
        };
        self.shapes.push(self.stage.scene.add_mesh(mesh, self.paints[shape.paint]).unwrap());
    }

    fn add_thing(&mut self, thing: &Thing) {
        let (scene, parent) = (&mut self.stage.scene, thing.parent.map(|parent| self.things[parent]));
        let node = match thing.playback {
            None => scene.add_node("thing", parent, thing.transform).unwrap(),
            Some(_) => scene.place(&self.plank, parent, thing.transform).unwrap(),
        };
        thing.playback.inspect(|&playback| scene.play(node, "all", playback).unwrap());
        for mesh in thing.shapes.iter().map(|&shape| self.shapes[shape]).filter(|&mesh| mesh != MeshId::default()) {
            scene.attach_mesh(node, mesh).unwrap();
        }
        thing.light.filter(|_| thing.is_lit).inspect(|&light| scene.set_light(node, light).unwrap());
        self.things.push(node);
    }
}

struct Editor {
    random: fastrand::Rng,
    inventory: Inventory,
    built: Built,
}

impl Editor {
    fn vector(&mut self) -> Vec3 {
        Vec3::from_array([(); 3].map(|()| self.random.f32()))
    }

    fn paint(&mut self) -> Paint {
        Paint { color: self.vector(), finish: self.random.u32(..8) }
    }

    fn light(&mut self) -> Light {
        let kind = if self.random.u32(..6) == 0 { LightKind::Directional } else { LightKind::Point };
        Light::new(kind, self.vector(), 2.0)
    }

    fn transform(&mut self, parent: Option<usize>) -> Affine3A {
        let place = if parent.is_some() { self.vector() } else { self.vector() * vec3(9.0, 1.5, -9.0) - 4.5 * Vec3::X };
        Affine3A::from_rotation_translation(Quat::from_scaled_axis(self.vector()), place)
    }

    fn add_shape(&mut self) {
        let paint = self.paint();
        let shape = Shape { form: self.random.u32(..6), paint: self.inventory.paints.len(), is_visible: true };
        self.inventory.paints.push(paint);
        self.inventory.shapes.push(Some(shape));
        self.built.add_paint(paint);
        self.built.add_shape(shape);
    }

    fn add_thing(&mut self) {
        let parent = any(&mut self.random, &self.inventory.things).filter(|_| self.random.u32(..4) == 0);
        let thing = Thing {
            parent,
            transform: self.transform(parent),
            shapes: any(&mut self.random, &self.inventory.shapes).into_iter().collect(),
            light: Some(self.light()).filter(|_| self.random.u32(..8) == 0),
            is_visible: true,
            is_lit: true,
            playback: Some(Playback::looping(self.random.f64())).filter(|_| self.random.u32(..10) == 0),
        };
        self.built.add_thing(&thing);
        self.inventory.things.push(Some(thing));
    }

    fn edit(&mut self) {
        let (thing, shape) =
            (any(&mut self.random, &self.inventory.things), any(&mut self.random, &self.inventory.shapes));
        match (self.random.u32(..16), thing, shape) {
            (0..=7, Some(thing), Some(shape)) => self.edit_thing(thing, shape),
            (8..=10, _, Some(shape)) => self.edit_shape(shape),
            (11, ..) | (.., None) => self.add_shape(),
            _ => self.add_thing(),
        }
    }

    fn edit_thing(&mut self, index: usize, shape: usize) {
        let parent = self.inventory.things[index].as_ref().unwrap().parent;
        let (light, transform) = (self.light(), self.transform(parent));
        let (scene, things) = (&mut self.built.stage.scene, &mut self.inventory.things);
        let (node, thing) = (self.built.things[index], things[index].as_mut().unwrap());
        match self.random.u32(..9) {
            0 => scene.set_transform(node, transform).map(|()| thing.transform = transform),
            1 => scene.set_light(node, light).map(|()| thing.light = Some(light)),
            2 => scene.remove_light(node).map(|()| thing.light = None),
            3 => scene.set_light_visible(node, !thing.is_lit).map(|()| thing.is_lit ^= true),
            4 => scene.set_visible(node, !thing.is_visible).map(|()| thing.is_visible ^= true),
            5 => scene.attach_mesh(node, self.built.shapes[shape]).map(|()| thing.shapes.push(shape)),
            6 if !thing.shapes.is_empty() => {
                let first = thing.shapes[0];
                scene.detach_mesh(node, self.built.shapes[first]).map(|()| thing.shapes.retain(|&it| it != first))
            }
            _ => {
                things[index] = None;
                for later in index..things.len() {
                    if things[later].as_ref().and_then(|it| it.parent).is_some_and(|parent| things[parent].is_none()) {
                        things[later] = None;
                    }
                }
                scene.remove_node(node)
            }
        }
        .unwrap();
    }

    fn edit_shape(&mut self, index: usize) {
        let paint = self.paint();
        let material = self.built.material(paint);
        let Inventory { paints, shapes, things } = &mut self.inventory;
        let (scene, mesh, shape) =
            (&mut self.built.stage.scene, self.built.shapes[index], shapes[index].as_mut().unwrap());
        match self.random.u32(..6) {
            0 => scene.set_mesh_visible(mesh, !shape.is_visible).map(|()| shape.is_visible ^= true),
            1 => {
                things.iter_mut().flatten().for_each(|thing| thing.shapes.retain(|&shape| shape != index));
                let paint = self.built.paints[shapes[index].take().unwrap().paint];
                scene.remove_mesh(mesh).and_then(|()| scene.remove_material(paint))
            }
            _ => scene.set_material(self.built.paints[shape.paint], material).map(|()| paints[shape.paint] = paint),
        }
        .unwrap();
    }
}

fn any<T>(random: &mut fastrand::Rng, list: &[Option<T>]) -> Option<usize> {
    random.choice(Vec::from_iter((0..list.len()).filter(|&index| list[index].is_some())))
}

/// The edits end, and then the clock runs on by `pauses`, with a frame after each. One of 0 settles the scene.
fn assert_equals_twin(studio: &mut Studio, seed: u64, changes: &str, pauses: &[f64]) {
    let inventory = Inventory::default();
    let mut editor = Editor { random: fastrand::Rng::with_seed(seed), built: Built::afresh(&inventory), inventory };
    (0..8).for_each(|_| editor.add_shape());
    (0..30).for_each(|_| editor.add_thing());
    let (camera, mut time) = (facing(vec3(0.3, 2.2, 2.4), vec3(0.0, -0.35, -1.0)), 0.0);
    studio.with(&format!("post.enabled=true {changes}"));
    let first = studio.shoot(&editor.built.stage.scene, &camera);
    for frame in 0..30 {
        (0..editor.random.u32(1..8)).for_each(|_| editor.edit());
        time += 0.04;
        // Faces that are out of view must learn of edits too.
        let camera = if frame % 8 == 5 { facing(camera.eye, Vec3::X) } else { camera };
        studio.renderer().draw(&editor.built.stage.scene, &camera, time).unwrap();
    }
    let mut shots = Vec::from_iter(pauses.iter().map(|pause| {
        time += pause;
        if *pause == 0.0 {
            studio.renderer().settle();
        }
        studio.shoot_at(&editor.built.stage.scene, &camera, time)
    }));

    let mut twin = Built::afresh(&editor.inventory).stage.scene;
    twin.set_calibration(Some(editor.built.stage.scene.calibration()));
    let (edited, fresh) = (shots.pop().unwrap(), studio.shoot_at(&twin, &camera, time));
    edited.assert_agrees(&fresh, 1.0);
    assert!(edited.colors.cells != first.colors.cells);
}

#[test]
fn an_edited_scene_equals_a_fresh_one_once_it_is_settled() {
    let mut studio = Studio::new("");
    for (seed, changes) in [(0, ""), (5, ""), (2, "view.ortho=9"), (6, "mode=direct"), (7, "preset=paper")] {
        assert_equals_twin(&mut studio, seed, changes, &[0.0]);
    }
}

#[test]
fn an_edited_scene_equals_a_fresh_one_after_a_rebake_that_is_spread_over_frames() {
    let mut studio = Studio::unshared(SIZE, "shadows=ray-query queues=split");
    (3..5).for_each(|seed| assert_equals_twin(&mut studio, seed, "", &[0.3; 15]));
}

#[test]
fn cached_texels_follow_edits_exactly_even_before_the_scene_settles() {
    // With no movers, alpha or bounced light, nothing waits for the scene to settle.
    let mut studio = Studio::new("device.hide=buffer-device-address light.indirect=0 probe.size=128");
    for changes in ["", "view.ortho=9"] {
        let mut random = fastrand::Rng::with_seed(8);
        let mut places =
            Vec::from_iter((0..60).map(|_| vec3(random.f32() * 16.0 - 8.0, random.f32(), -11.0 * random.f32())));
        let add = |stage: &mut Stage, place: Vec3| stage.add_plain(block(place, Vec3::splat(0.3)), [200, 90, 60]);
        let build = |places: &[Vec3]| {
            let mut stage = Stage::default();
            stage.add_plain(floor(Vec3::ZERO, 12.0), GREY);
            (Vec::from_iter(places.iter().map(|&place| add(&mut stage, place))), stage)
        };
        let ((mut nodes, mut stage), camera) = (build(&places), facing(vec3(0.3, 3.2, 3.4), vec3(0.0, -0.35, -1.0)));
        let mut shots = Vec::from_iter((0..12).map(|frame| {
            let gone = random.usize(..nodes.len());
            stage.scene.remove_node(nodes.remove(gone)).unwrap();
            let place = places.remove(gone) * vec3(-1.0, 1.0, 0.9);
            places.push(place);
            nodes.push(add(&mut stage, place));
            // Edits that are out of view at first come into it.
            let camera = if (4..9).contains(&frame) { facing(camera.eye, vec3(0.6, -0.35, -1.0)) } else { camera };
            studio.with(changes).shoot_at(&stage.scene, &camera, f64::from(frame) * 0.01)
        }));
        let mut twin = build(&places).1.scene;
        twin.set_calibration(Some(stage.scene.calibration()));
        shots.pop().unwrap().assert_agrees(&studio.shoot_at(&twin, &camera, 11.0 * 0.01), 1.0);
    }
}
