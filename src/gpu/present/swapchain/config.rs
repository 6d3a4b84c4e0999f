//! Choosing a swapchain's format, size, length and present mode. Pure functions.

use ash::vk::{self, CompositeAlphaFlagsKHR as Alpha, Format, PresentModeKHR, SurfaceTransformFlagsKHR as Transform};

use crate::Size;
use crate::gpu::present::surface::Support;
use crate::settings::PresentMode;

const UNORM_FORMATS: [Format; 3] = [Format::B8G8R8A8_UNORM, Format::R8G8B8A8_UNORM, Format::A8B8G8R8_UNORM_PACK32];
const SRGB_FORMATS: [Format; 5] = [
    Format::B8G8R8A8_SRGB,
    Format::R8G8B8A8_SRGB,
    Format::A8B8G8R8_SRGB_PACK32,
    Format::B8G8R8_SRGB,
    Format::R8G8B8_SRGB,
];

/// What a swapchain is asked to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SwapchainRequest {
    pub size: Size,
    pub present_mode: PresentMode,
    pub prefers_srgb: bool,
}

/// The nearest to a request that a surface allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SwapchainConfig {
    pub size: Size,
    pub format: vk::SurfaceFormatKHR,
    pub image_count: u32,
    pub present_mode: PresentModeKHR,
    pub transform: Transform,
    pub alpha: Alpha,
}

impl SwapchainConfig {
    /// `None` while nothing can be shown, as when the window is minimised.
    pub fn choose(support: &Support, request: SwapchainRequest) -> Option<Self> {
        let limits = &support.capabilities;
        let is_upright = limits.supported_transforms.contains(Transform::IDENTITY);
        // Every pixel is written opaque, so any of these gives the same picture.
        let mut alphas = [Alpha::OPAQUE, Alpha::PRE_MULTIPLIED, Alpha::POST_MULTIPLIED].into_iter();
        Some(Self {
            size: size(limits, request.size)?,
            format: format(&support.formats, request.prefers_srgb)?,
            image_count: image_count(limits),
            present_mode: present_mode(&support.present_modes, request.present_mode),
            transform: if is_upright { Transform::IDENTITY } else { limits.current_transform },
            alpha: alphas.find(|&alpha| limits.supported_composite_alpha.contains(alpha)).unwrap_or(Alpha::INHERIT),
        })
    }
}

/// Whether the format encodes what a shader writes, so that the shader must write linear light.
pub fn is_srgb(format: Format) -> bool {
    SRGB_FORMATS.contains(&format)
}

fn size(limits: &vk::SurfaceCapabilitiesKHR, requested: Size) -> Option<Size> {
    let (current, least, most) = (limits.current_extent, limits.min_image_extent, limits.max_image_extent);
    // On Wayland the window takes the swapchain's size, and not the other way round.
    let size = if current.width == u32::MAX {
        Size::new(requested.width.max(least.width).min(most.width), requested.height.max(least.height).min(most.height))
    } else {
        Size::new(current.width, current.height)
    };
    (size.area() > 0).then_some(size)
}

/// UNORM comes first, because it takes the picture's bytes as they are.
fn format(offered: &[vk::SurfaceFormatKHR], prefers_srgb: bool) -> Option<vk::SurfaceFormatKHR> {
    offered.iter().copied().min_by_key(|offer| {
        let is_other_space = offer.color_space != vk::ColorSpaceKHR::SRGB_NONLINEAR;
        let has_other_depth = !UNORM_FORMATS.contains(&offer.format) && !is_srgb(offer.format);
        (is_other_space, has_other_depth, is_srgb(offer.format) != prefers_srgb)
    })
}

/// One more than the least, so that a frame need not wait for the driver to let go of an image.
fn image_count(limits: &vk::SurfaceCapabilitiesKHR) -> u32 {
    let most = if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
    (limits.min_image_count + 1).min(most)
}

/// Only FIFO is promised.
fn present_mode(offered: &[PresentModeKHR], requested: PresentMode) -> PresentModeKHR {
    let choices: &[_] = match requested {
        PresentMode::Vsync => &[],
        PresentMode::Mailbox => &[PresentModeKHR::MAILBOX],
        PresentMode::Uncapped => &[PresentModeKHR::IMMEDIATE, PresentModeKHR::MAILBOX],
    };
    choices.iter().copied().find(|choice| offered.contains(choice)).unwrap_or(PresentModeKHR::FIFO)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits(current: [u32; 2], most: [u32; 2]) -> vk::SurfaceCapabilitiesKHR {
        let extent = |[width, height]: [u32; 2]| vk::Extent2D { width, height };
        vk::SurfaceCapabilitiesKHR::default()
            .current_extent(extent(current))
            .min_image_extent(extent(most.map(|side| side.min(1))))
            .max_image_extent(extent(most))
    }

    #[test]
    fn the_window_decides_the_size_except_on_wayland() {
        let requested = Size::new(800, 9000);
        assert_eq!(size(&limits([640, 480], [640, 480]), requested), Some(Size::new(640, 480)));
        assert_eq!(size(&limits([u32::MAX; 2], [8192; 2]), requested), Some(Size::new(800, 8192)));
        assert_eq!(size(&limits([0, 0], [0, 0]), requested), None);
        assert_eq!(size(&limits([640, 0], [640, 0]), requested), None);
    }

    #[test]
    fn the_format_is_in_the_srgb_colour_space_and_unorm_where_it_can_be() {
        let plain = |format| vk::SurfaceFormatKHR { format, color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR };
        let wide = plain(Format::B8G8R8A8_UNORM).color_space(vk::ColorSpaceKHR::DISPLAY_P3_NONLINEAR_EXT);
        let offered = [
            wide,
            plain(Format::A2B10G10R10_UNORM_PACK32),
            plain(Format::B8G8R8A8_SRGB),
            plain(Format::R8G8B8A8_UNORM),
        ];
        assert_eq!(format(&offered, false), Some(offered[3]));
        assert_eq!(format(&offered, true), Some(offered[2]));
        assert_eq!(format(&offered[..3], false), Some(offered[2]));
        assert_eq!(format(&offered[..2], false), Some(offered[1]));
        assert_eq!(offered.map(|offer| is_srgb(offer.format)), [false, false, true, false]);
    }

    #[test]
    fn a_most_of_zero_images_means_no_limit() {
        let count = |least, most| image_count(&limits([1; 2], [1; 2]).min_image_count(least).max_image_count(most));
        assert_eq!([count(2, 8), count(3, 0), count(2, 2)], [3, 4, 2]);
    }

    #[test]
    fn a_missing_present_mode_never_falls_back_to_tearing() {
        use PresentModeKHR as Khr;
        let chosen = |offered: &[Khr]| Vec::from_iter(PresentMode::ALL.iter().map(|&mode| present_mode(offered, mode)));
        assert_eq!(chosen(&[Khr::IMMEDIATE, Khr::MAILBOX, Khr::FIFO]), [Khr::FIFO, Khr::MAILBOX, Khr::IMMEDIATE]);
        assert_eq!(chosen(&[Khr::MAILBOX, Khr::FIFO]), [Khr::FIFO, Khr::MAILBOX, Khr::MAILBOX]);
        assert_eq!(chosen(&[Khr::IMMEDIATE, Khr::FIFO]), [Khr::FIFO, Khr::FIFO, Khr::IMMEDIATE]);
    }
}
