//! The meadow, the pond and the mountains. Grass and paths are painted as a map, seen from above.

use glam::{Affine3A, IVec2, Vec2, Vec3, Vec3Swizzles, ivec2, vec2, vec3};

use super::builder::{SceneBuilder, named, textured};
use super::colors::{Color, EARTH, GRASS, MOUNTAIN, SNOW, WATER};
use super::land::{self, WATER_LEVEL};
use super::random::{Rng, ease, noise, speckle};
use super::shape::{Shape, around};
use super::{textures, trees};
use crate::{Material, Mesh, NodeId, Result, Wrap};

const MAP_CENTER: Vec2 = vec2(-3.0, 5.0);
const MAP_METERS: f32 = 56.0;
const MAP_PIXELS: u32 = 512;
/// Cells along each side of the meadow's grid.
const CELLS: u32 = 56;

/// Returns the meadow's node.
pub fn add(builder: &mut SceneBuilder) -> Result<NodeId> {
    add_mountains(builder)?;
    let mut water = Material::matte(WATER.at(0.45));
    (water.glazed, water.style.water) = (true, Some(0.6));
    add_mapped(builder, "pond", pond(), water)?;
    let mut grass = painted(builder)?;
    (grass.style.grass, grass.style.grass_height) = (Some(12.0), Some(0.3));
    add_mapped(builder, "meadow", meadow(), grass)
}

/// Its alpha says how thickly grass grows.
fn painted(builder: &mut SceneBuilder) -> Result<Material> {
    let map = textures::paint(&mut builder.scene, MAP_PIXELS, Wrap::Clamp, |pixel| {
        let point = MAP_CENTER + ((pixel.as_vec2() + 0.5) / MAP_PIXELS as f32 - 0.5) * MAP_METERS;
        let [red, green, blue, _] = meadow_color(point, pixel).rgba();
        let growth = if land::is_meadow(point) { 0.2 + 0.8 * ease(0.35, 0.6, noise(point / 2.0)) } else { 0.0 };
        [red, green, blue, (255.0 * growth) as u8]
    })?;
    Ok(textured(map))
}

fn add_mapped(builder: &mut SceneBuilder, name: &str, mut mesh: Mesh, material: Material) -> Result<NodeId> {
    mesh.uvs = mesh.positions.iter().map(|position| (position.xz() - MAP_CENTER) / MAP_METERS + 0.5).collect();
    let material = builder.scene.add_material(named(name, material))?;
    let mesh = builder.scene.add_mesh(mesh, material)?;
    builder.place(name, Affine3A::IDENTITY, &[mesh])
}

/// A grid that is fine in the middle and coarse toward the mountains.
fn meadow() -> Mesh {
    let spread = |line: u32| {
        let share = 2.0 * line as f32 / CELLS as f32 - 1.0;
        24.0 * share + 120.0 * share.powi(7)
    };
    let row = CELLS + 1;
    let points = (0..row * row).map(|index| MAP_CENTER + vec2(spread(index % row), spread(index / row)));
    let corners = (0..CELLS * CELLS).map(|cell| cell / CELLS * row + cell % CELLS);
    let indices = corners.flat_map(|corner| [0, row, 1, 1, row, row + 1].map(|step| corner + step));
    let mut mesh = Mesh::new(points.clone().map(land::on_ground).collect(), indices.collect());
    for point in points {
        let fall = |step: Vec2| land::height(point - step / 2.0) - land::height(point + step / 2.0);
        mesh.normals.push(vec3(fall(Vec2::X), 1.0, fall(Vec2::Y)).normalize());
        let far = ease(22.0, 90.0, point.distance(MAP_CENTER));
        let field = vec3(0.7, 0.8, 1.7).lerp(vec3(1.5, 1.15, 1.7), noise(point / 18.0));
        mesh.colors.push(Vec3::ONE.lerp(field, far).extend(1.0));
    }
    mesh
}

