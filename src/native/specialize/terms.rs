//! One case for each kernel term, and the terms that bind variables: λs, blocks and patterns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::control::JoinPoint;
use super::values::{Closure, Val, Virtual};
use super::{Ctx, Specializer};
use crate::kernel::{
    Binding, Clause, Copattern, Functions, Lambda, Pattern, Term, TermKind, Var, is_case, join_of,
};
use crate::native::analysis::size;
use crate::native::catalog::{Code, CodeId, CodeKey, MergeStage, Rep, Site, TypeArguments};
use crate::native::ir::{Local, Operand};
use crate::native::memory::Immediate;
use crate::runtime::{Fault, Side};
use crate::source::{Literal, Name};
use crate::stack::deeper;
use crate::types::{Head, Type};

/// The limits on one unit, which bound the memory that compiling takes.
const MOST_INSTRUCTIONS: u32 = 2_000_000;
const MOST_NESTED_TERMS: usize = 50_000;

/// The variables of one copy of a clause's body. A variable is never bound inside its own scope, so
/// nothing is ever removed.
#[derive(Default)]
pub struct Env {
    pub values: FxHashMap<Var, Val>,
    pub types: TypeArguments,
    /// The `var`s that are locals, and have no cell.
    pub registers: FxHashMap<Var, Local>,
    pub joins: FxHashMap<Var, JoinPoint>,
    /// The context of each label, which has a destination.
    pub(super) labels: FxHashMap<Var, Ctx>,
}

