//! Renderers, and drawing to memory.

use std::path::Path;

use image::{ColorType, ImageFormat};
use texel_splat::{Camera, Error, Picture, Renderer, Size, StagedFile};

use crate::arguments::{Output, TsText, check_size, sized};
use crate::handles::Registry;
use crate::scene::TsScene;
use crate::settings::TsSettings;
use crate::status::{Result, TsStatus, call, invalid};

static RENDERERS: Registry<Renderer> = Registry::new("renderer");

/// A renderer. It keeps its caches for as long as it draws the same scene.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsRenderer {
    id: u64,
}

impl TsRenderer {
    pub(crate) fn of(renderer: Renderer) -> Self {
        Self { id: RENDERERS.add(renderer) }
    }

    pub(crate) fn with<R>(self, work: impl FnOnce(&mut Renderer) -> Result<R>) -> Result<R> {
        RENDERERS.with(self.id, work)
    }
}

/// A camera.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsCamera {
    size: u32,
    eye: [f32; 3],
    look_at: [f32; 3],
    /// Zeros stand for +Y.
    up: [f32; 3],
    /// From bottom to top. 0 stands for 60.
    fov_degrees: f32,
    /// Unless it is 0, the camera is orthographic, and shows so many units from bottom to top.
    ortho_height: f32,
}

impl TsCamera {
    fn get(self) -> Camera {
        let mut camera = Camera::new(self.eye.into(), self.look_at.into());
        camera.up = if self.up == [0.0; 3] { camera.up } else { self.up.into() };
        camera.fov_degrees = if self.fov_degrees == 0.0 { camera.fov_degrees } else { self.fov_degrees };
        camera.ortho_height = (self.ortho_height != 0.0).then_some(self.ortho_height);
        camera
    }
}

/// Fills in the scene's first camera, or one that frames it in a picture of this size. Set `camera->size` first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_scene_default_camera(
    scene: TsScene,
    width: u32,
    height: u32,
    camera: *mut TsCamera,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, size) =
            unsafe { (Output::new(camera, "camera")?, check_size(camera, "camera").map(|()| (*camera).size)?) };
        if width == 0 || height == 0 {
            return Err(invalid(format!("a picture of {width}x{height} has no pixels")));
        }
        let found = scene.with(|scene| Ok(scene.default_camera(Size::new(width, height), 60.0)))?;
        let [eye, look_at, up] = [found.eye, found.look_at, found.up].map(Into::into);
        output.set(TsCamera {
            size,
            eye,
            look_at,
            up,
            fov_degrees: found.fov_degrees,
            ortho_height: found.ortho_height.unwrap_or(0.0),
        })
    })
}

/// Makes a renderer with a Vulkan device of its own, which draws to memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_renderer_create(
    settings: TsSettings,
    width: u32,
    height: u32,
    renderer: *mut TsRenderer,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let output = unsafe { Output::new(renderer, "renderer") }?;
        output.set(TsRenderer::of(Renderer::new(&settings.get()?, Size::new(width, height))?))
    })
}

/// Changes its settings, except for those of `device`.
#[unsafe(no_mangle)]
pub extern "C" fn ts_renderer_set_settings(renderer: TsRenderer, settings: TsSettings) -> TsStatus {
    call(|| renderer.with(|renderer| Ok(renderer.set_settings(&settings.get()?)?)))
}

/// Changes the size of the picture.
#[unsafe(no_mangle)]
pub extern "C" fn ts_renderer_resize(renderer: TsRenderer, width: u32, height: u32) -> TsStatus {
    call(|| renderer.with(|renderer| Ok(renderer.resize(Size::new(width, height))?)))
}

/// Starts a frame that shows the scene at a time in seconds, and returns without waiting for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_renderer_draw(
    renderer: TsRenderer,
    scene: TsScene,
    camera: *const TsCamera,
    time: f64,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let camera = unsafe { sized(camera, "camera") }?.get();
        renderer.with(|renderer| scene.with(|scene| renderer.draw(scene, &camera, time)))
    })
}

/// Waits for the last frame, and copies it: sRGB and alpha, rows from the top. `count` must be 4 * width * height.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_renderer_read_pixels(renderer: TsRenderer, rgba: *mut u8, count: usize) -> TsStatus {
    call(|| {
        let picture = renderer.with(|renderer| Ok(renderer.read_picture()?))?;
        if rgba.is_null() || count != picture.rgba.len() {
            return Err(invalid(format!(
                "`rgba` must have the {} bytes of a picture of {}",
                picture.rgba.len(),
                picture.size
            )));
        }
        // SAFETY: the header's contract.
        unsafe { rgba.copy_from_nonoverlapping(picture.rgba.as_ptr(), count) };
        Ok(())
    })
}

/// Waits for the last frame, and writes it as a PNG file. A failure leaves an older file as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_renderer_save_png(renderer: TsRenderer, path: TsText) -> TsStatus {
    call(|| {
        let (path, picture) = (path.get("path")?, renderer.with(|renderer| Ok(renderer.read_picture()?))?);
        Ok(save_png(path.as_ref(), &picture)
            .map_err(|error| Error::File { path: path.into(), cause: error.to_string() })?)
    })
}

fn save_png(path: &Path, Picture { size, rgba }: &Picture) -> image::ImageResult<()> {
    let (staged, mut file) = StagedFile::create(path)?;
    image::write_buffer_with_format(&mut file, rgba, size.width, size.height, ColorType::Rgba8, ImageFormat::Png)?;
    drop(file);
    Ok(staged.commit()?)
}

/// Frees it. In a host, its frames must have finished, and the device must still be alive.
#[unsafe(no_mangle)]
pub extern "C" fn ts_renderer_destroy(renderer: TsRenderer) -> TsStatus {
    call(|| RENDERERS.remove(renderer.id))
}
