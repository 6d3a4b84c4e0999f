//! Compiles one form of one shader.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fs;
use std::path::Path;

use rspirv::binary::Assemble;
use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, SpirvVersion, TargetEnv};

use super::interface::ResourceUse;
use super::{loops, reflection};

/// The stages of a pipeline share set 0, and each has this many bindings of it to itself.
const BINDINGS_PER_STAGE: u32 = 32;

pub struct Compiled {
    pub spirv: Vec<u8>,
    pub uses: Vec<ResourceUse>,
}

/// `name` is the path of a file below `folder`, and after it any macros to define. An error is the compiler's message.
pub fn compile(folder: &Path, name: &str) -> Result<Compiled, String> {
    let mut words = name.split(' ');
    let file = words.next().unwrap_or_default();
    let (kind, place_in_pipeline) = match file.rsplit('.').next() {
        Some("comp") => (ShaderKind::Compute, 0),
        Some("vert") => (ShaderKind::Vertex, 0),
        Some("frag") => (ShaderKind::Fragment, 1),
        Some("mesh") => (ShaderKind::Mesh, 2),
        _ => return Err(format!("{file} is not named for a stage")),
    };
    let source = fs::read_to_string(folder.join(file)).map_err(|error| format!("{file}: {error}"))?;
    let compiled = Compiler::new()
        .and_then(|compiler| compiler.compile_into_spirv(&source, kind, file, "main", Some(&options(folder, words)?)))
        .map_err(|error| error.to_string())?;

    let mut module = rspirv::dr::load_words(compiled.as_binary()).map_err(|error| format!("{file}: {error}"))?;
    let uses = reflection::link(&mut module, place_in_pipeline * BINDINGS_PER_STAGE);
    // SwiftShader has no buffer device addresses, and GPUs do.
    if !name.ends_with(" ADDRESSED") {
        module = loops::test_at_start(module);
    }
    Ok(Compiled { spirv: module.assemble().into_iter().flat_map(u32::to_le_bytes).collect(), uses })
}

/// The SPIR-V is left unoptimised. Drivers optimise it anyway, and this way it keeps the names that resources are
/// bound by and that RenderDoc shows.
fn options<'a>(folder: &'a Path, macros: impl Iterator<Item = &'a str>) -> shaderc::Result<CompileOptions<'a>> {
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    options.set_target_spirv(SpirvVersion::V1_5);
    options.set_warnings_as_errors();
    options.set_auto_bind_uniforms(true);
    // A path starts at `folder`. A file is included only once, so it needs no include guard.
    let included = RefCell::new(HashSet::new());
    options.set_include_callback(move |name, _, _, _| {
        let is_new = included.borrow_mut().insert(name.to_owned());
        let content = if is_new { fs::read_to_string(folder.join(name)) } else { Ok(String::new()) };
        let content = content.map_err(|error| error.to_string())?;
        Ok(ResolvedInclude { resolved_name: name.to_owned(), content })
    });
    if cfg!(feature = "shader-debug") {
        options.set_generate_debug_info();
    }
    macros.for_each(|name| options.add_macro_definition(name, None));
    Ok(options)
}

#[cfg(test)]
mod tests {
    use super::super::interface::{Descriptor, Route};
    use super::*;

    const SOURCE: &str = "#version 460
        #extension GL_EXT_buffer_reference : require
        #extension GL_EXT_buffer_reference_uvec2 : require
        struct Item { uint count; vec2 place; };
        uniform TableBlock { uvec2 table; };
        buffer UnusedBlock { uint unused[]; };
        buffer LoadedBlock { Item loaded[]; };
        buffer StoredBlock { Item stored[]; };
        buffer CountedBlock { uint counted; uint after[]; };
        layout(buffer_reference) buffer FarBlock { Item far[]; };
        layout(buffer_reference) buffer FarStoredBlock { uint far_stored[]; };
        layout(buffer_reference) buffer FarUnusedBlock { uint far_unused[]; };
        layout(rgba8) uniform image2D painted;
        uniform sampler2D sampled;
        void never_called() { unused[0] = FarUnusedBlock(table).far_unused[0]; }
        void helper() { stored[loaded[0].count].place.y = FarBlock(table).far[1].place.x; }
        void main() {
            helper();
            FarStoredBlock(table).far_stored[0] = atomicAdd(after[3], 1u);
            imageStore(painted, ivec2(0), texelFetch(sampled, ivec2(0), 0));
        }";

    #[test]
    fn reads_and_writes_follow_from_the_instructions() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("test.comp"), SOURCE).unwrap();
        let mut uses = compile(folder.path(), "test.comp").unwrap().uses;
        let mut bindings = Vec::new();
        uses.sort_by_key(|used| used.name);
        let describe = |used: &ResourceUse| match used.route {
            Route::Binding(binding, descriptor) => {
                bindings.push(binding);
                (used.name, Some(descriptor), used.is_written)
            }
            _ => (used.name, None, used.is_written),
        };
        assert_eq!(
            uses.iter().map(describe).collect::<Vec<_>>(),
            [
                ("counted", Some(Descriptor::StorageBuffer), true),
                ("far", None, false),
                ("far_stored", None, true),
                ("loaded", Some(Descriptor::StorageBuffer), false),
                ("painted", Some(Descriptor::StorageImage), true),
                ("sampled", Some(Descriptor::SampledImage), false),
                ("stored", Some(Descriptor::StorageBuffer), true),
                ("table", Some(Descriptor::UniformBuffer), false),
            ]
        );
        bindings.sort_unstable();
        assert_eq!(bindings, [0, 1, 2, 3, 4, 5]);
    }
}
