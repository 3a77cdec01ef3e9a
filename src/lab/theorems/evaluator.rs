//! The kernel's evaluator, which suspends and erases, against the published rules of F⋈, which do
//! neither.

use std::io;

use super::generator::Generator;
use super::{calculus, terms};
use crate::eval::Globals;
use crate::kernel::{self, Binding, Clause, Primitive, Program, TermKind, Var};
use crate::lab::calculi::bowtie::typing::Kernel;
use crate::lab::env::Env;
use crate::lab::search::{BUDGET, leftmost};
use crate::lab::syntax::{
    Base, Copattern, Operator, Pattern, PatternForm, Term, TermForm, Type, TypeForm,
};
use crate::runtime::Host;
use crate::source::{Literal, Name, Sources};
use crate::types::{self, Types};

#[test]
fn the_evaluator_gives_the_results_of_the_published_rules() {
    let (named, env) = (calculus("bowtie"), Env::default());
    let (mut compared, mut through_merges) = (0, 0);
    for seed in 0..2 * terms() {
        let mut generator = Generator::new(named, named.rules, seed);
        let (mut term, mut ty) = generator.term(&env, 2 + seed as usize % 3);
        for _ in 0..12 {
            if !matches!(ty.label(), TypeForm::Base(_)) {
                let used = generator.eliminate(&env, &term, &ty, 0);
                (term, ty) = generator.accept(&env, &used).unwrap_or((term, ty));
            }
        }
        let mut rules = Vec::new();
        let published = leftmost(named.rules, &term, BUDGET, |rule, _| rules.push(rule)).unwrap();
        // The extensions refuse a merge of ⊤ with a positive type.
        if matches!(ty.label(), TypeForm::Base(_)) && !rules.contains(&"E-MERGE-TOP") {
            assert_eq!(evaluate(&term, &ty), published, "seed {seed}: {term}");
            (compared, through_merges) =
                (compared + 1, through_merges + u64::from(rules.contains(&"E-MERGE")));
        }
    }
    assert!(
        compared >= terms() / 2 && through_merges >= terms() / 10,
        "{compared}, {through_merges}"
    );
}

fn evaluate(term: &Term, ty: &Type) -> String {
    let mut lowering = Lowering { kernel: Kernel::new(&Env::default()), count: 0 };
    lowering.kernel.types = Types::default();
    let (term, ty, result) =
        (lowering.term(term, &Scope::new()), lowering.ty(ty), lowering.fresh());
    let statement = (
        Sources::default().add(String::new(), "", false),
        Binding::Let(kernel::Pattern::var(result, ty), term),
    );
    let program = Program { statements: vec![statement], var_count: lowering.count as usize };
    let (mut input, mut output, mut errors) = (io::empty(), io::sink(), io::sink());
    let (mut host, mut globals) =
        (Host::new(&mut input, &mut output, &mut errors), Globals::default());
    globals.run(&program, &mut lowering.kernel.types, &mut host).unwrap();
    globals.show(result, ty, &mut lowering.kernel.types, &mut host).unwrap()
}

type Scope = im::HashMap<Name, Var>;

/// A term of the paper as one of the kernel. Where only one clause can match, its result type is
/// never read.
struct Lowering {
    kernel: Kernel,
    count: u32,
}

impl Lowering {
    fn term(&mut self, term: &Term, scope: &Scope) -> kernel::Term {
        if let (TermForm::Clauses(heads), bodies) = term.view() {
            return self.clauses(heads, bodies, scope);
        }
        let parts: Vec<kernel::Term> =
            term.parts().iter().map(|part| self.term(part, scope)).collect();
        let truth = |name: &str| {
            kernel::Term::new(TermKind::Tag(name.into(), kernel::Term::lambda(vec![])))
        };
        let add = |a: &kernel::Term, b| {
            kernel::Term::primitive(Primitive::IntAdd, &[], vec![a.clone(), b])
        };
        match (term.label(), &parts[..]) {
            (TermForm::Var(name), _) => kernel::Term::var(scope[name]),
            (TermForm::Literal(literal), _) => kernel::Term::literal(literal.clone()),
            (TermForm::Con(name), [payload]) => {
                kernel::Term::new(TermKind::Tag(*name, payload.clone()))
            }
            (TermForm::Apply, [function, argument]) => function.clone().apply(argument.clone()),
            (TermForm::Instantiate(ty), [inner]) => {
                kernel::Term::new(TermKind::TypeApply(inner.clone(), self.ty(ty)))
            }
            (TermForm::Annotate(ty), [inner]) => {
                kernel::Term::new(TermKind::Annotate(inner.clone(), self.ty(ty)))
            }
            (TermForm::AnnotatedMerge(sides), _) => kernel::Term::new(TermKind::Merge(
                parts.into_iter().zip(sides.each_ref().map(|ty| self.ty(ty))).collect(),
            )),
            (TermForm::If, [condition, yes, no]) => self.branch(condition, yes.clone(), no.clone()),
            (TermForm::Primitive(Operator::Not), [operand]) => {
                self.branch(operand, truth("right"), truth("left"))
            }
            (TermForm::Primitive(Operator::Succ), [operand]) => {
                add(operand, kernel::Term::literal(Literal::Int(1)))
            }
            (TermForm::Primitive(Operator::Add), [a, b]) => add(a, b.clone()),
            (TermForm::Primitive(Operator::Equal), [a, b]) => {
                let test = kernel::Term::compare(
                    Primitive::Equal,
                    self.ty(&Type::base(Base::Int)),
                    a.clone(),
                    b.clone(),
                );
                test.branch(truth("left"), truth("right"), types::Type::TOP)
            }
            _ => panic!("the generator made {term}"),
        }
    }

