//! What a physical device offers, as plain data that choices can be made from and tested on.

use std::ffi::CStr;

use ash::{amd, ext, khr, vk};

use super::features::DeviceFeatures;
use super::instance::Instance;
use super::queues::QueueFamilies;
use super::quirks::{Quirk, quirks_of};
use super::result::During;
use crate::Result;
use crate::settings::Capability;

/// Reversed depth needs floats. A device without this format is not fit.
pub const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

bitflags::bitflags! {
    /// What a device can tell about its own work. None of it changes a picture.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Diagnostics: u32 {
        const EXECUTABLE_STATISTICS = 1;
        const PIPELINE_STATISTICS = 2;
        const CALIBRATED_TIMESTAMPS = 4;
        const BUFFER_MARKERS = 8;
        const FAULT_REPORT = 16;
    }
}

impl Diagnostics {
    pub const EXTENSIONS: [(Self, &CStr); 4] = [
        (Self::EXECUTABLE_STATISTICS, khr::pipeline_executable_properties::NAME),
        (Self::CALIBRATED_TIMESTAMPS, ext::calibrated_timestamps::NAME),
        (Self::BUFFER_MARKERS, amd::buffer_marker::NAME),
        (Self::FAULT_REPORT, ext::device_fault::NAME),
    ];
}

#[derive(Clone, Debug, Default)]
pub struct Adapter {
    pub handle: vk::PhysicalDevice,
    pub index: usize,
    pub name: String,
    pub driver: String,
    pub kind: vk::PhysicalDeviceType,
    /// Whether its driver translates Vulkan to another API, as Dozen and MoltenVK do.
    pub is_layered: bool,
    /// Whether it offers `VK_KHR_portability_subset`, which must then be enabled.
    pub is_portability_subset: bool,
    pub api_version: u32,
    pub cache_id: [u8; vk::UUID_SIZE],
    pub limits: vk::PhysicalDeviceLimits,
    pub max_textures: u32,
    pub quirks: &'static [Quirk],
    pub scratch_alignment: u32,
    pub subgroup_size: u32,
    pub local_memory: u64,
    pub families: Vec<vk::QueueFamilyProperties>,
    pub capabilities: Vec<Capability>,
    pub diagnostics: Diagnostics,
    /// Required features and formats that it lacks.
    pub missing_features: Vec<&'static str>,
}

impl Adapter {
    pub fn list(instance: &Instance, hidden: &[Capability]) -> Result<Vec<Self>> {
        let handles = instance.physical_devices()?.into_iter().enumerate();
        let describe = |(index, handle)| {
            let mut adapter = Self { index, ..Self::query(&instance.raw, handle)? };
            adapter.query_time_domains(instance);
            Ok(adapter.hiding(hidden))
        };
        handles.map(describe).collect()
    }

    pub fn has(&self, capability: Capability) -> bool {
        self.capabilities.contains(&capability)
    }

    pub fn has_quirk(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }

    pub fn is_cpu(&self) -> bool {
        self.kind == vk::PhysicalDeviceType::CPU
    }

    pub fn hiding(mut self, hidden: &[Capability]) -> Self {
        self.capabilities.retain(|capability| !hidden.contains(capability));
        if !self.has(Capability::BufferDeviceAddress) {
            self.capabilities.retain(|&capability| capability != Capability::RayQuery);
        }
        self
    }

    /// Keeps only the capabilities that a host has enabled.
    pub fn limited_to(mut self, enabled: DeviceFeatures) -> Self {
        self.capabilities.retain(|&capability| enabled.serves(capability));
        self.diagnostics = Diagnostics::empty();
        self.hiding(&[])
    }

    pub fn query(instance: &ash::Instance, handle: vk::PhysicalDevice) -> Result<Self> {
        // SAFETY: queries of a device that this instance listed.
        let (properties, memory, families) = unsafe {
            (
                instance.get_physical_device_properties(handle),
                instance.get_physical_device_memory_properties(handle),
                instance.get_physical_device_queue_family_properties(handle),
            )
        };
        let local_heaps =
            memory.memory_heaps_as_slice().iter().filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
        let mut adapter = Self {
            handle,
            name: text(properties.device_name_as_c_str().unwrap_or_default()),
            kind: properties.device_type,
            api_version: properties.api_version,
            cache_id: properties.pipeline_cache_uuid,
            limits: properties.limits,
            local_memory: local_heaps.map(|heap| heap.size).max().unwrap_or(0),
            families,
            ..Self::default()
        };
        if adapter.api_version >= vk::API_VERSION_1_2 {
            adapter.query_features(instance)?;
            adapter.query_properties(instance);
        }
        Ok(adapter)
    }