impl<'p> Specializer<'_, 'p> {
    pub(super) fn term(&mut self, term: &'p Term, env: &mut Env, ctx: Ctx) -> Option<Val> {
        if self.out.has_speculation_failed() {
            return None;
        }
        if self.depth > MOST_NESTED_TERMS || self.out.function.temps > MOST_INSTRUCTIONS {
            self.fault = Some(Fault::LongFunction);
        }
        if self.fault.is_some() {
            return self.stuck();
        }
        self.depth += 1;
        let value = deeper(|| self.term_by_kind(term, env, ctx));
        self.depth -= 1;
        value
    }

    fn term_by_kind(&mut self, term: &'p Term, env: &mut Env, ctx: Ctx) -> Option<Val> {
        let inner = ctx.non_tail(Rep::Word);
        match term.kind() {
            TermKind::Var(var) => self.variable(*var, env),
            TermKind::Literal(literal) => Some(Val::Plain(match literal {
                Literal::Int(n) => Operand::Int(*n),
                Literal::Float(x) => Operand::Float(x.to_bits()),
                Literal::Char(c) => Operand::Immediate(Immediate::char(*c)),
                Literal::String(text) => self.constants.string(text),
            })),
            TermKind::Tag(name, payload) => {
                let payload = self.term(payload, env, inner)?;
                Some(self.tag(*name, payload))
            }
            TermKind::Tuple(items) => {
                let mut values = Vec::new();
                for item in items {
                    values.push(self.term(item, env, inner)?);
                }
                Some(Val::tuple(values))
            }
            TermKind::List(_, items) => self.list(items, env, ctx),
            TermKind::Apply(function, argument, _) => match function.kind() {
                TermKind::Lambda(lambda) if is_case(lambda, self.world.types) => {
                    self.case(lambda, argument, env, ctx)
                }
                TermKind::Var(var) if env.joins.contains_key(var) => {
                    self.jump(*var, argument, env, ctx)
                }
                _ => self.application(term, env, ctx),
            },
            TermKind::TypeApply(..) => self.application(term, env, ctx),
            TermKind::Annotate(annotated, _) => self.term(annotated, env, ctx),
            TermKind::Merge(operands) => {
                let mut sides = Vec::new();
                for (operand, ty) in operands {
                    let ty = self.close_type(*ty, &env.types);
                    sides.push(Side { ty, value: self.term(operand, env, inner)? });
                }
                self.merge(sides, 0, MergeStage::Operands, ctx)
            }
            TermKind::Lambda(lambda) => self.lambda(lambda, None, env),
            TermKind::Block(bindings, result) => self.block(bindings, result, env, ctx),
            TermKind::Knot(var, _, value, span) => self.knot(*var, value, *span, env, ctx),
            TermKind::Label(label, ty, body) => self.labelled(*label, *ty, body, env, ctx),
            TermKind::Exit(label, value) => self.exit(*label, value, env),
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
        // What is left is a top-level function, which captures nothing.
        let Some(&lambda) = self.world.functions.get(&var) else { return self.stuck() };
        let code = self.code(lambda, None);
        let closure = Closure { code, types: TypeArguments::default(), captures: vec![] };
        Some(Virtual::Closure(closure).into())
    }

    /// `ty` as it is at run time: erased, and with the `known` arguments for its variables. A
    /// variable that nothing is routed by is `Top`.
    pub(super) fn close_type(&mut self, ty: Type, known: &TypeArguments) -> Type {
        let types = &mut *self.world.types;
        let erased = types.erase(ty);
        let argument =
            |var| known.iter().find(|(own, _)| *own == var).map_or(Type::TOP, |(_, ty)| *ty);
        let map: Vec<_> = types.free_vars(erased).iter().map(|&var| (var, argument(var))).collect();
        let closed = types.substitute(erased, &map);
        types.bare(closed)
    }

    /// The code of `lambda`, which may be one of a `group` of local functions.
    fn code(&mut self, lambda: &'p Lambda, group: Option<&'p Functions>) -> CodeId {
        let key = CodeKey::of(&lambda.clauses);
        if let Some(known) = self.world.catalog.codes.get_index_of(&key) {
            return known;
        }
        // The functions of a group all capture the same, so that each can make the others anew and
        // none has to hold them.
        let free = group.map_or_else(|| lambda.free_vars(), Functions::free_vars);
        let is_top_level = |var: &Var| {
            self.world.globals.contains_key(var) || self.world.functions.contains_key(var)
        };
        let code = Code {
            clauses: &lambda.clauses,
            group,
            captured: free.iter().copied().filter(|var| !is_top_level(var)).collect(),
            sizes: lambda.clauses.iter().map(|clause| size(&clause.body)).collect(),
            variants: 0,
        };
        let (id, _) = self.world.catalog.codes.insert_full(key, code);
        id
    }

    fn lambda(
        &mut self,
        lambda: &'p Lambda,
        group: Option<&'p Functions>,
        env: &mut Env,
    ) -> Option<Val> {
        if let Some(bodies) = as_record(lambda, group) {
            let ctx = Ctx { dest: None, rep: Rep::Word, trace: Site::default(), is_tail: false };
            let mut members = Vec::new();
            for (label, body) in bodies {
                members.push((label, self.term(body, env, ctx)?));
            }
            members.sort_by_key(|(label, _)| *label);
            return Some(Virtual::Record(members).into());
        }
        let code = self.code(lambda, group);
        let captured = self.world.catalog.codes[code].captured.clone();
        let captures =
            captured.iter().map(|&var| self.variable(var, env)).collect::<Option<_>>()?;
        Some(Virtual::Closure(Closure { code, types: env.types.clone(), captures }).into())
    }

    pub(super) fn define_group(&mut self, group: &'p Functions, env: &mut Env) -> Option<()> {
        for (var, _, lambda) in &group.definitions {
            let closure = self.lambda(lambda, Some(group), env)?;
            env.values.insert(*var, closure);
        }
        Some(())
    }

    /// Binds the variables of `pattern`, which `value` is known to fit.
    pub(super) fn bind(&mut self, pattern: &Pattern, mut value: Val, env: &mut Env) {
        match pattern {
            Pattern::Var(Some(var), ty) => {
                // A number is unboxed once, here, rather than at each use. That rests on its type,
                // so it would fail a speculation.
                let rep = self.rep_of(*ty);
                let is_number = matches!(rep, Rep::Int | Rep::Float);
                if is_number && value.rep() != rep && !self.out.is_speculating() {
                    value = Val::Plain(self.operand(&value, rep));
                }
                env.values.insert(*var, value);
            }
            Pattern::Var(None, _) => {}
            _ if pattern.vars().is_empty() => {}
            Pattern::Tag(_, inner) => {
                let heads = self.possible_heads(inner);
                let payload = self.payload(&value, heads.as_deref());
                deeper(|| self.bind(inner, payload, env));
            }
            Pattern::Tuple(items) => {
                for (item, value) in items.iter().zip(self.items(&value, items.len())) {
                    deeper(|| self.bind(item, value, env));
                }
            }
        }
    }

    /// The heads of the values that fit `pattern`, unless they may be anything.
    fn possible_heads(&mut self, pattern: &Pattern) -> Option<Vec<Head>> {
        let types = &mut *self.world.types;
        let ty = pattern.ty(types);
        let forms: Vec<_> = types.alternatives(ty).iter().map(|&one| types.form(one)).collect();
        // What has no head is a function, or else `Top` or a variable, which may be anything.
        let is_known = forms.iter().all(|form| {
            let is_top_or_variable = form.parts.len() <= form.vars.len();
            !is_top_or_variable && (form.head().is_some() || forms.len() == 1)
        });
        is_known.then(|| forms.iter().filter_map(|form| form.head()).collect())
    }

    fn block(
        &mut self,
        bindings: &'p [Binding],
        result: &'p Term,
        env: &mut Env,
        ctx: Ctx,
    ) -> Option<Val> {
        for (position, binding) in bindings.iter().enumerate() {
            if let Some(join) = join_of(binding)
                && self.world.facts.flow.joins.contains(&join.var)
            {
                let rest = |this: &mut Self, env: &mut Env, ctx: Ctx| {
                    deeper(|| this.block(&bindings[position + 1..], result, env, ctx))
                };
                return self.join_point(join, env, ctx, rest);
            }
            match binding {
                Binding::Functions(group) => self.define_group(group, env)?,
                Binding::Let(Pattern::Var(Some(var), _), cell)
                    if self.world.facts.flow.registers.contains(var) =>
                {
                    self.define_register(*var, cell, env, ctx)?;
                }
                Binding::Let(pattern, value) => {
                    let rep = match pattern {
                        Pattern::Var(_, ty) => self.rep_of(*ty),
                        _ => Rep::Word,
                    };
                    let value = self.term(value, env, ctx.non_tail(rep))?;
                    self.bind(pattern, value, env);
                }
            }
        }
        self.term(result, env, ctx)
    }

    /// Makes a local in place of the cell that the term `cell` would make.
    fn define_register(&mut self, var: Var, cell: &'p Term, env: &mut Env, ctx: Ctx) -> Option<()> {
        let TermKind::Primitive(_, types, args, _) = cell.kind() else { return self.stuck() };
        let rep = self.rep_of(types[0]);
        let initial = self.term(&args[0], env, ctx.non_tail(rep))?;
        let local = self.out.local(rep);
        self.assign(local, &initial);
        env.registers.insert(var, local);
        Some(())
    }
}

/// The members of a λ that is a record: one whose clauses give a variable or a literal, for
/// distinct labels, and which is in no group of functions.
fn as_record<'p>(lambda: &'p Lambda, group: Option<&Functions>) -> Option<Vec<(Name, &'p Term)>> {
    let mut labels = FxHashSet::default();
    let mut members = Vec::new();
    for clause in &lambda.clauses {
        let label = sole_label(clause)?;
        let is_computed = matches!(clause.body.kind(), TermKind::Var(_) | TermKind::Literal(_));
        if !is_computed || group.is_some() || !labels.insert(label) {
            return None;
        }
        members.push((label, &clause.body));
    }
    Some(members)
}

/// The label that is all that `clause` accepts. `#true(1)` is not the label `#true`.
pub fn sole_label(clause: &Clause) -> Option<Name> {
    let Copattern::Value(Pattern::Tag(label, payload)) = &clause.copattern else { return None };
    match &**payload {
        Pattern::Tuple(items) if items.is_empty() => Some(*label),
        Pattern::Var(None, Type::UNIT) => Some(*label),
        _ => None,
    }
}
