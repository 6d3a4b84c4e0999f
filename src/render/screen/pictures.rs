//! The pictures of sprites on the device.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Weak};

use ash::vk::Format;

use crate::gpu::image::{Image, ImageInfo};
use crate::gpu::uploads::Uploads;
use crate::{Error, Picture, Result};

/// Names a picture by its address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PictureKey(usize);

impl PictureKey {
    pub fn of(picture: &Arc<Picture>) -> Self {
        Self(Arc::as_ptr(picture).addr())
    }
}

struct Uploaded {
    image: Image,
    /// The weak reference also keeps another picture from reusing the address.
    source: Weak<Picture>,
}

#[derive(Default)]
pub struct Pictures(HashMap<PictureKey, Uploaded>);

impl Pictures {
    pub fn get(&self, key: PictureKey) -> &Image {
        &self.0[&key].image
    }

    /// With its alpha premultiplied, so that a filter does not bring in the colours of clear pixels.
    pub fn upload(&mut self, uploads: &mut Uploads, picture: &Arc<Picture>) -> Result<()> {
        let Entry::Vacant(entry) = self.0.entry(PictureKey::of(picture)) else { return Ok(()) };
        let (size, bytes, adapter) = (picture.size, picture.rgba.len(), &uploads.device.adapter);
        if size.area() == 0 || size.area().checked_mul(4) != Some(bytes as u64) {
            return Err(Error::Invalid(format!(
                "a sprite's picture of {size} has {bytes} bytes; it needs at least one pixel, and 4 bytes for each"
            )));
        }
        let (limit, name) = (adapter.limits.max_image_dimension2_d, &adapter.name);
        if size.width.max(size.height) > limit {
            return Err(Error::Unsupported(format!("a sprite's picture is {size}, and {name} allows {limit} a side")));
        }
        let premultiplied = picture.rgba.as_chunks().0.iter().flat_map(|&[red, green, blue, alpha]| {
            [red, green, blue, 255].map(|channel| ((u32::from(channel) * u32::from(alpha) + 127) / 255) as u8)
        });
        let info = ImageInfo::flat(size, Format::R8G8B8A8_UNORM);
        let image = uploads.texture("sprite", info, &Vec::from_iter(premultiplied))?;
        entry.insert(Uploaded { image, source: Arc::downgrade(picture) });
        Ok(())
    }

    /// Drops those that the program no longer has.
    pub fn free_orphans(&mut self) {
        self.0.retain(|_, uploaded| uploaded.source.strong_count() > 0);
    }
}
