//! Finds what a shader's instructions read and write, and gives those resources their bindings.
//!
//! Shaders name their resources and number none. An include may declare more than a shader uses, so declarations and
//! `readonly` tell little: this follows each pointer to the loads, stores and atomics that it ends in.

use std::collections::{BTreeMap, HashMap};

use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Decoration, Op, StorageClass, Word};

use super::interface::{Descriptor, ResourceUse, Route};

/// Numbers the resources that the module uses from `first_binding`, and takes the others out of it.
pub fn link(module: &mut Module, first_binding: u32) -> Vec<ResourceUse> {
    let types = Types::of(module);
    let variables: BTreeMap<Word, Origin> =
        module.types_global_values.iter().filter_map(|variable| types.resource(variable)).collect();
    let touched = touched_resources(module, &types, &variables);

    let mut bindings = HashMap::new();
    let mut uses = Vec::new();
    for (origin, &is_written) in &touched {
        let route = match origin.route {
            Route::Binding(_, descriptor) => {
                let binding = first_binding + bindings.len() as u32;
                bindings.insert(origin.id, binding);
                Route::Binding(binding, descriptor)
            }
            other => other,
        };
        uses.push(ResourceUse { name: origin.name.clone().leak(), route, is_written });
    }

    for (&id, origin) in &variables {
        match touched.get(origin) {
            None => remove_variable(module, id),
            // Only what is marked so may be bound to a vertex or mesh shader on every device.
            Some(false) if matches!(origin.route, Route::Binding(_, Descriptor::StorageBuffer)) => {
                decorate(module, id, Decoration::NonWritable, None);
            }
            Some(_) => {}
        }
        if let Some(&binding) = bindings.get(&id) {
            decorate(module, id, Decoration::Binding, Some(binding));
        }
    }
    uses
}

/// Where a pointer leads: a variable, or the type of a block that is reached by address.
#[derive(Clone, PartialEq, Eq)]
struct Origin {
    id: Word,
    name: String,
    route: Route,
}

impl Ord for Origin {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.id.cmp(&other.id)
    }
}

impl PartialOrd for Origin {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// Each resource that an instruction names, and whether any writes it.
fn touched_resources(module: &Module, types: &Types, variables: &BTreeMap<Word, Origin>) -> BTreeMap<Origin, bool> {
    let mut origins: HashMap<Word, Origin> = variables.clone().into_iter().collect();
    let mut touched = BTreeMap::new();
    let blocks = module.functions.iter().flat_map(|function| &function.blocks);
    for instruction in blocks.flat_map(|block| &block.instructions) {
        let opcode = instruction.class.opcode;
        let mut derived = instruction.result_type.and_then(|pointer| types.addressed_block(pointer));
        for (place, operand) in instruction.operands.iter().enumerate() {
            let Some(origin) = operand.id_ref_any().and_then(|id| origins.get(&id)) else { continue };
            let is_storage_image = matches!(origin.route, Route::Binding(_, Descriptor::StorageImage));
            let is_written = match opcode {
                Op::Store | Op::CopyMemory | Op::ImageWrite => place == 0,
                // What a function does with an image is not followed.
                Op::FunctionCall => is_storage_image,
                Op::AtomicLoad => false,
                _ => instruction.class.opname.starts_with("Atomic"),
            };
            *touched.entry(origin.clone()).or_default() |= is_written;
            let is_alias = matches!(opcode, Op::AccessChain | Op::CopyObject | Op::ImageTexelPointer);
            if place == 0 && (is_alias || (opcode == Op::Load && is_storage_image)) {
                derived = Some(origin.clone());
            }
        }
        origins.extend(instruction.result_id.zip(derived));
    }
    touched
}

struct Types {
    definitions: HashMap<Word, Instruction>,
    /// Of a variable, or of a struct's first member.
    names: HashMap<Word, String>,
    blocks: Vec<Word>,
}

impl Types {
    fn of(module: &Module) -> Self {
        let definitions: HashMap<_, _> =
            module.types_global_values.iter().filter_map(|item| Some((item.result_id?, item.clone()))).collect();
        let is_variable = |id| definitions.get(id).is_some_and(|item| item.class.opcode == Op::Variable);
        let names = module.debug_names.iter().filter_map(|note| match &note.operands[..] {
            [Operand::IdRef(id), Operand::LiteralString(name)] if is_variable(id) => Some((*id, name.clone())),
            [Operand::IdRef(id), Operand::LiteralBit32(0), Operand::LiteralString(name)] => Some((*id, name.clone())),
            _ => None,
        });
        let blocks = module.annotations.iter().filter_map(|note| match note.operands[..] {
            [Operand::IdRef(id), Operand::Decoration(Decoration::Block)] => Some(id),
            _ => None,
        });
        Self { names: names.collect(), blocks: blocks.collect(), definitions }
    }

    fn pointee(&self, pointer: Word) -> Option<(StorageClass, Word)> {
        match self.definitions.get(&pointer)?.operands[..] {
            [Operand::StorageClass(class), Operand::IdRef(pointee)] => Some((class, pointee)),
            _ => None,
        }
    }

    fn resource(&self, variable: &Instruction) -> Option<(Word, Origin)> {
        let id = variable.result_id.filter(|_| variable.class.opcode == Op::Variable)?;
        let (class, pointee) = self.pointee(variable.result_type?)?;
        let bound = |descriptor| Route::Binding(0, descriptor);
        let (named, route) = match (class, self.definitions[&pointee].class.opcode) {
            (StorageClass::Uniform, _) => (pointee, bound(Descriptor::UniformBuffer)),
            (StorageClass::StorageBuffer, _) => (pointee, bound(Descriptor::StorageBuffer)),
            (StorageClass::UniformConstant, Op::TypeSampledImage) => (id, bound(Descriptor::SampledImage)),
            (StorageClass::UniformConstant, Op::TypeImage) => (id, bound(Descriptor::StorageImage)),
            (StorageClass::UniformConstant, Op::TypeRuntimeArray | Op::TypeArray) => (id, Route::TextureArray),
            (StorageClass::UniformConstant, _) => (id, bound(Descriptor::AccelerationStructure)),
            _ => return None,
        };
        Some((id, Origin { id, name: self.names.get(&named)?.clone(), route }))
    }

    fn addressed_block(&self, pointer: Word) -> Option<Origin> {
        let (class, id) = self.pointee(pointer)?;
        let is_block = class == StorageClass::PhysicalStorageBuffer && self.blocks.contains(&id);
        Some(Origin { id, name: self.names.get(&id).filter(|_| is_block)?.clone(), route: Route::Address })
    }
}

fn decorate(module: &mut Module, id: Word, decoration: Decoration, value: Option<u32>) {
    let mut operands = vec![Operand::IdRef(id), Operand::Decoration(decoration)];
    module.annotations.retain(|note| !note.operands.starts_with(&operands));
    operands.extend(value.map(Operand::LiteralBit32));
    module.annotations.push(Instruction::new(Op::Decorate, None, None, operands));
}

fn remove_variable(module: &mut Module, id: Word) {
    module.types_global_values.retain(|item| item.result_id != Some(id));
    for notes in [&mut module.debug_names, &mut module.annotations] {
        notes.retain(|note| note.operands.first() != Some(&Operand::IdRef(id)));
    }
    for entry in &mut module.entry_points {
        entry.operands.retain(|operand| *operand != Operand::IdRef(id));
    }
}
