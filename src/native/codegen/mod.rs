//! [`ir`](super::ir) to machine code, through Cranelift.
//!
//! Invariant: every word that is live across a call is in that call's stack map, and the pinned
//! register holds the machine, whose first fields are the [`Registers`].

mod arithmetic;
mod branches;
mod checks;
mod link;
mod objects;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self as clif, AbiParam, InstBuilder, MemFlagsData, Signature, TrapCode, Value, types,
};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;

use super::catalog::{Rep, Site};
use super::constants::Constants;
use super::ir::{Callee, Function, Inst, Op, Operand, RuntimeCall, Terminator};
use super::memory::{Header, Heap, IS_CHECKED, Id, Immediate};
pub use link::{Linker, StubTarget};

/// What compiled code and the stubs around it read and write.
#[repr(C)]
pub struct Registers {
    /// The lowest address that the stack may reach.
    pub stack_limit: usize,
    /// The frame of the latest call out of compiled code.
    pub exit_frame: usize,
    /// The stack pointer of the latest call into it, to which a stop returns.
    pub entry_stack: usize,
    pub heap: Heap,
}

const FLAGS: MemFlagsData = MemFlagsData::trusted();
const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

pub struct Generator {
    /// One that optimises, one for code that runs once, and one whose time stays linear in a huge
    /// unit.
    isas: [OwnedTargetIsa; 3],
    context: cranelift_codegen::Context,
    scratch: FunctionBuilderContext,
}

impl Generator {
    pub fn new() -> Option<Generator> {
        let isa = |level: &str, allocator: &str| {
            let mut flags = settings::builder();
            let verifies = if IS_CHECKED { "true" } else { "false" };
            let chosen = [
                ("opt_level", level),
                ("regalloc_algorithm", allocator),
                ("enable_verifier", verifies),
                ("enable_pinned_reg", "true"),
                ("preserve_frame_pointers", "true"),
                ("unwind_info", "false"),
                // A frame of more than a page touches each in turn, so that it cannot step over the
                // stack's guard.
                ("enable_probestack", "true"),
                ("probestack_strategy", "inline"),
            ];
            chosen.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
            cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
        };
        Some(Generator {
            isas: [
                isa("speed", "backtracking")?,
                isa("none", "backtracking")?,
                isa("none", "single_pass")?,
            ],
            context: cranelift_codegen::Context::new(),
            scratch: FunctionBuilderContext::new(),
        })
    }

    /// Compiles `function` as `unit`, and gives its address.
    ///
    /// # Safety
    ///
    /// `function` reads and writes only the fields that its objects have, as the specialiser's
    /// output does.
    pub unsafe fn generate(
        &mut self,
        unit: usize,
        function: &Function,
        constants: &Constants,
        runs_once: bool,
        linker: &mut Linker,
    ) -> Result<usize, String> {
        let isa = &*self.isas[if function.is_huge() { 2 } else { usize::from(runs_once) }];
        self.context.clear();
        self.context.func.signature = signature(function.params.iter().copied(), function.result);
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let mut emitter = Emitter {
            builder,
            linker,
            constants,
            heights: function.is_huge().then(|| function.heights()),
            temps: vec![None; function.temps as usize],
            locals: vec![],
            site: Site::default(),
            faults: FxHashMap::default(),
            service: None,
        };
        emitter.function(function);
        emitter.builder.finalize(isa.frontend_config());
        self.context
            .compile(isa, &mut ControlPlane::default())
            .map_err(|error| format!("{:?}", error.inner))?;
        let code = self.context.compiled_code().ok_or("no code")?;
        // SAFETY: the code does what `function` does, and keeps this module's invariant.
        let address =
            unsafe { linker.install(unit, code, self.context.func.params.user_named_funcs()) };
        address.ok_or_else(|| "there is no room for more code".to_owned())
    }
}

fn clif_type(rep: Rep) -> clif::Type {
    match rep {
        Rep::Word | Rep::Int => types::I64,
        Rep::Float => types::F64,
        Rep::Bool => types::I8,
    }
}

fn signature(params: impl IntoIterator<Item = Rep>, result: Rep) -> Signature {
    let param = |rep: Rep| AbiParam::new(clif_type(rep));
    Signature {
        params: params.into_iter().map(param).collect(),
        returns: vec![param(result)],
        call_conv: CallConv::Tail,
    }
}

