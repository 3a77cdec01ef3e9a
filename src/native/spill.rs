//! Moves the long-lived values of a crowded unit to an array of its own.
//!
//! Stack maps and the building of SSA form take time and room by the product of a unit's length and
//! its live values. Invariant: afterwards that product is small, or grows only with the length.

use rustc_hash::FxHashMap;

use super::catalog::{Rep, Site};
use super::ir::{Function, Inst, Local, Op, Operand};
use crate::kernel::Primitive;

/// The total of all live ranges, in instructions, above which a unit is crowded.
const CROWDED: usize = 2_000_000;
/// In a crowded unit, what has a longer live range than this is spilled.
const LONG_RANGE: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Temp(u32),
    Local(Local),
}

/// The positions of the first and the last mention of a variable.
struct LiveRange {
    first: usize,
    last: usize,
}

impl LiveRange {
    fn length(&self) -> usize {
        self.last - self.first
    }
}

pub fn spill(function: &mut Function) {
    if !function.is_huge() {
        return;
    }
    let ranges = live_ranges(function);
    if ranges.values().map(LiveRange::length).sum::<usize>() <= CROWDED {
        return;
    }
    // Making the array may collect, and so put a value in the place of a suspension that is about
    // to be forced.
    if function.blocks.iter().flat_map(|block| &block.insts).any(|inst| inst.op == Op::Force) {
        return;
    }
    let long = ranges.into_iter().filter(|(_, range)| range.length() > LONG_RANGE);
    let slots: FxHashMap<Variable, usize> = long.map(|(variable, _)| variable).zip(0..).collect();
    let length = Operand::Int(slots.len() as i64);
    let mut writer = Writer { slots, array: Operand::UNIT, temps: function.temps, insts: vec![] };
    writer.array =
        writer.emit(Op::Inline(Primitive::ArrayMake), vec![length, Operand::UNIT], Rep::Word);
    for (&rep, temp) in function.params.iter().zip(0..) {
        writer.keep(Operand::Temp(temp, rep));
    }
    for id in function.block_order() {
        let block = &mut function.blocks[id];
        for inst in std::mem::take(&mut block.insts) {
            writer.rewrite(inst);
        }
        writer.fetch(block.end.operands_mut());
        block.insts = std::mem::take(&mut writer.insts);
    }
    function.temps = writer.temps;
}

fn live_ranges(function: &Function) -> FxHashMap<Variable, LiveRange> {
    let mut ranges = FxHashMap::default();
    let mut mention = |variable: Variable, position: usize| {
        ranges.entry(variable).or_insert(LiveRange { first: position, last: position }).last =
            position;
    };
    for temp in 0..function.params.len() as u32 {
        mention(Variable::Temp(temp), 0);
    }
    let mut position = 0;
    for id in function.block_order() {
        let block = &function.blocks[id];
        for inst in &block.insts {
            position += 1;
            for temp in inst.args.iter().chain([&inst.result]).filter_map(as_variable) {
                mention(temp, position);
            }
            if let Op::Get(local) | Op::Set(local) = inst.op {
                // SSA form keeps a table for a local from the very start.
                mention(Variable::Local(local), 0);
                mention(Variable::Local(local), position);
            }
        }
        for temp in block.end.operands().iter().filter_map(as_variable) {
            mention(temp, position);
        }
    }
    ranges
}

fn as_variable(operand: &Operand) -> Option<Variable> {
    if let Operand::Temp(temp, _) = operand { Some(Variable::Temp(*temp)) } else { None }
}

/// Copies instructions, with a store after each definition of what is spilled, and a load before
/// each use.
struct Writer {
    /// The position in the array of each variable that is spilled.
    slots: FxHashMap<Variable, usize>,
    array: Operand,
    temps: u32,
    insts: Vec<Inst>,
}

impl Writer {
    fn rewrite(&mut self, mut inst: Inst) {
        self.fetch(&mut inst.args);
        let result = inst.result;
        let slot = |local: Local| self.slots.get(&Variable::Local(local)).copied();
        match inst.op {
            Op::Set(local) if let Some(slot) = slot(local) => self.store(slot, inst.args[0]),
            Op::Get(local) if let Some(slot) = slot(local) => self.load(slot, result),
            _ => self.insts.push(inst),
        }
        self.keep(result);
    }

    /// Stores a temporary that has just been defined, if it has a slot.
    fn keep(&mut self, temp: Operand) {
        if let Some(slot) = self.slot(&temp) {
            self.store(slot, temp);
        }
    }

    /// Replaces those that have slots by fresh copies.
    fn fetch(&mut self, operands: &mut [Operand]) {
        for operand in operands {
            if let Some(slot) = self.slot(operand) {
                *operand = self.fresh(operand.rep());
                self.load(slot, *operand);
            }
        }
    }

    fn slot(&self, operand: &Operand) -> Option<usize> {
        self.slots.get(&as_variable(operand)?).copied()
    }

    fn store(&mut self, slot: usize, value: Operand) {
        let word = if value.rep() == Rep::Word {
            value
        } else {
            self.emit(Op::Convert, vec![value], Rep::Word)
        };
        self.emit(Op::Store(slot), vec![self.array, word], Rep::Word);
    }

    fn load(&mut self, slot: usize, result: Operand) {
        let (op, source) = match result.rep() {
            Rep::Word => (Op::Load(slot), self.array),
            _ => (Op::Convert, self.emit(Op::Load(slot), vec![self.array], Rep::Word)),
        };
        self.insts.push(Inst { result, op, args: vec![source], site: Site::default() });
    }

    fn emit(&mut self, op: Op, args: Vec<Operand>, rep: Rep) -> Operand {
        let result = self.fresh(rep);
        self.insts.push(Inst { result, op, args, site: Site::default() });
        result
    }

    fn fresh(&mut self, rep: Rep) -> Operand {
        self.temps += 1;
        Operand::Temp(self.temps - 1, rep)
    }
}
