//! F⋈ as *A Bowtie for a Beast* publishes it. Here the terms of the other calculi become clauses,
//! as in its Fig. 2.

mod abbreviations;
pub mod reduction;
pub mod typing;

use crate::lab::budget::spend;
use crate::lab::calculus::{Calculus, Reduction, Relation};
use crate::lab::env::Env;
use crate::lab::refusal::{Verdict, judge};
use crate::lab::sugar::desugar;
use crate::lab::syntax::{Base, Copattern, Pattern, PatternForm, Term, TermForm, Type, TypeForm};
use crate::source::Name;
use abbreviations::{boolean, label};
use typing::Kernel;

pub struct Bowtie;

impl Calculus for Bowtie {
    fn synthesize(&self, env: &Env, term: &Term) -> Verdict<Type> {
        let mut kernel = Kernel::new(env);
        kernel.synthesize(term).map(|ty| kernel.export(ty))
    }

    fn subtype(&self, a: &Type, b: &Type) -> bool {
        Kernel::relate(a, b, |types, a, b| types.subtype(a, b))
    }

    fn disjointness(&self, a: &Type, b: &Type) -> Vec<Relation> {
        let mergeable = Kernel::relate(a, b, |types, a, b| types.mergeable(a, b, &[]));
        let distinguishable = Kernel::relate(a, b, |types, a, b| types.distinguishable(a, b));
        vec![
            Relation { name: "mergeable", holds: Some(mergeable) },
            Relation { name: "distinguishable", holds: Some(distinguishable) },
        ]
    }

    fn expand_type(&self, ty: &Type) -> Type {
        abbreviations::expand_type(ty)
    }

    fn expand(&self, env: &Env, term: &Term) -> Verdict<Option<Term>> {
        // The head `(x : A)`.
        let on = |x: Name, a: &Type| {
            let bound = (x != "_").then_some(x);
            let span = a.span().or(term.span());
            Copattern::Value(Pattern::at(span, PatternForm::Var(bound, a.clone()), []))
        };
        let clauses = |heads: Vec<(Copattern, Type)>, bodies: &[Term]| {
            term.becomes(TermForm::Clauses(heads), bodies.to_vec())
        };
        let abbreviated = match term.view() {
            (TermForm::Unit, _) => clauses(vec![], &[]),
            (TermForm::Bool(truth), _) => {
                let truth = boolean(*truth);
                term.becomes(truth.label().clone(), truth.parts().to_vec())
            }
            (TermForm::Project(name), [record]) => {
                term.becomes(TermForm::Apply, [record.clone(), label(*name)])
            }
            (TermForm::Lambda(x, a, b), body) => clauses(vec![(on(*x, a), b.clone())], body),
            (TermForm::Fields(labels), values) => {
                let heads = labels
                    .iter()
                    .map(|label| (on("_".into(), &Type::top().tagged(*label)), Type::omitted()));
                clauses(heads.collect(), values)
            }
            (TermForm::Switch(arms), [subject, bodies @ ..]) => {
                let heads = arms.iter().map(|(x, a)| (on(*x, a), Type::omitted()));
                term.becomes(TermForm::Apply, [clauses(heads.collect(), bodies), subject.clone()])
            }
            (TermForm::Merge, [left, right]) => {
                let (e1, a1) = self.annotated(env, left)?;
                let (e2, a2) = self.annotated(env, right)?;
                return Ok(Some(term.becomes(TermForm::AnnotatedMerge([a1, a2]), [e1, e2])));
            }
            (TermForm::Clauses(heads), bodies) => {
                let each = heads
                    .iter()
                    .zip(bodies)
                    .map(|((head, result), body)| self.clause(env, head, result, body));
                let (heads, bodies): (_, Vec<Term>) =
                    each.collect::<Verdict<Vec<_>>>()?.into_iter().unzip();
                return Ok(Some(clauses(heads, &bodies)));
            }
            _ => return Ok(None),
        };
        desugar(self, env, &abbreviated).map(Some)
    }

    fn reduce(&self, term: &Term) -> Vec<Reduction> {
        reduction::contract(term)
    }

    fn operand(&self, value: &Term, _: Base) -> Vec<TermForm> {
        match value.label() {
            TermForm::Con(side) => vec![TermForm::Bool(*side == "left")],
            literal => vec![literal.clone()],
        }
    }

    fn literal(&self, literal: TermForm) -> Term {
        match literal {
            TermForm::Bool(truth) => boolean(truth),
            _ => Term::leaf(literal),
        }
    }
}

impl Bowtie {
    /// An operand of a merge, and its annotation.
    fn annotated(&self, env: &Env, operand: &Term) -> Verdict<(Term, Type)> {
        let operand = desugar(self, env, operand)?;
        match operand.view() {
            (TermForm::Annotate(ty), [inner]) => Ok((inner.clone(), ty.clone())),
            _ => self.synthesize(env, &operand).map(|ty| (operand, ty)),
        }
    }

    /// A clause with its result type. A type variable that would hide another gets a prime.
    fn clause(
        &self,
        env: &Env,
        head: &Copattern,
        result: &Type,
        body: &Term,
    ) -> Verdict<((Copattern, Type), Term)> {
        let mut inner = env.clone();
        match head {
            Copattern::Type(name) if env.type_vars.contains(name) => {
                let mut primed = *name;
                while env.type_vars.contains(&primed) && !spend(1 + primed.len() / 4) {
                    primed = Name::from(&format!("{primed}'"));
                }
                let var = Type::leaf(TypeForm::Var(primed));
                let result = result.substitute(*name, &var);
                let body = body.substitute_type(*name, &var);
                return judge(|| self.clause(env, &Copattern::Type(primed), &result, &body));
            }
            Copattern::Type(name) => {
                inner.type_vars.insert(*name);
            }
            Copattern::Value(pattern) => inner.vars.extend(Kernel::new(env).bindings(pattern)?),
            Copattern::Wrapper => {}
        }
        let body = desugar(self, &inner, body)?;
        let result =
            if result.is_omitted() { self.synthesize(&inner, &body)? } else { result.clone() };
        Ok(((head.clone(), result), body))
    }
}
