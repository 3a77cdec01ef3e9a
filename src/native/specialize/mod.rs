//! Kernel terms to [`ir`](super::ir), by running them on what is known before the run.
//!
//! Tuples, tags, closures, records and merges exist only here until something needs them in memory.
//! So frames are routed, and small clauses inlined, wherever the shape of their target is known. It
//! is known of the receiver of a method, of whatever was just built, and of top-level values, which
//! exist by the time that code using them is compiled.
//!
//! Invariant: a function that gives `None` has ended the current block, and one that gives a value
//! has not.

mod builder;
mod calls;
mod forms;
mod guesses;
mod merges;
mod primitives;
mod routes;
mod sends;
mod shares;
mod terms;
mod values;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::Facts;
use super::catalog::{Catalog, Form, Frame, Rep, Site, Task, Unit};
use super::constants::Constants;
use super::ir::{BlockId, Callee, End, Function, Local, Op, Operand};
use super::memory::{Id, Pin, Suspension};
use crate::kernel::{Binding, Lambda, Program, Var};
use crate::runtime::Fault;
use crate::source::{Name, Span};
use crate::types::Types;
use builder::Builder;
use values::{Built, Val};

/// What outlasts the compilation of one unit.
pub struct World<'p> {
    pub program: &'p Program,
    pub types: &'p mut Types,
    pub catalog: Catalog<'p>,
    /// The values of the top-level `let`s that have run.
    pub globals: FxHashMap<Var, Pin>,
    pub tests: routes::Tests,
    facts: Facts,
    functions: FxHashMap<Var, &'p Lambda>,
    /// The `new`s whose `self` is needed before the object is whole.
    open_knots: FxHashSet<Var>,
    /// For each wide merge, the sides that answer each label; under `None`, those that take other
    /// arguments.
    sides_by_label: FxHashMap<Id, FxHashMap<Option<Name>, Vec<usize>>>,
}

impl<'p> World<'p> {
    pub fn new(program: &'p Program, types: &'p mut Types) -> World<'p> {
        let groups = program.statements.iter().filter_map(|(_, binding)| {
            if let Binding::Functions(group) = binding { Some(group) } else { None }
        });
        let functions = groups
            .flat_map(|group| &group.definitions)
            .map(|(var, _, lambda)| (*var, lambda))
            .collect();
        types.allow_for_running();
        let facts = super::analysis::analyse(program, types);
        let (catalog, globals, tests, open_knots, sides_by_label) = Default::default();
        World {
            program,
            types,
            catalog,
            globals,
            tests,
            facts,
            functions,
            open_knots,
            sides_by_label,
        }
    }

    /// Nothing that the types have answered may be acted on before this is asked.
    pub fn check_types(&self) -> Result<(), Fault> {
        if self.types.is_exhausted() { Err(Fault::LargeTypes) } else { Ok(()) }
    }
}

struct Specializer<'w, 'p> {
    world: &'w mut World<'p>,
    constants: &'w Constants<'w>,
    out: Builder,
    /// The value of each `self`, once its object is whole, and whether it was needed before that.
    knots: Vec<(Option<Val>, bool)>,
    /// The clauses being inlined, by address.
    inlining: Vec<usize>,
    /// The constant merges that the frames in hand have come through, each with the length of
    /// `inlining` then.
    forwarding: Vec<(Operand, usize)>,
    /// How much more may be inlined.
    budget: usize,
    /// How many clauses have been considered for that, in trials too.
    steps: usize,
    /// How many terms are around the one in hand.
    depth: usize,
    position: Position,
    /// The number of this unit.
    unit: usize,
    loop_head: LoopHead,
    fault: Option<Fault>,
}

/// Where a tail call of this very unit jumps to.
#[derive(Default)]
struct LoopHead {
    block: BlockId,
    params: Vec<Local>,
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
    Entry,
    /// In such a unit, after that.
    Body,
}

/// Where a value goes, if that saves a step.
#[derive(Clone, Copy, PartialEq)]
enum Dest {
    Return,
    Join(BlockId, Local),
    Branch(BlockId, BlockId),
}

/// What surrounds a term.
#[derive(Clone, Copy)]
struct Ctx {
    dest: Option<Dest>,
    /// The representation that the value is wanted in.
    rep: Rep,
    trace: Site,
    /// Whether a call here is the last thing that its function does, and so is in no trace.
    is_tail: bool,
}

impl Ctx {
    fn operand(self, rep: Rep) -> Ctx {
        Ctx { dest: None, rep, trace: self.trace, is_tail: false }
    }
}

/// A frame, and the call that it is in the source.
type Step = (Frame<Val>, Option<crate::kernel::Call>);

const BUDGET: usize = 300;
const MOST_STEPS: usize = 20_000;

