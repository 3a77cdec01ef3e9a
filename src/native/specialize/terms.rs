//! One case for each kernel term.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::{Built, Val};
use super::{Ctx, Dest, Position, Specializer};
use crate::kernel::{Binding, Clause, Copattern, Functions, Lambda, Pattern, Term, TermKind, Var};
use crate::native::analysis::{is_case, join_of, size};
use crate::native::catalog::{Code, MergeStage, Rep, TypeArguments};
use crate::native::ir::{BlockId, End, Local, Op, Operand, Service};
use crate::native::memory::Immediate;
use crate::runtime::Fault;
use crate::source::{Literal, Name, Span};
use crate::stack::deeper;
use crate::types::{Head, Type};

/// The limits on one unit, which bound the memory that compiling takes.
const MOST_INSTRUCTIONS: u32 = 2_000_000;
const MOST_NESTED_TERMS: usize = 50_000;

/// The variables of one run of a clause. A variable is never bound inside its own scope, so nothing
/// is ever removed.
#[derive(Default)]
pub struct Env {
    pub values: FxHashMap<Var, Val>,
    pub types: TypeArguments,
    pub registers: FxHashMap<Var, Local>,
    /// The block of each join, and a local for each of its variables.
    joins: FxHashMap<Var, (BlockId, Rc<[Local]>)>,
}

