//! `xs(i)`, an item of a list or an array.

use super::problem::{ItemProblem, Reason};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Primitive, Term, TermKind};
use crate::source::Span;
use crate::syntax::tree::Expr;
use crate::types::{Head, Type};

impl<'a> Elaborator<'a> {
    /// The item that a call of `holder` reads, if that is a list or an array.
    pub(super) fn indexed(
        &mut self,
        holder: &Typed,
        args: &[&'a Expr],
        span: Span,
        scope: &Scope,
    ) -> Option<Typed> {
        let (read, item) = match self.types.form(holder.ty).args(Head::List) {
            Some(items) => (Primitive::ListAt, items[0]),
            None => (Primitive::ArrayGet, self.array_item(holder.ty)?),
        };
        let operands = vec![holder.term.clone(), self.index(args, span, scope).term];
        let term = TermKind::Primitive(read, vec![item], operands, self.place(span));
        Some(Typed::new(Term::new(term), item))
    }

    /// The one `Int` that `args` must be, in the call at `span`.
    pub(super) fn index(&mut self, args: &[&'a Expr], span: Span, scope: &Scope) -> Typed {
        if let [index] = args {
            return self.expr(index, Expectation::Type(Type::INT, Reason::Index), scope);
        }
        for arg in args {
            self.expr(arg, Expectation::ANYTHING, scope);
        }
        self.refuse(span, &[], ItemProblem::IndexCount(args.len()))
    }

    pub(super) fn array_item(&mut self, ty: Type) -> Option<Type> {
        Some(self.types.form(ty).args(Head::Array)?[0])
    }
}
