//! The term of a chain. A test gives a `Bool` or, if it binds variables, an `Option` of their
//! values.
//!
//! Invariant: failing is a constant, so nothing that follows a test is written twice. A member that
//! several patterns ask for is kept in a cell, so that it is projected at most once.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Chain;
use super::space::{Choice, Measure, NodeId, Space, Test};
use crate::elaborate::Elaborator;
use crate::elaborate::matching::{Names, absurd, names_pattern};
use crate::elaborate::patterns::Part;
use crate::elaborate::scope::Variable;
use crate::kernel::{Binding, Clause, Pattern, Primitive, Term, TermKind, Var};
use crate::source::{Literal, Name, Span};
use crate::stack::deeper;
use crate::types::{Head, Type};

/// An arm that is reached.
pub struct Link<'l> {
    pub arm: usize,
    pub names: &'l Names,
    pub guard: Option<Term>,
    pub body: Term,
}

/// One thing that a test does. Any but `Let` may fail.
enum Instruction {
    Let(Binding),
    If(Term),
    /// Goes on if `var` fits `pattern`, and fails if it has the type `others`.
    Narrow {
        var: Var,
        pattern: Pattern,
        others: Type,
    },
    /// Goes on from the first side that passes, with its values for `names`.
    Choice {
        sides: Vec<Sequence>,
        names: Names,
        /// Whether a later failure, as of a guard, gives the next side its turn.
        is_retried: bool,
    },
    Fail,
    Absurd,
}

#[derive(Default)]
struct Sequence {
    instructions: Vec<Instruction>,
    /// What holds each variable of the pattern after the instructions.
    bound: FxHashMap<Name, Var>,
}

struct Emitter<'c> {
    space: &'c Space,
    /// What holds the value of each node, since the latest test that led to it.
    held: FxHashMap<NodeId, Var>,
    /// The cell for each member that several patterns ask for.
    cells: IndexMap<NodeId, Var>,
    /// The variables of the current arm.
    names: Names,
    is_guarded: bool,
}

impl Sequence {
    /// The values of `names`. One is unbound only where no value comes.
    fn values(&self, names: &Names) -> Term {
        let value = |name: Name| self.bound.get(&name).map_or_else(absurd, |&var| Term::var(var));
        Term::tuple(names.iter().map(|variable| value(variable.name.name)).collect())
    }
}

/// The form of a test's answer.
struct Outcome {
    ty: Type,
    /// The type of the values that it carries if it is an `Option`, and nothing for a `Bool`.
    payload: Option<Type>,
}

impl Outcome {
    fn passed(&self, values: Term) -> Term {
        if self.payload.is_some() {
            Term::new(TermKind::Tag("some".into(), values))
        } else {
            Term::truth(true)
        }
    }

    fn failed(&self) -> Term {
        if self.payload.is_some() { Term::label("none".into()) } else { Term::truth(false) }
    }

    /// `yes` sees the values through `values`.
    fn branch(&self, test: Term, values: Pattern, yes: Term, no: Term, result: Type) -> Term {
        if self.payload.is_none() {
            return test.branch(yes, no, result);
        }
        let passed = Clause::new(Pattern::Tag("some".into(), Box::new(values)), result, yes);
        Term::lambda(vec![passed, Clause::new(Pattern::label("none".into()), result, no)])
            .apply(test)
    }
}