pub fn specialize<'w>(
    number: usize,
    world: &'w mut World,
    constants: &'w Constants<'w>,
) -> Result<Function, Fault> {
    let unit = world.catalog.units.get(number);
    let (params, result) = match &*unit {
        Unit::Statement(_) => (vec![], Rep::Word),
        Unit::Share { .. } => (vec![Rep::Word], Rep::Word),
        Unit::Function { params, result, .. } => (params.clone(), *result),
        Unit::Method(_, selector) => {
            let selector = world.catalog.selectors.get(*selector);
            ([&[Rep::Word], &selector.params[..]].concat(), selector.result)
        }
    };
    let out = Builder::new(params, result);
    let mut this = Specializer {
        world,
        constants,
        out,
        knots: vec![],
        inlining: vec![],
        forwarding: vec![],
        budget: BUDGET,
        steps: 0,
        depth: 0,
        position: if matches!(*unit, Unit::Statement(_)) {
            Position::Statement
        } else {
            Position::Entry
        },
        unit: number,
        loop_head: LoopHead::default(),
        fault: None,
    };
    let args = this.loop_entry();
    let ctx = Ctx { dest: Some(Dest::Return), rep: result, trace: Site::default(), is_tail: true };
    if let Some(value) = this.unit(&unit, &args, ctx) {
        this.deliver(&value, Dest::Return);
    }
    this.world.check_types()?;
    this.fault.or_else(|| constants.take_fault()).map_or(Ok(this.out.function), Err)
}

impl Specializer<'_, '_> {
    /// Passes the parameters through locals, so that a tail call of this very unit can be a jump.
    fn loop_entry(&mut self) -> Vec<Val> {
        let params = self.out.function.params.clone();
        let block = self.out.block();
        self.loop_head =
            LoopHead { block, params: params.iter().map(|&rep| self.out.local(rep)).collect() };
        self.restart(params.iter().zip(0..).map(|(&rep, temp)| Operand::Temp(temp, rep)).collect());
        self.out.enter(block);
        self.loop_head.params.iter().map(|&param| Val::Plain(self.out.get(param))).collect()
    }

    fn restart(&mut self, args: Vec<Operand>) {
        for (&param, arg) in self.loop_head.params.iter().zip(args) {
            self.out.set(param, arg);
        }
        self.out.end(End::Jump(self.loop_head.block));
    }

    fn unit(&mut self, unit: &Unit, args: &[Val], ctx: Ctx) -> Option<Val> {
        match unit {
            Unit::Statement(position) => match &self.world.program.statements[*position].1 {
                Binding::Let(_, term) => {
                    self.term(term, &mut terms::Env::default(), ctx.operand(Rep::Word))
                }
                Binding::Functions(_) => Some(Val::UNIT),
            },
            Unit::Function { target, frames, .. } => self.send_forms(
                self.value_of(target, &|slot| args[slot].clone(), None),
                frames,
                &|slot| args[slot].clone(),
                ctx,
            ),
            Unit::Share { target, frames } => {
                let object = self.operand(&args[0], Rep::Word);
                let slot = |slot: usize| Val::Field(object, Suspension::SLOTS + slot, Rep::Word);
                self.send_forms(self.value_of(target, &slot, None), frames, &slot, ctx)
            }
            Unit::Method(id, number) => {
                let (object, selector) =
                    (self.operand(&args[0], Rep::Word), self.world.catalog.selectors.get(*number));
                let is_shape = self.world.catalog.shape(*id).is_some();
                let receiver = if is_shape { Val::Shaped(object, *id) } else { Val::Plain(object) };
                let slot = |slot: usize| args[1 + slot].clone();
                match &selector.task {
                    Task::Merge { sides, position, stage } => {
                        let side = |(at, (ty, form)): (usize, &(_, Form))| {
                            (
                                *ty,
                                if at == *position {
                                    receiver.clone()
                                } else {
                                    self.value_of(form, &slot, None)
                                },
                            )
                        };
                        self.merge(
                            sides.iter().enumerate().map(side).collect(),
                            position + 1,
                            *stage,
                            ctx,
                        )
                    }
                    _ if *id == Id::SUSPENSION => {
                        let mut operands =
                            vec![self.out.emit(Op::Force, vec![object], Rep::Word, ctx.trace)];
                        operands.extend(
                            args[1..]
                                .iter()
                                .zip(&selector.params)
                                .map(|(arg, &rep)| self.operand(arg, rep)),
                        );
                        self.call(Callee::Method(*number), operands, ctx)
                    }
                    Task::Send(frames) => self.send_forms(receiver, frames, &slot, ctx),
                    Task::Prepare(label) => {
                        let step = [(
                            Frame::Value(Val::immediate(self.world.catalog.label(*label))),
                            None,
                        )];
                        if self
                            .speculate(|this| {
                                this.send(receiver.clone(), &step, ctx.operand(Rep::Word))
                            })
                            .is_some()
                        {
                            return Some(receiver);
                        }
                        self.position = Position::Entry;
                        let member = self.send(receiver, &step, ctx.operand(Rep::Word))?;
                        Some(Val::Built(Rc::new(Built::Record(vec![(*label, member)]))))
                    }
                }
            }
        }
    }

    fn send_forms(
        &mut self,
        target: Val,
        frames: &[Frame<Form>],
        slot: &dyn Fn(usize) -> Val,
        ctx: Ctx,
    ) -> Option<Val> {
        let steps = frames.iter().map(|frame| match frame {
            Frame::Value(form) => (Frame::Value(self.value_of(form, slot, None)), None),
            Frame::Type(ty) => (Frame::Type(*ty), None),
        });
        let steps: Vec<Step> = steps.collect();
        self.send(target, &steps, ctx)
    }

    fn site(&mut self, span: Option<Span>, ctx: Ctx) -> Site {
        self.world.catalog.site(span, ctx.trace)
    }
}
