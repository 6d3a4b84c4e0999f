//! Things that are thinner than a texel, and glTF's lines and points.

use serde_json::json;
use texel_splat::glam::{Affine3A, IVec2, Quat, Vec3, ivec2, vec3};
use texel_splat::{Camera, Channel, Keyframe, Mesh, Scene};

use crate::support::Folder;
use crate::support::color::{BLUE, GREY, WHITE, linear};
use crate::support::gltf::Gltf;
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, block, facing, matte, panel, wall};
use crate::support::studio::{SIZE, Studio};

const SETTINGS: &str = "show=albedo probe.pixel_size=4";
const TEXEL_PIXELS: f32 = 4.0;
const DISTANCE: f32 = 4.0;

/// The width of a texel there, with a field of view of 60°.
fn texel() -> f32 {
    TEXEL_PIXELS * 2.0 * DISTANCE * 30_f32.to_radians().tan() / SIZE.height as f32
}

/// A square bar 4 long, across the view.
fn bar(texels: f32, slant_degrees: f32) -> Mesh {
    let mut bar = block(Vec3::ZERO, vec3(2.0, texels * texel() / 2.0, texels * texel() / 2.0));
    let turn = Quat::from_rotation_z(slant_degrees.to_radians());
    bar.positions.iter_mut().for_each(|place| *place = turn * *place + vec3(0.013, 0.021, -DISTANCE));
    bar
}

fn stage_with(mesh: Mesh) -> Stage {
    let mut stage = Stage::default();
    stage.add_plain(wall(vec3(0.0, 0.0, -5.0), 20.0), WHITE);
    stage.add_plain(mesh, BLUE);
    stage
}

fn camera() -> Camera {
    facing(Vec3::ZERO, Vec3::NEG_Z)
}

/// A blue line through the middle of a picture, where it crosses the central 80 columns, or rows if it is steep.
#[derive(Debug)]
struct Line {
    /// The share of them in which it shows.
    length: f32,
    /// Its mean extent in those, in texels.
    width: f32,
}

impl Line {
    fn of(shot: &Shot, slant_degrees: f32) -> Self {
        let (along, across) = if slant_degrees > 45.0 { (IVec2::Y, IVec2::X) } else { (IVec2::X, IVec2::Y) };
        let is_blue = |at: i32, off: i32| shot.colors[ivec2(120, 67) + at * along + off * across] == BLUE;
        let widths = (-40..40).map(|at| (-60..60).filter(|&off| is_blue(at, off)).count());
        let shown = widths.clone().filter(|&width| width > 0).count() as f32;
        Self { length: shown / 80.0, width: widths.sum::<usize>() as f32 / shown / TEXEL_PIXELS }
    }

    #[track_caller]
    fn assert_whole(shot: &Shot, slant_degrees: f32) {
        let line = Self::of(shot, slant_degrees);
        assert!(line.length >= 0.95 && (0.7..=1.6).contains(&line.width), "{line:?} at {slant_degrees}° in {shot}");
    }
}

#[test]
fn a_wire_a_third_of_a_texel_thick_is_an_unbroken_line_on_every_lattice() {
    let mut studio = Studio::new(SETTINGS);
    let mut flat = camera();
    flat.ortho_height = Some(texel() * SIZE.height as f32 / TEXEL_PIXELS);
    for slant in [0.0, 11.0, 37.0, 68.0] {
        let stage = stage_with(bar(1.0 / 3.0, slant));
        for (changes, camera) in [("", camera()), ("probe.heading=0,0", camera()), ("", flat)] {
            Line::assert_whole(&studio.with(changes).shoot(&stage.scene, &camera), slant);
        }
    }
}

#[test]
fn a_wire_on_a_mover_is_unbroken_too() {
    let mut stage = Stage::default();
    let node = stage.place(bar(1.0 / 3.0, 23.0), matte(BLUE), Affine3A::IDENTITY);
    let keys = [Keyframe::new(0.0, Vec3::ZERO), Keyframe::new(1.0, Vec3::X)];
    stage.scene.add_clip("slide", [Channel::translation(node, keys)]).unwrap();
    for shot in Studio::new(SETTINGS).film(&stage.scene, &[camera(); 4]) {
        Line::assert_whole(&shot, 23.0);
    }
}

#[test]
fn a_far_thinner_wire_fades_out() {
    let mut studio = Studio::new(SETTINGS);
    let lengths = [0.22, 0.13, 0.02].map(|texels| {
        let shot = studio.shoot(&stage_with(bar(texels, 23.0)).scene, &camera());
        Line::of(&shot, 23.0).length
    });
    assert!(lengths[0] >= 0.95 && (0.3..0.8).contains(&lengths[1]) && lengths[2] <= 0.1, "{lengths:?}");
}

