//! Builds a scene in code, moves a node and a light each frame, and draws to memory.
//!
//! `cargo run --example to_memory -- spin.png` saves the last frame.

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Camera, Light, LightKind, Material, Mesh, Renderer, Scene, Settings, Size};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = std::env::args_os().nth(1).ok_or("give the name of a PNG file to write")?;

    let mut scene = Scene::new();
    let corners = vec![Vec3::X, Vec3::NEG_Z, Vec3::NEG_X, Vec3::Z, Vec3::Y, Vec3::NEG_Y];
    let faces = (0..4).flat_map(|side| [side, (side + 1) % 4, 4, (side + 1) % 4, side, 5]).collect();
    let (moss, coral) = (Material::matte(vec3(0.2, 0.35, 0.15)), Material::matte(vec3(0.9, 0.25, 0.2)));
    let (moss, coral) = (scene.add_material(moss)?, scene.add_material(coral)?);
    let square = scene.add_mesh(Mesh::new(corners[..4].to_vec(), vec![0, 1, 2, 0, 2, 3]), moss)?;
    let octahedron = scene.add_mesh(Mesh::new(corners, faces), coral)?;

    let ground = scene.add_node("ground", None, Affine3A::from_scale(Vec3::splat(6.0)))?;
    scene.attach_mesh(ground, square)?;
    let gem = scene.add_node("gem", None, Affine3A::IDENTITY)?;
    scene.attach_mesh(gem, octahedron)?;
    let lamp = scene.add_node("lamp", None, Affine3A::IDENTITY)?;
    scene.set_light(lamp, Light::new(LightKind::Point, vec3(1.0, 0.7, 0.4), 15.0))?;

    let mut settings = Settings::default();
    settings.sky.hour = 18.5;
    let mut renderer = Renderer::new(&settings, Size::new(640, 360))?;
    let camera = Camera::new(vec3(0.0, 2.2, 5.0), vec3(0.0, 1.0, 0.0));
    for frame in 0..30 {
        let time = frame as f32 / 30.0;
        let turn = Quat::from_rotation_y(time);
        scene.set_transform(gem, Affine3A::from_rotation_translation(turn, vec3(0.0, 1.2, 0.0)))?;
        scene.set_transform(lamp, Affine3A::from_translation(turn * vec3(0.0, 2.5, 2.2)))?;
        renderer.draw(&scene, &camera, time.into())?;
    }

    let picture = renderer.read_picture()?;
    Ok(image::save_buffer(file, &picture.rgba, picture.size.width, picture.size.height, image::ColorType::Rgba8)?)
}
