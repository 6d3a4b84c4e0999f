//! Compiling a pipeline. Each has the layout that its shaders call for.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk;

use super::pipeline_cache::PipelineCache;
use super::shader::{Shader, ShaderCode};
use crate::gpu::objects::object::Owned;
use crate::gpu::objects::render_pass::{Start, Target};
use crate::gpu::resources::descriptor_set::texture_array_layout;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::result::During;
use crate::spirv::interface::{Descriptor, ResourceUse, Route};
use crate::{Error, Result};

/// The least that the specification promises.
const PUSH_CONSTANT_BYTES: u32 = 128;
/// The most resources that the shaders of one pipeline name.
pub const MOST_USES: usize = 64;
/// Vertex or mesh, and fragment.
const MOST_STAGES: usize = 2;

/// A graphics pipeline: triangles, no vertex buffers, and reversed depth where the target has depth.
#[derive(Clone, Copy)]
pub struct Graphics {
    pub shaders: &'static [&'static Shader],
    pub cull: vk::CullModeFlags,
    pub blend: Blend,
}

/// What a fragment's colour does to the one that is there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Blend {
    Replace,
    Add,
    /// Its alpha is premultiplied.
    Over,
}

impl Graphics {
    pub const fn new(shaders: &'static [&'static Shader]) -> Self {
        Self { shaders, cull: vk::CullModeFlags::NONE, blend: Blend::Replace }
    }
}

/// All that a pipeline is compiled from.
#[derive(Clone)]
pub enum Recipe {
    Compute(&'static Shader),
    Graphics(Graphics, Target),
}

impl Recipe {
    /// For each of the shaders whose condition holds.
    pub fn compute_if(shaders: impl IntoIterator<Item = (bool, &'static Shader)>) -> Vec<Self> {
        shaders.into_iter().filter_map(|(is_needed, shader)| is_needed.then_some(Self::Compute(shader))).collect()
    }

    pub fn shaders(&self) -> &[&'static Shader] {
        match self {
            Self::Compute(shader) => std::slice::from_ref(shader),
            Self::Graphics(graphics, _) => graphics.shaders,
        }
    }

    pub fn key(&self) -> Key {
        let state = match self {
            Self::Compute(_) => None,
            // What a pass starts from makes no difference to a pipeline.
            Self::Graphics(graphics, target) => {
                Some((graphics.cull, graphics.blend, Target { start: Start::Zeros, ..target.clone() }))
            }
        };
        Key { shaders: self.shaders().iter().map(|shader| shader.name).collect(), state }
    }
}

/// Recipes with the same key give the same pipeline.
#[derive(PartialEq, Eq, Hash)]
pub struct Key {
    pub shaders: ArrayVec<&'static str, MOST_STAGES>,
    state: Option<(vk::CullModeFlags, Blend, Target)>,
}

pub struct Pipeline {
    pub name: String,
    pub object: Owned<vk::Pipeline>,
    pub layout: Owned<vk::PipelineLayout>,
    pub set_layout: Owned<vk::DescriptorSetLayout>,
    /// Of all its stages.
    pub uses: Vec<ResourceUse>,
    /// The switches that its shaders declare, and those of them that were on.
    declared_switches: u32,
    switches: u32,
}

impl Pipeline {
    /// Whether it is the form that these switches call for.
    pub fn suits(&self, switches: u32) -> bool {
        self.switches == switches & self.declared_switches
    }
}

/// One form of a recipe.
pub struct Job {
    pub recipe: Recipe,
    /// For each of its shaders.
    pub code: Vec<ShaderCode>,
    pub switches: u32,
    pub flags: vk::PipelineCreateFlags,
}

/// Any number of threads may compile at once.
pub struct Compiler {
    pub cache: PipelineCache,
    texture_layout: Owned<vk::DescriptorSetLayout>,
    pub device: Arc<Device>,
}

impl Compiler {
    pub fn new(device: &Arc<Device>, cache_on_disk: bool) -> Result<Self> {
        let (cache, texture_layout) = (PipelineCache::new(device, cache_on_disk)?, texture_array_layout(device)?);
        Ok(Self { cache, texture_layout, device: device.clone() })
    }

    pub fn compile(&self, job: &Job) -> Result<Pipeline> {
        let Job { ref recipe, ref code, switches, flags } = *job;
        let (device, shaders) = (&self.device, recipe.shaders());
        let mut name = shaders.iter().map(|shader| shader.name).collect::<Vec<_>>().join(" + ");
        if let Recipe::Graphics(graphics, target) = recipe {
            name = format!("{}: {name}, cull {:?}", target.name, graphics.cull);
        }
        let uses: Vec<_> = code.iter().flat_map(|code| code.uses).copied().collect();
        if uses.len() > MOST_USES {
            return Err(Error::Unsupported(format!("{name} uses more than {MOST_USES} resources")));
        }
        let set_layout = self.set_layout(&name, job)?;
        let has_textures = uses.iter().any(|used| used.route == Route::TextureArray);
        let sets = &[set_layout.handle, self.texture_layout.handle][..1 + usize::from(has_textures)];
        let constants =
            [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::ALL).size(PUSH_CONSTANT_BYTES)];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(sets).push_constant_ranges(&constants);
        let layout = Owned::new(device, &name, &info)?;

