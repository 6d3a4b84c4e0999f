//! Compiled shaders.

use ash::vk;

use crate::spirv::interface::ResourceUse;

/// A shader that `build.rs` compiled.
pub struct Shader {
    /// Its file, and the macro of its variant.
    pub name: &'static str,
    /// The folder of `shaders/` that the file is in.
    #[cfg_attr(not(feature = "shader-reload"), allow(dead_code))]
    pub folder: &'static str,
    pub stage: vk::ShaderStageFlags,
    /// The form that uses no buffer device addresses.
    pub bound: ShaderCode,
    pub addressed: ShaderCode,
    /// Its variant that traces with ray queries.
    pub ray_query: Option<&'static Shader>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct ShaderCode {
    pub spirv: &'static [u8],
    pub uses: &'static [ResourceUse],
}

/// Other code for a shader.
#[cfg(feature = "shader-reload")]
#[derive(Clone, Copy)]
pub struct Replacement {
    pub shader: &'static Shader,
    pub code: ShaderCode,
}

impl ShaderCode {
    /// The embedded bytes have no alignment, so they are copied.
    pub fn words(self) -> Vec<u32> {
        self.spirv.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect()
    }

    pub fn specialization_ids(self) -> Vec<u32> {
        const HEADER_WORDS: usize = 5;
        /// `OpDecorate` with one operand, and `SpecId`.
        const DECORATE: u32 = 4 << 16 | 71;
        const SPEC_ID: u32 = 1;
        let words = self.words();
        let rests =
            std::iter::successors(words.get(HEADER_WORDS..), |rest| rest.get((*rest.first()? as usize >> 16).max(1)..));
        rests.filter_map(|rest| if let [DECORATE, _, SPEC_ID, id, ..] = *rest { Some(id) } else { None }).collect()
    }
}
