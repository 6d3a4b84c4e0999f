//! One of a frame's views, as a program describes it.

use glam::{Vec2, Vec3};

use crate::settings::{Heading, PostSettings, StyleSettings};
use crate::{Billboard, Camera, NodeId, Rect, Settings};

/// A camera and its part of the picture. [`Renderer::draw_views`](crate::Renderer::draw_views) has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Viewport {
    /// It is taken as it is, whatever the `[view]` settings say.
    pub camera: Camera,
    /// Where it is drawn, over the views before it.
    pub area: Rect,
    /// How it differs from the others.
    pub options: ViewOptions,
    /// Sprites that stand in the world, in this view alone.
    pub billboards: Vec<Billboard>,
}

/// What one view has of its own. With `None`, the renderer's settings hold.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ViewOptions {
    /// In place of `[style]`.
    pub style: Option<StyleSettings>,
    /// In place of `[post]`.
    pub post: Option<PostSettings>,
    /// In place of `probe.pixel_size`.
    pub pixel_size: Option<f32>,
    /// In place of `probe.heading`.
    pub heading: Option<Heading>,
    /// Nodes whose meshes and particles it leaves out, with their descendants'. Light is the same in all views, so they
    /// still shine, cast shadows and show in reflections.
    pub hidden: Vec<NodeId>,
}

impl Viewport {
    /// `area` is a [`Rect`], or the [`Size`](crate::Size) of one at the top left corner.
    pub fn new(camera: Camera, area: impl Into<Rect>) -> Self {
        Self { camera, area: area.into(), options: ViewOptions::default(), billboards: Vec::new() }
    }

    /// As [`Camera::project`], in pixels of the whole picture.
    ///
    /// ```
    /// # use texel_splat::{Camera, Rect, Viewport, glam::{Vec3, vec2}};
    /// let right_half = Viewport::new(Camera::new(Vec3::Z, Vec3::ZERO), Rect::new(320, 0, 320, 360));
    /// assert_eq!(right_half.project(Vec3::ZERO), Some(vec2(480.0, 180.0)));
    /// ```
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        Some(self.camera.project(point, self.area.size)? + self.area.corner.as_vec2())
    }
}

impl ViewOptions {
    pub(crate) fn over(&self, settings: &Settings) -> Settings {
        let mut own = settings.clone();
        own.style = self.style.clone().unwrap_or(own.style);
        own.post = self.post.clone().unwrap_or(own.post);
        own.probe.pixel_size = self.pixel_size.unwrap_or(own.probe.pixel_size);
        own.probe.heading = self.heading.unwrap_or(own.probe.heading);
        own
    }
}
