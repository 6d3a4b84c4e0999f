//! Pipelines, compiled the first time that they are asked for. Each has the layout that its shaders call for.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use ash::vk;

use super::device::Device;
use super::object::Owned;
use super::pipeline_cache::PipelineCache;
use super::render_pass::{Start, Target};
use super::resource::texture_array_layout;
use super::result::During;
use super::shader::{Shader, ShaderCode};
use crate::Result;
use crate::settings::Capability;
use crate::spirv::interface::{Descriptor, ResourceUse, Route};

/// The least that the specification promises.
const PUSH_CONSTANT_BYTES: u32 = 128;

/// A graphics pipeline: triangles, no vertex buffers, no blending, and reversed depth where the target has depth.
#[derive(Clone, Copy)]
pub struct Graphics {
    pub shaders: &'static [&'static Shader],
    pub cull: vk::CullModeFlags,
}

impl Graphics {
    pub const fn new(shaders: &'static [&'static Shader]) -> Self {
        Self { shaders, cull: vk::CullModeFlags::NONE }
    }
}

/// All that a pipeline is compiled from.
#[derive(Clone)]
pub enum Recipe {
    Compute(&'static Shader),
    Graphics(Graphics, Target),
}

impl Recipe {
    pub fn shaders(&self) -> &[&'static Shader] {
        match self {
            Self::Compute(shader) => std::slice::from_ref(shader),
            Self::Graphics(graphics, _) => graphics.shaders,
        }
    }

    fn key(&self) -> Key {
        let state = match self {
            Self::Compute(_) => None,
            // What a pass starts from makes no difference to a pipeline.
            Self::Graphics(graphics, target) => Some((graphics.cull, Target { start: Start::Zeros, ..target.clone() })),
        };
        Key { shaders: self.shaders().iter().map(|shader| shader.name).collect(), state }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    shaders: Vec<&'static str>,
    state: Option<(vk::CullModeFlags, Target)>,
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

pub struct Pipelines {
    /// How many have been compiled, in all.
    pub count: u64,
    pub flags: vk::PipelineCreateFlags,
    /// The boolean specialization constants that are on. Each has its bit for its ID.
    pub switches: u32,
    compiled: HashMap<Key, Vec<Arc<Pipeline>>>,
    /// Code that takes the place of what was built in, by its shader's name.
    replacements: HashMap<&'static str, ShaderCode>,
    cache: PipelineCache,
    texture_layout: Owned<vk::DescriptorSetLayout>,
    device: Arc<Device>,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>, cache_on_disk: bool) -> Result<Self> {
        Ok(Self {
            count: 0,
            flags: vk::PipelineCreateFlags::empty(),
            switches: 0,
            compiled: HashMap::new(),
            replacements: HashMap::new(),
            cache: PipelineCache::new(device, cache_on_disk)?,
            texture_layout: texture_array_layout(device)?,
            device: device.clone(),
        })
    }

    pub fn get(&mut self, recipe: &Recipe) -> Result<Arc<Pipeline>> {
        let key = recipe.key();
        let mut forms = self.compiled.get(&key).into_iter().flatten();
        if let Some(pipeline) = forms.find(|form| form.switches == self.switches & form.declared_switches) {
            return Ok(pipeline.clone());
        }
        let pipeline = Arc::new(self.compile(recipe)?);
        self.count += 1;
        self.compiled.entry(key).or_default().push(pipeline.clone());
        Ok(pipeline)
    }

    pub fn uses_addresses(&self) -> bool {
        self.device.adapter.has(Capability::BufferDeviceAddress)
    }

    pub fn code_of(&self, shader: &Shader) -> ShaderCode {
        let built_in = if self.uses_addresses() { shader.addressed } else { shader.bound };
        self.replacements.get(shader.name).copied().unwrap_or(built_in)
    }

    /// The pipelines that have the shader are compiled again when they are next asked for.
    #[cfg(feature = "shader-reload")]
    pub fn replace(&mut self, shader: &Shader, code: ShaderCode) {
        self.replacements.insert(shader.name, code);
        self.compiled.retain(|key, _| !key.shaders.contains(&shader.name));
    }

    fn compile(&self, recipe: &Recipe) -> Result<Pipeline> {
        let (device, shaders) = (&self.device, recipe.shaders());
        let mut name = shaders.iter().map(|shader| shader.name).collect::<Vec<_>>().join(" + ");
        if let Recipe::Graphics(graphics, target) = recipe {
            name = format!("{}: {name}, cull {:?}", target.name, graphics.cull);
        }
        let uses: Vec<_> = shaders.iter().flat_map(|shader| self.code_of(shader).uses).copied().collect();
        let set_layout = self.set_layout(&name, shaders)?;
        let has_textures = uses.iter().any(|used| used.route == Route::TextureArray);
        let sets = &[set_layout.handle, self.texture_layout.handle][..1 + usize::from(has_textures)];
        let constants =
            [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::ALL).size(PUSH_CONSTANT_BYTES)];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(sets).push_constant_ranges(&constants);
        let layout = Owned::new(device, &name, &info)?;

        let module = |shader: &&Shader| {
            Owned::new(device, shader.name, &vk::ShaderModuleCreateInfo::default().code(&self.code_of(shader).words()))
        };
        let modules = shaders.iter().map(module).collect::<Result<Vec<_>>>()?;
        let ids: BTreeSet<_> = shaders.iter().flat_map(|shader| self.code_of(shader).specialization_ids()).collect();
        let values: Vec<vk::Bool32> = ids.iter().map(|id| (self.switches & id != 0).into()).collect();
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
            Recipe::Compute(_) => self.create_compute(stages[0], layout.handle),
            Recipe::Graphics(graphics, target) => {
                let render_pass = target.render_pass(device)?;
                let info = vk::GraphicsPipelineCreateInfo::default().stages(&stages).layout(layout.handle);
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
            switches: self.switches & declared_switches,
        })
    }

    fn set_layout(&self, name: &str, shaders: &[&Shader]) -> Result<Owned<vk::DescriptorSetLayout>> {
        let mut bindings = Vec::new();
        for shader in shaders {
            for used in self.code_of(shader).uses {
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
        stage: vk::PipelineShaderStageCreateInfo<'_>,
        layout: vk::PipelineLayout,
    ) -> Result<vk::Pipeline, vk::Result> {
        let info = vk::ComputePipelineCreateInfo::default().flags(self.flags).stage(stage).layout(layout);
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
        let overwrite =
            vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA);
        let attachments = vec![overwrite; target.color_count()];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let info = info
            .flags(self.flags)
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
