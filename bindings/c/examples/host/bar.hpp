// The engine's own mesh: a magenta bar, which is tested against the depth that is there.
#pragma once

#include <cstdint>

#include "bar_frag.h"
#include "bar_vert.h"
#include "engine.hpp"

struct Bar {
    struct Camera {
        float view[16];
        float projection[16];
    };

    vk::raii::PipelineLayout layout = nullptr;
    vk::raii::Pipeline pipeline = nullptr;
    vk::Rect2D area;

    Bar(const vk::raii::Device &device, vk::Format color, vk::Format depth, vk::Extent2D size) : area({}, size) {
        vk::PushConstantRange constants(vk::ShaderStageFlagBits::eVertex, 0, sizeof(Camera));
        layout = {device, vk::PipelineLayoutCreateInfo({}, {}, constants)};
        vk::raii::ShaderModule vertex(device, {{}, sizeof bar_vert, bar_vert}), fragment(device, {{}, sizeof bar_frag, bar_frag});
        vk::PipelineShaderStageCreateInfo stages[] = {{{}, vk::ShaderStageFlagBits::eVertex, *vertex, "main"},
                                                      {{}, vk::ShaderStageFlagBits::eFragment, *fragment, "main"}};
        vk::PipelineVertexInputStateCreateInfo input;
        vk::PipelineInputAssemblyStateCreateInfo assembly({}, vk::PrimitiveTopology::eTriangleStrip);
        vk::Viewport whole(0, 0, float(size.width), float(size.height), 0, 1);
        vk::PipelineViewportStateCreateInfo viewport({}, whole, area);
        auto raster = vk::PipelineRasterizationStateCreateInfo().setLineWidth(1);
        vk::PipelineMultisampleStateCreateInfo samples;
        vk::PipelineDepthStencilStateCreateInfo test({}, true, true, vk::CompareOp::eLess);
        auto write = vk::PipelineColorBlendAttachmentState().setColorWriteMask(~vk::ColorComponentFlags());
        auto blend = vk::PipelineColorBlendStateCreateInfo().setAttachments(write);
        vk::PipelineRenderingCreateInfo targets(0, color, depth);
        vk::GraphicsPipelineCreateInfo info({}, stages, &input, &assembly, nullptr, &viewport, &raster, &samples, &test, &blend, nullptr, *layout);
        pipeline = {device, nullptr, info.setPNext(&targets)};
    }

    void record(const vk::raii::CommandBuffer &commands, const Attachment &color, const Attachment &depth, const Camera &camera) const {
        // Both are loaded and stored, which is the default.
        vk::RenderingAttachmentInfo to_color(*color.view, vk::ImageLayout::eColorAttachmentOptimal);
        vk::RenderingAttachmentInfo to_depth(*depth.view, vk::ImageLayout::eDepthStencilAttachmentOptimal);
        commands.beginRendering({{}, area, 1, 0, to_color, &to_depth});
        commands.bindPipeline(vk::PipelineBindPoint::eGraphics, *pipeline);
        commands.pushConstants<Camera>(*layout, vk::ShaderStageFlagBits::eVertex, 0, camera);
        commands.draw(4, 1, 0, 0);
        commands.endRendering();
    }
};
