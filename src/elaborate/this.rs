//! `this`: in a member's clause, `self` given the frames before the last label.
//!
//! It is no variable. Each use sends the frames again, so a clause that does not reach its `this`
//! pays nothing, and one that does sees every trait's operations.

use std::rc::Rc;

use super::problem::{Joining, TraitProblem};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Copattern, Pattern, Term, TermKind};
use crate::source::Span;
use crate::stack::deeper;
use crate::types::{Type, TypeVar};

/// A frame that a clause has received, ready to be sent again.
#[derive(Clone)]
pub enum Received {
    Value(Term, Type),
    Type(TypeVar),
}

impl Elaborator<'_> {
    /// The frame that `copattern` matches. Its wildcards are given names for that.
    pub(super) fn received(&mut self, copattern: &mut Copattern) -> Received {
        match copattern {
            Copattern::Type(var) => Received::Type(*var),
            Copattern::Value(pattern) => {
                Received::Value(self.rebuilt(pattern), pattern.ty(self.types))
            }
        }
    }

    fn rebuilt(&mut self, pattern: &mut Pattern) -> Term {
        deeper(|| match pattern {
            Pattern::Var(var, _) => Term::var(*var.get_or_insert_with(|| self.fresh("argument"))),
            Pattern::Tag(name, payload) => Term::new(TermKind::Tag(*name, self.rebuilt(payload))),
            Pattern::Tuple(items) => {
                Term::tuple(items.iter_mut().map(|item| self.rebuilt(item)).collect())
            }
        })
    }

    /// A use of `this`, at `span`.
    pub(super) fn this(&mut self, span: Span, scope: &Scope) -> Typed {
        let Some((object, object_type)) = scope.object else { return Typed::error() };
        let mut value = Typed::new(Term::var(object), object_type);
        for frame in scope.received.iter() {
            let Some(next) = self.send_again(value, frame, span, scope) else {
                let mut involved = vec![object_type];
                involved.push(self.answering(&scope.received, Type::TOP));
                let problem = TraitProblem::UnansweredThis(Rc::clone(&scope.received));
                return self.refuse(span, &involved, problem);
            };
            value = next;
        }
        value
    }

    fn send_again(
        &mut self,
        function: Typed,
        frame: &Received,
        span: Span,
        scope: &Scope,
    ) -> Option<Typed> {
        let (kind, result) = match frame {
            Received::Value(argument, ty) => {
                let result = self.types.dispatch(function.ty, *ty)?;
                (TermKind::Apply(function.term, argument.clone(), self.call_at(span)), result)
            }
            Received::Type(var) => {
                let argument = self.types.var(*var);
                let result = self.types.dispatch_type(function.ty, argument, &scope.type_vars)?;
                (TermKind::TypeApply(function.term, argument), result)
            }
        };
        if self.types.is_well_formed(result) {
            return Some(Typed::new(Term::new(kind), result));
        }
        // An argument that is a union has reached several clauses, whose results overlap.
        let results: Vec<(Span, Type)> =
            self.types.alternatives(result).iter().map(|&ty| (span, ty)).collect();
        let joined = self.joined(&results, Expectation::Nothing, span, Joining::Results);
        Some(Typed::new(Term::new(kind), joined))
    }

    /// The type of what answers `frames` with a `result`.
    pub(super) fn answering(&mut self, frames: &[Received], result: Type) -> Type {
        let mut ty = result;
        for frame in frames.iter().rev() {
            ty = match *frame {
                Received::Value(_, param) => self.types.arrow(param, ty, None),
                Received::Type(var) => self.types.forall(var, ty),
            };
        }
        ty
    }
}
