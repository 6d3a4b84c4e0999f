// An engine that owns its Vulkan device lets the renderer draw into its images, and then draws a bar of its own, which
// passes behind the scene's pillar. `host out.ppm` saves the last frame. It fails on any validation message.
#include <algorithm>
#include <fstream>

#include "bar.hpp"

constexpr vk::Extent2D SIZE(640, 360);
constexpr vk::Format COLOR = vk::Format::eR8G8B8A8Srgb, DEPTH = vk::Format::eD32Sfloat;
constexpr int FRAMES = 4;

// At (0, 1.8, 6), looking along -Z, with depth from 0.1 to 100.
constexpr Bar::Camera CAMERA{{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -1.8f, -6, 1},
                             {1.0125f, 0, 0, 0, 0, -1.8f, 0, 0, 0, 0, -1.001f, -1, 0, 0, -0.1001f, 0}};

// A square box, which stands on `bottom`.
void add_box(TsScene scene, float width, float height, float bottom, std::array<float, 4> color) {
    const float corners[] = {-1, 0, -1, 1, 0, -1, -1, 1, -1, 1, 1, -1, -1, 0, 1, 1, 0, 1, -1, 1, 1, 1, 1, 1};
    const uint32_t indices[] = {0, 4, 6, 0, 6, 2, 1, 3, 7, 1, 7, 5, 0, 1, 5, 0, 5, 4, 2, 6, 7, 2, 7, 3, 0, 2, 3, 0, 3, 1, 4, 5, 7, 4, 7, 6};
    TsMaterialInfo paint{};
    paint.size = sizeof paint;
    paint.roughness = 1;
    std::copy(color.begin(), color.end(), paint.base_color);
    TsMeshInfo box{sizeof box, 8, 36, indices, corners, nullptr, nullptr, nullptr};
    const float transform[] = {width / 2, 0, 0, 0, 0, height, 0, 0, 0, 0, width / 2, 0, 0, bottom, 0, 1};

    TsMaterial material;
    TsMesh mesh;
    TsNode node;
    check(ts_material_add(scene, &paint, &material));
    check(ts_mesh_add(scene, &box, material, &mesh));
    check(ts_node_add(scene, nullptr, TsNode{}, transform, &node));
    check(ts_node_attach_mesh(scene, node, mesh));
}

TsHostImage lend(const Attachment &image, vk::Format format, VkImageLayout layout) {
    return {sizeof(TsHostImage), int32_t(format), uint64_t(static_cast<VkImageView>(*image.view)), VK_IMAGE_LAYOUT_UNDEFINED, layout};
}

void copy_to_host(const vk::raii::CommandBuffer &commands, const Attachment &color, const vk::raii::Buffer &pixels) {
    using Access = vk::AccessFlagBits;
    using Stage = vk::PipelineStageFlagBits;
    vk::ImageMemoryBarrier drawn(Access::eColorAttachmentWrite, Access::eTransferRead, vk::ImageLayout::eColorAttachmentOptimal,
                                 vk::ImageLayout::eTransferSrcOptimal, VK_QUEUE_FAMILY_IGNORED, VK_QUEUE_FAMILY_IGNORED, *color.image,
                                 {vk::ImageAspectFlagBits::eColor, 0, 1, 0, 1});
    commands.pipelineBarrier(Stage::eColorAttachmentOutput, Stage::eTransfer, {}, {}, {}, drawn);
    vk::BufferImageCopy whole(0, 0, 0, {vk::ImageAspectFlagBits::eColor, 0, 0, 1}, {}, vk::Extent3D(SIZE, 1));
    commands.copyImageToBuffer(*color.image, vk::ImageLayout::eTransferSrcOptimal, *pixels, whole);
    commands.pipelineBarrier(Stage::eTransfer, Stage::eHost, {}, vk::MemoryBarrier(Access::eTransferWrite, Access::eHostRead), {}, {});
}

void run(const char *file) {
    using Usage = vk::ImageUsageFlagBits;
    Engine engine;
    auto color = engine.attachment(COLOR, SIZE, Usage::eColorAttachment | Usage::eTransferSrc, vk::ImageAspectFlagBits::eColor);
    auto depth = engine.attachment(DEPTH, SIZE, Usage::eDepthStencilAttachment, vk::ImageAspectFlagBits::eDepth);
    vk::raii::Buffer pixels(engine.device, {{}, 4 * SIZE.width * SIZE.height, vk::BufferUsageFlagBits::eTransferDst});
    auto memory = engine.allocate(pixels.getMemoryRequirements(), vk::MemoryPropertyFlagBits::eHostVisible | vk::MemoryPropertyFlagBits::eHostCoherent);
    pixels.bindMemory(*memory, 0);
    Bar bar(engine.device, COLOR, DEPTH, SIZE);
    vk::raii::CommandPool pool(engine.device, {vk::CommandPoolCreateFlagBits::eResetCommandBuffer, engine.queue_family});
    auto commands = std::move(vk::raii::CommandBuffers(engine.device, {*pool, vk::CommandBufferLevel::ePrimary, 1})[0]);

    Owned<TsScene, ts_scene_destroy> scene;
    check(ts_scene_create(&scene.handle));
    add_box(scene.handle, 16, 0.2f, -0.2f, {0.2f, 0.35f, 0.15f, 1});
    add_box(scene.handle, 0.9f, 3.6f, 0, {0.75f, 0.6f, 0.4f, 1});
    Owned<TsRenderer, ts_renderer_destroy> renderer;
    check(ts_renderer_create_in_host(engine.host.handle, TsSettings{}, engine.queue_family, 1, &renderer.handle));

    TsHostImage to_color = lend(color, COLOR, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
    TsHostImage to_depth = lend(depth, DEPTH, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    TsHostFrame frame{sizeof frame, SIZE.width, SIZE.height, 0, static_cast<VkCommandBuffer>(*commands), &to_color, &to_depth, {}, {}, 0};
    std::copy_n(CAMERA.view, 16, frame.view);
    std::copy_n(CAMERA.projection, 16, frame.projection);
    for (int index = 0; index < FRAMES; index++) {
        commands.begin({vk::CommandBufferUsageFlagBits::eOneTimeSubmit});
        frame.time = index / 60.0;
        check(ts_renderer_record(renderer.handle, scene.handle, &frame));
        bar.record(commands, color, depth, CAMERA);
        copy_to_host(commands, color, pixels);
        commands.end();
        engine.queue.submit(vk::SubmitInfo().setCommandBuffers(*commands));
        // One frame is in flight, as the renderer was told.
        engine.queue.waitIdle();
    }

    std::ofstream picture;
    picture.exceptions(std::ios::failbit | std::ios::badbit);
    picture.open(file, std::ios::binary);
    picture << "P6\n" << SIZE.width << ' ' << SIZE.height << "\n255\n";
    auto rgba = static_cast<const char *>(memory.mapMemory(0, VK_WHOLE_SIZE));
    for (uint32_t pixel = 0; pixel < SIZE.width * SIZE.height; pixel++) picture.write(rgba + 4 * pixel, 3);
    picture.close();
}

int main(int count, char **arguments) try {
    if (count != 2) throw std::runtime_error("usage: host PICTURE.ppm");
    run(arguments[1]);
    return validation_messages > 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
