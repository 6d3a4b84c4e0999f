//! Mirrored nodes, alpha, normal maps and samplers.

use serde_json::json;
use texel_splat::glam::{Affine3A, Vec2, Vec3, vec3};
use texel_splat::{Alpha, Filter, Wrap};

use super::{MODES, SHADOW_PATHS, TEXEL};
use crate::support::color::{BLACK, BLUE, GREEN, GREY, RED, WHITE, YELLOW, normal};
use crate::support::gltf::{Gltf, png};
use crate::support::shot::share;
use crate::support::stage::{Stage, ball, block, facing, floor, matte, wall};
use crate::support::studio::Studio;

#[test]
fn a_mirrored_node_is_culled_lit_and_shadowed_as_its_mirror_image() {
    let (mirror, to_sun) = (Affine3A::from_scale(vec3(-1.0, 1.0, 1.0)), vec3(0.6, 0.8, 0.3));
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 9.0), GREY);
    stage.add_sun(to_sun, 3.0);
    let shapes = |x: f32| {
        [
            (block(vec3(1.9 * x, 0.8, -4.0), vec3(0.6, 0.8, 0.6)), RED),
            (ball(vec3(-1.6 * x, 1.0, -3.6), 0.9), GREEN),
            (wall(vec3(0.2 * x, 1.0, -4.6), 0.6), BLUE),
        ]
    };
    for ((mesh, color), (image, _)) in shapes(1.0).into_iter().zip(shapes(-1.0)) {
        let mut material = matte(color);
        // Cut-outs are culled by their shader, and the rest by the rasterizer.
        material.alpha = if color == BLUE { Alpha::Mask(0.5) } else { Alpha::Opaque };
        stage.place(mesh, material, mirror);
        stage.geometry.add(&image, Affine3A::IDENTITY, color);
    }
    let camera = facing(vec3(0.4, 3.2, -0.3), vec3(-0.1, -0.65, -1.0));

    let mut studio = Studio::new("");
    for mode in MODES {
        let shot = studio.with(&format!("{mode} show=albedo")).shoot(&stage.scene, &camera);
        shot.assert_shows(&stage.geometry.albedo(&shot), TEXEL, &[RED, GREEN, BLUE]);
        let shot = studio.with(&format!("{mode} show=normal")).shoot(&stage.scene, &camera);
        let truth = shot.truth(&stage.geometry);
        let is_right = |pixel| {
            let found = normal(shot.colors[pixel]);
            truth[pixel].map(|_| truth.around(pixel, TEXEL).flatten().any(|hit| hit.normal.dot(found) > 0.97))
        };
        let objects = truth.map(|hit| hit.map(|hit| hit.object));
        assert_eq!(share(objects.interior(TEXEL).filter_map(is_right)), 1.0, "{shot}");
        for path in SHADOW_PATHS {
            let shot = studio.with(&format!("{mode} {path} show=shadow")).shoot(&stage.scene, &camera);
            shot.assert_shows(&stage.geometry.sunlight(&shot, to_sun), TEXEL + 1, &[BLACK, WHITE]);
        }
    }
}

#[test]
fn a_dither_is_fixed_to_texels_and_has_no_outlines() {
    let mut studio = Studio::new("shadows=off style.translucency=dither");
    for alpha in [0.25, 0.5, 0.75] {
        let mut stage = Stage::default();
        stage.add_plain(wall(vec3(0.0, 0.0, -6.0), 20.0), BLUE);
        let mut glass = matte(RED);
        (glass.alpha, glass.base_color.w) = (Alpha::Blend, alpha);
        stage.add(wall(vec3(0.0, 0.0, -3.0), 20.0), glass);

        let first = studio.shoot(&stage.scene, &facing(Vec3::ZERO, Vec3::NEG_Z));
        for eye in [Vec3::ZERO, vec3(0.4, 0.1, 0.0), vec3(-0.3, 0.45, -0.4)] {
            let shot = studio.shoot(&stage.scene, &facing(eye, Vec3::NEG_Z));
            assert_eq!(shot.color_count(), 2, "{shot}");
            let covered = shot.colors.share(|&[red, _, blue]| red > blue);
            assert!((covered - f64::from(alpha)).abs() < 0.03, "{covered} of the pane is kept in {shot}");
            let kept = first.kept_in(&shot, &stage.geometry, 1);
            assert!(kept >= 0.995, "{kept} in {shot}");
        }
    }
}

