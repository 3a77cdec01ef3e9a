//! The walk over one unit's blocks and instructions, and the helpers that all instructions use.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, Value, types};
use cranelift_frontend::{FunctionBuilder, Variable};
use rustc_hash::FxHashMap;

use super::calls::FaultCall;
use super::objects::field_offset;
use super::{FLAGS, Linker, Registers, clif_type};
use crate::native::catalog::{Rep, Site};
use crate::native::constants::Constants;
use crate::native::ir::{BlockId, Function, Inst, Op, Operand, RuntimeCall, Terminator};
use crate::native::memory::{Header, Id, Immediate};

/// Gives Cranelift's block for one of ours.
pub type Blocks<'b> = &'b dyn Fn(BlockId) -> clif::Block;

pub struct Emitter<'f, 'h> {
    pub builder: FunctionBuilder<'f>,
    pub linker: &'f mut Linker,
    constants: &'f Constants<'h>,
    /// In a huge unit, the [height](Function::heights) of each block.
    pub heights: Option<Vec<usize>>,
    temps: Vec<Option<Value>>,
    locals: Vec<Variable>,
    /// That of the instruction in hand.
    pub site: Site,
    /// The blocks that stop the program, which are filled last.
    pub faults: FxHashMap<FaultCall, clif::Block>,
    /// The way into the runtime, once this unit has imported it.
    pub runtime_stub: Option<clif::FuncRef>,
}

impl<'f, 'h> Emitter<'f, 'h> {
    pub fn new(
        builder: FunctionBuilder<'f>,
        linker: &'f mut Linker,
        constants: &'f Constants<'h>,
        function: &Function,
    ) -> Self {
        Emitter {
            builder,
            linker,
            constants,
            heights: function.is_huge().then(|| function.heights()),
            temps: vec![None; function.temps as usize],
            locals: vec![],
            site: Site::default(),
            faults: FxHashMap::default(),
            runtime_stub: None,
        }
    }

    pub fn function(&mut self, function: &Function) {
        let order = function.block_order();
        let mut blocks = vec![None; function.blocks.len()];
        for &id in &order {
            blocks[id] = Some(self.builder.create_block());
        }
        let entry = self.builder.create_block();
        // A block that cannot be reached has none, and is never asked for.
        let block = |id: BlockId| blocks[id].unwrap_or(entry);

        self.prologue(function, entry);
        // Code that calls no other compiled code cannot recur, and the limit leaves room for it.
        let mut insts = order.iter().flat_map(|&id| &function.blocks[id].insts);
        if insts.any(|inst| inst.op.may_run_code()) {
            self.check_stack();
        }
        self.builder.ins().jump(block(0), &[]);

        for &id in &order {
            let own = &function.blocks[id];
            self.builder.switch_to_block(block(id));
            // The first two blocks, the entry and the loop head, are on every path.
            if own.is_cold || (id > 1 && matches!(own.end, Terminator::Stuck)) {
                self.builder.set_cold_block(block(id));
            }
            for inst in &own.insts {
                self.at(inst.site);
                if let Some(value) = self.inst(inst) {
                    self.define(inst.result, value);
                }
            }
            self.at(Site::default());
            self.terminator(&own.end, function.result, &block);
        }
        self.fill_fault_blocks();
        self.builder.seal_all_blocks();
    }

    /// Declares the locals, and takes the parameters in `entry`.
    fn prologue(&mut self, function: &Function, entry: clif::Block) {
        for &rep in &function.locals {
            let local = self.builder.declare_var(clif_type(rep));
            if rep == Rep::Word {
                self.builder.declare_var_needs_stack_map(local);
            }
            self.locals.push(local);
        }
        self.builder.append_block_params_for_function_params(entry);
        self.builder.switch_to_block(entry);
        for (position, &rep) in function.params.iter().enumerate() {
            let param = self.builder.block_params(entry)[position];
            self.define(Operand::Temp(position as u32, rep), param);
        }
    }

    fn check_stack(&mut self) {
        let pointer = self.builder.ins().get_stack_pointer(types::I64);
        let limit = self.register(offset_of!(Registers, stack_limit));
        let is_deep = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.fail_if(is_deep, RuntimeCall::TooDeep, [None; 2]);
    }

    /// Cranelift keeps a source location for each instruction, which here is the number of a site.
    pub fn at(&mut self, site: Site) {
        self.site = site;
        self.builder.set_srcloc(clif::SourceLoc::new(site.0));
    }

    fn define(&mut self, temp: Operand, value: Value) {
        if let Operand::Temp(number, rep) = temp {
            self.temps[number as usize] = Some(value);
            if rep == Rep::Word {
                self.builder.declare_value_needs_stack_map(value);
            }
        }
    }

