//! The Khronos validation layer: which checks it runs, and which of its messages count.

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use ash::vk::{self, DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as MessageType};

use crate::ValidationLog;
use crate::settings::Validation;
use crate::validation_log::Messages;

pub const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// Under its older and newer name. On X11 a window can be resized between the query of its extent and the making of
/// its swapchain. No program can prevent that, and the next frame replaces the swapchain.
const RESIZE_RACE: [&CStr; 2] =
    [c"VUID-VkSwapchainCreateInfoKHR-imageExtent-01274", c"VUID-VkSwapchainCreateInfoKHR-pNext-07781"];

/// Warnings in which the layer speaks of itself: the features that it turned on, or shaders that are slow to instrument.
const OWN_NOTICES: [&CStr; 4] = [
    c"VALIDATION-SETTINGS",
    c"WARNING-Setting-Limit-Adjusted",
    c"WARNING-GPU-Assisted-Validation",
    c"GPUAV-Compile-time-general-buffer",
];

/// The checks to ask for through `VK_EXT_layer_settings`. A layer ignores a setting that it does not know.
pub fn layer_settings(validation: Validation) -> Vec<vk::LayerSettingEXT<'static>> {
    let switch = |name, is_on: bool| vk::LayerSettingEXT {
        value_count: 1,
        p_values: std::ptr::from_ref::<vk::Bool32>(if is_on { &vk::TRUE } else { &vk::FALSE }).cast(),
        ..vk::LayerSettingEXT::default().layer_name(LAYER).setting_name(name).ty(vk::LayerSettingTypeEXT::BOOL32)
    };
    if validation == Validation::GpuAssisted {
        // The layer is meant to run these alone. Safe mode skips a bad access, which could otherwise hang the device.
        return vec![switch(c"gpuav_enable", true), switch(c"gpuav_safe_mode", true), switch(c"validate_core", false)];
    }
    // Without the second, layers since 1.3.290 leave out all that shaders read and write.
    vec![switch(c"validate_sync", true), switch(c"syncval_shader_accesses_heuristic", true)]
}

/// The same for a layer that is older than `VK_EXT_layer_settings`.
pub fn legacy_features(validation: Validation) -> Vec<vk::ValidationFeatureEnableEXT> {
    let assisted = (validation == Validation::GpuAssisted).then_some(vk::ValidationFeatureEnableEXT::GPU_ASSISTED);
    [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION].into_iter().chain(assisted).collect()
}

/// `log` must outlive the messenger.
pub fn messenger_info(log: &ValidationLog) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
    // General messages come from the loader and are about the system's drivers, not about this program.
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::WARNING | Severity::ERROR)
        .message_type(MessageType::VALIDATION | MessageType::PERFORMANCE)
        .pfn_user_callback(Some(on_message))
        .user_data(Arc::as_ptr(&log.0).cast_mut().cast())
}

/// Errors and warnings are counted, and nothing else.
fn level_of(name: &CStr, severity: Severity) -> log::Level {
    match severity {
        _ if RESIZE_RACE.contains(&name) => log::Level::Debug,
        Severity::ERROR => log::Level::Error,
        _ if OWN_NOTICES.contains(&name) => log::Level::Debug,
        _ => log::Level::Warn,
    }
}

unsafe extern "system" fn on_message(
    severity: Severity,
    _: MessageType,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    messages: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data, and `messages` is the pointer given in `messenger_info`.
    let (name, text, label, messages) = unsafe {
        let data = &*data;
        // Layers list the innermost label first.
        let label = data.p_cmd_buf_labels.as_ref().filter(|_| data.cmd_buf_label_count > 0);
        let label = label.and_then(|label| label.label_name_as_c_str());
        (data.message_id_name_as_c_str(), data.message_as_c_str(), label, &*messages.cast::<Messages>())
    };
    let (name, text) = (name.unwrap_or_default(), text.unwrap_or_default().to_string_lossy());
    let (level, name) = (level_of(name, severity), name.to_string_lossy());
    // Older layers put the name into the text, and newer ones do not.
    let text = if text.contains(&*name) { text } else { format!("[{name}] {text}").into() };
    if level == log::Level::Debug {
        log::debug!("{text}");
    } else {
        let label = label.map(|label| label.to_string_lossy().into_owned());
        messages.add(&name, level == log::Level::Error, label, &text);
    }
    vk::FALSE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layers_own_notices_count_only_as_errors() {
        assert_eq!(level_of(c"WARNING-Setting-Limit-Adjusted", Severity::WARNING), log::Level::Debug);
        assert_eq!(level_of(c"VALIDATION-SETTINGS", Severity::ERROR), log::Level::Error);
        assert_eq!(level_of(c"Undefined-Value-ShaderOutputNotConsumed", Severity::WARNING), log::Level::Warn);
        assert_eq!(level_of(c"SYNC-HAZARD-READ-AFTER-WRITE", Severity::ERROR), log::Level::Error);
    }
}
