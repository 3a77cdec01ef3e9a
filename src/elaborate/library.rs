//! What is special about calls in and into the standard library.

use rustc_hash::FxHashSet;

use super::problem::{NameProblem, Reason};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Primitive, Term, TermKind};
use crate::resolve::Referent;
use crate::syntax::tree::{Expr, ExprKind};
use crate::types::{Head, Type};

impl<'a> Elaborator<'a> {
    /// Whether a call of `function` is a [leaf](crate::kernel::Call::is_leaf). The library can call
    /// the user's code only through a function or a record that is passed to it.
    pub(super) fn is_leaf(&mut self, function: &Typed) -> bool {
        let Some(ty) = self.library_type(&function.term) else { return false };
        let mut pending: Vec<Type> =
            self.all_clauses(ty).iter().map(|clause| clause.param).collect();
        let mut seen = FxHashSet::default();
        while let Some(param) = pending.pop() {
            for &alternative in self.types.alternatives(param).iter() {
                if !seen.insert(alternative) {
                    continue;
                }
                let form = self.types.form(alternative);
                if !form.arrows.is_empty() || !form.foralls.is_empty() {
                    return false;
                }
                pending.extend(form.positives.iter().flat_map(|(_, args)| args.iter()));
            }
        }
        true
    }

    /// The declared type of the library function that `term` is, under any type arguments and
    /// descriptors.
    fn library_type(&self, mut term: &Term) -> Option<Type> {
        while let TermKind::TypeApply(inner, _) | TermKind::Apply(inner, _, None) = term.kind() {
            term = inner;
        }
        let TermKind::Var(var) = term.kind() else { return None };
        self.library.get(var).copied()
    }

    /// `primitive.name[Types](args)`, in the standard library. Descriptors are supplied here.
    pub(super) fn primitive_call(
        &mut self,
        callee: &'a Expr,
        args: &[&'a Expr],
        scope: &Scope,
    ) -> Option<Typed> {
        let (head, written) = if let ExprKind::Instantiate(head, written) = &*callee.kind {
            (head, &written[..])
        } else {
            (callee, &[][..])
        };
        let ExprKind::Project(holder, label) = &*head.kind else { return None };
        if self.resolutions.referent(holder.span) != Referent::Primitives {
            return None;
        }

        let type_args: Vec<Type> = written.iter().flatten().map(|ty| self.ty(ty, scope)).collect();
        // This one is a member that only the checker can name, and no work of the engines.
        if let ("members", &[item], &[pool]) = (&*label.name, &type_args[..], args) {
            let pool = self.expr(pool, Expectation::Nothing, scope);
            return Some(self.pool_members(pool.term, item));
        }
        let primitive = Primitive::named(&label.name);
        let signature = primitive.and_then(|known| known.signature(&type_args, self.types));
        let (Some(primitive), Some((params, result))) = (primitive, signature) else {
            return Some(self.refuse(label.span, &[], NameProblem::UnknownPrimitive(label.name)));
        };
        let mut args = args.iter();
        let mut terms = Vec::new();
        for param in params {
            if let Some(described) = self.types.form(param).args(Head::Descriptor) {
                terms.extend(self.describe(described[0], callee.span, scope));
            } else if let Some(arg) = args.next() {
                terms.push(self.expr(arg, Expectation::Type(param, Reason::Unstated), scope).term);
            }
        }
        Some(Typed::new(Term::primitive(primitive, &type_args, terms), result))
    }
}
