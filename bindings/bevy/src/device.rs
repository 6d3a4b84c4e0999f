//! Adds the renderer's features to the device that Bevy makes.

use std::ffi::CStr;
use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy::render::renderer::raw_vulkan_init::RawVulkanInitSettings;
use texel_splat::DeviceFeatures;
use texel_splat::ash::vk;
use wgpu::hal::api::Vulkan;
use wgpu::hal::vulkan::{Adapter, CreateDeviceCallbackArgs, PhysicalDeviceFeatures};

/// What the device was made with, or why it will not do. `None` until it is made.
#[derive(Resource, Clone, Default)]
pub struct DeviceWatch(Arc<Mutex<Option<Result<DeviceFeatures, String>>>>);

impl DeviceWatch {
    pub fn start(app: &mut App) -> Self {
        let (watch, mut settings) = (Self::default(), app.world_mut().get_resource_or_init::<RawVulkanInitSettings>());
        let shared = watch.clone();
        // SAFETY: it only adds features, and only those that the device offers.
        unsafe {
            settings.add_create_device_callback(move |arguments, adapter, _| {
                *shared.0.lock().expect("nothing panics with the lock") = Some(add_features(arguments, adapter));
            });
        }
        watch
    }

    pub fn outcome(&self, device: &wgpu::Device) -> Result<DeviceFeatures, String> {
        // SAFETY: the handle is not used.
        if unsafe { device.as_hal::<Vulkan>() }.is_none() {
            return Err(format!("they need Vulkan, and Bevy's backend is {:?}", device.adapter_info().backend));
        }
        let outcome = self.0.lock().expect("nothing panics with the lock").clone();
        outcome.unwrap_or_else(|| Err("TexelSplatPlugin was not added before DefaultPlugins".into()))
    }
}

/// wgpu chains its own structs only after this, and keeps them private. So they are chained here for a moment, to be
/// written to. A feature whose struct wgpu lacks stays off, and the renderer takes its fallback path.
fn add_features(
    arguments: &mut CreateDeviceCallbackArgs<'_, '_, '_>,
    adapter: &Adapter,
) -> Result<DeviceFeatures, String> {
    // SAFETY: the handles are the adapter's own.
    let usable =
        unsafe { DeviceFeatures::usable(adapter.shared_instance().raw_instance(), adapter.raw_physical_device()) };
    let usable = usable.map_err(|error| error.to_string())?;
    // The one required struct that wgpu never has. It must outlive this call, and is made once in a process.
    let query_reset = Box::leak(Box::new(vk::PhysicalDeviceHostQueryResetFeatures::default()));
    let names = Vec::from_iter(arguments.extensions.iter().copied().map(CStr::as_ptr));
    let of_wgpu: *mut PhysicalDeviceFeatures = arguments.device_features;

    // SAFETY: ash builds the chain, from structs that are ours to write to until this returns.
    let enabled = unsafe {
        let blank = vk::DeviceCreateInfo::default().enabled_extension_names(&names).push_next(query_reset);
        let info = (*of_wgpu).add_to_device_create(blank);
        let core = usable.merge_into(info, |merged| merged.p_enabled_features.read());
        let own_core = of_wgpu.cast::<vk::PhysicalDeviceFeatures>().with_addr(info.p_enabled_features.addr());
        own_core.write(core);
        let enabled = DeviceFeatures::enabled_by(&info.enabled_features(&core));
        // Chaining a struct that still has a link would make a loop.
        let mut link = info.p_next.cast_mut().cast::<vk::BaseOutStructure<'_>>();
        while !link.is_null() {
            link = std::mem::take(&mut (*link).p_next);
        }
        enabled
    };
    *arguments.create_info = arguments.create_info.push_next(query_reset);
    let missing =
        Vec::from_iter(DeviceFeatures::required().features().filter(|name| enabled.features().all(|it| it != *name)));
    if missing.is_empty() {
        Ok(enabled)
    } else {
        Err(format!("Bevy's `WgpuSettings` leave out {}", missing.join(", ")))
    }
}
