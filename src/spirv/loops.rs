//! Turns loops that test at their end into loops that test at their start.
//!
//! SwiftShader runs a loop's body for lanes that have left it, with their loads giving zeros, and keeps only the values
//! of the loop's header for them. After a loop that ends in its body, such a lane has lost its last turn's results.

use rspirv::dr::{Block, Builder, Instruction, Module, Operand};
use rspirv::spirv::{Op, Word};

/// Each `do … while (c)` becomes `for (bool goes_on = true; goes_on; goes_on = c)`. The module is as glslang leaves it,
/// so whatever outlives a loop is in a variable.
pub fn test_at_start(module: Module) -> Module {
    let mut builder = Builder::new_from_module(module);
    let boolean = builder.type_bool();
    let always = builder.constant_true(boolean);
    let mut functions = std::mem::take(&mut builder.module_mut().functions);
    for blocks in functions.iter_mut().map(|function| &mut function.blocks) {
        for header in 0..blocks.len() {
            let Some(DoWhile { entry, latch, body, merge, condition }) = DoWhile::at(blocks, header) else { continue };
            let (goes_on, [entry_id, latch_id, header_id]) =
                (builder.id(), [entry, latch, header].map(|it| label(&blocks[it])));
            end_with(&mut blocks[latch], Op::Branch, &[header_id]);
            end_with(&mut blocks[header], Op::BranchConditional, &[goes_on, body, merge]);
            let sources = [always, entry_id, condition, latch_id].map(Operand::IdRef);
            blocks[header]
                .instructions
                .insert(0, Instruction::new(Op::Phi, Some(boolean), Some(goes_on), sources.into()));
        }
    }
    builder.module_mut().functions = functions;
    builder.module()
}

struct DoWhile {
    /// The indices of the blocks that branch to its header: from before the loop, and from its end.
    entry: usize,
    latch: usize,
    body: Word,
    merge: Word,
    condition: Word,
}

impl DoWhile {
    fn at(blocks: &[Block], header: usize) -> Option<Self> {
        let [.., loop_merge, _] = &blocks[header].instructions[..] else { return None };
        let merge = (loop_merge.class.opcode == Op::LoopMerge).then(|| loop_merge.operands[0].unwrap_id_ref())?;
        let header_id = label(&blocks[header]);
        let latch =
            blocks.iter().position(|block| ending(block, Op::BranchConditional).ends_with(&[header_id, merge]))?;
        Some(Self {
            entry: blocks.iter().position(|block| ending(block, Op::Branch) == [header_id])?,
            latch,
            body: *ending(&blocks[header], Op::Branch).first()?,
            merge,
            condition: ending(&blocks[latch], Op::BranchConditional)[0],
        })
    }
}

fn label(block: &Block) -> Word {
    block.label_id().expect("a block has a label")
}

/// The operands of a block's last instruction, if it is of this kind.
fn ending(block: &Block, kind: Op) -> Vec<Word> {
    let last = block.instructions.last().filter(|last| last.class.opcode == kind);
    last.iter().flat_map(|last| &last.operands).filter_map(Operand::id_ref_any).collect()
}

fn end_with(block: &mut Block, kind: Op, operands: &[Word]) {
    block.instructions.pop();
    block.instructions.push(Instruction::new(kind, None, None, operands.iter().copied().map(Operand::IdRef).collect()));
}
