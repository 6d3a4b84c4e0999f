//! The cell and the default view fit a scene in any unit.

use texel_splat::glam::{Affine3A, BVec3, Vec2, Vec3, Vec3Swizzles, vec3};
use texel_splat::{Camera, Material, Mesh, Scene, Size};

#[derive(Clone, Copy, PartialEq)]
pub enum Facing {
    Out,
    In,
}

pub fn corners(min: Vec3, max: Vec3) -> Vec<Vec3> {
    (0..8).map(|bits| Vec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), max, min)).collect()
}

pub fn add_box(scene: &mut Scene, min: Vec3, max: Vec3, facing: Facing) {
    let faces = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let mut indices: Vec<u32> = faces.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]).collect();
    if facing == Facing::In {
        indices.reverse();
    }
    let material = scene.add_material(Material::matte(Vec3::ONE)).unwrap();
    let mesh = scene.add_mesh(Mesh::new(corners(min, max), indices), material).unwrap();
    let node = scene.add_node("box", None, Affine3A::IDENTITY).unwrap();
    scene.attach_mesh(node, mesh).unwrap();
}

fn one_box(min: Vec3, max: Vec3, facing: Facing) -> Scene {
    let mut scene = Scene::new();
    add_box(&mut scene, min, max, facing);
    scene
}

pub fn ground(half_width: f32) -> Scene {
    one_box(vec3(-half_width, 0.0, -half_width), vec3(half_width, 0.0, half_width), Facing::Out)
}

/// How far the points reach towards the picture's edges, where 1 is on them.
pub fn reach(camera: &Camera, size: Size, points: &[Vec3]) -> f32 {
    let project = |&point: &Vec3| {
        let local = camera.axes().transpose() * (point - camera.eye);
        assert!(local.z > 0.0, "{point} is behind {camera:?}");
        (local.xy() / local.z / camera.half_extent(size)).abs()
    };
    points.iter().map(project).fold(Vec2::ZERO, Vec2::max).max_element()
}

#[test]
fn an_object_of_any_size_gets_a_round_cell_near_a_fifth_of_its_radius() {
    // A cube's radius is 0.87 of its side.
    for (side, cell) in [(0.000_7, 0.000_1), (0.04, 0.005), (1.7, 0.2), (3.5, 1.0), (160.0, 20.0), (7000.0, 1000.0)] {
        assert_eq!(one_box(Vec3::ZERO, Vec3::splat(side), Facing::Out).cell(), cell, "side {side}");
    }
}

#[test]
fn a_room_gets_a_cell_of_one_metre_in_its_own_unit() {
    for meter in [1.0, 100.0, 1000.0] {
        for size in [vec3(3.0, 2.4, 4.0), vec3(30.0, 6.0, 20.0)] {
            let corner = vec3(250.0, 40.0, -900.0) * meter;
            assert_eq!(one_box(corner, corner + size * meter, Facing::In).cell(), meter, "{size}");
        }
    }
}

/// Houses of 6 m, 20 m apart, and other boxes. All lengths are in metres.
fn village(meter: f32, side: u8, others: &[[Vec3; 2]]) -> Scene {
    let mut scene = Scene::new();
    let corners = (0..side * side).map(|house| 20.0 * vec3((house % side).into(), 0.0, (house / side).into()));
    for [min, max] in corners.map(|corner| [corner, corner + vec3(8.0, 6.0, 8.0)]).chain(others.iter().copied()) {
        add_box(&mut scene, min * meter, max * meter, Facing::Out);
    }
    scene
}

#[test]
fn a_few_tall_things_do_not_change_the_unit_guessed_for_a_village() {
    let land = [vec3(-150.0, -0.2, -150.0), vec3(250.0, 0.0, 250.0)];
    let tower = |z: f32, height: f32| [vec3(-50.0, 0.0, z), vec3(-30.0, height, z + 20.0)];
    let cliff = [vec3(-150.0, 0.0, -80.0), vec3(250.0, 220.0, -20.0)];
    let plateau = [vec3(-20.0, -300.0, -20.0), vec3(150.0, 0.0, 150.0)];
    for others in [
        &[land, tower(0.0, 200.0)][..],
        &[tower(0.0, 200.0)],
        &[land, tower(0.0, 200.0), tower(50.0, 320.0), tower(100.0, 260.0)],
        &[land, cliff],
        &[land, cliff, tower(50.0, 200.0)],
        &[plateau],
        &[
            land,
            cliff,
            [vec3(-150.0, 0.0, 190.0), vec3(0.0, 220.0, 250.0)],
            [vec3(100.0, 0.0, 190.0), vec3(250.0, 220.0, 250.0)],
        ],
    ] {
        for meter in [1.0, 100.0, 1000.0] {
            let scene = village(meter, 7, others);
            assert_eq!((scene.cell(), scene.units_per_meter()), (meter, meter), "{others:?}");
        }
    }
    assert_eq!(village(1.0, 7, &[land, tower(0.0, 2000.0)]).cell(), 1.0);
    assert_eq!(village(1.0, 3, &[land, cliff]).cell(), 1.0);
    let blocks = (0..6).map(|index| vec3(30.0 * index as f32, 0.0, 200.0)).map(|at| [at, at + vec3(12.0, 40.0, 12.0)]);
    let high_rise = [vec3(-90.0, 0.0, 0.0), vec3(-30.0, 200.0, 60.0)];
    assert_eq!(village(1.0, 1, &Vec::from_iter(blocks.chain([land, high_rise]))).cell(), 1.0);
    assert_eq!(crate::support::gltf_load::export("village-one-tower.glb").cell(), 1.0);
}