#[test]
fn a_solid_bar_does_not_swell() {
    let mut studio = Studio::new(SETTINGS);
    for texels in [1.2, 2.0, 4.0] {
        let stage = stage_with(bar(texels, 23.0));
        let shot = studio.shoot(&stage.scene, &camera());
        let swelling = shot.share_of(BLUE) / stage.geometry.albedo(&shot).share(|&color| color == BLUE);
        assert!((0.9..1.1).contains(&swelling), "{swelling} in {shot}");
    }
}

#[test]
fn a_wire_just_under_a_slanting_roof_is_hidden_and_one_just_over_it_is_whole() {
    let (mut studio, slope) = (Studio::new(SETTINGS), vec3(0.0, 1.0, -1.5));
    let mut with_roof_at = |offset: f32| {
        let mut stage = stage_with(bar(0.3, 0.0));
        let center = vec3(0.013, 0.021, -DISTANCE) + offset * texel() * Vec3::X.cross(slope).normalize();
        stage.add_plain(panel(center, 3.0 * Vec3::X, 0.6 * slope), GREY);
        studio.shoot(&stage.scene, &camera())
    };
    let covered = with_roof_at(0.3);
    assert_eq!(covered.share_of(BLUE), 0.0, "{covered}");
    Line::assert_whole(&with_roof_at(-0.3), 0.0);
}

#[test]
fn gltf_lines_and_points_are_one_texel_wide() {
    let corners = [[-1.5, -0.9, -DISTANCE], [1.5, -0.3, -DISTANCE], [1.1, 1.2, -DISTANCE], [-1.2, 0.7, -DISTANCE]];
    let (folder, mut studio) = (Folder::new(), Studio::new(SETTINGS));
    // Points, lines, a loop and a strip, with which of the quadrilateral's edges each has.
    let (yes, no) = (true, false);
    for (mode, edges) in [(0, [no; 4]), (1, [yes, no, yes, no]), (2, [yes; 4]), (3, [yes, yes, yes, no])] {
        let mut file = Gltf::new();
        let positions = file.floats(&corners);
        file.draw(json!({"attributes": {"POSITION": positions}, "mode": mode}));
        file.set_material(json!({"pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 1]}}));
        let shot = studio.shoot(&Scene::load(folder.write("lines.glb", file.glb())).unwrap(), &camera());
        let is_drawn = |point| shot.colors.around(shot.project(point).unwrap(), 3).any(|&color| color == WHITE);
        let (corners, mut texels) = (corners.map(Vec3::from), 4.0);
        for (index, has_edge) in edges.into_iter().enumerate() {
            let (from, to) = (corners[index], corners[(index + 1) % 4]);
            let drawn = share((0..100).map(|step| is_drawn(from.lerp(to, 0.2 + 0.006 * step as f32))));
            assert!(is_drawn(from) && drawn == f64::from(has_edge), "{drawn} of edge {index} in {shot}");
            texels += f32::from(has_edge) * (to - from).abs().max_element() / texel();
        }
        let area = shot.share_of(WHITE) as f32 * shot.colors.cells.len() as f32 / TEXEL_PIXELS.powi(2);
        assert!((0.8..1.3).contains(&(area / texels)), "{area} texels for {texels} in {shot}");
    }
}

#[test]
fn plain_white_lines_along_the_edges_of_triangles_are_left_out() {
    let corners = [[-1.0, -1.0, -DISTANCE], [1.0, -1.0, -DISTANCE], [0.0, 1.0, -DISTANCE]];
    let mut studio = Studio::new(SETTINGS);
    for (color, scale, is_kept) in [(WHITE, 1.0, false), (BLUE, 1.0, true), (WHITE, 1.3, true)] {
        let mut file = Gltf::new();
        let positions = file.floats(&corners);
        let lines = file.draw(json!({"attributes": {"POSITION": positions}, "mode": 2}));
        file.json["nodes"][lines]["scale"] = json!([scale, scale, 1]);
        file.set_material(json!({"pbrMetallicRoughness": {"baseColorFactor": linear(color).extend(1.0).to_array()}}));
        file.draw(json!({"attributes": {"POSITION": positions}}));
        let scene = file.load().unwrap();
        let shot = studio.shoot(&scene, &camera());
        assert_eq!(shot.share_of(color) > 0.0, is_kept, "{shot}");
        assert_eq!(scene.summary().warnings.concat().contains("left out"), !is_kept);
    }
}
