//! Moves the long-lived values of a crowded unit to an array of its own.
//!
//! Stack maps and the building of SSA form take time and room by the product of a unit's length and
//! its live values. Invariant: afterwards that product is small, or grows only with the length.

use rustc_hash::FxHashMap;

use super::catalog::{Rep, Site};
use super::ir::{Function, Inst, Local, Op, Operand};
use crate::kernel::Primitive;

/// The total of all lives, in instructions, above which a unit is crowded.
const CROWDED: usize = 2_000_000;
const LONG_LIFE: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Temp(u32),
    Local(Local),
}

pub fn spill(function: &mut Function) {
    if !function.is_huge() {
        return;
    }
    let lives = lives(function);
    if lives.values().map(|(first, last)| last - first).sum::<usize>() <= CROWDED {
        return;
    }
    // Making the array may collect, and so put a value in the place of a suspension that is about
    // to be forced.
    if function.blocks.iter().flat_map(|block| &block.insts).any(|inst| inst.op == Op::Force) {
        return;
    }
    let long = lives.into_iter().filter(|(_, (first, last))| last - first > LONG_LIFE);
    let slots: FxHashMap<Holder, usize> = long.map(|(holder, _)| holder).zip(0..).collect();
    let length = Operand::Int(slots.len() as i64);
    let mut writer = Writer { slots, array: Operand::UNIT, temps: function.temps, insts: vec![] };
    writer.array =
        writer.emit(Op::Inline(Primitive::ArrayMake), vec![length, Operand::UNIT], Rep::Word);
    function.params.iter().zip(0..).for_each(|(&rep, temp)| writer.keep(Operand::Temp(temp, rep)));
    for id in function.block_order() {
        let block = &mut function.blocks[id];
        std::mem::take(&mut block.insts).into_iter().for_each(|inst| writer.rewrite(inst));
        writer.fetch(block.end.operands_mut());
        block.insts = std::mem::take(&mut writer.insts);
    }
    function.temps = writer.temps;
}

/// The positions of the first and the last mention of each. SSA form keeps a table for a local from
/// the very start.
fn lives(function: &Function) -> FxHashMap<Holder, (usize, usize)> {
    let (mut lives, mut position) = (FxHashMap::default(), 0);
    let mut mention = |holder: Holder, position: usize| {
        lives.entry(holder).or_insert((position, position)).1 = position
    };
    (0..function.params.len() as u32).for_each(|temp| mention(Holder::Temp(temp), 0));
    for id in function.block_order() {
        let block = &function.blocks[id];
        for inst in &block.insts {
            position += 1;
            inst.args
                .iter()
                .chain([&inst.result])
                .filter_map(holder)
                .for_each(|temp| mention(temp, position));
            if let Op::Get(local) | Op::Set(local) = inst.op {
                [0, position]
                    .into_iter()
                    .for_each(|position| mention(Holder::Local(local), position));
            }
        }
        block.end.operands().iter().filter_map(holder).for_each(|temp| mention(temp, position));
    }
    lives
}

fn holder(operand: &Operand) -> Option<Holder> {
    if let Operand::Temp(temp, _) = operand { Some(Holder::Temp(*temp)) } else { None }
}

struct Writer {
    slots: FxHashMap<Holder, usize>,
    array: Operand,
    temps: u32,
    insts: Vec<Inst>,
}

impl Writer {
    fn rewrite(&mut self, mut inst: Inst) {
        self.fetch(&mut inst.args);
        let result = inst.result;
        let slot = |local: Local| self.slots.get(&Holder::Local(local)).copied();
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
        self.slots.get(&holder(operand)?).copied()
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
