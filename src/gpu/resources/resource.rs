//! The resources that shaders name.

use super::descriptor_set::DescriptorSet;
use crate::gpu::objects::acceleration::Structure;
use crate::gpu::objects::barriers::Touch;
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::image::Image;
use crate::gpu::objects::object::Lifeline;
use crate::spirv::interface::{Descriptor, Route};

/// A part of the renderer, which knows its resources by the names that shaders give them.
pub trait Resources {
    fn find(&self, name: &str) -> Option<Resource<'_>>;
}

#[derive(Clone, Copy)]
pub enum Resource<'a> {
    Buffer(&'a Buffer),
    /// Sampled, it gives its nearest pixel.
    Image(&'a Image),
    FilteredImage(&'a Image),
    Structure(&'a Structure),
    Textures(&'a DescriptorSet),
}

impl Resource<'_> {
    /// Whether a shader can reach it that way.
    pub fn fits(self, route: Route) -> bool {
        use Descriptor::*;
        match self {
            Self::Buffer(_) => matches!(route, Route::Address | Route::Binding(_, UniformBuffer | StorageBuffer)),
            Self::Image(_) | Self::FilteredImage(_) => matches!(route, Route::Binding(_, SampledImage | StorageImage)),
            Self::Structure(_) => matches!(route, Route::Binding(_, AccelerationStructure)),
            Self::Textures(_) => route == Route::TextureArray,
        }
    }

    pub fn touch(self, is_write: bool) -> Touch {
        match self {
            Self::Buffer(buffer) => Touch::new(buffer.handle(), is_write),
            Self::Image(image) | Self::FilteredImage(image) => Touch::new(image.handle(), is_write),
            Self::Structure(structure) => Touch::new(structure.storage.handle(), is_write),
            Self::Textures(set) => Touch::new(set.handle, is_write),
        }
    }

    pub fn lifeline(self) -> Lifeline {
        match self {
            Self::Buffer(buffer) => buffer.lifeline(),
            Self::Image(image) | Self::FilteredImage(image) => image.lifeline(),
            Self::Structure(structure) => structure.storage.lifeline(),
            Self::Textures(set) => set.lifeline(),
        }
    }
}
