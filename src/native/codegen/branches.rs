//! Branches, in an order that keeps a huge unit linear to compile.
//!
//! Cranelift puts the first target of a branch after all that the second leads to, and its single-pass allocator pays,
//! at each block, for every value that a later block uses. A thousand short ways out, all put at the end, would keep a
//! thousand values alive throughout. So in a huge unit the longer way on is always the first target.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, Value};
use cranelift_frontend::Switch;

use super::Emitter;
use crate::native::ir::BlockId;
use crate::native::memory::Id;

/// In a huge unit, a switch with at most this many cases tests them in turn, since Cranelift's has an order of its own.
const FEW_CASES: usize = 16;

type Blocks<'b> = &'b dyn Fn(BlockId) -> clif::Block;

impl Emitter<'_, '_> {
    pub(super) fn branch(&mut self, test: Value, yes: BlockId, no: BlockId, block: Blocks) {
        if self.heights.as_ref().is_some_and(|heights| heights[yes] < heights[no]) {
            self.branch_aside(test, block(yes), block(no));
        } else {
            self.builder.ins().brif(test, block(yes), &[], block(no), &[]);
        }
    }

    /// Goes to `short` if `test`, and otherwise to `long`.
    pub(super) fn branch_aside(&mut self, test: Value, short: clif::Block, long: clif::Block) {
        if self.heights.is_some() {
            let negated = self.builder.ins().icmp_imm_s(IntCC::Equal, test, 0);
            self.builder.ins().brif(negated, long, &[], short, &[]);
        } else {
            self.builder.ins().brif(test, short, &[], long, &[]);
        }
    }

    pub(super) fn switch(&mut self, id: Value, cases: &[(Id, BlockId)], default: BlockId, block: Blocks) {
        let Some(heights) = self.heights.as_ref().filter(|_| cases.len() <= FEW_CASES) else {
            let mut switch = Switch::new();
            for &(case, target) in cases {
                switch.set_entry(case.0.into(), block(target));
            }
            return switch.emit(&mut self.builder, id, block(default));
        };
        let longest = cases.iter().map(|&(_, target)| target).chain([default]).max_by_key(|&target| heights[target]);
        for &(case, target) in cases {
            let fits = self.builder.ins().icmp_imm_u(IntCC::Equal, id, i64::from(case.0));
            let next = self.builder.create_block();
            if Some(target) == longest {
                self.builder.ins().brif(fits, block(target), &[], next, &[]);
            } else {
                self.branch_aside(fits, block(target), next);
            }
            self.builder.switch_to_block(next);
        }
        self.builder.ins().jump(block(default), &[]);
    }
}
