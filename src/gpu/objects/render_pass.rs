//! Render passes and framebuffers.
//!
//! These are classic render passes, because Vulkan 1.2 has no other kind and synchronization validation sees
//! into them. All have one shape: begin as [`Start`] says, draw, and leave the attachments ready for shaders to read.

use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::image::{Image, ImageInfo};
use super::object::Owned;
use crate::gpu::setup::device::Device;
use crate::{Result, Size};

pub const DEPTH_FORMATS: [vk::Format; 6] = [
    vk::Format::D32_SFLOAT,
    vk::Format::D32_SFLOAT_S8_UINT,
    vk::Format::D24_UNORM_S8_UINT,
    vk::Format::X8_D24_UNORM_PACK32,
    vk::Format::D16_UNORM,
    vk::Format::D16_UNORM_S8_UINT,
];

/// A colour and a depth.
pub const MOST_ATTACHMENTS: usize = 2;

/// An image that a pass draws to.
#[derive(Clone, Copy)]
pub struct Attachment {
    /// With underscores for its spaces, this is also its name in shaders.
    pub name: &'static str,
    pub format: vk::Format,
}

/// What a render pass draws to. A pipeline that was compiled for a target serves every framebuffer of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub name: &'static str,
    /// A depth format, if any, comes last.
    pub formats: ArrayVec<vk::Format, MOST_ATTACHMENTS>,
    /// With this, the pass draws to that many layers at once.
    pub views: Option<u32>,
    pub final_layout: vk::ImageLayout,
    pub depth_test: vk::CompareOp,
    pub start: Start,
}

/// What a render pass starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    Zeros,
    /// A colour is undefined until it is drawn.
    ZeroDepth,
    /// The attachments come in their final layout, and keep their content.
    Content,
}

impl Start {
    fn load_op(self, format: vk::Format) -> vk::AttachmentLoadOp {
        match self {
            Self::Content => vk::AttachmentLoadOp::LOAD,
            Self::ZeroDepth if !DEPTH_FORMATS.contains(&format) => vk::AttachmentLoadOp::DONT_CARE,
            Self::Zeros | Self::ZeroDepth => vk::AttachmentLoadOp::CLEAR,
        }
    }
}

impl Target {
    pub fn new(name: &'static str, attachments: &[Attachment]) -> Self {
        let formats = attachments.iter().map(|attachment| attachment.format).collect();
        Self {
            name,
            formats,
            views: None,
            final_layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            depth_test: vk::CompareOp::GREATER,
            start: Start::Zeros,
        }
    }

    pub fn has_depth(&self) -> bool {
        self.formats.last().is_some_and(|format| DEPTH_FORMATS.contains(format))
    }

    pub fn color_count(&self) -> usize {
        self.formats.len() - usize::from(self.has_depth())
    }

    pub fn render_pass(&self, device: &Arc<Device>) -> Result<Owned<vk::RenderPass>> {
        self.render_pass_between(device, &self.layouts())
    }

    fn layouts(&self) -> Vec<Range<vk::ImageLayout>> {
        let first = if self.start == Start::Content { self.final_layout } else { vk::ImageLayout::UNDEFINED };
        vec![first..self.final_layout; self.formats.len()]
    }

    /// Takes each attachment from one layout to another. Layouts make no difference to a pipeline.
    fn render_pass_between(
        &self,
        device: &Arc<Device>,
        layouts: &[Range<vk::ImageLayout>],
    ) -> Result<Owned<vk::RenderPass>> {
        let &Self { name, ref formats, views, .. } = self;
        let describe = |(&format, layouts): (&vk::Format, &Range<vk::ImageLayout>)| {
            // Only a host's image can have a stencil, and that is left as it is.
            let is_defined = layouts.start != vk::ImageLayout::UNDEFINED;
            vk::AttachmentDescription::default()
                .format(format)
                .samples(vk::SampleCountFlags::TYPE_1)
                .load_op(self.start.load_op(format))
                .store_op(vk::AttachmentStoreOp::STORE)
                .stencil_load_op(if is_defined { vk::AttachmentLoadOp::LOAD } else { vk::AttachmentLoadOp::DONT_CARE })
                .stencil_store_op(if is_defined {
                    vk::AttachmentStoreOp::STORE
                } else {
                    vk::AttachmentStoreOp::DONT_CARE
                })
                .initial_layout(layouts.start)
                .final_layout(layouts.end)
        };
        let attachments: Vec<_> = formats.iter().zip(layouts).map(describe).collect();
        let (has_depth, color_count) = (self.has_depth(), self.color_count());

        let reference = |index: usize, layout| vk::AttachmentReference { attachment: index as u32, layout };
        let colors: Vec<_> =
            (0..color_count).map(|index| reference(index, vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL)).collect();
        let depth = reference(color_count, vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let mut subpass = vk::SubpassDescription::default().color_attachments(&colors);
        if has_depth {
            subpass = subpass.depth_stencil_attachment(&depth);
        }

        let (subpasses, dependencies) = ([subpass], dependencies());
        let mut info = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&dependencies);
        let view_masks = [(1 << views.unwrap_or(0)) - 1];
        let mut multiview = vk::RenderPassMultiviewCreateInfo::default().view_masks(&view_masks);
        if views.is_some() {
            info = info.push_next(&mut multiview);
        }
        Owned::new(device, &format!("{name} render pass"), &info)
    }
}

