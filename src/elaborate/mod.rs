//! Surface to kernel: inference, and the desugaring of clauses, traits and `match`.
//!
//! Invariant: an error never stops the work. What has one gets the type `UNKNOWN`, which fits
//! everywhere, and a problem that involves that type goes unreported. If nothing is reported, the
//! kernel's checker accepts the program.

mod aliases;
mod assignment;
mod calls;
mod chain;
mod clauses;
mod context;
mod control;
mod decisions;
mod defaults;
mod expressions;
mod generics;
mod groups;
mod heads;
mod indexing;
mod jumps;
mod library;
mod linking;
mod lints;
mod log;
mod loops;
mod matching;
mod merges;
mod messages;
mod names;
mod open;
mod operators;
mod overloads;
mod parameters;
mod patterns;
mod places;
mod precision;
mod problem;
mod relays;
mod rereading;
mod scope;
mod solver;
mod statements;
mod this;
mod traits;
mod type_exprs;

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::Diagnostic;
use crate::kernel::{Binding, Call, Pattern, Program, Term, Var};
use crate::modules::Module;
use crate::resolve::Resolutions;
use crate::source::{Name, Sources, Span};
use crate::types::{Knowledge, Precision, Type, Types};
use log::Log;
use problem::{Problem, Reason};

pub use context::Context;
pub use linking::Answer;
pub use log::NameUse;
pub use messages::word_shortage;
pub use rereading::{Readable, elaborate};

/// The fuel that one piece of syntax takes.
const STEPS_PER_NODE: usize = 8;

/// What is wanted of the entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Program,
    /// The statements before the `test` block at this position, and then the block.
    Test(usize),
    /// A continuation of the earlier entries, which sees their names and may end with an answer.
    Input,
}

/// A program, in one reading.
#[derive(Clone, Copy)]
struct Resolved<'a> {
    /// The first is the prelude and the last is the entry.
    modules: &'a [Module],
    resolutions: &'a Resolutions,
    sources: &'a Sources,
}

#[derive(Default)]
pub struct Elaborated {
    /// Meaningful only if no diagnostic is an error.
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    pub names: Vec<NameUse>,
    pub answer: Option<Answer>,
    /// Each trait or `new` that was refused for what it lacks, as a trait that requires that.
    pub incomplete: Vec<(Span, Type)>,
    /// Each `let` or `var` in a trait that was parsed as private, and is the label of a member.
    keyword_members: BTreeSet<Span>,
}

impl Elaborated {
    fn error_places(&self) -> FxHashSet<Option<Span>> {
        self.diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .map(Diagnostic::span)
            .collect()
    }
}

/// Elaborates the modules that `context` has not seen.
///
/// A program may count on a coarse type, as when it shows a list of records whose methods differ.
/// So if the fine types give errors, and the coarse ones take some away and add none, those are
/// used.
fn elaborate_as_parsed(
    resolved: Resolved,
    goal: Goal,
    context: &mut Context,
    types: &mut Types,
) -> Elaborated {
    let mut coarse_context = context.clone();
    types.set_precision(Precision::Fine);
    let mut fine = elaborate_once(resolved, goal, context, types);
    let errors = fine.error_places();
    if errors.is_empty() || !types.has_refined() || !fine.keyword_members.is_empty() {
        return fine;
    }
    types.set_precision(Precision::Coarse);
    let coarse = elaborate_once(resolved, goal, &mut coarse_context, types);
    if !coarse.keyword_members.is_empty() {
        return coarse;
    }
    let remaining = coarse.error_places();
    if remaining.len() < errors.len() && remaining.is_subset(&errors) {
        *context = coarse_context;
        return coarse;
    }
    precision::explain_conflict(&mut fine, &coarse, resolved.sources, types);
    fine
}

fn elaborate_once(
    Resolved { modules, resolutions, sources }: Resolved,
    goal: Goal,
    context: &mut Context,
    types: &mut Types,
) -> Elaborated {
    let unseen = &modules[context.modules.len()..];
    let Some((entry, imported)) = unseen.split_last() else { return Elaborated::default() };
    let bytes: usize = unseen.iter().map(|module| sources.file(module.file).text().len()).sum();
    types.allow_for(bytes);
    let Context { var_count, modules, definitions, library, open, mut scope } =
        std::mem::take(context);
    let mut elaborator = Elaborator {
        types,
        sources,
        resolutions,
        log: Log::default(),
        var_count,
        modules,
        definitions: definitions.into_iter().map(groups::Definition::from).collect(),
        members: FxHashMap::default(),
        library,
        open,
        call_closings: FxHashMap::default(),
        schemes: FxHashMap::default(),
        postponed: None,
        partial_calls: vec![],
        objects: vec![],
        updates: vec![],
        joins: vec![],
        keyword_members: BTreeSet::new(),
        latest: Span::new(entry.file, 0, 0),
    };
    for module in imported {
        elaborator.module(module, Goal::Program, &mut scope);
    }
    let answer = elaborator.module(entry, goal, &mut scope);
    elaborator.remember_extensions(&scope.setting.known);
    let program = elaborator.link(goal);
    let incomplete = elaborator.log.incomplete();
    let diagnostics = elaborator.diagnostics();
    // The limits are for elaboration, and the later phases use the same `types`.
    elaborator.types.refuel(u64::MAX);

    let Elaborator { var_count, modules, definitions, library, open, log, keyword_members, .. } =
        elaborator;
    let definitions = definitions.iter().map(groups::Definition::finished).collect();
    *context = Context { var_count, modules, definitions, library, open, scope };
    Elaborated { program, diagnostics, names: log.names, answer, incomplete, keyword_members }
}

