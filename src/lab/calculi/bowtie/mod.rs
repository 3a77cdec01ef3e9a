//! F⋈ as *A Bowtie for a Beast* publishes it. Here are its abbreviations (Fig. 2).

pub mod reduction;
pub mod typing;

use crate::lab::budget::spend;
use crate::lab::calculus::{Calculus, Step, desugar};
use crate::lab::refusal::{Env, Verdict, judge};
use crate::lab::syntax::{Base, Copattern, Form, Pattern, Shape, Term, Test, Type};
use crate::source::Name;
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

    fn disjointness(&self, a: &Type, b: &Type) -> Vec<(&'static str, Option<bool>)> {
        vec![
            ("mergeable", Some(Kernel::relate(a, b, |types, a, b| types.mergeable(a, b, &[])))),
            (
                "distinguishable",
                Some(Kernel::relate(a, b, |types, a, b| types.distinguishable(a, b))),
            ),
        ]
    }

    fn expand_type(&self, ty: &Type) -> Type {
        let sum = |a: &Type, b: &Type| ty.becomes(Shape::Or, [a.tagged("left"), b.tagged("right")]);
        let ty = ty.map(ty.label().clone(), |_, part| self.expand_type(part));
        match ty.view() {
            (Shape::Sum, [a, b]) => sum(a, b),
            (Shape::Base(Base::Bool), _) => sum(&Type::top(), &Type::top()),
            (Shape::Record(label), [a]) => {
                ty.becomes(Shape::Arrow, [Type::top().tagged(*label), a.clone()])
            }
            _ => ty,
        }
    }

    fn expand(&self, env: &Env, term: &Term) -> Verdict<Option<Term>> {
        let on = |x: Name, a: &Type| {
            Copattern::Value(Pattern::at(
                a.span().or(term.span()),
                Test::Var(Some(x).filter(|x| *x != "_"), a.clone()),
                [],
            ))
        };
        let clauses = |heads: Vec<(Copattern, Type)>, bodies: &[Term]| {
            term.becomes(Form::Clauses(heads), bodies.to_vec())
        };
        let abbreviated = match term.view() {
            (Form::Unit, _) => clauses(vec![], &[]),
            (Form::Bool(_), _) => {
                let truth = self.literal(term.label().clone());
                term.becomes(truth.label().clone(), truth.parts().to_vec())
            }
            (Form::Project(name), [record]) => {
                term.becomes(Form::Apply, [record.clone(), label(*name)])
            }
            (Form::Lambda(x, a, b), body) => clauses(vec![(on(*x, a), b.clone())], body),
            (Form::Fields(labels), values) => {
                let heads = labels
                    .iter()
                    .map(|label| (on("_".into(), &Type::top().tagged(*label)), Type::omitted()));
                clauses(heads.collect(), values)
            }
            (Form::Switch(arms), [subject, bodies @ ..]) => {
                let heads = arms.iter().map(|(x, a)| (on(*x, a), Type::omitted()));
                term.becomes(Form::Apply, [clauses(heads.collect(), bodies), subject.clone()])
            }
            (Form::Merge, [left, right]) => {
                let ((e1, a1), (e2, a2)) =
                    (self.annotated(env, left)?, self.annotated(env, right)?);
                return Ok(Some(term.becomes(Form::AnnotatedMerge([a1, a2]), [e1, e2])));
            }
            (Form::Clauses(heads), bodies) => {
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

    fn reduce(&self, term: &Term) -> Vec<Step> {
        reduction::contract(term)
    }

    fn operand(&self, value: &Term, _: Base) -> Vec<Form> {
        vec![if let Form::Con(side) = value.label() {
            Form::Bool(*side == "left")
        } else {
            value.label().clone()
        }]
    }

    fn literal(&self, literal: Form) -> Term {
        if let Form::Bool(truth) = literal {
            label(if truth { "left" } else { "right" }.into())
        } else {
            Term::leaf(literal)
        }
    }
}

/// `#name ()`
fn label(name: Name) -> Term {
    Term::new(Form::Con(name), [Term::leaf(Form::Clauses(vec![]))])
}

impl Bowtie {
    /// An operand of a merge, and its annotation.
    fn annotated(&self, env: &Env, operand: &Term) -> Verdict<(Term, Type)> {
        let operand = desugar(self, env, operand)?;
        match operand.view() {
            (Form::Annotate(ty), [inner]) => Ok((inner.clone(), ty.clone())),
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
                let var = Type::leaf(Shape::Var(primed));
                let (result, body) =
                    (result.substitute(*name, &var), body.substitute_type(*name, &var));
                return judge(|| self.clause(env, &Copattern::Type(primed), &result, &body));
            }
            Copattern::Type(name) => drop(inner.type_vars.insert(*name)),
            Copattern::Value(pattern) => inner.vars.extend(Kernel::new(env).bindings(pattern)?),
            Copattern::Wrapper => {}
        }
        let body = desugar(self, &inner, body)?;
        let result =
            if result.is_omitted() { self.synthesize(&inner, &body)? } else { result.clone() };
        Ok(((head.clone(), result), body))
    }
}
