//! Several views of one world, against the same views drawn alone.

use texel_splat::glam::{Affine3A, Vec3, ivec2, vec3};
use texel_splat::settings::Look;
use texel_splat::{Camera, Counters, Picture, Rect, Scene, Size, Viewport};

use super::{TEXEL, courtyard, stroll};
use crate::support::assert_mentions;
use crate::support::color::{BLUE, GREY, RED};
use crate::support::stage::{Stage, block, facing, floor, matte};
use crate::support::studio::{FRAME_SECONDS, SIZE, Studio, settings};

/// The picture and the counters of each frame.
fn film(studio: &mut Studio, scene: &Scene, frames: impl Iterator<Item = Vec<Viewport>>) -> Vec<(Picture, Counters)> {
    let renderer = studio.renderer();
    let draw = |(frame, views): (u32, Vec<Viewport>)| {
        renderer.draw_views(scene, &views, f64::from(frame) * FRAME_SECONDS).unwrap();
        (renderer.read_picture().unwrap(), renderer.take_stats().pop().unwrap().counters)
    };
    (0..).zip(frames).map(draw).collect()
}

fn rows_of(picture: &Picture, area: Rect) -> impl Iterator<Item = &[u8]> {
    let rows = picture.rgba.chunks(4 * picture.size.width as usize).skip(area.corner.y as usize);
    rows.take(area.size.height as usize)
        .map(move |row| &row[4 * area.corner.x as usize..][..4 * area.size.width as usize])
}

#[test]
fn each_view_has_the_picture_that_it_would_have_alone_and_together_they_do_no_more_work() {
    let areas = [Rect::new(0, 0, 140, 135), Rect::new(150, 20, 90, 100)];
    let views_at = |camera: Camera| {
        let mut other = Viewport::new(facing(camera.eye + vec3(3.0, 1.0, -6.0), vec3(-1.0, -0.4, 0.6)), areas[1]);
        let mut style = settings("").style;
        style.set_look(Look::Ink);
        (other.options.style, other.options.pixel_size) = (Some(style), Some(2.0));
        [Viewport::new(camera, areas[0]), other]
    };
    for paths in ["", "splat=mesh shadows=ray-query queues=split"] {
        let mut studio = Studio::new(&format!("post.enabled=true {paths}"));
        let [first, second, both] = [0..1, 1..2, 0..2].map(|chosen| {
            film(&mut studio, &courtyard().scene, stroll().into_iter().map(|it| views_at(it)[chosen.clone()].to_vec()))
        });
        for (frame, ((first, second), both)) in first.iter().zip(&second).zip(&both).enumerate() {
            for (alone, area) in [first, second].into_iter().zip(areas) {
                assert!(rows_of(&alone.0, area).eq(rows_of(&both.0, area)), "{area:?} in frame {frame} with [{paths}]");
            }
            assert_eq!(both.1.texels_captured, first.1.texels_captured + second.1.texels_captured, "in frame {frame}");
            assert!(both.1.texels_shaded <= first.1.texels_shaded + second.1.texels_shaded);
            assert!(frame == 1 || both.1.commands < first.1.commands + second.1.commands, "in frame {frame}");
        }
        assert!(rows_of(&both[0].0, Rect::new(140, 0, 10, 135)).flatten().all(|&byte| byte == 0));
    }
}

#[test]
fn the_scene_is_held_once_and_a_view_at_rest_runs_no_pass_beside_one_that_moves() {
    let mut stage = courtyard();
    stage.add_noisy(floor(-Vec3::Y, 1.0), 2048);
    let mut studio = Studio::unshared(SIZE, "animation.clip=none");
    let at_rest = Viewport::new(stroll()[0], Rect::new(0, 0, 60, 60));
    // The first run is there so that the other two start from the same state.
    let [_, (one, one_memory), (two, two_memory)] = [1, 1, 2].map(|count| {
        let frames =
            stroll().into_iter().take(4).map(|it| [Viewport::new(it, SIZE), at_rest.clone()][..count].to_vec());
        (film(&mut studio, &stage.scene, frames)[3].1, studio.renderer().memory())
    });
    assert_eq!((two.passes, two.commands), (one.passes, one.commands));
    let [one_rest, two_rest] = [one_memory, two_memory].map(|memory| memory.total - memory.probes);
    assert!(two_rest < one_rest + (1 << 20) && one_rest > 16 << 20, "{one_memory:?} {two_memory:?}");
}