    pub fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Temp(number, _) => self.temps[number as usize].unwrap_or_else(|| self.int(0)),
            Operand::Int(n) => self.int(n),
            Operand::Float(bits) => self.builder.ins().f64const(f64::from_bits(bits)),
            Operand::Object(number) => {
                // The collector moves the object, so code has only the address of its root.
                let root = self.int(self.constants.address(number) as i64);
                let object = self.load(root, 0);
                self.builder.declare_value_needs_stack_map(object);
                object
            }
            Operand::Immediate(immediate) => self.immediate(immediate),
        }
    }

    fn values(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.value(operand)).collect()
    }

    pub fn int(&mut self, n: i64) -> Value {
        self.builder.ins().iconst(types::I64, n)
    }

    pub fn immediate(&mut self, immediate: Immediate) -> Value {
        self.int(immediate.bits() as i64)
    }

    pub fn load(&mut self, address: Value, offset: usize) -> Value {
        self.builder.ins().load(types::I64, FLAGS, address, offset as i32)
    }

    /// The field of [`Registers`] at `offset`.
    pub fn register(&mut self, offset: usize) -> Value {
        let machine = self.builder.ins().get_pinned_reg(types::I64);
        self.load(machine, offset)
    }

    /// Emits an instruction, and gives its result if it has one.
    fn inst(&mut self, Inst { result, op, args, .. }: &Inst) -> Option<Value> {
        // Allocating may collect, so its fields are fetched only after that.
        if let Op::Allocate(header) = op {
            return Some(self.allocate(*header, args));
        }
        let values = self.values(args);
        let rep = result.rep();
        match *op {
            Op::Load(position) | Op::Store(position) => self.check_object(values[0], position + 1),
            Op::Items | Op::Force => self.check_object(values[0], 1),
            Op::HasHeader(_) | Op::HasEffectfulLookup => self.check_object(values[0], 0),
            _ => {}
        }
        Some(match *op {
            Op::Get(local) => self.builder.use_var(self.locals[local]),
            Op::Set(local) => {
                self.builder.def_var(self.locals[local], values[0]);
                return None;
            }
            Op::Convert => self.convert(values[0], args[0].rep(), rep),
            Op::Load(position) => self.builder.ins().load(
                clif_type(rep),
                FLAGS,
                values[0],
                field_offset(position) as i32,
            ),
            Op::Store(position) => {
                self.builder.ins().store(
                    FLAGS,
                    values[1],
                    values[0],
                    field_offset(position) as i32,
                );
                return None;
            }
            Op::Allocate(_) => return None,
            Op::Tag(id) => self.tag(id, args[0]),
            Op::Payload => self.payload(values[0]),
            Op::Items => self.items(values[0]),
            Op::Id => self.id(values[0]),
            Op::HasHeader(header) => {
                let low = self.builder.ins().load(types::I32, FLAGS, values[0], 0);
                self.builder.ins().icmp_imm_u(IntCC::Equal, low, i64::from(header.key()))
            }
            Op::IsImmediate(Id::INT) => self.is_small_int(values[0]),
            Op::IsImmediate(_) => self.is_immediate_float(values[0]),
            Op::HasEffectfulLookup => {
                let low = self.builder.ins().load(types::I8, FLAGS, values[0], 0);
                self.builder.ins().band_imm_u(low, Header::EFFECTFUL_LOOKUP as i64)
            }
            Op::IsObject => self.is_object(values[0]),
            Op::IsMerge => self.is_merge(values[0]),
            Op::Settled => self.settled(values[0]),
            Op::Inline(primitive) => return self.primitive(primitive, args, &values),
            Op::Force => self.force(values[0]),
            Op::Runtime(call) => self.runtime_call(call, &values),
            Op::Call(callee) => self.call(callee, args, &values, rep),
        })
    }

    fn terminator(&mut self, terminator: &Terminator, result: Rep, block: Blocks) {
        let values = self.values(terminator.operands());
        match terminator {
            Terminator::Stuck => {
                let stuck = self.fault_block(RuntimeCall::Stuck, [None; 2]);
                self.builder.ins().jump(stuck, &[]);
            }
            Terminator::Jump(next) => {
                self.builder.ins().jump(block(*next), &[]);
            }
            Terminator::Branch(_, yes, no) => self.branch(values[0], *yes, *no, block),
            Terminator::Switch(_, cases, default) => self.switch(values[0], cases, *default, block),
            Terminator::Return(_) => {
                self.builder.ins().return_(&values);
            }
            Terminator::TailCall(callee, args) => self.tail_call(*callee, args, &values, result),
        }
    }

    /// What `usually` gives if `is_usual`, and otherwise what `rarely` gives, in a cold block.
    pub fn with_slow_path(
        &mut self,
        is_usual: Value,
        ty: clif::Type,
        usually: impl FnOnce(&mut Self) -> Value,
        rarely: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let [usual, rare, next] = [(); 3].map(|()| self.builder.create_block());
        self.builder.set_cold_block(rare);
        self.builder.ins().brif(is_usual, usual, &[], rare, &[]);
        let result = self.builder.append_block_param(next, ty);
        self.builder.switch_to_block(usual);
        let value = usually(self);
        self.builder.ins().jump(next, &[value.into()]);
        self.builder.switch_to_block(rare);
        let value = rarely(self);
        self.builder.ins().jump(next, &[value.into()]);
        self.builder.switch_to_block(next);
        result
    }
}
