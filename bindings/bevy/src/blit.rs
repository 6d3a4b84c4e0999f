//! Lays a guest's picture into Bevy's targets, which may have several samples and be shared with other cameras.

use bevy::platform::collections::HashMap;
use bevy::render::view::{ExtractedView, ViewDepthTexture, ViewTarget};

use crate::guest::Targets;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TargetKind {
    color: wgpu::TextureFormat,
    depth: wgpu::TextureFormat,
    samples: u32,
}

pub struct Blit {
    device: wgpu::Device,
    pipelines: HashMap<TargetKind, wgpu::RenderPipeline>,
}

impl Blit {
    pub fn new(device: wgpu::Device) -> Self {
        Self { device, pipelines: HashMap::new() }
    }

    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        source: &Targets,
        view: &ExtractedView,
        color: &ViewTarget,
        depth: &ViewDepthTexture,
    ) {
        let kind = TargetKind {
            color: color.main_texture_format(),
            depth: depth.texture.format(),
            samples: depth.texture.sample_count(),
        };
        let pipeline = self.pipelines.entry(kind).or_insert_with(|| pipeline_for(&self.device, kind));
        let entry =
            |binding, view| wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::TextureView(view) };
        let (layout, entries) =
            (&pipeline.get_bind_group_layout(0), &[entry(0, &source.color), entry(1, &source.depth)]);
        let textures = self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });

        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("texel splats"),
            color_attachments: &[Some(color.get_color_attachment())],
            depth_stencil_attachment: Some(depth.get_attachment(wgpu::StoreOp::Store)),
            ..Default::default()
        });
        let [x, y, width, height] = view.viewport.as_vec4().to_array();
        pass.set_viewport(x, y, width, height, 0.0, 1.0);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &textures, &[]);
        pass.draw(0..3, 0..1);
    }
}

fn pipeline_for(device: &wgpu::Device, kind: TargetKind) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("blit.wgsl"));
    // With `sky.transparent`, the camera's clear colour shows.
    let blend = Some(wgpu::BlendState::ALPHA_BLENDING);
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("texel splats"),
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers: &[] },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(wgpu::ColorTargetState { blend, ..kind.color.into() })],
        }),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: kind.depth,
            depth_write_enabled: Some(true),
            // A prepass may have drawn Bevy's own meshes already.
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        primitive: Default::default(),
        multisample: wgpu::MultisampleState { count: kind.samples, ..Default::default() },
        multiview_mask: None,
        cache: None,
    })
}
