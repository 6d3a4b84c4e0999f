//! Reads struct layouts out of the compiled SPIR-V and compares them with Rust's.

use std::collections::BTreeSet;

use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Decoration, Op};

use crate::gpu::typical;
use crate::render::shaders;

/// A struct of `shader_structs!`, with the name, offset and size of each field.
pub struct Declared {
    pub name: &'static str,
    pub size: usize,
    pub fields: &'static [(&'static str, usize, usize)],
}

inventory::collect!(Declared);

fn declared_layouts() -> Vec<Layout> {
    let field = |&(name, offset, size): &(&str, _, _)| Field { name: name.into(), offset, size };
    let layout = |one: &Declared| Layout {
        name: one.name.into(),
        size: one.size,
        fields: one.fields.iter().map(field).collect(),
    };
    inventory::iter::<Declared>().map(layout).collect()
}

#[derive(Debug, PartialEq)]
struct Field {
    pub name: String,
    pub offset: usize,
    pub size: usize,
}

#[derive(Debug, PartialEq)]
struct Layout {
    pub name: String,
    pub size: usize,
    pub fields: Vec<Field>,
}

struct Reflection(Module);

impl Reflection {
    fn definition(&self, id: u32) -> &Instruction {
        self.0.types_global_values.iter().find(|instruction| instruction.result_id == Some(id)).unwrap()
    }

    /// The last operand of the name or decoration that starts with `operands`.
    fn find(&self, op: Op, operands: &[Operand]) -> Option<&Operand> {
        let mut notes = self.0.debug_names.iter().chain(&self.0.annotations);
        notes.find(|note| note.class.opcode == op && note.operands.starts_with(operands))?.operands.last()
    }

    fn stride(&self, array: u32) -> Option<usize> {
        let stride = self.find(Op::Decorate, &[Operand::IdRef(array), Operand::Decoration(Decoration::ArrayStride)])?;
        Some(stride.unwrap_literal_bit32() as usize)
    }

    fn size(&self, id: u32) -> usize {
        let Instruction { class, operands, .. } = self.definition(id);
        match class.opcode {
            Op::TypeInt | Op::TypeFloat => operands[0].unwrap_literal_bit32() as usize / 8,
            Op::TypeVector | Op::TypeMatrix => {
                self.size(operands[0].unwrap_id_ref()) * operands[1].unwrap_literal_bit32() as usize
            }
            Op::TypeArray => {
                let length = self.definition(operands[1].unwrap_id_ref()).operands[0].unwrap_literal_bit32();
                self.stride(id).unwrap() * length as usize
            }
            Op::TypeStruct => self.layout(id).unwrap().size,
            other => panic!("no size for {other:?}"),
        }
    }

    /// `None` for a struct that is not in a buffer, and for the blocks that only wrap structs and arrays.
    fn layout(&self, id: u32) -> Option<Layout> {
        if self.find(Op::Decorate, &[Operand::IdRef(id), Operand::Decoration(Decoration::Block)]).is_some() {
            return None;
        }
        let field = |(index, member): (usize, &Operand)| {
            let key =
                [Operand::IdRef(id), Operand::LiteralBit32(index as u32), Operand::Decoration(Decoration::Offset)];
            let offset = self.find(Op::MemberDecorate, &key)?.unwrap_literal_bit32() as usize;
            let name = self.find(Op::MemberName, &key[..2])?.unwrap_literal_string().to_owned();
            Some(Field { name, offset, size: self.size(member.unwrap_id_ref()) })
        };
        let fields: Vec<_> = self.definition(id).operands.iter().enumerate().map(field).collect::<Option<_>>()?;
        let is_array_of_it = |array: &&Instruction| {
            matches!(array.class.opcode, Op::TypeArray | Op::TypeRuntimeArray)
                && array.operands[0] == Operand::IdRef(id)
        };
        let stride =
            self.0.types_global_values.iter().filter(is_array_of_it).find_map(|array| self.stride(array.result_id?));
        let end = fields.last().map(|last| last.offset + last.size)?;
        let name = self.find(Op::Name, &[Operand::IdRef(id)])?.unwrap_literal_string().to_owned();
        Some(Layout { name, size: stride.unwrap_or(end), fields })
    }
}

#[test]
fn rust_and_glsl_agree_on_every_struct_in_a_buffer() {
    let rust = declared_layouts();
    let mut seen = BTreeSet::new();
    for (shader, form) in shaders::ALL.iter().flat_map(|shader| [(shader, shader.bound), (shader, shader.addressed)]) {
        let reflection = Reflection(rspirv::dr::load_words(form.words()).unwrap());
        let structs =
            reflection.0.types_global_values.iter().filter(|instruction| instruction.class.opcode == Op::TypeStruct);
        for glsl in structs.filter_map(|definition| reflection.layout(definition.result_id?)) {
            assert_eq!(rust.iter().find(|layout| layout.name == glsl.name), Some(&glsl), "in {}", shader.name);
            seen.insert(glsl.name);
        }
    }
    assert_eq!(seen, rust.into_iter().map(|layout| layout.name).collect());
}

#[test]
fn shaders_keep_to_the_limits_that_every_device_has() {
    let limits = typical::minimum().limits;
    // The validation layer holds push constants to the 128 bytes of every pipeline's layout.
    assert!(declared_layouts().iter().all(|layout| layout.size <= limits.max_uniform_buffer_range as usize));
    let local_size = Operand::ExecutionMode(rspirv::spirv::ExecutionMode::LocalSize);
    for shader in shaders::ALL {
        let module = rspirv::dr::load_words(shader.bound.words()).unwrap();
        for mode in module.execution_modes.iter().filter(|mode| mode.operands[1] == local_size) {
            let invocations: u32 = mode.operands[2..].iter().map(Operand::unwrap_literal_bit32).product();
            assert!(invocations <= limits.max_compute_work_group_invocations, "{}", shader.name);
        }
    }
}

#[test]
fn fallback_shaders_use_no_optional_capability() {
    use rspirv::spirv::Capability::*;
    let allowed = [
        Shader,
        GroupNonUniform,
        GroupNonUniformArithmetic,
        MultiView,
        DerivativeControl,
        ShaderNonUniform,
        RuntimeDescriptorArray,
        SampledImageArrayNonUniformIndexing,
    ];
    let optional = ["RAY_QUERY", "splat.mesh", "splat.comp", "splat_flat.comp", ".frag IN_PLACE"];
    for shader in shaders::ALL.iter().filter(|shader| !optional.iter().any(|name| shader.name.contains(name))) {
        for capability in rspirv::dr::load_words(shader.bound.words()).unwrap().capabilities {
            assert!(allowed.contains(&capability.operands[0].unwrap_capability()), "{}: {capability:?}", shader.name);
        }
    }
}