#[test]
fn a_normal_map_tilts_red_along_u_and_green_up_the_image() {
    let mut studio = Studio::new("show=normal");
    // The second card has its image mirrored left to right.
    for flip in [1.0, -1.0] {
        let mut card = wall(vec3(0.0, 0.0, -3.0), 2.0);
        card.uvs.iter_mut().for_each(|uv| uv.x *= flip);
        let mut file = Gltf::of_mesh(&card);
        file.primitive()["attributes"]["NORMAL"] = file.floats(&[[0.0, 0.0, 1.0]; 4]).into();
        let texture = file.texture(&png([189, 173, 229, 255]));
        file.set_material(json!({"normalTexture": {"index": texture}}));
        let scene = file.load().unwrap();

        for mode in MODES {
            let shot = studio.with(mode).shoot(&scene, &facing(vec3(0.2, 0.1, 0.0), Vec3::NEG_Z));
            let found = normal(shot.color_at(vec3(0.5, 0.3, -3.0)));
            assert!(found.abs_diff_eq(vec3(0.48 * flip, 0.36, 0.8), 0.02), "{found} in {shot}");
        }
    }
}

#[test]
fn an_unlit_surface_has_its_own_color_at_any_hour_and_in_shadow() {
    let color = [200, 120, 60];
    let mut stage = Stage::default();
    let mut unlit = matte(color);
    unlit.unlit = true;
    stage.add(floor(Vec3::ZERO, 20.0), unlit);
    stage.add_plain(block(vec3(0.0, 3.0, 0.0), vec3(1.5, 0.1, 1.5)), GREY);

    let mut studio = Studio::new("style.bands=256");
    for hour in ["sky.hour=12", "sky.hour=0", "sky.hour=18 mode=direct"] {
        let shot = studio.with(hour).shoot(&stage.scene, &facing(vec3(0.0, 2.2, 0.0), vec3(0.0, -1.0, -0.3)));
        assert_eq!(shot.colors.share(|found| (0..3).all(|at| found[at].abs_diff(color[at]) <= 1)), 1.0, "{shot}");
    }
}

#[test]
fn wrap_modes_and_the_nearest_filter_follow_the_specification() {
    let square = |wrap, uv: f32| {
        let square = (2.0 * uv).floor() as i32;
        match wrap {
            Wrap::Repeat => square.rem_euclid(2),
            Wrap::Mirror => [0, 1, 1, 0][square.rem_euclid(4) as usize],
            _ => square.clamp(0, 1),
        }
    };
    let colors = [[RED, GREEN], [BLUE, YELLOW]];
    let mut studio = Studio::new("show=albedo");
    let mut shoot = |filter, wrap| {
        let mut stage = Stage::default();
        let mut material = stage.textured(2, filter, |x, y| {
            let [red, green, blue] = colors[y as usize][x as usize];
            [red, green, blue, 255]
        });
        material.base_texture.as_mut().unwrap().wrap = wrap;
        // The image is 1.5 wide, and its middle is that of the wall.
        let mut mesh = wall(vec3(0.0, 0.0, -4.0), 6.0);
        mesh.uvs.iter_mut().for_each(|uv| *uv = 8.0 * *uv - 3.5);
        stage.add(mesh, material);
        let shot = studio.shoot(&stage.scene, &facing(vec3(0.1, 0.2, 0.0), Vec3::NEG_Z));
        let uvs = shot.truth(&stage.geometry).map(|hit| 0.5 + hit.unwrap().point.truncate() / Vec2::new(1.5, -1.5));
        (shot, uvs)
    };
    for wrap in [[Wrap::Repeat, Wrap::Mirror], [Wrap::Mirror, Wrap::Clamp], [Wrap::Clamp, Wrap::Repeat]] {
        let (shot, uvs) = shoot(Filter::Nearest, wrap);
        let expected = uvs.map(|uv| colors[square(wrap[1], uv.y) as usize][square(wrap[0], uv.x) as usize]);
        shot.assert_shows(&expected, 3, colors.as_flattened());
        assert_eq!(shot.color_count(), 4, "{shot}");
    }
    let (smooth, _) = shoot(Filter::Linear, [Wrap::Repeat; 2]);
    assert!(smooth.color_count() > 20, "{smooth}");
}