struct Elaborator<'a> {
    types: &'a mut Types,
    sources: &'a Sources,
    resolutions: &'a Resolutions,
    log: Log,
    var_count: u32,
    modules: Vec<linking::Unlinked>,
    /// Every `fn` and `trait` that has been declared.
    definitions: Vec<groups::Definition<'a>>,
    /// Where each member that has been taken is defined.
    members: FxHashMap<(Type, Name), Option<Span>>,
    /// The types of the standard library's functions.
    library: FxHashMap<Var, Type>,
    open: open::OpenState,
    /// The closing of each call that took a search to find. `None` is the present one.
    call_closings: FxHashMap<Span, Option<Knowledge>>,
    schemes: FxHashMap<Type, Rc<[generics::Scheme]>>,
    /// While an alias is being declared, what is left to check at its arguments.
    postponed: Option<aliases::Postponed>,
    /// The calls that may have reached only some clauses, which explain a member that is missing
    /// later.
    partial_calls: Vec<calls::PartialCall>,
    /// The type of each `new`, in which to show a missing cell.
    objects: Vec<Type>,
    /// Each `with` or `override` that has hidden something, which explains a clause that is missing
    /// later.
    updates: Vec<merges::Update>,
    /// The joins of unlike types, which explain a member that is missing later.
    joins: Vec<control::Join>,
    /// For [`Elaborated::keyword_members`]. An attempt that is given up leaves them here, since the
    /// wrong reading may be why it failed.
    keyword_members: BTreeSet<Span>,
    /// The last place that was reached within the limits.
    latest: Span,
}

/// A kernel term, and a well-formed type that it has.
#[derive(Clone)]
struct Typed {
    term: Term,
    ty: Type,
}

/// What the surroundings expect of an expression.
#[derive(Clone, Copy)]
enum Expectation {
    Nothing,
    /// A type that guides inference and need not be met. It may have holes.
    Hint(Type),
    /// A type that must be met.
    Type(Type, Reason),
    /// The value is not used.
    Discard,
}

impl Typed {
    fn new(term: Term, ty: Type) -> Typed {
        Typed { term, ty }
    }

    fn unit() -> Typed {
        Typed::new(Term::unit(), Type::UNIT)
    }

    fn error() -> Typed {
        Typed::new(Term::unit(), Type::UNKNOWN)
    }

    fn after(self, bindings: Vec<Binding>) -> Typed {
        Typed::new(Term::block(bindings, self.term), self.ty)
    }
}

impl Expectation {
    /// For the parts of something that is wrong already.
    const ANYTHING: Expectation = Expectation::Hint(Type::UNKNOWN);

    fn ty(self) -> Option<Type> {
        match self {
            Expectation::Hint(ty) | Expectation::Type(ty, _) => Some(ty),
            Expectation::Nothing | Expectation::Discard => None,
        }
    }

    /// The same kind of expectation, for a part of the expression.
    fn part(self, ty: Option<Type>) -> Expectation {
        match (self, ty) {
            (Expectation::Type(_, reason), Some(ty)) => Expectation::Type(ty, reason),
            (_, Some(ty)) => Expectation::Hint(ty),
            (_, None) => Expectation::Nothing,
        }
    }

    fn as_hint(self) -> Expectation {
        self.ty().map_or(Expectation::Nothing, Expectation::Hint)
    }
}

impl Elaborator<'_> {
    fn fresh(&mut self, name: impl Into<Name>) -> Var {
        let id = self.var_count;
        self.var_count += 1;
        Var { id, name: name.into() }
    }

    /// Adds `let name = value` to `bindings`.
    fn bind(&mut self, name: impl Into<Name>, value: Typed, bindings: &mut Vec<Binding>) -> Var {
        let var = self.fresh(name);
        bindings.push(Binding::Let(Pattern::var(var, value.ty), value.term));
        var
    }

    /// Once the fuel is out the relations mean nothing, so what they find is not reported.
    fn report(&mut self, span: Span, problem: impl Into<Problem>) {
        if !self.is_out_of_fuel(span) {
            self.log.problems.push((span, problem.into()));
        }
    }

    /// Reports `problem`, unless an earlier error has left its mark on one of the types `involved`.
    fn refuse(&mut self, span: Span, involved: &[Type], problem: impl Into<Problem>) -> Typed {
        if !involved.iter().any(|&ty| self.types.has_unknown(ty)) {
            self.report(span, problem);
        }
        Typed::error()
    }

    /// Takes the steps for one piece of syntax, at `span`, and tells whether a limit is passed.
    fn is_out_of_fuel(&mut self, span: Span) -> bool {
        if !self.types.is_exhausted()
            && let Some(place) = self.place(span)
        {
            self.latest = place;
        }
        self.types.spend(STEPS_PER_NODE)
    }

    fn call_at(&self, span: Span) -> Option<Call> {
        self.place(span).map(|span| Call { span, is_leaf: false })
    }

    /// `span`, unless it is in the standard library, whose insides no trace shows.
    fn place(&self, span: Span) -> Option<Span> {
        (!self.sources.file(span.file).is_std).then_some(span)
    }
}
