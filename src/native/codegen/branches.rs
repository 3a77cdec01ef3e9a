//! Branches, in an order that keeps a huge unit linear to compile.
//!
//! Cranelift puts the first target of a branch after all that the second leads to, and its
//! single-pass allocator pays, at each block, for every value that a later block uses. A thousand
//! short ways out, all put at the end, would keep a thousand values alive throughout. So in a huge
//! unit the longer way on is always the first target.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, Value};
use cranelift_frontend::Switch;

use super::emitter::{Blocks, Emitter};
use crate::native::ir::BlockId;
use crate::native::memory::Id;

/// In a huge unit, a switch with at most this many cases tests them in turn, since Cranelift's has
/// an order of its own.
const FEW_CASES: usize = 16;

/// Cranelift finds the live values of a jump table anew for each of its targets, which costs its
/// size squared.
const LARGEST_TABLE: usize = 256;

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

    pub(super) fn switch(
        &mut self,
        id: Value,
        cases: &[(Id, BlockId)],
        default: BlockId,
        block: Blocks,
    ) {
        let Some(heights) = self.heights.as_ref().filter(|_| cases.len() <= FEW_CASES) else {
            let mut sorted = cases.to_vec();
            sorted.sort_unstable_by_key(|(case, _)| case.0);
            return self.jump_tables(id, &sorted, default, block);
        };
        let longest = cases
            .iter()
            .map(|&(_, target)| target)
            .chain([default])
            .max_by_key(|&target| heights[target]);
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

    /// A binary search among jump tables, for `cases` that are sorted.
    fn jump_tables(&mut self, id: Value, cases: &[(Id, BlockId)], default: BlockId, block: Blocks) {
        if cases.len() <= LARGEST_TABLE {
            let mut switch = Switch::new();
            for &(case, target) in cases {
                switch.set_entry(case.0.into(), block(target));
            }
            return switch.emit(&mut self.builder, id, block(default));
        }
        let (low, high) = cases.split_at(cases.len() / 2);
        let (Id(middle), _) = high[0];
        let is_low = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, id, i64::from(middle));
        let halves = [self.builder.create_block(), self.builder.create_block()];
        self.builder.ins().brif(is_low, halves[0], &[], halves[1], &[]);
        for (half, cases) in halves.into_iter().zip([low, high]) {
            self.builder.switch_to_block(half);
            self.jump_tables(id, cases, default, block);
        }
    }
}
