//! The loader, the instance, its layers, and the messages that they send.

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Once};

use ash::{ext, vk};

use super::During;
use crate::settings::{DeviceSettings, Validation};
use crate::stats::ValidationCounts;
use crate::{Error, Result, ValidationLog};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
const RENDERDOC_LAYER: &CStr = c"VK_LAYER_RENDERDOC_Capture";

/// The one message that is not counted, under its older and newer name. On X11 a window can be resized between the
/// query of its extent and the making of its swapchain. No program can prevent that, and the next frame replaces it.
const RESIZE_RACE: [&CStr; 2] =
    [c"VUID-VkSwapchainCreateInfoKHR-imageExtent-01274", c"VUID-VkSwapchainCreateInfoKHR-pNext-07781"];

pub struct Instance {
    pub raw: ash::Instance,
    pub log: ValidationLog,
    /// Whether objects can be named and passes labelled.
    pub has_debug_utils: bool,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    pub entry: ash::Entry,
}

impl Instance {
    /// `surface_extensions` are those that a window needs, if there is one.
    pub fn new(settings: &DeviceSettings, surface_extensions: &[*const c_char]) -> Result<Arc<Self>> {
        // SAFETY: loading runs the system's Vulkan loader, which has no preconditions.
        let entry = unsafe { ash::Entry::load() }.map_err(|error| {
            Error::Unsupported(format!("no Vulkan loader was found; install one (libvulkan1 on Debian): {error}"))
        })?;
        let layers = layers_for(&entry, settings)?;
        let is_validating = settings.validation != Validation::Off;

        // SAFETY: a query with no arguments.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) }.during("list extensions")?;
        let has_debug_utils =
            is_validating || offered.iter().any(|offer| offer.extension_name_as_c_str() == Ok(ext::debug_utils::NAME));
        let mut extensions = surface_extensions.to_vec();
        extensions.extend(has_debug_utils.then_some(ext::debug_utils::NAME.as_ptr()));
        extensions.extend(is_validating.then_some(ext::validation_features::NAME.as_ptr()));

        let log = ValidationLog::default();
        let application = vk::ApplicationInfo::default().engine_name(c"texel-splat").api_version(vk::API_VERSION_1_2);
        let mut checks = vec![vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
        if settings.validation == Validation::GpuAssisted {
            checks.push(vk::ValidationFeatureEnableEXT::GPU_ASSISTED);
        }
        let mut features = vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
        // Chained here, a messenger also hears what is said while the instance is made and destroyed.
        let mut early_messenger = messenger_info(&log);
        let mut info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_layer_names(&layers)
            .enabled_extension_names(&extensions);
        if is_validating {
            info = info.push_next(&mut features).push_next(&mut early_messenger);
        }

        // SAFETY: every name is a static string, and `log` outlives the instance.
        let raw = match unsafe { entry.create_instance(&info, None) } {
            Err(vk::Result::ERROR_INCOMPATIBLE_DRIVER) => Err(no_driver()),
            Err(vk::Result::ERROR_EXTENSION_NOT_PRESENT) if !surface_extensions.is_empty() => {
                Err(Error::Unsupported("no installed Vulkan driver can draw to this kind of window".into()))
            }
            created => created.during("create the instance"),
        }?;
        let mut instance = Self { raw, log, has_debug_utils, messenger: None, entry };
        if is_validating {
            // SAFETY: the extension is enabled, and the messenger is destroyed before `log` is dropped.
            let messenger =
                unsafe { instance.debug_utils().create_debug_utils_messenger(&messenger_info(&instance.log), None) };
            instance.messenger = Some(messenger.during("create the messenger")?);
        }
        Ok(Arc::new(instance))
    }

    pub fn physical_devices(&self) -> Result<Vec<vk::PhysicalDevice>> {
        // SAFETY: the instance is alive.
        match unsafe { self.raw.enumerate_physical_devices() } {
            Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Err(no_driver()),
            Ok(devices) if devices.is_empty() => Err(no_driver()),
            listed => listed.during("list devices"),
        }
    }

    fn debug_utils(&self) -> ext::debug_utils::Instance {
        ext::debug_utils::Instance::new(&self.entry, &self.raw)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: all that was made from the instance holds an `Arc` of it, so is gone.
        unsafe {
            if let Some(messenger) = self.messenger {
                self.debug_utils().destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

fn no_driver() -> Error {
    Error::Unsupported(
        "no Vulkan device was found; install your GPU's Vulkan driver, or mesa-vulkan-drivers to render on the CPU"
            .into(),
    )
}

fn layers_for(entry: &ash::Entry, settings: &DeviceSettings) -> Result<Vec<*const c_char>> {
    // SAFETY: a query with no arguments.
    let installed = unsafe { entry.enumerate_instance_layer_properties() }.during("list layers")?;
    let find = |name: &CStr, advice: &str| {
        let layer = installed.iter().find(|layer| layer.layer_name_as_c_str() == Ok(name));
        layer.ok_or_else(|| Error::Unsupported(advice.to_owned()))
    };
    let mut layers = Vec::new();
    if settings.renderdoc && !super::renderdoc::is_loaded() {
        find(RENDERDOC_LAYER, "RenderDoc is not installed; install renderdoccmd on Debian, or see renderdoc.org")?;
        layers.push(RENDERDOC_LAYER.as_ptr());
    }
    if settings.validation != Validation::Off {
        let advice = "the validation layer is not installed; install vulkan-validationlayers or the Vulkan SDK";
        if find(VALIDATION_LAYER, advice)?.spec_version < vk::make_api_version(0, 1, 3, 275) {
            check_across_submissions();
        }
        layers.push(VALIDATION_LAYER.as_ptr());
    }
    Ok(layers)
}

/// Newer layers do this unasked. Older ones take the request only from the environment.
fn check_across_submissions() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        if std::env::var_os("VK_LAYER_ENABLES").is_none() {
            let checks = "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT";
            // SAFETY: Rust's own readers of the environment take a lock. C code that reads it on another thread
            // at this moment would race, a risk taken once, and only when validation is asked for.
            unsafe { std::env::set_var("VK_LAYER_ENABLES", checks) };
        }
    });
}

fn messenger_info(log: &ValidationLog) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
    use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
    // General messages come from the loader and are about the system's drivers, not about this program.
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::WARNING | Severity::ERROR)
        .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
        .pfn_user_callback(Some(on_message))
        .user_data(Arc::as_ptr(&log.0).cast_mut().cast())
}

unsafe extern "system" fn on_message(
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    counts: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data, and `counts` is the pointer given in `messenger_info`.
    let (name, text, counts) = unsafe {
        ((*data).message_id_name_as_c_str(), (*data).message_as_c_str(), &*counts.cast::<ValidationCounts>())
    };
    let text = text.unwrap_or_default().to_string_lossy();
    if name.is_some_and(|name| RESIZE_RACE.contains(&name)) {
        log::debug!("the window was resized while its swapchain was made");
    } else if severity == vk::DebugUtilsMessageSeverityFlagsEXT::ERROR {
        counts.errors.fetch_add(1, Ordering::Relaxed);
        log::error!("{text}");
    } else {
        counts.warnings.fetch_add(1, Ordering::Relaxed);
        log::warn!("{text}");
    }
    vk::FALSE
}
