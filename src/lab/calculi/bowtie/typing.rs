//! Typing (*A Bowtie for a Beast*, Fig. 8), by the kernel's checker with its extensions switched
//! off.
//!
//! Invariant: the kernel judges a term one layer at a time, with a variable for each part, so that
//! a refusal has a place. Only the patterns that the kernel lacks, `|`, `&` and `*`, have rules
//! here.

use rustc_hash::FxHashSet;

use crate::diagnostics::Code;
use crate::kernel::{self, Assumptions, TermKind, Var};
use crate::lab::budget::{descend, spend};
use crate::lab::env::Env;
use crate::lab::primitives::PRIM;
use crate::lab::refusal::{Refusal, Verdict, judge};
use crate::lab::syntax::{
    Base, Copattern, Pattern, PatternForm, Term, TermForm, Type, TypeForm, miscased_type,
};
use crate::source::{Name, Span};
use crate::types::{self, Connective, Head, Node, TypeVar, Types};

use super::abbreviations::expand_type;

/// The steps that the relations may take for one judgment.
const FUEL: u64 = 8_000_000;

/// `Δ`
type Bindings = im::OrdMap<Name, types::Type>;

pub struct Kernel {
    pub types: Types,
    /// The variables from outside the term.
    env: Env,
    vars: Bindings,
    pub type_vars: Vec<(Name, TypeVar)>,
    /// The variables that stand for the parts of the layer in hand.
    holes: Assumptions,
    /// The intersections and unions that the budget has paid for.
    paid: FxHashSet<types::Type>,
}

/// The relations count their work apart from the lab, whose budget pays for it at the end.
impl Drop for Kernel {
    fn drop(&mut self) {
        let used = FUEL.saturating_sub(self.types.fuel()) as usize;
        spend(if self.types.is_exhausted() { usize::MAX } else { 2 * used });
    }
}

impl Kernel {
    pub fn new(env: &Env) -> Kernel {
        let mut types = Types::without_extensions();
        types.refuel(FUEL);
        let type_vars =
            env.type_vars.iter().map(|&name| (name, types.fresh_var(name, None))).collect();
        Kernel {
            types,
            env: env.clone(),
            vars: Bindings::default(),
            type_vars,
            holes: Assumptions::default(),
            paid: FxHashSet::default(),
        }
    }

    /// A relation between two types, whose free variables are the same if their names are.
    pub fn relate(
        a: &Type,
        b: &Type,
        relation: fn(&mut Types, types::Type, types::Type) -> bool,
    ) -> bool {
        let type_vars = a.and(b).free().iter().copied().collect();
        let mut kernel = Kernel::new(&Env { type_vars, ..Env::default() });
        let Ok(a) = kernel.import(a) else { return false };
        let Ok(b) = kernel.import(b) else { return false };
        relation(&mut kernel.types, a, b)
    }

    /// `Γ ⊢ e ⇒ A`
    pub fn synthesize(&mut self, term: &Term) -> Verdict<types::Type> {
        judge(|| match term.view() {
            (TermForm::Var(name), _) => match self.vars.get(name) {
                Some(&ty) => Ok(ty),
                None => self.import(&self.env.lookup("T-VAR", *name, term)?),
            },
            (TermForm::Literal(literal), _) => {
                self.judge("T-LIT", term.span(), TermKind::Literal(literal.clone()))
            }
            (TermForm::Con(name), [payload]) => {
                let layer = TermKind::Tag(*name, self.part(payload)?);
                self.judge("T-CON", term.span(), layer)
            }
            (TermForm::Apply, [function, argument]) => {
                let (f, a) = (self.synthesize(function)?, self.synthesize(argument)?);
                let layer = TermKind::Apply(self.hole(f), self.hole(a), None);
                self.judge("T-APP", None, layer).map_err(|refusal| {
                    let (f, a) = (self.export(f), self.export(a));
                    // The function of a `let` is written nowhere.
                    if function.span() == term.span() {
                        Refusal::not_accepted("T-APP", (function, &f), (argument, &a))
                    } else {
                        refusal.typed(function, &f).typed(argument, &a)
                    }
                })
            }
            (TermForm::Instantiate(ty), [function]) => {
                let layer = TermKind::TypeApply(self.part(function)?, self.import(ty)?);
                self.judge("T-TAPP", term.span(), layer)
            }
            (TermForm::Annotate(ty), [inner]) => self.check("T-ANN", inner, ty),
            (TermForm::AnnotatedMerge([a1, a2]), [e1, e2]) => {
                let sides = [self.check("T-MERGE", e1, a1)?, self.check("T-MERGE", e2, a2)?];
                self.merge("T-MERGE", term, &sides)
            }
            (TermForm::Clauses(heads), bodies) => {
                let mut clauses = Vec::new();
                for ((head, result), body) in heads.iter().zip(bodies) {
                    clauses.push(self.scoped(|kernel| kernel.clause(head, result, body))?);
                }
                self.merge("T-ABS", term, &clauses)
            }
            (TermForm::Primitive(operator), operands) => {
                let signature = operator.signature();
                for operand in operands {
                    self.check(PRIM, operand, &base(signature.operand))?;
                }
                self.import(&base(signature.result))
            }
            (TermForm::If, [condition, yes, no]) => {
                self.check(PRIM, condition, &base(Base::Bool))?;
                let (a, b) = (self.synthesize(yes)?, self.synthesize(no)?);
                Ok(if self.export(a) == self.export(b) {
                    a
                } else {
                    self.types.as_written(Connective::Or, a, b)
                })
            }
            // The other forms are sugar, which is left only if the budget ran out in expanding it.
            _ => Err(Refusal::over_budget()),
        })
    }