        let module = |(shader, code): (&&Shader, &ShaderCode)| {
            Owned::new(device, shader.name, &vk::ShaderModuleCreateInfo::default().code(&code.words()))
        };
        let modules = shaders.iter().zip(code).map(module).collect::<Result<Vec<_>>>()?;
        let ids: BTreeSet<_> = code.iter().flat_map(|code| code.specialization_ids()).collect();
        let values: Vec<vk::Bool32> = ids.iter().map(|id| (switches & id != 0).into()).collect();
        let entry = |(index, &id): (u32, _)| vk::SpecializationMapEntry { constant_id: id, offset: 4 * index, size: 4 };
        let entries: Vec<_> = (0..).zip(&ids).map(entry).collect();
        let specialization =
            vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(&values));
        let stage = |(shader, module): (&&Shader, &Owned<_>)| {
            let stage = vk::PipelineShaderStageCreateInfo::default().stage(shader.stage).module(module.handle);
            stage.name(c"main").specialization_info(&specialization)
        };
        let stages: Vec<_> = shaders.iter().zip(&modules).map(stage).collect();
        let created = match recipe {
            Recipe::Compute(_) => self.create_compute(flags, stages[0], layout.handle),
            Recipe::Graphics(graphics, target) => {
                let render_pass = target.render_pass(device)?;
                let info = vk::GraphicsPipelineCreateInfo::default().flags(flags).stages(&stages).layout(layout.handle);
                self.create_graphics(info.render_pass(render_pass.handle), graphics, target)
            }
        };
        let object = Owned::adopt(device, &name, created.during(&name)?);
        let declared_switches = ids.iter().sum();
        Ok(Pipeline {
            name,
            object,
            layout,
            set_layout,
            uses,
            declared_switches,
            switches: switches & declared_switches,
        })
    }

    fn set_layout(&self, name: &str, job: &Job) -> Result<Owned<vk::DescriptorSetLayout>> {
        let mut bindings = Vec::new();
        for (shader, code) in job.recipe.shaders().iter().zip(&job.code) {
            for used in code.uses {
                if let Route::Binding(number, descriptor) = used.route {
                    let binding = vk::DescriptorSetLayoutBinding::default().binding(number).stage_flags(shader.stage);
                    bindings.push(binding.descriptor_type(descriptor_type(descriptor)).descriptor_count(1));
                }
            }
        }
        Owned::new(&self.device, name, &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings))
    }

    fn create_compute(
        &self,
        flags: vk::PipelineCreateFlags,
        stage: vk::PipelineShaderStageCreateInfo<'_>,
        layout: vk::PipelineLayout,
    ) -> Result<vk::Pipeline, vk::Result> {
        // A long dispatch is cut into slices.
        let flags = flags | vk::PipelineCreateFlags::DISPATCH_BASE;
        let info = vk::ComputePipelineCreateInfo::default().flags(flags).stage(stage).layout(layout);
        // SAFETY: the module, the layout and the cache are alive.
        let created = unsafe { self.device.raw.create_compute_pipelines(self.cache.object.handle, &[info], None) };
        created.map(|pipelines| pipelines[0]).map_err(|(_, code)| code)
    }

    fn create_graphics(
        &self,
        info: vk::GraphicsPipelineCreateInfo<'_>,
        graphics: &Graphics,
        target: &Target,
    ) -> Result<vk::Pipeline, vk::Result> {
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default();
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
            .depth_test_enable(target.has_depth())
            .depth_write_enable(target.has_depth())
            .depth_compare_op(target.depth_test);
        let kept =
            if graphics.blend == Blend::Over { vk::BlendFactor::ONE_MINUS_SRC_ALPHA } else { vk::BlendFactor::ONE };
        let attachment = vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)
            .blend_enable(graphics.blend != Blend::Replace)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(kept)
            .src_alpha_blend_factor(vk::BlendFactor::ONE)
            .dst_alpha_blend_factor(kept);
        let attachments = vec![attachment; target.color_count()];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let info = info
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic);
        // SAFETY: the modules, the layout, the render pass and the cache are alive.
        let created = unsafe { self.device.raw.create_graphics_pipelines(self.cache.object.handle, &[info], None) };
        created.map(|pipelines| pipelines[0]).map_err(|(_, code)| code)
    }
}

pub fn descriptor_type(descriptor: Descriptor) -> vk::DescriptorType {
    match descriptor {
        Descriptor::UniformBuffer => vk::DescriptorType::UNIFORM_BUFFER,
        Descriptor::StorageBuffer => vk::DescriptorType::STORAGE_BUFFER,
        Descriptor::SampledImage => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
        Descriptor::StorageImage => vk::DescriptorType::STORAGE_IMAGE,
        Descriptor::AccelerationStructure => vk::DescriptorType::ACCELERATION_STRUCTURE_KHR,
    }
}