#[test]
fn small_things_do_not_turn_centimetres_into_metres() {
    let place = |index: u8, step: f32| step * vec3((index % 10).into(), 0.0, (index / 10).into());
    let flowers = (0..100).map(|index| place(index, 5.0) + vec3(11.0, 0.0, 11.0)).map(|at| [at, at + 0.3]);
    let garden = Vec::from_iter(flowers.chain([[vec3(-20.0, -0.2, -20.0), vec3(70.0, 0.0, 70.0)]]));
    assert_eq!(village(100.0, 3, &garden).cell(), 100.0);

    let mut room = one_box(Vec3::ZERO, vec3(700.0, 260.0, 500.0), Facing::In);
    for index in 0..20 {
        let corner = place(index, 60.0) + vec3(40.0, 0.0, 100.0);
        add_box(&mut room, corner, corner + vec3(40.0, [15.0, 75.0, 45.0][usize::from(index % 3)], 40.0), Facing::Out);
    }
    assert_eq!(room.cell(), 100.0);
}

#[test]
fn a_wall_on_a_floor_is_walkable() {
    let mut scene = ground(20.0);
    assert_eq!(scene.cell(), 1.0);
    add_box(&mut scene, vec3(-20.0, 0.0, -5.0), vec3(20.0, 8.0, -5.0), Facing::Out);
    assert_eq!(scene.cell(), 1.0);
}

#[test]
fn far_outlying_objects_do_not_enlarge_the_cell() {
    let mut scene = ground(20.0);
    for step in 0..20 {
        let corner = Vec3::X * 900.0 * step as f32 + Vec3::Z * 300.0;
        add_box(&mut scene, corner, corner + 2.0, Facing::Out);
    }
    assert_eq!(scene.cell(), 1.0);
}

#[test]
fn the_default_view_fills_a_picture_of_any_shape() {
    for (min, max) in [
        (Vec3::ZERO, vec3(0.05, 0.03, 0.02)),
        (vec3(-1.0, 0.0, -1.0), vec3(1.0, 30.0, 1.0)),
        (vec3(9e4, 0.0, -7e4), vec3(9.5e4, 2500.0, -6.6e4)),
    ] {
        let scene = one_box(min, max, Facing::Out);
        for (size, fov) in [(Size::new(16, 9), 60.0), (Size::new(9, 16), 20.0), (Size::new(32, 9), 90.0)] {
            let camera = scene.default_camera(size, fov);
            let reach = reach(&camera, size, &corners(min, max));
            assert!((0.8..0.95).contains(&reach), "{reach} for {max} at {size}");
            let offset = camera.eye - camera.look_at;
            assert!(
                offset.y > 0.0 && offset.z > offset.x.abs() && offset.x != 0.0,
                "not three-quarters from the front and above"
            );
            assert_eq!(camera.fov_degrees, fov);
        }
    }
}

#[test]
fn a_town_is_framed_without_its_plain() {
    let (mut scene, mut houses) = (ground(1000.0), Vec::new());
    for corner in [vec3(300.0, 0.0, 200.0), vec3(340.0, 0.0, 210.0), vec3(315.0, 0.0, 250.0)] {
        add_box(&mut scene, corner, corner + vec3(10.0, 7.0, 8.0), Facing::Out);
        houses.extend(corners(corner, corner + vec3(10.0, 7.0, 8.0)));
    }
    let size = Size::new(16, 9);
    let reach = reach(&scene.default_camera(size, 60.0), size, &houses);
    assert!((0.8..0.95).contains(&reach), "{reach}");
    assert_eq!(scene.cell(), 1.0);
}

#[test]
fn a_sheet_is_seen_from_the_side_that_is_drawn() {
    let mut file = crate::support::gltf::Gltf::triangle();
    file.primitive()["indices"] = file.indices(&[2, 1, 0]).into();
    assert!(file.load().unwrap().default_camera(Size::new(4, 3), 60.0).eye.z < 0.0);
}

#[test]
fn a_room_with_solid_walls_is_seen_from_inside() {
    let (min, max) = (vec3(7e4, 0.0, -2e4), vec3(7.6e4, 2600.0, -1.5e4));
    let mut scene = one_box(min, max, Facing::In);
    for step in 0..4 {
        let corner = min + vec3(1500.0 + 800.0 * step as f32, 0.0, 2000.0);
        add_box(&mut scene, corner, corner + 400.0, Facing::Out);
    }
    let is_inside = |scene: &Scene| {
        let eye = scene.default_camera(Size::new(16, 9), 60.0).eye;
        eye.cmpgt(min).all() && eye.cmplt(max).all()
    };
    assert!(!is_inside(&scene), "one-sided walls hide nothing from outside");
    add_box(&mut scene, min - 100.0, max + 100.0, Facing::Out);
    assert!(is_inside(&scene));
}
