//! Recording into the command buffers of an engine that owns its Vulkan device.

use std::ffi::{c_char, c_void};

use texel_splat::ash::vk::{self, Handle};
use texel_splat::glam::Mat4;
use texel_splat::{ClipY, DeviceFeatures, HostCommands, HostDevice, HostFrame, HostImage, Renderer, Size, ash};

use crate::arguments::{Output, sized, slice};
use crate::handles::Registry;
use crate::renderer::TsRenderer;
use crate::scene::TsScene;
use crate::settings::TsSettings;
use crate::status::{Failure, Result, TsStatus, call, invalid};

static HOSTS: Registry<Host> = Registry::new("host");

struct Host {
    entry: ash::Entry,
    instance: ash::Instance,
    physical_device: vk::PhysicalDevice,
    api_version: u32,
    has_debug_utils: bool,
    device: Option<(ash::Device, DeviceFeatures)>,
}

/// What the library knows of an engine's Vulkan objects. It destroys none of them.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsHost {
    id: u64,
}

/// An engine's instance. Vulkan's types are given as plain ones, so that this header needs no other.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsHostInfo {
    size: u32,
    /// What the instance was made with: at least `VK_API_VERSION_1_2`.
    api_version: u32,
    /// The loader's `vkGetInstanceProcAddr`.
    get_instance_proc_addr: *mut c_void,
    /// A `VkInstance` and one of its `VkPhysicalDevice`s.
    instance: *mut c_void,
    physical_device: *mut c_void,
    /// Whether the instance has `VK_EXT_debug_utils`. Objects then get names, and passes labels.
    has_debug_utils: u32,
}

/// An image that a frame overwrites. It needs attachment usage and one sample.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsHostImage {
    size: u32,
    /// The view's `VkFormat`.
    format: i32,
    /// A `VkImageView` of one level and one layer.
    view: u64,
    /// The `VkImageLayout` that it is in, and the one to leave it in.
    from_layout: i32,
    to_layout: i32,
}

/// Where one frame goes, and from where it is seen.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsHostFrame {
    size: u32,
    width: u32,
    height: u32,
    /// 0 for Vulkan's clip space. Set it if Y points up there, as with a viewport of negative height.
    is_clip_y_up: u32,
    /// A primary `VkCommandBuffer` that is recording, outside any render pass.
    commands: *mut c_void,
    color: *const TsHostImage,
    /// It gets the depth that `projection` gives. It may be null.
    depth: *const TsHostImage,
    /// From the world to the camera's space, and from there to clip space with depth from 0 to 1 in either direction.
    view: [f32; 16],
    projection: [f32; 16],
    /// In seconds.
    time: f64,
}

fn handle<H: Handle>(raw: u64, name: &str) -> Result<H> {
    if raw == 0 { Err(invalid(format!("`{name}` is null"))) } else { Ok(H::from_raw(raw)) }
}

/// `pointer` must keep the header's contract.
unsafe fn image_of(pointer: *const TsHostImage, name: &str) -> Result<HostImage> {
    // SAFETY: the caller's promise.
    let image = unsafe { sized(pointer, name) }?;
    let [from, to] = [image.from_layout, image.to_layout].map(vk::ImageLayout::from_raw);
    Ok(HostImage { view: handle(image.view, "view")?, format: vk::Format::from_raw(image.format), from, to })
}

/// `pointer` must be null, or lead to a valid `VkDeviceCreateInfo`.
unsafe fn device_info<'a>(pointer: *const c_void) -> Result<vk::DeviceCreateInfo<'a>> {
    // SAFETY: the caller's promise.
    let info: vk::DeviceCreateInfo<'_> = unsafe { slice(pointer.cast(), 1, "create_info") }?[0];
    let is_one = info.s_type == vk::StructureType::DEVICE_CREATE_INFO;
    is_one.then_some(info).ok_or_else(|| invalid("`create_info` is not a VkDeviceCreateInfo"))
}

/// Describes an engine's instance. Next, give it a device by one of the two calls below.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_host_create(info: *const TsHostInfo, host: *mut TsHost) -> TsStatus {
    type GetProc = unsafe extern "system" fn(vk::Instance, *const c_char) -> vk::PFN_vkVoidFunction;
    call(|| {
        // SAFETY: the header's contract.
        let (output, info) = unsafe { (Output::new(host, "host")?, sized(info, "info")?) };
        let instance = handle(info.instance as u64, "instance")?;
        let physical_device = handle(info.physical_device as u64, "physical_device")?;
        if info.api_version < vk::API_VERSION_1_2 {
            return Err(invalid("`api_version` must be that of Vulkan 1.2 or later"));
        }
        // SAFETY: it is null or that function.
        let get = unsafe { std::mem::transmute::<*mut c_void, Option<GetProc>>(info.get_instance_proc_addr) };
        let loader =
            ash::StaticFn { get_instance_proc_addr: get.ok_or_else(|| invalid("`get_instance_proc_addr` is null"))? };
        // SAFETY: the instance is that loader's.
        let (instance, entry) = unsafe { (ash::Instance::load(&loader, instance), ash::Entry::from_static_fn(loader)) };
        let (api_version, has_debug_utils) = (info.api_version, info.has_debug_utils != 0);
        output.set(TsHost {
            id: HOSTS.add(Host { entry, instance, physical_device, api_version, has_debug_utils, device: None }),
        })
    })
}

