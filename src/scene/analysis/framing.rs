//! The scene's cameras, and a view that frames it when it has none.

use std::ops::Range;

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::scene::motion::playback::find_by_name_or_index;
use crate::scene::{Bounds, GeometrySample, NamedCamera, Scene};
use crate::{Camera, Result, Size};

/// How much of the picture's width or height the subject takes.
const FILL: f32 = 0.84;
/// Degrees round from +Z, where glTF models face, towards +X. A place shows its shape best with the afternoon sun
/// to one side, and an object its face with the sun behind the camera.
const PLACE_AZIMUTH: f32 = 30.0;
const OBJECT_AZIMUTH: f32 = -25.0;

impl Scene {
    /// A camera of the scene, by its name, its node's name or its index in the [summary](Self::summary).
    pub fn camera(&self, name_or_index: &str) -> Result<Camera> {
        Ok(self.named_camera(name_or_index)?.camera)
    }

    /// The scene's first perspective camera, with its own field of view, or else its first orthographic one.
    ///
    /// With no camera, it is a three-quarter view from a little above that fills a picture of this shape, and holds
    /// the subject through the first clip. A sky dome, far outliers and wide, bare ground are ignored, and a closed
    /// room is seen from one of its corners.
    pub fn default_camera(&self, size: Size, fov_degrees: f32) -> Camera {
        let framing = || self.frame(size, fov_degrees, 0..self.clips.len().min(1));
        self.first_camera().map_or_else(framing, |camera| camera.camera)
    }

    pub(crate) fn named_camera(&self, name_or_index: &str) -> Result<&NamedCamera> {
        let names: Vec<&str> = self.cameras.iter().map(|camera| camera.name.as_str()).collect();
        let is_at_node =
            |camera: &NamedCamera| camera.mount.is_some_and(|it| self.nodes[it.node].name == name_or_index);
        let by_node = || self.cameras.iter().position(is_at_node);
        let index = find_by_name_or_index("camera", &names, name_or_index).or_else(|error| by_node().ok_or(error))?;
        Ok(&self.cameras[index])
    }

    pub(crate) fn first_camera(&self) -> Option<&NamedCamera> {
        self.cameras.iter().find(|named| named.camera.ortho_height.is_none()).or(self.cameras.first())
    }

    pub(crate) fn frame(&self, size: Size, fov_degrees: f32, clips: Range<usize>) -> Camera {
        let sample = self.geometry_sample();
        let lens = Camera { fov_degrees, ..Camera::new(sample.viewing_direction(self.faces_backward()), Vec3::ZERO) };
        let slopes = lens.half_extent(Size::new(size.width.max(1), size.height.max(1)));
        let mut outside = sample.fit(lens, slopes * FILL, sample.subject, &sample.outline());
        let may_be_room = sample.is_place() && sample.bare_ground.is_none();
        if let Some(inside) = may_be_room.then(|| sample.interior_view(outside.eye, self.scale().meter)).flatten() {
            return Camera { fov_degrees, ..inside };
        }
        // Most clips stay in the picture's margin. Keeping the view for those lets one clip be compared with another.
        let sweep = self.sweep(clips);
        let swept = Bounds::around(sweep.iter().copied());
        let is_lost = swept.radius() < 0.25 * sample.subject.radius() || !shows_all(outside, slopes, &sweep);
        if !sweep.is_empty() && is_lost {
            outside = sample.fit(lens, slopes * FILL, swept, &sweep);
        }
        Camera { eye: sample.backdrop.step_inside(outside.eye, outside.look_at), ..outside }
    }
}

fn shows_all(camera: Camera, slopes: Vec2, points: &[Vec3]) -> bool {
    let to_camera = camera.axes().transpose();
    points.iter().map(|&point| to_camera * (point - camera.eye)).all(|it| it.xy().abs().cmple(slopes * it.z).all())
}