#[test]
fn a_view_leaves_out_its_hidden_nodes_from_frame_to_frame_and_the_other_keeps_them() {
    let boxes =
        [(block(vec3(-1.2, 0.5, 0.0), Vec3::splat(0.5)), RED), (block(vec3(1.2, 0.5, 0.0), Vec3::splat(0.5)), BLUE)];
    let ground = || {
        let mut stage = Stage::default();
        stage.add_plain(floor(Vec3::ZERO, 30.0), GREY);
        stage
    };
    let mut stage = ground();
    let [fixed, mover] = boxes.clone().map(|(mesh, color)| stage.place(mesh, matte(color), Affine3A::IDENTITY));
    let group = stage.scene.add_node("group", None, Affine3A::IDENTITY).unwrap();
    stage.scene.set_parent(mover, Some(group)).and_then(|()| stage.scene.keep_moving(mover, true)).unwrap();
    let (mut studio, camera) = (Studio::new("show=albedo"), facing(vec3(0.3, 2.4, 3.3), vec3(0.0, -0.7, -1.0)));
    let mut shot = studio.shoot(&stage.scene, &camera);
    let on_mover = shot.project(vec3(1.2, 1.0, 0.0)).unwrap().as_uvec2();
    for (hidden, shown) in [(vec![fixed], 1..2), (vec![fixed, group], 0..0), (vec![group], 0..1), (vec![], 0..2)] {
        let mut views = [Viewport::new(camera, SIZE), Viewport::new(camera, SIZE)];
        views[1].options.hidden = hidden;
        studio.renderer().draw_views(&stage.scene, &views, 0.0).unwrap();
        for (index, shown) in [0..2, shown.clone()].into_iter().enumerate() {
            let (mut truth, picture) = (ground().geometry, studio.renderer().read_view(index).unwrap());
            boxes[shown].iter().for_each(|(mesh, color)| truth.add(mesh, Affine3A::IDENTITY, *color));
            shot.colors.cells =
                picture.rgba.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
            shot.assert_shows(&truth.albedo(&shot), TEXEL, &[GREY]);
        }
        let picked = studio.renderer().pick(&stage.scene, on_mover.x, on_mover.y).unwrap().unwrap();
        assert_eq!(picked.node == mover, shown.contains(&1));
    }
}

#[test]
fn a_pixel_belongs_to_the_topmost_view_and_bad_views_are_refused() {
    let (scene, mut studio) = (courtyard().scene, Studio::new("show=albedo"));
    let (sky, down) = (facing(Vec3::Y, vec3(0.0, 1.0, 0.1)), facing(vec3(5.0, 2.0, 5.0), vec3(0.0, -1.0, 0.1)));
    let views = [Viewport::new(sky, Size::new(200, 135)), Viewport::new(down, Rect::new(-10, 100, 60, 60))];
    let renderer = studio.renderer();
    renderer.draw_views(&scene, &views, 0.0).unwrap();
    let [inset, around, beside] = [ivec2(20, 130), ivec2(60, 130), ivec2(220, 5)]
        .map(|at| renderer.pick(&scene, at.x as u32, at.y as u32).unwrap());
    assert!(views[1].project(inset.unwrap().position).unwrap().distance([20.5, 130.5].into()) < 0.01);
    assert_eq!([around, beside], [None; 2]);

    let mut coarse = views[1].clone();
    coarse.options.pixel_size = Some(0.5);
    for (bad, cause) in [
        (vec![], "at least one"),
        (vec![Viewport::new(sky, Size::new(0, 9))], "no pixels"),
        (vec![coarse], "pixel_size"),
    ] {
        assert_mentions(renderer.draw_views(&scene, &bad, 0.0).unwrap_err(), &[cause]);
    }
    renderer.draw(&scene, &sky, 0.0).unwrap();
    assert_mentions(renderer.read_view(1).unwrap_err(), &["no view 1"]);
}