/// Calls `vkCreateDevice` with your `VkDeviceCreateInfo`, and with all that the renderer can use of the device.
///
/// The feature structs of its chain are written to. `device` is a `VkDevice *`, and you destroy what it gets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_host_create_device(
    host: TsHost,
    create_info: *const c_void,
    device: *mut c_void,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, info) =
            unsafe { (Output::new(device.cast::<vk::Device>(), "device")?, device_info(create_info)?) };
        HOSTS.with(host.id, |Host { instance, physical_device, device, .. }| {
            // SAFETY: the host's handles are alive.
            let usable = unsafe { DeviceFeatures::usable(instance, *physical_device) }?;
            // SAFETY: the chain is valid and may be written, and the device offers all that is added.
            let made = unsafe { usable.merge_into(info, |info| instance.create_device(*physical_device, info, None)) };
            let failure =
                |error| Failure { status: TsStatus::Vulkan, message: format!("vkCreateDevice failed: {error}") };
            output.set(device.insert((made.map_err(failure)?, usable)).0.handle())
        })
    })
}

/// Takes a `VkDevice` that you have made from this `VkDeviceCreateInfo`. Making a renderer names any feature that it lacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_host_use_device(host: TsHost, create_info: *const c_void, device: *mut c_void) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (device, enabled) =
            (handle(device as u64, "device")?, unsafe { DeviceFeatures::enabled_by(&device_info(create_info)?) });
        HOSTS.with(host.id, |host| {
            // SAFETY: the device is of that instance.
            host.device = Some((unsafe { ash::Device::load(host.instance.fp_v1_0(), device) }, enabled));
            Ok(())
        })
    })
}

/// Frees it. Its renderers live on.
#[unsafe(no_mangle)]
pub extern "C" fn ts_host_destroy(host: TsHost) -> TsStatus {
    call(|| HOSTS.remove(host.id))
}

/// Makes a renderer that only records. `queue_family` must do graphics and compute.
///
/// At most `frames_in_flight` frames may be unfinished at once, the one being recorded included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_renderer_create_in_host(
    host: TsHost,
    settings: TsSettings,
    queue_family: u32,
    frames_in_flight: u32,
    renderer: *mut TsRenderer,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let output = unsafe { Output::new(renderer, "renderer") }?;
        let made = HOSTS.with(host.id, |host| {
            let (device, enabled) = host.device.as_ref().ok_or_else(|| invalid("the host has no device yet"))?;
            let described = HostDevice {
                entry: &host.entry,
                instance: &host.instance,
                api_version: host.api_version,
                has_debug_utils: host.has_debug_utils,
                physical_device: host.physical_device,
                device,
                enabled: *enabled,
                queue_family,
                compute_queue_family: None,
                frames_in_flight: frames_in_flight as usize,
            };
            // SAFETY: the engine has described itself truly, and destroys the renderer before the device.
            Ok(unsafe { Renderer::in_host(&described, &settings.get()?) }?)
        });
        output.set(TsRenderer::of(made?))
    })
}

/// Records a frame between full barriers. It leaves other pipelines, descriptor sets and dynamic state bound.
///
/// First wait for the frame that was recorded `frames_in_flight` frames ago. Submit each frame once, in order, but not
/// one that has failed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_renderer_record(
    renderer: TsRenderer,
    scene: TsScene,
    frame: *const TsHostFrame,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let given = unsafe { sized(frame, "frame") }?;
        // SAFETY: the same.
        let (color, depth) = unsafe {
            (image_of(given.color, "color")?, (!given.depth.is_null()).then(|| image_of(given.depth, "depth")))
        };
        let frame = HostFrame {
            commands: HostCommands::One(handle(given.commands as u64, "commands")?),
            size: Size::new(given.width, given.height),
            color,
            depth: depth.transpose()?,
            view: Mat4::from_cols_array(&given.view),
            projection: Mat4::from_cols_array(&given.projection),
            clip_y: if given.is_clip_y_up == 0 { ClipY::Down } else { ClipY::Up },
            time: given.time,
        };
        // SAFETY: the engine keeps the rules above.
        renderer.with(|renderer| scene.with(|scene| unsafe { renderer.record(scene, &frame) }))
    })
}