/// Attachments wait for their last readers and writers, and readers wait for the attachments.
fn dependencies() -> [vk::SubpassDependency; 2] {
    let drawing = Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS | Stage::COLOR_ATTACHMENT_OUTPUT;
    let reading = Stage::COMPUTE_SHADER | Stage::FRAGMENT_SHADER;
    let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
    let before = vk::SubpassDependency::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(drawing | reading)
        .src_access_mask(writes)
        .dst_stage_mask(drawing)
        .dst_access_mask(writes | Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ);
    let after = vk::SubpassDependency::default()
        .dst_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(drawing)
        .src_access_mask(writes)
        .dst_stage_mask(reading)
        .dst_access_mask(Access::SHADER_READ);
    [before, after]
}

pub struct Framebuffer {
    pub object: Owned<vk::Framebuffer>,
    pub render_pass: Owned<vk::RenderPass>,
    pub target: Target,
    pub size: Size,
    /// Those that were made for it alone.
    _views: Vec<Owned<vk::ImageView>>,
}

impl Framebuffer {
    pub fn new(device: &Arc<Device>, target: Target, views: &[vk::ImageView], size: Size) -> Result<Self> {
        let layouts = target.layouts();
        Self::between(device, target, views, &layouts, size)
    }

    /// For images that each come in one layout, and leave in another.
    pub fn between(
        device: &Arc<Device>,
        target: Target,
        views: &[vk::ImageView],
        layouts: &[Range<vk::ImageLayout>],
        size: Size,
    ) -> Result<Self> {
        let render_pass = target.render_pass_between(device, layouts)?;
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(render_pass.handle)
            .attachments(views)
            .width(size.width)
            .height(size.height)
            .layers(1);
        let object = Owned::new(device, &format!("{} framebuffer", target.name), &info)?;
        Ok(Self { object, render_pass, target, size, _views: Vec::new() })
    }
}

/// The images of a list of attachments.
pub struct AttachmentImages {
    attachments: &'static [Attachment],
    pub images: Vec<Image>,
    size: Size,
}

impl AttachmentImages {
    pub fn new(
        device: &Arc<Device>,
        attachments: &'static [Attachment],
        size: Size,
        layers: Option<u32>,
    ) -> Result<Self> {
        let image = |&Attachment { name, format }| {
            Image::attachment(device, name, ImageInfo { layers, ..ImageInfo::flat(size, format) })
        };
        Ok(Self { attachments, images: attachments.iter().map(image).collect::<Result<_>>()?, size })
    }

    pub fn framebuffer(&self, device: &Arc<Device>, target: Target) -> Result<Framebuffer> {
        Framebuffer::new(device, target, &self.images.iter().map(Image::view).collect::<Vec<_>>(), self.size)
    }

    pub fn layers_framebuffer(&self, device: &Arc<Device>, target: Target, layers: Range<u32>) -> Result<Framebuffer> {
        let view =
            |(image, attachment): (&Image, &Attachment)| image.view_of_layers(device, attachment.name, layers.clone());
        let views = self.images.iter().zip(self.attachments).map(view).collect::<Result<Vec<_>>>()?;
        let framebuffer =
            Framebuffer::new(device, target, &Vec::from_iter(views.iter().map(|view| view.handle)), self.size)?;
        Ok(Framebuffer { _views: views, ..framebuffer })
    }

    pub fn find(&self, name_in_shaders: &str) -> Option<&Image> {
        let as_in_shaders = |byte| if byte == b' ' { b'_' } else { byte };
        let is_named = |it: &Attachment| {
            it.name.len() == name_in_shaders.len() && it.name.bytes().map(as_in_shaders).eq(name_in_shaders.bytes())
        };
        Some(&self.images[self.attachments.iter().position(is_named)?])
    }
}
