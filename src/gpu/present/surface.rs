//! A window's surface, and what a device can do with it.

use std::ffi::c_char;
use std::sync::Arc;

use ash::{khr, vk};
use raw_window_handle::{HandleError, HasDisplayHandle, HasWindowHandle};

use crate::gpu::setup::adapter::Adapter;
use crate::gpu::setup::instance::Instance;
use crate::gpu::setup::queues::QueueFamilies;
use crate::gpu::setup::result::During;
use crate::{Error, Result};

/// A window of any toolkit.
pub trait NativeWindow: HasWindowHandle + HasDisplayHandle + Send + Sync {}

impl<T: HasWindowHandle + HasDisplayHandle + Send + Sync> NativeWindow for T {}

/// What a swapchain may be made with. The extent in it changes with the window.
#[derive(Clone, Debug, Default)]
pub struct Support {
    pub capabilities: vk::SurfaceCapabilitiesKHR,
    pub formats: Vec<vk::SurfaceFormatKHR>,
    pub present_modes: Vec<vk::PresentModeKHR>,
}

pub struct Surface {
    pub handle: vk::SurfaceKHR,
    functions: khr::surface::Instance,
    instance: Arc<Instance>,
    _window: Arc<dyn NativeWindow>,
}

impl Surface {
    pub fn instance_extensions(window: &dyn NativeWindow) -> Result<&'static [*const c_char]> {
        ash_window::enumerate_required_extensions(window.display_handle().map_err(no_handle)?.as_raw())
            .map_err(|_| Error::Unsupported("Vulkan cannot draw to this kind of window".into()))
    }

    /// The instance must have [`Self::instance_extensions`].
    pub fn new(instance: &Arc<Instance>, window: &Arc<dyn NativeWindow>) -> Result<Arc<Self>> {
        let display = window.display_handle().map_err(no_handle)?.as_raw();
        let native = window.window_handle().map_err(no_handle)?.as_raw();
        // SAFETY: the handles are valid while the window is alive, and the surface keeps it and the instance alive.
        let handle = unsafe { ash_window::create_surface(&instance.entry, &instance.raw, display, native, None) };
        Ok(Arc::new(Self {
            handle: handle.during("create the surface")?,
            functions: khr::surface::Instance::new(&instance.entry, &instance.raw),
            instance: instance.clone(),
            _window: window.clone(),
        }))
    }

    /// Whether the adapter's graphics queue can present to the surface.
    pub fn is_reached_by(&self, adapter: &Adapter) -> bool {
        let Some(QueueFamilies { graphics, .. }) = QueueFamilies::choose(&adapter.families) else { return false };
        // SAFETY: queries of a device that this instance listed, and of one of its families.
        let (extensions, presents) = unsafe {
            (
                self.instance.raw.enumerate_device_extension_properties(adapter.handle).unwrap_or_default(),
                self.functions.get_physical_device_surface_support(adapter.handle, graphics, self.handle),
            )
        };
        presents == Ok(true)
            && extensions.iter().any(|offer| offer.extension_name_as_c_str() == Ok(khr::swapchain::NAME))
    }

    /// The adapter must [reach](Self::is_reached_by) the surface.
    pub fn support(&self, adapter: &Adapter) -> Result<Support, vk::Result> {
        let (functions, device) = (&self.functions, adapter.handle);
        // SAFETY: queries of a surface that the device supports.
        unsafe {
            Ok(Support {
                formats: functions.get_physical_device_surface_formats(device, self.handle)?,
                present_modes: functions.get_physical_device_surface_present_modes(device, self.handle)?,
                capabilities: functions.get_physical_device_surface_capabilities(device, self.handle)?,
            })
        }
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: a swapchain holds an `Arc` of its surface, so none is left.
        unsafe { self.functions.destroy_surface(self.handle, None) }
    }
}

fn no_handle(error: HandleError) -> Error {
    Error::Unsupported(format!("the window cannot be drawn to: {error}"))
}
