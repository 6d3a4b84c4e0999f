//! What the driver's compiler says about the code that it made.

use std::collections::BTreeMap;

use ash::vk::{self, PipelineExecutableStatisticFormatKHR as Format};

use super::pipeline::Pipeline;
use crate::Result;
use crate::gpu::setup::result::During;

/// The machine code for one or more stages of a pipeline.
pub struct Executable {
    pub stages: vk::ShaderStageFlags,
    /// By the driver's own names.
    pub statistics: BTreeMap<String, f64>,
    /// Assembly and intermediate code, by the driver's own names.
    pub listings: BTreeMap<String, String>,
}

/// The pipeline must have been compiled with these `flags`, and `CAPTURE_STATISTICS_KHR` must be among them.
pub fn executables(pipeline: &Pipeline, flags: vk::PipelineCreateFlags) -> Result<Vec<Executable>> {
    let (functions, handle) = (&pipeline.object.device.executables, pipeline.object.handle);
    // SAFETY: the flag needs the extension, and the pipeline is alive.
    let listed =
        unsafe { functions.get_pipeline_executable_properties(&vk::PipelineInfoKHR::default().pipeline(handle)) };
    let describe = |(index, properties): (u32, vk::PipelineExecutablePropertiesKHR<'_>)| {
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(handle).executable_index(index);
        // SAFETY: as above, and the index was listed.
        let statistics = unsafe { functions.get_pipeline_executable_statistics(&info) }.during(&pipeline.name)?;
        let has_listings = flags.contains(vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR);
        let listings = if has_listings { listings(pipeline, &info)? } else { BTreeMap::new() };
        Ok(Executable {
            stages: properties.stages,
            statistics: statistics.iter().map(named_number).collect(),
            listings,
        })
    };
    (0..).zip(listed.during(&pipeline.name)?).map(describe).collect()
}

/// Those that are text.
fn listings(pipeline: &Pipeline, info: &vk::PipelineExecutableInfoKHR<'_>) -> Result<BTreeMap<String, String>> {
    let functions = &pipeline.object.device.executables;
    // SAFETY: the pipeline was compiled to keep them. With no room given, this tells their sizes.
    let mut listed =
        unsafe { functions.get_pipeline_executable_internal_representations(info) }.during(&pipeline.name)?;
    let mut contents: Vec<_> = listed.iter().map(|listing| vec![0_u8; listing.data_size]).collect();
    for (listing, content) in listed.iter_mut().zip(&mut contents) {
        listing.p_data = content.as_mut_ptr().cast();
    }
    let (fill, mut count) = (functions.fp().get_pipeline_executable_internal_representations_khr, listed.len() as u32);
    // SAFETY: each of the `count` entries points at as many bytes as it says.
    unsafe { fill(functions.device(), info, &mut count, listed.as_mut_ptr()) }.result().during(&pipeline.name)?;
    let named_text = |(listing, content): (&vk::PipelineExecutableInternalRepresentationKHR<'_>, &Vec<u8>)| {
        let name = listing.name_as_c_str().unwrap_or_default().to_string_lossy().into_owned();
        (name, String::from_utf8_lossy(content).trim_end_matches('\0').to_owned())
    };
    Ok(listed.iter().zip(&contents).filter(|(listing, _)| listing.is_text == vk::TRUE).map(named_text).collect())
}

fn named_number(statistic: &vk::PipelineExecutableStatisticKHR<'_>) -> (String, f64) {
    // SAFETY: the format tells which member of the union was written.
    let number = unsafe {
        match statistic.format {
            Format::BOOL32 => statistic.value.b32.into(),
            Format::INT64 => statistic.value.i64 as f64,
            Format::UINT64 => statistic.value.u64 as f64,
            _ => statistic.value.f64,
        }
    };
    (statistic.name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(), number)
}
