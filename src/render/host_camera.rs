//! A host's matrices as a camera of ours. Pure functions.
//!
//! Our picture is centred on its axis, has square pixels and is not mirrored. A host's need be none of these, so ours
//! is made to cover it, and each of its pixels looks up one of ours.

use glam::{DMat3, DVec2, DVec3, DVec4, Mat4, Vec2, Vec3, Vec4};

use crate::{Camera, Error, Result, Size};

/// Which way +Y of a host's clip space points in its image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClipY {
    /// Toward the last row: Vulkan's own convention.
    Down,
    /// Toward the first row: that of wgpu, and of any viewport with a negative height.
    Up,
}

#[derive(Clone, Copy, Debug)]
pub struct HostCamera {
    pub camera: Camera,
    pub host_size: Size,
    /// Of our picture.
    pub size: Size,
    /// From a point of the host's image to one of our picture, in pixels.
    pub scale: Vec2,
    pub shift: Vec2,
    /// The host's depth at its far plane: 0 or 1.
    pub far_depth: f32,
    z_row: DVec4,
    w_row: DVec4,
}

impl HostCamera {
    pub fn new(view: Mat4, projection: Mat4, clip_y: ClipY, host_size: Size) -> Result<Self> {
        let invalid = |fault: &str| Err(Error::Invalid(format!("the view and projection matrices {fault}")));
        let to_clip = projection.as_dmat4() * view.as_dmat4();
        let [x_row, y_row, z_row, w_row] = [0, 1, 2, 3].map(|row| to_clip.row(row));
        let y_row = if clip_y == ClipY::Up { -y_row } else { y_row };
        let is_perspective = w_row.truncate() != DVec3::ZERO;
        // Parallel rays do not tell ahead from behind, so there the view's own convention does.
        let ahead = if is_perspective { w_row } else { -view.as_dmat4().row(2) };
        let planes = DMat3::from_cols(x_row.truncate(), y_row.truncate(), ahead.truncate()).transpose();
        let eye = planes.inverse() * -DVec3::new(x_row.w, y_row.w, ahead.w);
        if !to_clip.is_finite() || !eye.is_finite() || (!is_perspective && w_row.w <= 0.0) {
            return invalid("have a NaN or an infinity, or show nothing");
        }

        let (forward, w_scale) =
            (ahead.truncate().normalize(), if is_perspective { w_row.truncate().length() } else { w_row.w });
        let [x, y] = [x_row, y_row].map(|row| row.truncate() / w_scale);
        // Where the axis meets the image, from −1 to 1, and the rows less that lean.
        let lean = DVec2::new(x.dot(forward), y.dot(forward));
        let [across, down] = [x - lean.x * forward, y - lean.y * forward];
        let is_oblique = !is_perspective && lean.length() > 1e-4 * across.length();
        if is_oblique || across.normalize().dot(down.normalize()).abs() > 1e-4 {
            return invalid("are sheared, which cannot be drawn");
        }

        let half = host_size.to_uvec2().as_dvec2() / 2.0;
        let pixels_per_unit = half * DVec2::new(across.length(), down.length());
        let is_mirrored = down.cross(forward).dot(across) < 0.0;
        let stretch = pixels_per_unit.y / pixels_per_unit.x;
        let stretch = DVec2::new(if (stretch - 1.0).abs() * half.x < 0.25 { 1.0 } else { stretch }, 1.0);
        let axis = half + half * if is_perspective { lean } else { DVec2::ZERO };
        // A lean of under a pixel, such as the jitter of temporal anti-aliasing, must not change our size.
        let margin = ((axis - half).abs() - 1.0).ceil().max(DVec2::ZERO);
        let size = (2.0 * (half + margin) * stretch).round().max(DVec2::ONE);
        let scale = stretch * DVec2::new(if is_mirrored { -1.0 } else { 1.0 }, 1.0);

        // The further off it is, the less 32 bits bend the direction to it.
        let look_at = eye + forward * eye.length().max(1.0);
        let mut camera = Camera { up: -down.normalize().as_vec3(), ..Camera::new(eye.as_vec3(), look_at.as_vec3()) };
        let height = size.y / pixels_per_unit.y;
        if is_perspective {
            camera.fov_degrees = 2.0 * (height / 2.0).atan().to_degrees() as f32;
        } else {
            camera.ortho_height = Some(height as f32);
        }
        let is_reversed =
            if is_perspective { z_row.dot(eye.extend(1.0)) > 0.0 } else { z_row.truncate().dot(forward) < 0.0 };
        camera.validate()?;
        Ok(Self {
            camera,
            host_size,
            size: Size::new(size.x as u32, size.y as u32),
            scale: scale.as_vec2(),
            shift: (size / 2.0 - scale * axis).as_vec2(),
            far_depth: if is_reversed { 0.0 } else { 1.0 },
            z_row,
            w_row,
        })
    }

