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
use crate::lab::calculus::Calculus;
use crate::lab::primitives::PRIM;
use crate::lab::refusal::{Env, Refusal, Verdict, judge};
use crate::lab::syntax::{Base, Copattern, Form, Pattern, Shape, Term, Test, Type, miscased_type};
use crate::source::{Name, Span};
use crate::types::{self, Connective, Head, Node, TypeVar, Types};

use super::Bowtie;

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

impl Drop for Kernel {
    fn drop(&mut self) {
        spend(if self.types.is_exhausted() {
            usize::MAX
        } else {
            2 * FUEL.saturating_sub(self.types.fuel()) as usize
        });
    }
}

impl Kernel {
    pub fn new(env: &Env) -> Kernel {
        let mut types = Types::without_extensions();
        types.refuel(FUEL);
        let type_vars =
            env.type_vars.iter().map(|&name| (name, types.fresh_var(name, None))).collect();
        let (vars, holes, paid) = Default::default();
        Kernel { types, env: env.clone(), vars, type_vars, holes, paid }
    }

    /// A relation between two types, whose free variables are the same if their names are.
    pub fn relate(
        a: &Type,
        b: &Type,
        relation: fn(&mut Types, types::Type, types::Type) -> bool,
    ) -> bool {
        let mut kernel = Kernel::new(&Env {
            type_vars: a.and(b).free().iter().copied().collect(),
            ..Env::default()
        });
        let both = kernel.import(a).and_then(|a| Ok((a, kernel.import(b)?)));
        both.is_ok_and(|(a, b)| relation(&mut kernel.types, a, b))
    }