impl Elaborator<'_> {
    pub(in crate::elaborate) fn emit_chain(
        &mut self,
        chain: &Chain,
        subject: Var,
        links: Vec<Link>,
        result: Type,
    ) -> Term {
        let held = FxHashMap::from_iter([(0, subject)]);
        let mut emitter = Emitter {
            space: &chain.space,
            held,
            cells: IndexMap::new(),
            names: vec![],
            is_guarded: false,
        };
        // Each arm falls back on the later ones, so the term is built from the last.
        let mut term = absurd();
        for Link { arm, names, guard, body } in links.into_iter().rev() {
            emitter.names.clone_from(names);
            emitter.is_guarded = guard.is_some();
            let mut sequence = Sequence::default();
            self.add_instructions(&chain.tests[arm], &mut sequence, &mut emitter);
            let outcome = self.outcome(names);
            let values = sequence.values(names);
            let mut passed = outcome.passed(values.clone());
            if let Some(guard) = guard {
                let checked = guard.branch(passed, outcome.failed(), outcome.ty);
                passed = Term::block(vec![Binding::Let(names_pattern(names), values)], checked);
            }
            let test = self.emit_instructions(sequence.instructions, passed, &outcome);
            term = outcome.branch(test, names_pattern(names), body, term, result);
        }
        let cells = emitter.cells.into_iter().map(|(node, cell)| {
            let content = self.optional(chain.space[node].ty);
            let empty =
                Term::primitive(Primitive::CellMake, &[content], vec![Term::label("none".into())]);
            Binding::Let(Pattern::var(cell, self.types.positive(Head::Cell, &[content])), empty)
        });
        Term::block(cells.collect(), term)
    }

    pub(in crate::elaborate) fn optional(&mut self, ty: Type) -> Type {
        let alternatives = [self.types.label("none".into()), self.types.tag("some".into(), ty)];
        self.types.or(alternatives)
    }

    fn outcome(&mut self, names: &Names) -> Outcome {
        if names.is_empty() {
            return Outcome { ty: Type::BOOL, payload: None };
        }
        let payload = names_pattern(names).ty(self.types);
        Outcome { ty: self.optional(payload), payload: Some(payload) }
    }

    fn add_instructions(&mut self, test: &Test, sequence: &mut Sequence, emitter: &mut Emitter) {
        match test {
            Test::Absurd => sequence.instructions.push(Instruction::Absurd),
            // The program is refused, or no value comes here.
            Test::Invalid(..) => sequence.instructions.push(Instruction::Fail),
            Test::All(tests) => {
                for test in tests {
                    deeper(|| self.add_instructions(test, sequence, emitter));
                }
            }
            Test::Any(choice) => self.add_choice(choice, sequence, emitter),
            Test::Is(node, range) => {
                self.add_comparison(*node, *range.start(), *range.end(), sequence, emitter)
            }
            &Test::Take { holder, part, span } => {
                self.add_take(holder, part, span, sequence, emitter)
            }
            &Test::Typed { node, ty, .. } => {
                self.add_cast(node, ty, sequence, emitter);
            }
            // The earlier arms have taken every value that fails this cast, but the kernel cannot
            // know that.
            &Test::Bind { name, node, .. } => {
                if let Some(own) = emitter.names.iter().find(|own| own.name.name == name) {
                    let var = self.add_cast(node, own.ty, sequence, emitter);
                    sequence.bound.insert(name, var);
                }
            }
        }
    }

    fn add_choice(&mut self, choice: &Choice, sequence: &mut Sequence, emitter: &mut Emitter) {
        let mut sides = Vec::new();
        for test in &choice.sides {
            let mut side = Sequence::default();
            deeper(|| self.add_instructions(test, &mut side, emitter));
            sides.push(side);
        }
        let mut names = Names::new();
        for &own in emitter.names.iter().filter(|own| choice.names.contains(&own.name.name)) {
            let var = self.fresh(own.name.name);
            sequence.bound.insert(own.name.name, var);
            names.push(Variable { var, ..own });
        }
        sequence.instructions.push(Instruction::Choice {
            sides,
            names,
            is_retried: emitter.is_guarded,
        });
    }

    /// Tests that the number of `node` is from `least` to `most`.
    fn add_comparison(
        &mut self,
        node: NodeId,
        least: usize,
        most: usize,
        sequence: &mut Sequence,
        emitter: &mut Emitter,
    ) {
        let var = emitter.held[&node];
        let space = emitter.space;
        let instruction = match &space[node].measure {
            Measure::Untested => return,
            Measure::Literal(literals) => {
                let literal = literals[least - 1].clone();
                let ty = Type::of(&literal);
                Instruction::If(Term::compare(
                    Primitive::Equal,
                    ty,
                    Term::var(var),
                    Term::literal(literal),
                ))
            }
            Measure::Length => {
                let item = self.types.list_item(space[node].ty).unwrap_or(Type::UNKNOWN);
                let length = Term::primitive(Primitive::ListLength, &[item], vec![Term::var(var)]);
                let comparison =
                    if least == most { Primitive::Equal } else { Primitive::GreaterOrEqual };
                let bound = Term::literal(Literal::Int(least as i64));
                Instruction::If(Term::compare(comparison, Type::INT, length, bound))
            }
            Measure::Case(cases) => {
                let mut items = Vec::new();
                for &child in cases[least].inside.as_deref().unwrap_or_default() {
                    let part = self.fresh("part");
                    emitter.held.insert(child, part);
                    items.push(Pattern::var(part, space[child].ty));
                }
                let pattern = match cases[least].head {
                    Some(Head::Tag(name)) => Pattern::Tag(name, Box::new(Pattern::tuple(items))),
                    _ => Pattern::tuple(items),
                };
                let others = cases[..least].iter().chain(&cases[least + 1..]).map(|case| case.ty);
                Instruction::Narrow { var, pattern, others: self.types.or(others) }
            }
        };
        sequence.instructions.push(instruction);
    }

    fn add_take(
        &mut self,
        holder: NodeId,
        part: Part,
        span: Span,
        sequence: &mut Sequence,
        emitter: &mut Emitter,
    ) {
        let space = emitter.space;
        let node = space[holder].parts[&part];
        let ty = space[node].ty;
        let mut term = self.part_term(emitter.held[&holder], space[holder].ty, part, span);
        if matches!(part, Part::Member(_)) && space[node].takers > 1 {
            let cell = *emitter.cells.entry(node).or_insert_with(|| self.fresh("member"));
            term = self.memoized(term, ty, cell);
        }
        let var = self.fresh("part");
        emitter.held.insert(node, var);
        sequence.instructions.push(Instruction::Let(Binding::Let(Pattern::var(var, ty), term)));
    }

    /// The value in `cell`, or else that of `term`, which is then kept there.
    fn memoized(&mut self, term: Term, ty: Type, cell: Var) -> Term {
        let kept = self.fresh("kept");
        let taken = self.fresh("taken");
        let content = Outcome { ty: self.optional(ty), payload: Some(ty) };
        let read = Term::primitive(Primitive::CellGet, &[content.ty], vec![Term::var(cell)]);
        let filled = content.passed(Term::var(taken));
        let keep =
            Term::primitive(Primitive::CellSet, &[content.ty], vec![Term::var(cell), filled]);
        let take = vec![Binding::Let(Pattern::var(taken, ty), term), Binding::discard(keep)];
        let first_time = Term::block(take, Term::var(taken));
        content.branch(read, Pattern::var(kept, ty), Term::var(kept), first_time, ty)
    }

    /// Tests that the value of `node` has type `ty`, and gives what holds it at that type.
    fn add_cast(
        &mut self,
        node: NodeId,
        ty: Type,
        sequence: &mut Sequence,
        emitter: &Emitter,
    ) -> Var {
        let var = emitter.held[&node];
        let whole = emitter.space[node].ty;
        if self.types.subtype(whole, ty) {
            return var;
        }
        let pieces = self.pieces(whole, ty);
        let narrowed = self.fresh(var.name);
        sequence.instructions.push(if pieces.inside.is_empty() {
            Instruction::Fail
        } else {
            let others = self.types.or(pieces.outside.into_iter().chain(pieces.untestable));
            let pattern = Pattern::var(narrowed, self.types.or(pieces.inside));
            Instruction::Narrow { var, pattern, others }
        });
        narrowed
    }

    /// `instructions`, and then `last`.
    fn emit_instructions(
        &mut self,
        instructions: Vec<Instruction>,
        last: Term,
        outcome: &Outcome,
    ) -> Term {
        let mut rest = last;
        for instruction in instructions.into_iter().rev() {
            rest = match instruction {
                Instruction::Absurd => absurd(),
                Instruction::Fail => outcome.failed(),
                Instruction::Let(binding) => Term::block(vec![binding], rest),
                Instruction::If(test) => test.branch(rest, outcome.failed(), outcome.ty),
                Instruction::Narrow { var, pattern, others: Type::NEVER } => {
                    Term::block(vec![Binding::Let(pattern, Term::var(var))], rest)
                }
                Instruction::Narrow { var, pattern, others } => {
                    let failed =
                        Clause::new(Pattern::Var(None, others), outcome.ty, outcome.failed());
                    Term::lambda(vec![Clause::new(pattern, outcome.ty, rest), failed])
                        .apply(Term::var(var))
                }
                // What follows is a function, so that the next side can try it again if the guard
                // fails.
                Instruction::Choice { sides, names, is_retried: true } => {
                    let after = self.fresh("after");
                    let parameter = names_pattern(&names);
                    let param = parameter.ty(self.types);
                    let function = Pattern::var(after, self.types.arrow(param, outcome.ty, None));
                    let lambda = Term::lambda(vec![Clause::new(parameter, outcome.ty, rest)]);
                    let go_on = |values: Term| Term::var(after).apply(values);
                    let first = self.first_of(sides, &names, &go_on, outcome);
                    Term::block(vec![Binding::Let(function, lambda)], first)
                }
                Instruction::Choice { sides, names, is_retried: false } => {
                    let own = self.outcome(&names);
                    let first = self.first_of(sides, &names, &|values| own.passed(values), &own);
                    own.branch(first, names_pattern(&names), rest, outcome.failed(), outcome.ty)
                }
            };
        }
        rest
    }

    /// The answer of the first side that passes. Each ends with `finish`, on the values of `names`.
    fn first_of(
        &mut self,
        sides: Vec<Sequence>,
        names: &Names,
        finish: &dyn Fn(Term) -> Term,
        outcome: &Outcome,
    ) -> Term {
        let mut later = None;
        for side in sides.into_iter().rev() {
            let last = finish(side.values(names));
            let test = deeper(|| self.emit_instructions(side.instructions, last, outcome));
            let values = self.fresh("values");
            let pattern = Pattern::var(values, outcome.payload.unwrap_or(Type::UNIT));
            later = Some(match later {
                Some(later) => {
                    let passed = outcome.passed(Term::var(values));
                    outcome.branch(test, pattern, passed, later, outcome.ty)
                }
                None => test,
            });
        }
        later.unwrap_or_else(|| outcome.failed())
    }
}
