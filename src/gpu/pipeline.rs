//! Pipelines, compiled the first time that they are asked for.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::During;
use super::device::Device;
use super::object::Owned;
use super::pipeline_cache::PipelineCache;
use super::render_pass::Target;
use crate::Result;
use crate::settings::Capability;

/// SPIR-V that `build.rs` compiled. Its name identifies it.
#[derive(Clone, Copy)]
pub struct Shader {
    pub name: &'static str,
    pub stage: vk::ShaderStageFlags,
    /// The form that uses no buffer device addresses.
    pub bound: &'static [u8],
    pub addressed: &'static [u8],
}

/// The embedded bytes have no alignment, so they are copied.
pub fn spirv_words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().copied().map(u32::from_ne_bytes).collect()
}

/// The vertex buffers that a pipeline reads.
#[derive(Clone, Copy, Default)]
pub struct VertexInput {
    pub bindings: &'static [vk::VertexInputBindingDescription],
    pub attributes: &'static [vk::VertexInputAttributeDescription],
}

/// A graphics pipeline: triangles, no blending, and reversed depth where the target has depth.
#[derive(Clone, Copy)]
pub struct Graphics {
    pub shaders: &'static [Shader],
    pub vertex_input: VertexInput,
    pub cull: vk::CullModeFlags,
    pub target: Target,
}

impl Graphics {
    pub fn new(shaders: &'static [Shader], target: Target) -> Self {
        Self { shaders, vertex_input: VertexInput::default(), cull: vk::CullModeFlags::NONE, target }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Compute(&'static str),
    /// The first and last shader tell the rest, and the vertex input.
    Graphics([&'static str; 2], vk::CullModeFlags, Target),
}

pub struct Pipelines {
    compiled: HashMap<Key, Owned<vk::Pipeline>>,
    cache: PipelineCache,
    layout: vk::PipelineLayout,
    device: Arc<Device>,
}

impl Pipelines {
    /// `layout` must outlive the pipelines, and so must each target.
    pub fn new(device: &Arc<Device>, layout: vk::PipelineLayout, cache_on_disk: bool) -> Result<Self> {
        let cache = PipelineCache::new(device, cache_on_disk)?;
        Ok(Self { compiled: HashMap::new(), cache, layout, device: device.clone() })
    }

    pub fn count(&self) -> u64 {
        self.compiled.len() as u64
    }

    pub fn compute(&mut self, shader: &Shader) -> Result<vk::Pipeline> {
        self.get(Key::Compute(shader.name), |pipelines| pipelines.compile_compute(shader))
    }

    pub fn graphics(&mut self, graphics: &Graphics) -> Result<vk::Pipeline> {
        let ends = [0, graphics.shaders.len() - 1].map(|index| graphics.shaders[index].name);
        self.get(Key::Graphics(ends, graphics.cull, graphics.target), |pipelines| pipelines.compile_graphics(graphics))
    }

    fn get(&mut self, key: Key, compile: impl FnOnce(&Self) -> Result<Owned<vk::Pipeline>>) -> Result<vk::Pipeline> {
        if let Some(pipeline) = self.compiled.get(&key) {
            return Ok(pipeline.handle);
        }
        let pipeline = compile(self)?;
        Ok(self.compiled.entry(key).or_insert(pipeline).handle)
    }

    fn module(&self, shader: &Shader) -> Result<Owned<vk::ShaderModule>> {
        let has_addresses = self.device.adapter.has(Capability::BufferDeviceAddress);
        let words = spirv_words(if has_addresses { shader.addressed } else { shader.bound });
        Owned::new(&self.device, shader.name, &vk::ShaderModuleCreateInfo::default().code(&words))
    }

    fn compile_compute(&self, shader: &Shader) -> Result<Owned<vk::Pipeline>> {
        let module = self.module(shader)?;
        let info = vk::ComputePipelineCreateInfo::default().stage(stage(shader, &module)).layout(self.layout);
        // SAFETY: the module, the layout and the cache are alive.
        let created = unsafe { self.device.raw.create_compute_pipelines(self.cache.object.handle, &[info], None) };
        Ok(Owned::adopt(&self.device, shader.name, created.map_err(|(_, code)| code).during(shader.name)?[0]))
    }

    fn compile_graphics(&self, graphics: &Graphics) -> Result<Owned<vk::Pipeline>> {
        let modules = graphics.shaders.iter().map(|shader| self.module(shader)).collect::<Result<Vec<_>>>()?;
        let stages: Vec<_> =
            graphics.shaders.iter().zip(&modules).map(|(shader, module)| stage(shader, module)).collect();
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(graphics.vertex_input.bindings)
            .vertex_attribute_descriptions(graphics.vertex_input.attributes);
        let assembly =
            vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(graphics.cull)
            .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
            .line_width(1.0);
        let multisample =
            vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(graphics.target.has_depth)
            .depth_write_enable(graphics.target.has_depth)
            .depth_compare_op(vk::CompareOp::GREATER);
        let overwrite =
            vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA);
        let attachments = vec![overwrite; graphics.target.color_count];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.layout)
            .render_pass(graphics.target.render_pass);

        let shaders: Vec<_> = graphics.shaders.iter().map(|shader| shader.name).collect();
        let name = format!("{}: {}, cull {:?}", graphics.target.name, shaders.join(" + "), graphics.cull);
        // SAFETY: the modules, the layout, the render pass and the cache are alive.
        let created = unsafe { self.device.raw.create_graphics_pipelines(self.cache.object.handle, &[info], None) };
        Ok(Owned::adopt(&self.device, &name, created.map_err(|(_, code)| code).during(&name)?[0]))
    }
}

fn stage(shader: &Shader, module: &Owned<vk::ShaderModule>) -> vk::PipelineShaderStageCreateInfo<'static> {
    vk::PipelineShaderStageCreateInfo::default().stage(shader.stage).module(module.handle).name(c"main")
}
