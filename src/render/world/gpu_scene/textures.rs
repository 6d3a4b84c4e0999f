//! The array of textures that materials index. Each image, sampler and pair of them is made once.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Weak};

use ash::vk;

use super::texture_levels::{Content, Levels, Room};
use crate::gpu::adapter::Adapter;
use crate::gpu::descriptor_set::{DescriptorSet, texture_limit};
use crate::gpu::device::Device;
use crate::gpu::image::{self, Filters, Image, ImageInfo};
use crate::gpu::object::Owned;
use crate::gpu::uploads::Uploads;
use crate::scene::{self, Minification, Opacity};
use crate::settings::Capability;
use crate::{Error, Filter, Result, Scene, Size, Texture, Wrap};

/// A texture in the array.
#[derive(Clone, Copy)]
pub struct Bound {
    pub slot: u32,
    pub size: Size,
    /// Of a mask, the share that shows.
    pub coverage: f32,
    image: ImageUse,
}

/// Names an image by its address, so that all placed copies of a scene share it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ImageUse {
    address: usize,
    content: Content,
    has_mipmaps: bool,
}

struct Uploaded {
    image: Image,
    coverage: f32,
    /// The weak reference also keeps another image from reusing the address.
    source: Weak<scene::Image>,
    slots: HashMap<vk::Sampler, u32>,
    users: usize,
}

pub struct Textures {
    pub set: DescriptorSet,
    /// In MiB. 0 is half of the device's memory.
    pub budget: u32,
    /// Judged once in each frame that uploads an image.
    room: Option<Room>,
    /// The least side that a warning has named.
    warned_side: u32,
    images: HashMap<ImageUse, Uploaded>,
    /// An image stays for as long as its source exists, unless that is uploaded in another way.
    unused: HashSet<ImageUse>,
    samplers: HashMap<(Filters, [Wrap; 2]), Owned<vk::Sampler>>,
    /// The first is blank, as are the vacant ones: an array can be neither empty nor partly written.
    slots: Vec<vk::DescriptorImageInfo>,
    vacant: Vec<u32>,
    is_set_current: bool,
    _blank: (Image, Owned<vk::Sampler>),
}

impl Textures {
    pub fn new(uploads: &mut Uploads) -> Result<Self> {
        let info = ImageInfo::flat(Size::new(1, 1), vk::Format::R8G8B8A8_UNORM);
        let blank = uploads.texture("blank texture", info, &[255; 4])?;
        let sampler = image::sampler(&uploads.device, vk::Filter::LINEAR, [vk::SamplerAddressMode::REPEAT; 2])?;
        let slots = vec![descriptor(&blank, sampler.handle)];
        let (images, unused, samplers, vacant) = Default::default();
        let set = DescriptorSet::of_textures(&uploads.device, &slots)?;
        Ok(Self {
            set,
            budget: 0,
            room: None,
            warned_side: u32::MAX,
            images,
            unused,
            samplers,
            slots,
            vacant,
            is_set_current: true,
            _blank: (blank, sampler),
        })
    }

    pub fn acquire(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        texture: Texture,
        content: Content,
    ) -> Result<Bound> {
        let (source, sampler) = (&scene.images[texture.image], self.sampler(&uploads.device, texture, content)?);
        let key = ImageUse {
            address: Arc::as_ptr(source).addr(),
            content,
            has_mipmaps: texture.minification().mipmaps.is_some(),
        };
        if !self.images.contains_key(&key) {
            self.free_unused(|unused, _| unused.address == key.address);
            let room = self.room.unwrap_or_else(|| self.judge_room(&uploads.device.adapter, scene));
            self.images.insert(key, upload(uploads, source, key, room)?);
        }
        self.unused.remove(&key);
        let uploaded = self.images.get_mut(&key).expect("it has been uploaded");
        uploaded.users += 1;
        let slot = *uploaded.slots.entry(sampler).or_insert_with(|| {
            let slot = self.vacant.pop().unwrap_or(self.slots.len() as u32);
            self.slots.resize(self.slots.len().max(slot as usize + 1), Default::default());
            (self.slots[slot as usize], self.is_set_current) = (descriptor(&uploaded.image, sampler), false);
            slot
        });
        let limit = texture_limit(&uploads.device);
        if slot >= limit {
            return Err(Error::Unsupported(format!("the scene has more than the {limit} textures that can be bound")));
        }
        Ok(Bound { slot, size: uploaded.image.info.size, coverage: uploaded.coverage, image: key })
    }

