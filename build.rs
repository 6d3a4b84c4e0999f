//! Compiles the GLSL in `shaders/` to SPIR-V, and hands the shaders' constants to Rust.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, SpirvVersion, TargetEnv};

/// Shaders that are compiled a second time with a macro defined. Each result also has an `ADDRESSED` form.
const VARIANTS: &[(&str, &[&str])] = &[
    ("CUTOUT", &["capture.frag", "view.frag"]),
    ("IN_PLACE", &["splat.frag", "find_holes.comp", "fill_from_eye.comp"]),
    ("SRGB_TARGET", &["present.frag"]),
    (
        "RAY_QUERY",
        &["shade_tiles.comp", "shade_hidden.comp", "outline_hidden.comp", "shade_pixels.comp", "fill_holes.comp"],
    ),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=shaders");
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out_dir.join("constants.rs"), rust_constants(&fs::read_to_string("shaders/include/constants.glsl")?))?;

    let mut paths = fs::read_dir("shaders")?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    let compiler = Compiler::new()?;
    let mut declarations = String::new();
    let mut all = String::new();
    for path in &paths {
        let Some(kind) = shader_kind(path) else { continue };
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let macros = VARIANTS.iter().filter(|(_, files)| files.contains(&&*file)).map(|&(name, _)| Some(name));
        for defined in [None].into_iter().chain(macros) {
            let name = defined.map_or(file.to_string(), |defined| format!("{file} {defined}"));
            let constant = name.replace(['.', ' '], "_").to_uppercase();
            let source = fs::read_to_string(path)?;
            for (addressed, suffix) in [(None, "spv"), (Some("ADDRESSED"), "addressed.spv")] {
                let options = options(defined.into_iter().chain(addressed))?;
                let spirv = compiler.compile_into_spirv(&source, kind, &file, "main", Some(&options));
                let spirv = spirv.unwrap_or_else(|error| panic!("{name}:\n{error}"));
                fs::write(out_dir.join(format!("{constant}.{suffix}")), spirv.as_binary_u8())?;
            }
            writeln!(
                declarations,
                "pub const {constant}: Shader = Shader {{ name: {name:?}, stage: Stage::{}, \
                 bound: include_bytes!(\"{constant}.spv\"), addressed: include_bytes!(\"{constant}.addressed.spv\") }};",
                stage_flag(kind)
            )?;
            write!(all, "{constant}, ")?;
        }
    }
    writeln!(declarations, "#[cfg(test)] pub const ALL: &[Shader] = &[{all}];")?;
    Ok(fs::write(out_dir.join("shaders.rs"), declarations)?)
}

fn shader_kind(path: &Path) -> Option<ShaderKind> {
    Some(match path.extension()?.to_str()? {
        "vert" => ShaderKind::Vertex,
        "frag" => ShaderKind::Fragment,
        "comp" => ShaderKind::Compute,
        "task" => ShaderKind::Task,
        "mesh" => ShaderKind::Mesh,
        _ => return None,
    })
}

fn stage_flag(kind: ShaderKind) -> &'static str {
    match kind {
        ShaderKind::Vertex => "VERTEX",
        ShaderKind::Fragment => "FRAGMENT",
        ShaderKind::Task => "TASK_EXT",
        ShaderKind::Mesh => "MESH_EXT",
        _ => "COMPUTE",
    }
}

/// The SPIR-V is left unoptimised. Drivers optimise it anyway, and this way it keeps the names that RenderDoc
/// shows and the layout test reads.
fn options<'a>(macros: impl Iterator<Item = &'a str>) -> Result<CompileOptions<'static>, shaderc::Error> {
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    options.set_target_spirv(SpirvVersion::V1_5);
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, _, _| {
        let content = fs::read_to_string(Path::new("shaders/include").join(name)).map_err(|error| error.to_string())?;
        Ok(ResolvedInclude { resolved_name: name.to_owned(), content })
    });
    if env::var_os("CARGO_FEATURE_SHADER_DEBUG").is_some() {
        options.set_generate_debug_info();
    }
    macros.for_each(|name| options.add_macro_definition(name, None));
    Ok(options)
}

fn rust_constants(glsl: &str) -> String {
    let translate = |line: &str| {
        let (declaration, value) = line.strip_prefix("const ")?.strip_suffix(';')?.split_once(" = ")?;
        let (glsl_type, name) = declaration.split_once(' ')?;
        let rust_type = if glsl_type == "float" { "f32" } else { "u32" };
        Some(format!("pub const {name}: {rust_type} = {};\n", value.trim_end_matches('u')))
    };
    glsl.lines().filter_map(translate).collect()
}