impl GeometrySample {
    /// The direction from the subject to the eye.
    fn viewing_direction(&self, faces_backward: bool) -> Vec3 {
        let size = self.subject.size();
        let elevation: f32 = match size.y / size.xz().min_element() {
            ..0.02 => 45.0,
            // Look over the walls of a level or a roofless flat.
            ..0.75 if self.wall_share() > 1.0 && self.is_place() => 45.0,
            ..0.5 => 28.0,
            // Any lower, and the top of a crate is seen edge-on.
            ..1.5 if self.has_flat_top() => 35.0,
            _ => 20.0,
        };
        let direction = |azimuth: f32, elevation: f32| {
            let (around, up) = (Vec2::from_angle(azimuth.to_radians()), Vec2::from_angle(elevation.to_radians()));
            Vec3::new(around.y * up.x, up.y, around.x * up.x)
        };
        // A one-sided sheet may show nothing from the usual side.
        let azimuth = if self.is_place() { PLACE_AZIMUTH } else { OBJECT_AZIMUTH };
        let azimuth = if faces_backward { azimuth + 180.0 } else { azimuth };
        let choices = [
            direction(azimuth, elevation),
            direction(-azimuth, elevation),
            direction(180.0 + azimuth, elevation),
            direction(azimuth, -elevation),
        ];
        let shown =
            choices.map(|choice| self.facets.iter().map(|it| it.area * it.facing(choice).max(0.0)).sum::<f32>());
        let most = shown.into_iter().fold(0.0, f32::max);
        choices[shown.iter().position(|&area| area >= 0.1 * most).unwrap_or(0)]
    }

    fn has_flat_top(&self) -> bool {
        let near_top = self.subject.max.y - 0.1 * self.subject.size().y;
        let top = self.area_where(|facet| facet.normal.y > 0.99 && facet.center().y > near_top);
        top > 0.5 * self.subject.size().xz().element_product()
    }

    /// Slides `lens`, without turning it, until `outline`, which `subject` is around, just fits inside `slopes`.
    ///
    /// It ends up looking at the subject's vertical axis, so that an orbit turns about the subject.
    fn fit(&self, lens: Camera, slopes: Vec2, subject: Bounds, outline: &[Vec3]) -> Camera {
        let (axes, center, radius) = (lens.axes(), subject.center(), subject.radius());
        // A point at (x, y, z) in the camera's axes is inside the right-hand plane if x − slope·z is at most the
        // same expression for the eye. So the eye is set by the greatest of these, for each of the four planes.
        let (mut high, mut low, mut nearest) = (Vec2::NEG_INFINITY, Vec2::NEG_INFINITY, f32::INFINITY);
        for &point in outline {
            let point = axes.transpose() * (point - center);
            high = high.max(point.xy() - slopes * point.z);
            low = low.max(-point.xy() - slopes * point.z);
            nearest = nearest.min(point.z);
        }
        // Centring a flat scene exactly would aim far below its floor.
        let lowest_aim = subject.min.y - 0.2 * radius;
        let height = ((high.y - low.y) / 2.0).max((lowest_aim - center.y) * axes.y_axis.y);
        // An object that reaches toward the eye must not come much closer when an orbit shows its other side.
        let least = if self.is_place() { 0.0 } else { 0.66 * radius / slopes.y.atan().sin() };
        let offset = Vec2::new(0.0, height);
        let distance = ((high - offset).max(low + offset) / slopes).max_element().max(least);
        let look_at = center + Vec3::Y * height / axes.y_axis.y;
        let eye = center + axes.y_axis * height - axes.z_axis * distance.max(0.1 * radius - nearest);
        // Keep the two points apart in 32 bits, however small and far out the subject is.
        let depth = (look_at - eye).dot(axes.z_axis).max(0.25 * radius).max(1e-6 * center.length());
        Camera { eye: look_at - axes.z_axis * depth, look_at, ..lens }
    }

    /// Points that must be in the picture.
    fn outline(&self) -> Vec<Vec3> {
        if self.facets.is_empty() {
            return self.subject.corners().into();
        }
        let on_subject = self.facets.iter().filter(|facet| self.is_of_subject(facet));
        on_subject.flat_map(|facet| self.outline_of(facet)).collect()
    }
}
