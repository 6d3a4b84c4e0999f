//! What the player sees: the hero's view, a minimap and a HUD.

use std::sync::Arc;

use texel_splat::glam::{IVec2, Vec3, ivec2};
use texel_splat::settings::{Look, StyleSettings};
use texel_splat::{Billboard, Camera, Hud, Picture, Rect, Renderer, Result, Size, Sprite, Viewport};

use super::game::{Game, HEARTS, SLIME_SIGHT};
use super::level::{GEMS, HALF_WIDTH};

/// A sheet of five icons. `#` is white, which a sprite tints, and `o` an outline.
const SHEET: [&str; 7] = [
    " oo oo    o     ooo    ooo         ",
    "o##o##o  o#o    o#o    o#o    ooo  ",
    "o#####o o###o   o#o  ooo#ooo o###o ",
    "o#####oo#####o  o#o  o#####o o###o ",
    " o###o  o###o   ooo  ooo#ooo o###o ",
    "  o#o    o#o    o#o    o#o    ooo  ",
    "   o      o     ooo    ooo         ",
];
const ICON: u32 = 7;

#[derive(Clone, Copy)]
enum Icon {
    Heart,
    Gem,
    Alarm,
    Plus,
    Dot,
}

pub const RED: [u8; 4] = [235, 60, 70, 255];
pub const CYAN: [u8; 4] = [90, 235, 245, 255];
const PURPLE: [u8; 4] = [210, 110, 235, 255];
const YELLOW: [u8; 4] = [255, 220, 80, 255];
const SPENT: [u8; 4] = [70, 64, 84, 200];

pub struct Screen {
    sheet: Arc<Picture>,
}

impl Screen {
    pub fn new() -> Self {
        let pixel = |symbol| match symbol {
            b'#' => [255; 4],
            b'o' => [50, 40, 60, 255],
            _ => [0; 4],
        };
        let rgba = SHEET.concat().bytes().flat_map(pixel).collect();
        Self { sheet: Arc::new(Picture { size: Size::new(SHEET[0].len() as u32, ICON), rgba }) }
    }

    pub fn draw(&self, renderer: &mut Renderer, game: &Game, size: Size) -> Result<()> {
        let (views, mut hud) = (self.views(game, size), Hud::new());
        let mut row = |icon, y, tint, full: usize, count: usize| {
            for place in 0..count {
                let sprite = self.icon(icon, 3, if place < full { tint } else { SPENT });
                hud.sprite(&sprite, ivec2(9 + 24 * place as i32, y));
            }
        };
        row(Icon::Heart, 9, RED, game.hearts as usize, HEARTS as usize);
        row(Icon::Gem, 36, CYAN, game.gathered.len(), GEMS.len());
        for gem in game.gathered.iter().filter(|gem| game.time - gem.time < 1.0) {
            let rising = game.place_of(gem.node) + Vec3::Y * (1.5 + game.time - gem.time) as f32;
            views[0].project(rising).inspect(|at| hud.sprite(&self.icon(Icon::Plus, 3, CYAN), at.as_ivec2() - 10));
        }
        let Rect { corner: IVec2 { x, y }, size: Size { width: side, .. } } = views[1].area;
        for edge in [-3, side as i32] {
            hud.fill(Rect::new(x - 3, y + edge, side + 6, 3), [50, 40, 60, 255]);
            hud.fill(Rect::new(x + edge, y, 3, side), [50, 40, 60, 255]);
        }
        renderer.set_hud(hud)?;
        renderer.draw_views(&game.scene, &views, game.time)
    }

    pub fn views(&self, game: &Game, size: Size) -> [Viewport; 2] {
        let (mut main, hero) = (Viewport::new(game.camera, size), game.place_of(game.hero));
        let slimes = || game.level.slimes.iter().map(|&slime| game.place_of(slime));
        let alarm = |slime: Vec3| Billboard::new(self.icon(Icon::Alarm, 3, YELLOW), slime + 0.9 * Vec3::Y);
        main.billboards.extend(slimes().filter(|slime| slime.distance(hero) < SLIME_SIGHT).map(alarm));

        let (mut overhead, side) = (Camera::new(20.0 * Vec3::Y, Vec3::ZERO), (size.height / 3).max(1));
        (overhead.up, overhead.ortho_height) = (Vec3::NEG_Z, Some(2.0 * HALF_WIDTH + 1.0));
        let mut map = Viewport::new(overhead, Rect::new(size.width as i32 - side as i32 - 9, 9, side, side));
        let mut style = StyleSettings::default();
        style.set_look(Look::Pastel);
        (map.options.style, map.options.pixel_size) = (Some(style), Some(2.0));
        map.options.hidden = vec![game.level.actors, game.level.roof];
        let dot = |tint| move |at: Vec3| Billboard::new(self.icon(Icon::Dot, 1, tint), at.with_y(5.0) + 0.7 * Vec3::Z);
        map.billboards.extend(game.level.gems.iter().map(|&gem| game.place_of(gem)).map(dot(CYAN)));
        map.billboards.extend(slimes().map(dot(PURPLE)).chain([dot(YELLOW)(hero)]));
        [main, map]
    }

    fn icon(&self, icon: Icon, scale: u32, tint: [u8; 4]) -> Sprite {
        let mut sprite = Sprite::new(self.sheet.clone());
        (sprite.part, sprite.scale, sprite.tint) = (Rect::new(icon as i32 * ICON as i32, 0, ICON, ICON), scale, tint);
        sprite
    }
}
