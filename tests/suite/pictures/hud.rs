//! Sprites, fills, triangles and billboards, pixel by pixel.

use std::sync::Arc;

use texel_splat::glam::{IVec2, Vec2, Vec3, ivec2, vec2, vec3};
use texel_splat::{Billboard, Hud, HudVertex, Picture, Rect, Size, Sprite, Viewport};

use crate::support::assert_mentions;
use crate::support::color::{BLUE, GREEN, GREY, RED, Rgb, WHITE, is_near};
use crate::support::shot::Grid;
use crate::support::stage::{Stage, facing, wall};
use crate::support::studio::{SIZE, Studio};

/// Red and green, over blue and a clear pixel.
fn quarters() -> Sprite {
    let rgba = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 255, 0]].concat();
    Sprite::new(Arc::new(Picture { size: Size::new(2, 2), rgba }))
}

fn colors_of(picture: Picture) -> Grid<Rgb> {
    let cells = picture.rgba.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    Grid { size: picture.size, cells }
}

fn is_within(pixel: IVec2, corner: IVec2, size: IVec2) -> bool {
    pixel.cmpge(corner).all() && pixel.cmplt(corner + size).all()
}

#[test]
fn a_hud_lands_on_whole_pixels_in_its_order_and_stays_out_of_the_view() {
    let (mut stage, mut studio) = (Stage::default(), Studio::new("show=albedo"));
    stage.add_plain(wall(Vec3::ZERO, 20.0), GREY);
    let (mut large, mut part, mut hud) = (quarters(), quarters(), Hud::new());
    (large.scale, part.scale, part.part, part.tint) = (5, 3, Rect::new(1, 0, 1, 1), [255, 128, 255, 255]);
    hud.fill(Rect::new(4, 4, 40, 20), [0, 0, 0, 128]);
    hud.sprite(&large, ivec2(7, 9));
    hud.sprite(&part, ivec2(-1, 133));
    let corners = [vec2(100.0, 0.0), vec2(300.0, 0.0), vec2(100.0, 200.0)];
    let vertices = corners.map(|position| HudVertex { position, uv: vec2(0.25, 0.75), color: [255; 4] });
    hud.triangles(&large.picture, Rect::new(110, 20, 8, 6), vertices);
    studio.renderer().set_hud(hud).unwrap();
    let camera = facing(3.0 * Vec3::Z, Vec3::NEG_Z);
    let shot = studio.shoot(&stage.scene, &camera);
    for pixel in shot.colors.pixels() {
        let layers = [
            (ivec2(110, 20), ivec2(8, 6), BLUE),
            (ivec2(-1, 133), ivec2(3, 3), [0, 128, 0]),
            (ivec2(7, 9), ivec2(5, 5), RED),
            (ivec2(12, 9), ivec2(5, 5), GREEN),
            (ivec2(7, 14), ivec2(5, 5), BLUE),
            (ivec2(4, 4), ivec2(40, 20), [80; 3]),
        ];
        let expected =
            layers.into_iter().find(|&(corner, size, _)| is_within(pixel, corner, size)).map_or(GREY, |it| it.2);
        assert!(is_near(shot.colors[pixel], expected, 1), "{pixel} in {shot}");
    }
    assert_eq!(colors_of(studio.renderer().read_view(0).unwrap()).share(|&color| color == GREY), 1.0);

    let mut torn = Hud::new();
    torn.sprite(&Sprite::new(Arc::new(Picture { size: Size::new(2, 2), rgba: vec![0; 3] })), IVec2::ZERO);
    assert_mentions(studio.renderer().set_hud(torn).unwrap_err(), &["2x2", "3 bytes"]);
    studio.shoot(&stage.scene, &camera).assert_agrees(&shot, 1.0);
}

#[test]
fn a_billboard_stands_where_its_foot_is_projected_and_what_is_nearer_hides_it() {
    let (mut stage, mut studio) = (Stage::default(), Studio::new("show=albedo probe.pixel_size=3"));
    stage.add_plain(wall(-6.0 * Vec3::Z, 30.0), GREY);
    stage.add_plain(wall(vec3(3.0, 0.0, 2.0), 2.0), WHITE);
    for ortho_height in [None, Some(6.75)] {
        // An orthographic view moves by whole pixels, and the picture's height is odd: so the eye is half a pixel up.
        let mut view = Viewport::new(facing(vec3(0.0, 0.025, 5.0), Vec3::NEG_Z), SIZE);
        view.camera.ortho_height = ortho_height;
        let [mut fixed, mut tall, behind_wall, behind_camera] =
            [vec3(-3.0, 1.0, 0.0), vec3(-0.5, -1.5, 0.0), vec3(3.0, 0.0, 0.0), 9.0 * Vec3::Z]
                .map(|foot| Billboard::new(quarters(), foot));
        (fixed.sprite.scale, tall.height) = (4, Some(1.8));
        let [fixed_foot, tall_foot] = [&fixed, &tall].map(|it| view.project(it.foot).unwrap());
        let rows = (tall_foot.y - view.project(tall.foot + 1.8 * Vec3::Y).unwrap().y) / 3.0;
        view.billboards = vec![fixed, tall, behind_wall, behind_camera];
        studio.renderer().draw_views(&stage.scene, &[view], 0.0).unwrap();
        let [shown, plain] =
            [studio.renderer().read_picture(), studio.renderer().read_view(0)].map(|it| colors_of(it.unwrap()));
        for pixel in shown.pixels() {
            let quarter = [(fixed_foot, 4.0), (tall_foot, 1.5 * rows.round())].into_iter().find_map(|(foot, half)| {
                let within = (pixel.as_vec2() - (foot - vec2(half, 2.0 * half)).round()) / half;
                (within.cmpge(Vec2::ZERO).all() && within.max_element() < 2.0)
                    .then_some(within.x as usize + 2 * within.y as usize)
            });
            assert_eq!(
                shown[pixel],
                [RED, GREEN, BLUE, plain[pixel]][quarter.unwrap_or(3)],
                "{pixel} with {ortho_height:?}"
            );
        }
    }
}