struct Emitter<'f, 'h> {
    builder: FunctionBuilder<'f>,
    linker: &'f mut Linker,
    constants: &'f Constants<'h>,
    /// In a huge unit, the [height](Function::heights) of each block.
    heights: Option<Vec<usize>>,
    temps: Vec<Option<Value>>,
    locals: Vec<Variable>,
    site: Site,
    /// The blocks that stop the program, which are filled last.
    faults: FxHashMap<(RuntimeCall, Site, [Option<Value>; 2]), clif::Block>,
    service: Option<clif::FuncRef>,
}

impl Emitter<'_, '_> {
    fn function(&mut self, function: &Function) {
        let order = function.block_order();
        let mut blocks = vec![None; function.blocks.len()];
        order.iter().for_each(|&id| blocks[id] = Some(self.builder.create_block()));
        let entry = self.builder.create_block();
        let block = |id: usize| blocks[id].unwrap_or(entry);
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
            self.define(
                Operand::Temp(position as u32, rep),
                self.builder.block_params(entry)[position],
            );
        }
        let nests = |inst: &Inst| {
            matches!(
                inst.op,
                Op::Call(_) | Op::Force | Op::Runtime(RuntimeCall::Attempt | RuntimeCall::Catch)
            )
        };
        if order.iter().flat_map(|&id| &function.blocks[id].insts).any(nests) {
            let (pointer, limit) = (
                self.builder.ins().get_stack_pointer(types::I64),
                self.register(std::mem::offset_of!(Registers, stack_limit)),
            );
            let is_deep = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
            self.fail_if(is_deep, RuntimeCall::TooDeep, [None; 2]);
        }
        self.builder.ins().jump(block(0), &[]);