    /// Does `work`, and then takes what it bound out of scope.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Kernel) -> T) -> T {
        let vars = self.vars.clone();
        let type_vars = self.type_vars.len();
        let result = work(self);
        self.vars = vars;
        self.type_vars.truncate(type_vars);
        result
    }

    /// `Γ; p̂ ⊢ e ⇒ A`. What the pattern binds is left in scope.
    fn clause(&mut self, head: &Copattern, result: &Type, body: &Term) -> Verdict<types::Type> {
        match head {
            Copattern::Value(pattern) => {
                let (param, bound) = self.pattern(pattern)?;
                self.vars.extend(bound);
                let result = self.check("T-CLAUSE", body, result)?;
                Ok(self.types.arrow(param, result, None))
            }
            Copattern::Type(name) => {
                let var = self.types.fresh_var(*name, None);
                self.type_vars.push((*name, var));
                let result = self.check("T-TCLAUSE", body, result)?;
                Ok(self.types.forall(var, result))
            }
            // Γ ⊢ B⁻,  e ⇐ B⁻  ⟹  * ↪ B⁻ ↦ e : B⁻, which are the premises for one side of a merge
            Copattern::Wrapper => {
                let layer = TermKind::Merge(vec![(self.part(body)?, self.import(result)?)]);
                self.judge("T-WRAPPER", result.span(), layer)
            }
        }
    }

    /// `Γ ⊢ p ⇒ A ⊣ Δ`
    pub fn pattern(&mut self, pattern: &Pattern) -> Verdict<(types::Type, Bindings)> {
        judge(|| match pattern.view() {
            (PatternForm::Var(name, ty), _) => {
                let ty = self.import(ty)?;
                self.well_formed("P-VAR", pattern.span(), ty)?;
                Ok((ty, name.iter().map(|&name| (name, ty)).collect()))
            }
            (PatternForm::Con(name), parts) => {
                let (payload, bound) = self.pattern(&parts[0])?;
                Ok((self.types.tag(*name, payload), bound))
            }
            // The premises A₁ ◇ A₂ and A₁ ⋈ A₂ are those of the pattern's own type.
            (PatternForm::Or, sides) => {
                let (a1, left) = self.pattern(&sides[0])?;
                let (a2, right) = self.pattern(&sides[1])?;
                let ty = self.combine(Connective::Or, [a1, a2], pattern.size())?;
                self.well_formed("P-OR", pattern.span(), ty)?;
                Ok((ty, left.intersection_with(right, |a, b| self.types.or([a, b]))))
            }
            (PatternForm::And, sides) => {
                let (a1, left) = self.pattern(&sides[0])?;
                let (a2, right) = self.pattern(&sides[1])?;
                let ty = self.combine(Connective::And, [a1, a2], pattern.size())?;
                self.well_formed("P-AND", pattern.span(), ty)?;
                if !consistent(&sides[0], &sides[1]) {
                    let reason = "the sides of this pattern are not consistent";
                    let refusal = Refusal::new("P-AND", Code::NotMergeable, reason);
                    return Err(
                        refusal.at(pattern.span(), "they could bind one name to two values")
                    );
                }
                Ok((ty, left.union_with(right, |a, b| self.types.and([a, b]))))
            }
        })
    }

    /// The variables that `pattern` binds, with their types.
    pub fn bindings(&mut self, pattern: &Pattern) -> Verdict<Vec<(Name, Type)>> {
        let (_, bound) = self.pattern(pattern)?;
        Ok(bound.into_iter().map(|(name, ty)| (name, self.export(ty))).collect())
    }

    /// `Γ ⊢ e ⇐ A`, as `rule` asks.
    fn check(&mut self, rule: &'static str, term: &Term, expected: &Type) -> Verdict<types::Type> {
        let (found, ty) = (self.synthesize(term)?, self.import(expected)?);
        self.well_formed(rule, expected.span().or(term.span()), ty)?;
        let layer = TermKind::Annotate(self.hole(found), ty);
        self.judge(rule, term.span(), layer).map_err(|refusal| {
            refusal
                .at(expected.span(), "expected because of this")
                .operand(&self.export(found), expected)
        })
    }

    /// The parts of `term` have the types `sides`. The first two that clash are pointed at.
    fn merge(
        &mut self,
        rule: &'static str,
        term: &Term,
        sides: &[types::Type],
    ) -> Verdict<types::Type> {
        let layer = TermKind::Merge(sides.iter().map(|&ty| (self.hole(ty), ty)).collect());
        self.judge(rule, None, layer).map_err(|mut refusal| {
            let blamed: Vec<usize> = match self.types.clash(sides, &[]) {
                Some(clash) => clash.sides.map(|side| side.side).to_vec(),
                None => (0..sides.len().min(2)).collect(),
            };
            for side in blamed {
                let label = format!("this gives {}", self.export(sides[side]).quoted());
                refusal = refusal.at(term.parts()[side].span().or(term.span()), &label);
            }
            refusal
        })
    }

    /// `Γ ⊢ A`
    fn well_formed(
        &mut self,
        rule: &'static str,
        span: Option<Span>,
        ty: types::Type,
    ) -> Verdict<types::Type> {
        let layer = TermKind::Annotate(self.hole(ty), ty);
        self.judge(rule, span, layer)
    }

    /// `a & b` or `a | b`, of `size` nodes. The kernel goes through all of each link of a chain,
    /// and takes no fuel for it.
    fn combine(
        &mut self,
        connective: Connective,
        [a, b]: [types::Type; 2],
        size: usize,
    ) -> Verdict<types::Type> {
        let ty = self.types.as_written(connective, a, b);
        let is_spent = self.paid.insert(ty) && spend(size);
        if is_spent || self.types.is_exhausted() { Err(Refusal::over_budget()) } else { Ok(ty) }
    }

    /// Types `term`, and gives a variable that stands for it in a layer.
    fn part(&mut self, term: &Term) -> Verdict<kernel::Term> {
        self.synthesize(term).map(|ty| self.hole(ty))
    }

    /// A new variable of type `ty`.
    fn hole(&mut self, ty: types::Type) -> kernel::Term {
        let var = Var { id: self.holes.len() as u32, name: "_".into() };
        self.holes.insert(var, ty);
        kernel::Term::var(var)
    }

    /// Has the kernel type `layer`, and reports its refusal as one by `rule` at `span`.
    fn judge(
        &mut self,
        rule: &'static str,
        span: Option<Span>,
        layer: TermKind,
    ) -> Verdict<types::Type> {
        spend(16 + self.type_vars.len());
        let type_vars = self.type_vars.iter().map(|(_, var)| *var).collect();
        let layer = kernel::Term::new(layer);
        let verdict = kernel::synthesize(&layer, &mut self.holes, type_vars, &mut self.types);
        verdict.map_err(|refusal| {
            let code = match refusal.rule {
                "T-Sub" => Code::TypeMismatch,
                "T-App" | "T-TApp" => Code::NoClause,
                "WF-Or" => Code::NotDistinguishable,
                _ => Code::NotMergeable,
            };
            let is_ill_formed = refusal.rule.starts_with("WF");
            let label = if is_ill_formed { "the type of this is not well formed" } else { "here" };
            let reason = refusal.reason(|ty| self.export(ty).quoted());
            Refusal::new(rule, code, reason).at(span, label)
        })
    }

    /// A type without sugar, in the kernel's store.
    pub fn import(&mut self, ty: &Type) -> Verdict<types::Type> {
        judge(|| match ty.view() {
            (TypeForm::Var(name), _) => self.import_var(*name, ty.span()),
            (TypeForm::Forall(name), [body]) => {
                let var = self.types.fresh_var(*name, None);
                self.type_vars.push((*name, var));
                let body = self.import(body);
                self.type_vars.pop();
                Ok(self.types.forall(var, body?))
            }
            (TypeForm::Con(name), [payload]) => {
                let payload = self.import(payload)?;
                Ok(self.types.tag(*name, payload))
            }
            (form @ (TypeForm::Arrow | TypeForm::And | TypeForm::Or), [a, b]) => {
                let (a, b) = (self.import(a)?, self.import(b)?);
                match form {
                    TypeForm::Arrow => Ok(self.types.arrow(a, b, None)),
                    TypeForm::And => self.combine(Connective::And, [a, b], ty.size()),
                    _ => self.combine(Connective::Or, [a, b], ty.size()),
                }
            }
            (TypeForm::Base(base), _) => {
                let found = BASES.iter().find(|(known, _)| known == base);
                Ok(found.map_or(types::Type::TOP, |&(_, ty)| ty))
            }
            (TypeForm::Bot, _) => Ok(types::Type::NEVER),
            _ => Ok(types::Type::TOP),
        })
    }

    fn import_var(&mut self, name: Name, span: Option<Span>) -> Verdict<types::Type> {
        if let Some(&(_, var)) = self.type_vars.iter().rfind(|(known, _)| *known == name) {
            return Ok(self.types.var(var));
        }
        let reason = format!("the type variable `{name}` is not bound");
        let refusal = Refusal::new("WF-VAR", Code::UnknownName, reason);
        Err(refusal.at(span, "not in scope").help(miscased_type(name)))
    }

    /// A type of the kernel's store, as one of the lab.
    pub fn export(&self, ty: types::Type) -> Type {
        self.export_under(ty, &im::HashMap::new())
    }

    /// `renamed` holds the bound variables that have been given other names, so as to hide none.
    fn export_under(&self, ty: types::Type, renamed: &im::HashMap<TypeVar, Name>) -> Type {
        let name_of = |var: TypeVar| renamed.get(&var).copied().unwrap_or(self.types.var_name(var));
        let part = |ty: &types::Type| self.export_under(*ty, renamed);
        let nest = |parts: &[types::Type], join: fn(&Type, &Type) -> Type| {
            parts.iter().map(part).reduce(|a, b| join(&a, &b))
        };
        let exported = descend(|| match self.types.node(ty) {
            Node::Never => Some(Type::leaf(TypeForm::Bot)),
            Node::Var(var) => Some(Type::leaf(TypeForm::Var(name_of(*var)))),
            Node::Positive(Head::Tag(name), payload) => Some(part(&payload[0]).tagged(*name)),
            Node::Positive(..) => {
                BASES.iter().find(|(_, known)| *known == ty).map(|(base, _)| Type::base(*base))
            }
            Node::Arrow(arrow) => Some(part(&arrow.param).to(&part(&arrow.result))),
            Node::And(parts) => nest(parts, Type::and),
            Node::Or(parts) => nest(parts, Type::or),
            Node::Forall(var, body) => {
                let mut name = self.types.var_name(*var);
                while self.types.free_vars(ty).iter().any(|&free| name_of(free) == name) {
                    name = Name::from(&format!("{name}'"));
                }
                let body = self.export_under(*body, &renamed.update(*var, name));
                Some(Type::new(TypeForm::Forall(name), [body]))
            }
            _ => None,
        });
        exported.unwrap_or_else(Type::top)
    }
}

const BASES: [(Base, types::Type); 4] = [
    (Base::Int, types::Type::INT),
    (Base::Float, types::Type::FLOAT),
    (Base::Char, types::Type::CHAR),
    (Base::String, types::Type::STRING),
];

fn base(base: Base) -> Type {
    expand_type(&Type::base(base))
}

/// `p₁ ∼ p₂`
fn consistent(p1: &Pattern, p2: &Pattern) -> bool {
    descend(|| match (p1.view(), p2.view()) {
        ((PatternForm::Var(..), _), (PatternForm::Var(..), _)) => true,
        ((PatternForm::Con(c), [p1]), (PatternForm::Con(d), [p2])) => c == d && consistent(p1, p2),
        ((PatternForm::And, sides), _) => sides.iter().all(|side| consistent(side, p2)),
        (_, (PatternForm::And, sides)) => sides.iter().all(|side| consistent(p1, side)),
        _ => false,
    })
}