    /// The rows for clip z and w of a point that is measured from `origin`. Far out, that keeps their precision.
    pub fn depth_rows(&self, origin: Vec3) -> [Vec4; 2] {
        [self.z_row, self.w_row].map(|row| row.with_w(row.dot(origin.as_dvec3().extend(1.0))).as_vec4())
    }
}

#[cfg(test)]
mod tests {
    use glam::{Quat, vec2, vec3};

    use super::*;

    const SIZE: Size = Size::new(320, 180);

    /// Looks along −Z. Depth runs from 0 at a distance of 1 toward 1.
    fn lens(scale: Vec2, lean: Vec2) -> Mat4 {
        Mat4::from_cols(scale.x * Vec4::X, scale.y * Vec4::Y, (-lean).extend(-1.0).extend(-1.0), Vec4::NEG_Z)
    }

    #[test]
    fn a_point_is_at_the_same_pixel_to_the_host_and_through_our_picture() {
        let placement =
            Mat4::from_rotation_translation(Quat::from_scaled_axis(vec3(0.3, 2.0, -0.4)), vec3(30.0, 2.0, -9.0));
        let lenses =
            [(vec2(0.9, 1.6), Vec2::ZERO), (vec2(0.9, -1.6), vec2(0.3, -0.2)), (vec2(-2.0, 1.1), vec2(-0.5, 0.0))];
        for ((scale, lean), clip_y) in lenses.into_iter().flat_map(|lens| [(lens, ClipY::Up), (lens, ClipY::Down)]) {
            let host = HostCamera::new(placement.inverse(), lens(scale, lean), clip_y, SIZE).unwrap();
            for ndc in [vec2(-0.99, 0.99), vec2(0.99, -0.99), vec2(0.2, 0.5)] {
                let point = placement.transform_point3(7.0 * ((ndc - lean) / scale).extend(-1.0));
                let down = if clip_y == ClipY::Up { -ndc.y } else { ndc.y };
                let host_pixel = (vec2(ndc.x, down) + 1.0) / 2.0 * SIZE.to_uvec2().as_vec2();

                let local = host.camera.axes().transpose() * (point - host.camera.eye);
                let ours = vec2(local.x, -local.y) / local.z / host.camera.half_extent(host.size);
                let pixel = (ours + 1.0) / 2.0 * host.size.to_uvec2().as_vec2();
                assert!(ours.abs().max_element() < 1.0, "{host:?}");
                assert!(pixel.distance(host_pixel * host.scale + host.shift) < 0.01, "{host:?}");
                let [z, w] = host.depth_rows(host.camera.eye).map(|row| row.dot((point - host.camera.eye).extend(1.0)));
                assert!((z / w - 6.0 / 7.0).abs() < 1e-5 && host.far_depth == 1.0);
            }
        }
    }

    #[test]
    fn jitter_keeps_the_size_and_bad_matrices_are_refused() {
        let view_of = |projection| HostCamera::new(Mat4::IDENTITY, projection, ClipY::Up, SIZE);
        let jittered = view_of(lens(vec2(0.9, 1.6), vec2(1.0 / 320.0, -1.0 / 180.0))).unwrap();
        assert_eq!((jittered.size, jittered.scale), (SIZE, Vec2::ONE));
        let sheared = Mat4 { y_axis: Vec4::new(0.5, 1.0, 0.0, 0.0), ..lens(Vec2::ONE, Vec2::ZERO) };
        for (projection, cause) in [(Mat4::ZERO, "nothing"), (Mat4::NAN, "NaN"), (sheared, "sheared")] {
            assert!(view_of(projection).unwrap_err().to_string().contains(cause));
        }
    }
}
