//! Descriptions of typical devices, for testing choices. They are modelled, not read from hardware.

use ash::vk::{self, QueueFlags};

use super::adapter::Adapter;
use crate::settings::Capability;

const GIB: u64 = 1 << 30;

fn family(queue_flags: QueueFlags, queue_count: u32, timestamp_valid_bits: u32) -> vk::QueueFamilyProperties {
    vk::QueueFamilyProperties { queue_flags, queue_count, timestamp_valid_bits, ..Default::default() }
}

fn universal() -> QueueFlags {
    QueueFlags::GRAPHICS | QueueFlags::COMPUTE | QueueFlags::TRANSFER
}

/// The least that the specification promises of a device with the required features.
pub fn minimum() -> Adapter {
    Adapter {
        name: "Minimum".into(),
        api_version: vk::API_VERSION_1_2,
        limits: vk::PhysicalDeviceLimits {
            max_image_dimension2_d: 4096,
            max_framebuffer_width: 4096,
            max_framebuffer_height: 4096,
            max_storage_buffer_range: 1 << 27,
            max_uniform_buffer_range: 1 << 14,
            max_push_constants_size: 128,
            max_per_stage_descriptor_storage_buffers: 4,
            max_compute_work_group_count: [65_535; 3],
            max_compute_work_group_invocations: 128,
            max_color_attachments: 4,
            max_draw_indirect_count: 65_535,
            timestamp_period: 1.0,
            ..Default::default()
        },
        max_textures: 500_000,
        scratch_alignment: 256,
        families: vec![family(universal(), 1, 0)],
        ..Adapter::default()
    }
}

fn desktop(name: &str, kind: vk::PhysicalDeviceType, local_memory: u64) -> Adapter {
    let mut adapter =
        Adapter { name: name.into(), kind, local_memory, capabilities: Capability::ALL.to_vec(), ..minimum() };
    adapter.limits.max_image_dimension2_d = 16_384;
    adapter.limits.max_framebuffer_width = 16_384;
    adapter.limits.max_framebuffer_height = 16_384;
    adapter.limits.max_storage_buffer_range = u32::MAX;
    adapter.limits.max_per_stage_descriptor_storage_buffers = 1 << 20;
    adapter.limits.max_draw_indirect_count = u32::MAX;
    adapter
}

pub fn nvidia() -> Adapter {
    let families = vec![
        family(universal(), 16, 64),
        family(QueueFlags::TRANSFER, 2, 64),
        family(QueueFlags::COMPUTE | QueueFlags::TRANSFER, 8, 64),
    ];
    Adapter {
        families,
        scratch_alignment: 128,
        ..desktop("NVIDIA GeForce RTX 4070", vk::PhysicalDeviceType::DISCRETE_GPU, 12 * GIB)
    }
}

pub fn amd() -> Adapter {
    let families = vec![family(universal(), 1, 64), family(QueueFlags::COMPUTE | QueueFlags::TRANSFER, 4, 64)];
    let mut adapter =
        Adapter { families, ..desktop("AMD Radeon RX 6600", vk::PhysicalDeviceType::DISCRETE_GPU, 8 * GIB) };
    adapter.limits.timestamp_period = 10.0;
    adapter
}

pub fn intel() -> Adapter {
    let mut adapter = desktop("Intel Iris Xe Graphics", vk::PhysicalDeviceType::INTEGRATED_GPU, 16 * GIB);
    adapter.families = vec![family(universal(), 1, 36)];
    adapter.capabilities = vec![Capability::BufferDeviceAddress, Capability::Timestamps, Capability::DrawIndirectCount];
    adapter.limits.timestamp_period = 52.0;
    adapter.limits.max_per_stage_descriptor_storage_buffers = 64;
    adapter
}

pub fn lavapipe() -> Adapter {
    let mut adapter = desktop("llvmpipe", vk::PhysicalDeviceType::CPU, 32 * GIB).hiding(&[Capability::ComputeQueue]);
    adapter.limits.max_storage_buffer_range = 1 << 27;
    Adapter { families: vec![family(universal(), 1, 64)], scratch_alignment: 8, ..adapter }
}

pub fn all() -> [Adapter; 5] {
    [nvidia(), amd(), intel(), lavapipe(), minimum()]
}
