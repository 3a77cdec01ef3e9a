//! [`ir`](super::ir) to machine code, through Cranelift.
//!
//! `emitter` walks a unit, with `arithmetic`, `branches`, `calls`, `checks`, `collections` and
//! `objects` for its instructions. `link` installs the code, and keeps the dispatch `tables`.
//!
//! Invariant: every word that is live across a call is in that call's stack map, and the pinned
//! register holds the machine, whose first fields are the [`Registers`].

mod arithmetic;
mod branches;
mod calls;
mod checks;
mod collections;
mod emitter;
mod link;
mod objects;
mod tables;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self as clif, AbiParam, MemFlagsData, Signature, types};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::catalog::{Rep, UnitId};
use super::constants::Constants;
use super::ir::Function;
use super::memory::{Heap, IS_CHECKED};
use emitter::Emitter;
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

pub struct Generator {
    optimising: OwnedTargetIsa,
    /// For code that runs once, and so would not repay optimising.
    quick: OwnedTargetIsa,
    /// For a huge unit. Its time stays linear.
    linear: OwnedTargetIsa,
    context: cranelift_codegen::Context,
    scratch: FunctionBuilderContext,
}

impl Generator {
    /// `None` if Cranelift cannot compile for this machine.
    pub fn new() -> Option<Generator> {
        Some(Generator {
            optimising: host_isa("speed", "backtracking")?,
            quick: host_isa("none", "backtracking")?,
            linear: host_isa("none", "single_pass")?,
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
        unit: UnitId,
        function: &Function,
        constants: &Constants,
        runs_once: bool,
        linker: &mut Linker,
    ) -> Result<usize, String> {
        let isa = if function.is_huge() {
            &*self.linear
        } else if runs_once {
            &*self.quick
        } else {
            &*self.optimising
        };
        self.context.clear();
        self.context.func.signature = signature(function.params.iter().copied(), function.result);
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let mut emitter = Emitter::new(builder, linker, constants, function);
        emitter.function(function);
        emitter.builder.finalize(isa.frontend_config());
        align_spills(&mut self.context.func);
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

/// Pads the stack slots, above which Cranelift spills each float as sixteen bytes. A spill across
/// two cache lines is slow to read back, so speed would depend on where the stack happens to be.
fn align_spills(function: &mut clif::Function) {
    const SPILL_SIZE: u32 = 16;
    let used: u32 = function.sized_stack_slots.values().map(|slot| slot.size).sum();
    let padding = used.next_multiple_of(SPILL_SIZE) - used;
    if padding > 0 {
        let slot = clif::StackSlotData::new(clif::StackSlotKind::ExplicitSlot, padding, 0);
        function.create_sized_stack_slot(slot);
    }
}

fn host_isa(opt_level: &str, register_allocator: &str) -> Option<OwnedTargetIsa> {
    let chosen = [
        ("opt_level", opt_level),
        ("regalloc_algorithm", register_allocator),
        ("enable_verifier", if IS_CHECKED { "true" } else { "false" }),
        ("enable_pinned_reg", "true"),
        // The collector and stack traces walk the chain of frame pointers.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        // A frame of more than a page touches each in turn, so that it cannot step over the stack's
        // guard.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ];
    let mut flags = settings::builder();
    for (name, value) in chosen {
        flags.set(name, value).ok()?;
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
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
