//! Compiling shaders again while the renderer runs.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::SystemTime;
use std::{env, fs};

use super::shaders;
use crate::gpu::pipelines::Pipelines;
use crate::gpu::shader::{Shader, ShaderCode};
use crate::spirv::compiler::compile;
use crate::{Error, Result};

/// The host has these too, so they change only with a new build.
const BUILT_CONSTANTS: &str = include_str!("../../shaders/include/constants.glsl");

pub struct ShaderWatch {
    folder: PathBuf,
    modified: BTreeMap<PathBuf, SystemTime>,
    /// Files whose last change has not been compiled, because of an error in it or in another.
    edited: Vec<PathBuf>,
    /// What the last reload replaced.
    replaced: Vec<(&'static Shader, ShaderCode)>,
}

impl ShaderWatch {
    pub fn new() -> Self {
        let own = || PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders"));
        let folder = env::var_os("TEXEL_SPLAT_SHADERS").map_or_else(own, PathBuf::from);
        let mut watch = Self { folder, modified: BTreeMap::new(), edited: Vec::new(), replaced: Vec::new() };
        watch.modified = watch.modification_times();
        watch
    }

    /// Replaces all that has changed, or nothing.
    pub fn reload(&mut self, pipelines: &mut Pipelines) -> Result<Vec<&'static str>> {
        let before = std::mem::take(&mut self.modified);
        self.modified = self.modification_times();
        if self.modified == before {
            return Ok(Vec::new());
        }
        self.edited.extend(
            self.modified.iter().filter(|&(file, time)| before.get(file) != Some(time)).map(|(file, _)| file.clone()),
        );
        let constants = self.folder.join("include/constants.glsl");
        if fs::read_to_string(&constants).is_ok_and(|text| text != BUILT_CONSTANTS) {
            return Err(Error::file(constants, "the program has these constants too, so build it again"));
        }

        let has_edited_include = self.edited.iter().any(|file| file.extension() == Some("glsl".as_ref()));
        let mut changed = Vec::new();
        for &shader in shaders::ALL {
            let file = self.folder.join(shader.name.split(' ').next().unwrap_or_default());
            if has_edited_include || self.edited.contains(&file) {
                let form = format!("{}{}", shader.name, if pipelines.uses_addresses() { " ADDRESSED" } else { "" });
                let compiled = compile(&self.folder, &form).map_err(|message| Error::file(file, message.trim_end()))?;
                if compiled.spirv != pipelines.code_of(shader).spirv {
                    changed.push((shader, ShaderCode { spirv: compiled.spirv.leak(), uses: compiled.uses.leak() }));
                }
            }
        }
        self.edited.clear();
        self.replaced = changed.iter().map(|&(shader, _)| (shader, pipelines.code_of(shader))).collect();
        changed.iter().for_each(|&(shader, code)| pipelines.replace(shader, code));
        Ok(changed.iter().map(|(shader, _)| shader.name).collect())
    }

    /// Undoes the last reload, after a frame could not be drawn.
    pub fn take_back(&mut self, pipelines: &mut Pipelines) {
        self.replaced.drain(..).for_each(|(shader, code)| pipelines.replace(shader, code));
    }

    fn modification_times(&self) -> BTreeMap<PathBuf, SystemTime> {
        let folders = [self.folder.clone(), self.folder.join("include")];
        let files = folders.into_iter().flat_map(fs::read_dir).flatten().flatten();
        files
            .filter_map(|file| {
                Some((file.path(), file.metadata().ok().filter(fs::Metadata::is_file)?.modified().ok()?))
            })
            .collect()
    }
}
