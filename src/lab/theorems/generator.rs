//! Random well-typed terms: a form is put around smaller ones, and kept if the calculus accepts it.

use fastrand::Rng;

use crate::lab::calculi::{Feature, NamedCalculus};
use crate::lab::calculus::Calculus;
use crate::lab::env::Env;
use crate::lab::sugar::desugar;
use crate::lab::syntax::{
    Base, Copattern, Operator, Pattern, PatternForm, Term, TermForm, Type, TypeForm,
};
use crate::source::{Literal, Name};

pub struct Generator<'c> {
    pub rules: &'c dyn Calculus,
    named: &'c NamedCalculus,
    pub rng: Rng,
}

impl<'c> Generator<'c> {
    /// The terms have the forms of `named`, and are accepted by `rules`.
    pub fn new(named: &'c NamedCalculus, rules: &'c dyn Calculus, seed: u64) -> Generator<'c> {
        Generator { rules, named, rng: Rng::with_seed(seed) }
    }

    pub fn accept(&self, env: &Env, term: &Term) -> Option<(Term, Type)> {
        let term = desugar(self.rules, env, term).ok()?;
        self.rules.synthesize(env, &term).ok().map(|ty| (term, ty))
    }

    pub fn term(&mut self, env: &Env, depth: usize) -> (Term, Type) {
        loop {
            let candidate = if depth == 0 { self.leaf(env) } else { self.around(env, depth - 1) };
            if let Some(accepted) = self.accept(env, &candidate) {
                return accepted;
            }
        }
    }

    fn just_term(&mut self, env: &Env, depth: usize) -> Term {
        let (term, _) = self.term(env, depth);
        term
    }

    pub fn ty(&mut self, depth: usize) -> Type {
        let inner = depth.saturating_sub(1);
        let ty = match self.rng.u8(..if depth == 0 { 5 } else { 14 }) {
            0 => Type::top(),
            1 => Type::base(Base::Bool),
            2 => Type::base(Base::Char),
            3 if self.named.has(Feature::Unions) && self.rng.u8(..8) == 0 => {
                Type::leaf(TypeForm::Bot)
            }
            5 | 6 => self.ty(inner).to(&self.ty(inner)),
            7 | 8 => self.ty(inner).and(&self.ty(inner)),
            9 | 10 if self.named.has(Feature::Records) => {
                self.ty(inner).in_record(self.name(["a", "b"]))
            }
            11 if self.named.has(Feature::Unions) => self.ty(inner).or(&self.ty(inner)),
            12 if self.named.has(Feature::Clauses) => self.ty(inner).tagged(self.name(["a", "c"])),
            13 if self.named.has(Feature::Clauses) => Type::new(
                TypeForm::Forall("t".into()),
                [Type::leaf(TypeForm::Var("t".into())).to(&self.ty(inner))],
            ),
            _ => Type::base(Base::Int),
        };
        self.rules.expand_type(&ty)
    }

    /// A type that is above `ty` in some of the calculi.
    pub fn wider(&mut self, ty: &Type) -> Type {
        match (ty.view(), self.rng.u8(..12)) {
            (_, 0) => Type::top(),
            (_, 1) => self.wider(ty).and(&self.wider(ty)),
            (_, 2) if self.named.has(Feature::Unions) => ty.or(&self.ty(0)),
            (_, 3) => self.ty(0).to(&Type::top()),
            ((TypeForm::And, [a, b]), 4..7) => match (a.view(), b.view()) {
                ((TypeForm::Arrow, [a1, a2]), (TypeForm::Arrow, [b1, b2])) => {
                    (if a1 == b1 { a1.clone() } else { a1.and(b1) }).to(&a2.and(b2))
                }
                ((TypeForm::Record(label), [a]), (TypeForm::Record(_), [b])) => {
                    a.and(b).in_record(*label)
                }
                _ => self.wider(b).and(a),
            },
            ((TypeForm::And, parts), 7..11) => {
                let side = self.rng.usize(..2);
                self.wider(&parts[side])
            }
            ((TypeForm::Arrow, [a, b]), 4) => a.and(&self.ty(0)).to(b),
            ((_, [.., last]), 5..9) => ty.with_part(ty.parts().len() - 1, self.wider(last)),
            _ => ty.clone(),
        }
    }

    /// An attempt at a term of type `ty`.
    pub fn inhabitant(&mut self, ty: &Type) -> Term {
        match ty.view() {
            (TypeForm::Base(Base::Bool), _) => Term::leaf(TermForm::Bool(self.rng.bool())),
            (TypeForm::Base(Base::Char), _) => {
                Term::leaf(TermForm::Literal(Literal::Char(self.rng.char('a'..='b'))))
            }
            (TypeForm::Top, _) if self.named.has(Feature::Unit) => Term::leaf(TermForm::Unit),
            (TypeForm::Arrow, [a, b]) => {
                Term::new(TermForm::Lambda("z".into(), a.clone(), b.clone()), [self.inhabitant(b)])
            }
            (TypeForm::And, [a, b]) => self.inhabitant(a).merge(&self.inhabitant(b)),
            (TypeForm::Or, parts) => {
                let side = self.rng.usize(..2);
                self.inhabitant(&parts[side])
            }
            (TypeForm::Record(label), [a]) => {
                Term::new(TermForm::Record(*label), [self.inhabitant(a)])
            }
            (TypeForm::Con(name), [a]) => Term::new(TermForm::Con(*name), [self.inhabitant(a)]),
            (TypeForm::Forall(name), [a]) => {
                clauses(vec![(Copattern::Type(*name), a.clone(), self.inhabitant(a))])
            }
            _ => Term::leaf(TermForm::Literal(Literal::Int(self.rng.i64(1..5)))),
        }
    }

    /// An attempt to use `term` as its type allows.
    pub fn eliminate(&mut self, env: &Env, term: &Term, ty: &Type, depth: usize) -> Term {
        match ty.view() {
            (TypeForm::Arrow, [a, _]) => term.apply(&self.inhabitant(a)),
            (TypeForm::Record(label), _) => Term::new(TermForm::Project(*label), [term.clone()]),
            (TypeForm::Forall(_), _) => {
                Term::new(TermForm::Instantiate(self.ty(1)), [term.clone()])
            }
            (TypeForm::And, parts) => {
                let part = &parts[self.rng.usize(..2)];
                let chosen = if self.rng.bool() { term.annotate(part) } else { term.clone() };
                self.eliminate(env, &chosen, part, depth)
            }
            (TypeForm::Or | TypeForm::Con(_), _) if self.named.has(Feature::Clauses) => {
                let sides = if *ty.label() == TypeForm::Or && self.rng.bool() {
                    ty.parts()
                } else {
                    std::slice::from_ref(ty)
                };
                clauses(sides.iter().map(|side| self.clause(env, side, depth)).collect())
                    .apply(term)
            }
            (TypeForm::Or, [a, b]) => {
                let arms = [("x".into(), a.clone()), ("y".into(), b.clone())];
                let bodies =
                    arms.each_ref().map(|(name, ty)| self.just_term(&env.with(*name, ty), depth));
                Term::new(TermForm::Switch(arms), [term.clone()].into_iter().chain(bodies))
            }
            (TypeForm::Base(Base::Bool), _) => Term::leaf(TermForm::Var("not".into())).apply(term),
            _ => {
                let operator = [Operator::Add, Operator::Equal][self.rng.usize(..2)];
                Term::new(
                    TermForm::Primitive(operator),
                    [term.clone(), self.inhabitant(&Type::base(Base::Int))],
                )
            }
        }
    }

    fn leaf(&mut self, env: &Env) -> Term {
        match self.rng.choice(Vec::from_iter(env.vars.keys())) {
            Some(&name) if self.rng.u8(..3) > 0 => Term::leaf(TermForm::Var(name)),
            _ if self.rng.u8(..8) == 0 => Term::leaf(TermForm::Var(self.name(["succ", "not"]))),
            _ => {
                let ty = self.ty(1);
                self.inhabitant(&ty)
            }
        }
    }

    fn around(&mut self, env: &Env, depth: usize) -> Term {
        let ((term, ty), x) = (self.term(env, depth), self.name(["x", "y"]));
        let smaller = self.rng.usize(..=depth);
        match self.rng.u8(..16) {
            0..=2 => term.merge(&self.just_term(env, smaller)),
            3 | 4 => term.annotate(&self.wider(&ty)),
            5..=7 => {
                let extra = self.just_term(env, 0);
                let term = self
                    .accept(env, &term.merge(&extra))
                    .filter(|_| self.rng.bool())
                    .map_or(term, |(merged, _)| merged);
                let functions = Vec::from_iter(
                    (0..self.rng.usize(1..3)).map(|_| self.function(env, &ty, smaller)),
                );
                let function = functions.into_iter().reduce(|f, g| f.merge(&g)).unwrap();
                match self.accept(env, &function) {
                    Some((function, own)) if self.rng.bool() => {
                        function.annotate(&self.wider(&own)).apply(&term)
                    }
                    _ => function.apply(&term),
                }
            }
            8 => Term::new(
                TermForm::Let(x, Type::omitted()),
                [term, self.just_term(&env.with(x, &ty), smaller)],
            ),
            9 if self.named.has(Feature::Records) => {
                Term::new(TermForm::Fields(vec![self.name(["a", "b"])]), [term])
            }
            10 if self.named.has(Feature::Fix) => {
                let ty = self.wider(&ty);
                let (body, _) = self.term(&env.with(x, &ty), smaller);
                let body = if self.accept(&env.with(x, &ty), &body.annotate(&ty)).is_some() {
                    body
                } else {
                    self.inhabitant(&ty)
                };
                Term::new(TermForm::Fix(x, ty), [body])
            }
            // No paper has `if`, and its branches keep one type only if they are annotated with it.
            11 => {
                let condition = Term::leaf(TermForm::Bool(self.rng.bool()));
                Term::new(
                    TermForm::If,
                    [condition, term.annotate(&ty), self.inhabitant(&ty).annotate(&ty)],
                )
            }
            12 if self.named.has(Feature::Clauses) => match self.rng.u8(..3) {
                0 => Term::new(TermForm::Con(self.name(["a", "c"])), [term]),
                1 => clauses(vec![
                    (Copattern::Wrapper, self.wider(&ty), term),
                    self.clause(env, &Type::top().tagged("d"), 0),
                ]),
                _ => clauses(vec![self.clause(env, &ty, smaller), self.clause(env, &ty, smaller)])
                    .apply(&term),
            },
            _ => self.eliminate(env, &term, &ty, smaller),
        }
    }

    /// A function that may well accept `argument`.
    fn function(&mut self, env: &Env, argument: &Type, depth: usize) -> Term {
        let (x, param) = (
            self.name(["x", "y"]),
            if self.rng.u8(..4) == 0 { self.ty(1) } else { self.wider(argument) },
        );
        let inner = env.with(x, &param);
        let is_usable =
            self.accept(&inner, &Term::leaf(TermForm::Var(x)).annotate(&param)).is_some();
        let (body, ty) = self.term(if is_usable { &inner } else { env }, depth);
        // What a cast hides from the parameter shows only when that is merged again.
        let merged = self
            .accept(&inner, &Term::leaf(TermForm::Var(x)).merge(&body))
            .filter(|_| self.rng.bool());
        let (body, ty) = merged.unwrap_or((body, ty));
        Term::new(
            TermForm::Lambda(x, param, if self.rng.bool() { self.wider(&ty) } else { ty }),
            [body],
        )
    }

    fn clause(&mut self, env: &Env, param: &Type, depth: usize) -> (Copattern, Type, Term) {
        let pattern = self.pattern(param);
        let mut inner = env.clone();
        inner.vars.extend(
            crate::lab::calculi::bowtie::typing::Kernel::new(env)
                .bindings(&pattern)
                .unwrap_or_default(),
        );
        (Copattern::Value(pattern), Type::omitted(), self.just_term(&inner, depth))
    }

    fn pattern(&mut self, ty: &Type) -> Pattern {
        let test = match ty.label() {
            TypeForm::Con(name) if self.rng.u8(..4) > 0 => PatternForm::Con(*name),
            TypeForm::Or if self.rng.u8(..4) > 0 => PatternForm::Or,
            TypeForm::And if self.rng.u8(..4) > 0 => PatternForm::And,
            _ => return Pattern::leaf(PatternForm::Var(Some(self.name(["x", "y"])), ty.clone())),
        };
        Pattern::new(test, Vec::from_iter(ty.parts().iter().map(|part| self.pattern(part))))
    }

    fn name(&mut self, names: [&str; 2]) -> Name {
        names[self.rng.usize(..2)].into()
    }
}

fn clauses(clauses: Vec<(Copattern, Type, Term)>) -> Term {
    let (heads, bodies): (_, Vec<Term>) =
        clauses.into_iter().map(|(head, result, body)| ((head, result), body)).unzip();
    Term::new(TermForm::Clauses(heads), bodies)
}
