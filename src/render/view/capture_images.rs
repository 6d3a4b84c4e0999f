//! What faces are captured to: layers of a visibility buffer, from which their texels get their surfaces.

use ash::vk::Format;

use crate::gpu::adapter::DEPTH_FORMAT;
use crate::gpu::image::Image;
use crate::gpu::render_pass::{Attachment, AttachmentImages, Framebuffer, Start, Target};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uploads::Uploads;
use crate::render::shaders::constants::MAX_VIEWS;
use crate::{Result, Size};

const CAPTURE: &[Attachment] = &[
    Attachment { name: "probe triangle", format: Format::R32G32_UINT },
    Attachment { name: "probe depth", format: DEPTH_FORMAT },
];

pub fn capture_target(views: u32) -> Target {
    let names: [_; MAX_VIEWS as usize] = ["capture 1 face", "capture 2 faces"];
    Target { views: Some(views), start: Start::ZeroDepth, ..Target::new(names[views as usize - 1], CAPTURE) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CaptureLayout {
    pub size: Size,
    /// How many passes can be drawn before any is stored, and the most views of each.
    pub passes: u32,
    pub views: u32,
    /// Wires are drawn to layers of their own, after those.
    pub has_wires: bool,
}

pub struct CaptureImages {
    pub layout: CaptureLayout,
    /// For the layers of each pass, one for each count of views.
    framebuffers: Vec<Framebuffer>,
    images: AttachmentImages,
}

impl CaptureLayout {
    /// From a face's layer to that of its wires. 0 if there are none.
    pub fn to_wire_layer(self) -> u32 {
        if self.has_wires { self.passes * self.views } else { 0 }
    }
}

impl CaptureImages {
    pub fn new(uploads: &mut Uploads, layout: CaptureLayout) -> Result<Self> {
        let layers = layout.passes * layout.views + layout.to_wire_layer();
        let images = AttachmentImages::new(&uploads.device, CAPTURE, layout.size, Some(layers))?;
        let mut framebuffers = Vec::new();
        for first in (0..layers).step_by(layout.views as usize) {
            for views in 1..=layout.views {
                framebuffers.push(images.layers_framebuffer(
                    &uploads.device,
                    capture_target(views),
                    first..first + views,
                )?);
            }
        }
        // A pass gives a layout only to the layers that it draws, and a descriptor covers them all.
        images.images.iter().for_each(|image| uploads.start_in_layout(image));
        Ok(Self { layout, framebuffers, images })
    }

    pub fn framebuffer(&self, first_layer: u32, views: u32) -> &Framebuffer {
        &self.framebuffers[(first_layer + views - 1) as usize]
    }

    pub fn bytes(&self) -> u64 {
        self.images.images.iter().map(Image::bytes).sum()
    }
}

impl Resources for CaptureImages {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        self.images.find(name).map(Resource::Image)
    }
}
