//! The driver's pipeline cache, kept on disk between runs.
//!
//! Drivers may crash on a damaged cache, so the file starts with a checksum, and is ignored unless it matches.

use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;
use etcetera::BaseStrategy;

use crate::Result;
use crate::gpu::objects::object::Owned;
use crate::gpu::setup::device::Device;

pub struct PipelineCache {
    pub object: Owned<vk::PipelineCache>,
    file: Option<PathBuf>,
    stored_checksum: Mutex<[u8; 8]>,
}

impl PipelineCache {
    pub fn new(device: &Arc<Device>, is_on_disk: bool) -> Result<Self> {
        let name = format!("pipelines-{:032x}.bin", u128::from_be_bytes(device.adapter.cache_id));
        let folders = etcetera::choose_base_strategy().ok().filter(|_| is_on_disk);
        let file = folders.map(|folders| folders.cache_dir().join("texel-splat").join(name));
        let stored = file.as_ref().and_then(|file| fs::read(file).ok()).unwrap_or_default();
        let data = intact_data(&stored).unwrap_or_default();
        let object = Owned::new(device, "pipeline cache", &vk::PipelineCacheCreateInfo::default().initial_data(data))?;
        Ok(Self { object, file, stored_checksum: Mutex::new(checksum(data)) })
    }

    /// Writes the file, unless it already holds the same.
    pub fn save(&self) {
        let Some(file) = &self.file else { return };
        // SAFETY: the cache is alive.
        let Ok(data) = (unsafe { self.object.device.raw.get_pipeline_cache_data(self.object.handle) }) else { return };
        let (sum, mut stored) = (checksum(&data), self.stored_checksum.lock().unwrap_or_else(PoisonError::into_inner));
        if std::mem::replace(&mut *stored, sum) != sum
            && let Err(error) = save(file, &data)
        {
            log::debug!("the pipeline cache was not saved: {error}");
        }
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        self.save();
    }
}

fn checksum(data: &[u8]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(data);
    hasher.finish().to_le_bytes()
}

fn intact_data(stored: &[u8]) -> Option<&[u8]> {
    let (sum, data) = stored.split_first_chunk()?;
    (*sum == checksum(data)).then_some(data)
}

fn save(file: &Path, data: &[u8]) -> Result<()> {
    crate::file::write(file, [&checksum(data), data].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_undamaged_file_reaches_the_driver() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("cache").join("pipelines.bin");
        save(&file, b"compiled pipelines").unwrap();
        let mut stored = fs::read(file).unwrap();
        assert_eq!(intact_data(&stored), Some(&b"compiled pipelines"[..]));
        assert!((0..stored.len()).all(|length| intact_data(&stored[..length]).is_none()));
        stored[12] ^= 1;
        assert_eq!(intact_data(&stored), None);
    }
}
