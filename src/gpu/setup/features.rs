//! The features and extensions that the renderer uses, and how they are read from and written to a Vulkan chain.
//!
//! Most features have two homes: a struct of their own, and the struct of the Vulkan version that took them in. A chain
//! may hold only one of the two, so each feature goes wherever the chain at hand already has room for it.

use std::ffi::{CStr, c_void};
use std::mem::offset_of;

use ash::vk::{self, StructureType, TaggedStructure};
use ash::{ext, khr};

use crate::settings::Capability;

/// A flag in a struct of a chain.
#[derive(Clone, Copy)]
struct Home {
    kind: StructureType,
    offset: usize,
}

struct Feature {
    name: &'static str,
    /// `None` if the renderer cannot do without it.
    serves: Option<Capability>,
    /// Its own struct comes first.
    homes: &'static [Home],
}

const CORE: StructureType = StructureType::PHYSICAL_DEVICE_FEATURES_2;

macro_rules! features {
    ($($serves:expr, $name:literal, $field:ident $(in $($home:ident)|+)?;)*) => {
        [$(Feature { name: $name, serves: $serves, homes: features!(@homes $field $($($home)+)?) },)*]
    };
    (@homes $field:ident) => {
        &[Home { kind: CORE, offset: offset_of!(vk::PhysicalDeviceFeatures2<'_>, features.$field) }]
    };
    (@homes $field:ident $($home:ident)+) => {
        &[$(Home { kind: $home::STRUCTURE_TYPE, offset: offset_of!($home<'_>, $field) },)+]
    };
}

/// Every desktop driver for Vulkan 1.2 has the required ones.
const FEATURES: &[Feature] = {
    use Capability::*;
    use vk::{
        PhysicalDeviceAccelerationStructureFeaturesKHR as Structures,
        PhysicalDeviceBufferDeviceAddressFeatures as Addresses, PhysicalDeviceDescriptorIndexingFeatures as Indexing,
        PhysicalDeviceHostQueryResetFeatures as QueryReset, PhysicalDeviceMeshShaderFeaturesEXT as Mesh,
        PhysicalDeviceMultiviewFeatures as Multiview, PhysicalDeviceRayQueryFeaturesKHR as Rays,
        PhysicalDeviceShaderAtomicInt64Features as Atomics, PhysicalDeviceTimelineSemaphoreFeatures as Timeline,
        PhysicalDeviceVulkan11Features as V11, PhysicalDeviceVulkan12Features as V12,
    };
    &features! {
        None, "multiDrawIndirect", multi_draw_indirect;
        None, "drawIndirectFirstInstance", draw_indirect_first_instance;
        None, "fullDrawIndexUint32", full_draw_index_uint32;
        None, "fragmentStoresAndAtomics", fragment_stores_and_atomics;
        None, "vertexPipelineStoresAndAtomics", vertex_pipeline_stores_and_atomics;
        None, "shaderSampledImageArrayDynamicIndexing", shader_sampled_image_array_dynamic_indexing;
        None, "multiview", multiview in Multiview | V11;
        None, "timelineSemaphore", timeline_semaphore in Timeline | V12;
        None, "hostQueryReset", host_query_reset in QueryReset | V12;
        None, "runtimeDescriptorArray", runtime_descriptor_array in Indexing | V12;
        None, "descriptorBindingVariableDescriptorCount", descriptor_binding_variable_descriptor_count in Indexing | V12;
        None, "descriptorBindingSampledImageUpdateAfterBind", descriptor_binding_sampled_image_update_after_bind in Indexing | V12;
        None, "shaderSampledImageArrayNonUniformIndexing", shader_sampled_image_array_non_uniform_indexing in Indexing | V12;
        Some(DrawIndirectCount), "drawIndirectCount", draw_indirect_count in V12;
        Some(BlockCompression), "textureCompressionBC", texture_compression_bc;
        Some(Atomics64), "shaderBufferInt64Atomics", shader_buffer_int64_atomics in Atomics | V12;
        Some(Atomics64), "shaderInt64", shader_int64;
        Some(BufferDeviceAddress), "shaderInt64", shader_int64;
        Some(BufferDeviceAddress), "bufferDeviceAddress", buffer_device_address in Addresses | V12;
        Some(MeshShader), "meshShader", mesh_shader in Mesh;
        Some(RayQuery), "rayQuery", ray_query in Rays;
        Some(RayQuery), "accelerationStructure", acceleration_structure in Structures;
    }
};

/// It has no struct of its own. In a chain without Vulkan 1.2's, its extension stands for it.
const DRAW_INDIRECT_COUNT: &str = "drawIndirectCount";

const EXTENSIONS: [(Capability, &CStr); 4] = [
    (Capability::MeshShader, ext::mesh_shader::NAME),
    (Capability::RayQuery, khr::ray_query::NAME),
    (Capability::RayQuery, khr::acceleration_structure::NAME),
    (Capability::RayQuery, khr::deferred_host_operations::NAME),
];

/// A set of those device features and extensions that the renderer knows.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct DeviceFeatures {
    /// A bit for each entry of the lists.
    features: u32,
    extensions: u32,
}

/// Any of the features' own structs: the head of every chained struct, and as many flags as the largest has.
#[repr(C)]
struct OwnStruct {
    kind: StructureType,
    next: *mut c_void,
    flags: [vk::Bool32; 20],
}

const _: () = assert!(size_of::<OwnStruct>() == size_of::<vk::PhysicalDeviceDescriptorIndexingFeatures<'_>>());

impl DeviceFeatures {
    /// What the renderer cannot do without, beside Vulkan 1.2.
    pub fn required() -> Self {
        Self::serving(&[])
    }

    /// The features, by their names in the specification.
    pub fn features(self) -> impl Iterator<Item = &'static str> {
        // One that two capabilities need has two entries, side by side.
        let mut names = Vec::from_iter(members(FEATURES, self.features).map(|feature| feature.name));
        names.dedup();
        names.into_iter()
    }

    /// The device extensions.
    pub fn extensions(self) -> impl Iterator<Item = &'static CStr> {
        members(&EXTENSIONS, self.extensions).map(|&(_, name)| name)
    }

    /// Those that a device made from `info` has.
    ///
    /// # Safety
    /// The pointers of `info`, and those of its chain, must be valid.
    pub unsafe fn enabled_by(info: &vk::DeviceCreateInfo<'_>) -> Self {
        let mut core = vk::PhysicalDeviceFeatures2 { p_next: info.p_next.cast_mut(), ..Default::default() };
        // SAFETY: the caller's promise.
        let (features, extensions) = unsafe { (info.p_enabled_features.as_ref(), extensions_of(info)) };
        core.features = features.copied().unwrap_or_default();
        // SAFETY: the same.
        unsafe { Self::in_chain((&raw const core).cast(), |name| extensions.contains(&name)) }
    }

    /// Calls `create` with a copy of `info` that enables this set too, and returns what that does.
    ///
    /// A feature goes into the struct that the chain already has for it, be that `VkPhysicalDeviceVulkan12Features` or
    /// the feature's own. Missing structs and extensions are added.
    ///
    /// # Safety
    /// The pointers of `info`, and those of its chain, must be valid. The chain's feature structs are written to, so they
    /// must have been chained by mutable reference, as `push_next` does.
    pub unsafe fn merge_into<T>(
        self,
        info: vk::DeviceCreateInfo<'_>,
        create: impl FnOnce(&vk::DeviceCreateInfo<'_>) -> T,
    ) -> T {
        // SAFETY: the caller's promise.
        let (core, mut extensions) = unsafe { (info.p_enabled_features.as_ref(), extensions_of(&info)) };
        let mut core = vk::PhysicalDeviceFeatures2::default().features(core.copied().unwrap_or_default());
        // Its capacity keeps the structs where they are as it fills.
        let mut added = Vec::<OwnStruct>::with_capacity(FEATURES.len());
        let (mut chain, mut wanted) = (info.p_next.cast_mut(), Vec::from_iter(self.extensions()));
        for feature in members(FEATURES, self.features) {
            // SAFETY: the caller's promise, and what has been added is valid.
            let (found, own) = (unsafe { flags_of(feature, chain) }.next(), feature.homes[0]);
            let flag = match found {
                Some(flag) => flag,
                None if own.kind == CORE => (&raw mut core).wrapping_byte_add(own.offset).cast(),
                None if feature.name == DRAW_INDIRECT_COUNT => {
                    wanted.push(khr::draw_indirect_count::NAME);
                    continue;
                }
                None => {
                    added.push(OwnStruct { kind: own.kind, next: chain, flags: [vk::FALSE; _] });
                    chain = added.as_mut_ptr().wrapping_add(added.len() - 1).cast();
                    chain.wrapping_byte_add(own.offset).cast()
                }
            };
            // SAFETY: it is a flag of a struct of that type, which may be written.
            unsafe { flag.write(vk::TRUE) };
        }
        wanted.retain(|name| !extensions.contains(name));
        extensions.extend(wanted);
        let extensions = Vec::from_iter(extensions.into_iter().map(CStr::as_ptr));
        let merged = vk::DeviceCreateInfo { p_next: chain, ..info }.enabled_extension_names(&extensions);
        // SAFETY: as above.
        let is_core_chained = unsafe { structs_of(chain) }.any(|(kind, _)| kind == CORE);
        create(&if is_core_chained { merged } else { merged.enabled_features(&core.features) })
    }

    /// The required ones, and those of these capabilities.
    pub(crate) fn serving(capabilities: &[Capability]) -> Self {
        Self {
            features: bits(FEATURES, |feature| feature.serves.is_none_or(|it| capabilities.contains(&it))),
            extensions: bits(&EXTENSIONS, |(serves, _)| capabilities.contains(serves)),
        }
    }

    /// Those that are set in a chain of feature structs.
    ///
    /// # Safety
    /// The chain must be valid.
    pub(crate) unsafe fn in_chain(chain: *const c_void, has_extension: impl Fn(&CStr) -> bool) -> Self {
        let is_set = |feature: &Feature| {
            // SAFETY: the caller's promise. Nothing is written.
            let is_flagged = unsafe { flags_of(feature, chain.cast_mut()).any(|flag| flag.read() != vk::FALSE) };
            is_flagged || (feature.name == DRAW_INDIRECT_COUNT && has_extension(khr::draw_indirect_count::NAME))
        };
        Self { features: bits(FEATURES, is_set), extensions: bits(&EXTENSIONS, |(_, name)| has_extension(name)) }
    }

    /// True for a capability that takes no feature.
    pub(crate) fn serves(self, capability: Capability) -> bool {
        let (needed, required) = (Self::serving(&[capability]), Self::required());
        needed.features & !required.features & !self.features == 0 && needed.extensions & !self.extensions == 0
    }

    /// The required features that it lacks.
    pub(crate) fn missing(self) -> impl Iterator<Item = &'static str> {
        Self { features: Self::required().features & !self.features, extensions: 0 }.features()
    }

    /// Whether all the extensions of a capability are there.
    pub(crate) fn has_extensions_of(capability: Capability, has_extension: impl Fn(&CStr) -> bool) -> bool {
        Self::serving(&[capability]).extensions().all(has_extension)
    }
}

impl std::fmt::Debug for DeviceFeatures {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_set().entries(self.features()).entries(self.extensions()).finish()
    }
}

fn bits<T>(list: &[T], holds: impl Fn(&T) -> bool) -> u32 {
    (0..).zip(list).map(|(bit, item)| u32::from(holds(item)) << bit).sum()
}

fn members<T>(list: &[T], bits: u32) -> impl Iterator<Item = &T> {
    (0..).zip(list).filter(move |(bit, _)| bits >> bit & 1 == 1).map(|(_, item)| item)
}

/// # Safety
/// The chain must be valid for as long as the result is used.
unsafe fn structs_of(mut chain: *mut c_void) -> impl Iterator<Item = (StructureType, *mut c_void)> {
    std::iter::from_fn(move || {
        // SAFETY: the caller's promise. Every struct of a chain starts with these two fields.
        let head = unsafe { chain.cast::<vk::BaseOutStructure<'_>>().as_ref() }?;
        Some((head.s_type, std::mem::replace(&mut chain, head.p_next.cast())))
    })
}

/// # Safety
/// As for [`structs_of`].
unsafe fn flags_of(feature: &Feature, chain: *mut c_void) -> impl Iterator<Item = *mut vk::Bool32> {
    // SAFETY: the caller's promise.
    unsafe { structs_of(chain) }.filter_map(|(kind, start)| {
        Some(start.wrapping_byte_add(feature.homes.iter().find(|home| home.kind == kind)?.offset).cast())
    })
}

/// # Safety
/// The list of `info` must be valid.
unsafe fn extensions_of<'a>(info: &vk::DeviceCreateInfo<'a>) -> Vec<&'a CStr> {
    // SAFETY: the caller's promise.
    let name = |index| unsafe { CStr::from_ptr(*info.pp_enabled_extension_names.add(index)) };
    (0..info.enabled_extension_count as usize).map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chain's types and the extensions, once everything is merged in.
    fn merged(info: vk::DeviceCreateInfo<'_>) -> (Vec<StructureType>, Vec<String>, bool) {
        let all = DeviceFeatures::serving(Capability::ALL);
        // SAFETY: ash has built the chain.
        unsafe {
            all.merge_into(info, |info| {
                assert_eq!(DeviceFeatures::enabled_by(info), all);
                let names = extensions_of(info).into_iter().map(|name| name.to_string_lossy().into_owned());
                let kinds = structs_of(info.p_next.cast_mut()).map(|(kind, _)| kind);
                (kinds.collect(), names.collect(), !info.p_enabled_features.is_null())
            })
        }
    }

    #[test]
    fn a_chain_of_version_structs_gains_no_struct_that_they_forbid() {
        let mut core = vk::PhysicalDeviceFeatures2::default();
        let mut v11 = vk::PhysicalDeviceVulkan11Features::default();
        let mut v12 = vk::PhysicalDeviceVulkan12Features::default().scalar_block_layout(true);
        let (kinds, extensions, has_plain_core) =
            merged(vk::DeviceCreateInfo::default().push_next(&mut core).push_next(&mut v11).push_next(&mut v12));
        // Those three, and one each for mesh shaders, ray queries and their structures.
        assert_eq!((kinds.len(), extensions.len(), has_plain_core), (6, 4, false));
        let set = [core.features.multi_draw_indirect, v11.multiview, v12.draw_indirect_count, v12.scalar_block_layout];
        assert_eq!((set, v12.shader_float16), ([vk::TRUE; 4], vk::FALSE));
    }

    #[test]
    fn a_chain_of_single_structs_gains_no_version_struct_and_nothing_twice() {
        let mut indexing = vk::PhysicalDeviceDescriptorIndexingFeatures::default();
        let names = [khr::swapchain::NAME.as_ptr(), khr::ray_query::NAME.as_ptr()];
        let (mut kinds, mut extensions, has_plain_core) =
            merged(vk::DeviceCreateInfo::default().enabled_extension_names(&names).push_next(&mut indexing));
        assert!(has_plain_core && indexing.runtime_descriptor_array == vk::TRUE);
        assert!(!kinds.contains(&StructureType::PHYSICAL_DEVICE_VULKAN_1_2_FEATURES));
        assert!(extensions.iter().any(|name| name == "VK_KHR_draw_indirect_count"));
        assert_eq!((kinds.len(), extensions.len()), (9, 6));
        kinds.sort();
        extensions.sort();
        assert!(
            kinds.windows(2).all(|pair| pair[0] != pair[1]) && extensions.windows(2).all(|pair| pair[0] != pair[1])
        );
    }
}
