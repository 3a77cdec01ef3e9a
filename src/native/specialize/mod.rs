//! Kernel terms to [`ir`](super::ir), by partial evaluation: running them on what is known at
//! compile time, and emitting code for the rest.
//!
//! Tuples, tags, closures, records and merges stay *virtual* until something needs them in memory.
//! So frames are routed, and small clauses inlined, wherever the shape of their target is known. It
//! is known of the receiver of a method, of whatever was just built, and of top-level values, which
//! exist by the time that code using them is compiled.
//!
//! Start with `sends.rs`, which defines the words and has an example.
//!
//! | Files                                      | Job                                        |
//! |--------------------------------------------|--------------------------------------------|
//! | `units`                                    | the start of each kind of unit             |
//! | `terms`, `control`, `knots`, `primitives`  | the kernel's terms                         |
//! | `sends`, `closures`, `shares`              | frames sent to records, closures, merges   |
//! | `inlining`, `guesses`, `calls`             | what is inlined, and the calls that remain |
//! | `decisions`, `head_tests`                  | decision trees among clauses or sides      |
//! | `merges`                                   | making merges                              |
//! | `values`, `materialize`, `forms`           | what is known of a value, and its layout   |
//! | `builder`                                  | blocks, joins and speculation              |
//!
//! Invariant: a function that gives `None` has ended the current block, and one that gives a value
//! has not.

mod builder;
mod calls;
mod closures;
mod control;
mod decisions;
mod forms;
mod guesses;
mod head_tests;
mod inlining;
mod knots;
mod materialize;
mod merges;
mod primitives;
mod sends;
mod shares;
mod terms;
mod units;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Facts, analyse};
use super::catalog::{Catalog, Rep, Site, UnitId};
use super::constants::Constants;
use super::ir::{BlockId, Local};
use super::memory::{Id, Pin};
use crate::kernel::{Binding, Call, Lambda, Program, Var};
use crate::runtime::Fault;
use crate::types::Types;
use builder::Builder;
pub use head_tests::TestId;
pub use units::specialize;

/// What outlasts the compilation of one unit.
pub struct World<'p> {
    pub program: &'p Program,
    pub types: &'p mut Types,
    pub catalog: Catalog<'p>,
    /// The values of the top-level `let`s that have run.
    pub globals: FxHashMap<Var, Pin>,
    pub tests: head_tests::HeadTests,
    facts: Facts,
    /// The top-level functions.
    functions: FxHashMap<Var, &'p Lambda>,
    /// The `new`s whose `self` is needed before the object is whole.
    open_knots: FxHashSet<Var>,
    /// An index for each shape of many-sided merge that has been sent a label.
    sides_by_label: FxHashMap<Id, values::SidesByLabel>,
}

impl<'p> World<'p> {
    pub fn new(program: &'p Program, types: &'p mut Types) -> World<'p> {
        let mut functions = FxHashMap::default();
        for (_, binding) in &program.statements {
            if let Binding::Functions(group) = binding {
                functions.extend(group.definitions.iter().map(|(var, _, lambda)| (*var, lambda)));
            }
        }
        types.allow_for_running();
        let facts = analyse(program, types);
        World {
            program,
            types,
            catalog: Catalog::default(),
            globals: FxHashMap::default(),
            tests: head_tests::HeadTests::default(),
            facts,
            functions,
            open_knots: FxHashSet::default(),
            sides_by_label: FxHashMap::default(),
        }
    }

    /// Fails if the types have met their limit on work, after which their answers may be wrong. So
    /// no answer may be acted on before this is asked.
    pub fn check_types(&self) -> Result<(), Fault> {
        if self.types.is_exhausted() { Err(Fault::LargeTypes) } else { Ok(()) }
    }
}

/// The state of compiling one unit.
struct Specializer<'w, 'p> {
    world: &'w mut World<'p>,
    constants: &'w Constants<'w>,
    out: Builder,
    unit: UnitId,
    loop_head: units::LoopHead,
    position: Position,
    /// Each `self` that has no cell. [`Val::Knot`](values::Val::Knot) is a position here.
    knots: Vec<knots::Knot>,
    inlining: inlining::Inlining,
    /// The constant merges that the frames in hand have come through.
    routed_merges: Vec<shares::RoutedMerge>,
    /// How many terms are around the one in hand.
    depth: usize,
    /// Why the unit cannot be compiled.
    fault: Option<Fault>,
}

/// Where in its unit the specialiser is.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// In a top-level statement, outside its loops. The code runs once, so little is inlined and
    /// nothing guessed.
    Statement,
    /// In a loop of a top-level statement.
    StatementLoop,
    /// In any other unit, before the frames that it was made for are sent.
    Prologue,
    /// In such a unit, after that.
    Body,
}

/// Where a value goes next. A term that knows this can go there itself, from each of its branches
/// or by a tail call.
#[derive(Clone, Copy, PartialEq)]
enum Dest {
    Return,
    /// Into `local`, and on to `block`.
    Join {
        block: BlockId,
        local: Local,
    },
    /// It is a condition, and chooses a block.
    Branch {
        yes: BlockId,
        no: BlockId,
    },
}

/// What surrounds a term.
#[derive(Clone, Copy)]
struct Ctx {
    /// A term may go there itself, and give `None`, or give its value and leave that to its caller.
    dest: Option<Dest>,
    /// The representation that the value is wanted in. It is a hint: any other is converted.
    rep: Rep,
    /// The inlined calls that lead here, for a stack trace.
    trace: Site,
    /// Whether a call here is the last thing that its function does, and so is in no trace.
    is_tail: bool,
}

impl Ctx {
    /// The context of a subterm whose value comes back to the term in hand.
    fn non_tail(self, rep: Rep) -> Ctx {
        Ctx { dest: None, rep, trace: self.trace, is_tail: false }
    }
}

impl Specializer<'_, '_> {
    /// The context of the clause that `call` reaches from `ctx`, whether it is inlined or not.
    fn callee_ctx(&mut self, call: Option<Call>, mut ctx: Ctx) -> Ctx {
        // A call of a library leaf is never a tail call, so that a failure in there has a place in
        // the user's code.
        if call.is_some_and(|call| call.is_leaf) {
            ctx = ctx.non_tail(ctx.rep);
        }
        let shown = if ctx.is_tail { None } else { call.map(|call| call.span) };
        Ctx { trace: self.world.catalog.site(shown, ctx.trace), is_tail: true, ..ctx }
    }
}
