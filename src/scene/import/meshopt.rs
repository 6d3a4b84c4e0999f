//! Buffer views compressed by meshoptimizer.

use std::ffi::c_void;

use ::meshopt::ffi;
use gltf::json::buffer::View;
use serde::Deserialize;

use super::document::extension;
use super::fault::{Outcome, fail};
use super::limits::Budget;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct CompressedView {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    byte_stride: usize,
    count: usize,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

impl CompressedView {
    pub fn of(view: &View) -> Outcome<Option<Self>> {
        let extensions = view.extensions.as_ref().map(|extensions| &extensions.others);
        Ok(extension(extensions, "KHR_meshopt_compression")?.or(extension(extensions, "EXT_meshopt_compression")?))
    }

    /// The crate's safe functions want the stride at compile time, so this calls the library itself.
    pub fn decode(&self, encoded: &[u8], budget: &mut Budget) -> Outcome<Vec<u8>> {
        let Self { count, byte_stride: stride, mode, filter, .. } = *self;
        if !self.has_valid_layout() {
            fail!("meshopt cannot hold {count} elements of {stride} bytes in mode {mode:?} with filter {filter:?}");
        }
        budget.spend(count, stride)?;
        let decode = match mode {
            Mode::Attributes => ffi::meshopt_decodeVertexBuffer,
            Mode::Triangles => ffi::meshopt_decodeIndexBuffer,
            Mode::Indices => ffi::meshopt_decodeIndexSequence,
        };
        let unfilter: Option<unsafe extern "C" fn(*mut c_void, usize, usize)> = match filter {
            Filter::None => None,
            Filter::Octahedral => Some(ffi::meshopt_decodeFilterOct),
            Filter::Quaternion => Some(ffi::meshopt_decodeFilterQuat),
            Filter::Exponential => Some(ffi::meshopt_decodeFilterExp),
            Filter::Color => Some(ffi::meshopt_decodeFilterColor),
        };
        let mut words = vec![0_u32; (count * stride).div_ceil(4)];
        // SAFETY: `words` is aligned and holds `count` elements of `stride` bytes, the layout meets the library's
        // preconditions, and its decoders check every read against the length of the input.
        if unsafe { decode(words.as_mut_ptr().cast(), count, stride, encoded.as_ptr(), encoded.len()) } != 0 {
            fail!("the meshopt data is damaged");
        }
        if let Some(unfilter) = unfilter {
            // SAFETY: the same memory and layout, changed in place.
            unsafe { unfilter(words.as_mut_ptr().cast(), count, stride) };
        }
        Ok(bytemuck::cast_slice(&words)[..count * stride].to_vec())
    }

    /// The library aborts on anything else.
    fn has_valid_layout(&self) -> bool {
        let stride = self.byte_stride;
        match (self.mode, self.filter) {
            (Mode::Attributes, Filter::None | Filter::Exponential) => {
                (4..=256).contains(&stride) && stride.is_multiple_of(4)
            }
            (Mode::Attributes, Filter::Octahedral | Filter::Color) => matches!(stride, 4 | 8),
            (Mode::Attributes, Filter::Quaternion) => stride == 8,
            (Mode::Triangles, Filter::None) => matches!(stride, 2 | 4) && self.count.is_multiple_of(3),
            (Mode::Indices, Filter::None) => matches!(stride, 2 | 4),
            (Mode::Triangles | Mode::Indices, _) => false,
        }
    }
}
