//! Dead code elimination: drops the instructions that have no effect and whose results are unused.

use super::ir::{Function, Op, Operand};

pub fn prune(function: &mut Function) {
    let order = function.block_order();
    let mut is_read = vec![false; function.locals.len()];
    for inst in order.iter().flat_map(|&id| &function.blocks[id].insts) {
        if let Op::Get(local) = inst.op {
            is_read[local] = true;
        }
    }
    let mut is_used = vec![false; function.temps as usize];
    let mark = |operands: &[Operand], is_used: &mut [bool]| {
        for operand in operands {
            if let Operand::Temp(temp, _) = operand {
                is_used[*temp as usize] = true;
            }
        }
    };
    // Backwards, each use comes before its definition.
    for &id in order.iter().rev() {
        let block = &mut function.blocks[id];
        mark(block.end.operands(), &mut is_used);
        block.insts.reverse();
        block.insts.retain(|inst| {
            let is_needed = match (inst.op, inst.result) {
                (Op::Set(local), _) => is_read[local],
                (op, Operand::Temp(temp, _)) => !op.is_pure() || is_used[temp as usize],
                _ => true,
            };
            if is_needed {
                mark(&inst.args, &mut is_used);
            }
            is_needed
        });
        block.insts.reverse();
    }
}