    /// `Γ ⊢ e ⇒ A`
    pub fn synthesize(&mut self, term: &Term) -> Verdict<types::Type> {
        judge(|| match term.view() {
            (Form::Var(name), _) => match self.vars.get(name) {
                Some(&ty) => Ok(ty),
                None => self.import(&self.env.lookup("T-VAR", *name, term)?),
            },
            (Form::Literal(literal), _) => {
                self.judge("T-LIT", term.span(), TermKind::Literal(literal.clone()))
            }
            (Form::Con(name), [payload]) => {
                let layer = TermKind::Tag(*name, self.part(payload)?);
                self.judge("T-CON", term.span(), layer)
            }
            (Form::Apply, [function, argument]) => {
                let (f, a) = (self.synthesize(function)?, self.synthesize(argument)?);
                let layer = TermKind::Apply(self.hole(f), self.hole(a), None);
                self.judge("T-APP", None, layer).map_err(|refusal| {
                    let (f, a) = (self.export(f), self.export(a));
                    // The function of a `let` is written nowhere.
                    match function.span() == term.span() {
                        true => Refusal::not_accepted("T-APP", (function, &f), (argument, &a)),
                        false => refusal.typed(function, &f).typed(argument, &a),
                    }
                })
            }
            (Form::Instantiate(ty), [function]) => {
                let layer = TermKind::TypeApply(self.part(function)?, self.import(ty)?);
                self.judge("T-TAPP", term.span(), layer)
            }
            (Form::Annotate(ty), [inner]) => self.check("T-ANN", inner, ty),
            (Form::AnnotatedMerge([a1, a2]), [e1, e2]) => {
                let sides = [self.check("T-MERGE", e1, a1)?, self.check("T-MERGE", e2, a2)?];
                self.merge("T-MERGE", term, &sides)
            }
            (Form::Clauses(heads), bodies) => {
                let clauses = heads.iter().zip(bodies).map(|((head, result), body)| {
                    let (vars, type_vars) = (self.vars.clone(), self.type_vars.len());
                    let ty = self.clause(head, result, body);
                    self.vars = vars;
                    self.type_vars.truncate(type_vars);
                    ty
                });
                let clauses = clauses.collect::<Verdict<Vec<types::Type>>>()?;
                self.merge("T-ABS", term, &clauses)
            }
            (Form::Primitive(operator), operands) => {
                let (_, operand, result) = operator.signature();
                operands
                    .iter()
                    .try_for_each(|one| self.check(PRIM, one, &base(operand)).map(drop))?;
                self.import(&base(result))
            }
            (Form::If, [condition, yes, no]) => {
                self.check(PRIM, condition, &base(Base::Bool))?;
                let (a, b) = (self.synthesize(yes)?, self.synthesize(no)?);
                Ok(if self.export(a) == self.export(b) {
                    a
                } else {
                    self.types.as_written(Connective::Or, a, b)
                })
            }
            _ => Err(Refusal::over_budget()),
        })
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
            (Test::Var(name, ty), _) => {
                let ty = self.import(ty)?;
                self.well_formed("P-VAR", pattern.span(), ty)?;
                Ok((ty, name.iter().map(|&name| (name, ty)).collect()))
            }
            (Test::Con(name), [inner]) => {
                self.pattern(inner).map(|(ty, bound)| (self.types.tag(*name, ty), bound))
            }
            (test, sides) => {
                let ((a1, left), (a2, right)) =
                    (self.pattern(&sides[0])?, self.pattern(&sides[1])?);
                // The premises A₁ ◇ A₂ and A₁ ⋈ A₂ are those of the pattern's own type.
                let ty = self.combine(*test == Test::And, [a1, a2], pattern.size())?;
                self.well_formed(
                    if *test == Test::And { "P-AND" } else { "P-OR" },
                    pattern.span(),
                    ty,
                )?;
                if *test == Test::Or {
                    return Ok((ty, left.intersection_with(right, |a, b| self.types.or([a, b]))));
                }
                if !consistent(&sides[0], &sides[1]) {
                    let refusal = Refusal::new(
                        "P-AND",
                        Code::NotMergeable,
                        "the sides of this pattern are not consistent",
                    );
                    return Err(
                        refusal.at(pattern.span(), "they could bind one name to two values")
                    );
                }
                Ok((ty, left.union_with(right, |a, b| self.types.and([a, b]))))
            }
        })
    }

    pub fn bindings(&mut self, pattern: &Pattern) -> Verdict<Vec<(Name, Type)>> {
        Ok(self.pattern(pattern)?.1.into_iter().map(|(name, ty)| (name, self.export(ty))).collect())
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
        self.judge(rule, None, layer).map_err(|refusal| {
            let clashing = self
                .types
                .clash(sides, &[])
                .map(|clash| clash.sides.map(|side| side.side).to_vec());
            clashing.unwrap_or_else(|| (0..sides.len().min(2)).collect()).into_iter().fold(
                refusal,
                |refusal, side| {
                    let label = format!("this gives {}", self.export(sides[side]).quoted());
                    refusal.at(term.parts()[side].span().or(term.span()), &label)
                },
            )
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
        is_and: bool,
        [a, b]: [types::Type; 2],
        size: usize,
    ) -> Verdict<types::Type> {
        let connective = if is_and { Connective::And } else { Connective::Or };
        let ty = self.types.as_written(connective, a, b);
        let is_spent = self.paid.insert(ty) && spend(size);
        if is_spent || self.types.is_exhausted() { Err(Refusal::over_budget()) } else { Ok(ty) }
    }

    fn part(&mut self, term: &Term) -> Verdict<kernel::Term> {
        self.synthesize(term).map(|ty| self.hole(ty))
    }

    fn hole(&mut self, ty: types::Type) -> kernel::Term {
        let var = Var { id: self.holes.len() as u32, name: "_".into() };
        self.holes.insert(var, ty);
        kernel::Term::var(var)
    }

    fn judge(
        &mut self,
        rule: &'static str,
        span: Option<Span>,
        layer: TermKind,
    ) -> Verdict<types::Type> {
        spend(16 + self.type_vars.len());
        let type_vars = self.type_vars.iter().map(|(_, var)| *var).collect();
        kernel::synthesize(&kernel::Term::new(layer), &mut self.holes, type_vars, &mut self.types)
            .map_err(|refusal| {
                let code = match refusal.rule {
                    "T-Sub" => Code::TypeMismatch,
                    "T-App" | "T-TApp" => Code::NoClause,
                    "WF-Or" => Code::NotDistinguishable,
                    _ => Code::NotMergeable,
                };
                let label = if refusal.rule.starts_with("WF") {
                    "the type of this is not well formed"
                } else {
                    "here"
                };
                Refusal::new(rule, code, refusal.reason(|ty| self.export(ty).quoted()))
                    .at(span, label)
            })
    }

    /// A type without sugar, in the kernel's store.
    pub fn import(&mut self, ty: &Type) -> Verdict<types::Type> {
        judge(|| {
            let outer = self.type_vars.len();
            if let Shape::Forall(name) = ty.label() {
                self.type_vars.push((*name, self.types.fresh_var(*name, None)));
            }
            let parts = ty
                .parts()
                .iter()
                .map(|part| self.import(part))
                .collect::<Verdict<Vec<types::Type>>>();
            let bound = self.type_vars.drain(outer..).next();
            Ok(match (ty.label(), &parts?[..], bound) {
                (_, &[body], Some((_, var))) => self.types.forall(var, body),
                (Shape::Con(name), &[payload], _) => self.types.tag(*name, payload),
                (Shape::Arrow, &[a, b], _) => self.types.arrow(a, b, None),
                (shape, &[a, b], _) => self.combine(*shape == Shape::And, [a, b], ty.size())?,
                (Shape::Var(name), ..) => {
                    match self.type_vars.iter().rfind(|(known, _)| known == name) {
                        Some(&(_, var)) => self.types.var(var),
                        None => {
                            let refusal = Refusal::new(
                                "WF-VAR",
                                Code::UnknownName,
                                format!("the type variable `{name}` is not bound"),
                            );
                            return Err(refusal
                                .at(ty.span(), "not in scope")
                                .help(miscased_type(*name)));
                        }
                    }
                }
                (Shape::Base(base), ..) => BASES
                    .iter()
                    .find(|(known, ..)| known == base)
                    .map_or(types::Type::TOP, |found| found.1),
                (Shape::Bot, ..) => types::Type::NEVER,
                _ => types::Type::TOP,
            })
        })
    }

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
            Node::Never => Some(Type::leaf(Shape::Bot)),
            Node::Var(var) => Some(Type::leaf(Shape::Var(name_of(*var)))),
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
                Some(Type::new(
                    Shape::Forall(name),
                    [self.export_under(*body, &renamed.update(*var, name))],
                ))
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
    Bowtie.expand_type(&Type::base(base))
}

/// `p₁ ∼ p₂`
fn consistent(p1: &Pattern, p2: &Pattern) -> bool {
    descend(|| match (p1.view(), p2.view()) {
        ((Test::Var(..), _), (Test::Var(..), _)) => true,
        ((Test::Con(c), [p1]), (Test::Con(d), [p2])) => c == d && consistent(p1, p2),
        ((Test::And, sides), _) => sides.iter().all(|side| consistent(side, p2)),
        (_, (Test::And, sides)) => sides.iter().all(|side| consistent(p1, side)),
        _ => false,
    })
}