        for &id in &order {
            self.builder.switch_to_block(block(id));
            if function.blocks[id].is_cold
                || (id > 1 && matches!(function.blocks[id].end, Terminator::Stuck))
            {
                self.builder.set_cold_block(block(id));
            }
            for inst in &function.blocks[id].insts {
                self.at(inst.site);
                if let Some(value) = self.inst(inst) {
                    self.define(inst.result, value);
                }
            }
            self.at(Site::default());
            self.end(&function.blocks[id].end, function.result, &block);
        }
        for ((service, site, args), block) in std::mem::take(&mut self.faults) {
            self.builder.switch_to_block(block);
            self.at(site);
            self.runtime_call(service, &args.into_iter().flatten().collect::<Vec<Value>>());
            self.builder.ins().trap(UNREACHABLE);
        }
        self.builder.seal_all_blocks();
    }

    fn at(&mut self, site: Site) {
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

    fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Temp(number, _) => self.temps[number as usize].unwrap_or_else(|| self.int(0)),
            Operand::Int(n) => self.int(n),
            Operand::Float(bits) => self.builder.ins().f64const(f64::from_bits(bits)),
            Operand::Object(number) => {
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

    fn int(&mut self, n: i64) -> Value {
        self.builder.ins().iconst(types::I64, n)
    }

    fn immediate(&mut self, immediate: Immediate) -> Value {
        self.int(immediate.bits() as i64)
    }

    fn load(&mut self, address: Value, offset: usize) -> Value {
        self.builder.ins().load(types::I64, FLAGS, address, offset as i32)
    }

    fn register(&mut self, offset: usize) -> Value {
        let machine = self.builder.ins().get_pinned_reg(types::I64);
        self.load(machine, offset)
    }

    fn inst(&mut self, Inst { result, op, args, .. }: &Inst) -> Option<Value> {
        if let Op::Allocate(header) = op {
            return Some(self.allocate(*header, args));
        }
        let (values, rep) = (self.values(args), result.rep());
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
            Op::Load(position) => {
                self.builder.ins().load(clif_type(rep), FLAGS, values[0], 8 + 8 * position as i32)
            }
            Op::Store(position) => {
                self.builder.ins().store(FLAGS, values[1], values[0], 8 + 8 * position as i32);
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
            Op::IsImmediate(Id::INT) => self.has_tag(values[0], 1, 1),
            Op::IsImmediate(_) => self.has_tag(values[0], 3, 2),
            Op::HasEffectfulLookup => {
                let low = self.builder.ins().load(types::I8, FLAGS, values[0], 0);
                self.builder.ins().band_imm_u(low, Header::EFFECTFUL_LOOKUP as i64)
            }
            Op::IsObject => self.has_tag(values[0], 7, 0),
            Op::IsMerge => self.is_merge(values[0]),
            Op::Settled => self.settled(values[0]),
            Op::Inline(primitive) => return self.primitive(primitive, args, &values),
            Op::Force => self.force(values[0]),
            Op::Runtime(service) => self.runtime_call(service, &values),
            Op::Call(callee) => {
                let signature =
                    self.builder.import_signature(signature(args.iter().map(|arg| arg.rep()), rep));
                let call = match self.target(callee, &values, signature) {
                    Ok(function) => self.builder.ins().call(function, &values),
                    Err(address) => self.builder.ins().call_indirect(signature, address, &values),
                };
                self.builder.inst_results(call)[0]
            }
        })
    }

    fn end(&mut self, end: &Terminator, result: Rep, block: &dyn Fn(usize) -> clif::Block) {
        let values = self.values(end.operands());
        match end {
            Terminator::Stuck => {
                let stuck = self.fault(RuntimeCall::Stuck, [None; 2]);
                self.builder.ins().jump(stuck, &[]);
            }
            Terminator::Jump(next) => _ = self.builder.ins().jump(block(*next), &[]),
            Terminator::Branch(_, yes, no) => self.branch(values[0], *yes, *no, block),
            Terminator::Switch(_, cases, default) => self.switch(values[0], cases, *default, block),
            Terminator::Return(_) => _ = self.builder.ins().return_(&values),
            Terminator::TailCall(callee, args) => {
                let signature = self
                    .builder
                    .import_signature(signature(args.iter().map(|arg| arg.rep()), result));
                match self.target(*callee, &values, signature) {
                    Ok(function) => self.builder.ins().return_call(function, &values),
                    Err(address) => {
                        self.builder.ins().return_call_indirect(signature, address, &values)
                    }
                };
            }
        }
    }

    /// A function to call directly, or the address that the selector's table has for the shape of
    /// the receiver.
    fn target(
        &mut self,
        callee: Callee,
        args: &[Value],
        signature: clif::SigRef,
    ) -> Result<clif::FuncRef, Value> {
        let (table, miss) = match callee {
            Callee::Unit(unit) => return Ok(self.import(link::UNITS, unit, signature)),
            Callee::Method(selector) => self.linker.table(selector),
        };
        self.check_object(args[0], 0);
        let (table, key) = (self.int(table as i64), self.builder.ins().uload32(FLAGS, args[0], 0));
        let (mask, entries, shifted) =
            (self.load(table, 0), self.load(table, 8), self.builder.ins().ushr_imm_u(key, 4));
        let offset = self.builder.ins().band(shifted, mask);
        let entry = self.builder.ins().iadd(entries, offset);
        let found = self.load(entry, 0);
        let is_hit = self.builder.ins().icmp(IntCC::Equal, found, key);
        Err(self.either(
            is_hit,
            types::I64,
            |this| this.load(entry, 8),
            |this| this.int(miss as i64),
        ))
    }

    fn import(&mut self, namespace: u32, index: usize, signature: clif::SigRef) -> clif::FuncRef {
        let name = self
            .builder
            .func
            .declare_imported_user_function(clif::UserExternalName::new(namespace, index as u32));
        self.builder.import_function(clif::ExtFuncData {
            name: clif::ExternalName::user(name),
            signature,
            colocated: true,
            patchable: false,
        })
    }

    /// Calls the machine with up to four arguments.
    fn runtime_call(&mut self, service: RuntimeCall, args: &[Value]) -> Value {
        let stub = self.service.unwrap_or_else(|| {
            let signature = self.builder.import_signature(Signature {
                call_conv: CallConv::SystemV,
                ..signature([Rep::Word; 5], Rep::Word)
            });
            self.import(link::SERVICES, 0, signature)
        });
        self.service = Some(stub);
        let (mut args, number) = (args.to_vec(), self.linker.service_number(service));
        args.resize(4, self.immediate(Immediate::UNIT));
        args.push(self.int(number as i64));
        let call = self.builder.ins().call(stub, &args);
        self.builder.inst_results(call)[0]
    }

    fn fault(&mut self, service: RuntimeCall, args: [Option<Value>; 2]) -> clif::Block {
        *self.faults.entry((service, self.site, args)).or_insert_with(|| {
            let block = self.builder.create_block();
            self.builder.set_cold_block(block);
            block
        })
    }

    fn fail_if(&mut self, has_failed: Value, service: RuntimeCall, args: [Option<Value>; 2]) {
        let (fault, next) = (self.fault(service, args), self.builder.create_block());
        self.branch_aside(has_failed, fault, next);
        self.builder.switch_to_block(next);
    }

    /// What `usually` gives if `is_usual`, and otherwise what `rarely` gives, out of the way.
    fn either(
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
