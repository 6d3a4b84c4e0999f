// As little of a Vulkan engine as the example needs. Only `make_device` has to do with texel-splat.
#pragma once

#include <atomic>
#include <iostream>
#include <stdexcept>

#include <texel_splat.h>
#include <vulkan/vulkan_raii.hpp>

inline void check(TsStatus status) {
    if (status != TS_STATUS_OK) throw std::runtime_error(ts_last_error());
}

// Destroys one of the library's handles at the end of its scope.
template <typename Handle, TsStatus (*destroy)(Handle)> struct Owned {
    Handle handle{};
    Owned() = default;
    Owned(const Owned &) = delete;
    ~Owned() { destroy(handle); }
};

inline std::atomic<int> validation_messages;

inline VKAPI_ATTR VkBool32 VKAPI_CALL report(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                                             const VkDebugUtilsMessengerCallbackDataEXT *data, void *) {
    std::cerr << data->pMessage << '\n';
    validation_messages++;
    return VK_FALSE;
}

struct Attachment {
    vk::raii::DeviceMemory memory;
    vk::raii::Image image;
    vk::raii::ImageView view;
};

struct Engine {
    vk::raii::Context context;
    vk::raii::Instance instance = make_instance();
    vk::raii::DebugUtilsMessengerEXT messenger{instance, messenger_info()};
    vk::raii::PhysicalDevice gpu = std::move(vk::raii::PhysicalDevices(instance).at(0));
    uint32_t queue_family = find_queue_family();
    Owned<TsHost, ts_host_destroy> host;
    vk::raii::Device device = make_device();
    vk::raii::Queue queue{device, queue_family, 0};

    vk::raii::DeviceMemory allocate(vk::MemoryRequirements needs, vk::MemoryPropertyFlags flags) const {
        auto memory = gpu.getMemoryProperties();
        for (uint32_t type = 0; type < memory.memoryTypeCount; type++) {
            bool is_allowed = needs.memoryTypeBits >> type & 1;
            if (is_allowed && (memory.memoryTypes[type].propertyFlags & flags) == flags) return {device, {needs.size, type}};
        }
        throw std::runtime_error("no type of memory suits");
    }

    Attachment attachment(vk::Format format, vk::Extent2D size, vk::ImageUsageFlags usage, vk::ImageAspectFlags aspect) const {
        vk::raii::Image image(device, {{}, vk::ImageType::e2D, format, vk::Extent3D(size, 1), 1, 1, vk::SampleCountFlagBits::e1, {}, usage});
        auto memory = allocate(image.getMemoryRequirements(), vk::MemoryPropertyFlagBits::eDeviceLocal);
        image.bindMemory(*memory, 0);
        vk::raii::ImageView view(device, {{}, *image, vk::ImageViewType::e2D, format, {}, {aspect, 0, 1, 0, 1}});
        return {std::move(memory), std::move(image), std::move(view)};
    }

private:
    static vk::DebugUtilsMessengerCreateInfoEXT messenger_info() {
        VkDebugUtilsMessengerCreateInfoEXT info = vk::DebugUtilsMessengerCreateInfoEXT();
        info.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
        info.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
        info.pfnUserCallback = report;
        return info;
    }

    vk::raii::Instance make_instance() const {
        vk::ApplicationInfo application("host", 1, nullptr, 0, VK_API_VERSION_1_3);
        const char *layer = "VK_LAYER_KHRONOS_validation", *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
        return {context, vk::InstanceCreateInfo({}, &application, 1, &layer, 1, &extension)};
    }

    uint32_t find_queue_family() const {
        auto families = gpu.getQueueFamilyProperties();
        auto wanted = vk::QueueFlagBits::eGraphics | vk::QueueFlagBits::eCompute;
        uint32_t family = 0;
        while ((families.at(family).queueFlags & wanted) != wanted) family++;
        return family;
    }

    // The engine says what it needs, and the library adds what the renderer can use.
    vk::raii::Device make_device() {
        TsHostInfo info{};
        info.size = sizeof info;
        info.api_version = VK_API_VERSION_1_3;
        info.get_instance_proc_addr = reinterpret_cast<void *>(vkGetInstanceProcAddr);
        info.instance = static_cast<VkInstance>(*instance);
        info.physical_device = static_cast<VkPhysicalDevice>(*gpu);
        info.has_debug_utils = 1;
        check(ts_host_create(&info, &host.handle));

        float priority = 1;
        vk::DeviceQueueCreateInfo queues({}, queue_family, 1, &priority);
        auto features = vk::PhysicalDeviceVulkan13Features().setDynamicRendering(true);
        auto create_info = vk::DeviceCreateInfo({}, queues).setPNext(&features);
        VkDevice made;
        check(ts_host_create_device(host.handle, &create_info, &made));
        return {gpu, made};
    }
};
