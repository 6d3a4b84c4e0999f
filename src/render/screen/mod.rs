//! The whole picture: the views in their areas, each with its billboards, and the HUD over them all.
//!
//! It is drawn straight to a window's image, or to one of its own when it is read back. No view's picture holds any of it.

mod billboards;
mod pictures;
mod vertex;

use std::ops::Range;

use glam::{UVec2, Vec2};

use self::pictures::{PictureKey, Pictures};
use self::vertex::ScreenVertex;
use super::view::View;
use crate::gpu::image::Image;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::UniformArray;
use crate::gpu::uploads::Uploads;
use crate::{Hud, HudVertex, Rect, Result, Size, Viewport};

/// Room for so many is set aside at once, so that a growing HUD seldom allocates.
const USUAL_VERTICES: usize = 2048;

/// What a batch samples.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    View,
    Billboards(PictureKey),
    Sharp(PictureKey),
    Smooth(PictureKey),
}

/// Triangles that are drawn as one.
pub struct Batch {
    pub source: Source,
    /// The view that it shows or stands in. It is 0 for the HUD.
    pub view: usize,
    pub clip: Option<Rect>,
    pub vertices: Range<u32>,
}

pub struct Screen {
    pub size: Size,
    /// Of the last frame's views. Empty until a frame has been drawn at this size.
    pub areas: Vec<Rect>,
    /// In the order of drawing.
    pub batches: Vec<Batch>,
    /// The pictures that the last frame shows stay until the next, even if the HUD is replaced.
    pictures: Pictures,
    hud: Hud,
    vertices: UniformArray<ScreenVertex>,
}

impl Screen {
    pub fn new(size: Size) -> Self {
        let (areas, batches, pictures, hud) = Default::default();
        Self { size, areas, batches, pictures, hud, vertices: UniformArray::new("screen vertices") }
    }

    pub fn resize(&mut self, size: Size) {
        if std::mem::replace(&mut self.size, size) != size {
            self.areas.clear();
        }
    }

    /// Whether the last frame was one view that fills it, with nothing over that.
    pub fn is_one_view(&self) -> bool {
        self.areas == [self.size.into()] && self.batches.len() == 1
    }

    /// The topmost view at a pixel, and the pixel within that.
    pub fn view_at(&self, pixel: UVec2) -> Option<(usize, UVec2)> {
        self.areas.iter().enumerate().rev().find_map(|(index, area)| {
            let within = UVec2::try_from(pixel.as_i64vec2() - area.corner.as_i64vec2()).ok()?;
            within.cmplt(area.size.to_uvec2()).all().then_some((index, within))
        })
    }

    pub fn image(&self, picture: PictureKey) -> &Image {
        self.pictures.get(picture)
    }

    /// After an error the old one still holds.
    pub fn set_hud(&mut self, uploads: &mut Uploads, hud: Hud) -> Result<()> {
        hud.runs.iter().try_for_each(|run| self.pictures.upload(uploads, &run.picture))?;
        self.hud = hud;
        Ok(())
    }

    /// Comes before the frame is prepared, since that copies what is uploaded.
    pub fn upload_billboards(&mut self, uploads: &mut Uploads, viewports: &[Viewport]) -> Result<()> {
        let mut billboards = viewports.iter().flat_map(|viewport| &viewport.billboards);
        billboards.try_for_each(|billboard| self.pictures.upload(uploads, &billboard.sprite.picture))
    }

    /// Comes after the views have been prepared. With no window, one view alone needs no vertices on the device.
    pub fn lay_out(
        &mut self,
        uploads: &Uploads,
        viewports: &[Viewport],
        views: &[View],
        has_window: bool,
    ) -> Result<()> {
        self.areas = viewports.iter().map(|viewport| viewport.area).collect();
        self.batches.clear();
        self.pictures.free_orphans();
        let mut vertices = Vec::new();
        let mut add = |source, view, clip, added: &mut dyn Iterator<Item = ScreenVertex>| {
            let first = vertices.len() as u32;
            vertices.extend(added);
            vertices.truncate(vertices.len() / 3 * 3);
            match self.batches.last_mut().filter(|last| (last.source, last.view, last.clip) == (source, view, clip)) {
                Some(last) => last.vertices.end = vertices.len() as u32,
                None => self.batches.push(Batch { source, view, clip, vertices: first..vertices.len() as u32 }),
            }
        };
        for (index, (&Viewport { camera, area, ref billboards, .. }, view)) in viewports.iter().zip(views).enumerate() {
            let quad = HudVertex::quad(area.corners(), [Vec2::ZERO, Vec2::ONE], [255; 4]);
            add(Source::View, index, None, &mut quad.into_iter().map(Into::into));
            let place = |it| Some((it, billboards::place(it, view.camera(), area, view.texel_pixels)?));
            // An orthographic view is drawn from further back than its camera.
            let ahead = billboards.iter().filter(|it| camera.project(it.foot, area.size).is_some());
            let mut placed = Vec::from_iter(ahead.filter_map(place));
            placed.sort_by(|(_, a), (_, b)| b.distance.total_cmp(&a.distance));
            for (billboard, placed) in placed {
                let source = Source::Billboards(PictureKey::of(&billboard.sprite.picture));
                add(source, index, Some(area), &mut placed.vertices.into_iter());
            }
        }
        for run in &self.hud.runs {
            let source = if run.is_smooth { Source::Smooth } else { Source::Sharp }(PictureKey::of(&run.picture));
            add(source, 0, run.clip, &mut run.vertices.iter().copied().map(Into::into));
        }
        if has_window || !self.is_one_view() {
            self.vertices.reserve(uploads, USUAL_VERTICES)?;
            self.vertices.write(uploads, vertices)?;
        }
        Ok(())
    }
}

impl Resources for Screen {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        (name == "screen_vertices").then(|| Resource::Buffer(self.vertices.buffer()))
    }
}
