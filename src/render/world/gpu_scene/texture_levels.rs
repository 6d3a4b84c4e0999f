//! The format and the mip levels in which an image goes to the device.

use ash::vk::Format;

use crate::Size;
use crate::gpu::image::ImageInfo;
use crate::scene::{Image, Opacity};

/// What an image's channels mean. An image is uploaded once for each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Content {
    /// Plain numbers, such as a normal.
    Data,
    /// sRGB, with an alpha that is not used.
    Color,
    ColorWith(Opacity),
}

/// What the device can take.
#[derive(Clone, Copy)]
pub struct Room {
    /// Levels that are wider or higher are left out. Texels are coarse, and seldom read them.
    pub side: u32,
    pub has_blocks: bool,
}

pub struct Levels {
    pub info: ImageInfo,
    /// The first levels, one after another. The device makes the rest.
    pub bytes: Vec<u8>,
    /// Of a mask, the share that shows.
    pub coverage: f32,
}

impl Room {
    /// Lowers the side until the images fit in `budget` bytes. The largest lose their levels first.
    pub fn within<'a>(self, budget: u64, images: impl Iterator<Item = &'a Image> + Clone) -> Self {
        let bytes_of = |room: Self, image: &Image| {
            let is_compressed = room.has_blocks && image.file.as_ref().is_some_and(|file| file.has_blocks());
            room.first_level(image.size).1.area() * if is_compressed { 1 } else { 4 } * 4 / 3
        };
        let mut room = self;
        while room.side > 1 && images.clone().map(|image| bytes_of(room, image)).sum::<u64>() > budget {
            room.side = room.side.next_power_of_two() / 2;
        }
        room
    }

    fn first_level(self, size: Size) -> (usize, Size) {
        let info = ImageInfo::flat(size, Format::UNDEFINED);
        let level = (0..).take_while(|level| size.width.max(size.height) >> level > self.side).count();
        (level, info.level_size(level as u32))
    }
}

impl Levels {
    pub fn of(image: &Image, content: Content, has_mipmaps: bool, room: Room) -> Self {
        let info = |size, [data, color]: [Format; 2]| {
            let flat = ImageInfo::flat(size, if content == Content::Data { data } else { color });
            if has_mipmaps { flat.mipmapped() } else { flat }
        };
        // Where alpha counts, the levels must be our own, which keep its coverage.
        let file = image.file.as_ref().filter(|_| room.has_blocks && !matches!(content, Content::ColorWith(_)));
        if let Some((size, bytes)) = file.and_then(|file| file.bc7_levels(room.side)) {
            let info = info(size, [Format::BC7_UNORM_BLOCK, Format::BC7_SRGB_BLOCK]);
            // The device cannot make the levels that a file lacks.
            if bytes.len() as u64 >= (0..info.levels).map(|level| info.level_bytes(level)).sum() {
                return Self { info, bytes, coverage: 1.0 };
            }
        }
        let (image, (first, size)) = (image.whole(), room.first_level(image.size));
        let info = info(size, [Format::R8G8B8A8_UNORM, Format::R8G8B8A8_SRGB]);
        let Content::ColorWith(opacity) = content else {
            return Self {
                info,
                bytes: image.into_owned().into_level(first, content == Content::Color),
                coverage: 1.0,
            };
        };
        let levels = image.mip_chain(opacity).into_iter().skip(first).take(info.levels as usize);
        Self { info, bytes: Vec::from_iter(levels.map(|level| level.rgba)).concat(), coverage: image.coverage(opacity) }
    }
}
