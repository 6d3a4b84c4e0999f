//! Settings, by their keys.

use texel_splat::Settings;

use crate::arguments::{Output, TsText};
use crate::handles::Registry;
use crate::status::{Result, TsStatus, call};

static SETTINGS: Registry<Settings> = Registry::new("set of settings");

/// A set of settings. Where a call reads one, a handle of zeros stands for the defaults.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsSettings {
    id: u64,
}

impl TsSettings {
    pub(crate) fn get(self) -> Result<Settings> {
        if self.id == 0 { Ok(Settings::default()) } else { SETTINGS.with(self.id, |settings| Ok(settings.clone())) }
    }
}

/// Makes the defaults, or reads a TOML file if `path` is not null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_settings_create(path: TsText, settings: *mut TsSettings) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, path) = (unsafe { Output::new(settings, "settings") }?, path.or_empty("path")?);
        let made = if path.is_empty() { Settings::default() } else { Settings::load(path)? };
        output.set(TsSettings { id: SETTINGS.add(made) })
    })
}

/// Changes one key of docs/settings.md, such as "sky.hour" to "18.5". A renderer has its own copy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_settings_set(settings: TsSettings, key: TsText, value: TsText) -> TsStatus {
    call(|| {
        let assignment = format!("{}={}", key.get("key")?, value.get("value")?);
        SETTINGS.with(settings.id, |settings| Ok(settings.set(&assignment)?))
    })
}

/// Frees them.
#[unsafe(no_mangle)]
pub extern "C" fn ts_settings_destroy(settings: TsSettings) -> TsStatus {
    call(|| SETTINGS.remove(settings.id))
}
