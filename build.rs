//! Compiles the GLSL in `shaders/` to SPIR-V, and hands the shaders' interfaces and constants to Rust.

#[path = "src/spirv/compiler.rs"]
mod compiler;
#[path = "src/spirv/interface.rs"]
mod interface;
#[path = "src/spirv/loops.rs"]
mod loops;
#[path = "src/spirv/reflection.rs"]
mod reflection;

use std::collections::BTreeSet;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// A shader with this line is also compiled with each macro that follows, or each set of them joined by `+`. Each
/// result has an `ADDRESSED` form too.
const VARIANTS: &str = "// Variants: ";
/// In `constants.glsl`, starts a set of flags that runs to the next empty line.
const FLAGS: &str = "// Flags: ";

const STAGES: [(&str, &str); 4] = [("vert", "VERTEX"), ("frag", "FRAGMENT"), ("comp", "COMPUTE"), ("mesh", "MESH_EXT")];

/// A shader, or one of its variants.
struct Source {
    folder: String,
    /// Its file, and the macros of the variant.
    name: String,
    stage: &'static str,
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=shaders");
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out_dir.join("constants.rs"), rust_constants(&fs::read_to_string("shaders/common/constants.glsl")?))?;

    let mut shaders = Vec::new();
    for folder in sorted_names("shaders")? {
        for file in sorted_names(&format!("shaders/{folder}"))? {
            let Some((_, stage)) = STAGES.iter().find(|(ending, _)| file.ends_with(ending)) else { continue };
            let source = fs::read_to_string(format!("shaders/{folder}/{file}"))?;
            let variants =
                source.lines().filter_map(|line| line.strip_prefix(VARIANTS)).flat_map(str::split_whitespace);
            let names = [file.clone()].into_iter().chain(variants.map(|it| format!("{file} {}", it.replace('+', " "))));
            shaders.extend(names.map(|name| Source { folder: folder.clone(), name, stage }));
        }
    }
    let forms = |suffix: &str| -> std::io::Result<Vec<String>> {
        shaders.iter().map(|Source { folder, name, .. }| form(&format!("{folder}/{name}{suffix}"), &out_dir)).collect()
    };
    let (bound, addressed) = std::thread::scope(|scope| {
        let addressed = scope.spawn(|| forms(" ADDRESSED"));
        (forms(""), addressed.join().expect("a shader does not compile"))
    });

    let (mut declarations, mut all) = (String::new(), String::new());
    let constant_of = |name: &str| name.replace(['.', ' '], "_").to_uppercase();
    for ((Source { folder, name, stage }, bound), addressed) in shaders.iter().zip(bound?).zip(addressed?) {
        let (constant, variant) = (constant_of(name), format!("{name} RAY_QUERY"));
        let has_variant = shaders.iter().any(|other| other.name == variant);
        let ray_query = if has_variant { format!("Some(&{})", constant_of(&variant)) } else { "None".into() };
        writeln!(
            declarations,
            "pub const {constant}: Shader = Shader {{ name: {name:?}, folder: {folder:?}, stage: Stages::{stage}, \
             bound: {bound}, addressed: {addressed}, ray_query: {ray_query} }};"
        )?;
        write!(all, "&{constant}, ")?;
    }
    writeln!(declarations, "pub static ALL: &[&Shader] = &[{all}];")?;
    Ok(fs::write(out_dir.join("shaders.rs"), declarations)?)
}

fn sorted_names(folder: &str) -> std::io::Result<BTreeSet<String>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
}

/// Compiles one form of a shader, and returns the Rust expression for it.
fn form(name: &str, out_dir: &Path) -> std::io::Result<String> {
    let compiled = compiler::compile(Path::new("shaders"), name).unwrap_or_else(|error| panic!("{name}:\n{error}"));
    let file = format!("{}.spv", name.replace([' ', '/'], "."));
    fs::write(out_dir.join(&file), compiled.spirv)?;
    Ok(format!("ShaderCode {{ spirv: include_bytes!({file:?}), uses: &{:?} }}", compiled.uses))
}

fn rust_constants(glsl: &str) -> String {
    let translate = |paragraph: &str| {
        let constants = paragraph.lines().filter_map(|line| {
            let (declaration, value) = line.strip_prefix("const ")?.strip_suffix(';')?.split_once(" = ")?;
            let (glsl_type, name) = declaration.split_once(' ')?;
            Some((glsl_type, name, value.replace('u', "")))
        });
        match paragraph.lines().find_map(|line| line.strip_prefix(FLAGS)) {
            Some(set) => {
                // Each flag's name starts with that of its set.
                let flag = |(_, name, value): (_, &str, _)| format!("const {} = {value};", &name[set.len() + 1..]);
                format!("flag_set!({set}Flags {{ {} }});\n", constants.map(flag).collect::<String>())
            }
            None => constants
                .map(|(glsl_type, name, value)| match glsl_type {
                    "float" => format!("pub const {name}: f32 = {value};\n"),
                    "uint" => format!("pub const {name}: u32 = {value};\n"),
                    _ => format!("pub const {name}: {glsl_type} = {};\n", value.replacen('(', "::new(", 1)),
                })
                .collect(),
        }
    };
    glsl.replace('\r', "").split("\n\n").map(translate).collect()
}