    fn query_features(&mut self, instance: &ash::Instance) -> Result<()> {
        // SAFETY: a query of a listed device.
        let extensions =
            unsafe { instance.enumerate_device_extension_properties(self.handle) }.during("list device extensions")?;
        // Under RenderDoc the feature bits stay set when their extensions are hidden, so the list decides.
        let offers = |name: &CStr| extensions.iter().any(|offer| offer.extension_name_as_c_str() == Ok(name));

        self.is_portability_subset = offers(khr::portability_subset::NAME);
        self.is_layered = self.is_portability_subset || offers(ash::msft::layered_driver::NAME);

        let mut v11 = vk::PhysicalDeviceVulkan11Features::default();
        let mut v12 = vk::PhysicalDeviceVulkan12Features::default();
        let mut mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT::default();
        let mut ray_query = vk::PhysicalDeviceRayQueryFeaturesKHR::default();
        let mut structures = vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default();
        let mut executables = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default();
        let mut fault = vk::PhysicalDeviceFaultFeaturesEXT::default();
        let mut portability = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        let diagnostics = Diagnostics::EXTENSIONS.into_iter().filter(|(_, extension)| offers(extension));
        self.diagnostics = diagnostics.map(|(diagnostic, _)| diagnostic).collect();
        let mut chain = vk::PhysicalDeviceFeatures2::default().push_next(&mut v11).push_next(&mut v12);
        if DeviceFeatures::has_extensions_of(Capability::MeshShader, offers) {
            chain = chain.push_next(&mut mesh);
        }
        if DeviceFeatures::has_extensions_of(Capability::RayQuery, offers) {
            chain = chain.push_next(&mut ray_query).push_next(&mut structures);
        }
        if self.diagnostics.contains(Diagnostics::EXECUTABLE_STATISTICS) {
            chain = chain.push_next(&mut executables);
        }
        if self.diagnostics.contains(Diagnostics::FAULT_REPORT) {
            chain = chain.push_next(&mut fault);
        }
        if self.is_portability_subset {
            chain = chain.push_next(&mut portability);
        }
        // SAFETY: the chain holds only structs of Vulkan 1.2 and of extensions that the device offers.
        let depth = unsafe {
            instance.get_physical_device_features2(self.handle, &mut chain);
            instance.get_physical_device_format_properties(self.handle, DEPTH_FORMAT)
        };
        // SAFETY: the chain is as above.
        let (core, features) = (chain.features, unsafe { DeviceFeatures::in_chain((&raw const chain).cast(), offers) });
        self.diagnostics.set(Diagnostics::EXECUTABLE_STATISTICS, executables.pipeline_executable_info != 0);
        self.diagnostics.set(Diagnostics::FAULT_REPORT, fault.device_fault != 0);
        self.diagnostics.set(Diagnostics::PIPELINE_STATISTICS, core.pipeline_statistics_query != 0);

        let families = QueueFamilies::choose(&self.families);
        let has_timestamps = |family: u32| self.families[family as usize].timestamp_valid_bits > 0;
        let has = |&capability: &Capability| match capability {
            Capability::ComputeQueue => families.is_some_and(QueueFamilies::are_distinct),
            Capability::Timestamps => families.is_some_and(|families| has_timestamps(families.graphics)),
            _ => features.serves(capability),
        };
        self.capabilities = Capability::ALL.iter().copied().filter(has).collect();

        self.missing_features = features.missing().collect();
        if self.is_portability_subset && portability.image_view_format_reinterpretation == vk::FALSE {
            self.missing_features.push("imageViewFormatReinterpretation");
        }
        let depth_uses = vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT | vk::FormatFeatureFlags::SAMPLED_IMAGE;
        if !depth.optimal_tiling_features.contains(depth_uses) {
            self.missing_features.push("a 32-bit float depth format");
        }
        Ok(())
    }

    fn query_time_domains(&mut self, instance: &Instance) {
        if self.diagnostics.contains(Diagnostics::CALIBRATED_TIMESTAMPS) {
            let functions = ext::calibrated_timestamps::Instance::new(&instance.entry, &instance.raw);
            // SAFETY: the device offers the extension.
            let domains = unsafe { functions.get_physical_device_calibrateable_time_domains(self.handle) };
            let has_own_clock = domains.is_ok_and(|domains| domains.contains(&vk::TimeDomainEXT::DEVICE));
            self.diagnostics.set(Diagnostics::CALIBRATED_TIMESTAMPS, has_own_clock);
        }
    }

    fn query_properties(&mut self, instance: &ash::Instance) {
        let mut v11 = vk::PhysicalDeviceVulkan11Properties::default();
        let mut v12 = vk::PhysicalDeviceVulkan12Properties::default();
        let mut structures = vk::PhysicalDeviceAccelerationStructurePropertiesKHR::default();
        let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut v11).push_next(&mut v12);
        if self.has(Capability::RayQuery) {
            chain = chain.push_next(&mut structures);
        }
        // SAFETY: the chain holds only structs of Vulkan 1.2 and of extensions that the device offers.
        unsafe { instance.get_physical_device_properties2(self.handle, &mut chain) };
        let driver = [v12.driver_name_as_c_str(), v12.driver_info_as_c_str()];
        self.driver = driver.map(|part| text(part.unwrap_or_default())).join(" ");
        self.is_layered |= [vk::DriverId::MESA_DOZEN, vk::DriverId::MOLTENVK].contains(&v12.driver_id);
        self.scratch_alignment = structures.min_acceleration_structure_scratch_offset_alignment;
        self.subgroup_size = v11.subgroup_size;
        self.max_textures = v12
            .max_per_stage_descriptor_update_after_bind_samplers
            .min(v12.max_per_stage_descriptor_update_after_bind_sampled_images);
        self.quirks = quirks_of(v12.driver_id);
        if self.has_quirk(Quirk::BuildsNeedSubgroupsOf8) && self.subgroup_size < 8 {
            self.capabilities.retain(|&capability| capability != Capability::RayQuery);
        }
        if !v11.subgroup_supported_operations.contains(vk::SubgroupFeatureFlags::ARITHMETIC) {
            self.missing_features.push("subgroup arithmetic");
        }
        // The compute rasterizer needs these beside its atomics.
        if !v11
            .subgroup_supported_operations
            .contains(vk::SubgroupFeatureFlags::BALLOT | vk::SubgroupFeatureFlags::SHUFFLE)
        {
            self.capabilities.retain(|&capability| capability != Capability::Atomics64);
        }
    }
}

fn text(name: &CStr) -> String {
    name.to_string_lossy().into_owned()
}