impl<'p> Specializer<'_, 'p> {
    pub(super) fn term(&mut self, term: &'p Term, env: &mut Env, ctx: Ctx) -> Option<Val> {
        if self.out.trial == Some(true) {
            return None;
        }
        if self.depth > MOST_NESTED_TERMS || self.out.function.temps > MOST_INSTRUCTIONS {
            self.fault = Some(Fault::LongFunction);
        }
        if self.fault.is_some() {
            return self.stuck();
        }
        self.depth += 1;
        let value = deeper(|| self.term_here(term, env, ctx));
        self.depth -= 1;
        value
    }

    fn term_here(&mut self, term: &'p Term, env: &mut Env, ctx: Ctx) -> Option<Val> {
        match term.kind() {
            TermKind::Var(var) => self.variable(*var, env),
            TermKind::Literal(literal) => Some(Val::Plain(match literal {
                Literal::Int(n) => Operand::Int(*n),
                Literal::Float(x) => Operand::Float(x.to_bits()),
                Literal::Char(c) => Operand::Immediate(Immediate::char(*c)),
                Literal::String(text) => self.constants.string(text),
            })),
            TermKind::Tag(name, payload) => self
                .term(payload, env, ctx.operand(Rep::Word))
                .map(|payload| self.tag(*name, payload)),
            TermKind::Tuple(items) => items
                .iter()
                .map(|item| self.term(item, env, ctx.operand(Rep::Word)))
                .collect::<Option<_>>()
                .map(Val::tuple),
            TermKind::List(_, items) => self.list(items, env, ctx),
            TermKind::Apply(function, argument, _) => match function.kind() {
                TermKind::Lambda(lambda) if is_case(lambda, self.world.types) => {
                    self.case(lambda, argument, env, ctx)
                }
                TermKind::Var(var) if env.joins.contains_key(var) => {
                    self.jump(*var, argument, env, ctx)
                }
                _ => self.frames(term, env, ctx),
            },
            TermKind::TypeApply(..) => self.frames(term, env, ctx),
            TermKind::Annotate(inner, _) => self.term(inner, env, ctx),
            TermKind::Merge(sides) => {
                let sides = sides.iter().map(|(side, ty)| {
                    Some((
                        self.close(*ty, &env.types),
                        self.term(side, env, ctx.operand(Rep::Word))?,
                    ))
                });
                let sides = sides.collect::<Option<_>>()?;
                self.merge(sides, 0, MergeStage::Operands, ctx)
            }
            TermKind::Lambda(lambda) => self.lambda(lambda, None, env),
            TermKind::Block(bindings, result) => self.block(bindings, result, env, ctx),
            TermKind::Knot(var, _, value, span) => self.knot(*var, value, *span, env, ctx),
            TermKind::Primitive(primitive, types, args, place) => {
                self.primitive(*primitive, types, args, *place, env, ctx)
            }
            TermKind::Describe(ty, descriptors) => self.describe(*ty, descriptors, env),
        }
    }

    pub(super) fn variable(&mut self, var: Var, env: &Env) -> Option<Val> {
        if let Some(value) = env.values.get(&var) {
            return Some(value.clone());
        }
        if let Some(&global) = self.world.globals.get(&var) {
            return Some(Val::Plain(self.constants.global(global)));
        }
        let lambda = self.world.functions.get(&var).copied().or_else(|| self.stuck())?;
        Some(Built::Closure(self.code(lambda, None), TypeArguments::default(), vec![]).into())
    }

    /// `ty` as the run sees it. A variable that nothing is routed by is `Top`.
    pub(super) fn close(&mut self, ty: Type, known: &TypeArguments) -> Type {
        let types = &mut *self.world.types;
        let erased = types.erase(ty);
        let argument =
            |var| known.iter().find(|(own, _)| *own == var).map_or(Type::TOP, |(_, ty)| *ty);
        let map: Vec<_> = types.free_vars(erased).iter().map(|&var| (var, argument(var))).collect();
        let closed = types.substitute(erased, &map);
        types.bare(closed)
    }

    pub(super) fn code(&mut self, lambda: &'p Lambda, group: Option<&'p Functions>) -> usize {
        let key = (lambda.clauses.as_ptr() as usize, lambda.clauses.len());
        self.world.catalog.codes.get_index_of(&key).unwrap_or_else(|| {
            let free =
                group.map_or_else(|| lambda.free_vars(), Functions::free_vars).iter().copied();
            let captured = free
                .filter(|var| {
                    !self.world.globals.contains_key(var) && !self.world.functions.contains_key(var)
                })
                .collect();
            let sizes = lambda.clauses.iter().map(|clause| size(&clause.body)).collect();
            self.world
                .catalog
                .codes
                .insert_full(
                    key,
                    Code { clauses: &lambda.clauses, group, captured, sizes, variants: 0 },
                )
                .0
        })
    }

    /// A λ whose clauses give a variable or a literal for distinct labels is a record.
    pub(super) fn lambda(
        &mut self,
        lambda: &'p Lambda,
        group: Option<&'p Functions>,
        env: &mut Env,
    ) -> Option<Val> {
        let mut labels = FxHashSet::<Name>::default();
        let member = |clause: &'p Clause| {
            let label = label_of(clause).filter(|_| {
                matches!(clause.body.kind(), TermKind::Var(_) | TermKind::Literal(_))
            })?;
            (group.is_none() && labels.insert(label)).then_some((label, &clause.body))
        };
        if let Some(members) =
            lambda.clauses.iter().map(member).collect::<Option<Vec<(Name, &Term)>>>()
        {
            let ctx = Ctx { dest: None, rep: Rep::Word, trace: Default::default(), is_tail: false };
            let mut members = members
                .into_iter()
                .map(|(label, body)| Some((label, self.term(body, env, ctx)?)))
                .collect::<Option<Vec<_>>>()?;
            members.sort_by_key(|(label, _)| *label);
            return Some(Built::Record(members).into());
        }
        let code = self.code(lambda, group);
        let captures = self.world.catalog.codes[code]
            .captured
            .clone()
            .iter()
            .map(|&var| self.variable(var, env))
            .collect::<Option<_>>()?;
        Some(Built::Closure(code, env.types.clone(), captures).into())
    }

    pub(super) fn define_group(&mut self, group: &'p Functions, env: &mut Env) -> Option<()> {
        group.definitions.iter().try_for_each(|(var, _, lambda)| {
            self.lambda(lambda, Some(group), env)
                .map(|closure| _ = env.values.insert(*var, closure))
        })
    }

    pub(super) fn bind(&mut self, pattern: &Pattern, value: Val, env: &mut Env) {
        match pattern {
            Pattern::Var(Some(var), ty) => {
                let value = match self.rep_of(*ty) {
                    rep @ (Rep::Int | Rep::Float)
                        if value.rep() != rep && self.out.trial.is_none() =>
                    {
                        Val::Plain(self.operand(&value, rep))
                    }
                    _ => value,
                };
                env.values.insert(*var, value);
            }
            _ if pattern.vars().is_empty() => {}
            Pattern::Var(None, _) => {}
            Pattern::Tag(_, inner) => {
                let types = &mut *self.world.types;
                let ty = inner.ty(types);
                // What has no head is a function, or else `Top` or a variable, which may be
                // anything.
                let forms: Vec<_> =
                    types.alternatives(ty).iter().map(|&one| types.form(one)).collect();
                let is_known = forms.iter().all(|form| {
                    form.parts.len() > form.vars.len()
                        && (form.head().is_some() || forms.len() == 1)
                });
                let heads: Vec<Head> = forms.iter().filter_map(|form| form.head()).collect();
                let payload = self.payload(&value, is_known.then_some(&heads));
                deeper(|| self.bind(inner, payload, env));
            }
            Pattern::Tuple(items) => {
                items
                    .iter()
                    .zip(self.items(&value, items.len()))
                    .for_each(|(item, value)| deeper(|| self.bind(item, value, env)));
            }
        }
    }

    fn block(
        &mut self,
        bindings: &'p [Binding],
        result: &'p Term,
        env: &mut Env,
        ctx: Ctx,
    ) -> Option<Val> {
        for (position, binding) in bindings.iter().enumerate() {
            if let Some((var, lambda)) =
                join_of(binding).filter(|(var, _)| self.world.facts.joins.contains(var))
            {
                let is_loop = matches!(binding, Binding::Functions(_));
                let rest = |this: &mut Self, env: &mut Env, ctx: Ctx| {
                    deeper(|| this.block(&bindings[position + 1..], result, env, ctx))
                };
                return self.join(var, &lambda.clauses[0], is_loop, env, ctx, rest);
            }
            match binding {
                Binding::Functions(group) => self.define_group(group, env)?,
                Binding::Let(Pattern::Var(Some(var), _), value)
                    if self.world.facts.registers.contains(var) =>
                {
                    let TermKind::Primitive(_, types, args, _) = value.kind() else {
                        return self.stuck();
                    };
                    let rep = self.rep_of(types[0]);
                    let first = self.term(&args[0], env, ctx.operand(rep))?;
                    let (first, local) = (self.operand(&first, rep), self.out.local(rep));
                    self.out.set(local, first);
                    env.registers.insert(*var, local);
                }
                Binding::Let(pattern, value) => {
                    let rep = if let Pattern::Var(_, ty) = pattern {
                        self.rep_of(*ty)
                    } else {
                        Rep::Word
                    };
                    let value = self.term(value, env, ctx.operand(rep))?;
                    self.bind(pattern, value, env);
                }
            }
        }
        self.term(result, env, ctx)
    }

    fn join(
        &mut self,
        var: Var,
        clause: &'p Clause,
        is_loop: bool,
        env: &mut Env,
        ctx: Ctx,
        rest: impl FnOnce(&mut Self, &mut Env, Ctx) -> Option<Val>,
    ) -> Option<Val> {
        let params = match &clause.copattern {
            Copattern::Value(Pattern::Tuple(items)) => &items[..],
            Copattern::Value(only) => std::slice::from_ref(only),
            Copattern::Type(_) => return self.stuck(),
        };
        let locals = params.iter().map(|param| {
            let ty = param.ty(self.world.types);
            let rep = self.rep_of(ty);
            self.out.local(rep)
        });
        let (locals, block): (Rc<[Local]>, _) = (locals.collect(), self.out.block());
        env.joins.insert(var, (block, locals.clone()));
        self.joined(ctx, |this, ctx| {
            this.finish(ctx, |this| rest(this, env, ctx));
            let outside = this.position;
            if is_loop && outside == Position::Statement {
                this.position = Position::StatementLoop;
            }
            this.path(block, ctx, |this| {
                for (param, &local) in params.iter().zip(&*locals) {
                    let value = Val::Plain(this.out.get(local));
                    this.bind(param, value, env);
                }
                this.term(&clause.body, env, Ctx { is_tail: true, ..ctx })
            });
            this.position = outside;
        })
    }

    fn jump(&mut self, var: Var, argument: &'p Term, env: &mut Env, ctx: Ctx) -> Option<Val> {
        let (block, locals) = env.joins.get(&var)?.clone();
        let argument = self.term(argument, env, ctx.operand(Rep::Word))?;
        let values =
            if locals.len() == 1 { vec![argument] } else { self.items(&argument, locals.len()) };
        for (value, &local) in values.iter().zip(&*locals) {
            let operand = self.operand(value, self.out.function.locals[local]);
            self.out.set(local, operand);
        }
        self.out.end(End::Jump(block));
        None
    }

    /// A λ with distinguishable clauses, applied on the spot.
    fn case(
        &mut self,
        lambda: &'p Lambda,
        subject: &'p Term,
        env: &mut Env,
        ctx: Ctx,
    ) -> Option<Val> {
        let is_on =
            |clause: &Clause, truth: &str| label_of(clause).is_some_and(|label| label == truth);
        let rep = lambda.clauses.first().map_or(Rep::Word, |clause| self.rep_of(clause.result));
        let is_uniform = lambda.clauses.iter().all(|clause| self.rep_of(clause.result) == rep);
        let ctx = if ctx.dest.is_none() && is_uniform { Ctx { rep, ..ctx } } else { ctx };
        let value = match &lambda.clauses[..] {
            // A condition that itself branches goes straight to the clause that it chooses.
            [yes, no] if is_on(yes, "true") && is_on(no, "false") => {
                let (mark, blocks) = (self.out.mark(), (self.out.block(), self.out.block()));
                let test =
                    Ctx { dest: Some(Dest::Branch(blocks.0, blocks.1)), ..ctx.operand(Rep::Bool) };
                let value = self.term(subject, env, test);
                if let Some(truth) = value.as_ref().and_then(Val::as_immediate) {
                    return self.term(
                        if truth == Immediate::TRUE { &yes.body } else { &no.body },
                        env,
                        ctx,
                    );
                }
                if let Some(value) = value {
                    self.deliver(&value, Dest::Branch(blocks.0, blocks.1));
                }
                self.out.leave(mark);
                return self.joined(ctx, |this, ctx| {
                    this.path(blocks.0, ctx, |this| this.term(&yes.body, env, ctx));
                    this.path(blocks.1, ctx, |this| this.term(&no.body, env, ctx));
                });
            }
            _ => self.term(subject, env, ctx.operand(Rep::Word))?,
        };
        let rows = self.clause_rows(&lambda.clauses);
        self.choose(&rows, &value, ctx, &mut |this, chosen, ctx| {
            let clause = &lambda.clauses[chosen[0].owner];
            if let Copattern::Value(pattern) = &clause.copattern {
                this.bind(pattern, value.clone(), env);
            }
            this.term(&clause.body, env, ctx)
        })
    }

    /// An object usually needs no cell for its `self`: its members can find it from their own
    /// receiver.
    fn knot(
        &mut self,
        var: Var,
        value: &'p Term,
        span: Span,
        env: &mut Env,
        ctx: Ctx,
    ) -> Option<Val> {
        let inner = ctx.operand(Rep::Word);
        if !self.world.open_knots.contains(&var) {
            let (mark, knot, trial) = (self.out.mark(), self.knots.len(), self.out.trial);
            self.knots.push((None, false));
            env.values.insert(var, Val::Knot(knot));
            let object = self.term(value, env, inner);
            if !self.knots[knot].1
                && object.as_ref().is_none_or(|object| is_only_captured(object, knot, 3))
            {
                self.knots[knot].0.clone_from(&object);
                return object;
            }
            self.out.undo(mark);
            self.out.trial = trial;
            self.world.open_knots.insert(var);
        }
        let site = self.world.catalog.site(Some(span), Default::default());
        let cell =
            self.out.emit(Op::Service(Service::OpenKnot(site)), vec![], Rep::Word, ctx.trace);
        env.values.insert(var, Val::Plain(cell));
        let object = self.term(value, env, inner)?;
        let object = self.stored(&object);
        let word = self.operand(&object, Rep::Word);
        self.out.emit(Op::Service(Service::TieKnot), vec![word], Rep::Word, ctx.trace);
        Some(object)
    }
}

