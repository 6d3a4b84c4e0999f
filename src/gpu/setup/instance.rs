//! The loader, the instance and its layers.

use std::ffi::{CStr, c_char};
use std::sync::Arc;

use ash::{ext, khr, vk};

use super::advice::Software;
use super::result::During;
use super::{renderdoc, validation};
use crate::settings::{DeviceSettings, Validation};
use crate::{Error, Result, ValidationLog};

pub struct Instance {
    pub raw: ash::Instance,
    pub log: ValidationLog,
    /// Whether objects can be named and passes labelled.
    pub has_debug_utils: bool,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    is_borrowed: bool,
    pub entry: ash::Entry,
}

impl Instance {
    /// `surface_extensions` are those that a window needs, if there is one.
    pub fn new(settings: &DeviceSettings, surface_extensions: &[*const c_char]) -> Result<Arc<Self>> {
        // SAFETY: loading runs the system's Vulkan loader, which has no preconditions.
        let entry = unsafe { ash::Entry::load() }.map_err(|error| {
            Error::Unsupported(format!("no Vulkan loader was found; {}: {error}", Software::Loader.advice()))
        })?;
        let layers = layers_for(&entry, settings)?;
        let is_validating = settings.validation != Validation::Off;

        let has_debug_utils = is_validating || offers(&entry, None, ext::debug_utils::NAME)?;
        let has_layer_settings = is_validating && offers(&entry, Some(validation::LAYER), ext::layer_settings::NAME)?;
        let mut extensions = surface_extensions.to_vec();
        extensions.extend(has_debug_utils.then_some(ext::debug_utils::NAME.as_ptr()));

        let log = ValidationLog::default();
        let application = vk::ApplicationInfo::default().engine_name(c"texel-splat").api_version(vk::API_VERSION_1_2);
        let checks = validation::layer_settings(settings.validation);
        let mut checks = vk::LayerSettingsCreateInfoEXT::default().settings(&checks);
        let legacy_checks = validation::legacy_features(settings.validation);
        let mut legacy_checks = vk::ValidationFeaturesEXT::default().enabled_validation_features(&legacy_checks);
        // Chained here, a messenger also hears what is said while the instance is made and destroyed.
        let mut early_messenger = validation::messenger_info(&log);
        let mut info = vk::InstanceCreateInfo::default().application_info(&application).enabled_layer_names(&layers);
        // Without this, the loader leaves out MoltenVK. RenderDoc refuses an extension that it does not know.
        if !settings.renderdoc && !renderdoc::is_loaded() && offers(&entry, None, khr::portability_enumeration::NAME)? {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        if has_layer_settings {
            // The layer reads the struct whether its extension is enabled or not, and RenderDoc refuses the extension.
            extensions.extend((!renderdoc::is_loaded()).then_some(ext::layer_settings::NAME.as_ptr()));
            info = info.push_next(&mut checks).push_next(&mut early_messenger);
        } else if is_validating {
            extensions.push(ext::validation_features::NAME.as_ptr());
            info = info.push_next(&mut legacy_checks).push_next(&mut early_messenger);
        }
        let info = info.enabled_extension_names(&extensions);

        // SAFETY: every name is a static string, and `log` outlives the instance.
        let raw = match unsafe { entry.create_instance(&info, None) } {
            Err(vk::Result::ERROR_INCOMPATIBLE_DRIVER) => Err(no_driver()),
            Err(vk::Result::ERROR_EXTENSION_NOT_PRESENT) if !surface_extensions.is_empty() => {
                Err(Error::Unsupported("no installed Vulkan driver can draw to this kind of window".into()))
            }
            created => created.during("create the instance"),
        }?;
        let mut instance = Self { raw, log, has_debug_utils, messenger: None, is_borrowed: false, entry };
        if is_validating {
            let info = validation::messenger_info(&instance.log);
            // SAFETY: the extension is enabled, and the messenger is destroyed before `log` is dropped.
            let messenger = unsafe { instance.debug_utils().create_debug_utils_messenger(&info, None) };
            instance.messenger = Some(messenger.during("create the messenger")?);
        }
        Ok(Arc::new(instance))
    }

    /// A host's instance. It must outlive the result.
    pub fn borrowed(entry: ash::Entry, raw: ash::Instance, has_debug_utils: bool) -> Arc<Self> {
        Arc::new(Self {
            raw,
            log: ValidationLog::default(),
            has_debug_utils,
            messenger: None,
            is_borrowed: true,
            entry,
        })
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
        if self.is_borrowed {
            return;
        }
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
    Error::Unsupported(format!("no Vulkan device was found; {}", Software::Driver.advice()))
}

fn layers_for(entry: &ash::Entry, settings: &DeviceSettings) -> Result<Vec<*const c_char>> {
    // SAFETY: a query with no arguments.
    let installed = unsafe { entry.enumerate_instance_layer_properties() }.during("list layers")?;
    let find = |name: &CStr| installed.iter().find(|layer| layer.layer_name_as_c_str() == Ok(name));
    let mut layers = Vec::new();
    if settings.renderdoc && renderdoc::must_name_layer(find(renderdoc::LAYER))? {
        layers.push(renderdoc::LAYER.as_ptr());
    }
    if settings.validation != Validation::Off {
        let advice = format!("the validation layer is not installed; {}", Software::ValidationLayer.advice());
        find(validation::LAYER).ok_or(Error::Unsupported(advice))?;
        layers.push(validation::LAYER.as_ptr());
    }
    Ok(layers)
}

/// Whether the loader and the drivers, or else `layer`, offer an instance extension.
fn offers(entry: &ash::Entry, layer: Option<&CStr>, extension: &CStr) -> Result<bool> {
    // SAFETY: a query of a layer that is installed.
    let offered = unsafe { entry.enumerate_instance_extension_properties(layer) }.during("list extensions")?;
    Ok(offered.iter().any(|offer| offer.extension_name_as_c_str() == Ok(extension)))
}
