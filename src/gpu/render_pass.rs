//! Render passes and framebuffers.
//!
//! These are classic render passes, because Vulkan 1.2 has no other kind and synchronization validation sees
//! into them. All have one shape: clear to zero, draw, and leave the attachments ready for shaders to read.

use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::device::Device;
use super::image::DEPTH_FORMAT;
use super::object::Owned;
use crate::{Result, Size};

/// What a pipeline must know of the render pass that it draws in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub name: &'static str,
    pub render_pass: vk::RenderPass,
    pub color_count: usize,
    pub has_depth: bool,
}

pub struct RenderPass {
    _object: Owned<vk::RenderPass>,
    pub target: Target,
}

impl RenderPass {
    /// A depth format, if any, comes last. With `views`, the pass draws to that many layers at once.
    pub fn new(device: &Arc<Device>, name: &'static str, formats: &[vk::Format], views: Option<u32>) -> Result<Self> {
        let final_layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
        Self::ending_in(device, name, formats, views, final_layout)
    }

    pub fn ending_in(
        device: &Arc<Device>,
        name: &'static str,
        formats: &[vk::Format],
        views: Option<u32>,
        final_layout: vk::ImageLayout,
    ) -> Result<Self> {
        let describe = |&format| {
            vk::AttachmentDescription::default()
                .format(format)
                .samples(vk::SampleCountFlags::TYPE_1)
                .load_op(vk::AttachmentLoadOp::CLEAR)
                .store_op(vk::AttachmentStoreOp::STORE)
                .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
                .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
                .final_layout(final_layout)
        };
        let attachments: Vec<_> = formats.iter().map(describe).collect();
        let has_depth = formats.last() == Some(&DEPTH_FORMAT);
        let color_count = formats.len() - usize::from(has_depth);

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
        let object = Owned::new(device, &format!("{name} render pass"), &info)?;
        Ok(Self { target: Target { name, render_pass: object.handle, color_count, has_depth }, _object: object })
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
    pub target: Target,
    pub size: Size,
}

impl Framebuffer {
    pub fn new(device: &Arc<Device>, pass: &RenderPass, views: &[vk::ImageView], size: Size) -> Result<Self> {
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(pass.target.render_pass)
            .attachments(views)
            .width(size.width)
            .height(size.height)
            .layers(1);
        let object = Owned::new(device, &format!("{} framebuffer", pass.target.name), &info)?;
        Ok(Self { object, target: pass.target, size })
    }
}