    pub fn release(&mut self, bound: Bound) {
        let uploaded = self.images.get_mut(&bound.image).expect("an image is kept while it has users");
        uploaded.users -= 1;
        if uploaded.users == 0 {
            self.unused.insert(bound.image);
        }
    }

    /// Frames in flight use the set, so a change makes a new one.
    pub fn flush(&mut self, device: &Arc<Device>) -> Result<()> {
        self.free_unused(|_, uploaded| uploaded.source.strong_count() == 0);
        self.room = None;
        if !std::mem::replace(&mut self.is_set_current, true) {
            self.set = DescriptorSet::of_textures(device, &self.slots)?;
        }
        Ok(())
    }

    fn judge_room(&mut self, adapter: &Adapter, scene: &Scene) -> Room {
        let budget = if self.budget == 0 { adapter.local_memory / 2 } else { u64::from(self.budget) << 20 };
        let side = adapter.limits.max_image_dimension2_d;
        // Placed copies share their images.
        let images = HashMap::<_, _>::from_iter(scene.images.values().map(|image| (Arc::as_ptr(image), &**image)));
        let room = Room { side, has_blocks: adapter.has(Capability::BlockCompression) };
        let room = room.within(budget, images.values().copied());
        if room.side < side.min(self.warned_side) {
            let (mib, side) = (budget >> 20, room.side);
            log::warn!(
                "the textures do not fit in {mib} MiB, so they are shrunk to at most {side} pixels a side; device.texture_mib sets that limit"
            );
            self.warned_side = side;
        }
        *self.room.insert(room)
    }

    fn free_unused(&mut self, is_to_go: impl Fn(&ImageUse, &Uploaded) -> bool) {
        for key in Vec::from_iter(self.unused.extract_if(|key| is_to_go(key, &self.images[key]))) {
            for slot in self.images.remove(&key).into_iter().flat_map(|uploaded| uploaded.slots.into_values()) {
                (self.slots[slot as usize], self.is_set_current) = (self.slots[0], false);
                self.vacant.push(slot);
            }
        }
    }

    fn sampler(&mut self, device: &Arc<Device>, texture: Texture, content: Content) -> Result<vk::Sampler> {
        let Minification { filter, mipmaps } = texture.minification();
        // Each level of a mask has the right coverage, and a blend of two does not.
        let is_mask = matches!(content, Content::ColorWith(Opacity::Masked { .. }));
        let blends_levels = mipmaps == Some(Filter::Linear) && !is_mask;
        let filters = Filters {
            mag: vk_filter(texture.filter),
            min: vk_filter(filter),
            mipmap: if blends_levels { vk::SamplerMipmapMode::LINEAR } else { vk::SamplerMipmapMode::NEAREST },
        };
        Ok(match self.samplers.entry((filters, texture.wrap)) {
            Entry::Occupied(entry) => entry.get().handle,
            Entry::Vacant(entry) => {
                entry.insert(image::sampler(device, filters, texture.wrap.map(address_mode))?).handle
            }
        })
    }
}

fn descriptor(image: &Image, sampler: vk::Sampler) -> vk::DescriptorImageInfo {
    vk::DescriptorImageInfo { sampler, image_view: image.view(), image_layout: image.layout }
}

fn upload(uploads: &mut Uploads, source: &Arc<scene::Image>, key: ImageUse, room: Room) -> Result<Uploaded> {
    let Levels { info, bytes, coverage } = Levels::of(source, key.content, key.has_mipmaps, room);
    let image = uploads.texture(format!("texture {}", source.name).trim_end(), info, &bytes)?;
    Ok(Uploaded { image, coverage, source: Arc::downgrade(source), slots: HashMap::new(), users: 0 })
}

fn vk_filter(filter: Filter) -> vk::Filter {
    if filter == Filter::Nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR }
}

fn address_mode(wrap: Wrap) -> vk::SamplerAddressMode {
    match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    }
}
