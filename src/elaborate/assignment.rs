//! `:=` and the operators such as `+=`, on a `var` or on an item of an array.
//!
//! Invariant: each part of the target is evaluated once, and before the value.

use super::operators::Operand;
use super::problem::{ItemProblem, NameProblem, Problem, Reason};
use super::scope::{Meaning, Scope};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Primitive, Term, TermKind};
use crate::source::Span;
use crate::syntax::tree::{Compound, Expr, ExprKind};
use crate::types::{Head, Type};

/// What can be assigned.
struct Target {
    read: Primitive,
    write: Primitive,
    /// The cell, or the array and the index. They are variables, so they may be used twice.
    address: Vec<Term>,
    /// The type of the content.
    ty: Type,
    reason: Reason,
    /// Where to blame a bad index.
    place: Option<Span>,
}

impl Target {
    fn content(&self) -> Typed {
        let term = TermKind::Primitive(self.read, vec![self.ty], self.address.clone(), self.place);
        Typed::new(Term::new(term), self.ty)
    }

    fn store(mut self, value: Term) -> Typed {
        self.address.push(value);
        let term = TermKind::Primitive(self.write, vec![self.ty], self.address, self.place);
        Typed::new(Term::new(term), Type::UNIT)
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn assign(
        &mut self,
        compound: Option<Compound>,
        at: Span,
        left: &'a Expr,
        right: &'a Expr,
        scope: &Scope,
    ) -> Typed {
        let mut bindings = Vec::new();
        let Some(target) = self.target(left, scope, &mut bindings) else {
            self.expr(right, Expectation::ANYTHING, scope);
            return Typed::error();
        };
        let expectation = Expectation::Type(target.ty, target.reason);
        let Some(compound) = compound else {
            let value = self.expr(right, expectation, scope);
            return target.store(value.term).after(bindings);
        };
        let old = Operand { value: target.content(), span: left.span };
        let combined = match compound {
            Compound::Arithmetic(operator) => self.arithmetic_on(operator, at, old, right, scope),
            Compound::Concat => self.concat_to(at, old, right, expectation, scope),
        };
        let value = self.fit(combined, expectation, right.span, scope);
        target.store(value.term).after(bindings)
    }

    /// Gives nothing after an error.
    fn target(
        &mut self,
        written: &'a Expr,
        scope: &Scope,
        bindings: &mut Vec<Binding>,
    ) -> Option<Target> {
        let inner = written.unwrapped();
        let mut declared = None;
        match &*inner.kind {
            ExprKind::Call(holder, args) => {
                return self.item_target(holder, args, inner.span, scope, bindings);
            }
            ExprKind::Name(_) => {
                declared = self.resolutions.declaration(inner.span).map(|found| found.span);
                if let Some(Meaning::Cell(cell, ty)) = self.meaning(inner.span, scope) {
                    self.log.name(inner.span, ty);
                    return Some(Target {
                        read: Primitive::CellGet,
                        write: Primitive::CellSet,
                        address: vec![Term::var(cell)],
                        ty,
                        reason: Reason::Variable(declared),
                        place: None,
                    });
                }
            }
            _ => {}
        }
        let found = self.expr(written, Expectation::Nothing, scope).ty;
        self.refuse(written.span, &[found], NameProblem::NotAVariable { declared });
        None
    }

    /// `holder(args)`, which is written at `span`.
    fn item_target(
        &mut self,
        holder: &'a Expr,
        args: &'a [Expr],
        span: Span,
        scope: &Scope,
        bindings: &mut Vec<Binding>,
    ) -> Option<Target> {
        let array = self.expr(holder, Expectation::Nothing, scope);
        let Some(item) = self.array_item(array.ty) else {
            for arg in args {
                self.expr(arg, Expectation::ANYTHING, scope);
            }
            let problem: Problem = match self.types.form(array.ty).head() {
                Some(Head::List) => ItemProblem::ListAssigned.into(),
                Some(Head::Map) => ItemProblem::MapAssigned.into(),
                _ => NameProblem::NotAVariable { declared: None }.into(),
            };
            self.refuse(span, &[array.ty], problem);
            return None;
        };
        let index = self.index(&Vec::from_iter(args), span, scope);
        let array = self.bind("array", array, bindings);
        let index = self.bind("index", index, bindings);
        Some(Target {
            read: Primitive::ArrayGet,
            write: Primitive::ArraySet,
            address: vec![Term::var(array), Term::var(index)],
            ty: item,
            reason: Reason::Item(holder.span),
            place: self.place(span),
        })
    }
}
