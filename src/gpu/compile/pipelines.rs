//! The pipelines that have been compiled, in each of their forms.

use std::collections::HashSet;
use std::sync::Arc;

use ash::vk;
use foldhash::HashMap;

use super::compilation::{Compilation, Compiled};
use super::pipeline::{Compiler, Job, Key, Pipeline, Recipe};
use super::shader::{Shader, ShaderCode};
use crate::Result;
use crate::gpu::setup::device::Device;
use crate::settings::Capability;

pub struct Pipelines {
    /// How many have been compiled, in all.
    pub count: u64,
    pub flags: vk::PipelineCreateFlags,
    /// The boolean specialization constants that are on. Each has its bit for its ID.
    pub switches: u32,
    compiled: HashMap<Key, Vec<Arc<Pipeline>>>,
    /// Code that takes the place of what was built in, by its shader's name.
    replacements: HashMap<&'static str, ShaderCode>,
    compiler: Arc<Compiler>,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>, cache_on_disk: bool) -> Result<Self> {
        Ok(Self {
            count: 0,
            flags: vk::PipelineCreateFlags::empty(),
            switches: 0,
            compiled: HashMap::default(),
            replacements: HashMap::default(),
            compiler: Arc::new(Compiler::new(device, cache_on_disk)?),
        })
    }

    /// One that is missing is compiled on this thread.
    pub fn get(&mut self, recipe: &Recipe) -> Result<Arc<Pipeline>> {
        let key = recipe.key();
        if let Some(pipeline) = self.find(&key) {
            return Ok(pipeline.clone());
        }
        let pipeline = self.compiler.compile(&self.job(recipe.clone()))?;
        Ok(self.add(Compiled { key, pipeline }))
    }

    /// Starts to compile those that are missing, on all cores. Hand each result to [`Self::add`].
    pub fn compile_missing(&self, recipes: Vec<Recipe>) -> Compilation {
        let mut listed = HashSet::new();
        let missing = recipes.into_iter().filter(|it| self.find(&it.key()).is_none() && listed.insert(it.key()));
        Compilation::start(&self.compiler, missing.map(|recipe| self.job(recipe)).collect())
    }

    /// Starts to compile those that have one of the `changed` shaders, with its new code.
    #[cfg(feature = "shader-reload")]
    pub fn compile_changed(&self, recipes: Vec<Recipe>, changed: &[super::shader::Replacement]) -> Compilation {
        let new_code = |shader: &Shader| changed.iter().find(|new| new.shader.name == shader.name).map(|new| new.code);
        let mut listed = HashSet::new();
        let is_changed = |recipe: &Recipe| recipe.shaders().iter().any(|shader| new_code(shader).is_some());
        let jobs = recipes.into_iter().filter(|it| is_changed(it) && listed.insert(it.key())).map(|recipe| {
            let code = recipe.shaders().iter().map(|shader| new_code(shader).unwrap_or(self.code_of(shader))).collect();
            Job { code, ..self.job(recipe) }
        });
        Compilation::start(&self.compiler, jobs.collect())
    }

    pub fn add(&mut self, Compiled { key, pipeline }: Compiled) -> Arc<Pipeline> {
        let pipeline = Arc::new(pipeline);
        self.count += 1;
        self.compiled.entry(key).or_default().push(pipeline.clone());
        pipeline
    }

    /// So that a crash or a kill does not cost the next start its time.
    pub fn save_cache(&self) {
        self.compiler.cache.save();
    }

    pub fn uses_addresses(&self) -> bool {
        self.compiler.device.adapter.has(Capability::BufferDeviceAddress)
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

    fn find(&self, key: &Key) -> Option<&Arc<Pipeline>> {
        self.compiled.get(key)?.iter().find(|form| form.suits(self.switches))
    }

    fn job(&self, recipe: Recipe) -> Job {
        let code = recipe.shaders().iter().map(|shader| self.code_of(shader)).collect();
        Job { recipe, code, switches: self.switches, flags: self.flags }
    }
}