fn meadow_color(point: Vec2, pixel: IVec2) -> Color {
    // The map ends in plain grass, which clamping carries to the horizon.
    let inside = ease(MAP_METERS / 2.0 - 1.0, MAP_METERS / 2.0 - 7.0, point.distance(MAP_CENTER));
    if inside == 0.0 {
        return GRASS.step(0.4);
    }
    let ragged = speckle(pixel / ivec2(2, 1)) - 0.5;
    let shore = land::shore_distance(point) + 0.2 * ragged;
    if shore < 0.4 {
        return EARTH.step(if shore < 0.15 { 0.0 } else { 0.3 });
    }
    let path = land::path_distance(point) + 0.6 * noise(point * 1.1) + 0.2 * ragged + 2.0 * (1.0 - inside);
    if path < 1.2 {
        return EARTH.step(if path > 1.05 { 0.3 } else { 0.3 + 0.55 * noise(point * 2.2) + 0.25 * ragged });
    }
    if let Some(leaf) = trees::fallen_leaf(point, speckle(pixel + 999)) {
        return leaf;
    }
    let patches = 0.75 * noise(point / 3.5 + 9.0) + 0.3 * noise(point * 1.1) + 0.13 * ragged;
    let verge = 0.25 * ease(1.6, 1.2, path).max(ease(1.0, 0.4, shore));
    GRASS.step(0.4 + (patches - verge - 0.38) * inside)
}

/// A sheet that the meadow hides wherever there is no water.
fn pond() -> Mesh {
    let corners = [[-24.0, 1.0], [-24.0, 14.0], [20.0, 14.0], [20.0, 1.0]];
    Mesh::new(corners.map(|[x, z]| vec3(x, WATER_LEVEL, z)).to_vec(), vec![0, 1, 2, 0, 2, 3])
}

fn add_mountains(builder: &mut SceneBuilder) -> Result<()> {
    const PEAKS: usize = 20;
    let mut rng = Rng::new(11);
    for index in 0..PEAKS {
        let distance = if index % 2 == 0 { 150.0 } else { 195.0 };
        let foot = around((index as f32 + rng.between(-0.3, 0.3)) / PEAKS as f32, distance);
        // They part in the east and west for the low sun.
        let stature = 0.2 + 0.8 * ease(0.1, 0.75, foot.z.abs() / distance);
        let height = stature * (distance - 85.0) * rng.between(0.55, 0.8);
        builder.fix("mountain", mountain(foot, height, &mut rng), builder.plain)?;
    }
    Ok(())
}

fn mountain(foot: Vec3, height: f32, rng: &mut Rng) -> Shape {
    const SIDES: usize = 12;
    const SNOW_LINE: f32 = 50.0;
    let rings = [[1.0, -0.05], [0.62, 0.33], [0.36, 0.6], [0.16, 0.84], [0.0, 1.0]].map(|[width, level]| {
        std::array::from_fn::<_, SIDES, _>(|side| {
            let ridge = if side % 2 == 0 { 1.12 } else { 0.82 };
            let point = around(side as f32 / SIDES as f32, 68.0 * width * ridge).with_y(level * height);
            foot + point + rng.direction() * vec3(9.0, 0.08 * height * level, 9.0) * width.sqrt()
        })
    });
    let mut shape = Shape::default();
    for pair in rings.windows(2) {
        for this in 0..SIDES {
            let (low, high, next) = (pair[0], pair[1], (this + 1) % SIDES);
            let faces = [[low[this], low[next], high[this]], [low[next], high[next], high[this]]];
            for face in faces.into_iter().filter(|face| face[1] != face[2]) {
                let level = face.iter().map(|corner| corner.y).sum::<f32>() / 3.0;
                let is_snowy = level + rng.between(-4.0, 4.0) > SNOW_LINE;
                shape.shaded_polygon(&face, |at| if is_snowy { SNOW.linear() } else { MOUNTAIN.at(at.y / SNOW_LINE) });
            }
        }
    }
    shape
}
