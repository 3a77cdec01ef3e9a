//! Calls: of units, through dispatch tables, into the runtime, and those that stop the program.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, Signature, TrapCode, Value, types};
use cranelift_codegen::isa::CallConv;

use super::tables::DispatchTable;
use super::{Emitter, FLAGS, link, signature};
use crate::native::catalog::{Rep, SelectorId, Site};
use crate::native::ir::{Callee, Operand, RuntimeCall};
use crate::native::memory::Immediate;

const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);
/// Every runtime call is given this many arguments, and then its number.
const RUNTIME_ARGS: usize = 4;

enum CallTarget {
    Direct(clif::FuncRef),
    /// The address of the code.
    Indirect(Value),
}

/// A runtime call that never returns. Equal ones share a block.
#[derive(PartialEq, Eq, Hash)]
pub struct FaultCall {
    call: RuntimeCall,
    site: Site,
    args: [Option<Value>; 2],
}

impl Emitter<'_, '_> {
    /// `values` are those of `args`.
    pub(super) fn call(
        &mut self,
        callee: Callee,
        args: &[Operand],
        values: &[Value],
        result: Rep,
    ) -> Value {
        let signature = self.import_signature(args, result);
        let call = match self.target(callee, values, signature) {
            CallTarget::Direct(function) => self.builder.ins().call(function, values),
            CallTarget::Indirect(address) => {
                self.builder.ins().call_indirect(signature, address, values)
            }
        };
        self.builder.inst_results(call)[0]
    }

    pub(super) fn tail_call(
        &mut self,
        callee: Callee,
        args: &[Operand],
        values: &[Value],
        result: Rep,
    ) {
        let signature = self.import_signature(args, result);
        match self.target(callee, values, signature) {
            CallTarget::Direct(function) => self.builder.ins().return_call(function, values),
            CallTarget::Indirect(address) => {
                self.builder.ins().return_call_indirect(signature, address, values)
            }
        };
    }

    fn target(&mut self, callee: Callee, args: &[Value], signature: clif::SigRef) -> CallTarget {
        match callee {
            Callee::Unit(unit) => CallTarget::Direct(self.import(link::UNITS, unit, signature)),
            Callee::Method(selector) => CallTarget::Indirect(self.find_method(selector, args[0])),
        }
    }

    /// The address that the selector's table has for the shape of `receiver`, or else that of the
    /// stub that compiles the method. This is [`DispatchTable::get`] in machine code.
    fn find_method(&mut self, selector: SelectorId, receiver: Value) -> Value {
        let table = self.linker.table(selector);
        let (address, miss) = (table.address(), table.miss_stub);
        self.check_object(receiver, 0);
        let table = self.int(address as i64);
        let key = self.builder.ins().uload32(FLAGS, receiver, 0);
        let mask = self.load(table, DispatchTable::MASK);
        let entries = self.load(table, DispatchTable::START);
        let shifted = self.builder.ins().ushr_imm_u(key, DispatchTable::KEY_SHIFT);
        let offset = self.builder.ins().band(shifted, mask);
        let entry = self.builder.ins().iadd(entries, offset);
        let found = self.load(entry, DispatchTable::ENTRY_KEY);
        let is_hit = self.builder.ins().icmp(IntCC::Equal, found, key);
        self.with_slow_path(
            is_hit,
            types::I64,
            |this| this.load(entry, DispatchTable::ENTRY_CODE),
            |this| this.int(miss as i64),
        )
    }

    fn import_signature(&mut self, args: &[Operand], result: Rep) -> clif::SigRef {
        self.builder.import_signature(signature(args.iter().map(|arg| arg.rep()), result))
    }

    fn import(&mut self, namespace: u32, index: usize, signature: clif::SigRef) -> clif::FuncRef {
        let name = clif::UserExternalName::new(namespace, index as u32);
        let name = self.builder.func.declare_imported_user_function(name);
        self.builder.import_function(clif::ExtFuncData {
            name: clif::ExternalName::user(name),
            signature,
            // All code is in one region, so a call has a 32-bit displacement.
            colocated: true,
            patchable: false,
        })
    }

    /// Calls into Rust. This is a safepoint: the collector may run there.
    pub(super) fn runtime_call(&mut self, call: RuntimeCall, args: &[Value]) -> Value {
        let stub = self.runtime_stub();
        let number = self.linker.runtime_call_number(call);
        let mut args = args.to_vec();
        args.resize(RUNTIME_ARGS, self.immediate(Immediate::UNIT));
        args.push(self.int(number as i64));
        let call = self.builder.ins().call(stub, &args);
        self.builder.inst_results(call)[0]
    }

    fn runtime_stub(&mut self) -> clif::FuncRef {
        if let Some(stub) = self.runtime_stub {
            return stub;
        }
        let signature = self.builder.import_signature(Signature {
            call_conv: CallConv::SystemV,
            ..signature([Rep::Word; RUNTIME_ARGS + 1], Rep::Word)
        });
        let stub = self.import(link::RUNTIME, 0, signature);
        self.runtime_stub = Some(stub);
        stub
    }

    /// Stops the program with `call` if `has_failed`, and otherwise goes on.
    pub(super) fn fail_if(
        &mut self,
        has_failed: Value,
        call: RuntimeCall,
        args: [Option<Value>; 2],
    ) {
        let fault = self.fault_block(call, args);
        let next = self.builder.create_block();
        self.branch_aside(has_failed, fault, next);
        self.builder.switch_to_block(next);
    }

    pub(super) fn fault_block(
        &mut self,
        call: RuntimeCall,
        args: [Option<Value>; 2],
    ) -> clif::Block {
        *self.faults.entry(FaultCall { call, site: self.site, args }).or_insert_with(|| {
            let block = self.builder.create_block();
            self.builder.set_cold_block(block);
            block
        })
    }

    pub(super) fn fill_fault_blocks(&mut self) {
        for (FaultCall { call, site, args }, block) in std::mem::take(&mut self.faults) {
            self.builder.switch_to_block(block);
            self.at(site);
            let args: Vec<Value> = args.into_iter().flatten().collect();
            self.runtime_call(call, &args);
            self.builder.ins().trap(UNREACHABLE);
        }
    }
}