    /// A wrapper is one side of a merge, and so is each other clause beside one.
    fn clauses(
        &mut self,
        heads: &[(Copattern, Type)],
        bodies: &[Term],
        scope: &Scope,
    ) -> kernel::Term {
        let (mut clauses, mut sides) = (Vec::new(), Vec::new());
        for ((head, result), body) in heads.iter().zip(bodies) {
            match head {
                Copattern::Wrapper => sides.push((self.term(body, scope), self.ty(result))),
                Copattern::Value(pattern) => {
                    let (var, param, result) =
                        (self.fresh(), self.pattern(pattern), self.ty(result));
                    let body =
                        self.unpack(vec![(pattern.clone(), var)], pattern, body, scope.clone());
                    let ty = self.kernel.types.arrow(param, result, None);
                    clauses.push((Clause::new(kernel::Pattern::var(var, param), result, body), ty));
                }
                Copattern::Type(name) => {
                    let var = self.kernel.types.fresh_var(*name, None);
                    self.kernel.type_vars.push((*name, var));
                    let (copattern, result, body) =
                        (kernel::Copattern::Type(var), self.ty(result), self.term(body, scope));
                    self.kernel.type_vars.pop();
                    clauses.push((
                        Clause { copattern, result, body, place: None },
                        self.kernel.types.forall(var, result),
                    ));
                }
            }
        }
        if sides.is_empty() {
            return kernel::Term::lambda(clauses.into_iter().map(|(clause, _)| clause).collect());
        }
        sides.extend(
            clauses.into_iter().map(|(clause, ty)| (kernel::Term::lambda(vec![clause]), ty)),
        );
        kernel::Term::new(TermKind::Merge(sides))
    }

    /// `body`, once each of the `pending` parts of `whole` has been matched against its variable.
    fn unpack(
        &mut self,
        mut pending: Vec<(Pattern, Var)>,
        whole: &Pattern,
        body: &Term,
        mut scope: Scope,
    ) -> kernel::Term {
        let Some((pattern, subject)) = pending.pop() else { return self.term(body, &scope) };
        let arm = |this: &mut Self, part: &Pattern, tag: Option<Name>| {
            let var = this.fresh();
            let bound = kernel::Pattern::var(var, this.pattern(part));
            let rest = this.unpack(
                [&pending[..], &[(part.clone(), var)]].concat(),
                whole,
                body,
                scope.clone(),
            );
            Clause::new(
                tag.into_iter().fold(bound, |inner, tag| kernel::Pattern::Tag(tag, inner.into())),
                types::Type::TOP,
                rest,
            )
        };
        let clauses = match pattern.view() {
            (PatternForm::Con(name), [inner]) => vec![arm(self, inner, Some(*name))],
            (PatternForm::Or, sides) => sides.iter().map(|side| arm(self, side, None)).collect(),
            (test, sides) => {
                pending.extend(sides.iter().map(|side| (side.clone(), subject)));
                if let PatternForm::Var(Some(name), _) = test {
                    scope.extend(whole.binds(*name).then_some((*name, subject)));
                }
                return self.unpack(pending, whole, body, scope);
            }
        };
        kernel::Term::lambda(clauses).apply(kernel::Term::var(subject))
    }

    fn branch(
        &mut self,
        condition: &kernel::Term,
        yes: kernel::Term,
        no: kernel::Term,
    ) -> kernel::Term {
        let clause = |(name, body): (&str, kernel::Term)| {
            let payload = kernel::Pattern::Var(None, types::Type::TOP);
            Clause::new(kernel::Pattern::Tag(name.into(), payload.into()), types::Type::TOP, body)
        };
        kernel::Term::lambda([("left", yes), ("right", no)].map(clause).into())
            .apply(condition.clone())
    }

    fn pattern(&mut self, pattern: &Pattern) -> types::Type {
        self.kernel.pattern(pattern).ok().unwrap().0
    }

    fn ty(&mut self, ty: &Type) -> types::Type {
        self.kernel.import(ty).ok().unwrap()
    }

    fn fresh(&mut self) -> Var {
        self.count += 1;
        Var { id: self.count - 1, name: "v".into() }
    }
}
