//! What a program draws over the picture.

use std::sync::{Arc, LazyLock};

use glam::{IVec2, Vec2, Vec3};

use crate::{Picture, Rect, Size};

const WHITE: [u8; 4] = [255; 4];
static BLANK: LazyLock<Arc<Picture>> =
    LazyLock::new(|| Arc::new(Picture { size: Size::new(1, 1), rgba: WHITE.into() }));

/// A picture, or a part of one, with hard pixels. A renderer uploads each `Arc` once, and keeps it while the program does.
/// [`Hud`] and [`Billboard`] have examples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sprite {
    /// Its pixels.
    pub picture: Arc<Picture>,
    /// The part that is drawn, such as a frame of a sheet or a letter of a font.
    pub part: Rect,
    /// The width of each of its pixels, in those of the screen.
    pub scale: u32,
    /// A factor on its colour and alpha.
    pub tint: [u8; 4],
}

impl Sprite {
    /// The whole picture, as it is.
    pub fn new(picture: Arc<Picture>) -> Self {
        Self { part: picture.size.into(), picture, scale: 1, tint: WHITE }
    }

    pub(crate) fn size(&self) -> Vec2 {
        self.part.size.to_uvec2().as_vec2() * self.scale as f32
    }

    /// Two triangles from a top left corner.
    pub(crate) fn quad(&self, corner: Vec2, size: Vec2) -> [HudVertex; 6] {
        let uvs = self.part.corners().map(|corner| corner / self.picture.size.to_uvec2().as_vec2());
        HudVertex::quad([corner, corner + size], uvs, self.tint)
    }
}

/// A sprite that stands in the world and faces the camera. What is nearer hides it. It is not lit, and casts no shadow.
///
/// ```
/// # use std::sync::Arc;
/// # use texel_splat::{Billboard, Camera, Picture, Size, Sprite, Viewport, glam::Vec3};
/// # let heart = Sprite::new(Arc::new(Picture { size: Size::new(1, 1), rgba: vec![255; 4] }));
/// # let mut view = Viewport::new(Camera::new(Vec3::Z, Vec3::ZERO), Size::new(64, 64));
/// view.billboards.push(Billboard::new(heart, 2.0 * Vec3::Y));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Billboard {
    /// What it shows.
    pub sprite: Sprite,
    /// Where the middle of its lower edge is. On the screen that is snapped to a pixel.
    pub foot: Vec3,
    /// Its height in the world, which it takes in whole texels. With `None` it has the sprite's size at any distance.
    pub height: Option<f32>,
}

impl Billboard {
    /// Of the sprite's own size.
    pub fn new(sprite: Sprite, foot: Vec3) -> Self {
        Self { sprite, foot, height: None }
    }
}

/// A corner of one of a [`Hud`]'s triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HudVertex {
    /// In pixels, from the top left corner of the picture.
    pub position: Vec2,
    /// From 0 to 1 over its own picture.
    pub uv: Vec2,
    /// A factor on that, as sRGB and alpha.
    pub color: [u8; 4],
}

impl HudVertex {
    /// Two triangles between two opposite corners.
    pub(crate) fn quad(positions: [Vec2; 2], uvs: [Vec2; 2], color: [u8; 4]) -> [Self; 6] {
        [[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]].map(|[x, y]| Self {
            position: Vec2::new(positions[x].x, positions[y].y),
            uv: Vec2::new(uvs[x].x, uvs[y].y),
            color,
        })
    }
}

/// Flat things to draw over the picture, each over those before it. They are mixed in sRGB, and keep no palette.
///
/// ```
/// # use std::sync::Arc;
/// # use texel_splat::{Hud, Picture, Rect, Size, Sprite, glam::ivec2};
/// let mut heart = Sprite::new(Arc::new(Picture { size: Size::new(1, 1), rgba: vec![230, 40, 60, 255] }));
/// heart.scale = 4;
/// let mut hud = Hud::new();
/// hud.fill(Rect::new(4, 4, 40, 12), [0, 0, 0, 128]);
/// hud.sprite(&heart, ivec2(8, 8));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Hud {
    pub(crate) runs: Vec<Run>,
}

/// Triangles that are drawn as one.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub picture: Arc<Picture>,
    pub is_smooth: bool,
    pub clip: Option<Rect>,
    pub vertices: Vec<HudVertex>,
}

impl Hud {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a sprite with its top left corner at a pixel.
    pub fn sprite(&mut self, sprite: &Sprite, corner: IVec2) {
        self.add_quad(&sprite.picture, sprite.quad(corner.as_vec2(), sprite.size()));
    }

    /// Adds a rectangle of one colour, as sRGB and alpha.
    pub fn fill(&mut self, area: Rect, color: [u8; 4]) {
        self.add_quad(&BLANK, HudVertex::quad(area.corners(), [Vec2::ZERO; 2], color));
    }

    /// Adds triangles as a GUI library makes them: three vertices each, smoothly filtered, and cut to `clip`.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use texel_splat::{Hud, HudVertex, Picture, Rect, Size, glam::{Vec2, vec2}};
    /// # let (mut hud, atlas) = (Hud::new(), Arc::new(Picture { size: Size::new(1, 1), rgba: vec![255; 4] }));
    /// let corners = [vec2(10.0, 10.0), vec2(30.0, 20.0), vec2(10.0, 30.0)];
    /// let arrow = corners.map(|position| HudVertex { position, uv: Vec2::ZERO, color: [255, 200, 0, 255] });
    /// hud.triangles(&atlas, Rect::new(0, 0, 64, 64), arrow);
    /// ```
    pub fn triangles(&mut self, picture: &Arc<Picture>, clip: Rect, vertices: impl IntoIterator<Item = HudVertex>) {
        let vertices = vertices.into_iter().collect();
        self.runs.push(Run { picture: picture.clone(), is_smooth: true, clip: Some(clip), vertices });
    }

    fn add_quad(&mut self, picture: &Arc<Picture>, quad: [HudVertex; 6]) {
        match self.runs.last_mut().filter(|run| !run.is_smooth && Arc::ptr_eq(&run.picture, picture)) {
            Some(run) => run.vertices.extend(quad),
            None => {
                self.runs.push(Run { picture: picture.clone(), is_smooth: false, clip: None, vertices: quad.into() })
            }
        }
    }
}