/// The label that is all that `clause` accepts. `#true(1)` is not the label `#true`.
fn label_of(clause: &Clause) -> Option<Name> {
    let Copattern::Value(Pattern::Tag(label, payload)) = &clause.copattern else { return None };
    match &**payload {
        Pattern::Tuple(items) if items.is_empty() => Some(*label),
        Pattern::Var(None, Type::UNIT) => Some(*label),
        _ => None,
    }
}

/// Whether `knot` occurs in `object` only where a shape can say "this object".
fn is_only_captured(object: &Val, knot: usize, depth: usize) -> bool {
    let Val::Built(built) = object else { return !mentions(object, knot) };
    match &**built {
        Built::Merge(sides) if depth > 0 => {
            sides.iter().all(|(_, side)| is_only_captured(side, knot, depth - 1))
        }
        Built::Closure(..) | Built::Record(_) => built
            .parts()
            .into_iter()
            .all(|part| matches!(part, Val::Knot(own) if *own == knot) || !mentions(part, knot)),
        _ => !mentions(object, knot),
    }
}

/// Another object's `self` that is newer than `knot` may hold it too.
fn mentions(value: &Val, knot: usize) -> bool {
    let (mut pending, mut seen) = (vec![value], FxHashSet::default());
    while let Some(value) = pending.pop() {
        match value {
            Val::Knot(own) if *own >= knot => return true,
            Val::Built(built) if seen.insert(Rc::as_ptr(built)) => pending.extend(built.parts()),
            _ => {}
        }
    }
    false
}
