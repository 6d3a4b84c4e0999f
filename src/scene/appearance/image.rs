//! The pixels of a texture. A scene with many keeps them as their files are, and decodes each again to upload it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use crate::Size;

/// Of an image that is kept as its file, about so many pixels a side stay at hand, to judge its colours by.
const SAMPLE_SIDE: u32 = 256;

/// The file of an image, which has been decoded once without a fault.
pub(crate) trait ImageFile: Send + Sync + std::fmt::Debug {
    fn decode(&self) -> Vec<u8>;

    /// Whether [`Self::bc7_levels`] is worth a call.
    fn has_blocks(&self) -> bool;

    /// The size of its first mip level that is at most `side` wide and high, and the blocks of that and all after it.
    fn bc7_levels(&self, side: u32) -> Option<(Size, Vec<u8>)>;
}

/// RGBA, 8 bits a channel, rows from the top.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub name: String,
    pub size: Size,
    /// One pixel in `stride`, along both axes. That is 1 unless it has a file and is opaque.
    samples: Vec<u8>,
    stride: u32,
    /// Known if the samples cannot tell.
    has_few_colors: Option<bool>,
    pub file: Option<Arc<dyn ImageFile>>,
}

impl Image {
    pub fn new(name: String, size: Size, rgba: Vec<u8>) -> Self {
        Self { name, size, samples: rgba, stride: 1, has_few_colors: None, file: None }
    }

    /// Lets go of most of its pixels, unless rays on the CPU may need their alpha. It needs its file only if it does, or
    /// if that has blocks.
    pub fn kept_as(self, file: Arc<dyn ImageFile>) -> Self {
        let Size { width, height } = self.size;
        let stride = width.max(height).div_ceil(SAMPLE_SIDE);
        if stride == 1 || self.samples().iter().any(|pixel| pixel[3] < u8::MAX) {
            return Self { file: file.has_blocks().then_some(file), ..self };
        }
        let every = |count: u32| (0..count).step_by(stride as usize);
        let samples = every(height).flat_map(|y| every(width).map(move |x| (x, y)));
        let samples = samples.flat_map(|(x, y)| self.pixel(x, y)).collect();
        Self { has_few_colors: Some(self.has_few_colors()), samples, stride, file: Some(file), ..self }
    }

    /// With all of its pixels.
    pub fn whole(&self) -> Cow<'_, Self> {
        match self.file.as_ref().filter(|_| self.stride > 1) {
            Some(file) => Cow::Owned(Self::new(self.name.clone(), self.size, file.decode())),
            None => Cow::Borrowed(self),
        }
    }

    /// The pixels at hand, which are all if it is [whole](Self::whole) or not opaque.
    pub fn samples(&self) -> &[[u8; 4]] {
        self.samples.as_chunks().0
    }

    pub fn into_samples(self) -> Vec<u8> {
        self.samples
    }

    /// Of the pixels at hand, the one that stands for this.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        let columns = self.size.width.div_ceil(self.stride) as usize;
        self.samples()[(y / self.stride) as usize * columns + (x / self.stride) as usize]
    }

    /// Whether it has so few colours that an artist has chosen each.
    pub fn has_few_colors(&self) -> bool {
        const MOST: usize = 256;
        let mut colors = HashSet::new();
        let count = || self.samples().chunk_by(|a, b| a == b).all(|run| !colors.insert(run[0]) || colors.len() <= MOST);
        self.has_few_colors.unwrap_or_else(count)
    }
}
